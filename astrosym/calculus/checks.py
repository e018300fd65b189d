"""The numerical check of a series. It uses only values of the formula itself, on bumps that are solved afresh.

A polynomial in s is fitted through them at s = s0, s0/2, s0/4 and so on. Its first coefficients must be the series'
own. The window moves towards 0 until they are, or until rounding would decide.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache

import sympy as sp

from astrosym.calculus.cases import BumpCase
from astrosym.calculus.points import FREE, Point
from astrosym.calculus.precise_formulas import UNDEFINED
from astrosym.errors import NoBump
from astrosym.model.precision import mp
from astrosym.model.symbols import POSITION
from astrosym.reference.linear_algebra import Number, Vector, exact, largest, solve
from astrosym.symbolic.matrices import EDGE_SIGNS

TOLERANCE = 1e-6
# Further terms in the fit, and how often its window moves.
_SPARE, _MOVES = 2, 8
# The most halvings of t at the start, and the digits that the fit must leave.
_DEEPEST, _KEPT = 18, 9


def _places(case: BumpCase, formula: sp.Expr) -> Iterator[dict[sp.Symbol, Number]]:
    """A formula in x is also tried outside the bump, and one in the edges' signs in the other case."""
    yield {}
    right, left = EDGE_SIGNS.values()
    other = {right: mp.mpf(-1), left: mp.mpf(1), POSITION: -2.7 * case.home.given[POSITION]}
    if not case.approach.is_a_slope:
        other.pop(case.approach.variable, None)
    if case.rests_on(formula, set(other)):
        yield other


def _matches(fitted: Vector, coefficients: Vector, floor: Number) -> bool:
    return all(
        abs(a - b) <= TOLERANCE * (abs(b) if abs(b) > TOLERANCE * floor else floor)
        for a, b in zip(fitted, coefficients, strict=False)
    )


def _agrees(case: BumpCase, home: Point, formula: sp.Expr, low: int, coefficients: Vector) -> bool:
    approach, count = case.approach, len(coefficients)
    size, unit = count + _SPARE, mp.root(exact(approach.unit), approach.roots)
    scaled = [each * unit**k for k, each in enumerate(coefficients, low)]
    # Each further coefficient costs a factor s in accuracy.
    deepest = math.floor((home.digits - _KEPT) * math.log2(10) / max(count - 1, 1))
    first = max(2, min(_DEEPEST // approach.roots, deepest - size - 2))

    @cache
    def value(halvings: int) -> Number:
        point = approach.towards(home, Fraction(1, 2 ** (halvings * approach.roots)))
        return mp.ldexp(1, halvings * low) * point.value(formula)

    for start in range(first, first + 2 * _MOVES, 2):
        window = range(start, start + size)
        try:
            values = [value(each) for each in window]
        except (NoBump, *UNDEFINED):
            continue
        fitted = solve([[mp.ldexp(1, (start - each) * k) for k in range(size)] for each in window], values)
        fitted = [each * mp.ldexp(1, start * k) for k, each in enumerate(fitted)]
        # Where all that is claimed is 0, the size of the next terms is the measure.
        floor = largest(scaled) or max(abs(fitted[count]), mp.mpf(10) ** (_KEPT - home.digits))
        if _matches(fitted, scaled, floor):
            return True
    return False


def passes(case: BumpCase, formula: sp.Expr, low: int, terms: Sequence[sp.Expr]) -> bool:
    """Whether formula = Σ terms[k] s^(low + k) + ..., with each term to `TOLERANCE` of itself."""
    for place in _places(case, formula):
        home, point = (each.moved(place) if place else each for each in (case.home, case.point))
        if place and not all(point.value(each) for each in case.conditions if case.rests_on(each, set(FREE))):
            continue
        with mp.workdps(home.working):
            coefficients = [point(each) for each in terms]
            if not all(map(mp.isfinite, coefficients)) or not _agrees(case, home, formula, low, coefficients):
                return False
    return True
