"""The paper's scheme: explicit Euler for u, an exponential factor for the local fields, implicit Euler for the pool.

Each grid point is active or not, so the edges stick to the grid.
"""

import math
from typing import Any

import numpy as np

from astrosym.model.arrays import Floats
from astrosym.simulate.diffusion import Diffusion, diffuse
from astrosym.simulate.grid import COLLAPSES, FILLS, RUNNING, RingMesh, RingState, absorb, activity, dot, shape_of
from astrosym.simulate.numba_loops import Scheme


@Scheme
def advance(
    ring: RingMesh,
    diffusion: Diffusion,
    state: RingState,
    react: Any,
    efficacy_of: Any,
    stride: int,
    fresh: bool,
    track: Floats,
) -> int:
    """Take `stride` steps for each row of `track`, and write the edges into it. Returns the bump's fate."""
    u, local, pool, active, edges, cells = state[:6]
    count, k, level = len(ring.faces) // 2, 2 * math.pi / ring.length, ring.rest[-1]
    spacing, origin = ring.length / count, ring.faces[0]
    efficacy, firing, gain = np.empty(count), np.empty(count), np.empty(count)
    fate = shape_of(ring, u) if fresh else RUNNING
    for row in range(len(track)):
        if fate != RUNNING:
            break
        for _ in range(stride):
            # `cells` holds the outermost active points. H can change only beside them.
            for side in range(2):
                outward = 2 * side - 1
                while activity(u, k, origin + spacing * (cells[side] + outward))[0] > ring.threshold:
                    cells[side] += outward
                    if cells[1] - cells[0] >= 2 * count:
                        return FILLS
            for side in range(2):
                while not activity(u, k, origin + spacing * cells[side])[0] > ring.threshold:
                    cells[side] -= 2 * side - 1
                    if cells[1] < cells[0]:
                        return COLLAPSES
            first, size = cells[0] % count, cells[1] - cells[0] + 1
            if size >= count:
                return FILLS
            efficacy_of(local, pool, ring.parameters, efficacy)
            active[:] = 0.0
            for i in range(size):
                j = first + i if first + i < count else first + i - count
                active[j], firing[i] = 1.0, efficacy[j]
            for mode in range(len(u)):
                total = dot(ring.waves, mode, first, firing, size) if mode else firing[:size].sum()
                u[mode] += ring.dt * (ring.weights[mode] * spacing * total - u[mode])
            react(local, pool, active, ring.parameters, gain, ring.dt)
            if len(diffusion.widths):
                for j in range(count):
                    gain[j] += pool[j] - level
                diffuse(diffusion, gain)
                for j in range(count):
                    pool[j] = level + gain[j]
        for side in range(2):
            edges[side] = track[row, side] = origin + spacing * (cells[side] + side - 0.5)
        if ring.absorbs:
            absorb(ring, state)
        if len(u) > 3:
            fate = shape_of(ring, u)
    return fate
