"""A sweep as a map, with the theory's boundary on top."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from astrosym.errors import InputError
from astrosym.model.model_file import parse_model, with_steps
from astrosym.pipeline.stages import evaluator_of
from astrosym.plots.labels import legend_below
from astrosym.plots.style import BLUE, HALO, ORANGE, SKY, VERMILION, panels, symbol
from astrosym.runtime.arrays import Floats
from astrosym.sweeps.columns import axes_of, result_of

_VERDICTS = {"stable": SKY, "unstable": VERMILION, "undecided": "#F0E442", "no bump": "0.85", "failed": "0.25"}
_LABELS = {
    "half_width": r"half-width $\Delta$",
    "drift_index": "drift index",
    "growth_rate": "growth rate",
    "velocity": "final velocity",
    "drift": "total drift",
    "wandering": "wandering",
    "wave_speed": "speed of the stable wave",
}


def axis_scale(values: Floats) -> str:
    geometric = len(values) > 2 and (values > 0).all() and np.allclose(np.diff(np.log(values), 2), 0, atol=1e-9)
    return "log" if geometric else "linear"


def _finer(values: Floats, count: int) -> Floats:
    return (np.geomspace if axis_scale(values) == "log" else np.linspace)(values.min(), values.max(), count)


def draw_zero_line(
    axes: Axes, x: Floats, y: Floats, values: Floats, colour: str = "black", dashes: Any = "-", label: str = ""
) -> Line2D:
    """The zero contour of values[x, y]. Returns a handle for the legend."""
    if (values > 0).any() and (values < 0).any():
        axes.contour(x, y, values.T, [0], colors=colour, linestyles=dashes, linewidths=1.8).set(path_effects=HALO)
    return Line2D([], [], color=colour, linestyle=dashes, linewidth=1.8, label=label)


def _mesh(axes: Axes, grid: xr.DataArray, values: Floats, **style: Any) -> QuadMesh:
    (first, x), (second, y) = ((str(name), grid[name].values) for name in grid.dims)
    edges = []
    for points in (x, y):
        there, back = (np.log, np.exp) if axis_scale(points) == "log" else (np.asarray, np.asarray)
        ends = np.concatenate([there(points[:1]), (there(points[1:]) + there(points[:-1])) / 2, there(points[-1:])])
        edges.append(back(ends))
    axes.set(xlabel=symbol(first), ylabel=symbol(second), xscale=axis_scale(x), yscale=axis_scale(y))
    return axes.pcolormesh(*edges, values.T, rasterized=True, **style)


def draw_result(axes: Axes, values: xr.DataArray, name: str, logarithmic: bool = False) -> None:
    scale = "log" if logarithmic and (values > 0).any() else "linear"
    axes.figure.colorbar(_mesh(axes, values, values.values, cmap="YlGnBu", norm=scale), ax=axes, label=_LABELS[name])


def _draw_verdicts(axes: Axes, verdicts: xr.DataArray) -> list[Patch]:
    codes = np.sum([index * (verdicts.values == word) for index, word in enumerate(_VERDICTS)], axis=0)
    _mesh(axes, verdicts, codes, cmap=ListedColormap(list(_VERDICTS.values())), vmin=-0.5, vmax=len(_VERDICTS) - 0.5)
    return [Patch(color=colour, label=word) for word, colour in _VERDICTS.items() if (verdicts.values == word).any()]


def drift_index_on(dataset: xr.Dataset, changed: Mapping[str, float] | None = None) -> tuple[Floats, Floats, Floats]:
    """The two axes, made finer, and the drift index there."""
    first, second = axes_of(dataset)
    x, y = (_finer(dataset[name].values, 120) for name in (first, second))
    parameters = {**json.loads(dataset.attrs["parameters"]), **(changed or {}), first: x[:, None], second: y}
    return (
        x,
        y,
        evaluator_of(with_steps(parse_model(dataset.attrs["model_file"]), "a finer drift index")).drift_index(
            None, parameters
        ),
    )


def _columns(dataset: xr.Dataset, names: list[str]) -> dict[str, xr.DataArray]:
    """Without the axes that have one value."""
    single = [name for name in axes_of(dataset) if dataset.sizes[name] == 1][: len(axes_of(dataset)) - 1]
    return {name: column.squeeze(single) for name in names if (column := result_of(dataset, name)) is not None}


def _drift_boundary(dataset: xr.Dataset) -> tuple[Floats, Floats, Floats]:
    """The two axes of a map, and the drift index on them."""
    index = _columns(dataset, ["drift_index"])["drift_index"]
    x, y = (index[name].values for name in index.dims)
    # An index that comes with an error was solved on a grid, and is too dear to compute again on finer axes.
    is_kept = result_of(dataset, "error") is not None or len(dataset.coords) > 2
    return (x, y, index.values) if is_kept else drift_index_on(dataset)


def _draw_line(axes: Axes, verdicts: xr.DataArray, values: xr.DataArray, name: str) -> None:
    x = verdicts[verdicts.dims[0]].values
    axes.plot(x, values, color="0.6", linewidth=1)
    for word, colour, marker in (("stable", BLUE, "o"), ("unstable", VERMILION, "x"), ("undecided", ORANGE, "s")):
        chosen = verdicts.values == word
        axes.plot(x[chosen], values[chosen], marker, color=colour, markersize=4, label=word)
    axes.set(xlabel=symbol(str(verdicts.dims[0])), ylabel=_LABELS[name], xscale=axis_scale(x))


def draw_sweep(axes: Axes, dataset: xr.Dataset) -> None:
    """The verdicts: over two axes as a map, and along one with the half-width."""
    columns = _columns(dataset, ["verdict", "half_width", "drift_index"])
    if len(columns) < 3 or columns["verdict"].ndim not in (1, 2):
        raise InputError(
            "a plot needs the verdict, half_width and drift_index over one or two axes; pick them with `sel`"
        )
    if columns["verdict"].ndim == 1:
        _draw_line(axes, columns["verdict"], columns["half_width"], "half_width")
        return legend_below(axes)
    patches = _draw_verdicts(axes, columns["verdict"])
    legend_below(axes, [*patches, draw_zero_line(axes, *_drift_boundary(dataset), label="drift index = 0")])


def sweep_figure(dataset: xr.Dataset) -> Figure:
    simulated = result_of(dataset, "velocity") is not None
    names = ["verdict", *(("velocity", "drift") if simulated else ("growth_rate", "half_width"))]
    if result_of(dataset, "wave_speed") is not None:
        names[2] = "wave_speed"
    if result_of(dataset, "wandering") is not None:
        names[1] = "wandering"
    columns = _columns(dataset, [*names, "drift_index"])
    if columns["verdict"].ndim == 1:
        return _line_figure(columns)
    figure, (row,) = panels(1, 3, 4.2, 3.8)
    handles: list[Patch | Line2D] = [*_draw_verdicts(row[0], columns["verdict"])]
    for axes, name in zip(row[1:], names[1:], strict=True):
        draw_result(axes, columns[name], name)
    boundary = _drift_boundary(dataset)
    lines = [draw_zero_line(axes, *boundary, label="drift index = 0") for axes in row]
    figure.legend(handles=[*handles, lines[0]], loc="outside lower center", ncols=6, frameon=False)
    return figure


def _line_figure(columns: dict[str, xr.DataArray]) -> Figure:
    verdicts = columns.pop("verdict")
    figure, (row,) = panels(1, len(columns), 3.8, 3.3)
    for axes, (name, values) in zip(row, columns.items(), strict=True):
        _draw_line(axes, verdicts, values, name)
    row[-1].axhline(0, color="black", linewidth=0.8)
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure
