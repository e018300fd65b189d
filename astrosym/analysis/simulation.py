"""`simulate`: kick the widest bump or a wave, follow it, and estimate the error from a run at another resolution."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from astrosym.analysis.backend import Backend, Source
from astrosym.errors import InputError, located, require_choice
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings
from astrosym.notation.numbers import number
from astrosym.results import Origin, Result
from astrosym.runtime.arrays import Floats
from astrosym.simulate.oscillation import Cycle, cycle_of
from astrosym.simulate.run import SCHEMES, RunSettings, Snapshot, Start, TrackingStepper, follow
from astrosym.simulate.time_loop import Observer
from astrosym.simulate.track import SETTLED, Run

DEFAULT_KICK, _LARGEST_KICK = 0.05, 100
# This many times the change under refinement covers convergence as slow as the order 0.6.
_SAFETY = 3
# On the line, the cells of what travels are halved until its speed changes by less than this share.
_STEADY = 1.5e-3
# Cells times steps, beyond which a finer run is given up.
_REFINING_BUDGET = 8e9
# The most positions in a frame.
_POINTS = 1000
PLOTTED_FRAMES = 400


@dataclass(frozen=True)
class Frames:
    """Snapshots of a run. Each of `fields`, with the activity as "u", has the axes (time, position)."""

    times: Floats
    positions: Floats
    fields: dict[str, Floats]
    threshold: float


@dataclass(frozen=True)
class Simulation(Result):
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
    # Of the first step at the end, rising, and how far those and the drift may be off.
    edges: tuple[float, ...] = ()
    error: float | None = None
    # If it oscillates: half the range of "position" and of "half_width", if they swing, and the first of those.
    period: float | None = None
    amplitude: float | None = None
    amplitudes: dict[str, float] = field(default_factory=dict)


def read_protocol(time: object, kick: object) -> tuple[float, float]:
    with located("time"):
        if not (duration := float(number(time))) >= 1e-6:
            raise InputError("it must be positive, and at least 1e-6")
    with located("kick"):
        if abs(size := float(number(kick))) > _LARGEST_KICK:
            raise InputError(f"it is a share of the bump's height, and the limit is {_LARGEST_KICK}")
    return duration, size


def has_kicked_run(model: Source) -> bool:
    """Whether the analysis covers it, and it has no initial value, noise or t. Its usual run is then a kicked bump."""
    from astrosym.model.loading import as_typed, read_unsorted
    from astrosym.model.model import TypedModel
    from astrosym.model.model_file import read_model

    model = read_unsorted(model)
    if isinstance(model, TypedModel) or model.file:
        return as_typed(model).is_plain and not isinstance(read_model(model), TypedModel)
    return True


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
    """Kick the widest bump or a wave, and follow it in time.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name.
    parameters : mapping, optional
        Values that replace the model's defaults.
    time : float, optional
        How long to simulate.
    kick : float, optional
        A bump is shifted by a disturbance of this share of its height. A wave is scaled by 1 + kick.
    scheme : {"edge", "paper"}, optional
        The paper's scheme has a fixed resolution, and gives no errors.
    wave : int, optional
        Start from this wave of `waves`, counted from 1.
    frames : int, optional
        About how many snapshots to keep.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    Simulation
        The `outcome`, the final `velocity` and the total `drift`, with errors from a run at another resolution.

    Raises
    ------
    NoBump
        If there is no bump at these parameters.

    Examples
    --------
    >>> astrosym.simulate_bump("astrocyte", {"D": 0.7}).outcome
    'rests'
    """
    from astrosym.analysis.loading import load_backend

    require_choice(scheme, SCHEMES, "scheme")
    settings = RunSettings(*read_protocol(time, kick), scheme)
    backend = load_backend(model, parameters)
    start, camera = chosen_start(backend, wave), _Camera(settings.time / max(frames, 1))
    observers: list[Observer[TrackingStepper]] = [camera.look] if frames else []
    if progress:
        observers.append(lambda stepper: progress(stepper.time / settings.time))
    run = follow(start, settings._replace(refinement=start.refinements[0], looks=frames), observers)
    other = follow(start, settings._replace(refinement=start.refinements[1])) if scheme == "edge" else None
    if other and start.needs_cells_for_speed(run):
        run, other = _refined_for_speed(start, settings, run, other)
    # Both runs may stop at the same moment of the same transient, which their difference does not show.
    unseen = SETTLED * abs(run.velocity) * (run.time_simulated < 0.999 * settings.time)
    unseen_drift = float(np.nan_to_num(unseen * settings.time))
    drift_error = _SAFETY * abs(run.drift - other.drift) + unseen_drift if other else None
    widening = _SAFETY * abs(run.track.half_widths[-1] - other.track.half_widths[-1]) if other else 0.0
    cycle, end = _cycle(run), start.half_length
    # A plot needs frames, for which it is run again.
    again = partial(simulate_bump, backend.source, backend.values, time=time, kick=kick, scheme=scheme, wave=wave)
    return Simulation(
        velocity=run.velocity,
        drift=run.drift,
        outcome=run.outcome,
        velocity_error=_SAFETY * abs(run.velocity - other.velocity) + unseen if other else None,
        drift_error=drift_error,
        refined_outcome=other.outcome if other else None,
        conservation_error=run.conservation_error,
        time_simulated=run.time_simulated,
        cells=run.cells,
        dt=run.dt,
        frames=camera.frames() if frames else None,
        edges=tuple(np.sort((run.edges + end) % (2 * end) - end if np.isfinite(end) else run.edges).tolist()),
        error=None if drift_error is None else drift_error + float(widening),
        period=cycle.period if cycle else None,
        amplitude=cycle.amplitude if cycle else None,
        amplitudes=cycle.amplitudes if cycle else {},
    ).made_from(Origin(partial(again, frames=PLOTTED_FRAMES)))


def _cycle(run: Run) -> Cycle | None:
    track, least = run.track, 1e-3 * run.track.spacing
    series = {"position": (track.centres, least), "half_width": (track.half_widths, least)}
    return cycle_of(track.interval * np.arange(len(track.centres)), series) if run.outcome == "oscillates" else None


def chosen_start(backend: Backend, wave: int | None) -> Start:
    if wave is None:
        return backend.widest_start()
    found = backend.waves().waves
    if wave not in range(1, len(found) + 1):
        raise InputError(f"there is no wave number {wave}: `astrosym waves` finds {len(found)} at these parameters")
    return found[int(wave) - 1].start()


def _refined_for_speed(start: Start, settings: RunSettings, run: Run, fine: Run) -> tuple[Run, Run]:
    """A run on cells that are fine enough for its speed, and the coarser one that gives its error."""

    def change(first: Run, second: Run) -> float:
        ended = (np.isnan(first.velocity) or first.outcome == "rests") and first.outcome == second.outcome
        return 0.0 if ended else float(np.nan_to_num(abs(first.velocity / (second.velocity + 1e-300) - 1), nan=np.inf))

    runs = [run, fine] if start.is_wave else []
    settings = settings._replace(speed=fine.track.velocity(), budget=_REFINING_BUDGET)
    with suppress(InputError):
        while len(runs) < 2 or change(*runs[-2:]) > _STEADY:
            runs.append(follow(start, settings._replace(refinement=2 ** len(runs))))
    # The scheme for bumps is the better one for what only creeps.
    is_better = len(runs) > 1 and (start.is_wave or change(*runs[-2:]) <= max(_STEADY, change(run, fine)))
    return (runs[-1], runs[-2]) if is_better else (run, fine)


class _Camera:
    """An observer that keeps a snapshot at about every `interval`."""

    def __init__(self, interval: float) -> None:
        self.interval = interval
        self.shots: dict[float, Snapshot] = {}

    def look(self, stepper: TrackingStepper) -> None:
        if stepper.time == 0:
            # A run that blew up starts again.
            self.shots.clear()
        elif stepper.time < next(reversed(self.shots)) + self.interval / 2:
            return
        positions, fields, threshold = stepper.snapshot()
        every = slice(None, None, 1 + len(positions) // _POINTS)
        thinned = {name: values[every].copy() for name, values in fields.items()}
        self.shots[stepper.time] = Snapshot(positions[every].copy(), thinned, threshold)

    def frames(self) -> Frames:
        """On the line the cells may move with the solution. The frames then cover all that it passed."""
        shots = list(self.shots.values())
        x, threshold = shots[0].positions, shots[0].threshold
        if not all(np.array_equal(x, shot.positions) for shot in shots):
            x = np.linspace(min(s.positions[0] for s in shots), max(s.positions[-1] for s in shots), _POINTS)
        fields = {
            name: np.array([np.interp(x, s.positions, s.fields[name]) for s in shots]) for name in shots[0].fields
        }
        return Frames(np.array(list(self.shots)), x, fields, threshold)
