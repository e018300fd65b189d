"""The half-widths of several active populations: Newton's method from each cell of a grid that may hold a root.

This is not exhaustive. Two roots that lie within a cell or so of each other may be found as one.
"""

from collections.abc import Callable, Sequence

import numpy as np

from . import solver_constants as table
from .arrays import Floats, Indices, Mask, Real, stacked
from .linear_algebra import solve_vectors
from .newton import NewtonSettings, newton_batch

# Of some members, and the active populations' half-widths: their gaps.
Gaps = Callable[[Indices, Sequence[Floats]], Sequence[Real]]


def joint_roots(gaps: Gaps, members: Indices, axis: Floats, count: int) -> tuple[Indices, Floats]:
    """`axis` has the grid's points down its first axis, and the members along its second."""
    grid = [axis.reshape(*[1] * k, len(axis), *[1] * (count - 1 - k), -1) for k in range(count)]
    shape = (*[len(axis)] * count, len(members))
    hopeful = np.logical_and.reduce([_near_zero(np.broadcast_to(gap, shape), count) for gap in gaps(members, grid)])
    *cells, which = np.nonzero(hopeful)
    axis = np.broadcast_to(axis, (len(axis), len(members)))
    starts = np.stack([(axis[cell, which] + axis[cell + 1, which]) / 2 for cell in cells], axis=-1)
    roots = _roots_near(gaps, members[which], starts)
    found = ((roots > 0) & (roots <= axis[-1, which, None])).all(axis=1)
    return _distinct(members[which][found], roots[found])


def _near_zero(values: Floats, count: int) -> Mask:
    """The cells whose corners' range, widened a little, holds 0."""
    low = high = values
    for axis in range(count):
        first, second = ((slice(None),) * axis + (part,) for part in (slice(1, None), slice(None, -1)))
        low, high = np.fmin(low[first], low[second]), np.fmax(high[first], high[second])
    return np.abs(low + high) < (1 + 2 * table.CELL_MARGIN) * (high - low)


def _roots_near(gaps: Gaps, members: Indices, starts: Floats) -> Floats:
    """NaN where there is none. The steps are measured relative to each half-width, so damping keeps those positive."""
    count = starts.shape[1]
    probes = 1 + table.SLOPE_STEP * np.eye(count + 1, count, -1)[:, None]

    def steps_at(widths: Floats, chosen: Indices) -> tuple[Floats, Floats]:
        tried = widths * probes
        values = stacked(gaps(members[chosen], list(np.moveaxis(tried, -1, 0))), tried.shape[:-1])
        relative = -solve_vectors(np.moveaxis(values[1:] - values[0], 0, -1) / table.SLOPE_STEP, values[0])
        return widths * relative, np.abs(relative).max(axis=1)

    settings = NewtonSettings(table.JOINT_TOLERANCE, table.JOINT_ATTEMPTS, table.LONGEST_MOVE)
    roots, converged = newton_batch(steps_at, starts, settings)
    return np.where(converged[:, None], roots, np.nan)


def _distinct(members: Indices, roots: Floats) -> tuple[Indices, Floats]:
    # Unequal weights keep apart the mirror images of two like populations.
    order = np.lexsort((roots @ np.sqrt(2 + np.arange(roots.shape[1])), members))
    members, roots = members[order], roots[order]
    is_new = np.ones(len(members), bool)
    is_new[1:] = (members[1:] != members[:-1]) | (np.abs(roots[1:] / roots[:-1] - 1) > table.SAME_ROOT).any(axis=1)
    return members[is_new], roots[is_new]
