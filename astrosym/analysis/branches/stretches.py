"""Locating one event between two points of a branch."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from astrosym.analysis.branches.family import Family
from astrosym.analysis.onsets import onset_between
from astrosym.runtime.continuation import Arc, Node, between, bracket_crossing

# A number that changes its sign at the event.
TestFunction = Callable[[Node[Family]], float]
_ACCURACY, _BISECTIONS = 1e-9, 30
# Events that are closer than this share of a stretch are one.
SAME_PLACE = 1e-3
# What Newton's method and rounding may leave in the continuation's parameter.
_ROUNDING = 1e-10


class Mark(NamedTuple):
    # The index of the arc that it lies on, plus its share of that arc.
    position: float
    node: Node[Family]


class LocatedEvent(NamedTuple):
    kind: str
    position: float
    node: Node[Family]
    # How far the parameter moved under the last refinement.
    error: float
    frequency: float | None = None
    parity: str | None = None
    wavenumber: float | None = None


class _Lost(Exception):
    """A point between two nodes could not be solved."""


class Stretch(NamedTuple):
    """An arc, or a part of one. A share runs from 0 at its first mark to 1 at its last."""

    arc: Arc[Family]
    first: Mark
    last: Mark

    @property
    def family(self) -> Family:
        return self.arc.first.problem

    def position(self, share: float) -> float:
        return float(self.first.position + share * (self.last.position - self.first.position))

    def holds(self, event: LocatedEvent, slack: float) -> bool:
        return self.position(-slack) <= event.position <= self.position(1 + slack)

    def _node(self, share: float) -> Node[Family]:
        if (node := between(self.arc, self.position(share) - int(self.first.position))) is None:
            raise _Lost
        return node

    def mark(self, share: float) -> Mark | None:
        with suppress(_Lost):
            return Mark(self.position(share), self._node(share))
        return None

    def _apart(self, first: float, second: float) -> float:
        """In the model's parameter."""
        return float(abs(self.family.parameter_range.values(first) - self.family.parameter_range.values(second)))

    def _event(self, kind: str, share: float, node: Node[Family], *others: Node[Family]) -> LocatedEvent:
        """Its error is its distance from the farthest of the other nodes."""
        error = max(self._apart(node.parameter, other.parameter) for other in others)
        error += self._apart(node.parameter, node.parameter + _ROUNDING)
        return LocatedEvent(kind, self.position(np.clip(share, SAME_PLACE, 1 - SAME_PLACE)), node, error)

    def lowest(self, test: TestFunction, sign: float) -> Mark | None:
        """Where sign × test is least, if it is negative there."""
        with suppress(_Lost):
            options = {"xatol": 1e-4, "maxiter": 12}
            best = minimize_scalar(lambda share: sign * test(self._node(share)), bounds=(0, 1), options=options)
            return self.mark(best.x) if best.fun < 0 else None
        return None

    def root(self, kind: str, test: TestFunction, sharpness: float) -> LocatedEvent | None:
        """By Brent's method, and then secant steps on finer meshes until it stays put. None at a pole or a jump."""
        stretch, found = self, None

        def tested(share: float) -> float:
            if not np.isfinite(value := test(stretch._node(share))):
                raise _Lost
            return value

        known = cache(tested)

        with suppress(_Lost):
            # A root at a node may fall to either side of it.
            low, high = known(-SAME_PLACE), known(1 + SAME_PLACE)
            if low * high > 0:
                return None
            share = brentq(known, -SAME_PLACE, 1 + SAME_PLACE, xtol=sharpness, disp=False)
            beside = share + (1e-3 if share < 0.5 else -1e-3)
            slope = (known(beside) - (left := tested(share))) / (beside - share)
            if slope == 0 or not abs(left) < 1e-3 * max(abs(low), abs(high)):
                return None
            found = self._event(kind, share, self._node(share), self._node(share - left / slope))
            while finer := stretch.family.finer():
                stretch = stretch._replace(arc=Arc(*map(finer.transferred, stretch.arc)))
                for _ in range(2):
                    share -= (step := tested(share) / slope)
                    # The slope is good to a thousandth, so a second step would not show.
                    if abs(step) < 1e-7:
                        break
                found = self._event(kind, share, stretch._node(share), found.node)._replace(position=found.position)
                if found.error <= 2 * _ACCURACY * abs(self.family.parameter_range.values(found.node.parameter)):
                    break
        return found

    def _root_at_crossing(self, test: TestFunction) -> LocatedEvent | None:
        """A simple root at which Newton's method fails, as another branch crosses. The trials keep their distance.

        Across a jump the test keeps away from 0, so that its slope grows on a closer look.
        """
        low, high, slopes = 0.0, 1.0, list[float]()
        with suppress(_Lost):
            for closer in range(5):
                first, last = self._node(low), self._node(high)
                before, after = test(first), test(last)
                slopes.append((after - before) / (high - low))
                if not before * after < 0 or (closer > 1 and not 0.8 < slopes[-1] / slopes[-2] < 1.25):
                    return None
                share, reach = low - before / slopes[-1], (high - low) / 10
                low, high = share - reach, share + reach
        if len(slopes) < 4:
            return None
        middle = replace(first, point=np.append(first.point[:-1], (first.parameter + last.parameter) / 2))
        return self._event("branch point", share, middle, first, last)

    def branch_point(self) -> LocatedEvent | None:
        """Where another branch crosses this one. Without a dense Jacobian, only the eigenvalues show that."""
        whole = Arc(self.first.node, self.last.node)
        if not whole.first.orientation * whole.last.orientation < 0:
            return None
        if (sides := bracket_crossing(whole, self.family.control.resolution)) is None:
            return None
        before, after = sides
        share = before.orientation / (before.orientation - after.orientation)
        node = replace(before, point=before.point + share * (after.point - before.point))
        return self._event("branch point", Arc(whole.first, node).length / whole.length, node, before, after)

    def crossing(self, rank: int) -> LocatedEvent | None:
        """Where the eigenvalue of that rank, counted from the right, meets the imaginary axis."""
        seen: list[complex] = []

        def growth(node: Node[Family]) -> float:
            seen.append([*node.problem.eigenvalues(node.point)[rank:], complex(-1e9)][0])
            return seen[-1].real

        if (found := self.root("hopf", growth, 1e-9)) is None:
            return self._root_at_crossing(growth)
        if abs(seen[-1].imag) <= 1e3 * abs(seen[-1].real):
            return found._replace(kind="branch point")
        frequency = abs(seen[-1].imag)
        return found._replace(frequency=frequency, parity=found.node.problem.parity(found.node.point, 1j * frequency))

    def onset(self) -> LocatedEvent | None:
        """Where the edges of a bump start to swing ever wider."""
        with suppress(_Lost):
            onset = onset_between(lambda share: self.family.swing(self._node(share).point), 0.0, 1.0)
            if onset is None or not onset.frequency:
                return None
            nodes = (self._node(onset.place + sign * onset.error) for sign in (0, -1, 1))
            return self._event("hopf", onset.place, *nodes)._replace(frequency=onset.frequency, parity=onset.parity)
        return None

    def change(self, before: str, after: str) -> LocatedEvent | None:
        """By bisection: where one verdict gives way to the other. None if the branch is not continuous there."""
        swings = (self.family.swing(mark.node.point) for mark in (self.first, self.last))
        is_dear = self.family.finer() or any(swing.error > 0 for swing in swings)

        @cache
        def verdict_at(share: float) -> str:
            return self.family.judge([self._node(share)])[0].point.verdict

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
            first, last = self._node(low), self._node(high)
            if first.norm(first.tangent - last.tangent) < 0.1:
                return self._event("verdict", high, last, first)
        return None

    def somewhere(self) -> LocatedEvent:
        """A change of the verdict that could not be located."""
        return self._event("verdict", 1.0, self.last.node, self.first.node)
