"""Shorter forms of a formula, at a bounded cost."""

import math
from contextlib import suppress
from functools import lru_cache

import sympy as sp
from sympy.polys.fields import FracField
from sympy.polys.polyerrors import HeuristicGCDFailed
from sympy.polys.rings import PolyElement

from astrosym.notation.arithmetic import expanded_size

# Larger pieces are left alone: `factor` has no useful bound on its time.
_TIDY_TERMS = 60


@lru_cache(maxsize=4096, typed=True)
def is_small(formula: sp.Expr, terms: int = _TIDY_TERMS) -> bool:
    if sp.count_ops(formula) > 4 * terms:
        return False
    return all(expanded_size(part) <= terms for part in formula.as_numer_denom())


def _unknowns(formula: sp.Expr) -> set[sp.Expr]:
    """What the formula is a rational function of."""
    if formula.is_Add or formula.is_Mul or (formula.is_Pow and formula.exp.is_Integer):
        return set().union(*map(_unknowns, formula.args))
    return set() if formula.is_Rational else {formula}


@lru_cache(maxsize=256)
def _field_of(unknowns: frozenset[sp.Expr]) -> FracField | None:
    """None unless the unknowns are plainly independent, which exp(x) and exp(2x) are not."""
    inner = (each.args[0] if isinstance(each, sp.sin | sp.cos | sp.tan | sp.cot) else each for each in unknowns)
    is_plain = unknowns and all(each.is_Symbol or each is sp.pi for each in inner)
    return sp.field(sp.Poly(sp.Add(*unknowns)).gens, sp.ZZ)[0] if is_plain else None


def _irreducible_factors(polynomial: PolyElement) -> list[PolyElement]:
    """a x + b is irreducible if a and b are coprime. So a gcd does what a general factorisation would."""
    x = next((each for each in polynomial.ring.gens if polynomial.degree(each) == 1), None)
    if x is None:
        return [] if polynomial.is_ground else [each for each, n in polynomial.factor_list()[1] for _ in range(n)]
    common = polynomial.diff(x).gcd(polynomial - x * polynomial.diff(x))
    linear = polynomial.exquo(common)
    return [linear if linear.LC > 0 else -linear, *_irreducible_factors(common)]


@lru_cache(maxsize=4096, typed=True)
def factored(formula: sp.Expr) -> sp.Expr:
    """What `sympy.factor` gives. A rational function gets it four times as fast, from sparse polynomials."""
    if field := _field_of(frozenset(_unknowns(formula))):
        with suppress(ZeroDivisionError, HeuristicGCDFailed):
            quotient = field.from_expr(formula)
            above, below = _irreducible_factors(quotient.numer), _irreducible_factors(quotient.denom)
            weight = sp.Rational(quotient.numer.LC, math.prod(each.LC for each in above))
            weight /= sp.Rational(quotient.denom.LC, math.prod(each.LC for each in below))
            product = sp.Mul(*(each.as_expr() for each in above), *(1 / each.as_expr() for each in below))
            return sp.Mul(weight, product, evaluate=False) if product.is_Add and abs(weight) != 1 else weight * product
    return sp.factor(formula)


# A model with and without diffusion, and its layers and rests, ask for many of the same formulas.
@lru_cache(maxsize=4096, typed=True)
def tidy(formula: sp.Expr) -> sp.Expr:
    """The shortest of a few equivalent forms."""
    formula = sp.sympify(formula)
    if formula.is_Atom or formula.has(sp.Piecewise, sp.Min, sp.Max) or not is_small(formula):
        return formula
    return min([formula, sp.factor_terms(formula), factored(formula)], key=sp.count_ops)
