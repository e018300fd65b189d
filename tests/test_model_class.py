"""What the method covers, and what it refuses."""

import random

import numpy as np
import pytest
import sympy as sp
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import astrosym
from astrosym.checking import against_mpmath
from astrosym.checking.results import Tally
from astrosym.model.model_file import parse_model
from astrosym.pipeline.stages import evaluator_of
from tests.random_models import random_model
from tests.support import DATA, edited, small_model, written

BISTABLE = '[fields.q]\nrate = "-(q - 0.2)*(q - 0.5)*(q - 1) - 0.01*H*q"'
OUTSIDE = {
    "two pools": (edited('- beta*H*q"', '- beta*H*q"\ndiffusion = "D"'), "fields.a.diffusion: two pools"),
    "rate in u": (edited('- beta*H*q"', '- beta*u*q"'), "fields.q.rate: this depends on u"),
    "rate in x": (edited('- beta*H*q"', '- beta*H*q*cos(x)"'), "fields.q.rate: this depends on x"),
    "odd kernel": (edited("cos(x)", "cos(x) + sin(x)/9"), "activity.kernel: the kernel is not even"),
    "gaussian": (small_model(kernel="exp(-x^2)", domain="line"), "activity.kernel: on the line"),
    "not conserved": (edited('"q + a"', '"q + 2*a"'), "conserved.total: 2*a + q is not conserved"),
    "uneven pool": (small_model('[fields.a]\nrate = "1 + H - a"\ndiffusion = 1', efficacy="a"), "not flat"),
    "no stable rest": (small_model('[fields.q]\nrate = "q - 1 + H/9"', efficacy="q"), "no stable rest"),
    "two stable rests": (small_model(BISTABLE, efficacy="q"), "fields.q.range: there are several stable rests"),
    "undeclared total": (edited('[conserved]\ntotal = "q + a"\nmean = "R_tot"', ""), "Declare the conserved total"),
}


@pytest.mark.parametrize("command", ["analyze", "derive", "check", "simulate"])
@pytest.mark.parametrize("fault", OUTSIDE)
def test_models_outside_the_class_are_refused(cli, tmp_path, fault, command):
    text, cause = OUTSIDE[fault]
    reply = cli(command, written(tmp_path / "m.toml", text))
    assert (reply.status, reply.out) == (2, "")
    assert cause in reply.err


def test_a_range_picks_one_of_several_rests():
    for low, high, rest in ((0.6, 2, 1.0), (0, 0.4, 0.2)):
        model = parse_model(small_model(f"{BISTABLE}\nrange = [{low}, {high}]", efficacy="q"))
        assert astrosym.analyze(model).bumps[-1].outside["q"] == pytest.approx(rest)


def test_roots_that_are_not_bumps_are_dropped():
    x = np.linspace(0, np.pi, 20001)

    def excess(x, width):
        return 2 * np.sin(width) * np.cos(x) + 4 / 3 * np.sin(3 * width) * np.cos(3 * x) - 0.5

    roots = x[np.flatnonzero(np.diff(excess(x, x) > 0))]
    genuine = [root for root in roots if np.mean((excess(x, root) > 0) != (x < root)) < 1e-3]
    bumps = astrosym.analyze(parse_model(small_model(kernel="cos(x) + 2*cos(3*x)")), {"theta": 0.5}).bumps
    assert 0 < len(genuine) < len(roots)
    assert [bump.half_width for bump in bumps] == pytest.approx(genuine, abs=2e-4)


@settings(max_examples=6, phases=[Phase.generate])
@given(st.integers(0, 10**6))
def test_random_models_agree_with_mpmath(seed):
    model, tally = parse_model(random_model(random.Random(seed))), Tally()
    against_mpmath.compare_at(tally, model, evaluator_of(model), model.values(), "the defaults")
    assert len(tally.errors) > 5
    assert [check for check in tally.checks(1e-10) if not check.passed] == []


def test_the_derivation_says_what_has_no_closed_form():
    facilitation, logarithmic = (
        astrosym.derive("facilitation"),
        astrosym.derive(DATA / "models" / "logarithmic_supply.toml"),
    )
    assert (facilitation.kind("W_hat"), facilitation.kind("q_in")) == ("quadrature", "closed form")
    assert logarithmic.kind("a_in") == "implicit"
    assert "solved numerically for a_in" in str(logarithmic)


def test_derive_gives_sympy_objects():
    derived = astrosym.derive()
    c0, half_width = sp.symbols("c0 Delta", real=True)
    assert sp.simplify(derived.expanded("mu") - 1 / (2 * c0 * sp.sin(half_width) ** 2)) == 0
    assert derived["q_in"] == derived["c_0"]
    assert r"c_{0} \sin{\left(2 \Delta \right)}" in derived._repr_latex_()
    assert derived.no_diffusion.kind("W_hat") == "quadrature"


def test_diff_shows_only_what_changed(cli, tmp_path):
    reply = cli("diff", "astrocyte", written(tmp_path / "m.toml", edited("cos(x)", "cos(x) - 1/10")), "--json").json
    changed = {change["name"] for change in reply["formulas"]}
    assert {"threshold_equation", "U"} <= changed
    assert {"q_in", "S_adv"} <= set(reply["unchanged"])
    assert reply["after"]["bumps"][-1]["half_width"] < reply["before"]["bumps"][-1]["half_width"]
    assert "no difference" in cli("diff", "amari", "amari").out
