"""The response of any model to a tiny kick, on cells that shrink geometrically towards each edge.

It uses no layer and no Green's function: the fields in each cell obey the model's own rates. The activity's change
is linear, and only its value at each edge matters, which moves that edge outwards by ψ/|U'|.
"""

import math
from collections.abc import Sequence

import numpy as np

from astrosym import limits
from astrosym.model.arrays import Floats
from astrosym.model.bump_state import BumpState
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.stationary_field import StationaryField
from astrosym.simulate.response import GROWN, Response, late_speed
from astrosym.simulate.scales import Scales, scales_of
from astrosym.simulate.starts import resting_fields
from astrosym.simulate.time_loop import integrate
from astrosym.simulate.tissue import Bdf2, LocalFields

_KICK, _RATIO, _COARSE_RATIO = 1e-9, 1.03, 1.12
_FEWEST_STEPS, _BUDGET = 2500, 1.2e8
# A kick has died once its speed is this share of the most that it had.
_DEAD = 1e-4
# In e-folds over the whole run.
_DAMPING = 0.2


def _geometric(first: float, last: float, ratio: float) -> Floats:
    return np.geomspace(first, last, int(math.log(last / first) / math.log(ratio)) + 2)[:-1]


def _faces(dynamics: LocalDynamics, start: BumpState, scales: Scales, kick: float) -> Floats:
    widths, lengths = start.half_widths[start.active], dynamics.lengths
    end = min(dynamics.end, widths.max() + max(30 * lengths.max(), scales.pool_reach))
    # Without fields of its own, the tissue has no memory that fine cells would have to keep.
    fine = _geometric(kick / 20, 3 * GROWN * kick, _RATIO if dynamics.count else 2)
    offsets = np.concatenate(
        [[0], _geometric(kick / 300, kick / 20, 1.3), fine, _geometric(3 * GROWN * kick, end, _COARSE_RATIO)]
    )
    even = np.linspace(0, min(end, widths.max() + 3 * lengths.max()), int(np.clip(20 * end / lengths.min(), 50, 300)))
    half = np.concatenate([even, [end], *(width + sign * offsets for width in widths for sign in (-1, 1))])
    half = np.unique(half[(half >= 0) & (half <= end)])
    return np.append(-half[:0:-1], half)


class _GradedStepper:
    def __init__(
        self, dynamics: LocalDynamics, start: BumpState, horizon: float, moves: Sequence[float], frequency: float
    ) -> None:
        field = StationaryField(dynamics, start.centre)
        scales, (owners, self.sides) = scales_of(dynamics, start, field), np.transpose(start.edges)
        # The steps change an oscillation's growth by about fastest × (ω dt)².
        oscillating = math.sqrt(_DAMPING / (horizon * scales.fastest)) / frequency if frequency else math.inf
        longest_step = min(horizon / _FEWEST_STEPS, oscillating)
        # The kernels are taken at the edges' resting places, which errs by the size of the move. Fields add rounding.
        self.kick = (
            _KICK / (1 if dynamics.count else 100) * min(dynamics.lengths.min(), start.half_widths[start.active].min())
        )
        self.dt, faces = min(0.2 / scales.fastest, longest_step), _faces(dynamics, start, scales, self.kick)
        self.tissue = LocalFields(dynamics, resting_fields(field, start, faces), start.outside, faces, self.dt)
        self.stepper, self.field = Bdf2(self.dt), field
        x, y, widths = self.sides * start.half_widths[owners], (faces[1:] + faces[:-1]) / 2, self.tissue.widths
        self.weights = np.array(
            [dynamics.kernel(x[:, None] - y, m) * field.heterogeneity(y, m) * widths for m in range(field.sums)]
        )
        self.readout = (field.readout[owners] / np.tile(scales.slopes, 2)[:, None]).T
        self.implicit = np.linalg.inv(np.eye(len(field.linear)) - 2 / 3 * self.dt * field.linear)
        self.z = self.kick * np.array(moves) * self.readout / (self.readout**2).sum(axis=0)
        # How far each population's edge, on the cell's own side, lies beyond the cell's inner face.
        self.room = start.half_widths[:, None] - np.minimum(np.abs(faces[1:]), np.abs(faces[:-1]))
        self.owners, self.is_left = owners, (y < 0).astype(int)
        self.at_rest = self._outputs(np.zeros(len(x)))
        # How far each edge stood outwards at the start of each step.
        self.track: list[Floats] = []

    @property
    def time(self) -> float:
        return len(self.track) * self.dt

    @property
    def has_grown(self) -> bool:
        return bool(self.track and np.abs(self.track[-1]).max() >= GROWN * self.kick)

    def advance(self, until: float) -> None:
        limits.at_most(len(self.track) * len(self.tissue.widths), _BUDGET, "cells times steps")
        while self.time < until - self.dt / 2 and not self.has_grown:
            self._step()

    def _outputs(self, moves: Floats) -> Floats:
        outward = np.zeros((len(self.room), 2))
        outward[self.owners, (self.sides < 0).astype(int)] = moves
        return self.tissue.outputs(((self.room + outward[:, self.is_left]) / self.tissue.widths).clip(0, 1))

    def _step(self) -> None:
        moves, count = (self.readout * self.z).sum(axis=0), self.tissue.dynamics.count
        changes = self._outputs(moves) - self.at_rest
        forcing = self.field.coupling @ np.einsum("mrc,mc->mr", self.weights, changes[count:])
        if self.stepper.last is None:
            self.stepper.last = self.z - self.dt * (forcing + self.field.linear @ self.z), forcing
        self.z = self.implicit @ self.stepper.right_side(self.z, forcing)
        if count:
            self.tissue.advance(changes[:count])
        self.track.append(moves)


@np.errstate(all="ignore")
def graded_kick(
    dynamics: LocalDynamics, start: BumpState, horizon: float, moves: Sequence[float], frequency: float = 0.0
) -> Response:
    """Move each edge outwards (+1) or inwards (-1), and follow it until it has grown, stopped or reached `horizon`."""

    def outcome(run: _GradedStepper) -> str | None:
        if run.has_grown:
            return "grows"
        return "rests" if run.track and late_speed(np.array(run.track)) < _DEAD else None

    run = _GradedStepper(dynamics, start, horizon, moves, frequency)
    integrate(run, horizon, 500 * run.dt, [outcome])
    sizes = np.array(run.track) / run.kick
    amplification = float(np.abs(sizes[-1]).max())
    rate, oscillates = _growth(sizes[:, np.abs(sizes[-1]).argmax()]) if amplification >= GROWN else (None, False)
    swing = _swing(sizes[:, np.ptp(sizes, axis=0).argmax()])
    return Response(rate and rate / run.dt, amplification, late_speed(sizes), oscillates, swing and swing / run.dt)


def _swing(series: Floats) -> complex | None:
    """For each step, from the last strokes between two turns. A stroke must be long beside the cells it crosses."""
    turns = np.flatnonzero(np.diff(np.diff(series) > 0)) + 1
    strokes = np.abs(np.diff(series[turns]))
    is_resolved = np.logical_and.accumulate(strokes[1:] > 0.4 * np.maximum(0.3, np.abs(series[turns[2:]])))
    last = int(is_resolved.sum())
    first = last - 2 * max(1, last // 4)
    if first < 1:
        return None
    duration = turns[last + 1] - turns[first + 1]
    return complex(np.log(strokes[last] / strokes[first]), np.pi * (last - first)) / duration


def _growth(series: Floats) -> tuple[float, bool]:
    """The rate for each step, from the last peaks of the speed if it turns, or else from its last tenfold growth."""
    speeds = np.diff(series)
    turns = np.flatnonzero(np.diff(speeds > 0)) + 1
    turns = turns[np.abs(series[turns]) > 10]
    if len(turns) >= 3:
        peaks = [a + np.abs(speeds[a:b]).argmax() for a, b in zip(turns, turns[1:], strict=False)][-6:]
        return float(np.polyfit(peaks, np.log(np.abs(speeds[peaks])), 1)[0]), True
    late = np.arange(np.flatnonzero(np.abs(series[:-2]) < np.abs(series[-1]) / 10).max(), len(speeds))
    return float(np.polyfit(late, np.log(np.abs(speeds[late])), 1)[0]), len(turns) > 0
