"""The argument principle: the roots of each factor of E, and its poles, in the right half-plane."""

from dataclasses import dataclass

import numpy as np

from astrosym.analysis.steps.contour import ARC, Contour, quarter_circuit
from astrosym.analysis.steps.delays import Ripples
from astrosym.analysis.steps.edges.margin import layer_scales, swing_risks
from astrosym.analysis.steps.factors import Factors
from astrosym.analysis.steps.poles import LocalPoles, PoolModes
from astrosym.runtime.arrays import Floats, Mask, Numbers

# Past these a path has not been resolved, and its counts are NaN.
_SHORTEST, _HALVINGS, _MOST_NODES = 1e-13, 90, 20_000
# With more nodes than this in all, a batch is counted half by half, to bound the memory.
_NODES_AT_ONCE = 250_000


@dataclass(frozen=True)
class Counts:
    """For each bump. NaN where the count is in doubt."""

    # Zeros less poles. Axes: factor, bump.
    zeros: Floats
    # Growing modes of the resources; inf for a band of them on the line.
    poles: Floats
    # With sign cases: the risk that the edges swing ever wider. Else 0.
    risks: Floats


def _values(factors: Factors, lam: Numbers) -> Numbers:
    """The factors and, with a pool, its uptakes and its two modes. Axes: function, bump and, if `lam` has one, node."""
    formulas = factors.batch.formulas
    rows, entries = factors.batch.at(formulas.on_contour, lam), 4 * formulas.populations**2
    return np.array([row.T for row in (*factors.combined(rows[:entries], lam), *rows[entries:])])


def _skips_ripples(contour: Contour, ripples: Ripples) -> Mask:
    """The segments within the radius along which a factor exp(-λτ) may turn by more than a radian."""
    longest, radius = ripples.take(contour.member[1:])
    return (contour.lengths * longest > 1) & (np.abs(contour.nodes[1:]) < radius)


def count_roots(factors: Factors, local: LocalPoles, low: Floats, high: Floats) -> Counts:
    """Each path is cut where it passes a pole too closely, or where a factor may circle 0, until neither is so."""
    batch, rows = factors.batch, len(factors.cases)
    uptakes, modes = slice(rows, -2), slice(-2, None)
    count, pool = len(batch), PoolModes(batch) if batch.formulas.pool else None
    counts = Counts(np.full((rows, count), np.nan), np.full(count, np.nan), np.zeros(count))
    slowest, cancellation = (None, 1.0) if factors.is_linear else layer_scales(batch)
    nodes = quarter_circuit(low, high, factors.density)
    values = _values(factors, nodes)
    # Beyond the arc no pole lies near the right half-plane, so factors that are near their limits there stay so.
    enclosed = (np.abs(values[:rows, :, :ARC] / factors.at_infinity(nodes[:ARC].T) - 1) < 0.75).all(axis=(0, 2))
    contour = Contour(np.repeat(np.arange(count), len(nodes)), nodes.T.ravel())
    values = values.reshape(len(values), -1)
    open_ = enclosed & np.isfinite(high) & (factors.ripples.radius * factors.ripples.longest < _MOST_NODES)
    for _ in range(_HALVINGS):
        coarse = local.too_near(contour) | _skips_ripples(contour, factors.ripples)
        if pool:
            band = pool.has_band(contour, values[uptakes], count) & open_
            counts.poles[band], open_ = np.inf, open_ & ~band
            coarse |= pool.too_near(contour, values[uptakes], values[modes])
        coarse = (coarse | contour.may_circle_zero(values[:rows])) & contour.joined
        done = open_ & (contour.total(coarse, count) == 0)
        if done.any():
            counts.zeros[:, done] = contour.half_turns(values[:rows], count)[:, done]
            counts.poles[done] = pool.growing(contour, values[uptakes], values[modes], count)[done] if pool else 0
            if slowest is not None:
                own = done[contour.member]
                paths = Contour(contour.member[own], contour.nodes[own])
                counts.risks[done] = (cancellation * swing_risks(factors, paths, values[:rows, own], slowest))[done]
        open_ &= ~done
        if not open_.any():
            break
        hopeless = ~np.isfinite(values[:, 1:]).all(axis=0) | (contour.lengths < _SHORTEST * np.abs(contour.nodes[1:]))
        open_ &= (contour.total(coarse & hopeless, count) == 0) & (contour.total(np.True_, count) < _MOST_NODES)
        if not open_.any():
            break
        if np.count_nonzero(open_[contour.member]) > _NODES_AT_ONCE:
            for half in np.array_split(np.flatnonzero(open_), 2):
                part = count_roots(factors.take(half), local.take(half), low[half], high[half])
                counts.zeros[:, half], counts.poles[half], counts.risks[half] = part.zeros, part.poles, part.risks
            break
        contour, values = _halved(factors, contour, values, coarse, open_)
    return Counts(_whole(counts.zeros), _whole(counts.poles), counts.risks)


def _halved(factors: Factors, contour: Contour, values: Numbers, coarse: Mask, open_: Mask) -> tuple[Contour, Numbers]:
    """The paths that are still open, with a node in the middle of each coarse segment."""
    kept = open_[contour.member]
    member, nodes, k = contour.member[kept], contour.nodes[kept], np.flatnonzero(np.append(coarse, False)[kept])
    middles = (nodes[k] + nodes[k + 1]) / 2
    values = np.insert(values[:, kept], k + 1, _values(factors.take(member[k]), middles), axis=1)
    return Contour(np.insert(member, k + 1, member[k]), np.insert(nodes, k + 1, middles)), values


def _whole(turns: Floats) -> Floats:
    """A function that is not real at the path's ends has not been counted."""
    return np.where(np.abs(turns - np.round(turns)) > 1e-3, np.nan, np.round(turns))
