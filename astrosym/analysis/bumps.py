"""`analyze`: every bump of a model, and its stability."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from astrosym.analysis.backend import Backend, FoundBumps, SolvedBump, Source
from astrosym.analysis.loading import assumptions_of, load_backend
from astrosym.analysis.reports import Analysis, BumpReport
from astrosym.errors import InputError
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings
from astrosym.results import Origin


def analyze(model: Source = DEFAULT, parameters: Settings | None = None, *, nudge: bool = False) -> Analysis:
    """Find the stationary bumps of a model, and judge their stability.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name.
    parameters : mapping, optional
        Values that replace the model's defaults.
    nudge : bool, optional
        Simulate a tiny shift, expansion and contraction of each undecided bump.

    Returns
    -------
    Analysis
        Its `bumps` come narrowest first, each with a `verdict` and a `reason`. If there is none, `note` says why.

    Examples
    --------
    >>> astrosym.analyze("astrocyte", {"D": 0.7}).widest.verdict
    'stable'
    """
    backend = load_backend(model, parameters)
    return analysis_of(backend, backend.bumps(), nudge)


def analysis_of(backend: Backend, found: FoundBumps, nudge: bool = False) -> Analysis:
    reports = [
        replace(bump.report, observed=_observed(bump)) if nudge and bump.report.verdict == "undecided" else bump.report
        for bump in found.bumps
    ]
    for k, (report, bump) in enumerate(zip(reports, found.bumps, strict=True)):
        report.made_from(Origin(partial(_solved_again, backend.source, backend.values, k), bump))
    hint = "" if backend.is_pinned else _hint(reports)
    remarks = found.note, found.sorting, found.caveats, hint, list(assumptions_of(backend.source))
    return Analysis(backend.name, backend.floats, reports, *remarks)


def _solved_again(source: Source, values: Settings, index: int) -> SolvedBump:
    return load_backend(source, values).bumps().bumps[index]


def _observed(bump: SolvedBump) -> str | None:
    """ "grows" if a shift, an expansion or a contraction does, "rests" if all come to rest, and else "unsettled"."""
    outcomes = []
    for motion in ("shift", "expansion", "contraction"):
        try:
            outcomes.append(bump.nudged(motion))
        except InputError:
            outcomes.append("unsettled")
        if outcomes[-1] in ("grows", None):
            return outcomes[-1]
    return "rests" if set(outcomes) == {"rests"} else "unsettled"


def _hint(bumps: Sequence[BumpReport]) -> str:
    if not bumps:
        return "`astrosym waves` looks for travelling pulses and fronts."
    if any(bump.drift_index < 0 or bump.growth_rates.get("right-shift") for bump in bumps):
        return "`astrosym waves` finds the travelling waves that a drifting bump may become."
    return ""
