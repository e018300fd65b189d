"""The tissue that each edge has swept, in cells that the edge itself cuts.

At each step the edge cuts the cell in which it stands, so no cell is ever partly active, and the cells are as fine
as the motion, whatever its size. When they run out, neighbours that are alike are merged.
"""

import numpy as np

from astrosym.analysis.steps.edges.setting import MovingEdges
from astrosym.runtime.arrays import Floats


class SweptTissue:
    """Several motions of one bump at once. Arrays have a row for each motion and edge, and a column for each cell."""

    def __init__(self, edges: MovingEdges, motions: int, cells: int) -> None:
        self.edges, self.cells, self.used = edges, cells, 2
        inner, outer = (np.tile(side, motions) for side in (edges.inner, edges.outer))
        self.rows = np.arange(len(inner))
        self.inner_rests, self.outer_rests = (edges.rests(side)[..., None] for side in (inner, outer))
        self.inner_outputs, self.outer_outputs = (
            edges.outputs(edges.rests(side), side).T[..., None] for side in (inner, outer)
        )
        self.outer_firings = edges.firings(outer)[..., None]
        self.switches = edges.firings(inner ^ outer)[..., None]
        # Two endless cells hold the tissue that has not been swept. They count with the width 0.
        self.lows, self.highs, self.widths = np.zeros((3, len(self.rows), cells))
        self.lows[:, 0], self.highs[:, 1] = -np.inf, np.inf
        self.fields = np.repeat(self.outer_rests[: edges.local_fields], cells, axis=2)
        self.fields[..., :1] = self.inner_rests[: edges.local_fields]

    def cut(self, places: Floats) -> None:
        if self.used == self.cells:
            self._merge()
        rows, new = self.rows, self.used
        held = ((self.lows[:, :new] <= places[:, None]) & (places[:, None] < self.highs[:, :new])).argmax(axis=1)
        low, high = self.lows[rows, held], self.highs[rows, held]
        self.lows[:, new], self.highs[:, new], self.highs[rows, held] = places, high, places
        self.widths[:, new] = np.where(high < np.inf, high - places, 0)
        self.widths[rows, held] = np.where(low > -np.inf, places - low, 0)
        self.fields[..., new] = self.fields[:, rows, held]
        self.used += 1

    def advance(self, places: Floats, dt: float) -> Floats:
        """One step of the midpoint rule, with the edges at `places`.

        Returns d = ∫ (output - output at rest) dξ at the middle of the step. Axes: row, output.
        """
        self.cut(places)
        local, fields = self.edges.local_fields, self.fields[..., : self.used]
        is_inside = self.highs[:, : self.used] <= places[:, None]
        firings = tuple(self.outer_firings + self.switches * is_inside)
        at_rest = np.where(is_inside, self.inner_outputs, self.outer_outputs)
        middle = fields + dt / 2 * self._changes(fields, firings, at_rest[:local])
        changes = self._changes(middle, firings, at_rest)
        fields += dt * changes[:local]
        return np.einsum("orc,rc->ro", changes[local:], self.widths[:, : self.used])

    def _changes(self, fields: Floats, firings: tuple[Floats, ...], at_rest: Floats) -> Floats:
        """As many outputs as `at_rest` has, less those values, so that rounding in the rests moves nothing."""
        edges, pool = self.edges, self.inner_rests[self.edges.local_fields :, 0, 0]
        outputs = edges.tissue((*fields, *pool), firings)
        changes = np.empty(at_rest.shape)
        for change, output, rest in zip(changes, outputs, at_rest, strict=False):
            np.subtract(output, rest, out=change)
        return changes

    def _merge(self) -> None:
        """Keep half the cells. The error of a merge is the step in the fields times the width, so the faces that stay
        divide the sum of its square root evenly. Those near the edge count for more.
        """
        kept = self.cells // 2
        spans = np.ptp(self.fields, axis=(1, 2))[:, None] + 1e-300
        for row in self.rows:
            recent = self.lows[row, kept:]
            edge, motion = recent[-1], np.ptp(recent) + 1e-300
            order = np.lexsort((self.highs[row], self.lows[row]))
            lows, widths, fields = self.lows[row, order], self.widths[row, order], self.fields[:, row, order]
            steps = (np.abs(np.diff(fields)) / spans).max(axis=0)
            errors = np.sqrt(steps * np.minimum(widths[1:], widths[:-1]) / (np.abs(lows[1:] - edge) + motion))
            levels = np.floor(np.cumsum(errors) * ((kept - 6) / (errors.sum() + 1e-300)))
            faces = 1 + np.flatnonzero(np.diff(levels, prepend=0))
            # The endless cells stay as they are, and no cell spans the edge.
            firsts = np.union1d(faces, [0, 1, np.searchsorted(lows, edge), len(lows) - 1])
            firsts = np.sort(np.append(firsts, np.setdiff1d(np.arange(len(lows)), firsts)[: kept - len(firsts)]))
            weights = widths + 1e-300
            self.fields[:, row, :kept] = np.add.reduceat(fields * weights, firsts, 1) / np.add.reduceat(weights, firsts)
            self.lows[row, :kept], self.highs[row, :kept] = lows[firsts], np.append(lows[firsts[1:]], np.inf)
            self.widths[row, :kept] = np.add.reduceat(widths, firsts)
        self.used = kept
