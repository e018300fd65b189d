"""Nothing lost, and nothing stale."""

import csv
import json
import shutil

import numpy as np
import pytest
import xarray as xr

import astrosym
from astrosym import InputError
from astrosym.sweeps import checkpoints
from tests.support import DATA, written

GRID = {"D": [0.7, 0.3, "inf"], "theta": [0.1, 5]}


@pytest.fixture
def table(tmp_path):
    result = astrosym.sweep(over=GRID, out=tmp_path / "m.csv")
    with (tmp_path / "m.csv").open(newline="") as stream:
        return result, list(csv.reader(stream))


def saved(path, rows, above="", **options):
    with path.open("w", newline="") as stream:
        stream.write(above)
        csv.writer(stream, **options).writerows(rows)
    return path


@pytest.mark.parametrize("edit", ["value", "note", "order", "read-only"])
def test_an_edited_csv_needs_force(tmp_path, table, edit):
    path, (_, rows) = tmp_path / "m.csv", table
    rows[3][5] = "1.5" if edit == "value" else rows[3][5]
    rows[4][-1] = "look at this one" * (edit == "note")
    saved(path, [rows[0], *rows[:0:-1]] if edit == "order" else rows, lineterminator="\n")
    path.chmod(0o444 if edit == "read-only" else 0o644)
    before = path.read_bytes()
    with pytest.raises(InputError, match="--force"):
        astrosym.sweep(over=GRID, out=path)
    assert path.read_bytes() == before
    astrosym.sweep(over=GRID, out=path, force=True)
    astrosym.sweep(over={"D": [1]}, out=path)
    assert astrosym.open_sweep(path).sizes == {"D": 1}


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_a_netcdf_file_that_xarray_saved_again(tmp_path, engine):
    result = astrosym.sweep(over=GRID, out=(path := tmp_path / "m.nc"))
    xr.load_dataset(path).to_netcdf(tmp_path / "again.nc", engine=engine)
    xr.testing.assert_identical(astrosym.open_sweep(tmp_path / "again.nc"), result)
    result.assign(mine=2 * result["half_width"]).to_netcdf(path, engine=engine)
    with pytest.raises(InputError, match="--force"):
        astrosym.sweep(over=GRID, out=path)


@pytest.mark.parametrize(
    ("above", "delimiter"), [("", ";"), ("sep=;\r\n", ";"), ("My map\n\n", "\t"), ("sep=,\n", ",")]
)
def test_decimal_commas(tmp_path, table, above, delimiter):
    result, rows = table
    rows = [[cell.replace(".", ",") for cell in row[:-1]] + row[-1:] for row in rows]
    xr.testing.assert_identical(
        astrosym.open_sweep(saved(tmp_path / "s.csv", rows, above, delimiter=delimiter)), result
    )


@pytest.mark.parametrize(
    ("row", "cells", "message"),
    [
        (4, None, "row 3 and row 5 are both at D = 0.7, theta = 5; there is no row for D = 0.3, theta = 5"),
        (4, {0: "0.4"}, "row 4 may have been changed|row 5 may have been changed"),
        (4, {2: "0.09"}, "row 5 has beta = 0.09"),
        (3, {5: "1,506"}, "row 4: half_width is '1,506'"),
        (3, {5: "wide"}, "row 4: half_width is 'wide'"),
    ],
)
def test_the_row_at_fault_is_named(tmp_path, table, row, cells, message):
    _, rows = table
    rows[row] = rows[2] if cells is None else [cells.get(k, cell) for k, cell in enumerate(rows[row])]
    with pytest.raises(InputError, match=message):
        astrosym.open_sweep(saved(tmp_path / "s.csv", rows))


def test_a_verdict_that_was_typed_again(tmp_path, table):
    result, rows = table
    rows = [[{"stable": "Stable.", "no bump": "NO BUMP"}.get(cell, cell) for cell in row] for row in rows]
    xr.testing.assert_identical(astrosym.open_sweep(saved(tmp_path / "s.csv", rows)), result)


def test_numpy_reads_the_csv(tmp_path, table):
    result, rows = table
    read = np.genfromtxt(tmp_path / "m.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    np.testing.assert_array_equal(read["half_width"], result["half_width"].values.ravel())
    assert read["verdict"].tolist() == result["verdict"].values.ravel().tolist()
    assert json.loads(rows[1][-1])["model"] == "astrocyte"


def test_a_newer_format_says_so(tmp_path, table, monkeypatch):
    result, rows = table
    rows[1][-1] = json.dumps({"format_version": 9})
    result.assign_attrs(format_version=9).to_netcdf(tmp_path / "s.nc", engine="scipy")
    claims = written(tmp_path / "c.toml", "format = 9\n[novelty]")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(checkpoints, "FORMAT", 9)
        astrosym.sweep(over=GRID, out=tmp_path / "new.nc", progress=lambda _: 1 / 0)
    for read in (
        lambda: astrosym.open_sweep(saved(tmp_path / "s.csv", rows)),
        lambda: astrosym.open_sweep(tmp_path / "s.nc"),
        lambda: astrosym.audit_claims(claims),
        lambda: astrosym.sweep(over=GRID, out=tmp_path / "new.nc"),
    ):
        with pytest.raises(InputError, match="format 9 .* written for a newer astrosym"):
            read()


@pytest.mark.parametrize("folder", ["format1", "format2"])
def test_an_earlier_engines_checkpoint_keeps_its_simulations(tmp_path, folder):
    (path,) = shutil.copytree(DATA / folder / "resumed.nc.checkpoint", tmp_path / "r.nc.checkpoint").iterdir()
    with np.load(path) as stored:
        # Wrong verdicts, telltale simulations, and at the second point another bump than today's.
        earlier = dict(stored, finding=np.int8([1, 2]), drift=[77.0, 77.0], half_width=stored["half_width"] * [1, 0.9])
    np.savez(path, **earlier | ({"engine": np.uint8([0])} if "engine" in earlier else {}))
    resumed = astrosym.sweep(
        DATA / "format1" / "model.toml", over={"D": [0.3, 0.7]}, simulate=True, out=tmp_path / "r.nc"
    )
    assert resumed["verdict"].values.tolist() == ["unstable", "stable"]
    assert resumed["drift"].values == pytest.approx([77, 0.28], abs=0.002)
