"""A flat batch of solved bumps, on which the generated formulas can be called for any λ."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic

import numpy as np

from astrosym.runtime.arrays import Floats, Indices, Members, Number, Numbers, Real, taken
from astrosym.runtime.bump_search import all_bumps, outermost_bumps
from astrosym.runtime.evaluator import Evaluator, edge_signs
from astrosym.runtime.formulas import Constants, Formulas, PoolFormulas, State, parameters_of


@dataclass(frozen=True)
class Batch(Generic[Constants]):
    """Results have the bumps along their last axis, and so must λ."""

    formulas: Formulas[Constants]
    state: State
    constants: Constants

    @classmethod
    def solved(cls, formulas: Formulas[Constants], state: State) -> "Batch[Constants]":
        return cls(formulas, state, formulas.constants(state))

    def __len__(self) -> int:
        return len(self.state.half_width)

    def take(self, members: Members) -> "Batch[Constants]":
        constants = self.constants._make(taken(value, members) for value in self.constants)
        return Batch(self.formulas, self.state.take(members), constants)

    def only(self, index: int) -> "Batch[Constants]":
        return self.take(np.array([index]))

    def for_each(self, value: Real) -> Floats:
        """A formula's result, which may not depend on the bump."""
        return np.broadcast_to(value, len(self))

    def drift_index(self) -> Floats:
        """E'(0)/m."""
        return self.for_each(self.formulas.drift_index(self.state))

    def rates(self) -> list[Floats]:
        """The slowest and the fastest."""
        return [self.for_each(rate) for rate in self.formulas.rates(self.state)]

    def at(self, formula: Callable[[Constants, Numbers], Sequence[Number]], lam: Numbers) -> list[Numbers]:
        values = self.formulas.at_growth_rates(lambda rates: formula(self.constants, rates), lam)
        return [np.broadcast_to(value, lam.shape) for value in values]

    def factors(self, lam: Numbers) -> list[Numbers]:
        """The entries of e₊, o₊, e₋ and o₋."""
        return self.at(self.formulas.factors, lam)

    def evans(self, lam: Numbers, case: str) -> Numbers:
        formula = self.formulas.evans(edge_signs(case, self.formulas.populations), self.state)
        return self.at(lambda constants, rates: [formula(constants, rates)], lam)[0]

    @property
    def pool(self) -> PoolFormulas[Constants]:
        """For callers that know there is one."""
        if self.formulas.pool is None:
            raise LookupError("these formulas have no pool")
        return self.formulas.pool


def every_bump(evaluator: Evaluator, values: Mapping[str, float]) -> Batch | None:
    """All bumps at one set of parameters: those at 0 first, and narrowest first."""
    parameters = evaluator.in_order(values)
    for formulas, _ in evaluator.variants(parameters):
        members, state = all_bumps(formulas, parameters)
        if len(members):
            return Batch.solved(formulas, state)
    return None


def widest_bumps(evaluator: Evaluator, values: Mapping[str, Real], size: int) -> Iterator[tuple[Indices, Batch]]:
    """The points that have a bump, and their widest. Each parameter is a scalar or has `size` entries."""
    everywhere = evaluator.in_order(values)
    for formulas, where in evaluator.variants(everywhere):
        points = np.flatnonzero(np.broadcast_to(where, size))
        state = outermost_bumps(formulas, parameters_of(everywhere, points))
        state = formulas.state(state.parameters, [np.broadcast_to(c, len(points)) for c in state.columns])
        exists = np.flatnonzero(~np.isnan(state.half_width))
        if len(exists):
            yield points[exists], Batch.solved(formulas, state.take(exists))
