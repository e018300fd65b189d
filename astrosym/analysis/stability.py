"""The verdict on a batch of bumps. `analyze`, `sweep` and `boundary` all take it from `judge`."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from astrosym.analysis.batch import Batch
from astrosym.analysis.poles import LocalPoles
from astrosym.analysis.root_counts import Counts, count_roots
from astrosym.analysis.roots import FACTORS, SHIFT, factors, moves_as_shift, real_roots, search_range
from astrosym.runtime.arrays import Floats, Indices, Mask

_NEUTRAL = 1e-13
# A second scan for real roots is this much denser than the first.
_DENSER = 4


class Finding(IntEnum):
    """Checkpoints store these numbers, so they never change."""

    NO_BUMP = 0
    DECAYS = 1
    REAL_ROOT = 2
    GROWING_BAND = 3
    COMPLEX_PAIR = 4
    GROWING_RESOURCES = 5
    UNRESOLVED = 6
    FAILED = 7


VERDICTS = np.array(["no bump", "stable", "unstable", "unstable", "undecided", "undecided", "undecided", "failed"])


@dataclass(frozen=True)
class Stability:
    findings: Indices
    # For expansions, contractions and shifts: the bumps with a consistent positive root, and those roots.
    roots: list[tuple[Indices, Floats]]

    @property
    def growth_rates(self) -> Floats:
        """The largest root: 0 for a stable bump, and NaN where the roots do not give the rate."""
        rates = np.where(self.findings == Finding.DECAYS, 0.0, np.nan)
        for members, roots in self.roots:
            np.fmax.at(rates, members, roots)
        return rates


def judge(batch: Batch) -> Stability:
    """A real root with consistent signs means unstable. Stable needs every counted root to be real and inconsistent."""
    local = LocalPoles.of(batch)
    low, high = search_range(batch, local.farthest)
    found = real_roots(batch, low, high, range(SHIFT + 1))
    roots = _consistent(batch, found)
    # A consistent real root settles the verdict, whatever else there is.
    findings = np.full(len(batch), Finding.REAL_ROOT, np.int8)
    open_ = np.setdiff1d(np.arange(len(batch)), np.concatenate([members for members, _ in roots]))
    if len(open_) == 0:
        return Stability(findings, roots)
    batch, low, high = batch.take(open_), low[open_], high[open_]
    counts = count_roots(batch, local.take(open_), low, high)
    # Complex roots come in pairs, so an odd factor's only root is real. It never has the signs of its case.
    real = np.minimum(counts.zeros, 1).clip(0)
    real[: SHIFT + 1] = [np.bincount(members, minlength=len(findings))[open_] for members, _ in found]
    grows = np.zeros(len(open_), bool)
    # Where more roots were counted than found, look again before taking the others for complex.
    again = np.flatnonzero((counts.zeros != real).any(axis=0) | (counts.poles != 0))
    if len(again):
        found = real_roots(batch.take(again), low[again], high[again], range(FACTORS), _DENSER)
        real[:, again] = [np.bincount(members, minlength=len(again)) for members, _ in found]
        for row, (members, rates) in enumerate(_consistent(batch.take(again), found)):
            grows[again[members]] = True
            roots[row] = np.append(roots[row][0], open_[again[members]]), np.append(roots[row][1], rates)
    findings[open_] = _decision(grows, real, counts, np.abs(factors(batch, 0 * low)[: SHIFT + 1]).min(axis=0))
    return Stability(findings, roots)


def _consistent(batch: Batch, found: list[tuple[Indices, Floats]]) -> list[tuple[Indices, Floats]]:
    """The real roots whose eigenvectors have the signs that their case assumed."""
    members, shifts = found[SHIFT]
    keep = moves_as_shift(batch.take(members), shifts)
    return [*found[:SHIFT], (members[keep], shifts[keep])]


def _decision(grows: Mask, real: Floats, counts: Counts, at_zero: Floats) -> Indices:
    """The first condition that holds. `real` is the number of positive roots of each factor, consistent or not."""
    unexplained = counts.zeros - real
    conditions = [
        # unstable: some case has a real root λ > 0 with consistent signs.
        (grows, Finding.REAL_ROOT),
        # unstable: on the line, waves grow in the resting tissue.
        (np.isinf(counts.poles), Finding.GROWING_BAND),
        # undecided: the contour holds a pole, so the bump is not stable and the roots cannot be counted.
        (counts.poles > 0, Finding.GROWING_RESOURCES),
        # undecided: a count is in doubt, or disagrees with the real roots, or a second root lies at 0.
        ((counts.poles != 0) | ~((unexplained >= 0) & (unexplained % 2 == 0)).all(axis=0), Finding.UNRESOLVED),
        (~(at_zero >= _NEUTRAL), Finding.UNRESOLVED),
        # undecided: some case has a complex pair with positive real part.
        ((unexplained > 0).any(axis=0), Finding.COMPLEX_PAIR),
        # stable: no pole, and every root that was counted is real and has the wrong signs.
        ((counts.poles == 0) & (unexplained == 0).all(axis=0), Finding.DECAYS),
    ]
    return np.select([holds for holds, _ in conditions], [finding for _, finding in conditions], Finding.UNRESOLVED)
