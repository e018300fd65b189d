"""`sweep --waves`."""

import numpy as np
import pytest
import xarray as xr

import astrosym
from astrosym.analysis.steps.backend import StepBackend
from astrosym.model.model_file import parse_model
from tests.support import ADAPTING_RING, typed
from tests.sweeps.test_driver import interrupt_after

MODEL, GRID = parse_model(ADAPTING_RING, "ring"), {"beta": "0.03:0.4:12", "theta": [0.2, 0.5, 0.95]}


@pytest.fixture(scope="module")
def whole():
    return astrosym.sweep(MODEL, over=GRID, waves=True)


def test_the_speeds_are_those_of_the_formula(whole):
    beta, theta = np.meshgrid(whole.beta, whole.theta, indexing="ij")
    exists = theta * (1 + np.minimum(beta, 0.1)) < 1
    expected = np.where(exists, np.sqrt(np.maximum(0.1 * (beta - 0.1), 0)), np.nan)
    np.testing.assert_allclose(whole["wave_speed"], expected, rtol=1e-8)
    np.testing.assert_array_equal(whole["wave_verdict"] == "stable", expected > 0)


def test_the_papers_model_has_no_speed_where_its_wave_is_unstable():
    speeds = astrosym.sweep(over={"D": [0.001, 0.3, 0.7]}, waves=True)["wave_speed"]
    np.testing.assert_allclose(speeds, [np.nan, 0.029205638666, 0], rtol=1e-8)


@pytest.mark.parametrize("name", ["m.nc", "m.csv"])
@pytest.mark.slow
def test_it_resumes_and_opens(whole, tmp_path, monkeypatch, name):
    monkeypatch.setattr(StepBackend, "chunk_sizes", (4096, 12, 20))
    options, done = {"over": GRID, "out": tmp_path / name, "workers": 1}, []
    with pytest.raises(KeyboardInterrupt):
        astrosym.sweep(MODEL, **options, waves=True, progress=interrupt_after(2))
    assert "wave_speed" not in astrosym.sweep(MODEL, **options)
    astrosym.sweep(MODEL, **options, waves=True, progress=done.append)
    assert done == [1]
    xr.testing.assert_allclose(astrosym.open_sweep(tmp_path / name), whole)


@pytest.mark.slow
def test_it_runs_on_a_cluster(whole):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        result = astrosym.sweep(MODEL, over=GRID, waves=True, scheduler=cluster.scheduler_address)
    xr.testing.assert_allclose(result, whole)


@pytest.mark.parametrize("rate", ["H(u - 0.5)", "1/(1 + exp(5 - 10*u))"])
def test_the_speed_is_0_if_any_bump_is_stable(rate):
    """The widest bump is the one at 0, where this input repels it. The one opposite is stable."""
    model = parse_model(typed(f"u_t = -u + conv(w, {rate}) - I0*cos(x)", I0=0.1), "pinned")
    result = astrosym.sweep(model, over={"I0": [0.1]}, waves=True)
    assert (result["verdict"].item(), result["wave_speed"].item()) == ("unstable", 0)


def test_a_pulse_whose_wake_fires_again_is_no_wave():
    """Beyond about epsilon = 0.65, the wake of the fast pulse overshoots the threshold."""
    result = astrosym.sweep("recovery_pulses", {"theta": 0.05}, over={"epsilon": [0.6, 0.7, 0.8]}, waves=True)
    assert result["wave_verdict"].values.tolist() == ["stable", "unstable", "unstable"]
