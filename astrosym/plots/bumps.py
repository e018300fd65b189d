"""A bump's profile, and its Evans functions with their roots."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from astrosym.analysis.model_instance import AnyInstance, SmoothInstance
from astrosym.analysis.steps.batch import Batch
from astrosym.analysis.steps.bumps import Analysis, BumpReport, searched
from astrosym.plots.style import BLUE, COLOURS, DASHES, VERMILION, draw_roots, panels, symbol, titled
from astrosym.plots.waves import draw_fields


def draw_profile(axes: Axes, bump: Batch, report: BumpReport) -> None:
    formulas, widths = bump.formulas, np.array(report.half_widths)
    reach = bump.for_each(formulas.visible_end(bump.state))[0]
    x = np.linspace(-reach, reach, 1201)
    curves = zip(formulas.profiles(bump.state, x), formulas.thresholds(bump.state.parameters), widths, strict=True)
    for k, (profile, threshold, width) in enumerate(curves):
        colour, own = ("black", *COLOURS[::-1])[k], f"_{k + 1}" * (len(widths) > 1)
        axes.axvspan(-min(width, reach), min(width, reach), color="black", alpha=0.08, linewidth=0)
        axes.plot(x, profile + 0 * x, color=colour, label=f"activity $U{own}$" + ", silent" * (not width))
        label = f"threshold {own[1:]}".strip()
        axes.axhline(
            float(np.ravel(threshold)[0]), linestyle=":", linewidth=1, color=colour if own else "0.4", label=label
        )
    # Each side is the pattern of the populations that the fields feel.
    patterns = (np.abs(x)[:, None] < widths) @ (1 << np.arange(len(widths))) & formulas.patterns[0]
    sides = [formulas.patterns.index(pattern) for pattern in patterns]
    for index, name in enumerate(report.inside):
        levels = np.array([side[index][0] for side in bump.state.rests])[sides]
        axes.plot(x, levels, color=COLOURS[index % len(COLOURS)], linestyle=DASHES[index % 3], label=symbol(name))
    axes.set(
        xlabel="position $x$" + ", from the centre" * bool(report.centre),
        ylabel="stationary value",
        xlim=(-reach, reach),
    )
    axes.legend(fontsize=8 if len(widths) == 1 else 6, loc="best", ncols=2)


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


def _draw_spectrum(axes: Axes, report: BumpReport) -> None:
    """All eigenvalues; with sign cases, the roots that grow."""
    listed: tuple[Sequence[complex], ...] = (*report.growth_rates.values(), *report.complex_roots.values())
    roots = [root for each in listed for root in each] if report.eigenvalues is None else report.eigenvalues
    draw_roots(axes, roots)
    titled(
        axes, "eigenvalues" if report.eigenvalues is not None else "growing roots" if len(roots) else "no growing root"
    )


def _title(report: BumpReport) -> str:
    widths = ", ".join(f"{width:.4g}" for width in report.half_widths)
    return rf"$\Delta$ = {widths}" + f" at {report.centre:.3g}" * bool(report.centre) + f", {report.verdict}"


def _smooth_figure(instance: SmoothInstance, analysis: Analysis) -> Figure:
    from astrosym.analysis.smooth.bumps import bumps_of
    from astrosym.analysis.smooth.waves import sampled

    figure, grid = panels(len(analysis.bumps), 2, 4.4)
    for (left, right), bump, report in zip(grid, bumps_of(instance)[1], analysis.bumps, strict=True):
        draw_fields(left, sampled(bump))
        left.set(xlabel="position $x$" + ", from the centre" * bool(report.centre), ylabel="stationary value")
        left.legend(fontsize=8, ncols=2)
        titled(left, _title(report))
        _draw_spectrum(right, report)
    return figure


def analysis_figure(instance: AnyInstance, analysis: Analysis) -> Figure:
    """One row for each bump."""
    if not analysis.bumps:
        figure, grid = panels(1, 1, 5, 1)
        grid[0, 0].set_axis_off()
        figure.text(0.5, 0.5, f"{analysis.model} has no bump at these parameters", ha="center")
        return figure
    if isinstance(instance, SmoothInstance):
        return _smooth_figure(instance, analysis)
    with np.errstate(all="ignore"):
        bumps, _ = searched(instance)
        assert bumps
        figure, grid = panels(len(bumps), 5, 3.3, 2.9)
        for index, (row, report) in enumerate(zip(grid, analysis.bumps, strict=True)):
            draw_profile(row[0], bumps.only(index), report)
            titled(row[0], _title(report))
            _draw_spectrum(row[1], report)
            count = np.count_nonzero(bumps.only(index).state.gains)
            usual = (
                ["right-shift", "expansion", "contraction"]
                if count == 1
                else [a * count + b * count for a, b in ("+-", "++", "--")]
            )
            cases = usual if count == 1 else list(dict.fromkeys([*report.growth_rates, *usual]))
            for axes, case in zip(row[2:], cases, strict=False):
                _draw_evans(axes, bumps.only(index), case, report.growth_rates.get(case, []))
    return figure
