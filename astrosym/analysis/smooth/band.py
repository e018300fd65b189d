"""The right end of the continuous spectrum, from the local Jacobians."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter1d

from astrosym.analysis.floquet import floquet_exponent
from astrosym.runtime.arrays import Floats, Indices, Real, stack_rows
from astrosym.runtime.delayed_roots import roots_under_delays
from astrosym.runtime.flat.dispersion import dispersion_matrices
from astrosym.runtime.flat.tissue import growth_of
from astrosym.runtime.smooth.flat import dispersion_at, tissue_of
from astrosym.runtime.smooth.grid import FRONT
from astrosym.runtime.smooth.medium import GridState, SmoothMedium, kernel_transforms
from astrosym.runtime.smooth.shape import scales_of, vertex

_WAVE_NUMBERS = 4096
# Short waves: the wavenumbers in each decade, and the most places at which they are tried.
_PER_DECADE, _PLACES = 24, 192
# With a local delay each is dearer, and so many times fewer are tried.
_THINNING, _DIGITS = 4, 9


def _top(samples: Floats) -> float:
    """With the parabola through the highest sample and those beside it."""
    best = int(samples.argmax())
    return float(samples[best]) if best in (0, len(samples) - 1) else vertex(*samples[best - 1 : best + 2])


def _at_rest(medium: SmoothMedium, table: Floats, x: float, fineness: int) -> float:
    """Of a plane wave of any length on flat tissue. Its speed does not change its growth."""
    extent, formulas = medium.extent, medium.formulas
    spacing = max(extent.shortest / 4, 4 * extent.near / _WAVE_NUMBERS)
    period = 2 * fineness * int(min(_WAVE_NUMBERS, max(4 * extent.near, 40 * extent.longest) / spacing))
    weights = kernel_transforms(formulas, medium.parameters, period, spacing, period // 2, medium.skew)
    numbers = 2 * np.pi * np.arange(period // 2 + 1) / (period * spacing)
    diffusions = stack_rows(formulas.diffusions(medium.parameters, np.array([x])), 1)[:, 0]
    return _top(growth_of(dispersion_matrices(table, weights.T, numbers, diffusions)))


def _at_rest_with_delays(medium: SmoothMedium, values: Floats, sums: Floats, x: Floats) -> float:
    """The same, for one column of values. 0 if the roots could not be counted."""
    found = dispersion_at(medium, values, sums, x).fastest()
    return float(found.rate.real[0]) if found.grows[0] or found.decays[0] else 0.0


class _LocalBlocks(NamedTuple):
    """The slopes of the rates by the fields in each cell. By local delay: its length, and the part that is so late."""

    steady: Floats
    times: Floats
    late: Floats

    def of_fields(self, fields: list[int]) -> "_LocalBlocks":
        return _LocalBlocks(self.steady[:, fields][..., fields], self.times, self.late[..., fields, :][..., fields])

    @property
    def is_late(self) -> bool:
        return bool(self.late[:, self.times != 0].any())

    def growth(self, places: slice | list[int] | Indices, damping: Real = 0.0) -> Floats:
        """Of the tissue by itself. The damping may have a first axis of its own. NaN counts as 0."""
        matrices = self.steady[places] - damping
        if not self.is_late:
            return growth_of(matrices)
        steady = matrices.reshape(-1, *matrices.shape[-2:])
        late = np.tile(self.late[places], (len(steady) // matrices.shape[-3], 1, 1, 1))

        roots = roots_under_delays(steady, late, np.tile(self.times, (len(steady), 1)), 1, _DIGITS)
        return np.nan_to_num(roots.real).reshape(matrices.shape[:-2])

    def distinct_places(self) -> Indices | slice:
        """With delays, only so many, at even steps along the path that the blocks take."""
        if not self.is_late or len(self.steady) <= _PLACES:
            return slice(None)
        blocks = np.concatenate([self.steady[:, None], self.late], axis=1)
        steps = np.abs(np.diff(blocks, axis=0)).sum(axis=(1, 2, 3))
        path = np.append(0, np.cumsum(steps))
        return np.unique(np.searchsorted(path, np.linspace(0, path[-1], _PLACES)))


def _short_waves(medium: SmoothMedium, state: GridState, local: _LocalBlocks) -> float:
    """The greatest growth of J - k² D, for waves too short to feel a kernel or the change of the tissue along x.

    Pools that diffuse at different rates may have a Turing instability there, which no grid shows.
    """
    blocks, thinning = local.steady, _THINNING if local.is_late else 1
    grid, diffusions = state.grid, np.zeros((len(blocks), len(state.values)))
    for field, each in medium.diffusions(grid).items():
        diffusions[:, field] = np.broadcast_to(each, grid.faces.shape)[3 : grid.cells + 3]
    if not (diffusions > 0).any():
        return -np.inf
    least, most = 4 / medium.extent.shortest, np.sqrt(30 * np.abs(blocks).max() / diffusions[diffusions > 0].min())
    if not least < most < np.inf:
        return -np.inf
    numbers, stride = (
        np.geomspace(least, most, 3 + int(_PER_DECADE / thinning * np.log10(most / least))),
        1 + thinning * len(blocks) // _PLACES,
    )
    # A wave on the line leaves each place behind, so only its rests count.
    places = slice(None, None, stride) if state.stands or medium.is_ring else [0, -1] if grid.kind == FRONT else [-1]
    damping = np.multiply.outer(numbers**2, diffusions[places, :, None] * np.eye(len(state.values)))
    if not state.stands and medium.is_ring:
        matrices = blocks[places] - damping
        return _top(floquet_exponent(matrices, np.full(matrices.shape[:2], stride * grid.spacing / state.speed)))
    growths = local.growth(places, damping)
    if state.stands:
        # A wave needs room for two of its lengths.
        rooms = np.minimum(np.ceil(4 * np.pi / (numbers * stride * grid.spacing)), growths.shape[1]).astype(int)
        growths = np.array([minimum_filter1d(row, room) for row, room in zip(growths, rooms, strict=True)])
    return _top(growths.max(axis=1))


def band_edge(medium: SmoothMedium, state: GridState, sums: Floats, fineness: int = 1) -> float:
    """The shortest disturbances feel no sum, and die where they diffuse. On the line, the rests carry all lengths."""
    grid, x = state.grid, medium.place(state.grid.positions)
    tissue, every = tissue_of(medium, x), list(range(len(state.values)))
    table, still = tissue.slopes(state.values, sums), [k for k in every if k not in medium.diffusions(grid)]
    times, late = tissue.late_slopes(state.values, sums)
    local = _LocalBlocks(table, times[0], late)
    blocks, edges = table[:, still][:, :, still], [-np.inf]
    if still and state.stands:
        own = local.of_fields(still)
        edges.append(_top(own.growth(own.distinct_places())))
    elif still and medium.is_ring:
        edges.append(floquet_exponent(blocks[None], np.full((1, grid.cells), grid.spacing / state.speed))[0])
    elif still:
        edges.append(growth_of(blocks[[0, -1] if grid.kind == FRONT else [-1]]).max())
    # Where a wave in x runs on for ever there is no rest, and only the grid's own eigenvalues tell.
    far = np.ptp(state.values[:, -grid.cells // 4 :], axis=1) / scales_of(medium, state)
    if not medium.is_ring and (medium.is_uniform or far.max() < 1e-3):
        for end in [0, -1] if grid.kind == FRONT else [-1]:
            if medium.formulas.delays:
                edges.append(_at_rest_with_delays(medium, state.values[:, [end]], sums[:, [end]], x[[end]]))
            else:
                edges.append(_at_rest(medium, table[end], x[end], fineness))
    # Short waves that decay are eigenvalues like any other, and the grid lists those that it resolves.
    short = _short_waves(medium, state, local.of_fields(every))
    return float(max(*edges, short if short > 0 else -np.inf))
