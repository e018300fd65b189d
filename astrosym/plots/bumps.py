"""A bump's profile, and its Evans functions with their roots."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from astrosym.analysis.backend import BumpPicture, SolvedBump
from astrosym.analysis.reports import BumpReport
from astrosym.plots.labels import legend_below
from astrosym.plots.style import BLUE, COLOURS, DASHES, VERMILION, draw_roots, panels, symbol, titled
from astrosym.runtime.arrays import Floats, Numbers


def draw_profile(axes: Axes, picture: BumpPicture, report: BumpReport) -> None:
    x, is_single = picture.positions, len(picture.activities) == 1
    for k, (profile, threshold) in enumerate(picture.activities):
        colour, own, width = ("black", *COLOURS[::-1])[k], "" if is_single else f"_{k + 1}", report.half_widths[k]
        axes.axvspan(-min(width, x[-1]), min(width, x[-1]), color="black", alpha=0.08, linewidth=0)
        axes.plot(x, profile, color=colour, label=f"activity $U{own}$" + ("" if width else ", silent"))
        label = f"threshold {own[1:]}".strip()
        axes.axhline(threshold, linestyle=":", linewidth=1, color="0.4" if is_single else colour, label=label)
    colours = COLOURS if picture.activities else ("black", *COLOURS)
    for index, (name, values) in enumerate(picture.fields.items()):
        axes.plot(x, values, color=colours[index % len(colours)], linestyle=DASHES[index % 3], label=symbol(name))
    where = ", from the centre" if report.centre else ""
    axes.set(xlabel=f"position $x${where}", ylabel="stationary value", xlim=(x[0], x[-1]))
    legend_below(axes)


def _draw_evans(axes: Axes, evans: Callable[[Floats], Numbers], case: str, roots: list[float]) -> None:
    end = 1.5 * max(roots) if roots else 0.5
    lam = np.linspace(0, end, 600)
    axes.axhline(0, color="0.5", linewidth=0.8)
    axes.plot(lam, evans(lam[:, None]), color=BLUE)
    if roots:
        axes.plot(roots, np.zeros(len(roots)), "o", color=VERMILION, label="root with consistent signs")
        legend_below(axes)
    axes.set(xlabel=r"growth rate $\lambda$", ylabel=r"$\mathcal{E}(\lambda)$", xlim=(0, end))
    axes.ticklabel_format(axis="both", scilimits=(-3, 4))
    motion = case.removeprefix("right-")
    titled(axes, motion if roots else f"{motion}: no consistent root")


def _draw_spectrum(axes: Axes, report: BumpReport) -> None:
    """All eigenvalues; with sign cases, the roots that grow."""
    listed: tuple[Sequence[complex], ...] = (*report.growth_rates.values(), *report.complex_roots.values())
    roots = [root for each in listed for root in each] if report.eigenvalues is None else report.eigenvalues
    draw_roots(axes, roots)
    titled(
        axes, "eigenvalues" if report.eigenvalues is not None else "growing roots" if len(roots) else "no growing root"
    )


def title_of(report: BumpReport) -> str:
    widths = ", ".join(f"{width:.4g}" for width in report.half_widths)
    return rf"$\Delta$ = {widths}" + f" at {report.centre:.3g}" * bool(report.centre) + f", {report.verdict}"


@np.errstate(all="ignore")
def analysis_figure(model: str, bumps: Sequence[SolvedBump]) -> Figure:
    """One row for each bump: its profile, its spectrum, and any Evans functions."""
    if not bumps:
        figure, grid = panels(1, 1, 5, 1)
        grid[0, 0].set_axis_off()
        figure.text(0.5, 0.5, f"{model} has no bump at these parameters", ha="center")
        return figure
    pictures = [bump.picture() for bump in bumps]
    figure, grid = panels(len(bumps), 5, 3.3, 3.5) if pictures[0].evans else panels(len(bumps), 2, 4.4, 3.6)
    for row, bump, picture in zip(grid, bumps, pictures, strict=True):
        draw_profile(row[0], picture, bump.report)
        titled(row[0], title_of(bump.report))
        _draw_spectrum(row[1], bump.report)
        for axes, (case, evans) in zip(row[2:], picture.evans.items(), strict=True):
            _draw_evans(axes, evans, case, bump.report.growth_rates.get(case, []))
    return figure
