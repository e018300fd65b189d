"""Waves of many models agree with the other routes, and planted faults do not."""

from dataclasses import replace
from functools import cache

import pytest

from astrosym.analysis.loading import load_step_backend
from astrosym.checking import against_waves
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.model_file import parse_model
from astrosym.pipeline.stages import derivation_of
from astrosym.reference.wave_residual import edge_residuals
from astrosym.simulate.wave_kick import wave_kick
from astrosym.symbolic.steps import needed
from astrosym.symbolic.waves.conditions import WAVE_KINDS
from tests.checking.test_planted_faults import damaged
from tests.support import ADAPTING_RING, depressing, typed

LINE = {"domain": "line", "kernel": "exp(-abs(x))/2"}
DEPRESSION = "20*q_t = 1 - q - 5*q*H(u - 0.15)"
MODELS = {
    "adaptation": ADAPTING_RING,
    "fronts": depressing(theta=0.1),
    "a top hat": depressing("H(1 - abs(x))/2"),
    "a ring with harmonics": depressing("cos(x) + 0.3*cos(2*x) - 0.1", "ring", beta=0.5),
    "a repeated pole": typed(
        "u_t = -u + p", "p_t = -p + conv(w, q*H(u - 0.15))", DEPRESSION, domain="line",
        kernel="(1 + abs(x))*exp(-abs(x))/4",
    ),
    "complex poles": typed("u_t = -u - 3*v + conv(w, H(u - 0.1))", "v_t = 0.6*(u - v/5)", **LINE),
    "a double root": typed("u_t = -u - v + conv(w, H(u - 0.2))", "v_t = e*u", **LINE, e=0.25),
    "two fields": typed("u_t = -u + conv(w, (q - r)*H(u - 0.15))", DEPRESSION, "5*r_t = (1 - q)/10 - r", **LINE),
    "two populations": typed(
        "u_t = -u + conv(w, H(u - 0.3)) - 0.4*conv(w, H(v - 0.4))", "4*v_t = -v + conv(w, H(u - 0.3))"
    ),
}  # fmt: skip


@cache
def solved(name):
    instance = load_step_backend(parse_model(MODELS[name], "model"), {})
    return instance, against_waves.waves_at(instance)


def failures(name, change=lambda report, wave: (report, wave), index=None):
    instance, waves = solved(name)
    chosen = [change(*pair) for pair in (waves if index is None else [waves[index]])]
    checks, skipped = against_waves.compare(instance, chosen, derivation_of(instance.model))
    assert checks and not skipped
    return [check.name for check in checks if not check.passed]


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_the_routes_agree(name):
    assert failures(name) == []


def test_a_model_with_waves_and_no_bump_passes(cli):
    reply = cli("check", "recovery_pulses", "--json").json
    assert reply["passed"]
    assert {"simulated growth rate of wave 1", "simulated speed of wave 2"} < {each["name"] for each in reply["checks"]}


@pytest.mark.parametrize("values", [{"D": 0.3}, {"D": "inf"}])
def test_the_residual_sees_a_small_error_with_a_pool(values):
    instance = load_step_backend("astrocyte", values)
    _, wave = against_waves.waves_at(instance)[-1]
    right, wrong = (
        max(map(abs, edge_residuals(instance.model.equations, instance.values, each)))
        for each in (wave, replace(wave, speed=wave.speed * (1 + 1e-6)))
    )
    assert right < against_waves.RESIDUAL < wrong


def test_a_wrong_speed_fails_every_route():
    def faster(report, wave):
        return replace(report, speed=1.005 * report.speed), replace(wave, speed=1.005 * wave.speed)

    assert len(failures("adaptation", faster, 1)) == 3


def test_a_wrong_eigenvalue_fails():
    def larger(report, wave):
        return replace(report, leading=1.06 * report.leading, eigenvalues=[1.06 * report.leading]), wave

    assert failures("adaptation", larger, 0) == [
        "wave 1 solves the printed formulas",
        "simulated growth rate of wave 1",
    ]


@pytest.mark.slow
def test_a_wrong_verdict_fails():
    def stable(report, wave):
        return replace(report, verdict="stable", leading=-0.1), wave

    def unstable(report, wave):
        return replace(report, verdict="unstable", leading=0.1, eigenvalues=[0.1]), wave

    assert "simulated speed of wave 1" in failures("adaptation", stable, 0)
    assert "simulated growth rate of wave 1" in failures("adaptation", unstable, 1)


@pytest.mark.slow
def test_the_simulator_finds_the_oscillation_of_the_papers_wave():
    instance = load_step_backend("astrocyte", {"D": 0.001})
    _, wave = against_waves.waves_at(instance)[-1]
    found = wave_kick(LocalDynamics(instance.model.equations, instance.values), wave, 0.01, 1, 3e9)
    assert found == pytest.approx(0.00044 + 0.00821j, abs=2e-5)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "index"), list(zip(WAVE_KINDS, (2, 1, 0), strict=True)))
def test_a_fault_in_any_derived_step_fails(kind, index):
    instance, waves = solved("fronts")
    derivation, report = derivation_of(instance.model), waves[index][0]
    results = [derivation[f"E_{kind}"], *(s for s in derivation.wave_conditions if derivation.sections[s] == kind)]
    steps = needed(derivation.steps, results)
    assert len(steps) >= 6 and against_waves.printed_check("it", derivation, instance, report).passed
    for step in steps:
        faulty = replace(derivation, steps=tuple(damaged(s) if s is step else s for s in derivation.steps))
        assert not against_waves.printed_check("it", faulty, instance, report).passed, step.symbol
