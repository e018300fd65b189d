"""The edge conditions, and their roots by Newton's method."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..linear_algebra import solve_vectors
from ..newton import NewtonSettings, newton_batch
from .fields import linearised, solved_fields
from .frame import MovingFrame, batches, frame_of, panel_counts
from .medium import WaveMedium
from .panels import Level
from .shapes import LEAST_SPEED, PULSE, WaveShape
from .synapses import synapses_of

# The meshes on which roots are bracketed, carried across a map, and solved.
SCAN, ROUGH, WORK = Level(5, 2.2, last_step=6e-2), Level(6, 2.3, last_step=2e-3), Level(8, 1.2)
# The finer meshes that a root must survive.
LADDER = (Level(12, 1.0), Level(14, 0.7, 0.1), Level(16, 0.5, 1e-3))
_ATTEMPTS, _LONGEST_MOVE = 24, 0.7
# A step that is this short, and no longer shrinks, is rounding noise.
_NOISE = 1e-5
# A Jacobian serves on while the steps are this short.
_NEAR = 1e-3


class Precision(NamedTuple):
    # The mesh on which roots are continued, Newton's tolerance there, and the distance within which two are one.
    level: Level
    tolerance: float
    same_root: float
    # A root is confirmed on the first of these meshes that moves it by less than `agreement`.
    ladder: tuple[Level, ...]
    agreement: float


FULL = Precision(WORK, 1e-9, 1e-4, LADDER, 1e-8)
# One rung lower. The confirmed root is still good to about 1e-7.
FOR_MAPS = Precision(ROUGH, 1e-5, 2e-3, (Level(8, 1.5), *LADDER), 1e-4)


class TrialWave(NamedTuple):
    """The fields that some guesses at a wave imply."""

    frame: MovingFrame
    fields: Floats

    @classmethod
    def at(
        cls, medium: WaveMedium, shape: WaveShape, points: Floats, level: Level,
        counts: Indices | None = None, guess: Floats | None = None,
    ) -> "TrialWave":  # fmt: skip
        frame = frame_of(medium, shape, points, level, counts)
        return cls(frame, solved_fields(frame, level.last_step, guess))

    def densities(self) -> Floats:
        return linearised(self.frame, self.fields)[0][..., self.fields.shape[-1] :]

    def at_edges(self) -> Floats:
        """U at each edge."""
        frame = self.frame
        biases = frame.medium.biases[:, [k for k, _ in frame.shape.edges]]
        return synapses_of(frame).edge_drives(self.densities()) + biases

    def conditions(self) -> Floats:
        return combined(self.frame.shape, self.frame.speed, self.at_edges())


def combined(shape: WaveShape, speed: Floats, at_edges: Floats) -> Floats:
    """For a pulse: the mean of U at its edges, and half their difference over c, since c = 0 makes that 0."""
    result = at_edges.copy()
    for edge, (k, sign) in enumerate(shape.edges):
        if shape.parts[k] == PULSE and sign > 0 and not shape.is_front:
            right, left = at_edges[:, edge], at_edges[:, edge + 1]
            result[:, edge], result[:, edge + 1] = (right + left) / 2, (right - left) / (2 * speed)
    return result


def sampled(medium: WaveMedium, shape: WaveShape, points: Floats, level: Level) -> Floats:
    """U at each edge, for any number of members."""
    result = np.empty(points.shape)
    for members in batches(medium, shape, points, level):
        result[members] = TrialWave.at(medium.take(members), shape, points[members], level).at_edges()
    return result


def roots_near(
    medium: WaveMedium, shape: WaveShape, points: Floats, level: Level, tolerance: float, max_stalls: int = 5
) -> Floats:
    """NaN where Newton's method finds none. It runs again where a root needs more panels than its start did."""
    result, open_ = points.copy(), np.flatnonzero(np.isfinite(points).all(axis=1))
    settings = NewtonSettings(tolerance, _ATTEMPTS, max_stalls=max_stalls, noise=_NOISE)
    for _ in range(2):
        used, here = np.zeros(len(open_)), medium.take(open_)
        for members in batches(here, shape, result[open_], level, 1 + shape.unknowns):
            starts, part = result[open_[members]], here.take(members)
            counts = panel_counts(part, shape, starts, level).max(axis=0)
            result[open_[members]] = roots = _solve_on_mesh(part, shape, starts, level, counts, settings)
            used[members] = (panel_counts(part, shape, roots, level) / (counts + 1)).max(axis=1)
        open_ = open_[used > 1.2]
    return result


def _solve_on_mesh(
    medium: WaveMedium, shape: WaveShape, starts: Floats, level: Level, counts: Indices, settings: NewtonSettings
) -> Floats:
    """Newton's method with a Jacobian from differences, kept while the steps shrink fast (the chord method)."""
    # The fields at a probe then take one Newton step.
    count, probe = shape.unknowns, level.last_step / 3
    jacobians, is_stale = np.empty((len(starts), count, count)), np.ones(len(starts), bool)
    last_sizes, fields = np.full(len(starts), np.inf), dict[int, Floats]()

    def steps_at(points: Floats, members: Indices) -> tuple[Floats, Floats]:
        here = medium.take(members)
        guess = np.array([fields[member] for member in members]) if fields else None
        trial = TrialWave.at(here, shape, points, level, counts, guess)
        fields.update(zip(members, trial.fields, strict=True))
        values, is_fresh = trial.conditions(), is_stale[members]
        if (renewed := np.flatnonzero(is_fresh & np.isfinite(values).all(axis=1))).size:
            copies = np.repeat(renewed, count)
            probes = points[copies] + probe * np.tile(np.eye(count), (len(renewed), 1))
            moved = TrialWave.at(here.take(copies), shape, probes, level, counts, trial.fields[copies]).conditions()
            jacobians[members[renewed]] = (moved - values[copies]).reshape(-1, count, count).swapaxes(1, 2) / probe
        steps = -solve_vectors(jacobians[members], values)
        sizes = np.abs(steps).max(axis=1)
        # A fresh Jacobian leaves about the square of a step, and its own error, which is about the probe.
        remaining = sizes * np.where(is_fresh, 30 * (sizes + probe), sizes / last_sizes[members])
        is_stale[members], last_sizes[members] = (sizes > _NEAR) | (sizes > last_sizes[members] / 10), sizes
        steps /= np.maximum(1, sizes / _LONGEST_MOVE)[:, None]
        # The speed stays positive: one step may take away nine tenths of it.
        is_cut = steps[:, 0] < -0.9 * points[:, 0]
        steps[is_cut, 0] = -0.9 * points[is_cut, 0]
        sizes = np.where(
            is_cut, np.maximum(sizes, 2 * _NOISE), np.where(remaining <= settings.tolerance, remaining, sizes)
        )
        has_escaped = (points[:, 0] + steps[:, 0] <= LEAST_SPEED) | (np.abs(points + steps).max(axis=1) >= 60)
        return steps, np.where(has_escaped, np.nan, sizes)

    roots, converged = newton_batch(steps_at, starts, settings)
    return np.where(converged[:, None], roots, np.nan)
