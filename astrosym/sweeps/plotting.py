"""`dataset.plot(ax=None)` for the datasets that astrosym makes.

A subclass would not do: xarray's own comparisons ask for the same type. A Dataset's `plot` has methods such as
`scatter`, and raises an error if it is called. So that call alone is taken over, and only for our datasets.
"""

from functools import cache
from typing import TYPE_CHECKING, Any

import xarray as xr

from astrosym.files import MARK
from astrosym.results import plotters

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _plot(dataset: xr.Dataset, ax: "Axes | None" = None) -> "Axes":
    return plotters[0](dataset, ax)


@cache
def let_datasets_plot() -> None:
    accessor = type(xr.Dataset().plot)
    original = accessor.__call__

    def call(self: Any, *arguments: Any, **keywords: Any) -> Any:
        if not str(self._ds.attrs.get("source", "")).startswith(MARK):
            return original(self, *arguments, **keywords)
        return _plot(self._ds, *arguments, **keywords)

    accessor.__call__ = call  # type: ignore[method-assign]
