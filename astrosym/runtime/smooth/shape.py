"""The height and the width of a state's first field, and the scales of all its fields."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Mask
from .grid import FRONT, PULSE, RING, Grid
from .medium import Medium, State

_FINE = np.linspace(-1, 1, 129)
# A state whose height is less than this share of its size is flat.
_FLAT = 1e-6


class Shape(NamedTuple):
    peak: float
    trough: float
    # Where the field passes half its height, midway between its peak and its trough. A front has only the right one.
    left: float
    right: float

    @property
    def height(self) -> float:
        return self.peak - self.trough

    @property
    def half_width(self) -> float:
        return (self.right - self.left) / 2


def scales_of(medium: Medium, state: State, least: float = 1e-3) -> Floats:
    """Each field's range, but no less than a little of its size, or than the share `least` of the medium's unit."""
    sizes = np.maximum(np.ptp(state.values, axis=1), 0.1 * np.abs(state.values).max(axis=1))
    return np.maximum(sizes, least * medium.unit)


def is_flat(medium: Medium, state: State, share: float = _FLAT) -> bool:
    return bool(np.ptp(state.values[0]) <= share * max(np.abs(state.values[0]).max(), medium.unit))


def _level(state: State, peak: float, trough: float) -> float:
    """Half height. A front may overshoot, so its own lies midway between its rests."""
    return float(state.values[0, [0, -1]].mean() if state.grid.kind == FRONT else (peak + trough) / 2)


def _above_half(state: State) -> Mask:
    field = state.values[0]
    return field > _level(state, field.max(), field.min())


def is_single(state: State) -> bool:
    """Whether it is above half its height on one interval, about 0 for a bump. A front is high on its left."""
    above, kind = _above_half(state), state.grid.kind
    changes = np.count_nonzero(above[1:] != above[:-1])
    if kind == RING:
        return changes in (1, 2)
    if kind == PULSE:
        return bool(changes == 2 and not above[0])
    return bool(above[0] and not above[-1] and (changes == 1 or kind == FRONT))


def sidelobe(state: State) -> float:
    """How far a bump's tail rises again, as a share of its height."""
    tail = state.values[0][_above_half(state).argmin() :]
    return float((tail - np.minimum.accumulate(tail)).max() / np.ptp(state.values[0]))


def rough_half_width(state: State) -> float:
    return np.count_nonzero(_above_half(state)) * state.grid.spacing / (2 - state.grid.is_half)


def vertex(low: float, top: float, high: float) -> float:
    """The height of the parabola through three even samples, if the middle one is the highest."""
    return float(top + ((high - low) ** 2 / (8 * (2 * top - low - high)) if top > max(low, high) else 0))


def _extreme(state: State, sign: int) -> float:
    grid, field = state.grid, sign * state.values[0]
    if (best := int(field.argmax())) in (0, grid.cells - 1) and grid.is_open:
        return float(sign * field[best])
    near = grid.interpolated(field, grid.positions[best] + grid.spacing * _FINE)
    return sign * vertex(*near[np.clip(near.argmax(), 1, len(near) - 2) + np.array([-1, 0, 1])])


def _crossing(state: State, level: float, cell: int) -> float:
    """Between that cell and the next."""
    grid = state.grid
    x = grid.positions[0] + grid.spacing * (cell + np.array([0.0, 1.0]))
    for _ in range(2):
        x = np.linspace(x[0], x[1], 65)
        gaps = grid.interpolated(state.values[0], x) - level
        k = int(np.argmax(gaps[1:] * gaps[:-1] <= 0))
        x = x[k : k + 2]
    return float(x[0] + (x[1] - x[0]) * gaps[k] / (gaps[k] - gaps[k + 1] or 1))


def shape_of(state: State) -> Shape:
    return _shape(state.grid, state.values[0].tobytes())


@lru_cache(maxsize=32)
def _shape(grid: Grid, field: bytes) -> Shape:
    state = State(grid, np.frombuffer(field)[None])
    peak, trough = _extreme(state, 1), _extreme(state, -1)
    level = _level(state, peak, trough)
    top = int(np.flatnonzero(_above_half(state))[-1] if grid.kind == FRONT else state.values[0].argmax())
    steps = np.arange(grid.cells)
    ahead, behind = (state.values[0][grid.source(top + sign * steps)[0]] <= level for sign in (1, -1))
    right = _crossing(state, level, top + int(ahead.argmax()) - 1)
    if grid.is_half or grid.kind == FRONT:
        return Shape(peak, trough, -right if grid.is_half else -np.inf, right)
    return Shape(peak, trough, _crossing(state, level, top - int(behind.argmax())), right)


def speed_scale(medium: Medium, state: State, rates: Floats) -> float:
    """The speed, but no less than a little of what takes the slowest field across the shortest length."""
    return max(abs(state.speed), (0.5 if state.grid.kind == FRONT else 0.02) * medium.extent.shortest * rates.min())


def distance(medium: Medium, first: State, second: State) -> float:
    """The largest relative difference of their peaks, troughs, widths and speeds."""
    a, b = shape_of(first), shape_of(second)
    gaps = [abs(a.peak - b.peak) / a.height, abs(a.trough - b.trough) / a.height]
    gaps.append(0 if first.grid.kind == FRONT else abs(a.half_width / b.half_width - 1))
    floor = medium.extent.shortest * (1e-3 if first.grid.kind == FRONT else 1e-9)
    return float(
        np.nan_to_num(np.max([*gaps, abs(first.speed - second.speed) / (abs(first.speed) + floor)]), nan=np.inf)
    )
