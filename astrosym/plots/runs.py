"""A simulation in space and time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from astrosym.analysis.simulation import Frames
from astrosym.plots.style import panels, symbol


def draw_space_time(axes: Axes, frames: Frames, name: str) -> None:
    """One field, with the edges of the active region on top."""
    mesh = axes.pcolormesh(
        frames.positions, frames.times, frames.fields[name], cmap="viridis", shading="nearest", rasterized=True
    )
    axes.figure.colorbar(mesh, ax=axes, label="activity $u$" if name == "u" else symbol(name))
    activity = frames.fields["u"]
    if len(frames.times) > 1 and np.nanmin(activity) < frames.threshold < np.nanmax(activity):
        axes.contour(
            frames.positions, frames.times, activity, [frames.threshold], colors="white", linewidths=0.8, linestyles="-"
        )
    axes.set(xlabel="position $x$", ylabel="time $t$")


def run_figure(frames: Frames) -> Figure:
    figure, (row,) = panels(1, len(frames.fields), 4.0, 3.6)
    for axes, name in zip(row, frames.fields, strict=True):
        draw_space_time(axes, frames, name)
    return figure
