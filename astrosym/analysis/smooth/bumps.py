"""`analyze` for a smooth model."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from astrosym.analysis.model_instance import SmoothInstance
from astrosym.analysis.smooth.cusps import drift_index_error
from astrosym.analysis.smooth.spectrum import Spectrum, spectrum_of
from astrosym.analysis.steps.bumps import TOTAL_KEPT, Analysis, BumpReport
from astrosym.errors import NoBump
from astrosym.runtime.smooth.bump_search import BumpSearch, drift_index, in_order, main_bump, search_bumps
from astrosym.runtime.smooth.collection import Collection
from astrosym.runtime.smooth.evaluator import with_eliminated
from astrosym.runtime.smooth.grid import EVEN, ODD
from astrosym.runtime.smooth.medium import GridState
from astrosym.runtime.smooth.refinement import ACCURACY, Solution
from astrosym.runtime.smooth.shape import reported_shape
from astrosym.runtime.smooth.trial_runs import settles_on

LISTED = 8
INCOMPLETE = "The list may be incomplete: {} are found by continuation, and only those with one peak above half height."

_EVERY_CENTRE = (
    "Only the diffusion varies with x, and the pool is flat, so the same bump stands at every centre. "
    "Its stability depends on the centre, and is given at the centres of symmetry alone."
)


@np.errstate(all="ignore")
def bumps_of(instance: SmoothInstance) -> tuple[BumpSearch, list[Solution]]:
    survey = search_bumps(instance.medium)
    return survey, in_order(survey.collection.solutions(ACCURACY))


def widest_solution(instance: SmoothInstance) -> Solution:
    survey, bumps = bumps_of(instance)
    if (bump := main_bump(bumps)) is None:
        raise NoBump(why_none(survey))
    return bump


@np.errstate(all="ignore")
def why_none(survey: BumpSearch) -> str:
    if survey.collection.unnamed:
        return f"no bump was found, but {settles_on(survey.collection.unnamed)}"
    if survey.collection.has_lost:
        return "no bump was found that survives a finer grid or a longer line"
    if survey.collection.has_patterns:
        return "no bump was found, only flat states and patterns that do not have a single peak"
    name, count = survey.medium.formulas.fields[0], survey.rests.shape[1]
    levels = ", ".join(f"{name} = {level + 0:.6g}" for level in np.round(survey.rests[0], 12))
    if not count:
        return "no bump was found, and no flat state either"
    return f"no bump was found, only the flat state{'s' * (count > 1)} {levels}"


def caveats_of(collection: Collection, things: str, has_corners: bool) -> list[str]:
    notes = {
        INCOMPLETE.format(things): True,
        "A candidate did not survive a finer grid or a longer line, and is left out.": collection.has_lost,
        f"Besides, {settles_on(collection.unnamed)}.": bool(collection.unnamed and collection.found),
        "The firing rate has corners, so the numbers converge slowly: see their errors.": has_corners,
    }
    return [note for note, applies in notes.items() if applies]


def signed_drift_index(bump: Solution, spectrum: Spectrum) -> float:
    """Negative where an odd number of odd modes grow, as a determinant would be."""
    index = drift_index(bump.medium, bump.state)
    odd = [each for each in spectrum.eigenvalues if each.grid.kind == ODD and not each.value.imag]
    if spectrum.doubt or any(abs(each.value) < 3 * each.error for each in odd):
        return index
    return abs(index) * (-1) ** sum(each.value.real > 0 for each in odd)


def _level(bump: Solution, name: str, is_inside: bool, state: GridState) -> float:
    """At the centre, or at the far end."""
    values = state.grid.interpolated(state.values, np.array([0.0 if is_inside else state.grid.end]))
    return float(with_eliminated(bump.medium, values)[name][0])


def report_of(bump: Solution, spectrum: Spectrum) -> BumpReport:
    shape, listed, names = reported_shape(bump.state), spectrum.listed(LISTED), bump.medium.formulas.fields[1:]
    measures: dict[str, Callable[[GridState], float]] = {
        "half_width": lambda state: reported_shape(state).half_width,
        "peak": lambda state: reported_shape(state).peak,
        "height": lambda state: reported_shape(state).height,
        **{f"{name}_{side}": partial(_level, bump, name, side == "in") for name in names for side in ("in", "out")},
    }
    rates = {
        kind: sorted(
            e.value.real for e in spectrum.eigenvalues if e.grid.kind == kind and not e.value.imag and e.value.real > 0
        )
        for kind in (EVEN, ODD)
    }
    return BumpReport(
        half_width=shape.half_width,
        mu=np.nan,
        inside={name: measures[f"{name}_in"](bump.state) for name in names},
        outside={name: measures[f"{name}_out"](bump.state) for name in names},
        drift_index=signed_drift_index(bump, spectrum),
        growth_rates={"expansion": rates[EVEN], "contraction": rates[EVEN], "right-shift": rates[ODD]},
        complex_roots={},
        verdict=spectrum.verdict,
        reason=spectrum.reason(not bump.medium.lets_slide(bump.state)),
        half_widths=[shape.half_width],
        centre=bump.medium.centre,
        peak=shape.peak,
        eigenvalues=[value for value, _ in listed],
        height=shape.height,
        continuous=spectrum.band,
        errors={name: bump.error_of(measure) for name, measure in measures.items()}
        | {"drift_index": drift_index_error(bump), "continuous": spectrum.band_error},
        eigenvalue_errors=[error for _, error in listed],
        dip=bump.state.marker.is_dip,
    )


@np.errstate(all="ignore")
def smooth_analysis(instance: SmoothInstance, nudge: bool = False) -> Analysis:
    survey, bumps = bumps_of(instance)
    reports, formulas = [report_of(bump, spectrum_of(bump)) for bump in bumps], survey.medium.formulas
    for k, report in enumerate(reports):
        if nudge and report.verdict == "undecided":
            from astrosym.analysis.smooth.simulation import observed

            reports[k] = replace(report, observed=observed(instance, bumps[k]))
    may_travel = survey.medium.is_uniform and (not bumps or any(each.growth_rates["right-shift"] for each in reports))
    is_one_of_many = not survey.medium.is_uniform and any(each.medium.lets_slide(each.state) for each in bumps)
    dips = [f"Bump {k} is a dip: a gap in tissue that fires." for k, each in enumerate(reports, 1) if each.dip]
    return Analysis(
        instance.name,
        instance.floats,
        reports,
        "" if bumps else why_none(survey),
        list(formulas.sorting),
        dips
        + caveats_of(survey.collection, "bumps", formulas.has_corners)
        + [_EVERY_CENTRE] * is_one_of_many
        + [TOTAL_KEPT] * (bool(bumps) and len(formulas.fields) > formulas.count),
        "`astrosym waves` looks for travelling pulses and fronts." * may_travel,
    )
