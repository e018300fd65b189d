"""A formula a = b = c -> what it defines, and a question for each relation that it claims."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import product

import sympy as sp

from astrosym import limits
from astrosym.audit.manuscript.findings import ALARMS, DEFINITION, SKIPPED, WORST_FIRST, Part
from astrosym.audit.manuscript.glossary import Entry, Spot, Unknown
from astrosym.audit.manuscript.judge import Answer, Judge, Question, for_want_of, misprint, skipped
from astrosym.audit.manuscript.slips import Slip
from astrosym.audit.manuscript.trial import Clause, Setting
from astrosym.audit.manuscript.wording import Wording
from astrosym.audit.misprints import Mend
from astrosym.deadline import OutOfTime, in_time
from astrosym.errors import InputError
from astrosym.notation import operations
from astrosym.notation.arithmetic import is_matrix
from astrosym.notation.manuscript.formulas import Formula
from astrosym.notation.manuscript.tree import Node, without_blanks
from astrosym.notation.operations import Cases, symbol
from astrosym.notation.spellings import RELATIONS
from astrosym.notation.statement import Relation, Relations

_DEFINING_SIGNS = (":=", "=:", r"\equiv", r"\coloneqq", "≡")
_GROWTH = symbol("lambda")


@dataclass(frozen=True)
class Chain:
    formula: Formula
    spot: Spot
    # What it may define, by the position of the side.
    entries: dict[int, Entry]


def clauses_of(
    relation: Relation, spot: Spot, given: Relations, unless: tuple[Relations, ...] = ()
) -> Iterator[Clause]:
    """Matrices entry by entry, and cases row by row."""
    sides = relation.left, relation.right
    if any(map(is_matrix, sides)):
        shape = next(side.shape for side in sides if is_matrix(side))
        left, right = (sp.zeros(*shape) if not is_matrix(side) and side == 0 else side for side in sides)
        if relation.sign != "=" or any(getattr(side, "shape", None) != shape for side in (left, right)):
            raise InputError("a matrix can only equal a matrix of its own shape")
        for pair in zip(left, right, strict=True):
            yield from clauses_of(Relation(pair[0], "=", pair[1]), spot, given, unless)
        return
    outer = (part for side in sides for term in sp.Add.make_args(side) for part in sp.Mul.make_args(term))
    if (cases := next((part for part in outer if part.func == Cases), None)) is None:
        yield Clause(relation, spot, given, unless)
        return
    rows = operations.rows_of(cases)
    for value, when in rows:
        left, right = (side.xreplace({cases: value}) for side in sides)
        others = () if when else tuple(each for _, each in rows if each)
        yield from clauses_of(Relation(left, relation.sign, right), spot, given + when, unless + others)


@dataclass
class Chains:
    judge: Judge
    # The relations of the formula before, and whether all of them held.
    previous: tuple[list[Clause], bool] = ((), True)  # type: ignore[assignment]
    # Names that a display used before anything had defined them.
    strangers: set[str] = field(default_factory=set)
    # Failures that an edit of a definition would mend, each with the list that holds it.
    blamed: dict[Entry, list[tuple[Mend, Answer, list[Part]]]] = field(default_factory=dict)

    def start_passage(self) -> None:
        self.previous = [], True

    def _answer(self, question: Question) -> Answer:
        try:
            return in_time("judging it", lambda: self.judge.answer(question), limits.CLAIM_SECONDS)
        except OutOfTime as reason:
            self.judge.glossary.open.clear()
            return Answer(Part("undecided", f"{str(reason).capitalize()}."))

    def _is_new(self, entry: Entry) -> bool:
        glossary = self.judge.glossary
        earlier = glossary.lookup(entry.name, entry.spot, looks_ahead=False)
        if earlier is not None and earlier.formula and entry.formula and earlier.formula.conditions:
            return True
        return earlier is None and not glossary.is_the_models(entry.name)

    def _adopt(self, entry: Entry, is_a_change: bool) -> None:
        """A name that has had another meaning may get that back after this section."""
        entry.is_active = True
        is_a_stranger = entry.name in self.strangers and bool(entry.formals or entry.spot.passage.is_display)
        entry.is_local |= is_a_change or is_a_stranger

    def _sides(self, chain: Chain) -> list[sp.Expr | InputError]:
        glossary, values = self.judge.glossary, list[sp.Expr | InputError]()
        for side in chain.formula.sides:
            try:
                values.append(glossary.reader(chain.formula, chain.spot).read(side))
            except InputError as error:
                values.append(error)
        return values

    def learn(self, variants: list[Chain], wording: Wording, setting: Setting) -> None:
        """Mathematics within the text is not judged. It may define a name, or give one of the model's a new meaning."""
        glossary = self.judge.glossary
        for chain in variants:
            for index, entry in chain.entries.items():
                known = glossary.known(entry.name)
                if self._is_new(entry):
                    self._adopt(entry, is_a_change=False)
                    continue
                entry.is_active = False
                if entry.is_tentative or (known and known.is_firm) or len(chain.formula.sides[entry.side]) < 3:
                    continue
                left, right = ((sides := self._sides(chain))[index], sides[entry.side])
                if not any(isinstance(side, InputError) or is_matrix(side) for side in (left, right)):
                    clause = Clause(Relation(left, "=", right), chain.spot)
                    if self._answer(Question(clause, wording, setting, is_brief=True)).has_failed:
                        self._adopt(entry, is_a_change=not known)
                        entry.is_tentative = not (wording.defines or chain.formula.signs[0].text in _DEFINING_SIGNS)

    def judge_formula(self, variants: list[Chain], wording: Wording, setting: Setting, parts: list[Part]) -> None:
        before, results, clauses = self.previous, [], list[Clause]()
        for chain in variants:
            results.append(list(self._chain(chain, wording, setting, before, clauses)))
        if len(variants) == 2 and variants[0].formula.sides[0] == variants[1].formula.sides[0]:
            # y = ±r says that one of the two is y.
            best = max(results, key=lambda answers: min(WORST_FIRST.index(each.part.verdict) for each, _ in answers))
            results = [best] if all(each.part.verdict == "confirmed" for each, _ in best) else results
        first = len(parts)
        for answer, clause in (pair for answers in results for pair in answers):
            parts.append(part := answer.part)
            self.strangers |= set(part.unknown)
            if answer.blames:
                self.blamed.setdefault(answer.blames[0], []).append((answer.blames[1], answer, parts))
            if part.verdict in ALARMS and clause:
                self.judge.made.append(Slip(part.place, clause, answer.mend))
        self.previous = clauses, all(part.verdict != SKIPPED for part in parts[first:])

    def _chain(
        self, chain: Chain, wording: Wording, setting: Setting, before: tuple[list[Clause], bool], clauses: list[Clause]
    ) -> Iterator[tuple[Answer, Clause | None]]:
        formula, fresh = chain.formula, {k for k, entry in chain.entries.items() if self._is_new(entry)}
        for index, entry in chain.entries.items():
            entry.is_active = False if index not in fresh else entry.is_active
        sides, nodes = self._sides(chain), formula.sides

        def placed(answer: Answer, index: int) -> Answer:
            start = next(iter(without_blanks(nodes[index])), formula.nodes[0]).start if index > 1 else formula.start
            return replace(answer, part=replace(answer.part, file=start.file, line=start.line))

        if not formula.signs:
            yield placed(Answer(skipped("it is no relation")), 0), None
        for index in sorted(fresh):
            yield placed(self._defined(chain.entries[index], wording, setting), index), None
        # A side that cannot be evaluated drops out, and a = ? = c still claims a = c.
        anchor, last, signs = None, None, list[Node]()
        for index, side in enumerate(sides if formula.signs else ()):
            signs += formula.signs[index - 1 : index] if index else []
            if index in fresh:
                continue
            if signs[-1:] and signs[-1].operator == "in":
                yield from ((placed(answer, index), None) for answer in self._ranges(chain, index, wording, setting))
                break
            if isinstance(side, InputError):
                is_defining = any(chain.entries[k].side == index for k in fresh)
                part = for_want_of(list(side.names)) if isinstance(side, Unknown) else skipped(str(side))
                yield from [] if is_defining else [(placed(Answer(part), index), None)]
                continue
            if last is not None:
                answers = self._link(
                    chain, (anchor, last, index), sides, signs, Question(None, wording, setting), before
                )  # type: ignore[arg-type]
                clauses += [clause for _, clause in answers if clause]
                yield from ((placed(answer, index), clause) for answer, clause in answers)
                holds = all(answer.part.verdict == "confirmed" for answer, _ in answers)
                anchor = None if holds else last if anchor is None else anchor
            last, signs = index, []

    def _ranges(self, chain: Chain, index: int, wording: Wording, setting: Setting) -> Iterator[Answer]:
        """A side that lies in an interval."""
        formula = chain.formula
        nodes = [*formula.sides[index - 1], formula.signs[index - 1], *formula.sides[index]]
        try:
            for relation in self.judge.glossary.reader(formula, chain.spot).conditions(nodes)[0]:
                yield self._answer(Question(Clause(relation, chain.spot), wording, setting))
        except InputError as error:
            yield Answer(skipped(str(error)))

    def _defined(self, entry: Entry, wording: Wording, setting: Setting) -> Answer:
        self._adopt(entry, is_a_change=False)
        value = self.judge.glossary.value(entry)
        if isinstance(value, InputError):
            return Answer(skipped(f"it defines {entry.name}, but {value}"))
        if entry.name.startswith("lambda_") and not (is_matrix(value) or value.is_number or value.has(_GROWTH)):
            answer = self._answer(Question(Clause(Relation(_GROWTH, "=", value), entry.spot), wording, setting))
            if answer.part.verdict in ("confirmed", "misprint"):
                return answer
        return Answer(Part(DEFINITION, f"It defines {entry.name}."))

    def _link(
        self, chain: Chain, places: tuple[int | None, int, int], sides: list[sp.Expr], signs: list[Node],
        blank: Question, before: tuple[list[Clause], bool],
    ) -> list[tuple[Answer, Clause | None]]:  # fmt: skip
        """The relation between two neighbouring sides. `anchor` is the last side before a step that did not hold."""
        (anchor, first, second), formula = places, chain.formula
        kinds = {sign.operator for sign in signs} - {"="}
        if len(kinds) > 1 or not kinds <= set(RELATIONS):
            return [(Answer(skipped(f"the relation {signs[-1].text} is not judged")), None)]
        entry, sign = chain.entries.get(first), next(iter(kinds), "=")
        defines = any(each.text in _DEFINING_SIGNS for each in signs) or blank.wording.defines
        blank = replace(blank, is_a_step=first > 0, entry=entry, defines=defines)
        try:
            pairs = self._clauses(chain, Relation(sides[first], sign, sides[second]), blank, before)
            if anchor is not None and sign == "=":
                around = self._clauses(chain, Relation(sides[anchor], sign, sides[second]), blank, before)
                answers = [(self._answer(replace(each, is_brief=True)), each.clause) for each in around]
                if all(answer.part.verdict == "confirmed" for answer, _ in answers):
                    return list(answers)
        except InputError as error:
            return [(Answer(skipped(str(error))), None)]
        answers = [(self._answer(each), each.clause) for each in pairs]
        verdicts = {answer.part.verdict for answer, _ in answers}
        is_unclear = entry is not None and verdicts == {SKIPPED} and not self.judge.glossary.is_the_models(entry.name)
        if entry and not formula.link and (DEFINITION in verdicts or is_unclear):
            self._adopt(entry, is_a_change=not self.judge.glossary.known(entry.name) or bool(entry.formals))
            notes = [answer for answer, _ in answers if answer.part.verdict == DEFINITION]
            return [(notes[0] if notes else Answer(Part(DEFINITION, f"It defines {entry.name} anew.")), None)]
        return list(answers)

    def _clauses(
        self, chain: Chain, relation: Relation, blank: Question, before: tuple[list[Clause], bool]
    ) -> list[Question]:
        formula, spot = chain.formula, chain.spot
        reader = self.judge.glossary.reader(formula, spot)
        premises, all_held = before if formula.link in ("implies", "iff") else ([], True)
        bounds = tuple(each.relation for each in premises if each.relation.sign != "=" and not all_held)
        premise = next((each for each in premises if each.relation.sign == "=" and not all_held), None)
        if formula.link and not (all_held or bounds or premise):
            raise InputError("it rests on the formula before it, which was skipped")
        clauses = [
            clause
            for conditions in product(*map(reader.conditions, formula.conditions))
            for clause in clauses_of(relation, spot, sum(conditions, bounds))
        ]
        if formula.link == "iff" and len(bounds) == 1 and relation.sign != "=":
            clauses.append(Clause(bounds[0], spot, (relation,)))
        limits.at_most(len(clauses), limits.CLAUSES, "cases")
        return [replace(blank, clause=clause, premise=premise) for clause in clauses]

    def settle_blame(self, parts_of: Callable[[Entry], list[Part]]) -> None:
        """A definition is to blame if nothing bears it out, and it explains a failure that nothing else does, or two."""
        for entry, failures in self.blamed.items():
            mend = failures[0][0]
            alike = [each for each in failures if each[0].relation == mend.relation]
            if entry.is_vouched_for or (len(alike) == 1 and alike[0][1].mend):
                remark = f" One edit of the definition of {entry.name}, at {entry.start.place}, would mend it too."
                for _, answer, parts in () if entry.is_vouched_for else failures:
                    _swap(parts, answer.part, replace(answer.part, evidence=answer.part.evidence + remark))
                continue
            header = sp.Function(entry.name)(*map(symbol, entry.formals)) if entry.formals else symbol(entry.name)
            users = " and ".join(dict.fromkeys(answer.part.place for _, answer, _ in alike))
            slip = misprint(
                replace(mend, relation=Relation(header, "=", mend.relation.right)), f"As printed, {users} fails."
            )
            parts_of(entry).append(replace(slip, file=entry.start.file, line=entry.start.line))
            for _, answer, parts in alike:
                says = f"It only inherits the slip in the definition of {entry.name} at {entry.start.place}."
                heir = Part("undecided", says, read=answer.part.read, inherits=entry.start.place)
                _swap(parts, answer.part, replace(heir, file=answer.part.file, line=answer.part.line))


def _swap(parts: list[Part], old: Part, new: Part) -> None:
    parts[:] = [new if part is old else part for part in parts]
