"""`waves`, against published values and formulas worked out by hand."""

import json

import numpy as np
import pytest
from astrosym.generated import astrocyte, depression_waves
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import astrosym
from astrosym.analysis.loading import load_step_backend
from astrosym.analysis.steps.travelling.report import medium_at
from astrosym.model.model_file import parse_model
from astrosym.runtime.waves.conditions import LADDER, TrialWave, sampled
from astrosym.runtime.waves.profile import NodalProfile
from astrosym.runtime.waves.shapes import PULSE, WaveShape
from tests.support import ADAPTING_RING, DATA, PLAIN_FRONT, depressing, python, row_name, typed


@pytest.mark.parametrize("row", json.loads((DATA / "waves.json").read_text()), ids=row_name)
def test_the_reference_waves(row):
    found = astrosym.waves(row["model"], row["set"]).waves
    for expected in row["waves"]:
        (wave,) = [each for each in found if each.speed == pytest.approx(expected["speed"], rel=1e-8)]
        assert wave.kind == expected["kind"]
        assert (wave.half_width or 0) == pytest.approx(expected.get("half_width", 0), rel=1e-8)
        if "leading" in expected:
            assert wave.verdict == expected["verdict"]
            assert wave.leading == pytest.approx(complex(*expected["leading"]), abs=2e-5)


@pytest.mark.parametrize("model", ["depression_waves", "recovery_pulses"])
def test_the_slow_pulse_is_unstable_and_a_root_with_the_wrong_profile_is_no_front(model):
    found = [(wave.kind, wave.verdict) for wave in astrosym.waves(model).waves]
    assert found == [("pulse", "unstable"), ("pulse", "stable")]


def test_fronts_advance_and_retreat(cli):
    reply = cli("waves", "depression_waves", "--set", "theta=0.1", "--set", "beta=17/3", "--json").json
    fronts = [wave for wave in reply["waves"] if wave["kind"] == "front"]
    assert [wave["speed"] for wave in fronts] == pytest.approx([-0.5, 0.0228699, 3.6437967], abs=1e-7)
    assert [wave["verdict"] for wave in fronts] == ["stable", "unstable", "stable"]
    for wave in fronts:
        places, u = np.array(wave["profile"]["positions"]), np.array(wave["profile"]["fields"]["u"])
        assert wave["half_width"] is None
        assert (u[places < -1e-6] > 0.1).all() and (u[places > 1e-6] < 0.1).all()


@settings(max_examples=12)
@given(st.floats(0.02, 2), st.floats(0.3, 8), st.floats(0.05, 0.95))
def test_adaptation_on_the_ring(alpha, ratio, level):
    beta, theta = alpha * ratio, level / (1 + alpha)
    found = astrosym.waves(parse_model(ADAPTING_RING, "ring"), {"alpha": alpha, "beta": beta, "theta": theta}).waves
    narrow = np.arcsin(level) / 2
    expected = (
        [[np.sqrt(alpha * beta - alpha**2), width] for width in (narrow, np.pi / 2 - narrow)] if ratio > 1 else []
    )
    np.testing.assert_allclose([[wave.speed, wave.half_width] for wave in found], expected, rtol=1e-7)


@pytest.mark.parametrize("theta", [1e-4, 0.2, 0.499, 0.501, 0.9])
def test_a_plain_front(theta):
    (front,) = astrosym.waves(parse_model(PLAIN_FRONT, "front"), {"theta": theta}).waves
    assert front.speed == pytest.approx((1 - 2 * theta) / (2 * min(theta, 1 - theta)), rel=1e-8)
    assert front.verdict == "stable"


def test_a_front_too_fast_for_its_spectrum_is_undecided():
    assert astrosym.waves(parse_model(PLAIN_FRONT, "front"), {"theta": 2e-6}).waves[0].verdict == "undecided"


def test_a_plateau_on_the_threshold_is_no_wave():
    medium = medium_at(load_step_backend(parse_model(depressing("H(1 - abs(x))/2"), "box"), {"beta": 0.4464}))
    shape, guess = WaveShape((PULSE,)), (np.array([0.0147]), np.zeros((1, 1)), np.array([[0.2477]]))
    width = brentq(
        lambda w: sampled(medium, shape, shape.points(medium, *guess[:2], w + guess[1]), LADDER[1])[0, 0], 0.2, 0.3
    )
    trial = TrialWave.at(medium, shape, shape.points(medium, *guess[:2], width + guess[1]), LADDER[1])
    assert np.abs(trial.at_edges()).max() < 1e-9
    assert not NodalProfile.of(trial).is_wave(0)


def test_no_wave_is_an_answer_and_an_input_is_refused(cli):
    reply = cli("waves", "amari")
    assert reply.status == 0
    assert "no travelling wave" in reply.out and "Searched: speeds from" in reply.out
    refused = cli("waves", "breather")
    assert refused.status == 2 and "varies with x" in refused.err


def test_analyze_points_to_waves(cli):
    assert "astrosym waves" in cli("analyze", "--set", "D=0.3").out
    assert "astrosym waves" in cli("analyze", "depression_waves").out
    assert "astrosym waves" not in cli("analyze", "amari").out


def test_generated_waves_broadcast():
    onset = astrocyte.wave(D=[0.446, 0.44, 0.43, 0.40]).speed
    np.testing.assert_allclose(onset, [0.0017111, 0.0033126, 0.0058278, 0.0125069], atol=6e-8)
    theta, beta = np.array([[0.05], [0.1], [0.6]]), np.array([2.0, 4.0])
    b = 2 * theta * (21 + beta) - 20
    fast = (-b + np.sqrt(np.abs(b**2 - 160 * theta * (2 * theta * (1 + beta) - 1)))) / (80 * theta)
    fronts = depression_waves.wave(theta=theta, beta=beta, kind="front")
    np.testing.assert_allclose(fronts.speed, np.where(theta < 0.5, fast, np.nan), rtol=1e-8)


def test_a_standalone_package_finds_waves(tmp_path):
    text = typed(
        "u_t = -u + conv(w, H(u - theta))", domain="line", head='name = "box"', kernel="H(1 - abs(x))/2", theta=0.2
    )
    astrosym.write_code(parse_model(text, "box"), out=tmp_path)
    speed = float(python("import box; print(box.wave().speed)", cwd=tmp_path))
    # θ = ∫_0^∞ exp(-s) ∫_{cs}^∞ w ds.
    assert (1 - speed * (1 - np.exp(-1 / speed))) / 2 == pytest.approx(0.2, rel=1e-8)


def test_waves_are_found_where_the_rest_is_a_double_root():
    """Newton's method for the fields then converges slowly, so a short step does not mean a small error."""
    speeds = [wave.speed for wave in astrosym.waves("astrocyte_local").waves]
    assert speeds == pytest.approx([0.000879378863, 0.0183085388], rel=1e-7)
