"""Whether a noisy trial kept its bump, by comparison with the run without noise."""

from typing import NamedTuple

import numpy as np

from astrosym.model.arrays import Floats, Indices
from astrosym.simulate.typed.looks import FIRST_EDGE, HEIGHT, INTERVALS, LAST_EDGE
from astrosym.simulate.typed.record import Record

FATES = ("kept", "dies", "splits", "merges", "fills", "leaves the window", "blows up")
KEPT, DIES, SPLITS, MERGES, FILLS, LEAVES, BLOWS_UP = range(len(FATES))
# A smooth bump has died below this share of its height without noise.
_DEAD = 0.25


class Expectation(NamedTuple):
    # From this time on, a trial must have that many active intervals, and a smooth one at least that height.
    since: float
    intervals: int
    least_height: float
    # Where the bump is then, without noise.
    position: float
    has_bump: bool = True

    def fates(self, run: Record) -> Indices:
        """The first thing that went wrong in each trial."""
        looks, mesh = run.looks[:, run.looks_at(np.array([self.since]))[0] :], run.mesh
        intervals, rim = looks[..., INTERVALS], mesh.length / 16
        rules = {
            BLOWS_UP: np.isnan(intervals),
            FILLS: intervals < 0,
            DIES: (intervals == 0) | (looks[..., HEIGHT] < self.least_height),
            SPLITS: intervals > self.intervals,
            MERGES: intervals < self.intervals,
            LEAVES: (looks[..., FIRST_EDGE] < mesh.low + rim) | (looks[..., LAST_EDGE] > mesh.high - rim),
        }
        fates = np.select(list(rules.values()), list(rules), KEPT)
        first = np.take_along_axis(fates, (fates != KEPT).argmax(axis=1)[:, None], axis=1)[:, 0]
        return np.where(np.isnan(run.blow_ups[:, 0]), first, BLOWS_UP)

    def positions(self, run: Record) -> Floats:
        """At the looks. Any laps of the ring that the noise alone made, before there was a bump, are undone."""
        if not run.mesh.is_ring or np.isnan(self.position):
            return run.positions
        ahead = run.positions[:, run.looks_at(np.array([self.since]))] - self.position
        return run.positions - run.mesh.length * np.round(np.nan_to_num(ahead) / run.mesh.length) * (
            self.since > run.times[0]
        )

    def needs_room(self, run: Record) -> bool:
        """Whether, on the line, a trial that strays three times as far as any of these would leave the window."""
        looks = run.looks[np.isin(self.fates(run), (KEPT, LEAVES)), run.looks_at(np.array([self.since]))[0] :]
        if not len(looks):
            return False
        first, last, rim = looks[..., FIRST_EDGE], looks[..., LAST_EDGE], run.mesh.length / 8
        spread = np.ptp(first + last, axis=0).max() / 2 if len(looks) > 1 else 0.0
        return bool(first.min() - spread < run.mesh.low + rim or last.max() + spread > run.mesh.high - rim)


def expectation_of(noiseless: Record, is_one_bump: bool) -> Expectation:
    """Trials are judged once the run without noise has had its final form for a while. A bump has it from the start."""
    times, looks = noiseless.look_times, np.nan_to_num(noiseless.looks[0])
    is_smooth, height = not noiseless.discretisation.problem.tracked.has_level, looks[:, HEIGHT]
    if is_one_bump and not (looks[:, INTERVALS] > 1).any():
        return Expectation(times[0], 1, _DEAD * height[0] * is_smooth, noiseless.positions[0, 0])
    has_bump = looks[-1, INTERVALS] > 0 and height[-1] > 1e-2 * height.max()
    intervals = int(looks[-1, INTERVALS]) if has_bump and not is_one_bump else 1
    unlike = np.flatnonzero((looks[:, INTERVALS] != intervals) | (height < height[-1] / 2) | (not has_bump))
    since = times[unlike[-1]] + (times[-1] - times[unlike[-1]]) / 5 if len(unlike) else times[0]
    least = _DEAD * (height[-1] if has_bump else height.max()) * is_smooth
    return Expectation(
        since, intervals, least, noiseless.positions[0, noiseless.looks_at(np.array([since]))[0]], bool(has_bump)
    )
