"""Pseudo-arclength continuation of F(x, p) = 0. A point is the vector (x, p), with the parameter last.

Each step predicts along the tangent, and corrects by Newton's method in the plane at right angles to it. A kind of
solution supplies a `SteadyProblem`: its bordered solve, its inner product and its meshes.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from .arrays import Floats
from .newton import NewtonSettings, newton

RANGE_END, STALLED = "the range ends", "it could not be followed further"
# Two curves that come nearer than this cross. Steps may get ten times shorter where two only come near.
_TOUCHING = 2e-6
# The most that the tangent may turn, in radians: at a corner of the equations, and on the way to a crossing.
_TURN_AT_CORNER, _TURN_AT_CROSSING = 1.4, 0.5


class Corrector(Protocol):
    """Solves with the Jacobian [F_x F_p], bordered by the normal of the plane."""

    settings: NewtonSettings

    def step_at(self, point: Floats) -> tuple[Floats, float]:
        """The Newton step within the plane, and its size."""

    def linearised(self) -> tuple[Floats, Floats, Floats | None]:
        """At the last point: the tangent on the normal's side, the inner product's weights, and a dense Jacobian."""


class SteadyProblem(ABC):
    """The equations of a steady state or a travelling wave, on one mesh."""

    # The range of the parameter. The equations need not make sense beyond it.
    bounds: tuple[float, float] = (-np.inf, np.inf)

    @abstractmethod
    def corrector(self, guess: Floats, normal: Floats, is_accurate: bool) -> Corrector: ...

    def obstacle(self, point: Floats) -> str:
        """Why this root is no solution, or empty. The continuation closes in on the place where that begins."""
        return ""

    def adapted(self, point: Floats) -> Self:
        """The same problem on a mesh that suits this point. Itself, if its own does."""
        return self

    def finer(self) -> Self | None:
        """The same problem on a finer mesh. None if it has no mesh, or no finer one."""
        return None

    def transferred(self, node: "Node[Self]") -> "Node[Self]":
        """A node of another mesh, interpolated onto this one."""
        return replace(node, problem=self)


Problem = TypeVar("Problem", bound=SteadyProblem)


@dataclass(frozen=True, eq=False)
class Node(Generic[Problem]):
    """A solution on the curve, with its unit tangent."""

    problem: Problem
    point: Floats
    tangent: Floats
    weights: Floats
    jacobian: Floats | None = None

    @property
    def parameter(self) -> float:
        return float(self.point[-1])

    @property
    def orientation(self) -> float:
        """det [J; t], or 0 with no dense J. It keeps its sign round folds, and changes it where two curves cross."""
        return 0.0 if self.jacobian is None else float(np.linalg.det(np.vstack([self.jacobian, self.tangent])))

    def norm(self, vector: Floats) -> float:
        return float(np.sqrt(self.weights @ vector**2))

    def reversed(self) -> "Node[Problem]":
        return replace(self, tangent=-self.tangent)


class Arc(NamedTuple, Generic[Problem]):
    """One step of the continuation. Both ends are on one mesh."""

    first: Node[Problem]
    last: Node[Problem]

    @property
    def length(self) -> float:
        return self.first.norm(self.last.point - self.first.point)

    @property
    def turn(self) -> float:
        """The greatest angle between the tangents and the chord. A jump to another curve makes it large."""
        chord, start, end = self.last.point - self.first.point, self.first.tangent, self.last.tangent

        def angle(a: Floats, b: Floats) -> float:
            cosine = (self.first.weights * a) @ b / (self.first.norm(a) * self.first.norm(b) + 1e-300)
            return float(np.arccos(np.clip(cosine, -1, 1)))

        return max(angle(start, end), 1.5 * angle(start, chord), 1.5 * angle(end, chord))


def correct(
    problem: Problem, guess: Floats, normal: Floats, is_accurate: bool = False, is_far: bool = False
) -> Node[Problem] | None:
    """The solution in the plane through `guess`. From a guess that `is_far`, Newton's method is damped and patient."""
    corrector = problem.corrector(guess, normal, is_accurate)
    settings = corrector.settings
    if is_far:
        settings = settings._replace(max_step=0.5, max_iterations=3 * settings.max_iterations, max_stalls=np.inf)

    def step_at(point: Floats) -> tuple[Floats, float]:
        step, size = corrector.step_at(point)
        return step, size if is_far or size < 1 else np.nan

    if (point := newton(step_at, guess, settings)) is None:
        return None
    node = Node(problem, point, *corrector.linearised())
    length = node.norm(node.tangent)
    return replace(node, tangent=node.tangent / length) if np.isfinite(length) else None


def correct_along_axis(
    problem: Problem, guess: Floats, axis: int = -1, is_accurate: bool = False, is_far: bool = False
) -> Node[Problem] | None:
    """The solution that shares one coordinate with `guess`, by default the parameter. Its tangent raises that one."""
    normal = np.zeros(len(guess))
    normal[axis] = 1
    if node := correct(problem, guess, normal, is_accurate, is_far):
        # Rounding would let the next step cross the value that it starts from.
        node.point[axis] = guess[axis]
    return node


def between(arc: Arc[Problem], share: float, is_accurate: bool = True) -> Node[Problem] | None:
    """The solution above that share of the chord. Hermite's cubic is the guess."""
    (first, last), length = arc, arc.length
    chord = last.point - first.point
    bend = (1 - share) * (length * first.tangent - chord) - share * (length * last.tangent - chord)
    guess = first.point + share * chord + share * (1 - share) * bend
    return correct(first.problem, guess, first.weights * chord / length, is_accurate) if length else first


def bracket_crossing(arc: Arc[Problem], resolution: float) -> Arc[Problem] | None:
    """By bisection on the orientation: a tiny arc over the point where another curve crosses this one.

    None if the ends lie on two curves that only come near, since the tangent then turns away on a closer look.
    """
    while arc.length > _TOUCHING:
        # One share may fall on the crossing itself, where there is no tangent.
        for share in (0.4, 0.6):
            middle = between(arc, share)
            if middle and max(Arc(arc.first, middle).turn, Arc(middle, arc.last).turn) <= _TURN_AT_CROSSING:
                is_before = middle.orientation * arc.first.orientation > 0
                arc = Arc(middle, arc.last) if is_before else Arc(arc.first, middle)
                break
        else:
            return arc if arc.length < resolution else None
    return arc


class Zone(NamedTuple):
    """A range of the parameter in which no step is longer than `longest`."""

    low: float
    high: float
    longest: float

    def allows(self, node: Node) -> float:
        distance = max(self.low - node.parameter, node.parameter - self.high, 0)
        return max(self.longest, distance / (abs(node.tangent[-1]) + 1e-300))


class StepControl(NamedTuple):
    """Lengths are in the problem's own norm."""

    first: float
    longest: float
    shortest: float
    # The most that the tangent may turn in one step, in radians.
    turn: float
    max_steps: int
    # Below this length, a sharp turn is taken for a corner of the equations.
    corner: float = 0.0
    # Steps below this length use the accurate corrector.
    accurate_below: float = 0.0
    # How far apart two solves may put one point.
    resolution: float = 0.0
    zones: tuple[Zone, ...] = ()


class Continuation(Generic[Problem]):
    """Iterate over it for the arcs from `start` on, along its tangent. Once they run out, `end` says why."""

    def __init__(self, start: Node[Problem], control: StepControl) -> None:
        self.start, self.control, self.end = start, control, STALLED

    def __iter__(self) -> Iterator[Arc[Problem]]:
        control, here, length, count = self.control, self.start, self.control.first, 0
        shortest = min([control.shortest, *(zone.longest / 200 for zone in control.zones)])
        while count < control.max_steps and length >= (shortest if self.end == STALLED else control.shortest):
            bound = here.problem.bounds[int(here.tangent[-1] > 0)]
            room = (bound - here.parameter) / (here.tangent[-1] or -1e-300)
            if room <= 1e-9:
                self.end = RANGE_END
                return
            length = min(length, room, *(zone.allows(here) for zone in control.zones))
            there = _advance(here, length, length == room, length < control.accurate_below)
            turn = Arc(here, there).turn if there else np.inf
            if there is None or not turn <= (control.turn if length > control.corner else _TURN_AT_CORNER):
                length /= 2.5
            elif obstacle := there.problem.obstacle(there.point):
                length, self.end = length / 4, obstacle
            elif here.orientation * there.orientation < 0 and not bracket_crossing(
                Arc(here, there), control.resolution
            ):
                length, shortest = length / 2.5, _TOUCHING / 10
            else:
                yield Arc(here, there)
                here, count = _remeshed(there), count + 1
                # Just short of an obstacle, a longer step would only meet it again.
                most = 1.7 if self.end == STALLED or count % 8 == 0 else 1.0
                growth = most if length < control.corner else min(most, 0.7 * control.turn / (turn + 1e-9))
                length = min(control.longest, length * growth)


def _advance(here: Node[Problem], length: float, lands_on_bound: bool, is_accurate: bool) -> Node[Problem] | None:
    """One step of predictor and corrector. A step that would pass a bound of the parameter ends on it."""
    problem, guess = here.problem, here.point + length * here.tangent
    low, high = problem.bounds
    if not lands_on_bound:
        there = correct(problem, guess, here.weights * here.tangent, is_accurate)
        if there is None or low <= there.parameter <= high:
            return there
        guess = there.point
    bound = high if abs(guess[-1] - high) < abs(guess[-1] - low) else low
    there = correct_along_axis(problem, np.append(guess[:-1], bound), is_accurate=is_accurate)
    return there.reversed() if there and bound == low else there


def _remeshed(node: Node[Problem]) -> Node[Problem]:
    problem = node.problem.adapted(node.point)
    if problem is node.problem or node.parameter in problem.bounds:
        return node
    return _advance(problem.transferred(node), 0.0, False, False) or node
