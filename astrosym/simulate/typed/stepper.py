"""A group of trials of any model in the time loop, at one resolution."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.arrays import Floats, Mask
from astrosym.simulate.typed.forcing import GROUP, NoiseModes, Paths, modes_of
from astrosym.simulate.typed.history import empty_history, require_room, slots_for
from astrosym.simulate.typed.instructions import interpreter_of
from astrosym.simulate.typed.layout import MeshProgram, evaluated
from astrosym.simulate.typed.looks import COLUMNS
from astrosym.simulate.typed.mesh import EvenMesh
from astrosym.simulate.typed.problem import EarlierFields, Problem
from astrosym.simulate.typed.scheme import Stages, Trials, advance

# The largest relative correction of a step, before any halving.
_GUARD = 0.05
# A field has blown up once it is this many times its first size, or 1.
_BOUND = 1e12
# The work and the random numbers in one call of the compiled loop, which keep Ctrl-C quick and memory small.
_BLOCK_WORK, _BLOCK_VALUES = 3e8, 1 << 20
_MOST_LOOKS = 40_000
# For each cell: what a step costs beside its formulas, for each field, each pool and each noise.
_FIELD_COST, _POOL_COST, _NOISE_COST = 8, 30, 4
# Each mode of a noise adds 1, up to this.
_FOURIER_NOISE_COST = 100


@dataclass
class Discretisation:
    """A problem on a mesh, with its time steps. It is plain data, which a worker can be sent."""

    problem: Problem
    layout: MeshProgram
    modes: list[NoiseModes]
    # The ends of the undivided steps, and how often each is halved.
    times: Floats
    halvings: int

    @classmethod
    def of(cls, problem: Problem, mesh: EvenMesh, times: Floats, halvings: int) -> "Discretisation":
        limits.at_most(mesh.cells, limits.RUN_CELLS, "cells in the run")
        limits.at_most(len(times) << halvings, limits.RUN_STEPS, "time steps")
        layout = MeshProgram(problem.program, problem.known, mesh, times[0])
        own = cls(problem, layout, modes_of(problem.known, mesh), times, halvings)
        require_room(own.past_values)
        return own

    def fine_times(self, first: int = 0, last: int | None = None) -> Floats:
        """The ends of the steps, between those two of the undivided ones."""
        ends, parts = self.times[first : None if last is None else last + 1], 1 << self.halvings
        return np.interp(np.arange((len(ends) - 1) * parts + 1) / parts, np.arange(len(ends)), ends)

    @cached_property
    def past_values(self) -> int:
        """Of the trials that run together, if they start with a constant past."""
        if not (signals := self.problem.program.signals):
            return 0
        trials = GROUP if self.problem.known.system.noises else 1
        return slots_for(self.fine_times(), self.layout.depth) * signals * self.mesh.cells * trials

    @property
    def mesh(self) -> EvenMesh:
        return self.layout.mesh

    @property
    def step_cost(self) -> float:
        held, _, rates, *_ = self.problem.program.sections
        problem, noises = (
            self.problem,
            sum(_NOISE_COST + min(len(each.places), _FOURIER_NOISE_COST) for each in self.modes),
        )
        own = _FIELD_COST * len(problem.names) + _POOL_COST * len(problem.pools) + noises
        kernels = 3000 * self.layout.kernels_change
        return self.layout.cost(held) + 2 * self.layout.cost(rates) + (own + kernels) * self.mesh.cells

    def stages(self) -> Stages:
        mesh, problem = self.mesh, self.problem
        x, angles = mesh.points, 2 * np.pi * mesh.points / mesh.length
        held, diffusions, rates, probe, _ = problem.program.sections
        return Stages(
            held, diffusions, rates, probe, problem.pools, problem.diffusions_change, len(problem.known.system.noises),
            problem.tracked.has_level, mesh.length if mesh.is_ring else 0.0,
            np.array([x, np.ones(mesh.cells), np.cos(angles), np.sin(angles), x]),
            np.zeros((len(problem.pools), 5, mesh.cells)), np.zeros((2 * len(problem.names), mesh.cells)),
        )  # fmt: skip


class TypedStepper:
    """It records a look after each undivided step, and without noise after the halved ones too."""

    def __init__(
        self, discretisation: Discretisation, fields: Floats, key: tuple[int, ...], past: EarlierFields | None = None,
        kept: int = 0,
    ) -> None:  # fmt: skip
        """`fields` has the axes (trial, field, cell), and `key` picks the noise.

        With delays, it keeps up to so many frames of the last stretch that they reach back over.
        """
        self.discretisation, self.layout, self.base = discretisation, discretisation.layout, discretisation.times
        self.machine, self.stages, self.cost = self.layout.machine(), discretisation.stages(), discretisation.step_cost
        discretisation.problem.require_forward_diffusion(
            evaluated(self.machine, self.stages.diffusions, fields[0], self.base[0])
        )
        count, halvings = len(fields), discretisation.halvings
        sizes = np.repeat((np.abs(fields - fields[..., :1]) + 0.1 * np.abs(fields)).mean(axis=2)[:, None], 2, axis=1)
        self.trials = Trials(np.array(fields, order="C"), sizes, np.ones(count, np.int64), np.full((count, 2), np.nan))
        self.bound, self.guard = _BOUND * max(1.0, sizes.max()), _GUARD / 3**halvings
        self.paths = Paths(discretisation.modes, discretisation.mesh, key, halvings)
        dense = max(0, min(halvings, int(math.log2(_MOST_LOOKS / len(self.base)))))
        self.stride = 1 << halvings - (0 if self.stages.noises else dense)
        self.index, self.work, self.wanted, self.recent = 0, 0.0, np.zeros(0), dict[float, Floats]()
        if discretisation.problem.program.signals:
            self._remember(past, count)
            self._plan_recent(past, count, kept)
        self.look_times, self.look_blocks = list[Floats](), list[Floats]()
        self._run(self.base[:1], np.ones(1, bool), np.zeros((self.stages.noises, 0, count, fields.shape[2])))

    def _remember(self, past: EarlierFields | None, count: int) -> None:
        """The delayed signals are worked out again from the earlier fields, which a cubic spline gives at each step."""
        from scipy.interpolate import CubicSpline

        own, times = self.discretisation, self.discretisation.fine_times()
        span = 0.0 if past is None else min(times[0] - past.times[0], self.layout.depth * own.problem.program.signals)
        steps = math.ceil(span / (times[1] - times[0]) - 1e-9)
        require_room(own.past_values + steps * own.mesh.cells * count)
        earlier = np.linspace(times[0] - span, times[0], steps + 1)[:-1]
        slots = slots_for(np.append(earlier, times), self.layout.depth)
        self.machine = self.machine._replace(
            history=empty_history(own.problem.program.signals, own.mesh.cells, count, slots)
        )
        if past is None or not steps:
            return
        for trial in range(count):
            self.machine.history.trial[0] = trial
            course = CubicSpline(past.times, past.fields[trial % len(past.fields)])
            for time in earlier:
                evaluated(self.machine, self.stages.rates, course(time), time)
                self.machine.history.counts[trial] += 1

    def _plan_recent(self, past: EarlierFields | None, count: int, kept: int) -> None:
        """A run that is shorter than its delays hands on some of the past that it started with."""
        own = self.discretisation.fine_times()
        earlier = np.zeros(0) if past is None else past.times[:-1]
        times = np.append(earlier, own)
        first = max(0, int(np.searchsorted(times, times[-1] - self.layout.depth)) - 1)
        chosen = np.unique(np.linspace(first, len(times) - 1, kept).round().astype(int))
        self.wanted = times[chosen]
        if past is not None:
            trials = np.arange(count) % len(past.fields)
            self.recent = {float(times[k]): past.fields[trials, k] for k in chosen[chosen < len(earlier)]}

    @property
    def time(self) -> float:
        """Since the start."""
        return float(self.base[self.index] - self.base[0])

    @property
    def has_blown_up(self) -> bool:
        return bool(np.isfinite(self.trials.blow_ups[:, 0]).all())

    def advance(self, until: float) -> None:
        last = int(np.abs(self.base - self.base[0] - until).argmin())
        count, cells, halvings = len(self.trials.fields), self.layout.mesh.cells, self.discretisation.halvings
        size = min(_BLOCK_WORK / (self.cost * count), _BLOCK_VALUES / (cells * GROUP) if self.stages.noises else np.inf)
        while self.index < last and not self.has_blown_up:
            ends = self.base[self.index : min(last, self.index + max(1, int(size) >> halvings)) + 1]
            times = self.discretisation.fine_times(self.index, self.index + len(ends) - 1)
            looks_after = (np.arange(len(times)) % self.stride == 0) & (times > times[0])
            forces = self.paths.forces(np.diff(ends), count, self.stages.noises)
            is_wanted = np.isin(times, self.wanted)
            stops = np.union1d(np.flatnonzero(is_wanted | self.layout.kernels_change), [0, len(times) - 1]).tolist()
            for first, end in pairwise([0, *stops]):
                if end > first:
                    self.machine = self.layout.at_time(self.machine, times[first : first + 2].mean())
                    own = np.append(False, looks_after[first + 1 : end + 1])
                    self._run(times[first : end + 1], own, np.ascontiguousarray(forces[:, first:end]))
                if is_wanted[end]:
                    self.recent[times[end]] = self.trials.fields.copy()
            self.index += len(ends) - 1

    def _run(self, times: Floats, looks_after: Mask, forces: Floats) -> None:
        count = len(self.trials.fields)
        looks = np.full((count, np.count_nonzero(looks_after), len(COLUMNS)), np.nan)
        most = int((limits.RUN_WORK - self.work) / self.cost)
        state = interpreter_of(self.machine), self.machine, self.stages, self.trials
        tried = advance(*state, np.array(times), looks_after, forces, self.guard, self.bound, most, looks)
        if tried > most:
            raise InputError(
                f"the run passed its limit of work near t = {times[0]:.6g}: the equations are too stiff there for "
                f"{self.layout.mesh.cells} cells, or the run is too long"
            )
        self.work += tried * self.cost
        self.look_times.append(times[looks_after])
        self.look_blocks.append(looks)
