"""Run a sweep's chunks on this machine's cores, or on a Dask cluster."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import xarray as xr

from astrosym import limits
from astrosym.analysis.axes import AxisLike, checked_axis
from astrosym.analysis.subject import Source, subject_of
from astrosym.errors import InputError
from astrosym.model.catalog import DEFAULT
from astrosym.model.numbers import Settings
from astrosym.runtime.special import Array
from astrosym.sweeps import storage
from astrosym.sweeps.checkpoints import Checkpoints
from astrosym.sweeps.chunks import compute
from astrosym.sweeps.plan import Plan

_CONNECT_SECONDS = 10
_IN_FLIGHT = 2048


def sweep(
    model: Source = DEFAULT,
    parameters: Settings | None = None,
    *,
    over: Mapping[str, AxisLike],
    simulate: bool = False,
    time: object = 500,
    kick: object = 0.05,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """The widest bump over a grid. With `out`, the result is saved, and an interrupted sweep resumes."""
    if out is not None:
        storage.require_sweep_file(Path(out), force)
    plan = _plan(model, parameters, over, (time, kick) if simulate else None)
    checkpoints = None if out is None else Checkpoints(Path(out), plan.fingerprint)
    results: dict[str, Array] = {}

    def collect(start: int, chunk: dict[str, Array]) -> None:
        for name, values in chunk.items():
            if name not in results:
                results[name] = np.empty(plan.size, values.dtype)
            results[name][start : start + len(values)] = values

    missing = []
    for start in plan.starts:
        saved = checkpoints and checkpoints.load(start)
        collect(start, saved) if saved else missing.append(start)
    with _executor(workers, scheduler) as executor:
        for count, (start, chunk) in enumerate(_finished(executor, plan, missing), 1):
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


def _plan(
    model: Source, parameters: Settings | None, over: Mapping[str, AxisLike], protocol: tuple[object, object] | None
) -> Plan:
    subject = subject_of(model, parameters)
    limits.at_most(len(over), limits.SWEEP_AXES, "axes")
    axes = dict(checked_axis(subject, *item, limits.SWEEP_POINTS) for item in over.items())
    if not axes or len(axes) < len(over):
        raise InputError("a sweep needs at least one axis, and one axis for each parameter")
    limits.at_most(math.prod(map(len, axes.values())), limits.SWEEP_POINTS, "points in the sweep")
    fixed = {name: value for name, value in subject.floats.items() if name not in axes}
    if protocol is None:
        return Plan(subject.model, fixed, axes, None)
    from astrosym.analysis.simulation import read_protocol

    return Plan(subject.model, fixed, axes, read_protocol(*protocol))


def _finished(executor: Executor, plan: Plan, starts: list[int]) -> Iterator[tuple[int, dict[str, Array]]]:
    waiting, running = starts[::-1], dict[Future[dict[str, Array]], int]()
    try:
        while waiting or running:
            while waiting and len(running) < _IN_FLIGHT:
                running[executor.submit(compute, plan.chunk(waiting[-1]))] = waiting[-1]
                waiting.pop()
            # A wait with no timeout would not hear Ctrl-C.
            for future in wait(running, 0.2, FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        for future in running:
            future.cancel()


@contextmanager
def _executor(workers: int | None, scheduler: str | None) -> Iterator[Executor]:
    if workers is not None and not 1 <= workers <= limits.WORKERS:
        raise InputError(f"the number of workers must be from 1 to {limits.WORKERS}")
    if scheduler is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        pool = ThreadPoolExecutor(workers or cores)
        try:
            yield pool
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('--scheduler needs Dask: in a clone of astrosym, run pip install ".[cluster]"') from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler[:80]}: {str(error)[:120]}") from None
    with client:
        try:
            yield client.get_executor(pure=False)
        except (CancelledError, KilledWorker) as error:
            raise InputError(f"the cluster failed ({type(error).__name__}); run the same command to resume") from None
