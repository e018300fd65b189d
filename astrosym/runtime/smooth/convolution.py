"""A kernel's convolution on a grid: through its few harmonics if it has few, and else by the FFT."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from ..arrays import Floats, Numbers
from .grid import ODD, RING, Grid

_NODES, _WEIGHTS = ((part + shift) / 2 for part, shift in zip(np.polynomial.legendre.leggauss(10), (1, 0), strict=True))
_NEGLIGIBLE, _FEW = 1e-13, 40


def transform(
    kernel: Callable[[Floats], Floats], corners: Floats, period: int, spacing: float, support: int
) -> Numbers:
    """2 ∫ w(x) e^{-ikx} dx over `support` cells from 0, at each k that fits `period` cells.

    Each cell has Gauss's nodes, so that one FFT for each node gives every k. A cell with a corner is cut there.
    """
    phases = 2 * np.pi * np.arange(period // 2 + 1) / period
    values = kernel(spacing * (np.arange(support) + _NODES[:, None])) * _WEIGHTS[:, None]
    places, total = corners[(corners > 0) & (corners < support * spacing)] / spacing, np.zeros(len(phases), complex)
    for cell in np.unique(places.astype(int)):
        values[:, cell] = 0
        cuts = np.unique([cell, *places[places.astype(int) == cell], cell + 1])
        x = (cuts[:-1] + np.diff(cuts) * _NODES[:, None]).ravel()
        total += (kernel(spacing * x) * (np.diff(cuts) * _WEIGHTS[:, None]).ravel()) @ np.exp(-1j * x[:, None] * phases)
    total += (fft.rfft(values, period) * np.exp(-1j * _NODES[:, None] * phases)).sum(axis=0)
    return 2 * spacing * total


def layout(grid: Grid, reach: float) -> tuple[int, int]:
    """The cells in one period of the FFT, and those of the kernel's support."""
    if not grid.is_open:
        period = grid.cells * (1 + grid.is_half)
        return period, period // 2
    support = int(min(grid.cells, reach / grid.spacing + 1))
    return 2 * fft.next_fast_len(grid.cells // 2 + support + 1, real=True), support


class Convolution:
    def __init__(self, grid: Grid, weights: Numbers) -> None:
        """`weights` is the kernel's transform."""
        self.grid, self.weights, self.period = grid, weights, 2 * (len(weights) - 1)
        indices = np.arange(self.period)
        if grid.is_open:
            indices[(self.period + grid.cells) // 2 :] -= self.period
        self.cells, self.signs = grid.source(indices)
        # Orthonormal rows, and the kernel's weight in each. None if there are many.
        self.modes: Floats | None = None
        harmonics = np.flatnonzero(np.abs(weights) > _NEGLIGIBLE * np.abs(weights).max())
        is_few = len(harmonics) <= _FEW and (harmonics < self.period // 2).all()
        if not grid.is_open and is_few and np.isrealobj(weights):
            cosines, sines = harmonics[: len(harmonics) * (grid.kind != ODD)], harmonics[harmonics > 0]
            sines = sines[: len(sines) * (grid.kind in (ODD, RING))]
            angles = 2 * np.pi * (np.arange(grid.cells) + 0.5) / self.period
            modes = np.concatenate([np.cos(cosines[:, None] * angles), np.sin(sines[:, None] * angles)])
            self.modes = modes / np.linalg.norm(modes, axis=1, keepdims=True)
            self.weighted = weights.real[np.concatenate([cosines, sines]), None] * self.modes

    def __call__(self, density: Numbers) -> Numbers:
        """Along the last axis."""
        if self.modes is not None:
            return (density @ self.weighted.T) @ self.modes
        if np.iscomplexobj(density):
            return self(density.real) + 1j * self(density.imag)
        whole = fft.rfft(density[..., self.cells] * self.signs)
        result = fft.irfft(whole * self.weights, self.period)[..., : self.grid.cells]
        for point in self.grid.infinite:
            result[..., point] = self.weights[0].real * density[..., point]
        return result

    def transposed(self, values: Numbers) -> Numbers:
        """Only on the line, or for a kernel that is not even, does this differ from the convolution itself."""
        if not self.grid.is_open and np.isrealobj(self.weights):
            return self(values)
        if np.iscomplexobj(values):
            return self.transposed(values.real) + 1j * self.transposed(values.imag)
        finite, infinite = values.copy(), self.grid.infinite
        finite[..., infinite] = 0
        spread, result = (
            fft.irfft(fft.rfft(finite, self.period) * self.weights.conj(), self.period),
            np.zeros(values.shape),
        )
        np.add.at(result.T, self.cells, spread.T)
        result[..., infinite] += self.weights[0].real * values[..., infinite]
        return result
