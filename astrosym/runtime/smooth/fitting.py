"""The cells and the window that a state needs while it is sought."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Mask
from .grid import EVEN, PULSE, RING, Grid
from .medium import GridState, SmoothMedium
from .shape import scales_of

SEARCH_CELLS = 4096
_LEAST_CELLS = 32
# The share of a field or a density that may lie in the grid's shortest waves, and the share left at a far end.
_ROUGH, _TAIL = 2e-4, 2e-4
# Behind a pulse the window may end once the marker's field is this near its rest: what is left is carried out of it.
_OVER = 0.1


def cell_count(wanted: float) -> int:
    """A power of 2, or one and a half times that, so that grids recur and the FFT is fast."""
    power = 2 ** int(np.log2(max(wanted, _LEAST_CELLS)))
    return next(count for count in (power, power * 3 // 2, 2 * power) if count >= wanted)


def first_grid(medium: SmoothMedium, kind: str) -> Grid:
    extent = medium.extent
    end = medium.half_length if medium.is_ring else extent.near + 4 * extent.longest
    start = 0.0 if kind == EVEN else -end
    cells = cell_count(min(4 * (end - start) / extent.shortest, SEARCH_CELLS / 4))
    return Grid(kind, cells, (end - start) / cells, start)


def roughness(medium: SmoothMedium, state: GridState) -> float:
    """By the eighth differences. The line's far ends are left out."""
    rows = np.concatenate([state.values, medium.residual(state).densities])
    sizes = np.maximum(np.ptp(rows, axis=1), 0.01 * np.abs(rows).max(axis=1)) + 1e-9 * medium.unit
    if medium.is_ring or state.grid.is_half:
        rows = rows[:, state.grid.source(np.arange(-4, state.grid.cells + 4))[0]]
    if not medium.is_ring:
        rows = rows[:, 12 * state.grid.is_open : -12]
    return float(np.nan_to_num((np.abs(np.diff(rows, 8)).max(axis=1) / sizes).max() / 256))


def _departures(medium: SmoothMedium, state: GridState, end: int) -> Floats:
    """At each cell, from the value at one end."""
    return (np.abs(state.values - state.values[:, [end]]) / scales_of(medium, state)[:, None]).max(axis=0)


def _window(medium: SmoothMedium, state: GridState) -> tuple[float, float]:
    """From the stretch on which the state is not yet at rest. Where that reaches an end, it grows by half."""
    grid, x, margin = state.grid, state.grid.positions, medium.extent.near
    field, spare = state.profile, 2 * medium.extent.longest

    def beyond(end: int, is_astir: Mask, least: float) -> float:
        """The distance from the peak that is needed towards that end."""
        side, limit = (1, grid.end) if end else (-1, grid.start)
        have, astir = side * (limit - top), (side * (x[is_astir] - top)).max(initial=0)
        return 1.5 * have + spare if astir > have - max(least, 0.1 * have) else 1.15 * astir + least

    leading = np.flatnonzero(field - field[-1] >= 0.5 * (field.max() - field[-1]))[-1]
    top = 0.0 if grid.is_half else x[leading]
    # Where something varies with x, the tissue is never flat.
    ahead = _departures(medium, state, -1) > _TAIL if medium.is_uniform else field > field.min() + np.ptp(field) / 2
    high = top + max(beyond(-1, ahead, spare if medium.is_uniform else margin + spare), margin)
    if grid.is_half:
        return 0.0, high
    if grid.kind == PULSE:
        return top - beyond(0, field - field[-1] > _OVER * (field.max() - field[-1]), margin), high
    return top - max(beyond(0, _departures(medium, state, 0) > _TAIL, spare), margin), high


def fitted_grid(medium: SmoothMedium, state: GridState, may_coarsen: bool = True, is_transient: bool = False) -> Grid:
    """The state's own grid, unless that is too short, too coarse, or far more than is needed.

    While a pulse forms, the tissue behind it is astir without end, and does not count.
    """
    grid, rough = state.grid, roughness(medium, state)
    is_spare = may_coarsen and rough < _ROUGH * (0.1 if medium.formulas.has_corners else 3e-3)
    spacing = grid.spacing * (0.7 if rough > _ROUGH else 1.5 if is_spare else 1) * (0.7 if rough > 10 * _ROUGH else 1)
    spacing, most = min(spacing, max(grid.spacing, medium.extent.shortest / 4)), max(SEARCH_CELLS, grid.cells)
    if not medium.is_ring:
        low, high = _window(medium, state)
        low = grid.start if is_transient and grid.kind == PULSE else low
        is_short = low < grid.start - grid.spacing or high > grid.end + grid.spacing
        if is_short or (may_coarsen and high - low < (grid.end - grid.start) / 2):
            cells = min(cell_count(1.1 * (high - low) / spacing), most)
            # What rounding adds goes into the window, or the cells would shrink each time.
            spacing = max(spacing, (high - low) / cells)
            return Grid(grid.kind, cells, spacing, low - (not grid.is_half) * 0.7 * (cells * spacing - high + low))
    cells = min(cell_count(grid.cells * grid.spacing / spacing * (1 - 1e-9)), most)
    return grid if cells == grid.cells else grid.with_cells(cells)


def lengthened(grid: Grid) -> Grid:
    """Twice as long, with the same cells."""
    return replace(grid, cells=2 * grid.cells, start=grid.start - (not grid.is_half) * (grid.cells // 2) * grid.spacing)


def unfolded(medium: SmoothMedium, state: GridState) -> GridState:
    """A bump on the grid that a pulse has."""
    kind = RING if medium.is_ring or any(medium.formulas.integrals) else PULSE
    grid = Grid(kind, 2 * state.grid.cells, state.grid.spacing, -state.grid.end)
    return GridState(grid, np.concatenate([state.values[:, ::-1], state.values], axis=1), marker=state.marker)
