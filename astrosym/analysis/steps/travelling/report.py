"""`waves`: every travelling pulse and front of a model, and its stability."""

from dataclasses import dataclass

import numpy as np

from astrosym.analysis.model_instance import ModelInstance, SmoothInstance, Source, any_instance
from astrosym.analysis.steps.travelling.spectrum import Spectrum, spectra
from astrosym.errors import InputError
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings
from astrosym.model.wave_state import WaveState
from astrosym.runtime.arrays import Floats
from astrosym.runtime.smooth.trial_runs import settles_on
from astrosym.runtime.waves.medium import WaveMedium, medium_of
from astrosym.runtime.waves.profile import NodalProfile
from astrosym.runtime.waves.shapes import half_width_range, speed_range
from astrosym.runtime.waves.solutions import ConfirmedWaves
from astrosym.runtime.waves.survey import WaveSearch, find_waves

_ACCURACY, _LISTED, _PLACES = 1e-6, 6, 201
# A tail is shown until it is within this share of the field's range of its end.
_VISIBLE = 0.01
UNEVEN = "an input or a heterogeneity varies with x, so no wave travels at a steady speed; set its strength to 0"


@dataclass(frozen=True)
class WaveProfile:
    # ξ = x - ct, from the first population's centre, or from its edge in a front.
    positions: list[float]
    fields: dict[str, list[float]]


@dataclass(frozen=True)
class WaveReport:
    kind: str
    # Pulses move right. A front is active on its left, and retreats if this is negative.
    speed: float
    half_width: float | None
    # The first field's maximum.
    peak: float
    verdict: str
    reason: str
    # The rightmost point of the spectrum apart from the neutral ones, with Im >= 0.
    leading: complex
    eigenvalues: list[complex]
    # For each population: the interval of ξ on which it is active, or None if it is silent.
    active: list[tuple[float, float] | None]
    # The relative change of the speed and the widths between the last two meshes.
    error: float
    profile: WaveProfile
    # With a smooth firing rate: how far each number moved under the last refinement.
    errors: dict[str, float] | None = None
    eigenvalue_errors: list[float] | None = None


@dataclass(frozen=True)
class Waves:
    model: str
    parameters: dict[str, float]
    waves: list[WaveReport]
    # The ranges of |speed| and of the half-width. Empty for a smooth firing rate, whose search is no scan.
    searched: dict[str, tuple[float, float]]
    # Why there is no wave, if there is none; and what the search may miss.
    note: str
    caveats: list[str]


def waves(model: Source = DEFAULT, parameters: Settings | None = None) -> Waves:
    """Every travelling pulse and front, by rising speed and then width, with its eigenvalues and its verdict."""
    if isinstance(instance := any_instance(model, parameters), SmoothInstance):
        from astrosym.analysis.smooth.waves import smooth_waves

        return smooth_waves(instance)
    return waves_of(instance)


def judged_waves(survey: WaveSearch) -> list[tuple[WaveReport, WaveState]]:
    """By rising speed, and then width."""
    pairs = []
    with np.errstate(all="ignore"):
        for found in survey.waves:
            for index, spectrum in enumerate(spectra(found.medium, found.shape, found.points, _ACCURACY)):
                wave = found.take(np.array([index]))
                profile = wave.profile(0)
                pairs.append((_report(wave, profile, spectrum), _state(wave, profile)))
    return sorted(pairs, key=lambda pair: (float(f"{pair[0].speed:.9g}"), pair[0].half_width or np.inf))


def waves_of(instance: ModelInstance) -> Waves:
    survey, unnamed = survey_of(instance), set[str]()
    if not survey.waves:
        from astrosym.analysis.steps.last_resort import add_settled_waves

        with np.errstate(all="ignore"):
            unnamed = add_settled_waves(instance, survey)
    reports = [report for report, _ in judged_waves(survey)]
    with np.errstate(all="ignore"):
        slowest, fastest = speed_range(survey.medium)
        narrowest, widest = half_width_range(survey.medium, fastest)
    searched = {"speed": (slowest.item(), fastest.item()), "half_width": (narrowest.item(), widest.item())}
    note = "no travelling wave was found" if survey.doubtful or unnamed else "there is no travelling wave"
    note = "" if reports else f"{note} in the range that was searched" + f", but {settles_on(unnamed)}" * bool(unnamed)
    return Waves(instance.name, instance.floats, reports, searched, note, caveats_of(survey))


def medium_at(instance: ModelInstance) -> WaveMedium:
    parameters = instance.evaluator.in_order(instance.floats)
    with np.errstate(all="ignore"):
        ((formulas, _),) = instance.evaluator.variants(parameters)
        return medium_of(formulas, parameters, 1)


def why_not_sought(medium: WaveMedium) -> str:
    """Empty if waves are sought."""
    if not medium.is_even.all():
        return UNEVEN
    if not medium.settles.all():
        return "the activity's linear part does not decay, so no wave on the line has a rest behind it"
    return "" if medium.is_usable.all() else "cannot tell: the fields have no single rest at these parameters"


def survey_of(instance: ModelInstance) -> WaveSearch:
    medium = medium_at(instance)
    if cause := why_not_sought(medium):
        raise InputError(cause)
    with np.errstate(all="ignore"):
        return find_waves(medium.formulas, medium.parameters, 1)


def caveats_of(survey: WaveSearch) -> list[str]:
    caveats = ["Each population is active on at most one interval: trains of pulses and anti-pulses are not sought."]
    if survey.is_scattered:
        caveats.append("Waves with more than two edges are sought from scattered starts, so one may be missed.")
    if survey.doubtful:
        caveats.append("In part of the range the fields could not be solved or resolved, so a wave may be missing.")
    return caveats


def _reason(spectrum: Spectrum, is_ring: bool) -> str:
    growth, frequency = spectrum.leading.real, spectrum.leading.imag
    if spectrum.verdict == "undecided":
        return "its spectrum comes too near the imaginary axis to place, or could not be resolved"
    if spectrum.verdict == "stable":
        return "every mode decays, apart from translation"
    if spectrum.leading == spectrum.background:
        return f"the tissue {'that it passes' if is_ring else 'at rest'} has a mode that grows at rate {growth:.4g}"
    if frequency:
        return f"it oscillates with the period {2 * np.pi / frequency:.4g}, growing at rate {growth:.4g}"
    return f"a disturbance grows at rate {growth:.4g}"


def _state(wave: ConfirmedWaves, profile: NodalProfile) -> WaveState:
    count = profile.activity.shape[-1] + profile.fields.shape[-1]

    def along(places: Floats) -> Floats:
        return np.array(list(profile.at(0, wave.shape.direction * places).values())[:count])

    return WaveState(float(wave.speeds[0]), tuple(wave.intervals(0)), along)


def _report(wave: ConfirmedWaves, profile: NodalProfile, spectrum: Spectrum) -> WaveReport:
    return WaveReport(
        kind=wave.shape.kind,
        speed=float(wave.speeds[0]),
        half_width=None if wave.shape.is_front else float(wave.half_widths[0]),
        peak=float(wave.peaks[0]),
        verdict=spectrum.verdict,
        reason=_reason(spectrum, wave.medium.is_ring),
        leading=spectrum.leading,
        eigenvalues=spectrum.eigenvalues[:_LISTED],
        active=wave.intervals(0),
        error=float(wave.errors[0]),
        profile=_sampled(profile),
    )


def _sampled(profile: NodalProfile) -> WaveProfile:
    """At even steps, and at the mesh's joints, which crowd into the thin layers."""
    frame, direction = profile.frame, profile.frame.shape.direction
    low, high = _visible(profile)
    joints = frame.mesh.joints[0]
    if frame.medium.is_ring:
        joints = low + (joints - low) % (high - low)
    places = np.union1d(np.linspace(low, high, _PLACES), joints[(low < joints) & (joints < high)])[::direction]
    fields = {name: values.tolist() for name, values in profile.at(0, places).items()}
    return WaveProfile((direction * places + 0.0).tolist(), fields)


def _visible(profile: NodalProfile) -> Floats:
    frame = profile.frame
    if frame.medium.is_ring:
        return np.array([-1, 1]) * frame.medium.half_length[0]
    nodes = frame.mesh.nodes.ravel()
    values = np.concatenate([profile.activity, profile.fields], axis=-1).reshape(len(nodes), -1)
    behind, ahead = ((np.abs(values - end) > _VISIBLE * np.ptp(values, axis=0)).any(axis=1) for end in values[[0, -1]])
    low, high = nodes[behind].min(initial=frame.edges.min()), nodes[ahead].max(initial=frame.edges.max())
    return np.array([low, high]) + 0.05 * (high - low) * np.array([-1, 1])
