"""How many edges each population has, and the states that have them. A batch of states has a row for each."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from astrosym.analysis.steps.states.medium import EdgeMedium
from astrosym.runtime.arrays import Floats, Indices


@dataclass(frozen=True)
class EdgeLayout:
    """The edges come population by population, and rise within each. On the ring they span less than one lap."""

    counts: tuple[int, ...]
    # The pattern to the left of all edges. On the ring, only a population with no edges is active there.
    left: int = 0

    @property
    def size(self) -> int:
        return sum(self.counts)

    @cached_property
    def populations(self) -> Indices:
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @cached_property
    def parts(self) -> list[slice]:
        """The edges of each population that has any."""
        ends = np.cumsum(self.counts).tolist()
        return [slice(end - count, end) for end, count in zip(ends, self.counts, strict=True) if count]

    @cached_property
    def rises(self) -> Floats:
        """1 where a population is active on the right of its edge, and else -1."""
        ranks = np.concatenate([np.arange(count) for count in self.counts])
        return 1.0 - 2 * ((ranks + (self.left >> self.populations)) & 1)

    @property
    def right(self) -> int:
        return self.left ^ sum((count & 1) << k for k, count in enumerate(self.counts))

    @property
    def intervals(self) -> tuple[int, ...]:
        """On how many each population is active."""
        return tuple((count + (self.left >> k & 1) + 1) // 2 for k, count in enumerate(self.counts))

    def gaps(self, x: Floats, end: float) -> Floats:
        """From each edge to the next of its population. On the line, the last has none."""
        laps = (np.diff(x[:, part], append=x[:, part.start, None] + 2 * end) for part in self.parts)
        return np.hstack(list(laps))


def layouts_of(medium: EdgeMedium, intervals: int) -> Iterator[EdgeLayout]:
    """Each population has up to so many intervals, and all together twice as many, or one each."""
    equations = medium.equations
    # A trigonometric polynomial of degree n has at most 2n zeros.
    most = min(intervals, max(equations.harmonics)) if equations.harmonics and medium.slides else intervals
    if medium.is_ring:
        options = [(0, 1), *((2 * n, 0) for n in range(most + 1))]
    else:
        options = [(count, bit) for count in range(2 * most + 1) for bit in (0, 1) if count + bit <= 2 * most]
    for chosen in product(options, repeat=medium.populations):
        layout = EdgeLayout(tuple(count for count, _ in chosen), sum(bit << k for k, (_, bit) in enumerate(chosen)))
        if layout.size <= 2 * max(2 * intervals, medium.populations):
            yield layout


def in_order(medium: EdgeMedium, layout: EdgeLayout, x: Floats, start: Floats) -> Floats:
    """On the ring: with each interval moved by whole laps so that it starts within one lap of `start`."""
    result = x.copy()
    for part in layout.parts:
        pairs = x[:, part].reshape(len(x), -1, 2)
        pairs = pairs - (2 * medium.end * np.floor((pairs[..., 0] - start[:, None]) / (2 * medium.end)))[..., None]
        result[:, part] = np.take_along_axis(pairs, np.argsort(pairs[..., :1], axis=1), axis=1).reshape(len(x), -1)
    return result


def canonical(medium: EdgeMedium, layout: EdgeLayout, x: Floats) -> Floats:
    """One of each state's shifted copies: centred on 0 if it slides, and else within the first period."""
    # No symmetric state has an edge or its centre exactly here.
    hair, first = 1.234e-6 * medium.shortest, layout.parts[0]
    if not medium.is_ring:
        middles = (x[:, first.start] + x[:, first.stop - 1])[:, None] / 2
        if np.isfinite(medium.period):
            return x - medium.period * np.ceil((middles - hair) / medium.period - 0.5)
        return x - middles if medium.slides else x
    if not medium.slides:
        return in_order(medium, layout, x, np.full(len(x), -medium.end - hair))
    # The first population starts behind its longest silence. Its other gaps, and then the other edges, break a tie.
    starts = x[:, first][:, ::2]
    turned = np.array([in_order(medium, layout, x - start[:, None], 0 * start - hair) for start in starts.T])
    weights = 1e-3 * np.sqrt(np.arange(2, layout.size + 2))
    weights[first.stop - 1] = 1
    x = turned[(turned @ weights).argmin(axis=0), np.arange(len(x))]
    x = x - x[:, first.stop - 1, None] / 2
    return np.hstack([x[:, first], in_order(medium, layout, x, np.full(len(x), -medium.end - hair))[:, first.stop :]])


def mirrored(layout: EdgeLayout, x: Floats) -> tuple[EdgeLayout, Floats]:
    return EdgeLayout(layout.counts, layout.right), np.hstack([-x[:, part][:, ::-1] for part in layout.parts])
