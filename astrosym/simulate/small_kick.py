"""The response to a kick so small that the motion stays linear."""

import numpy as np

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.bump_state import BumpState
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.simulate.discrete_field import DiscreteField
from astrosym.simulate.resolution import choose_resolution, graded_faces
from astrosym.simulate.response import GROWN, Response, late_speed
from astrosym.simulate.rings import embedding_of
from astrosym.simulate.time_loop import integrate

_KICK = 1e-9
_ROWS = 800
# Some twenty seconds.
_BUDGET = 4e9
# A horizon should hold about this many e-folds of the expected growth.
E_FOLDS = 25
# Which way the left and the right edge move.
MOTIONS = {"shift": (1, 1), "expansion": (-1, 1), "contraction": (1, -1)}


def is_resolved(dynamics: LocalDynamics, start: BumpState) -> bool:
    """The modes that stand for the line cannot follow a pool that varies over a very short distance."""
    try:
        resolution = choose_resolution(dynamics, start, 1.0)
    except InputError:
        return False
    return resolution.pool_length > resolution.scale * embedding_of(dynamics).shortest_pool_length


class _KickStepper:
    """The compiled edge scheme, on cells that shrink towards each edge."""

    def __init__(self, dynamics: LocalDynamics, start: BumpState, horizon: float, motion: str) -> None:
        self.directions, is_even, embedding = MOTIONS[motion], motion != "shift", embedding_of(dynamics)
        resolution = choose_resolution(dynamics, start, embedding.kick_refinements[is_even])
        self.kick = first = _KICK * min(resolution.scale, start.half_width, 40 * resolution.spacing)
        # Near the boundary a rate magnifies any error, so an edge must cross a cell within a step or two.
        grading = float(np.clip(E_FOLDS / horizon * 1.5 * resolution.dt, embedding.finest_grading, 0.012))
        ratio = 1.04 if is_even else 1 + grading
        faces = graded_faces(resolution, start.half_width, first / 2, 2 * GROWN * first, ratio, self.directions)
        self.row_time, self.edges = horizon / _ROWS, np.array([-1, 1]) * start.half_width
        self.stride = max(4, round(self.row_time / resolution.dt * embedding.kick_substeps))
        self.row_work = resolution.work(faces) * self.stride
        self.field = DiscreteField(dynamics, start, resolution, faces, self.row_time / self.stride, 0.0, "edge")
        self.field.nudge(self.directions[1] * first, is_even)
        # How far the edges have moved in the direction of the motion, after each row.
        self.moves = np.zeros(1)

    @property
    def time(self) -> float:
        return self.row_time * (len(self.moves) - 1)

    def advance(self, until: float) -> None:
        limits.at_most(self.row_work * (len(self.moves) + 20), _BUDGET, "cells times steps")
        edges = self.field.advance(round((until - self.time) / self.row_time), self.stride)
        self.moves = np.append(self.moves, (edges - self.edges) @ self.directions / 2)

    def outcome(self) -> str | None:
        if self.field.fate or abs(self.moves[-1]) >= GROWN * self.kick:
            return "grows"
        return "rests" if len(self.moves) > 20 and late_speed(self.moves[:, None]) < 1e-3 else None


@np.errstate(all="ignore")
def small_kick(dynamics: LocalDynamics, start: BumpState, horizon: float, motion: str = "shift") -> Response:
    """Shift, widen or narrow the bump, and follow it until it has grown, stopped or reached `horizon`."""
    run = _KickStepper(dynamics, start, horizon, motion)
    integrate(run, horizon, 2 * run.row_time, [_KickStepper.outcome])
    moves, end = run.moves, GROWN * run.kick
    late = np.flatnonzero((moves > end / 10) & (moves < end))
    steps, rate = np.diff(moves[late]), None
    if moves[-1] >= end and len(late) >= 8 and (steps > 0).all():
        rate = float(np.polyfit(late[1:] * horizon / _ROWS, np.log(steps), 1)[0])
    return Response(rate, float(abs(moves[-1]) / run.kick), late_speed(moves[:, None]))
