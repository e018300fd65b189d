"""Reading the bump's motion from the record of its edges."""

from dataclasses import dataclass, field

import numpy as np

from astrosym.model.arrays import Floats

# Displacements below this are rounding.
_STILL = 1e-11
# A run may stop once its speed is steady to this share.
SETTLED = 4e-4


@dataclass(frozen=True)
class Track:
    """Centre and half-width at every `interval`, from the moment before the kick."""

    interval: float
    centres: Floats
    half_widths: Floats
    spacing: float
    # The shortest stretch over which steady motion means anything.
    memory: float
    # How uneven the pool is now, as a share of the most that it has been.
    unevenness: float
    # How far a bump may creep towards the nearest place that the cells prefer, in one window of the run.
    creep: float = 0.0

    @property
    def duration(self) -> float:
        return self.interval * (len(self.centres) - 1)

    @property
    def moves_on(self) -> bool:
        """Whether it has left its place, and not just spread to both sides."""
        travelled, (first, last) = abs(self.centres[-1]), self.half_widths[[0, -1]]
        return bool(travelled > first and 2 * travelled > last - first)

    def _rows(self, time: float) -> int:
        return max(1, round(time / self.interval))

    def velocity(self, ago: float = 0.0, window: float = 8.0) -> float:
        """Taken over a whole number of cells where it can be, since the motion ripples from cell to cell."""
        last = len(self.centres) - 1 - (self._rows(ago) if ago else 0)
        # The first interval holds the kick.
        recent = self.centres[max(1, last - self._rows(min(window, self.duration / 8))) : last + 1]
        if len(recent) < 2:
            return 0.0
        behind = (recent[-1] - recent[::-1]) * np.sign(recent[-1] - recent[0])
        whole = behind[-1] // self.spacing * self.spacing
        if whole == 0 or (behind[1:] < behind[:-1]).any():
            return float((recent[-1] - recent[0]) / (self.interval * (len(recent) - 1)))
        rows = np.interp(whole, behind, np.arange(len(behind)))
        return float(np.copysign(whole, recent[-1] - recent[0]) / (self.interval * rows))

    def _swings(self, window: float, count: int) -> Floats:
        """How far the centre and the half-width ranged in each of the last windows, oldest first."""
        rows = min(self._rows(window), (len(self.centres) - 2) // count)
        stretch = np.array([self.centres[-rows * count :], self.half_widths[-rows * count :]]).reshape(2, count, rows)
        return np.ptp(stretch, axis=2)

    def _rests(self, window: float, tolerance: float) -> bool:
        """Whether the motion dies geometrically, with less than `tolerance` of the drift still to come."""
        creep = min(self.creep, tolerance / 5 * np.abs(self.centres).max()) * np.array([[1], [0.01]])
        first, second, third = np.maximum(self._swings(window, 3) - creep, 0).max(axis=0)
        ratio = max(second / (first + 1e-300), third / (second + 1e-300))
        to_come = third * ratio / (1 - ratio) if ratio < 1 else np.inf
        # A bump can stall in its own trail, and start again as the pool evens out.
        stalled = self.unevenness > 0.1 and third > 1e-3 * abs(self.centres[1])
        return bool(max(second, third) < _STILL or (to_come < tolerance * np.abs(self.centres).max() and not stalled))

    def _drifts(self, window: float, tolerance: float) -> bool:
        speed = self.velocity(0, window)
        steady = all(abs(self.velocity(ago * window, window) - speed) < tolerance * abs(speed) for ago in (2, 1))
        return bool(
            steady
            and abs(speed) * window > self.spacing / 4
            and self._swings(window, 1)[1, 0] < 0.02 * self.half_widths[-1]
        )

    def _oscillates(self) -> bool:
        swings = self._swings(self.duration / 4, 2)
        for series, (earlier, later) in zip((self.centres, self.half_widths), swings, strict=True):
            recent = series[len(series) // 2 :]
            beyond = recent - recent.mean()
            signs = np.sign(beyond[np.abs(beyond) > 0.15 * later])
            visible = later > (_STILL if np.ptp(self.centres[len(series) // 2 :]) < self.spacing else self.spacing / 2)
            if visible and later > 0.9 * earlier and np.count_nonzero(np.diff(signs)) >= 4:
                return True
        return False

    def settled(self) -> str | None:
        """The outcome, if it is so clear that the rest of the run can be extrapolated."""
        window = max(15.0, 2 * self.memory)
        if self.duration < 4 * window:
            return None
        rests = self.unevenness < 0.01 and self._rests(window, 2e-4)
        return "rests" if rests else "drifts" if self._drifts(window, SETTLED) else None

    def outcome(self) -> str:
        window = self.duration / 8
        if window < max(5.0, self.memory / 2):
            return "unsettled"
        if self._rests(window, 0.05):
            return "rests"
        if self._drifts(window, 0.02) or self._travels():
            return "drifts"
        return "oscillates" if self._oscillates() else "unsettled"

    def _travels(self) -> bool:
        """Whether it still goes far, although by fits and starts: a bump meets its own trail, and may stall in it."""
        first, middle, last = self.centres[[len(self.centres) // 2, 3 * len(self.centres) // 4, -1]]
        keeps_going = (last - middle) / (middle - first + 1e-300) > 0.5 and abs(middle - first) > self.half_widths[-1]
        return bool(keeps_going and self.velocity(0, self.duration / 8) / (last - first) * self.duration > 0.5)


@dataclass(frozen=True)
class Run:
    velocity: float
    drift: float
    outcome: str
    # Less than asked if the run had settled or the bump was gone.
    time_simulated: float
    cells: int
    dt: float
    # The change of the conserved total's mean; None if nothing is conserved.
    conservation_error: float | None
    track: Track = field(repr=False)
    # Of the first step, at the end. They are not wrapped.
    edges: Floats = field(repr=False)
