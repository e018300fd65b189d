"""Where a manuscript's relation holds: as it stands, in a setting that the text names, or in another."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

import sympy as sp

from astrosym import limits
from astrosym.audit.claim import Judgement, written
from astrosym.audit.manuscript import alarms, slips
from astrosym.audit.manuscript.eigenvalues import RootTrial
from astrosym.audit.manuscript.findings import ALARMS, DEFINITION, SKIPPED, JudgedPart
from astrosym.audit.manuscript.glossary import Glossary, Unknown
from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.model_failure import Failure, History, ModelFailure
from astrosym.audit.manuscript.model_names import NameKind
from astrosym.audit.manuscript.on_bumps import BumpTrial
from astrosym.audit.manuscript.on_fields import FieldTrial, NeedsBump
from astrosym.audit.manuscript.own_terms.premises import Premise
from astrosym.audit.manuscript.own_terms.text_failure import TextFailure
from astrosym.audit.manuscript.own_terms.text_judge import TextJudge, slip_behind
from astrosym.audit.manuscript.questions import Answer, Question, for_want_of, misprint, name_of, skipped
from astrosym.audit.manuscript.trial import Clause, Setting, Trial, making_sense
from astrosym.audit.samples import Solved
from astrosym.deadline import OutOfTime, in_time
from astrosym.errors import InputError
from astrosym.model.model import Model
from astrosym.notation.operations import symbol
from astrosym.notation.setting import typeset
from astrosym.notation.statement import Relation

_MOST_SETTINGS_MENDED, _MOST_EDITS_OF_ROOTS = 4, 80
_NO_EQUATION = (
    "it is an inequality, which needs the model's bumps",
    "it is an approximation, which holds only for some parameters",
)


def _better(on_the_model: Answer, own: Answer, is_open: bool) -> Answer:
    """What fails on the model is not saved by following from an earlier formula."""
    if own.part.verdict == "confirmed" and (on_the_model.part.verdict == SKIPPED or not own.rests_on_the_text):
        return own
    says_more = own.part.verdict in ALARMS or (
        own.part.verdict in ("undecided", DEFINITION) and on_the_model.part.verdict == SKIPPED
    )
    return own if is_open and says_more else on_the_model


@dataclass
class Judge:
    glossary: Glossary
    text: TextJudge
    solved: Solved = field(default_factory=dict)
    history: History = field(default_factory=History)

    def answer(self, question: Question) -> Answer:
        """On the model's derivation, if there is one. What that leaves open is tried on the manuscript's own terms."""
        has_a_model, relation = self.glossary.model.is_theirs and not question.is_first, question.clause.relation
        answer = (
            self._guarded(self._answer, question)
            if has_a_model
            else Answer(skipped(_NO_EQUATION[relation.sign == "~"]))
        )
        is_settled = answer.part.verdict in ("confirmed", "approximate") or bool(
            answer.part.inherits or answer.part.suggestion
        )
        is_settled |= has_a_model and (not question.clause.spot.passage.is_display or answer.part.out_of_time)
        # Where no side is 0, what fails as an equation for the eigenvalues may be algebra.
        open_rules = ("", "other equation", *["other roots"] * (0 not in question.clause.sides))
        is_open = not (answer.part.verdict in ALARMS or answer.part.excused) and answer.part.rule in open_rules
        if relation.sign == "=" and not (is_settled or (question.wording.is_strict and answer.part.verdict != SKIPPED)):
            own = self._guarded(partial(self._on_own_terms, is_open), question)
            answer = _better(answer, own, is_open) if has_a_model else own
        if not (is_settled and answer.part.verdict == "confirmed"):
            self._note(question, answer)
        read = f"{typeset(relation.left)} {relation.sign.replace('~', '~=')} {typeset(relation.right)}"
        where = " and ".join(map(written, question.clause.given))
        return replace(answer, part=replace(answer.part, read=read + f" where {where}" * bool(where)))

    def _guarded(self, route: Callable[[Question], Answer], question: Question) -> Answer:
        depth = len(self.glossary.open)
        try:
            with making_sense():
                return in_time("judging it", lambda: route(question), limits.CLAIM_SECONDS)
        except OutOfTime as reason:
            del self.glossary.open[depth:]
            return Answer(JudgedPart("undecided", f"{str(reason).capitalize()}.", out_of_time=True))
        except Unknown as reason:
            return Answer(for_want_of(reason.names))
        except InputError as reason:
            return Answer(skipped(str(reason)))

    def _on_own_terms(self, is_open: bool, question: Question) -> Answer:
        """What has failed on the model's bumps is tried again only if the text places its state otherwise."""
        if not is_open and self.text.is_about_a_centred_bump(question):
            return Answer(skipped("it was judged on the model's bumps"))
        if question.clause.spot.order in self.text.roles(question.base).forms:
            return Answer(JudgedPart(DEFINITION, "It gives the form of a solution."))
        search = self.text.search(question)
        if (trial := search.held) and not slip_behind(trial):
            self.text.note(trial)
            is_an_identity = not (trial.ties or trial.world.solves)
            return Answer(
                JudgedPart(**vars(trial.judged())),
                is_an_identity=is_an_identity,
                rests_on_the_text=bool(trial.world.premises),
            )
        if not (search.held or search.failed):
            raise search.errors[0] if search.errors else InputError("it could not be evaluated")
        if question.is_brief or not is_open:
            return Answer(skipped("it differs from the earlier formula"), has_failed=True)
        return alarms.on_the_text(TextFailure(question, search, self.text))

    def _note(self, question: Question, answer: Answer) -> None:
        """An equation that is no identity may tie the symbols of later ones."""
        clause = question.clause
        if (
            clause.relation.sign == "="
            and clause.spot.passage.is_display
            and not (answer.is_an_identity or question.is_brief or clause.given or question.base.given)
        ):
            start, (shorter, longer) = clause.spot.passage.start, sorted(clause.sides, key=sp.count_ops)
            place, is_open = f"line {start.line}", answer.part.verdict == SKIPPED
            entry = GlossaryEntry("", (), clause.spot, start, value=longer, left=shorter) if is_open else None
            self.text.premises.append(
                Premise(clause, place, answer.part.verdict in ALARMS or bool(answer.part.inherits), entry)
            )
            self.text.premises += (
                [Premise(replace(clause, relation=answer.mend.relation), place)] if answer.mend else []
            )

    def _trials(self, clause: Clause, setting: Setting) -> list[Trial]:
        """For arbitrary fields, on the bumps, or both. The last is the one whose failure counts."""
        glossary, trials = self.glossary, list[Trial]()
        has_bumps = isinstance(glossary.model.model, Model)
        try:
            trials.append(fields := FieldTrial(glossary, clause, setting, {}))
            has_profiles = {known.kind for known in fields.binder.named.values()} & {NameKind.PROFILE, NameKind.DERIVED}
            if fields.binder.evolving or not (has_bumps and fields.fields and has_profiles):
                return trials
        except NeedsBump as reason:
            if not has_bumps:
                raise InputError(f"{reason}, and a smooth firing rate has no closed forms") from None
        try:
            return [*trials, BumpTrial(glossary, clause, setting, self.solved, {})]
        except InputError:
            if not trials:
                raise
        return trials

    def _tried(self, clause: Clause, setting: Setting) -> tuple[Judgement, Trial]:
        first, *others = self._trials(clause, setting)
        is_enough = not others or (
            isinstance(first, FieldTrial) and first.is_plausible() and not first.binder.has_edges
        )
        trial = first if is_enough else others[0]
        # Mathematics within the text gets no verdict, and only a failure matters.
        if not clause.spot.passage.is_display and trial.is_plausible():
            return Judgement("confirmed", ""), trial
        return trial.judged(), trial

    def _held(self, judgement: Judgement, trial: Trial) -> Answer:
        binder = trial.binder
        if judgement.verdict == "confirmed":
            self.history.borne_out |= binder.named.keys()
            self.history.evolving |= set(trial.binder.evolving) if isinstance(trial, FieldTrial) else set()
            for entry in binder.used:
                entry.is_vouched_for = True
        elif binder.unknown:
            return Answer(for_want_of(binder.unknown))
        arbitrary = " and ".join(name for name in binder.unknown if name != "t")
        free = f"It holds whatever {arbitrary} may be. " * bool(arbitrary)
        where = f"As the text has it, this is {trial.setting}. " * bool(trial.setting.words)
        return Answer(replace(JudgedPart(**vars(judgement)), evidence=free + where + judgement.evidence))

    def _answer(self, question: Question) -> Answer:
        base, failures, open_ones, errors = question.base, list[Failure](), list[Failure](), list[InputError]()
        for setting in question.wording.stated(base):
            try:
                judgement, trial = self._tried(question.clause, setting)
            except InputError as error:
                errors.append(error)
                continue
            if "lambda" in trial.binder.named and "lambda" in setting.pinned.keys() - base.pinned.keys():
                continue
            if judgement.verdict in ("confirmed", "approximate"):
                return self._hidden_slip(question, setting) or self._held(judgement, trial)
            if trial.binder.unknown and setting.key == base.key:
                return Answer(for_want_of(trial.binder.unknown))
            if not trial.binder.unknown:
                (failures if judgement.verdict == "refuted" else open_ones).append(Failure(judgement, trial))
        if any(each.trial.setting.wave for each in failures):
            open_ones = [each for each in open_ones if each.trial.setting.wave]
        # Where the section's own setting decides nothing, a failure elsewhere is no error.
        if open_ones and (not failures or open_ones[0].trial.setting.key != base.key):
            return self._held(*open_ones[0])
        if not failures:
            raise errors[0] if errors else InputError("it uses names that have no meaning in its setting")
        if errors and question.wording.is_about_waves and not any(each.trial.setting.wave for each in failures):
            raise errors[0]
        if answer := self._in_the_models_sense(question, failures[0].trial) or self._elsewhere(question, failures):
            return answer
        if question.is_brief:
            return Answer(skipped("it differs from the model's"), has_failed=True)
        return alarms.on_the_model(ModelFailure(question, self._with_units_at_one(question, failures), self.history))

    def _hidden_slip(self, question: Question, setting: Setting) -> Answer | None:
        """A flat pool's equation holds on the bump whatever its exchange is multiplied by."""
        first = self._trials(question.clause, setting)[0]
        if not (isinstance(first, FieldTrial) and sp.Tuple(*first.sides).has(sp.Derivative) and len(first.fields) > 1):
            return None
        mend = None if first.is_plausible() or question.is_brief else slips.mend_within(first)
        says = "As printed it holds on the bump, where the terms cancel, but it is not the model's equation."
        return Answer(misprint(mend, says), mend=mend) if mend else None

    def _in_the_models_sense(self, question: Question, trial: Trial) -> Answer | None:
        """A name that the manuscript took over for a while may have gone back to the model's meaning."""
        glossary = self.glossary
        taken = [entry for entry in trial.binder.used if not entry.is_given and glossary.is_the_models(entry.name)]
        if not taken:
            return None
        glossary.open += taken
        try:
            judgement, other = self._tried(question.clause, trial.setting)
        except InputError:
            return None
        finally:
            del glossary.open[-len(taken) :]
        return self._held(judgement, other) if judgement.verdict == "confirmed" else None

    def _with_units(self, home: Setting, named: set[str]) -> list[Setting]:
        """A paper leaves out a parameter that is 0 or 1. A formula that names one is not about one value of it."""
        defaults, together = self.glossary.model.model.defaults, home
        units = [name for name, value in defaults.items() if value in (0, 1) and name not in {*named, *home.pinned}]
        for name in units:
            together = together.at(name, defaults[name])
        return [home.at(name, defaults[name]) for name in units[:6]] + [together] * (len(units) > 1)

    def _unstated(self, home: Setting, named: set[str]) -> Iterator[Setting]:
        yield from (with_units := self._with_units(home, named))
        for name in self.glossary.model.model.diffusion_parameters[:1]:
            for value in (Fraction(0), math.inf):
                if name not in named and home.pinned.get(name) != value:
                    yield from (each.at(name, value) for each in (home, *with_units[-1:]))
            if home.pinned.get(name) in (0, math.inf):
                others = {other: value for other, value in home.pinned.items() if other != name}
                yield home.adding(f"for any {name}", f"unset {name}", pinned=others)

    def _with_units_at_one(self, question: Question, failures: list[Failure]) -> list[Failure]:
        """A slip may be one edit away only in the normalisation that the author has in mind."""
        first = failures[0].trial
        for setting in (
            [] if question.wording.is_strict else self._with_units(first.setting, set(first.binder.named))[-1:]
        ):
            with suppress(InputError):
                failure = Failure(*self._tried(question.clause, setting))
                is_new = all(setting.key != each.trial.setting.key for each in failures)
                failures = failures + [failure] * (is_new and failure.judgement.verdict == "refuted")
        return failures[:_MOST_SETTINGS_MENDED]

    def _elsewhere(self, question: Question, failures: list[Failure]) -> Answer | None:
        """As an equation for the eigenvalues, in one sign case, branch or region, or at a limit."""
        (judgement, trial), wording, relation = failures[0], question.wording, question.clause.relation
        named, varies_with = set(trial.binder.named), trial.varies_with()
        is_named = name_of(relation.left) not in ("", "lambda") or question.is_a_step
        if "lambda" in varies_with and relation.sign == "=" and not (is_named and relation.right != 0):
            return self._characteristic(question, [each.trial.setting for each in failures])
        if wording.is_strict:
            return None
        home = wording.normalised(trial.setting)
        # A formula that names both edges' quantities is about every case, and one with a step about every region.
        varies_with -= {"case"} if self.glossary.model.derived.has_both_edges(named) and len(named) > 2 else set()
        has_steps = any(known.kind == NameKind.STEP for known in trial.binder.named.values())
        varies_with -= {"x"} if has_steps or question.clause.given else set()
        others = sorted(
            wording.narrower(home, varies_with, self.glossary.model.derived.edge_signs), key=lambda other: not other[1]
        )
        others += [(setting, False) for setting in self._unstated(home, named) if relation.sign == "="]
        for setting, is_stated in others:
            with suppress(InputError):
                found, other = self._tried(question.clause, setting)
                if found.verdict != "confirmed" or other.binder.unknown:
                    continue
                if is_stated:
                    return self._held(found, other)
                comment = "` and `% astrosym: ".join(setting.comments[len(home.comments) :])
                says = f"It holds {setting}, but not as it stands. If that is meant, add `% astrosym: {comment}`."
                return Answer(JudgedPart("undecided", f"{says} {judgement.evidence}", suggestion=setting.comments[-1]))
        return None

    def _characteristic(self, question: Question, settings: list[Setting]) -> Answer:
        trials, (left, right) = [], question.clause.sides
        if (left - right).as_coeff_Mul()[1] == symbol("lambda") and self.glossary.known("E_shift"):
            clause = replace(question.clause, relation=Relation(sp.Function("E_shift")(0), "=", sp.S.Zero))
            if (found := self._tried(clause, settings[0]))[0].verdict == "confirmed":
                return self._held(replace(found[0], evidence=f"0 is an eigenvalue. {found[0].evidence}"), found[1])
        for setting in settings if isinstance(self.glossary.model.model, Model) else ():
            with suppress(InputError):
                trials.append(RootTrial(BumpTrial(self.glossary, question.clause, setting, self.solved, {})))
                if trials[-1].roots and (judgement := trials[-1].judged()).verdict != "refuted":
                    return self._held(judgement, trials[-1])
        if not (trials and trials[0].roots):
            return Answer(skipped("it is a condition on lambda, and no identity"))
        first = trials[0]
        evidence, wording = first.judged().evidence, question.wording
        hedge = wording.hedge(set(first.binder.named), set(first.setting.pinned)) or wording.other_state
        if not (hedge or question.is_brief) and (mend := slips.mend_within(first, _MOST_EDITS_OF_ROOTS)):
            return Answer(misprint(mend, evidence), mend=mend)
        says = f"{evidence} It may be an approximation, or be about another problem."
        return Answer(JudgedPart("undecided", says, excused=bool(hedge), rule="other roots"))
