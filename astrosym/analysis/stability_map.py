"""Width, drift index, growth rate and verdict of the widest bump, at many points."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from astrosym.analysis.batch import subset, widest_bumps
from astrosym.analysis.stability import Finding, judge
from astrosym.runtime.arrays import Mask, Real
from astrosym.runtime.bump_search import scan_grid
from astrosym.runtime.evaluator import Evaluator

# A layer in several fields keeps many panels for each point.
_BLOCK, _BLOCK_WITH_LAYERS = 4096, 1024


def stability_map(evaluator: Evaluator, parameters: Mapping[str, Real], size: int) -> dict[str, NDArray]:
    """Each parameter is a scalar or has `size` entries."""
    results = {name: np.full(size, np.nan) for name in ("half_width", "drift_index", "growth_rate")}
    results["finding"] = np.full(size, Finding.NO_BUMP, np.int8)
    stride = _BLOCK_WITH_LAYERS if evaluator.formulas.coupled_layers else _BLOCK
    with np.errstate(all="ignore"):
        for first in range(0, size, stride):
            block = slice(first, first + stride)
            _fill(subset(results, block), evaluator, subset(dict(parameters), block))
    return results


def _fill(results: dict[str, NDArray], evaluator: Evaluator, parameters: dict[str, Real]) -> None:
    """One block, written into its views of the results."""
    findings = results["finding"]
    for points, batch in widest_bumps(evaluator, parameters, len(findings)):
        # A rate may be infinite although the rests are not, as at a time constant of 0.
        defined = np.isfinite(batch.rates()[1])
        findings[points[~defined]] = Finding.FAILED
        points, batch = points[defined], batch.take(defined)
        if len(batch) == 0:
            continue
        stability = judge(batch)
        results["half_width"][points] = batch.state.half_width
        results["drift_index"][points] = batch.drift_index()
        results["growth_rate"][points] = stability.growth_rates
        findings[points] = stability.findings
    empty = np.flatnonzero(findings == Finding.NO_BUMP)
    if len(empty):
        findings[empty[~_has_rests(evaluator, subset(parameters, empty), len(empty))]] = Finding.FAILED


def _has_rests(evaluator: Evaluator, parameters: Mapping[str, Real], size: int) -> Mask:
    """Where the fields have a single stable rest at some half-width. Elsewhere, "no bump" would be a guess."""
    ordered, found = evaluator.in_order(parameters), np.zeros(size, bool)
    for formulas, where in evaluator.variants(ordered):
        rests = formulas.rests(ordered, scan_grid(formulas, ordered)[1::3])
        usable = np.greater(rests.admissible, 0) & np.isfinite(sum(rests.columns))
        found |= where & usable.any(axis=0)
    return found
