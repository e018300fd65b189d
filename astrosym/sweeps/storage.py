"""A sweep's results as an xarray Dataset, and as netCDF or CSV."""

import io
import json
from collections.abc import Container
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from astrosym.analysis.stability import VERDICTS
from astrosym.errors import InputError, located
from astrosym.files import MARK, require_writable, write_files
from astrosym.model.document import decode, require_format
from astrosym.runtime.special import Array
from astrosym.sweeps.chunks import OUTCOMES
from astrosym.sweeps.plan import Plan
from astrosym.version import VERSION

FORMAT = 1


def free_name(name: str, parameters: Container[str]) -> str:
    """A result gives way to a parameter of the same name."""
    return free_name(f"{name}_", parameters) if name in parameters else name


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


def axes_of(dataset: xr.Dataset) -> list[str]:
    return [str(name) for name in next(iter(dataset.data_vars.values())).dims]


def result_of(dataset: xr.Dataset, name: str) -> xr.DataArray | None:
    return dataset.data_vars.get(free_name(name, [*axes_of(dataset), *json.loads(dataset.attrs["parameters"])]))


def require_sweep_file(path: Path, force: bool) -> None:
    if path.suffix.lower() not in (".nc", ".csv"):
        raise InputError(f"{path}: a sweep is saved as .nc or .csv")
    require_writable(path, force)


def save(dataset: xr.Dataset, path: Path, force: bool) -> None:
    content = bytes(dataset.to_netcdf(engine="scipy")) if path.suffix.lower() == ".nc" else _as_csv(dataset)
    write_files({path: content}, force)


def _as_csv(dataset: xr.Dataset) -> str:
    """Comment lines would trip CSV readers, so the first row's last cell describes the sweep."""
    axes, fixed = axes_of(dataset), json.loads(dataset.attrs["parameters"])
    table = dataset.to_dataframe(axes).reset_index()
    for position, (name, value) in enumerate(fixed.items(), len(axes)):
        table.insert(position, name, value)
    about = np.full(len(table), "", object)
    about[0] = json.dumps(dataset.attrs | {"axes": {name: dataset.sizes[name] for name in axes}})
    table[free_name("about", table.columns)] = about
    return str(table.to_csv(index=False, lineterminator="\n", na_rep="nan"))


def open_sweep(path: str | PathLike[str]) -> xr.Dataset:
    """Read a sweep that was saved as netCDF or CSV."""
    path = Path(path)
    with located(str(path)):
        try:
            dataset = _from_csv(path) if path.suffix.lower() == ".csv" else xr.load_dataset(path, engine="scipy")
            version = dataset.attrs["format_version"]
        except OSError as error:
            raise InputError(error.strerror or "it cannot be read") from None
        except (ValueError, TypeError, LookupError, AttributeError):
            raise InputError("this is not a whole sweep that astrosym wrote") from None
        require_format(version, FORMAT)
    return dataset


def _from_csv(path: Path) -> xr.Dataset:
    table = pd.read_csv(io.StringIO(decode(path.read_bytes())), dtype=object)
    (text,) = table.pop(table.columns[-1]).dropna()
    about = json.loads(text)
    sizes = about.pop("axes")
    table = table.drop(columns=list(json.loads(about["parameters"])))
    # Python's own conversion gives back every float exactly.
    words = [free_name(name, [*sizes, *json.loads(about["parameters"])]) for name in ("verdict", "outcome")]
    table = table.astype({name: float for name in table if name not in words})
    axes = {name: table[name].unique() for name in sizes}
    if [len(axis) for axis in axes.values()] != list(sizes.values()) or len(table) != np.prod(list(sizes.values())):
        raise ValueError("rows are missing")
    # A spreadsheet may have sorted the rows.
    places = [pd.Index(axis).get_indexer(table.pop(name)) for name, axis in axes.items()]
    order, shape = np.argsort(np.ravel_multi_index(places, list(sizes.values()))), list(sizes.values())
    return xr.Dataset({name: (list(axes), table[name].to_numpy()[order].reshape(shape)) for name in table}, axes, about)
