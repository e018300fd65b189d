"""A circular convolution of real values by the FFT, inside compiled code, where NumPy's and SciPy's cannot be called.

The 2M values are packed as M complex ones, z_j = ρ_2j + i ρ_2j+1. Decimation in frequency leaves their transform Z in
bit-reversed order, and decimation in time takes it back from there, so nothing is ever sorted. In between,

    Z_k ← A_k Z_k + B_k conj(Z_(M-k)),   A = (K_k + K_(k+M) - (K_k - K_(k+M)) sin θ)/2,   B = i (K_k - K_(k+M)) cos θ/2

for the kernel's transform K, with θ = π k/M.
"""

from typing import NamedTuple

import numpy as np

from astrosym.model.arrays import Floats, Indices
from astrosym.simulate.numba_loops import lean_helper


class FourierPlan(NamedTuple):
    # The real and imaginary parts of exp(-i π j/span), from the column `span` on.
    twiddles: Floats
    # Where Z_(M-k) stands, for the Z_k in each place.
    partners: Indices
    # Two complex rows to work in.
    work: Floats


def _bit_reversed(size: int) -> Indices:
    order = np.zeros(1, np.int64)
    while len(order) < size:
        order = np.concatenate([2 * order, 2 * order + 1])
    return order


def fourier_plan(size: int) -> FourierPlan:
    """For 2 × size real values. The size is a power of two."""
    spans = 1 << np.arange(size.bit_length() - 1)
    turns = np.concatenate([[1], *(np.exp(-1j * np.pi * np.arange(span) / span) for span in spans)])
    order = _bit_reversed(size)
    return FourierPlan(np.array([turns.real, turns.imag]), order[-order], np.zeros((4, size)))


def packed_spectrum(weights: Floats) -> Floats:
    """The real and imaginary parts of A and B, for the weight of each lag. They include the inverse's factor 1/M."""
    size, (low, high) = len(weights) // 2, np.split(np.fft.fft(weights), 2)
    angle = np.pi * np.arange(size) / size
    own, partner = (low + high - (low - high) * np.sin(angle)) / 2, 0.5j * (low - high) * np.cos(angle)
    return np.array([own.real, own.imag, partner.real, partner.imag])[:, _bit_reversed(size)] / size


@lean_helper
def _butterflies(work: Floats, row: int, twiddles: Floats, span: int, is_forward: bool) -> None:
    """One stage, on the complex values in `row` and the next. Unsigned indices let the loops be vectorised."""
    real, imaginary, cosines, sines, half = work[row], work[row + 1], twiddles[0], twiddles[1], np.uint64(span)
    for start in range(0, len(real), 2 * span):
        for offset in range(half):
            j = np.uint64(offset)
            low, high = np.uint64(start) + j, np.uint64(start) + half + j
            a, b, c, d = real[low], imaginary[low], real[high], imaginary[high]
            cosine, sine = cosines[half + j], sines[half + j]
            if is_forward:
                real[low], imaginary[low] = a + c, b + d
                real[high], imaginary[high] = (a - c) * cosine - (b - d) * sine, (a - c) * sine + (b - d) * cosine
            else:
                c, d = c * cosine + d * sine, d * cosine - c * sine
                real[low], imaginary[low], real[high], imaginary[high] = a + c, b + d, a - c, b - d


@lean_helper
def _shortest_stages(work: Floats, row: int, is_forward: bool) -> None:
    """Those of the spans 2 and 1, whose twiddles are 1 and -i, and whose loops would be too short to vectorise."""
    real, imaginary = work[row], work[row + 1]
    for block in range(len(real) // 4):
        j = 4 * block
        a, b = complex(real[j], imaginary[j]), complex(real[j + 1], imaginary[j + 1])
        c, d = complex(real[j + 2], imaginary[j + 2]), complex(real[j + 3], imaginary[j + 3])
        if is_forward:
            turned = complex((b - d).imag, (d - b).real)
            a, b, c, d = (a + c) + (b + d), (a + c) - (b + d), (a - c) + turned, (a - c) - turned
        else:
            turned = complex((d - c).imag, (c - d).real)
            a, b, c, d = (a + b) + (c + d), (a - b) + turned, (a + b) - (c + d), (a - b) - turned
        real[j], real[j + 1], real[j + 2], real[j + 3] = a.real, b.real, c.real, d.real
        imaginary[j], imaginary[j + 1], imaginary[j + 2], imaginary[j + 3] = a.imag, b.imag, c.imag, d.imag


@lean_helper
def convolve(plan: FourierPlan, table: Floats, first: int, density: Floats, result: Floats) -> None:
    """With the packed spectrum in four rows of the table. The density is padded with zeros to the plan's size."""
    twiddles, partners, work = plan
    size, pairs = len(partners), len(density) // 2
    for j in range(pairs):
        work[0, j], work[1, j] = density[2 * j], density[2 * j + 1]
    for j in range(pairs, size):
        work[0, j] = work[1, j] = 0.0
    span = size // 2
    while span > 2:
        _butterflies(work, 0, twiddles, span, True)
        span //= 2
    _shortest_stages(work, 0, True)
    for k in range(size):
        a, b, c, d = work[0, k], work[1, k], work[0, partners[k]], -work[1, partners[k]]
        work[2, k] = table[first, k] * a - table[first + 1, k] * b + table[first + 2, k] * c - table[first + 3, k] * d
        work[3, k] = table[first, k] * b + table[first + 1, k] * a + table[first + 2, k] * d + table[first + 3, k] * c
    _shortest_stages(work, 2, False)
    span = 4
    while span < size:
        _butterflies(work, 2, twiddles, span, False)
        span *= 2
    for j in range(pairs):
        result[2 * j], result[2 * j + 1] = work[2, j], work[3, j]
