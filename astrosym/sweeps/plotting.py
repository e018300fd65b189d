"""`dataset.plot(ax=None)` for the datasets that astrosym makes.

A subclass would not do: xarray's own comparisons ask for the same type. A Dataset's `plot` has methods such as
`scatter`, and raises an error if it is called. So that call alone is taken over, and only for our datasets.
"""

from functools import cache
from typing import Any

import xarray as xr

from astrosym.files import MARK
from astrosym.results import plotters


@cache
def let_datasets_plot() -> None:
    accessor = type(xr.Dataset().plot)
    original = accessor.__call__

    def call(self: Any, *arguments: Any, **keywords: Any) -> Any:
        if not str(self._ds.attrs.get("source", "")).startswith(MARK):
            return original(self, *arguments, **keywords)
        return (lambda ax=None: plotters[0](self._ds, ax))(*arguments, **keywords)

    accessor.__call__ = call  # type: ignore[method-assign]
