"""Kick a bump or a wave, follow it in time, and say what became of it."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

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


class Start(Protocol):
    """A bump or a wave with its equations, ready to be laid on cells."""

    # The refinement of the run that is reported, and that of the run which gives its error.
    refinements: tuple[float, float]

    @property
    def is_wave(self) -> bool: ...

    def stepper(self, settings: RunSettings, caution: int) -> TrackingStepper:
        """Kicked, and with a time step that is `caution` times shorter than usual."""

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
    return Run(velocity, drift, outcome, track.duration, stepper.cells, stepper.dt, change, track)
