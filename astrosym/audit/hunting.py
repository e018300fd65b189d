"""Looking for a counterexample between the samples, where an inequality or an equivalence is tightest."""

import math
import random
from collections.abc import Callable, Iterator

import sympy as sp

from astrosym.audit.sampling import Sample, Sampler, Values, clamped
from astrosym.model.equations import ACTIVE

_HALVINGS, _CLIMBS = 26, 120


def _on_branch(sampler: Sampler, values: Values, like: Sample) -> Sample | None:
    return next((sample for sample in sampler.at(values, like.case) if sample.branch == like.branch), None)


def _free(sampler: Sampler, sample: Sample) -> list[sp.Symbol]:
    return [symbol for symbol in sample.values if symbol not in sampler.domain.pinned and symbol != ACTIVE]


def towards_the_border(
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


def downhill(
    sampler: Sampler, start: Sample, seen: list[Sample], margin: Callable[[Sample], float]
) -> Iterator[Sample]:
    """Random steps that keep whatever shrinks the margin, within the ranges that were sampled."""
    generator, best, stride = random.Random(0), start, 0.5
    spans = {
        symbol: [float(f(sample.values[symbol] for sample in seen)) for f in (min, max)]
        for symbol in _free(sampler, start)
    }
    for _ in range(_CLIMBS):
        moved = {
            symbol: clamped(float(best.values[symbol]) * math.exp(generator.gauss(0, stride)), *span, 8)
            for symbol, span in spans.items()
            if generator.random() < 0.6
        }
        trial = _on_branch(sampler, best.values | moved, best)
        if trial is not None:
            yield trial
        improved = trial is not None and margin(trial) < margin(best)
        best, stride = (trial, min(1.0, 1.5 * stride)) if trial and improved else (best, 0.92 * stride)
