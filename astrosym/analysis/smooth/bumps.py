"""Every bump of a smooth model that the search finds, and its stability."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from astrosym.analysis.backend import BumpPicture, Disturbance, FoundBumps, Linearisation, NoiseResponse, SmoothInstance
from astrosym.analysis.reports import TOTAL_KEPT, BumpReport
from astrosym.analysis.smooth.cusps import drift_index_error
from astrosym.analysis.smooth.spectrum import GridLinearisation, in_fields, spectrum_of
from astrosym.analysis.smooth.waves import LISTED, caveats_of, sampled, start_of, undelayed_start
from astrosym.analysis.verdicts import MARGIN, Eigenvalue, Spectrum
from astrosym.errors import NoBump
from astrosym.runtime.smooth.bump_search import BumpSearch, drift_index, in_order, main_bump, search_bumps
from astrosym.runtime.smooth.evaluator import with_eliminated
from astrosym.runtime.smooth.grid import EVEN, ODD
from astrosym.runtime.smooth.linearisation import jacobian_at
from astrosym.runtime.smooth.medium import GridState, SmoothMedium
from astrosym.runtime.smooth.refinement import ACCURACY, Solution
from astrosym.runtime.smooth.shape import reported_shape
from astrosym.runtime.smooth.trial_runs import settles_on
from astrosym.runtime.smooth.wandering import position_spectrum, wandering

if TYPE_CHECKING:
    from astrosym.simulate.run import Start

# The size of a nudge, and how long it is followed.
_NUDGE, _NUDGE_TIME = 1e-4, 3000.0
EVERY_CENTRE = (
    "Only the diffusion varies with x, and the pool is flat, so the same bump stands at every centre. "
    "Its stability depends on the centre, and --centre X gives it anywhere."
)


@np.errstate(all="ignore")
def why_none(search: BumpSearch) -> str:
    if search.collection.unnamed:
        return f"no bump was found, but {settles_on(search.collection.unnamed)}"
    if search.collection.has_lost:
        return "no bump was found that survives a finer grid or a longer line"
    if search.collection.has_patterns:
        return "no bump was found, only flat states and patterns that do not have a single peak"
    name, count = search.medium.formulas.fields[0], search.rests.shape[1]
    levels = ", ".join(f"{name} = {level + 0:.6g}" for level in np.round(search.rests[0], 12))
    if not count:
        return "no bump was found, and no flat state either"
    return f"no bump was found, only the flat state{'s' * (count > 1)} {levels}"


def signed_drift_index(bump: Solution, spectrum: Spectrum) -> float:
    """Negative where an odd number of odd modes grow, as a determinant would be."""
    index = drift_index(bump.medium, bump.state)
    odd = [each for each in spectrum.eigenvalues if each.parity == ODD and not each.value.imag]
    if spectrum.verdict == "undecided" or any(abs(each.value) < MARGIN * each.error for each in odd):
        return index
    return abs(index) * (-1) ** sum(each.value.real > 0 for each in odd)


def _level(bump: Solution, name: str, is_inside: bool, state: GridState) -> float:
    """At the centre, or at the far end."""
    values = state.grid.interpolated(state.values, np.array([0.0 if is_inside else state.grid.end]))
    return float(with_eliminated(bump.medium, values)[name][0])


def report_of(bump: Solution, spectrum: Spectrum) -> BumpReport:
    shape, names, slides = (
        reported_shape(bump.state),
        bump.medium.formulas.fields[1:],
        bump.medium.lets_slide(bump.state),
    )
    neutral = [Eigenvalue(0j, 0.0)] * (slides + bump.medium.formulas.totals)
    listed = sorted([*spectrum.eigenvalues, *neutral], key=lambda each: -each.value.real)[:LISTED]
    measures: dict[str, Callable[[GridState], float]] = {
        "half_width": lambda state: reported_shape(state).half_width,
        "peak": lambda state: reported_shape(state).peak,
        "height": lambda state: reported_shape(state).height,
        **{f"{name}_{side}": partial(_level, bump, name, side == "in") for name in names for side in ("in", "out")},
    }
    rates = {
        kind: sorted(
            e.value.real for e in spectrum.eigenvalues if e.parity == kind and not e.value.imag and e.value.real > 0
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
        reason=spectrum.reason(not slides),
        half_widths=[shape.half_width],
        centre=bump.medium.centre,
        peak=shape.peak,
        eigenvalues=[each.value for each in listed],
        height=shape.height,
        continuous=spectrum.continuous.value.real,
        errors={name: bump.error_of(measure) for name, measure in measures.items()}
        | {"drift_index": drift_index_error(bump), "continuous": spectrum.continuous.error},
        eigenvalue_errors=[each.error for each in listed],
        dip=bump.state.marker.is_dip,
    )


@dataclass(frozen=True)
class SmoothBump:
    instance: SmoothInstance
    solution: Solution

    @cached_property
    def report(self) -> BumpReport:
        with np.errstate(all="ignore"):
            return report_of(self.solution, spectrum_of(self.solution))

    def disturbance(self, eigenvalue: complex) -> Disturbance:
        return in_fields(self.linearisation().eigenfunction(eigenvalue), self.solution)

    def linearisation(self) -> Linearisation:
        return GridLinearisation(self.solution, 0.0)

    def picture(self) -> BumpPicture:
        profile = sampled(self.solution)
        return BumpPicture(np.array(profile.positions), [], {k: np.array(v) for k, v in profile.fields.items()}, {})

    @np.errstate(all="ignore")
    def noise_response(self) -> NoiseResponse:
        medium, state = self.solution.medium, self.solution.state
        rate = jacobian_at(medium, state).rates[state.marker.field]
        spectrum = np.errstate(all="ignore")(lambda frequency: position_spectrum(medium, state, 1j * frequency))
        return NoiseResponse(wandering(medium, state), not medium.lets_slide(state), spectrum, float(1 / rate))

    def start(self) -> "Start":
        return start_of(self.instance.model, self.solution)

    def nudged(self, motion: str) -> str | None:
        from astrosym.simulate.run import RunSettings, follow

        start = replace(undelayed_start(self.instance.model, self.solution), is_even=motion != "shift")
        run = follow(start, RunSettings(_NUDGE_TIME, -_NUDGE if motion == "contraction" else _NUDGE))
        if max(abs(run.drift), float(np.ptp(run.track.half_widths))) > 1000 * _NUDGE * self.report.half_width:
            return "grows"
        return "rests" if run.outcome == "rests" else "unsettled"


@np.errstate(all="ignore")
def find_bumps(instance: SmoothInstance, medium: SmoothMedium) -> FoundBumps:
    search, formulas = search_bumps(medium), medium.formulas
    bumps = in_order(search.collection.solutions(ACCURACY))
    dips = [number for number, bump in enumerate(bumps, 1) if bump.state.marker.is_dip]
    caveats = [f"Bump {number} is a dip: a gap in tissue that fires." for number in dips]
    caveats += caveats_of(search.collection, "bumps", formulas.has_corners)
    if not medium.is_uniform and any(bump.medium.lets_slide(bump.state) for bump in bumps):
        caveats.append(EVERY_CENTRE)
    if bumps and len(formulas.fields) > formulas.count:
        caveats.append(TOTAL_KEPT)
    note = "" if bumps else why_none(search)
    return FoundBumps([SmoothBump(instance, bump) for bump in bumps], note, list(formulas.sorting), caveats)


@np.errstate(all="ignore")
def widest_solution(medium: SmoothMedium) -> Solution:
    search = search_bumps(medium)
    if (bump := main_bump(search.collection.solutions(ACCURACY))) is None:
        raise NoBump(why_none(search))
    return bump
