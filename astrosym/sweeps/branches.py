"""`branch`, which saves its points as a sweep does."""

import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from astrosym.analysis.backend import Source
from astrosym.analysis.diagrams import diagram_of, range_of
from astrosym.analysis.loading import load_backend
from astrosym.analysis.reports import Diagram
from astrosym.analysis.states import DEFAULT_INTERVALS, read_intervals
from astrosym.errors import InputError
from astrosym.files import guarding_inputs
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings

if TYPE_CHECKING:
    import xarray as xr


@guarding_inputs()
def branch(
    model: Source = DEFAULT,
    parameters: Settings | None = None,
    *,
    vary: str,
    between: str | Sequence[float],
    all_states: bool = False,
    intervals: int = DEFAULT_INTERVALS,
    second: str | None = None,
    second_between: str | Sequence[float] | None = None,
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
    all_states : bool, optional
        Also follow what `states` finds, and switch at branch points.
    intervals : int, optional
        For those, as in `states`.
    second : str, optional
        Another parameter. Each event is then followed through both.
    second_between : str or pair of float, optional
        Its range.
    out : path, optional
        Save the points, as .nc or .csv.
    force : bool, optional
        Overwrite a file that astrosym did not write, or that was edited.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    Diagram
        The `branches`, and their folds, drift points and Hopf points as `events`. With a second parameter, also the
        `curves`, and their cusps and Bogdanov-Takens points.

    Examples
    --------
    >>> [event.kind for event in astrosym.branch("amari", vary="theta", between="0.3:0.4").events]
    ['fold']
    """
    if out is not None:
        from astrosym.sweeps import storage

        storage.require_sweep_file(Path(out), force)
    if (second is None) != (second_between is None):
        raise InputError("a second parameter needs both its name and its range")
    backend, count = load_backend(model, parameters, any_shape=True), read_intervals(intervals)
    first = range_of(backend, vary, between)
    other = None if second is None or second_between is None else range_of(backend, second, second_between)
    with threadpool_limits(1, "blas"), np.errstate(all="ignore"):
        diagram = diagram_of(backend, first, other, count if all_states else None, progress or (lambda _: None))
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
    if diagram.second:
        about["curves"] = json.dumps({"and": diagram.second, "curves": [vars(each) for each in diagram.curves]})
    return signed_dataset(
        {name: ([axis], np.array(cells, kind)) for (name, kind), cells in columns},
        {axis: np.arange(len(rows), dtype=float)},
        about | ({"smooth": 1} if has_errors else {}) | {"model_file": model_file},
    )
