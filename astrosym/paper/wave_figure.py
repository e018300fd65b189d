"""The travelling bump of the paper's model: its speed against D, its onset, and its own instability."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from astrosym.analysis.reports import Diagram
from astrosym.plots.branches import draw_diagram, legend_of
from astrosym.plots.style import VERMILION, panels, titled


def speed_against_diffusion(diagram: Diagram, onset_slope: float) -> Figure:
    events = {event.kind: event for event in diagram.events}
    critical, hopf, (low, high) = events["drift"].value, events["hopf"], diagram.between
    figure, (row,) = panels(1, 3, 3.9, 3.7)
    for axes, title in zip(row, ("the whole range", "a linear onset", "small $D$"), strict=True):
        draw_diagram(axes, diagram, "speed")
        titled(axes, title)
    whole, onset, small = row
    whole.set(xlim=(-0.02 * high, high))
    near = critical * np.array([0.8, 1])
    (line,) = onset.plot(near, onset_slope * (critical - near), color=VERMILION, linewidth=1, label="tangent")
    onset.set(xlim=(near[0], 1.05 * critical), ylim=np.array([-0.04, 1]) * onset_slope * np.ptp(near))
    small.set(xscale="log", xlim=(low, 10 * hopf.value), ylim=(-0.1 * hopf.speed, 3.2 * hopf.speed))
    small.xaxis.set_minor_formatter(NullFormatter())
    figure.legend(handles=[*legend_of(diagram), line], loc="outside lower center", ncols=5, frameon=False)
    return figure
