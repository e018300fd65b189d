"""The parts that a manuscript's letters play: profiles, disturbances, speeds and the ends of active intervals."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from astrosym.audit.manuscript.described import active_half_width, half_width_share
from astrosym.audit.manuscript.own_terms.points import PLACES
from astrosym.audit.manuscript.said import Manuscript, Said, Spot
from astrosym.audit.manuscript.typed_fields import TypedFields
from astrosym.notation import operations
from astrosym.notation.manuscript.symbols import Use
from astrosym.notation.operations import INFINITY, Integral, symbol

X, TIME = symbol("x"), symbol("t")
_INDICATOR = re.compile(
    r"\s*(?:is|denotes) (?:an?|the) (?:indicator|characteristic) function (?:of|over|on) the (?:active|bump|excited)"
)
_STANDS = re.compile(r"(?:stationary|standing|pinned) (?:front|pulse|one)\b", re.IGNORECASE)
_WAVES = re.compile(r"travel+ing|\bfronts?\b|\bpulses?\b|\bwaves?\b|moving", re.IGNORECASE)


@dataclass(frozen=True)
class Clue:
    """To where a field is above its threshold: an interval, or one edge with the level that the field has there."""

    spot: Spot
    ends: tuple[sp.Expr, ...]
    # Empty if the clue does not say.
    field: str = ""
    level: sp.Expr | None = None


def has_a_place(formula: sp.Expr) -> bool:
    return any(each.name in PLACES for each in formula.free_symbols)


def values_in(formula: sp.Expr) -> list[sp.Expr]:
    return sorted((each for each in formula.atoms(sp.Function) if operations.is_value(each)), key=str)


def stem_of(name: str) -> str:
    """u_e for u_bar_e, u_e_0 and u_e_star."""
    return re.sub(r"_(bar|star|0|s)(?=_|$)", "", name)


class Roles:
    def __init__(self, manuscript: Manuscript, fields: TypedFields) -> None:
        self.manuscript, self.fields = manuscript, fields
        # Each name, with its field.
        self.profiles, self.disturbances = dict[str, str](), dict[str, str]()
        self.growth = "lambda"
        # The formulas that give a field's form, by their order.
        self.forms: set[int] = set()
        for each in manuscript.said if fields.rates else ():
            self._note_ansatz(each)
        survey = manuscript.survey
        for name in (
            name
            for name in (*survey.applied, *sorted(survey.fields | survey.primed))
            if name not in (*self.disturbances, *fields.rates)
        ):
            for field in fields.rates:
                if stem_of(name) in (field, field[0].upper() + field[1:]):
                    self.profiles.setdefault(name, field)

    def _note_ansatz(self, said: Said) -> None:
        """u(x, t) = U(x) + ε ψ(x) e^(λt)."""
        left, right = said.sides[:2]
        if not said.is_an_equation or left is None or right is None or right.has(Integral):
            return
        field = left.name if left.is_Symbol or operations.is_value(left) else ""
        if (
            field not in self.fields.rates
            or left.args[1:] not in ((), (TIME,))
            or not all(each.is_Symbol for each in left.args)
        ):
            return
        terms = sorted(
            sp.Add.make_args(right), key=lambda term: (len(sp.Mul.make_args(term)), len(term.args), str(term))
        )
        bases = [term for term in terms if term.is_Symbol or (operations.is_value(term) and has_a_place(term))]
        if not bases or len(terms) > 2 or bases[0].name in self.fields.rates:
            return
        self.forms.add(said.spot.order)
        if not bases[0].is_Symbol or self.manuscript.survey.use(bases[0].name) in (Use.FUNCTION, Use.FIELD):
            self.profiles.setdefault(bases[0].name, field)
        for term in (term for term in terms if term != bases[0]):
            for value in (each for each in values_in(term) if has_a_place(each) and not each.name.endswith("'")):
                self.disturbances |= {value.name: field} if value.name not in self.profiles else {}
            for power in term.atoms(sp.exp):
                self.growth = rate.name if (rate := power.args[0].coeff(TIME)).is_Symbol else self.growth

    @cached_property
    def indicators(self) -> set[str]:
        """As in "χ(x) is the indicator function of the active region"."""
        found = set()
        for passage, equations in self.manuscript.equations.items():
            if (
                equations
                and not passage.is_display
                and _INDICATOR.match(passage.sentence.text[passage.offset :].split("$", 2)[-1])
            ):
                side = self.manuscript.variants[id(equations[0].formulas[0])][0].sides[0]
                found |= {side.name} if side is not None and (side.is_Symbol or operations.is_value(side)) else set()
        return found

    @cached_property
    def _frames(self) -> list[tuple[Spot, sp.Expr]]:
        """Each c of an x - ct."""
        found = []
        for said in self.manuscript.said:
            for side in (side for side in said.sides if side is not None and side.has(TIME)):
                wholes = [side] * (said.sides[0] is not None and has_a_place(said.sides[0]) and said.sides[0].is_Symbol)
                for whole in (*wholes, *(e.args[0] for e in values_in(side) if e.name in self.profiles and e.args)):
                    speed = -whole.coeff(TIME)
                    found += [(said.spot, speed)] * (whole == X - speed * TIME and speed.as_coeff_Mul()[1].is_Symbol)
        return found

    def speed_at(self, spot: Spot, is_a_front: bool) -> sp.Expr:
        """0 unless its section has a moving frame, or is about waves."""
        here = [speed for at, speed in self._frames if at.chapter is spot.chapter and at.order <= spot.order + 3]
        titles = " ".join(section.title for section in spot.passage.section.chain)
        is_still = re.search("stationary|standing|pinn|bump", spot.passage.section.title, re.IGNORECASE)
        if is_still and not re.search("travel|moving|drift", spot.passage.section.title, re.IGNORECASE):
            return sp.S.Zero
        if _STANDS.search(spot.passage.lead) or not (here or is_a_front or _WAVES.search(titles)):
            return sp.S.Zero
        return (here or [speed for at, speed in self._frames if at.order < spot.order] or [symbol("c")])[-1]

    @cached_property
    def _senders(self) -> dict[str, set[str]]:
        """For each kernel's name, the fields within its integral."""
        found: dict[str, set[str]] = {}
        for rate in (self.fields.with_named_kernels or self.fields.rates).values():
            for each in rate.atoms(Integral, operations.Convolution):
                names = operations.names_in(each)
                found |= dict.fromkeys(names - set(self.fields.rates), names & set(self.fields.rates))
        return found

    def _clues_in(self, said: Said) -> Iterator[Clue]:
        sides = [side for side in said.sides if side is not None]
        profiles = self.profiles | {field: field for field in self.fields.rates}
        points = [
            e
            for e in sides
            if operations.is_value(e) and e.name in profiles and len(e.args) == 1 and not has_a_place(e)
        ]
        for level in (side for side in sides if said.is_an_equation and (side.is_Symbol or side == 0)):
            yield from (Clue(said.spot, e.args, profiles[e.name], level) for e in points if not e.has(INFINITY))
        for each in sorted({e for side in sides for e in side.atoms(Integral) if len(e.args) == 4}, key=str):
            integrand, variable, *ends = each.args
            shifts = (
                e
                for e in integrand.atoms(sp.Add)
                if len(e.args) == 2 and -variable in e.args and (has_a_place(e + variable) or e + variable in ends)
            )
            is_whole = ends[0] == -ends[1] and ends[1] in (INFINITY, sp.pi)
            if (
                next(shifts, None) is not None
                and not is_whole
                and not has_a_place(sp.Tuple(*ends))
                and "_up_" not in str(ends)
            ):
                senders = {field for value in values_in(integrand) for field in self._senders.get(value.name, ())}
                yield from (Clue(said.spot, tuple(ends), field) for field in sorted(senders) or [""])

    @cached_property
    def clues(self) -> list[Clue]:
        found = [clue for said in self.manuscript.said for clue in self._clues_in(said)] if self.fields.rates else []
        for passage, equations in self.manuscript.equations.items():
            if name := active_half_width(passage):
                found.append(Clue(self.manuscript.spots[passage], (-symbol(name), symbol(name))))
            if len(passage.tokens) < 8 and not passage.is_display and equations and half_width_share(passage) == 1:
                said = self.manuscript.variants[id(equations[0].formulas[0])][0]
                found += [
                    Clue(said.spot, (-width, width))
                    for width in said.sides[:1]
                    if width is not None and width.is_Symbol
                ]
        return sorted(found, key=lambda clue: clue.spot.order)

    def flat_value(self, field: str, among: set[str]) -> sp.Symbol | None:
        """The name of the field's uniform value, if it is among these."""
        stems = (field, field[0].upper() + field[1:])
        own = (name for name in sorted(among) if name != field and stem_of(name) in stems and name not in self.profiles)
        return next(map(symbol, own), None)
