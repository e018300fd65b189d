"""What a failure is: an approximation, a misprint or a refutation."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import sympy as sp

from astrosym.audit import misprints
from astrosym.audit.claim import Judgement, restricted, written
from astrosym.audit.comparator import Outcome
from astrosym.audit.evidence_text import place_of, sides_of, witness_of
from astrosym.audit.sampled_claim import SampledClaim
from astrosym.notation.numbers import shown
from astrosym.notation.printing import as_text
from astrosym.notation.statement import Relation
from astrosym.symbolic.special_functions import GROWTH

_MOST_MENDS = 12


def explain(sampled: SampledClaim, failure: Outcome) -> Judgement:
    claim, witness = sampled.claim, witness_of(sampled.comparator, failure)
    which = f" {written(failure.relation)}" if len(claim.statement.relations) > 1 else " it"
    fails = f"As given,{which} fails {place_of(sampled.comparator, failure)}: {sides_of(failure)}."
    if claim.assuming and (points := SampledClaim(claim, sampled.solved, assuming=claim.assuming).holds()):
        assumed = " and ".join(f"{claim.vocabulary.name_of(s)} = {as_text(v)}" for s, v in claim.assuming.items())
        evidence = f"It holds, at {points} points, only if {assumed}. {fails}"
        return Judgement("approximate", evidence, points=points, witness=witness)
    if (
        GROWTH in sampled.comparator.reached
        and failure.sample.values[GROWTH] <= 0
        and GROWTH not in claim.domain.pinned
    ):
        positive = restricted(claim.statement, (Relation(GROWTH, ">", sp.S.Zero),))
        if SampledClaim(replace(claim, statement=positive), sampled.solved).holds():
            name = claim.vocabulary.name_of(GROWTH)
            remark = f"No sample with {name} > 0 fails: to claim only that, add `for {name} > 0`."
            return Judgement("refuted", f"{fails} {remark}", witness=witness)
    if failure.relation.sign != "=":
        return Judgement("refuted", fails, witness=witness)
    found = mend_of(sampled, failure)
    remarks = "".join(f" {remark}" for remark in _where_it_holds(sampled, failure, may_mend=found is None))
    if found is None:
        return Judgement("refuted", fails + remarks, witness=witness)
    mend, mended, points = found
    evidence = f"One edit makes it true, {mend}. The mended {mended} holds at {points} fresh points. {fails}{remarks}"
    return Judgement("misprint", evidence, mended=mended, points=points, witness=witness)


def mend_of(
    sampled: SampledClaim, failure: Outcome, further: Sequence[sp.Expr] = ()
) -> tuple[misprints.Mend, str, int] | None:
    """An edit that holds on fresh points, the mended statement, and the number of those points."""
    claim, vocabulary = sampled.claim, sampled.claim.vocabulary
    symbols = [
        symbol
        for symbol in (*further, *misprints.stand_ins(vocabulary, failure.relation))
        if sampled.comparator.follows_layers or not vocabulary.needs_layers(vocabulary.reach([symbol]))
    ]
    for mend in islice(
        misprints.candidates(failure.relation, symbols, sampled.comparator.point(failure.sample)), _MOST_MENDS
    ):
        statement = replace(
            claim.statement, relations=_with(claim.statement.relations, failure.relation, mend.relation)
        )
        mended = replace(claim, statement=statement)
        if SampledClaim(mended, sampled.solved).holds() and (
            points := SampledClaim(mended, sampled.solved, seed="fresh").holds()
        ):
            return mend, written(statement), points
    return None


def _where_it_holds(sampled: SampledClaim, failure: Outcome, may_mend: bool) -> Iterator[str]:
    domain, vocabulary = sampled.claim.domain, sampled.claim.vocabulary
    other = "narrow" if failure.sample.branch == "wide" else "wide"
    if domain.branch == "all" and not sampled.comparator.is_slow and sampled.on(replace(domain, branch=other)).holds():
        yield f"It holds on the {other} branch."
    for symbol in vocabulary.derivation.equations.parameters:
        default = vocabulary.model.defaults[symbol.name]
        # Where samples are dear, only a default that a paper would leave unwritten is worth trying.
        unwritten = default in (0, 1)
        if symbol in domain.pinned or ((sampled.comparator.is_slow or sampled.sampler.is_nested) and not unwritten):
            continue
        at_default = sampled.on(replace(domain, pinned=domain.pinned | {symbol: default}))
        setting = f"the default {symbol.name} = {shown(default)}"
        if at_default.holds():
            yield f"The failure vanishes at {setting}: to assume that, set it."
        elif may_mend and unwritten:
            again = [outcome for outcome in at_default.outcomes() if outcome.holds is False]
            if again and (found := mend_of(at_default, again[0])):
                yield f"At {setting}, one edit makes it true, {found[0]}."


def _with(relations: tuple[Relation, ...], old: Relation, new: Relation) -> tuple[Relation, ...]:
    """In a chain a = b = c, an edit to b changes both relations."""
    mended, index = list(relations), relations.index(old)
    mended[index] = new
    if index and relations[index - 1].right == old.left:
        mended[index - 1] = replace(relations[index - 1], right=new.left)
    if relations[index + 1 :] and relations[index + 1].left == old.right:
        mended[index + 1] = replace(relations[index + 1], left=new.right)
    return tuple(mended)
