"""Corners at which a rate's slope has no bound, as that of sqrt(max(u, 0)) has none.

Every grid misses some of that slope's weight, and all miss it alike, so refinement does not show the error.
"""

import numpy as np

from astrosym.analysis.smooth.krylov import own_rates
from astrosym.runtime.arrays import Floats, Real, stack_rows
from astrosym.runtime.flat.contract import exact_gate
from astrosym.runtime.smooth.bump_search import drift_index
from astrosym.runtime.smooth.linearisation import jacobian_at
from astrosym.runtime.smooth.refinement import Solution

# A slope at a corner that is this many times those a few cells to either side has no bound.
_SPIKE, _AWAY = 1.15, 5


def _lost_share(solution: Solution) -> float:
    """The most that a field or a density changes over one cell at a cusp, as a share of its range."""
    medium, state, corners = solution.medium, solution.state, set[int]()

    def noting(argument: Real, value: Real) -> Floats:
        corners.update(np.flatnonzero(np.diff(np.atleast_1d(argument) > 0)).tolist())
        return exact_gate(argument, value)

    x, found = medium.place(state.grid.positions), medium.residual(state)
    slopes = medium.formulas.slopes(medium.parameters, medium.pull, x, state.values, found.sums, noting)
    sizes, curves = np.abs(stack_rows(slopes, len(x))), np.concatenate([state.values, found.densities])
    steps = np.abs(np.diff(curves)) / (np.ptp(curves, axis=1) + 1e-6 * np.abs(curves).max(axis=1) + 1e-300)[:, None]
    share = 0.0
    for k in corners:
        away = sizes.take([k - _AWAY, k + 1 + _AWAY], axis=1, mode="clip").max(axis=1)
        if (sizes[:, k : k + 2].max(axis=1) > _SPIKE * away).any():
            share = max(share, float(steps[:, max(k - 1, 0) : k + 2].max()))
    return share


def cusp_errors(solution: Solution) -> tuple[float, float]:
    """What they add to the error of an eigenvalue, and to that of the drift index."""
    medium, state = solution.medium, solution.state
    if not medium.formulas.has_corners or not (share := _lost_share(solution)):
        return 0.0, 0.0
    jacobian = jacobian_at(medium, state)
    error = share * float(jacobian.rates[state.marker.driven])
    return error, error / float(own_rates(jacobian).min())


def drift_index_error(bump: Solution) -> float:
    return bump.error_of(lambda state: drift_index(bump.medium, state)) + cusp_errors(bump)[1]
