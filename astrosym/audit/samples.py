"""Real bumps to judge a claim on."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from astrosym.audit import random_values
from astrosym.audit.claim import ClaimDomain
from astrosym.model.bump_state import BumpState
from astrosym.model.numeric_functions import functions_of
from astrosym.model.symbols import CENTRE, POSITION
from astrosym.notation.numbers import Exact
from astrosym.pipeline.stages import evaluator_of
from astrosym.presentation.vocabulary import Vocabulary
from astrosym.runtime.arrays import Floats, Indices, Members, subset
from astrosym.runtime.bump_search import all_bumps, scan_grid
from astrosym.runtime.evaluator import CASES
from astrosym.runtime.formulas import Parameters, parameters_of
from astrosym.symbolic.special_functions import GROWTH

Values = dict[sp.Symbol, Exact]
Columns = dict[sp.Symbol, NDArray]
# What has been solved, which later claims can use again.
Solved = dict[object, Any]
# The search for a counterexample may take a parameter this many decades from its default.
_FARTHEST = 8


@dataclass(frozen=True)
class Sample:
    # The parameters and the variables.
    values: Values
    guess: BumpState
    branch: str
    case: str
    # What has been worked out for this bump, by precision.
    solved: dict[Any, Any] = field(default_factory=dict, compare=False)
    # Of a wave. Its `guess` then holds only the half-widths.
    speed: float | None = None


@dataclass(frozen=True)
class SampleTable:
    """Many samples in floating point: the parameters, the variables, and the bump's own values."""

    columns: Columns
    branches: NDArray[np.str_]
    # Positions in CASES.
    cases: Indices

    def __len__(self) -> int:
        return len(self.branches)

    def take(self, rows: Members) -> "SampleTable":
        return SampleTable(subset(self.columns, rows), self.branches[rows], self.cases[rows])

    def __add__(self, other: "SampleTable") -> "SampleTable":
        columns = {symbol: np.append(column, other.columns[symbol]) for symbol, column in self.columns.items()}
        return SampleTable(columns, np.append(self.branches, other.branches), np.append(self.cases, other.cases))


class Sampler:
    def __init__(self, vocabulary: Vocabulary, domain: ClaimDomain, solved: Solved, seed: str = "") -> None:
        self.vocabulary, self.domain, self.solved, self.seed = vocabulary, domain, solved, seed
        self.equations, self.evaluator = vocabulary.derivation.equations, evaluator_of(vocabulary.model)
        is_variant = self.equations != vocabulary.model.equations
        self.formulas = (is_variant and self.evaluator.no_diffusion) or self.evaluator.formulas
        # An implicit pool level over implicit rests takes seconds for each bump, and far longer at extreme values.
        self.is_nested = self.formulas.scan.cost > 8
        self.end = float(vocabulary.model.at(self.equations.domain.half_length, vocabulary.model.defaults))
        self.block_size = max(4, 256 // self.formulas.scan.cost // self.formulas.populations**2)

    def interval(self, symbol: sp.Symbol) -> random_values.Interval:
        """All that the symbol may be. A parameter keeps its default's sign, unless the claim asks for the other."""
        low, high = self.domain.bounds.get(symbol, random_values.EVERYWHERE)
        end = self.end
        usual = (-end, end) if symbol == POSITION else random_values.EVERYWHERE
        if symbol in self.domain.ranges:
            return max(low, self.domain.ranges[symbol][0]), min(high, self.domain.ranges[symbol][1])
        if symbol in self.equations.parameters and (default := float(self.vocabulary.model.defaults[symbol.name])):
            centre = default if math.isfinite(default) else 1.0
            near, far = centre * 10.0**-_FARTHEST, centre * 10.0**_FARTHEST
            usual = (min(near, far), max(near, far))
        elif symbol not in (GROWTH, POSITION, *self.equations.parameters):
            usual = (0, 1) if symbol in self.equations.firings else (0.05, 1.5)
        both = max(low, usual[0]), min(high, usual[1])
        return both if both[0] < both[1] else (low, high)

    def _column(self, symbol: sp.Symbol, usual: Floats, generator: np.random.Generator) -> Floats:
        if symbol in self.domain.pinned:
            return np.full(len(usual), float(self.domain.pinned[symbol]))
        low, high = self.interval(symbol)
        misses = (usual < low) | (usual > high) | (symbol in self.domain.ranges)
        if not (misses.any() and low <= high):
            return usual
        inside = random_values.within(generator, (low, high), len(usual))
        return np.where(misses, np.round(inside) if symbol in self.equations.firings else inside, usual)

    def block(self, index: int) -> SampleTable:
        """The bumps of one block of draws."""
        domain, parameters = self.domain, self.equations.parameters
        limits = [(domain.pinned.get(symbol), symbol in domain.ranges, self.interval(symbol)) for symbol in parameters]
        key = (self.vocabulary.model.text, self.formulas.pool is not None, domain.wave, self.seed, index, *limits)
        if key not in self.solved:
            numbers, columns = index * self.block_size + np.arange(self.block_size), {}
            for symbol in parameters:
                generator = random_values.generator_for(self.seed, index, symbol.name)
                usual = random_values.around(
                    generator, float(self.vocabulary.model.defaults[symbol.name]), numbers, self.is_nested
                )
                columns[symbol] = self._column(symbol, usual, generator)
            cases = numbers % len(CASES)
            self.solved[key] = self._solutions(self._with_thresholds_for_widths(columns, numbers), cases)
        return self.with_variables(self._chosen(self.solved[key]), index)

    def with_variables(self, bumps: SampleTable, *labels: object) -> SampleTable:
        columns, numbers = dict(bumps.columns), np.arange(len(bumps))
        for symbol in self.vocabulary.variables:
            generator = random_values.generator_for(self.seed, labels, symbol.name)
            # Past the first block, no draw keeps its place in the turn.
            turns = numbers if labels == (0,) else generator.permutation(numbers + 100)
            if symbol == GROWTH:
                usual = random_values.growth_rates(generator, turns)
            elif symbol == POSITION:
                usual = random_values.positions(generator, turns, self._widest(columns), self._ends(columns))
            else:
                spread = (
                    generator.integers(2, size=len(bumps))
                    if symbol in self.equations.firings
                    else generator.uniform(0.05, 1.5, len(bumps))
                )
                usual = random_values.rounded(spread.astype(float))
            columns[symbol] = self._column(symbol, usual, generator)
        return replace(bumps, columns=columns)

    def at(self, columns: Columns, cases: Indices) -> SampleTable:
        """The bumps of the claim's branch at these parameters and variables. They replace any that `columns` holds."""
        return self._chosen(self._solutions(columns, cases))

    def _chosen(self, bumps: SampleTable) -> SampleTable:
        if self.domain.case != "all":
            bumps = replace(bumps, cases=np.full(len(bumps), list(CASES).index(self.domain.case)))
        return bumps if self.domain.branch == "all" else bumps.take(bumps.branches == self.domain.branch)

    def _widest(self, columns: Columns) -> Floats:
        return np.max([columns[width] for width in self.equations.half_widths], axis=0)

    def _ends(self, columns: Columns) -> Floats:
        return np.asarray(functions_of(self.equations).constants(*self._parameters(columns))[2], float)

    def _parameters(self, columns: Columns) -> Parameters:
        return tuple(columns[symbol] for symbol in self.equations.parameters)

    def _usable(self, columns: Columns, size: int) -> Indices:
        """A draw may land on D = 0, which is another model."""
        variants = self.evaluator.variants(self._parameters(columns))
        applies = [where for formulas, where in variants if formulas is self.formulas]
        return np.flatnonzero(np.broadcast_to(applies[0] if applies else False, size))

    @staticmethod
    def _branches(groups: Indices) -> NDArray[np.str_]:
        """For groups that are each in order of width."""
        is_first, is_last = np.diff(groups, prepend=-1) != 0, np.diff(groups, append=-1) != 0
        return np.where(is_last, "wide", np.where(is_first, "narrow", "middle"))

    @np.errstate(all="ignore")
    def _solutions(self, columns: Columns, cases: Indices) -> SampleTable:
        parameters, usable = self._parameters(columns), self._usable(columns, len(cases))
        members, states = all_bumps(self.formulas, parameters_of(parameters, usable), len(usable))
        # The printed formulas are not about a population that is active everywhere.
        whole = self.formulas.whole_width(states.parameters)
        is_plain = np.logical_and.reduce([width < whole for width in states.half_widths])
        rows, states = usable[members[is_plain]], states.take(is_plain)
        own = {symbol: c.astype(float) for symbol, c in zip(self.vocabulary.state, states.columns, strict=True)}
        return SampleTable(subset(columns, rows) | own, self._branches(2 * rows + (states.centre != 0)), cases[rows])

    @np.errstate(all="ignore")
    def _with_thresholds_for_widths(self, columns: Columns, numbers: Indices) -> Columns:
        """Far from the defaults few thresholds have a bump, so most draws take that of a drawn half-width."""
        threshold = self.equations.thresholds[0]
        if self.formulas.populations > 1 or not threshold.is_Symbol or threshold in self.domain.pinned:
            return columns
        parameters, members = self._parameters(columns), np.arange(len(numbers))
        grid = scan_grid(self.formulas, parameters)
        grid = np.broadcast_to(grid, (len(grid), len(numbers)))
        place = random_values.generator_for(self.seed, numbers[0].item(), "width").uniform(
            0.01, len(grid) - 1, (6, len(numbers))
        )
        cell = place.astype(int)
        widths = grid[cell, members] + (place - cell) * (grid[cell + 1, members] - grid[cell, members])
        needed = self.formulas.gaps(parameters, (widths,), np.zeros(()))[0] + columns[threshold] + 0 * widths
        low, high = self.interval(threshold)
        fits = (low < needed) & (needed < high) & (np.abs(needed) > 1e-9 * np.abs(columns[threshold]))
        chosen = random_values.rounded(needed[fits.argmax(axis=0), members], 5).clip(low, high)
        return columns | {threshold: np.where(fits.any(axis=0) & (numbers % 3 > 0), chosen, columns[threshold])}

    def sample(self, table: SampleTable, row: int) -> Sample:
        """One row, with exact values."""
        floats = {symbol: float(column[row]) for symbol, column in table.columns.items()}
        values: Values = {
            symbol: self.domain.pinned[symbol] if symbol in self.domain.pinned else Fraction(repr(floats[symbol]))
            for symbol in (*self.equations.parameters, *self.vocabulary.variables)
        }
        rests = np.array([[floats[each.rest(side)] for each in self.equations.fields] for side in self.equations.sides])
        guess = BumpState(np.array([floats[width] for width in self.equations.half_widths]), rests, floats[CENTRE])
        key = (self.vocabulary.model.text, guess.key, *(values[symbol] for symbol in self.equations.parameters))
        case = list(CASES)[table.cases[row]]
        return Sample(values, guess, str(table.branches[row]), case, self.solved.setdefault(key, {}))
