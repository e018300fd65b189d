"""Looking for a counterexample between the samples: in floating point, where a claim holds most narrowly."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import sympy as sp

from astrosym.audit.draws import generator_for, rounded
from astrosym.audit.estimate import Estimate
from astrosym.audit.sampling import Population, Sample
from astrosym.audit.testing import Outcome
from astrosym.audit.trial import Trial
from astrosym.audit.zooming import dips_around, dips_at, touching, zoom
from astrosym.model.equations import ACTIVE
from astrosym.runtime.evaluator import CASES
from astrosym.runtime.special import Array

_BLOCKS, _GENERATIONS, _PARENTS, _HALVINGS = 4, 10, 6, 26
# How far the search may take x and λ.
_LARGEST = 1e12


@dataclass(frozen=True)
class Search:
    points: int = 0
    # Where the sides of a strict inequality come too close to be told apart.
    touch: Outcome | None = None


def _free(trial: Trial) -> list[sp.Symbol]:
    vocabulary, domain = trial.claim.vocabulary, trial.claim.domain
    variables = [symbol for symbol in vocabulary.variables if symbol in trial.tester.reached and symbol != ACTIVE]
    symbols = (*vocabulary.derivation.equations.parameters, *variables)
    return [symbol for symbol in symbols if symbol not in domain.pinned and symbol not in domain.tied]


def _margins(trial: Trial, population: Population) -> Array:
    """Absolute and relative, negative where the claim fails, and NaN where it says nothing."""
    claim, estimate = trial.claim, Estimate.on(trial.claim, population)
    margins = estimate.margins(claim.statement.relations, len(population), claim.tolerance)
    if claim.statement.equivalent_to:
        other = estimate.margins(claim.statement.equivalent_to, len(population), claim.tolerance)
        margins = np.minimum(np.abs(margins), np.abs(other)) * np.sign(margins) * np.sign(other)
    return margins


def _offspring(trial: Trial, parents: Population, size: int, generation: int) -> Population:
    """Steps of every length, in some of the free symbols. The shortest gets shorter with each generation."""
    generator = generator_for("hunt", generation)
    children = parents.take(generator.integers(len(parents), size=size))
    strides, free = 10 ** generator.uniform(-1.5 - 0.6 * generation, 0.5, size), _free(trial)
    columns = dict(children.columns)
    for symbol in free:
        steps = strides * generator.normal(size=size) * (generator.random(size) < max(0.4, 1.5 / len(free)))
        moved = rounded(columns[symbol] * np.exp(steps), 5 + generation).clip(-_LARGEST, _LARGEST)
        columns[symbol] = np.where(steps, moved.clip(*trial.sampler.interval(symbol)), columns[symbol])
    children = trial.sampler.at(columns, children.cases)
    return children.take(trial.may_apply(children))


def _best(margins: Array, count: int) -> Array:
    """The narrowest by each measure in turn. An exact tie is only rounding, so it leads nowhere."""
    order = np.argsort(np.where(np.abs(margins[1]) < 1e-14, np.nan, margins), axis=1, kind="stable")[:, :count]
    rows = np.array(list(dict.fromkeys(order.T.ravel().tolist())), int)
    return rows[~np.isnan(margins[0, rows])]


def hunt(trial: Trial, is_refuted: Callable[[Sample], bool]) -> Search:
    """Offer the suspects to `is_refuted`, until it says yes."""
    statement, is_nested = trial.claim.statement, trial.sampler.is_nested
    is_slow = trial.tester.is_slow or is_nested
    population = sum(map(trial.block, range(1, 2 if is_slow else _BLOCKS)), trial.block(0))
    if len(population) == 0:
        return Search()
    margins = _margins(trial, population)
    # An equation that holds on part of the domain has no margin that leads to the rest.
    climbs = _free(trial) and (statement.equivalent_to or any(each.sign != "=" for each in statement.relations))
    offers, searched = (3 if is_slow else 12), 0
    for generation in range(1 if not climbs else _GENERATIONS // (1 + 2 * is_nested)):
        if generation:
            parents = _best(margins, _PARENTS)
            if len(parents) == 0:
                break
            children = _offspring(
                trial, population.take(parents), trial.sampler.block_size // (1 + 3 * is_slow), generation
            )
            population, margins = population + children, np.append(margins, _margins(trial, children), axis=1)
        # The first are the least extreme, and so the least likely to be rounding.
        failing = searched + np.flatnonzero(margins[1, searched:] < -1e-9)
        searched = len(population)
        plain = failing[np.argsort(margins[1, failing] > -1e-3, kind="stable")]
        for row in plain[: max(1, offers // 2) if offers else 0]:
            offers -= 1
            if is_refuted(trial.sampler.sample(population, row)):
                return Search(searched)
            margins[:, row] = np.nan
    tightest = population.take(_best(margins, 1 if is_slow else 3) if climbs else np.arange(0))
    if any(is_refuted(trial.sampler.sample(tightest, row)) for row in range(len(tightest))):
        return Search(searched)
    if not climbs or is_nested or statement.equivalent_to:
        return Search(searched)
    return Search(searched, _first_touch(trial, population, tightest, is_refuted))


def _first_touch(
    trial: Trial, population: Population, tightest: Population, is_refuted: Callable[[Sample], bool]
) -> Outcome | None:
    """The tightest points may lie where all is rounding, so this looks around the most ordinary ones too."""
    free, is_slow = _free(trial), trial.tester.is_slow
    ordinary, tightest = (each.take(np.arange(min(2, len(each)))) for each in (population, tightest))
    cheap = [symbol for symbol in free if not is_slow or symbol in trial.claim.vocabulary.variables]
    dips = dips_around(trial, ordinary, cheap) + dips_at(tightest, free)
    for dip in islice(zoom(trial, dips), 2 if is_slow else 12):
        if is_refuted(trial.sampler.sample(dip.centre, 0)):
            break
        if touch := touching(trial, dip):
            return touch
    return None


def towards_the_border(trial: Trial, yes: Sample, no: Sample) -> Iterator[Sample]:
    """Bisect between a sample at which an equivalence's first half holds and one at which it does not."""
    free, case = _free(trial), np.array([list(CASES).index(yes.case)])
    for _ in range(_HALVINGS):
        columns = {symbol: np.array([float(value)]) for symbol, value in yes.values.items()}
        for symbol in free:
            a, b = sorted((float(yes.values[symbol]), float(no.values[symbol])))
            columns[symbol] = rounded((a * b) ** 0.5 if a > 0 else (a + b) / 2, 12).clip(a, b)
        bumps = trial.sampler.at(columns, case)
        rows = np.flatnonzero(bumps.branches == yes.branch)
        if len(rows) == 0 or not trial.tester.applies(middle := trial.sampler.sample(bumps, rows[0])):
            return
        if (holds := trial.outcome(middle).holds) is None:
            return
        yield middle
        yes, no = (middle, no) if holds else (yes, middle)
