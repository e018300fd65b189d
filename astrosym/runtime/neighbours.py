"""Filling a map: a full search at a few points, and natural-parameter continuation from neighbour to neighbour."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Generic, Protocol, TypeVar

import numpy as np

from .arrays import Floats, Indices, Mask

Solution = TypeVar("Solution")
_NEIGHBOURS = 6
# A point is given up after this many failures for each solution that its neighbour has.
_ATTEMPTS = 2


@dataclass(frozen=True)
class Move(Generic[Solution]):
    """A solution at one point, to be continued to a neighbour."""

    solution: Solution
    point: int
    target: int
    # The solution that it came from, if the three points lie in a straight line. It allows a secant predictor.
    previous: Solution | None = None


class MapProblem(Protocol[Solution]):
    """The solutions at each of the points, which are numbered."""

    solutions: list[list[Solution]]

    def search(self, point: int) -> list[Solution]:
        """With no guess. This is dear."""

    def carry(self, moves: Sequence[Move[Solution]]) -> Sequence[Solution | None]:
        """For each move: the solution at its target."""

    def has_twin(self, solution: Solution, point: int, others: Sequence[Solution]) -> bool:
        """Whether, beside a neighbour's solutions, carrying this point's solution there would bring nothing new."""

    def enter(self, solution: Solution, point: int) -> bool:
        """Adds it to `solutions`, unless it is nothing new there. Says whether it was added."""


def grid_places(columns: Sequence[Floats], size: int) -> Indices:
    """Each point by the rank of each of its parameters, so that a grid's neighbours are 1 apart on any scale."""
    ranks = [np.unique(column, return_inverse=True)[1] for column in columns if np.size(column) > 1]
    return np.column_stack([np.zeros(size, int), *ranks])


class MapFiller(Generic[Solution]):
    def __init__(self, problem: MapProblem[Solution], places: Indices) -> None:
        self.problem, self.places, self._neighbours = problem, np.asfortranarray(places), cache(self._nearest)
        # The points that were searched; those that a neighbour's solution could not reach; and those neighbours.
        self.searched, self.unreached, self.last_reached = np.zeros((3, len(places)), bool)
        # To the nearest search: the steps along any one axis, and the straight distance.
        self._steps_to_search, self._distance_to_search = np.full((2, len(places)), np.inf)
        self._failures = np.zeros(len(places), int)

    def search(self, among: Mask, most: float = np.inf, reach: int = 0) -> bool:
        """At up to `most` of those points, farthest first, until each is within `reach` steps of a search.

        What is found is then carried as far as it goes. Returns whether anything new was found.
        """
        offers, count = list[Move[Solution]](), 0
        while count < most and (is_far := among & (self._steps_to_search > reach)).any():
            point, count = int(np.where(is_far, self._distance_to_search, 0).argmax()), count + 1
            self.searched[point], offsets = True, np.abs(self.places - self.places[point])
            self._steps_to_search = np.minimum(self._steps_to_search, offsets.max(axis=1))
            self._distance_to_search = np.minimum(self._distance_to_search, np.linalg.norm(offsets, axis=1))
            for solution in self.problem.search(point):
                offers += self._offers(solution, point) if self.problem.enter(solution, point) else []
        is_new = bool(offers)
        while offers:
            offers = self._carry(offers)
        return is_new

    def _nearest(self, point: int) -> list[int]:
        squares = ((self.places.T - self.places[point, :, None]) ** 2).sum(axis=0)
        near = np.flatnonzero(squares <= 1.44 * max(1, np.partition(squares, min(2, len(squares) - 1))[:3].max()))
        return [
            int(each) for each in near[np.argsort(squares[near], kind="stable")][: _NEIGHBOURS + 1] if each != point
        ]

    def _offers(self, solution: Solution, point: int, arrival: Move[Solution] | None = None) -> list[Move[Solution]]:
        """A move to each neighbour."""
        moves = []
        for target in self._neighbours(point):
            is_straight = arrival and (self.places[arrival.point] + self.places[target] == 2 * self.places[point]).all()
            moves.append(Move(solution, point, target, arrival.solution if arrival and is_straight else None))
        return moves

    def _carry(self, offers: Sequence[Move[Solution]]) -> list[Move[Solution]]:
        """One batch of moves. Returns the offers that follow from it, and those that waited for a twin's result."""
        problem, moves, later = self.problem, [], []
        under_way: dict[int, list[Solution]] = {}
        for move in offers:
            is_given_up = self._failures[move.target] >= _ATTEMPTS * len(problem.solutions[move.point])
            if is_given_up or problem.has_twin(move.solution, move.point, problem.solutions[move.target]):
                continue
            if problem.has_twin(move.solution, move.point, under_way.get(move.target, [])):
                later.append(move)
            else:
                under_way.setdefault(move.target, []).append(move.solution)
                moves.append(move)
        self.unreached[list(under_way)] = False
        for move, found in zip(moves, problem.carry(moves) if moves else [], strict=True):
            if found is not None and problem.enter(found, move.target):
                later += self._offers(found, move.target, move)
            else:
                self._failures[move.target] += 1
                self.unreached[move.target] = self.last_reached[move.point] = True
        return later
