"""One claim, with the samples that it is tested on."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from astrosym.audit.claim import Claim, ClaimDomain, with_its_domain
from astrosym.audit.comparator import DIVERGES, NOT_REAL, TIE, Comparator, Outcome
from astrosym.audit.float_values import FloatValues
from astrosym.audit.samples import Sample, Sampler, SampleTable, Solved
from astrosym.audit.wave_claims import NOUNS
from astrosym.audit.wave_samples import WaveSampler
from astrosym.runtime.arrays import Mask
from astrosym.symbolic.special_functions import GROWTH

# Precise samples for closed forms, for the user's integrals, and for nonlinear layers.
_MANY, _FEW, _FEWEST = 120, 12, 4
_WAVES = 30
_BLOCKS, _REDRAWS = 16, 12


def dropped(outcomes: Sequence[Outcome]) -> dict[str, int]:
    return dict(Counter(outcome.why for outcome in outcomes if outcome.holds is None).most_common())


def _is_out_of_reach(outcome: Outcome) -> bool:
    """Far enough to the left, E has no value. That is where the claim's domain ends, and no doubt about it."""
    return outcome.why in (DIVERGES, NOT_REAL) and outcome.sample.values[GROWTH] < 0


class SampledClaim:
    def __init__(
        self, claim: Claim, solved: Solved, seed: str = "", assuming: Mapping[sp.Symbol, sp.Expr] | None = None
    ) -> None:
        self.claim, self.solved, vocabulary = with_its_domain(claim), solved, claim.vocabulary
        self.comparator, self.sampler = (
            Comparator(self.claim, assuming),
            (WaveSampler if claim.domain.wave else Sampler)(vocabulary, self.claim.domain, solved, seed),
        )
        implicit = not all(rest in vocabulary.formulas for rest in vocabulary.derivation.rests)
        self.count = (
            _FEWEST if self.comparator.follows_layers else _FEW if self.comparator.is_slow else _MANY // (1 + implicit)
        )
        self.count = min(self.count, _FEW) if self.sampler.is_nested else self.count
        self.count = max(_FEWEST, self.count // 3) if claim.is_one_of_many else self.count
        self.count = _WAVES if claim.domain.wave and not vocabulary.derivation.numeric_waves else self.count
        self._blocks: dict[int, SampleTable] = {}

    def on(self, domain: ClaimDomain) -> "SampledClaim":
        return SampledClaim(replace(self.claim, domain=domain), self.solved)

    def may_apply(self, table: SampleTable) -> Mask:
        """Where floating point does not rule out the claim's conditions."""
        statement, floats = self.claim.statement, FloatValues.on(self.claim, table)
        failed = floats.margins(statement.given, len(table), self.claim.tolerance)[1] < -1e-9
        for excluded in statement.unless:
            if all(each.sign != "=" for each in excluded):
                failed |= floats.margins(excluded, len(table), self.claim.tolerance)[1] > 1e-9
        return ~failed & self.comparator.relevance.rows_of(table)

    def block(self, index: int) -> SampleTable:
        """Samples that may meet the conditions. A bump that does not is given other variables a few times."""
        if index not in self._blocks:
            drawn = self.sampler.block(index)
            kept = drawn.take(fits := self.may_apply(drawn))
            conditions = [side for each in self.claim.statement.conditions for side in (each.left, each.right)]
            for attempt in range(_REDRAWS if self.claim.vocabulary.variables_of(sp.Tuple(*conditions)) else 0):
                if not fits.all():
                    drawn = self.sampler.with_variables(drawn.take(~fits), index, attempt)
                    kept += drawn.take(fits := self.may_apply(drawn))
            self._blocks[index] = kept
        return self._blocks[index]

    def samples(self) -> Iterator[Sample]:
        """Distinct in all that the claim depends on."""
        seen: set[object] = set()
        symbols = {*self.claim.vocabulary.derivation.equations.parameters, *self.comparator.reached}
        for index in range(max(_BLOCKS, 4 * self.count // self.sampler.block_size)):
            before, block = len(seen), self.block(index)
            for sample in (self.sampler.sample(block, row) for row in range(len(block))):
                key = (
                    sample.guess.key,
                    sample.case if sample.speed is None else sample.speed,
                    *(value for symbol, value in sample.values.items() if symbol in symbols),
                )
                if key not in seen:
                    seen.add(key)
                    yield from [sample] if self.comparator.applies(sample) else []
                if len(seen) > 8 * self.count + 20:
                    return
            if len(block) and len(seen) == before:
                return

    def outcome(self, sample: Sample) -> Outcome:
        return self.comparator.conjunction(self.claim.statement.relations, sample)

    def outcomes(self) -> list[Outcome]:
        """Until enough samples have decided, or too many have not, or one fails."""
        found: list[Outcome] = []
        for sample in self.samples():
            found.append(self.outcome(sample))
            held = sum(outcome.holds is True for outcome in found)
            if found[-1].holds is False or held >= self.count or len(found) - held > max(self.count, 12):
                break
        return found

    def shortfall(self, outcomes: Sequence[Outcome]) -> str:
        """Why these samples, none of which fails, are no ground for a verdict, if they are not."""
        noun = NOUNS[self.claim.domain.wave]
        if not outcomes:
            conditions = " that meets its conditions" * bool(self.claim.statement.conditions)
            return f"No {noun}{conditions} was found in the claim's domain, so there was nothing to test it on."
        decided = sum(outcome.holds is not None for outcome in outcomes)
        if not decided or decided < 0.8 * np.count_nonzero([not _is_out_of_reach(each) for each in outcomes]):
            return "Too many samples decided nothing."
        if any(each.why == TIE and each.relation.sign in ("<", ">", "!=") for each in outcomes):
            return "It holds wherever the sides can be told apart, but a strict inequality may fail where they tie."
        free = set(self.claim.vocabulary.derivation.equations.parameters) - set(self.claim.domain.pinned)
        if free and decided < min(20, self.count - 1):
            what = "wave" if self.claim.domain.wave else "bump"
            return (
                f"It holds at the {decided} points that had a {what}, which are too few. Pin or bound the parameters."
            )
        if free and self.claim.domain.wave and not self._is_identity:
            return f"It holds on {decided} waves, but too few can be solved to search between them. Pin the parameters."
        return ""

    @property
    def _is_identity(self) -> bool:
        statement = self.claim.statement
        return not statement.equivalent_to and all(each.sign == "=" for each in statement.relations)

    def holds(self) -> int:
        """At how many points the claim holds; 0 if it fails at one, or if they are too few."""
        outcomes = self.outcomes()
        truths = [outcome.holds for outcome in outcomes]
        return 0 if False in truths or self.shortfall(outcomes) else truths.count(True)
