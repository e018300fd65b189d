"""Each travelling wave, against the mpmath residual of its edge conditions and against simulations."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from astrosym.analysis.reports import WaveReport
from astrosym.analysis.steps.backend import StepBackend
from astrosym.analysis.steps.travelling.closed_forms import ClosedWave, section_of
from astrosym.analysis.steps.travelling.report import judged_waves, medium_at, search_of, why_not_sought
from astrosym.checking import against_delays
from astrosym.checking.measuring import Measured, measured
from astrosym.checking.results import Check, Findings
from astrosym.errors import InputError
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.precision import mp
from astrosym.model.wave_state import WaveState
from astrosym.reference.wave_residual import edge_residuals
from astrosym.simulate.cell_resolution import moving_resolution
from astrosym.simulate.edge_stepper import EdgeStart
from astrosym.simulate.run import RunSettings, follow
from astrosym.simulate.wave_kick import wave_kick
from astrosym.simulate.with_delays import with_its_delays
from astrosym.symbolic.derivation import Derivation

JudgedWaves = Sequence[tuple[WaveReport, WaveState]]
RESIDUAL, SPEED, GROWTH = 1e-9, 0.002, 0.02
# `waves` refines the leading eigenvalue to a tenth of this.
_PRINTED = 1e-5
_KICK, _E_FOLDS, _MOST_WAVES = 1e-3, 5, 6
# Cells times steps, for one run.
_BUDGET = 3e9


def waves_at(instance: StepBackend) -> JudgedWaves:
    if why_not_sought(medium_at(instance)):
        return []
    return [(wave.report, wave.state) for wave in judged_waves(instance, search_of(instance))]


def _is_leading(root: complex, report: WaveReport) -> bool:
    return abs(root - report.leading) <= 1e-3 * abs(report.leading)


def simulated_speed(dynamics: LocalDynamics, report: WaveReport, wave: WaveState) -> Measured:
    """After a small kick has had time to die, or for as long as the budget allows."""
    finest = moving_resolution(dynamics, wave, wave.speed, 8)
    affordable = 0.9 * _BUDGET * finest.dt * finest.spacing / finest.length / finest.cost
    time = min(_E_FOLDS / abs(report.leading.real), affordable)
    if time * abs(wave.speed) < 20 * finest.spacing:
        raise InputError("it is too slow to cross enough cells in the time")

    def measure(refinement: int) -> complex:
        run = follow(EdgeStart(dynamics, wave), RunSettings(time, _KICK, refinement=refinement, budget=_BUDGET))
        return np.nan_to_num(run.velocity)

    return measured(measure, lambda a, b: abs((a - b) / wave.speed), wave.speed, SPEED)


def simulated_growth(dynamics: LocalDynamics, report: WaveReport, wave: WaveState) -> Measured:
    leading = report.leading
    if not any(_is_leading(root, report) for root in report.eigenvalues):
        raise InputError("what grows is the tissue around it, not a mode of its edges")

    def gap(a: complex, b: complex) -> float:
        return float(np.maximum(abs((a - b).real) / leading.real, abs(a - b) / abs(leading)))

    return measured(
        lambda refinement: wave_kick(dynamics, wave, abs(leading), refinement, _BUDGET), gap, leading, GROWTH
    )


def _simulated(name: str, dynamics: LocalDynamics, report: WaveReport, wave: WaveState) -> Check:
    if report.verdict == "stable":
        found = simulated_speed(dynamics, report, wave)
        detail = f"simulated {found.value.real:.6g}, solved {report.speed:.6g}"
        return Check(f"simulated speed of {name}", found.error, SPEED, detail)
    if report.verdict == "undecided":
        raise InputError("its verdict is undecided")
    found = simulated_growth(dynamics, report, wave)
    simulated, solved = (f"{z:.5g}" if z.imag else f"{z.real:.5g}" for z in (found.value, report.leading))
    return Check(f"simulated growth rate of {name}", found.error, GROWTH, f"simulated {simulated}, eigenvalue {solved}")


def printed_check(name: str, derivation: Derivation, instance: StepBackend, report: WaveReport) -> Check:
    """The roots of what `derive` prints, against the speed, the width, translation's 0 and the eigenvalues."""
    kind, solved = section_of(report.speed, report.kind == "front"), [report.speed, report.half_width or 0.0]
    roots, errors = [root for root in report.eigenvalues[:1] if _is_leading(root, report)], [np.inf]
    with mp.workdps(20), suppress(ValueError, ArithmeticError):
        closed = ClosedWave(derivation, kind, instance.values)
        forms = ["conditions", *["polynomial"] * (f"{kind}_polynomial" in derivation.lists)]
        places = [closed.place(solved[0], solved[1], form) for form in forms]
        errors = [
            *(abs(a / b - 1) for place in places for a, b in zip(place, solved, strict=True) if b),
            *(abs(closed.eigenvalue(places[0], root) / root - 1) for root in roots),
            abs(closed.eigenvalue(places[0], 1e-9 * abs(report.leading)) / report.leading),
        ]
    detail = f"its speed, its width and {len(roots) + 1} of its eigenvalues"
    return Check(f"{name} solves the printed formulas", float(max(errors)), _PRINTED, detail)


def _compare_with_delays(
    instance: StepBackend, dynamics: LocalDynamics, waves: JudgedWaves, derivation: Derivation | None
) -> Findings:
    starts = [
        (report, with_its_delays(EdgeStart(dynamics, wave), instance.model, instance.values)) for report, wave in waves
    ]
    checks, skipped = against_delays.compare_waves(starts)
    for number, (report, _) in enumerate(waves, 1):
        if derivation and derivation.has_closed_wave(section_of(report.speed, report.kind == "front")):
            checks.append(printed_check(f"wave {number}", derivation, instance, report))
        else:
            skipped.append(f"wave {number} in mpmath: with delays, that needs a closed form")
    return checks, skipped


@np.errstate(all="ignore")
def compare(instance: StepBackend, waves: JudgedWaves, derivation: Derivation | None) -> tuple[list[Check], list[str]]:
    """The checks, and what could not be checked."""
    equations, checks = instance.model.equations_at(instance.values), list[Check]()
    dynamics = LocalDynamics(equations, instance.values)
    if equations.delays:
        return _compare_with_delays(instance, dynamics, waves, derivation)
    skipped = [f"the waves after number {_MOST_WAVES}"] * (len(waves) > _MOST_WAVES)
    for number, (report, wave) in enumerate(waves[:_MOST_WAVES], 1):
        name = f"wave {number}"
        try:
            worst = float(np.abs(edge_residuals(equations, instance.values, wave)).max())
            detail = f"in mpmath, for the {report.kind} with the speed {report.speed:.6g}"
            checks.append(Check(f"{name} solves its edge conditions", worst, RESIDUAL, detail))
        except InputError as reason:
            skipped.append(f"the edge conditions of {name}: {reason}")
        if derivation and not derivation.numeric_waves:
            checks.append(printed_check(name, derivation, instance, report))
        try:
            checks.append(_simulated(name, dynamics, report, wave))
        except InputError as reason:
            skipped.append(f"a simulation of {name}: {reason}")
    return checks, skipped
