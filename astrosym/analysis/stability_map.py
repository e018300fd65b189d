"""Width, drift index, growth rate and verdict of the widest bump, at many points."""

from collections.abc import Mapping

import numpy as np

from astrosym.analysis.batch import widest_bumps
from astrosym.analysis.stability import Finding, judge
from astrosym.runtime.evaluator import Evaluator
from astrosym.runtime.formulas import subset
from astrosym.runtime.special import Array

# A layer in several fields keeps many panels for each point.
_BLOCK, _BLOCK_WITH_LAYERS = 4096, 1024


def stability_map(evaluator: Evaluator, parameters: Mapping[str, Array], size: int) -> dict[str, Array]:
    """Each parameter is a scalar or has `size` entries."""
    results = {name: np.full(size, np.nan) for name in ("half_width", "drift_index", "growth_rate")}
    results["finding"] = np.full(size, Finding.NO_BUMP, np.int8)
    stride = _BLOCK_WITH_LAYERS if evaluator.formulas.module.COUPLED_LAYERS else _BLOCK
    with np.errstate(all="ignore"):
        for first in range(0, size, stride):
            block = slice(first, first + stride)
            _fill(subset(results, block), evaluator, subset(dict(parameters), block))
    return results


def _fill(results: dict[str, Array], evaluator: Evaluator, parameters: dict[str, Array]) -> None:
    """One block, written into its views of the results."""
    findings = results["finding"]
    for points, batch in widest_bumps(evaluator, parameters, len(findings)):
        # A rate may be infinite although the rests are not, as at a time constant of 0.
        defined = np.isfinite(batch.call("rates")[1])
        findings[points[~defined]] = Finding.FAILED
        points, batch = points[defined], batch.take(defined)
        if len(batch) == 0:
            continue
        stability = judge(batch)
        results["half_width"][points] = batch.known["Delta"]
        results["drift_index"][points] = batch.call("drift_index")[0]
        results["growth_rate"][points] = stability.growth_rates
        findings[points] = stability.findings
    empty = np.flatnonzero(findings == Finding.NO_BUMP)
    if len(empty):
        findings[empty[~_has_rests(evaluator, subset(parameters, empty), len(empty))]] = Finding.FAILED


def _has_rests(evaluator: Evaluator, parameters: Mapping[str, Array], size: int) -> Array:
    """Where the fields have a single stable rest at some half-width. Elsewhere, "no bump" would be a guess."""
    known = evaluator.known_floats(parameters)
    found = np.zeros(size, bool)
    for formulas, where in evaluator.variants(known):
        state = formulas.call("state", known | {"Delta": formulas.grid(known)[1::3]})
        usable = (state["admissible"] > 0) & np.isfinite(sum(state[name] for name in formulas.state_names[1:]))
        found |= where & usable.any(axis=0)
    return found
