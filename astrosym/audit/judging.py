"""The verdict on one claim."""

from dataclasses import replace

from astrosym.audit import hunting
from astrosym.audit.claim import Claim, Judgement, written
from astrosym.audit.failures import explain
from astrosym.audit.proof import proves
from astrosym.audit.testing import Outcome
from astrosym.audit.trial import Solved, Trial
from astrosym.audit.wording import coverage, place_of, sides_of, witness_of
from astrosym.model.printing import as_text
from astrosym.presentation.entries import entries_of


def judge(claim: Claim, solved: Solved) -> Judgement:
    trial = Trial(claim, solved)
    judgement = _equivalence(trial) if claim.statement.equivalent_to else _relations(trial)
    return replace(judgement, read=written(claim.statement), derived=_derived(claim))


def _relations(trial: Trial) -> Judgement:
    outcomes = trial.outcomes()
    failure = next((outcome for outcome in outcomes if outcome.holds is False), None)
    held = [outcome for outcome in outcomes if outcome.holds]
    if failure is None and any(relation.sign != "=" for relation in trial.claim.statement.relations):
        failure = hunting.counterexample(trial, held)
    if failure:
        return explain(trial, failure)
    if reason := trial.shortfall(len(held), len(outcomes)):
        return Judgement("undecided", reason, points=len(held))
    return replace(_passed(trial, held), points=len(held))


def _passed(trial: Trial, held: list[Outcome]) -> Judgement:
    relations, samples = trial.claim.statement.relations, [outcome.sample for outcome in held]
    tested = f"at {len(held)} points to {trial.tester.digits} digits ({coverage(trial.tester, samples)})"
    if any(relation.sign == "~" for relation in relations):
        worst = 2 * max(outcome.relative_gap for outcome in held)
        return Judgement("approximate", f"The sides agree to a relative {worst:.2g} {tested}.")
    if all(relation.sign == "=" and proves(trial.claim, relation) for relation in relations):
        return Judgement("confirmed", f"Proved symbolically, and also tested {tested}.", method="symbolic")
    return Judgement("confirmed", f"Tested numerically, not proved, {tested}.")


def _equivalence(trial: Trial) -> Judgement:
    tester, decided, truths, tried = trial.tester, [], set(), 0
    for sample in hunting.samples_and_borders(trial):
        first, second = trial.outcome(sample), tester.conjunction(trial.claim.statement.equivalent_to, sample)
        tried += 1
        if {first.holds, second.holds} == {True, False}:
            sides = "; ".join(
                f"{written(o.relation)} is {str(o.holds).lower()} ({sides_of(o)})" for o in (first, second)
            )
            evidence = f"It fails {place_of(tester, first)}: {sides}."
            return Judgement("refuted", evidence, witness=witness_of(tester, first))
        if None not in (first.holds, second.holds):
            decided.append(sample)
            truths.add(first.holds)
    points = len(decided)
    if reason := trial.shortfall(points, tried):
        return Judgement("undecided", reason, points=points)
    if len(truths) < 2:
        reason = f"Both sides were {str(truths.pop()).lower()} at all {points} points, so the border was never tested."
        return Judgement("undecided", reason, points=points)
    tested = f"at {points} points on both sides of the border ({coverage(tester, decided)})"
    return Judgement("confirmed", f"Tested numerically, not proved, {tested}.", points=points)


def _derived(claim: Claim) -> str:
    """The engine's formula for a side that is just one of its quantities."""
    vocabulary = claim.vocabulary
    names = [
        vocabulary.name_of(own)
        for side in claim.statement.sides
        if side.is_Symbol and (own := vocabulary.target(side.name)) in vocabulary.plain
    ]
    if vocabulary.derivation.equations.threshold in claim.statement.sides:
        names.append("threshold_equation")
    if not names:
        return ""
    entries = {entry.name: entry for entry in entries_of(vocabulary.derivation, vocabulary.model.notation)}
    entry = next((entries[name] for name in names if name in entries), None)
    return f"{as_text(entry.left)} = {as_text(entry.right)}" if entry else ""
