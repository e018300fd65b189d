"""Ranges of a parameter: LO:HI, and LO:HI:N with an optional :log."""

from collections.abc import Sequence

import numpy as np

from astrosym import limits
from astrosym.analysis.backend import Backend
from astrosym.errors import InputError, located
from astrosym.model.settings import parameter_name
from astrosym.notation.numbers import number
from astrosym.runtime.arrays import Floats

AxisLike = str | Sequence[float] | Floats


def read_interval(interval: str | Sequence[float]) -> tuple[float, float]:
    ends = interval.split(":") if isinstance(interval, str) else list(interval)
    if len(ends) != 2:
        raise InputError(f"a range is LO:HI, not {str(interval)[:40]!r}")
    low, high = (float(number(end)) for end in ends)
    if not low < high:
        raise InputError(f"the range {low:g}:{high:g} is empty: its low end must be below its high end")
    return low, high


def read_axis(axis: AxisLike, most: int) -> Floats:
    if not isinstance(axis, str):
        limits.at_most(len(axis), most, "points")
        values = np.array([float(number(value, allow_infinite=True)) for value in axis])
    else:
        parts = axis.split(":")
        logarithmic = parts[-1].strip().lower() == "log"
        if len(parts) != 3 + logarithmic:
            raise InputError(f"an axis is LO:HI:N or LO:HI:N:log, not {axis[:40]!r}")
        low, high, count = (float(number(part)) for part in parts[:3])
        if count < 1 or not count.is_integer():
            raise InputError(f"the number of points must be a whole number from 1 up, not {parts[2][:20]}")
        limits.at_most(count, most, "points")
        if logarithmic and not (min(low, high) > 0 or max(low, high) < 0):
            raise InputError("a logarithmic axis cannot reach or cross 0")
        values = (np.geomspace if logarithmic else np.linspace)(low, high, int(count))
    if len(values) == 0 or len(np.unique(values)) < len(values):
        raise InputError("an axis needs at least one point, and no point twice")
    return values


def checked_axis(instance: Backend, typed: str, axis: AxisLike, most: int) -> tuple[str, Floats]:
    """The model's own name of the parameter, and its values."""
    name = parameter_name(typed, instance.values)
    with located(name):
        values = read_axis(axis, most)
    if name in instance.evaluator.formulas.diffusion_parameters and values.min() < 0 or np.isinf(values).any():
        for value in (values.min(), values.max()):
            instance.model.values(instance.values | {name: value})
    return name, values
