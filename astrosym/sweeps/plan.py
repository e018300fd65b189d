"""What a sweep is to compute, and how it is cut into chunks."""

import hashlib
import json
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from astrosym.model.model import AnyModel, SmoothModel
from astrosym.runtime.arrays import Floats
from astrosym.sweeps.chunks import Chunk

# Checkpoints depend on these.
_ANALYSED, _WITH_WAVES, _SIMULATED = 4096, 625, 20
# A smooth model's points follow from their neighbours, so its chunks are never small.
_SMOOTH, _SMOOTH_SIMULATED = 450, 100


@dataclass(frozen=True)
class Plan:
    model: AnyModel
    fixed: dict[str, float]
    axes: dict[str, Floats]
    protocol: tuple[float, float] | None
    waves: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def starts(self) -> range:
        if isinstance(self.model, SmoothModel):
            return range(0, self.size, _SMOOTH_SIMULATED if self.protocol else _SMOOTH)
        return range(0, self.size, _SIMULATED if self.protocol else _WITH_WAVES if self.waves else _ANALYSED)

    def chunk(self, start: int) -> Chunk:
        points = np.arange(start, min(self.size, start + self.starts.step))
        places = zip(self.axes.items(), np.unravel_index(points, self.shape), strict=True)
        return Chunk(
            self.model.text,
            self.fixed | {name: axis[place] for (name, axis), place in places},
            len(points),
            self.protocol,
            self.waves,
        )

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(
            json.dumps([self.model.text, self.fixed, list(self.axes), self.shape, self.protocol]).encode()
        )
        for axis in self.axes.values():
            digest.update(axis.astype("<f8").tobytes())
        digest.update(b"waves" * self.waves)
        return digest.hexdigest()
