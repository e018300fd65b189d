"""A cheap test that clears a bump of growing oscillations. It is a margin that was measured, not a bound.

An edge that swings acts between an advancing and a receding one, so at the frequency ω its even and its odd factor lie
near the mean f of those of the sign cases, off by about their spread s. That offset vanishes as ω² where the slowest
local field, of the rate r, has time to relax between two turns. A swing can only grow if the offset reaches 0:

    risk = max over ω of  κ s(iω)/|f(iω)| × ω²/(ω² + r²)

κ >= 1 makes up for fields whose effects cancel in the sign cases. They need not cancel in a swing.
"""

import numpy as np

from astrosym.analysis.steps.batch import Batch
from astrosym.analysis.steps.contour import Contour
from astrosym.analysis.steps.factors import Factors
from astrosym.runtime.arrays import Floats, Numbers, stacked
from astrosym.runtime.linear_algebra import solve_vectors

# A bump is cleared below this risk. docs/benchmarks.md has the least risk of any that was found to grow.
CLEARED = 0.8


def _local_jacobians(batch: Batch) -> tuple[Floats, Floats]:
    """The local fields' rests, and the slopes by them of the rates and the densities. Axes: pattern, bump, ..."""
    formulas, state, shape = batch.formulas, batch.state, (len(batch),)
    count = len(formulas.waves.ranges(state.parameters)) // 2
    local, rests, slopes = count - (formulas.pool is not None), [], []
    for pattern in range(1 << formulas.populations):
        fields = state.rests[formulas.patterns.index(pattern & formulas.patterns[0])][:count]
        firings = tuple(np.array(pattern >> k & 1, float) for k in range(formulas.populations))
        table = stacked(formulas.plain_slopes(state.parameters, fields, firings), shape)
        rests.append(stacked(fields[:local], shape))
        slopes.append(table.reshape(*shape, -1, count)[..., :local])
    return np.array(rests), np.nan_to_num(slopes)


def _cancellation(rests: Floats, slopes: Floats, frequencies: Floats) -> Floats:
    """Σ|t|/|Σ t| of the parts t = C_j [(iω - J)⁻¹ Δv]_j that the fields j add to the outputs, at the worst ω."""
    local, worst = rests.shape[-1], np.ones(rests.shape[1])
    for pattern in range(1, len(rests)):
        jacobian, outputs = slopes[pattern, :, :local], slopes[pattern, :, local:]
        for frequency in frequencies:
            shifted = 1j * frequency[:, None, None] * np.eye(local) - jacobian
            parts = outputs * solve_vectors(shifted, rests[pattern] - rests[0] + 0j)[:, None]
            ratios = np.abs(parts).sum(axis=2) / np.abs(parts.sum(axis=2))
            worst = np.fmax(worst, np.fmax.reduce(ratios, axis=1))
    return worst


def layer_scales(batch: Batch) -> tuple[Floats, Floats]:
    """r and κ, for each bump."""
    rests, slopes = _local_jacobians(batch)
    local = rests.shape[-1]
    if local == 0:
        return np.full(len(batch), np.inf), np.ones(len(batch))
    if local == 1:
        return np.abs(slopes[..., 0, 0]).min(axis=0), np.ones(len(batch))
    rates = np.linalg.eigvals(slopes[:, :, :local])
    slowest, fastest = np.abs(rates.real).min(axis=(0, 2)), np.abs(rates).max(axis=(0, 2))
    return slowest, _cancellation(rests, slopes, np.array([slowest, np.sqrt(slowest * fastest), fastest]))


def _offset_share(values: Numbers, weights: Floats) -> Floats:
    """The weighted s/|f| along each segment, from where the chord of its reciprocal passes nearest to 0."""
    mean = values.mean(axis=0)
    spread = np.abs(values[0] - mean) if len(values) == 2 else np.abs(values - mean).max(axis=0)
    room = mean / (spread * weights + 1e-12 * np.abs(mean))
    start, chord = room[:-1], np.diff(room)
    along = np.clip(-(start * chord.conj()).real / (chord.real**2 + chord.imag**2 + 1e-300), 0, 1)
    return 1 / np.abs(start + along * chord)


def swing_risks(factors: Factors, contour: Contour, values: Numbers, slowest: Floats) -> Floats:
    """For each bump, without κ, from the factors' values on its contour."""
    squares = contour.nodes.imag**2
    weights = squares / (squares + slowest[contour.member] ** 2 + 1e-300)
    rows = ([row for row, case in enumerate(factors.cases) if case.kind == kind] for kind in ("even", "odd"))
    shares = np.maximum(*(_offset_share(values[each], weights) for each in rows))
    firsts, risks = np.flatnonzero(np.append(True, ~contour.joined)), np.zeros(len(factors))
    risks[contour.member[firsts]] = np.maximum.reduceat(np.where(contour.joined, shares, 0), firsts)
    return risks
