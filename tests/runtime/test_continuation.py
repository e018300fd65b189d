"""Pseudo-arclength continuation and the filling of maps, on curves that are known exactly."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
import pytest

from astrosym.runtime.continuation import (
    RANGE_END,
    Continuation,
    SteadyProblem,
    StepControl,
    between,
    bracket_crossing,
    correct_along_axis,
)
from astrosym.runtime.neighbours import MapFiller, grid_places
from astrosym.runtime.newton import NewtonSettings

STEPS = StepControl(first=0.05, longest=0.3, shortest=1e-5, turn=0.25, max_steps=500, resolution=1e-5)


@dataclass
class Corrector:
    curve: "Curve"
    normal: np.ndarray
    settings: NewtonSettings = NewtonSettings(1e-12, 12)

    def step_at(self, point):
        self.jacobian = np.array([[self.curve.function(*(point + 1e-30j * unit)).imag / 1e-30 for unit in np.eye(2)]])
        sides = np.diag([-self.curve.function(*point), 1])
        step, self.tangent = np.linalg.solve(np.vstack([self.jacobian, self.normal]), sides).T
        return step, np.abs(step).max()

    def linearised(self):
        return self.tangent, np.ones(2), self.jacobian


class Curve(SteadyProblem):
    def __init__(self, function, bounds=(-np.inf, np.inf), lowest=-np.inf):
        self.function, self.bounds, self.lowest = function, bounds, lowest

    def corrector(self, guess, normal, is_accurate):
        return Corrector(self, normal)

    def obstacle(self, point):
        return "too low" * int(point[0] < self.lowest)

    def followed_from(self, x, parameter):
        return Continuation(correct_along_axis(self, np.array([x, parameter], float)), STEPS)


def circle(x, p):
    return x**2 + p**2 - 1


def test_it_goes_round_both_folds_of_a_circle():
    arcs = list(islice(Curve(circle).followed_from(1.1, 0), 60))
    x, p = np.array([arc.last.point for arc in arcs]).T
    angles = np.unwrap(np.arctan2(p, x))
    assert np.abs(circle(x, p)).max() < 1e-12
    assert angles[-1] > 2 * np.pi and 0 < np.diff(angles).min() < np.diff(angles).max() <= STEPS.turn
    np.testing.assert_allclose([arc.last.tangent for arc in arcs], np.column_stack([-p, x]), atol=1e-10)
    middle = between(arcs[9], 0.5).point
    assert np.arctan2(*middle[::-1]) == pytest.approx(angles[8:10].mean())


def test_it_lands_on_the_end_of_the_range():
    *_, last = continuation = Curve(circle, (-2, 0.6)).followed_from(1, 0)
    assert (continuation.end, last.last.parameter) == (RANGE_END, 0.6)
    assert last.last.point[0] == pytest.approx(0.8)


def test_it_closes_in_on_an_obstacle():
    *_, last = continuation = Curve(circle, lowest=-0.5).followed_from(1, 0)
    assert continuation.end == "too low" and -0.5 <= last.last.point[0] < -0.4999


@pytest.mark.parametrize("slope", [-1, 0.3, 0.8])
def test_it_goes_straight_through_a_crossing_and_locates_it(slope):
    arcs = list(Curve(lambda x, p: (x - np.sin(p)) * (x - slope * p), (-1, 0.5)).followed_from(np.sin(-1), -1))
    assert [arc.last.point[0] for arc in arcs] == pytest.approx([np.sin(arc.last.parameter) for arc in arcs], abs=1e-9)
    (across,) = (arc for arc in arcs if arc.first.orientation * arc.last.orientation < 0)
    before, after = bracket_crossing(across, STEPS.resolution)
    assert -1e-5 < before.parameter <= 0 <= after.parameter < 1e-5


@pytest.mark.parametrize("gap", [1e-2, 1e-4])
def test_two_curves_that_only_come_near_do_not_cross(gap):
    *_, last = Curve(lambda x, p: x**2 - p**2 - gap**2, (-1, 1)).followed_from(1, -1)
    assert last.last.point == pytest.approx([np.hypot(1, gap), 1])


class SquareRoots:
    """x² = a - b, whose two roots meet at a fold."""

    def __init__(self, squares):
        self.squares, self.solutions, self.moves = squares, [[] for _ in squares], []

    def search(self, point):
        return [sign * self.squares[point] ** 0.5 for sign in (1, -1) if self.squares[point] > 0]

    def carry(self, moves):
        self.moves += moves
        return [next((x for x in self.search(move.target) if x * move.solution > 0), None) for move in moves]

    def has_twin(self, solution, point, others):
        return any(other * solution > 0 for other in others)

    def enter(self, solution, point):
        is_new = solution not in self.solutions[point]
        self.solutions[point] += [solution] * is_new
        return is_new


def test_a_map_is_filled_from_a_few_searches():
    a, b = (each.ravel() for each in np.meshgrid(np.geomspace(0.1, 9, 21), np.linspace(0.15, 5, 11)))
    problem, places = SquareRoots(a - b), grid_places([a, np.float64(3), b], len(a))
    filler = MapFiller(problem, places)
    assert filler.search(np.ones(len(a), bool), reach=6)
    assert [sorted(own) for own in problem.solutions] == [sorted(problem.search(k)) for k in range(len(a))]
    steps = np.abs(places[:, None] - places[filler.searched]).max(axis=2).min(axis=1)
    assert steps.max() <= 6 and filler.searched.sum() <= 8
    assert filler.unreached.any() and (a < b)[filler.unreached].all() and (a > b)[filler.last_reached].all()
    straight = [move for move in problem.moves if move.previous]
    assert straight and all(move.previous in problem.solutions[2 * move.point - move.target] for move in straight)
