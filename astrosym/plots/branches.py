"""The bifurcation diagram: a colour for each branch; solid where stable, dashed where unstable, else dotted."""

from itertools import groupby, pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from astrosym.analysis.reports import BranchPoint, Diagram, plural
from astrosym.plots.style import COLOURS, panels, symbol
from astrosym.runtime.arrays import Floats

# In points: on, and off.
_DASHES = {"stable": (), "unstable": (5.5, 3.0), "undecided": (1.5, 2.5)}
_MARKERS = {"fold": "o", "drift": "s", "hopf": "^", "branch point": "D", "verdict": "v"}
_MARKERS |= {"turing": "P", "turing-hopf": "X", "cusp": "*", "bogdanov-takens": "p"}
_OF_CURVES = ("cusp", "bogdanov-takens")
# Beyond so many, the legend names no further branch.
_MOST_NAMED = 12
_FILLS = {"even": "black", "odd": "0.6"}
_LABELS = {"half_width": r"half-width $\Delta$", "speed": "speed $c$", "peak": "peak"}
_LOGARITHMIC = 1000
# A branch hides another within this share of the axes, and the one beneath is then wider by so many points.
_CLOSE, _WIDTH, _WIDER, _WIDEST = 0.012, 1.5, 2.8, 10
# With more branches, wide lines would hide more than they show.
_MOST_WIDENED = 8


def _verdict(pair: tuple[BranchPoint, BranchPoint]) -> str:
    """Of the step between two points. An event belongs to both of its sides."""
    verdicts = {point.verdict for point in pair if not point.event} or {point.verdict for point in pair}
    return verdicts.pop() if len(verdicts) == 1 else "undecided"


def _marker(kind: str, parity: str | None) -> dict[str, Any]:
    fill = _FILLS.get(parity or "", "white")
    return {"marker": _MARKERS[kind], "linestyle": "none", "markerfacecolor": fill, "color": "black"}


def _stroke(verdict: str, width: float) -> dict[str, Any]:
    """Matplotlib measures dashes in line widths."""
    return {
        "linewidth": width,
        "linestyle": (0, [each / width for each in _DASHES[verdict]]) if _DASHES[verdict] else "-",
    }


def _colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def _evenly(curve: Floats) -> Floats:
    """At equal steps along it."""
    curve = curve[np.isfinite(curve).all(axis=1)]
    lengths = np.append(0, np.linalg.norm(np.diff(curve, axis=0), axis=1).cumsum())
    steps = np.arange(0, lengths[-1], _CLOSE / 2)
    return np.column_stack([np.interp(steps, lengths, column) for column in curve.T]) if len(steps) else curve[:0]


def _widths(curves: list[Floats]) -> list[float]:
    """Of curves that are drawn in this order, in shares of the axes. One that a later one runs along is the wider."""
    curves, widths = list(map(_evenly, curves)), [_WIDTH] * len(curves)
    if len(curves) > _MOST_WIDENED:
        return widths
    for k in reversed(range(len(curves))):
        for later in range(k + 1, len(curves)):
            is_near = (np.linalg.norm(curves[k][:, None] - curves[later], axis=2) < _CLOSE).any(axis=1)
            # Two that only cross or meet share a few steps.
            if is_near.sum() > min(12, len(is_near) / 2):
                widths[k] = min(max(widths[k], widths[later] + _WIDER), _WIDEST)
    return widths


def draw_diagram(axes: Axes, diagram: Diagram, quantity: str) -> None:
    def places(points: list[BranchPoint]) -> Floats:
        return np.array([(point.value, getattr(point, quantity)) for point in points], float)

    low, high = diagram.between
    scale = "log" if 0 < _LOGARITHMIC * low < high else "linear"
    curves = [places(branch.points) for branch in diagram.branches]
    heights = np.concatenate([[], *(curve[np.isfinite(curve[:, 1]), 1] for curve in curves)])
    along = np.log if scale == "log" else np.asarray
    sizes = np.ptp(along([low, high])), (np.ptp(heights) if len(heights) else 0) or 1
    widths = _widths([np.column_stack([along(curve[:, 0]), curve[:, 1]]) / sizes for curve in curves])
    parities = {(event.branch, event.value): event.parity for event in diagram.events}
    for number, (branch, width) in enumerate(zip(diagram.branches, widths, strict=True)):
        for verdict, group in groupby(pairwise(branch.points), _verdict):
            steps = list(group)
            run = [steps[0][0], *(last for _, last in steps)]
            axes.plot(*places(run).T, color=_colour(number), solid_capstyle="butt", **_stroke(verdict, width))
        for point in branch.points:
            if point.event:
                axes.plot(*places([point]).T, zorder=3, **_marker(point.event, parities.get((number, point.value))))
    axes.set(xlabel=symbol(diagram.vary), ylabel=_LABELS[quantity], xscale=scale)
    axes.dataLim.intervalx = np.array([low, high])
    axes.margins(x=0.025)


def legend_of(diagram: Diagram) -> list[Line2D]:
    verdicts = {_verdict(pair) for branch in diagram.branches for pair in pairwise(branch.points)}
    events = dict.fromkeys((event.kind, event.parity if event.parity in _FILLS else None) for event in diagram.events)
    return [
        *(
            Line2D([], [], color=_colour(number), linewidth=4, label=f"branch {number}: {plural(branch.kind)}")
            for number, branch in enumerate(diagram.branches[:_MOST_NAMED])
        ),
        *(Line2D([], [], color="0.4", label=word, **_stroke(word, _WIDTH)) for word in _DASHES if word in verdicts),
        *(
            Line2D([], [], label=kind.replace("hopf", "Hopf") + f", {parity}" * bool(parity), **_marker(kind, parity))
            for kind, parity in events
        ),
    ]


def quantities_of(diagram: Diagram) -> list[str]:
    kinds = {branch.kind for branch in diagram.branches}
    has_waves = any(point.speed for branch in diagram.branches for point in branch.points)
    if kinds and kinds <= {"front", "flat"}:
        return ["peak", *["speed"] * has_waves]
    return ["half_width", *["speed"] * has_waves, *["peak"] * ("flat" in kinds or not has_waves)]


def draw_curves(axes: Axes, diagram: Diagram) -> None:
    """In the plane of both parameters."""
    assert diagram.second and diagram.second_between
    styles = list(dict.fromkeys((curve.kind, curve.of) for curve in diagram.curves))
    for k, (kind, of) in enumerate(styles):
        own = [curve for curve in diagram.curves if (curve.kind, curve.of) == (kind, of)]
        joined = np.vstack([[*curve.points, (np.nan, np.nan)] for curve in own])
        axes.plot(*joined.T, color=_colour(k), label=f"{kind} of {plural(of)}")
    for event in (each for each in diagram.events if each.kind in _OF_CURVES and each.point):
        axes.plot(*event.point or (), zorder=3, markersize=10, **_marker(event.kind, None))
    axes.set(
        xlabel=symbol(diagram.vary), ylabel=symbol(diagram.second), xlim=diagram.between, ylim=diagram.second_between
    )
    if styles:
        axes.legend(frameon=False, fontsize=8)


def diagram_figure(diagram: Diagram) -> Figure:
    quantities = quantities_of(diagram)
    figure, (row,) = panels(1, len(quantities) + bool(diagram.second), 4.6 if len(quantities) > 1 else 6.5, 4.2)
    for axes, quantity in zip(row, quantities, strict=False):
        draw_diagram(axes, diagram, quantity)
    if diagram.second:
        draw_curves(row[-1], diagram)
    if handles := legend_of(diagram):
        figure.legend(handles=handles, loc="outside lower center", ncols=5, frameon=False)
    return figure
