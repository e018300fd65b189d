"""Even cells, with derivatives of the order 8 and above, and what lies beyond the ends."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..arrays import Floats, Indices

# EVEN and ODD hold x > 0 alone, and reflect at both ends. RING joins its ends.
# A PULSE's last point stands for x = ∞, and tissue flows out on its left. A FRONT's first point is -∞ as well.
EVEN, ODD, RING, PULSE, FRONT = "even", "odd", "ring", "pulse", "front"
_CENTRAL = np.array([5 / 6, -5 / 21, 5 / 84, -5 / 504, 1 / 1260])
_STAGGERED = np.array([1225 / 1024, -245 / 3072, 49 / 5120, -5 / 7168])
# With this times |c|, the central slope leans upwind, and the shortest waves decay.
_DAMPING = np.array([(-1) ** k * comb(10, k) for k in range(11)]) / 1260
_NODES = np.arange(-4, 6)
_BARYCENTRIC = np.array([(-1) ** k * comb(9, k) for k in range(10)])


class Stencils(NamedTuple):
    """For cells of length 1."""

    slope: csr_array
    damping: csr_array
    to_faces: csr_array
    from_faces: csr_array
    curvature: csr_array


@dataclass(frozen=True)
class Grid:
    kind: str
    cells: int
    spacing: float
    start: float = 0.0

    @property
    def end(self) -> float:
        return self.start + self.cells * self.spacing

    @property
    def is_open(self) -> bool:
        return self.kind in (PULSE, FRONT)

    @property
    def is_half(self) -> bool:
        return self.kind in (EVEN, ODD)

    @property
    def infinite(self) -> list[int]:
        """The points that stand for a rest far away."""
        return {PULSE: [-1], FRONT: [0, -1]}.get(self.kind, [])

    @cached_property
    def positions(self) -> Floats:
        return self.start + (np.arange(self.cells) + 0.5) * self.spacing

    @property
    def faces(self) -> Floats:
        """With the three beyond each end that a flux's slope needs."""
        return self.start + np.arange(-3, self.cells + 4) * self.spacing

    @property
    def stencils(self) -> Stencils:
        return _stencils(self.kind, self.cells)

    def source(self, indices: Indices) -> tuple[Indices, Floats]:
        """The cell whose value stands at each index, and its sign there."""
        if self.is_open:
            return np.clip(indices, 0, self.cells - 1), np.ones(indices.shape)
        folded = indices % (self.cells if self.kind == RING else 2 * self.cells)
        mirrored = folded >= self.cells
        signs = 1.0 - 2.0 * (mirrored & (self.kind == ODD))
        return np.where(mirrored, 2 * self.cells - 1 - folded, folded), signs

    def with_cells(self, cells: int) -> "Grid":
        return replace(self, cells=cells, spacing=self.spacing * self.cells / cells)

    def interpolated(self, values: NDArray, x: Floats) -> NDArray:
        """By the polynomial through the ten nearest cells."""
        places = (x - self.start) / self.spacing - 0.5
        below = np.floor(places)
        weights = _BARYCENTRIC / ((places - below)[:, None] - _NODES + 1e-200)
        cells, signs = self.source(below.astype(int)[:, None] + _NODES)
        return np.einsum("...ij,ij->...i", values[..., cells], signs * weights / weights.sum(axis=1, keepdims=True))

    def slope_of(self, values: Floats) -> Floats:
        return (self.stencils.slope @ values.T).T / self.spacing


@lru_cache(maxsize=48)
def _stencils(kind: str, cells: int) -> Stencils:
    grid = Grid(kind, cells, 1.0)

    def matrix(firsts: Indices, weights: Floats, folds: bool = True, on_cells: bool = True) -> csr_array:
        columns: Indices = firsts[:, None] + np.arange(len(weights))
        columns, signs = grid.source(columns) if folds else (columns, np.ones(columns.shape))
        signs[grid.infinite * on_cells] = 0
        rows = np.repeat(np.arange(len(firsts)), len(weights))
        made = csr_array(((signs * weights).ravel(), (rows, columns.ravel())), (len(firsts), cells + 7 * (not folds)))
        # The banded matrix needs each entry once, and SciPy 1.13.0 keeps duplicates.
        made.sum_duplicates()
        return made

    own, staggered = np.arange(cells), np.concatenate([-_STAGGERED[::-1], _STAGGERED])
    to_faces, from_faces = matrix(np.arange(-7, cells), staggered, on_cells=False), matrix(own, staggered, False)
    slope = matrix(own - 5, np.concatenate([-_CENTRAL[::-1], [0], _CENTRAL]))
    return Stencils(slope, matrix(own - 5, _DAMPING), to_faces, from_faces, from_faces @ to_faces)
