"""What a relation is that holds in no setting. It becomes an alarm only when nothing else explains it."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import sympy as sp

from astrosym.audit.claim import Judgement
from astrosym.audit.manuscript import slips
from astrosym.audit.manuscript.findings import DEFINITION, JudgedPart
from astrosym.audit.manuscript.model_names import NameKind
from astrosym.audit.manuscript.on_bumps import BumpTrial
from astrosym.audit.manuscript.on_fields import FieldTrial
from astrosym.audit.manuscript.questions import Answer, Question, misprint, name_of, skipped
from astrosym.audit.manuscript.trial import Trial
from astrosym.audit.misprints import Mend
from astrosym.notation import operations
from astrosym.notation.statement import Relation

_RECENT_SLIPS = 4
_A_CONDITION = "it is a condition, which holds only at some parameters"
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
    # The fields whose equations are one edit from the model's, and whether a function of the model was given otherwise.
    misprinted: set[str] = field(default_factory=set)
    has_other_functions: bool = False

    def bears_out(self, fields: set[str]) -> bool:
        """Whether the text gives these fields' equations as the model does, but for a misprint in one."""
        missing = fields - self.evolving
        return missing <= self.misprinted and len(missing) <= 1 and not self.has_other_functions


def _in_doubt(reason: str, failure: Failure) -> Answer:
    says = f"It does not hold in general, but {reason}. {failure.judgement.evidence}"
    return Answer(JudgedPart("undecided", says, excused=True))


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


def explained(question: Question, failures: list[Failure], history: History) -> Answer:
    (failure, *_), wording, clause = failures, question.wording, question.clause
    trial, is_an_equation = failure.trial, clause.relation.sign == "="
    if clause.relation.sign == "~":
        return Answer(skipped("it is an approximation, which holds only for some parameters"))
    if not (is_an_equation or clause.given):
        return Answer(skipped(_A_CONDITION))
    for slip in reversed(history.made[-_RECENT_SLIPS:]) if is_an_equation else ():
        if any(slips.inherits(each.trial, slip) for each in failures[:2]):
            says = f"It only inherits the slip at {slip.place}: it follows from that formula as printed."
            return Answer(JudgedPart("undecided", says, inherits=slip.place))
    if question.premise:
        if slips.follows_from(trial, question.premise):
            return Answer(
                JudgedPart("confirmed", "It follows from the condition before it, as was tested numerically.")
            )
        return Answer(skipped("it rests on the condition before it"))
    is_asserted = wording.is_strict or not is_an_equation or _is_asserted(question, trial)
    is_a_root = not is_asserted and trial.changes_sign()
    is_a_value = isinstance(trial, FieldTrial) and not (trial.fields or trial.binder.used)
    is_a_value |= "x" in trial.varies_with() and any(side.is_number and side != 0 for side in clause.sides)
    is_a_value |= is_a_root and any(side.is_Rational and side.q > 4 for side in clause.sides)
    if (is_a_root and wording.seeks_a_root) or (is_a_value and not is_asserted):
        # A threshold condition is asserted but for the words that say that it is about a fold.
        return Answer(replace(skipped(_A_CONDITION), excused=_is_the_threshold_condition(question, trial)))
    if hedge := wording.hedge(
        set(trial.binder.named), {name for each in failures for name in each.trial.setting.pinned}
    ):
        return _in_doubt(hedge, failure)
    if tentative := [entry.name for entry in trial.binder.used if entry.is_tentative]:
        return _in_doubt(f"what was learned of {tentative[0]} may not be meant here", failure)
    answer = _mended(question, failures) if is_an_equation else None
    if answer and answer.mend and isinstance(trial, FieldTrial):
        history.misprinted |= set(trial.binder.evolving)
    return answer or _redefined(question, failure) or _unmended(question, failure, history, is_asserted, is_a_root)


def _mended(question: Question, failures: list[Failure]) -> Answer | None:
    for judgement, trial in failures:
        mend, blames = slips.mend_within(trial), next(slips.mends_of_definitions(trial), None)
        evidence = f"This is {trial.setting}. " * bool(trial.setting.words) + judgement.evidence
        if mend and _is_a_convention(question, trial, mend):
            return None
        if mend and _marks_the_onset(question, trial, mend):
            says = "It is the condition for the onset of drift: its right side is the critical diffusion."
            return Answer(JudgedPart("confirmed", f"{says} That was tested numerically, not proved."))
        if mend:
            return Answer(replace(misprint(mend, evidence), witness=judgement.witness), blames, mend)
        if blames:
            return Answer(JudgedPart("refuted", evidence, witness=judgement.witness), blames)
    return None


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
    return loose + [entry.name for entry in trial.binder.used if entry.is_local]


def _holds_for_the_full_width(trial: Trial) -> bool:
    left, right = trial.clause.sides.xreplace({_EDGE: 2 * _EDGE})
    return trial.clause.sides.has(_EDGE) and trial.again(Relation(left, "=", right), {}).is_plausible()


def _unmended(question: Question, failure: Failure, history: History, is_asserted: bool, is_a_root: bool) -> Answer:
    (judgement, trial), wording = failure, question.wording
    evolving = set(trial.binder.evolving) if isinstance(trial, FieldTrial) else set()
    if is_a_root and wording.is_conditional:
        return Answer(skipped(_A_CONDITION))
    if isinstance(trial, FieldTrial) and trial.fields and not (evolving or wording.is_strict):
        return Answer(skipped("it is neither an equation of the model nor an identity"))
    doubts = _doubtful_names(question, trial, history)
    reasons = {
        f"{' and '.join(doubts)} may mean something else here than was taken": bool(doubts),
        "it may be a condition, since it holds at some parameters": is_a_root,
        "it may be an ansatz or a condition": wording.is_an_ansatz or (wording.is_conditional and not is_asserted),
        "it may be another model, since the text has given this equation before": bool(evolving & history.evolving),
        "it holds on some bumps, so it may be meant for those": isinstance(trial, BumpTrial)
        and "x" not in trial.varies_with()
        and trial.share_that_holds(100) > 0.3,
        "the text may mean it for one case only": wording.is_one_case and not evolving,
        "it would if Delta were the full width": "Delta" not in history.borne_out and _holds_for_the_full_width(trial),
    }
    if not wording.is_strict and (reason := next((reason for reason, applies in reasons.items() if applies), "")):
        return _in_doubt(reason, failure)
    says = f"It is not the model's equation for {' and '.join(sorted(evolving))}. " * bool(evolving)
    return Answer(JudgedPart("refuted", says + judgement.evidence, witness=judgement.witness))
