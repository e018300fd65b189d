"""Parameters, half-widths and rests that meet the stationary conditions, by the engine's own steps.

The threshold is left free, so any half-width will do.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from random import Random

import sympy as sp

from astrosym.model.symbols import CENTRE
from astrosym.notation.numbers import Exact
from astrosym.notation.overflow_guards import as_typed
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.special_functions import closed_forms
from astrosym.symbolic.steps import Define, Root, Settle, Step, needed

Point = dict[sp.Symbol, sp.Expr]
DIGITS, _COUNT = 40, 8


def value_at(formula: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Raises ValueError where it has no real value."""
    try:
        value = sp.sympify(formula.xreplace(point)).evalf(DIGITS)
    except TypeError:
        raise ValueError("a comparison has no answer") from None
    if not (value.is_number and value.is_real):
        raise ValueError("no real value")
    return value


def _falling_root(step: Root, point: Point) -> sp.Expr:
    def rate(value: sp.Expr) -> sp.Expr:
        return value_at(as_typed(step.rate), _worked_out(step.inner, point | {step.symbol: value}))

    low, high = (sp.Float(max(-20, min(20, end.xreplace(point))), DIGITS) for end in (step.low, step.high))
    grid = [low + (high - low) * sp.Float(k / 16, DIGITS) ** 4 for k in range(17)]
    grid[0] += (high - low) / 10**9
    for (a, fa), (b, fb) in pairwise((each, rate(each)) for each in grid):
        if fa > 0 > fb:
            # The secant method, from the bracket.
            for _ in range(30):
                if abs(a - b) < 1e-30 * abs(b) or fa == fb:
                    return b
                a, fa, b = b, fb, b - fb * (b - a) / (fb - fa)
                fb = rate(b)
    raise ValueError("no root")


def _worked_out(steps: Sequence[Step], point: Point) -> Point:
    point = dict(point)
    for step in steps:
        if isinstance(step, Define):
            with suppress(ValueError):
                point[step.symbol] = value_at(closed_forms(as_typed(step.value)), point)
        elif isinstance(step, Root):
            point[step.symbol] = _falling_root(step, point)
        elif isinstance(step, Settle):
            rates = [as_typed(rate).xreplace(point) for rate in step.rates]
            point |= dict(
                zip(step.outputs, sp.nsolve(rates, step.outputs, [0.5] * len(rates), prec=DIGITS), strict=True)
            )
    return point


def stationary_points(derivation: Derivation, values: Mapping[str, Exact], kept: Sequence[str]) -> list[Point]:
    """The first is at the values. In the others, a parameter that is not `kept` is off by up to a factor of 3."""
    equations, random, points = derivation.equations, Random(0), list[Point]()
    steps = needed(derivation.steps, [*equations.rests, *equations.edge_gains])
    steps = [step for step in steps if not (isinstance(step, Define) and closed_forms(step.value).has(sp.Integral))]
    for attempt in range(2 * _COUNT):
        point = {CENTRE: sp.S.Zero}
        for each in equations.parameters:
            value = float(values[each.name]) if math.isfinite(values[each.name]) else 1.0
            varied = (value or 0.1) * 3 ** random.uniform(-1, 1) if attempt and each.name not in kept else value
            point[each] = sp.Float(repr(varied), DIGITS) if varied else sp.S.Zero
        reach = min(float(equations.domain.half_length.xreplace(point)) / 2, 1.5)
        point |= {each: sp.Float(reach * random.uniform(0.2, 0.95), DIGITS) for each in equations.half_widths}
        with suppress(ValueError, ZeroDivisionError, TypeError):
            point = _worked_out(steps, point)
            points += [point] * all(rest in point for rest in equations.rests)
        if len(points) == _COUNT:
            break
    return points
