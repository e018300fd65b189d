"""The real growth rates of a state whose edges act in one way as they advance, and in another as they recede.

Edges that move as X e^{λt} need X = T(λ) X. Column s of T is the edges' answer to the jump of the outputs at edge s,
plus ±λ ∫ e^{-λτ} g(τ) dτ. There g is how far the outputs are from rest, at the time τ after that edge has passed.
"""

from itertools import product

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.linalg import schur, solve_triangular
from scipy.optimize import brentq

from astrosym import limits
from astrosym.analysis.steps.edges.linear_part import linear_part
from astrosym.analysis.steps.edges.motion import longest_step
from astrosym.analysis.steps.edges.setting import MovingEdges
from astrosym.runtime.arrays import Floats, Mask

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_PER_DECADE, _SLOWEST, _DEGREE = 14, 1e-7, 5


def _layer(edges: MovingEdges, before: int, after: int, rates: Floats) -> Floats:
    """λ ∫ e^{-λτ} g dτ, once the pattern has changed. Axes: λ, output."""
    local, (start, rest) = edges.local_fields, edges.rests(np.array([before, after])).T
    firings = tuple(edges.firings(np.array([after])))

    def outputs(fields: Floats) -> Floats:
        values = edges.tissue((*fields, *rest[local:]), firings)
        return np.array([each + 0 * fields[0] for each in values])

    at_rest, sizes = outputs(rest[:local, None]), np.abs(edges.local_rates.real)
    end = 40 / max(sizes.min(), 1e-6 * sizes.max())
    course = solve_ivp(
        lambda _, y: (outputs(y[:, None]) - at_rest)[:local, 0], (0, end), start[:local], "LSODA", dense_output=True,
        rtol=1e-10, atol=1e-13 * (np.abs(start[:local]) + np.abs(rest[:local]) + 1e-3),
    )  # fmt: skip
    joints = np.union1d(course.t, np.geomspace(0.1 / rates.max(), course.t[-1], 150))
    halves = np.diff(joints)[:, None] / 2
    times = (joints[:-1, None] + halves * (1 + _NODES)).ravel()
    weighted = (outputs(course.sol(times)) - at_rest)[local:] * (halves * _WEIGHTS).ravel()
    return rates[:, None] * np.exp(-rates[:, None] * times) @ weighted.T


class SignCases:
    def __init__(self, edges: MovingEdges) -> None:
        count, dt = len(edges), longest_step(edges)
        matrix, inputs, readout = linear_part(edges, dt, dt * limits.EDGE_STEPS, _DEGREE)
        inner, outer = (
            edges.outputs(edges.rests(side), side)[:, edges.local_fields :] for side in (edges.inner, edges.outer)
        )
        # Without the edges' feedback, the linear part has the modes of the tissue alone.
        jumps, inputs = inner - outer, inputs.reshape(len(matrix), count, -1)
        triangle, basis = schur(matrix - np.einsum("iso,so->is", inputs, jumps) @ readout, output="complex")
        self.tissue_modes = np.diag(triangle).copy()
        fastest = 30 * max(1 / dt, np.abs(readout @ inputs.reshape(len(matrix), -1)).max() * np.abs(jumps).max())
        usual = np.abs(np.linalg.eigvals(edges.linear)).min()
        # Below this, rounding in the pool's stiff modes would outweigh the layers.
        slowest = max(_SLOWEST * usual, 1e-12 * np.abs(self.tissue_modes).max())
        self.logs = np.arange(np.log(slowest), np.log(fastest), np.log(10) / _PER_DECADE)
        rates, sources, answers = np.exp(self.logs), basis.conj().T @ inputs.reshape(len(matrix), -1), []
        for rate in rates:
            np.fill_diagonal(triangle, self.tissue_modes - rate)
            answers.append(-(readout @ basis @ solve_triangular(triangle, sources, check_finite=False)).real)
        sides = list(zip(edges.inner.tolist(), edges.outer.tolist(), strict=True))
        layers = {pair: _layer(edges, *pair, rates) for pair in {*sides, *(each[::-1] for each in sides)}}
        # Axes: λ, receding or advancing, edge, output.
        effects = np.array([[-layers[each] for each in sides], [layers[each[::-1]] for each in sides]]).transpose(
            2, 0, 1, 3
        )
        self.columns = np.einsum(
            "lrso,lcso->lcrs", np.reshape(answers, (len(rates), count, count, -1)), effects + jumps
        )
        self._own_rate = usual
        self._between = CubicSpline(self.logs, self.columns)
        # How many motions are too slow for any root to show them. Translation is one.
        self.neutral = int((np.abs(np.linalg.eigvals(self.columns[0].mean(axis=0)) - 1) < 100 * slowest / usual).sum())

    def drift_index(self, faces_right: Mask) -> float:
        """With t(λ) the eigenvalue of T that is 1 at λ = 0: -t'(0), over the time constant of the activity.

        That is 1 without resources. It is the lesser of those of a right and a left shift.
        """
        slow = np.array([3, 4, 5]) * _PER_DECADE // 2
        rates, columns, slopes = np.exp(self.logs[slow]), self.columns[slow], []
        for case in (faces_right, ~faces_right):
            values = np.linalg.eigvals(np.where(case, columns[:, 1], columns[:, 0]))
            nearest = values[np.arange(3), np.abs(values - 1).argmin(axis=1)].real
            slopes.append(np.polyfit(rates / rates[0], nearest, 2)[1] / rates[0])
        return float(-max(slopes) * self._own_rate)

    def _cases(self) -> np.ndarray:
        """True where an edge advances. Beyond the limit: the signs of the modes of the mean case, at some rates."""
        if (count := self.columns.shape[-1]) <= limits.SIGNED_EDGES:
            return np.array(list(product((False, True), repeat=count)))
        modes = np.linalg.eig(self.columns[:: 3 * _PER_DECADE].mean(axis=1))[1].real.swapaxes(1, 2).reshape(-1, count)
        return np.unique(np.vstack([modes > 0, modes < 0]), axis=0)

    def growth_rate(self) -> float:
        """The greatest λ > 0 whose motion has the signs that its case assumed, or 0."""
        best, cases = 0.0, self._cases()
        matrices = np.where(cases[:, None, None, :], self.columns[:, 1], self.columns[:, 0])
        counts = (np.linalg.eigvals(matrices).real > 1).sum(axis=-1)
        for cell, row in sorted(np.argwhere(np.diff(counts).T).tolist(), reverse=True):
            if np.exp(self.logs[cell + 1]) < best:
                break
            for rank in range(*sorted(counts[row, cell : cell + 2])):
                best = max(best, self._root(cases[row], rank, *self.logs[cell : cell + 2]))
        return best

    def _root(self, case: np.ndarray, rank: int, low: float, high: float) -> float:
        """Where the eigenvalue of T of that rank is 1. 0 if it is complex there, or its motion has other signs."""

        def mode(log: float) -> tuple[complex, Floats]:
            values, vectors = np.linalg.eig(np.where(case, *self._between(log)[::-1]))
            chosen = np.argsort(-values.real)[rank]
            return values[chosen], vectors[:, chosen].real * (2 * case - 1)

        if (mode(low)[0].real - 1) * (mode(high)[0].real - 1) > 0:
            return 0.0
        value, motion = mode(log := brentq(lambda each: mode(each)[0].real - 1, low, high, xtol=1e-10))
        return float(np.exp(log)) if not value.imag and (motion.min() > -1e-9 or motion.max() < 1e-9) else 0.0
