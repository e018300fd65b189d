"""The margin of the cheap test for oscillating edges: bumps that no sign case makes unstable, each of them solved."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

import astrosym
from astrosym.analysis.loading import load_step_backend
from astrosym.analysis.steps.batch import widest_bumps
from astrosym.analysis.steps.edges.margin import CLEARED
from astrosym.analysis.steps.edges.oscillation import solve_oscillation
from astrosym.analysis.steps.edges.setting import BumpEdges
from astrosym.analysis.steps.factors import factors_of
from astrosym.analysis.steps.stability import judge_sign_cases
from astrosym.analysis.verdicts import Finding
from astrosym.model.model_file import parse_model
from benchmarks.measuring import Row, at_least, at_most, seconds

DRAWS, SOLVES, SEEDS = 4000, 100, 3

_STEP = "H(u - theta)"
# Fields that go to k at one rate where the tissue fires, and back to 0 at another.
_SWITCHED = [f"{v}_t = on_{v}*(k_{v} - {v})*{_STEP} - off_{v}*{v}*(1 - {_STEP})" for v in "qp"]
_ADAPTING = "v_t = alpha*(u - v)"
_EXCHANGE = f"gamma*a*(1 - q) - beta*p*q*{_STEP}"
_RATES = {"on_q": (0.02, 3), "off_q": (0.01, 1), "on_p": (0.02, 3), "off_p": (0.01, 1)}
_OPPOSED = {**_RATES, "k_q": (-0.02, -3), "k_p": (0.02, 3), "theta": (0.02, 0.8)}
_POOL = {"beta": (0.01, 2), "gamma": (0.5, 8), "D": (0.01, 30), "theta": (0.02, 0.4)}
_PINNED = {"b": (0.02, 2), "alpha": (0.02, 0.5), "I0": (0.03, 2)}


class Family(NamedTuple):
    equations: list[str]
    # Each parameter is drawn evenly in the logarithm between these ends.
    ranges: dict[str, tuple[float, float]]
    kernel: str = "cos(x)"
    domain: str = "ring"


_WITH_POOL = [f"q_t = {_EXCHANGE}", f"a_t = D*a_xx - ({_EXCHANGE})", "mean(q + a) = 1"]
FAMILIES = [
    Family([f"u_t = -u + conv(w, q*{_STEP})", *_WITH_POOL, "p = 1"], _POOL),
    Family([f"u_t = -u - b*v + conv(w, q*{_STEP}) + I0*cos(x)", _ADAPTING, *_WITH_POOL, "p = 1"], _POOL | _PINNED),
    Family(
        [f"u_t = -u + conv(w, p*q*{_STEP})", *_WITH_POOL, f"p_t = off*(p0 + a/2 - p) + on*(1 - p)*{_STEP}"],
        _POOL | {"off": (0.01, 0.5), "on": (0.01, 1), "p0": (0.1, 0.7)},
    ),
    Family([f"u_t = -u + conv(w, (1 + q + p)*{_STEP})", *_SWITCHED], _OPPOSED),
    Family([f"u_t = -u + conv(w, {_STEP} + q + p)", *_SWITCHED], _OPPOSED, "cos(x) + cos(2*x)/3 - 1/5"),
    # Two fields that nearly cancel in every sign case.
    Family(
        [f"u_t = -u + conv(w, (1 + q + p)*{_STEP})", *_SWITCHED, "on_p = s*on_q", "k_p = -r*k_q"],
        {"on_q": (0.02, 3), "off_q": (0.01, 1), "off_p": (0.01, 1), "k_q": (-0.1, -5), "theta": (0.02, 0.8)}
        | {"s": (0.8, 1.25), "r": (0.8, 1.25)},
    ),
    Family(
        [f"u_t = -u + conv(w, (1 + q)*(1 + p)*{_STEP})", *_SWITCHED],
        _OPPOSED | {"k_q": (-0.02, -0.9), "theta": (0.01, 0.35)},
        "(1 - abs(x))*exp(-abs(x))",
        "line",
    ),
    # A fast field that steadies the bump, against adaptation, and behind a slow synapse.
    Family(
        [f"u_t = -u - b*v + conv(w, (1 + p)*{_STEP})", _ADAPTING, _SWITCHED[1]],
        {"b": (0.05, 3), "alpha": (0.02, 0.5), "on_p": (0.02, 3), "off_p": (0.003, 1), "k_p": (0.02, 3)}
        | {"theta": (0.02, 0.8)},
    ),
    Family(
        [f"tau*s_t = -s + conv(w, (1 + q)*{_STEP})", "u_t = -u + s + I0*cos(x)", _SWITCHED[0]],
        {"tau": (0.3, 5), "I0": (0.03, 2), "on_q": (0.02, 3), "off_q": (0.01, 1), "k_q": (-0.05, -0.95)}
        | {"theta": (0.02, 0.8)},
    ),
    Family(
        [f"u_t = -u + conv(w, (1 + q)*{_STEP})", "q_t = -d*q + o*p", f"p_t = -d*p - o*q + k*o*{_STEP}"],
        {"d": (0.01, 0.5), "o": (0.05, 2), "k": (0.003, 1), "theta": (0.02, 0.9)},
    ),
    Family(
        [
            f"u_t = -u + conv(w, (1 + q)*{_STEP}) - J*conv(w, (1 + p)*H(v - 0.3))",
            f"tau*v_t = -v + conv(w, (1 + q)*{_STEP})",
            _SWITCHED[0],
            _SWITCHED[1].replace(_STEP, "H(v - 0.3)"),
        ],
        _RATES | {"k_q": (0.02, 1), "k_p": (0.02, 2), "J": (0.05, 0.6), "tau": (0.5, 8), "theta": (0.02, 0.25)},
        "1/4 + cos(x)",
    ),
]


def model_text(family: Family) -> str:
    parameters = "".join(f"{name} = {low}\n" for name, (low, _) in family.ranges.items())
    equations = "\n".join([*family.equations, f"w(x) = {family.kernel}"])
    return f"domain = \"{family.domain}\"\nequations = '''\n{equations}\n'''\n[parameters]\n{parameters}"


@np.errstate(all="ignore")
def risks_and_outcomes(number: int, seed: int, solves: int = SOLVES) -> list[tuple[float, str]]:
    """For one family. Only bumps with a risk from half the margin to six times it are solved."""
    family, generator = FAMILIES[number], np.random.default_rng([number, seed])
    values = {name: low * (high / low) ** generator.random(DRAWS) for name, (low, high) in family.ranges.items()}
    found = list[tuple[float, str]]()
    for _, batch in widest_bumps(load_step_backend(parse_model(model_text(family))).evaluator, values, DRAWS):
        for _, factors in factors_of(batch):
            stability = judge_sign_cases(factors)
            is_quiet = np.isin(stability.findings, (Finding.DECAYS, Finding.MAY_SWING))
            wanted = is_quiet & (stability.risks > CLEARED / 2) & (stability.risks < 6 * CLEARED)
            for k in np.flatnonzero(wanted)[: solves - len(found)]:
                found.append(
                    (float(stability.risks[k]), solve_oscillation(BumpEdges(factors.batch.only(k)), False).outcome)
                )
    return found


def margin() -> Iterator[Row]:
    jobs = [(number, seed) for seed in range(SEEDS) for number in range(len(FAMILIES))]
    with ProcessPoolExecutor() as pool:
        found = [each for part in pool.map(risks_and_outcomes, *zip(*jobs, strict=True)) for each in part]
    growing = [risk for risk, outcome in found if outcome == "grows"]
    cleared = [outcome for risk, outcome in found if risk < CLEARED]
    work = f"{len(found):,} bumps that no sign case makes unstable: cleared, and yet growing"
    detail = f"of {len(cleared):,} cleared, {cleared.count('')} of them not solved"
    yield at_most(work, cleared.count("grows"), 0, "", detail)
    detail = f"{min(growing):.2f}, the least of {len(growing)}"
    yield at_least("the same: the least risk of one that grows, over the margin", min(growing) / CLEARED, 1.5, detail)


def solves() -> Iterator[Row]:
    """With the model derived, for the ring's pool and facilitation, and for a pinned bump, across their onsets."""
    pool = {"gamma": 2, "theta": 0.1}
    cases = [(2, pool | {"D": 0.3, "off": 0.02, "on": 0.02, "p0": 0.5, "beta": b}) for b in (0.31, 0.328, 0.36, 0.42)]
    cases += [(1, pool | {"D": 0.7, "beta": 0.06, "b": 0.5, "alpha": 0.1, "I0": i}) for i in (0.3, 0.7, 0.805, 0.9)]
    jobs = (partial(astrosym.analyze, parse_model(model_text(FAMILIES[family])), values) for family, values in cases)
    yield at_most(
        f"the slowest of {len(cases)} analyses that solve an oscillation", max(seconds(*jobs, repeats=2)), 10, " s"
    )
