"""The series of an integral: over the tissue, whose ends and corners may move, and along an edge layer."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from astrosym.calculus.approach import NoExpansion
from astrosym.calculus.layer_integrals import Along, Path, followed
from astrosym.calculus.points import Point
from astrosym.calculus.power_series import ZERO, Series, in_powers_of, total
from astrosym.model.equations import derivative, smooth_slope
from astrosym.model.quadrature import Quadrature
from astrosym.model.symbols import SOURCE
from astrosym.symbolic.special_functions import TIME
from astrosym.symbolic.steps import ordered

if TYPE_CHECKING:
    from astrosym.calculus.expansion import Expansion

_CORNERED = (sp.Abs, sp.sign, sp.Min, sp.Max)
# A rate of decay that has fallen to this share near a limit is taken to vanish there.
_STALLED = 1e-3


def of_quadrature(expand: Expansion, integral: Quadrature) -> Series:
    """It is cut at each corner that moves, so that the integrand is smooth in the variable on each piece."""
    case, (integrand, low, high, *corners) = expand.case, integral.args
    place = case.point.value
    moves = any(each.has(SOURCE) and case.varies(each) for each in integrand.atoms(*_CORNERED))
    cuts = {place(each): each for each in corners if moves and case.varies(each) and each not in (low, high)}
    inside = [each for _, each in sorted(cuts.items()) if case.holds((each > low) & (each < high))]
    fixed = [each for each in corners if not case.varies(each)]
    pieces = []
    for start, end in pairwise([low, *inside, high]):
        middle = case.point.moved({SOURCE: (place(start) + place(end)) / 2})
        smooth = case.on_branches(integrand, lambda part: not case.varies(part), middle.value)
        case.point.known[SOURCE] = middle.given[SOURCE]
        pieces.append(_of_smooth_piece(expand, smooth, start, end, fixed))
    return total(pieces)


def _of_smooth_piece(
    expand: Expansion, integrand: sp.Expr, low: sp.Expr, high: sp.Expr, corners: list[sp.Expr]
) -> Series:
    """Leibniz's rule to any order: ∫_b0^b f dy = Σ_j (-1)^j f^(j)(b) (b - b0)^(j+1)/(j + 1)!, at each end b."""
    inner, ends = expand(integrand), [expand.bounded(expand(end), "an integral's range") for end in (low, high)]
    slope: Callable[[int], sp.Expr] = cache(lambda j: smooth_slope(slope(j - 1), SOURCE) if j else integrand)

    def between(k: int) -> sp.Expr:
        # An unknown that is still to be solved for must stay outside, where its equation can see it.
        term, book = inner[k], expand.book
        unsolved = ordered(each for each in term.free_symbols & book.labels.keys() if not book.is_fixed(each))
        parts = {each: derivative(term, each) for each in unsolved}
        if any(part.has(*unsolved) for part in parts.values()):
            parts = {}
        parts[sp.S.One] = term.xreplace(dict.fromkeys(parts, sp.S.Zero))
        split = ((factor, *part.as_independent(SOURCE, as_Add=False)) for factor, part in parts.items() if part != 0)
        return sp.Add(*(a * b * _integral(shape, ends[0][0], ends[1][0], corners) for a, b, shape in split))

    def swept(sign: int, end: sp.Expr, series: Series) -> Series:
        def weight(j: int) -> Series:
            if j == 0:
                return ZERO
            there = expand.case.plain(slope(j - 1).xreplace({SOURCE: end}))
            return expand(there * sign * (-1) ** (j - 1) / sp.factorial(j))

        return in_powers_of(series.starting_at(1), weight, min(inner.low, 0))

    return total([Series(between, inner.low, inner.high), swept(-1, low, ends[0]), swept(1, high, ends[1])])


def _integral(shape: sp.Expr, low: sp.Expr, high: sp.Expr, corners: list[sp.Expr]) -> sp.Expr:
    if shape.is_polynomial(SOURCE) and shape.free_symbols <= {SOURCE}:
        primitive = sp.Poly(shape, SOURCE).integrate().as_expr()
        return primitive.xreplace({SOURCE: high}) - primitive.xreplace({SOURCE: low})
    return Quadrature(shape, low, high, *corners)


def of_path(expand: Expansion, variable: sp.Symbol) -> Series:
    """Each coefficient follows the same coefficient of the rate: the variational equations."""
    book, made = expand.book, dict[int, sp.Symbol]()
    rate, start = map(expand.case.plain, book.paths[variable])

    def term(k: int) -> sp.Expr:
        if k == 0 and expand.approach.is_a_slope:
            return variable
        # Its rate holds the coefficient itself, so the name must be there first.
        if k not in made:
            made[k] = expand.blank(variable, k)
            book.paths[made[k]] = Path(sp.S.Zero, sp.S.One)
            expand.later.append(lambda: settle(k))
        return made[k]

    def settle(k: int) -> None:
        book.paths[made[k]] = Path(*(expand.bounded(expand(each), "an edge layer's rate")[k] for each in (rate, start)))

    return Series(term)


def _slowest_decay(integral: Along, point: Point) -> float:
    """The rate at which the integrand decays at last: Re λ, less the largest real part in the layer's spectrum."""
    paths = point.book.paths
    variables = followed(integral.args[0], paths)
    at_rest = dict.fromkeys(variables, sp.S.Zero)
    slopes = [
        [complex(point.value(derivative(paths[row].rate, column).xreplace(at_rest))) for column in variables]
        for row in variables
    ]
    largest = np.linalg.eigvals(slopes).real.max() if variables else -np.inf
    return complex(point.value(integral.args[1])).real - float(largest)


def of_layer_integral(expand: Expansion, integral: Along) -> Series:
    """Term by term. As λ grows, by Watson's lemma: ∫ f e^{-λτ} dτ ~ Σ_j f^(j)(0)/λ^(j+1)."""
    (integrand, growth), paths = integral.args, expand.book.paths
    if expand.first_term(rate := expand(growth), 0) is not None:
        variables = followed(integrand, paths)
        start = {TIME: sp.S.Zero} | {each: paths[each].start for each in variables}

        @cache
        def in_time(j: int) -> sp.Expr:
            if j == 0:
                return integrand
            last = in_time(j - 1)
            return last.diff(TIME) + sp.Add(*(derivative(last, each) * paths[each].rate for each in variables))

        small = expand(1 / growth)
        return small * in_powers_of(small, lambda j: expand(expand.case.plain(in_time(j).xreplace(start))))
    slowest = [_slowest_decay(integral, point) for point in (expand.case.point, expand.case.home)]
    if slowest[0] < _STALLED * slowest[1]:
        raise NoExpansion("a nonlinear edge layer ceases to decay there, so its integrals have two time scales")
    change = rate.starting_at(1)
    inner = expand(integrand) * in_powers_of(change, lambda j: Series.of({0: (-TIME) ** j / sp.factorial(j)}))

    def term(k: int) -> sp.Expr:
        value = inner[k]
        while expand.later:
            expand.later.pop()()
        return Along(value, rate[0])

    return Series(term, inner.low, inner.high)
