"""An event, followed through two parameters by the same continuation as a branch.

The larger problem is F(x, p, q) = 0 with the event's own test g(x, p, q) = 0. Its Newton step comes by block
elimination: the family's corrector solves F = 0, which leaves the way along the branch and q as two unknowns.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import brentq

from astrosym.analysis.branches.family import SPAN, Family, ParameterRange
from astrosym.analysis.branches.stretches import LocatedEvent
from astrosym.analysis.reports import Event, EventCurve
from astrosym.runtime.arrays import Floats
from astrosym.runtime.continuation import (
    RANGE_END,
    Arc,
    Continuation,
    Node,
    SteadyProblem,
    StepControl,
    between,
    correct,
    correct_along_axis,
)
from astrosym.runtime.newton import NewtonSettings

_STEPS = StepControl(first=0.1, longest=0.45, shortest=2e-3, turn=0.35, max_steps=150)
_PROBE, _ACCURACY, _SAME = 2e-4, 1e-7, 3e-4
_CLOSED, _TAKENS = "it closes into a loop", "its frequency falls to 0"
_OSCILLATING = ("hopf", "turing-hopf")


@dataclass
class _Track:
    """What a curve remembers from its last point."""

    # The branch's own unit tangent, and its inner product.
    along: Floats
    weights: Floats
    # Of the mode that is neutral.
    frequency: float


def _pair(node: Node[Family], frequency: float) -> list[complex]:
    """The two eigenvalues that are nearest to ±i frequency."""
    values = sorted(
        node.problem.eigenvalues(node.point), key=lambda each: abs(complex(each.real, abs(each.imag) - frequency))
    )
    if values and values[0].imag:
        return [values[0], values[0].conjugate()]
    return [*values, complex(np.nan), complex(np.nan)][:2]


def _test(kind: str, node: Node[Family], frequency: float) -> float:
    """The sum of a pair stays smooth where that pair meets on the real axis."""
    if kind == "fold":
        return float(node.tangent[-1])
    if kind == "drift":
        return float(node.problem.drift_indices([node])[0])
    if kind == "branch point" and np.isfinite(index := node.problem.pitchfork_indices([node])[0]):
        return float(index)
    pair = _pair(node, frequency)
    return (sum(pair) if kind in _OSCILLATING else pair[0]).real


@dataclass(frozen=True)
class EventProblem(SteadyProblem):
    """A point is the family's own, and then the second parameter's coordinate."""

    family: Family
    kind: str
    second: ParameterRange
    track: _Track = field(compare=False)
    bounds: tuple[float, float] = (0.0, SPAN)

    def family_at(self, coordinate: float) -> Family:
        return self.family.with_value(self.second.name, float(self.second.values(coordinate)))

    def on_branch(self, point: Floats, along: Floats | None = None) -> Node[Family] | None:
        along = self.track.along if along is None else along
        return correct(self.family_at(point[-1]), point[:-1], self.track.weights * along, True)

    def corrector(self, guess: Floats, normal: Floats, is_accurate: bool) -> "_EventCorrector":
        return _EventCorrector(self, normal, is_accurate)

    def obstacle(self, point: Floats) -> str:
        return self.family_at(point[-1]).obstacle(point[:-1])

    def adapted(self, point: Floats) -> Self:
        here = self.family_at(point[-1])
        if (other := here.adapted(point[:-1])) is here:
            return self
        moved = other.transferred(Node(here, point[:-1], self.track.along, self.track.weights))
        return replace(self, family=other, track=_Track(moved.tangent, moved.weights, self.track.frequency))

    def transferred(self, node: Node[Self]) -> Node[Self]:
        own = Node(node.problem.family_at(node.parameter), node.point[:-1], node.tangent[:-1], node.weights[:-1])
        moved = self.family_at(node.parameter).transferred(own)
        parts = zip((moved.point, moved.tangent, moved.weights), (node.point, node.tangent, node.weights), strict=True)
        return Node(self, *(np.append(new, old[-1]) for new, old in parts))


class _EventCorrector:
    """The chord method: the slopes are from differences at the first iterate, and if it `is_accurate` at each."""

    node: Node[Family]

    def __init__(self, problem: EventProblem, normal: Floats, is_accurate: bool) -> None:
        self.problem, self.normal, self.is_accurate = problem, normal, is_accurate
        self.settings = NewtonSettings(_ACCURACY, 10, max_stalls=1, noise=1e-5, last_step=0.0 if is_accurate else 1e-4)
        self.ways: Floats | None = None

    def _tested(self, point: Floats, along: Floats | None = None) -> tuple[Node[Family], float]:
        if (node := self.problem.on_branch(point, along)) is None:
            raise np.linalg.LinAlgError
        return node, _test(self.problem.kind, node, self.problem.track.frequency)

    def _differentiate(self, here: Floats, value: float) -> None:
        """Along the branch and along the second parameter. The probes keep within the ranges."""
        units = np.append(self.node.tangent, 0), np.eye(len(here))[-1]
        rows = []
        for unit in units:
            changes, fits = [], np.abs(here[-2:] + _PROBE * unit[-2:] - SPAN / 2).max() <= SPAN / 2
            for side in (1, -1) if self.is_accurate else (1 if fits else -1,):
                node, other = self._tested(there := here + side * _PROBE * unit, self.node.tangent)
                changes.append(side * np.append(np.append(node.point, there[-1]) - here, other - value) / _PROBE)
            rows.append(np.mean(changes, axis=0))
        self.ways, self.slopes = np.array(rows)[:, :-1], np.array(rows)[:, -1]

    def step_at(self, point: Floats) -> tuple[Floats, float]:
        self.node, value = self._tested(point, None if self.ways is None else self.node.tangent)
        here = np.append(self.node.point, point[-1])
        if self.ways is None or self.is_accurate:
            self._differentiate(here, value)
        assert self.ways is not None
        sides = np.array([[-value, 0], [self.normal @ (point - here), 1]])
        step, self.tangent = np.linalg.solve([self.slopes, self.ways @ self.normal], sides).T @ self.ways
        step += here - point
        return step, float(np.sqrt(np.append(self.node.weights, 1) @ step**2))

    def linearised(self) -> tuple[Floats, Floats, None]:
        return self.tangent, np.append(self.node.weights, 1), None


class _Visit(NamedTuple):
    """A point of a curve, as its branch sees it."""

    node: Node[EventProblem]
    own: Node[Family]
    # The two eigenvalues that are nearest to neutral, where the family has eigenvalues.
    pair: list[complex]


def _visit(node: Node[EventProblem]) -> _Visit | None:
    """The track moves on to this point."""
    problem, track = node.problem, node.problem.track
    if (own := problem.on_branch(node.point)) is None:
        return None
    pair = _pair(own, track.frequency) if problem.kind in ("fold", *_OSCILLATING) else [complex(np.nan)] * 2
    track.along, track.weights = own.tangent, own.weights
    track.frequency = abs(pair[0].imag) if problem.kind in _OSCILLATING else 0.0
    return _Visit(node, own, pair)


def _zero_on(arc: Arc[EventProblem], test: Callable[[_Visit], float]) -> _Visit | None:
    """By Brent's method. None at a jump."""
    track, visits = arc.first.problem.track, list[_Visit]()
    kept = replace(track)

    def tested(share: float) -> float:
        node = between(arc, share)
        visits.extend(filter(None, [_visit(node) if node else None]))
        return test(visits[-1]) if node and visits else np.nan

    found = None
    # SciPy raises this for a NaN, or if the test has one sign at both ends.
    with suppress(ValueError):
        ends = abs(tested(0.0)) + abs(tested(1.0))
        found = (
            visits[-1] if abs(tested(brentq(tested, 0, 1, xtol=1e-7, maxiter=20, disp=False))) < 1e-3 * ends else None
        )
    vars(track).update(vars(kept))
    return found


def _is_takens(visit: _Visit) -> bool:
    """A double zero parts into a complex pair on one side. Two modes that only pass each other stay real."""
    beside = (
        correct(
            visit.own.problem, visit.own.point + side * 1e-3 * visit.own.tangent, visit.own.weights * visit.own.tangent
        )
        for side in (1, -1)
    )
    return any(node and _pair(node, 0.0)[0].imag for node in beside)


class _Followed(NamedTuple):
    arcs: list[Arc[EventProblem]]
    end: str
    special: list[tuple[str, _Visit]]


def _special_points(arc: Arc[EventProblem], before: _Visit, after: _Visit) -> Iterator[tuple[str, _Visit]]:
    """At a cusp the curve turns back in the parameters' plane. At a Bogdanov-Takens point two eigenvalues are 0."""
    way = arc.first.tangent[-2:]
    if arc.first.problem.kind != "fold":
        return
    if way @ arc.last.tangent[-2:] < 0 and (cusp := _zero_on(arc, lambda visit: float(visit.node.tangent[-2:] @ way))):
        yield "cusp", cusp
    is_passed = sum(before.pair).real * sum(after.pair).real < 0
    if is_passed and (found := _zero_on(arc, lambda visit: sum(visit.pair).real)) and _is_takens(found):
        yield "bogdanov-takens", found


def _follow(start: Node[EventProblem], tracks: dict[Node[EventProblem], _Track]) -> _Followed:
    """It enters the track as it was at the start of each arc."""
    arcs, special = list[Arc[EventProblem]](), list[tuple[str, _Visit]]()
    before, continuation = _visit(start), Continuation(start, _STEPS)
    for arc in continuation:
        problem, end, tracks[arc.first] = arc.last.problem, "", replace(arc.last.problem.track)
        if not 0 <= arc.last.point[-2] <= SPAN:
            edge, chord = np.clip(arc.last.point[-2], 0, SPAN), arc.last.point - arc.first.point
            guess = arc.first.point + chord * (edge - arc.first.point[-2]) / chord[-2]
            landed = correct_along_axis(problem, guess, -2)
            if landed is None or abs(edge - arc.first.point[-2]) < 1e-9:
                return _Followed(arcs, RANGE_END, special)
            arc, end = Arc(arc.first, landed if edge else landed.reversed()), RANGE_END
        if before is None or (after := _visit(arc.last)) is None:
            break
        if problem.kind in _OSCILLATING and not after.pair[0].imag:
            if found := _zero_on(arc, lambda visit: (visit.pair[0] * visit.pair[1]).real):
                special += [("bogdanov-takens", found)] * (problem.kind == "hopf")
                arcs.append(Arc(arc.first, found.node))
            return _Followed(arcs, _TAKENS, special)
        for kind, found in _special_points(arc, before, after):
            special.append((kind, found))
        inner = Arc(*(Node(after.own.problem, each.point[:-1], each.tangent[:-1], each.weights[:-1]) for each in arc))
        if end := end or (after.own.problem.end_after(inner) if after.own.problem.finer() else ""):
            return _Followed([*arcs, arc], end, special)
        arcs, before = [*arcs, arc], after
        if len(arcs) > 3 and _passes(arc, start):
            return _Followed(arcs, _CLOSED, special)
    # Near a bound of the first parameter the model may stop making sense.
    is_at_end = bool(arcs) and abs(arcs[-1].last.point[-2] - SPAN / 2) > SPAN / 2 - 0.02
    return _Followed(arcs, RANGE_END if is_at_end else continuation.end, special)


def _passes(arc: Arc[EventProblem], node: Node[EventProblem]) -> bool:
    own, chord = arc.first.problem.transferred(node), arc.last.point - arc.first.point
    share = np.clip((own.point - arc.first.point) * arc.first.weights @ chord / arc.length**2, 0, 1)
    return arc.first.norm(arc.first.point + share * chord - own.point) < 0.1 * arc.length


class CurveBuilder:
    def __init__(self, first: ParameterRange, second: ParameterRange) -> None:
        self.first, self.second = first, second
        self.described: list[EventCurve] = []
        self.events: list[Event] = []
        self.caveats: set[str] = set()
        self._curves: list[list[tuple[Arc[EventProblem], _Track]]] = []

    def _place(self, node: Node[EventProblem]) -> tuple[float, float]:
        return float(self.first.values(node.point[-2])), float(self.second.values(node.point[-1]))

    def _holds(self, start: Node[EventProblem]) -> bool:
        """Whether a curve of this event has the same parameters somewhere. Chords tell where, and a solve decides."""
        problem, place = start.problem, start.point[-2:]
        for arc, track in (each for curve in self._curves for each in curve):
            other, offset, chord = (
                arc.first.problem,
                place - arc.first.point[-2:],
                (arc.last.point - arc.first.point)[-2:],
            )
            share = float(offset @ chord / (chord @ chord + 1e-300))
            is_near = -0.05 <= share <= 1.05 and np.linalg.norm(offset - share * chord) < 0.1 * arc.length
            if is_near and (other.kind, other.family.key) == (problem.kind, problem.family.key):
                vars(other.track).update(vars(track))
                if node := between(arc, share, is_accurate=False):
                    (dp, dq), (tp, tq) = place - node.point[-2:], node.tangent[-2:] / np.linalg.norm(node.tangent[-2:])
                    if abs(dp * tq - dq * tp) < _SAME + (dp**2 + dq**2) / np.linalg.norm(chord):
                        return True
        return False

    def add(self, events: Sequence[LocatedEvent], coordinate: float) -> None:
        """The curves through the events of a diagram, which has this coordinate of the second parameter."""
        for event in events:
            own = (family := event.node.problem.coarsest()).transferred(event.node)
            problem = EventProblem(
                family, event.kind, self.second, _Track(own.tangent, own.weights, event.frequency or 0.0)
            )
            start = None if event.kind == "verdict" else correct_along_axis(problem, np.append(own.point, coordinate))
            if start is None:
                self.caveats.add(
                    f"A {event.kind} event of a {family.kind} has no test that can be followed, or none that converged."
                )
            elif not self._holds(start):
                self._add(start, abs(self._place(start)[0] - float(self.first.values(event.node.parameter))))

    def _add(self, start: Node[EventProblem], error: float) -> None:
        track, kind = replace(start.problem.track), start.problem.kind
        tracks: dict[Node[EventProblem], _Track] = {}
        ahead = _follow(start, tracks)
        vars(start.problem.track).update(vars(track))
        behind = _Followed([], _CLOSED, []) if ahead.end == _CLOSED else _follow(start.reversed(), tracks)
        nodes = [*(arc.last for arc in reversed(behind.arcs)), start, *(arc.last for arc in ahead.arcs)]
        points = [self._place(node) for node in nodes]
        for name, visit in (*behind.special, *ahead.special):
            place = self._place(visit.node)
            if name == "cusp":
                gaps = [Arc(visit.node, visit.node.problem.transferred(node)).length for node in nodes]
                nearest = int(np.argmin(np.add(gaps[1:], gaps[:-1]))) + 1
                nodes.insert(nearest, visit.node)
                points.insert(nearest, place)
            known = (each.point for each in self.events if each.kind == name and each.point)
            spans = np.array([self.first.high - self.first.low, self.second.high - self.second.low])
            if not any((np.abs(np.subtract(other, place)) < 1e-4 * spans).all() for other in known):
                state = visit.own.problem.describe(visit.own)
                accuracy = error + 1e-6 * spans[0]
                self.events.append(
                    Event(
                        name, place[0], accuracy, len(self.described), state.speed, state.half_width, None, point=place
                    )
                )
        self._curves.append([(arc, tracks[arc.first]) for arc in (*behind.arcs, *ahead.arcs)])
        self.described.append(EventCurve(kind, start.problem.family.kind, points, (behind.end, ahead.end), error))
