"""Looking for a counterexample between the samples, where an inequality or an equivalence is tightest."""

import math
import random
from collections.abc import Callable, Iterator

import sympy as sp

from astrosym.audit.sampling import Sample, Sampler, Values, clamped
from astrosym.audit.testing import Outcome
from astrosym.audit.trial import Trial
from astrosym.model.equations import ACTIVE

_HALVINGS, _CLIMBS = 26, 120


def _on_branch(sampler: Sampler, values: Values, like: Sample) -> Sample | None:
    return next((sample for sample in sampler.at(values, like.case) if sample.branch == like.branch), None)


def _free(sampler: Sampler, sample: Sample) -> list[sp.Symbol]:
    return [symbol for symbol in sample.values if symbol not in sampler.domain.pinned and symbol != ACTIVE]


def _towards_the_border(
    sampler: Sampler, yes: Sample, no: Sample, truth: Callable[[Sample], bool | None]
) -> Iterator[Sample]:
    """Bisect between a sample at which `truth` holds and one at which it does not."""
    for _ in range(_HALVINGS):
        values = dict(yes.values)
        for symbol in _free(sampler, yes):
            a, b = sorted((float(yes.values[symbol]), float(no.values[symbol])))
            values[symbol] = clamped(math.sqrt(a * b) if a > 0 else (a + b) / 2, a, b, 12)
        middle = _on_branch(sampler, values, yes)
        if middle is None or (holds := truth(middle)) is None:
            return
        yield middle
        yes, no = (middle, no) if holds else (yes, middle)


def _downhill(
    sampler: Sampler, start: Sample, seen: list[Sample], margin: Callable[[Sample], float]
) -> Iterator[Sample]:
    """Random steps that keep whatever shrinks the margin, within the ranges that were sampled."""
    generator, best, stride = random.Random(0), start, 0.5
    columns = {symbol: [float(sample.values[symbol]) for sample in seen] for symbol in _free(sampler, start)}
    spans = {symbol: (min(column), max(column)) for symbol, column in columns.items()}
    for _ in range(_CLIMBS):
        moved = {
            symbol: clamped(float(best.values[symbol]) * math.exp(generator.gauss(0, stride)), *span, digits=8)
            for symbol, span in spans.items()
            if generator.random() < 0.6
        }
        trial = _on_branch(sampler, best.values | moved, best)
        if trial is not None:
            yield trial
        improved = trial is not None and margin(trial) < margin(best)
        best, stride = (trial, min(1.0, 1.5 * stride)) if trial and improved else (best, 0.92 * stride)


def counterexample(trial: Trial, held: list[Outcome]) -> Outcome | None:
    """Go downhill from where an inequality holds most narrowly."""
    if trial.tester.is_slow or not held:
        return None

    def margin(sample: Sample) -> float:
        outcome = trial.outcome(sample)
        if not (outcome.holds and trial.tester.applies(sample)):
            return math.inf
        return -outcome.relative_gap if outcome.relation.sign == "~" else float(abs(outcome.left - outcome.right))

    samples = [outcome.sample for outcome in held]
    for start in (min(samples, key=margin), min(held, key=lambda outcome: outcome.relative_gap).sample):
        for sample in filter(trial.tester.applies, _downhill(trial.sampler, start, samples, margin)):
            if (outcome := trial.outcome(sample)).holds is False:
                return outcome
    return None


def samples_and_borders(trial: Trial) -> Iterator[Sample]:
    """The drawn samples, and then some that close in on where an equivalence's first half changes."""

    def truth(sample: Sample) -> bool | None:
        return trial.outcome(sample).holds if trial.tester.applies(sample) else None

    drawn = list(trial.samples())
    yield from drawn
    yes, no = ([sample for sample in drawn if truth(sample) is value] for value in (True, False))
    pairs = [(a, b) for a, b in zip(yes, reversed(no), strict=False) if a.branch == b.branch]
    for a, b in () if trial.tester.is_slow else pairs[:6]:
        yield from _towards_the_border(trial.sampler, a, b, truth)
