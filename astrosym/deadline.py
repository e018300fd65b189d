"""A time limit on pure-Python work that needs neither signals nor fork."""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from astrosym import limits
from astrosym.errors import InputError

_REPEAT_SECONDS = 0.2


class OutOfTime(InputError):
    """A step ran past its time limit."""


def raise_in_thread(thread: int, exception: type[BaseException]) -> None:
    """The thread meets the exception at its next line of Python."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(exception))


@contextmanager
def deadline(step: str, seconds: float | None = None) -> Iterator[None]:
    """Raise OutOfTime in this thread once the block has run for `seconds`."""
    allowed = limits.SYMBOLIC_SECONDS if seconds is None else seconds

    # Not an Exception, which SymPy would swallow; one class per block, so that blocks nest.
    class Expired(BaseException):
        pass

    thread = threading.get_ident()
    finished = threading.Event()
    firing = threading.Lock()

    def watch() -> None:
        wait = allowed
        while not finished.wait(wait):
            with firing:
                if not finished.is_set():
                    raise_in_thread(thread, Expired)
            wait = _REPEAT_SECONDS

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            yield
        finally:
            with firing:
                finished.set()
    except Expired:
        finished.set()
        raise OutOfTime(f"{step} took more than the limit of {allowed:g} s") from None
    except RecursionError:
        raise InputError(f"{step}: the formulas are nested too deeply") from None
