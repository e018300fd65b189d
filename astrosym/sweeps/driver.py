"""Run a sweep's chunks on this machine's cores, or on a Dask cluster."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from time import monotonic

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from astrosym import limits
from astrosym.analysis.axes import AxisLike, checked_axis
from astrosym.analysis.backend import Backend, Source
from astrosym.analysis.loading import load_backend
from astrosym.analysis.simulation import read_protocol
from astrosym.errors import InputError
from astrosym.files import guarding_inputs
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings
from astrosym.sweeps import storage
from astrosym.sweeps.checkpoints import Checkpoints, Saved
from astrosym.sweeps.chunks import compute
from astrosym.sweeps.plan import Plan
from astrosym.sweeps.processes import worker_processes

_IN_FLIGHT = 2048


@guarding_inputs()
def sweep(
    model: Source = DEFAULT,
    parameters: Settings | None = None,
    *,
    over: Mapping[str, AxisLike],
    simulate: bool = False,
    waves: bool = False,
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
    with _executor(workers, scheduler, processes) as (executor, require_workers):
        for count, (start, chunk) in enumerate(_finished(executor, plan, missing, require_workers), 1):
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


def _finished(
    executor: Executor, plan: Plan, missing: Mapping[int, Saved | None], require_workers: Callable[[], None]
) -> Iterator[tuple[int, dict[str, NDArray]]]:
    """Each executor drops what is left as it shuts down."""
    waiting, running = list(missing)[::-1], dict[Future[dict[str, NDArray]], int]()
    while waiting or running:
        while waiting and len(running) < _IN_FLIGHT:
            chunk, saved = plan.chunk(start := waiting.pop()), missing[start]
            running[executor.submit(compute, chunk, saved.results if saved else None)] = start
        require_workers()
        # A wait with no timeout would not hear Ctrl-C.
        for future in wait(running, 0.2, FIRST_COMPLETED).done:
            yield running.pop(future), future.result()


@contextmanager
def _executor(
    workers: int | None, scheduler: str | None, processes: int = 0
) -> Iterator[tuple[Executor, Callable[[], None]]]:
    """With it comes a function that raises once nobody has been there to do the work for a while.

    `processes` is how many would be of use in place of threads.
    """
    if workers is not None and not 1 <= workers <= limits.WORKERS:
        raise InputError(f"the number of workers must be from 1 to {limits.WORKERS}")
    if scheduler is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        if (count := min(processes, workers or cores or 1)) > 1:
            with worker_processes(count) as executor:
                yield executor, lambda: None
            return
        pool = ThreadPoolExecutor(workers or cores)
        try:
            # Each core has a chunk already, and the matrices are small.
            with threadpool_limits(1, "blas"):
                yield pool, lambda: None
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('--scheduler needs Dask: in a clone of astrosym, run pip install ".[cluster]"') from None
    try:
        client = Client(scheduler, timeout=limits.CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler[:80]}: {str(error)[:120]}") from None
    last_seen = monotonic()

    def require_workers() -> None:
        nonlocal last_seen
        # The work has been submitted, so a cluster that scales on demand has its chance.
        if monotonic() - last_seen > 1 and client.nthreads():
            last_seen = monotonic()
        elif monotonic() - last_seen > limits.WORKER_SECONDS:
            raise InputError(
                f"the Dask cluster at {scheduler[:80]} has had no workers for {limits.WORKER_SECONDS:g} s; "
                "start some, and run the same command to resume"
            )

    with client:
        try:
            yield client.get_executor(pure=False), require_workers
        except (CancelledError, KilledWorker) as error:
            raise InputError(f"the cluster failed ({type(error).__name__}); run the same command to resume") from None
