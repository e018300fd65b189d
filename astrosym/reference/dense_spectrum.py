"""I/R(λ) - T in double precision, at thousands of λ at once, from the model's own formulas."""

import itertools

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

from astrosym.errors import InputError
from astrosym.model.arrays import Floats, Numbers
from astrosym.model.equations import Equations
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.symbols import ACTIVE
from astrosym.reference.bump_search import Guess
from astrosym.reference.layer import involved_fields

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(80)
_SAMPLES_PER_STEP, _MOST_CALLS = 3, 20_000
_TOO_LONG = "an edge layer lasts too long for a dense search"
_CELLS = 24


def _is_quadratic_in_linear_fields(equations: Equations, fields: list[int], active: int) -> bool:
    """Then the products of the fields obey a linear system too, and no trajectory is needed."""
    symbols = [equations.local[index].symbol for index in fields]

    def degree(formula: sp.Expr) -> float:
        polynomial = formula.xreplace({ACTIVE: sp.S(active)}).as_poly(*symbols)
        return np.inf if polynomial is None else int(polynomial.total_degree())

    integrands = [equations.efficacy][:active] + ([equations.pool.rate] if equations.pool else [])
    return all(degree(equations.local[i].rate) <= 1 for i in fields) and all(degree(f) <= 2 for f in integrands)


class DenseLayer:
    """∫_0^∞ (f - f(∞)) e^{-λτ} dτ for the efficacy and the pool's rate, where tissue switches to H = `active`."""

    def __init__(self, dynamics: LocalDynamics, rests: Floats, active: int) -> None:
        fields, _ = involved_fields(dynamics.equations, active)
        # With no pool, the last row is the surplus, which is 0.
        outputs, rest = [dynamics.count, dynamics.local if dynamics.equations.pool else -1], rests[active]
        slopes, embed = dynamics.slopes(rest, active), np.eye(dynamics.count)[fields]
        self.matrix, self.gains = slopes[np.ix_(fields, fields)], slopes[np.ix_(outputs, fields)]
        self.start = (rests[1 - active] - rest)[fields]
        self.is_exact = not self.start.any() or _is_quadratic_in_linear_fields(dynamics.equations, fields, active)
        if self.is_exact:
            # A quadratic's slope is linear, so one difference gives its second derivatives.
            moved = (dynamics.slopes(rest + embed, active) - slopes)[:, outputs][..., fields]
            self.squares = moved.transpose(1, 0, 2).reshape(2, -1) / 2 * self.start.any()
            return
        size, at_rest, calls = np.abs(self.start).max(), dynamics.values(rest, active), itertools.count()

        def excess(deviations: Floats) -> Floats:
            if next(calls) > _MOST_CALLS:
                raise InputError(_TOO_LONG)
            return dynamics.values(rest + deviations @ embed, active) - at_rest

        def arrived(_: float, deviations: Floats) -> float:
            return float(np.abs(deviations).max() - 1e-7 * size)

        arrived.terminal = True  # type: ignore[attr-defined]
        path = solve_ivp(
            lambda _, y: excess(y)[fields], (0, 1e12), self.start, "LSODA",
            dense_output=True, events=arrived, rtol=1e-8, atol=1e-11 * size,
        )  # fmt: skip
        if path.status != 1:
            raise InputError(_TOO_LONG)
        steps = np.arange(len(path.t))
        self.times = np.interp(np.linspace(0, steps[-1], _SAMPLES_PER_STEP * steps[-1] + 1), steps, path.t)
        self.samples = excess(path.sol(self.times).T)[:, outputs]

    def transforms(self, lam: Numbers) -> Numbers:
        """Axes: λ, integrand. Along a nonlinear layer the integrands are joined by straight lines."""
        if self.is_exact:
            linear, unit = _resolved(self.matrix, lam, self.start) @ self.gains.T, np.eye(len(self.start))
            if not np.nan_to_num(self.squares).any():
                return linear
            products = np.kron(self.matrix, unit) + np.kron(unit, self.matrix)
            return linear + _resolved(products, lam, np.kron(self.start, self.start)) @ self.squares.T
        widths, parts = np.diff(self.times), []
        for chunk in np.array_split(lam, 1 + lam.size * widths.size // 500_000):
            x, damping = chunk[:, None] * widths, np.exp(-chunk[:, None] * self.times)
            first, last, small = damping[:, :-1], damping[:, 1:], np.abs(x) < 1e-3
            mean = (first - last) / x
            early = np.where(small, first * (1 / 2 - x / 6), (first - mean) / x) * widths
            late = np.where(small, first * (1 / 2 - x / 3), (mean - last) / x) * widths
            parts.append(early @ self.samples[:-1] + late @ self.samples[1:])
        return np.concatenate(parts)


def _resolved(matrix: Floats, lam: Numbers, vector: Floats) -> Numbers:
    """(λ - M)⁻¹ b. Axes: λ, field."""
    shifted = lam[:, None, None] * np.eye(len(matrix)) - matrix
    return np.linalg.solve(shifted, np.broadcast_to(vector[:, None], (len(lam), len(vector), 1)))[..., 0]


class DenseSpectrum:
    def __init__(self, dynamics: LocalDynamics, guess: Guess) -> None:
        self.dynamics, self.half_width = dynamics, guess.half_width
        rests = np.array([guess.outside, guess.inside]).reshape(2, dynamics.count)
        self.slopes = [dynamics.slopes(rests[active], active) for active in (0, 1)]
        self.layers = [DenseLayer(dynamics, rests, active) for active in (0, 1)]
        self.efficacy = dynamics.values(rests[1], 1)[-2]
        self.centre, self.across = dynamics.kernel(np.array([0, 2 * guess.half_width]))
        self.mu = 1 / (self.efficacy * (self.centre - self.across))
        self.outer_span = dynamics.equations.domain.end - guess.half_width
        self.diffusion = min(dynamics.diffusion, 1e14)

    def _through_the_pool(self, lam: Numbers) -> tuple[Numbers, Numbers]:
        """K ∫ w(Δ - y) Γ(y) dy over the bump, for a source at Δ and for one at -Δ."""
        dynamics, local, width = self.dynamics, self.dynamics.local, self.half_width
        if dynamics.equations.pool is None:
            return 0 * lam, 0 * lam
        rates = []
        for slopes in self.slopes:
            following = np.c_[_resolved(slopes[:local, :local], lam, slopes[:local, local]), np.ones(len(lam))]
            rates.append(np.sqrt((lam - following @ slopes[local]) / self.diffusion))
        (outer, inner), coupling = rates, following @ self.slopes[1][local + 1]
        beyond = np.tanh(outer * self.outer_span) if np.isfinite(self.outer_span) else 1
        # The nodes crowd towards the edge, where the response is steep.
        share = (_NODES + 1) / 2
        depth, weights = width * share**2, width * share * _WEIGHTS
        near, far = (np.exp(-inner[:, None] * path) for path in (depth, 2 * width - depth))
        own, other, decay = dynamics.kernel(depth), dynamics.kernel(2 * width - depth), np.exp(-2 * inner * width)
        even = (near + far) @ ((own + other) * weights) / (inner * (1 - decay) + outer * beyond * (1 + decay))
        odd = (near - far) @ ((own - other) * weights) / (inner * (1 + decay) + outer / beyond * (1 - decay))
        return coupling * (even + odd) / (2 * self.diffusion), coupling * (even - odd) / (2 * self.diffusion)

    def columns(self, lam: Numbers) -> Numbers:
        """An edge's column of I/R(λ) - T, its own entry first. Axes: recedes or advances, entry, λ."""
        lam = lam + 0j
        own, other = self._through_the_pool(lam)
        (shifted,), columns = self.dynamics.functions.inverse_response(lam, *self.dynamics.parameters), []
        for advancing, layer in enumerate(self.layers):
            change, source = lam * layer.transforms(lam).T
            efficacy, source = self.efficacy + advancing * change, source if advancing else -source
            columns.append(
                [
                    shifted - self.mu * (efficacy * self.centre + source * own),
                    -self.mu * (efficacy * self.across + source * other),
                ]
            )
        return np.array(columns)

    def resource_modes(self) -> Numbers:
        """The rates of the fields with the edges held still, by finite volumes, without the conserved total's zero."""
        dynamics, count = self.dynamics, self.dynamics.count
        matrices = [slopes[:count] for slopes in self.slopes]
        if dynamics.equations.pool is None:
            return np.concatenate([np.linalg.eigvals(matrix) for matrix in matrices])
        pool, speed = np.diag(np.arange(count) == count - 1), max(np.abs(matrix).sum() for matrix in matrices)
        # Beyond this the pool is flat, and more would only drown the slow rates in rounding.
        diffusion = min(self.diffusion, 1e5 * speed * self.half_width**2)
        # An endless outside is cut off, and its waves are added by their wave number.
        is_cut_off = np.isinf(self.outer_span)
        outside = self.half_width + 10 * (diffusion / speed) ** 0.5 if is_cut_off else self.outer_span
        widths = np.repeat([self.half_width, outside], _CELLS) / _CELLS
        links = diffusion / ((widths[1:] + widths[:-1]) / 2)
        steps, inside = np.diff(np.eye(2 * _CELLS), axis=0), np.diag(np.arange(2 * _CELLS) < _CELLS)
        reaction = np.kron(inside, matrices[1]) + np.kron(np.eye(2 * _CELLS) - inside, matrices[0])
        modes = []
        for odd in (0, 1):
            flow = -steps.T @ (links[:, None] * steps)
            flow[0, 0] -= odd * 2 * diffusion / widths[0]
            flow[-1, -1] -= (odd or is_cut_off) * 2 * diffusion / widths[-1]
            rates = np.linalg.eigvals(reaction + np.kron(flow / widths[:, None], pool))
            neutral = dynamics.equations.surplus is not None and not odd
            modes.append(np.delete(rates, np.abs(rates).argmin()) if neutral else rates)
        for uptake in np.append(0, speed * np.logspace(-4, 2, 200)) if is_cut_off else ():
            modes.append(np.linalg.eigvals(matrices[0] - uptake * pool))
        return np.concatenate(modes)
