"""A claim, and the judgement on it."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction

import sympy as sp

from astrosym.notation.numbers import Exact
from astrosym.notation.printing import as_text
from astrosym.notation.statement import Relation, Relations, Statement
from astrosym.presentation.vocabulary import Vocabulary
from astrosym.results import Result
from astrosym.runtime.evaluator import CASES

VERDICTS = ("confirmed", "misprint", "approximate", "refuted", "undecided")
# A text is as good as its worst clause.
WORST_FIRST = ("refuted", "misprint", "undecided", "approximate", "confirmed")
BRANCH_CHOICES, CASE_CHOICES = ("all", "wide", "narrow"), (*CASES, "all")


@dataclass(frozen=True)
class ClaimDomain:
    """Where a claim is made. The keys are parameters and variables."""

    pinned: dict[sp.Symbol, Exact]
    ranges: dict[sp.Symbol, tuple[float, float]] = field(default_factory=dict)
    branch: str = "all"
    case: str = "right-shift"
    # What the claim's conditions say of single symbols: where to look, and values such as x = Δ.
    bounds: dict[sp.Symbol, tuple[float, float]] = field(default_factory=dict)
    tied: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    # The kind of travelling wave, or empty for bumps.
    wave: str = ""


@dataclass(frozen=True)
class Claim:
    vocabulary: Vocabulary
    statement: Statement
    domain: ClaimDomain
    # Derived quantities with the approximations under which the claim is to hold.
    assuming: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    # The relative error that ≈ allows.
    tolerance: float = 0.01
    # One of a manuscript's many takes a third of the precise samples, and a third of the suspects between them.
    is_one_of_many: bool = False


@dataclass(frozen=True)
class Judgement(Result):
    verdict: str
    evidence: str
    # What was read, the mended statement, and the engine's formula for the left side. Empty where there is none.
    read: str = ""
    mended: str = ""
    derived: str = ""
    # "symbolic", "numeric", or "computation" for a claim that is a function.
    method: str = "numeric"
    points: int = 0
    # For a failure: the values at which it fails, and those of both sides.
    witness: dict[str, object] = field(default_factory=dict)
    # The number of samples that decided nothing, by the reason.
    dropped: dict[str, int] = field(default_factory=dict)


def written(statement: Statement | Relation) -> str:
    if isinstance(statement, Relation):
        return f"{as_text(statement.left)} {statement.sign.replace('~', '~=')} {as_text(statement.right)}"
    if statement.further:
        return "; ".join(map(written, statement.clauses))

    def joined(relations: Relations) -> str:
        return " and ".join(map(written, relations))

    text = " iff ".join(filter(None, map(joined, (statement.relations, statement.equivalent_to))))
    text += f" where {joined(statement.given)}" * bool(statement.given)
    return text + "".join(f" unless {joined(each)}" for each in statement.unless)


def restricted(statement: Statement, where: Relations) -> Statement:
    """Every clause and every reading, under further conditions."""
    return replace(
        statement,
        given=statement.given + where,
        further=tuple(restricted(each, where) for each in statement.further),
        other_readings=tuple((how, restricted(each, where)) for how, each in statement.other_readings),
    )


def with_its_domain(claim: Claim) -> Claim:
    """The claim, with what its conditions say of single symbols carried into its domain."""
    vocabulary, domain = claim.vocabulary, claim.domain
    pinned, bounds, tied = dict(domain.pinned), dict(domain.bounds), dict(domain.tied)
    for each in claim.statement.given:
        for named, other, is_left in ((each.left, each.right, True), (each.right, each.left, False)):
            symbol = vocabulary.resolved(named)
            if not (vocabulary.is_variable(symbol) or vocabulary.is_parameter(symbol)) or symbol in (*pinned, *tied):
                continue
            if each.sign == "=" and other.is_Rational:
                pinned[symbol] = Fraction(other.p, other.q)
            elif each.sign == "=" and vocabulary.is_variable(symbol):
                tied |= {} if vocabulary.variables_of(other) & {symbol, *tied} else {symbol: other}
            elif each.sign[0] in "<>" and other.is_number:
                low, high = bounds.get(symbol, (-math.inf, math.inf))
                is_upper = (each.sign[0] == "<") == is_left
                bounds[symbol] = (low, min(high, float(other))) if is_upper else (max(low, float(other)), high)
    return replace(claim, domain=replace(domain, pinned=pinned, bounds=bounds, tied=tied))
