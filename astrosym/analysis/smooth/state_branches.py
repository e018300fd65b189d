"""A smooth model's patterns, groups and lopsided states along a parameter, and the seeds of their branches."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from astrosym.analysis.branches.family import JOINS, SPAN, Family, JudgedPoint, ParameterRange, Seed
from astrosym.analysis.reports import BranchPoint
from astrosym.analysis.smooth.branches import SmoothFamily
from astrosym.analysis.smooth.krylov import Accuracy
from astrosym.analysis.smooth.maps import MAP_ACCURACY
from astrosym.analysis.smooth.spectrum import on_grid, spectrum_of
from astrosym.analysis.smooth.states import kind_of, peak_of
from astrosym.runtime.arrays import Floats
from astrosym.runtime.continuation import Arc, Node
from astrosym.runtime.smooth.fitting import SEARCH_CELLS, cell_count, roughness
from astrosym.runtime.smooth.flat import rests_of
from astrosym.runtime.smooth.grid import EVEN, ODD, RING, Grid
from astrosym.runtime.smooth.markers import leads_of
from astrosym.runtime.smooth.medium import GridState, SmoothMedium
from astrosym.runtime.smooth.problem import SPEED_AXIS, state_of, states_at
from astrosym.runtime.smooth.shape import scales_of
from astrosym.runtime.smooth.standing.guesses import softest_mode
from astrosym.runtime.smooth.standing.search import search_standing
from astrosym.runtime.smooth.standing.solving import peaks_of, refine_standing, turned, unlikeness

_COORDINATES, _RUNS = SPAN * np.array([0.5, 0.1, 0.9]), 18
# Of a state's scales: how far from a branch point the other branch is first solved.
_ASIDE = 0.03


@dataclass(frozen=True)
class StandingFamily(SmoothFamily):
    # As `states` names the state that the branch starts from.
    name: str = field(kw_only=True)

    @property
    def kind(self) -> str:
        return self.name

    @property
    def key(self) -> object:
        return "standing", self.name == "pattern"

    @property
    def _is_periodic_on_the_line(self) -> bool:
        return self.name == "pattern" and not self.medium_at(0.0).is_ring

    def _standing(self, point: Floats) -> tuple[SmoothMedium, GridState]:
        medium, state = self.at(point)
        return medium, state._replace(speed=0.0)

    def adapted(self, point: Floats) -> Self:
        """The ring keeps its length."""
        is_rough = roughness(*self.at(point)) > 2e-4 and 2 * self.grid.cells <= SEARCH_CELLS
        return replace(self, grid=self.grid.with_cells(2 * self.grid.cells)) if is_rough else self

    def finer(self) -> Self | None:
        return (
            replace(self, grid=self.grid.with_cells(2 * self.grid.cells), refinement=1) if not self.refinement else None
        )

    def end_after(self, arc: Arc[Self]) -> str:
        before, (medium, now) = state_of(arc.first), self.at(arc.last.point)
        ripples = [each.profile - each.profile.mean() for each in (before, now)]
        if medium.is_uniform and (
            ripples[0] @ ripples[1] < 0 or np.ptp(ripples[1]) < min(np.ptp(ripples[0]), 0.01 * medium.unit)
        ):
            return "it fades into a flat state"
        if abs(now.speed) * np.sqrt(arc.last.weights[SPEED_AXIS]) > 1e-2:
            return "it starts to travel"
        for centre in medium.centres if medium.formulas.is_symmetric and medium.pins else ():
            odd = [(own := turned(each, -centre).profile) - own[::-1] for each in (before, now)]
            if odd[0] @ odd[1] < 0 and np.abs(odd[0]).max() > 1e-4 * np.ptp(now.profile):
                return JOINS
        is_cramped = not (medium.is_ring or self._is_periodic_on_the_line) and len(peaks := peaks_of(medium, now))
        return (
            "it outgrows its window"
            if is_cramped and np.abs(peaks).max() + self._half_width(now) > now.grid.end - medium.extent.near / 2
            else ""
        )

    def lies_on(self, point: Floats, arcs: Sequence[Arc[Self]]) -> bool:
        """Shifted copies and mirror images are one."""
        states = [state for arc in arcs for state in states_at(arc, point[-1])]
        states += [state_of(arcs[0].first)] * bool(arcs[0].first.parameter == point[-1])
        medium, own = self.at(point)
        images = [own, own._replace(values=own.values[:, ::-1])][: 1 + medium.formulas.is_symmetric]
        step = 2 * medium.centres[-1] if medium.is_ring and medium.pins else 0
        images = (
            [turned(each, step * k) for each in images for k in range(round(2 * medium.half_length / step))]
            if step
            else images
        )
        return any(unlikeness(medium, each, state.on(own.grid)) < 2e-3 for each in images for state in states)

    def _half_width(self, state: GridState) -> float:
        """Half the length on which it stands above half its height."""
        gaps = state.profile - (state.profile.max() + state.profile.min()) / 2
        shares = np.clip(0.5 + gaps / (np.abs(np.gradient(gaps)) + 1e-300), 0, 1)
        return float(shares.sum() * state.grid.spacing / 2)

    def _point(self, node: Node[Self], state: GridState, verdict: str, error: float | None) -> BranchPoint:
        width = (
            self._half_width(state) / (len(peaks_of(self.medium_at(0.0), state)) or 1) ** self._is_periodic_on_the_line
        )
        value, converged = (
            float(self.parameter_range.values(node.parameter)),
            error is None or error <= 100 * MAP_ACCURACY,
        )
        return BranchPoint(value, 0.0, width, [width], peak_of(state), verdict, converged, error=error)

    def judge(self, nodes: Sequence[Node[Self]]) -> list[JudgedPoint]:
        """A pattern on the line is one of a continuum, and so is `undecided`."""
        judged = []
        for node in nodes:
            medium, state = node.problem._standing(node.point)
            if self._is_periodic_on_the_line or not (solution := refine_standing(medium, state, MAP_ACCURACY)):
                judged.append(
                    JudgedPoint(
                        self._point(node, state, "undecided", None if self._is_periodic_on_the_line else np.nan), None
                    )
                )
                continue
            spectrum = spectrum_of(solution, 1, Accuracy(1e-7), is_quick=True)
            judged.append(
                JudgedPoint(self._point(node, solution.state, spectrum.verdict, solution.error), spectrum.growing)
            )
        return judged

    def eigenvalues(self, point: Floats) -> list[complex]:
        return on_grid(*self._standing(point), 2, Accuracy(1e-9)).values

    def parity(self, point: Floats, eigenvalue: complex) -> str:
        return "neither"

    def drift_indices(self, nodes: Sequence[Node[Self]]) -> Floats:
        return np.full(len(nodes), np.nan)


class StandingSeeds:
    def __init__(self, along: ParameterRange, medium_at: Callable[[float], SmoothMedium], intervals: int) -> None:
        self.range, self.medium_at, self.intervals = along, medium_at, intervals

    def _seed(self, like: SmoothMedium, state: GridState, coordinate: float) -> Seed:
        if state.grid.is_half:
            return SmoothFamily.seed(self.range, self.medium_at, like, state, coordinate)
        return StandingFamily.seed(self.range, self.medium_at, like, state, coordinate, name=kind_of(like, state))

    def states(self) -> Iterator[Seed]:
        for coordinate in _COORDINATES.tolist():
            search = search_standing(self.medium_at(coordinate), max(self.intervals, 1), _RUNS)
            yield from (self._seed(search.medium, state, coordinate) for state in search.found[search.images :])

    def _stripes(self, node: Node[Family], k: float) -> Seed:
        """One stripe on the ring is a single bump. On the line, the ring is as many periods as the kernels need."""
        medium, flat = self.medium_at(node.parameter), node.problem.describe(node)
        rests = rests_of(medium)
        rest, lead = rests[:, np.abs(rests[0] - flat.peak).argmin()], leads_of(medium, rests)[0]
        order = round(k * medium.half_length / np.pi) if medium.is_ring else int(k * medium.extent.far / np.pi) + 2
        cells, end = cell_count(min(max(64, 24 * order), SEARCH_CELLS)), np.pi * order / k
        grid = Grid(RING, cells, 2 * end / cells, -end)
        shape = softest_mode(lead, grid, rest, order)[1]
        if order == 1 and medium.formulas.is_symmetric:
            grid = Grid(EVEN, cells // 2, grid.spacing)
        wave = np.cos(k * grid.positions)
        state = GridState(grid, rest[:, None] + _ASIDE * np.outer(shape, wave), marker=lead.marker)
        return self._seed(lead.medium, state, node.parameter)._replace(
            axis=lead.marker.field * grid.cells + int(wave.argmax())
        )

    def beside(self, node: Node[Family]) -> Iterator[Seed]:
        """Along the mode that is neutral there."""
        if 0 < (k := node.problem.wavenumber(node.point) or 0) < np.inf:
            yield self._stripes(node, k)
        if (
            not isinstance(family := node.problem, SmoothFamily)
            or family.kind in ("pulse", "front")
            and not isinstance(family, StandingFamily)
        ):
            return
        medium, state = family.at(node.point)
        state = state._replace(speed=0.0).on(family.coarsest().grid)
        found = on_grid(medium, state, 2, Accuracy(1e-7)).modes
        modes = [(abs(v), grid.kind, x.real) for grid, own in found.items() for v, x in zip(*own[:2], strict=True)]
        if not modes or (medium.lets_slide(state) and state.grid.is_half):
            return
        _, kind, mode = min(modes, key=lambda each: each[0])
        values = state.values + _ASIDE * mode / np.abs(mode / scales_of(medium, state)[:, None]).max()
        grid, axis = state.grid, np.abs(mode / scales_of(medium, state)[:, None]).argmax()
        if kind == ODD:
            values = np.hstack([(2 * state.values - values)[:, ::-1], values])
            grid = Grid(RING, 2 * grid.cells, grid.spacing, -grid.end)
            state = turned(GridState(grid, values, marker=state.marker), medium.centre)
            own, cell = divmod(int(axis), grid.cells // 2)
            axis = own * grid.cells + (cell + grid.cells // 2 + round(medium.centre / grid.spacing)) % grid.cells
            medium, values = replace(medium, centre=0.0), state.values
        yield self._seed(medium, state._replace(values=values), node.parameter)._replace(axis=int(axis))

    def caveats(self) -> list[str]:
        sought = f"Patterns and groups of bumps were sought at {len(_COORDINATES)} values, as `states` seeks them."
        line = "On the line, a pattern is followed at the wavenumber of its Turing point, and is not judged."
        return [sought, *[line] * (not self.medium_at(0.0).is_ring)]
