"""A bifurcation diagram: a branch through each seed that lies on none yet, with its events."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from astrosym.analysis.branches.events import MOST_CROSSINGS, Examined, examine
from astrosym.analysis.branches.family import SPAN, STANDS, Family, ParameterRange, Seed, SeedSearch, StateSeeds
from astrosym.analysis.branches.stretches import LocatedEvent
from astrosym.analysis.reports import Branch, BranchPoint, Event, plural
from astrosym.runtime.continuation import STALLED, Arc, Continuation, Node, StepControl, Zone, correct_along_axis

_CLOSED, _JOINS = "it closes into a loop", "it joins a bump at a drift point"
# How often a branch that may have jumped is followed again, and how much shorter its steps get there each time.
_RETRIES, _SHORTER = 3, 8
MOST_BRANCHES = 30


@dataclass(frozen=True)
class _DriftPoint:
    node: Node[Family]
    point: BranchPoint


@dataclass(frozen=True, eq=False)
class _Curve:
    arcs: list[Arc[Family]]
    # Why it stops, at its first point and at its last.
    ends: tuple[str, str]
    examined: Examined
    # The drift point from which it was started.
    origin: _DriftPoint | None

    @property
    def family(self) -> Family:
        return self.arcs[0].first.problem


def _follow(start: Node[Family], control: StepControl) -> tuple[list[Arc[Family]], str]:
    """The arcs from `start` on, and why they end."""
    arcs, continuation = list[Arc[Family]](), Continuation(start, control)
    for arc in continuation:
        if end := arc.last.problem.end_after(arc):
            return [*arcs, *arc.last.problem.last_arcs(arc)], end
        if len(arcs) > 2 and start.problem.lies_on(start.point, [arc]):
            return [*arcs, Arc(arc.first, arc.first.problem.transferred(start))], _CLOSED
        arcs.append(arc)
    return arcs, continuation.end


def _curve_through(start: Node[Family], origin: _DriftPoint | None) -> _Curve:
    """Where the stability changes at no event, a step may have jumped. The curve is then followed in shorter ones."""
    control = start.problem.control
    for _ in range(_RETRIES + 1):
        ahead, last_end = _follow(start, control)
        behind, first_end = ([], _CLOSED) if last_end == _CLOSED else _follow(start.reversed(), control)
        arcs = [Arc(arc.last.reversed(), arc.first.reversed()) for arc in reversed(behind)] + ahead
        examined = examine(arcs := arcs or [Arc(start, start)])
        if not examined.unexplained:
            break
        for arc in (stretch.arc for stretch in examined.unexplained):
            low, high = sorted(node.parameter for node in arc)
            control = control._replace(zones=(*control.zones, Zone(low, high, arc.length / _SHORTER)))
        control = control._replace(accurate_below=np.inf)
    return _Curve(arcs, (first_end, last_end), examined, origin)


class DiagramBuilder:
    def __init__(self, parameter_range: ParameterRange) -> None:
        self.range = parameter_range
        self.curves: list[_Curve] = []
        self.drift_points: list[_DriftPoint] = []
        self.caveats: set[str] = set()

    def add_bumps(self, search: SeedSearch, progress: Callable[[float], None], with_waves: bool = True) -> None:
        """The bumps first, then the waves that leave them at drift points, and then any other waves."""
        for seed in search.bumps():
            self._add(seed)
        progress(0.3)
        if not with_waves:
            return
        found = (each for curve in self.curves for each in curve.examined.events if each.kind == "drift")
        self.drift_points = [_DriftPoint(each.node, self._point(each.node, "undecided", "drift")) for each in found]
        for drift in self.drift_points:
            if not any(drift in self._joined(curve) for curve in self.curves):
                self._add(drift.node.problem.wave_beside(drift.node.point), drift)
        progress(0.6)
        for seed in search.waves():
            self._add(seed)

    def add_seeds(self, seeds: Iterable[Seed]) -> None:
        for seed in seeds:
            self._add(seed)

    def add_states(self, search: StateSeeds) -> None:
        """The branches that leave each branch point, those through the search's own states, and so on from those."""
        most, switched, own = len(self.curves) + MOST_BRANCHES, set[_Curve](), search.states()

        def offshoots() -> Iterator[Seed]:
            while curve := next((each for each in self.curves if each not in switched), None):
                switched.add(curve)
                for event in (each for each in curve.examined.events if each.kind in ("branch point", "turing")):
                    yield from search.beside(event.node)

        for seed in chain(offshoots(), own, offshoots()):
            if len(self.curves) == most:
                self.caveats.add(
                    f"Only {MOST_BRANCHES} further branches are followed. Those with few edges come first."
                )
                return
            self._add(seed)

    @property
    def located(self) -> list[LocatedEvent]:
        return [event for curve in self.curves for event in curve.examined.events]

    def result(self) -> tuple[list[Branch], list[Event]]:
        described = [self._described(number, curve) for number, curve in enumerate(self.curves)]
        events = sorted((event for _, own in described for event in own), key=lambda event: event.value)
        return [branch for branch, _ in described], events

    def _where(self, coordinate: float) -> str:
        return f"{self.range.name} = {self.range.values(coordinate):.6g}"

    def _holding(self, family: Family, point: np.ndarray, curves: Iterable[_Curve]) -> bool:
        return any(curve.family.key == family.key and family.lies_on(point, curve.arcs) for curve in curves)

    def _add(self, seed: Seed, origin: _DriftPoint | None = None) -> None:
        family, guess, axis = seed
        if origin is None and self._holding(family, guess, self.curves):
            return
        start = correct_along_axis(family, guess, axis, family.control.accurate_below > 0, is_far=origin is not None)
        if start is None:
            self.caveats.add(f"No branch could be started from a {family.kind} near {self._where(guess[-1])}.")
            return
        if not 0 <= start.parameter <= SPAN or family.obstacle(start.point):
            return
        if self._holding(family, start.point, self.curves):
            return
        curve = _curve_through(start, origin)
        # A seed may lie just beyond the place where its branch was given up. The new curve then covers the old one.
        for number, earlier in enumerate(self.curves):
            middle = earlier.arcs[len(earlier.arcs) // 2].first
            if self._holding(middle.problem, middle.point, [curve]):
                self.curves[number] = curve
                return
        self.curves.append(curve)

    def _joined(self, curve: _Curve) -> list[_DriftPoint | None]:
        """For each end of a curve: the drift point at which it comes to a standstill."""
        joined: list[_DriftPoint | None] = [None, None]
        for end in (0, -1):
            if curve.ends[end] == STANDS:
                node, widths = curve.examined.marks[end].node, curve.examined.judged[end].point.half_widths
                near = (each for each in self.drift_points if _is_near(each, node.parameter, widths))
                joined[end] = curve.origin if curve.origin and end == 0 else next(near, None)
        return joined

    def _point(self, node: Node[Family], verdict: str, event: str) -> BranchPoint:
        value = float(self.range.values(node.parameter))
        return replace(node.problem.describe(node), value=value, verdict=verdict, event=event)

    def _described(self, number: int, curve: _Curve) -> tuple[Branch, list[Event]]:
        marks, judged, found, is_cut, unexplained = curve.examined
        if is_cut:
            self.caveats.add(f"On a branch that is unstable anyway, only {MOST_CROSSINGS} crossings are located.")
        for stretch in unexplained:
            self.caveats.add(
                f"Between {self._where(stretch.first.node.parameter)} and {self._where(stretch.last.node.parameter)} "
                "a verdict changes at no event that could be located. The branch may have jumped to a neighbour there."
            )
        placed = {mark.position: each.point for mark, each in zip(marks, judged, strict=True)}
        positions, taken, events = list(placed), set[float](), []
        for event in found:
            after = bisect_left(positions, event.position)
            sides = {each.point.verdict for each in judged[max(after - 1, 0) : after + 1]}
            point = self._point(event.node, "unstable" if sides == {"unstable"} else "undecided", event.kind)
            # A branch point may fall on a fold.
            placed[np.nextafter(event.position, np.inf) if event.position in taken else event.position] = point
            taken.add(event.position)
            events.append(
                Event(
                    event.kind,
                    point.value,
                    event.error,
                    number,
                    point.speed,
                    point.half_width,
                    event.frequency,
                    event.parity,
                    event.wavenumber,
                )
            )
        points, ends, family = [placed[position] for position in sorted(placed)], list(curve.ends), curve.family
        for end, drift in zip((0, -1), self._joined(curve), strict=True):
            if drift:
                points, ends[end] = [*points, drift.point] if end else [drift.point, *points], _JOINS
            elif ends[end] == STALLED:
                place = self._where(marks[end].node.parameter)
                self.caveats.add(f"A branch of {plural(family.kind)} could not be followed beyond {place}.")
        return Branch(family.kind, points, (ends[0], ends[1]), family.centre(marks[0].node.point)), events


def _is_near(drift: _DriftPoint, coordinate: float, half_widths: Sequence[float]) -> bool:
    pairs = zip(half_widths, drift.point.half_widths, strict=True)
    are_alike = all(abs(own - other) < 0.05 * other for own, other in pairs if own)
    return are_alike and abs(coordinate - drift.node.parameter) < 0.05
