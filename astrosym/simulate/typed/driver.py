"""A run of any model: without its noise first, which settles the window and shows what a trial should look like."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.at_values import AtValues
from astrosym.notation.printing import as_text
from astrosym.simulate.time_loop import Observer
from astrosym.simulate.typed.changes import DEFAULT_TOLERANCE, Comparer, RunChange
from astrosym.simulate.typed.fates import KEPT, Expectation, expectation_of
from astrosym.simulate.typed.forcing import GROUP, stream_key
from astrosym.simulate.typed.layout import on_mesh
from astrosym.simulate.typed.mesh import EvenMesh
from astrosym.simulate.typed.problem import (
    EarlierFields,
    InitialState,
    Problem,
    tracked_by_default,
    with_operators,
    without_noise,
)
from astrosym.simulate.typed.record import Record, frame_count, recent_count, record
from astrosym.simulate.typed.refinement import (
    Fineness,
    Refined,
    WindowGuard,
    WindowTooSmall,
    doubled,
    first_steps,
    refine,
)
from astrosym.simulate.typed.stepper import Discretisation, TypedStepper
from astrosym.simulate.typed.survey import survey
from astrosym.simulate.typed.trials import Group

# The intervals between frames, without noise and with it. Fewer are compared, and fewer still in a pilot.
FRAMES, NOISY_FRAMES, _COMPARED_FRAMES, _PILOT_FRAMES = 200, 100, 20, 10
# At the default tolerance, the work of the finest run: of one trial, and of each trial in an ensemble.
_BUDGET, _TRIAL_BUDGET = 1e10, 6e8
# A noisy path is less smooth, and is held to this many times the tolerance.
_NOISY = 5
# How often the window may double without putting off the time at which the activity reaches its rim.
_FRUITLESS = 5


@dataclass
class Driver:
    known: AtValues
    start: InitialState
    duration: float
    tolerance: float = DEFAULT_TOLERANCE
    seed: int = 0
    # Is called with the share that the pass under way has done.
    progress: Callable[[float], None] | None = None
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        start, system = self.start, self.known.system
        self.frames = NOISY_FRAMES if system.noises else FRAMES
        self.problem = Problem(self.known, start.tracked or tracked_by_default(system))
        self.frame_times = start.time + self.duration * np.arange(self.frames + 1) / self.frames
        self.survey = survey(self.problem.known, start.formulas, self.frame_times, start.window, start.spacing)
        # The first mesh. On the line it grows.
        self.mesh = self.survey.mesh
        self.times = first_steps(self.problem, self.mesh, start.on(self.mesh)[0], self.survey.marks)
        # So that a past that is too long is refused before anything is run.
        if self.problem.program.signals:
            self.discretised(self.problem, Fineness(1, 1))
        self.are_rough = self.problem.fields_that_may_jump(start)
        self.budget = _BUDGET * max(1.0, DEFAULT_TOLERANCE / self.tolerance) ** 2

    def discretised(
        self, problem: Problem, level: Fineness, offset: float = 0.0, mesh: EvenMesh | None = None
    ) -> Discretisation:
        mesh = mesh or self.mesh
        mesh = mesh._replace(cells=mesh.cells << level.space, offset=offset * problem.tracked.has_level)
        return Discretisation.of(problem, mesh, self.times, level.time)

    def _record(self, own: Discretisation, trials: int, frames: int, guard: WindowGuard | None = None) -> Record:
        def report(stepper: TypedStepper) -> None:
            if self.progress:
                self.progress(stepper.time / self.duration)

        fields = self.start.on(own.mesh)
        fields = fields[np.arange(trials) % len(fields)]
        key, intervals = stream_key(self.seed, self.start.time, 0), frame_count(frames, fields.size)
        observers: list[Observer[TypedStepper]] = [report, guard] if guard else [report]
        kept = recent_count(fields.size) * (frames == self.frames)
        return record(
            own, fields, key, intervals, observers, None, self.start.anchors, self._past(own, 0, trials), kept
        )

    def _past(self, own: Discretisation, first: int, count: int) -> EarlierFields | None:
        """Of the trials from `first` on. A signal may itself hold delayed ones."""
        if not (self.start.past and (signals := own.problem.program.signals)):
            return None
        times, fields = self.start.past(own.mesh, signals * own.layout.depth)
        return EarlierFields(times, fields[(first + np.arange(count)) % len(fields)] if len(fields) > 1 else fields)

    @cached_property
    def noiseless(self) -> Refined:
        """On the line it starts again on a window twice as long, whenever the activity reaches the rim."""
        has_noise = bool(self.known.system.noises)
        problem = Problem(without_noise(self.known), self.problem.tracked) if has_noise else self.problem
        comparer = Comparer(self.survey.length, self.are_rough, self.tolerance * (_NOISY if has_noise else 1))
        is_guarded, latest, fruitless, fallback = not self.mesh.is_ring, -1.0, 0, self.mesh

        def run_at(level: Fineness, offset: float, is_finest: bool) -> Record:
            own = self.discretised(problem, level, offset)
            guard = WindowGuard(own.mesh, self.survey.is_endless, self.tolerance) if is_guarded and is_finest else None
            return self._record(own, 1, self.frames if is_finest else _COMPARED_FRAMES, guard)

        while True:
            try:
                found = refine(run_at, comparer.of_one_trial, Fineness(1, 1), self.budget / (50 if has_noise else 1))
                break
            except WindowTooSmall as small:
                is_later = small.time > 1.1 * latest + 1e-9 * self.duration or latest < 0
                fruitless, fallback = (0, self.mesh) if is_later else (fruitless + 1, fallback)
                is_guarded = fruitless < (2 if self.survey.is_endless else _FRUITLESS)
                self.mesh, latest = doubled(self.mesh if is_guarded else fallback, small.side), max(latest, small.time)
        self._require_finite_integrals(found.record)
        if self.mesh.is_ring or (is_guarded and not self.survey.is_endless):
            return found
        self.notes.append(
            f"The fields vary all along the line. The run holds x from {self.mesh.low:.4g} to {self.mesh.high:.4g}, "
            "and its error is that of the middle half."
        )
        wider = self._record(
            self.discretised(problem, found.level, mesh=doubled(self.mesh, "both")), 1, _COMPARED_FRAMES
        )
        change = comparer.of_one_trial(found.record, wider)
        return found._replace(changes=(*found.changes, change), is_resolved=found.is_resolved and change.excess <= 1)

    def _require_finite_integrals(self, run: Record) -> None:
        """On the line, a kernel that does not decay needs a density that does."""
        if unbounded := run.discretisation.layout.unbounded:
            densities = [with_operators(self.known.system, total.args[1]) for total in unbounded]
            frames = np.unique(np.linspace(0, len(run.times) - 1, 6).astype(int))
            known = run.discretisation.problem.known
            values = np.abs(
                [on_mesh(densities, known, run.mesh, run.frames[0, k], float(run.times[k])) for k in frames]
            )
            for total, own in zip(unbounded, values.swapaxes(0, 1), strict=True):
                if own[:, [0, -1]].sum(axis=1).max() * run.mesh.cells > self.tolerance * own.sum(axis=1).max():
                    cause = "is infinite on the line: far away neither its kernel nor its density vanishes"
                    raise InputError(f"{as_text(total)[:120]} {cause}")

    @cached_property
    def expectation(self) -> Expectation:
        return expectation_of(self.noiseless.record, is_one_bump=self.start.centre is not None)

    def noisy(self, trials: int) -> Refined:
        """One trial, or else the pilot of an ensemble, which is its first group."""
        if not self.expectation.has_bump:
            self.notes.append(
                "Without the noise there is no bump at the end, so a trial's last moment alone is judged."
            )
        level, is_rough = self.noiseless.level, any(noise.white != 0 for noise in self.known.system.noises)
        still = [each for k, each in enumerate(self.known.system.fields) if k not in self.problem.pools]
        has_no_limit = any(n.white != 0 and n.amplitude(each) != 0 for n in self.known.system.noises for each in still)
        if has_no_limit:
            self.notes.append(
                "A noise is white in space, in a field that does not diffuse. The result belongs to these cells."
            )
        are_rough = [each or is_rough for each in self.are_rough]
        comparer = Comparer(self.survey.length, are_rough, self.tolerance * (_NOISY if trials == 1 else 1))
        budget = self.budget / 4 if trials == 1 else self.budget * GROUP * _TRIAL_BUDGET / _BUDGET

        def run_at(level: Fineness, offset: float, is_finest: bool) -> Record:
            own, frames = self.discretised(self.problem, level, offset), self.frames if is_finest else _COMPARED_FRAMES
            return self._record(own, 1, frames) if trials == 1 else self._record(own, GROUP, _PILOT_FRAMES)

        def compare(fine: Record, coarse: Record) -> RunChange:
            change = changes(fine, coarse)
            # Finer cells would only make such a field rougher.
            return change._replace(excess=0.0) if has_no_limit and fine.mesh != coarse.mesh else change

        def changes(fine: Record, coarse: Record) -> RunChange:
            if trials == 1:
                return comparer.of_one_trial(fine, coarse)
            are_kept = (self.expectation.fates(fine) == KEPT) & (self.expectation.fates(coarse) == KEPT)
            return comparer.of_an_ensemble(fine, coarse, are_kept & self.expectation.has_bump)

        for _ in range(0 if self.mesh.is_ring else _FRUITLESS):
            if not self.expectation.needs_room(run_at(level, 0.0, False)):
                break
            self.mesh = doubled(self.mesh, "both")
        return refine(run_at, compare, level, budget)

    def first_trial(self, own: Discretisation) -> Record:
        return self._record(own, 1, self.frames)

    def group(self, own: Discretisation, fields: Floats, first: int, count: int) -> Group:
        """The trials from `first` on. `fields` is the start on that mesh."""
        fields = fields[(first + np.arange(count)) % len(fields)] if len(fields) > 1 else fields
        key = stream_key(self.seed, self.start.time, first // GROUP)
        anchors = tuple(self.start.anchors[(first + k) % len(self.start.anchors)] for k in range(count))
        return Group(
            own, fields, count, key, self.expectation, self.frame_times, anchors, past=self._past(own, first, count)
        )


def longest_delay(known: AtValues, start: InitialState) -> float:
    """That a run from this start looks back over."""
    driver = Driver(known, start, 1.0)
    return driver.discretised(driver.problem, Fineness(0, 0)).layout.depth
