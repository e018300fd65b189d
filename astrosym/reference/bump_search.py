"""Every bump to a few digits, by quadrature of the model's own formulas. `stationary` supplies the other digits."""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from astrosym.model.arrays import Floats, Indices, Mask
from astrosym.model.bump_state import BumpState, patterns_beyond
from astrosym.model.domain import WIDEST
from astrosym.model.local_dynamics import LocalDynamics, newton
from astrosym.model.rest_states import RestStates, find_rest_states
from astrosym.model.stationary_field import StationaryField

_ZOOMS, _ROUNDING, _FLAT = 5, 1e-15, 1e-12
_POINTS = 3000
# Random starts for each active population, where there are several.
_STARTS = 250


def search(dynamics: LocalDynamics) -> list[BumpState]:
    """Those at 0 first, and narrowest first."""
    table, found = find_rest_states(dynamics), []
    with np.errstate(all="ignore"):
        centres = [0.0, float(dynamics.functions.far_centre(*dynamics.parameters)[0])]
        for centre in filter(np.isfinite, centres):
            patterns = range((1 << len(dynamics.equations.populations)) - 1)
            bumps = [bump for pattern in patterns for bump in _Search(dynamics, table, centre, pattern).bumps()]
            found += [bump for _, bump in sorted(bumps, key=lambda pair: pair[0])]
    return found


class _Search:
    """The populations in the pattern `everywhere` are reversed, and must be silent."""

    def __init__(self, dynamics: LocalDynamics, table: RestStates, centre: float, everywhere: int) -> None:
        self.dynamics, self.everywhere = dynamics.reversed(everywhere), everywhere
        self.table = RestStates(table.states[dynamics.equations.reversed_sides(everywhere)])
        self.field, self.count = StationaryField(self.dynamics, centre), len(dynamics.equations.populations)
        # A heterogeneous sum needs a quadrature at each point.
        self.thrift = 1 if all(self.field.is_even) else 5

    def bumps(self) -> list[tuple[tuple[float, float], BumpState]]:
        """Each after its rank."""
        free = [k for k in range(self.count) if not self.everywhere >> k & 1]
        roots = [root for k in free for root in self._lone_roots(k)]
        for size in range(2, self.count + 1):
            roots += [root for active in combinations(free, size) for root in self._joint_roots(list(active))]
        distinct: list[Floats] = []
        for root in roots:
            if not any(np.allclose(root, other, rtol=1e-7 if self.count == 1 else 1e-5, atol=0) for other in distinct):
                distinct.append(root)
        found = [
            BumpState(root, _rests(self.dynamics, self.table, root[None])[0], self.field.centre, self.everywhere)
            for root in distinct
        ]
        return [(self._rank(bump), bump) for bump in found if not self._is_rounding(bump) and self._is_bump(bump)]

    def _rank(self, bump: BumpState) -> tuple[float, float]:
        width = np.round(np.log(bump.true_widths(self.dynamics.end)[0]), 6 if self.count > 1 else 12)
        return float(width), self.field.activity(np.zeros(1), bump.half_widths, bump.rests)[0, 0]

    def _gaps(self, active: list[int], widths: Floats) -> Floats:
        """Axes: trial, active population."""
        all_widths = np.zeros((len(widths), self.count))
        all_widths[:, active] = widths
        excess = self.field.excess(widths, all_widths, _rests(self.dynamics, self.table, all_widths))
        return excess[:, np.arange(len(active)), active]

    def _half_widths(self, points: int) -> Floats:
        lengths, end = self.dynamics.lengths, self.dynamics.end
        small = np.geomspace(1e-13 * lengths.min(), 0.01 * lengths.min(), points // 10, endpoint=False)
        if self.dynamics.equations.ripples_for_ever:
            return np.append(small, np.linspace(0.01 * lengths.min(), WIDEST * lengths.max(), points))
        if np.isinf(end):
            far = np.geomspace(30 * lengths.max(), 1e5 * lengths.max(), points // 10)[1:]
            far = far[: 0 if self.dynamics.equations.is_elementary or self.thrift > 1 else None]
            return np.concatenate([small, np.geomspace(0.01 * lengths.min(), 30 * lengths.max(), points), far])
        return np.append(small, np.linspace(0.01 * lengths.min(), end * (1 - 1e-9), points))

    def _lone_roots(self, k: int) -> Iterator[Floats]:
        grids, threshold = self._half_widths(_POINTS // self.thrift)[None], abs(self.field.inputs(np.zeros(1))[1][0, k])
        for zoom in range(_ZOOMS + 1):
            gaps = self._gaps([k], grids.reshape(-1, 1)).reshape(grids.shape)
            if zoom < _ZOOMS:
                grids = np.linspace(*_promising(grids, gaps, _ROUNDING * threshold), 24, axis=1)
            if len(grids) == 0:
                return
        for row, column in np.argwhere(_changes_sign(gaps)):
            (a, b), (fa, fb) = grids[row, column : column + 2], gaps[row, column : column + 2]
            if abs(fa - fb) < 1e-3 * (1 + threshold):
                yield (a + fa / (fa - fb) * (b - a)) * (np.arange(self.count) == k)

    def _joint_roots(self, active: list[int]) -> Iterator[Floats]:
        lengths, size = self.dynamics.lengths, len(active)
        top = min(self.dynamics.end, 8 * lengths.max())
        draws = np.random.default_rng(0).random((_STARTS * size // self.thrift, size))
        starts = np.log(
            np.where(np.arange(len(draws))[:, None] % 2, top * draws, top * (0.01 * lengths.min() / top) ** draws)
        )

        def system(logarithms: Floats, _: Indices) -> tuple[Floats, Floats]:
            moved = logarithms + 1e-6 * np.eye(size + 1, size, -1)[:, None]
            here, *beside = self._gaps(active, np.exp(moved).reshape(-1, size)).reshape(moved.shape)
            return here, np.stack([(each - here) / 1e-6 for each in beside], axis=-1)

        last = np.log(min(self.dynamics.end * (1 - 1e-9), 100 * lengths.max()))
        last = np.log(WIDEST * lengths.max()) if self.dynamics.equations.ripples_for_ever else last
        for root in newton(system, starts, np.full(size, -30.0), np.full(size, last), longest_step=0.5):
            if root.max() < last and root.min() > -30:
                yield np.exp(root) @ np.eye(self.count)[active]

    def _is_rounding(self, bump: BumpState) -> bool:
        """Whether the gaps stay at 0 while some half-widths change by a tenth."""
        active = bump.active
        moves = np.array([row for row in product((0, 0.1), repeat=len(active)) if any(row)])
        gaps = self._gaps(active, bump.half_widths[active] * (1 + np.concatenate([moves, -moves])))
        peaks = self.field.excess(np.zeros(1), bump.half_widths, bump.rests)[0, active]
        sizes = np.abs(peaks) + np.abs(self.field.inputs(np.zeros(1))[1][0, active])
        return bool((np.abs(gaps) <= _FLAT * sizes).all(axis=1).any())

    def _is_bump(self, bump: BumpState) -> bool:
        """Whether each population is above its threshold just where it is active: a dense scan, then its low points."""
        dynamics, widths, active = self.dynamics, bump.half_widths, bump.active
        slopes = self.field.excess(widths[active], widths, bump.rests, slopes=True)[np.arange(len(active)), active]
        far_activity = float(dynamics.equations.domain.far_activity)
        if not (slopes < 0).all() or (dynamics.equations.is_elementary and dynamics.threshold < far_activity):
            return False
        reach = min(dynamics.end, widths.max() + 40 * dynamics.lengths.max())
        offsets = np.geomspace(1e-3 * dynamics.lengths.min(), reach, _POINTS // 8 // self.thrift)
        parts = [np.linspace(0, reach, _POINTS // self.thrift), widths * np.linspace(0, 1, 50)[:, None]]
        parts += [widths + sign * offsets[:, None] for sign in (-1, 1)]
        parts += [np.geomspace(reach, 100 * reach, 50)] * (self.thrift == 1)
        x = np.unique(np.concatenate([part.ravel() for part in parts]).clip(0, dynamics.end))[None]
        for zoom in range(4):
            excess = self.field.excess(x.ravel(), widths, bump.rests).reshape(*x.shape, -1)
            if zoom == 0:
                at_edges = np.abs(np.diagonal(self.field.excess(widths, widths, bump.rests))) * (widths > 0)
                rounding = 1e-11 * np.abs(excess).max(axis=(0, 1)) + 2 * at_edges
            margins = np.where(x[..., None] < widths, excess, -excess) + rounding
            if not (margins >= 0).all():
                return False
            inner = margins[:, 1:-1]
            is_low = (inner < margins[:, :-2]) & (inner <= margins[:, 2:]) & (inner < np.diff(margins, 2, axis=1))
            row, k = np.nonzero(is_low.any(axis=-1))
            if len(row) == 0:
                break
            x = np.linspace(x[row, k], x[row, k + 2], 33, axis=1)
        return True


def _changes_sign(gaps: Floats) -> Mask:
    return ((gaps[:, 1:] > 0) != (gaps[:, :-1] > 0)) & ~np.isnan(gaps[:, 1:] + gaps[:, :-1])


def _promising(grids: Floats, gaps: Floats, noise: float) -> tuple[Floats, Floats]:
    """The cells in which the gap changes sign or stops being defined, or bends enough to reach zero."""
    cells = _changes_sign(gaps) | (np.isnan(gaps[:, 1:]) != np.isnan(gaps[:, :-1]))
    bends = np.pad(np.abs(np.diff(gaps, 2)), ((0, 0), (1, 1)), mode="edge")
    bend = np.fmax(bends[:, 1:], bends[:, :-1])
    near_zero = np.minimum(np.abs(gaps[:, 1:]), np.abs(gaps[:, :-1])) < bend / 2
    cells |= near_zero & (np.abs(np.diff(gaps)) < 2 * bend) & (bend > noise)
    # Noise can make any number of cells promising, and must not crowd out a change of sign.
    kept = np.argsort(~_changes_sign(gaps)[cells], kind="stable")[:_POINTS]
    return grids[:, :-1][cells][kept], grids[:, 1:][cells][kept]


def _shares(dynamics: LocalDynamics, half_widths: Floats) -> Floats:
    """The part of the ring at each side's rest."""
    equations, beyond = dynamics.equations, patterns_beyond(half_widths)
    sides = np.eye(len(equations.sides))[[equations.side_of(p) for p in range(1 << half_widths.shape[1])]]
    rises = sides[beyond | 1 << np.arange(half_widths.shape[1])] - sides[beyond]
    return sides[0] + (half_widths[..., None] * rises).sum(axis=1) / dynamics.end


def _rests(dynamics: LocalDynamics, table: RestStates, half_widths: Floats) -> Floats:
    """At each set of half-widths, at the pool level that conserves the total. Axes: set, side, field."""
    states, patterns = table.states, list(dynamics.equations.sides.values())
    if dynamics.equations.surplus is None:
        return np.repeat(states[None, :, 0], len(half_widths), 0)
    if states.shape[1] < 2:
        return np.full((len(half_widths), len(states), dynamics.count), np.nan)
    local, shares = dynamics.local, _shares(dynamics, half_widths)
    balance = shares @ np.array([dynamics.values(*pair)[:, -1] for pair in zip(states, patterns, strict=True)])
    crossings = _changes_sign(balance)
    cell, rows = crossings.argmax(axis=1), np.arange(len(shares))
    weight = (balance[rows, cell] / (balance[rows, cell] - balance[rows, cell + 1]))[:, None]
    # The unknowns are each side's local fields, and then the pool.
    joint = np.concatenate([*states[..., :local], states[0, :, local:]], axis=1)
    starts = np.where(
        crossings.any(axis=1, keepdims=True), joint[cell] + weight * (joint[cell + 1] - joint[cell]), np.nan
    )
    places = np.array([np.append(side * local + np.arange(local), -1) for side in range(len(states))])

    def system(points: Floats, rows: Indices) -> tuple[Floats, Floats]:
        residual, matrix = np.zeros(points.shape), np.zeros((*points.shape, points.shape[1]))
        for pattern, place, share in zip(patterns, places, shares[rows].T, strict=True):
            values, slopes = dynamics.values(points[:, place], pattern), dynamics.slopes(points[:, place], pattern)
            residual[:, place[:local]] = values[:, :local]
            matrix[:, place[:local, None], place] = slopes[:, :local]
            residual[:, -1] += share * values[:, -1]
            matrix[:, -1, place] += share[:, None] * slopes[:, -1]
        return residual, matrix

    low, high = (np.append(np.tile(ends[:local], len(states)), ends[local]) for ends in (dynamics.low, dynamics.high))
    return newton(system, starts, low, high)[:, places]
