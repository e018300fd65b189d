"""A symbolic proof of an equation, where a short one exists."""

from collections.abc import Iterator

import sympy as sp

from astrosym import limits
from astrosym.audit.claim import Claim
from astrosym.audit.identities import vanishes
from astrosym.audit.relevance import Relevance
from astrosym.deadline import OutOfTime, in_time
from astrosym.model.model import to_sympy
from astrosym.model.symbols import CENTRE
from astrosym.notation.statement import Relation
from astrosym.runtime.evaluator import CASES
from astrosym.symbolic.matrices import EDGE_SIGNS
from astrosym.symbolic.steps import inlined, ordered

# Size decides what is tried, so that the answer does not depend on the machine. Time is only a backstop.
_OPERATIONS, _TERMS = 400, 60


def _in_the_engines_terms(claim: Claim, formula: sp.Expr) -> sp.Expr:
    """With the claim's own names, and values such as U(0), written out where that is short."""
    vocabulary = claim.vocabulary
    profiles = {each: vocabulary.formulas[each].value for each in vocabulary.derivation.lists["profiles"]}

    def meaning(symbol: sp.Symbol) -> sp.Expr:
        definition = vocabulary.definitions.get(symbol)
        if definition is None or definition.variable is not None:
            return symbol
        inner = _in_the_engines_terms(claim, definition.formula)
        if not definition.at:
            return inner
        inner = inner.xreplace(profiles)
        if any(vocabulary.variables_of(each) & set(definition.at) for each in inner.free_symbols - set(definition.at)):
            return symbol
        return inner.xreplace({variable: _in_the_engines_terms(claim, at) for variable, at in definition.at.items()})

    for symbol in ordered(formula.free_symbols):
        if sp.count_ops(formula) < _OPERATIONS:
            formula = formula.xreplace({symbol: meaning(symbol)})
    return formula


def _forms(claim: Claim, difference: sp.Expr, case: str) -> Iterator[sp.Expr]:
    """The difference, with more and more of the derivation written out."""
    vocabulary = claim.vocabulary
    derivation, equations = vocabulary.derivation, vocabulary.derivation.equations
    difference = _in_the_engines_terms(claim, difference)
    fixed = {symbol: to_sympy(value) for symbol, value in claim.domain.pinned.items()}
    fixed |= {symbol: _in_the_engines_terms(claim, value) for symbol, value in claim.domain.tied.items()}
    fixed |= dict(zip(EDGE_SIGNS.values(), map(sp.Integer, CASES[case]), strict=True))
    fixed |= {CENTRE: sp.S.Zero} if Relevance.of(claim).only_at_zero else {}
    yield difference.xreplace(fixed)
    for threshold, gap, width in zip(
        equations.thresholds, derivation.lists["gaps"], equations.half_widths, strict=True
    ):
        # A silent population has no threshold equation.
        is_active = len(equations.half_widths) == 1 or width in Relevance.of(claim).active.values()
        is_active = is_active and not claim.domain.wave
        if is_active and threshold.is_Symbol and not any(each.rate.has(threshold) for each in equations.fields):
            difference = difference.xreplace({threshold: vocabulary.formulas[gap].value + threshold})
    without_gains = [symbol for symbol in vocabulary.state if symbol not in equations.edge_gains]
    for keep in (vocabulary.state, without_gains, equations.half_widths):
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
        return in_time("the proof", in_every_case, limits.PROOF_SECONDS)
    except OutOfTime:
        return False
