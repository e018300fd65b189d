"""A smooth model's bump or wave, as a simulator is handed it."""

from collections.abc import Callable
from dataclasses import dataclass

from astrosym.model.arrays import Floats


@dataclass(frozen=True)
class SmoothState:
    speed: float
    centre: float
    # At half height. None for a front.
    half_width: float | None
    # Counted from the centre: the stretch beyond which nothing matters to it.
    window: tuple[float, float]
    # A row for each field, at positions counted from the centre.
    profile: Callable[[Floats], Floats]
