"""A run of a model as typed, with its inputs marked; and the variance of a wandering bump."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from astrosym.model.arrays import Floats
from astrosym.plots.labels import legend_below
from astrosym.plots.style import BLUE, ORANGE, VERMILION, panels, symbol
from astrosym.sweeps.run_results import RunResult
from astrosym.sweeps.wandering import Wandering

_POINTS, _ROWS = 1024, 2000


def _mark_inputs(axes: Axes, result: RunResult) -> bool:
    """Each input's outline at half its height, and a bar at the side while it is on. Returns whether there is any."""
    mesh, marks = result.record.mesh, result.driver.survey.marks
    marks = marks[marks <= result.record.times[-1]]
    t, x = np.union1d(marks, (marks[1:] + marks[:-1]) / 2)[:: 1 + len(marks) // _ROWS], np.linspace(*mesh[:2], 401)
    inputs = [each for each in result.driver.problem.inputs(x, t) if np.ptp(each) > 0 and len(t) > 1]
    for values in inputs:
        # An input that only inhibits is marked where it does.
        values = values if values.max() > 0.5 * np.abs(values).max() else -values
        level = (values.max() + max(values.min(), 0)) / 2
        axes.contour(x, t, values, [level], colors=ORANGE, linewidths=1.4, linestyles="--")
        on = t[values.max(axis=1) > level]
        axes.plot(np.full(len(on), x[0]), on, "_", color=ORANGE, markersize=7, clip_on=False)
    return bool(inputs)


def _draw_field(axes: Axes, result: RunResult, k: int) -> bool:
    run, every = result.record, slice(None, None, 1 + result.record.mesh.cells // (_POINTS + 1))
    image = axes.pcolormesh(
        run.mesh.points[every], run.times, run.frames[0, :, k, every], shading="nearest", rasterized=True
    )
    axes.figure.colorbar(image, ax=axes, label=symbol(result.driver.problem.names[k]))
    axes.plot(run.edges[0], run.times, ".", color="white", markersize=1.5)
    axes.set(xlabel="position $x$", ylabel="time $t$", xlim=run.mesh[:2])
    return _mark_inputs(axes, result)


def draw_variance(axes: Axes, times: Floats, variance: Floats, errors: Floats) -> None:
    axes.fill_between(times, variance - errors, variance + errors, color=BLUE, alpha=0.25, linewidth=0)
    axes.plot(times, variance, color=BLUE, label="trials, with one standard error")
    axes.set(xlabel="time $t$", ylabel="variance of the position")


def trial_figure(result: RunResult) -> Figure:
    """Of an ensemble: its first trial, and the variance."""
    count, ensemble = len(result.driver.problem.names), result.ensemble
    figure, (row,) = panels(1, count + bool(ensemble), 4.0, 3.8)
    has_inputs = [_draw_field(axes, result, k) for k, axes in enumerate(row[:count])]
    if ensemble:
        moments, times = ensemble.position, ensemble.times
        draw_variance(
            row[-1], times, *(np.broadcast_to(each, times.shape) for each in (moments.variance, moments.variance_error))
        )
        row[0].set_title(f"the first of {sum(ensemble.fates.values())} trials", fontsize=10)
    if any(has_inputs):
        handle = Line2D([], [], color=ORANGE, linestyle="--", label="input, at half its height")
        figure.legend(handles=[handle], loc="outside lower center", frameon=False)
    return figure


def wandering_figure(found: Wandering) -> Figure:
    figure, ((axes,),) = panels(1, 1, 5.2, 4.2)
    draw_wandering(axes, found)
    return figure


def draw_wandering(axes: Axes, found: Wandering) -> None:
    times, theory, measured, errors = found.curve
    if found.variance_limit is None:
        axes.plot(times, theory, color=VERMILION, label=f"theory, with the final slope {found.wandering:.3g}")
    else:
        axes.axhline(found.variance_limit, color=VERMILION, label=f"the limit by theory, {found.variance_limit:.3g}")
    if measured is not None and errors is not None:
        draw_variance(axes, times, measured, errors)
    axes.set(xlabel="time $t$", ylabel="variance of the position", xlim=(0, times[-1]))
    axes.set_ylim(bottom=0)
    legend_below(axes)
