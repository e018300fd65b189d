"""The best bump or wave of a smooth model at each of many sets of parameters."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ..neighbours import MapFiller, Move, grid_places
from .fitting import fitted_grid
from .medium import GridState, SmoothMedium
from .newton import relax_to_equilibrium, solve_on_fitted_grid
from .shape import distance, is_flat, is_single, rough_half_width, scales_of

# No point lies more steps of the grid than this from a search; in a large map, the second once it has a solution.
_NEAR, _FAR, _LARGE = 4, 10, 100
# Neighbours that differ by less are one solution.
_ALIKE = 0.2

Found = tuple[SmoothMedium, GridState]
# The best solution at a point.
Search = Callable[[SmoothMedium], Found | None]


def carried_to(medium: SmoothMedium, source: Found, halvings: int = 2) -> Found | None:
    """The solution that continues `source`, in shorter steps if need be."""
    old, state = source
    medium = replace(medium, unit=old.unit, centre=old.centre)
    found = solve_on_fitted_grid(medium, state)
    if found and _is_like(medium, found, state):
        return medium, found
    if halvings and medium.formulas is old.formulas:
        middle = replace(medium, parameters=tuple((np.array(old.parameters) + medium.parameters) / 2))
        halfway = carried_to(middle, source, halvings - 1)
        return halfway and carried_to(medium, halfway, halvings - 1)
    return None


def _is_like(medium: SmoothMedium, state: GridState, source: GridState) -> bool:
    ratio = float(np.ptp(state.profile) / np.ptp(source.profile))
    keeps_moving = state.grid.is_half or len(state.grid.infinite) == 2 or state.speed > 0.2 * source.speed
    return 0.6 < ratio < 1.7 and keeps_moving and not is_flat(medium, state) and is_single(medium, state)


def _reached(medium: SmoothMedium, source: Found, previous: Found | None) -> Found | None:
    """By Newton's method; failing that by pseudo-transient continuation, and last in two steps."""
    old, state = source
    guess = state
    if previous and (before := previous[1]).grid == state.grid and before.marker == state.marker:
        change = state.values - before.values
        if (np.abs(change).max(axis=1) < 0.2 * scales_of(old, state)).all():
            guess = state._replace(values=state.values + change)
    found = carried_to(medium, (old, guess.on(fitted_grid(old, state))), 0)
    if found is None and state.grid.is_half:
        medium = replace(medium, unit=old.unit, centre=old.centre)
        other = relax_to_equilibrium(
            medium, state, lambda each: rough_half_width(each) > 4 * rough_half_width(state), 40
        )
        if other and not is_flat(medium, other) and is_single(medium, other):
            return medium, other
    return found or carried_to(medium, source, 1)


class _BestSolutions:
    """Each point keeps one solution: of two, the one that `beats` the other."""

    def __init__(self, media: Sequence[SmoothMedium], search: Search, beats: Callable[[Found, Found], bool]) -> None:
        self.media, self.best_in, self.beats = media, cache(search), beats
        self.solutions: list[list[Found]] = [[] for _ in media]

    def search(self, point: int) -> list[Found]:
        return list(filter(None, [self.best_in(self.media[point])]))

    def carry(self, moves: Sequence[Move[Found]]) -> list[Found | None]:
        """Where the equations are others, as at a diffusion of 0, a search takes the place of the continuation."""
        found = []
        for move in moves:
            medium = self.media[move.target]
            is_alike = move.solution[0].formulas is medium.formulas
            found.append(_reached(medium, move.solution, move.previous) if is_alike else self.best_in(medium))
        return found

    def _adds_nothing(self, solution: Found, others: Sequence[Found], likeness: float) -> bool:
        return any(distance(*solution, other[1]) <= likeness or not self.beats(solution, other) for other in others)

    def has_twin(self, solution: Found, point: int, others: Sequence[Found]) -> bool:
        return self._adds_nothing(solution, others, _ALIKE)

    def enter(self, solution: Found, point: int) -> bool:
        if self._adds_nothing(solution, self.solutions[point], 1e-2):
            return False
        self.solutions[point] = [solution]
        return True


def best_at_each(
    media: Sequence[SmoothMedium | None], search: Search, beats: Callable[[Found, Found], bool]
) -> list[Found | None]:
    """None where there is no medium, or no solution was found."""
    results: list[Found | None] = [None] * len(media)
    if usable := {point: medium for point, medium in enumerate(media) if medium}:
        problem = _BestSolutions(list(usable.values()), search, beats)
        filler = MapFiller(problem, grid_places(list(np.transpose([m.parameters for m in problem.media])), len(usable)))
        for reach in (_FAR if len(usable) > _LARGE else _NEAR, _NEAR):
            filler.search(np.array([not own for own in problem.solutions]), reach=reach)
        for point, own in zip(usable, problem.solutions, strict=True):
            results[point] = own[0] if own else None
    return results
