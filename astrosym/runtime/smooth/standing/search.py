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
_SETTLED = 0.06
# The most guesses of each sort that are solved.
MOST_GUESSES, _RELAXING = 20, 40


@dataclass
class StandingSearch:
    medium: SmoothMedium
    grid: Grid
    # With a mirror symmetry: the search for single bumps, whose states come first here.
    bumps: BumpSearch | None = None
    singles: int = 0
    # How many of the states are those bumps and their images.
    images: int = 0
    found: list[GridState] = field(default_factory=list)
    # On the line: one periodic pattern, on a ring of whole periods.
    pattern: GridState | None = None
    # The peaks of what a run settled on, or is still changing from, that is none of those found.
    unnamed: set[int] = field(default_factory=set)
    # The numbers of peaks with which states are likely to be missing.
    incomplete: set[int] = field(default_factory=set)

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
        shifts = [step * k for k in range(round(2 * medium.half_length / step))] if step else [0.0]
        for image in (turned(each, shift) if shift else each for each in images for shift in shifts):
            if not self.holds(image := image if medium.is_ring else self._placed(image)):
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

    def _placed(self, state: GridState) -> GridState:
        """One of its shifted copies: with the longest gap between its peaks at the grid's ends, or nearest to that."""
        medium, peaks = self.medium, peaks_of(self.medium, state)
        period = 0.0 if medium.is_ring else 2 * medium.centres[-1]
        if not len(peaks) or (medium.pins and not period):
            return state
        gaps = np.diff(peaks, append=peaks[0] + state.grid.end - state.grid.start)
        shift = state.grid.end - (peaks + gaps / 2)[(gaps > gaps.max() - 1e-6).argmax()]
        return turned(state, period * np.round(shift / period + 1e-3) if medium.pins else shift)

    def _solved(self, guess: GridState, is_run: bool) -> GridState | None:
        """Where Newton's method cannot finish a run, that is relaxed further."""
        state = solve_resolved(self.medium, guess)
        if is_run and state is None:
            relaxed = relax_to_equilibrium(self.medium, guess, steps=_RELAXING, keeps_grid=True)
            state = relaxed and solve_resolved(self.medium, relaxed)
        return state and self._placed(state)

    def solve(self, guesses: Iterable[GridState], are_runs: bool = False) -> None:
        medium, tried, lone = self.medium, list[GridState](), list[GridState]()
        for guess in guesses:
            if self.holds(guess, _NEAR / 4) or any(unlikeness(medium, each, guess) < _NEAR for each in tried):
                lone = [each for each in lone if unlikeness(medium, each, guess) >= _NEAR]
                continue
            is_calm = not are_runs or self._unrest(guess) < _SETTLED
            if len(tried) >= MOST_GUESSES // (1 if is_calm else 4):
                self.incomplete |= {len(peaks_of(medium, guess))} if is_calm else set()
                continue
            tried.append(guess)
            before, state = len(self.found), self._solved(guess, are_runs and is_calm)
            self.add(state)
            lone += [guess] * (are_runs and len(self.found) > before)
            if are_runs and is_calm and state is None and not self.holds(guess, _NEAR):
                self.unnamed.add(len(peaks_of(medium, guess)))
        # Where states were reached by one run only, there are likely to be others that none reached.
        counts = [len(peaks_of(medium, each)) for each in lone]
        self.incomplete |= {count for count in counts if counts.count(count) > 1}

    def solve_runs(self, ends: Iterable[GridState]) -> None:
        """The calmest first."""
        shaped = (each for each in ends if not (self.medium.is_uniform and is_flat(self.medium, each, _NEAR)))
        self.solve(sorted(filter(self.is_local, map(self._placed, shaped)), key=self._unrest), are_runs=True)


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
    search.images = len(search.found)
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
