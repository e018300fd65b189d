"""What delays change in the search for the roots of E: how far out they may lie, and how fast E ripples."""

from typing import NamedTuple

import numpy as np

from astrosym.analysis.steps.batch import Batch
from astrosym.runtime.arrays import Complexes, Floats, Members, stacked
from astrosym.runtime.delayed_roots import majorant, root_radius, roots_under_delays
from astrosym.runtime.edge_matrices import square

# The layers and the pool's feedback are not in the bound on the roots, and get this much room.
_ROOM = 2.0
# On the line, the pool's feedback is felt over this many of the longest lengths.
_FELT = 8.0


class Ripples(NamedTuple):
    """For each bump. Both are 0 without delays."""

    # The longest delay in E. NaN if one is negative.
    longest: Floats
    # Beyond this |λ|, the delayed terms are too small to make a root in the right half-plane.
    radius: Floats

    def take(self, members: Members) -> "Ripples":
        return Ripples(self.longest[members], self.radius[members])


def _activity(batch: Batch) -> tuple[Floats, Floats, Floats]:
    """By bump: M, the local delays, and the part of M that is so late."""
    formulas, parameters, shape = batch.formulas, batch.state.parameters, (len(batch),)
    linear = np.nan_to_num(square(formulas.pole_blocks(batch.state)[0], shape)).real
    assert formulas.delays
    times = stacked(formulas.delays.local_delays(parameters), shape)
    return (
        linear,
        times,
        stacked(formulas.delays.late_activity(parameters), shape).reshape(*times.shape, *linear.shape[1:]),
    )


def late_activity_rates(batch: Batch) -> Complexes | None:
    """The rightmost roots of det(λ - M(λ)), or None if M has no delay. Axes: root, bump."""
    if batch.formulas.delays is None:
        return None
    linear, times, late = _activity(batch)
    return roots_under_delays(linear, late, times, 2 * linear.shape[1] + 2).T if late.any() else None


def ripples_of(batch: Batch) -> Ripples:
    """The radius is that of the edges' activities, with every factor exp(-λτ) and every weight at its greatest size."""
    formulas, state, size = batch.formulas, batch.state, len(batch)
    if formulas.delays is None or formulas.loop_gains is None:
        return Ripples(np.zeros(size), np.zeros(size))
    linear, times, late = _activity(batch)
    count, sums, populations = linear.shape[1], formulas.waves.sums, formulas.populations
    entries = np.abs(stacked(formulas.waves.activity(state.parameters), (size,)))[:, count**2 :]
    coupling = entries[:, : count * sums].reshape(size, count, sums)
    readouts = entries[:, count * (sums + 1) :][:, : populations * count].reshape(size, populations, count)
    gains = np.nan_to_num(stacked(formulas.loop_gains(state), (size,))).reshape(size, sums, populations, populations)
    own, leaks = majorant(linear - late.sum(axis=1), np.abs(late).sum(axis=1))
    sizes = _ROOM * np.einsum("bim,bmkj,bjn->bkijn", coupling, gains, readouts)
    sizes += np.einsum("kj,bin->bkijn", np.eye(populations), own)
    radius = root_radius(sizes.reshape(size, *[populations * count] * 2), np.tile(leaks, populations))
    if formulas.waves.ranges(state.parameters):
        radius = np.maximum(radius, _ROOM * _tissue_rate(batch))

    end, _, length = stacked(formulas.waves.extent(state.parameters)[:3], (size,)).T
    widest = np.where(stacked(state.gains, (size,)) > 0, stacked(state.half_widths, (size,)), 0).max(axis=1)
    reach = np.minimum(end, 2 * widest + _FELT * length * (formulas.pool is not None))
    x = reach * np.linspace(0, 1, 33)[:, None]
    delays = np.hstack(
        [stacked(formulas.delays.sum_delays(state.parameters, x), x.shape).swapaxes(0, 1).reshape(size, -1), times]
    )
    # A term of a determinant may hold a delay for each row.
    longest = populations * (delays.max(axis=1) + times.sum(axis=1))
    longest = np.where((delays >= 0).all(axis=1), longest, np.nan)
    return Ripples(longest, np.where(longest == 0, 0, radius))


def _tissue_rate(batch: Batch) -> Floats:
    """A bound on the rates of the local fields and the pool, at any rest."""
    formulas, state, shape = batch.formulas, batch.state, (len(batch),)
    count, rate = len(formulas.waves.ranges(state.parameters)) // 2, np.zeros(shape)
    assert formulas.delays
    for pattern, rests in zip(formulas.patterns, state.rests, strict=True):
        firings = tuple(np.array(pattern >> k & 1, float) for k in range(formulas.populations))
        steady, late = (
            stacked(each(state.parameters, rests[:count], firings), shape).reshape(
                *shape, -1, count + formulas.waves.sums, count
            )[:, :, :count]
            for each in (formulas.plain_slopes, formulas.delays.late_slopes)
        )
        rate = np.maximum(rate, root_radius(*majorant(steady[:, 0] - late.sum(axis=1), np.abs(late).sum(axis=1))))
    return rate
