"""`waves` for a smooth model."""

from collections.abc import Callable

import numpy as np

from astrosym.analysis.model_instance import SmoothInstance
from astrosym.analysis.smooth.bumps import LISTED, caveats_of
from astrosym.analysis.smooth.spectrum import Spectrum, spectrum_of
from astrosym.analysis.steps.travelling.report import UNEVEN, WaveProfile, WaveReport, Waves
from astrosym.errors import InputError
from astrosym.model.smooth.state import SmoothState
from astrosym.runtime.arrays import Floats
from astrosym.runtime.smooth.bump_search import search_bumps
from astrosym.runtime.smooth.collection import Collection
from astrosym.runtime.smooth.evaluator import with_eliminated
from astrosym.runtime.smooth.flat import are_stable, flat_rates, rests_of
from astrosym.runtime.smooth.grid import FRONT, PULSE
from astrosym.runtime.smooth.medium import GridState, SmoothMedium
from astrosym.runtime.smooth.refinement import ACCURACY, Solution
from astrosym.runtime.smooth.shape import reported_shape, shape_of
from astrosym.runtime.smooth.trial_runs import settles_on
from astrosym.runtime.smooth.wave_search import refined_waves, search_waves, wake_of

_PLACES = 401
# A tail is shown until it is within this share of the field's range of its end.
_VISIBLE = 0.01


@np.errstate(all="ignore")
def waves_at(instance: SmoothInstance) -> tuple[Collection, list[Solution]]:
    if not instance.medium.is_uniform:
        raise InputError(UNEVEN)
    collection = search_waves(search_bumps(instance.medium))
    return collection, refined_waves(collection, ACCURACY)


def kind_of(state: GridState) -> str:
    return "bump" if state.grid.is_half else "front" if state.grid.kind == FRONT else "pulse"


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
    shape, is_front, (leading, leading_error) = (
        reported_shape(wave.state),
        wave.state.grid.kind == FRONT,
        spectrum.leading,
    )
    measures: dict[str, Callable[[GridState], float]] = {
        "speed": lambda s: s.speed,
        "peak": lambda s: reported_shape(s).peak,
    }
    measures |= {} if is_front else {"half_width": lambda state: reported_shape(state).half_width}
    eigenvalues = spectrum.eigenvalues[:LISTED]
    return WaveReport(
        kind=kind_of(wave.state),
        speed=wave.state.speed,
        half_width=None if is_front else shape.half_width,
        peak=shape.peak,
        verdict=spectrum.verdict,
        reason=spectrum.reason(False),
        leading=leading,
        eigenvalues=[each.value for each in eigenvalues],
        active=[(-np.inf, 0.0) if is_front else (-shape.half_width, shape.half_width)],
        error=wave.error,
        profile=sampled(wave),
        errors={name: wave.error_of(measure) for name, measure in measures.items()} | {"leading": leading_error},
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


@np.errstate(all="ignore")
def smooth_waves(instance: SmoothInstance) -> Waves:
    collection, waves = waves_at(instance)
    reports = [wave_report(wave, spectrum_of(wave, 3, 1e-8)) for wave in waves]
    caveats = caveats_of(collection, "waves", instance.medium.formulas.has_corners)
    return Waves(
        instance.name, instance.floats, reports, {}, "" if waves else _why_none(instance.medium, collection), caveats
    )
