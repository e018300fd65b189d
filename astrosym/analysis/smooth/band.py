"""The right end of the continuous spectrum, from the local Jacobians."""

import numpy as np
from scipy.ndimage import minimum_filter1d

from astrosym.analysis.floquet import floquet_exponent
from astrosym.runtime.arrays import Floats, stack_rows
from astrosym.runtime.flat.dispersion import dispersion_matrices
from astrosym.runtime.flat.tissue import growth_of
from astrosym.runtime.smooth.flat import tissue_of
from astrosym.runtime.smooth.grid import FRONT
from astrosym.runtime.smooth.medium import GridState, SmoothMedium, kernel_transforms
from astrosym.runtime.smooth.shape import scales_of, vertex

_WAVE_NUMBERS = 4096
# Short waves: the wavenumbers in each decade, and the most places at which they are tried.
_PER_DECADE, _PLACES = 24, 192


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


def _short_waves(medium: SmoothMedium, state: GridState, blocks: Floats) -> float:
    """The greatest growth of J - k² D, for waves too short to feel a kernel or the change of the tissue along x.

    Pools that diffuse at different rates may have a Turing instability there, which no grid shows.
    """
    grid, diffusions = state.grid, np.zeros((len(blocks), len(state.values)))
    for field, each in medium.diffusions(grid).items():
        diffusions[:, field] = np.broadcast_to(each, grid.faces.shape)[3 : grid.cells + 3]
    if not (diffusions > 0).any():
        return -np.inf
    least, most = 4 / medium.extent.shortest, np.sqrt(30 * np.abs(blocks).max() / diffusions[diffusions > 0].min())
    if not least < most < np.inf:
        return -np.inf
    numbers, stride = (
        np.geomspace(least, most, 3 + int(_PER_DECADE * np.log10(most / least))),
        1 + len(blocks) // _PLACES,
    )
    # A wave on the line leaves each place behind, so only its rests count.
    places = slice(None, None, stride) if state.stands or medium.is_ring else [0, -1] if grid.kind == FRONT else [-1]
    matrices = blocks[places] - np.multiply.outer(numbers**2, diffusions[places, :, None] * np.eye(len(state.values)))
    if not state.stands and medium.is_ring:
        return _top(floquet_exponent(matrices, np.full(matrices.shape[:2], stride * grid.spacing / state.speed)))
    growths = growth_of(matrices)
    if state.stands:
        # A wave needs room for two of its lengths.
        rooms = np.minimum(np.ceil(4 * np.pi / (numbers * stride * grid.spacing)), growths.shape[1]).astype(int)
        growths = np.array([minimum_filter1d(row, room) for row, room in zip(growths, rooms, strict=True)])
    return _top(growths.max(axis=1))


def band_edge(medium: SmoothMedium, state: GridState, sums: Floats, fineness: int = 1) -> float:
    """The shortest disturbances feel no sum, and die where they diffuse. On the line, the rests carry all lengths."""
    grid, x = state.grid, medium.place(state.grid.positions)
    table, still = (
        tissue_of(medium, x).slopes(state.values, sums),
        [k for k in range(len(state.values)) if k not in medium.diffusions(grid)],
    )
    blocks, edges = table[:, still][:, :, still], [-np.inf]
    if still and state.stands:
        edges.append(_top(growth_of(blocks)))
    elif still and medium.is_ring:
        edges.append(floquet_exponent(blocks[None], np.full((1, grid.cells), grid.spacing / state.speed))[0])
    elif still:
        edges.append(growth_of(blocks[[0, -1] if grid.kind == FRONT else [-1]]).max())
    # Where a wave in x runs on for ever there is no rest, and only the grid's own eigenvalues tell.
    far = np.ptp(state.values[:, -grid.cells // 4 :], axis=1) / scales_of(medium, state)
    if not medium.is_ring and (medium.is_uniform or far.max() < 1e-3):
        edges += [_at_rest(medium, table[end], x[end], fineness) for end in ([0, -1] if grid.kind == FRONT else [-1])]
    # Short waves that decay are eigenvalues like any other, and the grid lists those that it resolves.
    short = _short_waves(medium, state, table[:, : len(state.values), : len(state.values)])
    return float(max(*edges, short if short > 0 else -np.inf))
