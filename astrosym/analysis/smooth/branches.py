"""`branch` for a smooth model."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from astrosym.analysis.branches.arclength import CLOSED, RANGE_END, SPAN, STALLED, STANDS, Node
from astrosym.analysis.branches.drawing import Diagram, Drawing, span_of
from astrosym.analysis.branches.events import examined
from astrosym.analysis.branches.family import BranchPoint, Judged, Solutions, Span
from astrosym.analysis.branches.stretches import Found, Stretch
from astrosym.analysis.model_instance import SmoothInstance
from astrosym.analysis.smooth.bumps import INCOMPLETE
from astrosym.analysis.smooth.maps import MAP_ACCURACY, judged
from astrosym.analysis.smooth.spectrum import on_grid
from astrosym.analysis.smooth.waves import kind_of
from astrosym.errors import InputError
from astrosym.runtime.arrays import Floats
from astrosym.runtime.smooth.bump_search import WIDEST, drift_index, search_bumps
from astrosym.runtime.smooth.collection import Collection
from astrosym.runtime.smooth.fitting import SEARCH_CELLS, lengthened
from astrosym.runtime.smooth.grid import FRONT, PULSE
from astrosym.runtime.smooth.medium import GridState, SmoothMedium
from astrosym.runtime.smooth.newton import Step
from astrosym.runtime.smooth.paths import Path, Station, Zone, step_between
from astrosym.runtime.smooth.shape import is_single, reported_shape, rough_half_width
from astrosym.runtime.smooth.wave_search import search_waves, slow_wave_guess

_SEEDS, _STEPS, _FINER = np.linspace(0, SPAN, 9), 400, 3
# How often a branch that may have jumped is followed again, and how much shorter its steps are there each time.
_RETRIES, _SHORTER = 3, 8
# Waves are sought at every so many seeds.
_WAVE_STRIDE = 2
# Seeds, each with the position of a solution among those met there.
Met = set[tuple[int, int | None]]


class _Trace(NamedTuple):
    steps: list[tuple[Station, Station]]
    ends: list[str]
    met: Met


class _Family(Solutions):
    """A node's point is its station's position in a list, and its coordinate."""

    def __init__(self, line: Span, path: Path, steps: Sequence[tuple[Station, Station]], level: int = 0) -> None:
        self.line, self.path, self.steps, self.level = line, path, steps, level
        self.stations: list[Station] = []

    @property
    def kind(self) -> str:
        return kind_of(self.stations[0].state)

    def node(self, station: Station) -> Node:
        self.stations.append(station)
        return Node(
            np.array([len(self.stations) - 1, station.coordinate]), np.array([station.tangent.coordinate]), np.zeros(0)
        )

    def at(self, point: Floats) -> tuple[SmoothMedium, GridState]:
        return self.path.medium_at(point[-1]), self.stations[int(point[0])].state

    def between(self, first: Node, second: Node, share: float) -> Node | None:
        here, there = self.steps[int(first.point[0])]
        grid = here.state.grid
        if self.level:
            grid = grid if self.path.medium_at(here.coordinate).is_ring else lengthened(grid)
            grid = grid.with_cells(grid.cells << self.level)
        found = replace(self.path, accuracy=1e-9).advanced(here.on(grid), share * there.length)
        return found and self.node(found)

    def finer(self) -> "_Family | None":
        if self.level == _FINER:
            return None
        finer = _Family(self.line, self.path, self.steps, self.level + 1)
        finer.stations = self.stations
        return finer

    def _point(self, value: float, state: GridState, verdict: str, error: float) -> BranchPoint:
        shape = reported_shape(state)
        width = None if state.grid.kind == FRONT else shape.half_width
        return BranchPoint(
            value, state.speed, width, [width or 0.0], shape.peak, verdict, error <= 100 * MAP_ACCURACY, error=error
        )

    def judged(self, nodes: Sequence[Node]) -> list[Judged]:
        results = []
        for node in nodes:
            value, each = float(self.line.values(node.point[-1])), judged(found := self.at(node.point))
            if each is None:
                results.append(Judged(self._point(value, found[1], "undecided", np.nan), None))
            else:
                point = self._point(value, each.solution.state, each.spectrum.verdict, each.solution.error)
                results.append(Judged(point, None if each.spectrum.doubt else each.spectrum.growing))
        return results

    def described(self, node: Node) -> BranchPoint:
        """An event has its own error."""
        return replace(self._point(0.0, self.at(node.point)[1], "", 0.0), error=None)

    def eigenvalues(self, point: Floats) -> list[complex]:
        return on_grid(*self.at(point), 2, 1e-9).values

    def drift_indices(self, points: Floats) -> Floats:
        return np.array([drift_index(*self.at(point)) if self.kind == "bump" else np.nan for point in points])


class _SmoothDrawing(Drawing):
    def __init__(self, line: Span, medium_at: Callable[[float], SmoothMedium]) -> None:
        super().__init__(line)
        self.medium_at = medium_at
        # At each seed: all that was met there, and which of those a branch holds.
        self.met = [Collection() for _ in _SEEDS]
        self.held = Met()
        # For each drift point: the bump's medium, its station, and its point.
        self.onsets: list[tuple[SmoothMedium, Station, BranchPoint]] = []
        self.joining: BranchPoint | None = None

    def _path(self, like: SmoothMedium) -> Path:
        def medium_at(coordinate: float) -> SmoothMedium:
            return replace(self.medium_at(coordinate), unit=like.unit, centre=like.centre)

        return Path(medium_at, lambda _: 1.0, longest=0.4, turn=0.3, accuracy=1e-6, bounds=(0.0, SPAN))

    def add(self, seed: int, medium: SmoothMedium, state: GridState) -> None:
        if (index := self.met[seed].add(medium, state)) is None or (seed, index) in self.held:
            return
        if (start := (path := self._path(medium)).started(state, float(_SEEDS[seed]))) is None:
            self.caveats.add(f"No branch could be started from a {kind_of(state)} near {self.where(_SEEDS[seed])}.")
            return

        def traced(path: Path) -> _Trace:
            own = Met({(seed, index)})
            ahead, last = self._followed(path, start, own)
            behind, first = ([], last) if last == CLOSED else self._followed(path, start.reversed(), own)
            steps = [*(step_between(there.reversed(), here.reversed()) for here, there in behind[::-1]), *ahead]
            return _Trace(steps or [(start, start)], [first, last], own)

        self._draw(path, traced)

    def add_onset(self, medium: SmoothMedium, bump: Station, point: BranchPoint) -> None:
        path, state = self._path(medium), slow_wave_guess(medium, bump.state)
        start = path.corrected(state, bump.coordinate, Step(0 * state.values, 1.0, 0.0))
        if not start or not 0 <= start.coordinate <= SPAN:
            return

        def traced(path: Path) -> _Trace:
            steps, last = self._followed(path, start, own := Met())
            return _Trace(steps or [(start, start)], [STANDS, last], own)

        self.joining = point
        self._draw(path, traced)
        self.joining = None

    def _draw(self, path: Path, traced: Callable[[Path], _Trace]) -> None:
        """Where the stability changes at no event, a step may have jumped. So it is followed again in shorter ones."""
        for attempt in range(_RETRIES + 1):
            steps, ends, own = traced(path)
            family = _Family(self.line, path, steps)
            curve = examined(family, [family.node(each) for each in (*(here for here, _ in steps), steps[-1][1])])
            if attempt == _RETRIES or not curve.unexplained:
                if not {each for each in own if each[1] is not None} & self.held:
                    self.describe(family, curve, ends, path.medium_at(0.0).centre)
                break
            zones = (*path.zones, *(_zone(each, steps) for each in curve.unexplained))
            path = replace(path, zones=zones, accuracy=1e-9)
        self.held |= own

    def _followed(self, path: Path, start: Station, own: Met) -> tuple[list[tuple[Station, Station]], str]:
        steps, origin, there = list[tuple[Station, Station]](), set(own), start
        for here, there in path.steps(start, _STEPS):
            if end := _obstacle(path.medium_at(there.coordinate), here, there):
                return steps, end
            steps.append((here, there))
            for seed, coordinate in enumerate(_SEEDS):
                for state in path.crossings(here, there, coordinate):
                    own.add(key := (seed, self.met[seed].add(path.medium_at(coordinate), state)))
                    if key in origin and len(steps) > 3:
                        return steps, CLOSED
        return steps, RANGE_END if there.coordinate in path.bounds else STALLED

    def at_drift(self, family: Solutions, event: Found, point: BranchPoint) -> None:
        assert isinstance(family, _Family)
        station = family.stations[int(event.node.point[0])]
        coarse = family.steps[int(event.position)][0].state.grid
        self.onsets.append((family.at(event.node.point)[0], station.on(coarse), point))

    def joined(self, family: Solutions, node: Node) -> BranchPoint | None:
        if self.joining and node.point[0] == 0:
            return self.joining
        return next((point for _, bump, point in self.onsets if abs(bump.coordinate - node.point[-1]) < 0.05), None)


def _zone(stretch: Stretch, steps: Sequence[tuple[Station, Station]]) -> Zone:
    here, there = steps[int(stretch.first.position)]
    low, high = sorted((here.coordinate, there.coordinate))
    return Zone(low, high, there.length / _SHORTER)


def _obstacle(medium: SmoothMedium, here: Station, there: Station) -> str:
    state, (before, height) = there.state, (float(np.ptp(each.state.profile)) for each in (here, there))
    if height < min(before, 0.01 * medium.unit) and medium.is_uniform:
        return "it fades into a flat state"
    if not is_single(medium, state):
        return "it no longer has a single peak"
    if (
        kind_of(state) == "pulse"
        and state.speed < here.state.speed
        and state.speed * np.sqrt(there.weights.speed) < 0.4
    ):
        return STANDS
    width = rough_half_width(state) / medium.extent.longest
    widens = (
        not medium.is_ring and state.grid.kind != FRONT and width > rough_half_width(here.state) / medium.extent.longest
    )
    if widens and width > WIDEST / 2 and abs(there.tangent.coordinate) < 1e-4:
        return "its width grows without bound"
    if widens and state.grid.kind == PULSE and state.grid.cells >= SEARCH_CELLS and width > 5 * WIDEST:
        return "it grows too wide for the grid"
    return ""


@np.errstate(all="ignore")
def smooth_diagram(
    instance: SmoothInstance, typed: str, interval: str | Sequence[float], progress: Callable[[float], None]
) -> Diagram:
    def at(name: str, value: float) -> SmoothMedium | None:
        return instance.evaluator.medium(instance.floats | {name: value})

    def is_other_model(name: str, low: float, high: float) -> bool:
        first, middle = at(name, low), at(name, (low + high) / 2)
        return bool(first and middle and first.formulas is not middle.formulas)

    line = span_of(instance, typed, interval, is_other_model)
    if not (middle := at(line.name, (line.low + line.high) / 2)) or not all(
        at(line.name, end) for end in (line.low, line.high)
    ):
        raise InputError(f"the model makes no sense for some {line.name} from {line.low:g} to {line.high:g}")
    place = middle.formulas.parameters.index(line.name)

    def medium_at(coordinate: float) -> SmoothMedium:
        value = np.float64(line.values(coordinate))
        return SmoothMedium(middle.formulas, (*middle.parameters[:place], value, *middle.parameters[place + 1 :]))

    drawing, surveys = _SmoothDrawing(line, medium_at), []
    for seed, coordinate in enumerate(_SEEDS):
        progress(0.4 * seed / len(_SEEDS))
        surveys.append(search_bumps(medium_at(coordinate)))
        for medium, state, _ in surveys[-1].collection.found:
            drawing.add(seed, medium, state)
    for onset in list(drawing.onsets):
        drawing.add_onset(*onset)
    is_even = middle.is_uniform and surveys[1].medium.is_uniform
    for seed in range(0, len(_SEEDS) * is_even, _WAVE_STRIDE):
        progress(0.5 + 0.5 * seed / len(_SEEDS))
        for medium, state, _ in search_waves(surveys[seed]).found:
            drawing.add(seed, medium, state)
    sought = f"and waves at {len(_SEEDS[::_WAVE_STRIDE])}" if is_even else "and no waves, as something varies with x"
    notes = [
        INCOMPLETE.format("solutions"),
        f"Bumps were sought at {len(_SEEDS)} values, {sought}. A branch between two may be missed.",
    ]
    return drawing.diagram(instance, notes)
