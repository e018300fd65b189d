"""A sweep as CSV, and back again after a spreadsheet has saved it."""

import io
import json
import re
import unicodedata
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from astrosym.analysis.maps import OUTCOMES
from astrosym.analysis.verdicts import VERDICTS, WAVE_VERDICTS
from astrosym.errors import InputError
from astrosym.model.toml_file import decode
from astrosym.runtime.arrays import Floats, Indices
from astrosym.sweeps.columns import BRANCH_COLUMNS, BRANCH_WORDS, axes_of, free_name

_ANALYSED = ("half_width", "drift_index", "growth_rate", "verdict")
# A sweep's columns in the order of its file, each with the attributes that it comes with.
_COLUMNS: dict[str, set[str]] = {
    **dict.fromkeys(("half_width", "drift_index", "growth_rate"), set()),
    **dict.fromkeys(("peak", "error", "growth_rate_error"), {"smooth"}),
    "wave_speed_error": {"smooth", "waves"},
    **dict.fromkeys(("velocity", "drift"), {"time"}),
    "verdict": set(),
    "outcome": {"time"},
    **dict.fromkeys(("wave_speed", "wave_verdict"), {"waves"}),
    "wandering": {"wander"},
}
_WORDS = ("verdict", "outcome", "wave_verdict")
_HEADER = re.compile(r"""^(?=.*[,;\t|]).*(?:^|[,;\t|])[ "]*about_*[ "]*(?:[,;\t|].*)?$""", re.IGNORECASE | re.MULTILINE)


def as_csv(dataset: xr.Dataset) -> str:
    """Comment lines would trip CSV readers, so the first row's last cell describes the sweep.

    Its first key is "#", from which on numpy.genfromtxt, which knows no quotes, skips the line.
    """
    axes, fixed = axes_of(dataset), json.loads(dataset.attrs["parameters"])
    table = dataset.to_dataframe(axes).reset_index()
    for position, (name, value) in enumerate(fixed.items(), len(axes)):
        table.insert(position, name, value)
    about = np.full(len(table), "", object)
    about[0] = json.dumps({"#": "", **dataset.attrs, "axes": {name: dataset.sizes[name] for name in axes}})
    table[free_name("about", table.columns)] = about
    return str(table.to_csv(index=False, lineterminator="\n", na_rep="nan"))


def from_csv(raw: bytes, require_known_format: Callable[[dict[str, Any]], None]) -> xr.Dataset:
    table = _Table(decode(raw, as_toml=False))
    about = table.description()
    require_known_format(about)
    sizes, fixed = about.pop("axes"), json.loads(about["parameters"])
    places = {name: pd.factorize(table.coordinates(name)) for name in sizes}
    for name, value in fixed.items():
        table.require_constant(name, value)
    order, shape = np.argsort(_cells(table, places, sizes)), list(sizes.values())
    results = {}
    for name, kind in _kinds(about, [*sizes, *fixed]).items():
        values = table.numbers(name) if kind is float else _keywords(table.words(name))
        results[name] = (list(sizes), values[order].reshape(shape))
    return xr.Dataset(results, {name: axis for name, (_, axis) in places.items()}, about)


def _kinds(about: dict[str, Any], taken: list[str]) -> dict[str, type]:
    """Each result's column, and whether it holds numbers."""
    varied = {about["vary"]: float} if "vary" in about else {}
    kinds: dict[str, type] = {
        name: object if name in _WORDS else float for name, needs in _COLUMNS.items() if needs <= about.keys()
    }
    if varied:
        kinds = BRANCH_COLUMNS | ({"error": float} if "smooth" in about else {})
    return varied | {free_name(name, [*taken, *varied]): kind for name, kind in kinds.items()}


def _keywords(cells: NDArray[np.object_]) -> NDArray[np.object_]:
    """A verdict that was typed again as "Stable." is still `stable`. Any other note stays as it is."""
    plain = {cell: unicodedata.normalize("NFKC", cell).casefold().rstrip(".") for cell in set(cells)}
    known = {
        cell: word for cell, word in plain.items() if word in (*VERDICTS, *OUTCOMES, *WAVE_VERDICTS, *BRANCH_WORDS)
    }
    return np.array([known.get(cell, cell) for cell in cells], object)


def _cells(table: "_Table", places: dict[str, tuple[Indices, Floats]], sizes: dict[str, int]) -> Indices:
    """Each row's place in the grid, from its coordinates. Every place must have exactly one row."""

    def point(codes: list[int]) -> str:
        return ", ".join(
            f"{name} = {axis[code]:.10g}" for (name, (_, axis)), code in zip(places.items(), codes, strict=True)
        )

    for name, (codes, axis) in places.items():
        if len(axis) > sizes[name]:
            rarest = np.flatnonzero(codes == np.bincount(codes).argmin())[0]
            cause = f"{name} has {len(axis)} values, where the sweep had {sizes[name]}"
            raise InputError(f"{table.row(rarest)} may have been changed: {cause}" if len(sizes) > 1 else cause)
    shape = [len(axis) for _, axis in places.values()]
    cells = np.ravel_multi_index([codes for codes, _ in places.values()], shape)
    missing = np.setdiff1d(np.arange(np.prod(shape)), cells)
    lost = f"; there is no row for {point(list(np.unravel_index(missing[0], shape)))}" if len(missing) else ""
    if len(repeats := np.flatnonzero(pd.Index(cells).duplicated())):
        first, second = np.flatnonzero(cells == cells[repeats[0]])[:2]
        where = point([codes[first] for codes, _ in places.values()])
        raise InputError(f"{table.row(first)} and {table.row(second)} are both at {where}{lost}")
    if lost or shape != list(sizes.values()):
        raise InputError(f"the rows no longer fill the grid of {' x '.join(map(str, sizes.values()))} points{lost}")
    return cells


class _Table:
    def __init__(self, text: str) -> None:
        # Above the header may stand a title, or Excel's sep= line.
        header = _HEADER.search(text[:100_000])
        if header is None:
            raise InputError("there is no header with the `about` column, which describes the sweep")
        self.separator, self.first_row = max(",;\t|", key=header[0].count), text.count("\n", 0, header.start()) + 2
        try:
            self.cells = pd.read_csv(
                io.StringIO(text[header.start() :]), sep=self.separator, dtype=object, header=None,
                skipinitialspace=True, skip_blank_lines=False, keep_default_na=False,
            )  # fmt: skip
        except pd.errors.ParserError as error:
            line = re.search(r"in line (\d+)", str(error))
            place = f"row {int(line[1]) + self.first_row - 2}" if line else "a row"
            raise InputError(f"{place} has more cells than the header, or a quote that is not closed") from None
        self.names = [str(name).strip() for name in self.cells.iloc[0]]
        body = self.cells.iloc[1:].fillna("")
        self.cells = body[(body != "").any(axis=1)]

    def row(self, index: int) -> str:
        """As a spreadsheet numbers it."""
        return f"row {self.cells.index[index] + self.first_row - 1}"

    def description(self) -> dict[str, Any]:
        columns = [self.cells[k] for k, name in enumerate(self.names) if name.lower().rstrip("_") == "about"]
        cell = next((cell for column in columns for cell in column if cell.lstrip().startswith("{")), None)
        if cell is None:
            raise InputError(f"the `about` cell of row {self.first_row}, which describes the sweep, is gone")
        return {key: value for key, value in json.loads(cell).items() if key != "#"}

    def _position(self, name: str) -> int | None:
        same = [k for k, each in enumerate(self.names) if each == name]
        same = same or [k for k, each in enumerate(self.names) if each.lower() == name.lower()]
        if len(same) > 1:
            raise InputError(f"there are {len(same)} columns named {name}")
        return same[0] if same else None

    def words(self, name: str) -> NDArray[np.object_]:
        if (position := self._position(name)) is None:
            raise InputError(f"the column {name} is missing")
        return np.array([cell.strip() for cell in self.cells[position]], object)

    def numbers(self, name: str) -> Floats:
        """With a decimal point, or throughout the file with a decimal comma. An empty cell is NaN."""
        cells = self.words(name)
        try:
            # Python's own conversion gives back every float exactly.
            return cells.astype(float)
        except ValueError:
            return np.array([self._number(name, index, cell) for index, cell in enumerate(cells)])

    def _number(self, name: str, index: int, cell: str) -> float:
        if "," in cell and self._has_decimal_points:
            raise InputError(f"{self.row(index)}: {name} is {cell[:30]!r}, but other numbers have a decimal point")
        try:
            return float("nan" if cell in ("", "NA", "#N/A") else cell.replace(",", ".").replace("−", "-"))
        except ValueError:
            raise InputError(f"{self.row(index)}: {name} is {cell[:30]!r}, which is not a plain number") from None

    @cached_property
    def _has_decimal_points(self) -> bool:
        """Then a comma may as well separate thousands. Only the sweep's own results count, not a user's notes."""
        columns = [self.cells[k] for k, name in enumerate(self.names) if name.lower().rstrip("_") in _ANALYSED]
        return any(column.str.fullmatch(r"\s*[-+]?\d*\.\d+([eE][-+]?\d+)?\s*").any() for column in columns)

    def coordinates(self, name: str) -> Floats:
        values = self.numbers(name)
        if np.isnan(values).any():
            raise InputError(f"{self.row(int(np.isnan(values).argmax()))} has no value of {name}")
        return values

    def require_constant(self, name: str, value: float) -> None:
        """A row from another sweep shows in its fixed parameters. A spreadsheet may have rounded them."""
        if name in self.names and len(set(values := self.coordinates(name))) > 1:
            odd = np.nan_to_num(np.abs(values - value)).argmax()
            raise InputError(f"{self.row(odd)} has {name} = {values[odd]:.10g}, but the sweep was made at {value:.10g}")
