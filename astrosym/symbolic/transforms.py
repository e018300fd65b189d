"""A kernel's Fourier transform ŵ(k) = ∫ w(x) e^{-ikx} dx = C(k) - i S(k), where that has a closed form."""

from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from astrosym.model.kernels.kernel import DISTANCE, OtherKind, by_shape
from astrosym.model.symbols import POSITION, quantity
from astrosym.symbolic.special_functions import SinOverArgument

WAVENUMBER = quantity("k")


class Transform(NamedTuple):
    # C and S.
    even: sp.Expr
    odd: sp.Expr
    # For a few harmonics on the ring: ŵ at each of their orders. It is 0 at the others.
    harmonics: dict[int, sp.Expr] | None = None


def _exponentials(formula: sp.Expr, side: int) -> dict[tuple[int, sp.Expr], sp.Expr]:
    """On one side of 0: the weight of each r^n e^{zr}. Raises OtherKind."""
    plain = formula.xreplace({POSITION: side * DISTANCE})
    return by_shape(
        plain.replace(lambda p: p.func in (sp.sin, sp.cos) and p.has(DISTANCE), lambda p: p.rewrite(sp.exp))
    )


def _parts(value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """C and S. Once each i is explicit, the conjugate is the formula with -i."""
    value = value.replace(lambda part: part.func == sp.exp and part.has(sp.I), sp.expand_complex)
    if any(part.has(sp.I) for part in value.atoms(sp.Function)):
        raise OtherKind
    above, below = sp.fraction(sp.together(value))
    conjugate = below.xreplace({sp.I: -sp.I}) if below.has(sp.I) else sp.S.One
    above, below = sp.expand(above * conjugate), sp.expand(below * conjugate)
    return sp.factor(above.coeff(sp.I, 0) / below), sp.factor(-above.coeff(sp.I) / below)


def _on_the_ring(formula: sp.Expr, end: sp.Expr) -> Transform:
    """With w = Σ c_n e^{iκx}, ŵ = 2L Σ c_n sinc((κ - k) L). That is 2L c_n at the ring's own wavenumbers."""
    if (terms := _exponentials(formula, 1)) != {(n, -z): c for (n, z), c in _exponentials(formula, -1).items()}:
        raise OtherKind
    orders = {sp.cancel(rate / sp.I * end / sp.pi): 2 * end * weight for (_, rate), weight in terms.items()}
    if any(power for power, _ in terms) or not all(order.is_Integer for order in orders):
        raise OtherKind
    even, odd = (
        sp.Add(*(_parts(c)[part] * SinOverArgument(n * sp.pi - WAVENUMBER * end) for n, c in orders.items()))
        for part in (0, 1)
    )
    return Transform(even, odd, {int(n): sp.factor_terms(orders[n]) for n in sorted(orders) if n >= 0})


def _gaussian(shape: sp.Expr) -> sp.Expr | None:
    """Of x^n exp(-a x² + b x + c): (i d/dk)^n of √(π/a) exp(c + (b - ik)²/4a). None for any other shape."""
    factor, bell = sp.powsimp(shape).as_independent(sp.exp, as_Add=False)
    if bell.func != sp.exp or not (factor.is_polynomial(POSITION) and bell.exp.is_polynomial(POSITION)):
        return None
    if len(weights := sp.Poly(bell.exp, POSITION).all_coeffs()) != 3:
        return None
    a, b, c, k = -weights[0], weights[1], weights[2], WAVENUMBER
    turn = sp.cos(b * k / (2 * a)) - sp.I * sp.sin(b * k / (2 * a))
    plain = sp.sqrt(sp.pi) / sp.sqrt(a) * sp.exp(sp.factor(c + b**2 / (4 * a))) * sp.exp(-(k**2) / (4 * a)) * turn
    return sp.Add(*(weight * sp.I**n * plain.diff(k, n) for (n,), weight in sp.Poly(factor, POSITION).terms()))


def _on_the_line(formula: sp.Expr) -> Transform:
    """∫_0^∞ r^n e^{zr} e^{∓ikr} dr = n!/(±ik - z)^(n+1). Terms with one rate of decay share a denominator."""
    groups, others = dict[sp.Expr, sp.Expr](), sp.S.Zero
    for term in sp.Add.make_args(sp.expand_mul(formula)):
        weight, shape = term.as_independent(POSITION, as_Add=False)
        if (bell := _gaussian(shape)) is None:
            others += term
        else:
            groups[shape] = weight * bell
    for side in (1, -1) if others != 0 else ():
        for (n, rate), weight in _exponentials(others, side).items():
            if (decay := sp.expand(rate).xreplace({sp.I: sp.S.Zero})) == 0:
                raise OtherKind
            groups[decay] = groups.get(decay, 0) + weight * sp.factorial(n) / (side * sp.I * WAVENUMBER - rate) ** (
                n + 1
            )
    parts = [_parts(value) for value in groups.values()]
    even, odd = (sp.Add(*(each[part] for each in parts)) for part in (0, 1))
    return Transform(even, odd)


def transform_of(kernel: sp.Expr, half_length: sp.Expr) -> Transform | None:
    with suppress(OtherKind):
        return _on_the_line(kernel) if half_length == sp.oo else _on_the_ring(kernel, half_length)
    return None
