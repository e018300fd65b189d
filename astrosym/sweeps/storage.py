"""A sweep's results as an xarray Dataset, and as netCDF or CSV."""

import json
from os import PathLike
from pathlib import Path

import numpy as np
import xarray as xr

from astrosym.analysis.stability import VERDICTS
from astrosym.errors import InputError, located
from astrosym.files import MARK, require_writable, write_files
from astrosym.model.document import require_format
from astrosym.runtime.special import Array
from astrosym.sweeps.chunks import OUTCOMES
from astrosym.sweeps.columns import free_name
from astrosym.sweeps.csv_format import as_csv, from_csv
from astrosym.sweeps.plan import Plan
from astrosym.version import VERSION

FORMAT = 1


def as_dataset(plan: Plan, results: dict[str, Array]) -> xr.Dataset:
    columns = {name: values for name, values in results.items() if name != "finding"}
    columns["verdict"] = VERDICTS.astype(object)[results["finding"]]
    if plan.protocol:
        columns["outcome"] = np.array(OUTCOMES, object)[columns.pop("outcome")]
    about = {
        "source": f"{MARK} {VERSION}",
        "format_version": FORMAT,
        "model": plan.model.name,
        "parameters": json.dumps(plan.fixed),
        **(dict(zip(("time", "kick"), plan.protocol, strict=True)) if plan.protocol else {}),
        "model_file": plan.model.text,
    }
    variables = {
        free_name(name, plan.model.defaults): (list(plan.axes), values.reshape(plan.shape))
        for name, values in columns.items()
    }
    return xr.Dataset(variables, plan.axes, about)


def require_sweep_file(path: Path, force: bool) -> None:
    if path.suffix.lower() not in (".nc", ".csv"):
        raise InputError(f"{path}: a sweep is saved as .nc or .csv")
    require_writable(path, force)


def save(dataset: xr.Dataset, path: Path, force: bool) -> None:
    content = bytes(dataset.to_netcdf(engine="scipy")) if path.suffix.lower() == ".nc" else as_csv(dataset)
    write_files({path: content}, force)


def open_sweep(path: str | PathLike[str]) -> xr.Dataset:
    """Read a sweep that was saved as netCDF or CSV."""
    path = Path(path)
    with located(str(path)):
        try:
            dataset = (
                from_csv(path.read_bytes()) if path.suffix.lower() == ".csv" else xr.load_dataset(path, engine="scipy")
            )
            version = dataset.attrs["format_version"]
        except InputError:
            raise
        except OSError as error:
            raise InputError(error.strerror or "it cannot be read") from None
        except (ValueError, TypeError, LookupError, AttributeError):
            raise InputError("this is not a whole sweep that astrosym wrote") from None
        require_format(version, FORMAT)
    return dataset
