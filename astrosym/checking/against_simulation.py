"""Generated code against the simulator: a growth rate, and which side of the boundary drifts."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from astrosym.analysis.batch import Batch, every_bump, widest_bumps
from astrosym.analysis.roots import EXPANSION, SHIFT
from astrosym.analysis.simulation import starting_point
from astrosym.analysis.stability import Finding, judge
from astrosym.checking.results import Check
from astrosym.errors import InputError
from astrosym.model.model import Model
from astrosym.model.numbers import Exact
from astrosym.runtime.evaluator import Evaluator
from astrosym.simulate.growth import E_FOLDS, Response, is_resolved, small_kick

_STEPS = np.arange(-32, 33)
# A rate or an index nearer to 0 than these would take too long to show.
_SLOWEST_GROWTH, _CLEAR_INDEX, _CLEARER_INDEX = 0.004, 0.08, 0.3
_STABLE_HORIZON = 6000.0
_ATTEMPTS = 3


@dataclass(frozen=True)
class _Point:
    values: dict[str, float]
    label: str
    # Along one parameter, in quarter octaves from the given values.
    step: int
    bump: Batch
    # The growth rate; 0 for a stable bump.
    rate: float
    drift_index: float

    @property
    def doubt(self) -> float:
        """How far the index falls short of being well clear of the boundary."""
        return max(0.0, _CLEARER_INDEX - abs(self.drift_index))


def _points_along(evaluator: Evaluator, base: Mapping[str, float], name: str) -> list[_Point]:
    """The clearly drifting and the clearly stable widest bumps."""
    centre = base.get(name, 0.0)
    steps = _STEPS[:: 4 if evaluator.formulas.module.NESTED_COST > 8 else 1]
    line = 2.0 ** (steps / 4) * (centre if 0 < abs(centre) < math.inf else 1.0)
    points = []
    for members, batch in widest_bumps(evaluator, {**base, name: line} if name else base, len(line) if name else 1):
        stability, (indices,) = judge(batch), batch.call("drift_index")
        for index, (member, rate) in enumerate(zip(members, stability.growth_rates, strict=True)):
            stable = stability.findings[index] == Finding.DECAYS and indices[index] > _CLEAR_INDEX
            only_shifts = [index in owners for owners, _ in stability.roots] == [False, False, True]
            if stable or (only_shifts and rate > _SLOWEST_GROWTH and indices[index] < -_CLEAR_INDEX):
                changed = {name: float(line[member])} if name else {}
                label = f"{name} = {line[member]:.4g}" if name else "the given values"
                points.append(
                    _Point(
                        {**base, **changed},
                        label,
                        int(steps[member]) * bool(name),
                        batch.take([index]),
                        rate,
                        indices[index],
                    )
                )
    return points


def _choose(model: Model, evaluator: Evaluator, base: Mapping[str, float]) -> tuple[list[_Point], list[_Point]]:
    """Drifting and stable points, the clearest and nearest first. The search ends at a clear boundary."""
    seen = _points_along(evaluator, base, "")
    for name in dict.fromkeys([*model.diffusion_parameters, *base]):
        points = _points_along(evaluator, base, name)
        seen += points
        if {point.rate > 0 for point in points if not point.doubt} == {True, False}:
            # Points along the other parameters stay, in case these are too dear to simulate.
            seen = [replace(point, step=1000 + abs(point.step)) for point in seen[: -len(points)]] + points
            break
    seen.sort(key=lambda point: (point.doubt, abs(point.step)))
    return [point for point in seen if point.rate], [point for point in seen if not point.rate]


def compare(model: Model, evaluator: Evaluator, given: Mapping[str, Exact]) -> tuple[list[Check], list[str]]:
    """The checks, and what could not be checked."""
    base = {name: float(value) for name, value in given.items()}
    checks: list[Check] = []
    skipped: list[str] = []

    def kick(side: str, points: list[_Point], expansion: bool = False) -> Iterator[tuple[_Point, Response]]:
        """The first point that is not too dear to simulate."""
        reason = "there is no clear case of it within a factor of 256 along any one parameter"
        starts = ((each, starting_point(model.equations_at(each.values), each.values, each.bump)) for each in points)
        for point, start in islice((pair for pair in starts if is_resolved(*pair[1])), _ATTEMPTS):
            try:
                response = small_kick(*start, E_FOLDS / point.rate if point.rate else _STABLE_HORIZON, expansion)
            except InputError as refusal:
                reason = str(refusal)
            else:
                yield point, response
                return
        skipped.append(f"{side}: {reason}")

    with np.errstate(all="ignore"):
        drifting, stable = _choose(model, evaluator, base)
        for point, response in kick("the drifting side", drifting):
            checks.append(_rate_check("shift", response, _largest_root(point.bump, SHIFT), point.label))
            detail = f"a small kick grew {response.amplification:.3g}-fold at {point.label}"
            checks.append(Check("simulation drifts on the unstable side", 1 / response.amplification, 1e-3, detail))
        bumps = None if checks else every_bump(evaluator, base)
        if bumps and (rate := _largest_root(bumps.take([0]), EXPANSION)):
            narrowest = _Point(base, "the narrowest bump", 0, bumps.take([0]), rate, 0.0)
            for point, response in kick("an expansion's growth rate", [narrowest], expansion=True):
                checks.append(_rate_check("expansion", response, rate, point.label))
        for point, response in kick("the stable side", stable):
            detail = f"the share of its speed that a small kick kept, at {point.label}"
            checks.append(Check("simulation rests on the stable side", response.late_speed, 0.01, detail))
    return checks, skipped


def _largest_root(bump: Batch, row: int) -> float:
    return float(judge(bump).roots[row][1].max(initial=0))


def _rate_check(motion: str, response: Response, root: float, label: str) -> Check:
    measured = response.growth_rate or 0.0
    detail = f"simulated {measured:.5g}, Evans root {root:.5g}, at {label}"
    return Check(f"simulated growth rate, {motion}", abs(measured / root - 1) if root else math.inf, 0.02, detail)
