"""The commands on smooth rates, against reference values, closed forms and a dense solve."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

import astrosym
from astrosym.analysis.loading import load_backend
from astrosym.model.model_file import parse_model
from astrosym.runtime.smooth.bump_search import search_bumps
from astrosym.runtime.smooth.wave_search import search_waves
from benchmarks import dense_route
from tests.support import LOGISTIC, SMOOTH_RING, edited, typed, written

UNEVEN = typed(
    "u_t = -u + conv(w, q*f(u))", "q_t = g*a*(1 - q) - beta*q*f(u)", "g = 2 + uptake*cos(2*x)",
    "a_t = beta*q*f(u) - g*a*(1 - q) + (D*(1 + cos(x)/2)*a_x)_x", "mean(q + a) = 1", LOGISTIC,
    gain=5, theta=0.1, beta=0.06, D=0.6, uptake=0,
)  # fmt: skip
ADAPTING = typed(
    "u_t = -u - beta*v + conv(w, f(u)) + I0*cos(x)", "v_t = alpha*(u - v)", LOGISTIC,
    gain=5, theta=0.3, alpha=0.1, beta=0.3, I0=0,
)  # fmt: skip


@pytest.mark.parametrize(
    ("model", "peak", "eigenvalues", "verdict"),
    [
        ("astrocyte_sigmoid", 1.5476108429, [0.016773204898, 0, 0, -0.14959599004], "unstable"),
        ("normalised", 9.5212378104, [0, -0.01], "stable"),
    ],
)
def test_the_reference_rows(cli, model, peak, eigenvalues, verdict):
    bump = cli("analyze", model, "--json").json["bumps"][-1]
    assert abs(bump["peak"] - peak) <= bump["errors"]["peak"] + 1e-10 < 1e-6
    assert [complex(*each) for each in bump["eigenvalues"][: len(eigenvalues)]] == pytest.approx(eigenvalues, abs=1e-8)
    assert bump["verdict"] == verdict and len(bump["eigenvalue_errors"]) == len(bump["eigenvalues"])


@pytest.mark.slow
@pytest.mark.parametrize("uptake", [0, 0.5])
def test_rates_and_a_diffusion_that_vary_with_x(uptake):
    # An odd number of points leaves no shortest wave, which a slope cannot see.
    x = dense_route.ring(101)
    summed, numbers = np.cos(x[:, None] - x) * 2 * np.pi / len(x), 1j * np.fft.fftfreq(len(x)) * len(x)

    def slope(values):
        return np.fft.ifft(numbers * np.fft.fft(values)).real

    def rates(fields):
        u, q, a = fields
        used = q / (1 + np.exp(-5 * (u - 0.1)))
        exchange = 0.06 * used - (2 + uptake * np.cos(2 * x)) * a * (1 - q)
        return np.array([summed @ used - u, -exchange, exchange + slope(0.6 * (1 + np.cos(x) / 2) * slope(a))])

    guess = dense_route.astrocyte_guess(x, 5)
    fields, values = dense_route.dense_bump(rates, guess, [slope(guess), np.array([0, 1, 1])[:, None] + 0 * x])
    analysis = astrosym.analyze(parse_model(UNEVEN), {"uptake": uptake})
    assert analysis.widest.peak == pytest.approx(fields[0].max(), rel=1e-7)
    # Further left, a dense solve has only samples of the continuous spectrum.
    isolated = values[values.real > analysis.widest.continuous + 1e-3]
    assert len(isolated) >= 2 and analysis.widest.eigenvalues[: len(isolated)] == pytest.approx(isolated, abs=2e-6)
    assert analysis.widest.verdict == ("stable" if values[0].real < 1e-6 else "unstable")
    assert any("every centre" in note for note in analysis.caveats) == (uptake == 0)


@pytest.mark.slow
def test_an_oscillation_and_its_boundary():
    x = dense_route.ring(128)
    summed, model = dense_route.convolution(np.cos(x)), parse_model(ADAPTING)

    def rates(y):
        driven = summed(1 / (1 + np.exp(1.5 - 5 * y[0]))) + 0.1 * np.cos(x)
        return np.array([driven - y[0] - 0.3 * y[1], 0.1 * (y[0] - y[1])])

    fields, values = dense_route.dense_bump(rates, np.array([1.5 * np.cos(x)] * 2))
    bump = astrosym.analyze(model, {"I0": 0.1}).widest
    assert bump.eigenvalues[0] == pytest.approx(values[0], abs=1e-6) and "oscillates" in bump.reason
    # The odd mode's trace is beta - alpha - I0/peak.
    (onset,) = astrosym.boundary(model, vary="I0", between="0.2:0.5", of="stability").values
    assert onset / astrosym.analyze(model, {"I0": onset}).widest.peak == pytest.approx(0.2, rel=1e-6)


@pytest.mark.parametrize("weight", [3, 3.6])
def test_a_rectifier_converges_slowly_and_its_error_shows_it(weight):
    model = parse_model(typed("m_t = -m + max(1 + conv(w, m), 0)", kernel=f"({weight}*cos(x) - 2)/(2*pi)"))
    edge = brentq(lambda t: weight * (t - np.sin(2 * t) / 2) / (2 * np.pi) - 1, 0.1, 3)
    exact = (1 - np.cos(edge)) / (2 * (np.sin(edge) - edge * np.cos(edge)) / np.pi - np.cos(edge))
    analysis = astrosym.analyze(model)
    assert 1e-12 < abs(analysis.widest.peak - exact) < analysis.widest.errors["peak"] < 1e-4
    width = np.arccos((1 + np.cos(edge)) / 2)
    assert abs(analysis.widest.half_width - width) < analysis.widest.errors["half_width"] < 1e-6
    assert any("corners" in note for note in analysis.caveats)


@pytest.mark.parametrize(
    ("p", "beta", "verdict"), [(0.3, 0.1064594, "undecided"), (0.5, 0.02, "stable"), (0.8, 0.11, "unstable")]
)
@pytest.mark.slow
def test_the_errors_cover_a_cusp(p, beta, verdict):
    """Whatever the rate, the drift index is 1 - beta/alpha. Each grid alone calls the first bump stable."""
    rates = "u_t = -u - beta*v + conv(w, max(u - 0.11260353672, 0)^p)", "v_t = (u - v)/10"
    bump = astrosym.analyze(parse_model(typed(*rates, p=p, beta=beta))).widest
    assert abs(bump.drift_index - (1 - 10 * beta)) < bump.errors["drift_index"]
    assert bump.verdict == verdict


@pytest.mark.slow
def test_a_rate_that_falls_between_the_cells_is_undecided():
    bump = astrosym.analyze(parse_model(ADAPTING), {"gain": 1e7}).widest
    assert (bump.verdict, "does not converge" in bump.reason) == ("undecided", True)


@pytest.mark.parametrize(("D", "verdict"), [(1e-6, "unstable"), ("inf", "stable")])
def test_the_bump_does_not_depend_on_the_diffusion(D, verdict):
    bump = astrosym.analyze("astrocyte_sigmoid", {"D": D}).widest
    assert (bump.peak, bump.verdict) == (pytest.approx(1.5476108429, abs=1e-9), verdict)


@pytest.mark.slow
def test_a_bump_that_the_search_would_circle():
    """Threshold accommodation. The peak is that of Euler steps with the FFT, on 8,192 points of a ring of length 40."""
    rates = "u_t = -u + conv(w, f(u - h))", "h_t = 0.04 - h + 0.16*f(u - 0.1)", "f(u) = 1/(1 + exp(-150*u))"
    bump = astrosym.analyze(parse_model(typed(*rates, domain="line", kernel="(1 - abs(x))*exp(-abs(x))"))).widest
    assert (bump.peak, bump.verdict) == (pytest.approx(0.66129, abs=1e-4), "stable")


def test_a_flat_state_is_no_bump(cli):
    reply = cli("analyze", "astrocyte_sigmoid", "--set", "gain=0.5", "--json")
    assert (reply.status, reply.json["bumps"], "only the flat state" in reply.json["note"]) == (0, [], True)


def test_a_slope_that_has_no_bound_makes_no_flat_state():
    model = parse_model(typed("u_t = -u - 1 + conv(w, sqrt(abs(u)))", kernel="-1/(2*pi)"))
    assert astrosym.analyze(model).note.endswith(f"only the flat state u = {-(3 + 5**0.5) / 2:.6g}")


def test_a_power_of_a_softplus_has_its_bump():
    """Far below its threshold the rate underflows, and the power's slope has no bound at 0."""
    x = np.linspace(-np.pi, np.pi, 4000, endpoint=False)
    peak = brentq(lambda a: np.mean(np.cos(x) * np.logaddexp(0, 10 * a * np.cos(x)) ** 0.8) * 2 * np.pi - a, 1, 1e7)
    model = parse_model(typed("u_t = -u + conv(w, log(1 + exp(10*u))^0.8)", kernel="cos(x)"))
    bump = astrosym.analyze(model).widest
    assert (bump.peak, bump.verdict) == (pytest.approx(peak, rel=1e-6), "stable")


@pytest.mark.parametrize(
    "command", [("evans", "normalised", "--at", "0.1"), ("verify", "u = 1", "--model", "normalised")]
)
def test_a_command_with_no_meaning_names_the_one_to_use(cli, command):
    reply = cli(*command)
    assert (reply.status, "smooth firing rate" in reply.err, "astrosym analyze" in reply.err) == (2, True, True)


@pytest.mark.slow
def test_the_published_pulse():
    slow, fast = astrosym.waves("depression_sigmoid").waves
    assert fast.speed == pytest.approx(0.24718262765, abs=1e-8) and fast.errors["speed"] < 1e-7
    assert (slow.verdict, fast.verdict) == ("unstable", "stable")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rate", "values", "speed"),
    [
        ("min(max(8*z, 0), 1)", {"alpha": 20, "beta": 0.4, "gamma": 0.1, "theta": 0.1}, 1.567),
        ("1/(1 + exp(-267.0836*z))", {"alpha": 47.869, "beta": 0.136, "gamma": 0.1229, "theta": 0.1183}, 3.05),
    ],
)
def test_a_pulse_that_takes_all_the_cells_of_a_search(rate, values, speed):
    """The speeds are those of midpoint steps with the FFT, on 8,192 points of a ring of length 400."""
    rates = "u_t = -u + conv(w, q*r)", "q_t = (1 - q)/alpha - beta*q*r", "5*a_t = gamma*r - a", "r = f(u - a - theta)"
    model = parse_model(typed(*rates, f"f(z) = {rate}", domain="line", kernel="exp(-abs(x))/2", **values))
    with np.errstate(all="ignore"):
        found = search_waves(search_bumps(load_backend(model, {}).medium)).found
    assert max(state.speed for _, state, _ in found) == pytest.approx(speed, rel=2e-3)


def test_a_front_stands_still_where_its_rests_balance():
    model = parse_model(edited('"ring"', '"line"', "cos(x)", "exp(-abs(x))/2", text=SMOOTH_RING))
    (front,) = astrosym.waves(model).waves
    assert (front.kind, front.speed, front.verdict) == ("front", pytest.approx(0, abs=1e-8), "stable")


@pytest.mark.slow
def test_a_branch_folds_where_the_amplitude_equation_does(cli, tmp_path):
    x = dense_route.ring(512)

    def threshold(peak):
        return brentq(lambda t: 2 * np.pi * np.mean(np.cos(x) / (1 + np.exp(10 * (t - peak * np.cos(x))))) - peak, 0, 3)

    fold = -minimize_scalar(lambda peak: -threshold(peak), bounds=(1, 1.8), method="bounded").fun
    path = written(tmp_path / "ring.toml", SMOOTH_RING)
    (event,) = cli("branch", path, "--vary", "theta=0.7:1.1", "--out", "b.csv", "--plot", "b.png", "--json").json[
        "events"
    ]
    assert (event["kind"], event["value"]) == ("fold", pytest.approx(fold, rel=1e-7))
    assert set(astrosym.open_sweep("b.csv").verdict.values) >= {"stable", "unstable"}


@pytest.mark.slow
def test_a_simulated_bump_takes_the_speed_of_the_wave():
    model = parse_model(ADAPTING)
    (wave,) = [each for each in astrosym.waves(model).waves if each.verdict == "stable"]
    # With linear adaptation and a cosine kernel, the speed is the same for any firing rate.
    assert wave.speed == pytest.approx(np.sqrt(0.1 * (0.3 - 0.1)), rel=1e-7)
    run = astrosym.simulate_bump(model, time=150)
    assert (run.outcome, abs(run.velocity)) == ("drifts", pytest.approx(wave.speed, rel=1e-3))
