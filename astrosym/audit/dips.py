"""Closing in on the narrowest margins of an inequality, where its sides may touch between any two samples."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import sympy as sp

from astrosym.audit.comparator import Outcome
from astrosym.audit.float_values import FloatValues
from astrosym.audit.random_values import rounded
from astrosym.audit.sampled_claim import SampledClaim
from astrosym.audit.samples import SampleTable
from astrosym.runtime.arrays import Floats

_OFFSETS, _WIDE = np.linspace(-1, 1, 9), np.exp(np.linspace(-6, 6, 41))
_FIRST_SPAN, _ROUNDS, _DEEP = 0.6, 19, 4
# A dip's margin is compared with those this far to both sides: the first at which there is a bump.
_BESIDE, _TOUCHING = (1e-2, 1e-4, 1e-6), 1e-4
_PLACE = sp.Dummy("place")


@dataclass(frozen=True)
class Dip:
    """One sample, and the symbol along which its margin is least."""

    centre: SampleTable
    symbol: sp.Symbol
    # The margin at which it looked flat in floating point, if it did.
    floor: float = 0.0


def _along(sampled: SampledClaim, dips: Sequence[Dip], factors: Floats) -> SampleTable:
    """Each dip's bump, with its symbol times each factor. The column _PLACE counts through them, dip by dip."""
    starts = sum((dip.centre for dip in dips[1:]), dips[0].centre).take(np.repeat(np.arange(len(dips)), len(factors)))
    columns = {symbol: column.copy() for symbol, column in starts.columns.items()}
    for number, dip in enumerate(dips):
        values = columns[dip.symbol][number * len(factors) :][: len(factors)]
        values[:] = rounded(values * factors, 15).clip(*sampled.sampler.interval(dip.symbol))
    moved = sampled.sampler.at(columns | {_PLACE: np.arange(len(starts))}, starts.cases)
    return moved.take((moved.branches == starts.branches[moved.columns[_PLACE]]) & sampled.may_apply(moved))


def _scan(sampled: SampledClaim, dips: Sequence[Dip], factors: Floats) -> Iterator[tuple[Floats, Callable[[int], Dip]]]:
    """For each dip: the margins, which are inf where the claim says nothing, and the dip moved to any of them."""
    if not dips:
        return
    points = _along(sampled, dips, factors)
    places, margins = points.columns.pop(_PLACE), np.full(len(dips) * len(factors), np.inf)
    found = FloatValues.on(sampled.claim, points).margins(sampled.claim.statement.relations, len(points))[0]
    margins[places] = np.where(np.isnan(found), np.inf, found)

    def moved(symbol: sp.Symbol, first: int, index: int) -> Dip:
        return Dip(points.take(np.flatnonzero(places == first + index)[:1]), symbol)

    for number, (dip, line) in enumerate(zip(dips, margins.reshape(len(dips), -1), strict=True)):
        yield line, partial(moved, dip.symbol, number * len(factors))


def dips_at(starts: SampleTable, symbols: Sequence[sp.Symbol]) -> list[Dip]:
    return [Dip(starts.take(np.array([row])), symbol) for row in range(len(starts)) for symbol in symbols]


def dips_around(sampled: SampledClaim, starts: SampleTable, symbols: Sequence[sp.Symbol]) -> list[Dip]:
    """The sharpest local minimum along each symbol, within two decades or so, and for either sign of a variable."""
    dips, found = dips_at(starts, symbols), []
    variables = [dip for dip in dips if dip.symbol in sampled.claim.vocabulary.variables]
    for line, moved in (*_scan(sampled, dips, _WIDE), *_scan(sampled, variables, -_WIDE)):
        with np.errstate(all="ignore"):
            depth = line[1:-1] / np.minimum(line[:-2], line[2:])
            sharpness = line[1:-1] / np.maximum(line[:-2], line[2:])
        sharpness = np.where((depth <= 1) & (sharpness > 0), sharpness, 1)
        found += [moved(1 + int(sharpness.argmin()))] if sharpness.min() < 0.7 else []
    return found


def zoom(sampled: SampledClaim, dips: Sequence[Dip]) -> Iterator[Dip]:
    """The dips that stay deep as one looks closer. A least margin above 0 soon looks flat."""
    for round_ in range(_ROUNDS):
        lines, dips = _scan(sampled, dips, np.exp(_OFFSETS * _FIRST_SPAN / 4**round_)), []
        for line, moved in lines:
            least = int(line.argmin())
            if not np.isfinite(line[least]):
                continue
            # The bump may end just beyond the dip, so at first a side without one counts as high.
            heights = line if round_ < _DEEP else np.where(np.isinf(line), -np.inf, line)
            if 0 < least < len(line) - 1 and line[least] < 0.5 * min(heights[:least].max(), heights[least:].max()):
                if line[least] > 0 and round_ < _ROUNDS - 1:
                    dips.append(moved(least))
                else:
                    yield moved(least)
            elif round_ > _DEEP:
                yield replace(moved(least), floor=float(line[least]))


def touching(sampled: SampledClaim, dip: Dip) -> Outcome | None:
    """The strict inequality whose sides meet here, if mpmath finds the dip real, and its floor mere rounding."""
    pairs = (_along(sampled, [dip], 1 + np.array([-step, step])) for step in _BESIDE)
    beside = next((pair for pair in pairs if len(pair) == 2), None)
    if beside is None:
        return None
    samples = [sampled.sampler.sample(*place) for place in ((dip.centre, 0), (beside, 0), (beside, 1))]
    for relation in sampled.claim.statement.relations:
        outcomes = (
            [sampled.comparator.relation(relation, sample) for sample in samples] if relation.sign in "<>" else []
        )
        if outcomes and all(each.holds for each in outcomes):
            centre, *others = (abs(each.left - each.right) for each in outcomes)
            if centre < _TOUCHING * min(others) and not abs(centre - dip.floor) < centre / 10:
                return outcomes[0]
    return None
