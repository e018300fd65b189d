"""The rightmost roots of λ - J(λ) on one grid, where J holds delays.

The problem is projected on a rational Krylov space whose shifts also run up the imaginary axis. There all roots within
the radius that holds the growing ones are found at once, by delay lines. Newton's method polishes each on the grid, and
its mode joins the space, until the roots of the projection are those that were polished.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from astrosym.analysis.smooth.krylov import MOST_GROWING, Accuracy, KrylovSpace, Modes, explore, own_rates
from astrosym.runtime.arrays import Complexes, Floats, Indices, Numbers
from astrosym.runtime.delayed_roots import delayed_roots
from astrosym.runtime.smooth.late_jacobian import LateJacobian
from astrosym.runtime.smooth.linearisation import BorderedSolver

_ROUNDS, _ITERATIONS, _DIGITS = 4, 12, 4.5
# The powers of the sums that join the space, the most shifts along the axis, and the vectors from each.
_POWERS, _MOST_SHIFTS, _PER_SHIFT = 10, 6, 3
# Beyond the radius, the gain round the delayed loops stays below this.
_GAIN = 0.7
_DEEPEST = 4.0
# A projected root is a polished one within this share of its size.
_SAME = 2e-2


class _Deflated:
    """By Brauer's method the root of translation moves to -pull, where those of the conserved totals lie too."""

    def __init__(self, jacobian: LateJacobian, neutral: Floats | None, pull: float) -> None:
        self.jacobian, self.pull, self.shape = jacobian, pull, jacobian.steady.shape
        self.neutral = None if neutral is None else neutral / np.linalg.norm(neutral)

    def _column(self, neutral: Floats, lam: complex, is_rough: bool = False) -> Numbers:
        return self.pull * self.jacobian.inertia(neutral, lam, is_rough) + self.jacobian.steady(neutral)

    def images(self, rows: Numbers, lam: complex, is_rough: bool = False) -> Numbers:
        images = self.jacobian.at(lam, is_rough)(rows.reshape(-1, *self.shape)).reshape(rows.shape)
        if self.neutral is None:
            return images
        return images - np.multiply.outer(
            rows @ self.neutral.ravel(), self._column(self.neutral, lam, is_rough).ravel()
        )

    def projected(self, basis: Floats, lam: complex) -> Numbers:
        images = self.images(basis, lam, is_rough=True).T
        return basis @ images.real + 1j * (basis @ images.imag) if np.iscomplexobj(images) else basis @ images

    def prompt(self, basis: Floats, rate: float) -> Numbers:
        """The projection at a λ so large that the delayed terms have all but gone."""
        return self.projected(basis, 1e3 * max(rate, 1 / self.jacobian.longest))

    def solver(self, lam: complex, columns: Sequence[Numbers] = (), rows: Sequence[Numbers] = ()) -> BorderedSolver:
        if self.neutral is None:
            return BorderedSolver(self.jacobian.at(lam), complex(lam), columns, rows)
        columns, rows = [*columns, self._column(self.neutral, lam).ravel()], [*rows, self.neutral.ravel()]
        return BorderedSolver(self.jacobian.at(lam), complex(lam), columns, rows, -np.diag(np.eye(len(rows))[-1]))

    def polished(self, value: complex, vector: Numbers, slowest: float, accuracy: Accuracy) -> tuple[complex, Numbers]:
        """Newton's method on the root and its mode. The root is NaN if it does not converge."""
        vector = vector.ravel() / np.linalg.norm(vector) + 0j
        for _ in range(_ITERATIONS):
            scale = max(abs(value), slowest)
            image, probe = self.images(vector, value), 1e-6 * min(scale, 1 / self.jacobian.longest)
            column = vector - (self.images(vector, value + probe) - image) / probe
            change, borders = self.solver(value, [column], [vector.conj()])(image - value * vector, accuracy=1e-5)
            if not abs(borders[0]) < 10 * scale:
                break
            value, vector = value + borders[0], (vector + change.ravel()) / np.linalg.norm(vector + change.ravel())
            if abs(borders[0]) <= accuracy.of(value, scale) * scale and np.linalg.norm(change) < 1e-3:
                frequency = abs(value.imag) if abs(value.imag) > 1e-7 * scale else 0
                return complex(value.real, frequency), vector if value.imag >= 0 else vector.conj()
        return complex(np.nan), vector


def _radius(problem: _Deflated, basis: Floats, slowest: float) -> float:
    """With A the projection of J at λ = ∞, a root needs (λ - A)⁻¹ (J(λ) - A) to have the eigenvalue 1.

    Its spectral radius is subharmonic, so beyond A's growing modes it is tried only on the axis and on an arc.
    """
    prompt = problem.prompt(basis, slowest)
    own = np.linalg.eigvals(prompt)

    def gain(lam: complex) -> float:
        loop = np.linalg.solve(lam * np.eye(len(basis)) - prompt, problem.projected(basis, lam) - prompt)
        return float(np.linalg.norm(np.linalg.matrix_power(loop, 8)) ** (1 / 8))

    top = 4 * (np.linalg.norm(problem.projected(basis, 0.0) - prompt, 2) + slowest) + np.abs(own.imag).max()
    ringing = own.imag[(own.imag > 4 * np.abs(own.real))]
    frequencies = np.union1d(np.geomspace(slowest, top, 2 + int(4 * np.log(top / slowest))), ringing)[::-1]
    reached = next((1.3 * each for each in frequencies.tolist() if not gain(1j * each) < _GAIN), slowest)
    radius = max(reached, 1.5 * np.abs(own[own.real >= 0]).max(initial=0))
    while radius < 4 * top and not max(gain(radius), gain(radius * 1j**0.5)) < _GAIN:
        radius *= 1.5
    return float(radius)


def _explored(problem: _Deflated, slowest: float) -> KrylovSpace:
    steady, longest = problem.jacobian.steady, problem.jacobian.horizon
    space = KrylovSpace(steady, None)
    if problem.neutral is not None:
        space.add(problem.neutral)
    explore(space, slowest / 2)
    # A mode that the sums damp without the delays may grow with them.
    noise: Floats = np.random.default_rng(1).standard_normal(steady.shape)
    driven = noise
    for _ in range(_POWERS):
        if (image := steady.coupled(driven)).any():
            driven = space.add(image)
    radius = np.linalg.norm(problem.projected(space.basis, 0.0) - problem.prompt(space.basis, slowest), 2) + slowest
    count = int(np.clip(radius * longest / 2, 2, _MOST_SHIFTS))
    for frequency in np.geomspace(radius / 1.5, min(radius / 4, 1 / longest), count):
        solver, vector = problem.solver((0.2 + 1j) * frequency), steady.coupled(noise) + noise / noise.size**0.5
        for _ in range(_PER_SHIFT):
            if np.isfinite(vector := solver(vector / np.linalg.norm(vector) + 0j, accuracy=1e-3)[0]).all():
                space.add(vector)
    return space


def _real_roots(problem: _Deflated, basis: Floats, radius: float) -> list[float]:
    """The greatest positive one that a change of sign shows. It may lie beyond what a delay line can hold."""

    def determinant(lam: float) -> float:
        return float(np.linalg.det(np.eye(len(basis)) - problem.projected(basis, lam).real / lam))

    steps = pairwise(np.geomspace(2 * radius, 1 / problem.jacobian.horizon, 24).tolist())
    return next(([brentq(determinant, *step)] for step in steps if determinant(step[0]) * determinant(step[1]) < 0), [])


def _projected_roots(problem: _Deflated, basis: Floats, radius: float, wanted: int) -> tuple[Complexes, bool]:
    """Those with Im λ >= 0, and whether all that grow are there."""

    def at(_: Indices, lam: Complexes) -> Numbers:
        return np.array([[problem.projected(basis, each) for each in row] for row in lam.tolist()])

    steady, longest = problem.projected(basis, 0.0).real[None], np.array([problem.jacobian.horizon])
    found = delayed_roots(at, steady, np.array([radius]), longest, 2 * (MOST_GROWING + wanted + 2), _DIGITS)
    values = found.values[0]
    is_own = (values.imag >= 0) & (values.real > found.floor[0]) & (np.abs(values / problem.pull + 1) > 1e-3)
    if found.is_counted[0] or (values.real > 0).any():
        return values[is_own], bool(found.is_counted[0])
    return np.append(_real_roots(problem, basis, radius), values[is_own]), False


def late_rightmost(
    jacobian: LateJacobian, neutral: Floats | None, pull: float, cut: float, wanted: int, accuracy: Accuracy,
    starts: Sequence[tuple[complex, Numbers]] | None = None,
) -> Modes:  # fmt: skip
    """Those that grow and `wanted` more, if they lie right of `cut`. With `starts`, only what lies near those."""
    problem, rate = _Deflated(jacobian, neutral, pull), own_rates(jacobian.steady).min()
    slowest = float(np.clip(abs(cut), 1e-4 * rate, rate))
    # Further left, the kernels' far tails would outweigh all else.
    cut = max(cut, -_DEEPEST / jacobian.horizon) if jacobian.horizon < jacobian.longest else cut

    def listed(pairs: Sequence[tuple[complex, Numbers]], unsettled: float) -> Modes:
        kept = [pair for pair in pairs if pair[0].real > unsettled or pair[0].real > 0]
        kept = sorted((pair for pair in kept if abs(pair[0] / pull + 1) > 1e-6), key=lambda pair: -pair[0].real)
        vectors = np.array([vector for _, vector in kept], complex).reshape(-1, *problem.shape)
        return Modes(np.array([value for value, _ in kept], complex), vectors, unsettled)

    if np.isnan(jacobian.longest):
        return listed([], np.inf)
    if starts is not None:
        pairs = [problem.polished(*start, slowest, accuracy) for start in starts]
        lost = (start[0].real for start, (value, _) in zip(starts, pairs, strict=True) if np.isnan(value))
        return listed(pairs, max(lost, default=-np.inf))
    space = _explored(problem, slowest)
    radius = _radius(problem, space.basis, slowest)
    for _ in range(_ROUNDS):
        basis, before, pairs, unsettled = space.basis.copy(), space.count, [], -np.inf
        values, is_counted = _projected_roots(problem, basis, radius, wanted)
        values = values[values.real > cut][: min(int(np.sum(values.real > 0)), MOST_GROWING) + wanted]
        for guess in values.tolist():
            weights = np.linalg.svd(guess * np.eye(len(basis)) - problem.projected(basis, guess))[2][-1].conj()
            value, vector = problem.polished(guess, weights @ basis, slowest, accuracy)
            scale = max(abs(guess), slowest)
            if abs(value - guess) <= min(_SAME * scale, max(abs(guess.real) / 2, 1e-5 * scale)):
                pairs.append((value, vector))
            else:
                unsettled = max(unsettled, guess.real)
                space.add(vector if guess.imag or value.imag else vector / vector[np.abs(vector).argmax()])
        if unsettled == -np.inf or space.count == before:
            break
    return listed(pairs, unsettled if is_counted else np.inf)
