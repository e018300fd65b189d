"""The Fourier modes of ∫ w(x - y) g H dy, exact for a piecewise constant g: summed by parts over its jumps."""

import math

import numpy as np

from astrosym.model.arrays import Floats, Indices
from astrosym.simulate.grid import (
    dot,
)
from astrosym.simulate.numba_loops import helper

# This many faces within _NARROW radians of the highest mode are summed as one, by a series that is exact to rounding.
_CROWD, _NARROW, _TERMS = 32, 0.1, 10


@helper
def _add_wave_integrals(drive: Floats, k: float, x: float, weight: float) -> None:
    """Add weight × (sin(nkx), -cos(nkx)), which is nk times the primitive of each mode."""
    turn = complex(math.cos(k * x), math.sin(k * x))
    wave = weight * turn
    for n in range(1, len(drive) // 2 + 1):
        drive[2 * n - 1] += wave.imag
        drive[2 * n] -= wave.real
        wave *= turn


@helper
def _add_crowd(drive: Floats, k: float, faces: Floats, first: int, jumps: Floats, start: int, stop: int) -> None:
    """Σ_j J_j exp(inkx_j) = exp(inkx_0) Σ_p (ink)^p M_p, with the moments M_p = Σ_j J_j (x_j - x_0)^p/p!."""
    moments, origin = np.empty(_TERMS), faces[first + start]
    for p in range(_TERMS):
        total, share = 0.0, 1 / (p + 1)
        for j in range(start, stop):
            total += jumps[j]
            jumps[j] *= (faces[first + j] - origin) * share
        moments[p] = total
    turn = complex(math.cos(k * origin), math.sin(k * origin))
    wave = turn
    for n in range(1, len(drive) // 2 + 1):
        even, odd, square = 0.0, 0.0, n * k * n * k
        for p in range(_TERMS - 2, -1, -2):
            even, odd = moments[p] - square * even, moments[p + 1] - square * odd
        term = wave * complex(even, n * k * odd)
        drive[2 * n - 1] += term.imag
        drive[2 * n] -= term.real
        wave *= turn


@helper
def _add_jumps(drive: Floats, k: float, faces: Floats, waves: Floats, first: int, jumps: Floats, count: int) -> None:
    """Add Σ_j J_j (sin(nkx_j), -cos(nkx_j)) over `count` faces from `first` on. It uses the jumps up."""
    narrow, start = _NARROW / (k * (len(drive) // 2)), 0
    while start < count:
        # With few modes the table is quicker than any series.
        crowd = start if len(drive) > _CROWD else count
        while crowd < count and (
            crowd + _CROWD >= count or faces[first + crowd + _CROWD] - faces[first + crowd] > narrow
        ):
            crowd += 1
        ahead = jumps[start:]
        for n in range(1, len(drive) // 2 + 1 if crowd > start else 0):
            drive[2 * n - 1] += dot(waves, 2 * n, first + start, ahead, crowd - start)
            drive[2 * n] -= dot(waves, 2 * n - 1, first + start, ahead, crowd - start)
        start = crowd
        while start < count and faces[first + start] - faces[first + crowd] <= narrow:
            start += 1
        if start > crowd:
            _add_crowd(drive, k, faces, first, jumps, crowd, start)


@helper
def synaptic_drive(
    faces: Floats,
    waves: Floats,
    weights: Floats,
    k: float,
    edges: Floats,
    cells: Indices,
    efficacy: Floats,
    jumps: Floats,
    drive: Floats,
) -> None:
    """drive_n = weight_n ∫ g(y) wave_n(y) dy, from edge to edge."""
    count = len(faces) // 2
    first, inner = cells[0] % count, cells[1] - cells[0]
    for i in range(inner):
        j = first + i
        jumps[i] = efficacy[j if j < count else j - count] - efficacy[j + 1 if j + 1 < count else j + 1 - count]
    left, right = efficacy[first], efficacy[cells[1] % count]
    shift = (cells[0] // count) * 2 * math.pi / k
    drive[0] = right * (edges[1] - shift) - left * (edges[0] - shift) + dot(waves, 0, first + 1, jumps, inner)
    for mode in range(1, len(drive)):
        drive[mode] = 0.0
    _add_jumps(drive, k, faces, waves, first + 1, jumps, inner)
    _add_wave_integrals(drive, k, edges[1], right)
    _add_wave_integrals(drive, k, edges[0], -left)
    for mode in range(len(drive)):
        drive[mode] *= weights[mode] / ((mode + 1) // 2 * k if mode else 1.0)
