"""A formula a = b = c -> what it defines, and a question for each relation that it claims."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import sympy as sp

from astrosym import limits
from astrosym.audit.manuscript.blame import Blames
from astrosym.audit.manuscript.findings import ALARMS, DEFINITION, SKIPPED, JudgedPart
from astrosym.audit.manuscript.glossary import Unknown
from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.judge import Judge
from astrosym.audit.manuscript.questions import Answer, Question, for_want_of, skipped
from astrosym.audit.manuscript.said import Spot
from astrosym.audit.manuscript.slips import Slip
from astrosym.audit.manuscript.trial import Clause, Setting, clauses_of
from astrosym.audit.manuscript.wording import Wording
from astrosym.errors import InputError
from astrosym.notation.arithmetic import is_matrix, replaced
from astrosym.notation.manuscript.formulas import Formula
from astrosym.notation.manuscript.tree import TexNode, source, without_blanks
from astrosym.notation.operations import names_in, symbol
from astrosym.notation.spellings import RELATIONS
from astrosym.notation.statement import Relation

_DEFINING_SIGNS = (":=", "=:", r"\equiv", r"\coloneqq", "≡")
_GROWTH = symbol("lambda")
Answered = tuple[Answer, Clause | None]


@dataclass(frozen=True)
class Chain:
    formula: Formula
    spot: Spot
    # What it may define, by the position of the side.
    entries: dict[int, GlossaryEntry]


@dataclass
class Chains:
    """It takes the formulas in the manuscript's order."""

    judge: Judge
    blames: Blames = field(default_factory=Blames)
    # The relations of the formula before. None if that held, so that what it implies stands by itself.
    premises: list[Clause] | None = None
    # Names that a display used before anything had defined them.
    strangers: set[str] = field(default_factory=set)

    def learn(self, variants: list[Chain], wording: Wording, setting: Setting) -> None:
        for chain in variants:
            _Reading(self, chain, wording, setting).learn()

    def add_parts(self, variants: list[Chain], wording: Wording, setting: Setting, parts: list[JudgedPart]) -> None:
        readings = [_Reading(self, chain, wording, setting) for chain in variants]
        results = [list(reading.answers()) for reading in readings]
        lefts = {source(chain.formula.sides[0]) for chain in variants}
        holding = [k for k, answers in enumerate(results) if _all_are(answers, "confirmed")]
        if len(variants) == 2 and len(holding) == 1 and len(lefts) == 1 and lefts != {r"\lambda"}:
            # y = ±r says that one of the two is y.
            says = f"It holds with the {('upper', 'lower')[holding[0]]} sign only. "
            results = [[(Answer(replace(a.part, evidence=says + a.part.evidence)), c) for a, c in results[holding[0]]]]
        answered = [pair for answers in results for pair in answers]
        for answer, clause in answered:
            parts.append(part := answer.part)
            self.strangers |= set(part.unknown)
            self.blames.note(answer, parts)
            if part.verdict in ALARMS and clause:
                self.judge.history.made.append(Slip(part.place, clause, answer.mend))
        is_settled = bool(answered) and all(answer.part.verdict != SKIPPED for answer, _ in answered)
        self.premises = None if is_settled else [clause for reading in readings for clause in reading.clauses]


def _all_are(answers: list[Answered], verdict: str) -> bool:
    return bool(answers) and all(answer.part.verdict == verdict for answer, _ in answers)


class _Reading:
    """Of one chain."""

    def __init__(self, chains: Chains, chain: Chain, wording: Wording, setting: Setting) -> None:
        self.chains, self.wording, self.setting, self.glossary = chains, wording, setting, chains.judge.glossary
        self.formula, self.spot, self.entries = chain.formula, chain.spot, chain.entries
        self.clauses: list[Clause] = []
        self.fresh = {index for index, entry in self.entries.items() if self._is_new(entry)}
        for index, entry in self.entries.items():
            entry.is_active = index in self.fresh

    def _is_new(self, entry: GlossaryEntry) -> bool:
        earlier = self.glossary.lookup(entry.name, entry.spot, looks_ahead=False)
        if earlier is None:
            return not self.glossary.is_the_models(entry.name)
        # Each of several conditions gives the name anew, and w(x) is not w(x, y).
        is_shorter = bool(entry.formals) and len(entry.formals) < len(earlier.formals) and "t" not in earlier.formals
        return is_shorter or bool(earlier.formula and earlier.formula.conditions)

    def _adopt(self, entry: GlossaryEntry, is_a_change: bool = False) -> None:
        """A name that has had another meaning may get that back after this section, unless a model brings it."""
        is_a_stranger = entry.name in self.chains.strangers and bool(entry.formals or entry.spot.passage.is_display)
        is_the_models = entry.spot.passage in self.glossary.model.displays and bool(entry.formals)
        entry.is_active, entry.is_local = True, entry.is_local or ((is_a_change or is_a_stranger) and not is_the_models)

    @cached_property
    def sides(self) -> list[sp.Expr | InputError]:
        return [self.glossary.read(side, self.formula, self.spot) for side in self.formula.sides]

    def _ask(self, relation: Relation, is_brief: bool = False) -> Answer:
        question = Question(Clause(relation, self.spot), self.wording, self.setting, is_brief=is_brief)
        return self.chains.judge.answer(question)

    def learn(self) -> None:
        """Mathematics within the text is not judged. It may define a name, or give one of the model's a new meaning."""
        for index, entry in self.entries.items():
            known = self.glossary.known(entry.name)
            if index in self.fresh:
                self._adopt(entry)
            elif not (entry.is_tentative or (known and known.is_firm)):
                left, right = self.sides[index], self.sides[entry.side]
                is_plain = not any(isinstance(side, InputError) or is_matrix(side) for side in (left, right))
                if not self.glossary.model.is_theirs:
                    self._adopt(entry, is_a_change=True)
                elif is_plain and self._ask(Relation(left, "=", right), is_brief=True).has_failed:
                    self._adopt(entry, is_a_change=not known)
                    entry.is_tentative = not (self.wording.defines or self.formula.signs[0].text in _DEFINING_SIGNS)

    def answers(self) -> Iterator[Answered]:
        for index, (answer, clause) in self._unplaced():
            shown = without_blanks(self.formula.sides[index])
            start = shown[0].start if index > 1 and shown else self.formula.start
            yield replace(answer, part=replace(answer.part, file=start.file, line=start.line)), clause

    def _unplaced(self) -> Iterator[tuple[int, Answered]]:
        """A side that cannot be read drops out, and a = ? = c still claims a = c."""
        if not self.formula.signs:
            yield 0, (Answer(skipped("it is no relation")), None)
            return
        if self.spot.order in self.glossary.model.defining and len(self.formula.sides) == 2:
            yield (
                0,
                (
                    Answer(JudgedPart(DEFINITION, "It is a part of the model, which is taken from the manuscript.")),
                    None,
                ),
            )
            return
        for index in sorted(self.fresh):
            yield from (
                (index, pair) for pair in self._as_a_result(index) or [(self._defined(self.entries[index]), None)]
            )
        anchor, last, signs = None, None, list[TexNode]()
        for index, side in enumerate(self.sides):
            signs += self.formula.signs[max(0, index - 1) : index]
            if signs and signs[-1].operator == "in":
                yield from ((index, (answer, None)) for answer in self._ranges(index))
                return
            if isinstance(side, InputError) and index not in (*self.fresh, *(self.entries[k].side for k in self.fresh)):
                part = for_want_of(side.names) if isinstance(side, Unknown) else skipped(str(side))
                yield index, (Answer(part), None)
            if index in self.fresh or isinstance(side, InputError):
                continue
            if last is not None:
                answers = self._link(anchor, last, index, signs)
                yield from ((index, pair) for pair in answers)
                anchor = None if _all_are(answers, "confirmed") else last if anchor is None else anchor
            last, signs = index, []

    def _ranges(self, index: int) -> Iterator[Answer]:
        """A side that lies in an interval."""
        formula = self.formula
        nodes = [*formula.sides[index - 1], formula.signs[index - 1], *formula.sides[index]]
        try:
            relations = self.glossary.reader(formula, self.spot).conditions(nodes)[0]
        except InputError as error:
            relations, reason = (), str(error)
        else:
            reason = "it only says that a value is real"
        yield from map(self._ask, relations) if relations else [Answer(skipped(reason))]

    def _as_eigenvalues(self, entry: GlossaryEntry) -> Answer | None:
        """An eigenvalue, or an Evans function in a scale of its own, can be judged by its zeros."""
        value = self.glossary.value(entry)
        if isinstance(value, InputError) or is_matrix(value) or value.is_number or len(self.formula.sides) > 2:
            return None
        if entry.name.startswith("lambda_") and not value.has(_GROWTH):
            answer = self._ask(Relation(_GROWTH, "=", value))
        elif entry.name[0] == "E" and entry.formals == ("lambda",):
            answer = self._ask(Relation(value, "=", sp.S.Zero))
        else:
            return None
        return answer if answer.part.verdict in ("confirmed", "misprint") else None

    def _is_tied(self, entry: GlossaryEntry) -> bool:
        """Whether the text has used the name as a free letter, so that a formula for it is a claim or a condition."""
        is_free = self.chains.judge.text.binder(self.spot, self.setting).is_free(entry.name)
        return is_free and not (entry.formals or self.glossary.model.is_theirs or self.wording.defines)

    def _as_a_result(self, index: int) -> list[Answered]:
        """The first formula for a name may be a solution or a root, and no definition. Empty if it is not found so."""
        entry, judge = self.entries[index], self.chains.judge
        with suppress(InputError):
            if isinstance(value := self.sides[entry.side], InputError) or is_matrix(value):
                return []
            stem = judge.text.tied_name(entry, value, self.setting)
            header = sp.Function(stem)(*map(symbol, entry.formals)) if entry.formals else symbol(stem)
            is_own = stem == entry.name or stem == "lambda" or entry.name.endswith(("_plus", "_minus"))
            questions = self._questions(Relation(header, "=", value), index, False) if stem else []
            entry.is_active = False
            answers = [
                (judge.answer(replace(each, is_first=True, may_be_mended=is_own)), each.clause) for each in questions
            ]
            self._adopt(entry)
            is_settled = any(
                answer.part.verdict in (*ALARMS, "confirmed") or answer.part.inherits for answer, _ in answers
            )
            if is_settled or (stem == entry.name and self._is_tied(entry)):
                entry.value = mend.relation.right if len(answers) == 1 and (mend := answers[0][0].mend) else entry.value
                return list(answers)
        return []

    def _defined(self, entry: GlossaryEntry) -> Answer:
        self._adopt(entry)
        if isinstance(value := self.glossary.value(entry), InputError):
            return Answer(skipped(f"it defines {entry.name}, but {value}"))
        return self._as_eigenvalues(entry) or Answer(JudgedPart(DEFINITION, f"It defines {entry.name}."))

    def _link(self, anchor: int | None, first: int, second: int, signs: list[TexNode]) -> list[Answered]:
        """The relation between two neighbouring sides. `anchor` is the last side before a step that did not hold."""
        kinds, judge = {sign.operator for sign in signs} - {"="}, self.chains.judge
        if len(kinds) > 1 or not kinds <= set(RELATIONS):
            return [(Answer(skipped(f"the relation {signs[-1].text} is not judged")), None)]
        sign, defines = next(iter(kinds), "="), self.wording.defines or any(s.text in _DEFINING_SIGNS for s in signs)
        try:
            questions, around = (
                []
                if start is None
                else self._questions(Relation(self.sides[start], sign, self.sides[second]), start, defines)
                for start in (first, anchor if sign == "=" else None)
            )
        except InputError as error:
            return [(Answer(skipped(str(error))), None)]
        self.clauses += [each.clause for each in questions]
        if self.formula.is_a_premise and sign != "=" and not self.formula.link:
            return []
        answers: list[Answered] = [(judge.answer(replace(each, is_brief=True)), each.clause) for each in around]
        if not _all_are(answers, "confirmed"):
            answers = [(judge.answer(each), each.clause) for each in questions]
        for entry in (self.entries[k] for k in self.fresh if self.entries[k].side == first and len(answers) == 1):
            # What uses the name is judged as the author meant it.
            entry.value = mend.relation.left if (mend := answers[0][0].mend) else entry.value
        return self._or_a_new_meaning(self.entries.get(first), answers)

    def _or_a_new_meaning(self, entry: GlossaryEntry | None, answers: list[Answered]) -> list[Answered]:
        if entry is None or self.formula.link:
            return answers
        notes = [answer for answer, _ in answers if answer.part.verdict == DEFINITION]
        earlier = self.glossary.lookup(entry.name, entry.spot, looks_ahead=False)
        is_its_own = not (self.glossary.is_the_models(entry.name) or (earlier and earlier.is_given))
        if is_its_own and entry.formals and answers and all(answer.part.rule == "twin" for answer, _ in answers):
            # The note stays, but what follows is about the new function.
            self._adopt(entry, is_a_change=True)
            return answers
        is_a_condition = not (self.glossary.model.is_theirs or entry.formals) and (
            self.wording.seeks_a_root or self.wording.is_conditional
        )
        if not (notes or (is_its_own and _all_are(answers, SKIPPED) and not (is_a_condition or self._is_tied(entry)))):
            return answers
        self._adopt(entry, is_a_change=is_its_own or (bool(entry.formals) and entry.name[0] != "E"))
        anew = notes[0] if notes else Answer(JudgedPart(DEFINITION, f"It defines {entry.name} anew."))
        return [(self._as_eigenvalues(entry) or anew, None)]

    def _in_one_eigenvalue(self, relation: Relation) -> Relation:
        """An equation in λ₊, which is neither defined nor a constant of the text, is one for an eigenvalue."""
        glossary, sides = self.glossary, sp.Tuple(relation.left, relation.right)
        rates = [each for each in names_in(sides) if each.partition("_")[0] == _GROWTH.name]
        if len(rates) != 1 or glossary.model.is_theirs or rates[0] in glossary.model.parameters.defaults:
            return relation
        binder = self.chains.judge.text.binder(self.spot, self.setting)
        renamed = replaced(sides, {symbol(rates[0]): _GROWTH})
        is_defined = glossary.in_force(rates[0], self.spot) and not binder.is_free(rates[0])
        if is_defined or rates[0] in binder.names_behind(renamed):
            return relation
        return Relation(renamed[0], relation.sign, renamed[1])

    def _questions(self, relation: Relation, first: int, defines: bool) -> list[Question]:
        formula, spot, sign, relation = self.formula, self.spot, relation.sign, self._in_one_eigenvalue(relation)
        premises = self.chains.premises if formula.link in ("implies", "iff") else None
        if (premises == [] and self.glossary.model.is_theirs) or formula.link == "implied":
            raise InputError("it is linked to a formula that was not judged")
        bounds = tuple(each.relation for each in premises or () if each.relation.sign != "=")
        premise = next((each for each in premises or () if each.relation.sign == "="), None)
        alternatives = product(*map(self.glossary.reader(formula, spot).conditions, formula.conditions))
        clauses = [clause for given in alternatives for clause in clauses_of(relation, spot, sum(given, bounds))]
        if formula.link == "iff" and len(bounds) == 1 and sign != "=":
            clauses.append(Clause(bounds[0], spot, (relation,)))
        limits.at_most(len(clauses), limits.CLAUSES, "cases")
        entry = self.entries.get(first)
        return [Question(each, self.wording, self.setting, first > 0, defines, entry, premise) for each in clauses]
