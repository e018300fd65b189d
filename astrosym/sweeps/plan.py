"""What a sweep is to compute, and how it is cut into chunks."""

import hashlib
import json
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from astrosym.runtime.arrays import Floats
from astrosym.sweeps.chunks import Chunk


@dataclass(frozen=True)
class Plan:
    name: str
    model_text: str
    fixed: dict[str, float]
    axes: dict[str, Floats]
    protocol: tuple[float, float] | None
    waves: bool
    chunk_size: int
    wander: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def starts(self) -> range:
        return range(0, self.size, self.chunk_size)

    def chunk(self, start: int) -> Chunk:
        points = np.arange(start, min(self.size, start + self.chunk_size))
        places = zip(self.axes.items(), np.unravel_index(points, self.shape), strict=True)
        return Chunk(
            self.model_text,
            self.fixed | {name: axis[place] for (name, axis), place in places},
            len(points),
            self.protocol,
            self.waves,
            self.wander,
        )

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(
            json.dumps([self.model_text, self.fixed, list(self.axes), self.shape, self.protocol]).encode()
        )
        for axis in self.axes.values():
            digest.update(axis.astype("<f8").tobytes())
        digest.update(b"waves" * self.waves + b"wander" * self.wander)
        return digest.hexdigest()
