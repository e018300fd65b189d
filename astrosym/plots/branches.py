"""The bifurcation diagram: solid where stable, dashed where unstable, and dotted where undecided."""

from itertools import groupby, pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from astrosym.analysis.reports import BranchPoint, Diagram
from astrosym.plots.style import BLUE, VERMILION, panels, symbol

_COLOURS = {"bump": "black", "pulse": BLUE, "front": VERMILION}
_DASHES: dict[str, Any] = {"stable": "-", "unstable": "--", "undecided": ":"}
_MARKERS = {"fold": "o", "drift": "s", "hopf": "^", "branch point": "D", "verdict": "v"}
_LABELS = {"half_width": r"half-width $\Delta$", "speed": "speed $c$", "peak": "peak"}
_LOGARITHMIC = 1000


def _verdict(pair: tuple[BranchPoint, BranchPoint]) -> str:
    """Of the step between two points. An event belongs to both of its sides."""
    verdicts = {point.verdict for point in pair if not point.event} or {point.verdict for point in pair}
    return verdicts.pop() if len(verdicts) == 1 else "undecided"


def _marker(kind: str) -> dict[str, Any]:
    return {"marker": _MARKERS[kind], "linestyle": "none", "markerfacecolor": "white", "color": "black"}


def draw_diagram(axes: Axes, diagram: Diagram, quantity: str) -> None:
    def places(points: list[BranchPoint]) -> np.ndarray:
        return np.array([(point.value, getattr(point, quantity)) for point in points], float).T

    for branch in diagram.branches:
        for verdict, group in groupby(pairwise(branch.points), _verdict):
            steps = list(group)
            run = [steps[0][0], *(last for _, last in steps)]
            # All bumps have the speed 0, and there a stable one lies on top.
            depth = 2.5 if verdict == "stable" else 2
            axes.plot(*places(run), color=_COLOURS[branch.kind], linestyle=_DASHES[verdict], zorder=depth)
        for point in branch.points:
            if point.event:
                axes.plot(*places([point]), zorder=3, **_marker(point.event))
    low, high = diagram.between
    scale = "log" if 0 < _LOGARITHMIC * low < high else "linear"
    axes.set(xlabel=symbol(diagram.vary), ylabel=_LABELS[quantity], xscale=scale)
    axes.dataLim.intervalx = np.array([low, high])
    axes.margins(x=0.025)


def legend_of(diagram: Diagram) -> list[Line2D]:
    kinds = dict.fromkeys(branch.kind for branch in diagram.branches)
    verdicts = {_verdict(pair) for branch in diagram.branches for pair in pairwise(branch.points)}
    return [
        *(Line2D([], [], color=_COLOURS[kind], linewidth=4, label=kind) for kind in kinds),
        *(Line2D([], [], color="0.4", linestyle=_DASHES[word], label=word) for word in _DASHES if word in verdicts),
        *(
            Line2D([], [], label=kind.replace("hopf", "Hopf"), **_marker(kind))
            for kind in dict.fromkeys(event.kind for event in diagram.events)
        ),
    ]


def diagram_figure(diagram: Diagram) -> Figure:
    kinds = {branch.kind for branch in diagram.branches}
    quantities = ["peak" if kinds == {"front"} else "half_width", "speed" if kinds - {"bump"} else "peak"]
    figure, (row,) = panels(1, 2, 4.6, 3.9)
    for axes, quantity in zip(row, quantities, strict=True):
        draw_diagram(axes, diagram, quantity)
    if handles := legend_of(diagram):
        figure.legend(handles=handles, loc="outside lower center", ncols=8, frameon=False)
    return figure
