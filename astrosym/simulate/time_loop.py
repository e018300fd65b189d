"""The one time loop. A stepper holds the fields, and observers look at it, record, and may end the run."""

import math
from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar


class Stepper(Protocol):
    @property
    def time(self) -> float: ...

    def advance(self, until: float) -> None:
        """To that time, rounded to whole steps. It may stop short if the solution ceases to exist."""


AnyStepper = TypeVar("AnyStepper", bound=Stepper)
# It returns an outcome to end the run, and else None.
Observer = Callable[[AnyStepper], str | None]


def integrate(
    stepper: AnyStepper, end: float, interval: float, observers: Sequence[Observer[AnyStepper]]
) -> str | None:
    """Calls every observer at t = 0 and after each interval. Returns the first outcome, or None on reaching `end`."""
    for count in range(math.ceil(end / interval - 1e-9) + 1):
        if count:
            stepper.advance(min(end, count * interval))
        outcomes = [observe(stepper) for observe in observers]
        if any(outcomes):
            return next(filter(None, outcomes))
    return None
