"""The verdicts on the bumps of any model, against tiny kicks in a simulation on graded cells."""

from collections.abc import Iterator

import numpy as np

from astrosym.analysis.reports import BumpReport
from astrosym.analysis.steps.backend import StepBackend
from astrosym.analysis.steps.batch import every_bump
from astrosym.analysis.steps.starts import starting_point
from astrosym.checking.results import Check
from astrosym.errors import InputError
from astrosym.runtime.evaluator import edge_signs
from astrosym.simulate.graded_kick import graded_kick
from astrosym.simulate.response import Response

_MOST_BUMPS, _E_FOLDS, _QUIET_HORIZON = 4, 25, 3000.0
# A slower rate would take too long to show.
_SLOWEST_GROWTH = 0.004


def _rates(bump: BumpReport) -> list[float]:
    if bump.eigenvalues is not None:
        return [root.real for root in bump.eigenvalues if root.real > 0]
    return [rate for rates in bump.growth_rates.values() for rate in rates]


def _kicks(bump: BumpReport, count: int) -> Iterator[tuple[str, list[float]]]:
    """The case that grows fastest; or, for eigenvalues and for a stable bump, one that holds both parities."""
    if bump.eigenvalues is None and bump.verdict == "unstable":
        case = max(bump.growth_rates, key=lambda name: max(bump.growth_rates[name], default=0))
        yield f"case {case}", list(edge_signs(case, count))
        return
    # A pure shift may be neutral, and then has no speed to lose.
    for name, (right, left) in {"shift": (1, -0.7), "expansion": (1, 1)}.items():
        yield name, [sign * (1 - 0.3 * k) for sign in (right, left) for k in range(count)]


def _judged(number: int, bump: BumpReport, responses: dict[str, Response]) -> tuple[list[Check], list[str]]:
    if bump.verdict == "stable":
        detail = "the share of its speed that a small kick kept, at the given values"
        clear = {name: each for name, each in responses.items() if each.late_speed <= 0.01 or each.has_grown}
        return (
            [
                Check(f"simulated {name} of bump {number} dies", each.late_speed, 0.01, detail)
                for name, each in clear.items()
            ],
            [
                f"a simulated {name} of bump {number}: it neither grew nor died in the time"
                for name in responses
                if name not in clear
            ],
        )
    name, response = max(responses.items(), key=lambda item: item[1].growth_rate or 0.0)
    if response.oscillates and bump.eigenvalues is None:
        return [], [f"the simulated growth rate of bump {number}: it grows by oscillating, which has no root"]
    measured, rates = response.growth_rate or 0.0, _rates(bump)
    # With sign cases, a kick may turn into another case, and take a root of that.
    root = max(rates) if bump.eigenvalues is not None else min(rates, key=lambda rate: abs(rate - measured))
    detail = f"simulated {measured:.5g}, Evans root {root:.5g}, for {name}"
    return [Check(f"simulated growth rate of bump {number}", abs(measured / root - 1), 0.02, detail)], []


@np.errstate(all="ignore")
def compare(instance: StepBackend, bumps: list[BumpReport]) -> tuple[list[Check], list[str]]:
    """The checks, and what could not be checked."""
    batch = every_bump(instance.evaluator, instance.floats)
    equations, checks = instance.model.equations_at(instance.values), list[Check]()
    skipped = [
        "simulations at other parameters",
        *[f"simulations of the bumps after number {_MOST_BUMPS}"] * (len(bumps) > _MOST_BUMPS),
    ]
    for index, bump in enumerate(bumps[:_MOST_BUMPS] if batch else ()):
        assert batch is not None
        dynamics, start = starting_point(equations, instance.values, batch, index)
        fastest = max(_rates(bump), default=0.0)
        try:
            if bump.verdict != "stable" and fastest < _SLOWEST_GROWTH:
                raise InputError("it is not stable, and has no growth rate that is fast enough to measure")
            frequency = bump.eigenvalues[0].imag if bump.eigenvalues and fastest else 0.0
            horizon = _E_FOLDS / fastest if fastest else _QUIET_HORIZON
            responses = {
                name: graded_kick(dynamics, start, horizon, moves, frequency)
                for name, moves in _kicks(bump, len(start.active))
            }
        except InputError as reason:
            skipped.append(f"a simulation of bump {index + 1}: {reason}")
            continue
        more, left_out = _judged(index + 1, bump, responses)
        checks, skipped = checks + more, skipped + left_out
    return checks, skipped
