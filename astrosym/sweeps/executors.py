"""Chunks of work on this machine's cores, or on a Dask cluster."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from time import monotonic
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from astrosym import limits
from astrosym.errors import InputError
from astrosym.sweeps.processes import worker_processes

Result = TypeVar("Result")
_IN_FLIGHT = 2048


def require_workers_count(workers: int | None) -> None:
    if workers is not None and not 1 <= workers <= limits.WORKERS:
        raise InputError(f"the number of workers must be from 1 to {limits.WORKERS}")


@contextmanager
def computing(
    compute: Callable[..., Result], tasks: Iterable[tuple[int, tuple[Any, ...]]], workers: int | None,
    scheduler: str | None, processes: int = 0,
) -> Iterator[Iterator[tuple[int, Result]]]:  # fmt: skip
    """Gives each task's number with its result, as they finish. What is left at the end is dropped.

    A task is its number and the arguments of `compute`. `processes` is how many would be of use in place of threads.
    """

    def finished(executor: Executor, require_workers: Callable[[], None]) -> Iterator[tuple[int, Result]]:
        waiting, running = iter(tasks), dict[Future[Result], int]()
        while True:
            for number, arguments in islice(waiting, _IN_FLIGHT - len(running)):
                running[executor.submit(compute, *arguments)] = number
            if not running:
                return
            require_workers()
            # A wait with no timeout would not hear Ctrl-C.
            for future in wait(running, 0.2, FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

    with _executor(workers, scheduler, processes) as (executor, require_workers):
        yield finished(executor, require_workers)


@contextmanager
def _executor(
    workers: int | None, scheduler: str | None, processes: int
) -> Iterator[tuple[Executor, Callable[[], None]]]:
    """With it comes a function that raises once nobody has been there to do the work for a while."""
    require_workers_count(workers)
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
