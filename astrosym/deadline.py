"""A limit on the processor time of pure-Python work, that needs neither signals nor fork."""

import _thread
import ctypes
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from astrosym import limits
from astrosym.errors import InputError

Result = TypeVar("Result")
_REPEAT_SECONDS, _SYMPY = 0.2, "sympy.core.parameters"
_per_thread = threading.local()


class OutOfTime(InputError):
    """A step ran past its time limit. That says nothing about the model, so it is never stored."""


class Expiry(BaseException):
    """Ends the work. It is no Exception, which SymPy would swallow."""


def raise_in_thread(thread: int, exception: type[BaseException]) -> None:
    """The thread meets the exception at its next line of Python."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(exception))


def _own_clock() -> Callable[[], float]:
    """This thread's processor time, for another thread to read. Some systems give only the whole process's."""
    if not hasattr(time, "pthread_getcpuclockid"):
        return time.process_time
    return partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))


def in_time(step: str, work: Callable[[], Result], seconds: float | None = None) -> Result:
    """The result of `work`, or OutOfTime once it has had the processor for `seconds`.

    A context manager would not do: the exception could land in its own entry or exit, outside any handler.
    """
    allowed = limits.SYMBOLIC_SECONDS if seconds is None else seconds

    # One class for each call, so that limits nest.
    class Expired(Expiry):
        pass

    # Only bare locks are used: an outer limit may strike inside threading's Python code, and leave a lock held.
    thread, started, running = threading.get_ident(), threading.Lock(), threading.Lock()
    firing = vars(_per_thread).setdefault("firing", threading.Lock())
    armed = over = False
    clock = _own_clock()
    end = clock() + allowed

    def watch() -> None:
        started.release()
        wait = allowed
        while not (over or running.acquire(timeout=wait)):
            with firing:
                # While the limit is armed the thread lives, and so has a clock.
                left = end - clock() if armed else _REPEAT_SECONDS
                if left <= 0:
                    raise_in_thread(thread, Expired)
            wait = max(left, _REPEAT_SECONDS / 20) if left > 0 else _REPEAT_SECONDS

    # The exception may land while SymPy restores a setting such as `distribute`, which would change all later formulas.
    settings = dict(vars(sys.modules[_SYMPY].global_parameters)) if _SYMPY in sys.modules else {}
    running.acquire()
    try:
        try:
            # Until it runs, a thread bears its parent's id, and would get the exception of an outer limit.
            with firing:
                started.acquire()
                _thread.start_new_thread(watch, ())
                started.acquire()
            armed = True
            return work()
        finally:
            # After this at most one exception is on its way, and it lands at the call under the lock.
            armed, over = False, True
            with firing:
                running.release()
    except Expired:
        for name, value in settings.items():
            setattr(sys.modules[_SYMPY].global_parameters, name, value)
        raise OutOfTime(f"{step} took more than the limit of {allowed:g} s") from None
    except RecursionError:
        raise InputError(f"{step}: the formulas are nested too deeply") from None
