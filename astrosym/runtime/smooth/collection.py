"""The distinct solutions that a search has met."""

import numpy as np

from .flat import is_sound
from .medium import Medium, State
from .newton import settled, solved
from .refinement import Solution, refined
from .shape import distance, is_flat, is_single


class Collection:
    def __init__(self) -> None:
        # Each solution's medium, its state on a searching grid, and that on one twice as fine.
        self.found: list[tuple[Medium, State, State]] = []
        # Whether a candidate did not survive a finer grid, and whether one had several peaks.
        self.has_lost = self.has_patterns = False

    def add(self, medium: Medium, guess: State | None) -> int | None:
        """Its position among those found, or None if it is no solution of the kind that is sought."""
        if guess is None or is_flat(medium, guess):
            return None
        if not is_single(guess):
            self.has_patterns = True
            return None
        state = settled(medium, guess)
        finer = state and solved(medium, state.on(state.grid.with_cells(2 * state.grid.cells)))
        if state is None or finer is None:
            self.has_lost = True
            return None
        x, sums = medium.place(state.grid.positions), medium.residual(state).sums
        if is_flat(medium, finer) or not is_single(finer) or not is_sound(medium, x, state.values, sums).all():
            return None
        likeness = min(0.05, 1e-5 + 2 * distance(medium, state, finer) + 2e-3 * medium.formulas.has_corners)
        for index, (other, _, known) in enumerate(self.found):
            if (other.centre, known.grid.kind) == (medium.centre, state.grid.kind) and distance(
                medium, finer, known
            ) < likeness:
                return index
        self.found.append((medium, state, finer))
        return len(self.found) - 1

    def solutions(self, accuracy: float) -> list[Solution]:
        kept: list[Solution] = []
        for medium, state, _ in self.found:
            solution = refined(medium, state, accuracy)
            self.has_lost |= solution is None
            if solution and not any(_are_one(solution, other) for other in kept):
                kept.append(solution)
        return kept


def _are_one(first: Solution, second: Solution) -> bool:
    if (first.medium.centre, first.state.grid.kind) != (second.medium.centre, second.state.grid.kind):
        return False
    return distance(first.medium, first.state, second.state) <= np.clip(3 * (first.error + second.error), 1e-6, 0.05)
