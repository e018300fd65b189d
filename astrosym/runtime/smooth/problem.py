"""A bump or a wave on a grid, as a problem for the continuation. The grid follows the solution's needs."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from ..arrays import Floats
from ..continuation import Arc, Node, SteadyProblem, StepControl, between, correct_along_axis
from ..newton import NewtonSettings
from .fitting import fitted_grid, lengthened
from .grid import Grid
from .medium import GridState, Marker, SmoothMedium
from .newton import NOISE, NewtonSystem, as_point, as_state, solve_steady_state
from .shape import rough_half_width, scales_of, speed_scale

# The steps of a search, which needs only to keep to its curve.
SEARCH_STEPS = StepControl(first=0.08, longest=0.5, shortest=2e-4, turn=0.6, max_steps=120, corner=4e-3)
# A point's coordinate that holds the speed.
SPEED_AXIS = -2
_REFINEMENTS = 3


@dataclass(frozen=True)
class GridProblem(SteadyProblem):
    grid: Grid
    marker: Marker
    medium_at: Callable[[float], SmoothMedium]
    # The change of the parameter that counts as much as a field's whole range.
    parameter_scale: Callable[[NewtonSystem], float]
    # The least scale of a field, as a share of the medium's unit.
    least_scale: float = 1e-3
    tolerance: float = 1e-5
    bounds: tuple[float, float] = (-np.inf, np.inf)
    refinement: int = 0

    def at(self, point: Floats) -> tuple[SmoothMedium, GridState]:
        medium = self.medium_at(float(point[-1]))
        return medium, medium.fitting(as_state(point, GridState(self.grid, point, marker=self.marker)))

    def start_at(self, state: GridState, parameter: float, axis: int = -1) -> Node[Self] | None:
        """The node nearest to a state, on that state's grid."""
        problem = replace(self, grid=state.grid, marker=state.marker)
        return correct_along_axis(problem, as_point(state.values, state.speed, parameter), axis)

    def corrector(self, guess: Floats, normal: Floats, is_accurate: bool) -> "_GridCorrector":
        has_corners = self.medium_at(float(guess[-1])).formulas.has_corners
        return _GridCorrector(self, normal, 1e-9 if is_accurate else self.tolerance, 18 if has_corners else 9)

    def adapted(self, point: Floats) -> Self:
        medium, state = self.at(point)
        grid = fitted_grid(medium, state)
        return self if grid == state.grid else replace(self, grid=grid)

    def finer(self) -> Self | None:
        """Twice the cells. On the line, the first refinement also doubles the window."""
        if self.refinement == _REFINEMENTS:
            return None
        is_ring = self.medium_at(0.0).is_ring
        grid = self.grid if is_ring or self.refinement else lengthened(self.grid)
        return replace(self, grid=grid.with_cells(2 * grid.cells), refinement=self.refinement + 1)

    def transferred(self, node: Node[Self]) -> Node[Self]:
        medium, state = node.problem.at(node.point)
        grid = medium.fitting(state._replace(grid=self.grid)).grid
        point, tangent = (
            as_point(as_state(vector, state).on(grid).values, *vector[-2:]) for vector in (node.point, node.tangent)
        )
        field_weights = as_state(node.weights, state).values[:, :1] * grid.spacing / state.grid.spacing
        return Node(self, point, tangent, as_point(np.repeat(field_weights, grid.cells), *node.weights[-2:]))


class _GridCorrector:
    def __init__(self, problem: GridProblem, normal: Floats, tolerance: float, iterations: int) -> None:
        self.problem, self.normal = problem, normal
        self.settings = NewtonSettings(tolerance, iterations, max_stalls=0, noise=NOISE, last_step=300 * tolerance)

    def step_at(self, point: Floats) -> tuple[Floats, float]:
        problem, (medium, state) = self.problem, self.problem.at(point)
        self.system = system = NewtonSystem(medium, state, scales_of(medium, state, problem.least_scale))
        scale = problem.parameter_scale(system)
        probe = 1e-6 * scale if point[-1] + 1e-6 * scale <= problem.bounds[1] else -1e-6 * scale
        beside = problem.medium_at(float(point[-1] + probe))
        sensitivity = (beside.residual(beside.fitting(state)).rates - system.residual.rates) / probe
        self.solver = system.arclength_solver(sensitivity, self.normal)
        step = system.step(self.solver, 10 * max(self.settings.tolerance, 1e-6))
        return step, system.size(step, scale)

    def linearised(self) -> tuple[Floats, Floats, None]:
        """The inner product is that of L² over the state's width, with each unknown in its own scale."""
        system, medium, state = self.system, self.system.medium, self.system.state
        width = medium.extent.shortest + min(rough_half_width(state), 3 * medium.extent.longest)
        weights = as_point(
            np.repeat(state.grid.spacing / width / system.scales**2, state.grid.cells),
            speed_scale(medium, state, system.jacobian.rates) ** -2,
            self.problem.parameter_scale(system) ** -2,
        )
        return system.tangent(self.solver, self.settings.tolerance / 10), weights, None


def state_of(node: Node) -> GridState:
    return node.problem.at(node.point)[1]


def _zero_on(arc: Arc[GridProblem], test: Callable[[Node], float]) -> Node[GridProblem] | None:
    """Roughly where the test changes its sign, by Brent's method."""
    from scipy.optimize import brentq

    def tested(share: float) -> float:
        node = arc[int(share)] if share in (0, 1) else between(arc, share, is_accurate=False)
        return test(node) if node else np.nan

    # SciPy raises this for a NaN.
    with suppress(ValueError):
        return between(arc, brentq(tested, 0, 1, xtol=1e-3), is_accurate=False)
    return None


def states_at(arc: Arc, parameter: float) -> Iterator[GridState]:
    """The solutions on an arc that have this parameter, apart from its first node. A fold may hide two."""
    nodes, problem, unit = list(arc), arc.first.problem, 1 / np.sqrt(arc.first.weights[-1])
    has_fold = arc.first.tangent[-1] * arc.last.tangent[-1] < 0
    if has_fold and abs(arc.last.parameter - parameter) < arc.length * unit:
        nodes[1:1] = filter(None, [_zero_on(arc, lambda node: node.tangent[-1])])
    for first, last in pairwise(nodes):
        before, after = first.parameter - parameter, last.parameter - parameter
        if before * after > 0 or before == 0:
            continue
        guess: Floats = first.point + before / (before - after) * (last.point - first.point)
        # Near a fold the chord is a poor guess.
        if min(abs(first.tangent[-1]), abs(last.tangent[-1])) < 0.3 * unit:
            closer = _zero_on(Arc(first, last), lambda node: node.parameter - parameter)
            guess = closer.point if closer else guess
        if state := solve_steady_state(*problem.at(np.append(guess[:-1], parameter))):
            yield state
