"""`verify` and `audit`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from astrosym import limits
from astrosym.audit.claim import BRANCH_CHOICES, CASE_CHOICES, Claim, Judgement, written
from astrosym.audit.claims_file import domain_of, read_claims
from astrosym.audit.judging import Ambiguous, judge
from astrosym.audit.sampling import Solved
from astrosym.deadline import OutOfTime, in_time
from astrosym.errors import InputError, require_choice
from astrosym.model.catalog import DEFAULT
from astrosym.model.load import ModelLike, load_model
from astrosym.model.settings import Settings
from astrosym.paper import evidence

PAPER_CLAIMS = Path(evidence.__file__).with_name("claims.toml")
_DESCRIPTIONS = ("id", "place", "statement", "formula", "supports")


@dataclass(frozen=True, kw_only=True)
class AuditedClaim(Judgement):
    id: str
    place: str
    # The claim as its file gives it: in words, and as a formula.
    statement: str
    formula: str
    # The conclusion that rests on it, if the file names one.
    supports: str


@dataclass(frozen=True)
class Audit:
    title: str
    model: str
    claims: list[AuditedClaim]


def _judged(claim: Claim, solved: Solved) -> Judgement:
    try:
        return in_time("judging it", lambda: judge(claim, solved), limits.CLAIM_SECONDS)
    except OutOfTime as reason:
        return Judgement("undecided", f"{str(reason).capitalize()}.", read=written(claim.statement))


def verify(
    statement: str,
    model: ModelLike = DEFAULT,
    parameters: Settings | None = None,
    *,
    case: str = "right-shift",
    branch: str = "all",
) -> Judgement:
    """Judge an equation, an inequality or an equivalence on the model's bumps. `parameters` are pinned."""
    require_choice(case, CASE_CHOICES, "case")
    require_choice(branch, BRANCH_CHOICES, "branch")
    vocabulary, domain = domain_of(load_model(model), parameters or {})
    return _judged(Claim(vocabulary, vocabulary.statement(statement), replace(domain, case=case, branch=branch)), {})


def audit_claims(
    claims: str | PathLike[str] | None = None,
    parameters: Settings | None = None,
    *,
    progress: Callable[[float], None] | None = None,
) -> Audit:
    """Judge every claim in a file; by default, the paper's. `parameters` are pinned in each formula."""
    listing = read_claims(PAPER_CLAIMS if claims is None else Path(claims), parameters or {}, evidence.FUNCTIONS)
    if any(each.function for each in listing.claims) and listing.model.equations != load_model(DEFAULT).equations:
        raise InputError(f"{claims}: a `function` is a claim about the paper's model, not about {listing.model.name}")
    solved: Solved = {}
    audited = []
    for each in listing.claims:
        try:
            judgement = _judged(each.claim, solved) if each.claim else evidence.FUNCTIONS[each.function]()
        except Ambiguous as reason:
            judgement = Judgement("undecided", f"This is {reason}.")
        audited.append(AuditedClaim(**vars(judgement), **{key: getattr(each, key) for key in _DESCRIPTIONS}))
        if progress:
            progress(len(audited) / len(listing.claims))
    return Audit(listing.title, listing.model.name, audited)
