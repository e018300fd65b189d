"""Newton's method for a bump or a wave, and implicit steps in time that lead to one from afar."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .fitting import fitted_grid
from .grid import RING
from .linearisation import BorderedSolver, Jacobian
from .medium import GridState, SmoothMedium, upwind_slope
from .shape import is_flat, scales_of

_ITERATIONS, _LONGEST = 30, 0.5
# Steps below this that no longer shrink are rounding.
_NOISE = 1e-7
_TIME_STEPS, _CHANGE, _HASTE = 300, 0.2, 0.03


class Step(NamedTuple):
    """A change of the fields, of the speed, and of a parameter's coordinate."""

    values: Floats
    speed: float = 0.0
    coordinate: float = 0.0

    def times(self, other: "Step") -> "Step":
        return Step(self.values * other.values, self.speed * other.speed, self.coordinate * other.coordinate)

    def scaled(self, factor: float) -> "Step":
        return Step(factor * self.values, factor * self.speed, factor * self.coordinate)


class NewtonSystem:
    """The linear system of one step. A wave's speed is an unknown, and its leading edge is held in place."""

    def __init__(self, medium: SmoothMedium, state: GridState, scales: Floats) -> None:
        self.medium, self.state, self.scales = medium, state, scales[:, None]
        self.found = medium.residual(state)
        self.jacobian = Jacobian(medium, state, self.found.sums, scales)
        self.columns: list[Floats] = []
        self.rows: list[Floats] = []
        if not state.grid.is_half:
            moves = zip(state.values, medium.speeds(state), strict=True)
            self.columns.append(-np.array([upwind_slope(state.grid, *each) for each in moves]) / self.scales)
            self.rows.append(_leading_edge(state))

    def solver(
        self, shift: float | Floats = 0.0, sensitivity: Floats | None = None, normal: Step | None = None
    ) -> BorderedSolver:
        """With a parameter's `sensitivity`, a step also has a given product with `normal`."""
        if sensitivity is None or normal is None:
            return BorderedSolver(self.jacobian, shift, self.columns, self.rows)
        corner = np.zeros((len(self.rows) + 1,) * 2)
        corner[-1] = [normal.speed, normal.coordinate][-len(corner) :]
        columns, rows = [*self.columns, -sensitivity / self.scales], [*self.rows, normal.values * self.scales]
        return BorderedSolver(self.jacobian, shift, columns, rows, corner)

    def step(self, solver: BorderedSolver, accuracy: float, along: float = 0.0) -> Step:
        """Towards a zero residual; or, with `along`, a tangent with that product with the normal."""
        side = 0 * self.found.rates if along else self.found.rates / self.scales
        change, extra = solver(side, [*[0.0] * len(self.rows), along] if along else (), accuracy)
        extras = [0.0] * (not self.rows) + extra.real.tolist()
        return Step(change.real * self.scales, *extras)

    def size(self, step: Step) -> float:
        speed = max(abs(self.state.speed), self.medium.extent.shortest * self.jacobian.rates.min())
        return float(np.max([np.abs(step.values / self.scales).max(), abs(step.speed) / speed, abs(step.coordinate)]))


def _leading_edge(state: GridState) -> Floats:
    own, field, row = state.marker.field, state.profile, np.zeros(state.values.shape)
    row[own] = np.minimum(state.grid.slope_of(field), 0)
    if state.grid.kind != RING:
        row[own, : max(0, np.flatnonzero(field >= field.max() - 0.3 * (field.max() - field[-1]))[-1] - 1)] = 0
    return row / np.linalg.norm(row)


def moved(state: GridState, step: Step, share: float = 1.0) -> GridState:
    return state._replace(values=state.values + share * step.values, speed=state.speed + share * step.speed)


def has_settled(size: float, last: float, accuracy: float) -> bool:
    """What is left is at most the next step, which shrinks at least as this one did."""
    return size <= accuracy or (last < np.inf and size * size / last <= accuracy / 10) or last / 2 < size <= _NOISE


def solve_steady_state(medium: SmoothMedium, guess: GridState, accuracy: float = 1e-8) -> GridState | None:
    state, last, stalls = medium.fitting(guess), np.inf, 0
    with suppress(np.linalg.LinAlgError, IndexError):
        for _ in range(_ITERATIONS):
            system = NewtonSystem(medium, state, scales_of(medium, state))
            size = system.size(step := system.step(system.solver(), 1e-5))
            stalls += not size < 0.9 * last
            if not np.isfinite(size) or stalls > 2:
                break
            state = moved(state, step, min(1, _LONGEST / (size + 1e-300)))
            if has_settled(size, last, accuracy):
                return state
            last = size if size < _LONGEST else np.inf
    return None


def relax_to_equilibrium(
    medium: SmoothMedium,
    start: GridState,
    is_hopeless: Callable[[GridState], bool] = lambda _: False,
    steps: int = _TIME_STEPS,
) -> GridState | None:
    """Implicit Euler steps that grow into Newton's.

    A bump's fields all get one pace, which stops most ringing. After `steps`, the others outrun the driven one.
    """
    state, pace, last = medium.fitting(start), None, np.zeros(0)
    with suppress(np.linalg.LinAlgError, IndexError):
        for count in range(steps + steps // 2 * state.grid.is_half):
            system = NewtonSystem(medium, state, scales_of(medium, state, 0.3))
            rates = system.jacobian.rates
            masses = (
                np.maximum(rates, 1e-3 * rates[state.marker.driven])
                if state.grid.is_half
                else np.full(len(rates), rates.min())
            )
            if count >= steps:
                masses = masses * np.where(np.arange(len(rates)) == state.marker.driven, 1, _HASTE)
            pace = pace or 3 * (rates / masses).max()
            step = system.step(system.solver(pace * masses), 1e-3)
            size = float(np.abs(change := step.values / system.scales).max())
            if not size < 2 * _CHANGE:
                pace *= 4
                if pace > 1e12:
                    break
                continue
            # At a steep rate, long steps may swing between two states for ever.
            swings = last.shape == change.shape and np.vdot(last, change) < -0.7 * np.vdot(last, last)
            share = 0.5 if swings else 1.0
            last = share * change
            state, pace = moved(state, step, share), pace * float(np.clip(size / _CHANGE, 0.5, 2))
            if is_flat(medium, state, 1e-3) or np.abs(state.values).max() > 1e9 * medium.unit or is_hopeless(state):
                break
            has_arrived = pace < 0.02 and size < 0.01
            if (has_arrived or count % 4 == 3) and (
                grid := fitted_grid(medium, state, has_arrived, not has_arrived)
            ) != state.grid:
                state, pace = state.on(grid), max(pace, 0.05)
            elif has_arrived:
                return solve_steady_state(medium, state)
    return None


def solve_on_fitted_grid(medium: SmoothMedium, guess: GridState) -> GridState | None:
    """Solved, on a grid that fits."""
    state = solve_steady_state(medium, guess)
    for _ in range(8):
        if state is None or is_flat(medium, state) or (grid := fitted_grid(medium, state, False)) == state.grid:
            break
        state = solve_steady_state(medium, state.on(grid))
    return state
