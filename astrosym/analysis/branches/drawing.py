"""A diagram's branches and events, from the nodes along each curve."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from astrosym.analysis.axes import checked_axis, read_interval
from astrosym.analysis.branches.arclength import STALLED, STANDS, Node
from astrosym.analysis.branches.events import MOST_CROSSINGS, Examined
from astrosym.analysis.branches.family import BranchPoint, Solutions, Span
from astrosym.analysis.branches.stretches import Found
from astrosym.analysis.model_instance import AnyInstance
from astrosym.errors import located
from astrosym.runtime.arrays import Real

# Of the range: how near the diagram comes to a diffusion of 0, which is another model.
_LEAST_DIFFUSION = 1e-3
_JOINS = "it joins a bump at a drift point"


@dataclass(frozen=True)
class Branch:
    # "bump", "pulse" or "front".
    kind: str
    points: list[BranchPoint]
    # Why it stops, at its first point and at its last.
    ends: tuple[str, str]
    centre: float = 0.0


@dataclass(frozen=True)
class Event:
    # "fold", "drift", "hopf", "branch point" where another real eigenvalue crosses 0, or "verdict".
    kind: str
    value: float
    # How far the value moved under the last refinement, and at least what rounding may move it.
    error: float
    # The position of its branch in the list.
    branch: int
    speed: float
    half_width: float | None
    # Im λ at a Hopf point.
    frequency: float | None


@dataclass(frozen=True)
class Diagram:
    model: str
    parameters: dict[str, float]
    vary: str
    between: tuple[float, float]
    branches: list[Branch]
    events: list[Event]
    caveats: list[str]


def span_of(
    instance: AnyInstance,
    typed: str,
    interval: str | Sequence[float],
    is_other_model: Callable[[str, float, float], bool],
) -> Span:
    """`is_other_model` says, of a name and a range, whether its low end has no diffusion."""
    with located(typed):
        ends = read_interval(interval)
    name, (low, high) = checked_axis(instance, typed, ends, 2)
    return Span(name, float(low + _LEAST_DIFFUSION * (high - low) * is_other_model(name, low, high)), float(high))


class Drawing(ABC):
    def __init__(self, line: Span) -> None:
        self.line = line
        self.branches: list[Branch] = []
        self.events: list[Event] = []
        self.caveats: set[str] = set()

    @abstractmethod
    def at_drift(self, family: Solutions, event: Found, point: BranchPoint) -> None:
        """Note that a wave leaves here."""

    @abstractmethod
    def joined(self, family: Solutions, node: Node) -> BranchPoint | None:
        """The drift point at which a wave that has nearly stopped ends."""

    def where(self, coordinate: Real) -> str:
        return f"{self.line.name} = {self.line.values(coordinate):.6g}"

    def describe(self, family: Solutions, curve: Examined, ends: list[str], centre: float) -> None:
        nodes = [mark.node for mark in curve.marks]
        if curve.is_cut:
            self.caveats.add(f"On a branch that is unstable anyway, only {MOST_CROSSINGS} crossings are located.")
        for stretch in curve.unexplained:
            self.caveats.add(
                f"Between {self.where(stretch.first.node.point[-1])} and {self.where(stretch.last.node.point[-1])} "
                "a verdict changes at no event that could be located. The branch may have jumped to a neighbour there."
            )
        placed = {mark.position: each.point for mark, each in zip(curve.marks, curve.judged, strict=True)}
        positions = list(placed)
        for event in curve.events:
            after = bisect_left(positions, event.position)
            sides = {each.point.verdict for each in curve.judged[max(after - 1, 0) : after + 1]}
            placed[event.position] = self._record(family, event, "unstable" if sides == {"unstable"} else "undecided")
        points = [placed[position] for position in sorted(placed)]
        for end in (0, -1):
            if ends[end] == STALLED:
                self.caveats.add(
                    f"A branch of {family.kind}s could not be followed beyond {self.where(nodes[end].point[-1])}."
                )
            if ends[end] == STANDS and (bump := self.joined(family, nodes[end])):
                points, ends[end] = [*points, bump] if end else [bump, *points], _JOINS
        self.branches.append(Branch(family.kind, points, (ends[0], ends[1]), centre))

    def _record(self, family: Solutions, event: Found, verdict: str) -> BranchPoint:
        value = float(self.line.values(event.node.point[-1]))
        point = replace(family.described(event.node), value=value, verdict=verdict, event=event.kind)
        self.events.append(
            Event(event.kind, value, event.error, len(self.branches), point.speed, point.half_width, event.frequency)
        )
        if event.kind == "drift":
            self.at_drift(family, event, point)
        return point

    def diagram(self, instance: AnyInstance, notes: Sequence[str]) -> Diagram:
        line, events = self.line, sorted(self.events, key=lambda event: event.value)
        fixed = {name: value for name, value in instance.floats.items() if name != line.name}
        caveats = [*notes, *sorted(self.caveats)]
        return Diagram(instance.name, fixed, line.name, (line.low, line.high), self.branches, events, caveats)
