"""The rightmost eigenvalues of a Jacobian on one grid.

A rational Krylov space, with shifts from the slowest rate to beyond the fastest, shows where they are. Each Ritz value
that matters then gets a shift of its own (Davidson's method) until it converges, or leaves to the left.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Complexes, Floats, Numbers
from astrosym.runtime.flat.contract import PULL
from astrosym.runtime.smooth.linearisation import BorderedSolver, Jacobian

# The ratio between one shift and the next, the vectors from each, and the most in all.
_SHIFT_RATIO, _PER_SHIFT, _LARGEST = 8.0, 7, 260
_ROUNDS, MOST_GROWING = 40, 10


class Accuracy(NamedTuple):
    """Relative. If `is_frugal`, a mode that decays gets only the digits that show this."""

    usual: float
    is_frugal: bool = False

    def of(self, value: complex, scale: float) -> float:
        return max(self.usual, -value.real / scale / 500) if self.is_frugal else self.usual


class Modes(NamedTuple):
    """With Im >= 0, rightmost first."""

    values: Complexes
    vectors: Complexes
    # The real part of the rightmost Ritz value that did not converge, or -inf.
    unsettled: float


def own_rates(jacobian: Jacobian) -> Floats:
    """Without a flat pool's pull."""
    rates = jacobian.rates[jacobian.rates != PULL]
    return rates if len(rates) else np.ones(1)


class KrylovSpace:
    """Orthonormal rows, at right angles to a neutral mode if there is one, and their images."""

    def __init__(self, jacobian: Jacobian, neutral: Floats | None) -> None:
        self.jacobian, self.borders = jacobian, [] if neutral is None else [neutral / np.linalg.norm(neutral)]
        self.rows = np.empty((_LARGEST + 1, jacobian.size))
        self.first = self.count = len(self.borders)
        self.rows[: self.first] = np.reshape(self.borders, (self.first, jacobian.size))
        self.images = np.empty((0, jacobian.size))

    def add(self, vector: Numbers) -> Floats:
        """Returns the newest row."""
        for part in (vector.real, vector.imag) if vector.dtype.kind == "c" else (vector.real,):
            new, known = part.ravel(), self.rows[: self.count]
            square = new.dot(new)
            # Gram-Schmidt, twice.
            for _ in range(2):
                new = new - known.dot(new).dot(known)
            if self.count < len(self.rows) and (left := new.dot(new)) > 1e-22 * square:
                self.rows[self.count] = new * left**-0.5
                self.count += 1
        return self.rows[max(self.count - 1, 0)].reshape(self.jacobian.shape)

    def solver(self, shift: complex) -> BorderedSolver:
        return BorderedSolver(self.jacobian, shift, self.borders, self.borders)

    def ritz_pairs(self) -> tuple[Complexes, Complexes]:
        """The values, and the weights of the rows in each vector."""
        fresh = self.rows[self.first + len(self.images) : self.count]
        images = self.jacobian(fresh.reshape(-1, *self.jacobian.shape)).real.reshape(fresh.shape)
        self.images = np.concatenate(
            [self.images, images - images @ self.rows[: self.first].T @ self.rows[: self.first]]
        )
        values, weights = np.linalg.eig(self.basis @ self.images.T)
        order = np.argsort(-values.real)
        order = order[((values.imag >= 0) & (np.abs(values + PULL) > 1e-2))[order]]
        return values[order] + 0j, weights.T[order] + 0j

    @property
    def basis(self) -> Floats:
        return self.rows[self.first : self.count]


def explore(space: KrylovSpace, slowest: float) -> None:
    jacobian, generator = space.jacobian, np.random.default_rng(0)
    noise: Floats = generator.standard_normal(jacobian.shape)
    driven = noise
    # The sums' own powers lead to a mode that grows much faster than any field moves by itself.
    for _ in range(4):
        if (image := jacobian.coupled(driven)).any():
            driven = space.add(image)
    top = 3 * own_rates(jacobian).max()
    count = 1 + int(np.ceil(np.log(top / slowest) / np.log(_SHIFT_RATIO)))
    is_moving = not jacobian.grid.is_half
    for shift in np.geomspace(top, slowest, min(count, 8)):
        solver = space.solver(float(shift))
        vector = solver(noise / np.linalg.norm(noise) + driven, accuracy=1e-4)[0]
        for _ in range(_PER_SHIFT * (1 + is_moving)):
            vector = space.add(solver(vector, accuracy=1e-4)[0])


def rightmost(
    jacobian: Jacobian, neutral: Floats | None, cut: float, wanted: int, accuracy: Accuracy,
    starts: Sequence[Numbers] | None = None,
) -> Modes:  # fmt: skip
    """Those that grow and `wanted` more, if they lie right of `cut`. With `starts`, only what lies near those."""
    space = KrylovSpace(jacobian, neutral)
    slowest = float(np.clip(abs(cut), 1e-4 * own_rates(jacobian).min(), own_rates(jacobian).min()))
    if starts is None:
        explore(space, slowest / 2)
    for start in starts or ():
        space.add(start)
    converged: list[complex] = []
    for _ in range(_ROUNDS):
        values, weights = space.ritz_pairs()
        count = min(int(np.sum(values.real > cut)), min(int(np.sum(values.real > 0)), MOST_GROWING) + wanted)
        count = count if starts is None else min(len(starts), len(values))
        pending, before = [], space.count
        vectors, images = weights[:count] @ space.basis, weights[:count] @ space.images
        for k, value in enumerate(values[:count].tolist()):
            scale, residual = max(abs(value), slowest), images[k] - value * vectors[k]
            tolerance = accuracy.of(value, scale)
            if min([np.linalg.norm(residual), *(abs(value - each) for each in converged)]) <= tolerance * scale:
                continue
            gap = np.abs(np.delete(values, k) - value).min(initial=scale)
            solver = space.solver((value if value.imag else value.real) + 0.02 * max(gap, 1e-3 * scale))
            correction = solver(residual if value.imag else residual.real, accuracy=1e-4)[0]
            if np.linalg.norm(correction) <= tolerance:
                converged.append(value)
                continue
            pending.append(k)
            for _ in range(3 if jacobian.is_direct else 1):
                newest = space.add(correction)
                correction = solver(newest + 0 * correction)[0] if jacobian.is_direct else correction
        if not pending or space.count == before:
            break
    settled = pending[0] if pending else count
    unsettled = values[settled].real if pending else -np.inf
    return Modes(values[:settled], vectors[:settled].reshape(-1, *jacobian.shape), unsettled)
