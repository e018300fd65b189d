"""Solves with a matrix that couples the fields within each cell, and some fields to their neighbouring cells too.

A field with no derivative in x is eliminated cell by cell, if its pivot is safe. LAPACK gets the others as a band.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgbtrf, dgbtrs, zgbtrf, zgbtrs
from scipy.sparse import csr_array

from ..arrays import Floats, Numbers

# By the row's field and the column's: the entry in each cell.
Entries = dict[tuple[int, int], Numbers]
# The cells that a stencil reaches on either side, and the least pivot as a share of its field's rate.
_REACH, _SAFE = 7, 1e-2


class BandedSolver:
    """For the entries, less factor × matrix on each field of `transport`. Raises LinAlgError if that is singular."""

    def __init__(
        self, entries: Entries, transport: Sequence[tuple[int, float, csr_array]], rates: Floats, is_ring: bool
    ) -> None:
        self.shape, self.dtype = (len(rates), len(entries[0, 0])), entries[0, 0].dtype
        # For each eliminated field: 1/pivot, and its column and its row among the fields that were left.
        self.steps: list[tuple[int, Numbers, list[tuple[int, Numbers]], list[tuple[int, Numbers]]]] = []
        self.kept, moving = [], {k for k, _, _ in transport}
        for k, rate in enumerate(rates):
            if k in moving or not np.abs(entries[k, k]).min() > _SAFE * rate:
                self.kept.append(k)
                continue
            inverse = 1 / entries.pop((k, k))
            column = [(i, entries.pop((i, j))) for i, j in list(entries) if j == k]
            row = [(j, inverse * entries.pop((i, j))) for i, j in list(entries) if i == k]
            entries |= {(i, j): entries.get((i, j), 0) - left * right for i, left in column for j, right in row}
            self.steps.append((k, inverse, column, row))
        if self.kept:
            self._factorise(entries, transport, is_ring and bool(moving))

    def _factorise(self, entries: Entries, transport: Sequence[tuple[int, float, csr_array]], wraps: bool) -> None:
        count, cells = len(self.kept), np.arange(self.shape[1])
        # On a ring the cells come from both ends in turn, which keeps the seam within the band.
        cells = np.minimum(2 * cells, 2 * (len(cells) - cells) - 1) if wraps else cells
        self.places = cells * count + np.arange(count)[:, None]
        self.width = width = count * _REACH * (1 + wraps) if transport else count - 1
        # LAPACK keeps the entry in row r and column c at 2 width + r + 3 width c.
        band, place = (
            np.zeros((3 * width + 1) * self.places.size, self.dtype),
            dict(zip(self.kept, self.places, strict=True)),
        )
        for (i, j), values in entries.items():
            band[2 * width + place[i] + 3 * width * place[j]] = values
        for k, factor, matrix in transport:
            rows = place[k].repeat(matrix.indptr[1:] - matrix.indptr[:-1])
            band[rows + (2 * width + 3 * width * place[k]).take(matrix.indices)] -= factor * matrix.data
        factorise, self._substitute = (zgbtrf, zgbtrs) if self.dtype.kind == "c" else (dgbtrf, dgbtrs)
        self.factors, self.pivots, failed = factorise(
            band.reshape(-1, 3 * width + 1).T, width, width, overwrite_ab=True
        )
        if failed:
            raise np.linalg.LinAlgError("singular")

    def __call__(self, sides: Numbers) -> Numbers:
        """One solution for each row of `sides`."""
        fields: list[NDArray] = list(sides.astype(self.dtype).reshape(-1, *self.shape).swapaxes(0, 1))
        for k, inverse, column, _ in self.steps:
            fields[k] *= inverse
            for i, entry in column:
                fields[i] -= entry * fields[k]
        if self.kept and len(sides):
            ordered = np.empty((self.places.size, len(sides)), self.dtype)
            for k, places in zip(self.kept, self.places, strict=True):
                ordered[places] = fields[k].T
            solved = self._substitute(self.factors, self.width, self.width, ordered, self.pivots)[0].T
            for k, places in zip(self.kept, self.places, strict=True):
                fields[k] = solved.take(places, 1)
        for k, _, _, row in reversed(self.steps):
            for j, entry in row:
                fields[k] -= entry * fields[j]
        return np.concatenate(fields, axis=1)
