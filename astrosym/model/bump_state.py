"""A stationary bump in floating point, as the mpmath solver and the simulator start from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from astrosym.model.arrays import Floats, Indices


@dataclass(frozen=True)
class BumpState:
    # 0 for a silent population.
    half_widths: Floats
    # Axes: side, in the model's order, and field.
    rests: Floats
    centre: float = 0.0
    # A bit for each population that is active everywhere. All else here is of `Equations.reversed(everywhere)`, in
    # which those are silent.
    everywhere: int = 0

    @classmethod
    def of_one_population(cls, half_width: float, inside: Sequence[float], outside: Sequence[float]) -> "BumpState":
        return cls(np.array([half_width]), np.array([inside, outside], float))

    @property
    def key(self) -> tuple[float, ...]:
        return (self.centre, self.everywhere, *self.half_widths.tolist())

    def true_widths(self, end: float) -> Floats:
        """With the domain's half-length for each population that is active everywhere."""
        return np.where(self.everywhere >> np.arange(len(self.half_widths)) & 1, end, self.half_widths)

    @property
    def half_width(self) -> float:
        return float(self.half_widths[0])

    @property
    def inside(self) -> Floats:
        return self.rests[0]

    @property
    def outside(self) -> Floats:
        return self.rests[1]

    @property
    def active(self) -> list[int]:
        return np.flatnonzero(self.half_widths).tolist()

    @property
    def edges(self) -> list[tuple[int, int]]:
        """Each edge's population and side: the right edges, and then the left ones."""
        return [(k, side) for side in (1, -1) for k in self.active]

    def crossing(self, population: int, advances: int) -> tuple[int, int]:
        """The pattern before its edge passes, and after."""
        beyond = int(patterns_beyond(self.half_widths)[population])
        return (beyond, beyond | 1 << population) if advances else (beyond | 1 << population, beyond)

    def pattern_at(self, x: Floats) -> Indices:
        return (np.abs(x)[..., None] < self.half_widths) @ (1 << np.arange(len(self.half_widths)))


def patterns_beyond(half_widths: Floats) -> Indices:
    """The pattern just outside each population's edge. Of two equal half-widths, the first counts as the wider."""
    order = np.arange(half_widths.shape[-1])
    own, other = half_widths[..., :, None], half_widths[..., None, :]
    return ((other > own) | ((other == own) & (order < order[:, None]))) @ (1 << order)
