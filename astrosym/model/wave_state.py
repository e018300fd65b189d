"""A travelling wave in floating point, as the mpmath residual and the simulator start from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from astrosym.model.arrays import Floats, Indices


@dataclass(frozen=True)
class WaveState:
    speed: float
    # For each population: the interval of ξ = x - ct on which it is active, or None if it is silent.
    active: tuple[tuple[float, float] | None, ...]
    # Of some places: the activity's fields, and then the other fields. Axes: field, place.
    profile: Callable[[Floats], Floats]

    @property
    def edges(self) -> list[tuple[int, float]]:
        """Each edge's population and place."""
        return [(k, end) for k, ends in enumerate(self.active) for end in ends or () if math.isfinite(end)]

    @property
    def places(self) -> Floats:
        return np.array([place for _, place in self.edges])

    def pattern_at(self, x: Floats, half_length: float) -> Indices:
        pattern = np.zeros(np.shape(x), int)
        for k, ends in enumerate(self.active):
            if ends and math.isfinite(half_length + ends[0]):
                pattern |= ((x - ends[0]) % (2 * half_length) < ends[1] - ends[0]) << k
            elif ends:
                pattern |= ((ends[0] < x) & (x < ends[1])) << k
        return pattern

    def rightward(self) -> "WaveState":
        """In a mirror, if it moves to the left."""
        if self.speed > 0:
            return self
        active = tuple(ends and (-ends[1], -ends[0]) for ends in self.active)
        return WaveState(-self.speed, active, lambda x: self.profile(-x))
