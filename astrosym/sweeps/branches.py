"""`branch`, which saves its points as a sweep does."""

import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from astrosym.analysis.branches.diagram import Diagram, diagram_of, line_of
from astrosym.analysis.model_instance import Source, instance_of
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings

if TYPE_CHECKING:
    import xarray as xr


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
    """The bumps and waves along `vary`, with their folds, drift points and Hopf points. `out` is .nc or .csv."""
    if out is not None:
        from astrosym.sweeps import storage

        storage.require_sweep_file(Path(out), force)
    instance = instance_of(model, parameters)
    with threadpool_limits(1, "blas"):
        diagram = diagram_of(instance, line_of(instance, vary, between), progress or (lambda _: None))
    if out is not None:
        storage.save(_as_dataset(diagram, instance.model.text), Path(out), force)
    return diagram


def _as_dataset(diagram: Diagram, model_file: str) -> "xr.Dataset":
    """A row for each point. An empty diagram has one row that says so."""
    from astrosym.sweeps.columns import BRANCH_COLUMNS, free_name
    from astrosym.sweeps.storage import signed_dataset

    rows: list[tuple[object, ...]] = [
        (p.value, number, each.kind, p.speed, p.half_width, p.peak, p.verdict, p.converged, p.event or "none")
        for number, each in enumerate(diagram.branches)
        for p in each.points
    ] or [(np.nan, np.nan, "none", np.nan, None, np.nan, "no bump", False, "none")]
    taken = [diagram.vary, *diagram.parameters]
    axis, kinds = (
        free_name("point", taken),
        {diagram.vary: float} | {free_name(k, taken): v for k, v in BRANCH_COLUMNS.items()},
    )
    columns = zip(kinds.items(), zip(*rows, strict=True), strict=True)
    about = {"model": diagram.model, "parameters": json.dumps(diagram.parameters), "vary": diagram.vary}
    return signed_dataset(
        {name: ([axis], np.array(cells, kind)) for (name, kind), cells in columns},
        {axis: np.arange(len(rows), dtype=float)},
        about | {"model_file": model_file},
    )
