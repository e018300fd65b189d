"""Kick a bump or a wave, follow it in time, and say what became of it."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.simulate.time_loop import Observer, Stepper, integrate
from astrosym.simulate.track import Run, Track

SCHEMES = ("edge", "paper")


class RunSettings(NamedTuple):
    time: float
    kick: float
    scheme: str = "edge"
    # The cells and the steps are this many times finer than by default.
    refinement: float = 1.0
    # If this is not 0, observers see at least about that many moments, and the run does not stop early.
    looks: int = 0
    # The speed that a bump will reach, if its cells are to suit that.
    speed: float | None = None
    # Cells times steps.
    budget: float = limits.CELL_STEPS


class Snapshot(NamedTuple):
    positions: Floats
    # With the activity first, as "u".
    fields: dict[str, Floats]
    # The level of the activity at which its edges are drawn.
    threshold: float


class SolutionProfile(NamedTuple):
    """A bump or a wave, for a run of the equations as they were typed. Positions count from its centre."""

    centre: float
    # Each field by its name, in the cells of that size about those points.
    fields: Callable[[Floats, float], dict[str, Floats]]
    # The stretch that holds it, and a cell size that shows it.
    window: tuple[float, float]
    spacing: float
    # A formula in which it stands out: above 0 if it `has_level`, and else above half its height.
    activity: Any
    has_level: bool
    speed: float = 0.0


def kicked(field: Floats, x: Floats, end: float, kick: float) -> Floats:
    """Plus kick × peak × sin x on the ring, and on the line plus its own slope at that height."""
    if math.isfinite(end):
        return field + kick * min(abs(field.max()) or np.inf, np.ptp(field)) * np.sin(np.pi * x / end)
    slope = np.gradient(field)
    return field - kick * np.ptp(field) * slope / (np.abs(slope).max() or 1.0)


class BlowUp(ArithmeticError):
    """The fields are no longer finite. A shorter time step may help."""


class TrackingStepper(Stepper, Protocol):
    """It records the centre and the half-width of what it follows."""

    # The time between two looks at the run, and whether the scheme is accurate enough to stop early.
    interval: float
    may_stop_early: bool
    # "collapses", "splits", "fills" or empty; and whether that is final.
    fate: str
    has_ended: bool
    cells: int
    dt: float

    def track(self) -> Track: ...

    def totals(self) -> Floats:
        """The mean of each conserved total, up to a constant."""

    def snapshot(self) -> Snapshot: ...

    def step_edges(self) -> Floats:
        """Those of the first step, if the model has one."""


class Start(Protocol):
    """A bump or a wave with its equations, ready to be laid on cells."""

    # The refinement of the run that is reported, and that of the run which gives its error.
    refinements: tuple[float, float]

    @property
    def is_wave(self) -> bool: ...

    @property
    def half_length(self) -> float:
        """Of the domain."""

    def stepper(self, settings: RunSettings, caution: int) -> TrackingStepper:
        """Kicked, and with a time step that is `caution` times shorter than usual."""

    def profile(self) -> SolutionProfile: ...

    def needs_cells_for_speed(self, run: Run) -> bool:
        """Whether the speed of this run is to be refined, on cells that are made for it."""


def follow(start: Start, settings: RunSettings, observers: Sequence[Observer[TrackingStepper]] = ()) -> Run:
    """A run that has clearly settled stops early, and its drift is extrapolated. One that blows up starts again."""
    for caution in (1, 4, 16):
        try:
            with np.errstate(all="ignore"):
                return _run(start.stepper(settings, caution), settings, observers)
        except BlowUp:
            continue
    raise InputError("the simulation blew up, even at a sixteenth of the time step; the fields may grow without bound")


def _run(stepper: TrackingStepper, settings: RunSettings, observers: Sequence[Observer[TrackingStepper]]) -> Run:
    def outcome_so_far(stepper: TrackingStepper) -> str | None:
        if stepper.fate:
            return stepper.fate if stepper.has_ended else None
        return stepper.track().settled() if stepper.may_stop_early and not settings.looks else None

    totals = stepper.totals()
    outcome = integrate(stepper, settings.time, stepper.interval, [outcome_so_far, *observers])
    track = stepper.track()
    velocity, drift = math.nan if stepper.fate else track.velocity(), float(track.centres[-1])
    if not stepper.fate and settings.time - track.duration > track.interval / 2:
        velocity = velocity if outcome == "drifts" else 0.0
        drift += velocity * (settings.time - track.duration)
    change = float(np.abs(stepper.totals() - totals).max()) if len(totals) else None
    outcome = outcome or stepper.fate or track.outcome()
    edges = stepper.step_edges() + drift - track.centres[-1]
    return Run(velocity, drift, outcome, track.duration, stepper.cells, stepper.dt, change, track, edges)
