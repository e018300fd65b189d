"""The cells and the time step on which `CellField` follows a bump or a wave."""

import math

import numpy as np
from scipy import fft

from astrosym import limits
from astrosym.model.bump_state import BumpState
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.stationary_field import StationaryField
from astrosym.simulate.resolution import Resolution
from astrosym.simulate.scales import Scales, scales_of, wave_scales
from astrosym.simulate.starts import Solution

_FEWEST_CELLS, _USUAL_CELLS = 512, 2048
# What a cell costs here, in cells of the compiled schemes.
_COST = 12
# Beyond a wave's window, this share of each kernel is left; but the window ends after so many lengths.
_TAIL, _FARTHEST = 1e-5, 60


def cell_resolution(dynamics: LocalDynamics, start: BumpState, refinement: float) -> Resolution:
    scales = scales_of(dynamics, start, StationaryField(dynamics, start.centre))
    widths, length = start.half_widths[start.active], 2 * dynamics.end
    if math.isinf(length):
        length = 2 * (2.5 * widths.max() + max(5 * dynamics.lengths.max(), scales.pool_reach))
    scale = min(dynamics.lengths.min(), widths.min())
    spacing = min(scale / (100 if dynamics.count else 30), scales.pool_length / 4)
    return _rounded(
        scales, length, scale, spacing, min(0.25 / scales.fastest, scales.memory / 10) / refinement, refinement
    )


def moving_resolution(dynamics: LocalDynamics, start: Solution, speed: float, refinement: float) -> Resolution:
    """For what travels at about that speed. The cells resolve the layer c/rate behind each edge."""
    if isinstance(start, BumpState):
        scales, widths = scales_of(dynamics, start, StationaryField(dynamics)), start.half_widths[start.active]
        extent = widths.max()
    else:
        scales, extent = wave_scales(dynamics, start), np.abs(start.places).max()
        widths = np.array([(ends[1] - ends[0]) / 2 for ends in start.active if ends])
    speed, length = abs(speed) + 1e-300, 2 * dynamics.end
    if math.isinf(length):
        length = 2 * (extent + max(kernel_reach(dynamics), min(scales.pool_reach, 10 * dynamics.diffusion / speed)))
    scale = min(dynamics.lengths.min(), widths.min())
    spacing = min(scale / 25, scales.pool_length / 4, speed / scales.fastest_local / 3)
    # In a slow wave the activity changes slowly, so a step that keeps it stable needs less refining than the cells do.
    dt = min(0.2 / scales.fastest_local, scales.memory / 10, 0.05 * scale / speed) / refinement
    dt = min(dt, 0.2 / scales.fastest / math.sqrt(refinement))
    return _rounded(scales, length, scale, spacing, dt, refinement)


def kernel_reach(dynamics: LocalDynamics) -> float:
    field, longest = StationaryField(dynamics), dynamics.lengths.max()
    longest += max(field.corners(m).max(initial=0) for m in range(field.sums))
    places, reach = longest * np.geomspace(1e-2, _FARTHEST, 400), 2 * longest
    for m in range(field.sums):
        tails = np.nan_to_num(np.abs(dynamics.kernel(places, m) - dynamics.kernel(1e9 * places[-1], m)))
        reach = places[tails > _TAIL * tails.max()].max(initial=reach)
    return float(reach)


def _rounded(scales: Scales, length: float, scale: float, spacing: float, dt: float, refinement: float) -> Resolution:
    spacing = min(max(min(spacing, length / _FEWEST_CELLS), length / _USUAL_CELLS), scale / 10)
    limits.at_most(length / spacing * refinement, limits.CELLS, "cells")
    cells = 2 * fft.next_fast_len(math.ceil(length / spacing * refinement / 2), real=True)
    return Resolution(length, np.empty(0), scale, length / cells, dt, scales.memory, scales.pool_length, _COST)
