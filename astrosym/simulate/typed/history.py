"""The past of each delayed signal: a ring of records, one for each time step, with chords between them.

Before the first record a signal is constant. After the last, the chord runs to its present value, so that a delay may
be shorter than a step, or 0.
"""

from typing import NamedTuple

import numpy as np

from astrosym import limits
from astrosym.model.arrays import Floats, Indices
from astrosym.simulate.numba_loops import lean_helper


class SignalHistory(NamedTuple):
    # Axes: trial, slot, signal, cell. Record n is in the slot n modulo their number.
    values: Floats
    times: Floats
    # For each trial, its records. The slot of the next one holds the present.
    counts: Indices
    # Its one entry is the trial that is being run.
    trial: Indices


def empty_history(signals: int, cells: int, trials: int = 1, slots: int = 2) -> SignalHistory:
    values = np.zeros((trials, slots, signals, cells))
    return SignalHistory(values, np.zeros((trials, slots)), np.zeros(trials, np.int64), np.zeros(1, np.int64))


def require_room(values: float) -> None:
    limits.at_most(values, limits.PAST_VALUES, "values in the past that the delays need")


def slots_for(times: Floats, depth: float) -> int:
    """Enough to look back that far from any of these times."""
    return int((np.arange(len(times)) - np.searchsorted(times, times - depth)).max()) + 4


@lean_helper
def note(history: SignalHistory, signal: int, row: Floats, time: float) -> None:
    trial = history.trial[0]
    slot = history.counts[trial] % history.times.shape[1]
    history.times[trial, slot] = time
    present = history.values[trial, slot, signal]
    for j in range(len(row)):
        present[j] = row[j]


@lean_helper
def keep(history: SignalHistory, time: float) -> None:
    """Makes a record of what was noted, unless the step from that time has one."""
    # Without signals it has no room for more than one trial.
    if history.values.shape[2] == 0:
        return
    trial = history.trial[0]
    count = history.counts[trial]
    if count == 0 or time > history.times[trial, (count - 1) % history.times.shape[1]]:
        history.counts[trial] += 1


@lean_helper
def _around(history: SignalHistory, time: float) -> tuple[int, int, float]:
    """The slots before and after that time, and the later one's share."""
    times, high = history.times[history.trial[0]], history.counts[history.trial[0]]
    slots, low = len(times), max(0, high - len(times) + 1)
    if time >= times[high % slots]:
        return high % slots, high % slots, 0.0
    if time <= times[low % slots]:
        return low % slots, low % slots, 0.0
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if times[middle % slots] <= time else (low, middle)
    before, after = times[low % slots], times[high % slots]
    return low % slots, high % slots, (time - before) / (after - before)


@lean_helper
def recall(history: SignalHistory, signal: int, time: float, result: Floats) -> None:
    first, second, share = _around(history, time)
    before, after = history.values[history.trial[0], first, signal], history.values[history.trial[0], second, signal]
    for j in range(len(result)):
        result[j] = before[j] + share * (after[j] - before[j])


@lean_helper
def _add(result: Floats, before: Floats, after: Floats, early: float, late: float) -> None:
    for j in range(len(result)):
        result[j] += early * before[j] + late * after[j]


@lean_helper
def _add_shifted(
    result: Floats, before: Floats, after: Floats, weight: float, share: float, shift: int, is_ring: bool
) -> None:
    """Each cell gets the one `shift` to its left. Beyond the ends of the line's window, a signal is flat."""
    cells, early, late = len(result), weight * (1 - share), weight * share
    low, high = max(shift, 0), min(cells + shift, cells)
    _add(result[low:high], before[low - shift :], after[low - shift :], early, late)
    if is_ring:
        _add(result[:low], before[cells - low :], after[cells - low :], early, late)
        _add(result[high:], before, after, early, late)
        return
    for j in range(low):
        result[j] += early * before[0] + late * after[0]
    for j in range(high, cells):
        result[j] += early * before[cells - 1] + late * after[cells - 1]


@lean_helper
def sum_over_lags(
    history: SignalHistory, signal: int, time: float, table: Floats, is_ring: bool, result: Floats
) -> None:
    """Σ weight × the signal `lag` cells to the left, as it was `delay` ago.

    The rows of the table are the weights and the delays of the lags from 0 up, and the same from 0 down.
    """
    for j in range(len(result)):
        result[j] = 0.0
    values = history.values[history.trial[0]]
    for side in range(2):
        for lag in range(len(result)):
            weight = table[2 * side, lag]
            if weight != 0:
                first, second, share = _around(history, time - table[2 * side + 1, lag])
                shift = lag * (1 - 2 * side)
                _add_shifted(result, values[first, signal], values[second, signal], weight, share, shift, is_ring)
