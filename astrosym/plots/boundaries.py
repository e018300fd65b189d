"""Where the drift index changes sign, or the verdict changes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from astrosym.analysis.boundaries import indicator_curve
from astrosym.analysis.reports import Boundary
from astrosym.plots.labels import legend_below
from astrosym.plots.maps import axis_scale
from astrosym.plots.style import BLUE, VERMILION, panels, symbol, titled

_LABELS = {"drift": "drift index (negative: drift)", "stability": "growth rate (0: stable)"}
_LABELS["flat"] = "growth rate of the steadiest flat state"


def boundary_figure(found: Boundary) -> Figure:
    figure, ((axes,),) = panels(1, 1, 5.2, 4.1)
    draw_boundary(axes, found)
    return figure


def draw_boundary(axes: Axes, found: Boundary) -> None:
    if found.over:
        _draw_curve(axes, found)
    else:
        (low, high), zeros = found.between, [crossing.value for crossing in found.lines[0].crossings]
        logarithmic = low > 0 and high > 30 * low
        if logarithmic and zeros:
            low, high = max(low, zeros[0] / 30), min(high, zeros[-1] * 30)
        axes.axhline(0, color="0.5", linewidth=0.8)
        axes.plot(*indicator_curve(found, low, high), color=BLUE)
        for zero in zeros:
            axes.plot(zero, 0, "o", color=VERMILION, label=f"{symbol(found.vary)} = {zero:.5g}")
        axes.set(xlabel=symbol(found.vary), ylabel=_LABELS[found.of], xscale="log" if logarithmic else "linear")
        if zeros:
            axes.set_ylim(*np.clip(axes.get_ylim(), -3, 3))
    legend_below(axes)
    titled(axes, f"{found.model}: {'onset of drift' if found.of == 'drift' else 'change of stability'}")


def _draw_curve(axes: Axes, found: Boundary) -> None:
    ((other, values),) = found.over.items()
    for rank in range(max(len(line.crossings) for line in found.lines)):
        crossings = [line.crossings[rank] if rank < len(line.crossings) else None for line in found.lines]
        sides = {(each.below, each.above) for each in crossings if each}
        label = (
            "{} below, {} above".format(*sides.pop())
            if len(sides) == 1
            else "drift index = 0"
            if found.of == "drift"
            else "the verdict changes"
        )
        axes.plot(values, [each.value if each else np.nan for each in crossings], ".-", label=label)
    axes.set(xlabel=symbol(other), ylabel=symbol(found.vary), xscale=axis_scale(np.array(values)))
