"""The value of any formula on one sample, in mpmath."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from itertools import combinations
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from astrosym.analysis.steps.travelling.closed_forms import ClosedWave, section_of
from astrosym.audit.samples import Sample
from astrosym.audit.wave_samples import WAVE_ERROR
from astrosym.calculus.precise_formulas import UNDEFINED, PreciseFormulas
from astrosym.calculus.precise_state import PreciseState
from astrosym.calculus.quadrature import integral, landmarks, outwards, tail
from astrosym.model.precision import mp
from astrosym.model.symbols import POSITION, SPEED
from astrosym.notation.numbers import Exact
from astrosym.presentation.vocabulary import Definition, Vocabulary
from astrosym.reference.linear_algebra import Number, exact
from astrosym.runtime.evaluator import CASES
from astrosym.symbolic.matrices import EDGE_SIGNS
from astrosym.symbolic.special_functions import TIME
from astrosym.symbolic.steps import ordered


class PreciseValues(PreciseFormulas):
    def __init__(
        self, vocabulary: Vocabulary, sample: Sample, digits: int, assuming: Mapping[sp.Symbol, sp.Expr], jitter: bool
    ) -> None:
        super().__init__(digits, jitter)
        self.vocabulary, self.sample, self.assuming = vocabulary, sample, assuming
        self.known.update(zip(EDGE_SIGNS.values(), map(mp.mpf, CASES[sample.case]), strict=True))

    def _kept(self, key: object, compute: Callable[[], Any]) -> Any:
        if (key, self.digits) not in self.sample.solved:
            self.sample.solved[key, self.digits] = compute()
        return self.sample.solved[key, self.digits]

    def _parameters(self) -> dict[str, Exact]:
        return {symbol.name: self.sample.values[symbol] for symbol in self.vocabulary.derivation.equations.parameters}

    def _state(self) -> PreciseState:
        derivation, guess = self.vocabulary.derivation, self.sample.guess
        return self._kept("bump", lambda: PreciseState(derivation, self._parameters(), guess, self.digits))

    def _symbol(self, symbol: sp.Symbol) -> Number:
        vocabulary = self.vocabulary
        if symbol in self.assuming:
            return self(self.assuming[symbol])
        if symbol in self.sample.values:
            return exact(self.sample.values[symbol])
        if symbol in vocabulary.definitions:
            return self._defined(vocabulary.definitions[symbol])
        if self.sample.speed is not None and symbol in (SPEED, *vocabulary.widths):
            return self._kept("wave", self._wave)[(SPEED, *vocabulary.widths).index(symbol)]
        if symbol in vocabulary.state:
            return self._state().values[symbol]
        if symbol in vocabulary.layers:
            return self._state().deviation(symbol, self(TIME))
        if symbol not in vocabulary.formulas:
            # A layer's duration or end: `_transform` gives the whole integral, which leaves no tail.
            return mp.mpf(0)
        return self._of_step(vocabulary.formulas[symbol])

    def _wave(self) -> list[Number]:
        """The speed and the half-widths. Without a closed form they are off by their allowance, as a quadrature is."""
        derivation, floats = self.vocabulary.derivation, [self.sample.speed or 0.0, *self.sample.guess.half_widths]
        if not derivation.has_closed_wave(section_of(floats[0], not floats[1])):
            allowance = WAVE_ERROR * self.jitter * self.digits / 40
            return [mp.mpf(value) * (1 + allowance * (-0.6) ** k) for k, value in enumerate(floats)]
        closed = ClosedWave(derivation, section_of(floats[0], not floats[1]), self._parameters())
        place = closed.place(floats[0], floats[1])
        if any(
            abs(precise - rough) > 100 * WAVE_ERROR * abs(rough) for precise, rough in zip(place, floats, strict=True)
        ):
            raise ValueError("another root")
        return place

    def _transform(self, table: sp.Symbol, index: sp.Integer, lam: sp.Expr) -> Number:
        return self._state().transform(table, int(index), self(lam))

    def moved(self, values: Mapping[sp.Symbol, Number]) -> "PreciseValues":
        """The same bump, at other values of some variables."""
        other = PreciseValues(self.vocabulary, self.sample, self.digits, self.assuming, self.jitter)
        stale = self.vocabulary.varying_with(frozenset(values))
        keep = (symbol for symbol in self.known if symbol not in stale and symbol not in self.vocabulary.definitions)
        other.known = {symbol: self.known[symbol] for symbol in keep} | dict(values)
        return other

    def _defined(self, definition: Definition) -> Number:
        point = (
            self.moved({variable: self(value) for variable, value in definition.at.items()}) if definition.at else self
        )
        if definition.variable is None:
            return point(definition.formula)
        variable, latest = definition.variable, [point]

        def along(value: Number, formula: sp.Expr = definition.formula) -> Number:
            # Each point inherits what the one before it worked out.
            latest[0] = latest[0].moved({variable: value})
            return latest[0](formula)

        if definition.bounds is None:
            centre, step = point(variable), mp.mpf(10) ** (-self.working // 3)
            return (along(centre + step) - along(centre - step)) / (2 * step)
        ends = [mp.re(self(bound)) for bound in definition.bounds]
        layers = ordered(self.vocabulary.reach([definition.formula]) & self.vocabulary.layers.keys())
        if layers and ends == [0, mp.inf]:
            return sum(outwards(along, self._state().joints(layers[0]), self.digits))
        # The engine's functions of x have corners at the edges.
        is_position = POSITION in self.vocabulary.reach([definition.formula]) or variable == POSITION
        breaks = [sign * self(width) for width in self.vocabulary.widths for sign in (-1, 1) if is_position]
        low, high = ends
        if not all(map(mp.isfinite, ends)):
            near = [*filter(mp.isfinite, ends), self(POSITION), *map(self, self.vocabulary.widths)]
            low, high = (end if mp.isfinite(end) else mp.sign(end) * (1 + 2 * max(map(abs, near))) for end in ends)
        for inner in self._inner_parts(definition.formula, variable):
            with suppress(*UNDEFINED):
                breaks += landmarks(partial(along, formula=inner), low, high)
        apart = abs(high - low) * mp.mpf(10) ** -self.digits
        inside = sorted(
            {each for each in breaks if min(low, high) + apart < each < max(low, high) - apart}, reverse=low > high
        )
        value, allowance = integral(along, [low, *inside, high], self.digits)
        for sign, end, start in zip((-1, 1), ends, (low, high), strict=True):
            value += 0 if end == start else sign * tail(along, start, self.digits, allowance)
        return value + allowance

    def _inner_parts(self, formula: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
        """The arguments and denominators in the user's own formulas that vary with the variable."""
        definitions, parts = self.vocabulary.definitions, set()
        reached = [definitions[s] for s in self.vocabulary.reach([formula]) if s in definitions]
        own = [each.formula for each in reached if each.is_plain]
        for part in sp.Tuple(formula, *own).atoms(sp.Function, sp.Pow, sp.Max, sp.Min):
            if isinstance(part, sp.Max | sp.Min):
                parts |= {first - second for first, second in combinations(part.args, 2)}
            elif isinstance(part, sp.Piecewise):
                parts |= {each.lhs - each.rhs for each in part.atoms(Relational)}
            elif not (isinstance(part, sp.sin | sp.cos) or (part.is_Pow and part.exp.is_Integer and part.exp > 0)):
                parts |= set(part.args)
        return sorted(
            (part for part in parts if variable in self.vocabulary.variables_of(part)), key=sp.default_sort_key
        )
