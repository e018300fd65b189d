"""One group of an ensemble's trials. It carries all that a worker needs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.simulate.typed.fates import Expectation
from astrosym.simulate.typed.problem import EarlierFields
from astrosym.simulate.typed.record import record
from astrosym.simulate.typed.stepper import Discretisation
from astrosym.version import VERSION


@dataclass(frozen=True)
class Group:
    discretisation: Discretisation
    # Axes: trial, field, cell. One trial stands for all.
    fields: Floats
    count: int
    key: tuple[int, ...]
    expectation: Expectation
    # At which the positions are wanted.
    times: Floats
    anchors: tuple[float, ...]
    # The intervals between the frames that are kept, and their cells. No fields are kept if that is 0.
    intervals: int = 1
    cells: int = 0
    past: EarlierFields | None = None
    # The most frames that are kept of the stretch that the delays reach back over.
    kept: int = 0
    version: str = VERSION


def run_group(group: Group) -> dict[str, NDArray]:
    """Each result has the trial as its first axis."""
    if group.version != VERSION:
        raise InputError(f"a worker has astrosym {VERSION}, and this run needs {group.version}")
    fields = np.broadcast_to(group.fields, (group.count, *group.fields.shape[1:]))
    run = record(
        group.discretisation,
        fields,
        group.key,
        group.intervals,
        (),
        group.cells or None,
        group.anchors,
        group.past,
        group.kept,
    )
    positions = np.where(
        group.times <= run.look_times[-1], group.expectation.positions(run)[:, run.looks_at(group.times)], np.nan
    )
    results = {"fates": group.expectation.fates(run), "positions": positions, "blow_ups": run.blow_ups}
    if group.cells:
        missing = (0, 0), (0, group.intervals + 1 - len(run.times))
        results["fields"] = np.pad(run.frames, (*missing, (0, 0), (0, 0)), constant_values=np.nan)
        results["edges"] = np.pad(run.edges, (*missing, (0, 0)), constant_values=np.nan)
    if group.cells and run.recent and not run.ending:
        results["recent"], results["recent_times"] = run.recent.fields, np.tile(run.recent.times, (group.count, 1))
    return results
