"""What a run gives: its summary, whose names are the keys of its JSON, and its time course."""

from dataclasses import dataclass, field

import numpy as np

from astrosym.model.model import TypedModel
from astrosym.model.steady_system import conserved_totals
from astrosym.simulate.typed.changes import DEFAULT_TOLERANCE
from astrosym.simulate.typed.driver import Driver
from astrosym.simulate.typed.fates import FATES, KEPT
from astrosym.simulate.typed.motion import Motion, motion_of
from astrosym.simulate.typed.record import BLOWS_UP, Record
from astrosym.simulate.typed.refinement import Refined
from astrosym.sweeps.columns import free_name
from astrosym.sweeps.ensembles import Ensemble


@dataclass(frozen=True)
class RunSummary:
    outcome: str
    # Of an ensemble, these two are of the mean position.
    velocity: float
    drift: float
    # Of the first step at the end, rising. Of an ensemble, in its first trial.
    edges: list[float]
    # How far the first field, the last edges and the last position moved when cells and steps were doubled.
    error: float
    # The same for each field, and for "edges" and "position".
    errors: dict[str, float]
    # Whether that is within the tolerance.
    resolved: bool
    conservation_error: float | None
    time_simulated: float
    cells: int
    dt: float
    notes: list[str]
    period: float | None = None
    amplitude: float | None = None
    amplitudes: dict[str, float] = field(default_factory=dict)
    # Its "time" and its "field".
    blow_up: dict[str, float | str] | None = None


@dataclass(frozen=True)
class NoiseSummary:
    # Of the position at the end, over the trials that are not lost.
    variance: float
    variance_error: float
    trials: int
    lost: int
    # How many trials met each fate.
    fates: dict[str, int]
    seed: int


@dataclass(frozen=True)
class RunResult:
    model: TypedModel
    driver: Driver
    # The one trial, or the first.
    record: Record
    ensemble: Ensemble | None
    summary: RunSummary
    noise: NoiseSummary | None
    # What the run was asked for.
    settings: dict[str, object]


def _conservation_error(driver: Driver, run: Record) -> float | None:
    """The largest change of the mean of a total that the equations and their noises conserve."""
    known, system = driver.problem.known, driver.known.system
    totals = [t for t in conserved_totals(system) if all(noise.conserves(t) for noise in system.noises)]
    if not totals:
        return None
    weights = np.array([[known.number(total.diff(each)) for each in system.fields] for total in totals])
    means = run.frames[0].mean(axis=2) @ weights.T
    return float(np.abs(means - means[0]).max())


def _noisy_motion(driver: Driver, run: Record, ensemble: Ensemble | None) -> tuple[Motion, dict[str, int]]:
    """An ensemble wanders unless most of its trials are lost."""
    fates = ensemble.fates if ensemble else {FATES[driver.expectation.fates(run)[0]]: 1}
    times = driver.frame_times
    positions = ensemble.position.mean if ensemble else driver.expectation.positions(run)[0, run.looks_at(times)]
    positions, commonest = np.broadcast_to(positions, times.shape), max(fates, key=fates.__getitem__)
    outcome = {FATES[KEPT]: "wanders", "dies": "collapses"}.get(commonest, commonest)
    if FATES[KEPT] not in fates:
        return Motion(outcome, np.nan, np.nan), fates
    origin = driver.start.centre if driver.start.centre is not None else driver.expectation.position
    velocity = (positions[-1] - positions[len(times) // 2]) / (times[-1] - times[len(times) // 2])
    return Motion(outcome, float(velocity), float(positions[-1] - origin)), fates


def summarised(
    driver: Driver, refined: Refined, run: Record, ensemble: Ensemble | None, notes: list[str]
) -> tuple[RunSummary, NoiseSummary | None]:
    names, noise = driver.problem.names, None
    errors = {name: float(sum(each.fields[name] for each in refined.changes)) for name in names}
    for name in dict.fromkeys(name for each in refined.changes for name in each.places):
        errors[free_name(name, names)] = float(sum(each.places.get(name, 0.0) for each in refined.changes))
    error = max(value for name, value in errors.items() if name not in names[1:])
    if driver.known.system.noises:
        motion, fates = _noisy_motion(driver, run, ensemble)
        variance, spread = (
            (float(each[-1]) for each in (ensemble.position.variance, ensemble.position.variance_error))
            if ensemble
            else (np.nan, np.nan)
        )
        spread, trials = (
            float(np.hypot(spread, variance * sum(each.variance for each in refined.changes))),
            sum(fates.values()),
        )
        noise = NoiseSummary(variance, spread, trials, trials - fates.get(FATES[KEPT], 0), fates, driver.seed)
    else:
        motion = motion_of(run, driver.start.centre, error, min(driver.tolerance, DEFAULT_TOLERANCE))
    blow_up = ensemble.blow_up if ensemble else (run.blow_ups[0, 0], int(run.blow_ups[0, 1])) if run.ending else None
    if not refined.is_resolved:
        notes = [
            *notes,
            "The run did not reach its tolerance within its budget of work. A smaller --tolerance raises that.",
        ]
    cycle, own = motion.cycle, run.discretisation
    summary = RunSummary(
        outcome=motion.outcome,
        velocity=motion.velocity,
        drift=motion.drift,
        edges=[] if run.ending == BLOWS_UP else run.last_edges.tolist(),
        error=error,
        errors=errors,
        resolved=refined.is_resolved,
        conservation_error=_conservation_error(driver, run) if run.mesh.is_ring else None,
        time_simulated=float(run.times[-1] - run.times[0]) if not ensemble else driver.duration,
        cells=run.mesh.cells,
        dt=float(np.diff(own.times).max() / 2**own.halvings),
        notes=[*driver.notes, *notes],
        period=cycle.period if cycle else None,
        amplitude=cycle.amplitude if cycle else None,
        amplitudes=cycle.amplitudes if cycle else {},
        blow_up={"time": float(blow_up[0]), "field": names[blow_up[1]]} if blow_up else None,
    )
    return summary, noise
