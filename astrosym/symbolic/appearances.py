"""Parts of a formula that are printed in another form than they are computed: a kernel as w, an integral whole."""

import sympy as sp

from astrosym.model.kernels.kernel import DISTANCE, Kernel
from astrosym.model.quadrature import Quadrature
from astrosym.model.symbols import POSITION

# The most operations in a kernel's integral that is still written out.
_SHORT = 40


class Shown(sp.Function):
    """(appearance, value). The builder takes it apart, so no step holds one."""


class KernelValue(sp.Function):
    """(m, x): the kernel of synaptic sum m at x. On a ring it repeats with the period."""

    is_real = True


def has_a_name(kernel: Kernel) -> bool:
    """Whether it is printed as w. On a ring, any formula but a cosine series would show how it is wrapped."""
    if kernel.terms or not kernel.formula.has(POSITION):
        return False
    integral = kernel.integral(DISTANCE).printed
    return kernel.half_length != sp.oo or integral.has(Quadrature) or sp.count_ops(integral) > _SHORT


def shown_as(appearance: sp.Expr | None, value: sp.Expr) -> sp.Expr:
    return value if value == 0 or appearance in (None, value) else Shown(appearance, value)


def appearance_of(formula: sp.Expr) -> sp.Expr:
    return formula.replace(Shown, lambda appearance, _: appearance)


def value_of(formula: sp.Expr) -> sp.Expr:
    return formula.replace(Shown, lambda _, value: value)
