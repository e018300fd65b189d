"""The edge conditions, and their roots by Newton's method."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..rests import solved
from .fields import linearised, solved_fields
from .frame import MovingFrame, batches, frame_of, panel_counts
from .medium import WaveMedium
from .panels import Level
from .shapes import LEAST_SPEED, PULSE, WaveShape
from .synapses import synapses_of

SCAN, WORK = Level(4, 1.6), Level(8, 1.2)
# The finer meshes that a root must survive.
LADDER = (Level(12, 1.0), Level(14, 0.7, 0.1), Level(16, 0.5, 1e-3))
PROBE = 1e-5
_ATTEMPTS, _LONGEST_MOVE = 24, 0.7
# A step that is this short, and no longer shrinks, is rounding noise.
_NOISE = 1e-5
# A Jacobian serves on while the steps are this short.
_NEAR = 1e-3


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
        return cls(frame, solved_fields(frame, guess))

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


def roots_near(medium: WaveMedium, shape: WaveShape, points: Floats, level: Level, tolerance: float) -> Floats:
    """NaN where Newton's method finds none. It runs again where a root needs more panels than its start did."""
    result, open_ = points.copy(), np.flatnonzero(np.isfinite(points).all(axis=1))
    for _ in range(2):
        used, here = np.zeros(len(open_)), medium.take(open_)
        for members in batches(here, shape, result[open_], level, 1 + shape.unknowns):
            starts, part = result[open_[members]], here.take(members)
            counts = panel_counts(part, shape, starts, level).max(axis=0)
            result[open_[members]] = roots = _newton(part, shape, starts, level, counts, tolerance)
            used[members] = (panel_counts(part, shape, roots, level) / (counts + 1)).max(axis=1)
        open_ = open_[used > 1.2]
    return result


def _newton(
    medium: WaveMedium, shape: WaveShape, points: Floats, level: Level, counts: Indices, tolerance: float
) -> Floats:
    roots, open_, count = np.full(points.shape, np.nan), np.arange(len(points)), shape.unknowns
    guess, last = None, np.full(len(points), np.inf)
    jacobian, setbacks = np.empty((len(points), count, count)), np.zeros(len(points))
    stale = np.ones(len(points), bool)
    for _ in range(_ATTEMPTS):
        trial = TrialWave.at(medium, shape, points, level, counts, guess)
        values = trial.conditions()
        if (some := np.flatnonzero(stale & np.isfinite(values).all(axis=1))).size:
            copies = np.repeat(some, count)
            probes = points[copies] + PROBE * np.tile(np.eye(count), (len(some), 1))
            moved = TrialWave.at(medium.take(copies), shape, probes, level, counts, trial.fields[copies]).conditions()
            jacobian[some] = (moved - values[copies]).reshape(-1, count, count).swapaxes(1, 2) / PROBE
        step = solved(jacobian, values)
        size = np.abs(step).max(axis=1)
        moved = points - step / np.maximum(1, size / _LONGEST_MOVE)[:, None]
        is_cut = moved[:, 0] < points[:, 0] / 10
        moved[is_cut, 0] = points[is_cut, 0] / 10
        # A fresh Jacobian leaves about the square of a step, and its own error of PROBE.
        left = size * np.where(stale, 30 * (size + PROBE), size / last)
        done = ~is_cut & ((np.fmin(left, size) <= tolerance) | ((size <= _NOISE) & (size > last / 2) & stale))
        roots[open_[done]] = moved[done]
        setbacks += size > last
        keep = (
            ~done & np.isfinite(size) & (moved[:, 0] > LEAST_SPEED) & (setbacks < 6) & (np.abs(moved).max(axis=1) < 60)
        )
        if not keep.any():
            break
        stale = ((size > _NEAR) | (size > last / 10))[keep]
        points, open_, last, guess = moved[keep], open_[keep], size[keep], trial.fields[keep]
        medium, jacobian, setbacks = medium.take(keep), jacobian[keep], setbacks[keep]
    return roots
