"""Width, drift index, growth rate and verdict of the widest bump, at many points."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from astrosym.analysis.steps.batch import widest_bumps
from astrosym.analysis.steps.eigenvalues import fastest_growth
from astrosym.analysis.steps.factors import BlockFactors, Factors, factors_of
from astrosym.analysis.steps.poles import activity_rates
from astrosym.analysis.steps.stability import Stability, judge, judge_sign_cases
from astrosym.analysis.verdicts import VERDICTS, Finding
from astrosym.runtime.arrays import Floats, Mask, Real, subset
from astrosym.runtime.bump_search import scan_grid
from astrosym.runtime.evaluator import Evaluator
from astrosym.runtime.formulas import reported

# A layer in several fields keeps many panels for each point.
_BLOCK, _BLOCK_WITH_LAYERS = 4096, 1024


def stability_map(
    evaluator: Evaluator, parameters: Mapping[str, Real], size: int, solves: bool = True
) -> dict[str, NDArray]:
    """Each parameter is a scalar or has `size` entries. Without `solves`, what the sign cases leave open stays so."""
    results = {name: np.full(size, np.nan) for name in ("half_width", "drift_index", "growth_rate")}
    results["finding"] = np.full(size, Finding.NO_BUMP, np.int8)
    stride = _BLOCK_WITH_LAYERS if evaluator.formulas.coupled_layers else _BLOCK
    with np.errstate(all="ignore"):
        for first in range(0, size, stride):
            block = slice(first, first + stride)
            _fill(subset(results, block), evaluator, subset(dict(parameters), block), solves)
    return results


def _fill(results: dict[str, NDArray], evaluator: Evaluator, parameters: dict[str, Real], solves: bool) -> None:
    """One block, written into its views of the results."""
    findings = results["finding"]
    for points, batch in widest_bumps(evaluator, parameters, len(findings)):
        # A rate may be infinite although the rests are not, as at a time constant of 0.
        defined = np.isfinite(batch.rates()[1])
        findings[points[~defined]] = Finding.FAILED
        points, batch = points[defined], batch.take(defined)
        if len(batch) == 0:
            continue
        results["half_width"][points] = reported(batch.state.half_width)
        results["drift_index"][points] = batch.drift_index()
        for members, factors in factors_of(batch):
            stability = judge(factors) if solves else judge_sign_cases(factors)
            results["growth_rate"][points[members]] = _growth_rates(factors, stability)
            findings[points[members]] = stability.findings
    empty = np.flatnonzero(findings == Finding.NO_BUMP)
    if len(empty):
        findings[empty[~_has_rests(evaluator, subset(parameters, empty), len(empty))]] = Finding.FAILED


def _growth_rates(factors: Factors, stability: Stability) -> Floats:
    """With no sign cases, a complex eigenvalue gives the rate too."""
    rates, grows = stability.growth_rates, np.flatnonzero(VERDICTS[stability.findings] == "unstable")
    if isinstance(factors, BlockFactors) and factors.is_linear and len(grows):
        rates[grows] = np.fmax(rates[grows], fastest_growth(factors.take(grows)))
    own = stability.findings == Finding.GROWING_ACTIVITY
    if own.any():
        rates[own] = np.fmax(rates[own], activity_rates(factors.batch).real.max(axis=0)[own])
    return rates


def _has_rests(evaluator: Evaluator, parameters: Mapping[str, Real], size: int) -> Mask:
    """Where the fields have a single stable rest at some half-width. Elsewhere, "no bump" would be a guess."""
    ordered, found = evaluator.in_order(parameters), np.zeros(size, bool)
    for formulas, where in evaluator.variants(ordered):
        widths = scan_grid(formulas, ordered)[1 :: max(3, formulas.scan.cells // 40)]
        admissible, *implied = formulas.rests(ordered, (widths,) * formulas.populations, np.zeros(()))
        # Beyond the classical case, a bump may be out of reach because no half-width gives its edge a falling profile.
        judged = implied if formulas.matrices else implied[formulas.populations :]
        usable = (np.greater(admissible, 0) | (formulas.matrices is None)) & np.isfinite(sum(judged) + widths)
        found |= where & usable.any(axis=0)
    return found
