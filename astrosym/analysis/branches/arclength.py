"""Pseudo-arclength continuation of n equations in n + 1 coordinates, the last of which is the parameter's."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from astrosym.runtime.arrays import Floats
from astrosym.runtime.linear_algebra import solve_vectors

# Of points in rows. NaN where the equations cannot be evaluated.
Residuals = Callable[[Floats], Floats]
# The parameter's coordinate runs from 0 to this.
SPAN = 8.0
_FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP, _MOST_STEPS = 0.03, 0.2, 2e-5, 1500
_PROBE, _SETTLED, _NOISE, _ATTEMPTS = 1e-5, 1e-8, 1e-6, 9
# The most that a tangent may turn in one step, in radians. An arc then strays from its chord by 1/8 of that.
_TURN = 0.25
# A tangent with less of the parameter than this is upright.
_UPRIGHT = 1e-4
# Two curves that come nearer than this cross. Steps get ten times shorter where they only come near.
_TOUCHING = 2e-6
RANGE_END, CLOSED, STALLED = "the range ends", "it closes into a loop", "it could not be followed further"
STANDS = "it comes to a standstill"


class Curve(Protocol):
    @property
    def blur(self) -> float:
        """How far apart two solves may put one point."""

    def near(self, point: Floats) -> Residuals:
        """The equations, on a discretisation that stays fixed."""

    def obstacle(self, point: Floats) -> str:
        """Why a root is no solution, or empty."""

    def widens_freely(self, node: "Node") -> bool:
        """Whether it widens along the tangent, with its edges far beyond the kernels' lengths."""


class Node(NamedTuple):
    point: Floats
    tangent: Floats
    jacobian: Floats

    @property
    def orientation(self) -> float:
        """det [J; t]. It keeps its sign along a curve, round folds too, and changes it where another curve crosses."""
        return float(np.linalg.det(np.vstack([self.jacobian, self.tangent])))


def corrected(
    curve: Curve, guess: Floats, normal: Floats, is_rough: bool = False, is_fine: bool = False
) -> Node | None:
    """Newton's method in the plane through `guess`. The tangent points to the side that `normal` does.

    From a rough guess it takes shorter steps, and more of them. A fine one has a Jacobian of second order.
    """
    residuals, point, last = curve.near(guess), guess, np.inf
    probes = np.vstack([np.zeros(len(guess)), _PROBE * np.eye(len(guess))])
    # The model need not make sense beyond the range.
    probes[-1] *= -1 if guess[-1] > SPAN / 2 else 1
    for _ in range(_ATTEMPTS * (1 + 2 * is_rough)):
        values = residuals(point + (np.vstack([probes, 2 * probes[1:]]) if is_fine else probes))
        changes = values[1 : len(probes)] - values[0]
        changes = 2 * changes - (values[len(probes) :] - values[0]) / 2 if is_fine else changes
        jacobian = changes.T / probes[1:].sum(axis=1)
        step, tangent = solve_vectors(
            np.array([[*jacobian, normal]] * 2), np.array([[*values[0], 0], [*np.zeros(len(jacobian)), 1]])
        )
        size = np.abs(step).max()
        point = point - step / max(1, 2 * size * is_rough)
        if size <= _SETTLED or last / 2 < size <= _NOISE:
            return Node(point, tangent / np.linalg.norm(tangent), jacobian)
        if not size < (np.inf if is_rough else min(2 * last, 1)):
            break
        last = size
    return None


def between(curve: Curve, first: Node, second: Node, share: float) -> Node | None:
    """The point above that share of the chord. Hermite's cubic is the guess."""
    chord = second.point - first.point
    length = np.linalg.norm(chord)
    bend = (1 - share) * (length * first.tangent - chord) - share * (length * second.tangent - chord)
    return corrected(curve, first.point + share * chord + share * (1 - share) * bend, chord / length, is_fine=True)


def passes_through(curve: Curve, nodes: Sequence[Node], point: Floats) -> bool:
    """Whether the curve through `nodes` holds this point. Its chords tell where to look, and a solve decides."""
    points = np.array([node.point for node in nodes])
    if (np.abs(points - point).max(axis=1) <= _SHORTEST_STEP / 10).any():
        return True
    starts, chords = points[:-1], np.diff(points, axis=0)
    squares = (chords**2).sum(axis=1) + 1e-300
    shares = ((point - starts) * chords).sum(axis=1) / squares
    distances = np.linalg.norm(starts + np.clip(shares, 0, 1)[:, None] * chords - point, axis=1)
    near = np.flatnonzero(distances <= _TURN / 4 * np.sqrt(squares) + _SHORTEST_STEP)
    for k in near.tolist():
        if (node := between(curve, nodes[k], nodes[k + 1], shares[k])) is None:
            return True
        along = (point - node.point) @ node.tangent
        if np.abs(point - node.point - along * node.tangent).max() <= curve.blur + along**2 / np.sqrt(squares[k]):
            return True
    return False


def crossing(curve: Curve, first: Node, last: Node) -> tuple[Node, Node] | None:
    """The nodes on either side of the point where another curve crosses, between two of opposite orientation.

    None if they lie on two curves that only come near: then the tangent turns away on a closer look.
    """
    while (length := float(np.linalg.norm(last.point - first.point))) > _TOUCHING:
        # One share may fall on the crossing itself, where there is no tangent.
        trials = filter(None, (between(curve, first, last, share) for share in (0.4, 0.6)))
        straight = (each for each in trials if max(_turn(first, each, length), _turn(each, last, length)) <= 2 * _TURN)
        if (middle := next(straight, None)) is None:
            return (first, last) if length < curve.blur else None
        first, last = (middle, last) if middle.orientation * first.orientation > 0 else (first, middle)
    return first, last


def followed(curve: Curve, start: Node) -> tuple[list[Node], str]:
    """The nodes from `start` on, along its tangent, and why they end."""
    nodes, step, cause, shortest = [start], _FIRST_STEP, STALLED, _SHORTEST_STEP
    while step >= (shortest if cause == STALLED else _SHORTEST_STEP) and len(nodes) < _MOST_STEPS:
        here = nodes[-1]
        room = (SPAN * (here.tangent[-1] > 0) - here.point[-1]) / (here.tangent[-1] or -1e-300)
        if room <= 1e-9:
            return nodes, RANGE_END
        length = min(step, room)
        guess = here.point + length * here.tangent
        across = np.sign(here.tangent) * np.eye(len(guess))[-1]
        node = corrected(curve, guess, here.tangent if step < room else across, is_fine=step < 100 * _PROBE)
        if node is not None and not -1e-9 <= node.point[-1] <= SPAN + 1e-9:
            guess = np.append(node.point[:-1], np.clip(node.point[-1], 0, SPAN))
            node = corrected(curve, guess, across)
        turn = np.inf if node is None else _turn(here, node, length)
        obstacle = curve.obstacle(node.point) if node is not None and turn <= _TURN else STALLED
        if node and not obstacle and node.orientation * here.orientation < 0 and not crossing(curve, here, node):
            obstacle, shortest = STALLED, _TOUCHING / 10
        if node is None or obstacle:
            step, cause = length / (2 if obstacle == STALLED else 4), cause if obstacle == STALLED else obstacle
            continue
        if len(nodes) > 3 and here.tangent @ start.tangent > 0.9 and passes_through(curve, [here, node], start.point):
            return [*nodes, start], CLOSED
        nodes.append(node)
        if max(abs(node.tangent[-1]), abs(here.tangent[-1])) < _UPRIGHT and curve.widens_freely(node):
            return nodes, "its width grows without bound"
        # Just short of an obstacle, a longer step would only meet it again.
        growth = 1.6 if cause == STALLED or len(nodes) % 8 == 0 else 1
        step = min(_LONGEST_STEP, step * min(growth, 0.7 * _TURN / (turn + 1e-9)))
    return nodes, cause


def _turn(here: Node, node: Node, length: float) -> float:
    """Between the tangents, and between them and the chord: a jump to another curve shows in one or the other."""
    chord = node.point - here.point
    if not 0 < np.linalg.norm(chord) <= 1.5 * length:
        return np.inf
    direction = chord / np.linalg.norm(chord)
    to_chord = max(np.linalg.norm(each.tangent - direction) for each in (here, node))
    return float(max(np.linalg.norm(node.tangent - here.tangent), 1.5 * to_chord))
