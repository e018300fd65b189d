"""Guesses at states: stripes on a flat state, groups of single bumps, and the ends of rough runs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np

from ...arrays import Floats
from ...flat.dispersion import dispersion_matrices
from ..flat import tissue_of
from ..grid import Grid
from ..markers import Lead
from ..medium import GridState, SmoothMedium
from ..raised_starts import rough_tissue
from ..shape import rough_half_width
from ..trial_runs import left_alone

RUNS, MOST_STRIPES = 48, 16
_STEPS, _AMPLITUDES, _GAPS = 700, np.geomspace(1e-3, 60, 40), 120


def _zeros(x: Floats, y: Floats) -> Floats:
    cells = np.flatnonzero(y[1:] * y[:-1] < 0)
    return x[cells] + np.diff(x)[cells] * y[cells] / (y[cells] - y[cells + 1])


def mode_matrices(medium: SmoothMedium, grid: Grid, rest: Floats, orders: np.ndarray) -> np.ndarray:
    """The dispersion matrices of the grid's own harmonics."""
    weights = np.array([each.weights[orders] for each in medium.convolutions(grid)]).T
    diffusions = np.array([np.mean(medium.diffusions(grid).get(k, 0.0)) for k in range(len(rest))])
    k = 2 * np.pi * orders / (grid.end - grid.start)
    return dispersion_matrices(tissue_of(medium).slopes(rest[:, None])[0], weights, k, diffusions)


def softest_mode(lead: Lead, grid: Grid, rest: Floats, order: int) -> tuple[Floats, Floats]:
    """Of that harmonic: the left vector, and the right one at the size that matters to the marker's field."""
    left, _, right = np.linalg.svd(np.nan_to_num(mode_matrices(lead.medium, grid, rest, np.array([order]))[0].real))
    own = right[-1, lead.marker.field] * lead.marker.sign
    return left[:, -1], right[-1] * np.copysign(lead.medium.unit / max(abs(own), 0.1 * np.abs(right[-1]).max()), own)


def stripes(lead: Lead, grid: Grid, rest: Floats, order: int) -> Iterator[GridState]:
    """rest + a φ cos kx, where φ is the softest mode. Galerkin's condition on that one mode gives the amplitudes a.

    So it finds the branch that leaves a Turing point to either side.
    """
    medium, wave = lead.medium, np.cos(2 * np.pi * order * grid.positions / (grid.end - grid.start))
    adjoint, shape = softest_mode(lead, grid, rest, order)

    def state(amplitude: float) -> GridState:
        return GridState(grid, rest[:, None] + amplitude * np.outer(shape, wave), marker=lead.marker)

    free = replace(medium, pull=0.0)
    projections = np.array([adjoint @ free.residual(state(a)).rates @ wave / a for a in _AMPLITUDES])
    return map(state, _zeros(_AMPLITUDES, projections)[:2])


def _placed(bump: GridState, grid: Grid, centre: float, is_ring: bool) -> Floats:
    """Its departure from the tissue far from it."""
    x, length = grid.positions - centre, grid.end - grid.start
    distances = np.minimum(np.abs(x - length * np.round(x / length) * is_ring), bump.grid.end)
    return bump.grid.interpolated(bump.values, distances) - bump.values[:, -1:]


def groups(medium: SmoothMedium, grid: Grid, bumps: Sequence[GridState], most: int) -> Iterator[GridState]:
    """Two bumps stand where the push of one on the other passes 0. Longer rows are made of those spacings."""

    def row(members: Sequence[GridState], spacings: Sequence[float]) -> GridState:
        centres = np.append(0, np.cumsum(spacings)) - sum(spacings) / 2
        parts = (_placed(bump, grid, centre, medium.is_ring) for bump, centre in zip(members, centres, strict=True))
        return GridState(grid, members[0].values[:, -1:] + sum(parts), marker=members[0].marker)

    def push(first: GridState, second: GridState, spacing: float) -> float:
        """The residual, weighted by the slope of the second bump's densities."""
        alone = row([second], [])._replace(
            values=second.values[:, -1:] + _placed(second, grid, spacing / 2, medium.is_ring)
        )
        own, both = free.residual(alone), free.residual(row([first, second], [spacing]))
        weight = grid.slope_of(own.densities[np.argmax(np.ptp(own.densities, axis=1))])
        return float((both.rates - own.rates)[second.marker.driven] @ weight)

    free, rows = replace(medium, pull=0.0), []
    for first, second in combinations_with_replacement(bumps, 2) if most > 1 else ():
        if first.marker != second.marker or not np.allclose(
            first.values[:, -1], second.values[:, -1], 0.1, medium.unit
        ):
            continue
        least = rough_half_width(first) + rough_half_width(second)
        tried = np.linspace(least, min(least + medium.extent.near, medium.half_length), _GAPS)
        spacings = _zeros(tried, np.array([push(first, second, each) for each in tried]))[:5].tolist()
        rows += [([first, second], [spacing]) for spacing in spacings]
        for count in range(3, most + 1) if first is second is bumps[0] else ():
            rows += [
                ([first] * count, list(each)) for each in product(spacings[:4], repeat=count - 1) if each <= each[::-1]
            ]
    fitting = (each for each in rows if sum(each[1]) < grid.end - grid.start)
    return (row(*each) for each in sorted(fitting, key=lambda each: len(each[0])))


def ends_of_runs(lead: Lead, grid: Grid, rests: Sequence[Floats], most: int, count: int = RUNS) -> Iterator[GridState]:
    """From each rest in turn: with a few raised patches, or with a random field that is faint or strong."""
    medium, marker, random = lead.medium, lead.marker, np.random.default_rng(0)
    span = grid.end if medium.is_ring else grid.end - medium.extent.near - medium.extent.longest
    x, length, starts = grid.positions, grid.end - grid.start, []
    for number in range(count):
        if medium.is_ring and number % 3 == 0:
            orders = np.arange(1, 1 + random.integers(1, 9))[:, None]
            waves = np.cos(2 * np.pi * (orders * x / length + random.random(orders.shape)))
            profile = random.normal(size=len(orders)) @ waves * random.choice([0.01, 1, 4])
        else:
            patches = (1 + number // 3 % most, 1)
            widths = np.minimum(medium.extent.longest * np.exp(random.uniform(-1.5, 1, patches)), span / 2 / patches[0])
            offsets = x - span * random.uniform(-1, 1, patches) * (1 if medium.is_ring else random.uniform(0.2, 1))
            offsets -= length * np.round(offsets / length)
            profile = random.choice([3, 12, 40]) * np.exp(-((offsets / widths) ** 4)).max(axis=0)
        values = rests[number % len(rests)][:, None] + 0 * x
        for field, share in {marker.driven: marker.ratio, marker.field: 1.0}.items():
            values[field] += marker.sign * share * medium.unit * profile
        starts.append(values)
    ends = left_alone(rough_tissue(lead, grid), np.stack(starts, axis=1), _STEPS)
    return (GridState(grid, ends[:, k], marker=marker) for k in range(count))
