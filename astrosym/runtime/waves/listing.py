"""What a generated package's wave() and waves() return."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Mask
from ..evaluator import Evaluator, Keywords
from ..formulas import Parameters, parameters_of
from ..roots import flattened
from .survey import BLOCK, find_waves

_KINDS = ("any", "pulse", "front")


@dataclass(frozen=True)
class Wave:
    """A travelling wave, or an array of them, stable or not. Its values are NaN where there is none."""

    # Pulses move right. A front is active on its left, and retreats if this is negative.
    speed: Floats
    # NaN for a front.
    half_width: Floats
    # The first field's maximum.
    peak: Floats
    is_front: Mask
    parameters: dict[str, Floats]


def _rows(evaluator: Evaluator, parameters: Parameters, size: int) -> Floats:
    """For each wave: its member, its speed, its half-width and its peak."""
    rows = [np.empty((0, 4))]
    with np.errstate(all="ignore"):
        for formulas, where in evaluator.variants(parameters):
            members = np.flatnonzero(np.broadcast_to(where, size))
            for start in range(0, len(members), BLOCK):
                block = members[start : start + BLOCK]
                for found in find_waves(formulas, parameters_of(parameters, block), len(block)).waves:
                    rows.append(np.column_stack([block[found.owners], found.speeds, found.half_widths, found.peaks]))
    return np.concatenate(rows)


def _as_wave(evaluator: Evaluator, parameters: Parameters, columns: Floats) -> Wave:
    speed, half_width, peak = (column[()] for column in columns)
    named = {name: value.copy()[()] for name, value in zip(evaluator.formulas.parameters, parameters, strict=True)}
    return Wave(speed, half_width, peak, np.isnan(half_width) & ~np.isnan(speed), named)


def outermost_wave(evaluator: Evaluator, keywords: Keywords, branch: str, kind: str) -> Wave:
    """A front is wider than any pulse, and of two fronts the faster counts as the wider."""
    if branch not in ("wide", "narrow"):
        raise ValueError(f"branch must be 'wide' or 'narrow', not {branch!r}")
    if kind not in _KINDS:
        raise ValueError(f"kind must be one of {', '.join(_KINDS)}, not {kind!r}")
    parameters = evaluator.parameters(keywords)
    shape = np.broadcast_shapes(*map(np.shape, parameters))
    flat = tuple(np.asarray(value, float)[()] for value in flattened(parameters, shape))
    rows = _rows(evaluator, flat, math.prod(shape))
    rows = rows[(np.isnan(rows[:, 2]) == (kind == "front")) | (kind == "any")]
    rows = rows[np.lexsort((rows[:, 1], np.nan_to_num(rows[:, 2], nan=np.inf)))][:: -1 if branch == "wide" else 1]
    members, first = np.unique(rows[:, 0].astype(int), return_index=True)
    columns = np.full((3, math.prod(shape)), np.nan)
    columns[:, members] = rows[first, 1:].T
    return _as_wave(evaluator, parameters, columns.reshape(3, *shape))


def every_wave(evaluator: Evaluator, keywords: Keywords) -> list[Wave]:
    parameters = evaluator.parameters(keywords)
    if any(value.ndim for value in parameters):
        raise ValueError("waves() takes scalars; for arrays, use wave()")
    rows = _rows(evaluator, tuple(np.asarray(value, float)[()] for value in parameters), 1)
    return [_as_wave(evaluator, parameters, row[1:]) for row in rows[np.lexsort((rows[:, 2], rows[:, 1]))]]
