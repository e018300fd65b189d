"""Worker processes that end with their parent, however that ends, and never run the user's script again.

Each is fed through a pipe, and leaves once that closes. The pools of multiprocessing and loky would not do: after
kill -9 their workers live on, and their helpers write to the terminal.
"""

import gc
import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from astrosym.errors import InputError

_Worker = subprocess.Popen[bytes]
_SERVE = "import sys; sys.path[:] = sys.argv[1:]; from astrosym.sweeps.processes import serve; serve()"


def serve() -> None:
    """In a worker. A thread reads the tasks, so that the pipe's end is noticed in the middle of one."""
    tasks, answers = queue.SimpleQueue[bytes](), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    gc.set_threshold(50_000)

    def read() -> None:
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=read, daemon=True).start()
    while True:
        answer: tuple[object, Exception | None]
        try:
            function, arguments = pickle.loads(tasks.get())
            answer = function(*arguments), None
        except Exception as error:
            # A traceback is lost in pickling.
            error.add_note(f"In a worker:\n{traceback.format_exc()}")
            answer = None, error
        pickle.dump(answer, answers)
        answers.flush()


class _Pool(Executor):
    def __init__(self, workers: list[_Worker]) -> None:
        self.threads, self.idle = ThreadPoolExecutor(len(workers)), queue.SimpleQueue[_Worker]()
        for worker in workers:
            self.idle.put(worker)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        return self.threads.submit(self._answer, (function, arguments))

    def _answer(self, task: object) -> Any:
        worker = self.idle.get()
        assert worker.stdin and worker.stdout
        try:
            pickle.dump(pickle.dumps(task), worker.stdin)
            worker.stdin.flush()
            result, error = pickle.load(worker.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise InputError("a worker was killed, perhaps for its memory; run the same command to resume") from None
        finally:
            self.idle.put(worker)
        if error:
            raise error
        return result


@contextmanager
def worker_processes(count: int) -> Iterator[Executor]:
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    command, workers, pool = [sys.executable, "-c", _SERVE, *sys.path], list[_Worker](), None
    try:
        for _ in range(count):
            pipe, quiet = subprocess.PIPE, subprocess.DEVNULL
            workers.append(
                subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=quiet, env=os.environ | one_thread)
            )
        yield (pool := _Pool(workers))
    finally:
        for worker in workers:
            worker.kill()
        if pool:
            pool.threads.shutdown(cancel_futures=True)
        for worker in workers:
            # Leaving it closes its pipes, and waits for it.
            with suppress(OSError), worker:
                pass
