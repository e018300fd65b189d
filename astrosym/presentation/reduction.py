"""Shorter forms of a result, by the stationary conditions.

The conditions are polynomial, and linear in most of their symbols. So each way of solving some of them for a rest or a
parameter is tried on each term, and the shortest factorised result is kept. It counts only if it has the same value.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import islice

import sympy as sp
from sympy.core.parameters import distribute

from astrosym import limits
from astrosym.deadline import OutOfTime, in_time
from astrosym.model.equations import Equations
from astrosym.notation.overflow_guards import as_typed
from astrosym.notation.setting import factors_of
from astrosym.notation.shortening import factored, is_small
from astrosym.presentation.entries import IMPLICIT, Entry
from astrosym.presentation.stationary_points import Point, value_at
from astrosym.symbolic.appearances import KernelValue
from astrosym.symbolic.steps import ordered

Rules = dict[sp.Symbol, sp.Expr]
# Size decides what is tried, so that the answer does not depend on the machine.
_MOST_ELIMINATIONS, _FACTORED, _TERMS = 100, 4, 60
_AGREEMENT, _FEWEST_POINTS, _LONGEST, _SHORT, _CLEAR_GAIN = 1e-20, 3, 150, 25, 4
HEADLINES = ("index_inf", "D_critical", "drift_index")


@lru_cache(maxsize=8192)
def size(formula: sp.Expr, is_in_a_fraction: bool = False) -> float:
    """Its symbols, numbers, functions, brackets and bars, as they are printed. A fraction within another is dearer."""
    if formula.is_Integer or not (formula.args or formula.is_Rational):
        # Of two forms that are otherwise as long, the one with fewer symbols is shorter.
        return 1 + 1 / 128
    if formula.is_Add:
        return 1 + sum(size(term, is_in_a_fraction) for term in formula.args)
    if not (formula.is_Mul or formula.is_Rational or (formula.is_Pow and formula.exp.is_negative)):
        return sum(size(part, is_in_a_fraction) for part in formula.args) + (not formula.is_Pow)
    _, above, below = factors_of(formula)
    parts = sum(size(factor, is_in_a_fraction or bool(below)) for factor in (*above, *below))
    return parts + (not above) + bool(below) * (1 + is_in_a_fraction)


def stationary_conditions(equations: Equations) -> list[sp.Expr]:
    """Each is 0 on a bump: the rates at each rest, and the conserved total."""

    def at_rest(formula: sp.Expr, side: str) -> sp.Expr:
        rests = {field.symbol: field.rest("in" if field == equations.pool else side) for field in equations.all_fields}
        return as_typed(equations.switched(formula, equations.sides[side])).xreplace(rests)

    fields = equations.fields if equations.surplus is None else equations.local
    conditions = [at_rest(field.rate, side) for side in equations.sides for field in fields]
    if equations.surplus is not None and len(equations.sides) == 2:
        share = equations.half_widths[equations.felt[0]] / equations.domain.half_length
        conditions.append(share * at_rest(equations.surplus, "in") + (1 - share) * at_rest(equations.surplus, "out"))
    return conditions


def _eliminations(conditions: list[sp.Expr], fixed: set[sp.Symbol], point: Point) -> Iterator[Rules]:
    """Each condition is used or not. Of its factors, the one that vanishes at the point is the one that holds."""
    if not conditions:
        yield {}
        return
    first, *others = conditions
    numerator = sp.numer(sp.together(first))
    # Unlike `factor_list`, this takes powers with a symbol in the exponent.
    factors = sp.Mul.make_args(factored(numerator)) if is_small(numerator, _TERMS) else ()
    factors = [each.base if each.is_Pow and each.exp.is_Integer else each for each in factors]
    for factor in [each for each in factors if abs(value_at(each, point)) < _AGREEMENT][:1]:
        for each in ordered(factor.free_symbols - fixed):
            if not (slope := factor.diff(each)).has(each) and abs(value_at(slope, point)) > _AGREEMENT:
                rule = {each: factored(-factor.xreplace({each: sp.S.Zero}) / slope)}
                for later in _eliminations([other.xreplace(rule) for other in others], fixed, point):
                    yield {each: rule[each].xreplace(later), **later}
    yield from _eliminations(others, fixed, point)


@lru_cache(maxsize=4096)
def _factored(formula: sp.Expr) -> sp.Expr:
    """Within functions too, with ln(1/z) as -ln z."""

    def inner(call: sp.Expr) -> sp.Expr:
        arguments = [min(_factored(each), each, key=size) for each in call.args]
        if call.func == sp.log and sp.numer(arguments[0]) == 1:
            return -sp.log(sp.denom(arguments[0]))
        return call.func(*arguments)

    formula = formula.xreplace({each: inner(each) for each in formula.atoms(sp.log)})
    return factored(formula) if is_small(formula, _TERMS) else formula


@lru_cache(maxsize=4096)
def _with_tangents(term: sp.Expr) -> sp.Expr:
    powers = term.as_powers_dict()
    for sine in (each for each in list(powers) if each.func == sp.sin and sp.cos(*each.args) in powers):
        up, down = powers[sine], powers[cosine := sp.cos(*sine.args)]
        if up.is_Integer and down.is_Integer and up * down < 0:
            count = min(abs(up), abs(down)) * sp.sign(up)
            term *= (sp.tan if count > 0 else sp.cot)(*sine.args) ** abs(count) * (cosine / sine) ** count
    return term


@lru_cache(maxsize=4096)
def polished(formula: sp.Expr, margin: float = 0.5) -> sp.Expr:
    """A factor moves into a sum, or out of it, wherever that is shorter: (sin Δ - Δ cos Δ)/sin Δ is 1 - Δ cot Δ."""
    if formula.is_Add:
        formula = sp.Add(*map(polished, formula.args))
        gathered = sp.factor_terms(formula)
        return gathered if gathered.is_Mul and size(gathered) < size(formula) - margin else formula
    while formula.is_Mul:
        powers = formula.as_powers_dict()
        plain = [base**power for base, power in powers.items() if not base.is_Add and base != -1]
        movable = [*plain, *(base ** sp.sign(n) for base, n in powers.items() if not base.is_Add and n.is_Integer)]
        movable += [sp.Mul(*plain), 1 / sp.denom(sp.Mul(*plain))]
        options = [formula, _with_tangents(formula)]
        for base, power in ((base, power) for base, power in powers.items() if base.is_Add and power in (1, -1)):
            others = formula / base**power
            for factor in dict.fromkeys(movable):
                moved = sp.Add(*(_with_tangents(term * factor**power) for term in base.args))
                # What the sum gains in length, the product must lose.
                if size(moved) <= size(base) + 2 * size(factor) + 2 or moved in powers:
                    options.append(others / factor * moved**power)
        if (best := min(options, key=size)) == formula:
            break
        formula = best
    return formula


def oriented(formula: sp.Expr, point: Point) -> sp.Expr:
    """Each sum in a product is written so that it is positive at the point: 1 - q, and not q - 1."""
    if not formula.args or not (formula.is_Add or formula.is_Mul or isinstance(formula, sp.Piecewise | sp.Tuple)):
        return formula
    if not formula.is_Mul:
        parts = [oriented(each, point) for each in formula.args]
        return formula if parts == list(formula.args) else formula.func(*parts)
    factors = []
    for base, power in (each.as_base_exp() for each in formula.args):
        base = oriented(base, point)
        try:
            is_negative = base.is_Add and power.is_Integer and value_at(base, point) < 0
        except ValueError:
            is_negative = False
        factors += [(-base) ** power, (-1) ** power] if is_negative else [base**power]
    with distribute(False):
        return sp.Mul(*factors)


class Reducer:
    def __init__(self, conditions: Sequence[sp.Expr], fixed: set[sp.Symbol], points: Sequence[Point]) -> None:
        self.conditions, self.fixed, self.points = [each for each in conditions if each != 0], fixed, points

    @cached_property
    def eliminations(self) -> list[Rules]:
        return list(islice(_eliminations(self.conditions, self.fixed, self.points[-1]), _MOST_ELIMINATIONS))

    def _shortest_term(self, term: sp.Expr) -> sp.Expr:
        # Each factor is factorised alone, which is quick, and common factors cancel in the product.
        options, powers = [term], [each.as_base_exp() for each in sp.Mul.make_args(term)]
        for rules in self.eliminations:
            options.append(sp.Mul(*(_factored(base.xreplace(rules)) ** power for base, power in powers)))
        shortest = sorted(dict.fromkeys(options), key=size)[:_FACTORED]
        return min((polished(each) for each in shortest if not each.has(sp.nan, sp.zoo)), key=size, default=term)

    def shortest(self, forms: Sequence[sp.Expr]) -> sp.Expr:
        """Of several forms of one value. The first is the one that the others are checked against."""
        masks = {each: sp.Dummy() for each in sorted(sp.Tuple(*forms).atoms(sp.Integral), key=str)}
        forms = [each.xreplace(masks) for each in forms]
        options = [sp.Add(*map(self._shortest_term, sp.Add.make_args(each))) for each in forms]
        # A sum of terms that each mean something is given up only for a clear gain.
        whole = [self._shortest_term(each) for each in options if each.is_Add and size(each) < 40]
        options += [each for each in whole if size(each) < min(map(size, options)) - _CLEAR_GAIN]
        options = sorted((polished(each, _CLEAR_GAIN) for each in options), key=size)
        shorter = (each for each in options if size(each) < size(forms[0]) and self.agree(each, forms[0]))
        return next(shorter, forms[0]).xreplace({mask: each for each, mask in masks.items()})

    def agree(self, first: sp.Expr, second: sp.Expr) -> bool:
        """At every point where the second has a value. Any other symbol is given an arbitrary one."""
        compared = 0
        for index, point in enumerate(self.points):
            others = ordered((first.free_symbols | second.free_symbols) - set(point))
            point = point | {each: sp.Rational(3 + k + index, 7 + 2 * k) for k, each in enumerate(others)}
            try:
                wanted = value_at(second, point)
            except ValueError:
                continue
            try:
                if abs(value_at(first, point) - wanted) > _AGREEMENT * (1 + abs(wanted)):
                    return False
            except ValueError:
                return False
            compared += 1
        return compared >= _FEWEST_POINTS


def reduced_results(
    equations: Equations, entries: Sequence[Entry], points: Sequence[Point], pinned: Rules
) -> dict[str, sp.Expr]:
    """The headline results, with their abbreviations written out. What is not done in time is left out."""
    if len(equations.half_widths) > 1 or len(points) < _FEWEST_POINTS:
        return {}
    closed = {e.left: e.right.xreplace(pinned) for e in entries if e.left.is_Symbol and e.kind != IMPLICIT}
    known = pinned | {rest: closed[rest] for rest in equations.rests if rest in closed and closed[rest].is_Atom}
    reducer = Reducer(
        [each.xreplace(known) for each in stationary_conditions(equations)], {*equations.half_widths}, points
    )
    basic = [
        e.left for e in entries if e.section == "stationary" and e.left in closed and e.left not in equations.rests
    ]
    results: dict[sp.Expr, sp.Expr] = {}

    def reduce_each() -> None:
        for left in (entry.left for entry in entries if entry.section == "drift" and entry.left in closed):
            whole = named = closed[left].xreplace(results | known)
            for each in reversed(basic):
                whole = whole.xreplace({each: closed[each]})
            is_short = size(whole) < _LONGEST
            # A long part keeps its name, and so does an integral.
            is_written_out = (size(named) < _SHORT or named.has(sp.log)) and not named.has(sp.Integral)
            if left.name in (*HEADLINES, "index_pool") or is_written_out:
                forms = [named] if whole.has(KernelValue) else list(dict.fromkeys([named, whole]))
                results[left] = reducer.shortest(forms) if is_short else named

    # A rest may have no value at a point, and then nothing is known of the conditions there.
    with suppress(OutOfTime, ValueError, sp.PolynomialError):
        in_time("reducing", reduce_each, limits.REDUCTION_SECONDS)
    return {left.name: value for left, value in results.items() if left.name in HEADLINES}
