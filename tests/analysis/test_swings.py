"""Edges that oscillate. The values come from separate simulations and from the closed form of a linear model."""

import math
from dataclasses import replace

import pytest

import astrosym
from astrosym import limits
from astrosym.analysis.loading import load_step_backend
from astrosym.analysis.steps import stability
from astrosym.analysis.steps.bumps import widest_bump
from astrosym.analysis.steps.edges.oscillation import solve_oscillation
from astrosym.analysis.steps.edges.setting import BumpEdges
from astrosym.checking import against_swings
from astrosym.model.model_file import parse_model
from benchmarks import edge_margin
from tests.support import ANSWERS, typed

SLOSHING, PINNED = ANSWERS / "sloshing.toml", ANSWERS / "pinned_sloshing.toml"


@pytest.mark.slow
def test_a_bump_that_sloshes_is_unstable(cli):
    wide = cli("analyze", SLOSHING, "--json").json["bumps"][-1]
    assert not any(wide["growth_rates"].values())
    assert wide["verdict"] == "unstable"
    assert wide["oscillation"] == pytest.approx([0.0118, 2 * math.pi / 105.6], rel=0.015)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "parameters", "rate"),
    [
        (SLOSHING, {"beta": 0.31}, -0.0033),
        (SLOSHING, {"beta": 0.36}, 0.0045),
        (PINNED, {"I0": 0.7}, 0.0265),
        (PINNED, {"I0": 0.8}, 0.0015),
        (PINNED, {"I0": 0.9}, -0.0213),
    ],
)
def test_the_rate_of_a_swing(model, parameters, rate):
    bump = astrosym.analyze(model, parameters).widest
    assert bump.oscillation[0] == pytest.approx(rate, abs=5e-4)
    assert bump.verdict == ("stable" if rate < 0 else "unstable")


def test_the_solve_gives_the_eigenvalue_of_a_model_that_has_one():
    """With linear adaptation and an input I cos x, a shift obeys λ² + (1 + α - g)λ + α(1 + b - g) = 0."""
    lines = "u_t = -u - b*v + conv(w, (1 + 1e-9*q)*H(u - 0.2)) + 0.5*cos(x)", "v_t = (u - v)/10"
    instance = load_step_backend(parse_model(typed(*lines, "q_t = H(u - 0.2) - q", b=0.6)))
    bump = widest_bump(instance)
    sine = math.sin(bump.state.half_width.item())
    gain = 1.6 * 2 * sine / (2 * sine + 0.5)
    rate = (gain - 1.1) / 2
    found = solve_oscillation(BumpEdges(bump), rate > 0)
    assert (found.rate, found.frequency) == pytest.approx((rate, math.sqrt(0.1 * (1.6 - gain) - rate**2)), abs=1e-3)
    assert abs(found.rate - rate) <= found.error


def test_what_nothing_clears_or_solves_is_undecided(monkeypatch):
    monkeypatch.setattr(limits, "EDGE_STEPS", 300)
    assert astrosym.analyze(SLOSHING, {"beta": 0.32}).widest.verdict == "undecided"


def test_the_papers_bumps_need_no_solve(monkeypatch):
    monkeypatch.setattr(stability, "solve_oscillation", pytest.fail)
    found = astrosym.sweep(over={"beta": "0.01:0.2:30", "D": "0.01:2:30"})
    assert set(found["verdict"].values.ravel()) == {"stable", "unstable"}


def test_a_sweep_agrees_with_analyze():
    assert astrosym.sweep(PINNED, over={"I0": [0.7, 0.9]})["verdict"].values.tolist() == ["unstable", "stable"]


@pytest.mark.slow
def test_sloshing_sets_in_at_its_known_value():
    below, above = (astrosym.analyze(SLOSHING, {"beta": 0.329 + step}).widest for step in (-3e-3, 3e-3))
    assert {below.verdict, above.verdict} == {"stable", "unstable"}
    share = below.oscillation[0] / (below.oscillation[0] - above.oscillation[0])
    assert 0.326 + 0.006 * share == pytest.approx(0.329, abs=1.5e-3)


@pytest.mark.slow
def test_the_boundary_is_the_onset():
    (line,) = astrosym.boundary(PINNED, vary="I0", between=(0.7, 0.9), of="stability").lines
    (crossing,) = line.crossings
    assert {crossing.below, crossing.above} == {"stable", "unstable"}
    assert crossing.value == pytest.approx(0.806, abs=1.5e-3)


@pytest.mark.slow
def test_a_branch_has_a_hopf_point_there():
    (event,) = (each for each in astrosym.branch(PINNED, vary="I0", between=(0.5, 1.2)).events if each.branch == 0)
    assert (event.kind, event.value) == ("hopf", pytest.approx(0.806, abs=1.5e-3))


@pytest.mark.slow
def test_the_check_of_a_swing_fails_on_a_planted_fault():
    instance, bumps = load_step_backend(PINNED), astrosym.analyze(PINNED).bumps
    assert [each.passed for each in against_swings.compare(instance, bumps)[0]] == [True]
    wrong = [replace(b, oscillation=b.oscillation and (0.7 * b.oscillation[0], b.oscillation[1])) for b in bumps]
    assert [each.passed for each in against_swings.compare(instance, wrong)[0]] == [False]


@pytest.mark.parametrize("family", [3, 7])
@pytest.mark.slow
def test_no_bump_within_the_margin_grows(family):
    found = edge_margin.risks_and_outcomes(family, seed=11, solves=10)
    cleared = [outcome for risk, outcome in found if risk < edge_margin.CLEARED]
    assert cleared
    assert "grows" not in cleared
