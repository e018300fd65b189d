"""The whole diagram: seeds at many values of the parameter, and a branch through each that none holds yet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from astrosym.analysis.axes import checked_axis, read_interval
from astrosym.analysis.branches.arclength import CLOSED, SPAN, STALLED, Node, corrected, followed, passes_through
from astrosym.analysis.branches.bump_family import BumpFamily, bump_seeds
from astrosym.analysis.branches.events import MOST_CROSSINGS, Found, events_on
from astrosym.analysis.branches.family import BranchPoint, Family, Line
from astrosym.analysis.branches.wave_family import STANDS, WaveFamily, wave_beside, wave_seeds
from astrosym.analysis.model_instance import ModelInstance
from astrosym.analysis.travelling.report import caveats_of
from astrosym.errors import located
from astrosym.runtime.arrays import Floats
from astrosym.runtime.waves.survey import surveyed

_BUMP_SEEDS, _WAVE_SEEDS = 65, 17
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
    # How far the value moved under the last refinement.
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


def line_of(instance: ModelInstance, typed: str, interval: str | Sequence[float]) -> Line:
    with located(typed):
        ends = read_interval(interval)
    name, (low, high) = checked_axis(instance, typed, ends, 2)
    evaluator = instance.evaluator
    ((formulas, _),) = evaluator.variants(evaluator.in_order(instance.floats | {name: (low + high) / 2}))
    if formulas.pool and formulas.diffusion(evaluator.in_order(instance.floats | {name: low})) == 0:
        low += _LEAST_DIFFUSION * (high - low)
    return Line(formulas, evaluator.in_order(instance.floats), name, float(low), float(high))


def diagram_of(instance: ModelInstance, line: Line, progress: Callable[[float], None]) -> Diagram:
    drawing = _Drawing(line)
    with np.errstate(all="ignore"):
        for family, seed in bump_seeds(line, np.linspace(0, SPAN, _BUMP_SEEDS)):
            drawing.add(family, seed, -1)
        progress(0.2)
        coordinates = np.linspace(0, SPAN, _WAVE_SEEDS)
        survey = surveyed(line.formulas, line.parameters(coordinates), len(coordinates))
        for wave, guess, _ in drawing.onsets:
            drawing.add(wave, guess, 0)
        seeds = list(wave_seeds(line, coordinates, survey))
        for count, (wave, seed) in enumerate(seeds):
            progress(0.5 + 0.5 * count / len(seeds))
            drawing.add(wave, seed, -1)
    caveats = [
        *line.formulas.caveats,
        *(
            caveats_of(survey)
            if survey.medium.is_usable.any()
            else ["No waves were sought; `astrosym waves` says why."]
        ),
        f"Bumps were sought at {_BUMP_SEEDS} values and waves at {_WAVE_SEEDS}. A branch between two may be missed.",
        *sorted(drawing.caveats),
    ]
    fixed = {name: value for name, value in instance.floats.items() if name != line.name}
    events = sorted(drawing.events, key=lambda event: event.value)
    return Diagram(instance.name, fixed, line.name, (line.low, line.high), drawing.branches, events, caveats)


class _Drawing:
    def __init__(self, line: Line) -> None:
        self.line = line
        self.branches: list[Branch] = []
        self.events: list[Event] = []
        self.caveats: set[str] = set()
        self.traced: list[tuple[object, Floats]] = []
        # For each drift point: a guess at the wave beside it, and the bump there.
        self.onsets: list[tuple[WaveFamily, Floats, BranchPoint]] = []

    def _holds(self, family: Family, point: Floats) -> bool:
        return any(key == family.key and passes_through(points, point) for key, points in self.traced)

    def add(self, family: Family, guess: Floats, held: int) -> None:
        """The branch through the root near `guess` that has the same coordinate `held`."""
        if self._holds(family, guess):
            return
        start = corrected(family, guess, np.eye(len(guess))[held], is_rough=held == 0)
        if start is not None and not -1e-9 <= start.point[-1] <= SPAN + 1e-9:
            return
        if start is None:
            self.caveats.add(f"No branch could be started from a {family.kind} near {self._where(guess)}.")
        elif not self._holds(family, start.point) and not family.obstacle(start.point):
            ahead, last = followed(family, start)
            behind, first = ([start], last) if last == CLOSED else followed(family, _reversed(start))
            nodes = [*map(_reversed, behind[:0:-1]), *ahead]
            self.traced.append((family.key, np.array([node.point for node in nodes])))
            self._describe(family, nodes, [first, last])

    def _where(self, point: Floats) -> str:
        return f"{self.line.name} = {self.line.values(point[-1]):.6g}"

    def _describe(self, family: Family, nodes: list[Node], ends: list[str]) -> None:
        judged = family.judged(nodes)
        found, is_cut = events_on(family, nodes, judged)
        if is_cut:
            self.caveats.add(f"On a branch that is unstable anyway, only {MOST_CROSSINGS} crossings are located.")
        placed = {float(k): each.point for k, each in enumerate(judged)}
        for event in found:
            sides = {each.point.verdict for each in judged[int(event.position) :][:2]}
            placed[event.position] = self._record(family, event, "unstable" if sides == {"unstable"} else "undecided")
        points = [placed[position] for position in sorted(placed)]
        for end in (0, -1):
            if ends[end] == STALLED:
                self.caveats.add(
                    f"A branch of {family.kind}s could not be followed beyond {self._where(nodes[end].point)}."
                )
            for wave, guess, bump in self.onsets if ends[end] == STANDS else ():
                if wave.key == family.key and np.abs(nodes[end].point - guess)[self._comparable(wave)].max() < 0.05:
                    points, ends[end] = [*points, bump] if end else [bump, *points], _JOINS
                    break
        centre = family.centre(nodes[0].point) if isinstance(family, BumpFamily) else 0.0
        self.branches.append(Branch(family.kind, points, (ends[0], ends[1]), centre))

    @staticmethod
    def _comparable(wave: WaveFamily) -> list[bool]:
        """The parameter and the widths. The lags between populations are unknown at a drift point."""
        return [k % 2 == 1 or k == wave.shape.unknowns for k in range(wave.shape.unknowns + 1)]

    def _record(self, family: Family, event: Found, verdict: str) -> BranchPoint:
        value = float(self.line.values(event.node.point[-1]))
        point = replace(family.described(event.node), value=value, verdict=verdict, event=event.kind)
        self.events.append(
            Event(event.kind, value, event.error, len(self.branches), point.speed, point.half_width, event.frequency)
        )
        if event.kind == "drift":
            self.onsets.append((*wave_beside(self.line, np.array(point.half_widths), event.node.point[-1]), point))
        return point


def _reversed(node: Node) -> Node:
    return node._replace(tangent=-node.tangent)
