"""A kicked bump or wave of a model with delays. The schemes for kicks keep no past, so the general one follows it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.at_values import AtValues
from astrosym.model.model import AnyModel
from astrosym.model.steady_system import conserved_totals
from astrosym.notation.numbers import Exact
from astrosym.simulate.run import BlowUp, Run, RunSettings, Snapshot, SolutionProfile, Start
from astrosym.simulate.track import Track
from astrosym.simulate.typed.driver import FRAMES, Driver
from astrosym.simulate.typed.layout import evaluated
from astrosym.simulate.typed.looks import HALF_WIDTH, HEIGHT, INTERVALS, POSITION
from astrosym.simulate.typed.mesh import EvenMesh
from astrosym.simulate.typed.refinement import Fineness
from astrosym.simulate.typed.starts import bump_start, with_kick
from astrosym.simulate.typed.stepper import TypedStepper

# The rows of the track between two looks at the run.
_ROWS = 10
_EDGE_CELLS, _CELL_COST = 1024, 100
# A smooth bump has collapsed below this share of its height.
_FADED = 0.02
_FATES = {0: "collapses", -1: "fills"}


def steady_values(model: AnyModel, values: Mapping[str, Exact | float]) -> AtValues:
    """The equations whose steady states are analysed."""
    assert model.file
    return AtValues(replace(model.file.steady_system(model.defaults), noises=()), values)


@dataclass
class DelayedStart:
    known: AtValues
    plain: Start
    refinements: tuple[float, float] = (2, 1)

    @property
    def is_wave(self) -> bool:
        return self.plain.is_wave

    @property
    def half_length(self) -> float:
        return self.known.end

    def profile(self) -> SolutionProfile:
        return self.plain.profile()

    def needs_cells_for_speed(self, run: Run) -> bool:
        return False

    def stepper(self, settings: RunSettings, caution: int) -> "KickedStepper":
        if settings.scheme != "edge":
            raise InputError("the paper's scheme keeps no past, so it cannot run a model with delays")
        return KickedStepper(self, settings, caution)


class KickedStepper:
    """On the line its window moves with what it follows."""

    may_stop_early = True

    def __init__(self, start: DelayedStart, settings: RunSettings, caution: int) -> None:
        self.known, state = start.known, bump_start(start.known, start.profile())
        kicked = with_kick(self.known, state, settings.kick, is_scaling=start.is_wave)
        driver, halvings = Driver(self.known, kicked, settings.time), round(math.log2(settings.refinement))
        # An edge between coarse cells would stick to them.
        self.has_level = start.profile().has_level
        space = max(2, math.ceil(math.log2(_EDGE_CELLS / driver.mesh.cells)) * self.has_level)
        own = driver.discretised(driver.problem, Fineness(halvings + space, halvings + caution.bit_length()))
        self.mesh: EvenMesh = own.mesh
        self.cells, self.interval = own.mesh.cells, settings.time / FRAMES
        self.dt = np.diff(own.times).max() / 2**own.halvings
        # The budget counts cells times steps, and a sum with a delay for each lag costs as much as many cells.
        cells = max(self.cells, own.step_cost / _CELL_COST)
        limits.at_most(cells * settings.time / self.dt, settings.budget, "cells times steps")
        self.run = TypedStepper(own, kicked.on(own.mesh), (0,), kicked.past and kicked.past(own.mesh, own.layout.depth))
        self.first = TypedStepper(own, state.on(own.mesh), (0,)).look_blocks[0][0, 0]
        self.memory = max(own.layout.depth, 10 * np.diff(own.times).max())
        self.moved, self.fate, self.has_ended = 0.0, "", False
        # At each look: the time, the position and the half-width.
        self.rows = [np.array([[0.0, *self.first[[POSITION, HALF_WIDTH]]]])]

    @property
    def time(self) -> float:
        return self.run.time

    def advance(self, until: float) -> None:
        run, last = self.run, np.abs(self.run.base - until).argmin()
        while run.index < last and not self.has_ended:
            run.advance(run.base[last if self.mesh.is_ring else min(last, run.index + 2)])
            if run.has_blown_up:
                raise BlowUp
            times, looks = np.concatenate(run.look_times), np.concatenate(run.look_blocks, axis=1)[0]
            run.look_times, run.look_blocks = [], []
            # With a smooth rate the half-width counts in proportion to the height, so that a pulsing shows.
            heights = np.ones(len(looks)) if self.has_level else looks[:, HEIGHT] / self.first[HEIGHT]
            count = int(looks[-1, INTERVALS]) if heights[-1] > _FADED else 0
            self.fate, self.has_ended = _FATES.get(count, "splits" * bool(count > self.first[INTERVALS])), count <= 0
            kept, widths = (times > 0) & np.isfinite(looks[:, POSITION]), looks[:, HALF_WIDTH] * heights
            self.rows.append(np.column_stack([times, looks[:, POSITION] + self.moved, widths])[kept])
            if not (self.mesh.is_ring or self.fate):
                self._follow(round((looks[-1, POSITION] - self.first[POSITION]) / self.mesh.spacing))

    def _follow(self, cells: int) -> None:
        """Only where nothing varies with x."""
        if abs(cells) > self.cells / 32 and not self.run.discretisation.problem.varies_with_x:
            sources = np.clip(np.arange(self.cells) + cells, 0, self.cells - 1)
            for values in (self.run.trials.fields, self.run.machine.history.values):
                values[:] = values[..., sources]
            self.moved += cells * self.mesh.spacing

    def track(self) -> Track:
        self.rows = [np.vstack(self.rows)]
        times, centres, widths = self.rows[0].T
        centres = np.unwrap(centres, period=self.mesh.length) if self.mesh.is_ring else centres
        even = self.interval / _ROWS * np.arange(round(times[-1] / self.interval * _ROWS) + 1)
        centres, widths = (np.interp(even, times, each) for each in (centres - centres[0], widths))
        return Track(
            self.interval / _ROWS, centres, widths, self.mesh.spacing, self.memory, 0.0, self.mesh.spacing / 10
        )

    def totals(self) -> Floats:
        means, system = self.run.trials.fields[0].mean(axis=1), self.known.system
        weights = [
            [self.known.number(total.diff(each)) for each in system.fields] for total in conserved_totals(system)
        ]
        return np.reshape(weights, (-1, len(means))) @ means

    def snapshot(self) -> Snapshot:
        fields, problem = self.run.trials.fields[0], self.run.discretisation.problem
        tracked = evaluated(self.run.machine, self.run.stages.probe, fields, self.time)[0]
        threshold = 0.0 if problem.tracked.has_level else (tracked.max() + tracked.min()) / 2
        first = next((k for k, each in enumerate(self.known.system.fields) if problem.tracked.formula.has(each)), 0)
        others = {name: row for k, (name, row) in enumerate(zip(problem.names, fields, strict=True)) if k != first}
        level = float(np.mean(fields[first] - tracked) + threshold)
        return Snapshot(self.mesh.points + self.moved, {"u": fields[first], **others}, level)

    def step_edges(self) -> Floats:
        section = self.run.discretisation.problem.program.sections[-1]
        rows = evaluated(self.run.machine, section, self.run.trials.fields[0], self.time)
        return self.mesh.crossings(rows[0]) + self.moved if len(rows) else np.zeros(0)
