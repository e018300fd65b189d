"""The types of the values that formulas take and give. A NumPy scalar passes for an array with no axes."""

from collections.abc import Mapping, Sequence
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Complexes = NDArray[np.complexfloating]
# Real or complex: λ, and what depends on it.
Numbers = NDArray[np.inexact]
Indices = NDArray[np.integer]
Mask = NDArray[np.bool]
# A formula that holds no array gives a plain number.
Real = Floats | float
Number = Numbers | complex
Members = Indices | Mask | slice

Key = TypeVar("Key")
Value = TypeVar("Value")


def stacked(values: Sequence[Real], shape: tuple[int, ...]) -> Floats:
    """Arrays and constants as one array, along a new last axis."""
    result = np.empty((*shape, len(values)))
    for index, value in enumerate(values):
        result[..., index] = value
    return result


def stack_rows(parts: Sequence[Real], count: int) -> Floats:
    rows = np.empty((len(parts), count))
    for row, part in zip(rows, parts, strict=True):
        row[:] = part
    return rows


def taken(value: Value, members: Members) -> Value:
    """The entries of some members. A scalar belongs to all."""
    array = cast(Floats, value)
    return cast(Value, array[members]) if np.ndim(array) else value


def subset(columns: Mapping[Key, Value], members: Members) -> dict[Key, Value]:
    return {key: taken(column, members) for key, column in columns.items()}
