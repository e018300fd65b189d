"""Whether the small motions of a bump's edges grow: several starts are run, and the liveliest again on finer steps."""

import numpy as np

from astrosym import limits
from astrosym.analysis.onsets import UNKNOWN, Oscillation
from astrosym.analysis.steps.edges.motion import Motions, longest_step
from astrosym.analysis.steps.edges.setting import MovingEdges
from astrosym.analysis.steps.edges.swings import Course, course_of
from astrosym.runtime.arrays import Floats

# A run lasts at least this many of the slowest local field's time constants, unless it has died or grows.
_MEMORIES = 10
_FIRST_STEPS, _CHUNK, _LEVELS = 400, 100, 4
# A rate has settled once it moves by less than these shares of itself and of the frequency.
_OF_RATE, _OF_FREQUENCY = 0.01, 2e-4
# Edges that keep less than this share of their speed, and no longer turn back, are at rest.
_AT_REST = 1e-5
# A motion that grows this much before it dies is small for no disturbance that occurs in practice.
_AMPLIFIED = 1e4
_HUGE = 1e200
# The step is halved until the rate's error is this share of |rate + i frequency|, and the rate's sign is clear.
_ACCURACY = 5e-3


def _has_settled(course: Course) -> bool:
    """Two swings that beat against each other never settle on one rate, but may both be gone."""
    if course.is_dead or not course.frequency or (course.rate < 0 and course.speed_left < _AT_REST**1.5):
        return True
    return course.error <= _OF_RATE * abs(course.rate) + _OF_FREQUENCY * course.frequency


def _leader(courses: list[Course]) -> int:
    """The first of the motions that swing with the greatest rate, or else the one that dies most slowly."""
    top = max(courses, key=lambda course: (course.frequency > 0, course.rate))
    least = top.rate - 0.02 * abs(top.rate) - 1e-3 * top.frequency
    return next(
        k for k, each in enumerate(courses) if each.rate >= least and bool(each.frequency) == bool(top.frequency)
    )


class _Solve:
    def __init__(self, edges: MovingEdges, has_growing_root: bool) -> None:
        self.edges, self.has_growing_root = edges, has_growing_root
        self.dt, self.steps_left = longest_step(self.edges), limits.EDGE_STEPS
        self.horizon = self.dt * limits.EDGE_STEPS / 3
        decays = -self.edges.local_rates.real
        # A rest that attracts from one side only has the rate 0, and no time constant.
        self.memory = _MEMORIES / decays[decays > 1e-9 / self.dt].min(initial=1 / self.dt)
        self.memory += _MEMORIES * edges.longest_delay

    def is_plain(self, course: Course, time: float) -> bool:
        """Whether it has died, swings, or no longer turns back. Then it obeys a sign case, whose roots are known."""
        if course.is_dead or (course.frequency and course.rate > course.error):
            return True
        if time < self.memory or course.frequency or course.turns_back:
            return time >= self.memory and bool(course.frequency)
        if course.rate < 0 and course.speed_left < _AT_REST:
            return True
        # Before a slow swing turns, its rate keeps changing. One that is slower still follows the sign cases.
        is_steady = course.error <= 0.03 * abs(course.rate) + 0.02 / time or time >= 10 * self.memory
        return is_steady and course.rate * time < 0.1 and not self.has_growing_root

    def run(self, starts: Floats, level: int, most: int) -> list[Course] | None:
        """Each start's course. None if the steps ran out before they were plain."""
        motions, wanted = Motions(self.edges, starts, self.dt, self.horizon, level), _FIRST_STEPS << level
        while True:
            while len(motions.track) < min(wanted, most) and np.abs(motions.states).max() < _HUGE:
                motions.advance(_CHUNK)
            track, time = np.array(motions.track), len(motions.track) * motions.dt
            if not np.isfinite(track).all():
                raise FloatingPointError
            courses = [course_of(each, motions.dt) for each in track.swapaxes(0, 1)]
            leader = courses[_leader(courses)]
            # One motion that grows decides.
            deciding = [leader] if leader.frequency and leader.rate > leader.error else courses
            are_plain = all(self.is_plain(each, time) for each in deciding)
            are_settled = all(map(_has_settled, deciding))
            if (are_plain and are_settled) or len(track) >= most or len(track) < wanted:
                self.steps_left -= len(track)
                return courses if are_plain else None
            wanted = int(1.3 * len(track))

    def result(self) -> Oscillation:
        starts = self.edges.starts()
        if (courses := self.run(starts, 0, self.steps_left // 3)) is None:
            return UNKNOWN
        best, is_amplified = _leader(courses), max(each.amplification for each in courses) > _AMPLIFIED
        coarse, found, cost = courses[best], UNKNOWN, limits.EDGE_STEPS - self.steps_left
        if not coarse.frequency and not self.has_growing_root:
            return _extrapolated(coarse, coarse, is_amplified)
        for level in range(1, _LEVELS):
            # The first run may have taken as long as it did for the sake of another start.
            if self.steps_left < (cost << level) // 2:
                break
            if (finer := self.run(starts[best : best + 1], level, self.steps_left)) is None:
                break
            found, coarse = _extrapolated(coarse, finer[0], is_amplified), finer[0]
            # A shorter step does not settle a rate that wavers.
            wanted = _ACCURACY * np.hypot(found.rate, found.frequency) + 3 * coarse.error
            if found.outcome and (not found.frequency or found.error <= wanted):
                break
        return found


def _extrapolated(coarse: Course, fine: Course, is_amplified: bool) -> Oscillation:
    """By Richardson's rule. The error holds the whole change, which is three times what the order 2 leaves."""
    dies = "" if is_amplified else "decays"
    if not fine.frequency:
        agree = not coarse.frequency or coarse.rate < 0
        return Oscillation(min(fine.rate, 0.0), 0.0, fine.error, dies) if agree else UNKNOWN
    if not coarse.frequency:
        return (
            Oscillation(fine.rate, fine.frequency, fine.error, dies, fine.parity)
            if fine.rate < -3 * fine.error
            else UNKNOWN
        )
    rate, frequency = (own + (own - other) / 3 for own, other in zip(fine[:2], coarse[:2], strict=True))
    error = abs(fine.rate - coarse.rate) + fine.error + coarse.error
    return Oscillation(rate, frequency, error, "grows" if rate > error else dies if rate < -error else "", fine.parity)


@np.errstate(all="ignore")
def solve_oscillation(edges: MovingEdges, has_growing_root: bool) -> Oscillation:
    """`has_growing_root` says whether a sign case has a complex root or a pole that grows."""
    try:
        return _Solve(edges, has_growing_root).result()
    except (FloatingPointError, np.linalg.LinAlgError):
        return UNKNOWN
