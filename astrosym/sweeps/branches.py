"""`branch`, which saves its points as a sweep does."""

import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from astrosym.analysis.axes import checked_axis, read_interval
from astrosym.analysis.backend import Source
from astrosym.analysis.branches.diagram import DiagramBuilder
from astrosym.analysis.branches.family import ParameterRange
from astrosym.analysis.loading import load_backend
from astrosym.analysis.reports import Diagram
from astrosym.errors import located
from astrosym.files import guarding_inputs
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings

if TYPE_CHECKING:
    import xarray as xr

# Of the range: how near the diagram comes to a low end at which the model is another, as at a diffusion of 0.
_MARGIN = 1e-3


@guarding_inputs()
def branch(
    model: Source = DEFAULT,
    parameters: Settings | None = None,
    *,
    vary: str,
    between: str | Sequence[float],
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Diagram:
    """Follow the bumps and waves along a parameter, by pseudo-arclength continuation.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name.
    parameters : mapping, optional
        Values that replace the model's defaults.
    vary : str
        The parameter.
    between : str or pair of float
        Its range, such as "0.1:2".
    out : path, optional
        Save the points, as .nc or .csv.
    force : bool, optional
        Overwrite a file that astrosym did not write, or that was edited.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    Diagram
        The `branches`, and their folds, drift points and Hopf points as `events`.

    Examples
    --------
    >>> [event.kind for event in astrosym.branch("amari", vary="theta", between="0.3:0.4").events]
    ['fold']
    """
    if out is not None:
        from astrosym.sweeps import storage

        storage.require_sweep_file(Path(out), force)
    backend = load_backend(model, parameters)
    with located(vary):
        ends = read_interval(between)
    name, (low, high) = checked_axis(backend, vary, ends, 2)
    if backend.changes_model_at(name, low, (low + high) / 2):
        low += _MARGIN * (high - low)
    parameter_range = ParameterRange(name, float(low), float(high))
    with threadpool_limits(1, "blas"), np.errstate(all="ignore"):
        search, builder = backend.seeds(parameter_range), DiagramBuilder(parameter_range)
        branches, events = builder.build(search, progress or (lambda _: None))
        caveats = [*search.caveats(), *sorted(builder.caveats)]
    fixed = {other: value for other, value in backend.floats.items() if other != name}
    diagram = Diagram(backend.name, fixed, name, (float(low), float(high)), branches, events, caveats)
    if out is not None:
        storage.save(_as_dataset(diagram, backend.text, backend.has_errors), Path(out), force)
    return diagram


def _as_dataset(diagram: Diagram, model_file: str, has_errors: bool) -> "xr.Dataset":
    """A row for each point. An empty diagram has one row that says so."""
    from astrosym.sweeps.columns import BRANCH_COLUMNS, free_name
    from astrosym.sweeps.storage import signed_dataset

    rows: list[tuple[object, ...]] = [
        (p.value, number, each.kind, p.speed, p.half_width, p.peak, p.verdict, p.converged, p.event or "none", p.error)
        for number, each in enumerate(diagram.branches)
        for p in each.points
    ] or [(np.nan, np.nan, "none", np.nan, None, np.nan, "no bump", False, "none", None)]
    taken = [diagram.vary, *diagram.parameters]
    axis, kinds = (
        free_name("point", taken),
        {diagram.vary: float} | {free_name(k, taken): v for k, v in (BRANCH_COLUMNS | {"error": float}).items()},
    )
    columns = list(zip(kinds.items(), zip(*rows, strict=True), strict=True))[: None if has_errors else -1]
    about = {"model": diagram.model, "parameters": json.dumps(diagram.parameters), "vary": diagram.vary}
    return signed_dataset(
        {name: ([axis], np.array(cells, kind)) for (name, kind), cells in columns},
        {axis: np.arange(len(rows), dtype=float)},
        about | ({"smooth": 1} if has_errors else {}) | {"model_file": model_file},
    )
