"""Calculus on the bump, against results by hand and against the generated code."""

import math
import pickle

import pytest
import sympy as sp
from astrosym.generated import astrocyte

import astrosym
from astrosym import limits
from astrosym.model.precision import mp
from benchmarks import calculus
from tests.support import PAPER_MODEL, typed

pytestmark = pytest.mark.filterwarnings("ignore:.*holds for")


@pytest.fixture(scope="module")
def d():
    return astrosym.derive("astrocyte")


def test_the_critical_diffusion_follows_the_bump(d):
    slope = d.derivative("D_c", "beta")
    assert d.value(slope, beta=0.06) == pytest.approx(3.341597, abs=1e-6)
    other = {"gamma": 3, "theta": 0.2, "R_tot": 1.1}
    low, high = (astrocyte.critical_diffusion(beta=0.1 + h, **other) for h in (-1e-6, 1e-6))
    assert d.value(slope, beta=0.1, **other) == pytest.approx((high - low) / 2e-6, rel=1e-7)
    assert {each.name for each in slope.free_symbols} == {"Delta", "c0", "A0", "beta", "gamma"}


def test_a_result_can_be_differentiated_again():
    """θ = sin 2Δ."""
    d = astrosym.derive("wandering")
    second = d.derivative(d.derivative("Delta", "theta"), d.symbol("theta"))
    assert d.value(second, theta=0.6) == pytest.approx(-0.3 / 0.8**3, rel=1e-12)


def test_the_series_of_the_evans_function(d):
    series, lam = d.series("E_shift", "lambda", 3), d.symbol("λ")
    assert series.getO() == sp.O(lam**3)
    errors = [d.value(series, lam=each, D=0.7) - astrocyte.evans(each, D=0.7) for each in (2e-4, 1e-4)]
    assert errors[0] / errors[1] == pytest.approx(8, rel=0.01)
    assert d.value(series.removeO().coeff(lam, 1)) == pytest.approx(d.value("M_adv*Lambda", lam=0), rel=1e-9)


def test_limits_of_the_diffusion(d):
    assert d.value(d.limit("Lambda", "D", "inf")) == pytest.approx(1 - math.pi / (4 * d.value("Delta")), rel=1e-12)
    strong = d.limit("E_shift", "D", sp.oo)
    assert d.value(strong, lam=0.3 + 1j) == pytest.approx(astrocyte.evans_strong_diffusion(0.3 + 1j), rel=1e-12)
    with pytest.raises(astrosym.InputError, match="no finite limit.*grows as 1/D"):
        d.limit("Lambda", "D", 0)


def test_weak_depression_goes_as_a_root_where_the_total_is_one():
    d = astrosym.derive()
    with pytest.warns(UserWarning, match="holds for R_tot = 1"):
        series = d.series("1 - c0", "beta", 1)
    width = (math.pi - math.asin(0.3)) / 2
    assert d.value(series, beta=1e-4, gamma=3, theta=0.3) == pytest.approx(math.sqrt(math.pi * 1e-4 / (3 * width)))
    assert sp.Eq(d.symbol("R_tot"), 1) in d.where(series) and d["Delta_beta0"].has(d.symbol("theta"))
    with pytest.raises(astrosym.InputError, match="derived for R_tot = 1"):
        d.value(series, R_tot=1.2)
    ample = astrosym.derive(parameters={"R_tot": 1.2})
    assert ample.value(ample.series("1 - c0", "beta", 2), beta=1e-3) == pytest.approx(1e-3 / (2 * 0.2))


def test_series_about_other_points():
    d = astrosym.derive("wandering")
    assert d.limit("Delta", "theta", 0) == sp.pi / 2
    near_the_edge = d.series("U", "x", 2, at="Delta")
    assert d.value(near_the_edge, x=d.value("Delta") + 0.01) == pytest.approx(0.5 - 0.01 / d.value("mu"))
    # The fold: Δ = π/4 + √((1 - θ)/2) + ...
    assert d.value(d.series("Delta", "theta", 1, at=1), theta=0.98) == pytest.approx(math.pi / 4 + 0.1)


def test_values(d):
    assert d.value("E_shift", **{"lambda": 0.3}) == pytest.approx(astrocyte.evans(0.3), rel=1e-12)
    assert d.value("E", lam=0.3, sigma_minus=1) == pytest.approx(astrocyte.evans(0.3, case="expansion"), rel=1e-12)
    assert d.value("Lambda", D=0) == pytest.approx(astrocyte.drift_index(D=0), rel=1e-8)
    assert d.value("Lambda", D="inf") == pytest.approx(d.value("Lambda_inf"))
    assert d.value(sp.Symbol("c0") * sp.sin(2 * sp.Symbol("Delta")), β=0.1) == pytest.approx(0.1)
    assert pickle.loads(pickle.dumps(d)).value("mu") == d.value("mu")
    with pytest.raises(astrosym.NoBump):
        d.value("Delta", theta=5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: d["Lamda"], "Lambda is the nearest"),
        (lambda d: d.symbol("gama"), "gamma is the nearest"),
        (lambda d: d.derivative("D_critcal", "beta"), "D_critical is the nearest"),
        (lambda d: d.derivative("D_c", "bta"), "beta is the nearest"),
        (lambda d: d.derivative("D_c", "Delta"), "not free to vary"),
        (lambda d: d.value("D_c", bta=1), "beta is the nearest"),
        (lambda d: d.value("E_shift"), "depends on lam"),
        (lambda d: d.value("U(0)"), "as a keyword"),
        (lambda d: d.value("__import__('os')"), "column"),
        (lambda d: d.series("U", "x", 0), "at least 1"),
        (lambda d: d.series("U", "x", 99), "limit is 12"),
        (lambda d: d.series("c0", "beta", 2, at="Delta"), "changes with beta"),
        (lambda d: d.limit("Delta", "theta", "inf"), "needs a bump"),
        (lambda d: d.limit("sin(1/D)", "D", 0), "grows without bound"),
        (lambda d: d.series("log(beta)", "beta"), "logarithm"),
        (lambda _: astrosym.derive("amari").series("Delta", "theta"), "as a power"),
        (lambda _: astrosym.derive("ring_input").derivative("Lambda", "theta"), "no value on this bump"),
        (lambda _: astrosym.derive("depression_waves").value("E_front", lam=1), "travelling wave"),
        (lambda _: astrosym.derive("normalised").value("c"), "smooth firing rate"),
    ],
)
def test_bad_questions_are_refused(d, call, message):
    with pytest.raises(astrosym.InputError, match=message):
        call(d)


def test_what_takes_too_long_says_so_and_spoils_nothing(d, monkeypatch):
    monkeypatch.setattr(limits, "CALCULUS_SECONDS", 0.2)
    with pytest.raises(astrosym.InputError, match="took more than the limit"):
        d.series("E_shift", "beta", 8, at=0.05)
    monkeypatch.undo()
    assert d.value(d.derivative("theta", "beta")) == 0 and d.value(d.derivative("c0*sin(2*Delta)", "beta")) == 0


def test_a_model_can_be_given_as_text():
    assert (
        astrosym.load_model(text="\ufeff" + PAPER_MODEL.replace("\n", "\r\n")).equations
        == astrosym.load_model().equations
    )
    with pytest.raises(astrosym.InputError, match="takes the place of"):
        astrosym.load_model("amari", text=PAPER_MODEL)


def test_the_command_line(cli):
    asked = "--derivative", "Delta:theta", "--series", r"\Delta,\theta=0:2", "--limit", "mu:theta=0"
    slope, series, limit = cli("derive", "wandering", *asked, "--json").json["calculus"]
    assert slope["value"] == pytest.approx(-1 / math.sqrt(3)) and limit["value"] == 0.5
    assert series["formula"] == "pi/2 - theta/2 + O(theta^2)"
    assert astrosym.verify(f"{slope['formula']} = 1/(2 cos(2 Delta))", "wandering").verdict == "confirmed"
    assert "On the widest bump that is 0.5." in cli("derive", "wandering", *asked).out
    assert "write NAME:VARIABLE=AT" in cli("derive", "--limit", "Lambda:D").err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings"), [("facilitation", {}), ("astrocyte_two_populations", {"J_ei": 1.2, "theta_v": 1.2})]
)
def test_layers_and_populations_against_the_mpmath_solver(name, settings):
    comparison = calculus.Comparison(astrosym.load_model(name), settings)
    with mp.workdps(60):
        for ours, theirs in (comparison.derivative("E_shift", "beta"), comparison.strong_diffusion("Lambda", "D")):
            assert ours == pytest.approx(theirs, rel=1e-6)


@pytest.mark.slow
def test_a_layer_with_two_time_scales_is_refused_at_once():
    with pytest.raises(astrosym.InputError, match="ceases to decay"):
        astrosym.derive("facilitation").series("Lambda", "beta", 1)


@pytest.mark.slow
def test_a_kernel_whose_corners_move_against_the_mpmath_solver():
    """It is wrapped, and w(Δ + y) meets the far side of the ring within the bump."""
    rates = "u_t = -u + conv(w, q*H(u - theta))", "q_t = 2*a*(1 - q) - b*q*H(u - theta)"
    pool = "a_t = b*q*H(u - theta) - 2*a*(1 - q) + D*a_xx", "mean(q + a) = 1"
    text = typed(*rates, *pool, kernel="1/(1 + (x/s)^2) - 0.42", b=0.06, D=0.3, theta=0.1, s=1.2)
    comparison = calculus.Comparison(astrosym.load_model(text=text), {})
    assert comparison.spectrum().bump.half_width > math.pi / 2
    with mp.workdps(60):
        for ours, theirs in (comparison.derivative("Lambda", "s"), comparison.curvature("Lambda", "theta")):
            assert ours == pytest.approx(theirs, rel=1e-6)
