"""A bump's profile, and its Evans functions with their roots."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from astrosym.analysis.batch import Batch, every_bump
from astrosym.analysis.bumps import Analysis, BumpReport
from astrosym.analysis.model_instance import ModelInstance
from astrosym.plots.style import BLUE, COLOURS, DASHES, VERMILION, panels, symbol, titled


def draw_profile(axes: Axes, bump: Batch, report: BumpReport) -> None:
    half_width = report.half_width
    reach = bump.for_each(bump.formulas.visible_end(bump.state))[0]
    x = np.linspace(-reach, reach, 1201)
    axes.axvspan(-half_width, half_width, color="0.92", linewidth=0)
    axes.plot(x, bump.formulas.profile(bump.state, x), color="black", label="activity $U$")
    threshold = bump.formulas.threshold(bump.state.parameters)
    axes.axhline(float(np.ravel(threshold)[0]), color="0.4", linestyle=":", linewidth=1, label="threshold")
    for index, name in enumerate(report.inside):
        levels = np.where(np.abs(x) < half_width, report.inside[name], report.outside[name])
        axes.plot(x, levels, color=COLOURS[index], linestyle=DASHES[index % 3], label=symbol(name))
    axes.set(xlabel="position $x$", ylabel="stationary value", xlim=(-reach, reach))
    axes.legend(fontsize=8, loc="best", ncols=2)


def _draw_evans(axes: Axes, bump: Batch, case: str, roots: list[float]) -> None:
    end = 1.5 * max(roots) if roots else 0.5
    lam = np.linspace(0, end, 600)
    axes.axhline(0, color="0.5", linewidth=0.8)
    axes.plot(lam, bump.evans(lam[:, None], case), color=BLUE)
    if roots:
        axes.plot(roots, np.zeros(len(roots)), "o", color=VERMILION, label="root with consistent signs")
        axes.legend(fontsize=8)
    axes.set(xlabel=r"growth rate $\lambda$", ylabel=r"$\mathcal{E}(\lambda)$", xlim=(0, end))
    axes.ticklabel_format(axis="both", scilimits=(-3, 4))
    motion = case.removeprefix("right-")
    titled(axes, motion if roots else f"{motion}: no consistent root")


def analysis_figure(instance: ModelInstance, analysis: Analysis) -> Figure:
    """One row for each bump."""
    with np.errstate(all="ignore"):
        bumps = every_bump(instance.evaluator, instance.floats)
        if bumps is None:
            figure, grid = panels(1, 1, 5, 1)
            grid[0, 0].set_axis_off()
            figure.text(0.5, 0.5, f"{analysis.model} has no bump at these parameters", ha="center")
            return figure
        figure, grid = panels(len(bumps), 4, 3.3, 2.9)
        for index, (row, report) in enumerate(zip(grid, analysis.bumps, strict=True)):
            draw_profile(row[0], bumps.only(index), report)
            titled(row[0], rf"$\Delta$ = {report.half_width:.4g}, {report.verdict}")
            for axes, case in zip(row[1:], ("right-shift", "expansion", "contraction"), strict=True):
                _draw_evans(axes, bumps.only(index), case, report.growth_rates[case])
    return figure
