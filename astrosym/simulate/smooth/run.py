"""Kick a smooth model's bump or wave, and follow it."""

import math
from collections.abc import Callable

import numpy as np

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.smooth.functions import SmoothDynamics
from astrosym.model.smooth.state import SmoothState
from astrosym.simulate.smooth.tissue import SmoothTissue
from astrosym.simulate.track import Run, Track

_TOLERANCE, _MOST_ROWS = 3e-5, 20_000
# A bump has collapsed below this share of its height. On the line it fills at this many times its first window.
_COLLAPSED, _FILLED = 0.02, 4


def _kicked(tissue: SmoothTissue, start: SmoothState, kick: float) -> None:
    """A bump gets kick × peak × sin x on the ring, and on the line its own slope at that height. A wave is scaled."""
    field = tissue.activity
    if start.speed or start.half_width is None:
        field += kick * (field - (field.min() if tissue.is_ring else field[-1]))
    elif tissue.is_ring:
        field += kick * min(abs(field.max()) or np.inf, np.ptp(field)) * np.sin(np.pi * tissue.x / tissue.dynamics.end)
    else:
        slope = np.gradient(field)
        field -= kick * np.ptp(field) * slope / np.abs(slope).max()
    tissue.values[start.field] = start.sign * field


class _Watch:
    """The edges at half height. The half-width counts in proportion to the height, so that a pulsing shows."""

    def __init__(self, tissue: SmoothTissue, start: SmoothState) -> None:
        self.tissue, self.start, field = tissue, start, tissue.activity
        self.height, self.level = np.ptp(field), start.at(start.half_width or 0.0)
        # Of the height: a half, unless the flanks are deeper than the peak is high.
        self.share = max(0.5, round((self.level - field.min()) / self.height, 1))
        self.centre, self.half_width, self.fate = 0.0, start.half_width or float(tissue.dynamics.lengths.max()), ""
        self.margins = [abs(end) - (start.half_width or 0) for end in start.window]

    def look(self) -> tuple[float, float]:
        tissue, field, period = self.tissue, self.tissue.activity, 2 * self.tissue.dynamics.end
        is_front, height = self.start.half_width is None, np.ptp(field)
        rises, falls = tissue.crossings(self.level if is_front else field.min() + self.share * height)
        self.fate = "splits" * (len(falls) > 1 and not is_front)
        if height < _COLLAPSED * self.height or not len(falls) or not (is_front or len(rises)):
            self.fate = "fills" if np.median(field) > self.level else "collapses"
            return self.centre, self.half_width
        gaps = falls - self.centre - self.half_width * (not is_front)
        if tissue.is_ring:
            gaps = (gaps + period / 2) % period - period / 2
        right = self.centre + self.half_width * (not is_front) + gaps[np.abs(gaps).argmin()]
        if is_front:
            self.centre = right
            return right, self.half_width
        widths = (right - rises) % period if tissue.is_ring else np.abs(right - rises)
        self.half_width = widths.min() / 2
        self.centre = right - self.half_width
        if not tissue.is_ring and self.half_width > _FILLED * np.ptp(self.start.window):
            self.fate = "fills"
        return self.centre, self.half_width * height / self.height

    def move_window(self) -> None:
        """It keeps its first margins on both sides, in whole cells."""
        tissue, spacing, reach = self.tissue, self.tissue.spacing, self.half_width * (self.start.half_width is not None)
        low, high = self.centre - reach - self.margins[0], self.centre + reach + self.margins[1]
        slack = 0.15 * min(self.margins)
        if tissue.is_ring or (tissue.x[0] - slack < low and high < tissue.x[-1] + slack):
            return
        cells = max(len(tissue.x), 64 * math.ceil((high - low) / spacing / 64))
        shift = round(((low + high) / 2 - tissue.x[0]) / spacing - cells / 2)
        indices = np.clip(np.arange(cells) + shift, 0, len(tissue.x) - 1)
        tissue.lay(tissue.x[0] + (shift - 0.5) * spacing, spacing, tissue.values[:, indices])


def _memory(tissue: SmoothTissue) -> float:
    """The longest of the fields' own times."""
    sizes = np.abs(tissue.values).max(axis=1) + 1e-9
    rates = []
    for k, size in enumerate(sizes):
        # The shortest wave feels no sum.
        change = np.zeros_like(tissue.values)
        change[k] = 1e-6 * size * (-1) ** np.arange(len(tissue.x))
        rates.append(
            np.abs((tissue.reaction(tissue.values + change) - tissue.reaction(tissue.values))[k]).mean() / (1e-6 * size)
        )
    return float(1 / min((rate for rate in rates if rate > 1e-6 * max(rates)), default=1.0))


@np.errstate(all="ignore")
def follow_smooth(
    dynamics: SmoothDynamics, start: SmoothState, time: float, kick: float, refinement: float = 1,
    observer: Callable[[SmoothTissue, float], None] | None = None, looks: int = 0,
) -> Run:  # fmt: skip
    """With `looks`, the observer sees at least about that many moments, and the run does not stop early."""
    tissue = SmoothTissue(dynamics, start, refinement)
    watch, memory, totals = _Watch(tissue, start), _memory(tissue), tissue.surpluses()
    _kicked(tissue, start, kick)
    crossing = min(watch.margins) / 10 / (abs(start.speed) + 1e-300)
    rows = max(looks, 32, min(_MOST_ROWS, math.ceil(time / min(1.0, memory, crossing))))
    interval, tolerance = time / rows, _TOLERANCE / refinement**4
    centres, half_widths = np.zeros(rows + 1), np.full(rows + 1, watch.half_width)
    steps, work, outcome, done = 1, 0, None, 0
    while done < rows and outcome is None:
        if observer:
            observer(tissue, done * interval)
        steps = tissue.steps_for(interval, tolerance, max(1, steps // 2)) if done < 8 or done % 4 == 0 else steps
        while not np.isfinite(values := tissue.advanced(tissue.values, interval, steps)).all() or np.abs(
            values
        ).max() > 1e9 * (np.abs(tissue.values).max() + 1):
            if (steps := 4 * steps) > 4096:
                raise InputError("the simulation blew up, even at a tiny time step; the fields may grow without bound")
        limits.at_most(work := work + 50 * steps * len(tissue.x), limits.CELL_STEPS, "cells times steps")
        tissue.values, done = values, done + 1
        centres[done], half_widths[done] = watch.look()
        watch.move_window()
        track = Track(interval, centres[: done + 1], half_widths[: done + 1], tissue.spacing, memory, 0.0)
        # A bump that is flat for a moment may come back, and one with two peaks may mend.
        is_over = watch.fate in ("collapses", "fills") and (
            not tissue.is_ring or np.ptp(values[start.field]) < 1e-5 * watch.height
        )
        outcome = watch.fate if is_over else None if looks or watch.fate or done % 8 else track.settled()
    outcome = outcome or watch.fate or track.outcome()
    velocity, drift = math.nan if watch.fate else track.velocity(), float(centres[done])
    if done < rows and not watch.fate:
        velocity = velocity if outcome == "drifts" else 0.0
        drift += velocity * (time - track.duration)
    error = float(np.abs(tissue.surpluses() - totals).max()) if len(totals) else None
    return Run(velocity, drift, outcome, track.duration, len(tissue.x), interval / steps, error, track)
