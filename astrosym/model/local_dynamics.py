"""The equations at one point of tissue, v_t = F(v, a, H) and a_t = G(v, a, H), in floating point.

It also searches for their stable rests, by brute force. A state has the fields along its last axis, with the pool last.
"""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from astrosym.model.arrays import Floats, Indices, Mask
from astrosym.model.equations import Equations
from astrosym.model.numeric_functions import Function, functions_of
from astrosym.notation.numbers import Exact

_STARTS = 20
_SAME = 1e-5
_PROBE = 1e-6


def into_range(offsets: Floats, low: float, high: float) -> Floats:
    """Map (0, inf) onto (low, high), in order."""
    if np.isfinite(low):
        return low + (offsets * (high - low) / (1 + offsets) if np.isfinite(high) else offsets)
    return (high if np.isfinite(high) else offsets) - 1 / offsets


def newton(
    system: Callable[[Floats, Indices], tuple[Floats, Floats]],
    starts: Floats,
    low: Floats,
    high: Floats,
    longest_step: float = np.inf,
) -> Floats:
    """A zero within the bounds from each row of starts, or NaN. system(points, rows) gives F and its Jacobian."""
    points, found = starts.copy(), np.full(starts.shape, np.nan)
    rows = np.flatnonzero(np.isfinite(starts).all(axis=1))
    for attempt in range(90):
        if len(rows) == 0:
            break
        residual, matrix = system(points[rows], rows)
        # A row that is exactly 0 = 0, as at a double zero, leaves its unknown where it is.
        idle = (residual == 0) & ~matrix.any(axis=2)
        matrix = matrix + idle[:, :, None] * np.eye(points.shape[1])
        solvable = (np.abs(np.linalg.det(matrix)) > 0) & np.isfinite(matrix).all(axis=(1, 2))
        step = np.full(residual.shape, np.nan)
        step[solvable] = np.linalg.solve(matrix[solvable], residual[solvable, :, None])[..., 0]
        step[~residual.any(axis=1)] = 0
        step /= np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / longest_step)
        size = np.abs(points[rows]) + 1e-6 * np.abs(points[rows]).max(axis=1, keepdims=True) + 1e-12
        # Rounding hides the second half of a double zero's digits.
        done = (np.abs(step) <= (1e-12 if attempt < 60 else 1e-7) * size).all(axis=1)
        moved = np.clip(points[rows] - step, low, high)
        stuck = (moved == points[rows]).all(axis=1) & (np.abs(step) > 1e-7 * size).any(axis=1)
        points[rows] = moved
        found[rows[done]] = moved[done]
        rows = rows[~done & ~stuck & np.isfinite(step).all(axis=1)]
    return found


class LocalDynamics:
    def __init__(self, equations: Equations, values: Mapping[str, Exact]) -> None:
        self.equations, self.given = equations, values
        self.functions = functions_of(equations)
        self.parameters = [np.float64(values[symbol.name]) for symbol in equations.parameters]
        self.local, self.count = len(equations.local), len(equations.fields)
        self.threshold, self.diffusion, self.end, *ends = map(float, self.functions.constants(*self.parameters))
        self.low, self.high = np.array(ends[::2]), np.array(ends[1::2])

    def reversed(self, pattern: int) -> "LocalDynamics":
        """Of `Equations.reversed`."""
        return LocalDynamics(self.equations.reversed(pattern), self.given) if pattern else self

    def _table(self, function: Function, state: Floats) -> Floats:
        # A steep switch overflows on its way to 0.
        with np.errstate(over="ignore", divide="ignore"):
            columns = function(*np.moveaxis(state, -1, 0), *self.parameters)
        table = np.empty((*state.shape[:-1], len(columns)))
        for index, column in enumerate(columns):
            table[..., index] = column
        return table

    def values(self, state: Floats, active: int) -> Floats:
        """In the pattern `active`: the fields' rates, the densities, the efficacy, and the total's surplus."""
        return self._table(self.functions.values(active), state)

    def slopes(self, state: Floats, active: int) -> Floats:
        """The Jacobian of `values`."""
        rows = self.count + len(self.equations.sums) + 2
        return self._table(self.functions.slopes(active), state).reshape(*state.shape[:-1], rows, self.count)

    def densities(self, state: Floats, active: int) -> Floats:
        return self.values(state, active)[..., self.count : -2]

    def wrapped(self, x: Floats) -> Floats:
        """The same points, between the domain's ends."""
        return x if np.isinf(self.end) else x - 2 * self.end * np.round(x / (2 * self.end))

    def kernel(self, x: Floats, index: int = 0) -> Floats:
        """w(x), as it was typed."""
        with np.errstate(over="ignore"):
            return self.functions.kernel(index)(self.wrapped(x), *self.parameters)[0] + 0 * x

    @cached_property
    def lengths(self) -> Floats:
        """Over which the kernels, the inputs and the heterogeneities change."""
        with np.errstate(all="ignore"):
            lengths = np.array(self.functions.lengths(*self.parameters), float)
        lengths = lengths[(lengths > 0) & (lengths < np.inf)]
        return np.minimum(lengths if len(lengths) else np.ones(1), self.end)

    @cached_property
    def thresholds(self) -> list[float]:
        return [float(each) for each in self.functions.of(self.equations.thresholds)(*self.parameters)]

    @property
    def kernel_coefficients(self) -> list[float]:
        return self.functions.kernel_coefficients(*self.parameters)

    def in_range(self, state: Floats) -> Mask:
        everything = np.concatenate([state, self._table(self.functions.eliminated, state)], axis=-1)
        slack = 1e-8 * (1 + np.abs(everything))
        return ((everything >= self.low - slack) & (everything <= self.high + slack)).all(axis=-1)

    def stable_rests(self, levels: Floats, active: int) -> Floats:
        """The distinct stable rests at each pool level, padded with NaN. Axes: level, rest, field."""
        local = self.local
        states = np.repeat(np.broadcast_to(levels[:, None, None], (len(levels), 1, self.count)), _STARTS, axis=1)
        if local == 0:
            return states[:, :1]
        offsets = np.logspace(-2.5, 2.5, _STARTS)
        shuffle = np.random.default_rng(0)
        for index in range(local):
            order = shuffle.permutation(_STARTS) if index else slice(None)
            states[:, :, index] = into_range(offsets[order], self.low[index], self.high[index])
        flat = states.reshape(-1, self.count)

        def system(points: Floats, rows: Indices) -> tuple[Floats, Floats]:
            state = np.concatenate([points, flat[rows, local:]], axis=1)
            return self.values(state, active)[:, :local], self.slopes(state, active)[:, :local, :local]

        flat[:, :local] = newton(system, flat[:, :local], self.low[:local], self.high[:local])
        for start in range(1, _STARTS):
            this, earlier = states[:, start, None], states[:, :start]
            repeated = np.any(np.all(np.abs(this - earlier) <= _SAME * (1e-3 + np.abs(this)), axis=2), axis=1)
            states[repeated, start] = np.nan
        candidates = np.flatnonzero(self.in_range(flat))
        keep = np.zeros(len(flat), bool)
        keep[candidates] = self._attracts(flat[candidates], active)
        flat[~keep] = np.nan
        return np.take_along_axis(states, np.argsort(np.isnan(states[..., :1]), axis=1, kind="stable"), axis=1)

    def _attracts(self, states: Floats, active: int) -> Mask:
        """Whether all modes decay just beside the rest, in range. A double zero passes on one side."""
        axes = np.eye(self.count)[: self.local]
        probes = states[:, None] + np.concatenate([axes, -axes]) * _PROBE * (1e-1 + np.abs(states[:, None]))
        matrices = self.slopes(probes, active)[..., : self.local, : self.local]
        usable = self.in_range(probes) & np.isfinite(matrices).all(axis=(-1, -2))
        growth = np.linalg.eigvals(np.where(usable[..., None, None], matrices, 0)).real.max(axis=-1)
        return (growth < -1e-15 * np.abs(matrices).max(axis=(-1, -2))).any(axis=1)
