"""Worker processes that end with their parent, however that ends."""

import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection

from astrosym.errors import InputError


def _leave_with_the_parent(lifeline: Connection) -> None:
    """Only the parent holds the pipe's other end, so the system closes it even after kill -9."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _deaf_children() -> Iterator[None]:
    """A process inherits this thread's blocked signals. So Ctrl-C does not reach a worker that is still starting."""
    can_block = hasattr(signal, "pthread_sigmask")
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT}) if can_block else ()
    try:
        yield
    finally:
        if can_block:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def worker_processes(count: int) -> Iterator[Executor]:
    """Unlike the standard library's, loky's workers never run the user's script again."""
    from loky import BrokenProcessPool, ProcessPoolExecutor

    lifeline, held = Pipe(duplex=False)
    pool = ProcessPoolExecutor(
        count, initializer=_leave_with_the_parent, initargs=(lifeline,),
        env=dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    )  # fmt: skip
    try:
        # The first task starts them all.
        with _deaf_children():
            pool.submit(int)
        yield pool
    except BrokenProcessPool:
        raise InputError("a worker was killed, perhaps for its memory; run the same command to resume") from None
    finally:
        pool.shutdown(kill_workers=True)
        held.close()
        lifeline.close()
