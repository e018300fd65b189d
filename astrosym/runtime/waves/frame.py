"""A guess at a wave, laid out on a mesh whose joints include its edges."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Indices, Members, Real
from ..signals import signal_origins
from .medium import WaveMedium
from .panels import Level, Mesh, graded_joints, grading, panel_of
from .shapes import AHEAD, BEHIND, EVERYWHERE, PULSE, WaveShape

# On the line, the mesh runs on until a wake has decayed by this many factors of e.
_DECAYS = 34
_MOST_PANELS = 400
# The numbers that the largest arrays of one batch hold together.
_BUDGET = 6_000_000
# A further batch costs as much as this many panels.
_PANELS_IN_A_CALL = 100


@dataclass(frozen=True)
class MovingFrame:
    medium: WaveMedium
    shape: WaveShape
    speed: Floats
    centres: Floats
    half_widths: Floats
    edges: Floats
    mesh: Mesh
    # The panels in each region. While these stay the same, the conditions are smooth in the point.
    counts: Indices
    # For each edge, the panel on its right.
    beside: Indices

    def __len__(self) -> int:
        return len(self.speed)

    def take(self, members: Members) -> "MovingFrame":
        arrays = {name: getattr(self, name)[members] for name in ("speed", "centres", "half_widths", "edges", "beside")}
        return replace(self, medium=self.medium.take(members), mesh=self.mesh.take(members), **arrays)

    @cached_property
    def firing(self) -> Floats:
        """Each H, by member and panel."""
        offsets = self.mesh.middles[..., None] - self.centres[:, None]
        if self.medium.is_ring:
            period = 2 * self.medium.half_length[:, None, None]
            offsets = offsets - period * np.round(offsets / period)
        tests = {PULSE: np.abs(offsets) < self.half_widths[:, None], BEHIND: offsets < 0, AHEAD: offsets > 0}
        firing = np.empty(offsets.shape)
        for k, part in enumerate(self.shape.parts):
            firing[..., k] = tests[part][..., k] if part in tests else part == EVERYWHERE
        return firing

    @property
    def patterns(self) -> Indices:
        return self.firing.astype(int) @ (1 << np.arange(len(self.shape.parts)))

    def kernels(self, offsets: Floats) -> tuple[Floats, Real]:
        """Each kernel as the frame sees it, for sources at these offsets; and the delays."""
        medium, delays = self.medium, self.medium.formulas.delays
        if delays is None:
            return medium.kernels(offsets), 0.0
        parameters = medium.along(offsets.ndim)
        weights, times = np.empty((2, *offsets.shape, medium.coupling.shape[2]))
        speed, end = (each.reshape(-1, *[1] * (offsets.ndim - 1)) for each in (self.speed, medium.half_length))
        for m in range(weights.shape[-1]):
            delay, slowness = (
                lambda r, table=table, m=m: table(parameters, r)[m] for table in (delays.sum_delays, delays.slownesses)
            )
            x, stretch = signal_origins(-offsets, speed, delay, slowness, end)
            weights[..., m], times[..., m] = medium.kernels(-x)[..., m] * stretch, delay(np.abs(x))
        return weights, times

    @property
    def edge_readouts(self) -> Floats:
        return self.medium.readouts[:, [k for k, _ in self.shape.edges]]


def frame_of(
    medium: WaveMedium, shape: WaveShape, points: Floats, level: Level, counts: Indices | None = None
) -> MovingFrame:
    speed, centres, widths = shape.placed(medium, points)
    edges = shape.edge_places(centres, widths)
    marks, ranks = _marks(medium, speed, edges)
    first, last = _layers(medium, speed, np.diff(marks), level.depth)
    if counts is None:
        counts = panel_counts(medium, shape, points, level).max(axis=0, initial=1)
    mesh = Mesh(panel_of(level.order), graded_joints(marks, first, last, counts), medium.is_ring)
    return MovingFrame(medium, shape, speed, centres, widths, edges, mesh, counts, (np.cumsum(counts) - counts)[ranks])


def panel_counts(medium: WaveMedium, shape: WaveShape, points: Floats, level: Level) -> Indices:
    """What each member needs in each region."""
    speed, centres, widths = shape.placed(medium, points)
    lengths = np.diff(_marks(medium, speed, shape.edge_places(centres, widths))[0])
    wanted = grading(lengths, *_layers(medium, speed, lengths, level.depth)) * medium.ringing[:, None] / level.stride
    return np.ceil(np.clip(np.nan_to_num(wanted), 1, _MOST_PANELS)).astype(int)


def batches(medium: WaveMedium, shape: WaveShape, points: Floats, level: Level, copies: int = 1) -> Iterator[Indices]:
    """Members that need much the same mesh, few enough to be held this many times over."""
    panels = panel_counts(medium, shape, points, level).sum(axis=1)
    fields, count = medium.lows.shape[1], medium.linear.shape[1]
    per_panel = 4 * (level.order * max(fields, count)) ** 2
    if not medium.formulas.waves.harmonics:
        per_panel += 6 * level.order * count * len(shape.edges) * medium.coupling.shape[2]
    costs = copies * (panels * per_panel + 2 * (medium.formulas.pool is not None) * (panels * (fields + 1)) ** 2)
    order = np.argsort(panels, kind="stable")
    while len(order):
        counts, needed = np.arange(1, len(order) + 1), np.cumsum(panels[order])
        is_worth_it = counts * panels[order] <= 1.15 * needed + _PANELS_IN_A_CALL
        size = max(1, np.count_nonzero(np.logical_and.accumulate(is_worth_it & (counts * costs[order] <= _BUDGET))))
        yield order[:size]
        order = order[size:]


def corners_seen(medium: WaveMedium, speed: Floats) -> Floats:
    """The distances at which a kernel has a corner or a peak in the frame."""
    if medium.formulas.delays is None or medium.formulas.waves.harmonics:
        return medium.corners
    seen = medium.late_corners[..., 0] + speed[:, None] * medium.late_corners[..., 1]
    period = 2 * medium.half_length[:, None]
    return np.abs(seen - period * np.round(seen / period) if medium.is_ring else seen)


def _marks(medium: WaveMedium, speed: Floats, edges: Floats) -> tuple[Floats, Indices]:
    """The edges, the kernels' corners as seen from them, and the ends, in order. Also each edge's rank in those."""
    corners = corners_seen(medium, speed)
    shifts = np.concatenate([np.zeros((len(edges), 1)), corners, -corners], axis=1)
    marks = (shifts[:, :, None] + edges[:, None]).reshape(len(edges), shifts.shape[1] * edges.shape[1])
    if medium.is_ring:
        period = 2 * medium.half_length[:, None]
        marks = marks - period * np.floor((marks - edges[:, 1:2]) / period)
    order = np.argsort(marks, axis=1, kind="stable")
    ranks, marks = np.argsort(order, axis=1)[:, : edges.shape[1]], np.take_along_axis(marks, order, axis=1)
    if medium.is_ring:
        return np.concatenate([marks, marks[:, :1] + period], axis=1), ranks
    spread = np.sqrt(np.where(np.isfinite(medium.diffusion), medium.diffusion, 0) / medium.slowest)
    tail = (medium.reach * (1 + speed / medium.signal_speed) + _DECAYS * (speed / medium.slowest + spread))[:, None]
    return np.concatenate([marks[:, :1] - tail, marks, marks[:, -1:] + tail], axis=1), ranks + 1


def _layers(medium: WaveMedium, speed: Floats, lengths: Floats, depth: float) -> tuple[Floats, Floats]:
    """The thinnest layer at the left end of each region, and at the right end.

    Behind an edge it is c/rate. Ahead of one, the pool falls off as exp(-kξ) with D k² = c k + rate.
    """
    behind, ahead = speed / medium.fastest, np.full(len(speed), np.inf)
    if medium.formulas.pool:
        drift = speed / (2 * medium.diffusion)
        ahead = 1 / (drift + np.sqrt(drift**2 + medium.fastest / medium.diffusion))
    if not medium.formulas.waves.harmonics:
        # On a mesh that is its own mirror image, the errors at the two edges cancel as c → 0.
        behind = ahead = np.minimum(np.minimum(behind, ahead), medium.shortest * (1 - speed / medium.signal_speed))
    elif medium.lows.shape[1] == 0:
        behind = ahead
    first, last = (np.clip(depth * layer[:, None], 1e-50, lengths + 1e-50) for layer in (ahead, behind))
    if not medium.is_ring:
        first[:, 0], last[:, -1] = 10 * lengths[:, 0], 10 * lengths[:, -1]
    return first, last
