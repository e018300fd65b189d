"""Each travelling wave's profile, and its eigenvalues."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from astrosym.analysis.reports import WaveProfile, WaveReport, Waves
from astrosym.plots.labels import legend_below
from astrosym.plots.style import COLOURS, DASHES, draw_roots, panels, symbol, titled


def _draw_fields(axes: Axes, profile: WaveProfile) -> None:
    for index, (name, values) in enumerate(profile.fields.items()):
        colour = ("black", *COLOURS)[index % (len(COLOURS) + 1)]
        axes.plot(profile.positions, values, color=colour, linestyle=DASHES[index % len(DASHES)], label=symbol(name))


def draw_wave(axes: Axes, wave: WaveReport) -> None:
    places = wave.profile.positions
    for interval in filter(None, wave.active):
        axes.axvspan(*np.clip(interval, places[0], places[-1]), color="black", alpha=0.08, linewidth=0)
    _draw_fields(axes, wave.profile)
    axes.set(xlabel=r"position $\xi = x - ct$", ylabel="value", xlim=(places[0], places[-1]))
    legend_below(axes)
    titled(axes, f"{wave.verdict} {wave.kind}, $c$ = {wave.speed:.5g}")


def waves_figure(found: Waves) -> Figure:
    figure, rows = panels(max(1, len(found.waves)), 2 if found.waves else 1, 4.4, 3.5)
    for index, wave in enumerate(found.waves):
        left, right = rows[index]
        draw_wave(left, wave)
        draw_roots(right, list({0j, wave.leading, *wave.eigenvalues}))
        titled(right, "leading eigenvalues")
    if not found.waves:
        rows[0, 0].set_axis_off()
        rows[0, 0].text(0.5, 0.5, "no travelling wave", ha="center")
    return figure
