"""What raised starts of a smooth model settle on, in a rough run."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .collection import Collection
from .fitting import cell_count, first_grid
from .grid import Grid
from .linearisation import jacobian_at
from .markers import Lead
from .medium import GridState, SmoothMedium
from .shape import is_flat, is_single
from .trial_runs import RESTLESS, SEVERAL_PEAKS, RoughTissue, outcomes

_CELLS_PER_LENGTH, _MOST_CELLS = 12, 512
# Activity has faded below this share of its unit.
_FADED = 0.02


def _reaction(medium: SmoothMedium, grid: Grid) -> Callable[[Floats], Floats]:
    """A run conserves its totals by itself, so nothing pulls at them."""
    free, convolutions, x = replace(medium, pull=0.0), medium.convolutions(grid), medium.place(grid.positions)

    def reaction(values: Floats) -> Floats:
        def summed(m: int, density: Floats | float) -> Floats:
            return convolutions[m](np.reshape(density, values.shape[1:])).real.ravel()

        found = free.evaluated(np.tile(x, values.shape[1]), values.reshape(len(values), -1), summed)
        return found.rates.reshape(values.shape)

    return reaction


def rough_tissue(lead: Lead, grid: Grid) -> RoughTissue:
    medium, marker, (rest, *_) = lead
    flat = GridState(grid, rest[:, None] + 0 * grid.positions, marker=marker)
    rates, diffusions = jacobian_at(replace(medium, pull=0.0), flat).rates, medium.diffusions(grid)
    return RoughTissue(
        grid=grid,
        reaction=_reaction(medium, grid),
        diffusions=np.array([np.mean(diffusions.get(k, 0.0)) for k in range(len(rest))]),
        rest=rest,
        readout=marker.sign * np.eye(len(rest))[marker.field],
        unit=medium.unit,
        width=medium.half_length / 2.5 if medium.is_ring else medium.extent.longest,
        rate=float(rates[[marker.field, marker.driven]].min()),
        slowest=float(rates.min()),
    )


def raised_starts(lead: Lead, kind: str) -> Iterator[GridState]:
    """The states on which they end, unless those are flat. A standing one has the speed of its outer edge."""
    medium, marker, (rest, *_) = lead
    grid = first_grid(medium, kind)
    wanted = _CELLS_PER_LENGTH * (grid.end - grid.start) / medium.extent.shortest
    grid = grid.with_cells(cell_count(np.clip(wanted, _MOST_CELLS / 8, _MOST_CELLS)))
    tissue = rough_tissue(lead, grid)
    for values, speed in outcomes(tissue):
        if not is_flat(medium, state := GridState(grid, values, speed, marker), _FADED):
            yield state


def polish(
    medium: SmoothMedium, state: GridState, polished: Callable[[GridState], GridState | None], collection: Collection
) -> None:
    """Enters the solution near a run's end, or else what the run showed."""
    # An even start whose edges move on has not settled: it dies, or becomes a pair of waves.
    # And the rough runs have no delays, so with those only what they lead to counts.
    has_settled = not (state.grid.is_half and state.speed) and not medium.formulas.delays
    state = state._replace(speed=0.0) if state.grid.is_half else state
    if not is_single(medium, state):
        collection.unnamed |= {SEVERAL_PEAKS} if has_settled else set()
    elif not collection.holds_one_like(medium, state):
        found = polished(state)
        if not (found and is_flat(medium, found)) and collection.add(medium, found) is None and has_settled:
            collection.unnamed.add(RESTLESS)
