"""Kick a bump or a wave, and follow it."""

import math
from collections.abc import Callable

import numpy as np

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.bump_state import BumpState
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.wave_state import WaveState
from astrosym.simulate.cell_field import CellField
from astrosym.simulate.cell_resolution import cell_resolution, moving_resolution
from astrosym.simulate.discrete_field import DiscreteField
from astrosym.simulate.grid import BLOWS_UP, COLLAPSES, FILLS, SPLITS
from astrosym.simulate.resolution import PAPER_CELLS, PAPER_STEP, choose_resolution, even_faces
from astrosym.simulate.rings import has_embedding
from astrosym.simulate.starts import Solution, followed_in
from astrosym.simulate.track import Run, Track

_ENDS = {COLLAPSES: "collapses", FILLS: "fills", SPLITS: "splits"}
_MOST_ROWS = 20_000
# The work between two looks at the run, which keeps Ctrl-C quick.
_CHUNK_WORK = 1e7
# A wave that settles may be asked for this many times the work that it may do.
_FAR_BEYOND = 1000

# Called with the field and its time, at the start and after each stretch of the run.
Observer = Callable[[DiscreteField | CellField, float], None]


def follow(
    dynamics: LocalDynamics,
    start: Solution,
    time: float,
    kick: float,
    scheme: str = "edge",
    refinement: float = 1.0,
    observer: Observer | None = None,
    looks: int = 0,
    speed: float | None = None,
    budget: float = limits.CELL_STEPS,
) -> Run:
    """With `looks`, the observer sees at least about that many moments, and the run does not stop early.

    A wave, or a bump with the `speed` that it will reach, gets cells for that speed. Only the work done then counts.
    """
    speed = start.speed if isinstance(start, WaveState) else speed
    with np.errstate(all="ignore"):
        for caution in (1, 4, 16):
            if run := _attempt(
                dynamics, start, time, kick, scheme, refinement, caution, observer, looks, speed, budget
            ):
                return run
    raise InputError("the simulation blew up, even at a sixteenth of the time step; the fields may grow without bound")


def _attempt(
    dynamics: LocalDynamics, start: Solution, time: float, kick: float, scheme: str, refinement: float, caution: int,
    observer: Observer | None, looks: int, speed: float | None, budget: float,
) -> Run | None:  # fmt: skip
    is_compiled = has_embedding(dynamics.equations) and speed is None
    if isinstance(start, BumpState) and speed is None:
        resolution = (choose_resolution if is_compiled else cell_resolution)(dynamics, start, refinement)
    else:
        resolution = moving_resolution(dynamics, start, speed or 0.0, refinement)
    spacing, dt = resolution.spacing, resolution.dt / caution
    if scheme == "paper":
        spacing, dt = resolution.length / PAPER_CELLS / refinement, min(dt, PAPER_STEP / refinement)
    faces = even_faces(resolution.length, spacing)
    work = resolution.work(faces)
    limits.at_most(work * time / dt, budget if speed is None or looks else _FAR_BEYOND * budget, "cells times steps")
    rows = max(looks, min(_MOST_ROWS, max(32, round(time))), math.ceil(work * time / dt / _CHUNK_WORK))
    stride = max(1, math.ceil(time / rows / dt - 1e-9))
    settings = faces, time / rows / stride, kick, scheme
    discrete = (
        DiscreteField(dynamics, start, resolution, *settings)
        if is_compiled and isinstance(start, BumpState)
        else CellField(dynamics, start, *settings)
    )
    chunk = max(1, min(rows // looks if looks else 60, int(_CHUNK_WORK / (work * stride))))
    conserves = dynamics.equations.surplus is not None
    surplus = discrete.surplus() if conserves else 0.0
    first = followed_in(start, dynamics.lengths.max())
    centres, half_widths = np.zeros(rows + 1), np.full(rows + 1, first.half_width)
    done, outcome, most_uneven = 0, None, 1e-12
    if observer:
        observer(discrete, 0.0)
    while done < rows and outcome is None:
        limits.at_most(work * stride * done, budget, "cells times steps")
        left, right = discrete.advance(min(chunk, rows - done), stride).T - first.centre
        filled = slice(done + 1, done + 1 + len(left))
        centres[filled], half_widths[filled] = (left + right) / 2, (right - left) / 2
        done += len(left)
        if discrete.fate == BLOWS_UP or not math.isfinite(discrete.checksum()):
            return None
        uneven = float(np.ptp(discrete.pool))
        most_uneven = max(most_uneven, uneven)
        record = centres[: done + 1], half_widths[: done + 1]
        track = Track(time / rows, *record, faces[1] - faces[0], resolution.memory, uneven / most_uneven)
        outcome = _ENDS.get(discrete.fate) or (None if looks or scheme == "paper" else track.settled())
        if observer:
            observer(discrete, track.duration)
    outcome = outcome or track.outcome()
    velocity = math.nan if discrete.fate else track.velocity()
    drift = centres[done]
    if done < rows and not discrete.fate:
        velocity = velocity if outcome == "drifts" else 0.0
        drift += velocity * (time - track.duration)
    error = abs(discrete.surplus() - surplus) if conserves else None
    return Run(velocity, float(drift), outcome, track.duration, len(faces) - 1, discrete.dt, error, track)
