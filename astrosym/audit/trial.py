"""Trying one claim on many samples."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import sympy as sp

from astrosym.audit.claim import Claim, Domain
from astrosym.audit.sampling import Sample, Sampler
from astrosym.audit.testing import Outcome, Tester

# Samples for closed forms, for the user's integrals, and for nonlinear layers.
_MANY, _FEW, _FEWEST = 120, 12, 4
# The bumps that have been solved, which later claims can use again.
Solved = dict[object, list[Sample]]


class Trial:
    def __init__(
        self, claim: Claim, solved: Solved, seed: str = "", assuming: Mapping[sp.Symbol, sp.Expr] | None = None
    ) -> None:
        self.claim, self.solved, vocabulary = claim, solved, claim.vocabulary
        self.tester, self.sampler = Tester(claim, assuming), Sampler(vocabulary, claim.domain, solved, seed)
        implicit = not all(rest in vocabulary.formulas for rest in vocabulary.derivation.rests)
        self.count = _FEWEST if self.tester.follows_layers else _FEW if self.tester.is_slow else _MANY // (1 + implicit)

    def on(self, domain: Domain) -> "Trial":
        return Trial(replace(self.claim, domain=domain), self.solved)

    def samples(self) -> Iterator[Sample]:
        """Distinct in all that the claim depends on."""
        seen: set[object] = set()
        symbols = {*self.claim.vocabulary.derivation.equations.parameters, *self.tester.reached}
        for sample in self.sampler.samples(self.count * (4 if self.claim.where else 1)):
            key = (sample.guess, sample.case, *(value for symbol, value in sample.values.items() if symbol in symbols))
            if key not in seen and self.tester.applies(sample):
                seen.add(key)
                yield sample
            if len(seen) >= self.count:
                return

    def outcome(self, sample: Sample) -> Outcome:
        return self.tester.conjunction(self.claim.statement.relations, sample)

    def outcomes(self) -> list[Outcome]:
        """Up to the first failure."""
        found = []
        for sample in self.samples():
            found.append(self.outcome(sample))
            if found[-1].holds is False:
                break
        return found

    def shortfall(self, decided: int, tried: int) -> str:
        """Why these numbers of samples are no ground for a verdict, if they are not."""
        if not tried:
            return "No bump was found in the claim's domain, so there was nothing to test it on."
        if decided < 0.8 * tried:
            return f"At {tried - decided} of {tried} points a side has no value, or rounding hides the answer."
        free = set(self.claim.vocabulary.derivation.equations.parameters) - set(self.claim.domain.pinned)
        if free and decided < min(20, self.count - 1):
            return f"It holds at the {decided} points that had a bump, which are too few. Pin or bound the parameters."
        return ""

    def holds(self) -> int:
        """At how many points the claim holds; 0 if it fails at one, or if they are too few."""
        truths = [outcome.holds for outcome in self.outcomes()]
        return 0 if False in truths or self.shortfall(truths.count(True), len(truths)) else truths.count(True)
