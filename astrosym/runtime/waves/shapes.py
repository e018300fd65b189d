"""Which populations are active where, and the coordinates in which a wave of such a shape is sought.

A point has asinh(c/c₀) first. Then, for each population with an edge, come its shift from the first of them, unless it
is the first, and its width if it has two edges.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ..arrays import Floats, Mask
from .medium import WaveMedium

SILENT, PULSE, BEHIND, AHEAD, EVERYWHERE = "silent", "pulse", "behind", "ahead", "everywhere"
# Of c₀: the first speed of a scan, and the least that counts as a wave's.
_FIRST_SPEED, LEAST_SPEED = 1e-3, 1e-5
# How far the rough total of a kernel may be out.
_ROUGH = 1e-2
_LONGEST_PULSE = 15
# Cells for each factor of e in speed or in width.
DENSITY = 2.2
# With a delay on the ring: the laps that are resolved, the cells for each turn of a harmonic, and the most in all.
_LAPS, _CELLS_PER_TURN, _MOST_LAP_CELLS = 8, 12, 400


def speed_unit(medium: WaveMedium) -> Floats:
    """c₀. Far below it, the conditions hardly change with c."""
    unit = medium.slowest * medium.shortest
    if medium.formulas.pool:
        unit = np.minimum(unit, medium.diffusion / (medium.half_length if medium.is_ring else medium.longest))
    return unit / 100


def _uniform_drives(medium: WaveMedium) -> tuple[Floats, Floats]:
    """By pattern and population: U where that pattern holds everywhere, and the size of its synaptic terms."""
    densities = medium.tissue(*medium.uniform())[..., medium.lows.shape[1] :]
    gains = medium.gains().swapaxes(1, 2)
    drives = medium.biases[:, None] + (densities * medium.totals[:, None]) @ gains
    endless = ((densities != 0) & (medium.far_kernels[:, None] != 0)).any(axis=2, keepdims=True)
    return np.where(endless, np.nan, drives), np.abs(densities * medium.strengths[:, None]) @ np.abs(gains)


def _excitability(medium: WaveMedium) -> Floats:
    """The strongest drive, over the least that lifts a population across its threshold."""
    densities = np.abs(medium.tissue(*medium.uniform())[..., medium.lows.shape[1] :])
    # After an edge the fields still have the other side's values.
    rests, firing = medium.uniform()
    carried = np.abs(medium.tissue(rests[:, ::-1], firing)[..., medium.lows.shape[1] :])
    drive = np.fmax(densities, carried).max(axis=1) * medium.strengths
    prompt = np.abs(medium.readouts @ medium.coupling) / medium.fastest[:, None, None]
    strength = ((np.abs(medium.gains()) + prompt) * drive[:, None]).sum(axis=2)
    gaps = np.fmin(np.abs(medium.biases), np.fmin.reduce(np.abs(_uniform_drives(medium)[0]), axis=1))
    return np.clip(np.nan_to_num(strength / gaps, nan=1).max(axis=1), 1, 1e6)


def speed_range(medium: WaveMedium) -> tuple[Floats, Floats]:
    """A front's speed is about length × rate × excitability."""
    longest = medium.longest + medium.corners.max(axis=1, initial=0)
    return _FIRST_SPEED * speed_unit(medium), medium.fastest * longest * np.maximum(4 * _excitability(medium), 30)


def slowed(medium: WaveMedium, speed: Floats) -> Floats:
    """It maps all speeds onto those below that of the signals. The points and `speed_range` have the former."""
    return speed / (1 + speed / medium.signal_speed)


def _lap_speed(medium: WaveMedium) -> float:
    """At which a wave goes once round the ring during the longest delay. The least, of several members."""
    if medium.formulas.delays is None or not medium.is_ring:
        return np.inf
    longest = medium.delays_at(medium.half_length[:, None] * np.linspace(0, 1, 9)).max(axis=(1, 2))
    return float((2 * medium.half_length[longest > 0] / longest[longest > 0]).min(initial=np.inf))


def _cells_per_lap(medium: WaveMedium) -> float:
    return float(_CELLS_PER_TURN * max(1, 2 * medium.ringing[0]))


def resolved_speed(medium: WaveMedium) -> float:
    """With a delay the conditions ripple from lap to lap, and the grid follows that up to this speed."""
    return _lap_speed(medium) * min(_LAPS, _MOST_LAP_CELLS / _cells_per_lap(medium))


def speed_cells(medium: WaveMedium) -> tuple[Floats, Floats]:
    """Values of arcsinh(c/c₀) over the range, and how many cells of the grid lie below each."""
    low, high = (np.arcsinh(end / speed_unit(medium))[0] for end in speed_range(medium))
    places = np.linspace(low, high, 2000)
    laps = np.minimum(slowed(medium, speed_unit(medium) * np.sinh(places)), resolved_speed(medium)) / _lap_speed(medium)
    even = np.linspace(0, high * DENSITY * np.sqrt(medium.ringing[0]), len(places))
    return places, even + _cells_per_lap(medium) * (laps - laps[0])


def half_width_range(medium: WaveMedium, speed: Floats) -> tuple[Floats, Floats]:
    narrowest = medium.shortest / (100 * _excitability(medium))
    if medium.is_ring:
        return narrowest, medium.half_length - narrowest
    longest = medium.longest + medium.corners.max(axis=1, initial=0)
    return narrowest, _LONGEST_PULSE * (longest + speed / medium.slowest)


@dataclass(frozen=True)
class WaveShape:
    """For each population, one of the five words above. The wave moves to the right, so BEHIND is on the left."""

    parts: tuple[str, ...]

    @cached_property
    def edges(self) -> tuple[tuple[int, int], ...]:
        """Each edge's population, and +1 if it is active on the left of that edge, or -1."""
        signs = {PULSE: (1, -1), BEHIND: (1,), AHEAD: (-1,)}
        return tuple((k, sign) for k, part in enumerate(self.parts) for sign in signs.get(part, ()))

    @property
    def is_front(self) -> bool:
        return BEHIND in self.parts or AHEAD in self.parts

    @property
    def kind(self) -> str:
        return "front" if self.is_front else "pulse"

    @property
    def direction(self) -> int:
        """-1 if it is shown in a mirror, since a front is shown with its activity on the left."""
        return -1 if next((part for part in self.parts if part in (BEHIND, AHEAD)), None) == AHEAD else 1

    @property
    def far_patterns(self) -> tuple[int, int]:
        """On the left and on the right."""
        left, right = (
            sum(1 << k for k, p in enumerate(self.parts) if p in (end, EVERYWHERE)) for end in (BEHIND, AHEAD)
        )
        return left, right

    def may_exist(self, medium: WaveMedium) -> Mask:
        """On the line, the far states must keep themselves up."""
        if medium.is_ring:
            return medium.is_usable
        drives, sizes = _uniform_drives(medium)
        patterns = list(self.far_patterns)
        signs = 2 * medium.uniform()[1][:, patterns] - 1
        holds = signs * drives[:, patterns] + _ROUGH * sizes[:, patterns] >= 0
        # A kernel that does not decay carries the pulse's own drive to infinity.
        unsure = (medium.far_kernels != 0).any(axis=1)[:, None, None] & ~np.isnan(drives[:, patterns])
        return medium.is_usable & (holds | unsure).all(axis=(1, 2))

    @cached_property
    def _roles(self) -> tuple[tuple[int, bool], ...]:
        """For each coordinate after the speed: its population, and whether it is a width."""
        bounded = list(dict.fromkeys(k for k, _ in self.edges))
        roles = [(k, is_width) for k in bounded for is_width in (False, True)[: 1 + (self.parts[k] == PULSE)]]
        return tuple(roles[1:])

    def _shift_unit(self, medium: WaveMedium, speed: Floats) -> Floats:
        """Pulses share their centre at c = 0, and lag by about c × a time."""
        if self.is_front:
            return medium.shortest + speed / medium.fastest
        return 1 / (medium.fastest / speed + 1 / medium.half_length)

    def placed(self, medium: WaveMedium, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The speed, and each population's centre and half-width. A front's centre is its edge."""
        speed = slowed(medium, speed_unit(medium) * np.sinh(points[:, 0]))
        centres, widths = np.zeros((2, len(points), len(self.parts)))
        for column, (k, is_width) in zip(points.T[1:], self._roles, strict=True):
            if not is_width:
                centres[:, k] = self._shift_unit(medium, speed) * np.sinh(column)
            else:
                widths[:, k] = medium.half_length / (1 + np.exp(-column)) if medium.is_ring else np.exp(column)
        return speed, centres, widths

    def edge_places(self, centres: Floats, widths: Floats) -> Floats:
        return np.stack([centres[:, k] + sign * widths[:, k] for k, sign in self.edges], axis=1)

    @property
    def unknowns(self) -> int:
        return len(self.edges)

    def points(self, medium: WaveMedium, speed: Floats, centres: Floats, widths: Floats) -> Floats:
        """The inverse of `placed`."""
        columns = [np.arcsinh(speed / (1 - speed / medium.signal_speed) / speed_unit(medium))]
        for k, is_width in self._roles:
            shift, half = centres[:, k], medium.half_length
            if not is_width:
                shift = shift - 2 * half * np.round(shift / (2 * half)) if medium.is_ring else shift
                columns.append(np.arcsinh(shift / self._shift_unit(medium, speed)))
            else:
                columns.append(np.log(widths[:, k] / (half - widths[:, k]) if medium.is_ring else widths[:, k]))
        return np.stack(columns, axis=1)

    def spread(self, medium: WaveMedium, cube: Floats) -> Floats:
        """The unit cube, mapped onto the range that is searched. The medium has one member."""
        places, cells = speed_cells(medium)
        speed = slowed(medium, speed_unit(medium) * np.sinh(np.interp(cube[:, 0], cells / cells[-1], places)))
        narrowest, widest = half_width_range(medium, speed)
        centres, widths = np.zeros((2, len(cube), len(self.parts)))
        first = self.edges[0][0]
        for column, (k, is_width) in zip(cube.T[1:], self._roles, strict=True):
            if not is_width:
                span = np.arcsinh(10 * medium.fastest / medium.slowest)
                centres[:, k] = self._shift_unit(medium, speed) * np.sinh(span * (2 * column - 1) ** 3 + 2 * column - 1)
            elif k != first and self.parts[first] == PULSE and not medium.is_ring:
                # Coupled pulses are mostly of much the same width.
                widths[:, k] = widths[:, first] * np.exp(4 * (2 * column - 1) ** 3 + (2 * column - 1) / 2)
            elif medium.is_ring:
                widths[:, k] = _ring_widths(column, narrowest[0], medium.half_length[0], medium.ringing[0])
            else:
                widths[:, k] = narrowest * (widest / narrowest) ** column
        return self.points(medium, speed, centres, widths)


def _ring_widths(shares: Floats, narrowest: float, half_length: float, ringing: float) -> Floats:
    """Even in the middle, and geometric towards both ends."""
    logits = np.linspace(-1, 1, 201) * np.log(half_length / narrowest - 1)
    progress = logits / 2 + 16 * ringing / (1 + np.exp(-logits))
    return half_length / (1 + np.exp(-np.interp(shares, (progress - progress[0]) / np.ptp(progress), logits)))


def shapes_of(medium: WaveMedium) -> Iterator[WaveShape]:
    """Each shape with an edge."""
    words = (PULSE, SILENT, EVERYWHERE) + (() if medium.is_ring else (BEHIND, AHEAD))
    return (shape for shape in map(WaveShape, product(words, repeat=medium.formulas.populations)) if shape.edges)
