"""The rules for alarms. A relation that fails gets the answer of the first rule that applies, so it becomes an alarm
only when nothing else explains it.

It may fail on the model's fields and bumps, or on the manuscript's own terms. A rule has a test for either or for both.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from astrosym.audit.manuscript import slips
from astrosym.audit.manuscript.findings import JudgedPart
from astrosym.audit.manuscript.model_failure import ModelFailure
from astrosym.audit.manuscript.on_fields import FieldTrial
from astrosym.audit.manuscript.own_terms.points import PLACES
from astrosym.audit.manuscript.own_terms.text_failure import TextFailure
from astrosym.audit.manuscript.own_terms.text_judge import slip_behind
from astrosym.audit.manuscript.questions import Answer, Question, for_want_of, misprint, skipped
from astrosym.notation.operations import names_in

_A_CONDITION = "it is a condition, which holds only at some parameters"
# An answer, or else a reason for doubt. Nothing if the rule does not apply.
Ruling = Answer | str | bool | None


class Rule(NamedTuple):
    name: str
    on_the_model: Callable[[ModelFailure], Ruling] | None = None
    on_the_text: Callable[[TextFailure], Ruling] | None = None


def _skip(applies: object, reason: str, excused: bool = False) -> Answer | None:
    return Answer(replace(skipped(reason), excused=excused)) if applies else None


def _inherited(place: str) -> Answer | None:
    says = f"It only inherits the slip at {place}: it follows from that formula as printed."
    return Answer(JudgedPart("undecided", says, inherits=place)) if place else None


def _implied(case: ModelFailure) -> Answer | None:
    if (premise := case.question.premise) and slips.follows_from(case.trial, premise):
        return Answer(JudgedPart("confirmed", "It follows from the condition before it, as was tested numerically."))
    return _skip(premise, "it rests on the condition before it")


def _tentative(case: ModelFailure) -> Ruling:
    return next(
        (f"what was learned of {e.name} may not be meant here" for e in case.trial.binder.used if e.is_tentative), ""
    )


def _other_state(question: Question) -> Answer | None:
    words = question.wording.other_state
    return _skip(words, f'it does not hold for one bump or wave, and the text says "{words}"', excused=True)


def _rounded(case: TextFailure) -> Answer | None:
    says = "It holds to the decimals that it gives, as was tested numerically."
    return Answer(JudgedPart("approximate", says)) if case.is_rounded else None


def _partly(case: TextFailure) -> Answer | None:
    if case.partly is None:
        return None
    says = "It holds for some values, but the text does not say for which. Say so with `% astrosym: assume ...`."
    return Answer(JudgedPart("undecided", f"{says} {case.partly.failure().evidence}"))


def _untied(case: TextFailure) -> Answer | None:
    """Nothing shows that it was meant to follow from what is known."""
    if case.mend or case.blame or case.is_miscalculated:
        return None
    unknown = sorted(
        case.plain.lone_letters & names_in(case.question.clause.sides) - case.known - {*PLACES, "t", "lambda"}
    )
    if case.may_be_a_condition or not unknown:
        return _skip(
            True,
            _A_CONDITION if case.may_be_a_condition else "it does not follow from what the text has defined or stated",
        )
    return Answer(for_want_of(unknown))


def _mended(case: TextFailure) -> Answer | None:
    if case.mend is None:
        return None
    judgement = case.trial.failure()
    return Answer(
        replace(misprint(case.mend[0], judgement.evidence), witness=judgement.witness),
        case.blame,
        case.mend[0],
        is_mended_by=case.is_mended_by,
    )


def _lenient(test: Callable[[ModelFailure], object], reason: str) -> Callable[[ModelFailure], Ruling]:
    """It does not hold for a manuscript that says all in comments."""
    return lambda case: (
        not case.question.wording.is_strict and bool(test(case)) and reason.format(" and ".join(case.doubtful_names))
    )


def _refuted_on_the_model(case: ModelFailure) -> Answer:
    judgement = case.failures[0].judgement
    says = f"It is not the model's equation for {' and '.join(sorted(case.evolving))}. " * bool(case.evolving)
    return Answer(JudgedPart("refuted", says + judgement.evidence, witness=judgement.witness))


def _refuted_on_the_text(case: TextFailure) -> Answer:
    judgement = case.trial.failure()
    return Answer(JudgedPart(judgement.verdict, judgement.evidence, witness=judgement.witness), case.blame)


RULES = (
    Rule(
        "approximation",
        lambda c: _skip(
            c.question.clause.relation.sign == "~", "it is an approximation, which holds only for some parameters"
        ),
    ),
    Rule(
        "inequality",
        lambda c: _skip(c.question.clause.relation.sign != "=" and not c.question.clause.given, _A_CONDITION),
    ),
    Rule(
        "inherited",
        lambda c: _inherited(c.inherited()),
        lambda c: (
            _inherited(slip.clause.spot.passage.start.place)
            if c.search.held and (slip := slip_behind(c.search.held))
            else None
        ),
    ),
    Rule("implied", _implied),
    Rule(
        "other state",
        lambda c: not isinstance(c.trial, FieldTrial) and _other_state(c.question),
        lambda c: c.rests_on_the_state and _other_state(c.question),
    ),
    Rule("rounded", on_the_text=_rounded),
    Rule("partly true", on_the_text=_partly),
    # A threshold condition is asserted but for the words that say that it is about a fold.
    Rule("condition", lambda c: c.is_a_condition and _skip(True, _A_CONDITION, c.is_the_threshold_condition), _untied),
    Rule(
        "the text's values",
        on_the_text=lambda c: (
            Answer(JudgedPart(**vars(held.judged()))) if (held := c.at_the_texts_values(False)) else None
        ),
    ),
    Rule(
        "mixed values",
        on_the_text=lambda c: (
            bool(c.at_the_texts_values(True) or c.is_its_mend_there) and "it holds at the values that the text gives"
        ),
    ),
    Rule("hedged", lambda c: c.hedge, lambda c: c.hedge),
    Rule("other definition", on_the_text=lambda c: c.other_definition),
    Rule("tentative name", _tentative),
    Rule(
        "twin",
        on_the_text=lambda c: c.has_a_twin and "it may be another case than the earlier formula that it differs from",
    ),
    Rule(
        "special case",
        on_the_text=lambda c: (
            c.holds_in_a_special_case and "it holds for another sign of a constant, or for even or odd functions"
        ),
    ),
    Rule("one edit", ModelFailure.mended, _mended),
    Rule(
        "new meaning",
        ModelFailure.redefined,
        lambda c: c.question.defines and not c.blame and "it may give a name a new meaning",
    ),
    Rule("conditional root", lambda c: _skip(c.is_a_root and c.question.wording.is_conditional, _A_CONDITION)),
    Rule(
        "other equation",
        lambda c: _skip(
            isinstance(c.trial, FieldTrial) and c.trial.fields and not (c.evolving or c.question.wording.is_strict),
            "it is neither an equation of the model nor an identity",
        ),
    ),
    Rule("loose name", _lenient(lambda c: c.doubtful_names, "{} may mean something else here than was taken")),
    Rule("root", _lenient(lambda c: c.is_a_root, "it may be a condition, since it holds at some parameters")),
    Rule(
        "ansatz",
        _lenient(
            lambda c: c.question.wording.is_an_ansatz or (c.question.wording.is_conditional and not c.is_asserted),
            "it may be an ansatz or a condition",
        ),
        lambda c: (
            (c.question.wording.is_an_ansatz or c.question.wording.is_conditional)
            and not c.blame
            and "it may be an ansatz or a condition"
        ),
    ),
    Rule(
        "other model",
        _lenient(
            lambda c: c.evolving & c.history.evolving,
            "it may be another model, since the text has given this equation before",
        ),
    ),
    Rule(
        "some bumps", _lenient(lambda c: c.holds_on_some_bumps, "it holds on some bumps, so it may be meant for those")
    ),
    Rule(
        "one case",
        _lenient(lambda c: c.question.wording.is_one_case and not c.evolving, "the text may mean it for one case only"),
    ),
    Rule("full width", _lenient(lambda c: c.holds_for_the_full_width, "it would if Delta were the full width")),
    Rule("false", _refuted_on_the_model, _refuted_on_the_text),
)


def _first_ruling(rulings: Iterator[tuple[str, Ruling]], evidence: Callable[[], str]) -> Answer:
    name, ruling = next((name, ruling) for name, ruling in rulings if ruling)
    if not isinstance(ruling, Answer):
        ruling = Answer(
            JudgedPart("undecided", f"It does not hold in general, but {ruling}. {evidence()}", excused=True)
        )
    return replace(ruling, part=replace(ruling.part, rule=name))


def on_the_model(case: ModelFailure) -> Answer:
    rulings = ((rule.name, rule.on_the_model(case)) for rule in RULES if rule.on_the_model)
    return _first_ruling(rulings, lambda: case.failures[0].judgement.evidence)


def on_the_text(case: TextFailure) -> Answer:
    rulings = ((rule.name, rule.on_the_text(case)) for rule in RULES if rule.on_the_text)
    return _first_ruling(rulings, lambda: case.trial.failure().evidence)
