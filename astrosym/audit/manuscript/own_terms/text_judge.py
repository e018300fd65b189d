"""Whether a relation holds on the manuscript's own terms, in any of the ways in which it may be meant."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

import sympy as sp

from astrosym.audit.manuscript.described import called_negative
from astrosym.audit.manuscript.glossary import Glossary
from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.own_terms import closed_forms as forms
from astrosym.audit.manuscript.own_terms.any_function import letters_in
from astrosym.audit.manuscript.own_terms.comparison import effort
from astrosym.audit.manuscript.own_terms.engine_terms import EngineTerms
from astrosym.audit.manuscript.own_terms.field_theory import Theory
from astrosym.audit.manuscript.own_terms.points import PLACES, Draws, Sampling
from astrosym.audit.manuscript.own_terms.premises import Premise, frame_for
from astrosym.audit.manuscript.own_terms.roles import Roles, values_in
from astrosym.audit.manuscript.own_terms.shapes import shapes_at
from astrosym.audit.manuscript.own_terms.text_binding import ONE_SIDED, TextBinder
from astrosym.audit.manuscript.own_terms.text_trial import Region, Shared, TextTrial
from astrosym.audit.manuscript.own_terms.world import World
from astrosym.audit.manuscript.own_terms.worlds import Worlds
from astrosym.audit.manuscript.questions import Question
from astrosym.audit.manuscript.said import Manuscript, Said, Spot
from astrosym.audit.manuscript.trial import Clause, Setting, making_sense
from astrosym.audit.manuscript.typed_fields import TypedFields
from astrosym.audit.misprints import Mend
from astrosym.errors import InputError
from astrosym.notation import operations
from astrosym.notation.manuscript.passages import Passage
from astrosym.notation.manuscript.symbols import Use
from astrosym.notation.operations import INFINITY, Integral, Slope, symbol
from astrosym.notation.statement import Relation

_RECENT, _KEPT_DRAWS, _MOST_TRIALS = 24, 6, 40
_MODE_NUMBERS = {"j", "l", "ell", "m", "n"}
_SIDES = {
    1: r"ahead|to the right|outside|exterior|beyond",
    -1: r"behind|to the left|outside|exterior",
    0: r"inside|within|interior",
}


@dataclass
class Attempts:
    """The trial that holds, if one does, and else all that were made."""

    held: TextTrial | None = None
    failed: list[TextTrial] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)


@dataclass
class TextJudge:
    glossary: Glossary
    manuscript: Manuscript
    premises: list[Premise] = field(default_factory=list)
    # The trials that held, by the definitions that they used.
    witnesses: dict[GlossaryEntry, list[TextTrial]] = field(default_factory=dict)
    # The definitions behind a misprint, each with its first display, and those for which a mend has been found.
    suspected: dict[GlossaryEntry, Passage] = field(default_factory=dict)
    blamed: list[tuple[GlossaryEntry, Mend]] = field(default_factory=list)
    _theories_made: dict[object, Theory] = field(default_factory=dict)
    _roles: dict[TypedFields, Roles] = field(default_factory=dict)
    _draws: dict[Sampling, Draws] = field(default_factory=dict)

    def roles(self, setting: Setting) -> Roles:
        if (fields := self.glossary.model.typed_fields(setting.pinned)) not in self._roles:
            self._roles[fields] = Roles(self.manuscript, fields)
        return self._roles[fields]

    def binder(self, spot: Spot, setting: Setting) -> TextBinder:
        return TextBinder(
            self.glossary, self.roles(setting), spot, EngineTerms(self.glossary.model, setting.pinned).value
        )

    def tied_name(self, entry: GlossaryEntry, value: sp.Expr, setting: Setting) -> str:
        """The name that the entry gives a value of, if equations have tied it before: its own, or λ for λ₊."""
        binder, name, stem = self.binder(entry.spot, setting), entry.name, entry.name.partition("_")[0]
        recent = sp.Tuple(*(each.clause.sides for each in self.premises[-_RECENT:]))
        stated, slopes = (
            operations.names_in(recent),
            (e for e in values_in(recent) if e.name.endswith(operations.PRIME)),
        )
        unknowns = operations.names_in(sp.Tuple(*slopes, *recent.atoms(Slope), *(sides[0] for sides in recent)))
        roles, used = binder.roles, operations.names_in(value)
        if ONE_SIDED.fullmatch(name):
            return ""
        if name in roles.fields.rates:
            return name * (name in used or len(entry.formals) == 1)
        if (
            name in (*roles.profiles, *roles.disturbances, *used)
            or (entry.formals and name in unknowns)
            or (binder.is_free(name) and name not in PLACES)
        ):
            return name
        is_a_root = not (entry.formals or stem in used) and (stem == roles.growth or stem in stated)
        return (
            stem
            if is_a_root and self.manuscript.survey.use(stem) not in (Use.FUNCTION, Use.FIELD)
            else name * ((name in stated and not entry.formals) or name == "c")
        )

    def _near(self, spot: Spot) -> list[Said]:
        """The latest that is said within the text of its section, up to the end of its sentence."""
        sentence = spot.passage.sentence
        listed = self.manuscript.by_chapter[spot.chapter]
        return [
            e
            for e in listed
            if not e.spot.passage.is_display and (e.spot.order < spot.order or e.spot.passage.sentence is sentence)
        ][-_RECENT:]

    def premises_at(self, spot: Spot) -> list[Premise]:
        inline = [
            Premise(Clause(Relation(left, "=", right), said.spot), f"line {said.formula.start.line}")
            for said in self._near(spot)
            if said.is_an_equation
            for left, right in zip(said.sides, said.sides[-1:] * len(said.sides[1:]), strict=False)
            if left is not None and right is not None and not (left.is_Symbol and right.is_number)
        ]
        paragraph = spot.passage.sentence.paragraph
        listed = sorted([*inline, *self.premises[-_RECENT:]], key=lambda each: each.clause.spot.order)
        forms_given = self.roles(Setting()).forms
        # A value, as in "at c = 0", is meant for its paragraph.
        return [
            e
            for e in listed
            if e.clause.spot.order not in (spot.order, *forms_given)
            and (not e.is_a_value or e.clause.spot.passage.sentence.paragraph == paragraph)
        ]

    def lead(self, spot: Spot) -> list[Said]:
        """The inequalities between it and the display before it, within its sentence."""
        passages = spot.passage.sentence.passages
        before = passages[: passages.index(spot.passage)]
        since = before[max((k + 1 for k, each in enumerate(before) if each.is_display), default=0) :]
        return [said for said in self._near(spot) if said.spot.passage in since and said.inequalities]

    def _regions(self, question: Question, theory: Theory) -> list[Region]:
        spot, place = question.clause.spot, symbol(frame_for(question.clause).here.name)
        found = [(said.formula.shown, said.inequalities) for said in self._near(spot) if said.inequalities][::-1][:6]
        for _, (low, high) in theory.shape.intervals:
            for side, words in _SIDES.items():
                bounds = {1: [(high, place)], -1: [(place, low)], 0: [(low, place), (place, high)]}[side]
                bounds = (
                    [(place, high)]
                    if side < 0 and low.has(INFINITY)
                    else [b for b in bounds if not sp.Tuple(*b).has(INFINITY)]
                )
                if bounds and (said := re.search(words, question.wording.sentence, re.IGNORECASE)):
                    found.append((f'the part "{said[0].lower()}"', tuple(Relation(a, "<", b) for a, b in bounds)))
        return found

    def _theories(self, question: Question, setting: Setting) -> Iterator[Theory]:
        clause, binder = question.clause, self.binder(question.clause.spot, setting)
        slopes = [each.args for each in clause.sides.atoms(Slope) if each.args[0].is_Symbol]
        binder.varying = {operand.name: variable.name for operand, variable in slopes}
        theory = Theory(binder, rests=EngineTerms(self.glossary.model, setting.pinned).rests)
        if not theory.fields.rates:
            yield theory
            return
        evolves = any(
            each.args[1].name == "t" and operations.names_in(each) & set(theory.fields.rates)
            for each in clause.sides.atoms(Slope)
        )
        closed = binder(clause.sides[0] - clause.sides[1], frame_for(clause))
        if evolves:
            # A stimulus that the model lacks is no slip.
            strangers = forms.functions_in(closed) - {*theory.fields.rates, *theory.model_functions}
            terms = sp.Add.make_args(sp.expand_mul(clause.sides[0] - clause.sides[1], deep=False))
            inputs = {
                e.name for t in terms if not operations.names_in(t) & set(theory.fields.rates) for e in values_in(t)
            }
            binder = replace(binder, silent=frozenset(strangers & inputs))
        inputs = sp.Tuple(*theory.inputs.values())
        own = (letters_in(inputs) | forms.functions_in(inputs)) - {"t"} - theory.letters_beside_inputs
        has_solutions = any(
            name in (*binder.roles.profiles, *binder.roles.disturbances) and self.glossary.in_force(name, clause.spot)
            for name in binder.names_behind(clause.sides)
        )
        for index, shape in enumerate(shapes_at(theory, clause.spot)):
            for takes_solutions in (False, True)[: 1 + (has_solutions and not index)]:
                other = replace(binder, takes_solutions=takes_solutions)
                whole = other(clause.sides[0] - clause.sides[1], frame_for(clause)) if takes_solutions else closed
                has_inputs = not own or bool(own & (letters_in(whole) | forms.functions_in(whole)))
                yield replace(
                    theory,
                    binder=other,
                    shape=shape,
                    has_inputs=has_inputs and (evolves or not inputs.has(sp.Symbol("t"))),
                ).sharing(self._theories_made)

    def is_about_a_centred_bump(self, question: Question) -> bool:
        shape = next(self._theories(question, question.base)).shape
        return shape.speed == 0 and all(low == -high for _, (low, high) in shape.intervals)

    def values_for(
        self, clause: Clause, setting: Setting, even_if_named: bool = False
    ) -> tuple[tuple[str, float], ...]:
        """From the text. A formula that still names a letter is about all its values, unless it gives a number."""
        named = (
            {getattr(side, "name", "") for side in clause.sides}
            if _gives_a_number(clause)
            else operations.names_in(clause.sides)
        )
        # "For b = 0" is meant for the formula that follows, whatever that names.
        named -= {
            name
            for at, name, value in self.manuscript.settings
            if value == 0 and at.passage.sentence is clause.spot.passage.sentence and at.order < clause.spot.order
        }
        others = {*(() if even_if_named else named), *setting.pinned, *PLACES, "t", self.roles(setting).growth}
        return tuple(
            (name, float(value)) for name, value in self.manuscript.values_at(clause.spot).items() if name not in others
        )

    def _variants(self, clause: Clause, setting: Setting, worlds: list[World], letters: set[str]) -> Iterator[World]:
        """With whole mode numbers, with what the text says is negative, and with the values that it gives."""
        paragraph = clause.spot.passage.sentence.paragraph
        near = [said for said in self._near(clause.spot) if said.spot.passage.sentence.paragraph == paragraph]
        negative, is_said = (negatives(each) & letters for each in (near, self.lead(clause.spot)))
        negative |= called_negative(clause.spot.passage.sentence.text) & letters
        if whole := _mode_numbers(clause, letters):
            worlds = worlds + [replace(each, whole=whole) for each in worlds if len(each.ties) < 2]
        for signs in dict.fromkeys([is_said] if is_said else [frozenset(), negative]):
            yield from (replace(world, negative=signs) for world in worlds)
        values = tuple(pair for pair in self.values_for(clause, setting) if pair[0] in letters)
        units = tuple(pair for pair in values if pair[1] in (0, 1))
        for own in dict.fromkeys(filter(None, (units, values * _gives_a_number(clause)))):
            yield from (replace(e, pinned=e.pinned + own, negative=is_said, is_numeric=own != units) for e in worlds)

    def _worlds(self, question: Question, setting: Setting, theory: Theory, search: Attempts) -> Iterator[TextTrial]:
        clause, shared = question.clause, Shared(self._regions(question, theory), setting.given, self._draws)
        pinned = tuple((name, float(value)) for name, value in setting.pinned.items() if math.isfinite(value))
        closed = sp.Tuple(*(theory.binder(side, frame_for(clause)) for side in clause.sides))
        has_profiles = any(name.endswith(" at rest") for name in forms.functions_in(closed))
        # The profile of a wave is dear, so its equation is tried first. Any other follows from the profile.
        is_a_wave = has_profiles and theory.speed != 0 and frame_for(clause).here in forms.symbols_in(closed)
        for is_solved in (False, True)[not is_a_wave :] if theory.profiles else (False,):
            try:
                with making_sense():
                    plain = TextTrial(clause, World(theory, is_solved, pinned=pinned), shared)
                    effort(plain.left, plain.right)
                    yield from [plain] * (not negatives(self.lead(clause.spot)))
                    worlds = Worlds(plain, self.premises_at(clause.spot))
                    variants = self._variants(clause, setting, list(worlds), worlds.all_letters)
                    yield from (TextTrial(clause, world, shared) for world in variants)
            except InputError as error:
                search.errors.append(error)

    def _trials(self, question: Question, search: Attempts) -> Iterator[TextTrial]:
        """Each distinct one."""
        seen, settings = set[object](), [each for each in question.wording.stated(question.base) if not each.wave]
        setting = settings[0] if settings else question.base
        for theory in self._theories(question, setting):
            for trial in self._worlds(question, setting, theory, search):
                with suppress(InputError), making_sense():
                    involved = letters_in(sp.Tuple(trial.left, trial.right, *trial.ties))
                    pinned = [pair for pair in trial.world.pinned if pair[0] in involved]
                    negative = trial.world.negative & involved
                    key = (trial.left, trial.right, trial.ties, negative, trial.world.whole, *pinned)
                    if key not in seen:
                        seen.add(key)
                        yield trial

    def search(self, question: Question) -> Attempts:
        search = Attempts()
        for key in list(self._draws)[:-_KEPT_DRAWS]:
            del self._draws[key]
        for trial in islice(self._trials(question, search), _MOST_TRIALS):
            try:
                with making_sense():
                    is_held = (
                        not (trial.ties and trial.lone_letters) and trial.is_plausible() and trial.scope is not None
                    )
            except InputError as error:
                search.errors.append(error)
                continue
            if not is_held:
                search.failed.append(trial)
            elif not slip_behind(trial):
                return Attempts(trial)
            else:
                search.held = search.held or trial
        return search

    def note(self, trial: TextTrial) -> None:
        for entry in trial.sources:
            self.witnesses.setdefault(entry, []).append(trial)

    def is_borne_out(self, entry: GlossaryEntry, mended: sp.Expr) -> bool:
        """Whether a formula that holds would fail if the definition were mended."""
        for trial in self.witnesses.get(entry, [])[:8]:
            with suppress(InputError), making_sense():
                if trial.again(trial.clause.relation, {entry: mended}).is_plausible():
                    continue
            return True
        return False


def slip_behind(trial: TextTrial) -> Premise | None:
    """The reported equation that it rests on."""
    return next((each for each in trial.world.premises if each.is_a_slip), None)


def _mode_numbers(clause: Clause, letters: set[str]) -> frozenset[str]:
    """The usual letters for them, if it holds a sine, a cosine, an e^(inx) or a (-1)ⁿ. k is one only if no other is."""
    sides = clause.sides
    has_waves = sides.has(sp.sin, sp.cos) or any(each.has(symbol("i")) for each in sides.atoms(sp.exp))
    if not (has_waves or any(each.base == -1 for each in sides.atoms(sp.Pow))):
        return frozenset()
    return frozenset(letters & _MODE_NUMBERS or letters & {"k"})


def _gives_a_number(clause: Clause) -> bool:
    return any(side.is_number and side != 0 for side in clause.sides) or (
        0 in clause.sides and clause.sides.has(Integral)
    )


def negatives(listed: list[Said]) -> frozenset[str]:
    below = (each for said in listed for each in said.inequalities if each.sign[0] == "<" and each.right == 0)
    return frozenset(
        each.left.name
        for each in below
        if each.left.is_Symbol and each.left.name not in ("x", "xi", "z", "y", "lambda")
    )
