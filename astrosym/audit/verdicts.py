"""The verdict on one claim."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from astrosym.audit import counterexamples
from astrosym.audit.claim import WORST_FIRST, Claim, Judgement, written
from astrosym.audit.comparator import Outcome
from astrosym.audit.evidence_text import coverage, on_dropped, place_of, sides_of, witness_of
from astrosym.audit.failures import explain
from astrosym.audit.proof import proves
from astrosym.audit.relevance import Relevance
from astrosym.audit.sampled_claim import SampledClaim, dropped
from astrosym.audit.samples import Sample, Solved
from astrosym.audit.wave_claims import joined, wave_kinds
from astrosym.errors import InputError
from astrosym.notation.printing import as_text
from astrosym.notation.statement import Statement
from astrosym.presentation.entries import entries_of

# What to make of a failure.
Explain = Callable[[SampledClaim, Outcome], Judgement]


def _unexplained(sampled: SampledClaim, failure: Outcome) -> Judgement:
    return Judgement("refuted", "")


class Ambiguous(InputError):
    """The text fails as the page shows it, and holds as its writer may have meant it."""


def judge(claim: Claim, solved: Solved) -> Judgement:
    claims = {kind: replace(claim, domain=replace(claim.domain, wave=kind)) for kind in wave_kinds(claim)}
    if len(claims) > 1:
        found = [kind for kind, each in claims.items() if next(SampledClaim(each, solved).samples(), None)]
        if not found:
            nothing = "No travelling wave was found in the claim's domain, so there was nothing to test it on."
            return Judgement("undecided", nothing, read=written(claim.statement))
        claims = {kind: claims[kind] for kind in found}
    if not claims:
        return _on_one_kind(claim, solved)
    return replace(
        joined({kind: _on_one_kind(each, solved) for kind, each in claims.items()}), read=written(claim.statement)
    )


def _on_one_kind(claim: Claim, solved: Solved) -> Judgement:
    judgement = _all_clauses(claim, claim.statement, solved)
    for how, other in claim.statement.other_readings if judgement.verdict in WORST_FIRST[:2] else ():
        if _all_clauses(claim, other, solved, _unexplained).verdict in WORST_FIRST[3:]:
            raise Ambiguous(f"ambiguous: it fails when read as {written(claim.statement)}, but holds if {how}")
    evidence = judgement.evidence + Relevance.of(claim).sentence
    return replace(judgement, evidence=evidence, read=written(claim.statement), derived=_derived(claim))


def _all_clauses(claim: Claim, statement: Statement, solved: Solved, explains: Explain = explain) -> Judgement:
    clauses, judgements = statement.clauses, []
    for clause in clauses:
        sampled = SampledClaim(replace(claim, statement=clause), solved)
        judgements.append(_equivalence(sampled) if clause.equivalent_to else judge_relations(sampled, explains))
        if judgements[-1].verdict == "refuted":
            break
    worst = min(judgements, key=lambda judgement: WORST_FIRST.index(judgement.verdict))
    if len(clauses) == 1:
        return worst
    pairs = list(zip(clauses, judgements, strict=False))
    return replace(
        worst,
        evidence=" ".join(f"For {written(c)}: {j.evidence}" for c, j in pairs if j.verdict == worst.verdict),
        mended="; ".join(j.mended or written(c) for c, j in pairs) if worst.mended else "",
        method="symbolic" if all(each.method == "symbolic" for each in judgements) else "numeric",
        points=sum(each.points for each in judgements),
        dropped=dict(sum((Counter(each.dropped) for each in judgements), Counter[str]())),
    )


def judge_relations(sampled: SampledClaim, explains: Explain = _unexplained) -> Judgement:
    relations, outcomes = sampled.claim.statement.relations, sampled.outcomes()

    def is_refuted(sample: Sample) -> bool:
        outcomes.extend([sampled.outcome(sample)] if sampled.comparator.applies(sample) else [])
        return outcomes[-1].holds is False

    is_open = bool(outcomes) and outcomes[-1].holds is not False
    proved = is_open and all(each.sign == "=" and proves(sampled.claim, each) for each in relations)
    search = (
        counterexamples.search_between_samples(sampled, is_refuted)
        if is_open and not proved
        else counterexamples.Search()
    )
    if outcomes and outcomes[-1].holds is False:
        return explains(sampled, outcomes[-1])
    held = [outcome for outcome in outcomes if outcome.holds]
    if reason := sampled.shortfall(outcomes) or _may_touch(sampled, search.touch) or _may_cross(sampled, held):
        judgement = Judgement("undecided", reason)
    else:
        judgement = _passed(sampled, held, proved, search.points)
    return _with_counts(judgement, outcomes)


def _with_counts(judgement: Judgement, outcomes: list[Outcome]) -> Judgement:
    """How many samples decided, and why the others did not."""
    evidence, points = judgement.evidence + on_dropped(outcomes), sum(each.holds is not None for each in outcomes)
    return replace(judgement, evidence=evidence, points=points, dropped=dropped(outcomes))


def _may_touch(sampled: SampledClaim, touch: Outcome | None) -> str:
    if touch is None:
        return ""
    place = place_of(sampled.comparator, touch)
    return f"The sides of {written(touch.relation)} seem to meet {place}, so it may fail there."


def _may_cross(sampled: SampledClaim, held: list[Outcome]) -> str:
    """No sample hits the point at which two sides cross, so a != needs one of them to stay the larger."""
    for each in sampled.claim.statement.relations:
        if each.sign == "!=":
            sign = "<" if sampled.comparator.relation(replace(each, sign="<"), held[0].sample).holds else ">"
            ordered = replace(sampled.claim.statement, relations=(replace(each, sign=sign),))
            if (
                judge_relations(SampledClaim(replace(sampled.claim, statement=ordered), sampled.solved)).verdict
                != "confirmed"
            ):
                return (
                    f"Neither side of {written(each)} is always the larger, so they may be equal between the samples."
                )
    return ""


def _passed(sampled: SampledClaim, held: list[Outcome], proved: bool, searched: int) -> Judgement:
    samples = [outcome.sample for outcome in held]
    tested = f"at {len(held)} points to {sampled.comparator.digits} digits ({coverage(sampled.comparator, samples)})"
    if proved:
        return Judgement("confirmed", f"Proved symbolically, and also tested {tested}.", method="symbolic")
    if any(relation.sign == "~" for relation in sampled.claim.statement.relations):
        worst = 2 * max(outcome.relative_gap for outcome in held)
        return Judgement("approximate", f"The sides agree to a relative {worst:.2g} {tested}.{_on_search(searched)}")
    return Judgement("confirmed", f"Tested numerically, not proved, {tested}.{_on_search(searched)}")


def _on_search(searched: int) -> str:
    # Rounding steers the search, so the exact number depends on the machine.
    return f" A search of over {10 ** (len(str(searched - 1)) - 1):,} points in floating point found no failure." * (
        searched > 10
    )


def _samples_and_borders(sampled: SampledClaim) -> Iterator[Sample]:
    """The drawn samples, and then some that close in on where an equivalence's first half changes."""
    drawn = list(islice(sampled.samples(), sampled.count))
    yield from drawn
    yes, no = ([sample for sample in drawn if sampled.outcome(sample).holds is value] for value in (True, False))
    pairs = [(a, b) for a, b in zip(yes, reversed(no), strict=False) if a.branch == b.branch]
    for a, b in () if sampled.comparator.is_slow or sampled.sampler.is_nested else pairs[:6]:
        yield from counterexamples.towards_the_border(sampled, a, b)


def _equivalence(sampled: SampledClaim) -> Judgement:
    comparator, pairs = sampled.comparator, list[tuple[Outcome, Outcome]]()

    def is_refuted(sample: Sample) -> bool:
        if comparator.applies(sample):
            pairs.append(
                (sampled.outcome(sample), comparator.conjunction(sampled.claim.statement.equivalent_to, sample))
            )
        return bool(pairs) and {outcome.holds for outcome in pairs[-1]} == {True, False}

    searched = (
        0
        if any(map(is_refuted, _samples_and_borders(sampled)))
        else counterexamples.search_between_samples(sampled, is_refuted).points
    )
    if pairs and {outcome.holds for outcome in pairs[-1]} == {True, False}:
        sides = "; ".join(f"{written(o.relation)} is {str(o.holds).lower()} ({sides_of(o)})" for o in pairs[-1])
        evidence = f"It fails {place_of(comparator, pairs[-1][0])}: {sides}."
        return Judgement("refuted", evidence, witness=witness_of(comparator, pairs[-1][0]))
    outcomes = [first if first.holds is None else second for first, second in pairs]
    decided = [outcome for outcome in outcomes if outcome.holds is not None]
    truths, points, reason = {outcome.holds for outcome in decided}, len(decided), sampled.shortfall(outcomes)
    if not reason and len(truths) < 2:
        reason = f"Both sides were {str(truths.pop()).lower()} at all {points} points, so the border was never tested."
    if reason:
        return _with_counts(Judgement("undecided", reason), outcomes)
    tested = (
        f"at {points} points on both sides of the border ({coverage(comparator, [each.sample for each in decided])})"
    )
    evidence = f"Tested numerically, not proved, {tested}.{_on_search(searched)}"
    return _with_counts(Judgement("confirmed", evidence), outcomes)


def _derived(claim: Claim) -> str:
    """The engine's formula for a side that is just one of its quantities."""
    vocabulary = claim.vocabulary
    names = [
        vocabulary.name_of(own)
        for side in claim.statement.sides
        if side.is_Symbol and (own := vocabulary.target(side.name)) in vocabulary.plain
    ]
    for threshold, gap in zip(
        vocabulary.derivation.equations.thresholds, vocabulary.derivation.lists["gaps"], strict=True
    ):
        names += [gap.name.replace("gap", "threshold_equation")] * (
            threshold in claim.statement.sides and threshold != 0
        )
    if kind := claim.domain.wave:
        names = [
            *(name for name in names if name.endswith(kind)),
            f"{kind}_speed_polynomial",
            f"{kind}_speed_condition",
        ]
    if not names:
        return ""
    entries = {entry.name: entry for entry in entries_of(vocabulary.derivation, vocabulary.model.notation)}
    entry = next((entries[name] for name in names if name in entries), None)
    return f"{as_text(entry.left)} = {as_text(entry.right)}" if entry else ""
