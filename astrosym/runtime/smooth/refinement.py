"""Longer and finer grids, until a bump or a wave stands still."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .fitting import lengthened, roughness
from .medium import GridState, SmoothMedium
from .newton import solve_steady_state
from .shape import distance, is_flat, is_single

ACCURACY = 3e-8
# A solution whose last refinement moved it by more than this has not converged.
CONVERGED = 2e-3
# The share of a field or a density in the grid's shortest waves. A jump has 0.14.
_UNRESOLVED = 0.01
_MOST_CELLS, _MOST_WITH_CORNERS, _LENGTHENINGS = 49152, 8192, 5


class Solution(NamedTuple):
    medium: SmoothMedium
    state: GridState
    # The same on coarser cells and, on the line, in a longer window. Corners converge erratically, and get two.
    rougher: list[GridState]
    # The largest relative difference from those.
    error: float

    def error_of(self, measure: Callable[[GridState], float]) -> float:
        value = measure(self.state)
        return max(abs(value - measure(each)) for each in self.rougher) + 1e-12 * abs(value)


def _long_enough(medium: SmoothMedium, state: GridState, accuracy: float) -> GridState | None:
    """The last window that could be compared with a longer one."""
    compared = None
    for _ in range(_LENGTHENINGS):
        if (longer := solve_steady_state(medium, state.on(lengthened(state.grid)), accuracy / 100)) is None:
            break
        if is_flat(medium, longer):
            return None
        compared = state
        if distance(medium, state, longer) <= accuracy / 2 or 8 * state.grid.cells > _MOST_CELLS:
            break
        state = longer
    return compared


def against_coarser_cells(medium: SmoothMedium, state: GridState, accuracy: float) -> Solution | None:
    """A solution on the ring as it is, if half its cells give the same. That costs far less than twice its cells."""
    if not medium.is_ring or medium.formulas.has_corners or state.grid.cells < 64:
        return None
    coarse = solve_steady_state(medium, state.on(state.grid.with_cells(state.grid.cells // 2)), accuracy / 10)
    if coarse is None or not (error := distance(medium, state, coarse)) <= accuracy:
        return None
    is_sound = roughness(medium, coarse) <= _UNRESOLVED and is_single(medium, state)
    return Solution(medium, state, [coarse], error) if is_sound else None


def refine_solution(medium: SmoothMedium, guess: GridState, accuracy: float = ACCURACY) -> Solution | None:
    """None if it does not survive."""
    state = solve_steady_state(medium, guess, accuracy / 100)
    if state is not None and not medium.is_ring:
        state = _long_enough(medium, state, accuracy)
    if state is None:
        return None
    chain, count = [state], 1 + medium.formulas.has_corners
    most = _MOST_WITH_CORNERS * accuracy ** (-0.25) * ACCURACY**0.25 if count > 1 else _MOST_CELLS
    while len(chain) <= count or (
        2 * state.grid.cells <= most
        and (
            max(distance(medium, state, each) for each in chain[-1 - count : -1]) > accuracy
            or roughness(medium, chain[-2]) > _UNRESOLVED
        )
    ):
        state = solve_steady_state(medium, state.on(state.grid.with_cells(2 * state.grid.cells)), accuracy / 100)
        if state is None or is_flat(medium, state):
            return None
        chain.append(state)
    rougher = chain[-1 - count : -1]
    if not medium.is_ring:
        if (longer := solve_steady_state(medium, rougher[-1].on(lengthened(rougher[-1].grid)), accuracy / 100)) is None:
            return None
        rougher[-1] = longer
    error = float(np.max([distance(medium, state, each) for each in rougher]))
    # Two grids may agree because a steep rate falls between the cells of both.
    error = max(error, rough if (rough := roughness(medium, state)) > _UNRESOLVED else 0)
    return Solution(medium, state, rougher, error) if is_single(medium, state) else None
