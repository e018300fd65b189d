import csv
import shutil
import subprocess
import time

import numpy as np
import pytest
import xarray as xr
from astrosym.generated import astrocyte
from scipy.ndimage import binary_dilation

import astrosym
from astrosym import limits
from astrosym.sweeps import chunks, driver
from tests.support import COMMAND, DATA, PAPER_MODEL, written

GRID = {"beta": "0.02:0.1:9", "D": "0.05:1:9:log"}


@pytest.fixture(scope="module")
def whole():
    return astrosym.sweep(over=GRID, simulate=True, time=3000)


def interrupt_after(count):
    calls = iter(range(count - 1, -1, -1))

    def progress(_):
        if next(calls) == 0:
            raise KeyboardInterrupt

    return progress


def test_simulation_and_theory_agree_off_the_boundary(whole):
    stable = whole["verdict"].values == "stable"
    np.testing.assert_array_equal(stable, astrocyte.drift_index(beta=whole.beta.values[:, None], D=whole.D.values) > 0)
    away = ~(binary_dilation(stable) & binary_dilation(~stable))
    assert 0 < stable[away].sum() < away.sum()
    np.testing.assert_array_equal(whole["outcome"].values[away], np.where(stable, "rests", "drifts")[away])


@pytest.mark.parametrize("suffix", ["nc", "csv"])
def test_files_carry_everything(tmp_path, suffix):
    path = tmp_path / f"map.{suffix}"
    result = astrosym.sweep(
        parameters={"D": "inf"}, over={"theta": "0.1:0.9:3", "gamma": [2, 1]}, simulate=True, out=path
    )
    xr.testing.assert_identical(astrosym.open_sweep(path), result)
    assert (result.attrs["model_file"], result.attrs["format_version"]) == (PAPER_MODEL, 1)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_csv_opens_after_a_spreadsheet_has_saved_it(tmp_path, separator):
    result = astrosym.sweep(over={"D": [0.3, 0.7], "theta": [0.1, 5]}, out=tmp_path / "m.csv")
    with (tmp_path / "m.csv").open(newline="") as stream:
        header, *rows = ([*reversed(row), "my note"] for row in csv.reader(stream))
    with (tmp_path / "saved.csv").open("w", newline="", encoding="utf-8-sig") as stream:
        csv.writer(stream, delimiter=separator).writerows([map(str.upper, header), *reversed(rows), [""] * len(header)])
    xr.testing.assert_identical(astrosym.open_sweep(tmp_path / "saved.csv").sortby(["D", "theta"]), result)
    with pytest.raises(astrosym.InputError, match="no longer fill the grid"):
        astrosym.open_sweep(
            written(tmp_path / "cut.csv", "".join((tmp_path / "m.csv").read_text().splitlines(True)[:-1]))
        )


def test_a_csv_is_plain(cli, tmp_path):
    assert (
        cli("sweep", "--over", "D=0.1:1:4", "--over", "beta=0.01:0.1:3", "--out", "m.csv", "--json").json["points"]
        == 12
    )
    with (tmp_path / "m.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) == 12
    assert {"beta", "gamma", "D", "theta", "R_tot", "half_width", "drift_index", "growth_rate", "verdict"} < set(
        rows[0]
    )


@pytest.fixture
def computed(monkeypatch):
    """Lists the chunks that are computed from nothing."""
    calls = []

    def compute(chunk, saved):
        if saved is None:
            calls.append(chunk)
        return chunks.compute(chunk, saved)

    monkeypatch.setattr(driver, "compute", compute)
    return calls


def test_an_interrupted_sweep_resumes(tmp_path, whole, computed):
    options = {"over": GRID, "simulate": True, "time": 3000, "out": tmp_path / "m.nc", "workers": 1}
    with pytest.raises(KeyboardInterrupt):
        astrosym.sweep(**options, progress=interrupt_after(3))
    first, *_ = sorted((tmp_path / "m.nc.checkpoint").iterdir())
    first.write_bytes(first.read_bytes()[:-40])
    theirs = written(tmp_path / "m.nc.checkpoint" / "notes.txt", "mine")
    # A sweep with other settings uses none of those chunks, and leaves them alone.
    other = astrosym.sweep(parameters={"gamma": 3}, **options)
    xr.testing.assert_identical(other, astrosym.sweep(parameters={"gamma": 3}, over=GRID, simulate=True, time=3000))
    computed.clear()
    xr.testing.assert_identical(astrosym.sweep(**options), whole)
    assert len(computed) == 5 - 2
    assert list(theirs.parent.iterdir()) == [theirs]


@pytest.mark.slow
def test_a_killed_sweep_resumes(tmp_path):
    command = [*COMMAND, "sweep", "--over", "beta=0.02:0.1:20", "--over", "D=0.1:1:30", "--simulate", "--out", "m.nc"]
    command += ["--time", "50"]
    process = subprocess.Popen(command, cwd=tmp_path)
    while not list(tmp_path.glob("*/*.npz")) and process.poll() is None:
        time.sleep(0.01)
    process.kill()
    process.wait()
    assert not (tmp_path / "m.nc").exists()
    subprocess.run(command, cwd=tmp_path, check=True)
    expected = astrosym.sweep(over={"beta": "0.02:0.1:20", "D": "0.1:1:30"}, simulate=True, time=50)
    xr.testing.assert_identical(astrosym.open_sweep(tmp_path / "m.nc"), expected)


def test_failing_points_are_marked():
    undefined = astrosym.sweep("depression_line", over={"alpha": [0, 20]})
    assert undefined["verdict"].values.tolist() == ["failed", "stable"]
    too_stiff = astrosym.sweep(over={"gamma": [2, 1e20], "theta": [0.1, 7]}, simulate=True)
    assert too_stiff["outcome"].values.tolist() == [["drifts", "no bump"], ["failed", "no bump"]]


@pytest.mark.slow
def test_a_cluster_survives_a_killed_worker(whole, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster:
        victims = [cluster.workers[0].process.process]

        def kill_one(_):
            while victims:
                victims.pop()._process.kill()

        result = astrosym.sweep(
            over=GRID, simulate=True, time=3000, scheduler=cluster.scheduler_address, progress=kill_one
        )
    assert not victims
    xr.testing.assert_identical(result, whole)


@pytest.mark.slow
def test_stored_files_of_format_1_still_open(tmp_path, computed):
    stored = DATA / "format1"
    for name in ("sweep.nc", "sweep.csv"):
        dataset = astrosym.open_sweep(stored / name)
        assert dataset["outcome"].sel(D=0.7).item() == "rests"
        assert dataset["drift_index"].sel(D=0.3).item() == pytest.approx(-0.242662, rel=1e-5)
    shutil.copytree(stored / "resumed.nc.checkpoint", tmp_path / "resumed.nc.checkpoint")
    resumed = astrosym.sweep(stored / "model.toml", over={"D": [0.3, 0.7]}, simulate=True, out=tmp_path / "resumed.nc")
    assert (computed, resumed["outcome"].values.tolist()) == ([], ["drifts", "rests"])
    assert {claim.verdict for claim in astrosym.audit_claims(stored / "claims.toml").claims} == {"confirmed"}


def test_a_cluster_with_no_workers_gets_a_message(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(limits, "WORKER_SECONDS", 1.5)
    with (
        distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster,
        pytest.raises(astrosym.InputError, match="no workers"),
    ):
        astrosym.sweep(over={"D": [1]}, scheduler=cluster.scheduler_address)
