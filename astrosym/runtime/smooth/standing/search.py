"""The states that the guesses lead to, each once."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Floats
from ...flat.search import every_root
from ...flat.tissue import growth_of
from ..bump_search import BumpSearch, search_bumps
from ..fitting import cell_count
from ..flat import are_stable, tissue_of
from ..grid import RING, Grid
from ..linearisation import jacobian_at
from ..markers import Lead, leads_of
from ..medium import GridState, SmoothMedium
from ..newton import relax_to_equilibrium
from ..shape import is_flat, rough_half_width, scales_of
from .guesses import MOST_STRIPES, RUNS, ends_of_runs, groups, mode_matrices, stripes
from .solving import peaks_of, solve_resolved, turned, unlikeness

# Two states are one within the first distance, and the end of a run is near a state within the second.
_SAME, _NEAR = 5e-4, 0.02
# A run has settled once it changes more slowly than this.
_SETTLED = 0.03
# The most guesses of each sort that are solved.
MOST_GUESSES = 20


@dataclass
class StandingSearch:
    medium: SmoothMedium
    grid: Grid
    # With a mirror symmetry: the search for single bumps, whose states come first here.
    bumps: BumpSearch | None = None
    singles: int = 0
    found: list[GridState] = field(default_factory=list)
    # On the line: one periodic pattern, on a ring of whole periods.
    pattern: GridState | None = None
    # The peaks of what a run settled on, or is still changing from, that is none of those found.
    unnamed: set[int] = field(default_factory=set)
    is_cut: bool = False

    def holds(self, state: GridState, within: float = _SAME) -> bool:
        within += 10 * _SAME * self.medium.formulas.has_corners
        return any(unlikeness(self.medium, known, state) < within for known in self.found)

    def add(self, state: GridState | None) -> None:
        if state is not None and self.is_local(state) and not self.holds(state):
            self.add_images(state)

    def add_images(self, state: GridState) -> None:
        """Itself, its mirror image, and its copies in the other periods of an input on the ring."""
        medium = self.medium
        images = [state, state._replace(values=state.values[:, ::-1])][: 1 + medium.formulas.is_symmetric]
        step = 2 * medium.centres[-1] if medium.is_ring and medium.pins else 0
        shifts = step * np.arange(round(2 * medium.half_length / step)) if step else [0.0]
        for image in (turned(each, shift) if shift else each for each in images for shift in shifts):
            if not self.holds(image):
                self.found.append(image)

    def is_local(self, state: GridState) -> bool:
        """On the line: whether the tissue is back at rest at the grid's ends."""
        medium, ends = self.medium, np.abs(state.grid.positions) > state.grid.end - self.medium.extent.longest
        if medium.is_ring or medium.pins:
            return True
        return bool((np.ptp(state.values[:, ends], axis=1) < 3e-3 * scales_of(medium, state)).all())

    def _unrest(self, state: GridState) -> float:
        """How fast it still changes, in its own scales and rates."""
        medium, free = self.medium, replace(self.medium, pull=0.0)
        paces = scales_of(medium, state) * jacobian_at(free, state).rates
        return float(np.nan_to_num(np.abs(free.residual(state).rates).max(axis=1) / paces, nan=np.inf).max())

    def solve(self, guesses: Iterable[GridState]) -> list[GridState]:
        """Returns those from which no state was solved."""
        medium, tried, failed = self.medium, list[GridState](), []
        for guess in guesses:
            if any(unlikeness(medium, each, guess) < _NEAR for each in tried) or self.holds(guess, _NEAR / 4):
                continue
            if len(tried) == MOST_GUESSES:
                self.is_cut |= self._unrest(guess) < _SETTLED
                break
            tried.append(guess)
            if state := solve_resolved(medium, guess):
                self.add(state if medium.pins else _centred(medium, state))
            else:
                failed.append(guess)
        return failed

    def solve_runs(self, ends: Iterable[GridState]) -> None:
        """The calmest first. On the ring, one that Newton's method cannot finish is relaxed further."""
        medium = self.medium
        shaped = (each for each in ends if not (medium.is_uniform and is_flat(medium, each, _NEAR)))
        local = filter(self.is_local, shaped if medium.pins else (_centred(medium, each) for each in shaped))
        for end in self.solve(sorted(local, key=self._unrest)):
            if self._unrest(end) < _SETTLED and not self.holds(end, _NEAR):
                relaxed = relax_to_equilibrium(medium, end, steps=60) if medium.is_ring else None
                if state := relaxed and solve_resolved(medium, relaxed):
                    self.add(state if medium.pins else _centred(medium, state))
                else:
                    self.unnamed.add(len(peaks_of(medium, end)))


def _centred(medium: SmoothMedium, state: GridState) -> GridState:
    """With the longest gap between its peaks at the grid's ends."""
    if not len(peaks := peaks_of(medium, state)):
        return state
    gaps = np.diff(peaks, append=peaks[0] + state.grid.end - state.grid.start)
    return turned(state, state.grid.end - (peaks + gaps / 2)[(gaps > gaps.max() - 1e-6).argmax()])


def _grid(medium: SmoothMedium, bumps: list[GridState], most: int) -> Grid:
    extent, end = medium.extent, medium.half_length
    if not medium.is_ring:
        width = max([extent.longest, *map(rough_half_width, bumps)])
        end = most * width + (most + 2) * extent.near / 2 + 2 * extent.longest
        # A periodic input must fit.
        end = 2 * centre * np.ceil(end / centre / 2) if (centre := medium.centres[-1]) else end
    spacing = min([extent.shortest / 6, *(bump.grid.spacing for bump in bumps)])
    cells = cell_count(np.clip(2 * end / spacing, 128, 512 if medium.is_ring else 1536))
    return Grid(RING, cells, 2 * end / cells, -end)


def whole_of(bump: GridState, centre: float, grid: Grid, is_ring: bool) -> GridState:
    """A bump of a half grid, on at least as fine a one that covers this ring."""
    grid = grid.with_cells(max(grid.cells, cell_count(min(8192, (grid.end - grid.start) / bump.grid.spacing))))
    x = grid.positions - centre
    return GridState(
        grid,
        bump.grid.interpolated(bump.values, x if is_ring else np.minimum(np.abs(x), bump.grid.end)),
        marker=bump.marker,
    )


def _softest_orders(medium: SmoothMedium, grid: Grid, rest: Floats, most: int) -> list[int]:
    """Those that grow, the fastest first, and the few that come nearest to it."""
    orders = np.arange(1, min(grid.cells // 8, most) + 1)
    growth = growth_of(mode_matrices(medium, grid, rest, orders))
    return orders[np.argsort(-growth, kind="stable")][: 3 + np.count_nonzero(growth > 0)].tolist()


def _pattern_on_the_line(lead: Lead, grid: Grid, rests: Floats) -> GridState | None:
    for rest in rests.T:
        for order in _softest_orders(lead.medium, grid, rest, grid.cells)[:1]:
            for guess in stripes(lead, grid, rest, order):
                if state := solve_resolved(lead.medium, guess):
                    return state
    return None


def search_standing(medium: SmoothMedium, most: int, runs: int = RUNS) -> StandingSearch:
    """`most` is the greatest number of bumps in a group."""
    rests, survey = every_root(tissue_of(medium)), search_bumps(medium) if medium.formulas.is_symmetric else None
    lead = (survey.leads if survey else leads_of(medium, rests))[0]
    singles = [(own.centre, state) for own, state, _ in survey.collection.found] if survey else []
    bumps = sorted((state for _, state in singles), key=lambda state: -np.ptp(state.profile))
    medium, grid = lead.medium, _grid(medium, bumps, most)
    search = StandingSearch(medium, grid, survey, len(singles))
    search.found = [whole_of(state, centre, grid, medium.is_ring) for centre, state in singles]
    for state in search.found[:]:
        search.add_images(state)
    if medium.is_ring:
        orders = ((rest, n) for rest in rests.T for n in _softest_orders(medium, grid, rest, MOST_STRIPES))
        search.solve(guess for rest, order in orders for guess in stripes(lead, grid, rest, order))
    elif medium.is_uniform:
        search.pattern = _pattern_on_the_line(lead, grid, rests)
    if not medium.pins:
        search.solve(groups(medium, grid, bumps[:3], most))
    # On the line, a rest that is unstable only fills with ripples.
    grounds = list(rests.T if medium.is_ring else rests.T[are_stable(medium, rests)]) or lead.rests
    rough = grid.with_cells(min(grid.cells, 256 if medium.is_ring else 512))
    search.solve_runs(end.on(grid) for end in ends_of_runs(lead, rough, grounds, most, runs))
    return search
