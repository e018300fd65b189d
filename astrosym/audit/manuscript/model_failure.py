"""What is known of a relation that holds in no setting of the model."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import sympy as sp

from astrosym.audit.claim import Judgement
from astrosym.audit.manuscript import slips
from astrosym.audit.manuscript.findings import DEFINITION, JudgedPart
from astrosym.audit.manuscript.glossary import is_a_where
from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.model_names import NameKind
from astrosym.audit.manuscript.on_bumps import BumpTrial
from astrosym.audit.manuscript.on_fields import FieldTrial
from astrosym.audit.manuscript.questions import Answer, Question, misprint, name_of
from astrosym.audit.manuscript.said import Spot
from astrosym.audit.manuscript.trial import Trial
from astrosym.audit.misprints import Mend
from astrosym.notation import operations
from astrosym.notation.statement import Relation
from astrosym.notation.tex.lexer import REMARK

_RECENT_SLIPS = 4
_EDGE = operations.symbol("Delta")


class Failure(NamedTuple):
    judgement: Judgement
    trial: Trial


@dataclass
class History:
    made: list[slips.Slip] = field(default_factory=list)
    # The model's names that a confirmed formula has used, and the fields whose equations were confirmed.
    borne_out: set[str] = field(default_factory=set)
    evolving: set[str] = field(default_factory=set)


def _is_the_threshold_condition(question: Question, trial: Trial) -> bool:
    has_the_edge = any(name.startswith(("Delta", "U")) or name == "c" for name in trial.binder.named)
    return has_the_edge and bool(set(map(name_of, question.clause.sides)) & trial.binder.glossary.model.thresholds)


def _is_asserted(question: Question, trial: Trial) -> bool:
    """Whether it gives a name's value, a step in a chain or a field's equation. Else it may pick out a root."""
    glossary, (left, right) = trial.binder.glossary, question.clause.sides
    if isinstance(trial, FieldTrial) and (trial.binder.evolving or (trial.fields and 0 in trial.sides)):
        return True
    if left.is_number or right.is_number:
        return False
    if {name_of(left), name_of(right)} & glossary.model.thresholds:
        return _is_the_threshold_condition(question, trial) and not question.wording.seeks_a_fold
    known = glossary.known(name_of(left)) if name_of(left) else None
    own = glossary.lookup(name_of(left), question.clause.spot) if name_of(left) else None
    is_solved_for = known is not None and (known.kind in (NameKind.PARAMETER, NameKind.VARIABLE) or known.name == "c")
    is_solved_for |= name_of(left).startswith("Delta") or bool(own and own.is_given and own.value in (_EDGE, 2 * _EDGE))
    return question.is_a_step or (bool(name_of(left)) and not is_solved_for)


@dataclass
class ModelFailure:
    """A relation that fails on the model's fields or bumps, in each setting that was tried."""

    question: Question
    failures: list[Failure]
    history: History

    @property
    def trial(self) -> Trial:
        return self.failures[0].trial

    @cached_property
    def is_asserted(self) -> bool:
        question = self.question
        return question.wording.is_strict or question.clause.relation.sign != "=" or _is_asserted(question, self.trial)

    @cached_property
    def is_a_root(self) -> bool:
        return not self.is_asserted and self.trial.changes_sign()

    @property
    def evolving(self) -> set[str]:
        return set(self.trial.binder.evolving) if isinstance(self.trial, FieldTrial) else set()

    def inherited(self) -> str:
        """The place of the slip that it follows from."""
        recent = self.history.made[-_RECENT_SLIPS:] if self.question.clause.relation.sign == "=" else []
        return next(
            (s.place for s in reversed(recent) if any(slips.inherits(e.trial, s) for e in self.failures[:2])), ""
        )

    @property
    def is_a_condition(self) -> bool:
        trial, sides = self.trial, self.question.clause.sides
        is_a_value = isinstance(trial, FieldTrial) and not (trial.fields or trial.binder.used)
        is_a_value |= "x" in trial.varies_with() and any(side.is_number and side != 0 for side in sides)
        is_a_value |= self.is_a_root and any(side.is_Rational and side.q > 4 for side in sides)
        return (self.is_a_root and self.question.wording.seeks_a_root) or (is_a_value and not self.is_asserted)

    @property
    def is_the_threshold_condition(self) -> bool:
        return _is_the_threshold_condition(self.question, self.trial)

    @property
    def hedge(self) -> str:
        tried = {name for each in self.failures for name in each.trial.setting.pinned}
        return self.question.wording.hedge(set(self.trial.binder.named), tried)

    def mended(self) -> Answer | None:
        return _mended(self.question, self.failures) if self.question.clause.relation.sign == "=" else None

    def redefined(self) -> Answer | None:
        return _redefined(self.question, self.failures[0])

    @property
    def doubtful_names(self) -> list[str]:
        return _doubtful_names(self.question, self.trial, self.history)

    @property
    def holds_on_some_bumps(self) -> bool:
        trial = self.trial
        return isinstance(trial, BumpTrial) and "x" not in trial.varies_with() and trial.share_that_holds(100) > 0.3

    @property
    def holds_for_the_full_width(self) -> bool:
        sides = self.trial.clause.sides
        if "Delta" in self.history.borne_out or not sides.has(_EDGE):
            return False
        left, right = sides.xreplace({_EDGE: 2 * _EDGE})
        return self.trial.again(Relation(left, "=", right), {}).is_plausible()


def _mended(question: Question, failures: list[Failure]) -> Answer | None:
    for judgement, trial in failures:
        mend, blames = slips.mend_within(trial), next(slips.mends_of_definitions(trial), None)
        evidence = f"This is {trial.setting}. " * bool(trial.setting.words) + judgement.evidence
        if mend and _is_a_convention(question, trial, mend):
            return None
        if mend and _marks_the_onset(question, trial, mend):
            says = "It is the condition for the onset of drift: its right side is the critical diffusion."
            return Answer(JudgedPart("confirmed", f"{says} That was tested numerically, not proved."))
        if mend and not blames and (entry := _swapped_out(trial, mend)):
            says = f"It holds with another name for {entry.name}, so the slip may be at {entry.start.place}."
            return Answer(JudgedPart("undecided", f"{says} {evidence}", excused=True))
        if mend:
            return Answer(replace(misprint(mend, evidence), witness=judgement.witness), blames, mend)
        if blames:
            return Answer(JudgedPart("refuted", evidence, witness=judgement.witness), blames)
    return None


def _unproven(trial: Trial) -> list[GlossaryEntry]:
    """The definitions that nothing has borne out, if they come later or a comment lets the relation be judged."""
    used, here = trial.binder.used, trial.clause.spot
    has_a_comment = any(entry.start.text.startswith(REMARK) for entry in used)

    def is_later(there: Spot) -> bool:
        is_beside = there.passage is here.passage or is_a_where(there.passage, here.passage)
        return there.order > here.order and not is_beside

    return [e for e in used if (has_a_comment or is_later(e.spot)) and not (e.is_given or e.is_vouched_for)]


def _swapped_out(trial: Trial, mend: Mend) -> GlossaryEntry | None:
    gone = operations.names_in(mend.before) - operations.names_in(mend.after)
    return next((entry for entry in _unproven(trial) if entry.name in gone), None)


def _marks_the_onset(question: Question, trial: Trial, mend: Mend) -> bool:
    """D = F, where F is the formula of the critical D."""
    is_the_diffusion = name_of(question.clause.relation.left) in question.wording.memory.model.diffusion_parameters
    return is_the_diffusion and name_of(mend.relation.left) in trial.binder.glossary.model.derived.onsets


def _is_a_convention(question: Question, trial: Trial, mend: Mend) -> bool:
    """A manuscript may scale its Evans function as it likes, and so a letter that it says it defines."""
    left, right = question.clause.sides
    known = trial.binder.glossary.known(name_of(left)) if question.entry and name_of(left) else None
    if known is None or known.is_firm or right == 0 or not (known.name[0] == "E" or question.defines):
        return False
    ratio = sp.factor_terms(mend.relation.right / mend.relation.left) / sp.factor_terms(right / left)
    return all(operations.names_in(each) <= {"lambda"} for each in ratio.atoms(sp.Add))


def _redefined(question: Question, failure: Failure) -> Answer | None:
    """A name that is not firmly the model's may be given another meaning."""
    entry, glossary = question.entry, failure.trial.binder.glossary
    if entry is None or ((earlier := glossary.lookup(entry.name, entry.spot, looks_ahead=False)) and earlier.is_given):
        return None
    known, is_the_models = glossary.known(entry.name), glossary.is_the_models(entry.name)
    if is_the_models and question.wording.is_strict:
        return None
    is_a_field = known is not None and known.kind == NameKind.FIELD
    is_a_result = known is not None and known.name in glossary.model.derived.results
    is_a_result |= known is not None and known.kind == NameKind.PROFILE and entry.formals == ("x",)
    is_a_result |= known is not None and known.name == "c" and question.wording.is_about_waves
    if (entry.formals != ("x",) if is_a_field else known and known.is_firm) or (is_a_result and not question.defines):
        return None
    whose = "the model's" if is_the_models else "the earlier"
    says = f"It differs from {whose} {entry.name}, and is taken as a new definition."
    return Answer(
        JudgedPart(DEFINITION, f"{says} {failure.judgement.evidence}", is_notable=not (question.defines or is_a_field))
    )


def _doubtful_names(question: Question, trial: Trial, history: History) -> list[str]:
    """Those that may mean something else than was taken. The one that it is about is not among them."""
    applied = {name_of(each) for each in trial.clause.sides.atoms(sp.Function)}
    trusted = {*history.borne_out, question.entry.name if question.entry else ""}
    loose = [
        name
        for name, known in trial.binder.named.items()
        if not (
            known.is_firm
            or name in trusted
            or (known.kind in (NameKind.PROFILE, NameKind.FUNCTION) and name in applied)
        )
    ]
    return loose + [entry.name for entry in trial.binder.used if entry.is_local or entry in _unproven(trial)]
