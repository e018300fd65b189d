"""The plot of a sweep, a run or a branch that has been read from its file, or cut down by the user."""

import json

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from astrosym.analysis.reports import Branch, BranchPoint, Diagram, Event
from astrosym.errors import InputError
from astrosym.plots.branches import draw_curves, draw_diagram, legend_of, quantities_of
from astrosym.plots.labels import legend_below
from astrosym.plots.maps import draw_sweep
from astrosym.plots.style import symbol
from astrosym.plots.trials import draw_variance
from astrosym.sweeps.columns import BRANCH_COLUMNS, free_name


def draw_branches(axes: Axes, diagram: Diagram) -> None:
    if diagram.second:
        return draw_curves(axes, diagram)
    draw_diagram(axes, diagram, quantities_of(diagram)[0])
    legend_below(axes, legend_of(diagram))


def _diagram_of(dataset: xr.Dataset) -> Diagram:
    """As far as the file holds it."""
    vary, parameters = dataset.attrs["vary"], json.loads(dataset.attrs["parameters"])
    columns = [dataset[vary].values, *(dataset[free_name(name, [vary, *parameters])].values for name in BRANCH_COLUMNS)]
    count = int(np.nan_to_num(columns[1], nan=-1).max()) + 1
    points, kinds, events = [list[BranchPoint]() for _ in range(count)], ["bump"] * count, []
    for value, number, kind, speed, width, peak, verdict, converged, event in (
        zip(*columns, strict=True) if count else ()
    ):
        event, kinds[int(number)] = event.replace("none", ""), kind
        points[int(number)].append(BranchPoint(value, speed, width, [width], peak, verdict, bool(converged), event))
        events += [Event(event, value, np.nan, int(number), speed, width, None)] * bool(event)
    if not all(points) or not count:
        raise InputError("a plot needs every branch, and at least one")
    branches = [Branch(kind, own, ("", "")) for kind, own in zip(kinds, points, strict=True)]
    return Diagram(dataset.attrs["model"], parameters, vary, (columns[0].min(), columns[0].max()), branches, events, [])


def _draw_run(axes: Axes, dataset: xr.Dataset) -> None:
    """The first field in space and time. Of an ensemble, the variance of the position."""
    fields = [each for each in dataset.data_vars.values() if each.dims == ("t", "x")]
    if fields:
        image = axes.pcolormesh(dataset["x"], dataset["t"], fields[0], shading="nearest", rasterized=True)
        axes.figure.colorbar(image, ax=axes, label=symbol(str(fields[0].name)))
        axes.set(xlabel="position $x$", ylabel="time $t$")
    elif "variance_error" in dataset and "t" in dataset.dims:
        draw_variance(axes, *(dataset[name].values for name in ("t", "variance", "variance_error")))
        legend_below(axes)
    else:
        raise InputError("a plot needs a field over t and x, or the variance over t")


def draw_dataset(axes: Axes, dataset: xr.Dataset) -> None:
    if "vary" in dataset.attrs:
        draw_branches(axes, _diagram_of(dataset))
    elif dataset.attrs.get("kind") == "run":
        _draw_run(axes, dataset)
    else:
        draw_sweep(axes, dataset)
