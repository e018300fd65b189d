"""The manuscript's own definitions, and which of them is in force where."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp

from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.model_names import ModelName, ModelNames, NameKind
from astrosym.audit.manuscript.said import Spot
from astrosym.errors import InputError
from astrosym.notation import names, operations
from astrosym.notation.arithmetic import is_matrix
from astrosym.notation.manuscript.formulas import Formula
from astrosym.notation.manuscript.passages import Passage
from astrosym.notation.manuscript.sides import SideReader
from astrosym.notation.manuscript.survey import NameUses
from astrosym.notation.manuscript.symbols import PLACES, Lexicon, Use, header_of
from astrosym.notation.manuscript.tree import Nodes, source
from astrosym.notation.setting import unstyled

_POINTS_BACK = re.compile(r"\W*(where|with|here|in which)\b", re.IGNORECASE)
_NUMBER = re.compile(r"(?:[-+/\d.{}() ]|\\(?:frac|pi|sqrt))+")
_NESTED = 12


class Unknown(InputError):
    """A formula cannot be evaluated without the meaning of some names."""

    def __init__(self, names: Sequence[str] = ()) -> None:
        super().__init__(f"unknown: {', '.join(names)}")
        self.names = tuple(names)


@dataclass
class Glossary:
    # That of the section at hand.
    model: ModelNames
    survey: NameUses
    all_are_ours: bool = False
    entries: dict[str, list[GlossaryEntry]] = field(default_factory=lambda: defaultdict(list))
    # The entries that are being read, none of which may use itself.
    open: list[GlossaryEntry] = field(default_factory=list)
    # The names of the step that the manuscript gives to something else.
    taken: set[str] = field(default_factory=set)

    def known(self, name: str) -> ModelName | None:
        found = None if name in self.taken else self.model.find(name, self.all_are_ours)
        # The disturbance φ(x) is not the parameter phi.
        is_another = found and found.kind == NameKind.PARAMETER and found.name != name and name in self.survey.of_places
        return None if is_another else found

    def is_the_models(self, name: str) -> bool:
        is_styled = unstyled(name) != name
        return bool(self.known(name)) or (is_styled and self.model.matrix(name, self.all_are_ours) is not None)

    def add(self, entry: GlossaryEntry) -> None:
        """Entries come in the manuscript's order."""
        self.entries[names.key(entry.name)].append(entry)

    def add_candidates(self, formula: Formula, spot: Spot) -> dict[int, GlossaryEntry]:
        """By the position of the side that each would define."""
        lexicon, sides, signs, found = _ModelLexicon(self), formula.sides, formula.signs, {}
        for index, side in enumerate(sides if signs else ()):
            is_last = index == len(signs)
            sign, header = signs[index - is_last], header_of(side, lexicon)
            if header is None or sign.operator != "=" or (is_last and sign.text == "=" and len(sides) == 2):
                continue
            known, other = self.known(header[0]), index - 1 if is_last else index + 1
            if known and known.kind == NameKind.STEP and re.search(r"\\(int|frac|cos|sin)|e\^", source(sides[other])):
                self.taken.add(header[0])
                known = None
            if known and (
                known.kind in (NameKind.PARAMETER, NameKind.VARIABLE) or (known.kind == NameKind.STEP and known.is_firm)
            ):
                continue
            if re.search("_(t+|xx)$", header[0]) and not known and sign.text == "=":
                continue
            if not known and self._is_at_a_point(*header, formula, sides[other]):
                continue
            is_new = not self.is_the_models(header[0])
            found[index] = entry = GlossaryEntry(*header, spot, side[0].start, formula, other, is_active=is_new)
            is_number = re.fullmatch(r"[-+\d.]+", source(sides[-1]).replace(" ", ""))
            entry.is_tentative = entry.is_local = bool(is_number) and not (spot.passage.is_display or header[1])
            entry.value = Unknown([entry.name]) if spot.passage.doubt else None
            self.add(entry)
        return found

    def _is_at_a_point(self, name: str, formals: tuple[str, ...], formula: Formula, body: Nodes) -> bool:
        """U(a) = θ gives one value of U, and does not define it."""
        if not formals or formals[0].removesuffix("_prime") in (*PLACES, "lambda", "k"):
            return False
        here = NameUses([formula.nodes]).bare[formals[0]]
        is_a_constant = name in self.survey.of_places and self.survey.bare[formals[0]] > here
        return is_a_constant or not (NameUses([body]).use(formals[0]) != Use.UNKNOWN or formula.conditions)

    def lookup(self, name: str, spot: Spot, looks_ahead: bool = True) -> GlossaryEntry | None:
        """A comment's, else the one in a "where" that follows, else the latest before, else one still to come."""
        listed = self.listed(name)
        cut = bisect_left(listed, spot.order, key=lambda entry: entry.spot.order)
        usable = (entry for entry in reversed(listed[max(0, cut - 200) : cut]) if self._reaches(entry, spot))
        before = next(usable, None)
        if (before and before.is_given) or not looks_ahead:
            return before
        after = next((entry for entry in listed[cut : cut + 8] if self._is_usable(entry)), None)
        if after is None or after.spot.order == spot.order:
            return before or after
        here, there = spot.passage, after.spot.passage
        if (there is here and before is None) or is_a_where(there, here):
            return after
        is_near = there.sentence.paragraph == here.sentence.paragraph or after.is_given
        # A later example, such as a = π/4, is not what a has meant all along.
        is_an_example = after.formula and _NUMBER.fullmatch(source(after.formula.sides[after.side]))
        is_the_only_one = len(listed) == 1 and not (after.is_tentative or is_an_example)
        return before or (after if is_near or (is_the_only_one and not self.known(name)) else None)

    def own_letters(self, spot: Spot, but: set[str]) -> dict[sp.Basic, sp.Basic]:
        """The manuscript's letter for each of the model's names that it has one for."""
        given = (self.lookup(listed[0].name, spot) for listed in self.entries.values() if listed)
        renames = (entry for entry in given if entry and entry.is_given and isinstance(entry.value, sp.Symbol))
        return {entry.value: operations.symbol(entry.name) for entry in renames if str(entry.value) not in but}

    def listed(self, name: str) -> list[GlossaryEntry]:
        return self.entries.get(names.key(name), [])

    def in_force(self, name: str, spot: Spot) -> list[GlossaryEntry]:
        """All that have been given by here, the likeliest first. Only a "where" or its own display reaches back."""
        listed = self.listed(name)
        cut = bisect_left(listed, spot.order, key=lambda entry: entry.spot.order)
        before = sorted(
            listed[max(0, cut - 20) : cut], key=lambda e: (not e.is_given, not self._reaches(e, spot), -e.spot.order)
        )
        later = (entry for entry in listed[cut : cut + 8] if entry.spot.order > spot.order)
        after = [
            e
            for e in later
            if is_a_where(e.spot.passage, spot.passage) or (e.spot.passage is spot.passage and not before)
        ]
        return [entry for entry in (*after, *before) if self._is_usable(entry)]

    def _is_usable(self, entry: GlossaryEntry) -> bool:
        return entry.is_active and entry not in self.open

    def _reaches(self, entry: GlossaryEntry, spot: Spot) -> bool:
        is_within = entry.spot.passage.section in spot.passage.section.chain
        return self._is_usable(entry) and (is_within or not entry.is_local)

    def value(self, entry: GlossaryEntry) -> sp.Expr | InputError:
        if entry.value is None and entry.formula:
            if len(self.open) > _NESTED * 3:
                return InputError("the definitions are nested too deeply")
            self.open.append(entry)
            try:
                reader = self.reader(entry.formula, entry.spot)
                value = reader.read(entry.formula.sides[entry.side])
                for nodes in () if is_matrix(value) else entry.formula.conditions:
                    value = operations.cases_of([(value, when) for when in reader.conditions(nodes)])
                entry.value = value
            except InputError as error:
                entry.value = error
            finally:
                self.open.pop()
        return entry.value

    def read(self, side: Nodes, formula: Formula, spot: Spot) -> sp.Expr | InputError:
        try:
            return self.reader(formula, spot).read(side)
        except InputError as error:
            return error

    def reader(self, formula: Formula, spot: Spot) -> SideReader:
        return SideReader(self.lexicon(spot), formula.nodes)

    def lexicon(self, spot: Spot) -> Lexicon:
        return _SpotLexicon(self, spot)


def is_a_where(passage: Passage, earlier: Passage) -> bool:
    """Whether it stands in a "where" that follows the earlier one. That also reaches over an "and"."""
    sentence = passage.sentence
    if sentence is not earlier.sentence:
        is_at_the_start = not passage.is_display or passage is sentence.passages[0]
        return sentence.previous is earlier.sentence and is_at_the_start and bool(_POINTS_BACK.match(sentence.text))
    words = sentence.text[earlier.offset : passage.offset] if passage.lead.strip(" ,") == "and" else passage.lead
    return bool(re.search(r"\b(where|with|in which)\b", words))


class _ModelLexicon(Lexicon):
    def __init__(self, glossary: Glossary) -> None:
        self.glossary = glossary

    def use(self, name: str) -> Use:
        return known.use if (known := self.glossary.known(name)) else self.glossary.survey.use(name)

    def is_declared(self, name: str) -> bool:
        return self.glossary.known(name) is not None

    def is_the_models(self, name: str) -> bool:
        """A bold letter such as Q may stand for several of its quantities."""
        return self.glossary.known(name) is not None or unstyled(name) != name

    def is_a_parameter(self, name: str) -> bool:
        return (known := self.glossary.known(name)) is not None and known.kind in (
            NameKind.PARAMETER,
            NameKind.VARIABLE,
        )

    def is_exponent(self, name: str) -> bool:
        known = self.glossary.known(name)
        is_a_sign = known is not None and known.name in self.glossary.model.derived.edge_signs
        return known is not None and known.is_firm and known.use == Use.CONSTANT and not is_a_sign


class _SpotLexicon(_ModelLexicon):
    def __init__(self, glossary: Glossary, spot: Spot) -> None:
        self.glossary, self.spot = glossary, spot

    def use(self, name: str) -> Use:
        entry = self.glossary.lookup(name, self.spot)
        if entry is None:
            return super().use(name)
        usual = self.glossary.survey.use(name)
        if entry.formals:
            return (
                usual
                if usual == Use.FIELD or (usual == Use.DEPENDENT and not self.glossary.model.is_theirs)
                else Use.FUNCTION
            )
        if usual == Use.FACTOR or (usual != Use.UNKNOWN and not self.glossary.model.is_theirs):
            return usual
        value = self.glossary.value(entry)
        if entry.is_given and isinstance(value, sp.Symbol):
            return super().use(value.name)
        used = set() if isinstance(value, InputError) else operations.names_in(value)
        if any(each == "x" or super(_SpotLexicon, self).use(each) == Use.FIELD for each in used):
            return Use.FIELD
        return Use.DEPENDENT if "lambda" in used else Use.CONSTANT

    def is_declared(self, name: str) -> bool:
        return super().is_declared(name) or self.glossary.lookup(name, self.spot) is not None

    def is_the_models(self, name: str) -> bool:
        entry = self.glossary.lookup(name, self.spot)
        return super().is_the_models(name) or bool(entry and entry.is_given)

    def formals(self, name: str) -> tuple[str, ...]:
        return entry.formals if (entry := self.glossary.lookup(name, self.spot)) else ()

    def matrix(self, name: str, among_matrices: bool) -> sp.ImmutableMatrix | None:
        glossary = self.glossary
        if entry := glossary.lookup(name, self.spot):
            return value if is_matrix(value := glossary.value(entry)) else None
        known = glossary.known(name)
        is_styled = unstyled(name) != name
        if is_styled or (among_matrices and not (known and known.is_firm)):
            found = glossary.model.matrix(name, glossary.all_are_ours)
            if found is None and among_matrices and "_bf" in name and name[0] not in "I1":
                raise Unknown([name])
            return found
        return None

    def is_exponent(self, name: str) -> bool:
        return super().is_exponent(name) or (
            self.glossary.lookup(name, self.spot) is not None and self.use(name) in (Use.CONSTANT, Use.FACTOR)
        )
