"""Where a manuscript's relation holds: as it stands, in a setting that the text names, or in another."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

import sympy as sp

from astrosym import limits
from astrosym.audit.claim import Judgement, written
from astrosym.audit.manuscript import slips
from astrosym.audit.manuscript.alarms import Failure, History, explained
from astrosym.audit.manuscript.eigenvalues import RootTrial
from astrosym.audit.manuscript.findings import JudgedPart
from astrosym.audit.manuscript.glossary import Glossary, Unknown
from astrosym.audit.manuscript.model_names import NameKind
from astrosym.audit.manuscript.on_bumps import BumpTrial
from astrosym.audit.manuscript.on_fields import FieldTrial, NeedsBump
from astrosym.audit.manuscript.questions import Answer, Question, for_want_of, misprint, name_of, skipped
from astrosym.audit.manuscript.trial import Clause, Setting, Trial, making_sense
from astrosym.audit.samples import Solved
from astrosym.deadline import OutOfTime, in_time
from astrosym.errors import InputError
from astrosym.model.model import Model
from astrosym.notation.operations import symbol
from astrosym.notation.setting import typeset
from astrosym.notation.statement import Relation

_MOST_SETTINGS_MENDED = 4


@dataclass
class Judge:
    glossary: Glossary
    solved: Solved = field(default_factory=dict)
    history: History = field(default_factory=History)

    def answer(self, question: Question) -> Answer:
        try:
            with making_sense():
                answer = in_time("judging it", lambda: self._answer(question), limits.CLAIM_SECONDS)
        except OutOfTime as reason:
            self.glossary.open.clear()
            answer = Answer(JudgedPart("undecided", f"{str(reason).capitalize()}.", out_of_time=True))
        except Unknown as reason:
            answer = Answer(for_want_of(reason.names))
        except InputError as reason:
            answer = Answer(skipped(str(reason)))
        relation = question.clause.relation
        fails = answer.part.verdict == "refuted" or answer.part.excused
        if fails and name_of(relation.left) in self.glossary.model.model.functions:
            self.history.has_other_functions = True
        read = f"{typeset(relation.left)} {relation.sign.replace('~', '~=')} {typeset(relation.right)}"
        where = " and ".join(map(written, question.clause.given))
        return replace(answer, part=replace(answer.part, read=read + f" where {where}" * bool(where)))

    def _trials(self, clause: Clause, setting: Setting) -> list[Trial]:
        """For arbitrary fields, on the bumps, or both. The last is the one whose failure counts."""
        glossary, trials = self.glossary, list[Trial]()
        has_bumps = isinstance(glossary.model.model, Model) and glossary.model.is_theirs
        try:
            trials.append(fields := FieldTrial(glossary, clause, setting, {}))
            has_profiles = {known.kind for known in fields.binder.named.values()} & {NameKind.PROFILE, NameKind.DERIVED}
            if fields.binder.evolving or not (has_bumps and fields.fields and has_profiles):
                return trials
        except NeedsBump as reason:
            if not glossary.model.is_theirs:
                raise InputError("it needs the manuscript's own model") from None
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
        return explained(question, self._with_units_at_one(question, failures), self.history)

    def _hidden_slip(self, question: Question, setting: Setting) -> Answer | None:
        """A flat pool's equation holds on the bump whatever its exchange is multiplied by."""
        first = self._trials(question.clause, setting)[0]
        if not (isinstance(first, FieldTrial) and sp.Tuple(*first.sides).has(sp.Derivative) and len(first.fields) > 1):
            return None
        mend = None if first.is_plausible() or question.is_brief else slips.mend_within(first)
        says = "As printed it holds on the bump, where the terms cancel, but it is not the model's equation."
        self.history.misprinted |= set(first.binder.evolving) if mend else set()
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
        evidence, hedge = (
            first.judged().evidence,
            question.wording.hedge(set(first.binder.named), set(first.setting.pinned)),
        )
        if not (hedge or question.is_brief) and (mend := slips.mend_within(first)):
            return Answer(misprint(mend, evidence), mend=mend)
        says = f"{evidence} It may be an approximation, or be about another problem."
        return Answer(JudgedPart("undecided", says, excused=bool(hedge)))
