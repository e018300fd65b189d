"""`analyze`: every bump of a model, and its stability."""

from dataclasses import dataclass

import numpy as np

from astrosym.analysis.batch import Batch, every_bump
from astrosym.analysis.model_instance import ModelInstance, Source, instance_of
from astrosym.analysis.poles import LocalPoles
from astrosym.analysis.roots import CASE_OF, complex_roots
from astrosym.analysis.stability import VERDICTS, Finding, judge
from astrosym.errors import InputError, NoBump
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings
from astrosym.runtime.bump_search import scan_grid

_REASONS = {
    Finding.DECAYS: "every mode decays, apart from translation",
    Finding.GROWING_BAND: "the resting tissue outside the bump has a Turing instability",
    Finding.COMPLEX_PAIR: "a complex pair grows; an oscillating edge breaks the method, so only a simulation can tell",
    Finding.GROWING_RESOURCES: "not stable with the edges held still, as a mode of the resources grows; simulate it",
    Finding.UNRESOLVED: "a root lies too near the imaginary axis to place, or the roots could not be counted",
}
_MOTIONS = {"expansion": "expands", "contraction": "contracts", "right-shift": "drifts"}


@dataclass(frozen=True)
class BumpReport:
    half_width: float
    mu: float
    inside: dict[str, float]
    outside: dict[str, float]
    drift_index: float
    # Positive real roots with consistent signs, rising. Left shifts equal right shifts.
    growth_rates: dict[str, list[float]]
    # Where a complex pair leaves the verdict undecided: its member with positive imaginary part.
    complex_roots: dict[str, list[complex]]
    verdict: str
    reason: str


@dataclass(frozen=True)
class Analysis:
    model: str
    parameters: dict[str, float]
    bumps: list[BumpReport]
    # Why there is no bump, if there is none.
    note: str


def analyze(model: Source = DEFAULT, parameters: Settings | None = None) -> Analysis:
    """Every bump, narrowest first, with its growth rates and its verdict."""
    return analysis_of(instance_of(model, parameters))


def analysis_of(instance: ModelInstance) -> Analysis:
    with np.errstate(all="ignore"):
        batch = every_bump(instance.evaluator, instance.floats)
        if batch is None:
            return Analysis(instance.name, instance.floats, [], why_no_bump(instance))
        reports = [_report(batch.only(index)) for index in range(len(batch))]
    return Analysis(instance.name, instance.floats, reports, "")


def _report(bump: Batch) -> BumpReport:
    stability, state = judge(bump), bump.state
    finding = Finding(stability.findings[0])
    rates = {case: sorted(map(float, roots)) for case, (_, roots) in zip(CASE_OF, stability.roots, strict=False)}
    pairs: dict[str, list[complex]] = {case: [] for case in rates}
    for row, case in enumerate(CASE_OF if finding == Finding.COMPLEX_PAIR else ()):
        pairs[case] += complex_roots(bump, row, LocalPoles.of(bump).centres[:, 0] + 0j)
    motions = [f"{_MOTIONS[case]} at rate {roots[-1]:.4g}" for case, roots in rates.items() if roots]
    inside, outside = (
        {name: float(rest[0]) for name, rest in zip(bump.formulas.fields, side, strict=True)}
        for side in (state.inside, state.outside)
    )
    return BumpReport(
        half_width=float(state.half_width[0]),
        mu=float(state.mu[0]),
        inside=inside,
        outside=outside,
        drift_index=float(bump.drift_index()[0]),
        growth_rates=rates,
        complex_roots=pairs,
        verdict=str(VERDICTS[finding]),
        reason=_REASONS.get(finding) or f"it {', or '.join(motions)}",
    )


def why_no_bump(instance: ModelInstance) -> str:
    """The cause, once a second search has agreed. A model outside the class raises InputError."""
    from astrosym.reference.solver import guesses

    if found := guesses(instance.model, instance.values):
        raise InputError(
            f"cannot tell: a direct search finds a bump near Delta = {found[-1].half_width:.6g}, but the "
            "derived formulas do not. A narrower `range` for the fields may help"
        )
    parameters = instance.evaluator.in_order(instance.floats)
    with np.errstate(all="ignore"):
        ((formulas, _),) = instance.evaluator.variants(parameters)
        coarse = scan_grid(formulas, parameters).ravel()
        half_widths = np.linspace(coarse[:-1], coarse[1:], 16, endpoint=False).T.ravel()
        gaps = np.broadcast_to(formulas.gap(parameters, half_widths), half_widths.shape)
        threshold = float(formulas.threshold(parameters))
    if np.isnan(gaps).all():
        return "there is no bump: at no half-width do the fields have a stable rest within their ranges"
    gaps = gaps[~np.isnan(gaps)]
    if (gaps > 0).all() or (gaps < 0).all():
        side, extreme = ("below", gaps.min()) if gaps[0] > 0 else ("above", gaps.max())
        return (
            f"there is no bump: the threshold {threshold:.6g} lies {side} the activity at the edge "
            f"for every half-width, which only reaches about {extreme + threshold:.4g}"
        )
    return (
        "there is no bump: where the threshold equation has a root, either the profile crosses the threshold "
        "elsewhere too, or a field has no stable rest within its range"
    )


def widest_bump(instance: ModelInstance) -> Batch:
    """For the commands that have no answer without one."""
    with np.errstate(all="ignore"):
        batch = every_bump(instance.evaluator, instance.floats)
    if batch is None:
        raise NoBump(why_no_bump(instance))
    return batch.only(len(batch) - 1)
