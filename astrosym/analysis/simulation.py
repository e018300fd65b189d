"""`simulate`: kick the widest bump or a wave, follow it, and estimate the error from a refined run."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from astrosym.analysis.model_instance import ModelInstance, SmoothInstance, Source, any_instance
from astrosym.analysis.steps.batch import Batch
from astrosym.analysis.steps.bumps import widest_bump
from astrosym.analysis.steps.travelling.report import judged_waves, survey_of
from astrosym.errors import InputError, located, require_choice
from astrosym.model.bump_state import BumpState
from astrosym.model.catalog import DEFAULT
from astrosym.model.equations import Equations
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.settings import Settings
from astrosym.model.wave_state import WaveState
from astrosym.notation.numbers import Exact, number
from astrosym.runtime.arrays import Floats
from astrosym.simulate.cell_field import CellField
from astrosym.simulate.discrete_field import SCHEMES, DiscreteField
from astrosym.simulate.run import follow
from astrosym.simulate.starts import Solution
from astrosym.simulate.track import SETTLED, Run

Wave = TypeVar("Wave")
_LARGEST_KICK = 100
# This many times the change under refinement covers convergence as slow as the order 0.6.
_SAFETY = 3
# On the line, the cells of what travels are halved until its speed changes by less than this share.
_STEADY = 1.5e-3
# Cells times steps, beyond which a finer run is given up.
_REFINING_BUDGET = 8e9


@dataclass(frozen=True)
class Frames:
    """Snapshots of a run. Each of `fields`, with the activity as "u", has the axes (time, position)."""

    times: Floats
    positions: Floats
    fields: dict[str, Floats]
    threshold: float


@dataclass(frozen=True)
class Simulation:
    velocity: float
    drift: float
    outcome: str
    # From a run at another cell size and step. None for the paper's scheme, whose resolution is fixed.
    velocity_error: float | None
    drift_error: float | None
    refined_outcome: str | None
    conservation_error: float | None
    time_simulated: float
    cells: int
    dt: float
    frames: Frames | None = None


def starting_point(
    equations: Equations, values: Mapping[str, Exact], bumps: Batch, index: int = 0
) -> tuple[LocalDynamics, BumpState]:
    """A population that is active everywhere is reversed, and so silent."""
    state, count = bumps.state, len(equations.fields)
    rests = np.array([[rest[index] for rest in side[:count]] for side in state.rests], float)
    half_widths, gains = (np.array([each[index] for each in part]) for part in (state.half_widths, state.gains))
    everywhere = int(((half_widths > 0) & (gains == 0)) @ (1 << np.arange(len(gains))))
    start = BumpState(
        half_widths * (gains > 0), rests[equations.reversed_sides(everywhere)], float(state.centre[index]), everywhere
    )
    return LocalDynamics(equations.reversed(everywhere), values), start


def read_protocol(time: object, kick: object) -> tuple[float, float]:
    with located("time"):
        if not (duration := float(number(time))) >= 1e-6:
            raise InputError("it must be positive, and at least 1e-6")
    with located("kick"):
        if abs(size := float(number(kick))) > _LARGEST_KICK:
            raise InputError(f"it is a share of the bump's height, and the limit is {_LARGEST_KICK}")
    return duration, size


def simulate_bump(
    model: Source = DEFAULT,
    parameters: Settings | None = None,
    *,
    time: object = 500,
    kick: object = 0.05,
    scheme: str = "edge",
    wave: int | None = None,
    frames: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Simulation:
    """Add kick × U(0) sin x to the widest bump and follow it. With `frames`, keep about that many snapshots.

    `wave` starts instead from the wave of that number in `waves`, counted from 1, with its activity times 1 + kick.
    """
    require_choice(scheme, SCHEMES, "scheme")
    duration, size = read_protocol(time, kick)
    if isinstance(instance := any_instance(model, parameters), SmoothInstance):
        from astrosym.analysis.smooth.simulation import smooth_simulation

        if scheme != "edge":
            raise InputError(
                f"the scheme {scheme} is for a step; a smooth firing rate has one scheme, so leave --scheme out"
            )
        return smooth_simulation(instance, duration, size, wave, frames, progress)
    dynamics, start = _chosen_start(instance, wave)
    camera = _Camera(duration / frames if frames else 0)

    def observe(discrete: DiscreteField | CellField, now: float) -> None:
        if frames:
            camera.look(discrete, now)
        if progress:
            progress(now / duration)

    run = follow(dynamics, start, duration, size, scheme, observer=observe, looks=frames)
    other = follow(dynamics, start, duration, size, refinement=2) if scheme == "edge" else None
    travels = run.outcome == "drifts" or (run.outcome != "rests" and run.track.moves_on)
    if other and (wave is not None or (travels and np.isinf(dynamics.end))):
        run, other = _travelled(dynamics, start, duration, size, run, other)
    return simulation_of(run, other, duration, camera.frames(dynamics) if frames else None)


def simulation_of(run: Run, other: Run | None, duration: float, frames: Frames | None) -> Simulation:
    """`other` is the same at another resolution."""
    # Both runs may stop at the same moment of the same transient, which their difference does not show.
    unseen = SETTLED * abs(run.velocity) * (run.time_simulated < 0.999 * duration)
    return Simulation(
        velocity=run.velocity,
        drift=run.drift,
        outcome=run.outcome,
        velocity_error=_SAFETY * abs(run.velocity - other.velocity) + unseen if other else None,
        drift_error=_SAFETY * abs(run.drift - other.drift) + float(np.nan_to_num(unseen * duration)) if other else None,
        refined_outcome=other.outcome if other else None,
        conservation_error=run.conservation_error,
        time_simulated=run.time_simulated,
        cells=run.cells,
        dt=run.dt,
        frames=frames,
    )


def _chosen_start(instance: ModelInstance, wave: int | None) -> tuple[LocalDynamics, Solution]:
    equations = instance.model.equations_at(instance.values)
    if wave is None:
        return starting_point(equations, instance.values, widest_bump(instance))
    return LocalDynamics(equations, instance.values), chosen_wave(judged_waves(survey_of(instance)), wave)[1]


def chosen_wave(found: Sequence[Wave], wave: int) -> Wave:
    if wave not in range(1, len(found) + 1):
        raise InputError(f"there is no wave number {wave}: `astrosym waves` finds {len(found)} at these parameters")
    return found[int(wave) - 1]


def _travelled(
    dynamics: LocalDynamics, start: Solution, time: float, kick: float, run: Run, fine: Run
) -> tuple[Run, Run]:
    """A run on cells that are fine enough for its speed, and the coarser one that gives its error."""

    def change(first: Run, second: Run) -> float:
        ended = (np.isnan(first.velocity) or first.outcome == "rests") and first.outcome == second.outcome
        return 0.0 if ended else float(np.nan_to_num(abs(first.velocity / (second.velocity + 1e-300) - 1), nan=np.inf))

    is_wave = isinstance(start, WaveState)
    runs, speed = [run, fine] * is_wave, fine.track.velocity()
    with suppress(InputError):
        while len(runs) < 2 or change(*runs[-2:]) > _STEADY:
            runs.append(
                follow(dynamics, start, time, kick, "edge", 2 ** len(runs), speed=speed, budget=_REFINING_BUDGET)
            )
    # The scheme for bumps is the better one for what only creeps.
    is_better = len(runs) > 1 and (is_wave or change(*runs[-2:]) <= max(_STEADY, change(run, fine)))
    return (runs[-1], runs[-2]) if is_better else (run, fine)


class _Camera:
    _POINTS = 1000

    def __init__(self, interval: float) -> None:
        self.interval = interval
        self.shots: list[tuple[float, Floats, Floats]] = []

    def look(self, discrete: DiscreteField | CellField, now: float) -> None:
        if now == 0:
            # A run that blew up starts again.
            self.shots.clear()
        if not self.shots or now >= self.shots[-1][0] + self.interval / 2:
            every = slice(None, None, 1 + len(discrete.positions) // self._POINTS)
            places, self.threshold = discrete.positions, discrete.threshold
            if not self.shots:
                self.positions = places[every].copy()
            # On the line the cells may move with the bump. Beyond them the tissue is at rest.
            columns = [np.interp(self.positions, places, each) for each in (discrete.activity(), *discrete.fields().T)]
            self.shots.append((now, columns[0], np.reshape(columns[1:], (-1, len(self.positions))).T))

    def frames(self, dynamics: LocalDynamics) -> Frames:
        times, activity, states = map(np.array, zip(*self.shots, strict=True))
        rules = dynamics.functions.eliminated(*np.moveaxis(states, -1, 0), *dynamics.parameters)
        columns = [*np.moveaxis(states, -1, 0), *(rule + 0 * activity for rule in rules)]
        names = [field.name + "_" * (field.name == "u") for field in dynamics.equations.all_fields]
        return Frames(times, self.positions, {"u": activity, **dict(zip(names, columns, strict=True))}, self.threshold)
