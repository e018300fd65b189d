"""Every root of one shape's edge conditions at one set of parameters.

With one or two unknowns, Newton's method starts in each cell of a grid that may hold a root, after those cells are
halved twice. With more, it starts from the most hopeful of many scattered points.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Floats, Indices, Mask
from .conditions import FULL, ROUGH, SCAN, WORK, Precision, combined, roots_near, sampled
from .medium import WaveMedium
from .panels import Level
from .shapes import DENSITY, WaveShape, half_width_range, speed_cells, speed_unit

_HALVINGS, _MARGIN, _MOST_CELLS, _MOST_STARTS = 2, 0.35, 400, 120
_SCATTERED, _HOPEFUL = 500, 40
_SAME_ROOT = 1e-5
_CRUDE = Level(4, 2.2, last_step=0.15)


class Scanned(NamedTuple):
    roots: Floats
    # The share of the samples at which the fields could not be solved.
    unsolved: float


def every_root(medium: WaveMedium, shape: WaveShape, precision: Precision = FULL) -> Scanned:
    """The medium has one member."""
    starts, unsolved = _from_grid(medium, shape) if shape.unknowns <= 2 else _scattered(medium, shape)
    roots = roots_near(copies_of(medium, len(starts)), shape, starts, precision.level, precision.tolerance)
    return Scanned(roots[distinct(np.zeros(len(roots), int), roots)], unsolved)


def copies_of(medium: WaveMedium, count: int) -> WaveMedium:
    return medium.take(np.zeros(count, int))


def distinct(members: Indices, points: Floats, within: float = _SAME_ROOT) -> Indices:
    """The first of each group of equal roots of one member, leaving out NaN."""
    kept: dict[int, list[int]] = {}
    for index in np.flatnonzero(np.isfinite(points).all(axis=1)):
        others = kept.setdefault(int(members[index]), [])
        if not others or np.abs(points[others] - points[index]).max(axis=1).min() > within:
            others.append(int(index))
    return np.array(sorted(index for each in kept.values() for index in each), int)


def _values(medium: WaveMedium, shape: WaveShape, cube: Floats, level: Level = SCAN) -> Floats:
    """The conditions, then U at each edge. All of them vanish at a root."""
    points = shape.spread(medium, cube)
    at_edges = sampled(copies_of(medium, len(cube)), shape, points, level if shape.unknowns > 1 else WORK)
    return np.concatenate([combined(shape, speed_unit(medium) * np.sinh(points[:, 0]), at_edges), at_edges], axis=1)


def _cell_counts(medium: WaveMedium, shape: WaveShape) -> Indices:
    speeds = speed_cells(medium)[1][-1]
    narrowest, widest = half_width_range(medium, medium.slowest * medium.longest)
    span = np.log(widest / narrowest)[0]
    widths = span + 16 * medium.ringing[0] if medium.is_ring else span * DENSITY * min(medium.ringing[0], 4)
    return np.ceil([4 * speeds] if shape.unknowns == 1 else [speeds, widths]).astype(int)


def _may_hold_root(corners: Floats, margin: float = _MARGIN) -> Mask:
    """By cell, corner and condition. The range of each condition, widened a little, must hold 0."""
    low, high = np.fmin.reduce(corners, axis=1), np.fmax.reduce(corners, axis=1)
    return (np.abs(low + high) <= (1 + 2 * margin) * (high - low)).all(axis=1)


def _near_a_root(medium: WaveMedium, shape: WaveShape, counts: Indices) -> Mask:
    """For each block of 2×2 cells, from the corners of the nine blocks around it, which show its curvature too."""
    axes = [np.minimum(np.arange(0, count + 2, 2) / count, 1) for count in counts]
    values = _values(medium, shape, np.array(list(product(*axes))), _CRUDE).reshape(*map(len, axes), -1)
    windows = sliding_window_view(np.pad(values, [(1, 1), (1, 1), (0, 0)], "edge"), (4, 4), (0, 1))
    around = windows.reshape(-1, values.shape[-1], 16).swapaxes(1, 2)
    return (_may_hold_root(around, _MARGIN / 2) | np.isnan(around).any(axis=(1, 2))).reshape(windows.shape[:2])


def _from_grid(medium: WaveMedium, shape: WaveShape) -> tuple[Floats, float]:
    counts, unsolved, known = _cell_counts(medium, shape), 0.0, dict[tuple[int, ...], Floats]()
    offsets = np.array(list(product((0, 1), repeat=shape.unknowns)))
    cells = np.array(list(product(*map(range, counts))))
    if shape.unknowns == 2:
        cells = cells[_near_a_root(medium, shape, counts)[tuple(cells.T // 2)]]
    for halving in range(_HALVINGS + 1):
        if len(cells) == 0:
            return np.empty((0, shape.unknowns)), unsolved
        if halving:
            cells, counts = (2 * cells[:, None] + offsets).reshape(-1, shape.unknowns), 2 * counts
        nodes, corners = np.unique((cells[:, None] + offsets).reshape(-1, shape.unknowns), axis=0, return_inverse=True)
        # The nodes of the coarser cells have their values already.
        keys = list(map(tuple, (nodes << (_HALVINGS - halving)).tolist()))
        fresh = [k for k, key in enumerate(keys) if key not in known]
        known.update(zip((keys[k] for k in fresh), _values(medium, shape, nodes[fresh] / counts), strict=True))
        values = np.array([known[key] for key in keys])
        unsolved = unsolved if halving else float(np.isnan(values).any(axis=1).mean())
        around = values[corners.reshape(len(cells), -1)]
        hopeful = _may_hold_root(around) | _may_turn(nodes, values, cells)
        cells, around = cells[hopeful], around[hopeful]
        if len(cells) > _MOST_CELLS:
            break
    # Cells in which every condition changes its sign come first, and the others are thinned evenly.
    changes = ((np.fmin.reduce(around, axis=1) <= 0) & (np.fmax.reduce(around, axis=1) >= 0)).all(axis=1)
    chosen = [part[:: 1 + len(part) // _MOST_STARTS] for part in (cells[changes], cells[~changes])]
    return shape.spread(medium, (np.concatenate(chosen) + 0.5) / counts), unsolved


def _may_turn(nodes: Indices, values: Floats, cells: Indices) -> Mask:
    """With one unknown: the cells beside a dip of |U|, which may hide two roots."""
    if nodes.shape[1] > 1:
        return np.zeros(len(cells), bool)
    size = np.abs(values[:, 0])
    here, lower, higher = size[1:-1], np.minimum(size[:-2], size[2:]), np.maximum(size[:-2], size[2:])
    dips = nodes[1:-1, 0][(here < lower) & (here < higher - here)]
    return np.isin(cells[:, 0], [*dips, *(dips - 1)])


def _scattered(medium: WaveMedium, shape: WaveShape) -> tuple[Floats, float]:
    """An additive recurrence fills the cube evenly. Points are ranked within each band of speeds."""
    count = shape.unknowns
    ratio = max(np.roots([1, *[0] * (count - 1), -1, -1]).real)
    cube = (0.5 + np.arange(_SCATTERED * count)[:, None] / ratio ** np.arange(1, count + 1)) % 1
    values = _values(medium, shape, cube)
    sizes = np.abs(values[:, count:]) / np.nanmedian(np.abs(values[:, count:]), axis=0)
    score, bands = np.nan_to_num(sizes.max(axis=1), nan=np.inf), (10 * cube[:, 0]).astype(int)
    ranked = np.lexsort((score, bands))
    best = np.concatenate([ranked[bands[ranked] == band][: _HOPEFUL * count // 20] for band in range(10)])
    starts = shape.spread(medium, cube[np.union1d(best, np.argsort(score)[: _HOPEFUL * count // 2])])
    roots = roots_near(copies_of(medium, len(starts)), shape, starts, ROUGH, 1e-4)
    many = copies_of(medium, len(roots))
    roots = shape.points(many, *shape.placed(many, roots))
    return roots[distinct(np.zeros(len(roots), int), roots, 1e-2)], float(np.isnan(values).any(axis=1).mean())
