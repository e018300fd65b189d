"""The times and the lengths that a simulation of any model must resolve."""

import math
from dataclasses import dataclass, replace

import numpy as np

from astrosym.model.arrays import Floats
from astrosym.model.bump_state import BumpState
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.stationary_field import StationaryField
from astrosym.model.wave_state import WaveState


@dataclass(frozen=True)
class Scales:
    # |U'| at each active population's edge.
    slopes: Floats
    # A rate that no explicit step may outrun, and the time in which the slowest field relaxes.
    fastest: float
    memory: float
    # Over which the pool varies beside an edge, and how far it reaches into the resting tissue.
    pool_length: float
    pool_reach: float
    # The greatest rate of the local fields and the pool.
    fastest_local: float


def scales_of(dynamics: LocalDynamics, start: BumpState, field: StationaryField) -> Scales:
    active, widths = start.active, start.half_widths[start.active]
    slopes = -field.excess(widths, start.half_widths, start.rests, slopes=True)[np.arange(len(active)), active]
    scales = _scales(field, start.rests, start.outside, active * 2, np.append(widths, -widths), np.tile(slopes, 2))
    return replace(scales, slopes=slopes)


def wave_scales(dynamics: LocalDynamics, wave: WaveState) -> Scales:
    field, owners, places = StationaryField(dynamics), [k for k, _ in wave.edges], wave.places
    count, step = len(field.linear), 1e-5 * min(dynamics.lengths.min(), np.diff(np.sort(places)).min(initial=np.inf))
    rises = (wave.profile(places + step) - wave.profile(places - step))[:count]
    slopes = np.abs((field.readout[owners] * rises.T).sum(axis=1)) / (2 * step)
    end = min(dynamics.end, np.abs(places).max() + 50 * dynamics.lengths.max())
    states = wave.profile(np.append(places, np.linspace(-end, end, 33)))[count:].T
    return _scales(field, states, states[-1], owners, places, slopes)


def _scales(
    field: StationaryField, states: Floats, outside: Floats, owners: list[int], places: Floats, slopes: Floats
) -> Scales:
    """From states that the fields take, and from each edge's population, place and |U'|."""
    dynamics, count, patterns = field.dynamics, field.dynamics.count, range(1 << len(field.readout))
    matrices = np.nan_to_num([dynamics.slopes(states, p)[:, :count] for p in patterns], posinf=0, neginf=0)
    local, own = np.abs(np.linalg.eigvals(matrices)).ravel(), np.linalg.eigvals(field.linear)
    # An edge drives itself and the others through the kernels, at once or through further fields.
    densities = np.ptp([dynamics.densities(states, p) for p in patterns], axis=(0, 1))
    distances = (places[:, None] - places).ravel()
    kernels = [
        np.abs(dynamics.kernel(distances, m) * field.heterogeneity(places, m)[:, None]).max() for m in range(field.sums)
    ]
    feedback = (np.abs(field.coupling) @ (densities * kernels))[:, None] * (
        np.abs(field.readout[owners]).T @ (1 / slopes)
    )
    loop = np.abs(np.linalg.eigvals(np.abs(field.linear) * (1 - np.eye(len(own))) + feedback)).max()
    rates = np.append(local[local > 1e-7], np.abs(own.real))
    fastest_local, pool_length, pool_reach = local.max(initial=1e-9), math.inf, 0.0
    if dynamics.equations.pool and math.isfinite(dynamics.diffusion):
        far = dynamics.slopes(outside, 0)[:count]
        pool_length = math.sqrt(dynamics.diffusion / fastest_local)
        if math.isinf(dynamics.end):
            pool_reach = 7 * math.sqrt(dynamics.diffusion / abs(np.linalg.det(far) / np.linalg.det(far[:-1, :-1])))
    fastest, memory = max(loop, fastest_local, np.abs(own.imag).max()), 1 / max(rates.min(), 1e-4)
    return Scales(slopes, fastest, memory, pool_length, pool_reach, fastest_local)
