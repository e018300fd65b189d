"""An edge layer at any precision: collocation along the trajectory, then its Laplace transform."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import sympy as sp
from numpy.polynomial import chebyshev
from scipy.linalg import lu_factor, lu_solve

from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.equations import Equations
from astrosym.model.precision import mp
from astrosym.reference.chebyshev import ChebyshevSum, against_exponential, grid_of
from astrosym.reference.linear_algebra import Matrix, Number, Vector, largest, resolvent
from astrosym.reference.stationary import PreciseBump, PreciseDynamics

_MOST_PANELS = 3000


class Diverges(InputError):
    """λ lies so far to the left that the integral along a nonlinear layer does not exist."""


@dataclass(frozen=True)
class _Panel:
    start: Number
    width: Number
    series: list[Vector]
    # y at the nodes.
    path: Matrix

    @property
    def end(self) -> Vector:
        return self.path[-1]


def involved_fields(equations: Equations, active: int) -> tuple[list[int], bool]:
    """The local fields that this layer's integrands feel, and whether all is affine in them."""
    found: list[int] = []
    while True:
        formulas = equations.switched(sp.Tuple(*equations.outputs, *(equations.local[i].rate for i in found)), active)
        reached = [i for i, field in enumerate(equations.local) if formulas.has(field.symbol)]
        if reached == found:
            symbols = [equations.local[i].symbol for i in found]
            return found, not any(formula.diff(symbol).has(*symbols) for formula in formulas for symbol in symbols)
        found = reached


@cache
def _integration_matrix(degree: int) -> Floats:
    """∫_{-1}^x at the Chebyshev points, from the values there."""
    nodes = -np.cos(np.linspace(0, np.pi, degree + 1))
    return chebyshev.chebval(nodes, chebyshev.chebint(np.linalg.inv(chebyshev.chebvander(nodes, degree)), lbnd=-1)).T


def _newton_matrix(integral: Floats, slopes: Floats) -> Floats:
    """I - a_ij F_y(Y_j), the Jacobian of Y_i - Σ a_ij F(Y_j)."""
    size = slopes.shape[0] * slopes.shape[1]
    return np.eye(size) - np.einsum("ij,jkl->ikjl", integral, slopes).reshape(size, size)


class PreciseLayer:
    """Tissue that switches from one pattern to another, in deviations y from its new rest."""

    def __init__(self, dynamics: PreciseDynamics, bump: PreciseBump, crossing: tuple[int, int], digits: int) -> None:
        before, active = crossing
        self.dynamics, self.active, self.tolerance = dynamics, active, mp.mpf(10) ** -digits
        self.fields, self.affine = involved_fields(dynamics.equations, active)
        # The densities, and the pool's rate if there is a pool.
        self.outputs = [
            *range(dynamics.count, dynamics.count + len(dynamics.equations.sums)),
            *range(dynamics.local, dynamics.count),
        ]
        self.rest = bump.rests[active]
        self.start = [bump.rests[before][i] - self.rest[i] for i in self.fields]
        self.at_rest = dynamics.values(self.rest, active)
        self.matrix = self._slopes([0] * len(self.fields), self.fields)
        self.degree, self.bits = 12 + digits, 7 * digits + 40
        self.panels: dict[float, Iterator[_Panel]] = {}
        self._paths: dict[Number, list[ChebyshevSum]] = {}
        self._latest = mp.mpf(0), self.start

    def _state(self, deviation: Vector) -> Vector:
        state = list(self.rest)
        for index, value in zip(self.fields, deviation, strict=True):
            state[index] += value
        return state

    def _values(self, deviation: Vector, rows: list[int]) -> Vector:
        """f(rest + y) - f(rest)."""
        values = self.dynamics.values(self._state(deviation), self.active)
        return [mp.re(values[row] - self.at_rest[row]) for row in rows]

    def _slopes(self, deviation: Vector, rows: list[int]) -> Matrix:
        """∂f/∂y at rest + y."""
        slopes = self.dynamics.slopes(self._state(deviation), self.active)
        return [[mp.re(slopes[row][column]) for column in self.fields] for row in rows]

    def transforms(self, lam: Number) -> Vector:
        """∫_0^∞ (f - f(∞)) e^{-λτ} dτ, for each density and for the pool's rate."""
        totals, time, end = [mp.mpf(0)] * len(self.outputs), mp.mpf(0), self.start
        if not any(self.start):
            return totals
        for panel in () if self.affine else self._panels(self._weight(lam)):
            factor = panel.width / 2 * mp.exp(-lam * panel.start)
            with mp.workprec(self.bits // 2 + 20):
                parts = [against_exponential(series, lam * panel.width / 2) for series in panel.series]
            totals = [total + factor * part for total, part in zip(totals, parts, strict=True)]
            time, end = panel.start + panel.width, panel.end
            damping = mp.re(lam) * time
            if damping > 1 and mp.exp(-damping) * (largest(end) / largest(self.start)) ** 2 < self.tolerance:
                break
        # What is left of the layer is linear.
        tail, slopes = resolvent(self.matrix, lam, end), self._slopes([0] * len(end), self.outputs)
        return [total + mp.exp(-lam * time) * mp.fdot(row, tail) for total, row in zip(totals, slopes, strict=True)]

    def at(self, time: Number) -> Vector:
        """y at a time >= 0."""
        if self._latest[0] != time:
            self._latest = time, self._interpolated(time)
        return self._latest[1]

    def _interpolated(self, time: Number) -> Vector:
        if time < 0:
            raise ValueError("the layer starts at 0")
        last, end = mp.mpf(0), self.start
        for panel in self._panels(0.0) if any(self.start) else ():
            last, end = panel.start + panel.width, panel.end
            if time <= last:
                if panel.start not in self._paths:
                    series = map(grid_of(self.degree, self.bits).coefficients, zip(*panel.path, strict=True))
                    self._paths[panel.start] = [ChebyshevSum(each, self.bits) for each in series]
                return [each(2 * (time - panel.start) / panel.width - 1) for each in self._paths[panel.start]]
        # What is left of the layer is linear.
        rates, modes, inverse = self._modes
        weights = [
            each * mp.exp(rate * (time - last)) for each, rate in zip(inverse * mp.matrix(end), rates, strict=True)
        ]
        return [mp.re(each) for each in modes * mp.matrix(weights)]

    @cached_property
    def _modes(self) -> tuple[Vector, Number, Number]:
        """F_y's eigenvalues, its eigenvectors and their inverse. A change that no digit shows parts equal rates."""
        shifts = mp.diag([k * self.tolerance for k in range(len(self.fields))])
        rates, modes = mp.eig(mp.matrix(self.matrix) - shifts)[:2]
        return rates, modes, modes**-1

    def joints(self) -> Iterator[Number]:
        """The times between which `at` is smooth."""
        yield mp.mpf(0)
        yield from (panel.start + panel.width for panel in (self._panels(0.0) if any(self.start) else ()))

    @cached_property
    def _is_stiff(self) -> bool:
        rates = np.abs(np.linalg.eigvals(np.array(self.matrix, float)))
        return bool(rates.max() > 100 * rates.min())

    def _weight(self, lam: Number) -> float:
        """How fast errors may grow under e^{-λτ}, rounded up so that many λ share one trajectory."""
        if mp.re(lam) >= 0:
            return 0.0
        slowest = -np.linalg.eigvals(np.array(self.matrix, float)).real.max()
        for share in (0.05, 0.5, 1.0, 1.4):
            if -mp.re(lam) <= share * slowest:
                return float(share * slowest)
        raise Diverges(f"the mpmath solver cannot integrate a nonlinear edge layer at Re lambda < {-1.4 * slowest:.6g}")

    def _panels(self, weight: float) -> Iterator[_Panel]:
        """Panels are made on demand and kept, since a large λ needs only the first few."""
        weight = max([weight, *self.panels])
        if weight not in self.panels:
            self.panels[weight] = self._march(weight)
        self.panels[weight], fresh = itertools.tee(self.panels[weight])
        return fresh

    def _march(self, weight: float) -> Iterator[_Panel]:
        """Follow y' = F(y), one panel after another, until what is left is linear."""
        time, state, scale = mp.mpf(0), self.start, largest(self.start)
        speed = largest([entry for row in self._slopes(state, self.fields) + self.matrix for entry in row])
        width = mp.mpf(0.25) / (speed + 1e-9)
        for _ in range(_MOST_PANELS):
            allowed = self.tolerance * mp.exp(-weight * time)
            panel, error = self._collocate(time, width, state, allowed * scale)
            if panel and error <= 1:
                yield panel
                time, state = time + width, panel.end
                if self._is_linear(state, time, allowed * mp.exp(-weight * width), scale):
                    return
                if largest(state) > 1e12 * scale:
                    break
            width *= min(3, max(0.3, 0.9 * float((error + mp.eps) ** (-1 / mp.mpf(self.degree)))))
        raise InputError(
            f"tissue that switches to {self.dynamics.equations.pattern_text(self.active)} "
            "does not reach its rest, so it has no edge layer"
        )

    def _is_linear(self, state: Vector, time: Number, allowed: Number, scale: Number) -> bool:
        """Whether the nonlinear terms no longer matter. An algebraic decay takes far longer to get there."""
        rates = self._values(state, self.fields)
        beyond = largest([rate - mp.fdot(row, state) for rate, row in zip(rates, self.matrix, strict=True)])
        return bool(largest(state) ** 2 <= allowed * scale**2 and beyond * time <= 100 * allowed * scale)

    def _first_path(self, integral: Floats, start: Vector) -> tuple[Matrix, Floats | None]:
        """The same collocation in floating point, which saves most of the precise steps, and the slopes along it."""
        rest, first, constant = np.array(self.rest, float), np.array(start, float), [list(start) for _ in integral]
        if np.abs(first).max() < 1e-9 * np.abs(rest).max():
            return constant, None
        dynamics, embed, path = self.dynamics.rough, np.eye(len(rest))[self.fields], np.tile(first, (len(integral), 1))
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            for _ in range(8):
                slopes = dynamics.slopes(rest + path @ embed, self.active)[:, self.fields][..., self.fields]
                residual = first + integral @ dynamics.values(rest + path @ embed, self.active)[:, self.fields] - path
                step = np.linalg.solve(_newton_matrix(integral, slopes), residual.ravel())
                path = path + step.reshape(path.shape)
                if np.abs(step).max() < 1e-11 * np.abs(np.append(rest, path)).max():
                    return [list(map(mp.mpf, point)) for point in path.tolist()], slopes
        return constant, None

    def _collocate(self, time: Number, width: Number, start: Vector, allowed: Number) -> tuple[_Panel | None, Number]:
        """Solve y = y(0) + ∫F(y). Residuals are precise, so corrections in floating point are enough."""
        grid, count = grid_of(self.degree, self.bits), len(start)
        nodes, integral = grid.points, _integration_matrix(self.degree) * float(width / 2)
        path, slopes = self._first_path(integral, start)
        factors, last = None if slopes is None else lu_factor(_newton_matrix(integral, slopes)), mp.inf
        is_close = factors is not None
        for attempt in range(30 + self.degree):
            columns = list(zip(*(self._values(point, self.fields + self.outputs) for point in path), strict=True))
            rises = [grid.antiderivative(column) for column in columns[:count]]
            residual = [
                start[i] + width / 2 * rises[i][j] - path[j][i] for j in range(len(nodes)) for i in range(count)
            ]
            size = largest(residual)
            # The rates of a stiff layer magnify what is left. One more step keeps that from shortening the panels.
            if size <= allowed / 100 and (last <= allowed / 100 or not size or not self._is_stiff):
                break
            if not size < 1e6 * last or (attempt > 6 and size > max(last / 10, allowed / 100)):
                return None, mp.mpf(10) ** self.degree
            if factors is None or (size > 1e-12 * largest(start) and not is_close):
                matrix = _newton_matrix(integral, np.array([self._slopes(point, self.fields) for point in path], float))
                if not np.isfinite(matrix).all():
                    return None, mp.mpf(10) ** self.degree
                factors = lu_factor(matrix)
            step = lu_solve(factors, np.array([value / size for value in residual], float)).reshape(-1, count)
            path = [[y + size * float(d) for y, d in zip(*pair, strict=True)] for pair in zip(path, step, strict=True)]
            last = size
        series = [grid.coefficients(column) for column in columns[count:]]
        error = max(largest(grid.coefficients(column)[-3:]) for column in zip(*path, strict=True))
        for part in filter(any, series):
            error = max(error, largest(part[-3:]) / largest(part) * largest([y for point in path for y in point]))
        panel, worst = _Panel(time, width, series, path), max(error, size) / allowed
        # What Newton's method left over says nothing about the width, and must not keep the next panel short.
        return panel, worst * 1e-10 if worst < 1e-2 and error < 10 * size else worst
