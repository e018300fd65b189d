"""Every bump to a few digits, by scanning the threshold equation. `stationary` supplies the other digits."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Chebyshev

from astrosym.model.arrays import Floats, Indices, Mask
from astrosym.model.local_dynamics import LocalDynamics, newton
from astrosym.model.rest_states import RestStates, find_rest_states

_ZOOMS = 5
_DEGREE = 40
_ROUNDING = 1e-15
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)


@dataclass(frozen=True)
class Guess:
    half_width: float
    inside: tuple[float, ...]
    outside: tuple[float, ...]


def search(dynamics: LocalDynamics) -> list[Guess]:
    """Narrowest first."""
    table = find_rest_states(dynamics)
    found = []
    with np.errstate(all="ignore"):
        lengths = dynamics.equations.kernel.float_lengths(dynamics.kernel_coefficients)
        grids = dynamics.equations.domain.dense_half_widths(lengths)[None]
        for zoom in range(_ZOOMS + 1):
            inside, outside = _rests(dynamics, table, grids.ravel())
            efficacy = dynamics.values(inside, 1)[:, -2]
            gaps = (efficacy * _integral(dynamics, grids.ravel() * 2) - dynamics.threshold).reshape(grids.shape)
            if zoom == _ZOOMS:
                break
            grids = np.linspace(*_promising(grids, gaps, _ROUNDING * abs(dynamics.threshold)), 24, axis=1)
        for row, column in np.argwhere(_changes_sign(gaps)):
            index = row * grids.shape[1] + column
            continuous = abs(gaps[row, column] - gaps[row, column + 1]) < 1e-3 * (1 + abs(dynamics.threshold))
            share = gaps[row, column] / (gaps[row, column] - gaps[row, column + 1])
            half_width = grids[row, column] + share * (grids[row, column + 1] - grids[row, column])
            if continuous and _is_bump(dynamics, half_width, efficacy[index]):
                found.append(Guess(half_width, tuple(inside[index]), tuple(outside[index])))
    found.sort(key=lambda guess: guess.half_width)
    widths = [0.0, *(guess.half_width for guess in found)]
    return [guess for guess, last in zip(found, widths, strict=False) if guess.half_width > last * (1 + 1e-7)]


def _changes_sign(gaps: Floats) -> Mask:
    return ((gaps[:, 1:] > 0) != (gaps[:, :-1] > 0)) & ~np.isnan(gaps[:, 1:] + gaps[:, :-1])


def _promising(grids: Floats, gaps: Floats, noise: float) -> tuple[Floats, Floats]:
    """The cells in which the gap changes sign or stops being defined, or bends enough to reach zero."""
    cells = _changes_sign(gaps) | (np.isnan(gaps[:, 1:]) != np.isnan(gaps[:, :-1]))
    bends = np.pad(np.abs(np.diff(gaps, 2)), ((0, 0), (1, 1)), mode="edge")
    bend = np.fmax(bends[:, 1:], bends[:, :-1])
    near_zero = np.minimum(np.abs(gaps[:, 1:]), np.abs(gaps[:, :-1])) < bend / 2
    cells |= near_zero & (np.abs(np.diff(gaps)) < 2 * bend) & (bend > noise)
    return grids[:, :-1][cells], grids[:, 1:][cells]


def _integral(dynamics: LocalDynamics, ends: Floats) -> Floats:
    """∫_0^end w, by quadrature of the formula as it was typed."""
    power = dynamics.equations.kernel.node_crowding
    share = (_NODES + 1) / 2
    return dynamics.kernel(ends[:, None] * share**power) @ (_WEIGHTS / 2 * power * share ** (power - 1)) * ends


def _turning_points(dynamics: LocalDynamics, half_width: float) -> Floats:
    """Points that include every extremum of U: the zeros of U'/g = w(x + Δ) - w(x - Δ), from its series on panels."""
    distances = dynamics.equations.kernel.panel_ends(dynamics.kernel_coefficients, half_width)
    last = dynamics.equations.domain.end
    ends = np.unique(np.concatenate([half_width - distances, half_width + distances]).clip(0, last))
    points = [ends]
    for panel in zip(ends[:-1], ends[1:], strict=True):
        slope = Chebyshev.interpolate(
            lambda x: dynamics.kernel(x + half_width) - dynamics.kernel(x - half_width), _DEGREE, panel
        )
        points.append(slope.trim(_ROUNDING * np.abs(slope.coef).max()).roots().real.clip(*panel))
    return np.unique(np.concatenate(points))


def _is_bump(dynamics: LocalDynamics, half_width: float, efficacy: float) -> bool:
    """Whether U > θ at every extremum inside, and U < θ at every one outside."""
    x = np.append(half_width, _turning_points(dynamics, half_width))
    activity = efficacy * (_integral(dynamics, x + half_width) - _integral(dynamics, x - half_width))
    excess, rounding = activity[1:] - activity[0], 1e-12 * np.abs(activity).max()
    falls = efficacy * (dynamics.kernel(np.zeros(1)) - dynamics.kernel(np.array([2 * half_width])))[0] >= 0
    far_activity = float(dynamics.equations.domain.far_activity)
    quiet_far_away = dynamics.threshold >= far_activity
    if dynamics.threshold == far_activity:
        rounding += abs(activity[0])
    return bool(falls and quiet_far_away and (np.sign(half_width - x[1:]) * excess >= -rounding).all())


def _rests(dynamics: LocalDynamics, table: RestStates, half_widths: Floats) -> tuple[Floats, Floats]:
    """The rests at each half-width, at the pool level that conserves the total."""
    if dynamics.equations.surplus is None:
        return np.repeat(table.inside, len(half_widths), 0), np.repeat(table.outside, len(half_widths), 0)
    local, count, share = dynamics.local, dynamics.count, half_widths[:, None] / dynamics.equations.domain.end
    if len(table.inside) < 2:
        return (np.full((len(share), count), np.nan),) * 2
    balance = share * dynamics.values(table.inside, 1)[:, -1] + (1 - share) * dynamics.values(table.outside, 0)[:, -1]
    crossings = _changes_sign(balance)
    cell, rows = crossings.argmax(axis=1), np.arange(len(share))
    weight = (balance[rows, cell] / (balance[rows, cell] - balance[rows, cell + 1]))[:, None]
    joint = np.concatenate([table.inside, table.outside[:, :local]], axis=1)
    starts = np.where(
        crossings.any(axis=1, keepdims=True), joint[cell] + weight * (joint[cell + 1] - joint[cell]), np.nan
    )
    # The unknowns are the inside's fields with the pool, then the outside's local fields.
    places = (np.append(np.arange(count, count + local), local), np.arange(count))

    def system(points: Floats, rows: Indices) -> tuple[Floats, Floats]:
        residual, matrix = np.zeros(points.shape), np.zeros((*points.shape, count + local))
        for active, (place, part) in enumerate(zip(places, (1 - share[rows], share[rows]), strict=True)):
            values, slopes = dynamics.values(points[:, place], active), dynamics.slopes(points[:, place], active)
            residual[:, place[:local]] = values[:, :local]
            matrix[:, place[:local, None], place] = slopes[:, :local]
            residual[:, local] += part[:, 0] * values[:, -1]
            matrix[:, local, place] += part * slopes[:, -1]
        return residual, matrix

    low, high = (np.append(ends[:count], ends[:local]) for ends in (dynamics.low, dynamics.high))
    solved = newton(system, starts, low, high)
    return solved[:, places[1]], solved[:, places[0]]
