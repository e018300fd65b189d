"""The matrix whose determinant is E, for any signs of the edges of several populations."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Mask, Number, Numbers
from .special import stacked_determinants


def square(entries: Sequence[Number], shape: tuple[int, ...] = ()) -> Numbers:
    """Entries, row by row, as matrices on the last two axes."""
    size, shape = math.isqrt(len(entries)), np.broadcast_shapes(shape, *map(np.shape, entries))
    return np.stack([np.broadcast_to(entry, shape) for entry in entries], axis=-1).reshape(*shape, size, size) + 0.0


class Blocks(NamedTuple):
    """Column j holds the sum, or the difference, of what an edge of population j does to the near and the far edges."""

    even: Numbers
    odd: Numbers

    def where(self, advances: Mask, receding: "Blocks") -> "Blocks":
        """These columns for the edges that advance, and the others' for the rest."""
        return Blocks._make(np.where(advances[..., None, :], *pair) for pair in zip(self, receding, strict=True))


def blocks_of(factors: Sequence[Number], shape: tuple[int, ...]) -> tuple[Blocks, Blocks]:
    """For advancing and for receding edges. The odd blocks are still over λ."""
    size = len(factors) // 4
    parts = [square(factors[first : first + size], shape) for first in range(0, len(factors), size)]
    return Blocks(*parts[:2]), Blocks(*parts[2:])


def both_sides(right: Blocks, left: Blocks) -> Numbers:
    """It acts on the even and the odd part of ψ."""
    return (
        np.block([[right.even + left.even, right.even - left.even], [right.odd - left.odd, right.odd + left.odd]]) / 2
    )


def signed_evans(
    factors: Sequence[Number],
    still: Sequence[Number],
    gains: Sequence[Floats],
    signs: Sequence[int],
    lam: Numbers,
) -> Numbers:
    """One sign for each right edge and then each left one: of all populations, or of those with edges. Else NaN."""
    shape = np.broadcast_shapes(*map(np.shape, (lam, *factors, *gains)))
    advancing, receding = (
        Blocks(each.even, square(still) + np.asarray(lam)[..., None, None] * each.odd)
        for each in blocks_of(factors, shape)
    )
    sides = np.reshape(signs, (2, -1)) > 0
    counted = np.stack(np.broadcast_arrays(*gains), axis=-1) > (0 if sides.shape[1] < len(gains) else -1)
    rank = (np.cumsum(counted, axis=-1) - 1).clip(0, sides.shape[1] - 1)
    value = stacked_determinants(both_sides(*(advancing.where(side[rank], receding) for side in sides)))
    return np.where(counted.sum(axis=-1) == sides.shape[1], value, np.nan)
