"""The folds, drift points, Hopf points and other changes of stability between the nodes of a branch."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from astrosym.analysis.branches.arclength import Node
from astrosym.analysis.branches.family import Judged, Solutions

# Of a family and one of its nodes: a number that changes its sign at the event.
Test = Callable[[Solutions, Node], float]
_ACCURACY, _BISECTIONS = 1e-9, 30
# Events that are closer than this share of a step are one.
_ONE = 1e-3
# On a branch that is unstable on both sides, no more crossings than this are located.
MOST_CROSSINGS = 6


class Found(NamedTuple):
    kind: str
    # The index of the node before it, plus its share of the step.
    position: float
    node: Node
    # How far the parameter moved under the last refinement.
    error: float
    frequency: float | None = None


class _Lost(Exception):
    """A point between two nodes could not be solved."""


class _Step(NamedTuple):
    family: Solutions
    nodes: Sequence[Node]
    start: int

    def node(self, family: Solutions, share: float) -> Node:
        if (node := family.between(self.nodes[self.start], self.nodes[self.start + 1], share)) is None:
            raise _Lost
        return node

    def value(self, node: Node) -> float:
        return float(self.family.line.values(node.point[-1]))

    def root(self, kind: str, test: Test, sharpness: float) -> Found | None:
        """None if the test has no root here, as at a pole or a jump. Finer meshes follow until the root stays put."""
        family, found = self.family, None

        def tested(share: float) -> float:
            if not np.isfinite(value := test(family, self.node(family, share))):
                raise _Lost
            return value

        with suppress(_Lost):
            # A root at a node may fall to either side of it.
            low, high = tested(-_ONE), tested(1 + _ONE)
            if low * high > 0:
                return None
            share = brentq(tested, -_ONE, 1 + _ONE, xtol=sharpness, disp=False)
            beside = share + (1e-3 if share < 0.5 else -1e-3)
            slope = (tested(beside) - (left := tested(share))) / (beside - share)
            if slope == 0 or not abs(left) < 1e-3 * max(abs(low), abs(high)):
                return None
            node = self.node(family, share)
            error = abs(self.value(self.node(family, share - left / slope)) - self.value(node))
            found = Found(kind, self.start + np.clip(share, _ONE, 1 - _ONE), node, error)
            while finer := family.finer():
                family = finer
                for _ in range(2):
                    share -= tested(share) / slope
                node = self.node(family, share)
                found = found._replace(node=node, error=abs(self.value(node) - self.value(found.node)))
                if found.error <= _ACCURACY * abs(self.value(node)):
                    break
        return found

    def crossing(self, rank: int) -> Found | None:
        """Where the eigenvalue of that rank meets the imaginary axis."""
        seen: list[complex] = []

        def growth(family: Solutions, node: Node) -> float:
            seen.append([*family.eigenvalues(node.point)[rank:], complex(-1e9)][0])
            return seen[-1].real

        found = self.root("hopf", growth, 1e-11)
        if found is None or abs(seen[-1].imag) <= 1e3 * abs(seen[-1].real):
            return found and found._replace(kind="branch point")
        return found._replace(frequency=abs(seen[-1].imag))

    def change(self, before: str) -> Found | None:
        """Where the verdict stops being what it was."""
        low, high = 0.0, 1.0
        with suppress(_Lost):
            for _ in range(_BISECTIONS if self.family.finer() is None else _BISECTIONS // 3):
                middle = (low + high) / 2
                same = self.family.judged([self.node(self.family, middle)])[0].point.verdict == before
                low, high = (middle, high) if same else (low, middle)
            first, last = self.node(self.family, low), self.node(self.family, high)
            position = self.start + np.clip(high, _ONE, 1 - _ONE)
            return Found("verdict", position, last, abs(self.value(last) - self.value(first)))
        return None


def events_on(family: Solutions, nodes: Sequence[Node], judged: Sequence[Judged]) -> tuple[list[Found], bool]:
    """In their order along the branch, and whether some crossings were left out."""
    events = list(_by_sign(family, nodes))
    spare = MOST_CROSSINGS
    known = [k for k, each in enumerate(judged) if each.growing is not None]
    for first, last in zip(known, known[1:], strict=False):
        rank, end = sorted(judged[k].growing or 0 for k in (first, last))
        # One real eigenvalue crosses at a fold or a drift point, which rounding may put just beside the step.
        if end - rank == 1 and any(first - 0.5 <= event.position <= last + 0.5 for event in events):
            continue
        while rank < end:
            spare -= rank > 0
            steps = (_Step(family, nodes, k) for k in range(first, last) if spare >= 0 or rank == 0)
            found = next(filter(None, (step.crossing(rank) for step in steps)), None)
            if found and (found.frequency or all(abs(found.position - e.position) > 10 * _ONE for e in events)):
                events.append(found)
            rank += 2 if found and found.frequency else 1
    verdicts = [each.point.verdict for each in judged]
    for k in range(len(nodes) - 1):
        # A wave that is undecided has only outrun the meshes.
        matters = "undecided" not in verdicts[k : k + 2] or family.finer() is None
        if verdicts[k] != verdicts[k + 1] and matters and all(not k - 1 < e.position < k + 2 for e in events):
            events += filter(None, [_Step(family, nodes, k).change(verdicts[k])])
    return sorted(events, key=lambda event: event.position), spare < 0


def _by_sign(family: Solutions, nodes: Sequence[Node]) -> Iterator[Found]:
    slopes = np.array([node.tangent[-1] for node in nodes])
    # Where a width runs away, or a wave hardly moves, the parameter stands still and the slope is only noise.
    is_clear = np.maximum(np.abs(slopes[1:]), np.abs(slopes[:-1])) > 1e-5
    is_clear &= np.array([not family.creeps(node.point) for node in nodes[1:]], bool)
    indices = family.drift_indices(np.array([node.point for node in nodes]))
    for k in range(len(nodes) - 1):
        step, fold = _Step(family, nodes, k), None
        if (slopes[k] > 0) != (slopes[k + 1] > 0) and is_clear[k]:
            fold = step.root("fold", lambda _, node: float(node.tangent[-1]), 1e-6)
        yield from filter(None, [fold])
        if np.isfinite(indices[k : k + 2]).all() and (indices[k] > 0) != (indices[k + 1] > 0):
            drift = step.root("drift", lambda own, node: float(own.drift_indices(node.point[None])[0]), 1e-12)
            if drift and not (fold and abs(fold.position - drift.position) < _ONE):
                yield drift
