"""The verdict on one relation of a manuscript. A failure becomes an alarm only when nothing else explains it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from fractions import Fraction

import sympy as sp

from astrosym.audit.claim import Judgement, written
from astrosym.audit.manuscript import slips
from astrosym.audit.manuscript.binding import DIRAC
from astrosym.audit.manuscript.eigenvalues import RootTrial
from astrosym.audit.manuscript.findings import DEFINITION, SKIPPED, Part
from astrosym.audit.manuscript.glossary import Entry, Glossary, Unknown
from astrosym.audit.manuscript.model_names import Kind
from astrosym.audit.manuscript.on_bumps import BumpTrial
from astrosym.audit.manuscript.on_fields import FieldTrial, NeedsBump
from astrosym.audit.manuscript.trial import Clause, Setting, Trial
from astrosym.audit.manuscript.wording import Wording
from astrosym.audit.misprints import Mend
from astrosym.audit.samples import Solved
from astrosym.errors import InputError
from astrosym.model.model import Model
from astrosym.model.symbols import POSITION
from astrosym.notation import operations
from astrosym.notation.setting import typeset
from astrosym.symbolic.matrices import EDGE_SIGNS
from astrosym.symbolic.special_functions import GROWTH

_RECENT_SLIPS = 4


class Shape(Enum):
    # A name's value, or a step in a chain.
    ASSERTION = auto()
    # It may as well be a condition that picks out a root.
    IMPLICIT = auto()


@dataclass(frozen=True)
class Question:
    clause: Clause
    wording: Wording
    base: Setting
    is_a_step: bool = False
    # Whether it is written as a definition, and the entry that it would be.
    defines: bool = False
    entry: Entry | None = None
    # The equation that it is said to follow from, if that is itself only a condition.
    premise: Clause | None = None
    # Whether to stop at the first failure, as for mathematics within the text.
    is_brief: bool = False


@dataclass(frozen=True)
class Answer:
    part: Part
    # The mend of a definition that would explain the failure as well, or instead.
    blames: tuple[Entry, Mend] | None = None
    mend: Mend | None = None
    has_failed: bool = False


def skipped(reason: str) -> Part:
    return Part(SKIPPED, reason[:1].upper() + reason[1:].rstrip(".") + ".")


def for_want_of(unknown: list[str]) -> Part:
    names = [name for name in unknown if name not in (DIRAC, "t")]
    if not names:
        return skipped("it holds a Dirac delta" if DIRAC in unknown else "it depends on the time")
    return replace(skipped(f"unknown: {', '.join(names)}"), unknown=names)


def misprint(mend: Mend, evidence: str) -> Part:
    sides = (mend.relation.left, mend.relation.right)
    says = f"One edit makes it true, {mend.kind}: {typeset(mend.before)} should be {typeset(mend.after)}. {evidence}"
    mended, latex = (" = ".join(typeset(side, as_latex) for side in sides) for as_latex in (False, True))
    return Part("misprint", says.strip(), mended=mended, mended_latex=latex)


def _name_of(side: sp.Expr) -> str:
    return side.name if side.is_Symbol else side.name.rstrip(operations.PRIME) if operations.is_value(side) else ""


@dataclass
class Judge:
    glossary: Glossary
    solved: Solved = field(default_factory=dict)
    made: list[slips.Slip] = field(default_factory=list)
    # The model's names that a confirmed formula has used, and the fields whose equations have been given.
    borne_out: set[str] = field(default_factory=set)
    evolving: set[str] = field(default_factory=set)

    def _trials(self, clause: Clause, setting: Setting) -> list[Trial]:
        """For arbitrary fields, on the bumps, or both. The last is the one whose failure counts."""
        glossary, trials = self.glossary, list[Trial]()
        has_bumps = isinstance(glossary.model.model, Model)
        try:
            trials.append(fields := FieldTrial(glossary, clause, setting, {}))
            kinds = {known.kind for known in fields.binder.named.values()}
            if fields.binder.evolving or not has_bumps or not (fields.fields and kinds & {Kind.PROFILE, Kind.DERIVED}):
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
        if not others:
            return first.judged(), first
        assert isinstance(first, FieldTrial)
        if first.is_plausible() and not first.binder.has_edges:
            return first.judged(), first
        return others[0].judged(), others[0]

    def _hidden_slip(self, question: Question, setting: Setting) -> Answer | None:
        """A flat pool's equation holds on the bump whatever its exchange is multiplied by."""
        first = self._trials(question.clause, setting)[0]
        if not (isinstance(first, FieldTrial) and sp.Tuple(*first.sides).has(sp.Derivative) and len(first.fields) > 1):
            return None
        mend = None if first.is_plausible() or question.is_brief else slips.mend_within(first)
        says = "As printed it holds on the bump, where the terms cancel, but it is not the model's equation."
        return mend and Answer(misprint(mend, says), mend=mend)

    def _varies_with(self, trial: Trial) -> set[str]:
        if not isinstance(trial, BumpTrial):
            return (
                {"x"} if any(side.has(operations.symbol("x")) for side in trial.sides) and not trial.fields else set()
            )  # type: ignore[attr-defined]
        variables = trial.claim.vocabulary.variables_of(sp.Tuple(trial.relation.left, trial.relation.right))
        found = {
            "x": POSITION in variables and not trial.clause.given,
            "lambda": GROWTH in variables,
            "case": bool(trial.reached & set(EDGE_SIGNS.values())),
            "branch": any(each.has(sp.asin, sp.acos, sp.atan, sp.Abs, sp.sign, sp.Pow) for each in trial.clause.sides)
            or trial.clause.relation.sign != "=",
        }
        return {name for name, varies in found.items() if varies}

    def _unstated(self, home: Setting, named: set[str]) -> Iterator[Setting]:
        """A formula that names a parameter is not about one value of it."""
        model = self.glossary.model.model
        units = [
            name for name, value in model.defaults.items() if value in (0, 1) and name not in {*named, *home.pinned}
        ]
        plain = home
        for name in units:
            yield home.at(name, model.defaults[name])
            plain = plain.at(name, model.defaults[name])
        yield from [plain] * (len(units) > 1)
        for name in (name for name in model.diffusion_parameters[:1] if name not in named):
            for value in (Fraction(0), math.inf):
                if home.pinned.get(name) != value:
                    yield from {each.key: each.at(name, value) for each in (home, plain)}.values()

    def _held(self, judgement: Judgement, trial: Trial) -> Answer:
        if judgement.verdict == "confirmed":
            self.borne_out |= trial.binder.named.keys()
            for entry in trial.binder.used:
                entry.is_vouched_for = True
        if trial.binder.unknown and judgement.verdict != "confirmed":
            return Answer(for_want_of(trial.binder.unknown))
        free = f"It holds whatever {' and '.join(trial.binder.unknown)} may be. " * bool(trial.binder.unknown)
        where = f"As the text has it, this is {trial.setting}. " * bool(trial.setting.words)
        return Answer(replace(Part(**vars(judgement)), evidence=free + where + judgement.evidence))

    def answer(self, question: Question) -> Answer:
        try:
            answer = self._answer(question)
        except Unknown as reason:
            answer = Answer(for_want_of(list(reason.names)))
        except InputError as reason:
            answer = Answer(skipped(str(reason)))
        relation = question.clause.relation
        read = f"{typeset(relation.left)} {relation.sign.replace('~', '~=')} {typeset(relation.right)}"
        where = " and ".join(written(each) for each in question.clause.given)
        return replace(answer, part=replace(answer.part, read=read + f" where {where}" * bool(where)))

    def _answer(self, question: Question) -> Answer:
        clause, failures, open_ones, errors = question.clause, list[tuple[Judgement, Trial]](), [], []
        for setting in question.wording.stated(question.base):
            try:
                judgement, trial = self._tried(clause, setting)
            except InputError as error:
                errors.append(error)
                continue
            if "lambda" in trial.binder.named and "lambda" in setting.pinned.keys() - question.base.pinned.keys():
                continue
            if judgement.verdict in ("confirmed", "approximate"):
                return self._hidden_slip(question, setting) or self._held(judgement, trial)
            (failures if judgement.verdict == "refuted" else open_ones).append((judgement, trial))
            if trial.binder.unknown and setting.key == question.base.key:
                return Answer(for_want_of(trial.binder.unknown))
        failures = [each for each in failures if not each[1].binder.unknown]
        if not failures:
            if not open_ones:
                raise errors[0] if errors else InputError("it uses names that have no meaning in its setting")
            return self._held(*open_ones[0])
        if answer := self._in_the_models_sense(question, failures[0][1]) or self._elsewhere(question, failures):
            return answer
        answer = (
            Answer(skipped("it differs from the model's")) if question.is_brief else self._failed(question, failures)
        )
        return replace(answer, has_failed=True)

    def _in_the_models_sense(self, question: Question, trial: Trial) -> Answer | None:
        """A name that the manuscript took over for a while may have gone back to the model's meaning."""
        taken = [entry for entry in trial.binder.used if not entry.is_given and self.glossary.is_the_models(entry.name)]
        self.glossary.open += taken
        try:
            judgement, other = self._tried(question.clause, trial.setting) if taken else (None, trial)
        except InputError:
            return None
        finally:
            del self.glossary.open[len(self.glossary.open) - len(taken) :]
        return self._held(judgement, other) if judgement and judgement.verdict == "confirmed" else None

    def _elsewhere(self, question: Question, failures: list[tuple[Judgement, Trial]]) -> Answer | None:
        """In one sign case, branch or region, at a limit, or as an equation for the eigenvalues."""
        trial = failures[0][1]
        named, varies_with = set(trial.binder.named), self._varies_with(trial)
        home = next(
            (each.setting for _, each in failures[1:2] if each.setting.comments[:-1] == trial.setting.comments), None
        )
        home = home if home and "lambda" not in home.pinned and home.wave == trial.setting.wave and (
            set(home.pinned) - set(trial.setting.pinned) <= set(question.wording.memory.normalised)
        ) else trial.setting  # fmt: skip
        if self._is_for_eigenvalues(question, trial):
            return self._characteristic(question, [each for _, each in failures if "lambda" not in each.setting.pinned])
        # A formula that names both edges' quantities is about every case.
        varies_with -= {"case"} if {"Q_plus", "Q_minus"} <= named and len(named) > 2 else set()
        others = [*question.wording.narrower(home, varies_with)]
        others.sort(key=lambda other: not other[1])
        if question.clause.relation.sign == "=":
            others += [(setting, False) for setting in self._unstated(home, named)]
            plain = replace(home, pinned={}, case="all", branch="all", given=(), words=(), comments=())
            others += [(plain.adding("with nothing set", "reset"), False)] * any(
                home.pinned.get(name) in (0, math.inf) for name in self.glossary.model.model.diffusion_parameters
            )
        for setting, is_stated in others:
            with suppress(InputError):
                judgement, other = self._tried(question.clause, setting)
                if judgement.verdict == "confirmed" and not other.binder.unknown:
                    if is_stated:
                        return self._held(judgement, other)
                    comment = "` and `% astrosym: ".join(setting.comments[len(home.comments) :])
                    says = f"It holds {setting}, but not as it stands. If that is meant, add `% astrosym: {comment}`."
                    return Answer(
                        Part("undecided", f"{says} {failures[0][0].evidence}", suggestion=setting.comments[-1])
                    )
        return None

    def _shape(self, question: Question, trial: Trial) -> Shape:
        model, (left, right) = self.glossary.model, question.clause.sides
        if isinstance(trial, FieldTrial) and (trial.binder.evolving or (trial.fields and 0 in trial.sides)):
            return Shape.ASSERTION
        if left.is_number or right.is_number:
            return Shape.IMPLICIT
        for side in (left, right):
            known = trial.binder.named.get(name := _name_of(side)) or (self.glossary.known(name) if name else None)
            if name in model.thresholds:
                has_edge = any(
                    each.kind == Kind.DERIVED and each.name[0] in "DUc" and each.name != "c0"
                    for each in trial.binder.named.values()
                )
                return Shape.ASSERTION if has_edge and not question.wording.seeks_a_fold else Shape.IMPLICIT
            is_solved_for = known is not None and (
                known.kind in (Kind.PARAMETER, Kind.VARIABLE) or known.name.startswith("Delta") or known.name == "c"
            )
            if name and side == left and not is_solved_for:
                return Shape.ASSERTION
        return Shape.ASSERTION if question.is_a_step else Shape.IMPLICIT

    def _is_for_eigenvalues(self, question: Question, trial: Trial) -> bool:
        relation = question.clause.relation
        has_growth = isinstance(trial, BumpTrial) and "lambda" in self._varies_with(trial)
        has_growth |= isinstance(trial, FieldTrial) and any(
            side.has(operations.symbol("lambda")) for side in trial.sides
        )
        is_named = _name_of(relation.left) not in ("", "lambda") and relation.right != 0
        return has_growth and relation.sign == "=" and not (is_named or (question.is_a_step and relation.right != 0))

    def _characteristic(self, question: Question, trials: list[Trial]) -> Answer:
        roots = []
        for trial in trials if isinstance(self.glossary.model.model, Model) else ():
            with suppress(InputError):
                roots.append(RootTrial(BumpTrial(self.glossary, trial.clause, trial.setting, self.solved, {})))
                if roots[-1].roots and (judgement := roots[-1].judged()).verdict != "refuted":
                    return self._held(judgement, roots[-1])
        if not (roots and roots[0].roots):
            return Answer(skipped("it is a condition on lambda, and no identity"))
        failure, is_quick = (
            roots[0].judged().evidence,
            not roots[0].vocabulary.needs_layers(
                roots[0].vocabulary.reach([roots[0].vocabulary.derivation["E_shift"]])
            ),
        )
        if (
            is_quick
            and not question.wording.hedge(set(roots[0].binder.named), set())
            and (mend := slips.mend_within(roots[0]))
        ):
            return Answer(misprint(mend, failure), mend=mend)
        return Answer(Part("undecided", f"{failure} It may be an approximation, or be about another problem."))

    def _doubts(self, trial: Trial) -> list[str]:
        """The names that may mean something else than was taken."""
        named = trial.binder.named.items()
        loose = [name for name, known in named if not known.is_firm and name not in self.borne_out]
        applied = {_name_of(each) for each in trial.clause.sides.atoms(sp.Function)}
        loose = [name for name in loose if not (trial.binder.named[name].kind == Kind.PROFILE and name in applied)]
        return loose + [entry.name for entry in trial.binder.used if entry.is_tentative or entry.is_local]

    def _failed(self, question: Question, failures: list[tuple[Judgement, Trial]]) -> Answer:
        (failure, trial), wording, clause = failures[0], question.wording, question.clause
        if clause.relation.sign == "~":
            return Answer(skipped("it is an approximation, which holds only for some parameters"))
        if clause.relation.sign != "=" and not clause.given:
            return Answer(skipped("it is a condition, which holds only for some parameters"))
        for slip in reversed(self.made[-_RECENT_SLIPS:]):
            if clause.relation.sign == "=" and any(slips.inherits(each, slip) for _, each in failures[:2]):
                says = f"It only inherits the slip at {slip.place}: it follows from that formula as printed."
                return Answer(Part("undecided", says, inherits=slip.place))
        if question.premise:
            if slips.follows_from(BumpTrial(self.glossary, clause, trial.setting, self.solved, {}), question.premise):
                return Answer(Part("confirmed", "It follows from the condition before it, as was tested numerically."))
            return Answer(skipped("it rests on the condition before it"))
        shape = self._shape(question, trial)
        is_a_root = shape == Shape.IMPLICIT and clause.relation.sign == "=" and trial.changes_sign()
        is_about_parameters = isinstance(trial, FieldTrial) and not trial.fields and shape == Shape.IMPLICIT
        if (is_a_root and wording.seeks_a_root) or (is_about_parameters and not trial.binder.used):
            return Answer(skipped("it is a condition, which holds only at some parameters"))
        tried = {name for _, each in failures for name in each.setting.pinned}
        hedge = wording.hedge(set(trial.binder.named), tried)
        if hedge or any(entry.is_tentative for entry in trial.binder.used):
            reason = hedge or "a value that it uses may be meant for one case only"
            return Answer(Part("undecided", f"It does not hold in general, but {reason}. {failure.evidence}"))
        return self._mended(question, failures, shape) or self._unmended(question, failure, trial, shape, is_a_root)

    def _mended(self, question: Question, failures: list[tuple[Judgement, Trial]], shape: Shape) -> Answer | None:
        first = failures[0][1]
        for setting in self._unstated(
            first.setting, {*first.binder.named, *self.glossary.model.model.diffusion_parameters}
        ):
            with suppress(InputError):
                if len(failures) < 4 and all(setting.key != each.setting.key for _, each in failures):
                    failures = failures + [
                        each for each in [self._tried(question.clause, setting)] if each[0].verdict == "refuted"
                    ]
        for failure, trial in failures[:4] if question.clause.relation.sign == "=" else ():
            mend, blames = slips.mend_within(trial), next(slips.mends_of_definitions(trial), None)
            if mend and self._is_a_convention(question, trial, mend):
                return None
            where = f"This is {trial.setting}. " * bool(trial.setting.words)
            if mend:
                return Answer(replace(misprint(mend, where + failure.evidence), witness=failure.witness), blames, mend)
            if blames:
                return Answer(Part("refuted", where + failure.evidence, witness=failure.witness), blames)
        return None

    def _is_a_convention(self, question: Question, trial: Trial, mend: Mend) -> bool:
        """A manuscript may scale its Evans function, or a letter that it defines, as it likes."""
        name, (left, right) = _name_of(question.clause.relation.left), question.clause.sides
        known = self.glossary.known(name) if name and question.entry else None
        if known is None or known.is_firm or right == 0:
            return False
        ratio = sp.factor_terms(mend.relation.right / mend.relation.left) / sp.factor_terms(right / left)
        return not ratio.has(sp.Add, sp.Function) and (known.name[0] == "E" or question.defines)

    def _unmended(self, question: Question, failure: Judgement, trial: Trial, shape: Shape, is_a_root: bool) -> Answer:
        wording, entry, doubts = question.wording, question.entry, self._doubts(trial)
        known = self.glossary.known(entry.name) if entry else None
        is_ours = known is not None and (known.name.startswith("mu") or known.name in ("drift_index", "D_critical"))
        if entry and not (known and known.is_firm and known.kind != Kind.FIELD) and (question.defines or not is_ours):
            whose = "the model's" if known else "the earlier"
            says = f"It differs from {whose} {entry.name}, and is taken as a new definition. {failure.evidence}"
            return Answer(
                Part(DEFINITION, says, is_notable=not question.defines and (not known or known.kind != Kind.FIELD))
            )
        doubts = [name for name in doubts if not (is_ours and known and name == known.name)]
        evolving = set(trial.binder.evolving) if isinstance(trial, FieldTrial) else set()
        if is_a_root and wording.is_conditional:
            return Answer(skipped("it is a condition, which holds only at some parameters"))
        if isinstance(trial, FieldTrial) and trial.fields and not evolving:
            return Answer(skipped("it is neither an equation of the model nor an identity"))
        reasons = {
            f"{' and '.join(doubts)} may mean something else here than was taken": bool(doubts),
            "it may be a condition, since it holds at some parameters": is_a_root,
            "it may be an ansatz or a condition": wording.is_an_ansatz
            or (shape == Shape.IMPLICIT and wording.is_conditional),
            "it may be another model, since the text has given this equation before": bool(evolving & self.evolving),
        }
        if reason := next((reason for reason, applies in reasons.items() if applies), ""):
            return Answer(Part("undecided", f"It does not hold in general, but {reason}. {failure.evidence}"))
        says = f"It is not the model's equation for {' and '.join(sorted(evolving))}. " * bool(evolving)
        return Answer(Part("refuted", says + failure.evidence, witness=failure.witness))
