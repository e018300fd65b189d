"""A simulated number, refined until it can be compared."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from astrosym.errors import InputError


class Measured(NamedTuple):
    value: complex
    error: float
    # How far the last refinement moved it, on the scale of the error.
    change: float


def measured(
    measure: Callable[[int], complex], gap: Callable[[complex, complex], float], expected: complex, tolerance: float
) -> Measured:
    """Finer runs follow until two agree, and either meet what is expected or plainly miss it."""
    earlier, found = measure(1), None
    with suppress(InputError):
        for refinement in (2, 4, 8, 16):
            value = measure(refinement)
            found, earlier = Measured(value, gap(value, expected), gap(value, earlier)), value
            if found.error <= tolerance and found.change <= 3 * tolerance:
                return found
            if refinement > 2 and found.change < found.error / 10:
                return found
    if found and found.error > tolerance and found.change < found.error / 10:
        return found
    raise InputError("the simulator cannot resolve it in the time")
