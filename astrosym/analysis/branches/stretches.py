"""Locating one event between two points of a branch."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from astrosym.analysis.branches.arclength import Node
from astrosym.analysis.branches.family import Solutions
from astrosym.analysis.onsets import onset_between

# Of a family and one of its nodes: a number that changes its sign at the event.
Test = Callable[[Solutions, Node], float]
_ACCURACY, _BISECTIONS = 1e-9, 30
# Events that are closer than this share of a stretch are one.
ONE = 1e-3
# What Newton's method and rounding may leave in the parameter's coordinate.
_LEFT = 1e-10


class Mark(NamedTuple):
    # The index of the continuation's node before it, plus its share of that step.
    position: float
    node: Node


class Found(NamedTuple):
    kind: str
    position: float
    node: Node
    # How far the parameter moved under the last refinement.
    error: float
    frequency: float | None = None


class _Lost(Exception):
    """A point between two nodes could not be solved."""


class Stretch(NamedTuple):
    """A step of the continuation, or a part of one. A share runs from 0 at its first mark to 1 at its last."""

    family: Solutions
    nodes: Sequence[Node]
    first: Mark
    last: Mark

    def position(self, share: float) -> float:
        return float(self.first.position + share * (self.last.position - self.first.position))

    def holds(self, event: Found, slack: float) -> bool:
        return self.position(-slack) <= event.position <= self.position(1 + slack)

    def _node(self, family: Solutions, share: float) -> Node:
        start = int(self.first.position)
        if (node := family.between(self.nodes[start], self.nodes[start + 1], self.position(share) - start)) is None:
            raise _Lost
        return node

    def mark(self, share: float) -> Mark | None:
        with suppress(_Lost):
            return Mark(self.position(share), self._node(self.family, share))
        return None

    def _apart(self, first: Node, second: Node) -> float:
        return float(abs(self.family.line.values(first.point[-1]) - self.family.line.values(second.point[-1])))

    def _found(self, kind: str, share: float, node: Node, error: float) -> Found:
        least = self._apart(node, node._replace(point=node.point + _LEFT))
        return Found(kind, self.position(np.clip(share, ONE, 1 - ONE)), node, error + least)

    def lowest(self, test: Test, sign: float) -> Mark | None:
        """Where sign × test is least, if it is negative there."""
        with suppress(_Lost):
            best = minimize_scalar(
                lambda share: sign * test(self.family, self._node(self.family, share)),
                bounds=(0, 1), method="bounded", options={"xatol": 1e-4, "maxiter": 12},
            )  # fmt: skip
            return self.mark(best.x) if best.fun < 0 else None
        return None

    def root(self, kind: str, test: Test, sharpness: float) -> Found | None:
        """None if the test has no root here, as at a pole or a jump. Finer meshes follow until the root stays put."""
        family, found = self.family, None

        def tested(share: float) -> float:
            if not np.isfinite(value := test(family, self._node(family, share))):
                raise _Lost
            return value

        with suppress(_Lost):
            # A root at a node may fall to either side of it.
            low, high = tested(-ONE), tested(1 + ONE)
            if low * high > 0:
                return None
            share = brentq(tested, -ONE, 1 + ONE, xtol=sharpness, disp=False)
            beside = share + (1e-3 if share < 0.5 else -1e-3)
            slope = (tested(beside) - (left := tested(share))) / (beside - share)
            if slope == 0 or not abs(left) < 1e-3 * max(abs(low), abs(high)):
                return None
            node = self._node(family, share)
            found = self._found(kind, share, node, self._apart(self._node(family, share - left / slope), node))
            while finer := family.finer():
                family = finer
                for _ in range(2):
                    share -= tested(share) / slope
                node = self._node(family, share)
                error = self._apart(node, found.node)
                found = self._found(kind, share, node, error)._replace(position=found.position)
                if error <= _ACCURACY * abs(family.line.values(node.point[-1])):
                    break
        return found

    def _closed_in_on(self, test: Test) -> Found | None:
        """A simple root at which Newton's method fails, as another branch crosses. The trials keep their distance.

        Across a jump the test keeps away from 0, so that its slope grows on a closer look.
        """
        low, high, slopes = 0.0, 1.0, list[float]()
        with suppress(_Lost):
            for closer in range(5):
                ends = self._node(self.family, low), self._node(self.family, high)
                before, after = (test(self.family, node) for node in ends)
                slopes.append((after - before) / (high - low))
                if not before * after < 0 or (closer > 1 and not 0.8 < slopes[-1] / slopes[-2] < 1.25):
                    return None
                share, reach = low - before / slopes[-1], (high - low) / 10
                low, high = share - reach, share + reach
        if len(slopes) < 4:
            return None
        middle = np.append(ends[0].point[:-1], (ends[0].point[-1] + ends[1].point[-1]) / 2)
        return self._found("branch point", share, ends[0]._replace(point=middle), self._apart(*ends))

    def branch_point(self) -> Found | None:
        """Where another branch crosses this one."""
        if (sides := self.family.crossing(self.first.node, self.last.node)) is None:
            return None
        before, after = sides
        share = before.orientation / (before.orientation - after.orientation)
        node = before._replace(point=before.point + share * (after.point - before.point))
        way, whole = (np.linalg.norm(each.point - self.first.node.point) for each in (node, self.last.node))
        return self._found("branch point", float(way / whole), node, self._apart(before, after))

    def crossing(self, rank: int) -> Found | None:
        """Where the eigenvalue of that rank meets the imaginary axis."""
        seen: list[complex] = []

        def growth(family: Solutions, node: Node) -> float:
            seen.append([*family.eigenvalues(node.point)[rank:], complex(-1e9)][0])
            return seen[-1].real

        if (found := self.root("hopf", growth, 1e-11)) is None:
            return self._closed_in_on(growth)
        if abs(seen[-1].imag) <= 1e3 * abs(seen[-1].real):
            return found._replace(kind="branch point")
        return found._replace(frequency=abs(seen[-1].imag))

    def onset(self) -> Found | None:
        """Where the edges of a bump start to swing ever wider."""
        with suppress(_Lost):
            onset = onset_between(lambda share: self.family.swing(self._node(self.family, share)), 0.0, 1.0)
            if onset is None or not onset.frequency:
                return None
            node = self._node(self.family, onset.place)
            sides = (self._node(self.family, onset.place + sign * onset.error) for sign in (-1, 1))
            error = max(self._apart(node, side) for side in sides)
            return self._found("hopf", onset.place, node, error)._replace(frequency=onset.frequency)
        return None

    def change(self, before: str, after: str) -> Found | None:
        """Where one verdict gives way to the other. None if the branch is not continuous there."""
        is_dear = self.family.finer() or any(self.family.swing(each.node).error > 0 for each in (self.first, self.last))

        @cache
        def verdict_at(share: float) -> str:
            return self.family.judged([self._node(self.family, share)])[0].point.verdict

        def bracket(is_past: Callable[[str], bool]) -> tuple[float, float]:
            low, high = 0.0, 1.0
            for _ in range(_BISECTIONS // 3 if is_dear else _BISECTIONS):
                middle = (low + high) / 2
                low, high = (low, middle) if is_past(verdict_at(middle)) else (middle, high)
            return low, high

        with suppress(_Lost):
            low, high = bracket(lambda verdict: verdict != before)
            # What is undecided between two verdicts belongs to the error.
            if "undecided" not in (before, after):
                high = bracket(lambda verdict: verdict == after)[1]
            first, last = self._node(self.family, low), self._node(self.family, high)
            if np.linalg.norm(first.tangent - last.tangent) < 0.1:
                return self._found("verdict", high, last, self._apart(first, last))
        return None

    def somewhere(self) -> Found:
        """A change of the verdict that could not be located."""
        return self._found("verdict", 1.0, self.last.node, self._apart(self.first.node, self.last.node))
