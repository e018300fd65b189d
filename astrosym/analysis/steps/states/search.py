"""The states of a medium, layout by layout. Rounds of starts go on until two find nothing new, or effort runs out."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from astrosym import limits
from astrosym.analysis.steps.states.conditions import (
    ROUNDING,
    EdgeStates,
    conditions,
    pinned_down,
    places_of,
    solve_edges,
    states_at,
    unknowns_of,
)
from astrosym.analysis.steps.states.layout import EdgeLayout, canonical, layouts_of
from astrosym.analysis.steps.states.medium import EdgeMedium
from astrosym.analysis.steps.states.profile import far_margins, keep_their_signs
from astrosym.analysis.steps.states.starts import WIDEST, Starts
from astrosym.runtime.arrays import Floats, Mask

# Starts in one round for each edge, and the most states of one layout.
_ROUND, MOST_STATES = 120, 1500
# The whole effort, in starts times the square of their edges. A heterogeneous sum costs so many times more.
EFFORT, _HETEROGENEOUS_COST = 600_000, 20
# The most intervals of a pattern on the ring, unless the kernels' harmonics allow more.
_MOST_REPEATS = 12
# A root is isolated if rounding may move it by less than this share of its least gap.
_ISOLATED, _SAME = 1e-4, 1e-5


@dataclass
class EdgeSearch:
    medium: EdgeMedium
    # The places of the edges: of the isolated states, and of samples from continua.
    found: dict[EdgeLayout, Floats] = field(default_factory=dict)
    continua: dict[EdgeLayout, Floats] = field(default_factory=dict)
    # The layouts whose last round still found new states.
    unfinished: list[EdgeLayout] = field(default_factory=list)
    starts: int = 0
    # Every root that was tested, and whether one was dropped because rounding hides whether it is one.
    _met: dict[EdgeLayout, Floats] = field(default_factory=dict)
    has_blurred: bool = False

    def _new(self, layout: EdgeLayout, x: Floats) -> Floats:
        """Each once, and none that was met before."""
        from scipy.spatial import KDTree

        met, tolerance = self._met.get(layout, x[:0]), _SAME * self.medium.shortest
        x = x[np.sort(np.unique(np.round(x / tolerance), axis=0, return_index=True)[1])]
        every = np.vstack([met, x])
        repeats = KDTree(every).query_pairs(tolerance, np.inf, output_type="ndarray").max(axis=1)
        self._met[layout] = np.delete(every, repeats[repeats >= len(met)], axis=0)
        return self._met[layout][len(met) :]

    def _are_sought(self, layout: EdgeLayout, x: Floats) -> Mask:
        """Edges that are out of each other's reach, and of any input's, solve the conditions to rounding anywhere."""
        medium, places = self.medium, np.sort(self.medium.wrapped(x), axis=1)
        gaps = np.diff(places, append=places[:, :1] + 2 * medium.end)
        if not medium.slides:
            # Each cluster of edges needs one that the input holds.
            is_held = np.isfinite(medium.period) | (medium.window[0] <= places) & (places <= medium.window[1])
            clusters = np.cumsum(np.diff(places, prepend=places[:, :1]) > medium.reach, axis=1)
            are_held = ((clusters[..., None] == clusters[:, None]) & is_held[:, None]).any(axis=2)
            return are_held.all(axis=1) & (gaps[:, :-1] <= 2 * WIDEST * medium.longest).all(axis=1)
        # A kernel's constant part, or a total, ties the ends of a wide interval to each other.
        is_tied = medium.has_level or any(each.level or medium.is_ring for each in medium.kernels)
        is_active = EdgeStates(medium, layout, x).patterns[:, 1:] != layout.left
        return ((gaps > medium.widest_gap) & ~(is_active & is_tied)).sum(axis=1) <= 1

    def enter(self, layout: EdgeLayout, starts: Floats) -> int:
        """Solves from these places. Returns how many states are new."""
        medium, self.starts = self.medium, self.starts + len(starts)
        roots = solve_edges(medium, layout, unknowns_of(medium, starts))
        if not len(roots):
            return 0
        x = self._new(layout, canonical(medium, layout, places_of(medium, roots)[0]))
        if not len(x := x[self._are_sought(layout, x)] if len(x) else x):
            return 0
        if not len(x := x[keep_their_signs(states_at(medium, layout, x))]):
            return 0
        jacobians = pinned_down(medium, layout, conditions(medium, layout, unknowns_of(medium, x))[1])
        _, sizes, ways = np.linalg.svd(jacobians)
        gaps = np.minimum(layout.gaps(x, medium.end).min(axis=1), medium.shortest)
        is_isolated = ROUNDING / sizes[:, -1] < _ISOLATED * gaps
        if not is_isolated.all():
            self._enter_continua(layout, x[~is_isolated], (ways[:, -1] * gaps[:, None] / 20)[~is_isolated])
        self.found[layout] = np.vstack([self.found.get(layout, x[:0]), x[is_isolated]])
        return int(is_isolated.sum())

    def _enter_continua(self, layout: EdgeLayout, x: Floats, moves: Floats) -> None:
        """A root lies on one if it still solves the conditions after a move along the Jacobian's null vector."""
        medium = self.medium
        left = [np.abs(conditions(medium, layout, unknowns_of(medium, x + s * moves))[0]).max(axis=1) for s in (1, -1)]
        # Far out in the tail of an input, a state slides only to rounding.
        is_held = medium.slides or np.abs(x - np.mean(medium.window)).min(axis=1) < np.ptp(medium.window) / 4
        is_on = (np.minimum(*left) <= 10 * ROUNDING) & is_held
        self.has_blurred |= bool((~is_on & is_held).any())
        if is_on.any():
            self.continua[layout] = np.vstack([self.continua.get(layout, x[:0]), x[is_on]])

    def exhaust(self, layout: EdgeLayout, effort: float) -> float:
        """Returns the effort that was spent."""
        medium, starts, spent, idle = self.medium, Starts(self.medium, layout, self.found, self.continua), 0.0, 0
        cost: float = layout.size**2 * (1 + _HETEROGENEOUS_COST * len(medium.heterogeneous) + 2 * medium.has_level)
        cost *= max(1, len(medium.kernels) / 3)
        free = max(1, layout.size - medium.slides)
        count = int(np.clip(effort / cost / 3, 40, _ROUND * free))
        while idle < 2 and (spent == 0 or spent + count * cost <= effort):
            new = self.enter(layout, starts.mixed(count))
            idle, spent = 0 if new else idle + 1, spent + count * cost
            if len(self.found.get(layout, ())) > MOST_STATES:
                break
        self.unfinished += [layout] * (idle == 0)
        return spent


def possible_layouts(medium: EdgeMedium, intervals: int) -> list[EdgeLayout]:
    """By rising number of edges. On the line, the tissue far away must keep its pattern up."""
    margins = {p: np.zeros(2) if medium.is_ring else far_margins(medium, p) for p in range(1 << medium.populations)}
    every = (each for each in layouts_of(medium, intervals) if margins[each.left][0] >= 0 <= margins[each.right][1])
    layouts = sorted(every, key=lambda each: each.size)
    limits.at_most(len(layouts), limits.LAYOUTS, "ways to share the intervals among the populations")
    return layouts


def search_states(
    medium: EdgeMedium, intervals: int, seeds: Iterable[tuple[EdgeLayout, Floats]] = (), effort: float = EFFORT
) -> EdgeSearch:
    """`seeds` are the edges of states that are known already. A layout hands the effort that it saves on."""
    search, layouts = EdgeSearch(medium), possible_layouts(medium, intervals)
    for layout, x in seeds:
        search.enter(layout, x[None])
    weights = sum(each.size for each in layouts)
    for size, group in groupby(layouts, lambda each: each.size):
        for layout in group:
            if size:
                effort -= search.exhaust(layout, max(effort, 0) * min(1, 2 * size / weights))
                weights -= size
            elif keep_their_signs(states_at(medium, layout, np.zeros((1, 0))))[0]:
                search.found[layout] = np.zeros((1, 0))
    return search


def periodic_states(medium: EdgeMedium, period: float) -> Iterator[tuple[EdgeMedium, EdgeLayout, Floats]]:
    """With one interval of each population, or none, in each period. Nothing may vary with x."""
    ring = medium.on_period(period)
    search = EdgeSearch(ring)
    for layout in (each for each in possible_layouts(ring, 1) if each.size):
        search.enter(layout, Starts(ring, layout, {}, {}).mixed(30 * layout.size))
        yield from ((ring, layout, x) for x in search.found.get(layout, ()))


def enter_patterns(search: EdgeSearch) -> int:
    """On the ring. Returns the most repeats that were sought."""
    medium = search.medium
    harmonics = medium.equations.harmonics
    most = max(harmonics) if harmonics else _MOST_REPEATS
    for times in range(2, most + 1):
        period = 2 * medium.end / times
        for _, layout, x in periodic_states(medium, period):
            copies = (np.add.outer(period * np.arange(times), x[part]).ravel() for part in layout.parts)
            search.enter(
                EdgeLayout(tuple(times * count for count in layout.counts), layout.left), np.hstack(list(copies))[None]
            )
    return most
