"""A smooth model in the time loop: it kicks a bump or a wave, picks the time steps, and records the edges."""

import math
from dataclasses import dataclass

import numpy as np

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.smooth.functions import SmoothDynamics
from astrosym.model.smooth.state import SmoothState
from astrosym.simulate.run import RunSettings, Snapshot, SolutionProfile, kicked
from astrosym.simulate.smooth.tissue import SmoothTissue
from astrosym.simulate.track import Run, Track

_TOLERANCE, _MOST_ROWS = 3e-5, 20_000
# A bump has collapsed below this share of its height. On the line it fills at this many times its first window.
_COLLAPSED, _FILLED = 0.02, 4


def _kick(tissue: SmoothTissue, start: SmoothState, kick: float, is_even: bool) -> None:
    """A bump is shifted. A wave, or a bump whose kick `is_even`, is scaled by 1 + kick."""
    field = tissue.activity
    if is_even or start.speed or start.half_width is None:
        field += kick * (field - (field.min() if tissue.is_ring else field[-1]))
    else:
        field = kicked(field, tissue.x, tissue.dynamics.end, kick)
    tissue.values[start.field] = start.sign * field


class _EdgeFinder:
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


@dataclass
class SmoothStart:
    dynamics: SmoothDynamics
    solution: SmoothState
    # Whether a bump is kicked into expansion, and not into a shift.
    is_even: bool = False
    refinements: tuple[float, float] = (2, 1)

    @property
    def is_wave(self) -> bool:
        return bool(self.solution.speed)

    @property
    def half_length(self) -> float:
        return self.dynamics.end

    def stepper(self, settings: RunSettings, caution: int) -> "SmoothStepper":
        if settings.scheme != "edge":
            advice = "a smooth firing rate has one scheme, so leave --scheme out"
            raise InputError(f"the scheme {settings.scheme} is for a step; {advice}")
        return SmoothStepper(self, settings)

    def profile(self) -> SolutionProfile:
        equations, state = self.dynamics.equations, self.solution
        eliminated = self.dynamics.of([rule for _, rule in equations.eliminated], equations.symbols)

        def fields(x: Floats, spacing: float) -> dict[str, Floats]:
            values = state.profile(x.clip(*state.window))
            return dict(zip((f.name for f in equations.all_fields), [*values, *eliminated(x, *values)], strict=True))

        spacing = (state.half_width or math.inf) / 4
        return SolutionProfile(
            state.centre, fields, state.window, spacing, state.sign * equations.symbols[state.field], False, state.speed
        )

    def needs_cells_for_speed(self, run: Run) -> bool:
        return False


class SmoothStepper:
    """The edges are recorded in rows. Step doubling picks the number of steps in each row."""

    def __init__(self, start: SmoothStart, settings: RunSettings) -> None:
        self.tissue = tissue = SmoothTissue(start.dynamics, start.solution, settings.refinement)
        self.edges, self.memory = _EdgeFinder(tissue, start.solution), _memory(tissue)
        self.threshold = float(tissue.values[0].max() + tissue.values[0].min()) / 2
        _kick(tissue, start.solution, settings.kick, start.is_even)
        crossing = min(self.edges.margins) / 10 / (abs(start.solution.speed) + 1e-300)
        rows = max(settings.looks, 32, min(_MOST_ROWS, math.ceil(settings.time / min(1.0, self.memory, crossing))))
        self.row_time, self.tolerance = settings.time / rows, _TOLERANCE / settings.refinement**4
        self.interval = self.row_time * (1 if settings.looks else 8)
        self.centres, self.half_widths = [0.0], [self.edges.half_width]
        self.steps, self.work, self.cells, self.dt = 1, 0, len(tissue.x), self.row_time
        self.may_stop_early, self.fate, self.has_ended = True, "", False

    @property
    def time(self) -> float:
        return self.row_time * (len(self.centres) - 1)

    def advance(self, until: float) -> None:
        while self.time < until - self.row_time / 2 and not self.has_ended:
            self._advance_one_row()

    def _advance_one_row(self) -> None:
        tissue, row = self.tissue, len(self.centres) - 1
        if row < 8 or row % 4 == 0:
            self.steps = tissue.steps_for(self.row_time, self.tolerance, max(1, self.steps // 2))
        bound = 1e9 * (np.abs(tissue.values).max() + 1)
        while not np.abs(values := tissue.advanced(tissue.values, self.row_time, self.steps)).max() <= bound:
            self.steps *= 4
            if self.steps > 4096:
                raise InputError("the simulation blew up, even at a tiny time step; the fields may grow without bound")
        self.work += 50 * self.steps * len(tissue.x)
        limits.at_most(self.work, limits.CELL_STEPS, "cells times steps")
        tissue.values = values
        centre, half_width = self.edges.look()
        self.centres.append(centre)
        self.half_widths.append(half_width)
        self.edges.move_window()
        self.cells, self.dt, self.fate = len(tissue.x), self.row_time / self.steps, self.edges.fate
        # A bump that is flat for a moment may come back, and one with two peaks may mend.
        is_flat = not tissue.is_ring or np.ptp(tissue.activity) < 1e-5 * self.edges.height
        self.has_ended = self.fate in ("collapses", "fills") and bool(is_flat)

    def track(self) -> Track:
        record = np.array(self.centres), np.array(self.half_widths)
        return Track(self.row_time, *record, self.tissue.spacing, self.memory, 0.0)

    def totals(self) -> Floats:
        return self.tissue.surpluses()

    def step_edges(self) -> Floats:
        return np.zeros(0)

    def snapshot(self) -> Snapshot:
        tissue, equations = self.tissue, self.tissue.dynamics.equations
        fixed = tissue.dynamics.of([rule for _, rule in equations.eliminated], equations.symbols)(
            tissue.x, *tissue.values
        )
        names = ["u", *("u_" if field.name == "u" else field.name for field in equations.all_fields[1:])]
        fields = dict(zip(names, [*tissue.values, *(each + 0 * tissue.x for each in fixed)], strict=True))
        return Snapshot(tissue.x, fields, self.threshold)
