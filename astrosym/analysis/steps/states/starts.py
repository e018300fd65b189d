"""Seeded guesses at states of one layout: scattered, symmetric, put together from smaller states, or varied."""

from collections.abc import Mapping

import numpy as np

from astrosym.analysis.steps.states.layout import EdgeLayout, in_order, mirrored
from astrosym.analysis.steps.states.medium import EdgeMedium
from astrosym.runtime.arrays import Floats, Mask

# In the longest length, as for single bumps.
WIDEST = 30


class Starts:
    """Each method gives the places of the edges, a row for each guess. Those that are out of order are dropped."""

    def __init__(
        self,
        medium: EdgeMedium,
        layout: EdgeLayout,
        known: Mapping[EdgeLayout, Floats],
        continua: Mapping[EdgeLayout, Floats],
    ) -> None:
        self.medium, self.layout, self.known, self.continua = medium, layout, known, continua
        self.random = np.random.default_rng([*layout.counts, layout.left])

    def _gaps(self, *shape: int) -> Floats:
        """A mixture: even in the logarithm, even over a few lengths, and even as far as a state is sought."""
        medium, shares = self.medium, self.random.random(shape)
        most = 2 * medium.end if medium.is_ring else medium.widest_gap if medium.slides else WIDEST * 2 * medium.longest
        least = medium.shortest / 100
        options = [least * (most / least) ** shares, min(most, 5 * medium.longest) * shares, most * shares]
        return np.choose(self.random.choice(3, shape, p=[0.25, 0.4, 0.35]), options)

    def _centres(self, count: int) -> Floats:
        low, high = self.medium.window
        shares = self.random.uniform(-1, 1, (count, 1))
        # An input that is local has most of its states near its middle.
        return (low + high) / 2 + (high - low) / 2 * shares ** (
            1 if self.medium.is_ring else self.random.choice([1, 3], (count, 1))
        )

    def _own_edges(self, count: int, edges: int, is_even: Mask) -> Floats:
        """Of one population, about 0."""
        gaps = self._gaps(count, edges - 1)
        gaps = np.where(is_even, np.where(np.arange(edges - 1) < edges / 2, gaps, gaps[:, ::-1]), gaps)
        if self.medium.is_ring:
            lap, spans = 2 * self.medium.end, gaps.sum(axis=1, keepdims=True)
            gaps = np.where(spans < lap, gaps, gaps / spans * lap * self.random.uniform(0.5, 1, (count, 1)))
        x = np.cumsum(np.column_stack([np.zeros(count), gaps]), axis=1)
        return x - x[:, -1:] / 2

    def scattered(self, count: int) -> Floats:
        """A further population lies about the same centre, or about another; or it is much like the first."""
        is_even, rows = self.random.random((count, 1)) < 0.4, list[Floats]()
        for edges in filter(None, self.layout.counts):
            x, way = self._own_edges(count, edges, is_even), self.random.random((count, 1))
            if rows:
                away = self._gaps(count, 1) * self.random.choice([-0.5, 0.5], (count, 1))
                x = x + np.where(is_even, self.medium.end * (way > 0.7) if self.medium.is_ring else 0, away)
            if rows and edges == rows[0].shape[1] and edges % 2 == 0:
                middles, halves = (rows[0][:, ::2] + side * rows[0][:, 1::2] for side in (1, -1))
                halves = halves * np.exp(0.6 * self.random.normal(size=(count, 1)))
                x = np.where(way < 0.5, np.stack([middles + halves, middles - halves], -1).reshape(count, -1) / 2, x)
            rows.append(x)
        x = np.hstack(rows)
        # Half of them have an edge, and not their centre, where the input acts.
        anchors = x[np.arange(count), self.random.integers(x.shape[1], size=count), None]
        return x + self._centres(count) - anchors * (self.random.random((count, 1)) < 0.5) * (not self.medium.slides)

    def _some(self, layout: EdgeLayout, count: int) -> Floats:
        return self.known[layout][self.random.integers(len(self.known[layout]), size=count)]

    def joined(self, count: int) -> Floats:
        """Two known states side by side."""
        layout, medium, rows = self.layout, self.medium, list[Floats]([np.zeros((0, self.layout.size))])
        pairs = [
            (first, second)
            for first in self.known
            if first.left == layout.left
            and (second := EdgeLayout(tuple(np.subtract(layout.counts, first.counts).tolist()), first.right))
            in self.known
            and first.size * second.size * len(self.known[first]) * len(self.known[second])
        ]
        for first, second in pairs:
            left, right = (self._some(each, 1 + count // len(pairs)) for each in (first, second))
            shifts = left.max(axis=1) - right.min(axis=1) + self._gaps(len(left))
            if np.isfinite(medium.period):
                shifts = medium.period * np.round(shifts / medium.period)
            elif not medium.slides:
                shifts *= self.random.random(len(shifts)) < 0.5
            columns = np.argsort(np.append(first.populations, second.populations), kind="stable")
            x = np.hstack([left, right + shifts[:, None]])[:, columns]
            rows.append(in_order(medium, layout, x, x[:, 0] - 1e-9) if medium.is_ring else x)
        return np.vstack(rows)

    def varied(self, count: int) -> Floats:
        """A known state of this layout, with all edges behind some place moved; or its mirror image."""
        if not len(self.known.get(self.layout, ())):
            return np.zeros((0, self.layout.size))
        x = self._some(self.layout, count)
        cuts = x[np.arange(count), self.random.integers(x.shape[1], size=count), None]
        moves = self._gaps(count, 1) * self.random.choice([-0.5, 0.5], (count, 1))
        layout, images = mirrored(self.layout, self.known[self.layout][-count:])
        return np.vstack([x + moves * (x >= cuts), images[: len(images) * (layout == self.layout)]])

    def stuck(self, x: Floats) -> Floats:
        """These guesses, and samples of any continuum, shifted until an edge lies at a jump of the input."""
        x = np.vstack([x, self.continua.get(self.layout, x[:0])[-len(x) :]])
        anchors = x[np.arange(len(x)), self.random.integers(x.shape[1], size=len(x)), None]
        return x - anchors + self.random.choice(self.medium.jumps, (len(x), 1))

    def between_jumps(self, count: int) -> Floats:
        """With every edge at a jump. Newton's method finds no way there if a strong input leaves U flat."""
        jumps = self.medium.jumps
        places = np.append(jumps, jumps + 2 * self.medium.end) if self.medium.is_ring else jumps
        return np.hstack([np.sort(self.random.choice(places, (count, n))) for n in self.layout.counts])

    def mixed(self, count: int) -> Floats:
        x = np.vstack([self.joined(count // 2), self.varied(count // 4)])
        x = np.vstack([x, self.scattered(max(count - len(x), count // 3))])
        if len(self.medium.jumps):
            x = np.vstack([x, self.stuck(x[::2]), self.between_jumps(count // 4)])
        return x[(self.layout.gaps(x, self.medium.end) > 0).all(axis=1)]
