"""Flat states, and how the tissue answers a wave of each length on them."""

import numpy as np

from ..arrays import Floats, Indices, Mask
from ..linear_algebra import eigenvalues_of, solve_vectors
from ..newton import NewtonSettings, newton_batch
from .medium import Evaluation, SmoothMedium, exact_gate, stack_rows

_LEVELS = np.concatenate([[0], *(sign * np.geomspace(1e-3, 1e3, 70) for sign in (1, -1))])
_ITERATIONS, _NOISE = 45, 1e-9


def _far(medium: SmoothMedium) -> float:
    """Where an input has died out, if it does."""
    return medium.half_length / 2 if medium.is_ring else 1e3 * medium.extent.longest


def flat_rates(medium: SmoothMedium, values: Floats, masses: Floats | None = None) -> Evaluation:
    """Each column of `values` is a flat state of its own."""
    weights = medium.extent.masses if masses is None else masses
    return medium.evaluated(np.array(_far(medium)), values, lambda m, density: weights[m] * np.asarray(density))


def slope_table(medium: SmoothMedium, x: Floats, values: Floats, sums: Floats) -> Floats:
    """The slopes of F and ρ by y and s, as a matrix for each column of `values`."""
    formulas, size = medium.formulas, len(values) + len(sums)
    table = np.zeros((values.shape[1], size, size))
    slopes = stack_rows(formulas.slopes(medium.parameters, medium.pull, x, values, sums, exact_gate), len(table))
    table[:, *np.transpose(formulas.pattern)] = slopes.T
    return np.nan_to_num(table, posinf=1e150, neginf=-1e150)


def coupled_jacobian(table: Floats, weights: Floats, count: int) -> Floats:
    """F_y + F_s (1 - W ρ_s)⁻¹ W ρ_y, where the last axis of `weights` has each kernel's transform W."""
    gains = weights[..., None] * table[:, count:]
    sums = gains[..., :count].copy()
    for m in range(1, sums.shape[1]):
        sums[:, m] += np.einsum("pj,pji->pi", gains[:, m, count : count + m], sums[:, :m])
    return table[:, :count, :count] + table[:, :count, count:] @ sums


def flat_jacobian(medium: SmoothMedium, values: Floats, weights: Floats) -> Floats:
    table = slope_table(medium, np.array(_far(medium)), values, flat_rates(medium, values).sums)
    return coupled_jacobian(table, weights, len(values))


def growth_of(matrices: Floats) -> Floats:
    """The largest real part of each matrix's eigenvalues."""
    return eigenvalues_of(np.nan_to_num(matrices)).real.max(axis=-1)


def is_sound(medium: SmoothMedium, x: Floats, values: Floats, sums: Floats) -> Mask:
    """Within the ranges. A negative resource that would run away with the sums held still is a false root."""
    formulas = medium.formulas
    every = np.concatenate([values, stack_rows(formulas.eliminated(medium.parameters, values), values.shape[1])])
    low, high = np.reshape(np.array(formulas.ranges(medium.parameters), float), (-1, 2, 1)).swapaxes(0, 1)
    slack = 1e-9 * np.abs(every).max(axis=1, keepdims=True)
    sound = ((low - slack <= every) & (every <= high + slack)).all(axis=0)
    if (every[1:] < -slack[1:]).any():
        local = slope_table(medium, x, values, sums)[:, 1 : len(values), 1 : len(values)]
        runs_away = growth_of(local) > 1e-9 * np.abs(local).max(axis=(1, 2)) if local.size else False
        sound &= ~((every[1:] < -slack[1:]).any(axis=0) & runs_away)
    return sound


def solve_flat(medium: SmoothMedium, values: Floats, free: Mask) -> tuple[Floats, Mask]:
    """Newton's method for the free fields of each column. Returns the last iterates, and which have converged.

    Each column has a trust region, which shrinks whenever a step turns back.
    """
    if not free.any():
        return values, np.ones(values.shape[1], bool)
    radii, last_steps = np.ones(values.shape[1]), np.zeros((values.shape[1], free.sum()))

    def steps_at(states: Floats, members: Indices) -> tuple[Floats, Floats]:
        jacobians = flat_jacobian(medium, states.T, medium.extent.masses)[:, free][:, :, free]
        row_sizes = np.abs(jacobians).max(axis=2) + 1e-200
        regularised = jacobians / row_sizes[..., None] - 1e-11 * np.eye(free.sum())
        steps = np.zeros(states.shape)
        steps[:, free] = -solve_vectors(regularised, flat_rates(medium, states.T).rates[free].T / row_sizes)
        relative = (steps / (np.abs(states) + 1e-2))[:, free]
        turns_back = (relative * last_steps[members]).sum(axis=1) < 0
        radii[members], last_steps[members] = np.minimum(1, radii[members] * np.where(turns_back, 0.4, 1.3)), relative
        sizes = np.abs(relative).max(axis=1)
        is_stuck = ~np.isfinite(sizes) | ((radii[members] <= 1e-6) & (sizes > _NOISE))
        return steps * np.minimum(1, radii[members] / (sizes + 1e-300))[:, None], np.where(is_stuck, np.nan, sizes)

    states, converged = newton_batch(steps_at, values.T, NewtonSettings(1e-11, _ITERATIONS, noise=_NOISE))
    return states.T, converged


def _are_roots(medium: SmoothMedium, values: Floats) -> Mask:
    """Newton's steps are also short where a slope has no bound. At a root, a nudge outweighs what is left."""
    rates, nudges = flat_rates(medium, values).rates, 1e-6 * (np.abs(values) + 1e-2)
    ways = np.concatenate([np.eye(len(values)), -np.eye(len(values))])[..., None]
    changes = [np.abs(flat_rates(medium, values + way * nudges).rates - rates) for way in ways]
    return (np.abs(rates) <= np.fmax.reduce(changes)).all(axis=0)


def rests_of(medium: SmoothMedium) -> Floats:
    """A column for each flat state that is found, by rising first field.

    Each field that drives a convolution, or that one drives, is held at many levels while the others settle.
    """
    formulas, count, starts = medium.formulas, medium.formulas.count, []
    convolutions = {count + m for m, is_integral in enumerate(formulas.integrals) if not is_integral}
    for held in {
        formulas.driven,
        *(min(pair) for pair in formulas.pattern if min(pair) < count and max(pair) in convolutions),
    }:
        values: Floats = np.random.default_rng(0).uniform(0.2, 1, (count, len(_LEVELS)))
        values[:, ::2] *= _LEVELS[::2]
        values[held] = _LEVELS
        starts.append(solve_flat(medium, values, np.arange(count) != held)[0])
    values, converged = solve_flat(medium, np.hstack(starts), np.ones(count, bool))
    values = values[:, converged & (np.abs(values).max(axis=0) < 1e9)]
    if values.size:
        sums = flat_rates(medium, values).sums
        values = values[:, _are_roots(medium, values) & is_sound(medium, np.array(_far(medium)), values, sums)]
    rests: list[Floats] = []
    for column in values.T[np.argsort(values[0])]:
        if not any(np.allclose(column, other, 1e-6, 1e-9) for other in rests):
            rests.append(column)
    return np.reshape(rests, (-1, count)).T


def are_stable(medium: SmoothMedium, rests: Floats) -> Mask:
    """To a flat disturbance."""
    return growth_of(flat_jacobian(medium, rests, medium.extent.masses)) < 0 if rests.size else np.zeros(0, bool)


def flat_course(medium: SmoothMedium, start: Floats, duration: float) -> tuple[Floats, Floats]:
    """The times and the states of flat tissue that is left alone."""
    # Late, as it takes a fifth of the time that a bump does.
    from scipy.integrate import solve_ivp

    course = solve_ivp(
        lambda _, y: flat_rates(medium, y[:, None]).rates[:, 0], (0, duration), start, "LSODA", rtol=1e-7,
        atol=1e-10 * medium.unit, jac=lambda _, y: flat_jacobian(medium, y[:, None], medium.extent.masses)[0],
    )  # fmt: skip
    return course.t, course.y
