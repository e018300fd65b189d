"""All that a manuscript says in symbols, read once before any name has a meaning."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path

import sympy as sp

from astrosym.errors import InputError
from astrosym.model.toml_file import read_text
from astrosym.notation import operations
from astrosym.notation.arithmetic import is_matrix
from astrosym.notation.manuscript.dress import undressed, with_x_for_the_place
from astrosym.notation.manuscript.formulas import Equation, Formula, equations_of
from astrosym.notation.manuscript.passages import Kind, Passage, Section, passages_of
from astrosym.notation.manuscript.sides import SideReader
from astrosym.notation.manuscript.signs import each_label, each_sign, indices_in, labels_in
from astrosym.notation.manuscript.survey import NameUses
from astrosym.notation.manuscript.symbols import Use
from astrosym.notation.manuscript.tree import Nodes, split, without_blanks
from astrosym.notation.statement import Relations
from astrosym.notation.tex.expansion import expanded
from astrosym.notation.tex.folder import Folder
from astrosym.notation.tex.lexer import spelled


@dataclass(frozen=True)
class Spot:
    """Where a formula stands."""

    order: int
    passage: Passage

    @property
    def chapter(self) -> Section:
        """The outermost numbered section that holds it."""
        chain = self.passage.section.chain
        return next((each for each in reversed(chain) if each.level >= 2), chain[0])


@dataclass(eq=False)
class Said:
    """One formula, with one choice for its ± and its indices."""

    formula: Formula
    spot: Spot
    survey: NameUses

    @cached_property
    def sides(self) -> list[sp.Expr | None]:
        """None for one that cannot be read, or is a matrix."""
        return [self._read(side) for side in self.formula.sides]

    @property
    def left(self) -> sp.Expr:
        return self.sides[0]

    @property
    def right(self) -> sp.Expr:
        """Of one whose first two sides could be read."""
        return self.sides[1]

    def _read(self, side: Nodes) -> sp.Expr | None:
        with suppress(InputError):
            return None if is_matrix(value := SideReader(self.survey, self.formula.nodes).read(side)) else value
        return None

    @property
    def is_an_equation(self) -> bool:
        return {sign.operator for sign in self.formula.signs} == {"="}

    @cached_property
    def inequalities(self) -> Relations:
        signs = {sign.operator for sign in self.formula.signs}
        with suppress(InputError):
            if signs and signs <= {"<", "<=", ">", ">=", "in"}:
                listed = (self.formula.nodes, *self.formula.conditions)
                return sum((SideReader(self.survey).conditions(nodes)[0] for nodes in listed), Relations())
        return ()

    @cached_property
    def names(self) -> set[str]:
        return {name for side in self.sides if side is not None for name in operations.names_in(side)}

    def values(self) -> Iterator[tuple[str, Fraction]]:
        """As in A = B = 0.5, or (A, B) = (1, 2)."""
        sides = [without_blanks(side) for side in self.formula.sides] if self.is_an_equation else []
        if len(sides) == 2 and all(len(side) == 1 and side[0].text == "(" for side in sides):
            listed = zip(*(split(side[0].items or (), ",") for side in sides), strict=False)
            pairs = [(self._read(name), self._read(value)) for name, value in listed]
        else:
            pairs = [(side, self.sides[-1]) for side in self.sides if sides]
        yield from (
            (n.name, Fraction(v.p, v.q))
            for n, v in pairs
            if n is not None and v is not None and n.is_Symbol and v.is_Rational
        )


class Manuscript:
    def __init__(self, passages: list[Passage]) -> None:
        self.with_asides, self.passages = passages, (passages := [each for each in passages if each.kind != Kind.ASIDE])
        self.equations: dict[Passage, list[Equation]] = {
            each: equations_of(each) if each.kind != Kind.REMARK else [] for each in passages
        }
        formulas = [formula for listed in self.equations.values() for each in listed for formula in each.formulas]
        labels = {
            k: v for each in passages if each.kind != Kind.REMARK for k, v in labels_in(spelled(each.tokens)).items()
        }
        labelled = {id(each): each_label(replace(each, nodes=undressed(each.nodes)), labels) for each in formulas}
        self.survey = NameUses(variant.nodes for variants in labelled.values() for variant in variants)
        self.spots: dict[Passage, Spot] = {}
        # By the id of the formula as it was typed.
        self.variants: dict[int, list[Said]] = {}
        order, indices = 0, set[str]()
        for passage, equations in self.equations.items():
            self.spots[passage] = Spot(order := order + 1, passage)
            for formula in (formula for each in equations for formula in each.formulas):
                indices |= indices_in(formula.nodes)
                spot, signed = (
                    Spot(order := order + 1, passage),
                    (each_sign(each, indices) for each in labelled[id(formula)]),
                )
                self.variants[id(formula)] = [Said(each, spot, self.survey) for both in signed for each in both]
        self.said = [
            each
            for listed in self.variants.values()
            for each in listed
            if each.formula.signs and not each.spot.passage.doubt
        ]

    @cached_property
    def by_chapter(self) -> dict[Section, list[Said]]:
        found = defaultdict(list)
        for each in self.said:
            found[each.spot.chapter].append(each)
        return found

    @cached_property
    def first_uses(self) -> dict[str, Spot]:
        """Of each name that is no function."""
        return {
            name: each.spot
            for each in reversed(self.said)
            for name in each.names
            if self.survey.use(name) not in (Use.FUNCTION, Use.FIELD)
        }

    @cached_property
    def usual_arguments(self) -> dict[str, list[tuple[str, ...]]]:
        """The lists of bare names that each function is given."""
        found: dict[str, list[tuple[str, ...]]] = defaultdict(list)
        for side in (side for each in self.said for side in each.sides if side is not None):
            for value in sorted((e for e in side.atoms(sp.Function) if operations.is_value(e)), key=str):
                listed, formals = (
                    found[value.name.rstrip(operations.PRIME)],
                    tuple(getattr(e, "name", "") for e in value.args),
                )
                listed += [formals] * (
                    all(each.is_Symbol for each in value.args) and bool(formals) and formals not in listed
                )
        return found

    @cached_property
    def settings(self) -> list[tuple[Spot, str, Fraction]]:
        return [(each.spot, *pair) for each in self.said for pair in each.values()]

    @cached_property
    def settings_in_captions(self) -> list[tuple[Spot, str, Fraction]]:
        found, spot = [], Spot(0, self.with_asides[0])
        for passage in self.with_asides:
            spot = self.spots.get(passage, spot)
            equations = equations_of(passage) if passage.kind == Kind.ASIDE and not passage.doubt else []
            said = (Said(formula, spot, self.survey) for each in equations for formula in each.formulas)
            found += [(spot, *pair) for each in said for pair in each.values()]
        return found

    def values_at(self, spot: Spot) -> dict[str, Fraction]:
        """The latest value that the text has given each name, up to the end of the sentence."""
        sentence = spot.passage.sentence
        return {
            name: value
            for at, name, value in self.settings
            if at.order < spot.order or (at.passage.sentence is sentence and not at.passage.is_display)
        }


def read_manuscript(path: Path) -> tuple[Manuscript, list[str]]:
    """With a sentence for each file that was not read, and for a letter that is read as another."""
    tokens, unread = expanded(Folder(path, lambda each: read_text(each, as_toml=False)))
    passages = passages_of(tokens)
    unread += with_x_for_the_place(passages)
    return Manuscript(passages), unread
