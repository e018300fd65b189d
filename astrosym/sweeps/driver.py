"""`sweep`: plan its chunks, compute those that no checkpoint has, and save the result."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from astrosym import limits
from astrosym.analysis.axes import AxisLike, checked_axis
from astrosym.analysis.backend import Backend, Source
from astrosym.analysis.loading import load_backend
from astrosym.analysis.simulation import read_protocol
from astrosym.analysis.wandering import require_noise
from astrosym.errors import InputError
from astrosym.files import guarding_inputs
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings
from astrosym.sweeps import storage
from astrosym.sweeps.checkpoints import Checkpoints, Saved
from astrosym.sweeps.chunks import compute
from astrosym.sweeps.executors import computing
from astrosym.sweeps.plan import Plan


@guarding_inputs()
def sweep(
    model: Source = DEFAULT,
    parameters: Settings | None = None,
    *,
    over: Mapping[str, AxisLike],
    simulate: bool = False,
    waves: bool = False,
    wander: bool = False,
    time: object = 500,
    kick: object = 0.05,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """Judge the widest bump at each point of a grid of parameters.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name.
    parameters : mapping, optional
        Values that replace the model's defaults.
    over : mapping
        Each axis, as "LO:HI:N", "LO:HI:N:log" or its values.
    simulate, waves : bool, optional
        Also kick the bump, or solve for the fastest stable wave.
    wander : bool, optional
        Also give the `wandering` under the model's noise. It is NaN where the widest bump is not stable.
    time, kick : float, optional
        As in `simulate_bump`.
    out : path, optional
        Save the result, as .nc or .csv. An interrupted sweep then resumes.
    workers : int, optional
        How many cores to use. By default, all.
    scheduler : str, optional
        The address of a Dask cluster to run on.
    force : bool, optional
        Overwrite a file that astrosym did not write, or that was edited.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    xarray.Dataset
        One variable for each result, over the axes.

    Examples
    --------
    >>> astrosym.sweep("astrocyte", over={"D": [0.3, 0.7]})["verdict"].values.tolist()
    ['unstable', 'stable']
    """
    if out is not None:
        storage.require_sweep_file(Path(out), force)
    backend = load_backend(model, parameters)
    plan = _plan(backend, over, (time, kick) if simulate else None, bool(waves))
    if wander:
        require_noise(backend.model, plan.fixed, plan.axes)
        plan = replace(plan, wander=True)
    checkpoints = None if out is None else Checkpoints(Path(out), plan.fingerprint)
    results: dict[str, NDArray] = {}

    def collect(start: int, chunk: dict[str, NDArray]) -> None:
        for name, values in chunk.items():
            if name not in results:
                results[name] = np.empty(plan.size, values.dtype)
            results[name][start : start + len(values)] = values

    # Each chunk that is still to do, with what an earlier engine saved of it.
    missing: dict[int, Saved | None] = {}
    for start in plan.starts:
        saved = checkpoints.load(start) if checkpoints else None
        if saved and saved.is_current:
            collect(start, saved.results)
        else:
            missing[start] = saved
    processes = len(missing) if backend.holds_the_gil or (plan.waves and not plan.protocol) else 0
    tasks = ((start, (plan.chunk(start), saved.results if saved else None)) for start, saved in missing.items())
    with computing(compute, tasks, workers, scheduler, processes) as finished:
        for count, (start, chunk) in enumerate(finished, 1):
            if checkpoints:
                checkpoints.save(start, chunk)
            collect(start, chunk)
            if progress:
                progress(1 - (len(missing) - count) / len(plan.starts))
    dataset = storage.as_dataset(plan, results)
    if out is not None and checkpoints:
        storage.save(dataset, Path(out), force)
        checkpoints.clear()
    return dataset


def _plan(backend: Backend, over: Mapping[str, AxisLike], protocol: tuple[object, object] | None, waves: bool) -> Plan:
    limits.at_most(len(over), limits.SWEEP_AXES, "axes")
    axes = dict(checked_axis(backend, *item, limits.SWEEP_POINTS) for item in over.items())
    if not axes or len(axes) < len(over):
        raise InputError("a sweep needs at least one axis, and one axis for each parameter")
    limits.at_most(math.prod(map(len, axes.values())), limits.SWEEP_POINTS, "points in the sweep")
    fixed = {name: value for name, value in backend.floats.items() if name not in axes}
    analysed, with_waves, simulated = backend.chunk_sizes
    if protocol is None:
        return Plan(backend.name, backend.text, fixed, axes, None, waves, with_waves if waves else analysed)
    return Plan(backend.name, backend.text, fixed, axes, read_protocol(*protocol), waves, simulated)
