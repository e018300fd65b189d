"""`branch`, which saves its points as a sweep does."""

import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from astrosym.analysis.branches.diagram import diagram_of, line_of
from astrosym.analysis.branches.drawing import Diagram
from astrosym.analysis.model_instance import SmoothInstance, Source, any_instance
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
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Diagram:
    """The bumps and waves along `vary`, with their folds, drift points and Hopf points. `out` is .nc or .csv."""
    if out is not None:
        from astrosym.sweeps import storage

        storage.require_sweep_file(Path(out), force)
    instance, report = any_instance(model, parameters), progress or (lambda _: None)
    with threadpool_limits(1, "blas"):
        if isinstance(instance, SmoothInstance):
            from astrosym.analysis.smooth.branches import smooth_diagram

            diagram = smooth_diagram(instance, vary, between, report)
        else:
            diagram = diagram_of(instance, line_of(instance, vary, between), report)
    if out is not None:
        storage.save(_as_dataset(diagram, instance.model.text, isinstance(instance, SmoothInstance)), Path(out), force)
    return diagram


def _as_dataset(diagram: Diagram, model_file: str, is_smooth: bool) -> "xr.Dataset":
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
    columns = list(zip(kinds.items(), zip(*rows, strict=True), strict=True))[: None if is_smooth else -1]
    about = {"model": diagram.model, "parameters": json.dumps(diagram.parameters), "vary": diagram.vary}
    return signed_dataset(
        {name: ([axis], np.array(cells, kind)) for (name, kind), cells in columns},
        {axis: np.arange(len(rows), dtype=float)},
        about | ({"smooth": 1} if is_smooth else {}) | {"model_file": model_file},
    )
