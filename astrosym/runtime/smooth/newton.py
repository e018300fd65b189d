"""A bump or a wave on a grid: by Newton's method from nearby, and by pseudo-transient continuation from afar."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..arrays import Floats, Numbers
from ..newton import NewtonSettings, newton
from .fitting import fitted_grid
from .grid import RING
from .linearisation import BorderedSolver, Jacobian
from .medium import GridState, SmoothMedium, upwind_slope
from .shape import is_flat, scales_of

# Relative steps below this that no longer shrink are rounding.
NOISE = 1e-7
# Pseudo-transient continuation aims at this relative change in each step.
_CHANGE = 0.2
# In its second stage, the other fields' time constants are this share of the driven field's.
_FASTER = 0.03


def as_point(values: Floats, speed: float, parameter: float = 0.0) -> Floats:
    """The unknowns as one vector."""
    return np.append(values.ravel(), (speed, parameter))


def as_state(point: Floats, like: GridState) -> GridState:
    return like._replace(values=point[:-2].reshape(-1, like.grid.cells), speed=float(point[-2]))


class NewtonSystem:
    """The residual and the Jacobian at a state. Where it may slide, a phase condition fixes its speed."""

    def __init__(self, medium: SmoothMedium, state: GridState, scales: Floats) -> None:
        self.medium, self.state, self.scales = medium, state, scales[:, None]
        self.residual = medium.residual(state)
        self.jacobian = Jacobian(medium, state, self.residual.sums, scales)
        self.columns: list[Floats] = []
        self.rows: list[Floats] = []
        if not state.grid.is_half and medium.lets_slide(state):
            fields = zip(state.values, medium.speeds(state), strict=True)
            by_speed = np.array([upwind_slope(state.grid, *each) for each in fields])
            if medium.formulas.delays:
                # The speed also shifts the kernels.
                size = abs(state.speed) + medium.extent.shortest * self.jacobian.rates.min()
                probe = np.copysign(1e-7 * size, state.speed)
                faster = medium.residual(state._replace(speed=state.speed + probe))
                by_speed = (faster.rates - self.residual.rates) / probe
            self.columns.append(-by_speed / self.scales)
            self.rows.append(_phase_condition(state))

    def solver(self, shift: float | Floats = 0.0) -> BorderedSolver:
        return BorderedSolver(self.jacobian, shift, self.columns, self.rows)

    def arclength_solver(self, sensitivity: Floats, normal: Floats) -> BorderedSolver:
        """With the parameter as a further unknown. `sensitivity` is F_p, and `normal` the last row."""
        corner = np.zeros((len(self.rows) + 1,) * 2)
        corner[-1] = normal[-len(corner) :]
        columns = [*self.columns, -sensitivity / self.scales]
        rows = [*self.rows, normal[:-2].reshape(sensitivity.shape) * self.scales]
        return BorderedSolver(self.jacobian, 0.0, columns, rows, corner)

    def step(self, solver: BorderedSolver, accuracy: float) -> Floats:
        return self._as_point(*solver(self.residual.rates / self.scales, (), accuracy))

    def tangent(self, solver: BorderedSolver, accuracy: float) -> Floats:
        return self._as_point(*solver(0 * self.residual.rates, np.eye(solver.borders)[-1].tolist(), accuracy))

    def _as_point(self, change: Numbers, borders: Numbers) -> Floats:
        speed, others = (borders.real[0], borders.real[1:]) if self.rows else (0.0, borders.real)
        return as_point(change.real * self.scales, speed, *others)

    def size(self, step: Floats, parameter_scale: float = 1.0) -> float:
        """The greatest relative change."""
        speed_scale = max(abs(self.state.speed), self.medium.extent.shortest * self.jacobian.rates.min())
        fields = np.abs(step[:-2].reshape(self.jacobian.shape) / self.scales).max()
        return float(np.max([fields, abs(step[-2]) / speed_scale, abs(step[-1]) / parameter_scale]))


def _phase_condition(state: GridState) -> Floats:
    """A step must not shift the wave's leading edge."""
    field, profile, row = state.marker.field, state.profile, np.zeros(state.values.shape)
    if not np.isfinite(profile).all():
        raise np.linalg.LinAlgError("the wave has no leading edge")
    row[field] = np.minimum(state.grid.slope_of(profile), 0)
    if state.grid.kind != RING:
        crest = np.flatnonzero(profile >= profile.max() - 0.3 * (profile.max() - profile[-1]))[-1]
        row[field, : max(0, crest - 1)] = 0
    return row / np.linalg.norm(row)


def solve_steady_state(medium: SmoothMedium, guess: GridState, accuracy: float = 1e-8) -> GridState | None:
    """By Newton's method, on the grid of the guess."""
    guess = medium.fitting(guess)

    def step_at(point: Floats) -> tuple[Floats, float]:
        state = as_state(point, guess)
        system = NewtonSystem(medium, state, scales_of(medium, state))
        step = system.step(system.solver(), 1e-5)
        return step, system.size(step)

    settings = NewtonSettings(accuracy, 30, max_step=0.5, max_stalls=2, noise=NOISE, last_step=np.inf)
    point = newton(step_at, as_point(guess.values, guess.speed), settings)
    return None if point is None else as_state(point, guess)


def solve_on_fitted_grid(medium: SmoothMedium, guess: GridState) -> GridState | None:
    """Solves again on finer or longer grids, until the grid suits the solution."""
    state = solve_steady_state(medium, guess)
    for _ in range(8):
        if state is None or is_flat(medium, state) or (grid := fitted_grid(medium, state, False)) == state.grid:
            break
        state = solve_steady_state(medium, state.on(grid))
    return state


def _masses(system: NewtonSystem, is_second_stage: bool) -> Floats:
    """What multiplies each field's pseudo-time derivative."""
    rates, driven = system.jacobian.rates, system.state.marker.driven
    if not system.state.grid.is_half:
        return np.full(len(rates), rates.min())
    masses = np.maximum(rates, 1e-3 * rates[driven])
    return masses * np.where(np.arange(len(rates)) == driven, 1, _FASTER) if is_second_stage else masses


def relax_to_equilibrium(
    medium: SmoothMedium,
    start: GridState,
    is_hopeless: Callable[[GridState], bool] = lambda _: False,
    steps: int = 300,
    keeps_grid: bool = False,
) -> GridState | None:
    """Pseudo-transient continuation on a grid that adapts, which hands over to Newton's method.

    A bump's fields all get the same time constant, which damps most oscillations. If `steps` are not enough, a second
    stage makes the other fields faster than the driven one.
    """
    state, inverse_dt, last = medium.fitting(start), None, np.zeros(0)
    with suppress(np.linalg.LinAlgError, IndexError):
        for count in range(steps * 3 // 2 if state.grid.is_half else steps):
            system = NewtonSystem(medium, state, scales_of(medium, state, 0.3))
            masses = _masses(system, count >= steps)
            inverse_dt = inverse_dt or 3 * (system.jacobian.rates / masses).max()
            step = system.step(system.solver(inverse_dt * masses), 1e-3)
            change = as_state(step, state).values / system.scales
            if not (size := float(np.abs(change).max())) < 2 * _CHANGE:
                inverse_dt *= 4
                if inverse_dt > 1e12:
                    break
                continue
            # At a steep firing rate, long steps may alternate between two states for ever.
            alternates = last.shape == change.shape and np.vdot(last, change) < -0.7 * np.vdot(last, last)
            share = 0.5 if alternates else 1.0
            state, last = as_state(as_point(state.values, state.speed) + share * step, state), share * change
            inverse_dt *= float(np.clip(size / _CHANGE, 0.5, 2))
            if is_flat(medium, state, 1e-3) or np.abs(state.values).max() > 1e9 * medium.unit or is_hopeless(state):
                break
            has_arrived = inverse_dt < 0.02 and size < 0.01
            if has_arrived or count % 4 == 3:
                if not keeps_grid and (grid := fitted_grid(medium, state, has_arrived, not has_arrived)) != state.grid:
                    state, inverse_dt = state.on(grid), max(inverse_dt, 0.05)
                elif has_arrived:
                    return solve_steady_state(medium, state)
    return None
