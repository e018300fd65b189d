"""The paper's pictures of single bumps: figures 2, 3, 4 and 7."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from astrosym.analysis.loading import load_step_backend
from astrosym.analysis.simulation import Frames, simulate_bump
from astrosym.analysis.steps.backend import StepBackend
from astrosym.analysis.steps.batch import every_bump
from astrosym.analysis.steps.bumps import StepBump, widest_bump
from astrosym.analysis.steps.factors import factors_of
from astrosym.analysis.steps.stability import judge
from astrosym.analysis.verdicts import Finding
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings
from astrosym.plots.bumps import draw_profile
from astrosym.plots.labels import legend_below
from astrosym.plots.runs import draw_space_time
from astrosym.plots.style import BLUE, GREEN, PURPLE, VERMILION, panels, titled


def stationary(changed: Settings) -> Figure:
    figure, ((left, right),) = panels(1, 2, 4.6, 3.7)
    instance = load_step_backend(DEFAULT, {"beta": "0.1", "theta": "0.03", **changed})
    widest = StepBump(instance, widest_bump(instance))
    draw_profile(left, widest.picture(), widest.report)
    titled(left, rf"$\beta$ = {instance.floats['beta']:g}, $\theta$ = {instance.floats['theta']:g}", "A")
    for threshold in (0.03, 0.3, 0.5):
        _draw_branches(right, instance, threshold)
    right.set(xlabel=r"depletion rate $\beta$", ylabel=r"half-width $\Delta$", xlim=(0, 0.1), ylim=(0, 1.72))
    lines = [
        Line2D([], [], color="black", label="stable"),
        Line2D([], [], color=VERMILION, linestyle="--", label="unstable"),
    ]
    legend_below(right, lines)
    titled(right, rf"$\gamma$ = {instance.floats['gamma']:g}, $D$ = {instance.floats['D']:g}", "B")
    return figure


def _draw_branches(axes: Axes, instance: StepBackend, threshold: float) -> None:
    betas = np.linspace(0.0002, 0.1, 160)
    widths, stable = np.full((2, len(betas)), np.nan), np.zeros((2, len(betas)), bool)
    with np.errstate(all="ignore"):
        for index, beta in enumerate(betas):
            if bumps := every_bump(instance.evaluator, instance.floats | {"beta": beta, "theta": threshold}):
                widths[:, index] = bumps.state.half_width[[0, -1]]
                findings = np.empty(len(bumps))
                for members, factors in factors_of(bumps):
                    findings[members] = judge(factors).findings
                stable[:, index] = findings[[0, -1]] == Finding.DECAYS
    for branch, holds in zip(widths, stable, strict=True):
        axes.plot(betas, np.where(holds, branch, np.nan), color="black")
        axes.plot(betas, np.where(holds & np.roll(holds, -1), np.nan, branch), color=VERMILION, linestyle="--")
        axes.annotate(
            rf"$\theta$ = {threshold:g}", (betas[125], branch[125]), (0, 4), textcoords="offset points", fontsize=8
        )


def perturbations(changed: Settings) -> Figure:
    figure, (row,) = panels(1, 4, 2.9, 2.9)
    instance = load_step_backend(DEFAULT, changed)
    bump, threshold = widest_bump(instance), instance.floats["theta"]
    x = np.linspace(-np.pi, np.pi, 1500)
    profile = np.asarray(bump.formulas.profiles(bump.state, x)[0])
    shapes = {"expansion": 1 + 0 * x, "left shift": -np.sin(x), "right shift": np.sin(x), "contraction": -1 + 0 * x}
    regions = (("0.9", "active"), (VERMILION, "gained"), ("0.35", "lost"))
    for axes, letter, (name, shape) in zip(row, "ABCD", shapes.items(), strict=True):
        moved = profile + 0.25 * profile.max() * shape
        before, after = profile > threshold, moved > threshold
        for (colour, _), where in zip(regions, (before & after, after & ~before, before & ~after), strict=True):
            axes.fill_between(
                x, 0, 1, where=where, color=colour, alpha=0.75, linewidth=0, transform=axes.get_xaxis_transform()
            )
        axes.plot(x, profile, color="black", label="stationary $U$")
        axes.plot(x, moved, color=BLUE, linestyle="--", label=r"perturbed $U + \epsilon\psi$")
        axes.axhline(threshold, color="black", linestyle=":", linewidth=1, label=r"threshold $\theta$")
        axes.set(
            xlabel="position $x$", ylabel="activity", xlim=(-np.pi, np.pi), ylim=np.array([-1.35, 1.35]) * profile.max()
        )
        titled(axes, name, letter)
    patches = [Patch(color=colour, alpha=0.75, label=label) for colour, label in regions]
    figure.legend(handles=[*row[0].get_lines(), *patches], loc="outside lower center", ncols=6, frameon=False)
    return figure


def _frames(parameters: Settings, time: float, kick: float, count: int) -> Frames:
    frames = simulate_bump(DEFAULT, parameters, time=time, kick=kick, frames=count).frames
    assert frames is not None
    return frames


def _shade_active(axes: Axes, frames: Frames, moment: int) -> None:
    active = frames.fields["u"][moment] > frames.threshold
    axes.fill_between(
        frames.positions, 0, 1, where=active, color="0.92", linewidth=0, transform=axes.get_xaxis_transform()
    )
    axes.set(xlabel="position $x$", xlim=(-np.pi, np.pi))


def kicked(changed: Settings) -> Figure:
    figure, (row,) = panels(1, 3, 4.0, 3.5)
    settled, drifting = (_frames({**changed, "D": value}, 400, 0.05, 400) for value in ("0.7", "0.05"))
    _shade_active(row[0], drifting, -1)
    for name, colour, dashes in (("u", "black", "-"), ("q", BLUE, "--"), ("a", VERMILION, "-.")):
        row[0].plot(drifting.positions, drifting.fields[name][-1], color=colour, linestyle=dashes, label=f"${name}$")
    row[0].set_ylabel("value")
    legend_below(row[0])
    titled(row[0], f"$D$ = 0.05, $t$ = {drifting.times[-1]:g}", "A")
    for axes, frames, letter, title in ((row[1], settled, "B", "$D$ = 0.7"), (row[2], drifting, "C", "$D$ = 0.05")):
        draw_space_time(axes, frames, "u")
        titled(axes, title, letter)
    return figure


def mechanism(changed: Settings) -> Figure:
    figure = Figure(figsize=(13.5, 4.6), layout="constrained")
    grid = figure.subplot_mosaic("ABCD\nabcD", width_ratios=[1, 1, 1, 1.25])
    frames = _frames({"beta": "0.05", "D": "0.7", **changed}, 100, 0.3, 1000)
    for letter, time in zip("ABC", (0.7, 30, 100), strict=True):
        moment = int(np.abs(frames.times - time).argmin())
        for axes, name, colour, label in (
            (grid[letter], "q", BLUE, "synaptic $q$"),
            (grid[letter.lower()], "a", VERMILION, "astrocytic $a$"),
        ):
            values = frames.fields[name]
            _shade_active(axes, frames, moment)
            axes.plot(frames.positions, values[0], color="0.4", linestyle=":", label="before the kick")
            axes.plot(frames.positions, values[moment], color=colour)
            margin = 0.08 * np.ptp(values)
            axes.set(ylabel=label, ylim=(values.min() - margin, values.max() + margin))
        titled(grid[letter], f"$t$ = {frames.times[moment]:.3g}", letter)
    handles = [grid["A"].get_lines()[0], Patch(color="0.92", label="active region")]
    figure.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False)
    _draw_cycle(grid["D"])
    return figure


def _draw_cycle(axes: Axes) -> None:
    """The path of the resource while the bump moves to the right."""
    places = {
        "trailing $q$": (0.17, 0.75),
        "leading $q$": (0.83, 0.75),
        "trailing $a$": (0.17, 0.25),
        "leading $a$": (0.83, 0.25),
    }
    for label, place in places.items():
        colour = BLUE if "q" in label else VERMILION
        axes.text(
            *place,
            label,
            ha="center",
            va="center",
            bbox={"boxstyle": "round,pad=0.6", "facecolor": "white", "edgecolor": colour},
        )
    arrows = (
        ((0.83, 0.67), (0.83, 0.33), GREEN, "depletion $\\beta$", (0.8, 0.55, "right")),
        ((0.65, 0.25), (0.35, 0.25), PURPLE, "diffusion $D$", (0.5, 0.14, "center")),
        ((0.17, 0.33), (0.17, 0.67), GREEN, "replenishment $\\gamma$", (0.2, 0.45, "left")),
        ((0.35, 0.88), (0.65, 0.88), "black", "the bump moves", (0.5, 0.93, "center")),
    )
    for start, end, colour, label, (x, y, side) in arrows:
        axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "linewidth": 2})
        axes.text(x, y, label, ha=side, va="center")
    axes.set_axis_off()
    titled(axes, "the path of the resource", "D")
