"""A closed formula's value at many points at once, in floating point, with its integrals by double-exponential rules.

Each rule has a fixed step, so that a nested integral is one array, and what does not vary within it is worked out once.
The caller estimates the error from two steps.
"""

import weakref
from collections.abc import Callable
from functools import lru_cache
from typing import cast

import numpy as np
import sympy as sp

from astrosym.audit.float_values import Computed, FloatFormulas
from astrosym.audit.manuscript.own_terms import closed_forms as forms
from astrosym.audit.manuscript.own_terms.closed_forms import FAR, Area, corners_of, symbols_in
from astrosym.errors import InputError
from astrosym.runtime.arrays import Floats

_REACH, _TAIL_REACH = 3.2, 3.6
# Farther out, e^y e^(-2y) may be inf * 0.
_OVERFLOW = 20.0
_KEPT_SIZE = 60_000


def _determinant(*entries: Computed) -> Computed:
    size, stacked = round(len(entries) ** 0.5), np.stack(np.broadcast_arrays(*entries), axis=-1)
    return np.linalg.det(stacked.reshape(*stacked.shape[:-1], size, size))


_CALLS: dict[object, Callable[..., Computed]] = {
    forms.Step: lambda argument: (1 + np.sign(np.real(argument))) / 2,
    forms.Choice: lambda where, inside, outside: np.where(where >= 0.5, inside, outside),
    forms.Spike: np.zeros_like,
    forms.Magnitude: np.abs,
    forms.RealPart: np.real,
    forms.ComplexRoot: np.emath.sqrt,
    forms.Determinant: _determinant,
}


@lru_cache(maxsize=8)
def _rules(fineness: int) -> tuple[Floats, Floats, Floats, Floats]:
    """For t = k/fineness: the nodes and weights of y = (1 + tanh(π/2 sinh t))/2, and of y = exp(π/2 sinh t)."""
    t, far = (
        np.arange(-int(reach * fineness), int(reach * fineness) + 1) / fineness for reach in (_REACH, _TAIL_REACH)
    )
    shares, offsets = 1 / (1 + np.exp(-np.pi * np.sinh(t))), np.exp(np.pi / 2 * np.sinh(far))
    weights = np.pi / 4 * np.cosh(t) / np.cosh(np.pi / 2 * np.sinh(t)) ** 2
    return shares, weights / fineness, offsets, np.pi / 2 * np.cosh(far) * offsets / fineness


@lru_cache(maxsize=4096)
def nodes_needed(formula: sp.Basic, fineness: int) -> int:
    """The size of the largest array, for one point."""
    sizes = [1]
    for area in (each for each in forms.calls_in(formula) if each.func == Area):
        integrand, variable = area.args[:2]
        inner = (e for e in forms.calls_in(integrand) if e.func == Area and variable in symbols_in(e))
        steps = (e.args[0] for e in forms.calls_in(integrand) if e.func == forms.Step and variable in symbols_in(e))
        if not all(corners_of(forms.Step(each), variable) for each in steps):
            raise InputError("it integrates a step whose edge is not known")
        pieces = 1 + len(corners_of(integrand, variable))
        sizes.append(7 * fineness * pieces * max((nodes_needed(each, fineness) for each in inner), default=1))
    return max(sizes)


class ClosedValues(FloatFormulas):
    def __init__(self, column_of: Callable[[sp.Symbol], Floats], fineness: int) -> None:
        self.column_of, self.fineness = column_of, fineness
        self.known, self.keeps = {FAR: np.array(25.0 * fineness), forms.UNDEFINED: np.array(np.nan)}, True
        self._rules: dict[object, tuple[_Within, Floats, Floats]] = {}

    def moved(self, columns: dict[sp.Symbol, Floats]) -> "ClosedValues":
        return _Within(self, columns, adds_an_axis=False)

    def __call__(self, formula: sp.Basic) -> Computed:
        if (value := self.known.get(formula)) is None:
            value = self._value(formula)
            if self.keeps:
                self.known[formula] = value
        return value

    def _value(self, formula: sp.Basic) -> Computed:
        if formula.is_Symbol:
            return self.column_of(formula)
        if formula.func == Area:
            return self._area(*formula.args)
        if formula.func in _CALLS:
            return _CALLS[formula.func](*map(self, formula.args))
        try:
            return np.complex128(1j) if formula is sp.I else super().__call__(formula)
        except KeyError:
            raise InputError(f"the function {type(formula).__name__} is not evaluated") from None

    def _area(self, integrand: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Computed:
        key = variable, low, high, corners_of(integrand, variable)
        rule = self._rules.get(key) or self._rule(*key)
        within, weights, is_remote = rule
        self._rules |= {key: rule} if within.keeps else {}
        terms = within(integrand) * weights
        return np.where(is_remote & ~np.isfinite(terms), 0, terms).sum(axis=-1)

    def _rule(
        self, variable: sp.Symbol, low: sp.Expr, high: sp.Expr, corners: tuple[sp.Expr, ...]
    ) -> tuple["_Within", Floats, Floats]:
        """The nodes of all smooth pieces and tails, their weights, and those at which a value may fail to be finite."""
        first, second = np.real(self(low)), np.real(self(high))
        left, right = np.minimum(first, second), np.maximum(first, second)
        places = [np.real(self(each)) for each in (*corners, low, high) if each not in (sp.oo, -sp.oo)] or [
            np.zeros(())
        ]
        ends = np.sort(np.broadcast_arrays(*(np.clip(each, left, right) for each in places)), axis=0)[..., None]
        shares, inner, offsets, outer = _rules(self.fineness)
        pieces = [
            (a + (b - a) * shares, (b - a) * inner, (inner < 1e-13) | (a == b))
            for a, b in zip(ends, ends[1:], strict=False)
        ]
        pieces += [(ends[0] - offsets, outer, (offsets > _OVERFLOW) | (outer < 1e-11))] * (-sp.oo in (low, high))
        pieces += [(ends[-1] + offsets, outer, (offsets > _OVERFLOW) | (outer < 1e-11))] * (sp.oo in (low, high))
        nodes, weights, is_remote = (
            np.concatenate(each, axis=-1) for each in zip(*(np.broadcast_arrays(*p) for p in pieces), strict=True)
        )
        # It may be kept in `_rules`, and a cycle would hold the arrays until the collector runs.
        within = _Within(cast(ClosedValues, weakref.proxy(self)), {variable: nodes}, True)
        return within, weights * np.sign(second - first)[..., None], is_remote


class _Within(ClosedValues):
    """At other values of some symbols, or along the nodes of an integral."""

    def __init__(self, outer: ClosedValues, columns: dict[sp.Symbol, Floats], adds_an_axis: bool) -> None:
        super().__init__(columns.__getitem__, outer.fineness)
        self.outer, self.own, self.adds_an_axis = outer, frozenset(columns), adds_an_axis
        self.keeps = outer.keeps and max(map(np.size, columns.values()), default=0) <= _KEPT_SIZE

    def _value(self, formula: sp.Basic) -> Computed:
        if self.own.isdisjoint(symbols_in(formula)):
            return np.asarray(self.outer(formula))[..., None] if self.adds_an_axis else self.outer(formula)
        return super()._value(formula)
