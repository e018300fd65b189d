"""The neural fields among a manuscript's displays, and the sections in which each holds."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import sympy as sp
from sympy.core.parameters import distribute

from astrosym.audit.manuscript.glossary import is_a_where
from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.own_terms.roles import TIME, Roles, values_in
from astrosym.audit.manuscript.said import Manuscript, Said, Spot
from astrosym.audit.manuscript.typed_fields import STEPS, TypedFields
from astrosym.notation import operations
from astrosym.notation.operations import INFINITY, Convolution, Integral, Slope, names_in

_RESCALED = re.compile(r"rescal|dimensionless|non-?dimensional", re.IGNORECASE)
_RING = re.compile(
    r"\bring\b|\bcircle\b|periodic (?:domain|boundar)|-\s*\\pi\s*,\s*\\pi|\\mathbb\s*\{?[ST]\b", re.IGNORECASE
)


@dataclass(frozen=True)
class Evolution:
    field: str
    rate: sp.Expr
    said: Said


@dataclass(eq=False)
class TextModel:
    manuscript: Manuscript
    evolutions: list[Evolution]
    # Where it starts to hold, and the order of the first formula that is past it.
    start: Spot
    end: float = float("inf")
    # What the text gives anew from its start on, such as another kernel.
    changed: dict[str, Said] = field(default_factory=dict)

    @cached_property
    def rates(self) -> dict[str, sp.Expr]:
        return {each.field: each.rate for each in self.evolutions}

    @cached_property
    def _candidates(self) -> list[Said]:
        """Its own formulas first, and then the earlier ones, the latest first."""
        first, said = self.evolutions[0].said.spot.order, self.manuscript.said
        own = [each for each in said if first <= each.spot.order < self.end]
        return [each for each in (*own, *(e for e in reversed(said) if e.spot.order < first)) if each.is_an_equation]

    def gives(self, said: Said, name: str) -> bool:
        """Whether it defines the name: a function anywhere, and a constant just after the equations."""
        left, right = said.sides[:2]
        if left is None or right is None or getattr(left, "name", "") != name or name in names_in(right):
            return False
        if left.is_Symbol:
            last, passage = self.evolutions[-1].said.spot.passage, said.spot.passage
            is_a_value = any(each is None or each.is_number for each in said.sides)
            return not is_a_value and (passage is last or is_a_where(passage, last))
        return all(each.is_Symbol for each in left.args) and not said.formula.conditions

    @cached_property
    def definitions(self) -> dict[str, Said]:
        found, pending = dict[str, Said](), sorted(names_in(sp.Tuple(*self.rates.values())))
        while pending:
            if (name := pending.pop(0)) not in (*found, *self.rates, *STEPS, "x", "y", "t"):
                listed = (each for each in self._candidates if name in each.names and self.gives(each, name))
                if said := self.changed.get(name) or next(listed, None):
                    found[name] = said
                    pending += sorted(names_in(said.right) - {each.name for each in said.left.args})
        return found

    @cached_property
    def formulas(self) -> sp.Tuple:
        return sp.Tuple(*self.rates.values(), *(each.right for each in self.definitions.values()))

    @cached_property
    def half_length(self) -> sp.Expr:
        for each in sorted(self.formulas.atoms(Integral), key=str):
            if len(each.args) == 4 and names_in(each.args[0]) & set(self.rates):
                return INFINITY if each.args[3].has(INFINITY) else (each.args[3] - each.args[2]) / 2
        chapter = self.evolutions[0].said.spot.chapter
        passages = (each for each, spot in self.manuscript.spots.items() if spot.chapter is chapter)
        return sp.pi if any(_RING.search(each.sentence.text) for each in passages) else INFINITY

    @cached_property
    def total(self) -> Said | None:
        """An integral of the fields over the domain, which is said to be constant."""
        for said in (each for each in self._candidates if len(each.sides) == 2 and None not in each.sides):
            integral, fields = said.left.as_coeff_mul(*said.left.atoms(Integral))[1], set(self.rates)
            if len(integral) == 1 and integral[0].func == Integral and not names_in(said.right) & {*fields, "x", "t"}:
                density, variable = integral[0].args[:2]
                if len(names_in(density) & fields) > 1 and all(
                    e.name in fields and variable in e.args for e in values_in(density)
                ):
                    return said
        return None

    def value_of(self, name: str) -> Fraction | None:
        """The nearest that the text or a caption gives for this model. A 0 in another section is a special case."""
        first, manuscript = self.evolutions[0].said.spot, self.manuscript
        listed = [
            (spot.order < first.order, abs(spot.order - self.start.order), value)
            for spot, own, value in (*manuscript.settings, *manuscript.settings_in_captions)
            if own == name and spot.order < self.end and (value or spot.chapter is first.chapter)
        ]
        return min(listed, key=lambda each: each[:2])[2] if listed else None

    @property
    def has_a_delay(self) -> bool:
        values = (each for each in values_in(self.formulas) if each.name in self.rates and len(each.args) > 1)
        return any(each.args[1] != TIME for each in values)

    @cached_property
    def typed_fields(self) -> TypedFields:
        """It has no rates if there is a delay, since waves and spectra are derived from those at one instant."""
        if self.has_a_delay:
            return TypedFields(half_length=self.half_length)
        sources = {
            each.field: GlossaryEntry(f"{each.field}_t", (), each.said.spot, each.said.formula.start, value=each.rate)
            for each in self.evolutions
        }
        return TypedFields(self.rates, self.half_length, sources)

    @property
    def is_a_neural_field(self) -> bool:
        """Whether some field is summed over space, and something is nonlinear in a field."""
        varying = set(self.rates) | {name for name, said in self.definitions.items() if said.names & set(self.rates)}
        is_summed = any(names_in(each) & varying for each in self.formulas.atoms(Integral, Convolution))
        calls = (
            each
            for each in self.formulas.atoms(sp.Function, sp.Pow, sp.Max)
            if not getattr(each, "name", "").endswith(" ")
        )
        return is_summed and any(names_in(sp.Tuple(*each.args)) & varying for each in calls)


def _evolution(said: Said) -> Evolution | None:
    """An equation that is linear in the time derivative of one field."""
    if not said.spot.passage.is_display or not said.is_an_equation or None in said.sides[:2]:
        return None
    left, right = (said.left, said.right) if said.left.has(Slope) else (said.right, said.left)
    slopes = [each for each in sp.Tuple(left, right).atoms(Slope) if each.args[1] == TIME]
    own = [each for each in slopes if left.has(each)]
    if len(slopes) != 1 or not own or not (own[0].args[0].is_Symbol or operations.is_value(own[0].args[0])):
        return None
    marked = left.xreplace({own[0]: (mark := sp.Dummy())})
    if (weight := marked.diff(mark)).has(mark, sp.Derivative, sp.Subs):
        return None
    with distribute(False):
        return Evolution(own[0].args[0].name, (right - marked.xreplace({mark: sp.S.Zero})) / weight, said)


def _system(first: Evolution, evolutions: list[Evolution]) -> list[Evolution]:
    """With the others of its display, and the nearest in its section for each further field that they hold."""
    spot = first.said.spot
    system = {each.field: each for each in reversed(evolutions) if each.said.spot.passage is spot.passage} | {
        first.field: first
    }
    near = sorted(
        (e for e in evolutions if e.said.spot.chapter is spot.chapter),
        key=lambda e: abs(e.said.spot.order - spot.order),
    )
    while new := next(
        (e for e in near if e.field not in system and any(e.field in names_in(o.rate) for o in system.values())), None
    ):
        system[new.field] = new
    return sorted(system.values(), key=evolutions.index)


def _is_new(model: TextModel, earlier: TextModel, roles: Roles) -> bool:
    """One that brings no new name restates or reduces the earlier model, unless it is said to be rescaled."""
    names = names_in(sp.Tuple(*model.rates.values()))
    if (names | set(model.rates)) & {*roles.profiles, *roles.disturbances}:
        return False
    if _RESCALED.search(model.start.passage.lead):
        return True
    known = names_in(earlier.formulas) | {*earlier.rates, *STEPS, "x", "y", "z", "t", "x_prime", INFINITY.name}
    return not names | set(model.rates) <= known


def _with_changes(model: TextModel) -> Iterator[TextModel]:
    """Another formula for its kernel or its firing rate, in a later section, starts another model."""
    for said in (each for each in model._candidates if model.start.order < each.spot.order < model.end):
        for name, earlier in model.definitions.items():
            is_later = (
                said.spot.order > earlier.spot.order and said.spot.passage.section is not earlier.spot.passage.section
            )
            if is_later and name in said.names and model.gives(said, name) and said.left.args:
                renamed = said.right.xreplace(dict(zip(said.left.args, earlier.left.args, strict=False)))
                if renamed != earlier.right and not said.right.has(
                    *(v for v in values_in(said.right) if v.name not in STEPS)
                ):
                    yield replace(model, end=said.spot.order)
                    yield from _with_changes(replace(model, start=said.spot, changed=model.changed | {name: said}))
                    return
    yield model


def models_in(manuscript: Manuscript) -> list[TextModel]:
    evolutions, found = list(filter(None, map(_evolution, manuscript.said))), list[TextModel]()
    taken, roles = set[Evolution](), None
    for each in (each for each in evolutions if each not in taken):
        model = TextModel(manuscript, _system(each, evolutions), each.said.spot)
        if TextModel(manuscript, [each], each.said.spot).is_a_neural_field or (
            model.is_a_neural_field and each.rate.has(Integral, Convolution)
        ):
            if roles is None or _is_new(model, found[-1], roles):
                found.append(model)
                roles = Roles(manuscript, model.typed_fields)
            taken |= set(model.evolutions)
    ends = [*(each.evolutions[0].said.spot.order for each in found[1:]), float("inf")]
    return [part for model, end in zip(found, ends, strict=False) for part in _with_changes(replace(model, end=end))]


def model_at(models: list[TextModel], spot: Spot) -> TextModel | None:
    """The latest, from the start of its section on. One in a subsection gives way to the model before it afterwards."""
    chain, chosen = spot.passage.section.chain, next(iter(models), None)
    for earlier, model in zip(models, models[1:], strict=False):
        section, before = model.start.passage.section, earlier.start.passage.section
        has_begun = model.start.order <= spot.order or (section is spot.passage.section and before is not section)
        has_begun |= model.start.passage.sentence is spot.passage.sentence
        is_an_aside = (
            section.level > max(2, models[0].start.passage.section.level)
            and model.start.chapter is not models[0].start.chapter
        )
        if has_begun and (not is_an_aside or model.start.chapter in chain):
            chosen = model
    return chosen
