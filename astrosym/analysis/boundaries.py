"""`boundary`: where the drift index of the widest bump changes sign."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from astrosym import limits
from astrosym.analysis.axes import AxisLike, checked_axis, read_interval
from astrosym.analysis.model_instance import ModelInstance, Source, instance_of
from astrosym.analysis.stability import VERDICTS
from astrosym.analysis.stability_map import stability_map
from astrosym.errors import InputError
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings, parameter_name
from astrosym.runtime.arrays import Floats, Indices
from astrosym.runtime.roots import find_brackets, refine

_SCAN = 240
_VERDICT_STRIDE = 4
_BESIDE = 1e-5


@dataclass(frozen=True)
class Crossing:
    """A change along the parameter, within `bracket`, with the verdict on either side."""

    value: float
    bracket: tuple[float, float]
    below: str
    above: str


@dataclass(frozen=True)
class BoundaryLine:
    # Zeros of the drift index, rising.
    crossings: list[Crossing]
    # Where the verdict changes although the drift index does not, located only roughly.
    other_changes: list[Crossing]
    has_bump: bool


@dataclass(frozen=True)
class Boundary:
    model: str
    vary: str
    between: tuple[float, float]
    # Empty, or one parameter with its values. There is one line for each value.
    over: dict[str, list[float]]
    lines: list[BoundaryLine]

    @property
    def values(self) -> list[float] | list[list[float]]:
        values = [[crossing.value for crossing in line.crossings] for line in self.lines]
        return values if self.over else values[0]


def boundary(
    model: Source = DEFAULT,
    parameters: Settings | None = None,
    *,
    vary: str,
    between: str | Sequence[float] | None = None,
    over: Mapping[str, AxisLike] | None = None,
) -> Boundary:
    """The values of `vary` at which the widest bump starts to drift; with `over`, along one more parameter."""
    instance = instance_of(model, parameters)
    name = parameter_name(vary, instance.values)
    low, high = _default_range(instance, name) if between is None else read_interval(between)
    checked_axis(instance, name, [low, high], 2)
    axes = dict(checked_axis(instance, *item, limits.BOUNDARY_POINTS) for item in (over or {}).items())
    if len(axes) > 1 or name in axes:
        raise InputError(f"a boundary runs over one parameter other than {name}")
    grid = _scan(low, high)
    zeros = drift_zeros(instance, name, grid, axes)
    lines = [
        _line(instance, name, grid, {key: values[index] for key, values in axes.items()}, found)
        for index, found in enumerate(zeros)
    ]
    return Boundary(instance.name, name, (low, high), {key: values.tolist() for key, values in axes.items()}, lines)


def _default_range(instance: ModelInstance, name: str) -> tuple[float, float]:
    value = instance.evaluator.defaults[name]
    if name in instance.evaluator.formulas.diffusion_parameters:
        return 1e-6, 1e6
    if 0 < value < math.inf:
        return value * 1e-4, value * 1e4
    return -10 * max(1.0, -value), 10 * max(1.0, -value)


def _scan(low: float, high: float) -> Floats:
    """Evenly spaced points, and more of them towards 0."""
    sides = [
        sign * np.geomspace(max(near, 1e-9 * far), far, _SCAN)
        for sign, near, far in ((1, low, high), (-1, -high, -low))
        if far > 0
    ]
    points = np.unique(np.concatenate([np.linspace(low, high, _SCAN), *sides]))
    return points[np.append(True, np.diff(points) > 1e-9 * np.abs(points[1:]))]


def drift_zeros(instance: ModelInstance, name: str, grid: Floats, axes: Mapping[str, Floats]) -> list[Floats]:
    """The zeros along `grid`, for each entry of the other parameters in `axes`."""
    count = len(next(iter(axes.values()), [0]))

    def restrict(members: Indices) -> Callable[[Floats], Floats]:
        others = instance.floats | {key: values[members] for key, values in axes.items()}
        return lambda x: instance.evaluator.drift_index(None, others | {name: x})

    with np.errstate(all="ignore"):
        indices = np.broadcast_to(restrict(np.arange(count))(grid[:, None]), (len(grid), count))
        brackets = find_brackets(restrict, grid, indices)
        roots = refine(restrict, brackets)
    return [roots[(brackets.member == member) & ~np.isnan(roots)] for member in range(count)]


def _line(instance: ModelInstance, name: str, grid: Floats, fixed: Mapping[str, float], zeros: Floats) -> BoundaryLine:
    beside = zeros[:, None] + np.abs(zeros[:, None]) * [-_BESIDE, _BESIDE]
    points = np.unique(np.concatenate([grid[::_VERDICT_STRIDE], grid[-1:], beside.ravel()]))
    found = stability_map(instance.evaluator, {**instance.floats, **fixed, name: points}, len(points))
    verdicts = dict(zip(points.tolist(), VERDICTS[found["finding"]].tolist(), strict=True))
    crossings = [
        Crossing(zero, (a, b), verdicts[a], verdicts[b])
        for zero, (a, b) in zip(zeros.tolist(), beside.tolist(), strict=True)
    ]
    others = [
        Crossing((a + b) / 2, (a, b), verdicts[a], verdicts[b])
        for a, b in zip(points.tolist(), points[1:].tolist(), strict=False)
        if verdicts[a] != verdicts[b] and not ((a < zeros) & (zeros < b)).any()
    ]
    return BoundaryLine(crossings, others, not np.isnan(found["half_width"]).all())
