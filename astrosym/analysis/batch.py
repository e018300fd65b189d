"""A flat batch of solved bumps, on which the generated formulas can be called for any λ."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from astrosym.runtime.evaluator import Evaluator
from astrosym.runtime.formulas import Formulas, Known, subset
from astrosym.runtime.special import Array


@dataclass(frozen=True)
class Batch:
    formulas: Formulas
    known: Known

    @classmethod
    def solved(cls, formulas: Formulas, known: Known) -> "Batch":
        return cls(formulas, known | formulas.call("constants", known))

    def __len__(self) -> int:
        return len(self.known["Delta"])

    def take(self, members: Array) -> "Batch":
        return Batch(self.formulas, subset(self.known, members))

    def call(self, name: str) -> list[Array]:
        return [np.broadcast_to(value, len(self)) for value in self.formulas.call(name, self.known)]

    def at(self, name: str, lam: Array) -> list[Array]:
        """A formula in λ, whose last axis runs over the bumps."""
        return [np.broadcast_to(value, lam.shape) for value in self.formulas.spectral(name, self.known | {"lam": lam})]


def every_bump(evaluator: Evaluator, parameters: Mapping[str, float]) -> Batch | None:
    """All bumps at one set of parameters, narrowest first."""
    known = evaluator.known_floats(parameters)
    for formulas, _ in evaluator.variants(known):
        states = formulas.all_states(known)
        if len(states["Delta"]):
            return Batch.solved(formulas, known | states)
    return None


def widest_bumps(evaluator: Evaluator, parameters: Mapping[str, Array], size: int) -> Iterator[tuple[Array, Batch]]:
    """The points that have a bump, and their widest. Each parameter is a scalar or has `size` entries."""
    everywhere = evaluator.known_floats(parameters)
    for formulas, where in evaluator.variants(everywhere):
        points = np.flatnonzero(np.broadcast_to(where, size))
        known = subset(everywhere, points)
        known |= {name: np.broadcast_to(value, len(points)) for name, value in formulas.state(known).items()}
        exists = np.flatnonzero(~np.isnan(known["Delta"]))
        if len(exists):
            yield points[exists], Batch.solved(formulas, subset(known, exists))
