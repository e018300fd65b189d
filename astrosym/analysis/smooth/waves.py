"""Every wave of a smooth model that the search finds, and its stability. Also profiles, which bumps share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from astrosym.analysis.backend import Disturbance, FoundWaves, Linearisation, SmoothInstance, SolvedWave
from astrosym.analysis.mirrors import MirroredWave
from astrosym.analysis.reports import UNEVEN, WaveProfile, WaveReport
from astrosym.analysis.smooth.krylov import Accuracy
from astrosym.analysis.smooth.spectrum import GridLinearisation, in_fields, spectrum_of
from astrosym.analysis.verdicts import Spectrum
from astrosym.errors import InputError
from astrosym.model.smooth.state import SmoothState
from astrosym.runtime.arrays import Floats
from astrosym.runtime.signals import NO_LOCAL_DELAYS
from astrosym.runtime.smooth.bump_search import search_bumps
from astrosym.runtime.smooth.collection import Collection
from astrosym.runtime.smooth.evaluator import with_eliminated
from astrosym.runtime.smooth.flat import are_stable, flat_rates, rests_of
from astrosym.runtime.smooth.grid import FRONT, PULSE, Grid
from astrosym.runtime.smooth.medium import GridState, SmoothMedium
from astrosym.runtime.smooth.refinement import ACCURACY, Solution
from astrosym.runtime.smooth.shape import reported_shape, shape_of
from astrosym.runtime.smooth.skewed_waves import skewed_waves
from astrosym.runtime.smooth.trial_runs import settles_on
from astrosym.runtime.smooth.wave_search import refined_waves, search_waves, wake_of

if TYPE_CHECKING:
    from astrosym.model.model import SmoothModel
    from astrosym.simulate.run import Start
    from astrosym.simulate.smooth.stepper import SmoothStart

LISTED = 8
INCOMPLETE = "The list may be incomplete: {} are found by continuation, and only those with one peak above half height."
_PLACES = 401
# A tail is shown until it is within this share of the field's range of its end.
_VISIBLE = 0.01


def caveats_of(collection: Collection, things: str, has_corners: bool) -> list[str]:
    notes = {
        INCOMPLETE.format(things): True,
        "A candidate did not survive a finer grid or a longer line, and is left out.": collection.has_lost,
        f"Besides, {settles_on(collection.unnamed)}.": bool(collection.unnamed and collection.found),
        "The firing rate has corners, so the numbers converge slowly: see their errors.": has_corners,
    }
    return [note for note, applies in notes.items() if applies]


def kind_of(grid: Grid) -> str:
    return "bump" if grid.is_half else "front" if grid.kind == FRONT else "pulse"


def origin_of(state: GridState) -> float:
    """The middle of a pulse, or the edge of a front."""
    shape = shape_of(state)
    return shape.right if state.grid.kind == FRONT else (shape.left + shape.right) / 2


@np.errstate(all="ignore")
def as_state(solution: Solution) -> SmoothState:
    """Counted from its origin, with a pulse's wake."""
    medium, state, grid = solution.medium, solution.state, solution.state.grid
    wake, origin, shape = wake_of(solution) if grid.kind == PULSE else None, origin_of(state), shape_of(state)
    low = -grid.end if grid.is_half else grid.start

    def profile(x: Floats) -> Floats:
        places = x + origin
        values = grid.interpolated(state.values, places if medium.is_ring else np.clip(places, low, grid.end))
        if wake:
            behind = places < wake[0][-1]
            values[:, behind] = [np.interp(places[behind], wake[0], row) for row in wake[1]]
        return values

    half_width = None if grid.kind == FRONT else shape.half_width
    window = (low - origin, grid.end - origin)
    return SmoothState(state.speed, medium.centre, half_width, window, profile, state.marker.field, state.marker.sign)


def start_of(model: "SmoothModel", solution: Solution) -> "Start":
    from astrosym.simulate.with_delays import with_its_delays

    values = dict(zip(solution.medium.formulas.parameters, map(float, solution.medium.parameters), strict=True))
    return with_its_delays(undelayed_start(model, solution), model, values)


def undelayed_start(model: "SmoothModel", solution: Solution) -> "SmoothStart":
    from astrosym.model.smooth.functions import SmoothDynamics
    from astrosym.simulate.smooth.stepper import SmoothStart

    values = dict(zip(solution.medium.formulas.parameters, map(float, solution.medium.parameters), strict=True))
    return SmoothStart(SmoothDynamics(model.equations_at(values), values), as_state(solution))


@np.errstate(all="ignore")
def sampled(solution: Solution) -> WaveProfile:
    medium, start = solution.medium, as_state(solution)
    low, high = (-medium.half_length, medium.half_length) if medium.is_ring else start.window
    if not medium.is_ring:
        x = np.union1d(np.linspace(low, high, 2001), low - (high - low) * np.geomspace(1e-2, 30, 200))
        values = start.profile(x)
        behind, ahead = (
            (np.abs(values.T - end) > _VISIBLE * np.ptp(values, axis=1) + 1e-12).any(axis=1)
            for end in values.T[[0, -1]]
        )
        low, high = x[behind].min(initial=0), x[ahead].max(initial=0)
        low, high = low - 0.1 * (high - low), high + 0.1 * (high - low)
    reach = min(high, 2 * (start.half_width or 0) + medium.extent.longest)
    x = np.union1d(np.linspace(low, high, _PLACES), np.linspace(max(low, -reach), reach, _PLACES // 2))
    fields = with_eliminated(medium, start.profile(x))
    return WaveProfile(x.tolist(), {name: values.tolist() for name, values in fields.items()})


def wave_report(wave: Solution, spectrum: Spectrum) -> WaveReport:
    shape, is_front = reported_shape(wave.state), wave.state.grid.kind == FRONT
    measures: dict[str, Callable[[GridState], float]] = {
        "speed": lambda s: s.speed,
        "peak": lambda s: reported_shape(s).peak,
    }
    measures |= {} if is_front else {"half_width": lambda state: reported_shape(state).half_width}
    eigenvalues = spectrum.eigenvalues[:LISTED]
    return WaveReport(
        kind=kind_of(wave.state.grid),
        speed=wave.state.speed,
        half_width=None if is_front else shape.half_width,
        peak=shape.peak,
        verdict=spectrum.verdict,
        reason=spectrum.reason(),
        leading=spectrum.leading.value,
        eigenvalues=[each.value for each in eigenvalues],
        active=[(-np.inf, 0.0) if is_front else (-shape.half_width, shape.half_width)],
        error=wave.error,
        profile=sampled(wave),
        errors={name: wave.error_of(measure) for name, measure in measures.items()}
        | {"leading": spectrum.leading.error},
        eigenvalue_errors=[each.error for each in eigenvalues],
    )


def _why_none(medium: SmoothMedium, collection: Collection) -> str:
    if collection.unnamed:
        return f"no travelling wave was found, but {settles_on(collection.unnamed)}"
    rests = rests_of(medium)
    if not rests.size:
        return "no travelling wave was found. The search starts from a flat state, and the tissue has no exact rest"
    if not medium.is_ring and flat_rates(medium, rests).densities[list(medium.formulas.integrals)].any(axis=0).all():
        return (
            "no travelling wave was found. The tissue has no exact rest: "
            "it fires a little along the whole line, and an integral sums that"
        )
    if not (medium.is_ring or are_stable(medium, rests).any()):
        return "no travelling wave was found. None was sought, as the tissue has no stable rest to run into"
    return "no travelling wave was found"


@dataclass(frozen=True)
class SmoothWave:
    instance: SmoothInstance
    solution: Solution

    @cached_property
    def report(self) -> WaveReport:
        with np.errstate(all="ignore"):
            return wave_report(self.solution, spectrum_of(self.solution, 3, Accuracy(1e-8)))

    def disturbance(self, eigenvalue: complex) -> Disturbance:
        return in_fields(self.linearisation().eigenfunction(eigenvalue), self.solution)

    def linearisation(self) -> Linearisation:
        return GridLinearisation(self.solution, origin_of(self.solution.state))

    def start(self) -> "Start":
        return start_of(self.instance.model, self.solution)


def _waves_both_ways(instance: SmoothInstance, medium: SmoothMedium) -> FoundWaves:
    waves: list[SolvedWave] = []
    for collection in skewed_waves(medium):
        for solution in refined_waves(collection, ACCURACY):
            wave = SmoothWave(instance, solution)
            waves.append(wave if solution.medium.skew > 0 else MirroredWave(wave))
    caveat = "The list may be incomplete: each wave is carried over from a bump or a wave of the kernels' even parts."
    note = "" if waves else "no travelling wave was found"
    return FoundWaves(sorted(waves, key=lambda each: each.report.speed), {}, note, [caveat])


@np.errstate(all="ignore")
def find_waves(instance: SmoothInstance, medium: SmoothMedium) -> FoundWaves:
    if not medium.is_uniform:
        raise InputError(UNEVEN)
    if medium.has_local_delays:
        raise InputError(NO_LOCAL_DELAYS)
    if medium.formulas.has_odd_kernels:
        return _waves_both_ways(instance, medium)
    collection = search_waves(search_bumps(medium))
    waves = refined_waves(collection, ACCURACY)
    note = "" if waves else _why_none(medium, collection)
    caveats = caveats_of(collection, "waves", medium.formulas.has_corners)
    return FoundWaves([SmoothWave(instance, wave) for wave in waves], {}, note, caveats)
