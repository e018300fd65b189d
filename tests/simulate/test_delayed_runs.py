"""Runs that keep their past, against exact solutions."""

import math

import numpy as np
import pytest
from scipy.optimize import newton

import astrosym
from astrosym.errors import InputError
from tests.support import DATA, typed

SAMPLES = DATA / "run_format1_delays"


def model(*statements, **options):
    return astrosym.load_model(text=typed(*statements, **options))


def by_steps(t, d):
    """u' = -u(t - d), with u = 1 up to t = 0."""
    return sum((-1) ** n * (t - (n - 1) * d) ** n / math.factorial(n) for n in range(min(int(t / d) + 2, 60)))


@pytest.mark.parametrize(("term", "d"), [("u(t - d)", 1.3), ("conv(w, u, d)/pi", 1.3), ("u(t - d)", 0.002)])
def test_a_constant_delay(term, d):
    run = astrosym.run(model(f"u_t = -{term}", d=d), time=5, initial="u = cos(x)", tolerance=1e-4)
    error = np.abs(run["u"][-1] - by_steps(5, d) * np.cos(run["x"])).max()
    assert error < 2e-4 and error < 3 * run.attrs["error"] + 1e-6


@pytest.mark.parametrize("domain", ["ring", "line"])
def test_a_delay_that_grows_with_the_distance(domain):
    end = np.pi if domain == "ring" else np.inf
    rate = newton(lambda z: z + 1 - 2 * (1 - np.exp(-end * (1 + z / 2))) / (1 + z / 2), 0.5)
    growing = model("u_t = -u + conv(w, u, abs(x)/2)", domain=domain, kernel="exp(-abs(x))")
    level = astrosym.run(growing, time=12, initial="u = 1")["u"].mean("x").values
    assert np.log(level[-1] / level[-21]) / 1.2 == pytest.approx(rate, rel=3e-3)


def test_a_stored_run_goes_on_with_its_past(tmp_path):
    late, options = model("u_t = -u(t - d)", d=1.3), {"tolerance": 1e-4}
    astrosym.run(late, time=3, initial="u = cos(x)", out=tmp_path / "first.nc", **options)
    # The second run is shorter than the delay, so the third needs some of the first one's past too.
    second = astrosym.run(start=tmp_path / "first.nc", time=0.5, **options)
    third = astrosym.run(start=second, time=2, **options)
    assert np.abs(third["u"][-1] - by_steps(5.5, 1.3) * np.cos(third["x"])).max() < 3e-4
    assert "reach back" not in third.attrs["notes"]
    assert "reach back" in astrosym.run(None, {"d": 2.5}, start=third, time=1).attrs["notes"]


def test_each_trial_goes_on_with_its_own_past():
    noisy = model("u_t = -u(t - d) + s*xi", "corr(xi) = 1", d=1, s=1)
    first = astrosym.run(noisy, time=3, initial="u = 0", trials=3, workers=1)
    second = astrosym.run(None, {"s": 0}, start=first, time=1, workers=1)
    past = first["u_past"].isel(x=0).sel(t_past=slice(2 - 1e-9, 3))
    expected = past[:, -1] - past.integrate("t_past")
    assert second["u"][:, -1, 0].values == pytest.approx(expected.values, abs=0.03) and np.ptp(expected.values) > 0.2


def test_the_stored_sample_opens_and_goes_on():
    later = astrosym.run(start=SAMPLES / "run.nc", time=2, tolerance=1e-4)
    assert np.abs(later["u"][-1] - by_steps(5, 1.3) * np.cos(later["x"])).max() < 3e-3


def test_a_past_that_is_too_long_is_refused_before_the_run():
    with pytest.raises(InputError, match="too many values in the past"):
        astrosym.run(
            model("u_t = -u + u(t - 1e6)/2"),
            time=2e6,
            initial="u = cos(40*x)",
            progress=lambda *_: pytest.fail("it ran"),
        )


@pytest.mark.slow
@pytest.mark.parametrize(("gain", "d", "outcome"), [(None, 0.3, "rests"), (20, 0.3, "rests"), (20, 0.39, "collapses")])
def test_a_kick_on_either_side_of_a_hopf_point(gain, d, outcome):
    """The step's bump creeps on its cells, and the smooth one pulses at a constant width."""
    late = astrosym.load_model(DATA / "states" / "late_inhibition.toml", gain=gain)
    assert astrosym.simulate_bump(late, {"d": d}).outcome == outcome
