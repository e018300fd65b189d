"""The waves of kernels that are not even. Each comes from a solution of their even parts, as the odd parts grow."""

from dataclasses import replace

from .bump_search import search_bumps
from .collection import Collection
from .fitting import unfolded
from .grid import FRONT
from .medium import GridState, SmoothMedium
from .newton import solve_on_fitted_grid
from .shape import distance, is_flat
from .wave_search import search_waves

_FIRST, _SHORTEST = 0.25, 1e-3


def _carried(medium: SmoothMedium, state: GridState, side: int) -> GridState | None:
    """Natural continuation in the share of the odd parts. A step is halved while the shape changes much."""
    share, step = 0.0, _FIRST
    while share < 1 and step > _SHORTEST:
        there = replace(medium, skew=side * min(1.0, share + step))
        found = solve_on_fitted_grid(there, state)
        if found and not is_flat(there, found) and distance(there, state._replace(speed=found.speed), found) < 0.3:
            state, share, step = found, abs(there.skew), 1.5 * step
        else:
            step /= 2
    return state if share == 1 else None


def skewed_waves(medium: SmoothMedium) -> list[Collection]:
    """The pulses that move right, and the fronts that are high on their left; and then the same in a mirror."""
    even = search_bumps(replace(medium, skew=0.0))
    starts = [(own, unfolded(own, state)) for own, state, _ in even.collection.found]
    starts += [(own, state) for own, state, _ in search_waves(even).found]
    collections = [Collection(), Collection()]
    for side, collection in zip((1, -1), collections, strict=True):
        for own, start in starts:
            state = _carried(own, start, side)
            if state and (state.grid.kind == FRONT or state.speed > 1e-9 * own.extent.shortest):
                collection.add(replace(own, skew=float(side)), state)
    return collections
