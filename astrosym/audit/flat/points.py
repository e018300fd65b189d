"""Flat states at random parameters, with a wavenumber each, and the value of any formula there in mpmath."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np
import sympy as sp

from astrosym.analysis.flat.report import find_flat_states
from astrosym.audit import random_values
from astrosym.audit.claim import ClaimDomain
from astrosym.audit.flat.vocabulary import FlatVocabulary
from astrosym.calculus.precise_formulas import PreciseFormulas
from astrosym.calculus.quadrature import integral, outwards
from astrosym.errors import InputError
from astrosym.model.precision import mp
from astrosym.model.symbols import POSITION
from astrosym.model.terms import Step
from astrosym.notation.numbers import Exact
from astrosym.pipeline.stages import dispersion_of, flat_formulas_of
from astrosym.reference.linear_algebra import Number, exact
from astrosym.symbolic.dispersion import TRANSFORM, DispersionRelation
from astrosym.symbolic.transforms import WAVENUMBER

_DRAWS, _WAVES = 40, 2


class FlatValues(PreciseFormulas):
    def __init__(self, relation: DispersionRelation, values: Mapping[sp.Symbol, Number], digits: int) -> None:
        super().__init__(digits)
        self.relation, self.known = relation, dict(values)

    def at(self, values: Mapping[sp.Symbol, Number]) -> "FlatValues":
        given = {each: value for each, value in self.known.items() if each.is_Symbol}
        return FlatValues(self.relation, {**given, **values}, self.digits)

    def _symbol(self, symbol: sp.Symbol) -> Number:
        return self(self.relation.firing[symbol])

    def _transform(self, table: sp.Symbol, index: sp.Integer, lam: sp.Expr) -> Number:
        raise ValueError("a flat state has no edge layers")

    def __call__(self, formula: sp.Basic) -> Number:
        if isinstance(formula, Step):
            return mp.mpf(self(formula.args[0]) > 0)
        if not isinstance(formula, TRANSFORM):
            return super().__call__(formula)
        if formula not in self.known:
            closed = self.relation.with_transforms(formula)
            self.known[formula] = self._by_quadrature(*formula.args) if closed == formula else self(closed)
        return self.known[formula]

    def _by_quadrature(self, number: sp.Integer, wavenumber: sp.Expr) -> Number:
        kernel, k, equations = list(self.relation.transforms)[number], self(wavenumber), self.relation.flat.equations

        def wave(x: Number) -> Number:
            return 2 * self.at({POSITION: x})(kernel) * mp.cos(k * x)

        if equations.is_ring:
            return integral(wave, [0, self(self.relation.half_length)], self.digits)[0]
        lengths = [abs(self(each)) for each in (*equations.lengths, *equations.corners)] or [1]
        joints = sorted({0, *lengths, *(max(lengths) * 2**n for n in range(1, 8))})
        return outwards(wave, joints, self.digits)[0]


@dataclass(frozen=True)
class FlatPoint:
    relation: DispersionRelation
    # The parameters, each population's H, and k; on the ring, k's order.
    values: dict[sp.Symbol, Exact]
    order: int | None
    guess: tuple[float, ...]
    _solved: dict[int, FlatValues] = field(default_factory=dict, compare=False)

    def precise(self, digits: int) -> FlatValues:
        """Call it at the working precision. Raises one of UNDEFINED if the state cannot be polished."""
        if digits not in self._solved:
            relation, fields = self.relation, self.relation.flat.equations.symbols
            given = FlatValues(relation, {each: exact(value) for each, value in self.values.items()}, digits)
            if self.order is not None:
                given.known[WAVENUMBER] = self.order * mp.pi / given(relation.half_length)
            masses = {each: given(each) for each in self._masses}

            def on(state: list[Number]) -> FlatValues:
                point = given.at(dict(zip(fields, state, strict=True)))
                point.known |= masses
                return point

            if relation.state:
                state = [given(relation.state[y]) for y in fields]
            else:
                state = list(mp.findroot(lambda *y: list(map(on(list(y)), relation.balances)), self.guess))
            self._solved[digits] = on(state)
        return self._solved[digits]

    @cached_property
    def _masses(self) -> set[sp.Expr]:
        return sp.Tuple(*self.relation.balances, *self.relation.firing.values()).atoms(TRANSFORM)


def _drawn(vocabulary: FlatVocabulary, domain: ClaimDomain, name: sp.Symbol) -> list[Exact]:
    generator, default = random_values.generator_for("flat", name.name), float(vocabulary.values[name.name])
    if name in domain.pinned:
        return [domain.pinned[name]] * _DRAWS
    if name in domain.ranges:
        values = random_values.within(generator, domain.ranges[name], _DRAWS)
    else:
        # Half stay near the default, and half go up to a decade and a half from it.
        values = random_values.around(generator, default, np.arange(_DRAWS) % 2 + 5 * (np.arange(_DRAWS) > 0), False)
    return [Fraction(repr(each)) for each in values.tolist()]


def _wavenumbers(domain: ClaimDomain, is_ring: bool, generator: np.random.Generator) -> tuple[Exact, int | None]:
    if WAVENUMBER in domain.pinned:
        return domain.pinned[WAVENUMBER], None
    if is_ring:
        return Fraction(0), int(generator.integers(1, 6))
    k = random_values.within(generator, domain.ranges.get(WAVENUMBER, (0.03, 8)), 1).item()
    return Fraction(repr(k)), None


def flat_points(vocabulary: FlatVocabulary, domain: ClaimDomain) -> Iterator[FlatPoint]:
    """Each flat state at each draw, but for those on a threshold or in a continuum."""
    model, relation, equations = vocabulary.model, vocabulary.relation, vocabulary.relation.flat.equations
    formulas, generator = flat_formulas_of(model), random_values.generator_for("flat", "wavenumbers")
    columns = {each: _drawn(vocabulary, domain, each) for each in model.equations.parameters}
    for draw in range(_DRAWS):
        values, states = {each: column[draw] for each, column in columns.items()}, None
        with suppress(InputError):
            named = model.values({each.name: value for each, value in values.items()})
            if all(map(math.isfinite, named.values())) and dispersion_of(model, named) == relation:
                states = find_flat_states(formulas, {name: float(value) for name, value in named.items()})
        for state in states or ():
            if state.report.continuum or state.batch.on_threshold[0] or state.batch.are_singular[0]:
                continue
            firing = [Fraction(len(each)) for each in state.report.active or ()]
            own = values | dict(zip(relation.flat.firings, firing, strict=True))
            guess = tuple((state.report.values or {})[y.name] for y in equations.symbols)
            for k, order in dict.fromkeys(_wavenumbers(domain, equations.is_ring, generator) for _ in range(_WAVES)):
                yield FlatPoint(relation, own | {WAVENUMBER: k}, order, guess)
