"""The ring of cells that both schemes advance, and the activity's Fourier modes on it.

The activity is u(x) = u[0] + Σ_n u[2n - 1] cos(n k x) + u[2n] sin(n k x), with k = 2π/length.
"""

import math
from typing import NamedTuple

import numba

from astrosym.model.arrays import Floats, Indices
from astrosym.simulate.numba_loops import HELPER_OPTIONS, helper

RUNNING, COLLAPSES, FILLS, SPLITS, BLOWS_UP = range(5)


class RingMesh(NamedTuple):
    length: float
    # The cells' ends, and the modes there, twice around the ring.
    faces: Floats
    waves: Floats
    # The kernel's coefficient of each mode.
    weights: Floats
    threshold: float
    # The longest step that the search for an edge may take.
    reach: float
    parameters: Floats
    dt: float
    # The rest outside, with the pool last. On the line, tissue far from the bump is reset to it.
    rest: Floats
    absorbs: bool


class RingState(NamedTuple):
    u: Floats
    local: Floats
    pool: Floats
    active: Floats
    # The left and the right edge, and the cells that hold them, all unwrapped.
    edges: Floats
    cells: Indices
    # From the last step: the modes' drive, the pool's change, and its gain.
    drive: Floats
    change: Floats
    gain: Floats


@numba.njit(**(HELPER_OPTIONS | {"fastmath": True}))
def dot(table: Floats, row: int, first: int, values: Floats, count: int) -> float:
    """Σ_j table[row, first + j] values[j]."""
    total, part = 0.0, table[row, first : first + count]
    for j in range(count):
        total += part[j] * values[j]
    return total


@helper
def activity(u: Floats, k: float, x: float) -> tuple[float, float]:
    """u and its slope."""
    turn = complex(math.cos(k * x), math.sin(k * x))
    wave, value, slope = turn, u[0], 0.0
    for n in range(1, len(u) // 2 + 1):
        value += u[2 * n - 1] * wave.real + u[2 * n] * wave.imag
        slope += n * k * (u[2 * n] * wave.real - u[2 * n - 1] * wave.imag)
        wave *= turn
    return value, slope


@helper
def shape_of(ring: RingMesh, u: Floats) -> int:
    """Whether the activity still crosses the threshold exactly twice, from face to face.

    With |u''| <= M, f = u - θ keeps its sign for a distance d while |f| + sign(f) f' d - M d²/2 > 0.
    The faces within that distance are skipped.
    """
    count, k, bend = len(ring.faces) // 2, 2 * math.pi / ring.length, 1e-300
    for n in range(1, len(u) // 2 + 1):
        bend += n * k * n * k * (abs(u[2 * n - 1]) + abs(u[2 * n]))
    j, crossings, was_above = 0, 0, activity(u, k, ring.faces[count - 1])[0] > ring.threshold
    while j < count:
        value, slope = activity(u, k, ring.faces[j])
        excess = value - ring.threshold
        if not math.isfinite(excess):
            return BLOWS_UP
        crossings += (excess > 0) != was_above
        was_above, away = excess > 0, slope if excess > 0 else -slope
        root = math.sqrt(slope * slope + 2 * bend * abs(excess))
        # Half the distance, which leaves room for rounding.
        clear = ring.faces[j] + ((root + away) / (2 * bend) if away > 0 else abs(excess) / (root - away))
        j += 1
        while j < count and ring.faces[j] < clear:
            j += 1
    if crossings == 0:
        return FILLS if was_above else COLLAPSES
    return RUNNING if crossings == 2 else SPLITS


@helper
def absorb(ring: RingMesh, state: RingState) -> None:
    """Reset the tissue opposite the bump, so that on a ring that stands for the line it never meets its wake."""
    count = len(ring.faces) // 2
    opposite = (state.edges[0] + state.edges[1] + ring.length) / 2
    for j in range(count):
        if abs((ring.faces[j] - opposite + ring.length / 2) % ring.length - ring.length / 2) < ring.length / 16:
            for field in range(len(state.local)):
                state.local[field, j] = ring.rest[field]
            state.pool[j] = ring.rest[-1]
