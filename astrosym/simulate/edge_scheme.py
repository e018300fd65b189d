"""The edge scheme, of second order in time and space.

Edges are located exactly. A cell that holds one keeps its active part in its own column, and its
inactive part in one of two extra columns. The edges move half a step before and after each reaction.
"""

import math
from typing import Any

import numpy as np

from astrosym.model.arrays import Floats, Indices
from astrosym.simulate.diffusion import Diffusion, diffuse
from astrosym.simulate.grid import (
    BLOWS_UP,
    COLLAPSES,
    FILLS,
    RUNNING,
    RingMesh,
    RingState,
    absorb,
    activity,
    shape_of,
)
from astrosym.simulate.numba_loops import Scheme, helper
from astrosym.simulate.synaptic_drive import synaptic_drive


@helper
def _find_edge(u: Floats, k: float, threshold: float, reach: float, x: float, outward: int) -> float:
    """Newton's method on u(x) = θ, in steps of at most `reach`, for the edge on the `outward` side."""
    for _ in range(200):
        value, slope = activity(u, k, x)
        excess = value - threshold
        step = -excess / slope if slope * outward < 0 else math.copysign(reach, excess * outward)
        x += min(reach, max(-reach, step))
        if abs(step) < 1e-7 * reach:
            return x
    return math.nan


@helper
def _move(
    faces: Floats, length: float, local: Floats, active: Floats, edges: Floats, cells: Indices, side: int, target: float
) -> None:
    """Carry one edge to the target. The tissue that it passes is mixed into the part that it joins."""
    count, outward = len(faces) // 2, 2 * side - 1
    extra = count + side
    while edges[side] != target:
        laps, j = divmod(cells[side], count)
        low, high = faces[j] + laps * length, faces[j + 1] + laps * length
        x, direction = edges[side], 1 if target > edges[side] else -1
        reached = min(high, max(low, target))
        grown = reached - low if direction > 0 else high - reached
        giver, taker = (extra, j) if direction == outward else (j, extra)
        if grown > 0:
            for field in range(len(local)):
                local[field, taker] += (local[field, giver] - local[field, taker]) * (abs(reached - x) / grown)
        edges[side] = reached
        if reached != target:
            cells[side] += direction
            following = cells[side] % count
            for field in range(len(local)):
                local[field, j] = local[field, taker]
                local[field, extra] = local[field, following]
            active[j], active[following] = direction == outward, 1.0


@helper
def _fate(edges: Floats, left: float, right: float, length: float, margin: float) -> int:
    """Whether the edges can go on to these places: each must keep clear of the other's cell."""
    if not 2 * margin < right - left < length - 2 * margin:
        return FILLS if right - left > length / 2 else COLLAPSES
    clear = min(right, edges[1]) - max(left, edges[0]) > margin
    return RUNNING if clear and max(right, edges[1]) - min(left, edges[0]) < length - margin else BLOWS_UP


@helper
def _kick(ring: RingMesh, state: RingState, margin: float) -> int:
    """Carry the edges to where the kicked activity crosses the threshold, a little at a time."""
    k, edges = 2 * math.pi / ring.length, state.edges
    left = _find_edge(state.u, k, ring.threshold, ring.reach, edges[0], -1)
    right = _find_edge(state.u, k, ring.threshold, ring.reach, edges[1], 1)
    if not margin < right - left < ring.length - margin:
        return FILLS if right - left > margin else COLLAPSES
    for remaining in range(int(8 * (abs(left - edges[0]) + abs(right - edges[1])) / margin) + 1, 0, -1):
        for side, target in enumerate((left, right)):
            step = (target - edges[side]) / remaining
            _move(ring.faces, ring.length, state.local, state.active, edges, state.cells, side, edges[side] + step)
    return RUNNING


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
    faces, length, dt = ring.faces, ring.length, ring.dt
    u, local, pool, active, edges, cells, last_drive, change, last_gain = state
    count, k, level = len(faces) // 2, 2 * math.pi / length, ring.rest[-1]
    margin = 0.0
    for j in range(len(faces) - 1):
        margin = max(margin, 1.01 * (faces[j + 1] - faces[j]))
    efficacy, jumps, midway, gain = np.empty(count), np.empty(count), np.empty(count + 2), np.empty(count + 2)
    drive, decay = np.empty(len(u)), -math.expm1(-dt)
    fate = shape_of(ring, u) if fresh else RUNNING
    if fresh and fate == RUNNING:
        fate = _kick(ring, state, margin)
    for row in range(len(track)):
        if fate != RUNNING:
            break
        for _ in range(stride):
            efficacy_of(local, pool, ring.parameters, efficacy)
            synaptic_drive(faces, ring.waves, ring.weights, k, edges, cells, efficacy, jumps, drive)
            # Exponential Adams-Bashforth.
            trend, fresh = 0.0 if fresh else 1 - decay / dt, False
            for mode in range(len(u)):
                u[mode] += decay * (drive[mode] - u[mode]) + trend * (drive[mode] - last_drive[mode])
                last_drive[mode] = drive[mode]
            left = _find_edge(u, k, ring.threshold, ring.reach, edges[0], -1)
            right = _find_edge(u, k, ring.threshold, ring.reach, edges[1], 1)
            if math.isnan(left + right):
                fate = shape_of(ring, u)
                return BLOWS_UP if fate == RUNNING else fate
            fate = _fate(edges, left, right, length, margin)
            if fate != RUNNING:
                return fate
            for side, target in enumerate((left, right)):
                _move(faces, length, local, active, edges, cells, side, (edges[side] + target) / 2)

            for j in range(count):
                midway[j] = pool[j] + change[j] / 2
            midway[count], midway[count + 1] = midway[cells[0] % count], midway[cells[1] % count]
            react(local, midway, active, ring.parameters, gain, dt)
            if len(diffusion.widths):
                for side in range(2):
                    laps, j = divmod(cells[side], count)
                    inactive = abs(faces[j + side] + laps * length - edges[side]) / diffusion.widths[j]
                    gain[j] += inactive * (gain[count + side] - gain[j])
                # BDF2, arranged so that the pool gains exactly what the reaction gave it.
                for j in range(count):
                    midway[j] = pool[j] - level + gain[j] + (change[j] - last_gain[j]) / 3
                    last_gain[j] = gain[j]
                diffuse(diffusion, midway)
                for j in range(count):
                    change[j] = midway[j] + level - pool[j]
                    pool[j] += change[j]

            for side, target in enumerate((left, right)):
                _move(faces, length, local, active, edges, cells, side, target)
        track[row, 0], track[row, 1] = edges[0], edges[1]
        if ring.absorbs:
            absorb(ring, state)
        if len(u) > 3:
            fate = shape_of(ring, u)
    return fate
