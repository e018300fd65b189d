"""A smooth model's bumps and waves along a parameter: their family, and the seeds from which branches start."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from astrosym.analysis.branches.family import SPAN, STANDS, WIDENS, Family, JudgedPoint, ParameterRange, Seed
from astrosym.analysis.reports import BranchPoint
from astrosym.analysis.smooth.krylov import Accuracy
from astrosym.analysis.smooth.maps import MAP_ACCURACY, judge_quickly
from astrosym.analysis.smooth.spectrum import on_grid
from astrosym.analysis.smooth.waves import INCOMPLETE, kind_of
from astrosym.runtime.arrays import Floats
from astrosym.runtime.continuation import Arc, Node, StepControl
from astrosym.runtime.flat.tissue import growth_of
from astrosym.runtime.smooth.bump_search import WIDEST, BumpSearch, drift_index, search_bumps
from astrosym.runtime.smooth.collection import Collection
from astrosym.runtime.smooth.fitting import SEARCH_CELLS, first_grid
from astrosym.runtime.smooth.flat import rests_of
from astrosym.runtime.smooth.grid import EVEN, FRONT, PULSE, RING, Grid
from astrosym.runtime.smooth.medium import GridState, SmoothMedium
from astrosym.runtime.smooth.newton import as_point
from astrosym.runtime.smooth.problem import SEARCH_STEPS, SPEED_AXIS, GridProblem, state_of, states_at
from astrosym.runtime.smooth.shape import is_single, reported_shape, rough_half_width
from astrosym.runtime.smooth.skewed_waves import skewed_waves
from astrosym.runtime.smooth.standing.guesses import mode_matrices
from astrosym.runtime.smooth.wave_search import search_waves, slow_wave_guess

_SEEDS = np.linspace(0, SPAN, 9)
# Waves are sought at every so many seeds.
_WAVE_STRIDE = 2


@dataclass(frozen=True)
class SmoothFamily(GridProblem, Family):
    parameter_range: ParameterRange = field(kw_only=True)

    @classmethod
    def seed(
        cls, parameter_range: ParameterRange, media: Callable[[float], SmoothMedium], like: SmoothMedium,
        state: GridState, coordinate: float, **own: Any,
    ) -> Seed:  # fmt: skip
        """Of a state that was found in the medium `like`."""

        def medium_at(parameter: float) -> SmoothMedium:
            return replace(media(parameter), unit=like.unit, centre=like.centre, skew=like.skew)

        family = cls(
            state.grid, state.marker, medium_at, lambda _: 1.0, tolerance=1e-6, bounds=(0.0, SPAN),
            parameter_range=parameter_range, **own,
        )  # fmt: skip
        return Seed(family, as_point(state.values, state.speed, coordinate))

    def with_value(self, name: str, value: float) -> Self:
        def medium_at(parameter: float) -> SmoothMedium:
            medium = self.medium_at(parameter)
            named = zip(medium.formulas.parameters, medium.parameters, strict=True)
            return replace(medium, parameters=tuple(np.float64(value) if own == name else old for own, old in named))

        return replace(self, medium_at=medium_at)

    def coarsest(self) -> Self:
        return replace(self, grid=self.grid.with_cells(self.grid.cells >> self.refinement), refinement=0)

    @property
    def kind(self) -> str:
        return kind_of(self.grid)

    @property
    def key(self) -> object:
        return self.grid.kind, self.medium_at(0.0).centre, self.medium_at(0.0).skew

    @property
    def control(self) -> StepControl:
        return SEARCH_STEPS._replace(longest=0.4, turn=0.3, max_steps=400)

    def centre(self, point: Floats) -> float:
        return self.medium_at(0.0).centre

    def end_after(self, arc: Arc[Self]) -> str:
        before, (medium, now) = state_of(arc.first), self.at(arc.last.point)
        if np.ptp(now.profile) < min(float(np.ptp(before.profile)), 0.01 * medium.unit) and medium.is_uniform:
            return "it fades into a flat state"
        if not is_single(medium, now):
            return "it no longer has a single peak"
        if self.kind == "pulse" and now.speed < min(before.speed, 0.4 / np.sqrt(arc.last.weights[SPEED_AXIS])):
            return STANDS
        if medium.is_ring or self.kind == "front" or rough_half_width(now) <= rough_half_width(before):
            return ""
        width = rough_half_width(now) / medium.extent.longest
        if width > WIDEST / 2 and abs(arc.last.tangent[-1]) < 1e-4:
            return WIDENS
        if now.grid.kind == PULSE and now.grid.cells >= SEARCH_CELLS and width > 5 * WIDEST:
            return "it grows too wide for the grid"
        return ""

    def lies_on(self, point: Floats, arcs: Sequence[Arc[Self]]) -> bool:
        """The grids differ, so the solutions that the arcs have at the point's parameter are compared by shape."""
        states = [state for arc in arcs for state in states_at(arc, point[-1])]
        if arcs[0].first.parameter == point[-1]:
            states.append(state_of(arcs[0].first))
        known, (medium, own) = Collection(), self.at(point)
        return bool(states) and known.add(medium, own) == 0 and any(known.add(medium, each) == 0 for each in states)

    def _point(self, node: Node[Self], state: GridState, verdict: str, error: float | None) -> BranchPoint:
        value, shape = float(self.parameter_range.values(node.parameter)), reported_shape(state)
        width = None if state.grid.kind == FRONT else shape.half_width
        converged = error is None or error <= 100 * MAP_ACCURACY
        return BranchPoint(
            value,
            self.medium_at(0.0).skew * state.speed,
            width,
            [width or 0.0],
            shape.peak,
            verdict,
            converged,
            error=error,
        )

    def judge(self, nodes: Sequence[Node[Self]]) -> list[JudgedPoint]:
        results = []
        for node in nodes:
            if judged := judge_quickly(node.problem.at(node.point)):
                solution, spectrum = judged
                point = self._point(node, solution.state, spectrum.verdict, solution.error)
                results.append(JudgedPoint(point, spectrum.growing))
            else:
                results.append(JudgedPoint(self._point(node, state_of(node), "undecided", np.nan), None))
        return results

    def describe(self, node: Node[Self]) -> BranchPoint:
        return self._point(node, state_of(node), "", None)

    def eigenvalues(self, point: Floats) -> list[complex]:
        return on_grid(*self.at(point), 2, Accuracy(1e-9)).values

    def parity(self, point: Floats, eigenvalue: complex) -> str:
        if self.kind != "bump":
            return super().parity(point, eigenvalue)
        modes = on_grid(*self.at(point), 2, Accuracy(1e-9)).modes
        nearest = min(modes, key=lambda grid: np.abs(modes[grid].values - eigenvalue).min(initial=np.inf))
        return "even" if nearest.kind == EVEN else "odd"

    def drift_indices(self, nodes: Sequence[Node[Self]]) -> Floats:
        if self.kind != "bump":
            return super().drift_indices(nodes)
        return np.array([drift_index(*node.problem.at(node.point)) for node in nodes])

    def wave_beside(self, point: Floats) -> Seed:
        medium, bump = self.at(point)
        # The drift point was located on a refined grid, which the continuation does not need.
        wave = slow_wave_guess(medium, bump.on(bump.grid.with_cells(bump.grid.cells >> self.refinement)))
        family = replace(self, grid=wave.grid, refinement=0)
        return Seed(family, as_point(wave.values, wave.speed, point[-1]), SPEED_AXIS)


def _may_hold_bumps(medium: SmoothMedium) -> bool:
    """On the line a bump is as unstable as the flat state round it. A search there meets only spreading patterns."""
    if medium.is_ring or not medium.is_uniform:
        return True
    half = first_grid(medium, EVEN)
    grid, orders = Grid(RING, 2 * half.cells, half.spacing), np.arange(half.cells // 2)
    return any(growth_of(mode_matrices(medium, grid, rest, orders)).max() < 1e-9 for rest in rests_of(medium).T)


class SmoothSeeds:
    def __init__(
        self, parameter_range: ParameterRange, medium_at: Callable[[float], SmoothMedium], is_thorough: bool = True
    ) -> None:
        self.range, self.medium_at, self.is_thorough = parameter_range, medium_at, is_thorough
        # None where the search was skipped.
        self.searches: list[BumpSearch | None] = []
        self.is_uniform = medium_at(SPAN / 2).is_uniform and medium_at(_SEEDS[1]).is_uniform

    def _seeds(self, coordinate: float, collection: Collection) -> Iterator[Seed]:
        for like, state, _ in collection.found:
            yield SmoothFamily.seed(self.range, self.medium_at, like, state, coordinate)

    def bumps(self) -> Iterator[Seed]:
        for coordinate in _SEEDS if self.medium_at(0.0).formulas.is_symmetric else ():
            medium = self.medium_at(coordinate)
            self.searches.append(
                search := search_bumps(medium) if self.is_thorough or _may_hold_bumps(medium) else None
            )
            yield from self._seeds(coordinate, search.collection) if search else ()

    def waves(self) -> Iterator[Seed]:
        for k in range(0, len(_SEEDS), _WAVE_STRIDE) if self.is_uniform else ():
            symmetric = (search_waves(each) for each in self.searches[k : k + 1] if each)
            for found in symmetric if self.searches else skewed_waves(self.medium_at(_SEEDS[k])):
                yield from self._seeds(_SEEDS[k], found)

    def caveats(self) -> list[str]:
        waves = f"waves at {len(_SEEDS[::_WAVE_STRIDE])}" if self.is_uniform else "no waves, as something varies with x"
        waves = "no waves, as a field has a local delay" if self.medium_at(SPAN / 2).has_local_delays else waves
        return [
            INCOMPLETE.format("solutions"),
            f"Bumps were sought at {len(_SEEDS)} values, and {waves}. A branch between two may be missed.",
            *["They were not sought where every flat state is unstable."] * any(each is None for each in self.searches),
        ]
