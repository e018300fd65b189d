"""The simulator follows what travels on the line."""

import pytest

import astrosym
from astrosym.analysis.loading import load_step_backend
from astrosym.model.model_file import parse_model
from astrosym.simulate.run import RunSettings, follow
from tests.support import PLAIN_FRONT, typed


@pytest.mark.slow
@pytest.mark.parametrize(("theta", "speed"), [(0.2, 1.5), (0.75, -1)])
def test_a_front_runs_for_as_long_as_asked(theta, speed):
    run = astrosym.simulate_bump(parse_model(PLAIN_FRONT, "front"), {"theta": theta}, wave=1, time=1e5)
    assert run.outcome == "drifts"
    assert (run.velocity, run.drift) == pytest.approx((speed, 1e5 * speed), rel=0.002)
    assert abs(run.velocity - speed) < run.velocity_error


@pytest.mark.slow
def test_a_kicked_bump_reaches_the_speed_of_its_wave():
    run = astrosym.simulate_bump("depression_line", {"beta": 0.05}, time=2000)
    assert run.velocity == pytest.approx(astrosym.waves("depression_line", {"beta": 0.05}).waves[-1].speed, rel=0.002)


@pytest.mark.slow
def test_the_window_grows_with_a_slow_pulse_that_becomes_the_fast_one():
    run = astrosym.simulate_bump("recovery_pulses", {"epsilon": 0.06}, wave=1, time=300, kick=0.05)
    fast = astrosym.waves("recovery_pulses", {"epsilon": 0.06}).waves[1]
    assert fast.half_width > 6
    assert run.velocity == pytest.approx(fast.speed, rel=0.002)


def test_a_wave_that_is_not_there_is_named(cli):
    reply = cli("simulate", "recovery_pulses", "--wave", "3")
    assert reply.status == 2 and "finds 2" in reply.err


def test_a_very_wide_pulse_keeps_room_ahead_of_it():
    values = {"theta": 0.06, "epsilon": 0.04}
    wave = load_step_backend("recovery_pulses", values).waves().waves[-1]
    report, run = wave.report, follow(wave.start(), RunSettings(20, 0.0))
    assert report.half_width > 150
    assert run.track.centres[-1] == pytest.approx(20 * report.speed, rel=0.002)


@pytest.mark.slow
def test_a_wave_that_laps_the_ring_in_a_moment_keeps_its_speed():
    """With adaptation the speed is sqrt(alpha (beta - alpha)), in units of the time constant."""
    rates = "u_t = 40*(-u - 0.3*v + conv(w, H(u - 0.5)))", "v_t = 4*(u - v)"
    run = astrosym.simulate_bump(parse_model(typed(*rates), "fast"), wave=2, time=32, kick=0.001)
    assert run.velocity == pytest.approx(40 * 0.02**0.5, rel=5e-3)
