"""A bump or a wave at each of many sets of parameters: a full search at some, and continuation from those."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Indices, Mask
from .fitting import fitted_grid
from .medium import GridState, SmoothMedium
from .newton import relax_to_equilibrium, solve_on_fitted_grid
from .shape import distance, is_flat, is_single, rough_half_width

# No point lies more steps of the grid than this from a search; in a large map, the second once it has a solution.
_NEAR, _FAR, _LARGE = 4, 10, 100
# Neighbours that differ by less are one solution.
_ALIKE = 0.2

Found = tuple[SmoothMedium, GridState]
# The best solution at a point.
Search = Callable[[SmoothMedium], Found | None]


def _ranks(media: Sequence[SmoothMedium | None]) -> Indices:
    known = next(medium.parameters for medium in media if medium)
    table = np.array([medium.parameters if medium else known for medium in media]).reshape(len(media), -1)
    return np.array([np.unique(column, return_inverse=True)[1] for column in table.T]).T.reshape(len(media), -1)


def _anchors(gaps_from: Callable[[int], Indices], wanted: Mask, reach: int, searched: set[int]) -> Iterator[int]:
    """Each is the point farthest from those before it."""
    gaps = np.min([np.where(wanted, 1e9, 0.0), *map(gaps_from, searched)], axis=0)
    while gaps.max() > reach:
        yield (point := int(gaps.argmax()))
        gaps = np.minimum(gaps, gaps_from(point))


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


def _reached(medium: SmoothMedium, source: Found) -> Found | None:
    old, state = source
    found = carried_to(medium, (old, state.on(fitted_grid(old, state))), 0)
    if found is None and state.grid.is_half:
        medium = replace(medium, unit=old.unit, centre=old.centre)
        other = relax_to_equilibrium(
            medium, state, lambda each: rough_half_width(each) > 4 * rough_half_width(state), 40
        )
        if other and not is_flat(medium, other) and is_single(medium, other):
            return medium, other
    return found or carried_to(medium, source, 1)


def spread(
    media: Sequence[SmoothMedium | None], search: Search, beats: Callable[[Found, Found], bool]
) -> list[Found | None]:
    """Where two solutions reach a point, it keeps the one that `beats` the other."""
    results: list[Found | None] = [None] * len(media)
    if not any(media):
        return results
    ranks, usable = _ranks(media), np.array([medium is not None for medium in media])
    queue, failures, searched = deque[int](), np.zeros(len(media), int), set[int]()

    def gaps_from(point: int) -> Indices:
        return np.abs(ranks - ranks[point]).max(axis=1, initial=0)

    def offer(point: int, found: Found | None) -> None:
        known = results[point]
        failures[point] += found is None
        if found and (known is None or (beats(found, known) and distance(*found, known[1]) > 1e-2)):
            results[point] = found
            queue.append(point)

    def look(point: int) -> None:
        if (medium := media[point]) and point not in searched:
            searched.add(point)
            offer(point, search(medium))

    def pass_on(point: int) -> None:
        source, steps = results[point], np.abs(ranks - ranks[point]).sum(axis=1)
        for other in np.flatnonzero((steps <= max(1, steps[steps > 0].min(initial=len(media)))) & usable).tolist():
            medium, known = media[other], results[other]
            if not (source and medium) or other == point or failures[other] >= 2:
                continue
            if source[0].formulas is not medium.formulas:
                look(other)
            elif known is None or (beats(source, known) and distance(*source, known[1]) > _ALIKE):
                offer(other, _reached(medium, source))

    for reach in (_FAR if len(media) > _LARGE else _NEAR, _NEAR):
        for point in _anchors(gaps_from, usable & np.array([each is None for each in results]), reach, searched):
            look(point)
        while queue:
            pass_on(queue.popleft())
    return results
