"""Every travelling pulse and front of a model with steps, and its stability."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from astrosym.analysis.backend import Disturbance, Linearisation, StepInstance
from astrosym.analysis.reports import UNEVEN, WaveProfile, WaveReport
from astrosym.analysis.steps.travelling.linearisation import WaveLinearisation
from astrosym.analysis.steps.travelling.spectrum import LEVELS, spectra
from astrosym.analysis.verdicts import Spectrum
from astrosym.errors import InputError
from astrosym.model.wave_state import WaveState
from astrosym.runtime.arrays import Floats
from astrosym.runtime.signals import NO_LOCAL_DELAYS
from astrosym.runtime.waves.conditions import TrialWave
from astrosym.runtime.waves.medium import WaveMedium, medium_of
from astrosym.runtime.waves.profile import NodalProfile
from astrosym.runtime.waves.shapes import half_width_range, resolved_speed, slowed, speed_range
from astrosym.runtime.waves.solutions import ConfirmedWaves
from astrosym.runtime.waves.survey import WaveSearch, find_waves

if TYPE_CHECKING:
    from astrosym.simulate.run import Start

_ACCURACY, _LISTED, _PLACES = 1e-6, 6, 201
# A tail is shown until it is within this share of the field's range of its end.
_VISIBLE = 0.01


@dataclass(frozen=True)
class StepWave:
    instance: StepInstance
    wave: ConfirmedWaves
    profile: NodalProfile
    report: WaveReport

    @property
    def state(self) -> WaveState:
        wave, profile = self.wave, self.profile
        count = profile.activity.shape[-1] + profile.fields.shape[-1]

        def along(places: Floats) -> Floats:
            return np.array(list(profile.at(0, wave.shape.direction * places).values())[:count])

        return WaveState(float(wave.speeds[0]), tuple(wave.intervals(0)), along)

    def linearisation(self) -> Linearisation:
        return WaveLinearisation(TrialWave.at(self.wave.medium, self.wave.shape, self.wave.points, LEVELS[2]))

    @np.errstate(all="ignore")
    def disturbance(self, eigenvalue: complex) -> Disturbance:
        wave, positions = self.wave, np.array(self.report.profile.positions)
        whole = WaveLinearisation(TrialWave.at(wave.medium, wave.shape, wave.points, LEVELS[2]), is_whole=True)
        parts = (
            whole.frame.mesh.interpolated(each, 0, wave.shape.direction * positions)
            for each in whole.at_nodes(eigenvalue)
        )
        return positions, dict(zip(self.report.profile.fields, np.hstack(list(parts)).T, strict=False))

    def start(self) -> "Start":
        from astrosym.model.local_dynamics import LocalDynamics
        from astrosym.simulate.edge_stepper import EdgeStart
        from astrosym.simulate.with_delays import with_its_delays

        model, values = self.instance.model, self.instance.values
        return with_its_delays(EdgeStart(LocalDynamics(model.equations_at(values), values), self.state), model, values)


@np.errstate(all="ignore")
def judged_waves(instance: StepInstance, search: WaveSearch) -> list[StepWave]:
    """By rising speed, and then width."""
    waves = []
    for found in search.waves:
        for index, spectrum in enumerate(spectra(found.medium, found.shape, found.points, LEVELS, _ACCURACY)):
            wave = found.take(np.array([index]))
            profile = wave.profile(0)
            waves.append(StepWave(instance, wave, profile, _report(wave, profile, spectrum)))
    return sorted(waves, key=lambda each: (float(f"{each.report.speed:.9g}"), each.report.half_width or np.inf))


def medium_at(instance: StepInstance) -> WaveMedium:
    parameters = instance.evaluator.in_order(instance.floats)
    with np.errstate(all="ignore"):
        ((formulas, _),) = instance.evaluator.variants(parameters)
        return medium_of(formulas, parameters, 1)


def why_not_sought(medium: WaveMedium) -> str:
    """Empty if waves are sought."""
    if not medium.is_even.all():
        return UNEVEN
    if medium.has_local_delays.any():
        return NO_LOCAL_DELAYS
    if not medium.settles.all():
        return "the activity's linear part does not decay, so no wave on the line has a rest behind it"
    return "" if medium.is_usable.all() else "cannot tell: the fields have no single rest at these parameters"


def search_of(instance: StepInstance) -> WaveSearch:
    medium = medium_at(instance)
    if cause := why_not_sought(medium):
        raise InputError(cause)
    with np.errstate(all="ignore"):
        return find_waves(medium.formulas, medium.parameters, 1)


def ranges_of(search: WaveSearch) -> dict[str, tuple[float, float]]:
    slowest, fastest = (slowed(search.medium, each) for each in speed_range(search.medium))
    narrowest, widest = half_width_range(search.medium, fastest)
    return {"speed": (slowest.item(), fastest.item()), "half_width": (narrowest.item(), widest.item())}


def caveats_of(survey: WaveSearch) -> list[str]:
    caveats = ["Each population is active on at most one interval: trains of pulses and anti-pulses are not sought."]
    if survey.is_scattered:
        caveats.append("Waves with more than two edges are sought from scattered starts, so one may be missed.")
    if ((speed := resolved_speed(survey.medium)) < slowed(survey.medium, speed_range(survey.medium)[1])).any():
        caveats.append(f"A delay may give waves for each further lap. Those faster than {speed:.3g} may be missing.")
    if survey.doubtful:
        caveats.append("In part of the range the fields could not be solved or resolved, so a wave may be missing.")
    return caveats


def _report(wave: ConfirmedWaves, profile: NodalProfile, spectrum: Spectrum) -> WaveReport:
    return WaveReport(
        kind=wave.shape.kind,
        speed=float(wave.speeds[0]),
        half_width=None if wave.shape.is_front else float(wave.half_widths[0]),
        peak=float(wave.peaks[0]),
        verdict=spectrum.verdict,
        reason=spectrum.reason(),
        leading=spectrum.leading.value,
        eigenvalues=[each.value for each in spectrum.eigenvalues[:_LISTED]],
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
