"""The case that one bump is in: which branch each formula takes there, and which formulas are 0.

A formula counts as 0 if it vanishes both on that bump and on one at parameters that are all a little different. If it
vanishes on the first alone, the parameters have special values, and the result holds for those.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cache, cached_property, partial

import sympy as sp

from astrosym.calculus.approach import NEAR, Approach
from astrosym.calculus.layer_integrals import Along
from astrosym.calculus.points import FREE, NotYetKnown, Point
from astrosym.calculus.precise_formulas import UNDEFINED
from astrosym.calculus.workbook import prepared
from astrosym.errors import NoBump
from astrosym.model.precision import mp
from astrosym.model.quadrature import Quadrature
from astrosym.model.symbols import SOURCE
from astrosym.symbolic.special_functions import GROWTH, TIME

# What is left of a sum that cancels, beside its terms. Integrals along a layer are taken in floating point.
_ROUNDING, _LAYER_ROUNDING = 1e-13, 1e-8
_SWITCHES = (sp.Piecewise, sp.Abs, sp.sign, sp.Min, sp.Max)
_ODD = (sp.sinh, sp.tanh, sp.erf, sp.atan, sp.asin, sp.Abs)


class SpecialValues(Exception):
    """The calculation must start again, with these parameters at their values."""

    def __init__(self, parameters: Iterable[sp.Symbol]) -> None:
        self.parameters = set(parameters)


class BumpCase:
    def __init__(self, home: Point, approach: Approach, pins: Mapping[sp.Symbol, sp.Expr]) -> None:
        """`pins` are the parameters that keep their values."""
        self.home, self.approach, self.pins, self.book = home, approach, pins, home.book
        self.point = self._near(home)
        # What was taken to hold.
        self.conditions: dict[sp.Basic, None] = {}
        self._reach: Callable[[sp.Symbol], set[sp.Symbol]] = cache(lambda symbol: self.book.reach([symbol]))
        # A result is to hold for all their values.
        self._loose = {SOURCE, TIME, *FREE} - (set() if approach.is_a_slope else {approach.variable})
        self.formula: Callable[[sp.Symbol], sp.Expr] = cache(lambda symbol: self.plain(self.book.formulas[symbol]))

    def _near(self, point: Point) -> Point:
        return point if self.approach.is_a_slope else self.approach.towards(point, NEAR)

    def rests_on(self, formula: sp.Basic, symbols: set[sp.Symbol]) -> bool:
        return any(not symbols.isdisjoint(self._reach(each)) for each in formula.free_symbols)

    def varies(self, formula: sp.Basic) -> bool:
        return self.rests_on(formula, {self.approach.variable})

    def is_loose(self, formula: sp.Basic) -> bool:
        """Whether it changes with λ, x, an edge's sign, or along an integral."""
        is_along = not formula.free_symbols.isdisjoint(self.book.paths) and not formula.has(Along)
        return is_along or self.rests_on(formula, self._loose - {TIME}) or TIME in formula.free_symbols

    def holds(self, condition: sp.Basic) -> bool:
        truth = bool(self.point.value(condition))
        if condition.free_symbols:
            self.conditions[condition if truth else sp.Not(condition)] = None
        return truth

    def plain(self, formula: sp.Expr) -> sp.Expr:
        """With the pinned parameters put in, and on the branches that this bump takes."""
        return self.on_branches(prepared(formula).xreplace(self.pins), self.is_loose, self.holds)

    def on_branches(
        self, formula: sp.Expr, stays: Callable[[sp.Basic], bool], holds: Callable[[sp.Basic], bool]
    ) -> sp.Expr:
        """Each switch takes the branch whose condition `holds`, unless what it switches on `stays` open."""
        if not formula.has(*_SWITCHES):
            return formula
        if isinstance(formula, sp.Piecewise) and not any(stays(row.cond) for row in formula.args):
            return self.on_branches(next((row.expr for row in formula.args if holds(row.cond)), sp.nan), stays, holds)
        parts = [self.on_branches(part, stays, holds) for part in formula.args]
        if isinstance(formula, sp.Min | sp.Max):
            if stays(formula):
                return formula.func(*parts, evaluate=False)
            best, beats = parts[0], sp.Lt if isinstance(formula, sp.Min) else sp.Gt
            for part in parts[1:]:
                best = part if holds(beats(part, best, evaluate=False)) else best
            return best
        if isinstance(formula, sp.Abs | sp.sign) and not stays(formula):
            sign = -1 if holds(sp.Lt(parts[0], 0, evaluate=False)) else 1
            return sign * parts[0] if isinstance(formula, sp.Abs) else sp.Integer(sign)
        return formula.func(*parts)

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        """With each positive factor raised alone, so that roots cancel."""

        def is_positive(factor: sp.Expr) -> bool:
            is_real = not self.is_loose(factor) and mp.im(self.point.value(factor)) == 0
            return is_real and bool(self.point.value(factor > 0)) and self.holds(factor > 0)

        powers = [each.as_base_exp() for each in sp.Mul.make_args(base)]
        apart = [(each, n) for each, n in powers if is_positive(each)]
        rest = sp.Mul(*(each**n for each, n in powers if (each, n) not in apart))
        return sp.Mul(*(each ** (n * exponent) for each, n in apart)) * rest**exponent

    def _nudged(self, parameters: Iterable[sp.Symbol]) -> Point:
        """Near the same limit, on a bump at other values of these parameters."""
        for size in (Fraction(1, 97), Fraction(-1, 9973)):
            values, changed = self.home.values, {}
            for k, each in enumerate(parameters):
                changed[each.name] = values[each.name] + (values[each.name] or 1) * size * Fraction(
                    7 + k * k % 11, 13 + k
                )
            point = self._near(self.home.at(changed).moved({GROWTH: 1.3 * self.home.given[GROWTH]}))
            with suppress(NoBump, *UNDEFINED):
                point.value(self.book.derivation.equations.half_widths[0])
                return point
        raise ValueError("no bump nearby")

    @cached_property
    def _unpinned(self) -> list[sp.Symbol]:
        return [each for each in self.book.derivation.equations.parameters if each not in self.pins]

    @cached_property
    def _elsewhere(self) -> Point:
        return self._nudged(self._unpinned)

    def forget(self) -> None:
        """The calculus's own symbols have been given other values."""
        for point in (self.point, vars(self).get("_elsewhere", self.point)):
            point.forget()

    def _is_zero(self, formula: sp.Expr, point: Point) -> bool:
        if formula.is_Mul:
            return any(self._is_zero(factor, point) for factor in formula.args)
        if formula.is_Pow or isinstance(formula, _ODD):
            return not (formula.is_Pow and formula.exp.is_negative) and self._is_zero(formula.args[0], point)
        if formula in self.book.steps:
            return point.value(formula) == 0
        is_rough = formula.has(Along) or not self.book.reach([formula]).isdisjoint(self.book.paths)
        rounding = _LAYER_ROUNDING if is_rough else _ROUNDING
        if formula.is_Add:
            terms = [point.value(term) for term in formula.args]
            return bool(abs(point.value(formula)) <= rounding * mp.fsum(map(abs, terms)))
        has_zeros = isinstance(formula, sp.sin | sp.cos | sp.tan | sp.cot | sp.log | Quadrature)
        return bool(abs(point.value(formula)) <= _ROUNDING * has_zeros)

    def _vanishes_at(self, formula: sp.Expr, point: Callable[[], Point]) -> bool:
        try:
            return self._is_zero(formula, point())
        except (NotYetKnown, *UNDEFINED):
            return False

    def vanishes(self, formula: sp.Expr, would_lead: bool = False) -> bool:
        """A term that `would_lead` a series must not be 0 by chance, so then that raises SpecialValues."""
        if formula.is_number:
            return bool(formula == 0)
        # One place or one sign case says nothing of the others.
        if not would_lead and self.rests_on(formula, self._loose - {GROWTH, TIME, SOURCE}):
            return False
        if not self._vanishes_at(formula, lambda: self.point):
            return False
        if self._vanishes_at(formula, lambda: self._elsewhere):
            return True
        if would_lead:
            suspects = [
                each for each in self._unpinned if each != self.approach.variable and self.rests_on(formula, {each})
            ]
            raise SpecialValues(
                each for each in suspects if not self._vanishes_at(formula, partial(self._nudged, [each]))
            )
        return False
