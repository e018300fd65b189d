"""A sweep's results as an xarray Dataset, and as netCDF or CSV."""

import hashlib
import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from astrosym.analysis.maps import OUTCOMES
from astrosym.analysis.verdicts import VERDICTS, WAVE_VERDICTS
from astrosym.errors import InputError, located
from astrosym.files import MARK, require_writable, write_files
from astrosym.model.toml_file import require_format
from astrosym.sweeps.columns import free_name
from astrosym.sweeps.csv_format import as_csv, from_csv
from astrosym.sweeps.plan import Plan
from astrosym.sweeps.plotting import let_datasets_plot
from astrosym.version import VERSION

FORMAT = 1
let_datasets_plot()


def as_dataset(plan: Plan, results: dict[str, NDArray]) -> xr.Dataset:
    columns = {name: values for name, values in results.items() if name != "finding"}
    columns["verdict"] = VERDICTS.astype(object)[results["finding"]]
    if plan.protocol:
        columns["outcome"] = np.array(OUTCOMES, object)[columns.pop("outcome")]
    if plan.waves:
        columns["wave_speed"] = columns.pop("wave_speed")
        columns["wave_verdict"] = np.array(WAVE_VERDICTS, object)[columns.pop("wave_verdict")]
    if plan.wander:
        columns["wandering"] = columns.pop("wandering")
    about = {
        "model": plan.name,
        "parameters": json.dumps(plan.fixed),
        **(dict(zip(("time", "kick"), plan.protocol, strict=True)) if plan.protocol else {}),
        **({"waves": 1} if plan.waves else {}),
        **({"wander": 1} if plan.wander else {}),
        **({"smooth": 1} if "error" in columns else {}),
        "model_file": plan.model_text,
    }
    variables = {
        free_name(name, [*plan.fixed, *plan.axes]): (list(plan.axes), values.reshape(plan.shape))
        for name, values in columns.items()
    }
    return signed_dataset(variables, plan.axes, about)


def signed_dataset(
    variables: Mapping[str, Any], axes: Mapping[str, NDArray], about: Mapping[str, Any], version: int = FORMAT
) -> xr.Dataset:
    dataset = xr.Dataset(variables, axes, {"source": f"{MARK} {VERSION}", "format_version": version, **about})
    return dataset.assign_attrs(checksum=_checksum(dataset))


def _checksum(dataset: xr.Dataset) -> str:
    """Of every value and attribute, so that any edit shows."""

    def described(attributes: dict[Any, Any]) -> list[tuple[str, str]]:
        return sorted((str(key), str(value)) for key, value in attributes.items() if key != "checksum")

    digest = hashlib.sha256(repr(described(dataset.attrs)).encode())
    for name in sorted(map(str, dataset.variables)):
        variable = dataset.variables[name]
        digest.update(repr((name, variable.dims, described(variable.attrs))).encode())
        values = variable.values.ravel()
        if values.dtype.kind == "f":
            # NaN has many bit patterns.
            digest.update(np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes())
        else:
            digest.update("\n".join(map(str, values.tolist())).encode())
    return digest.hexdigest()[:32]


def _is_as_written(path: Path) -> bool:
    """A file with no checksum may have been edited, for all that can be told."""
    try:
        dataset = open_sweep(path)
    except InputError:
        return False
    if dataset.attrs.get("checksum") != _checksum(dataset):
        return False
    # A column of notes, or another order of the rows, is the user's work too.
    return path.suffix.lower() != ".csv" or as_csv(dataset).encode() == path.read_bytes().replace(b"\r\n", b"\n")


def require_sweep_file(path: Path, force: bool) -> None:
    if path.suffix.lower() not in (".nc", ".csv"):
        raise InputError(f"{path}: a sweep is saved as .nc or .csv")
    require_writable(path, force)
    if not force and path.exists() and not _is_as_written(path):
        raise InputError(f"{path} may have been edited since astrosym wrote it; move it, or pass --force")


def save(dataset: xr.Dataset, path: Path, force: bool) -> None:
    # A sweep can take hours, in which its earlier file may be edited.
    require_sweep_file(path, force)
    content = bytes(dataset.to_netcdf(engine="scipy")) if path.suffix.lower() == ".nc" else as_csv(dataset)
    write_files({path: content}, force)


def _from_netcdf(path: Path) -> xr.Dataset:
    """astrosym writes netCDF-3. xarray saves it again as netCDF-4, which is HDF5, if it can."""
    with path.open("rb") as stream:
        is_classic = stream.read(3) == b"CDF"
    try:
        dataset = xr.load_dataset(path, engine="scipy" if is_classic else "h5netcdf")
    except OSError as error:
        raise error if error.errno else ValueError() from None
    return dataset.assign({name: part.astype(object) for name, part in dataset.items() if part.dtype.kind in "UT"})


def open_sweep(path: str | PathLike[str]) -> xr.Dataset:
    """Read a saved sweep.

    Parameters
    ----------
    path : path
        A netCDF or CSV file.

    Returns
    -------
    xarray.Dataset
        As `sweep` returned it.
    """
    return open_result(Path(path), "sweep", FORMAT)


def open_result(path: Path, kind: str, newest: int) -> xr.Dataset:
    def require_known_format(attributes: dict[Any, Any]) -> None:
        require_format(attributes["format_version"], newest)

    with located(str(path)):
        try:
            if path.suffix.lower() == ".csv":
                return from_csv(path.read_bytes(), require_known_format)
            require_known_format((dataset := _from_netcdf(path)).attrs)
            return dataset
        except InputError:
            raise
        except OSError as error:
            raise InputError(error.strerror or "it cannot be read") from None
        except (ValueError, TypeError, LookupError, AttributeError):
            raise InputError(f"this is not a whole {kind} that astrosym wrote") from None
