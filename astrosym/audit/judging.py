"""The verdict on one claim, and its evidence."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import mpmath as mp

from astrosym.audit import hunting, mending
from astrosym.audit.claim import Claim, Domain, Judgement, written
from astrosym.audit.proof import proves
from astrosym.audit.sampling import Sample, Sampler
from astrosym.audit.testing import Outcome, Tester
from astrosym.audit.wording import coverage, describe, witness_of
from astrosym.model.numbers import shown
from astrosym.model.printing import as_text
from astrosym.model.reader import Relation, Statement
from astrosym.presentation.entries import entries_of

# Samples for closed forms, for the user's integrals, and for nonlinear layers.
_MANY, _FEW, _FEWEST = 120, 12, 4
_MOST_MENDS = 12


class Judge:
    """Keeps the bumps that it has solved, for later claims."""

    def __init__(self) -> None:
        self.bumps: dict[object, list[Sample]] = {}

    def __call__(self, claim: Claim) -> Judgement:
        statement, tester = claim.statement, Tester(claim)
        if statement.equivalent_to:
            judgement = self._equivalence(tester)
        else:
            outcomes = list(self._outcomes(tester, statement.relations))
            failure = next((outcome for outcome in outcomes if outcome.holds is False), None)
            if failure is None and any(relation.sign != "=" for relation in statement.relations):
                failure = self._hunt(tester, outcomes)
            judgement = self._failed(tester, failure) if failure else self._passed(tester, outcomes)
        return replace(judgement, read=written(statement), derived=_derived(claim))

    def _count(self, tester: Tester) -> int:
        vocabulary = tester.claim.vocabulary
        implicit = not all(rest in vocabulary.formulas for rest in vocabulary.derivation.rests)
        return _FEWEST if tester.follows_layers else _FEW if tester.is_slow else _MANY // (2 if implicit else 1)

    def _sampler(self, tester: Tester, domain: Domain | None = None, seed: str = "") -> Sampler:
        return Sampler(tester.claim.vocabulary, domain or tester.claim.domain, self.bumps, seed)

    def _samples(self, tester: Tester, domain: Domain | None = None, seed: str = "") -> Iterator[Sample]:
        """Distinct in all that the claim depends on."""
        count, seen = self._count(tester), set()
        symbols = {*tester.claim.vocabulary.derivation.equations.parameters, *tester.reached}
        for sample in self._sampler(tester, domain, seed).samples(count * (4 if tester.claim.where else 1)):
            key = (
                sample.guess,
                sample.case,
                *(value for symbol, value in sample.values.items() if symbol in symbols),
            )
            if key not in seen and len(seen) < count and tester.applies(sample):
                seen.add(key)
                yield sample

    def _outcomes(
        self, tester: Tester, relations: tuple[Relation, ...], domain: Domain | None = None, seed: str = ""
    ) -> Iterator[Outcome]:
        """Up to the first failure."""
        for sample in self._samples(tester, domain, seed):
            yield (outcome := tester.conjunction(relations, sample))
            if outcome.holds is False:
                return

    def _holds_on(
        self, tester: Tester, relations: tuple[Relation, ...], domain: Domain | None, seed: str, most: int
    ) -> int:
        """At how many points the relations hold, or 0 if they fail at one."""
        truths = [outcome.holds for outcome in islice(self._outcomes(tester, relations, domain, seed), most)]
        return 0 if False in truths or truths.count(True) < truths.count(None) else truths.count(True)

    def _passed(self, tester: Tester, outcomes: list[Outcome]) -> Judgement:
        claim, decided = tester.claim, [outcome.sample for outcome in outcomes if outcome.holds]
        if reason := self._too_little(tester, decided, len(outcomes)):
            return Judgement("undecided", reason, points=len(decided))
        relations, tested = (
            claim.statement.relations,
            f"at {len(decided)} points to {tester.digits} digits ({coverage(tester, decided)})",
        )
        if any(relation.sign == "~" for relation in relations):
            worst = 2 * max(outcome.relative_gap for outcome in outcomes if outcome.holds)
            return Judgement("approximate", f"Within {worst:.2g} of the value {tested}.", points=len(decided))
        if all(relation.sign == "=" and proves(claim, relation) for relation in relations):
            return Judgement(
                "confirmed",
                f"Proved symbolically, and also tested {tested}.",
                method="symbolic",
                points=len(decided),
            )
        return Judgement("confirmed", f"Tested numerically, not proved, {tested}.", points=len(decided))

    def _too_little(self, tester: Tester, decided: list[Sample], tried: int) -> str:
        claim = tester.claim
        if not tried:
            return "No bump was found in the claim's domain, so there was nothing to test it on."
        if len(decided) < 0.8 * tried:
            return f"At {tried - len(decided)} of {tried} points a side has no value, or rounding hides the answer."
        free = set(claim.vocabulary.derivation.equations.parameters) - set(claim.domain.pinned)
        if free and len(decided) < min(20, self._count(tester) - 1):
            return f"It holds at the only {len(decided)} points that had a bump, which is too few. Pin or bound the parameters."
        return ""

    def _hunt(self, tester: Tester, outcomes: list[Outcome]) -> Outcome | None:
        decided, relations = (
            [outcome for outcome in outcomes if outcome.holds],
            tester.claim.statement.relations,
        )
        if tester.is_slow or not decided:
            return None

        def margin(sample: Sample) -> float:
            outcome = tester.conjunction(relations, sample)
            if not (outcome.holds and tester.applies(sample)):
                return mp.inf
            return -outcome.relative_gap if outcome.relation.sign == "~" else float(abs(outcome.left - outcome.right))

        samples = [outcome.sample for outcome in decided]
        starts = [min(samples, key=margin), min(decided, key=lambda outcome: outcome.relative_gap).sample]
        trials = (
            trial for start in starts for trial in hunting.downhill(self._sampler(tester), start, samples, margin)
        )
        found = (tester.conjunction(relations, trial) for trial in trials if tester.applies(trial))
        return next((outcome for outcome in found if outcome.holds is False), None)

    def _failed(self, tester: Tester, failure: Outcome) -> Judgement:
        claim, relations = tester.claim, tester.claim.statement.relations
        evidence, witness = f"It fails {describe(tester, failure)}.", witness_of(tester, failure)
        if claim.assuming and (points := self._holds_on(Tester(claim, claim.assuming), relations, None, "", _MANY)):
            assumed = " and ".join(
                f"{claim.vocabulary.name_of(s)} = {as_text(value)}" for s, value in claim.assuming.items()
            )
            return Judgement(
                "approximate",
                f"It holds, at {points} points, only if {assumed}. {evidence}",
                points=points,
                witness=witness,
            )
        mend, points = self._mend(tester, failure, None)
        if mend:
            mended = written(Statement(_with(relations, failure.relation, mend.relation)))
            evidence = f"One edit makes it true, {mend}. The mended {mended} holds at {points} fresh points. As given, it fails {describe(tester, failure)}."
        remarks = " ".join(
            ()
            if tester.is_slow or failure.relation.sign != "="
            else self._where_it_holds(tester, failure, mend is None)
        )
        verdict = "misprint" if mend else "refuted"
        return Judgement(
            verdict,
            f"{evidence} {remarks}".strip(),
            mended=mended if mend else "",
            points=points,
            witness=witness,
        )

    def _mend(self, tester: Tester, failure: Outcome, domain: Domain | None) -> tuple[mending.Mend | None, int]:
        claim, relation = tester.claim, failure.relation
        if relation.sign != "=":
            return None, 0
        symbols = [
            s
            for s in mending.stand_ins(claim.vocabulary, relation)
            if tester.follows_layers or not claim.vocabulary.needs_layers(claim.vocabulary.reach([s]))
        ]
        for mend in islice(mending.candidates(relation, symbols, tester.point(failure.sample)), _MOST_MENDS):
            mended = replace(claim, statement=Statement(_with(claim.statement.relations, relation, mend.relation)))
            points = self._holds_on(checker := Tester(mended), mended.statement.relations, domain, "fresh", _MANY)
            if points >= min(20, self._count(checker) - 1):
                return mend, points
        return None, 0

    def _where_it_holds(self, tester: Tester, failure: Outcome, may_mend: bool) -> Iterator[str]:
        claim, relations = tester.claim, tester.claim.statement.relations
        other = "narrow" if failure.sample.branch == "wide" else "wide"
        if (
            claim.domain.branch == "all"
            and self._holds_on(tester, relations, replace(claim.domain, branch=other), "", _MANY) > 5
        ):
            yield f"It holds on the {other} branch."
        for symbol in claim.vocabulary.derivation.equations.parameters:
            default = claim.vocabulary.model.defaults[symbol.name]
            if symbol in claim.domain.pinned:
                continue
            domain = replace(claim.domain, pinned=claim.domain.pinned | {symbol: default})
            if self._holds_on(tester, relations, domain, "", _MANY) > 5:
                yield f"The failure vanishes at the default {symbol.name} = {shown(default)}: to assume that, set it."
            elif may_mend and default in (0, 1):
                again = [outcome for outcome in self._outcomes(tester, relations, domain) if outcome.holds is False]
                if again and (mend := self._mend(tester, again[0], domain)[0]):
                    yield f"At the default {symbol.name} = {shown(default)}, one edit makes it true, {mend}."

    def _equivalence(self, tester: Tester) -> Judgement:
        statement = tester.claim.statement

        def both(sample: Sample) -> tuple[Outcome, Outcome]:
            return tester.conjunction(statement.relations, sample), tester.conjunction(statement.equivalent_to, sample)

        def truth(sample: Sample) -> bool | None:
            return both(sample)[0].holds if tester.applies(sample) else None

        def every_sample() -> Iterator[Sample]:
            drawn = list(self._samples(tester))
            yield from drawn
            yes, no = ([sample for sample in drawn if truth(sample) is value] for value in (True, False))
            pairs = [(a, b) for a, b in zip(yes, reversed(no), strict=False) if a.branch == b.branch]
            for a, b in () if tester.is_slow else pairs[:6]:
                yield from filter(tester.applies, hunting.towards_the_border(self._sampler(tester), a, b, truth))

        decided, truths, tried = [], set(), 0
        for sample in every_sample():
            first, second = both(sample)
            tried += 1
            if None not in (first.holds, second.holds):
                if first.holds != second.holds:
                    sides = "; ".join(
                        f"{written(o.relation)} is {str(o.holds).lower()}, with sides {mp.nstr(o.left, 8)} and {mp.nstr(o.right, 8)}"
                        for o in (first, second)
                    )
                    return Judgement(
                        "refuted",
                        f"It fails {describe(tester, first, with_sides=False)}: {sides}.",
                        witness=witness_of(tester, first),
                    )
                decided.append(sample)
                truths.add(first.holds)
        reason = self._too_little(tester, decided, tried)
        if reason or len(truths) < 2:
            return Judgement(
                "undecided",
                reason
                or f"Both sides were {str(truths.pop()).lower()} at all {len(decided)} points, so the border was never tested.",
                points=len(decided),
            )
        return Judgement(
            "confirmed",
            f"Tested numerically, not proved, at {len(decided)} points on both sides of the border ({coverage(tester, decided)}).",
            points=len(decided),
        )


def _with(relations: tuple[Relation, ...], old: Relation, new: Relation) -> tuple[Relation, ...]:
    """In a chain a = b = c, an edit to b changes both relations."""
    mended, index = list(relations), relations.index(old)
    mended[index] = new
    if index and relations[index - 1].right == old.left:
        mended[index - 1] = replace(relations[index - 1], right=new.left)
    if relations[index + 1 :] and relations[index + 1].left == old.right:
        mended[index + 1] = replace(relations[index + 1], left=new.right)
    return tuple(mended)


def _derived(claim: Claim) -> str:
    """The engine's formula for a side that is just one of its quantities."""
    vocabulary = claim.vocabulary
    names = [
        vocabulary.name_of(own)
        for side in claim.statement.sides
        if side.is_Symbol and (own := vocabulary.target(side.name)) is not None
    ]
    entries = (
        {entry.name: entry for entry in entries_of(vocabulary.derivation, vocabulary.model.notation)} if names else {}
    )
    if vocabulary.derivation.equations.threshold in claim.statement.sides:
        names.append("threshold_equation")
    entry = next((entries[name] for name in names if name in entries), None)
    return f"{as_text(entry.left)} = {as_text(entry.right)}" if entry else ""
