"""The cells of a run."""

from typing import NamedTuple

import numpy as np

from astrosym.model.arrays import Floats


class EvenMesh(NamedTuple):
    """Even cells around the ring, or on a window of the line, beyond which each field has its value at the end."""

    low: float
    high: float
    # A power of two.
    cells: int
    is_ring: bool
    # The points stand this share of a cell to the right of the cells' middles.
    offset: float = 0.0

    @property
    def length(self) -> float:
        return self.high - self.low

    @property
    def spacing(self) -> float:
        return self.length / self.cells

    @property
    def points(self) -> Floats:
        """Counted from the middle, so that a symmetric mesh is so to the last digit."""
        return (self.low + self.high) / 2 + self.spacing * (np.arange(self.cells) - (self.cells - 1) / 2 + self.offset)

    def resampled(self, values: Floats, x: Floats) -> Floats:
        """By the chords between the points, along the last axis."""
        places = (x - self.points[0]) / self.spacing
        places = places if self.is_ring else places.clip(0, self.cells - 1)
        below = np.floor(places).astype(int)
        left, right = (values.take(cells, axis=-1, mode="wrap") for cells in (below, below + 1))
        return left + (right - left) * (places - below)

    def crossings(self, values: Floats) -> Floats:
        """Where the chords change their sign, rising."""
        following = np.roll(values, -1) if self.is_ring else np.append(values[1:], values[-1])
        cells = np.flatnonzero((values > 0) != (following > 0))
        places = self.points[cells] + self.spacing * values[cells] / (values[cells] - following[cells])
        return np.sort((places - self.low) % self.length + self.low) if self.is_ring else places
