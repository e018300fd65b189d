"""The growth rate and the frequency of one motion, from where its edges turn back."""

from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Floats

# A move in one step that is less than this share of the greatest displacement is nearly rounding.
_DEAD = 1e-11
_FEWEST_CYCLES = 3


class Course(NamedTuple):
    """How a motion ends."""

    rate: float
    # 0 unless the edges swing for several cycles.
    frequency: float
    # How far the rate moved between the last two quarters of the run.
    error: float
    # The last speed over the greatest, and the greatest displacement over the first.
    speed_left: float
    amplification: float
    is_dead: bool
    turns_back: bool
    parity: str


def _turns(series: Floats) -> tuple[Floats, Floats]:
    """The times and the values of the extremes, from the parabola through each."""
    slopes = np.diff(series)
    k = np.flatnonzero(slopes[1:] * slopes[:-1] < 0)
    offsets = (slopes[k] + slopes[k + 1]) / (2 * (slopes[k] - slopes[k + 1]))
    return k + 1 + offsets, series[k + 1] + offsets * (slopes[k] + slopes[k + 1]) / 4


def _swing(series: Floats) -> tuple[float, float, float] | None:
    """For each step: the rate at which the path of a cycle grows, the frequency, and the rate's error."""
    times, values = _turns(series)
    cycles = (len(times) - 1) // 2
    if cycles < _FEWEST_CYCLES:
        return None
    times, values = times[-2 * cycles - 1 :: 2], values[-2 * cycles - 1 :]
    if len(series) - times[-1] > 1.5 * np.diff(times).max():
        return None
    middles, paths = (times[1:] + times[:-1]) / 2, np.log(np.abs(np.diff(values)).reshape(-1, 2).sum(axis=1))
    early, late = (
        np.polyfit(middles[part], paths[part], 1)[0] for part in np.s_[: cycles // 2 + 1, (cycles - 1) // 2 :]
    )
    return late, 2 * np.pi / np.diff(times)[cycles // 2 :].mean(), abs(late - early)


def course_of(track: Floats, dt: float) -> Course:
    """From the last half of a run. Axes: time, edge."""
    speeds, size = np.abs(np.diff(track, axis=0)).max(axis=1), np.abs(track).max()
    alive = max(8, np.flatnonzero(speeds > _DEAD * size).max(initial=0) + 1)
    is_dead, late = alive < 0.9 * len(speeds), track[alive // 2 : alive + 1]
    quarters = np.array([part.max() for part in np.array_split(speeds[:alive], 4)]) + 1e-300
    rates = np.diff(np.log(quarters)) / (alive / 4)
    liveliest = np.abs(np.diff(late, axis=0)).sum(axis=0).argmax()
    rate, frequency, error = _swing(late[:, liveliest]) or (rates[-1], 0.0, abs(rates[-1] - rates[-2]))
    left, amplification = quarters[-1] / quarters.max(), size / np.abs(track[0]).max()
    turns_back = len(_turns(late[:, liveliest])[0]) > 0
    right, other = np.split(np.diff(late[:, late.shape[1] % 2 :], axis=0), 2, axis=1)
    parity = "even" if (right * other).sum() > 0 else "odd"
    return Course(
        float(rate / dt), float(frequency / dt), float(error / dt), left, amplification, is_dead, turns_back, parity
    )
