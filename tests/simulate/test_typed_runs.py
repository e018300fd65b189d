"""Runs of models as they were typed: against the reference values, closed forms and a plain simulation."""

import json

import numpy as np
import pytest

import astrosym
from tests.support import DATA, TRIALS, row_name, trial_model, typed, written

REST, AMARI = "u(x, 0) = 0", "u_t = -u + conv(w, H(u - 0.3))"


@pytest.fixture
def run(tmp_path):
    def call(*statements, time=5, domain="ring", kernel="cos(x)", head="", **options):
        text = typed(*statements, domain=domain, kernel=kernel, head=head)
        return astrosym.run(written(tmp_path / "model.toml", text), time=time, **options)

    return call


@pytest.mark.parametrize("row", [row for row in TRIALS if "time" in row], ids=row_name)
def test_the_reference_rows(cli, row):
    settings = [word for name, value in row["set"].items() for word in ("--set", f"{name}={value}")]
    reply = cli(
        "simulate", trial_model(row["model"]), "--time", row["time"], *settings, "--out", "run.nc", "--json"
    ).json
    last = astrosym.open_run("run.nc").isel(t=-1)
    miss = np.abs(np.interp(row["at"], last["x"], last["u"]) - row["first_field"]).max()
    assert miss < min(2e-3, reply["error"]) and reply["resolved"]
    assert reply["edges"] == pytest.approx(row.get("edges", []), abs=min(5e-3, reply["error"]))
    assert (reply["conservation_error"] or 0) < 1e-11


EXACT = {
    "a short pulse": (["u_t = -u + 1e6*cos(x)*H(t - 3.3)*H(3.300001 - t)", REST], lambda x: np.cos(x) * np.exp(-1.7)),
    "a Gaussian pulse": (["u_t = -u + 1e4*exp(-((t - 3.2998)/1e-4)^2)/sqrt(pi)", REST], lambda x: np.exp(-1.7002)),
    "a train": (["u_t = H(sin(20*t) - 0.9999)", REST], lambda x: 1.6 * np.arccos(0.9999)),
    "a tent": (["u_t = 1e6*max(0, 1e-3 - abs(t - 2.013))", REST], lambda x: 1),
    "a narrow input": (["u_t = exp(-1e4*(x - 1)^2)/5", REST], lambda x: np.exp(-1e4 * (x - 1) ** 2)),
    "an uneven kernel": (
        ["u_t = -u + conv(w, u)", "w(x) = (cos(x) + sin(x))/pi", "u(x, 0) = cos(x)"],
        lambda x: np.cos(x - 5),
    ),
    "w(x, y)": (
        ["u_t = -u + conv(J, u)", "J(x, y) = cos(x + y)/pi", "u(x, 0) = cos(x) + sin(x)"],
        lambda x: np.cos(x) + np.sin(x) * np.exp(-10),
    ),
    "a drift": (["u_t = -u_x", "u(x, 0) = exp(cos(x))"], lambda x: np.exp(np.cos(x - 5))),
    "D(t)": (["u_t = t*u_xx/10", "u(x, 0) = cos(x)"], lambda x: np.cos(x) * np.exp(-1.25)),
    "D(x) as a flux": (["u_t = ((2 + cos(x))*u_x)_x + 2*cos(x) + cos(2*x)", REST], np.cos),
    "D(x) as a factor": (["u_t = (2 + cos(x))*(u_xx + cos(x))", "u(x, 0) = cos(x)"], np.cos),
    "a stiff field": (
        ["u_t = -u + v", "1e-3*v_t = -v + cos(x)*H(t - 1)", REST, "v(x, 0) = u"],
        lambda x: np.cos(x) * (1 - np.exp(-4) / 0.999),
    ),
}


@pytest.mark.parametrize("name", EXACT)
def test_a_run_meets_the_closed_form_within_its_error(run, name):
    statements, exact = EXACT[name]
    found = run(*statements)
    assert np.abs(found["u"][-1] - exact(found["x"])).max() <= found.error + 1e-4 < 0.01


@pytest.mark.slow
def test_a_kernel_that_changes_with_time(run):
    found = run("u_t = -u + conv(w, u)", "w(x) = cos(x - t/2)/pi", "u(x, 0) = cos(x)", time=2)
    assert found["u"][-1].values == pytest.approx(
        np.exp(1j * found["x"].values - 2 + 2j * (np.exp(-1j) - 1)).real, abs=1e-4
    )


def test_the_window_finds_a_brief_input_far_away(run):
    found = run("u_t = -u + 1e3*exp(-(x - 50)^2 - (t - 2.01)^2/1e-6)/sqrt(pi)", REST, domain="line", kernel="exp(-x^2)")
    assert np.interp(50, found["x"], found["u"][-1]) == pytest.approx(np.exp(-2.99), rel=5e-3)


@pytest.mark.slow
def test_the_window_grows_with_a_front(run):
    found = run(
        "u_t = -u + conv(w, H(u - 0.2))",
        "u(x, 0) = H(-x)",
        time=20,
        domain="line",
        kernel="exp(-abs(x))/2",
        tolerance=0.01,
    )
    assert (found.outcome, found.velocity) == ("drifts", pytest.approx(1.5, rel=2e-3))
    assert 25 < found["position"][-1] < found["x"][-1] - 5


def test_an_oscillation_gets_its_period_and_amplitude(run):
    found = run("u_t = v + u*(1 - u^2 - v^2)", "v_t = -u + v*(1 - u^2 - v^2)", "u(x, 0) = 0.5", "v(x, 0) = 0", time=100)
    assert (found.outcome, found.period, found.amplitude) == (
        "oscillates",
        pytest.approx(2 * np.pi, rel=1e-3),
        pytest.approx(1, rel=2e-3),
    )


def test_the_outcomes(run):
    starts = {"rests": "cos(x - 1)", "collapses": "0.301*cos(x)", "flat": "0"}
    assert {name: run(AMARI, f"u(x, 0) = {start}", time=60).outcome for name, start in starts.items()} == {
        n: n for n in starts
    }


def test_a_trial_with_no_initial_values_starts_from_the_quietest_flat_state(run):
    found = run(
        "u_t = -u + 0.1 + conv(w, q*H(u - 0.3)) + H(t - 1)*cos(x)",
        "q_t = 2 - q - q*H(u - 0.3)",
        kernel="1 + cos(x)",
        time=2,
        tolerance=0.05,
    )
    assert [float(found[name][0].mean()) for name in "uq"] == pytest.approx([0.1, 2])


@pytest.mark.slow
def test_a_blow_up_says_when_and_where_and_keeps_what_it_had(cli, tmp_path):
    model = written(
        tmp_path / "model.toml", typed("v_t = -v", "u_t = u^2", "u(x, 0) = 0.4 + 0.1*cos(x)", "v(x, 0) = 1")
    )
    reply = cli("simulate", model, "--time", 5, "--out", "run.nc", "--plot", "run.png", "--json")
    assert reply.status == 2 and "in the field u" in reply.err
    assert reply.json["blow_up"] == {"time": pytest.approx(2, rel=3e-3), "field": "u"}
    kept = astrosym.open_run("run.nc")
    assert 1.9 < kept["t"][-1] <= 2.01 and np.isfinite(kept["u"]).all()


@pytest.mark.parametrize(("calculus", "mean_log"), [("ito", -0.25), ("stratonovich", 0)])
def test_the_calculus(run, calculus, mean_log):
    found = run(
        "u_t = u*xi/2",
        "corr(xi) = cos(x)",
        "u(x, 0) = 1",
        head=f'calculus = "{calculus}"',
        time=2,
        trials=32,
        keep="fields",
        tolerance=0.02,
    )
    # The noise sums to 0 round the ring, so the mean of log u has no scatter.
    assert float(np.log(found["u"][:, -1]).mean()) == pytest.approx(mean_log, abs=0.02)


def test_a_noise_that_conserves_the_total_leaves_it():
    found = astrosym.run(
        DATA / "trials" / "astrocyte_release_noise.toml", {"eps": 0.01}, time=10, start="flat", initial="u = cos(x)"
    )
    total = (found["q"] + found["a"]).mean("x")
    assert np.ptp(total.values) < 1e-12 and found["q"].std("t").max() > 0.01


def test_lost_trials_are_counted_and_not_averaged():
    found = astrosym.run("wandering", {"theta": 0.9, "eps": 0.02}, time=20, trials=64, keep="fields")
    has_died = (found["u"].max("x") < 0.9).any("t")
    assert 0 < found.lost == 64 - json.loads(found.fates)["kept"] < 64 and (found["fate"][has_died] == "dies").all()
    assert found.attrs["variance"] == pytest.approx(float(found["position"][found["fate"] == "kept", -1].var(ddof=1)))


@pytest.mark.slow
def test_activity_that_starts_elsewhere_loses_a_trial(run):
    statements = "u_t = -u + conv(w, H(u - 0.25)) + 0.13*xi", "corr(xi) = exp(-x^2)"
    options = {"domain": "line", "kernel": "(1 - abs(x))*exp(-abs(x))", "tolerance": 0.2}
    found = run(*statements, time=4, trials=32, keep="fields", **options)
    spans = found["edges"].max("edge") - found["edges"].min("edge")
    assert (found["fate"] == "splits").any() and (spans[found["fate"] == "kept"] < 5).all()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_a_random_model_against_a_plain_simulation(run, seed):
    """A step beside a smooth rate, an uneven kernel, D(x) and a moving input, by Euler's method on fine cells."""
    a, b, c, d, e = np.random.default_rng(seed).uniform(0.1, 0.4, 5).round(3)
    statements = [
        f"u_t = -u + conv(w, q*H(u - {a}) + tanh(u)/10) + {b}*cos(x - {c}*t)",
        "u(x, 0) = cos(x)",
        "q(x, 0) = 1",
    ]
    found = run(
        *statements,
        f"q_t = 1 - q - {d}*q*H(u - {a}) + ((2 + sin(x))*q_x)_x/1000",
        kernel=f"cos(x) + {e}*sin(2*x)",
        time=3,
    )
    x, dt = 2 * np.pi * (np.arange(2048) / 2048 - 0.5), 1e-3
    h, u, q = x[1] - x[0], np.cos(x), np.ones(len(x))
    kernel = np.fft.rfft(np.fft.ifftshift(np.cos(x) + e * np.sin(2 * x))) * h
    for step in range(3000):
        flux = (2 + np.sin(x + h / 2)) * (np.roll(q, -1) - q) / h / 1000
        drive = np.fft.irfft(kernel * np.fft.rfft(q * (u > a) + np.tanh(u) / 10)) + b * np.cos(x - c * step * dt)
        u, q = u + dt * (drive - u), q + dt * (1 - q - d * q * (u > a) + (flux - np.roll(flux, 1)) / h)
    assert found["u"][-1].values == pytest.approx(np.interp(found["x"], x, u, period=2 * np.pi), abs=5e-3)
