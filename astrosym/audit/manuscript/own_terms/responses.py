"""The bounded solution of -c U' = L U + S. For a constant L it is U(ξ) = ∫₀^∞ exp(L s) S(ξ + c s) ds."""

from collections.abc import Mapping

import sympy as sp

from astrosym.audit.manuscript.own_terms import closed_forms as forms
from astrosym.audit.manuscript.own_terms.closed_forms import PLACE, Area, Step, calls_in, slope, symbols_in

_ELAPSED = sp.Symbol("elapsed ")
Interval = tuple[sp.Expr, sp.Expr]


def response(
    rates: Mapping[str, sp.Expr], unknowns: Mapping[str, sp.Expr], speed: sp.Expr, active: list[Interval]
) -> dict[str, sp.Expr] | None:
    """None unless the rates are L U + S. L may jump only for a single field."""
    marks = {unknown: sp.Symbol(f"unknown {field} ") for field, unknown in unknowns.items()}
    marked = sp.Matrix([rate.xreplace(marks) for rate in rates.values()])
    linear = sp.Matrix([[slope(rate, mark) for mark in marks.values()] for rate in marked])
    source = marked.xreplace(dict.fromkeys(marks.values(), sp.S.Zero))
    names = {forms.name_and_orders(each)[0] for each in unknowns.values()}
    still_there = (e for entry in source for e in calls_in(entry) if forms.name_and_orders(e)[0] in names)
    if any(symbols_in(each) & set(marks.values()) for each in linear) or any(
        symbols_in(e) & {PLACE} or "running" in str(e) for e in still_there
    ):
        return None
    varies = any(PLACE in symbols_in(each) for each in linear)
    if speed == 0 and len(rates) <= 3:
        determinant = linear.det(method="laplace")
        solution = -linear.adjugate(method="laplace") * source / determinant if determinant != 0 else None
    elif varies:
        solution = _relaxing(linear[0], source[0], speed, active) if len(rates) == 1 else None
    elif len(rates) <= 2:
        weighted = _exponential(linear) * source.xreplace({PLACE: PLACE + speed * _ELAPSED})
        solution = [Area(each, _ELAPSED, sp.S.Zero, sp.oo) for each in weighted]
    else:
        solution = None
    return solution and dict(zip(rates, solution, strict=True))


def _relaxing(decay: sp.Expr, source: sp.Expr, speed: sp.Expr, active: list[Interval]) -> list[sp.Expr] | None:
    """A local field rests ahead of a wave that moves to the right, and relaxes to a new rest behind each edge."""
    if len(active) != 1 or active[0][1].is_infinite:
        return None
    (low, high), inside = (
        active[0],
        {each: sp.S.One for each in calls_in(decay + source) if each.func == Step},
    )
    (rate_in, rest_in), (rate_out, rest_out) = (
        (decay.xreplace(steps), (-source / decay).xreplace(steps))
        for steps in (inside, dict.fromkeys(inside, sp.S.Zero))
    )
    if PLACE in symbols_in(rest_in):
        return None
    within = rest_in + (rest_out - rest_in) * sp.exp(rate_in * (high - PLACE) / speed)
    if not low.is_infinite:
        behind = rest_out + (within.xreplace({PLACE: low}) - rest_out) * sp.exp(rate_out * (low - PLACE) / speed)
        within = forms.Choice(Step(low - PLACE), behind, within)
    return [forms.Choice(Step(speed), forms.Choice(Step(PLACE - high), rest_out, within), forms.UNDEFINED)]


def _exponential(linear: sp.Matrix) -> sp.Matrix:
    """exp(L s) of order 1 or 2. With the eigenvalues m ± d, it is Σ± exp((m ± d) s) (1 ± (L - m)/d)/2."""
    if linear.rows == 1:
        return sp.Matrix([sp.exp(linear[0] * _ELAPSED)])
    mean = linear.trace() / 2
    root = forms.ComplexRoot(mean**2 - linear.det(method="laplace"))
    parts = (sp.exp((mean + d) * _ELAPSED) * (sp.eye(2) + (linear - mean * sp.eye(2)) / d) / 2 for d in (root, -root))
    return sum(parts, sp.zeros(2))
