"""The height and the width of a state, and the scales of all its fields."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Mask
from .grid import FRONT, PULSE, RING, Grid
from .medium import GridState, Marker, SmoothMedium

_FINE = np.linspace(-1, 1, 129)
# A state whose height is less than this share of its size is flat.
_FLAT = 1e-6
# Cells that differ by less than this share of the height form a plateau.
_LEVEL = 1e-11


class Outline(NamedTuple):
    peak: float
    trough: float
    # Where the field passes half its height. A front has only the right one.
    left: float
    right: float

    @property
    def height(self) -> float:
        return self.peak - self.trough

    @property
    def half_width(self) -> float:
        return (self.right - self.left) / 2


def scales_of(medium: SmoothMedium, state: GridState, least: float = 1e-3) -> Floats:
    """Each field's range, but no less than a little of its size, or than the share `least` of the medium's unit.

    One that vanishes, as the rate of change of another one does, is measured as the marker's field is.
    """
    low, high = state.values.min(axis=1), state.values.max(axis=1)
    sizes = np.maximum(high - low, 0.1 * np.maximum(high, -low))
    own = sizes[state.marker.field]
    return np.maximum(np.where(sizes < 1e-9 * own, own, sizes), least * medium.unit)


def is_flat(medium: SmoothMedium, state: GridState, share: float = _FLAT) -> bool:
    return bool(np.ptp(state.profile) <= share * max(np.abs(state.profile).max(), medium.unit))


def _main_lobe(state: GridState, above: Mask) -> Mask:
    """The stretch of those cells that holds the centre of a bump, or the peak of a pulse."""
    top = 0 if state.grid.is_half else int(state.profile.argmax())
    first = int(above.argmin()) if state.grid.kind == RING else 0
    labels = np.roll(np.cumsum(~np.roll(above, -first)), first)
    return above & (labels == labels[top])


def _is_one_stretch(state: GridState, above: Mask) -> bool:
    kind, changes = state.grid.kind, np.count_nonzero(above[1:] != above[:-1])
    if kind == RING:
        return changes in (1, 2)
    if kind == PULSE:
        return bool(changes == 2 and not above[0])
    return bool(above[0] and not above[-1] and (changes == 1 or kind == FRONT))


def _level(state: GridState, peak: float, trough: float) -> float:
    """Half height: midway between the peak and the trough. A front may overshoot, so it takes its two rests.

    Where the flanks are so deep that the background lies above that level, the background stands in for the trough.
    """
    field, level = state.profile, (peak + trough) / 2
    if state.grid.kind == FRONT:
        return float(field[[0, -1]].mean())
    if _is_one_stretch(state, above := field > level):
        return level
    main = _main_lobe(state, above)
    beside = field[~main].max(initial=trough)
    return float((peak + beside) / 2 if beside < field[main].max(initial=trough) else level)


def _above_half(state: GridState) -> Mask:
    field = state.profile
    return field > _level(state, field.max(), field.min())


def _has_satellites(medium: SmoothMedium, state: GridState) -> bool:
    """Whether a bump's tail on the line dies down over the kernel's longest length, and then comes back."""
    if medium.is_ring or not (state.grid.is_half and medium.is_uniform):
        return False
    gaps = np.abs(state.profile - state.profile[-1])
    stretches = np.arange(0, len(gaps), max(1, round(medium.extent.longest / state.grid.spacing)))
    near = np.maximum.reduceat(gaps, stretches)
    beyond = np.maximum.accumulate(near[::-1])[::-1]
    return bool(((near < 0.2 * beyond) & (beyond > 0.05 * near.max())).any())


def is_single(medium: SmoothMedium, state: GridState) -> bool:
    """Whether it stands out on one interval, about 0 for a bump. A front is high on its left.

    What rises again beyond its flanks does not count, unless the tissue fires there.
    """
    field = state.profile
    if _has_satellites(medium, state):
        return False
    if _is_one_stretch(state, above := field > (field.max() + field.min()) / 2) and state.grid.kind != FRONT:
        return True
    if not _is_one_stretch(state, _above_half(state)):
        return False
    if state.grid.kind == FRONT:
        return True
    densities, main = (
        medium.residual(state).densities[np.logical_not(medium.formulas.integrals)],
        _main_lobe(state, above),
    )
    firing = np.abs(densities - densities[:, int(field.argmin()) if medium.is_ring else -1, None])
    is_firing = firing[:, above & ~main].max(axis=1, initial=0) > firing[:, main].max(axis=1, initial=0) / 2
    return bool(main.any() and (medium.is_ring or not main[0] or state.grid.is_half) and not is_firing.all())


def sidelobe(state: GridState) -> float:
    """How far a bump's tail rises again, as a share of its height."""
    tail = state.profile[_above_half(state).argmin() :]
    return float((tail - np.minimum.accumulate(tail)).max() / np.ptp(state.profile))


def rough_half_width(state: GridState) -> float:
    return np.count_nonzero(_above_half(state)) * state.grid.spacing / (2 - state.grid.is_half)


def vertex(low: float, top: float, high: float) -> float:
    """The height of the parabola through three even samples, if the middle one is the highest."""
    return float(top + ((high - low) ** 2 / (8 * (2 * top - low - high)) if top > max(low, high) else 0))


def _extreme(state: GridState, sign: int) -> float:
    grid, field = state.grid, sign * state.profile
    if (best := int(field.argmax())) in (0, grid.cells - 1) and grid.is_open:
        return float(sign * field[best])
    # Where a plateau ends in a corner, the polynomial would overshoot it by a share of one cell's rise.
    for side in (-1, 1):
        if field[best] - field[grid.source(best + side * np.arange(1, 4))[0]].min() <= _LEVEL * np.ptp(field):
            return float(sign * field[best])
    near = grid.interpolated(field, grid.positions[best] + grid.spacing * _FINE)
    return sign * vertex(*near[np.clip(near.argmax(), 1, len(near) - 2) + np.array([-1, 0, 1])])


def _crossing(state: GridState, level: float, cell: int) -> float:
    """Between that cell and the next."""
    grid = state.grid
    x = grid.positions[0] + grid.spacing * (cell + np.array([0.0, 1.0]))
    for _ in range(2):
        x = np.linspace(x[0], x[1], 65)
        gaps = grid.interpolated(state.profile, x) - level
        k = int(np.argmax(gaps[1:] * gaps[:-1] <= 0))
        x = x[k : k + 2]
    return float(x[0] + (x[1] - x[0]) * gaps[k] / (gaps[k] - gaps[k + 1] or 1))


def reported_shape(state: GridState) -> Outline:
    """Of the first field. The width is the marker's, unless the first field has a single peak too.

    A first field that is flat, as the rate of change of another one is, gives way to the marker's.
    """
    first = state._replace(marker=Marker())
    if np.ptp(first.profile) < 1e-9 * np.ptp(state.profile):
        first = state._replace(marker=Marker(state.marker.field))
    field, own = first.profile, shape_of(first)
    is_plain = _is_one_stretch(first, field > (field.max() + field.min()) / 2) and own.height > _FLAT * abs(own.peak)
    return own if is_plain else shape_of(state)._replace(peak=own.peak, trough=own.trough)


def shape_of(state: GridState) -> Outline:
    """Of the marker's profile."""
    return _shape(state.grid, state.profile.tobytes())


@lru_cache(maxsize=128)
def _shape(grid: Grid, field: bytes) -> Outline:
    state = GridState(grid, np.frombuffer(field)[None])
    peak, trough = _extreme(state, 1), _extreme(state, -1)
    level = _level(state, peak, trough)
    top = int(np.flatnonzero(_above_half(state))[-1] if grid.kind == FRONT else state.profile.argmax())
    steps = np.arange(grid.cells)
    ahead, behind = (state.profile[grid.source(top + sign * steps)[0]] <= level for sign in (1, -1))
    right = _crossing(state, level, top + int(ahead.argmax()) - 1)
    if grid.is_half or grid.kind == FRONT:
        return Outline(peak, trough, -right if grid.is_half else -np.inf, right)
    return Outline(peak, trough, _crossing(state, level, top - int(behind.argmax())), right)


def speed_scale(medium: SmoothMedium, state: GridState, rates: Floats) -> float:
    """The speed, but no less than a little of what takes the slowest field across the shortest length."""
    return max(abs(state.speed), (0.5 if state.grid.kind == FRONT else 0.02) * medium.extent.shortest * rates.min())


def distance(medium: SmoothMedium, first: GridState, second: GridState) -> float:
    """The largest relative difference of their peaks, troughs, widths and speeds, by the first's marker."""
    a, b = shape_of(first), shape_of(second._replace(marker=first.marker))
    gaps = [abs(a.peak - b.peak) / a.height, abs(a.trough - b.trough) / a.height]
    gaps.append(0 if first.grid.kind == FRONT else abs(a.half_width / b.half_width - 1))
    floor = medium.extent.shortest * (1e-3 if first.grid.kind == FRONT else 1e-9)
    return float(
        np.nan_to_num(np.max([*gaps, abs(first.speed - second.speed) / (abs(first.speed) + floor)]), nan=np.inf)
    )
