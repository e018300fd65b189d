"""Where the edges of a bump start to swing ever wider, between a stable bump and one whose swing grows."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

# Each trial is a solve of up to some seconds. The search ends once a rate is 0 to its own error.
_TRIALS, _WIDTH = 16, 1e-4


class Oscillation(NamedTuple):
    """The fastest small motion. Its frequency is 0 if the edges stop turning back. NaN where nothing was measured."""

    rate: float
    frequency: float
    error: float
    # "grows", "decays", or empty if the solve cannot tell.
    outcome: str
    # Of a swing: "even" if the two sides move outwards together, and "odd" if they move the same way.
    parity: str = ""


UNKNOWN = Oscillation(np.nan, np.nan, np.nan, "")


class Onset(NamedTuple):
    place: float
    error: float
    # 0 if no swing was seen.
    frequency: float
    parity: str


def onset_between(swing_at: Callable[[float], Oscillation], low: float, high: float) -> Onset | None:
    """The method of false position on the rate, with bisection where an end has none. None if a trial cannot tell."""
    ends, swings = [low, high], [swing_at(low), swing_at(high)]
    if {swing.outcome for swing in swings} != {"grows", "decays"}:
        return None
    for trial in range(_TRIALS):
        (a, b), (first, second) = ends, swings
        are_swings = first.frequency > 0 and second.frequency > 0
        share = np.clip(first.rate / (first.rate - second.rate), 0.01, 0.99) if are_swings and trial % 4 < 3 else 0.5
        swing = swing_at(place := float(a + share * (b - a)))
        if not swing.outcome:
            if not abs(swing.rate) <= swing.error:
                return None
            # The slope between the ends may be off by a factor.
            error = 3 * swing.error * abs((b - a) / (first.rate - second.rate)) if are_swings else np.inf
            return Onset(place, float(min(error, max(place - a, b - place))), swing.frequency, swing.parity)
        side = int(swing.outcome == second.outcome)
        ends[side], swings[side] = place, swing
        if ends[1] - ends[0] <= _WIDTH * (high - low):
            break
    growing = next(swing for swing in swings if swing.outcome == "grows")
    return Onset(sum(ends) / 2, (ends[1] - ends[0]) / 2, float(np.nan_to_num(growing.frequency)), growing.parity)
