"""Laplace transforms along a nonlinear edge layer.

Radau collocation, which stiffness does not slow, gives each integrand as a polynomial on each of
a few panels. That is done once; a transform is then a sum over panels, for any λ.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from . import solver_constants as table
from .arrays import Floats, Indices, Mask, Members, Number, Numbers, Real, stacked
from .linear_algebra import solve_vectors
from .newton import NewtonSettings, newton_batch
from .roots import flattened
from .solver_constants import STAGES, TOLERANCE


def collocation_tables() -> dict[str, Floats]:
    """Radau nodes on (0, 1], and matrices that act on a polynomial's values there."""
    roots = np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real)
    roots[-1] = 1.0
    coefficients = np.linalg.inv(legendre.legvander(roots, STAGES - 1))
    derivatives = [legendre.legder(coefficients, order, scl=2) for order in range(STAGES)]
    return {
        "nodes": (roots + 1) / 2,
        "integral": legendre.legval(roots, legendre.legint(coefficients, lbnd=-1, scl=0.5)).T,
        "highest": coefficients[-2:],
        "at_start": np.array([legendre.legval(-1.0, part) for part in derivatives]),
        "at_end": np.array([legendre.legval(1.0, part) for part in derivatives]),
    }


_NODES, _INTEGRAL, _HIGHEST, _AT_START, _AT_END = collocation_tables().values()


@dataclass(frozen=True)
class Layer:
    """The panels of many layers. Axes: the parameters' own, then panel, integrand and node."""

    starts: Floats
    widths: Floats
    values: Floats
    duration: Floats

    @property
    def ndim(self) -> int:
        return int(np.ndim(self.duration))

    def __getitem__(self, members: Members) -> "Layer":
        return Layer(self.starts[members], self.widths[members], self.values[members], self.duration[members])


def trajectory(
    system: Callable[..., Sequence[Real]], starts: Sequence[Real], sizes: Sequence[Real], *arguments: Real
) -> tuple[Layer, Floats, Floats]:
    """Follow y' = F(y) to nearly 0. system(*y, *arguments) gives F, its Jacobian and the integrands.

    Returns the layer, its duration T and y(T), which are NaN if y does not reach 0.
    """
    count = len(starts)
    shape = np.broadcast_shapes(*map(np.shape, (*starts, *sizes, *arguments)))
    flat = flattened(arguments, shape)
    state = stacked(starts, shape).reshape(-1, count)
    scale = table.NOISE_SHARE * stacked(sizes, shape).reshape(-1, len(sizes)) + table.NOISE_FLOOR
    scale[:, :count] = np.maximum(scale[:, :count], np.abs(state))

    def evaluate(points: Floats, members: Indices) -> Floats:
        chosen = (a[members, None] if np.ndim(a) else a for a in flat)
        return stacked(system(*np.moveaxis(points, -1, 0), *chosen), points.shape[:-1])

    everyone = np.arange(len(state))
    slopes = evaluate(state[:, None], everyone)[:, 0, count : count + count**2]
    width = table.FIRST_PANEL / (np.abs(slopes).sum(axis=1) + table.SLOWEST_RATE)
    time, duration = np.zeros(len(state)), np.full(len(state), np.nan)
    active = everyone[np.isfinite(width) & np.isfinite(scale).all(axis=1)]
    panels = [(time.copy(), time.copy(), np.zeros((len(state), len(sizes) - count, STAGES)))]
    for _ in range(table.PANEL_ATTEMPTS):
        if len(active) == 0:
            break
        points, values, converged = _collocate(evaluate, active, state[active], width[active], scale[active, :count])
        tracked = np.concatenate([points, values[..., count + count**2 :]], axis=-1)
        reach = np.maximum(scale[active], np.abs(tracked).max(axis=1))
        error = (np.abs(_HIGHEST @ tracked).max(axis=1) / reach).max(axis=1) / TOLERANCE
        error = np.where(converged & np.isfinite(error), error, np.inf)
        accepted, moved = error <= 1, active[error <= 1]
        if accepted.any():
            panel = (time.copy(), np.zeros_like(time), np.zeros_like(panels[0][2]))
            panel[1][moved], panel[2][moved] = width[moved], tracked[accepted, :, count:].transpose(0, 2, 1)
            panels.append(panel)
        time[moved] += width[moved]
        state[moved], scale[moved] = points[accepted, -1], reach[accepted]
        width[active] *= np.clip(
            table.SAFETY * (error + table.TINY) ** (-1 / STAGES), table.LEAST_GROWTH, table.MOST_GROWTH
        )
        left = (np.abs(state[active]) / scale[active, :count]).max(axis=1)
        speed = (np.abs(values[:, -1, :count]) / scale[active, :count]).max(axis=1) * time[active]
        arrived = accepted & (left <= np.where(speed > table.EXPONENTIAL * left, table.ARRIVED, table.ARRIVED_SLOWLY))
        duration[active[arrived]] = time[active[arrived]]
        active = active[~arrived & (time[active] < table.LONGEST_TIME)]
    columns = (np.stack(column, axis=1) for column in zip(*panels[min(1, len(panels) - 1) :], strict=True))
    layer = Layer(*(column.reshape(shape + column.shape[1:]) for column in (*columns, duration)))
    return layer, layer.duration, state.T.reshape(count, *shape)


def _collocate(
    evaluate: Callable[[Floats, Indices], Floats], members: Indices, start: Floats, width: Floats, scale: Floats
) -> tuple[Floats, Floats, Mask]:
    """The stages Y_i = y + h Σ a_ij F(Y_j), the system's outputs there, and whether Newton's method converged."""
    count, weights = start.shape[1], width[:, None, None] * _INTEGRAL

    def steps_at(stages: Floats, chosen: Indices) -> tuple[Floats, Floats]:
        values = evaluate(stages, members[chosen])
        residual = start[chosen, None] + weights[chosen] @ values[..., :count] - stages
        slopes = values[..., count : count + count**2].reshape(*stages.shape, count)
        coupling = np.einsum("bij,bjkl->bikjl", weights[chosen], slopes).reshape(len(chosen), STAGES * count, -1)
        steps = solve_vectors(np.eye(STAGES * count) - coupling, residual.reshape(len(chosen), -1))
        steps = steps.reshape(stages.shape)
        scales = np.maximum(scale[chosen, None], np.abs(stages + steps).max(axis=1, keepdims=True))
        return steps, (np.abs(steps) / scales).max(axis=(1, 2))

    guesses = np.repeat(start[:, None], STAGES, axis=1)
    stages, converged = newton_batch(steps_at, guesses, NewtonSettings(TOLERANCE, table.NEWTON_ATTEMPTS))
    return stages, evaluate(stages, members), converged


def layer_transform(layer: Layer, index: int, lam: Number) -> Numbers:
    """∫_0^T f(τ) exp(-λτ) dτ for the integrand with that index."""
    total: Number = 0.0
    lam = np.asarray(lam)
    for panel in range(layer.widths.shape[-1]):
        width, values = layer.widths[..., panel], layer.values[..., panel, index, :]
        x = lam * width
        steep = np.abs(x) > table.BY_PARTS
        integral: Number = 0.0
        if not steep.all():
            integral = np.einsum("...i,...i->...", np.exp(-x[..., None] * _NODES), values * _INTEGRAL[-1])
        if steep.any():
            first, last, inverse = np.zeros(()), np.zeros(()), 1 / x
            at_start, at_end = values @ _AT_START.T, values @ _AT_END.T
            for order in reversed(range(STAGES)):
                first, last = (first + at_start[..., order]) * inverse, (last + at_end[..., order]) * inverse
            integral = np.where(steep, first - np.exp(-x) * last, integral)
        total = total + width * np.exp(-lam * layer.starts[..., panel]) * integral
    return np.where(-lam.real * layer.duration <= table.LARGEST_EXPONENT, total, np.nan)
