"""What became of the activity in one trial."""

from typing import NamedTuple

import numpy as np

from astrosym.model.arrays import Floats
from astrosym.simulate.oscillation import Cycle, cycle_of
from astrosym.simulate.typed.looks import HALF_WIDTH, HEIGHT, INTERVALS, PEAK
from astrosym.simulate.typed.record import Record


class Motion(NamedTuple):
    outcome: str
    # Over the last eighth of the run, and since there was any activity. NaN if there is none at the end.
    velocity: float
    drift: float
    cycle: Cycle | None = None


def _rests(run: Record, tolerance: float) -> bool:
    """Whether the fields' change, if it went on as of late, would stay below the tolerance in another such run."""
    if len(run.times) < 9:
        return False
    last, frames = np.rint(np.array([5, 6, 7, 8]) / 8 * (len(run.times) - 1)).astype(int), run.frames[0]
    # Means over the cells, on both sides, so that the length of a window does not matter.
    sizes = np.abs(frames - frames[-1, :, :1]).mean(axis=2).max(axis=0) + 1e-9 * np.abs(frames).max() + 1e-300
    first, second, third = (np.abs(np.diff(frames[last], axis=0)).mean(axis=2) / sizes).max(axis=1)
    ratio = max(second / (first + 1e-300), third / (second + 1e-300))
    eighths = max(8, (min(ratio, 100) ** np.arange(1, 9)).sum())
    return bool(third < 1e-9 or third * eighths < tolerance)


def _velocity(times: Floats, positions: Floats, eighth: int) -> float:
    ends = times[0] + (times[-1] - times[0]) * np.array([eighth - 1, eighth]) / 8
    return float(np.diff(np.interp(ends, times, positions))[0] / (ends[1] - ends[0]))


def motion_of(run: Record, origin: float | None, error: float, tolerance: float) -> Motion:
    """Without noise. `origin` is where the drift counts from, and `error` that of the run."""
    times, looks, positions = run.look_times, run.looks[0], run.positions[0]
    if run.ending:
        return Motion(run.ending, np.nan, np.nan)
    problem, intervals, height = run.discretisation.problem, looks[:, INTERVALS], looks[:, HEIGHT]
    is_active = (intervals > 0) & (problem.tracked.has_level | (height > 1e-3 * height.max()))
    known = positions[is_active & np.isfinite(positions)]
    drift = float(known[-1] - (known[0] if origin is None else origin)) if len(known) else np.nan
    velocity, earlier = (_velocity(times, positions, eighth) if is_active[-1] else np.nan for eighth in (8, 7))
    # An edge that passes from cell to cell leaves a ripple, which is smaller than a cell.
    passes = abs(np.nan_to_num(velocity)) * (times[-1] - times[0]) > 8 * run.mesh.spacing
    least, size = (run.mesh.spacing / 2 if passes else 0.0) + tolerance * run.mesh.spacing, np.ptp(run.frames[0, :, 0])
    series = (
        {"position": (positions, least), "half_width": (looks[:, HALF_WIDTH], least)}
        if height[-1] > 1e-3 * height.max()
        else {}
    )
    series["peak"] = looks[:, PEAK], max(tolerance * float(size), error * passes)
    if cycle := cycle_of(times, series):
        travels = passes and abs(velocity) * (times[-1] - times[0]) > 32 * cycle.amplitudes.get("position", 0.0)
        return Motion("drifts" if travels else "oscillates", velocity, drift, cycle)
    if not is_active[-1]:
        rests = _rests(run, tolerance)
        outcome = "fills" if intervals[-1] < 0 else "collapses" if is_active.any() else "flat" if rests else "unsettled"
    elif not problem.known.system.has_time and intervals[-1] > intervals[is_active][0]:
        outcome = "splits"
    elif passes and abs(velocity - earlier) < 0.02 * abs(velocity):
        outcome = "drifts"
    else:
        outcome = "rests" if _rests(run, tolerance) else "unsettled"
    return Motion(outcome, velocity, drift)
