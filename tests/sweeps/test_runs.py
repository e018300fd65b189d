"""Ensembles, stored runs, and the options of `simulate`."""

import shutil

import numpy as np
import pytest
import xarray as xr

import astrosym
from astrosym.sweeps import ensembles
from tests.support import DATA, typed, written

SAMPLES = DATA / "run_format1"
AMARI = "u_t = -u + conv(w, H(u - 0.3))"


def ensemble(**options):
    return astrosym.run("wandering", **{"time": 5, "trials": 70, "seed": 3, "keep": "positions"} | options)


def test_one_seed_gives_one_result():
    first = ensemble(workers=1)
    xr.testing.assert_identical(first, ensemble(workers=3))
    xr.testing.assert_equal(first["position"][:20], ensemble(trials=20)["position"])
    assert not np.allclose(first["position"], ensemble(seed=4)["position"])
    assert "position" not in ensemble(keep=None) and ensemble(keep=None).attrs["variance"] == first.attrs["variance"]


@pytest.mark.slow
def test_a_cluster_gives_the_same():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        xr.testing.assert_identical(ensemble(scheduler=cluster.scheduler_address), ensemble())


def test_an_interrupted_ensemble_resumes(tmp_path, monkeypatch):
    computed, run_group = [], ensembles.run_group

    def counted(group):
        computed.append(group.key[0])
        if computed == [0, 1, 2, 3]:
            raise KeyboardInterrupt
        return run_group(group)

    monkeypatch.setattr(ensembles, "run_group", counted)
    with pytest.raises(KeyboardInterrupt):
        ensemble(out=tmp_path / "run.nc", workers=1, time=200)
    saved = len(list(tmp_path.glob("*/*.npz")))
    computed[:] = [-1]
    resumed = ensemble(out=tmp_path / "run.nc", time=200)
    assert saved > 0 and len(computed) - 1 == 5 - saved and [path.name for path in tmp_path.iterdir()] == ["run.nc"]
    xr.testing.assert_identical(resumed, ensemble(time=200))
    xr.testing.assert_identical(resumed, astrosym.open_run(tmp_path / "run.nc"))


def test_a_run_goes_on_from_its_file(cli):
    whole = astrosym.run(DATA / "trials" / "tracking.toml", {"c": 0.1}, time=30)
    assert (
        cli("simulate", DATA / "trials" / "tracking.toml", "--set", "c=0.1", "--time", 20, "--out", "a.nc").status == 0
    )
    assert cli("simulate", "--from", "a.nc", "--time", 10, "--out", "b.nc").status == 0
    later = astrosym.open_run("b.nc")
    assert later["t"][[0, -1]].values.tolist() == [20, 30]
    assert np.interp([0, 1], later["x"], later["u"][-1]) == pytest.approx(
        np.interp([0, 1], whole["x"], whole["u"][-1]), abs=3e-3
    )
    assert "is an input" in cli("simulate", "--from", "a.nc", "--out", "a.nc").err


def test_the_position_counts_on_over_laps(tmp_path):
    model = written(
        tmp_path / "model.toml", typed("u_t = -u + conv(w, u)", "u(x, 0) = cos(x)", kernel="(cos(x) + sin(x))/pi")
    )
    later = astrosym.run(start=astrosym.run(model, time=10), time=5)
    assert later["position"][[0, -1]].values == pytest.approx([10, 15], abs=0.01)


def test_the_stored_samples_open_and_go_on(tmp_path):
    single, several = (astrosym.open_run(SAMPLES / name) for name in ("run.nc", "ensemble.nc"))
    assert (single["u"].dims, several["u"].dims) == (("t", "x"), ("trial", "t", "x"))
    assert single.format_version == several.format_version == 1 and several.seed == 7
    later = astrosym.run(start=SAMPLES / "ensemble.nc", time=1)
    assert later["position"][:, 0].values == pytest.approx(several["position"][:, -1].values, abs=1e-3)
    single.isel(t=slice(50)).transpose("x", ...).to_netcdf(tmp_path / "cut.nc", engine="h5netcdf")
    assert astrosym.run(start=tmp_path / "cut.nc", time=1)["t"][0] == single["t"][49]
    single.assign_attrs(format_version=2).to_netcdf(tmp_path / "newer.nc", engine="scipy")
    with pytest.raises(astrosym.InputError, match="newer astrosym"):
        astrosym.open_run(tmp_path / "newer.nc")


@pytest.mark.slow
def test_both_steppers_agree_on_a_kicked_bump(cli):
    fast, typed_run = (
        cli("simulate", "astrocyte", "--set", "D=2", "--time", 40, *more, "--json").json
        for more in ([], ["--out", "a.nc"])
    )
    assert [*typed_run["edges"], typed_run["drift"]] == pytest.approx(
        [*fast["edges"], fast["drift"]], abs=fast["error"] + typed_run["error"]
    )
    assert abs(fast["drift"]) > 0.05 and cli("simulate", "wandering", "--set", "eps=0", "--time", 9, "--json").json[
        "drift"
    ] == pytest.approx(0, abs=1e-9)


@pytest.mark.slow
def test_pictures(cli, tmp_path):
    assert cli("simulate", "distractor", "--time", 50, "--tolerance", 0.1, "--plot", "trial.svg").status == 0
    assert "input, at half its height" in (tmp_path / "trial.svg").read_text()
    assert cli("simulate", "wandering", "--time", 5, "--trials", 20, "--plot", "trials.png").status == 0
    assert cli("wander", "wandering", "--trials", 20, "--plot", "variance.svg").status == 0
    assert all(words in (tmp_path / "variance.svg").read_text() for words in ("theory", "trials, with"))


BAD = {
    "v has no initial value": (["u_t = -u + v", "v_t = -v", "u(x, 0) = 0"], []),
    "cannot solve for a bump": ([AMARI + " + sin(x)"], []),
    "is conserved": (["u_t = v - u + H(t - 1)", "v_t = u - v"], []),
    "time steps": ([AMARI, "u(x, 0) = 1"], ["--time", "1e9"]),
    "too many trials": ([AMARI + " + xi", "corr(xi) = 1"], ["--trials", "1e9"]),
    "no noise": ([AMARI, "u(x, 0) = 1"], ["--trials", "5"]),
    "has no value at x": ([AMARI], ["--initial", "u = log(x)"]),
    "unknown field": ([AMARI], ["--initial", "z = 1"]),
    "must not be negative": (["u_t = cos(x)*u_xx", "u(x, 0) = 1"], []),
    "bump is the nearest": ([AMARI], ["--from", "bumb"]),
    "saved as .nc": ([AMARI], ["--out", "run.csv"]),
}


@pytest.mark.parametrize("cause", BAD)
def test_bad_input(cli, tmp_path, cause):
    reply = cli("simulate", written(tmp_path / "model.toml", typed(*BAD[cause][0])), *BAD[cause][1])
    assert (reply.status, reply.out) == (2, "") and cause in reply.err


def test_a_file_that_is_no_run_is_refused(cli, tmp_path):
    shutil.copy(next((DATA / "format1").glob("*.nc")), tmp_path / "map.nc")
    written(tmp_path / "cut.nc", (SAMPLES / "run.nc").read_bytes()[:3000])
    assert "it is no run" in cli("simulate", "--from", "map.nc").err
    assert "not a whole run" in cli("simulate", "--from", "cut.nc").err
