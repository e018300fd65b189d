"""A symbolic proof of an equation, where a short one exists."""

from collections.abc import Iterator

import sympy as sp

from astrosym.audit.claim import Claim
from astrosym.audit.identities import vanishes
from astrosym.deadline import OutOfTime, in_time
from astrosym.model.equations import EDGE_GAIN, HALF_WIDTH
from astrosym.model.model import to_sympy
from astrosym.model.reader import Relation
from astrosym.runtime.evaluator import CASES
from astrosym.symbolic.spectrum import EDGE_SIGNS
from astrosym.symbolic.steps import inlined

# Size decides what is tried, so that the answer does not depend on the machine. Time is only a backstop.
_OPERATIONS, _TERMS, _SECONDS = 400, 60, 3.0


def _forms(claim: Claim, difference: sp.Expr, case: str) -> Iterator[sp.Expr]:
    """The difference, with more and more of the derivation written out."""
    vocabulary = claim.vocabulary
    derivation, threshold = vocabulary.derivation, vocabulary.derivation.equations.threshold
    plain = {symbol: each.formula for symbol, each in vocabulary.definitions.items() if each.is_plain}
    while difference.free_symbols & set(plain) and sp.count_ops(difference) < _OPERATIONS:
        difference = difference.xreplace(plain)
    fixed = {symbol: to_sympy(value) for symbol, value in claim.domain.pinned.items()}
    fixed |= dict(zip(EDGE_SIGNS.values(), map(sp.Integer, CASES[case]), strict=True))
    yield difference.xreplace(fixed)
    if threshold.is_Symbol and not any(each.rate.has(threshold) for each in derivation.equations.fields):
        difference = difference.xreplace({threshold: vocabulary.formulas[derivation["gap"]].value + threshold})
    for keep in (vocabulary.state, [symbol for symbol in vocabulary.state if symbol != EDGE_GAIN], [HALF_WIDTH]):
        written = difference
        for step in reversed(derivation.steps):
            if (
                written.has(*step.outputs)
                and sp.count_ops(written := inlined([step], written, keep).xreplace(fixed)) > _OPERATIONS
            ):
                return
        yield written.xreplace(fixed)


def proves(claim: Claim, relation: Relation) -> bool:
    cases = CASES if claim.domain.case == "all" else [claim.domain.case]

    def in_every_case() -> bool:
        return all(
            any(
                sp.count_ops(form) <= _OPERATIONS and vanishes(form, _TERMS)
                for form in _forms(claim, relation.left - relation.right, case)
            )
            for case in cases
        )

    try:
        return in_time("the proof", in_every_case, _SECONDS)
    except OutOfTime:
        return False
