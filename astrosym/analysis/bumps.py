"""`analyze`: every bump of a model, and its stability."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from astrosym.analysis.backend import Backend, FoundBumps, SolvedBump, Source
from astrosym.analysis.loading import assumptions_of, load_backend
from astrosym.analysis.reports import Analysis, BumpReport
from astrosym.errors import InputError, located
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings
from astrosym.notation.numbers import number
from astrosym.results import Origin

_OTHERS = (
    "These are single bumps at centres of symmetry. `astrosym states` also seeks groups, patterns and lopsided ones."
)


def analyze(
    model: Source = DEFAULT, parameters: Settings | None = None, *, nudge: bool = False, centre: float | None = None
) -> Analysis:
    """Find the stationary bumps of a model, and judge their stability.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name.
    parameters : mapping, optional
        Values that replace the model's defaults.
    nudge : bool, optional
        Simulate a tiny shift, expansion and contraction of each undecided bump.
    centre : float, optional
        The bumps at this place, where one stands at every centre. With a diffusion D(x), their stability depends on it.

    Returns
    -------
    Analysis
        Its `bumps` come narrowest first, each with a `verdict` and a `reason`. If there is none, `note` says why.

    Examples
    --------
    >>> astrosym.analyze("astrocyte", {"D": 0.7}).widest.verdict
    'stable'
    """
    return analysis_of(*solved_bumps(model, parameters, centre), nudge, centre)


def solved_bumps(model: Source, parameters: Settings | None, centre: object = None) -> tuple[Backend, FoundBumps]:
    backend = load_backend(model, parameters, any_shape=centre is not None)
    if centre is None:
        return backend, backend.bumps()
    with located("the centre"):
        place = _place(centre)
    return backend, backend.bumps_at(place)


def _place(centre: object) -> float:
    """A number, or a formula such as pi/2."""
    if not (isinstance(centre, str) and re.search("pi|π", centre)):
        return float(number(centre))
    from astrosym.notation.reader import read_formula

    if not (formula := read_formula(centre, {})).is_real:
        raise InputError("it must be a real number")
    return float(formula)


def analysis_of(backend: Backend, found: FoundBumps, nudge: bool = False, centre: object = None) -> Analysis:
    if nudge and backend.model.equations.delays:
        raise InputError("the scheme of --nudge keeps no past. With delays, `astrosym simulate --kick` disturbs a bump")
    reports = [
        replace(bump.report, observed=_observed(bump)) if nudge and bump.report.verdict == "undecided" else bump.report
        for bump in found.bumps
    ]
    for k, (report, bump) in enumerate(zip(reports, found.bumps, strict=True)):
        report.made_from(Origin(partial(_solved_again, backend.source, backend.values, k, centre), bump))
    hint = "" if backend.is_pinned or backend.has_local_delays else _hint(reports)
    remarks = found.note, found.sorting, found.caveats, hint, list(assumptions_of(backend.source))
    return Analysis(backend.name, backend.floats, reports, *remarks, _OTHERS * backend.has_other_states)


def _solved_again(source: Source, values: Settings, index: int, centre: object = None) -> SolvedBump:
    return solved_bumps(source, values, centre)[1].bumps[index]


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
