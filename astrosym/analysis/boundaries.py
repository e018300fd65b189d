"""`boundary`: where the drift index of the widest bump changes sign, or where its verdict changes."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from astrosym import limits
from astrosym.analysis.axes import AxisLike, checked_axis, read_interval
from astrosym.analysis.backend import Backend, Source
from astrosym.analysis.boundary_search import search_line
from astrosym.analysis.loading import load_backend
from astrosym.analysis.reports import Boundary, BoundaryLine
from astrosym.errors import InputError, require_choice
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings, parameter_name
from astrosym.results import Origin
from astrosym.runtime.arrays import Floats

if TYPE_CHECKING:
    from astrosym.analysis.flat.family import FlatRange


def boundary(
    model: Source = DEFAULT,
    parameters: Settings | None = None,
    *,
    vary: str,
    between: str | Sequence[float] | None = None,
    over: Mapping[str, AxisLike] | None = None,
    of: str = "drift",
) -> Boundary:
    """Find where the widest bump starts to drift, or where its verdict or a flat state's changes.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name.
    parameters : mapping, optional
        Values that replace the model's defaults.
    vary : str
        The parameter to solve for.
    between : str or pair of float, optional
        Its range, such as "0.1:2". By default, some decades around the model's value.
    over : mapping, optional
        One other parameter and its values, such as {"beta": "0.01:0.1:20"}. Each gets a search.
    of : {"drift", "stability", "flat"}, optional
        Zeros of the drift index, changes of the verdict, or changes of a flat state's verdict.

    Returns
    -------
    Boundary
        The crossings as `values`, and with their sides and errors as `lines`. For a flat state, also
        their `wavenumbers` and `frequencies`.

    Examples
    --------
    >>> astrosym.boundary("astrocyte", vary="D").values
    [0.45209357...]
    """
    require_choice(of, ("drift", "stability", "flat"), "kind of boundary")
    backend = load_backend(model, parameters, any_shape=of == "flat")
    name = parameter_name(vary, backend.values)
    low, high = _default_range(backend, name) if between is None else read_interval(between)
    checked_axis(backend, name, [low, high], 2)
    axes = dict(checked_axis(backend, *item, limits.BOUNDARY_POINTS) for item in (over or {}).items())
    if len(axes) > 1 or name in axes:
        raise InputError(f"a boundary runs over one parameter other than {name}")
    others = [{key: value} for key, values in axes.items() for value in values] or [{}]
    lines = [_line(backend, name, low, high, fixed, of) for fixed in others]
    note = "a pinned bump has no drift index; use --of stability" if of == "drift" and backend.is_pinned else ""
    listed = {key: values.tolist() for key, values in axes.items()}
    origin = Origin(partial(load_backend, backend.source, backend.values, of == "flat"), backend)
    return Boundary(backend.name, name, (low, high), listed, lines, of, note).made_from(origin)


def _flat_range(backend: Backend, name: str, low: float, high: float, fixed: Mapping[str, float]) -> "FlatRange":
    from astrosym.analysis.flat.family import FlatRange

    return FlatRange(name, low, high, backend.flat_formulas, {**backend.floats, **fixed})


def _line(backend: Backend, name: str, low: float, high: float, fixed: Mapping[str, float], of: str) -> BoundaryLine:
    if of != "flat":
        return search_line(backend.parameter_line(name, low, high, fixed, of))
    from astrosym.analysis.flat.boundary import flat_boundary

    return flat_boundary(_flat_range(backend, name, low, high, fixed))


def indicator_curve(found: Boundary, low: float, high: float) -> tuple[Floats, Floats]:
    """For a plot: points, and the drift index or the growth rate there."""
    if found.of != "flat":
        return found._source().parameter_line(found.vary, low, high, {}, found.of).curve()
    from astrosym.analysis.flat.boundary import least_growth

    return least_growth(_flat_range(found._source(), found.vary, low, high, {}))


def _default_range(backend: Backend, name: str) -> tuple[float, float]:
    value, factor = backend.evaluator.defaults[name], 10.0**backend.decades
    if name in backend.evaluator.formulas.diffusion_parameters:
        return 1 / (100 * factor), 100 * factor
    if 0 < value < math.inf:
        return value / factor, value * factor
    return -10 * max(1.0, -value), 10 * max(1.0, -value)
