"""c y' + D y'' + F(y) = 0 by Chebyshev collocation on a row of panels, in floating point or in mpmath.

An array of values has the axes panel, node and component. Only the last component may diffuse.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from astrosym.errors import InputError
from astrosym.model.arrays import Floats, Mask
from astrosym.model.precision import mp

_DEGREE, _NEWTON_STEPS, _TAIL = 16, 12, 1e-11
# Of floats, or of mpmath's numbers.
Values = NDArray[Any]


def precisely(values: Values) -> Values:
    return np.asarray(np.frompyfunc(mp.mpf, 1, 1)(values), object)


@lru_cache(maxsize=8)
def _rule(context: object, precision: int) -> tuple[Values, Values, Values]:
    """The rising extreme points, the matrix of the derivative, and the weights of Clenshaw and Curtis."""
    orders = range(_DEGREE + 1)
    points = np.array([-mp.cospi(mp.mpf(j) / _DEGREE) for j in orders])
    signs = np.array([(-1) ** j * mp.mpf(1 if j % _DEGREE else 0.5) for j in orders])
    slopes = signs / signs[:, None] / (points[:, None] - points + np.eye(len(points), dtype=int))
    slopes -= np.diag(slopes.sum(axis=1))
    moments = [
        mp.fsum(abs(signs[k]) * mp.cospi(mp.mpf(k * j) / _DEGREE) / (1 - k * k) for k in orders[::2]) for j in orders
    ]
    return points, slopes, 4 * abs(signs) * np.array(moments) / _DEGREE


@dataclass(frozen=True)
class Panels:
    # Of floats, or of mpmath's numbers. All else follows them.
    joints: Values
    is_ring: bool

    @cached_property
    def rule(self) -> list[Values]:
        return [part.astype(self.joints.dtype) for part in _rule(mp.context, mp.prec)]

    @cached_property
    def halves(self) -> Values:
        return np.diff(self.joints)[:, None] / 2

    @cached_property
    def nodes(self) -> Values:
        return self.joints[:-1, None] + self.halves * (1 + self.rule[0])

    @cached_property
    def weights(self) -> Values:
        return self.halves * self.rule[2]

    def slopes(self, values: Values) -> Values:
        if values.dtype == object:
            rows = [[[mp.fdot(row, line) for row in self.rule[1]] for line in panel.T] for panel in values]
            return np.array(rows).swapaxes(1, 2) / self.halves[..., None]
        return self.rule[1] @ values / self.halves[..., None]

    def unresolved(self, values: Floats) -> Mask:
        """The panels on which the last Chebyshev coefficients still matter."""
        series = np.linalg.solve(np.polynomial.chebyshev.chebvander(self.rule[0], _DEGREE), values)
        return (np.abs(series[:, -2:]) > _TAIL * np.abs(values).max(axis=(0, 1)) + 1e-18).any(axis=(1, 2))

    def halved(self, chosen: Mask) -> "Panels":
        return Panels(np.sort(np.append(self.joints, self.nodes[chosen, _DEGREE // 2])), self.is_ring)


@dataclass(frozen=True)
class Transport:
    """Values enter at the right if `speed` is positive, and else at the left. On the line they do so as `inflow`."""

    speed: float
    diffusion: float
    inflow: Floats
    # Of the panels and the values: F, then any conserved total less its mean.
    rates: Callable[[Panels, Values], Values]
    # Their Jacobian, in floating point.
    jacobian: Callable[[Panels, Floats], Floats]

    @property
    def _entry(self) -> int:
        """The index of the node at which values enter a panel, and of the panel at which they enter the line."""
        return -1 if self.speed > 0 else 0

    def _joined(self, panels: Panels, values: Values, inflow: Values) -> Values:
        """The part of the equations that is the same for every model."""
        slopes, step = panels.slopes(values), 1 if self.speed > 0 else -1
        result, entry = self.speed * slopes, self._entry
        if self.diffusion:
            result[..., -1:] += self.diffusion * panels.slopes(slopes[..., -1:])
            result[:, 0, -1] = slopes[:, 0, -1] - np.roll(slopes[:, -1, -1], 1)
            result[0, 0, -1] = result[0, 0, -1] if panels.is_ring else slopes[0, 0, -1]
        upstream = np.roll(values[:, ~entry], -step, axis=0)
        if not panels.is_ring:
            upstream[entry] = inflow
        result[:, entry] = values[:, entry] - upstream
        return result

    def _interior(self, shape: tuple[int, ...]) -> Mask:
        """Where the differential equation itself is imposed."""
        inside = np.ones(shape, bool)
        inside[:, self._entry] = False
        inside[:, 0, -1] &= not self.diffusion
        return inside

    def residuals(self, panels: Panels, values: Values) -> Floats:
        """A total replaces one join of the pool's slope, which the other equations then imply."""
        count, rates = values.shape[-1], self.rates(panels, values)
        result = self._joined(panels, values, self.inflow) + rates[..., :count] * self._interior(values.shape)
        if rates.shape[-1] > count:
            result[0, 0, -1] = (rates[..., -1] * panels.weights).sum()
        return result.astype(float).ravel()

    def _matrix(self, panels: Panels, values: Floats) -> sparse.csr_array:
        size, nodes, count = values.shape
        block, index = nodes * count, np.arange(values.size).reshape(size, -1)
        entries: list[tuple[Values, ...]] = []
        # A panel touches only its neighbours, so panels that are far enough apart are probed at once.
        colours = np.where(np.arange(size) < size // 3 * 3, np.arange(size) % 3, 3 + np.arange(size) % 3)
        for colour, column in np.ndindex(colours.max() + 1, block):
            probe, chosen = np.zeros((size, block)), np.flatnonzero(colours == colour)
            probe[chosen, column] = 1
            image = self._joined(panels, probe.reshape(values.shape), 0 * self.inflow).reshape(size, block)
            near = (chosen[:, None] + np.arange(-1, 2)) % size
            entries.append((image[near], index[near], np.repeat(index[chosen, column], 3 * block)))
        jacobian, places = self.jacobian(panels, values), index.reshape(values.shape)
        own = jacobian[..., :count, :] * self._interior(values.shape)[..., None]
        entries.append((own, *np.broadcast_arrays(places[..., None], places[..., None, :])))
        data, rows, columns = (
            np.concatenate([np.ravel(part) for part in parts]) for parts in zip(*entries, strict=True)
        )
        if jacobian.shape[-2] > count:
            data = np.append(data * (rows != count - 1), jacobian[..., -1, :] * panels.weights[..., None])
            rows, columns = np.append(rows, np.full(values.size, count - 1)), np.append(columns, index)
        return sparse.csr_array((data[data != 0], (rows[data != 0], columns[data != 0])), (values.size, values.size))

    def solver(self, panels: Panels, values: Floats) -> Callable[[Floats], Floats]:
        """Of residuals: Newton's step."""
        matrix = self._matrix(panels, values)
        scales = 1 / abs(matrix).max(axis=1).toarray().ravel()
        try:
            factors = splu(sparse.csc_array(sparse.diags_array(scales) @ matrix))
        except RuntimeError:
            raise InputError("its linearised equations are singular") from None
        return lambda residuals: factors.solve(scales * residuals).reshape(values.shape)

    def solved(self, panels: Panels, values: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
        """The solution near `values`, and the solver that found it."""
        for _ in range(_NEWTON_STEPS):
            solver = self.solver(panels, values)
            for _ in range(3):
                values = values - (step := solver(self.residuals(panels, values)))
            if np.abs(step).max() <= 1e-9 * np.abs(values).max():
                return values, solver
        raise InputError("Newton's method does not settle on its fields")
