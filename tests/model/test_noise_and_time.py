"""Reading noises, initial values and inputs in time, and what the analysis of steady states takes of them."""

import pytest

import astrosym
from astrosym.model.model_file import parse_any_model, parse_model
from tests.support import DATA, typed, written

AMARI = "u_t = -u + conv(w, H(u - theta))"
SPELLINGS = [
    [AMARI + " + sqrt(eps)*xi(x, t)", "corr(xi) = cos(x - y)"],
    ["du = (-u + conv(w, H(u - theta))) dt + sqrt(eps) dW", "corr(xi) = cos(x)"],
    ["corr(W) = cos(x)", "du = (-u + conv(w, H(u - theta)))*dt + sqrt(eps)*dW_t"],
    [r"\mathrm{d}u(x,t) = \left[-u(x,t) + \int_{-\pi}^{\pi} w(x-y) H(u(y,t) - \theta)\,dy\right]\,\mathrm{d}t"
     r" + \sqrt{eps}\,\mathrm{d}W(x,t)", r"\operatorname{corr}(dW) = \cos(x)"],
]  # fmt: skip


def model_of(*statements, head=""):
    return parse_any_model(typed(*statements, head=head, theta=0.3, eps=0.01))


@pytest.mark.parametrize("statements", SPELLINGS)
def test_each_spelling_of_a_noise(statements):
    found, plain = model_of(*statements), model_of(AMARI + " + sqrt(eps)*xi", "corr(xi) = cos(x)")
    (noise,), (expected,) = found.equations.noises, plain.equations.noises
    assert (noise.correlation, noise.amplitudes, found.equations.sums) == (
        expected.correlation,
        expected.amplitudes,
        plain.equations.sums,
    )


BAD = {
    "line 5, equations: corr(xi) = cos(x) - cos(2*x)/9 is not positive definite: its harmonic 2": [
        AMARI + " + xi",
        "corr(xi) = cos(x) - cos(2*x)/9",
    ],
    "not even": [AMARI + " + xi", "corr(xi) = 1 + sin(x)"],
    "line 4, equations: xi is not declared": [AMARI + " + xi"],
    "corr(dW)": ["du = (-u + conv(w, H(u - theta))) dt + dW"],
    "calculus": [AMARI + " + u*xi", "corr(xi) = 1"],
    "times its amplitude": [AMARI + " + xi^2", "corr(xi) = 1"],
    "enters no equation": [AMARI, "corr(xi) = 1"],
    "one of dt": ["du = -u dt + conv(w, H(u - theta)) + dW", "corr(W) = 1"],
    "two initial values": [AMARI, "u(x, 0) = 1", "u(x, 0) = 2"],
    "in terms of itself": [AMARI, "u(x, 0) = 1 + u(x, 0)"],
}


@pytest.mark.parametrize("cause", BAD)
def test_bad_input(cause):
    with pytest.raises(astrosym.InputError) as refusal:
        model_of(*BAD[cause])
    assert cause in str(refusal.value)


def test_a_correlation_is_checked_on_the_line_and_at_each_value():
    with pytest.raises(astrosym.InputError, match="not positive definite"):
        parse_any_model(typed("u_t = -u + xi", "corr(xi) = exp(-x^4)", domain="line"))
    with pytest.raises(astrosym.InputError, match="not positive definite"):
        model_of(AMARI + " + xi", "corr(xi) = 1 + eps*cos(x)").values({"eps": -1})
    with pytest.raises(astrosym.InputError, match="no meaning"):
        model_of(AMARI + " + u*xi", "corr(xi) = delta(x)", head='calculus = "Stratonovich"')


def test_inputs_are_taken_for_large_t():
    late = " + eps*cos(x)*H(t - 3)*(1 - exp(-t/eps)) + sin(x*t)*H(4 - t) + cos(x - t)*exp(-t)"
    assert model_of(AMARI + late).equations == model_of(AMARI + " + eps*cos(x)").equations
    with pytest.raises(astrosym.InputError, match="--at-time"):
        model_of(AMARI + late).values({"eps": -1})


def test_initial_values_fix_a_conserved_total(cli):
    reply = cli("analyze", "distractor", "--json").json
    assert reply["bumps"][-1]["half_width"] == pytest.approx(astrosym.analyze("astrocyte").widest.half_width)
    assert reply["assumptions"] == ["The inputs are taken as they are for large t."]
    assert "without the noise" in cli("analyze", "wandering").out
    uneven = astrosym.load_model("distractor").text.replace("a(x, 0) = 0", "a(x, 0) = cos(x)^2")
    assert float(parse_model(uneven).equations.surplus.as_coeff_Add()[0]) == -1.5


def test_what_only_a_run_covers_loads_and_the_analysis_points_on(cli):
    path = DATA / "trials" / "integrator.toml"
    assert "needs a leak" in astrosym.load_model(path).refusal
    assert all(words in cli("analyze", path).err for words in ("needs a leak", "astrosym simulate", "--gain"))
    assert "--at-time" in cli("analyze", DATA / "trials" / "tracking.toml").err


@pytest.mark.slow
def test_a_gain_and_a_frozen_time_make_the_model_that_could_be_typed(cli, tmp_path):
    stepped = written(tmp_path / "step.toml", typed(AMARI + " + cos(x)*sin(t)/10", theta=0.3))
    smooth = parse_model(typed("u_t = -u + conv(w, 1/(1 + exp(-20*(u - theta)))) + cos(x)*sin(2)/10", theta=0.3))
    assert astrosym.load_model(stepped, gain=20, at_time=2).equations == smooth.equations
    assert cli("sweep", "amari", "--gain", 200, "--over", "theta=0.2:0.3:2", "--out", "map.nc").status == 0
    found, step = astrosym.open_sweep("map.nc"), astrosym.sweep("amari", over={"theta": "0.2:0.3:2"})
    assert parse_model(found.model_file).kind == "smooth" and (found["verdict"] == step["verdict"]).all()
    assert astrosym.derive(astrosym.load_model("astrocyte", gain=20)).formulas
    assert cli("analyze", "amari", "--gain", 0).status == 2
