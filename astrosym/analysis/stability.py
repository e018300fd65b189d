"""The verdict on a batch of bumps."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from astrosym.analysis.batch import Batch
from astrosym.analysis.poles import growing_modes
from astrosym.analysis.roots import SHIFT, factors, moves_as_shift, real_roots, search_range
from astrosym.analysis.winding import count_zeros, quarter_circuit
from astrosym.runtime.special import Array

# Samples to a decade of λ: for a single analysis, for a map, and for a map where no pole can be complex.
THOROUGH, QUICK, _REAL_POLES = 300, 12, 3
_NEUTRAL = 1e-13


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
    findings: Array
    # For expansions, contractions and shifts: the bumps with a consistent positive root, and those roots.
    roots: list[tuple[Array, Array]]

    @property
    def growth_rates(self) -> Array:
        """The largest root: 0 for a stable bump, and NaN where the roots do not give the rate."""
        rates = np.where(self.findings == Finding.DECAYS, 0.0, np.nan)
        for members, roots in self.roots:
            np.fmax.at(rates, members, roots)
        return rates


def _samples(low: Array, high: Array, per_decade: int) -> int:
    # A multiple of 8 is shared by most batches of a map.
    return 8 * int(1 + per_decade * np.nan_to_num(np.log10(high / low), nan=1, posinf=1).max() / 8)


def judge(batch: Batch, per_decade: int) -> Stability:
    module = batch.formulas.module
    conserved = hasattr(module, "critical_diffusion")
    if per_decade == QUICK and len(module.INSIDE) <= 1 + conserved:
        per_decade = _REAL_POLES
    low, high = search_range(batch)
    roots = real_roots(batch, low, high, _samples(low, high, per_decade + 1), range(SHIFT + 1))
    members, shifts = roots[SHIFT]
    consistent = moves_as_shift(batch.take(members), shifts)
    roots[SHIFT] = members[consistent], shifts[consistent]
    findings = np.full(len(batch), Finding.DECAYS, np.int8)
    for members, _ in roots:
        findings[members] = Finding.REAL_ROOT
    open_ = np.flatnonzero(findings == Finding.DECAYS)
    if len(open_):
        findings[open_] = _without_real_root(batch.take(open_), low[open_], high[open_], per_decade)
    return Stability(findings, roots)


def _without_real_root(batch: Batch, low: Array, high: Array, per_decade: int) -> Array:
    nodes = quarter_circuit(low, high, _samples(low, high, per_decade))
    zeros, poles = count_zeros(factors, batch, nodes), growing_modes(batch, nodes)
    findings = np.full(len(batch), Finding.DECAYS, np.int8)
    # One zero is real, and the scan has seen it. Of two or more, some may be complex.
    crowded = np.flatnonzero((zeros > 1).any(axis=0))
    if len(crowded):
        count = _samples(low[crowded], high[crowded], 4 * per_decade)
        found = real_roots(batch.take(crowded), low[crowded], high[crowded], count, range(len(zeros)))
        real = np.array([np.bincount(members, minlength=len(crowded)) for members, _ in found])
        findings[crowded[(zeros[:, crowded] > real).any(axis=0)]] = Finding.COMPLEX_PAIR
        members, shifts = found[SHIFT]
        findings[crowded[members[moves_as_shift(batch.take(crowded[members]), shifts)]]] = Finding.UNRESOLVED
    # The first scan found no zero of an even factor, so the two counts disagree.
    disagree = ((zeros[:SHIFT] > 0).any(axis=0) & (findings == Finding.DECAYS)) | (zeros < 0).any(axis=0)
    marginal = (np.abs(factors(batch, 0 * low)[: SHIFT + 1]) < _NEUTRAL).any(axis=0)
    findings[disagree | marginal | np.isnan(zeros).any(axis=0) | (poles != 0)] = Finding.UNRESOLVED
    findings[poles > 0] = Finding.GROWING_RESOURCES
    findings[np.isinf(poles)] = Finding.GROWING_BAND
    return findings
