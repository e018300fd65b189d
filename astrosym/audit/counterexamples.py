"""Looking for a counterexample between the samples: in floating point, where a claim holds most narrowly."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import sympy as sp

from astrosym.audit.comparator import Outcome
from astrosym.audit.dips import dips_around, dips_at, touching, zoom
from astrosym.audit.float_values import FloatValues
from astrosym.audit.random_values import generator_for, rounded
from astrosym.audit.sampled_claim import SampledClaim
from astrosym.audit.samples import Sample, SampleTable
from astrosym.runtime.arrays import Floats, Indices
from astrosym.runtime.evaluator import CASES

_BLOCKS, _GENERATIONS, _PARENTS, _HALVINGS = 4, 10, 6, 26
# How far the search may take x and λ.
_LARGEST = 1e12


@dataclass(frozen=True)
class Search:
    points: int = 0
    # Where the sides of a strict inequality come too close to be told apart.
    touch: Outcome | None = None


def _free(sampled: SampledClaim) -> list[sp.Symbol]:
    vocabulary, domain = sampled.claim.vocabulary, sampled.claim.domain
    variables = [
        symbol
        for symbol in vocabulary.variables
        if symbol in sampled.comparator.reached and symbol not in vocabulary.firings
    ]
    symbols = (*vocabulary.derivation.equations.parameters, *variables)
    return [symbol for symbol in symbols if symbol not in domain.pinned and symbol not in domain.tied]


def _margins(sampled: SampledClaim, table: SampleTable) -> Floats:
    """Absolute and relative, negative where the claim fails, and NaN where it says nothing."""
    claim, floats = sampled.claim, FloatValues.on(sampled.claim, table)
    margins = floats.margins(claim.statement.relations, len(table), claim.tolerance)
    if claim.statement.equivalent_to:
        other = floats.margins(claim.statement.equivalent_to, len(table), claim.tolerance)
        margins = np.minimum(np.abs(margins), np.abs(other)) * np.sign(margins) * np.sign(other)
    return margins


def _offspring(sampled: SampledClaim, parents: SampleTable, size: int, generation: int) -> SampleTable:
    """Steps of every length, in some of the free symbols. The shortest gets shorter with each generation."""
    generator = generator_for("hunt", generation)
    children = parents.take(generator.integers(len(parents), size=size))
    strides, free = 10 ** generator.uniform(-1.5 - 0.6 * generation, 0.5, size), _free(sampled)
    columns = dict(children.columns)
    for symbol in free:
        steps = strides * generator.normal(size=size) * (generator.random(size) < max(0.4, 1.5 / len(free)))
        moved = rounded(columns[symbol] * np.exp(steps), 5 + generation).clip(-_LARGEST, _LARGEST)
        columns[symbol] = np.where(steps, moved.clip(*sampled.sampler.interval(symbol)), columns[symbol])
    children = sampled.sampler.at(columns, children.cases)
    return children.take(sampled.may_apply(children))


def _best(margins: Floats, count: int) -> Indices:
    """The narrowest by each measure in turn. An exact tie is only rounding, so it leads nowhere."""
    order = np.argsort(np.where(np.abs(margins[1]) < 1e-14, np.nan, margins), axis=1, kind="stable")[:, :count]
    rows = np.array(list(dict.fromkeys(order.T.ravel().tolist())), int)
    return rows[~np.isnan(margins[0, rows])]


def search_between_samples(sampled: SampledClaim, is_refuted: Callable[[Sample], bool]) -> Search:
    """Offer the suspects to `is_refuted`, until it says yes."""
    statement, is_nested = sampled.claim.statement, sampled.sampler.is_nested
    is_slow = sampled.comparator.is_slow or is_nested
    table = sum(map(sampled.block, range(1, 2 if is_slow else _BLOCKS)), sampled.block(0))
    if len(table) == 0:
        return Search()
    margins = _margins(sampled, table)
    if np.isnan(margins).all():
        return Search()
    # An equation that holds on part of the domain has no margin that leads to the rest.
    climbs = _free(sampled) and (statement.equivalent_to or any(each.sign != "=" for each in statement.relations))
    offers, searched = (3 if is_slow else 12) // (1 + 2 * sampled.claim.is_one_of_many), 0
    for generation in range(1 if not climbs else _GENERATIONS // (1 + 2 * is_nested)):
        if generation:
            parents = _best(margins, _PARENTS)
            if len(parents) == 0:
                break
            children = _offspring(
                sampled, table.take(parents), sampled.sampler.block_size // (1 + 3 * is_slow), generation
            )
            table, margins = table + children, np.append(margins, _margins(sampled, children), axis=1)
        # The first are the least extreme, and so the least likely to be rounding.
        failing = searched + np.flatnonzero(margins[1, searched:] < -1e-9)
        searched = len(table)
        plain = failing[np.argsort(margins[1, failing] > -1e-3, kind="stable")]
        for row in plain[: max(1, offers // 2) if offers else 0]:
            offers -= 1
            if is_refuted(sampled.sampler.sample(table, row)):
                return Search(searched)
            margins[:, row] = np.nan
    tightest = table.take(_best(margins, 1 if is_slow else 3) if climbs else np.arange(0))
    if any(is_refuted(sampled.sampler.sample(tightest, row)) for row in range(len(tightest))):
        return Search(searched)
    if not climbs or is_nested or statement.equivalent_to:
        return Search(searched)
    return Search(searched, _first_touch(sampled, table, tightest, is_refuted))


def _first_touch(
    sampled: SampledClaim, table: SampleTable, tightest: SampleTable, is_refuted: Callable[[Sample], bool]
) -> Outcome | None:
    """The tightest points may lie where all is rounding, so this looks around the most ordinary ones too."""
    free, is_slow = _free(sampled), sampled.comparator.is_slow
    ordinary, tightest = (each.take(np.arange(min(2, len(each)))) for each in (table, tightest))
    cheap = [symbol for symbol in free if not is_slow or symbol in sampled.claim.vocabulary.variables]
    dips = dips_around(sampled, ordinary, cheap) + dips_at(tightest, free)
    for dip in islice(zoom(sampled, dips), 2 if is_slow else 12):
        if is_refuted(sampled.sampler.sample(dip.centre, 0)):
            break
        if touch := touching(sampled, dip):
            return touch
    return None


def towards_the_border(sampled: SampledClaim, yes: Sample, no: Sample) -> Iterator[Sample]:
    """Bisect between a sample at which an equivalence's first half holds and one at which it does not."""
    free, case = _free(sampled), np.array([list(CASES).index(yes.case)])
    for _ in range(_HALVINGS):
        columns = {symbol: np.array([float(value)]) for symbol, value in yes.values.items()}
        for symbol in free:
            a, b = sorted((float(yes.values[symbol]), float(no.values[symbol])))
            columns[symbol] = rounded((a * b) ** 0.5 if a > 0 else (a + b) / 2, 12).clip(a, b)
        bumps = sampled.sampler.at(columns, case)
        rows = np.flatnonzero(bumps.branches == yes.branch)
        if len(rows) == 0 or not sampled.comparator.applies(middle := sampled.sampler.sample(bumps, rows[0])):
            return
        if (holds := sampled.outcome(middle).holds) is None:
            return
        yield middle
        yes, no = (middle, no) if holds else (yes, middle)
