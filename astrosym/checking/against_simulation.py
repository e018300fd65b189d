"""Generated code against the simulator: each motion at the given values, and which side of the boundary drifts."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from astrosym.analysis.steps.batch import Batch, every_bump, widest_bumps
from astrosym.analysis.steps.bumps import growth_rates
from astrosym.analysis.steps.factors import factors_of
from astrosym.analysis.steps.stability import judge, judge_sign_cases
from astrosym.analysis.steps.starts import starting_point
from astrosym.analysis.verdicts import Finding
from astrosym.checking.results import Check
from astrosym.errors import InputError
from astrosym.model.model import Model
from astrosym.notation.numbers import Exact
from astrosym.runtime.evaluator import Evaluator
from astrosym.simulate.response import Response
from astrosym.simulate.small_kick import E_FOLDS, is_resolved, small_kick

_STEPS = np.arange(-32, 33)
# A rate or an index nearer to 0 than these would take too long to show.
_SLOWEST_GROWTH, _CLEAR_INDEX, _CLEARER_INDEX = 0.004, 0.08, 0.3
_STABLE_HORIZON = 6000.0
# A change of width dies at the activity's own rate, and then at those of the resources.
_WIDTH_HORIZON = 600.0
_ATTEMPTS = 3
_CASES = {"shift": "right-shift", "expansion": "expansion", "contraction": "contraction"}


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
    steps = _STEPS[:: 4 if evaluator.formulas.scan.cost > 8 else 1]
    line = 2.0 ** (steps / 4) * (centre if 0 < abs(centre) < math.inf else 1.0)
    points = []
    found = widest_bumps(evaluator, {**base, name: line} if name else base, len(line) if name else 1)
    for members, factors in ((all_[some], factors) for all_, batch in found for some, factors in factors_of(batch)):
        batch, stability, indices = factors.batch, judge_sign_cases(factors), factors.batch.drift_index()
        for index, (member, rate) in enumerate(zip(members, stability.growth_rates, strict=True)):
            stable = stability.findings[index] == Finding.DECAYS and indices[index] > _CLEAR_INDEX
            only_shifts = {
                case.kind for case, (owners, _) in zip(factors.cases, stability.roots, strict=False) if index in owners
            } == {"mixed"}
            if stable or (only_shifts and rate > _SLOWEST_GROWTH and indices[index] < -_CLEAR_INDEX):
                changed = {name: float(line[member])} if name else {}
                label = f"{name} = {line[member]:.4g}" if name else "the given values"
                points.append(
                    _Point(
                        {**base, **changed},
                        label,
                        int(steps[member]) * bool(name),
                        batch.only(index),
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


class _Simulations:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.checks: list[Check] = []
        self.skipped: list[str] = []
        self._responses: dict[object, Response] = {}

    def kick(self, what: str, points: list[_Point], motion: str = "shift") -> Iterator[tuple[_Point, Response]]:
        """The first point that is not too dear to simulate."""
        reason = "there is no clear case of it within a factor of 256 along any one parameter"
        reason = "the pool varies over too short a distance to simulate on the line" if points else reason
        starts = ((p, starting_point(self.model.equations_at(p.values), p.values, p.bump)) for p in points)
        for point, start in islice((pair for pair in starts if is_resolved(*pair[1])), _ATTEMPTS):
            quiet = _STABLE_HORIZON if motion == "shift" else _WIDTH_HORIZON
            key = (*point.values.values(), start[1].half_width, motion)
            try:
                if key not in self._responses:
                    self._responses[key] = small_kick(*start, E_FOLDS / point.rate if point.rate else quiet, motion)
            except InputError as refusal:
                reason = str(refusal)
            else:
                yield point, self._responses[key]
                return
        self.skipped.append(f"{what}: {reason}")

    def both_sides(self, drifting: list[_Point], stable: list[_Point]) -> None:
        for point, response in self.kick("the drifting side", drifting):
            self.checks.append(_rate_check("shift", response, point.rate, point.label))
            detail = f"a small kick grew {response.amplification:.3g}-fold at {point.label}"
            self.checks.append(
                Check("simulation drifts on the unstable side", 1 / response.amplification, 1e-3, detail)
            )
        for point, response in self.kick("the stable side", stable):
            detail = f"the share of its speed that a small kick kept, at {point.label}"
            self.checks.append(Check("simulation rests on the stable side", response.late_speed, 0.01, detail))

    def as_given(self, base: dict[str, float], bump: Batch, label: str, motions: Iterable[str]) -> None:
        """A motion with a root must grow at that rate. On a stable bump, none may grow."""
        ((_, factors),) = factors_of(bump)
        stability = judge(factors)
        by_case = growth_rates(factors, stability, list(_CASES.values()))
        rates = {motion: max(by_case[case], default=0.0) for motion, case in _CASES.items()}
        for motion in motions:
            what, rate = f"a simulated {motion} of {label}", rates[motion]
            if not rate and stability.findings[0] != Finding.DECAYS:
                self.skipped.append(f"{what}: it has no growth rate of its own, and the bump is not stable")
            elif rate and rate < max(_SLOWEST_GROWTH, 0.3 * max(rates.values()) * (motion == "shift")):
                self.skipped.append(f"{what}: it grows too slowly to measure")
            else:
                for _, response in self.kick(what, [_Point(base, label, 0, bump, rate, 0.0)], motion):
                    self._compare(motion, response, rate, label)

    def _compare(self, motion: str, response: Response, rate: float, label: str) -> None:
        if rate:
            self.checks.append(_rate_check(f"{motion} of {label}", response, rate, "the given values"))
        elif response.late_speed <= 0.01 or response.has_grown:
            detail = "the share of its speed that a small kick kept, at the given values"
            self.checks.append(Check(f"simulated {motion} of {label} dies", response.late_speed, 0.01, detail))
        else:
            self.skipped.append(f"a simulated {motion} of {label}: it neither grew nor died in the time")


@np.errstate(all="ignore")
def compare(model: Model, evaluator: Evaluator, given: Mapping[str, Exact]) -> tuple[list[Check], list[str]]:
    """The checks, and what could not be checked."""
    base, simulations = {name: float(value) for name, value in given.items()}, _Simulations(model)
    simulations.both_sides(*_choose(model, evaluator, base))
    if bumps := every_bump(evaluator, base):
        simulations.as_given(base, bumps.only(len(bumps) - 1), "the widest bump", _CASES)
        if len(bumps) > 1:
            simulations.as_given(base, bumps.only(0), "the narrowest bump", ("expansion", "contraction"))
            simulations.skipped.append(
                "simulations of a shift of the narrowest bump" + ", and of the bumps between" * (len(bumps) > 2)
            )
    return simulations.checks, simulations.skipped


def _rate_check(motion: str, response: Response, root: float, label: str) -> Check:
    measured = response.growth_rate or 0.0
    detail = f"simulated {measured:.5g}, Evans root {root:.5g}, at {label}"
    return Check(f"simulated growth rate, {motion}", abs(measured / root - 1) if root else math.inf, 0.02, detail)
