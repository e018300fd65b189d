"""Solutions that a search could miss or invent. The values come from separate solvers, simulations or algebra."""

import math

import numpy as np
import pytest

import astrosym
from astrosym.analysis.steps import bumps as step_bumps
from astrosym.analysis.steps.travelling import report as step_waves
from astrosym.model.model_file import parse_model
from astrosym.pipeline.stages import evaluator_of
from astrosym.runtime.bump_search import _Search
from astrosym.runtime.smooth import bump_search
from astrosym.runtime.waves.survey import WaveSearch
from tests.support import ANSWERS, LOGISTIC, typed


def _no_brackets(scan):
    return lambda search, k: scan(search, k).take(np.zeros(0, int))


def analysed(name, **parameters):
    return astrosym.analyze(ANSWERS / f"{name}.toml", parameters)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "field", "peak", "digits"),
    [
        ("alpha_synapse", "u", 1.974591, 2e-6),
        ("inhibition_first", "u", 0.4421, 5e-5),
        ("deep_flanks", None, 0.2562, 5e-5),
        ("spiking_line", "r", 1.888, 6e-4),
    ],
)
def test_a_stable_smooth_bump_is_found(name, field, peak, digits):
    analysis = analysed(name)
    assert [bump.verdict for bump in analysis.bumps].count("stable") == 1
    bump = analysis.widest
    assert (bump.verdict, bump.inside.get(field, bump.peak)) == ("stable", pytest.approx(peak, abs=digits))
    if name == "deep_flanks":
        assert bump.eigenvalues == pytest.approx([0, -0.926], abs=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "speed"), [("alpha_wave", 0.111803), ("missed_pulse", 0.285580)])
def test_a_stable_pulse_is_found(name, speed):
    stable = [wave.speed for wave in astrosym.waves(ANSWERS / f"{name}.toml").waves if wave.verdict == "stable"]
    assert stable == pytest.approx([speed], abs=1e-6)


@pytest.mark.slow
def test_a_bump_with_deep_flanks_is_not_lost_along_a_parameter():
    verdicts = astrosym.sweep(ANSWERS / "deep_flanks.toml", over={"B": "0.62:0.72:3"})["verdict"].values
    assert verdicts.tolist() == ["stable"] * 3


@pytest.mark.slow
def test_no_false_boundary():
    model = ANSWERS / "inhibition_everywhere.toml"
    (line,) = astrosym.boundary(model, vary="tv", between=(0.8, 2), of="stability").lines
    assert line.crossings == []
    assert all(change.above == "another bump" or change.below == "another bump" for change in line.other_changes)


def test_a_population_may_be_active_everywhere():
    (bump,) = (each for each in analysed("inhibition_everywhere").bumps if each.verdict == "stable")
    assert bump.half_widths == pytest.approx([1.4607275852, math.pi], abs=1e-10)


@pytest.mark.parametrize(
    ("name", "widths"), [("mirrored_step", [0.1296, 1.2713]), ("prime", [0.1296, 1.2713]), ("two_hats", [0.25, 0.75])]
)
def test_half_widths(name, widths):
    found = [bump.half_width for bump in analysed(name).bumps]
    assert found[-1] == pytest.approx(widths[-1], abs=5e-5)
    assert all(min(abs(each - width) for width in widths) < 5e-5 for each in found)


def test_generated_code_has_the_bump_of_two_hats():
    evaluator = evaluator_of(astrosym.load_model(ANSWERS / "two_hats.toml"))
    assert [bump.half_width for bump in evaluator.bumps({})][-1] == pytest.approx(0.75)


def test_a_root_that_is_only_rounding_is_no_bump():
    assert len(analysed("phantom_bump").bumps) == 1


def test_an_input_with_a_corner():
    """θ = 2Δ exp(-2Δ) + I(Δ)."""
    widths = np.array([bump.half_width for bump in analysed("input_abs").bumps])
    assert 2 * widths * np.exp(-2 * widths) + 0.01 * np.exp(-abs(1 - widths**2)) == pytest.approx([0.2, 0.2])


@pytest.mark.parametrize(
    ("name", "cause"), [("uneven_diffusion", "coefficient that varies with x"), ("conv_inside_step", "a convolution")]
)
def test_a_refusal_names_the_true_cause(name, cause):
    with pytest.raises(astrosym.InputError, match=cause):
        analysed(name)


def test_waves_shorter_than_the_grid_grow():
    (bump,) = analysed("short_waves").bumps
    assert (bump.verdict, bump.continuous) == ("unstable", pytest.approx(0.636, abs=5e-4))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "says"), [("rest_on_threshold", "on the threshold"), ("pointwise_total", "continuum")]
)
def test_what_is_only_neutral_is_not_stable(name, says):
    bump = analysed(name).widest
    assert bump.verdict == "undecided"
    assert says in bump.reason


def test_waves_says_that_there_is_no_exact_rest():
    assert "no exact rest" in astrosym.waves(ANSWERS / "pointwise_total.toml").note


def test_a_raised_start_finds_the_bump_that_a_scan_has_missed(monkeypatch):
    monkeypatch.setattr(step_bumps, "every_bump", lambda *_: None)
    (bump,) = astrosym.analyze("amari").bumps
    assert 2 * bump.half_width * math.exp(-2 * bump.half_width) == pytest.approx(0.2, abs=1e-12)
    assert bump.verdict == "stable"


def test_such_a_bump_is_plotted(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("astrosym.runtime.bump_search._Search._brackets", _no_brackets(_Search._brackets))
    assert len(cli("analyze", "amari", "--plot", "bump.png", "--json").json["bumps"]) == 1
    assert (tmp_path / "bump.png").exists()


def test_a_raised_start_finds_the_pulse_that_a_scan_has_missed(monkeypatch):
    fastest = astrosym.waves("recovery_pulses").waves[-1].speed
    monkeypatch.setattr(step_waves, "search_of", lambda instance: WaveSearch(step_waves.medium_at(instance)))
    assert [wave.speed for wave in astrosym.waves("recovery_pulses").waves] == pytest.approx([fastest])


def test_a_raised_start_finds_the_smooth_bump_that_nothing_else_has(monkeypatch):
    monkeypatch.setattr(bump_search, "_follow", lambda *_: set())
    monkeypatch.setattr(bump_search, "relax_to_equilibrium", lambda *_: None)
    assert [bump.peak for bump in analysed("alpha_synapse").bumps] == pytest.approx([1.974591], abs=2e-6)


@pytest.mark.parametrize("rate", ["H(u - theta)", "f(u)"])
def test_what_cannot_be_named_is_said(rate):
    """The kernel cos 2x makes two equal bumps, half a ring apart."""
    lines = [f"u_t = -u + conv(w, {rate})", *[LOGISTIC] * (rate == "f(u)")]
    model = parse_model(typed(*lines, kernel="cos(2*x)", theta=0.3, **({"gain": 20} if rate == "f(u)" else {})))
    analysis = astrosym.analyze(model)
    assert analysis.bumps == []
    assert "several peaks" in analysis.note


@pytest.mark.slow
def test_a_synapse_of_second_order_with_satellites():
    """Its rate of change p is 0 at rest. Small bumps can stand beside the stable one, and are not listed with it."""
    rates = "p_t = -2*p - u + conv(w, f(u))", "u_t = p", LOGISTIC
    shared = {"domain": "line", "kernel": "1.9*exp(-x^2) - 0.95*exp(-x^2/4)", "gain": 20, "theta": 0.3}
    plain = astrosym.analyze(parse_model(typed("u_t = -u + conv(w, f(u))", LOGISTIC, **shared))).bumps
    bumps = astrosym.analyze(parse_model(typed(*rates, **shared))).bumps
    assert [bump.verdict for bump in bumps] == [bump.verdict for bump in plain] == ["unstable", "stable"]
    assert [bump.peak for bump in bumps] == pytest.approx([bump.peak for bump in plain])
