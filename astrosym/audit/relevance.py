"""Which bumps a claim is about, where a model has several populations or several centres."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from astrosym.audit.claim import Claim
from astrosym.audit.samples import SampleTable
from astrosym.model.bump_state import BumpState
from astrosym.model.symbols import CENTRE
from astrosym.runtime.arrays import Mask


@dataclass(frozen=True)
class Relevance:
    # Each population that must be active, with its half-width.
    active: dict[int, sp.Symbol]
    only_at_zero: bool

    @classmethod
    def of(cls, claim: Claim) -> "Relevance":
        """An equation in a population's edge needs it active. Without `centre`, a claim is about the bumps at 0."""
        vocabulary, statement = claim.vocabulary, claim.statement
        equations, named = vocabulary.derivation.equations, vocabulary.named_in(statement.sides)
        owns = zip(equations.half_widths, equations.edge_gains, vocabulary.derivation.lists["gaps"], strict=True)
        applies = len(equations.populations) > 1 and all(each.sign in ("=", "~") for each in statement.relations)
        active = {k: own[0] for k, own in enumerate(owns) if applies and named.intersection(own)}
        return cls(active, bool(equations.varying) and CENTRE not in named and not claim.domain.wave)

    def includes(self, bump: BumpState) -> bool:
        return set(self.active) <= set(bump.active) and not (self.only_at_zero and bump.centre)

    def rows_of(self, table: SampleTable) -> Mask:
        kept = (table.columns[CENTRE] == 0) | (not self.only_at_zero)
        return np.logical_and.reduce([kept, *(table.columns[width] > 0 for width in self.active.values())])

    @property
    def sentence(self) -> str:
        limits = ["are centred at 0"] * self.only_at_zero + [f"have {width} > 0" for width in self.active.values()]
        return f" It is taken to be about the bumps that {' and '.join(limits)}." * bool(limits)
