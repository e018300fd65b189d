"""Rough runs in time from raised starts. They show what the tissue settles on, and Newton's method supplies the digits.

The reaction is advanced by Heun's method, with steps that adapt to its distance from Euler's. Diffusion is a separate,
exact step on the grid's cosines or harmonics.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from ..arrays import Floats, Real
from .grid import RING, Grid

_TOLERANCE, _STEPS = 0.03, 900
# An edge keeps moving one way if it ends this share of its whole path from where it was.
_KEEPS_MOVING = 0.7
# In time constants: of the stimulated field, for the stimulus; and of the slowest field, for the run.
_HELD, _LIFE = 3.0, 20.0
# Each start's height, and its half-width as a share of the usual one. A moving one also has a speed, in half-widths
# for each time constant.
_STANDING = np.array([(3, 0.25, 0), (3, 1, 0), (12, 0.5, 0), (12, 1.6, 0)])
_MOVING = np.array([(3, 0.5, 0.3), (3, 1, 1), (12, 0.5, 1), (12, 1, 0.3)])

SEVERAL_PEAKS = "a pattern with several peaks"
RESTLESS = "activity in one place that keeps changing, or that no steady solution fits"


def settles_on(unnamed: Iterable[str]) -> str:
    return f"in a rough run, a raised start settles on {', and another on '.join(sorted(unnamed))}"


@dataclass(frozen=True)
class RoughTissue:
    """y_t = reaction(y) + D y_xx. Arrays have the axes field, start and cell."""

    grid: Grid
    reaction: Callable[[Floats], Floats]
    diffusions: Floats
    rest: Floats
    # The combination of the fields that is raised, the size at which it matters, and a start's usual half-width.
    readout: Floats
    unit: float
    width: float
    # Of the raised fields, and of the slowest field.
    rate: float
    slowest: float

    def activity(self, values: Floats) -> Floats:
        return np.einsum("f,fsc->sc", self.readout, values - self.rest[:, None, None])

    def diffused(self, values: Floats, dt: Real) -> Floats:
        grid, values = self.grid, values.copy()
        for k in np.flatnonzero(self.diffusions):
            modes = fft.rfft(values[k]) if grid.kind == RING else fft.dct(values[k])
            numbers = np.pi * (2 if grid.kind == RING else 1) * np.arange(modes.shape[1]) / (grid.end - grid.start)
            modes[:, 1:] *= np.exp(-dt * self.diffusions[k] * numbers[1:] ** 2)
            values[k] = fft.irfft(modes, grid.cells) if grid.kind == RING else fft.idct(modes)
        return values


class FinalState(NamedTuple):
    values: Floats
    # Of the leading edge, over the last fifth of the run. It is 0 unless that edge has kept moving one way.
    speed: float


def _stimulus(tissue: RoughTissue, starts: Floats, values: Floats, time: float) -> Floats:
    """It pulls the activity to its height on an interval, which a moving start drags to the right."""
    heights, widths, speeds = (column[:, None] for column in (starts * [tissue.unit, tissue.width, 1]).T)
    centres = speeds * widths * (tissue.rate * time - _HELD) * (speeds > 0)
    offsets, length = tissue.grid.positions - centres, tissue.grid.end - tissue.grid.start
    if tissue.grid.kind == RING:
        offsets = (offsets + length / 2) % length - length / 2
    pull = 3 * tissue.rate * np.exp(-((offsets / widths) ** 4)) * (heights - tissue.activity(values))
    return (tissue.readout / (tissue.readout @ tissue.readout))[:, None, None] * pull


def _followed(tissue: RoughTissue, values: Floats) -> tuple[Floats, Floats, Floats]:
    """The fields, moved by whole cells so that the leading edge lies at 0; that move; and the edge's place after it.

    A half grid stays where it is.
    """
    grid, activity = tissue.grid, tissue.activity(values)
    gaps = activity - (activity.max(axis=1) + (activity.min(axis=1) if grid.kind == RING else 0))[:, None] / 2
    falls, cells = (gaps > 0) & (np.roll(gaps, -1, axis=1) <= 0), np.arange(grid.cells)
    # On a ring the edge that is followed is the nearest, and on the line the one that is farthest ahead.
    edge = np.where(falls, -np.abs(cells - grid.cells // 2) if grid.kind == RING else cells, -grid.cells).argmax(axis=1)
    edge = np.where(falls.any(axis=1), edge, grid.cells // 2)
    here, ahead = (gaps[np.arange(len(edge)), (edge + side) % grid.cells] for side in (0, 1))
    shares = np.clip(np.nan_to_num(here / (here - ahead)), 0, 1)
    if grid.is_half:
        return values, np.zeros(len(edge)), (edge + shares) * grid.spacing
    moves = edge - grid.cells // 2
    sources = grid.source(cells + moves[:, None])[0]
    return np.take_along_axis(values, sources[None], axis=2), moves * grid.spacing, shares * grid.spacing


def _heun_step(
    tissue: RoughTissue, rates: Callable[[Floats, Any], Floats], values: Floats, time: float, dt: Real
) -> tuple[Floats, Floats]:
    """Without the diffusion. Also each start's error."""
    first = rates(values, time)
    second = rates(values + dt * first, time + dt)
    new = values + dt / 2 * (first + second)
    sizes = np.maximum(np.ptp(new, axis=2), np.abs(new).max(axis=2) / 10) + 1e-2 * tissue.unit
    return new, np.nan_to_num((np.abs(dt / 2 * (second - first)).max(axis=2) / sizes).max(axis=0), nan=np.inf)


def _step_factor(error: Real) -> Floats:
    return np.clip(0.8 / np.sqrt(error + 1e-12), 0.2, 1.5)


def left_alone(tissue: RoughTissue, values: Floats, steps: int) -> Floats:
    """Where these starts have come to after so many steps, each at its own pace. One that blows up goes to rest."""
    dt = np.full((values.shape[1], 1), 0.1 / tissue.rate)
    for _ in range(steps):
        new, errors = _heun_step(tissue, lambda state, _: tissue.reaction(state), values, 0.0, dt)
        # Tighter than for a raised start, since an oscillation must die down and not ring on.
        errors = 10 * errors[:, None] / _TOLERANCE
        is_sound = (np.abs(tissue.activity(values)).max(axis=1)[:, None] < 1e6 * tissue.unit) & (
            dt * tissue.rate > 1e-7
        )
        values = np.where(is_sound, np.where(errors <= 1, tissue.diffused(new, dt), values), tissue.rest[:, None, None])
        dt = np.minimum(dt * _step_factor(errors), 1 / tissue.rate)
    return values


def outcomes(tissue: RoughTissue) -> list[FinalState]:
    """Where each start has come to: even ones on a half grid, and else moving ones. One that blows up is left out."""
    starts = _STANDING if tissue.grid.is_half else _MOVING
    values: Floats = tissue.rest[:, None, None] + np.zeros((len(starts), tissue.grid.cells))
    held, time, dt = _HELD / tissue.rate, 0.0, 0.1 / tissue.rate
    is_sound, way, times, places = np.ones(len(starts), bool), np.zeros(len(starts)), [0.0], [np.zeros(len(starts))]

    def rates(state: Floats, now: float) -> Floats:
        return tissue.reaction(state) + (_stimulus(tissue, starts, state, now) if time < held else 0)

    for _ in range(_STEPS):
        new, errors = _heun_step(tissue, rates, values, time, dt)
        is_sound &= (np.abs(tissue.activity(values)).max(axis=1) < 1e6 * tissue.unit) & (
            (errors < 1) | (dt * tissue.rate > 1e-7)
        )
        error = errors[is_sound].max(initial=0) / _TOLERANCE
        if error <= 1:
            values, time = np.where(is_sound[:, None], tissue.diffused(new, dt), tissue.rest[:, None, None]), time + dt
            if time > held:
                values, moves, shares = _followed(tissue, values)
                way += moves
                times.append(time)
                places.append(way + shares)
        if time > held + _LIFE / tissue.slowest:
            break
        dt *= float(_step_factor(error))
    late = min(int(np.searchsorted(times, 0.8 * time)), max(len(times) - 2, 0))
    speeds = (places[-1] - places[late]) / (times[-1] - times[late] or 1)
    moves = np.diff(places[int(np.searchsorted(times, 0.5 * time)) :], axis=0).reshape(-1, len(starts))
    way, back_and_forth = np.abs(moves.sum(axis=0)), np.abs(moves).sum(axis=0)
    speeds *= (way > _KEEPS_MOVING * back_and_forth) & (way > tissue.grid.spacing / 2)
    return [FinalState(values[:, k], float(speeds[k])) for k in np.flatnonzero(is_sound)]
