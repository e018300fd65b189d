"""A sweep as CSV, and back again after a spreadsheet has saved it."""

import io
import json

import numpy as np
import pandas as pd
import xarray as xr

from astrosym.errors import InputError
from astrosym.model.document import decode
from astrosym.sweeps.columns import axes_of, free_name

_ANALYSED = {"half_width": float, "drift_index": float, "growth_rate": float, "verdict": object}
_SIMULATED = {"velocity": float, "drift": float, "outcome": object}


def as_csv(dataset: xr.Dataset) -> str:
    """Comment lines would trip CSV readers, so the first row's last cell describes the sweep."""
    axes, fixed = axes_of(dataset), json.loads(dataset.attrs["parameters"])
    table = dataset.to_dataframe(axes).reset_index()
    for position, (name, value) in enumerate(fixed.items(), len(axes)):
        table.insert(position, name, value)
    about = np.full(len(table), "", object)
    about[0] = json.dumps(dataset.attrs | {"axes": {name: dataset.sizes[name] for name in axes}})
    table[free_name("about", table.columns)] = about
    return str(table.to_csv(index=False, lineterminator="\n", na_rep="nan"))


def from_csv(raw: bytes) -> xr.Dataset:
    text = decode(raw, as_toml=False)
    separator = max(",;\t", key=text.partition("\n")[0].count)
    table = pd.read_csv(io.StringIO(text), sep=separator, dtype=object, skipinitialspace=True, index_col=False)
    table = table.dropna(how="all").rename(columns=str.strip)
    descriptions = [cell for name in table if name.lower().startswith("about") for cell in table[name].dropna()]
    about = next((json.loads(cell) for cell in descriptions if cell.lstrip().startswith("{")), None)
    if about is None:
        raise InputError("the first line must be the header, with the `about` column that describes the sweep")
    sizes = about.pop("axes")
    places = {name: pd.factorize(_column(table, name, float)) for name in sizes}
    shape = [len(axis) for _, axis in places.values()]
    if shape != list(sizes.values()) or len(table) != np.prod(shape):
        raise InputError(f"the rows no longer fill the grid of {' x '.join(map(str, sizes.values()))} points")
    # The rows may have been sorted.
    order = np.argsort(np.ravel_multi_index([codes for codes, _ in places.values()], shape))
    results = {}
    for result, kind in (_ANALYSED | (_SIMULATED if "time" in about else {})).items():
        name = free_name(result, [*sizes, *json.loads(about["parameters"])])
        results[name] = (list(sizes), _column(table, name, kind)[order].reshape(shape))
    return xr.Dataset(results, {name: axis for name, (_, axis) in places.items()}, about)


def _column(table: pd.DataFrame, name: str, kind: type) -> np.ndarray:
    matches = [name] if name in table else [each for each in table if each.lower() == name.lower()]
    if len(matches) != 1:
        raise InputError(f"the column {name} is missing")
    try:
        # Python's own conversion gives back every float exactly.
        return np.array([cell.strip() if isinstance(cell, str) else cell for cell in table[matches[0]]], kind)
    except ValueError as error:
        raise InputError(f"the column {name} needs plain numbers with a decimal point: {str(error)[:80]}") from None
