"""Choosing a run's window, cells and steps: each is refined until halving it no longer matters, or costs too much."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from astrosym import limits
from astrosym.model.arrays import Floats, Indices
from astrosym.simulate.typed.changes import RunChange
from astrosym.simulate.typed.history import require_room
from astrosym.simulate.typed.instructions import Op
from astrosym.simulate.typed.layout import MeshProgram, evaluated
from astrosym.simulate.typed.looks import FIRST_EDGE, HEIGHT, LAST_EDGE
from astrosym.simulate.typed.mesh import EvenMesh
from astrosym.simulate.typed.problem import Problem
from astrosym.simulate.typed.record import Record
from astrosym.simulate.typed.stepper import TypedStepper

# The undivided step is at most this share of the fastest field's own time, unless that takes more steps than this.
_STEP, _MOST_FIRST_STEPS = 0.5, 20_000
# The most by which a delay shortens the first steps.
_MOST_RINGING = 2
# The outer part of the window, on each side, which the activity must keep out of.
_RIM = 1 / 8
_SIDES = ("left", "right", "both")


class Fineness(NamedTuple):
    """How often the first cells and the first steps are halved."""

    space: int
    time: int


class Refined(NamedTuple):
    record: Record
    level: Fineness
    # From halving the number of cells, and that of the steps; and in some runs from doubling the window.
    changes: tuple[RunChange, ...]
    # Whether those are within the tolerance.
    is_resolved: bool


def first_steps(problem: Problem, mesh: EvenMesh, fields: Floats, marks: Floats) -> Floats:
    """The ends of the undivided steps. A field's own rate shows in the shortest wave, which no sum feels."""
    layout, section = MeshProgram(problem.program, problem.known, mesh, marks[0]), problem.program.sections[2]
    machine = layout.machine()
    rates, fastest = evaluated(machine, section, fields, marks[0]), 0.0
    for k, row in enumerate(fields):
        size, moved = 1e-6 * (np.abs(row).max() or 1.0), fields.copy()
        moved[k] += size * (-1) ** np.arange(mesh.cells)
        change = np.abs(evaluated(machine, section, moved, marks[0])[k] - rates[k])
        fastest = max(fastest, float(np.median(np.nan_to_num(change, posinf=0))) / size)
    limits.at_most(fastest * (marks[-1] - marks[0]), limits.RUN_STEPS, "time steps for the fastest field")
    # A short delay makes a strong loop ring at about its own pace.
    fastest = float(np.clip(1 / layout.depth, fastest, _MOST_RINGING * fastest)) if layout.depth else fastest
    remembered = min(layout.depth, marks[-1] - marks[0]) * fastest / _STEP
    require_room(remembered * mesh.cells * problem.program.signals)
    per_time = min(fastest / _STEP, _MOST_FIRST_STEPS / (marks[-1] - marks[0]))
    counts = np.maximum(1, np.ceil(np.diff(marks) * per_time - 1e-3))
    return np.interp(np.arange(counts.sum() + 1), np.append(0, np.cumsum(counts)), marks)


def refine(
    run_at: Callable[[Fineness, float, bool], Record],
    compare: Callable[[Record, Record], RunChange],
    level: Fineness,
    budget: float,
) -> Refined:
    """`run_at` also takes the offset of the points, and whether the run may be the one that is reported.

    The work of the finest run stays within the budget, unless the first is beyond it. The coarser cells are offset,
    since edges that stick to cells would else stick at the same places on both meshes, and agree.
    """
    known: dict[tuple[Fineness, float], Record] = {}
    # What each change should have fallen to, at the second order.
    expected = np.zeros(2)
    while True:
        wanted = [
            (level, 0.0),
            (Fineness(level.space - 1, level.time), 0.3),
            (Fineness(level.space, level.time - 1), 0.0),
        ]
        known = {key: known.get(key) or run_at(*key, key == wanted[0]) for key in wanted}
        fine, *coarser = known.values()
        changes = compare(fine, coarser[0]), compare(fine, coarser[1])
        found = np.array([each.excess for each in changes])
        # A change that fell much further than it should may be a coincidence.
        excesses = np.maximum(found, np.minimum(expected / 1.5, 1.0))
        if excesses.sum() <= 1:
            return Refined(fine, level, changes, True)
        # Steps that are too long for finer cells spoil the comparison of the cells too.
        if expected[1] and found[1] > max(1.0, 8 * expected[1]):
            excesses[0] = 0
        if not (halvings := _halvings(fine, excesses, budget)).any():
            return Refined(fine, level, changes, bool(found.sum() <= 1))
        level, expected = Fineness(*(level + halvings).tolist()), found / 4.0**halvings


def _halvings(run: Record, excesses: Floats, budget: float) -> Indices:
    """Of the cells and of the steps: of those that matter, the worse first, and as far as the work allows."""
    own, work, halvings = run.discretisation, run.work, np.zeros(2, int)
    is_dense, past = Op.DENSE in own.layout.code[:, 0], own.past_values
    room = (limits.DENSE_CELLS if is_dense else limits.RUN_CELLS) / run.mesh.cells
    rooms = room, limits.RUN_STEPS / (len(own.times) << own.halvings)
    growths = 4 if is_dense or Op.LAGGED in own.layout.code[:, 0] else 2, 2
    for axis in np.argsort(excesses)[::-1]:
        room = min(rooms[axis], limits.PAST_VALUES / (2 * past + 1))
        if excesses[axis] > max(0.5, excesses.max() / 8) and room >= 2 and work * growths[axis] <= budget:
            # Even at the second order, a change this large needs two. That is worth skipping to while runs are cheap.
            is_far = excesses[axis] > 16 and room >= 4 and work * growths[axis] ** 2 <= budget / 16
            halvings[axis] = 2 if is_far else 1
            work, past = work * growths[axis] ** halvings[axis], past << halvings[axis]
    return halvings


class WindowTooSmall(Exception):
    def __init__(self, side: str, time: float) -> None:
        self.side, self.time = side, time


@dataclass
class WindowGuard:
    """An observer that raises once the activity reaches the rim of a window on the line.

    The edges must keep out of it. Unless something varies with x without end, each field must be flat there too.
    """

    mesh: EvenMesh
    is_endless: bool
    tolerance: float
    sizes: Floats | float = 0.0
    height: float = 0.0
    seen: int = 0

    def __call__(self, stepper: TypedStepper) -> None:
        fields, rim, mesh = stepper.trials.fields[0], int(_RIM * self.mesh.cells), self.mesh
        looks, self.seen = (
            np.concatenate(stepper.look_blocks[self.seen :] or [np.zeros((1, 0, LAST_EDGE + 1))], axis=1)[0],
            len(stepper.look_blocks),
        )
        self.height = max(self.height, np.nan_to_num(looks[:, HEIGHT]).max(initial=0))
        looks = looks[looks[:, HEIGHT] > 0.1 * self.height]
        self.sizes = np.maximum(self.sizes, np.ptp(fields, axis=1) + 1e-6 * np.abs(fields).max())
        left = (looks[:, FIRST_EDGE] < mesh.low + _RIM * mesh.length).any()
        right = (looks[:, LAST_EDGE] > mesh.high - _RIM * mesh.length).any()
        if not self.is_endless:
            left |= (np.ptp(fields[:, :rim], axis=1) > self.tolerance / 4 * self.sizes).any()
            right |= (np.ptp(fields[:, -rim:], axis=1) > self.tolerance / 4 * self.sizes).any()
        if (left or right) and not stepper.has_blown_up:
            raise WindowTooSmall(_SIDES[int(left) + 2 * int(right) - 1], stepper.time)


def doubled(mesh: EvenMesh, side: str) -> EvenMesh:
    """Twice the window, in cells of the same size."""
    left = {"left": 1.0, "right": 0.0, "both": 0.5}[side]
    return mesh._replace(
        low=mesh.low - left * mesh.length, high=mesh.high + (1 - left) * mesh.length, cells=2 * mesh.cells
    )
