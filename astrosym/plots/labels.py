"""Legends that cover nothing, and tick labels that do not collide."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import AutoLocator, LogLocator, MaxNLocator, NullFormatter, ScalarFormatter

# In units of the font's size: a character's width, the gap between labels, and the room for the labels of the x axis.
_CHARACTER, _GAP, _BELOW = 0.66, 0.7, 38
_LEGEND_FONT = 8


def legend_below(axes: Axes, handles: Sequence[Any] | None = None) -> None:
    """In as many columns as fit."""
    handles = axes.get_legend_handles_labels()[0] if handles is None else list(handles)
    if not handles:
        return
    longest = max(len(str(each.get_label()).replace("$", "")) for each in handles)
    columns = max(1, int(_points(axes) / (_LEGEND_FONT * (0.55 * longest + 4.5))))
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": _BELOW / _LEGEND_FONT}
    axes.legend(handles=handles, ncols=columns, fontsize=_LEGEND_FONT, frameon=False, columnspacing=1.2, **place)


def _points(axes: Axes) -> float:
    """Its width."""
    return float(axes.bbox.width * 72 / axes.figure.dpi)


class _Roomy(MaxNLocator):
    """As many ticks as have room for their labels, whatever size the axes end up with."""

    def __call__(self) -> Sequence[float]:
        axis = self.axis
        assert isinstance(axis, Axis)
        (low, high), font = sorted(axis.get_view_interval()), float(axis.majorTicks[0].label1.get_fontsize())
        for count in range(max(2, min(9, axis.get_tick_space())), 0, -1):
            self.set_params(nbins=count)
            ticks = np.array(super().__call__())
            shown = ticks[(low <= ticks) & (ticks <= high)]
            longest = max(map(len, axis.get_major_formatter().format_ticks(list(ticks))))
            gaps = np.abs(np.diff(axis.get_transform().transform(shown).ravel()))
            span = np.ptp(axis.get_transform().transform(np.array([low, high])))
            if (gaps * _points(axis.axes) >= font * (_CHARACTER * longest + _GAP) * span).all():
                break
        return list(ticks)


def space_ticks(axes: Axes) -> None:
    """Ticks that someone has chosen stay as they are."""
    axis, (low, high) = axes.xaxis, sorted(axes.get_xlim())
    is_logarithmic = isinstance(axis.get_major_locator(), LogLocator)
    if is_logarithmic:
        axis.set_minor_formatter(NullFormatter())
    # Matplotlib would label a short logarithmic axis at each minor tick.
    if isinstance(axis.get_major_locator(), AutoLocator) or (
        is_logarithmic and np.log10(high) < np.ceil(np.log10(low)) + 1
    ):
        axis.set_major_locator(_Roomy(steps=[1, 2, 2.5, 5, 10], min_n_ticks=2))
    if is_logarithmic and isinstance(axis.get_major_locator(), _Roomy):
        axis.set_major_formatter(ScalarFormatter())
