"""`boundary`: where the drift index of the widest bump changes sign, or where its verdict changes."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from astrosym import limits
from astrosym.analysis.axes import AxisLike, checked_axis, read_interval
from astrosym.analysis.model_instance import AnyInstance, ModelInstance, SmoothInstance, Source, any_instance
from astrosym.analysis.steps.verdict_changes import Change
from astrosym.analysis.steps.verdict_line import ANOTHER, VerdictLine
from astrosym.errors import InputError, require_choice
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings, parameter_name
from astrosym.runtime.arrays import Floats, Indices
from astrosym.runtime.roots import find_brackets, refine

_SCAN = 240
_VERDICT_STRIDE = 4
_BESIDE = 1e-5
_WITHOUT_BUMP = {"no bump", "failed"}


@dataclass(frozen=True)
class Crossing:
    """A change along the parameter, within `bracket`, with the verdict on either side."""

    value: float
    bracket: tuple[float, float]
    below: str
    above: str
    # With a smooth firing rate, or where the edges start to swing: how far the value may be off.
    error: float | None = None


@dataclass(frozen=True)
class BoundaryLine:
    # Zeros of the drift index or changes of the verdict, rising.
    crossings: list[Crossing]
    # Where the verdict changes although the drift index does not, located only roughly. Also where the bump ends
    # or is not found, which is no change of stability.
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
    of: str = "drift"
    note: str = ""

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
    of: str = "drift",
) -> Boundary:
    """The values of `vary` at which the widest bump starts to drift; with `over`, along one more parameter.

    With of="stability", those at which its verdict changes, by any mode.
    """
    require_choice(of, ("drift", "stability"), "kind of boundary")
    instance = any_instance(model, parameters)
    name = parameter_name(vary, instance.values)
    low, high = _default_range(instance, name) if between is None else read_interval(between)
    checked_axis(instance, name, [low, high], 2)
    axes = dict(checked_axis(instance, *item, limits.BOUNDARY_POINTS) for item in (over or {}).items())
    if len(axes) > 1 or name in axes:
        raise InputError(f"a boundary runs over one parameter other than {name}")
    others = [{key: value} for key, values in axes.items() for value in values] or [{}]
    if isinstance(instance, SmoothInstance):
        from astrosym.analysis.smooth.boundaries import smooth_line

        lines = [smooth_line(instance, name, low, high, fixed, of) for fixed in others]
        is_pinned = instance.medium.pins
    else:
        lines = _step_lines(instance, name, _scan(low, high), axes, others, of)
        is_pinned = bool(np.any(instance.evaluator.formulas.unevenness(instance.evaluator.in_order(instance.floats))))
    note = "a pinned bump has no drift index; use --of stability" if of == "drift" and is_pinned else ""
    listed = {key: values.tolist() for key, values in axes.items()}
    return Boundary(instance.name, name, (low, high), listed, lines, of, note)


def _step_lines(
    instance: ModelInstance,
    name: str,
    grid: Floats,
    axes: Mapping[str, Floats],
    others: Sequence[Mapping[str, float]],
    of: str,
) -> list[BoundaryLine]:
    if of == "stability":
        return [_stability_line(instance, name, grid, fixed) for fixed in others]
    zeros = drift_zeros(instance, name, grid, axes)
    return [_line(instance, name, grid, fixed, found) for fixed, found in zip(others, zeros, strict=True)]


def _stability_line(instance: ModelInstance, name: str, grid: Floats, fixed: Mapping[str, float]) -> BoundaryLine:
    verdicts = VerdictLine(instance.evaluator, {**instance.floats, **fixed}, name)
    line = BoundaryLine([], [], not set(words := verdicts.by_sign_cases(grid)) <= _WITHOUT_BUMP)
    for change in verdicts.changes(grid, words):
        is_other = {change.below, change.above} & {*_WITHOUT_BUMP, ANOTHER}
        (line.other_changes if is_other else line.crossings).append(_crossing(change))
    return line


def _crossing(change: Change) -> Crossing:
    low, high, below, above, is_rough = change
    return Crossing((low + high) / 2, (low, high), below, above, (high - low) / 2 if is_rough else None)


def _default_range(instance: AnyInstance, name: str) -> tuple[float, float]:
    """A smooth model's is narrower: each point is dear, and a huge gain needs a huge grid."""
    value, is_smooth = instance.evaluator.defaults[name], isinstance(instance, SmoothInstance)
    if name in instance.evaluator.formulas.diffusion_parameters:
        return (1e-4, 1e4) if is_smooth else (1e-6, 1e6)
    if 0 < value < math.inf:
        return (value / 100, value * 100) if is_smooth else (value * 1e-4, value * 1e4)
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
    line = VerdictLine(instance.evaluator, {**instance.floats, **fixed}, name)
    points = np.union1d(line.affordable(np.union1d(grid[::_VERDICT_STRIDE], grid[-1:])), beside)
    verdicts = dict(zip(points.tolist(), line.verdicts(points), strict=True))
    crossings = [
        Crossing(zero, (a, b), verdicts[a], verdicts[b])
        for zero, (a, b) in zip(zeros.tolist(), beside.tolist(), strict=True)
    ]
    others = [
        _crossing(line.named(Change(a, b, verdicts[a], verdicts[b])))
        for a, b in pairwise(verdicts)
        if verdicts[a] != verdicts[b] and not ((a < zeros) & (zeros < b)).any()
    ]
    return BoundaryLine(crossings, others, not set(verdicts.values()) <= _WITHOUT_BUMP)
