"""Generated code against the simulator: a growth rate, and which side of the boundary drifts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from astrosym.analysis.batch import Batch, every_bump, widest_bumps
from astrosym.analysis.roots import EXPANSION, SHIFT
from astrosym.analysis.simulation import starting_point
from astrosym.analysis.stability import QUICK, THOROUGH, Finding, judge
from astrosym.checking.results import Check
from astrosym.model.model import Model
from astrosym.model.numbers import Exact
from astrosym.runtime.evaluator import Evaluator
from astrosym.simulate.growth import Response, small_kick

_STEPS = np.arange(-32, 33)
# A rate or an index nearer to 0 than these would take too long to show.
_SLOWEST_GROWTH, _CLEAR_INDEX = 0.004, 0.08
_STABLE_HORIZON = 6000.0


@dataclass(frozen=True)
class _Point:
    values: dict[str, float]
    label: str
    # Along one parameter, in quarter octaves from the given values.
    step: int
    bump: Batch
    # Of a shift; 0 for a stable bump.
    rate: float


def _points_along(evaluator: Evaluator, base: Mapping[str, float], name: str) -> list[_Point]:
    """The clearly drifting and the clearly stable widest bumps."""
    centre = base.get(name, 0.0)
    line = 2.0 ** (_STEPS / 4) * (centre if 0 < abs(centre) < math.inf else 1.0)
    points = []
    for members, batch in widest_bumps(evaluator, {**base, name: line} if name else base, len(line) if name else 1):
        stability, (indices,) = judge(batch, QUICK), batch.call("drift_index")
        for index, (member, rate) in enumerate(zip(members, stability.growth_rates, strict=True)):
            stable = stability.findings[index] == Finding.DECAYS and indices[index] > _CLEAR_INDEX
            only_shifts = [index in owners for owners, _ in stability.roots] == [False, False, True]
            if stable or (only_shifts and rate > _SLOWEST_GROWTH and indices[index] < -_CLEAR_INDEX):
                changed = {name: float(line[member])} if name else {}
                label = f"{name} = {line[member]:.4g}" if name else "the given values"
                points.append(
                    _Point({**base, **changed}, label, int(_STEPS[member]) * bool(name), batch.take([index]), rate)
                )
    return points


def _choose(model: Model, evaluator: Evaluator, base: Mapping[str, float]) -> tuple[_Point | None, _Point | None]:
    """A drifting and a stable point: across one boundary if there is one, and else the nearest of each."""
    seen = _points_along(evaluator, base, "")
    for name in dict.fromkeys([*model.diffusion_parameters, *base]):
        points = _points_along(evaluator, base, name)
        pairs = [(a, b) for a in points if a.rate for b in points if not b.rate]
        if pairs:
            return min(pairs, key=lambda pair: (abs(pair[0].step - pair[1].step), abs(pair[0].step)))
        seen += points
    seen.sort(key=lambda point: abs(point.step))
    return next((point for point in seen if point.rate), None), next((point for point in seen if not point.rate), None)


def compare(model: Model, evaluator: Evaluator, given: Mapping[str, Exact]) -> tuple[list[Check], list[str]]:
    """The checks, and what could not be checked."""
    base = {name: float(value) for name, value in given.items()}

    def kick(values: Mapping[str, float], bump: Batch, horizon: float, expansion: bool = False) -> Response:
        return small_kick(*starting_point(model.equations_at(values), values, bump), horizon, expansion)

    checks, skipped = [], []
    with np.errstate(all="ignore"):
        drifting, stable = _choose(model, evaluator, base)
        if drifting:
            response = kick(drifting.values, drifting.bump, 25 / drifting.rate)
            checks.append(_rate_check("shift", response, _largest_root(drifting.bump, SHIFT), drifting.label))
            detail = f"a small kick grew {response.amplification:.3g}-fold at {drifting.label}"
            checks.append(Check("simulation drifts on the unstable side", 1 / response.amplification, 1e-3, detail))
        else:
            skipped.append("the drifting side: no bump clearly drifts within a factor of 256 along any one parameter")
            bumps = every_bump(evaluator, base)
            if bumps and (rate := _largest_root(bumps.take([0]), EXPANSION)):
                response = kick(base, bumps.take([0]), 25 / rate, expansion=True)
                checks.append(_rate_check("expansion", response, rate, "the narrowest bump"))
        if stable:
            response = kick(stable.values, stable.bump, _STABLE_HORIZON)
            detail = f"the share of a small kick's displacement made in the last quarter, at {stable.label}"
            checks.append(Check("simulation rests on the stable side", response.late_motion, 0.02, detail))
        else:
            skipped.append("the stable side: no bump is clearly stable within a factor of 256 along any one parameter")
    return checks, skipped


def _largest_root(bump: Batch, row: int) -> float:
    return float(judge(bump, THOROUGH).roots[row][1].max(initial=0))


def _rate_check(motion: str, response: Response, root: float, label: str) -> Check:
    measured = response.growth_rate or 0.0
    detail = f"simulated {measured:.5g}, Evans root {root:.5g}, at {label}"
    return Check(f"simulated growth rate, {motion}", abs(measured / root - 1) if root else math.inf, 0.02, detail)
