"""Recognise a kernel as a finite cosine series, or as polynomials in |x| times exponentials."""

import sympy as sp

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.equations import POSITION, KernelTerm
from astrosym.notation.printing import as_text

_DISTANCE = sp.Dummy("r", positive=True)


def kernel_terms(kernel: sp.Expr, on_ring: bool) -> tuple[KernelTerm, ...]:
    right, left = (kernel.xreplace({POSITION: sign * _DISTANCE}) for sign in (1, -1))
    if sp.expand((right - left).rewrite(sp.exp)) != 0:
        hint = "" if on_ring else " (write abs(x) for the distance)"
        raise InputError(f"the kernel is not even: w(-x) differs from w(x){hint}")
    terms = _cosine_series(right) if on_ring else _exponential_sum(right)
    if not terms or (on_ring and all(term.order == 0 for term in terms)):
        raise InputError("the kernel does not depend on x, so there are no bumps")
    limits.at_most(len(terms), limits.KERNEL_TERMS, "terms in the kernel")
    return tuple(sorted(terms, key=lambda term: (sp.default_sort_key(term.decay), term.order)))


def _by_shape(kernel: sp.Expr, form: str) -> dict[tuple[int, sp.Expr], sp.Expr]:
    """The coefficient of each r^power exp(rate r)."""
    weights: dict[tuple[int, sp.Expr], sp.Expr] = {}
    # Stand-ins stop `expand` from moving an exponential into a denominator such as 1 + s.
    hidden = {part: sp.Dummy() for part in kernel.atoms(sp.Pow) if not part.has(_DISTANCE)}
    shown = {dummy: part for part, dummy in hidden.items()}
    for term in sp.Add.make_args(sp.expand(kernel.xreplace(hidden))):
        weight, shape = term.as_independent(_DISTANCE, as_Add=False)
        power, rate = 0, sp.S.Zero
        for factor in sp.Mul.make_args(shape) if shape != 1 else ():
            base, exponent = factor.as_base_exp()
            if base == _DISTANCE and exponent.is_Integer and exponent > 0:
                power += int(exponent)
            elif base == sp.E and not (exponent / _DISTANCE).has(_DISTANCE):
                rate += exponent / _DISTANCE
            else:
                raise InputError(form)
        shape_key = (power, sp.factor(rate.xreplace(shown)))
        weights[shape_key] = weights.get(shape_key, 0) + weight.xreplace(shown)
    return {shape_key: weight for shape_key, weight in weights.items() if weight != 0}


def _cosine_series(kernel: sp.Expr) -> list[KernelTerm]:
    form = "on the ring the kernel must be a finite cosine series, a sum of J*cos(n*x) with whole numbers n"
    waves = kernel.replace(
        lambda part: isinstance(part, sp.sin | sp.cos) and part.has(_DISTANCE), lambda part: part.rewrite(sp.exp)
    )
    terms = []
    for (power, rate), weight in _by_shape(waves, form).items():
        harmonic = rate / sp.I
        if power or not harmonic.is_Integer:
            raise InputError(form)
        limits.at_most(int(harmonic), limits.HARMONIC, "harmonics in the kernel")
        if harmonic >= 0:
            terms.append(KernelTerm(sp.factor_terms(weight * (2 if harmonic else 1)), int(harmonic)))
    return terms


def _exponential_sum(kernel: sp.Expr) -> list[KernelTerm]:
    form = "on the line the kernel must be a sum of (polynomial in abs(x))*exp(-abs(x)/s)"
    terms = []
    for (power, rate), weight in _by_shape(kernel, form).items():
        if rate.is_nonnegative:
            raise InputError(f"{form}; the term with weight {as_text(weight)} does not decay")
        limits.at_most(power, limits.KERNEL_DEGREE, "powers of abs(x) in the kernel")
        terms.append(KernelTerm(sp.factor_terms(weight), power, -rate))
    return terms
