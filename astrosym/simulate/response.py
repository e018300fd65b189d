"""What a tiny kick comes to."""

from dataclasses import dataclass

import numpy as np

from astrosym.model.arrays import Floats

# A kick has grown once it is this many times its first size.
GROWN = 1e5


@dataclass(frozen=True)
class Response:
    # d ln(speed)/dt over the last tenfold growth; None if the kick never grew that far.
    growth_rate: float | None
    # The last displacement over the first.
    amplification: float
    # The top speed in the last quarter of the run, over the top speed of all of it.
    late_speed: float
    oscillates: bool = False
    # The growth rate + i × the frequency of its last swings, if it had several that the cells resolve.
    swing: complex | None = None

    @property
    def has_grown(self) -> bool:
        return self.amplification >= GROWN


def late_speed(track: Floats) -> float:
    """As in `Response`. Axes of the track: time, edge."""
    speeds = np.abs(np.diff(track, axis=0)).max(axis=1)
    return float(speeds[3 * len(speeds) // 4 :].max() / (speeds.max() + 1e-300))
