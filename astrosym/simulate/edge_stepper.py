"""A model with steps in the time loop: it picks the cells and the scheme, and records the edges."""

import math
from dataclasses import dataclass

import numpy as np

from astrosym import limits
from astrosym.model.arrays import Floats
from astrosym.model.bump_state import BumpState
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.wave_state import WaveState
from astrosym.simulate.cell_field import CellField
from astrosym.simulate.cell_resolution import cell_resolution, moving_resolution
from astrosym.simulate.discrete_field import DiscreteField
from astrosym.simulate.grid import BLOWS_UP, COLLAPSES, FILLS, SPLITS
from astrosym.simulate.resolution import PAPER_CELLS, PAPER_STEP, choose_resolution, even_faces
from astrosym.simulate.rings import has_embedding
from astrosym.simulate.run import BlowUp, RunSettings, Snapshot, SolutionProfile
from astrosym.simulate.starts import Solution, followed_in, profile_of
from astrosym.simulate.track import Run, Track

_FATES = {COLLAPSES: "collapses", FILLS: "fills", SPLITS: "splits"}
_MOST_ROWS = 20_000
# The work between two looks at the run, which keeps Ctrl-C quick.
_CHUNK_WORK = 1e7
# What travels may settle early, so it may be asked for this many times the work that it may do.
_FAR_BEYOND = 1000


@dataclass
class EdgeStart:
    dynamics: LocalDynamics
    solution: Solution
    # The compiled schemes are far faster, but take only a bump of a model of the paper's shape.
    may_compile: bool = True
    refinements: tuple[float, float] = (1, 2)

    @property
    def is_wave(self) -> bool:
        return isinstance(self.solution, WaveState)

    @property
    def half_length(self) -> float:
        return self.dynamics.end

    def stepper(self, settings: RunSettings, caution: int) -> "EdgeStepper":
        return EdgeStepper(self, settings, caution)

    def profile(self) -> SolutionProfile:
        return profile_of(self.dynamics, self.solution)

    def needs_cells_for_speed(self, run: Run) -> bool:
        travels = run.outcome == "drifts" or (run.outcome != "rests" and run.track.moves_on)
        return self.is_wave or (travels and math.isinf(self.dynamics.end))


class EdgeStepper:
    """The edges are recorded in rows, which are `stride` steps apart."""

    def __init__(self, start: EdgeStart, settings: RunSettings, caution: int) -> None:
        dynamics, solution, (time, kick, scheme, refinement, looks, speed, budget) = (
            start.dynamics,
            start.solution,
            settings,
        )
        speed = solution.speed if isinstance(solution, WaveState) else speed
        bump = solution if isinstance(solution, BumpState) and speed is None else None
        is_compiled = start.may_compile and has_embedding(dynamics.equations)
        if bump is None:
            resolution = moving_resolution(dynamics, solution, speed or 0.0, refinement)
        else:
            resolution = (choose_resolution if is_compiled else cell_resolution)(dynamics, bump, refinement)
        spacing, dt = resolution.spacing, resolution.dt / caution
        if scheme == "paper":
            spacing, dt = resolution.length / PAPER_CELLS / refinement, min(dt, PAPER_STEP / refinement)
        faces = even_faces(resolution.length, spacing)
        work = resolution.work(faces)
        limits.at_most(work * time / dt, budget if bump or looks else _FAR_BEYOND * budget, "cells times steps")
        rows = max(looks, min(_MOST_ROWS, max(32, round(time))), math.ceil(work * time / dt / _CHUNK_WORK))
        if speed and math.isfinite(dynamics.end):
            # Half a lap between two rows could not be told from a move backwards.
            rows = max(rows, math.ceil(4 * abs(speed) * time / resolution.length))
        self.row_time, self.stride = time / rows, max(1, math.ceil(time / rows / dt - 1e-9))
        self.dt, self.cells, self.spacing = self.row_time / self.stride, len(faces) - 1, faces[1] - faces[0]
        self.field: DiscreteField | CellField
        if bump and is_compiled:
            self.field = DiscreteField(dynamics, bump, resolution, faces, self.dt, kick, scheme)
        else:
            self.field = CellField(dynamics, solution, faces, self.dt, kick, scheme)
        self.dynamics, self.memory, self.row_work, self.budget = dynamics, resolution.memory, work * self.stride, budget
        self.interval = self.row_time * max(1, min(rows // looks if looks else 60, int(_CHUNK_WORK / self.row_work)))
        self.may_stop_early, self.fate, self.has_ended = scheme != "paper", "", False
        first = followed_in(solution, dynamics.lengths.max())
        self.origin, self.centres, self.half_widths = first.centre, np.zeros(1), np.array([first.half_width])
        self.most_uneven = 1e-12

    @property
    def time(self) -> float:
        return self.row_time * (len(self.centres) - 1)

    def advance(self, until: float) -> None:
        limits.at_most(self.row_work * (len(self.centres) - 1), self.budget, "cells times steps")
        left, right = self.field.advance(round((until - self.time) / self.row_time), self.stride).T - self.origin
        if self.field.fate == BLOWS_UP or not math.isfinite(self.field.checksum()):
            raise BlowUp
        self.centres = np.append(self.centres, (left + right) / 2)
        self.half_widths = np.append(self.half_widths, (right - left) / 2)
        self.most_uneven = max(self.most_uneven, float(np.ptp(self.field.pool)))
        self.fate, self.has_ended = _FATES.get(self.field.fate, ""), bool(self.field.fate)

    def track(self) -> Track:
        unevenness = float(np.ptp(self.field.pool)) / self.most_uneven
        return Track(self.row_time, self.centres, self.half_widths, self.spacing, self.memory, unevenness)

    def totals(self) -> Floats:
        return np.array([] if self.dynamics.equations.surplus is None else [self.field.surplus()])

    def step_edges(self) -> Floats:
        if isinstance(self.field, CellField):
            return self.field.first_edges()
        return np.zeros(0) if self.fate else self.centres[-1] + np.array([-1, 1]) * self.half_widths[-1]

    def snapshot(self) -> Snapshot:
        dynamics, activity, fields = self.dynamics, self.field.activity(), self.field.fields().T
        eliminated = (rule + 0 * activity for rule in dynamics.functions.eliminated(*fields, *dynamics.parameters))
        names = ["u_" if field.name == "u" else field.name for field in dynamics.equations.all_fields]
        named = {"u": activity, **dict(zip(names, [*fields, *eliminated], strict=True))}
        return Snapshot(self.field.positions, named, self.field.threshold)
