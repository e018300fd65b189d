"""`verify` and `audit`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from astrosym import limits
from astrosym.audit.claim import BRANCH_CHOICES, CASE_CHOICES, Claim, Judgement, written
from astrosym.audit.claims_file import JUDGING, domain_of, read_claims
from astrosym.audit.flat.claims import flat_claim
from astrosym.audit.flat.verdicts import FlatClaim, judge_flat
from astrosym.audit.samples import Solved
from astrosym.audit.verdicts import Ambiguous, judge
from astrosym.deadline import OutOfTime, in_time
from astrosym.errors import InputError, require_choice
from astrosym.model.catalog import DEFAULT
from astrosym.model.model_file import ModelLike, load_model, with_steps
from astrosym.model.settings import Settings
from astrosym.results import Result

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
class Audit(Result):
    title: str
    model: str
    claims: list[AuditedClaim]


@dataclass(frozen=True)
class Evidence:
    """Claims that are computations, which a claims file may name. All are about one model."""

    functions: Mapping[str, Callable[[], Judgement]]
    model: ModelLike
    # That model, as a message calls it.
    about: str


def _judged(claim: Claim | FlatClaim, solved: Solved) -> Judgement:
    work = partial(judge, claim, solved) if isinstance(claim, Claim) else partial(judge_flat, claim)
    try:
        return in_time("judging it", work, limits.CLAIM_SECONDS)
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
    """Judge an equation, an inequality or an equivalence on the model's bumps, waves or flat states.

    Parameters
    ----------
    statement : str
        In plain text or LaTeX.
    model : str, path or model, optional
        A model file, or a shipped model's name.
    parameters : mapping, optional
        Values to hold fixed. The other parameters range freely.
    case : str, optional
        The motion of the edges that E(λ) stands for, as in `evans`.
    branch : {"all", "wide", "narrow"}, optional
        The bumps on which it must hold.

    Returns
    -------
    Judgement
        The `verdict` and its `evidence`, with a counterexample or a mended formula where there is one.

    Examples
    --------
    >>> astrosym.verify("theta = c0 sin(2 Delta)").verdict
    'confirmed'
    """
    require_choice(case, CASE_CHOICES, "case")
    require_choice(branch, BRANCH_CHOICES, "branch")
    loaded = load_model(model)
    try:
        vocabulary, domain = domain_of(with_steps(loaded, JUDGING), parameters or {})
        claim = Claim(vocabulary, vocabulary.statement(statement), replace(domain, case=case, branch=branch))
    except InputError as refusal:
        return _judged(flat_claim(loaded, statement, parameters or {}, refusal), {})
    return _judged(claim, {})


def audit_file(
    claims: Path, parameters: Settings | None, progress: Callable[[float], None] | None, evidence: Evidence
) -> Audit:
    listing = read_claims(claims, parameters or {}, evidence.functions)
    has_functions = any(each.function for each in listing.claims)
    if has_functions and listing.model.equations != load_model(evidence.model).equations:
        raise InputError(f"{claims}: a `function` is a claim about {evidence.about}, not about {listing.model.name}")
    solved: Solved = {}
    audited = []
    for each in listing.claims:
        try:
            judgement = _judged(each.claim, solved) if each.claim else evidence.functions[each.function]()
        except Ambiguous as reason:
            judgement = Judgement("undecided", f"This is {reason}.")
        audited.append(AuditedClaim(**vars(judgement), **{key: getattr(each, key) for key in _DESCRIPTIONS}))
        if progress:
            progress(len(audited) / len(listing.claims))
    return Audit(listing.title, listing.model.name, audited)
