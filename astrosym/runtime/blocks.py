"""Cut a broadcast shape into cache-sized blocks, without ever expanding an input."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Block = tuple[slice, ...]


def blocks(shape: tuple[int, ...], costly: tuple[int, ...], size: int) -> Iterator[Block]:
    """Blocks of at most `size` values.

    Those that share their part of the shape `costly` come one after another, so work on it can be kept.
    """
    costly = (1,) * (len(shape) - len(costly)) + costly
    extents = [1] * len(shape)
    for axis in reversed(range(len(shape))):
        extents[axis] = max(1, min(shape[axis], size))
        size //= extents[axis]
    order = sorted(range(len(shape)), key=lambda axis: costly[axis] == 1)
    for corner in itertools.product(*(range(0, shape[axis], extents[axis]) for axis in order)):
        firsts = dict(zip(order, corner, strict=True))
        yield tuple(slice(firsts[axis], firsts[axis] + extent) for axis, extent in enumerate(extents))


def within(shape: tuple[int, ...], block: Block) -> Block:
    """The index of a block in an array of this shape, which may be broadcast along some axes."""
    parts = block[len(block) - len(shape) :]
    return tuple(part if length > 1 else slice(None) for part, length in zip(parts, shape, strict=True))


def piece(array: NDArray, block: Block) -> NDArray:
    """The array's part of a block, in double precision: integers would overflow in the formulas."""
    return np.asarray(array[within(array.shape, block)], complex if array.dtype.kind == "c" else float)[()]
