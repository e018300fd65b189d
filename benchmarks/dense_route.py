"""The obvious way with a smooth rate: Fourier collocation, Jacobians from differences, and every eigenvalue.

It shares no code with astrosym, so the tests use it as a second opinion.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

Rates = Callable[[NDArray], NDArray]
_STEP = 1e-8


def ring(points: int, period: float = 2 * np.pi) -> NDArray:
    """It starts at 0."""
    return np.fft.fftfreq(points) * period


def slope(values: NDArray, period: float = 2 * np.pi) -> NDArray:
    numbers = 2 * np.pi * np.arange(values.shape[-1] // 2 + 1) / period
    return np.fft.irfft(1j * numbers * np.fft.rfft(values))


def curvature(values: NDArray) -> NDArray:
    return np.fft.irfft(-(np.arange(len(values) // 2 + 1) ** 2) * np.fft.rfft(values))


def convolution(kernel: NDArray, period: float = 2 * np.pi) -> Rates:
    transform = np.fft.rfft(kernel) * period / len(kernel)
    return lambda density: np.fft.irfft(transform * np.fft.rfft(density))


def astrocyte(points: int, gain: float = 10, D: float = 0.3) -> Rates:
    """The paper's model with a logistic rate, at beta = 0.06, gamma = 2 and theta = 0.1."""
    summed = convolution(np.cos(ring(points)))

    def rates(fields: NDArray) -> NDArray:
        u, q, a = fields
        used = q / (1 + np.exp(-gain * (u - 0.1)))
        exchange = 0.06 * used - 2 * a * (1 - q)
        return np.array([summed(used) - u, -exchange, exchange + D * curvature(a)])

    return rates


def _jacobian(rates: Rates, fields: NDArray) -> NDArray:
    """By forward differences."""
    base, columns = rates(fields).ravel(), np.empty((fields.size, fields.size))
    for k, column in enumerate(columns):
        moved = fields.copy()
        moved.flat[k] += _STEP
        column[:] = (rates(moved).ravel() - base) / _STEP
    return columns.T


def dense_bump(rates: Rates, guess: NDArray, held: Sequence[NDArray] = ()) -> tuple[NDArray, NDArray]:
    """The fields, and the eigenvalues with Im >= 0, rightmost first. Newton's steps are at right angles to `held`."""
    fields, borders = guess, np.reshape(held, (len(held), guess.size))
    for _ in range(20):
        jacobian = _jacobian(rates, fields)
        matrix = np.block([[jacobian, borders.T], [borders, np.zeros((len(held),) * 2)]])
        step = np.linalg.solve(matrix, -np.append(rates(fields), np.zeros(len(held))))[: guess.size]
        fields = fields + step.reshape(guess.shape)
        if np.abs(step).max() < 1e-7:
            values = np.linalg.eigvals(jacobian)
            values = values[values.imag >= 0]
            return fields, values[np.argsort(-values.real)]
    raise RuntimeError("Newton's method did not converge")


def astrocyte_guess(x: NDArray, gain: float) -> NDArray:
    """Its total is 1."""
    u = 1.5 * np.cos(x)
    q = 1 - 0.22 / (1 + np.exp(-gain * (u - 0.1)))
    return np.array([u, q, 1 - q.mean() + 0 * x])


def astrocyte_bump(points: int, gain: float = 10, D: float = 0.3) -> tuple[NDArray, NDArray]:
    guess = astrocyte_guess(ring(points), gain)
    total = np.array([0, 1, 1])[:, None] + 0 * guess
    return dense_bump(astrocyte(points, gain, D), guess, [slope(guess), total])
