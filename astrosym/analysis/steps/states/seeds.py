"""Where the branches of states with any edges start: at some values of the parameter, and beside branch points."""

from collections.abc import Iterator
from contextlib import suppress
from typing import cast

import numpy as np

from astrosym.analysis.branches.family import SPAN, Family, Seed
from astrosym.analysis.reports import counted
from astrosym.analysis.steps.states.conditions import states_at
from astrosym.analysis.steps.states.family import MediumRange, StateFamily
from astrosym.analysis.steps.states.layout import EdgeLayout
from astrosym.analysis.steps.states.report import edges_of_bump, kind_of
from astrosym.analysis.steps.states.search import EFFORT, EdgeSearch, enter_patterns, possible_layouts
from astrosym.errors import InputError
from astrosym.runtime.arrays import Floats
from astrosym.runtime.continuation import Node

# The middle first, where the fewest branches are cut short.
_COORDINATES = SPAN * np.array([0.47, 0.24, 0.76, 0.02, 0.98])
# More states than this, of one layout at one value, would make a diagram that nobody can read.
_CROWD = 60
# In the shortest length: how far from a branch point the other branch is first solved.
_ASIDE = 0.03


def _is_local(layout: EdgeLayout) -> bool:
    """Whether it has edges, and no population with edges is active far away."""
    return bool(layout.size) and not any(
        count and (layout.left | layout.right) >> k & 1 for k, count in enumerate(layout.counts)
    )


class EdgeSeeds:
    def __init__(self, along: MediumRange, intervals: int) -> None:
        possible_layouts(along.middle, intervals)
        self.range, self.intervals, self.crowded = along, intervals, False

    def _seed(self, layout: EdgeLayout, x: Floats, coordinate: float) -> Seed:
        kind = kind_of(states_at(self.range.medium(coordinate), layout, x[None]))
        family = StateFamily(self.range, layout, kind)
        return Seed(family, family.point_of(x, coordinate))

    def _is_single(self, seed: Seed) -> bool:
        """Whether it is a symmetric bump, which has a branch already."""
        family = cast(StateFamily, seed.family)
        x, layout = family.places(seed.guess)[0], family.layout
        if set(layout.counts) - {0, 2}:
            return False
        return bool(
            np.abs(family.lopsidedness(seed.guess)).max() < 1e-4 and np.ptp(x[::2] + x[1::2]) < 1e-4 * np.ptp(x)
        )

    def states(self) -> Iterator[Seed]:
        """Layout by layout, so that those with few edges come first."""
        searches, layouts = [], dict[EdgeLayout, list[tuple[EdgeSearch, float]]]()
        for coordinate in _COORDINATES.tolist():
            with suppress(InputError):
                searches.append((search := EdgeSearch(self.range.medium(coordinate)), coordinate))
                for layout in possible_layouts(search.medium, self.intervals):
                    layouts.setdefault(layout, []).append((search, coordinate))
        for layout in sorted(filter(_is_local, layouts), key=lambda each: each.size):
            if max(layout.intervals) <= self.intervals:
                yield from self._of_layout(layout, layouts[layout], EFFORT / 5 / len(layouts))
        for search, coordinate in searches if self.range.middle.is_ring and self.range.middle.slides else ():
            enter_patterns(patterns := EdgeSearch(search.medium))
            yield from (self._seed(layout, x, coordinate) for layout, rows in patterns.found.items() for x in rows)

    def _of_layout(self, layout: EdgeLayout, searches: list[tuple[EdgeSearch, float]], effort: float) -> Iterator[Seed]:
        for search, coordinate in searches:
            search.exhaust(layout, effort)
            rows = search.found.get(layout, ())
            if max(layout.counts) > 2 and (
                len(rows) > _CROWD or (layout in search.unfinished and len(rows) > _CROWD / 4)
            ):
                self.intervals, self.crowded = max(layout.intervals) - 1, True
                return
            seeds = (self._seed(layout, x, coordinate) for x in rows)
            yield from (seed for seed in seeds if not (self.range.is_symmetric and self._is_single(seed)))

    def beside(self, node: Node[Family]) -> Iterator[Seed]:
        """Along the null vector of the conditions, at right angles to the branch that is known."""
        known, coordinate = node.problem, node.parameter
        if isinstance(known, StateFamily):
            assert node.jacobian is not None
            family, point = known, node.point
            way = np.linalg.svd(np.vstack([node.jacobian, node.tangent]))[2][-1]
        elif known.kind == "bump":
            half_widths = known.describe(node).half_widths
            layout, x = edges_of_bump(self.range.medium(coordinate), known.centre(node.point), half_widths)
            family = StateFamily(self.range, layout, "bump")
            point = family.point_of(x, coordinate)
            # Only an odd mode leaves the symmetric bumps. Both edges of a population then move the same way.
            odd = np.kron(np.eye(family.layout.size // 2), np.ones((2, 1)))
            _, sizes, vectors = np.linalg.svd(family.residual(point)[1] @ odd)
            if self.range.middle.slides or sizes[-1] > 1e-4:
                return
            way = np.append(odd @ vectors[-1], 0)
        else:
            return
        yield Seed(family, point + _ASIDE * way / np.abs(way).max(), int(np.abs(way).argmax()))

    def caveats(self) -> list[str]:
        sought = f"States with up to {counted(self.intervals, 'interval')} were sought at {len(_COORDINATES)} values."
        notes = {
            f"{sought} Shifted copies and mirror images are drawn once.": True,
            "Gaps in active tissue, fronts and periodic patterns are not followed.": not self.range.middle.is_ring,
            "With more intervals there are too many to draw. `astrosym states` lists them.": self.crowded,
            "Small motions are solved only on symmetric bumps, so resources leave others undecided.": bool(
                self.range.middle.equations.local
            ),
        }
        return [note for note, holds in notes.items() if holds]
