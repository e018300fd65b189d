"""mpmath with a precision of its own in each thread.

mpmath's module-level precision is global: two threads, ours or the caller's, would set each other's digits.
"""

import threading
from typing import Any

import mpmath


class _ThreadsMpmath(threading.local):
    """Use it like the mpmath module. A number belongs to its `context`, so a cache must not share it."""

    def __init__(self) -> None:
        self.context = mpmath.MPContext()

    def __getattr__(self, name: str) -> Any:
        value = getattr(self.context, name)
        if callable(value):
            setattr(self, name, value)
        return value


mp = _ThreadsMpmath()


def as_mpmath(number: Any) -> Any:
    """The same digits as an ordinary mpmath number, for the caller."""
    return mpmath.mp.make_mpc(number._mpc_) if hasattr(number, "_mpc_") else mpmath.mp.make_mpf(number._mpf_)
