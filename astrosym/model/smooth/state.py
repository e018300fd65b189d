"""A smooth model's bump or wave, as a simulator is handed it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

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
    # The field in which it stands out, and 1 or -1 as it stands above or below its background.
    field: int = 0
    sign: int = 1

    def at(self, x: float) -> float:
        """That field, with that sign."""
        return float(self.sign * self.profile(np.array([x]))[self.field, 0])
