"""Real bumps to judge a claim on, drawn with a fixed seed."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

from astrosym.audit.claim import Domain
from astrosym.audit.vocabulary import Vocabulary
from astrosym.model.equations import ACTIVE, POSITION
from astrosym.model.numbers import Exact
from astrosym.pipeline import evaluator_of
from astrosym.reference.search import Guess
from astrosym.runtime.evaluator import CASES, Evaluator
from astrosym.symbolic.special import GROWTH

Values = dict[sp.Symbol, Exact]
# How many decades a draw may lie from the default, in turn.
_DECADES = (0.5, 1.5, 3.0, 3.0, 5.0)
_DRAWS_PER_SAMPLE = 12


@dataclass(frozen=True)
class Sample:
    # The parameters and the variables.
    values: Values
    guess: Guess
    branch: str
    case: str
    # What has been worked out for this bump, by precision.
    solved: dict[Any, Any] = field(default_factory=dict, compare=False)


def rounded(value: float, digits: int = 4) -> Fraction:
    """Short, so that a witness can be typed again exactly."""
    return Fraction(f"{value:.{digits}g}")


class Sampler:
    """Draws are made on demand. Each has a seed of its own, so claims on one domain meet the same bumps."""

    def __init__(
        self, vocabulary: Vocabulary, domain: Domain, bumps: dict[object, list[Sample]], seed: str = ""
    ) -> None:
        self.vocabulary, self.domain, self.bumps, self.seed = vocabulary, domain, bumps, seed
        self.equations = vocabulary.derivation.equations
        self.evaluator: Evaluator = evaluator_of(vocabulary.model)

    def samples(self, count: int) -> Iterator[Sample]:
        made = 0
        for draw in range(_DRAWS_PER_SAMPLE * count + 50):
            for sample in self.at(
                self._draw(draw), list(CASES)[draw % 4] if self.domain.case == "all" else self.domain.case
            ):
                yield sample
                made += 1
            if made >= count:
                return

    def at(self, values: Values, case: str) -> list[Sample]:
        """The bumps of the claim's branch at these values."""
        key = (self.vocabulary.model.text, *(values[symbol] for symbol in self.equations.parameters))
        if key not in self.bumps:
            self.bumps[key] = self._solve(values)
        found = self.bumps[key]
        chosen = {"all": found, "wide": found[-1:], "narrow": found[:-1][:1]}[self.domain.branch]
        return [Sample(values, bump.guess, bump.branch, case, bump.solved) for bump in chosen]

    def _solve(self, values: Values) -> list[Sample]:
        floats = {symbol.name: float(values[symbol]) for symbol in self.equations.parameters}
        with np.errstate(all="ignore"):
            variants = self.evaluator.variants(self.evaluator.known_floats(floats))
        # A draw may land on D = 0, which is another model.
        has_pool = [formulas.module.HAS_POOL for formulas, _ in variants]
        bumps = self.evaluator.bumps(floats) if has_pool == [self.equations.pool is not None] else []
        labels = ["narrow", *["middle"] * (len(bumps) - 2), "wide"][-len(bumps) :]
        samples = []
        for bump, label in zip(bumps, labels, strict=False):
            rests = (
                tuple(float(side[each.name]) for each in self.equations.fields) for side in (bump.inside, bump.outside)
            )
            samples.append(Sample(values, Guess(float(bump.half_width), *rests), label, ""))
        return samples

    def _draw(self, draw: int) -> Values:
        values: Values = {}
        for symbol in (*self.equations.parameters, *self.vocabulary.variables):
            generator = random.Random(f"{self.seed} {draw} {symbol.name}")
            if symbol in self.domain.pinned:
                values[symbol] = self.domain.pinned[symbol]
            elif symbol in self.domain.ranges:
                values[symbol] = _within(generator, *self.domain.ranges[symbol])
            elif symbol in self.equations.parameters:
                values[symbol] = _around(
                    generator, self.vocabulary.model.defaults[symbol.name], _DECADES[draw % 5], draw
                )
            else:
                values[symbol] = self._variable(generator, symbol)
        return self._with_threshold_for_a_width(values, draw) if draw % 3 else values

    def _variable(self, generator: random.Random, symbol: sp.Symbol) -> Exact:
        if symbol == ACTIVE:
            return Fraction(generator.randrange(2))
        if symbol == GROWTH:
            return rounded(10 ** generator.uniform(-4, 3))
        return rounded(generator.uniform(-3.14, 3.14) if symbol == POSITION else generator.uniform(0.05, 1.5))

    def _with_threshold_for_a_width(self, values: Values, draw: int) -> Values:
        """Far from the defaults few thresholds have a bump, so take the one that a drawn half-width needs."""
        threshold = self.equations.threshold
        if not threshold.is_Symbol or threshold in self.domain.pinned:
            return values
        generator = random.Random(f"{self.seed} {draw} width")
        known = self.evaluator.known_floats({s.name: values[s] for s in self.equations.parameters})
        with np.errstate(all="ignore"):
            for formulas, _ in self.evaluator.variants(known):
                grid = formulas.grid(known).ravel()
                widths = np.interp(
                    [generator.uniform(0.01, len(grid) - 1) for _ in range(6)], np.arange(len(grid)), grid
                )
                low, high = self.domain.ranges.get(threshold, sorted([0, math.copysign(math.inf, values[threshold])]))
                for needed in np.atleast_1d(formulas.call("gap", known | {"Delta": widths})) + float(values[threshold]):
                    if low < needed < high and abs(needed) > 1e-9 * abs(float(values[threshold])):
                        return values | {threshold: rounded(needed, 5)}
        return values


def _around(generator: random.Random, default: Exact, decades: float, draw: int) -> Exact:
    """A parameter keeps the sign of its default. Some stay at it, so that others can go far."""
    if draw == 0 or (generator.random() < 0.25 and 0 < abs(float(default)) < math.inf):
        return default if abs(float(default)) < math.inf else Fraction(1)
    centre = float(default) if 0 < abs(float(default)) < math.inf else 1.0 if default else generator.choice([-0.1, 0.1])
    return rounded(centre * 10 ** generator.uniform(-decades, decades))


def _within(generator: random.Random, low: float, high: float) -> Exact:
    """Evenly, or evenly in the logarithm, or at an end."""
    share, style = generator.random(), generator.random()
    if style < 0.12:
        return Fraction(repr(low if share < 0.5 else high))
    if style < 0.6 and low >= 0:
        floor = low or high * 1e-6
        return clamped(floor * (high / floor) ** share, low, high)
    return clamped(low + share * (high - low), low, high)


def clamped(value: float, low: float, high: float, digits: int = 6) -> Fraction:
    return min(max(rounded(value, digits), Fraction(repr(low))), Fraction(repr(high)))
