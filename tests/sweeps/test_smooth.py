"""Maps of a smooth model. Its bump drifts at the rate beta - alpha, and travels at sqrt(alpha (beta - alpha))."""

import numpy as np
import pytest

import astrosym
from astrosym.analysis.smooth.backend import SmoothBackend
from tests.support import DATA

FOLDER = DATA / "format1_smooth"
BETA = np.array([0.05, 0.2, 0.3])


def test_a_map_with_waves_and_simulations(cli):
    options = "--over", "beta=0.05:0.3:2", "--waves", "--simulate", "--time", "100", "--plot", "map.png"
    assert cli("sweep", FOLDER / "model.toml", *options, "--out", "map.csv").status == 0
    result = astrosym.open_sweep("map.csv")
    assert result.verdict.values.tolist() == ["stable", "unstable"]
    assert result.wave_speed.values == pytest.approx([0, np.sqrt(0.02)], rel=1e-5)
    assert np.abs(result.velocity.values) == pytest.approx(result.wave_speed.values, abs=2e-3)


@pytest.mark.slow
def test_processes_share_the_chunks(monkeypatch):
    monkeypatch.setattr(SmoothBackend, "chunk_sizes", (3, 3, 3))
    result = astrosym.sweep(FOLDER / "model.toml", over={"theta": [0.3, 9], "beta": BETA}, workers=2)
    assert result.growth_rate.values[0] == pytest.approx(np.maximum(BETA - 0.1, 0), abs=1e-6)
    assert (result.verdict.values[1] == "no bump").all() and (result.growth_rate_error.values[0] < 1e-4).all()


@pytest.mark.parametrize("name", ["map.csv", "map.nc"])
def test_the_stored_samples_open(name):
    result = astrosym.open_sweep(FOLDER / name)
    assert result.growth_rate.values == pytest.approx([0, 0.075, 0.2], abs=1e-6)
    assert (result.peak.values > 1).all() and (result.error.values < 1e-5).all()
