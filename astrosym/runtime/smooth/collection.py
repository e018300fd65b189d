"""The distinct solutions that a search has met."""

import numpy as np

from .flat import tissue_of
from .medium import GridState, SmoothMedium
from .newton import solve_on_fitted_grid, solve_steady_state
from .refinement import Solution, refine_solution
from .shape import distance, is_flat, is_single, sidelobe

# How far the end of a rough run may be from the solution that it has settled on.
_ROUGHLY = 0.03


class Collection:
    def __init__(self) -> None:
        # Each solution's medium, its state on a searching grid, and that on one twice as fine.
        self.found: list[tuple[SmoothMedium, GridState, GridState]] = []
        # Whether a candidate did not survive a finer grid, and whether one had several peaks.
        self.has_lost = self.has_patterns = False
        # In words: what a run in time settled on, that is none of those found.
        self.unnamed: set[str] = set()

    def add(self, medium: SmoothMedium, guess: GridState | None) -> int | None:
        """Its position among those found, or None if it is no solution of the kind that is sought."""
        if guess is None or is_flat(medium, guess):
            return None
        if not is_single(medium, guess):
            self.has_patterns = True
            return None
        state = solve_on_fitted_grid(medium, guess)
        finer = state and solve_steady_state(medium, state.on(state.grid.with_cells(2 * state.grid.cells)))
        if state is None or finer is None:
            self.has_lost = True
            return None
        x, sums = medium.place(state.grid.positions), medium.residual(state).sums
        if (
            is_flat(medium, finer)
            or not is_single(medium, finer)
            or not tissue_of(medium, x).is_sound(state.values, sums).all()
        ):
            return None
        likeness = min(0.05, 1e-5 + 2 * distance(medium, state, finer) + 2e-3 * medium.formulas.has_corners)
        if (index := self._position(medium, finer, likeness)) is not None:
            return index
        self.found.append((medium, state, finer))
        return len(self.found) - 1

    def _position(self, medium: SmoothMedium, state: GridState, likeness: float) -> int | None:
        for index, (other, _, known) in enumerate(self.found):
            if (other.centre, known.grid.kind) != (medium.centre, state.grid.kind):
                continue
            # One field's peak may lie where another's trough does, half a ring away.
            may_turn = known.marker != state.marker and known.grid.is_half and medium.is_ring and medium.is_uniform
            twins = [known, known._replace(values=known.values[:, ::-1])][: 1 + may_turn]
            if any(_distance(medium, state, twin) < likeness for twin in twins):
                return index
        return None

    def holds_one_like(self, medium: SmoothMedium, rough: GridState) -> bool:
        return self._position(medium, rough, _ROUGHLY) is not None

    def drop_compounds(self) -> None:
        """A bump with a small one beside it solves the equations too. It is known by its twin, which lacks that one."""

        def has_twin(medium: SmoothMedium, state: GridState) -> bool:
            plainer = (
                known
                for other, _, known in self.found
                if other.centre == medium.centre and known.marker == state.marker
            )
            return any(
                distance(medium, state, each) < _ROUGHLY and sidelobe(each) < sidelobe(state) - 0.03 for each in plainer
            )

        self.found = [each for each in self.found if not has_twin(each[0], each[2])]

    def solutions(self, accuracy: float) -> list[Solution]:
        kept: list[Solution] = []
        for medium, state, _ in self.found:
            solution = refine_solution(medium, state, accuracy)
            self.has_lost |= solution is None
            if solution and not any(_are_one(solution, other) for other in kept):
                kept.append(solution)
        return kept


def _distance(medium: SmoothMedium, first: GridState, second: GridState) -> float:
    """By the markers of both."""
    return max(distance(medium, first, second), distance(medium, second, first) if first.marker != second.marker else 0)


def _are_one(first: Solution, second: Solution) -> bool:
    if (first.medium.centre, first.state.grid.kind) != (second.medium.centre, second.state.grid.kind):
        return False
    return _distance(first.medium, first.state, second.state) <= np.clip(3 * (first.error + second.error), 1e-6, 0.05)
