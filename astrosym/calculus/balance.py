"""The first terms of the half-widths and the rests near a limit, by the method of dominant balance.

Each unknown is tried as C t^p, with p measured on two bumps near the limit. The leading term of each equation then
fixes the C. Where those equations are degenerate, a C that they fix exactly is taken away, and the rest is measured.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np
import sympy as sp

from astrosym.calculus.approach import NEAR, Approach, NoExpansion
from astrosym.calculus.cases import BumpCase
from astrosym.calculus.expansion import Expansion
from astrosym.calculus.points import Point
from astrosym.calculus.power_series import Series
from astrosym.model.precision import mp
from astrosym.notation.shortening import factored, is_small, tidy
from astrosym.reference.linear_algebra import Number, exact

# The second bump lies this much further out. An exponent is a fraction with at most the last number below its bar.
_FURTHER, _EXPONENT_ERROR, _DENOMINATOR = 64, 0.02, 6
_ROUNDS, _DEGENERATE, _NEARLY_ZERO = 4, 0.02, 0.03


@dataclass(frozen=True)
class Ansatz:
    """unknown = Σ known[k] s^k + lead s^first + ..."""

    unknown: sp.Symbol
    known: Mapping[int, sp.Expr] = field(default_factory=dict)
    first: int = 0
    lead: sp.Expr = sp.S.Zero

    def remainder(self, approach: Approach, home: Point, share: Fraction) -> Number:
        """The unknown less its known terms, over s^first."""
        point = approach.towards(home, share)
        with mp.workdps(point.working):
            s = mp.root(exact(share * approach.unit), approach.roots)
            return (point(self.unknown) - mp.fsum(point(c) * s**k for k, c in self.known.items())) / s**self.first


def _measured(case: BumpCase, expand: Expansion, ansatz: Ansatz) -> Ansatz:
    near, far = (replace(ansatz, first=0).remainder(case.approach, case.home, t) for t in (NEAR, _FURTHER * NEAR))
    slope = float(mp.log(abs(far / near), _FURTHER)) if near and far else np.nan
    exponent = Fraction(slope).limit_denominator(_DENOMINATOR) if np.isfinite(slope) else Fraction(0)
    if not abs(slope - exponent) < _EXPONENT_ERROR:
        raise NoExpansion("the bump does not near that limit as a power does")
    first = case.approach.index(exponent)
    return replace(ansatz, first=first, lead=expand.blank(ansatz.unknown, first))


def _vanishing_factor(equation: sp.Expr, point: Point) -> sp.Expr:
    def smallness(factor: sp.Expr) -> Number:
        size = mp.fsum(abs(point.value(term)) for term in factor.args) if factor.is_Add else 1
        return abs(point.value(factor)) / size if factor.is_Add or isinstance(factor, sp.sin | sp.cos) else 1

    whole = (
        factored(equation)
        if is_small(equation) and not equation.atoms(sp.Function) - equation.atoms(sp.sin, sp.cos)
        else equation
    )
    factors = [base for base, power in (each.as_base_exp() for each in sp.Mul.make_args(whole)) if power.is_positive]
    best = min(factors, key=smallness, default=equation)
    return best if smallness(best) < _NEARLY_ZERO else equation


def _closed_form(case: BumpCase, factor: sp.Expr, lead: sp.Symbol, point: Point) -> sp.Expr | None:
    """The zero that the point is near, of a C^n + b, or of a wave at a simple share of π."""
    value, options = point.value(lead), []
    if factor.has(lead) and factor.is_polynomial(lead) and is_small(factor):
        terms = dict(sp.Poly(factor, lead).terms())
        (degree,), constant = max(terms), terms.pop((0,), sp.S.Zero)
        if len(terms) == 1:
            root = case.power(tidy(-constant / terms[degree,]), sp.Rational(1, degree))
            options = [root, -root][: 2 - degree % 2]
    elif factor.free_symbols == {lead}:
        share = sp.Rational(float(value / mp.pi)).limit_denominator(12) * sp.pi
        options = [share] * (factor.xreplace({lead: share}) == 0)
    return next((each for each in options if abs(point.value(each) / value - 1) < _NEARLY_ZERO), None)


class DominantBalance:
    """After it is made, each `lead` is fixed in the workbook, and equation i starts at s^orders[i]."""

    def __init__(self, case: BumpCase, equations: Mapping[sp.Symbol, sp.Expr], constants: Mapping[sp.Symbol, Series]):
        self.case, self.book, self._constants = case, case.book, constants
        self._namer = Expansion(case, {})
        self.ansatzes = [_measured(case, self._namer, Ansatz(unknown)) for unknown in equations]
        for _ in range(_ROUNDS):
            point = case.point.moved(self._estimates(case.home, self.ansatzes))
            self.orders, leading = self._leading_terms(list(equations.values()), point)
            exact_ones = self._fixed_alone(leading, point) if self._is_degenerate(leading, point) else {}
            if not exact_ones:
                self._solve(leading, point)
                return
            self.ansatzes = [
                _measured(case, self._namer, Ansatz(each.unknown, {**each.known, each.first: exact_ones[each.lead]}))
                if each.lead in exact_ones
                else each
                for each in self.ansatzes
            ]
        raise NoExpansion("the bump's equations stay degenerate at that limit")

    def _estimates(self, home: Point, ansatzes: list[Ansatz]) -> dict[sp.Symbol, Number]:
        return {each.lead: each.remainder(self.case.approach, home, NEAR) for each in ansatzes}

    def _leading_terms(self, equations: list[sp.Expr], point: Point) -> tuple[list[int], list[sp.Expr]]:
        """For values of the C that solve nothing, so that only what cancels for all of them does."""
        trial = {each.lead: point.value(each.lead) * (1 - 0.037 * k) for k, each in enumerate(self.ansatzes, 1)}
        self.book.solvers |= dict.fromkeys(trial, lambda _: trial)
        self.case.forget()
        series = {each.unknown: Series.of({**each.known, each.first: each.lead}) for each in self.ansatzes}
        expand = Expansion(self.case, {**self._constants, **series}, gives_names=False)
        residuals = [expand(each) for each in equations]
        orders = [order for each in residuals if (order := expand.first_term(each)) is not None]
        if len(orders) < len(equations):
            raise NoExpansion("an equation of the bump says nothing at that limit")
        return orders, [each[order] for each, order in zip(residuals, orders, strict=True)]

    def _is_degenerate(self, leading: list[sp.Expr], point: Point) -> bool:
        """Whether their Jacobian in the log C is nearly singular, once each row is scaled by its far values."""

        def changes(factor: float) -> np.ndarray:
            moved = [point.moved({each.lead: point.value(each.lead) * factor}) for each in self.ansatzes]
            return np.array(
                [[float(mp.re(there.value(each) - point.value(each))) for there in moved] for each in leading]
            )

        slopes = changes(1 - 1e-7) / 1e-7 / (np.abs(changes(0.9)).max(axis=1, keepdims=True) / 0.1 + 1e-300)
        return bool(np.linalg.svd(slopes)[1][-1] < _DEGENERATE)

    def _fixed_alone(self, leading: list[sp.Expr], point: Point) -> dict[sp.Symbol, sp.Expr]:
        leads, found = {each.lead for each in self.ansatzes}, {}
        for factor in (_vanishing_factor(each, point) for each in leading):
            if (
                len(own := factor.free_symbols & leads) == 1
                and (root := _closed_form(self.case, factor, next(iter(own)), point)) is not None
            ):
                found[own.pop()] = root
        return found

    def _solve(self, leading: list[sp.Expr], point: Point) -> None:
        """In closed form where that is short: from an equation in that C alone, or for a rest from its own."""
        book, pending = self.book, {each.lead: each for each in self.ansatzes}
        equations, solved = dict(zip(pending, leading, strict=True)), dict[sp.Symbol, sp.Expr]()
        widths = book.derivation.equations.half_widths
        for _ in leading:
            equations = {own: _vanishing_factor(each.xreplace(solved), point) for own, each in equations.items()}
            options = (
                (own, lead, _closed_form(self.case, equation, lead, point))
                for own, equation in equations.items()
                for lead, each in pending.items()
                if equation.free_symbols & pending.keys() == {lead} or (own == lead and each.unknown not in widths)
            )
            if (found := next((each for each in options if each[2] is not None), None)) is None:
                break
            del equations[found[0]], pending[found[1]]
            solved = {lead: tidy(value.xreplace({found[1]: found[2]})) for lead, value in solved.items()}
            solved[found[1]] = found[2]
        for lead, value in solved.items():
            del book.solvers[lead]
            book.formulas[lead] = value
        book.equations |= dict(zip(pending, equations.values(), strict=True))
        book.solvers |= dict.fromkeys(pending, _Root(self.case.approach, self.case.pins, list(pending.values())))
        self.ansatzes = [replace(each, lead=solved.get(each.lead, each.lead)) for each in self.ansatzes]
        self.case.forget()


@dataclass(frozen=True)
class _Root:
    """Solves for the first terms at any parameters, from the widest bump near the limit."""

    approach: Approach
    pins: Mapping[sp.Symbol, sp.Expr]
    ansatzes: list[Ansatz]

    def __call__(self, point: Point) -> dict[sp.Symbol, Number]:
        if any(point.values[each.name] != value for each, value in self.pins.items()):
            raise ValueError(f"it holds for {', '.join(f'{each} = {value}' for each, value in self.pins.items())} only")
        leads = [each.lead for each in self.ansatzes]
        start = [each.remainder(self.approach, point, NEAR) for each in self.ansatzes]

        def residuals(*values: Number) -> list[Number]:
            there = point.moved(dict(zip(leads, values, strict=True)))
            return [there(point.book.equations[each]) for each in leads]

        with mp.workdps(point.working):
            found = list(
                mp.findroot(residuals, start, solver="mdnewton", tol=mp.mpf(10) ** -(point.digits + 6), verify=False)
            )
        if not all(abs(value / guess - 1) < _NEARLY_ZERO for value, guess in zip(found, start, strict=True)):
            raise ValueError("the bump has another limit at these parameters")
        return dict(zip(leads, found, strict=True))
