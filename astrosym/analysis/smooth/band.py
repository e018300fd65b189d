"""The right end of the continuous spectrum, from the local Jacobians."""

import numpy as np
from scipy.linalg import expm

from astrosym.runtime.arrays import Floats
from astrosym.runtime.smooth.flat import coupled_jacobian, growth_of, slope_table
from astrosym.runtime.smooth.grid import FRONT
from astrosym.runtime.smooth.medium import Medium, State, in_rows, kernel_transforms
from astrosym.runtime.smooth.shape import scales_of, vertex

_WAVE_NUMBERS = 4096


def _top(samples: Floats) -> float:
    """With the parabola through the highest sample and those beside it."""
    best = int(samples.argmax())
    return float(samples[best]) if best in (0, len(samples) - 1) else vertex(*samples[best - 1 : best + 2])


def _at_rest(medium: Medium, table: Floats, x: float, fineness: int) -> float:
    """Of a plane wave of any length on flat tissue. Its speed does not change its growth."""
    extent, formulas = medium.extent, medium.formulas
    spacing = max(extent.shortest / 4, 4 * extent.near / _WAVE_NUMBERS)
    period = 2 * fineness * int(min(_WAVE_NUMBERS, max(4 * extent.near, 40 * extent.longest) / spacing))
    weights = kernel_transforms(formulas, medium.parameters, period, spacing, period // 2)
    numbers = 2 * np.pi * np.arange(period // 2 + 1) / (period * spacing)
    diffusions = in_rows(formulas.diffusions(medium.parameters, np.array([x])), 1)[:, 0]
    matrices = coupled_jacobian(table[None], weights.T, formulas.count)
    return _top(growth_of(matrices - numbers[:, None, None] ** 2 * np.diag(diffusions)))


def _along_a_lap(blocks: Floats, time_in_cell: float) -> float:
    """The Floquet exponent of tissue that a wave passes again and again."""
    growths = growth_of(blocks)
    if blocks.shape[1] == 1:
        return float(growths.mean())
    maps, logarithm = expm((blocks - growths[:, None, None] * np.eye(blocks.shape[1]))[::-1] * time_in_cell), 0.0
    while len(maps) > 1:
        maps = np.concatenate([maps[1::2] @ maps[: len(maps) - 1 : 2], maps[len(maps) // 2 * 2 :]])
        sizes = np.abs(maps).max(axis=(1, 2)) + 1e-300
        maps, logarithm = maps / sizes[:, None, None], logarithm + np.log(sizes).sum()
    logarithm += np.log(np.abs(np.linalg.eigvals(np.nan_to_num(maps[0]))).max() + 1e-300)
    return float(growths.mean() + logarithm / (time_in_cell * len(blocks)))


def band_edge(medium: Medium, state: State, sums: Floats, fineness: int = 1) -> float:
    """The shortest disturbances feel no sum, and die where they diffuse. On the line, the rests carry all lengths."""
    grid, x = state.grid, medium.place(state.grid.positions)
    table, still = (
        slope_table(medium, x, state.values, sums),
        [k for k in range(len(state.values)) if k not in medium.diffusions(grid)],
    )
    blocks, edges = table[:, still][:, :, still], [-np.inf]
    if still and grid.is_half:
        edges.append(_top(growth_of(blocks)))
    elif still and medium.is_ring:
        edges.append(_along_a_lap(blocks, grid.spacing / state.speed))
    elif still:
        edges.append(growth_of(blocks[[0, -1] if grid.kind == FRONT else [-1]]).max())
    # Where a wave in x runs on for ever there is no rest, and only the grid's own eigenvalues tell.
    far = np.ptp(state.values[:, -grid.cells // 4 :], axis=1) / scales_of(medium, state)
    if not medium.is_ring and (medium.is_uniform or far.max() < 1e-3):
        edges += [_at_rest(medium, table[end], x[end], fineness) for end in ([0, -1] if grid.kind == FRONT else [-1])]
    return float(max(edges))
