"""A claim, and the judgement on it."""

from dataclasses import dataclass, field

import sympy as sp

from astrosym.audit.vocabulary import Vocabulary
from astrosym.model.numbers import Exact
from astrosym.model.printing import as_text
from astrosym.model.reader import Relation, Statement
from astrosym.runtime.evaluator import CASES

VERDICTS = ("confirmed", "misprint", "approximate", "refuted", "undecided")
BRANCH_CHOICES, CASE_CHOICES = ("all", "wide", "narrow"), (*CASES, "all")


@dataclass(frozen=True)
class Domain:
    """Where a claim is made. The keys are parameters and variables."""

    pinned: dict[sp.Symbol, Exact]
    ranges: dict[sp.Symbol, tuple[float, float]] = field(default_factory=dict)
    branch: str = "all"
    case: str = "right-shift"


@dataclass(frozen=True)
class Claim:
    vocabulary: Vocabulary
    statement: Statement
    domain: Domain
    where: Statement | None = None
    # Derived quantities with the approximations under which the claim is to hold.
    assuming: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    # The relative error that ≈ allows.
    tolerance: float = 0.01


@dataclass(frozen=True)
class Judgement:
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


def written(statement: Statement | Relation) -> str:
    if isinstance(statement, Relation):
        return f"{as_text(statement.left)} {statement.sign.replace('~', '~=')} {as_text(statement.right)}"
    halves = (" and ".join(map(written, half)) for half in (statement.relations, statement.equivalent_to))
    return " iff ".join(filter(None, halves))
