"""One chunk of a sweep. It carries all that a worker needs, so workers share no disk."""

import threading
from dataclasses import dataclass

from astrosym.analysis.backend import Columns
from astrosym.analysis.loading import backend_of_text
from astrosym.analysis.maps import fill_map
from astrosym.errors import InputError
from astrosym.runtime.arrays import Real
from astrosym.simulate.run import RunSettings
from astrosym.version import VERSION

_deriving = threading.Lock()


@dataclass(frozen=True)
class Chunk:
    model_text: str
    # Each is a float, or has one entry for each point.
    parameters: dict[str, Real]
    size: int
    # The time and the kick, if the points are simulated.
    protocol: tuple[float, float] | None
    waves: bool = False
    wander: bool = False
    version: str = VERSION


def compute(chunk: Chunk, earlier: Columns | None = None) -> Columns:
    """`earlier` is what an earlier engine saved of this chunk. Only its simulations are kept."""
    if chunk.version != VERSION:
        raise InputError(f"a worker has astrosym {VERSION}, and this sweep needs {chunk.version}")
    with _deriving:
        backend = backend_of_text(chunk.model_text, needs_equations=chunk.protocol is not None)
    run = RunSettings(*chunk.protocol) if chunk.protocol else None
    return fill_map(backend, chunk.parameters, chunk.size, chunk.waves, run, earlier, chunk.wander)
