"""How a relation may be meant: by itself, given earlier equations or the model's, or as their solution."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations, permutations

import sympy as sp

from astrosym.audit.manuscript.own_terms import closed_forms as forms
from astrosym.audit.manuscript.own_terms.any_function import letters_in
from astrosym.audit.manuscript.own_terms.closed_forms import PLACE, calls_in, named, symbols_in
from astrosym.audit.manuscript.own_terms.field_theory import Theory
from astrosym.audit.manuscript.own_terms.points import PLACES, is_linear
from astrosym.audit.manuscript.own_terms.premises import Premise, frame_for
from astrosym.audit.manuscript.own_terms.text_binding import TIME
from astrosym.audit.manuscript.own_terms.text_trial import TextTrial
from astrosym.audit.manuscript.own_terms.world import Tie, World
from astrosym.audit.manuscript.trial import making_sense
from astrosym.errors import InputError
from astrosym.notation.operations import INFINITY, names_in

_MOST_PREMISES, _MOST_SINGLES, _MOST_PAIRED = 10, 7, 4
_WAVENUMBERS = ("k", "n", "omega", "q", "xi", "m")
Rows = Callable[[Theory], Mapping[str, sp.Expr]]


@dataclass
class Worlds:
    """For the relation of one trial that has no ties."""

    plain: TextTrial
    premises: Sequence[Premise]

    def __post_init__(self) -> None:
        self.theory, self.roles, self.here = self.plain.theory, self.plain.theory.binder.roles, self.plain.frame.here
        self.named = sp.Tuple(*self.plain.named_sides)
        # The linearised equations of all the disturbances that it holds.
        self._systems: list[tuple[Tie, ...]] = []
        self.functions = forms.functions_in(self.named)
        self.letters = letters_in(sp.Tuple(self.plain.left, self.plain.right))

    @cached_property
    def _places(self) -> list[sp.Expr]:
        """Where an equation for every place is taken: at the formula's own, or at the points that it names."""
        if self.here in symbols_in(self.named):
            return [self.here]
        points = {each.args[0] for each in calls_in(self.named) if forms.name_and_orders(each)[0]}
        return sorted((each for each in points if "running" not in str(each)), key=str)[:2] or [self.here]

    def _of_rows(self, words: str, rows: Rows) -> Iterator[Tie]:
        def gap(field: str, place: sp.Expr, theory: Theory) -> sp.Expr:
            return forms.at(rows(theory)[field], PLACE, place)

        for field in self.roles.fields.rates:
            yield from (Tie(words.format(field), partial(gap, field, place)) for place in self._places)

    def _disturbances(self) -> Iterator[dict[str, str]]:
        """For each field, the name of its disturbance. Where the text does not say, each choice is tried."""
        fields, declared = list(self.roles.fields.rates), self.roles.disturbances
        known = {*fields, *(f"{field} at rest" for field in fields), *self.theory.model_functions}
        own = sorted(self.functions - known)
        hidden = {field: f"{field} disturbed" for field in fields}
        if any(name in declared for name in own):
            yield hidden | {field: name for name, field in sorted(declared.items(), key=lambda pair: pair[0] in own)}
        elif 0 < len(own) <= len(fields) <= 3:
            yield from (hidden | dict(zip(chosen, own, strict=True)) for chosen in permutations(fields, len(own)))

    def _zero_state(self) -> dict[str, sp.Expr]:
        """All fields at 0, if that is a steady state of a smooth model."""
        zeros = dict.fromkeys(self.roles.fields.rates, sp.S.Zero)
        with suppress(InputError), making_sense():
            rates = (self.plain.closed(forms.at(each, PLACE, sp.S.Zero)) for each in self.theory.flat(zeros).values())
            return {} if self.theory.thresholds or any(map(self.plain.fingerprint, rates)) else zeros
        return {}

    def _model_ties(self) -> Iterator[Tie]:
        roles, theory, has_time = self.roles, self.theory, self.plain.frame.has_time
        growth, names = sp.Symbol(roles.growth), {each.name for each in symbols_in(self.named)}
        flat = {
            field: sp.Symbol(value.name) for field in roles.fields.rates if (value := roles.flat_value(field, names))
        }
        flat = {field: sp.Symbol(f"flat {field}") for field in roles.fields.rates} | flat if flat else {}
        if self.functions & set(roles.fields.rates):
            yield from self._of_rows("the model's equation for {}", lambda each: each.in_time)
        if any(name.endswith(" at rest") for name in self.functions) and not self.plain.world.is_solved:
            frame = "at rest" if theory.speed == 0 else "in the moving frame"
            yield from self._of_rows(f"the model's equation for {{}} {frame}", Theory.at_rest)
        for choice in self._disturbances():
            own = {field: named(name, PLACE, *[TIME] * has_time) for field, name in choice.items()}
            rows = partial(Theory.linearised, disturbances=own, growth=None if has_time else growth, flat=flat)
            ties = list(self._of_rows("the model's linearised equation for {}", rows))
            together = [tie for tie, field in zip(ties, choice, strict=False) if choice[field] in self.functions]
            self._systems += [tuple(together)] * (len(together) > 1 and len(ties) == len(choice))
            yield from ties
        if flat:
            uniform = self._of_rows(
                "the model's equation for a uniform {}",
                lambda each: {f: forms.at(r, PLACE, sp.S.Zero) for f, r in each.flat(flat).items()},
            )
            yield from (replace(tie, is_uniform=True) for tie in uniform)
        for wavenumber in (name for name in _WAVENUMBERS if {name, growth.name} <= names):
            if state := flat or self._zero_state():
                yield Tie(
                    "the model's dispersion relation" + " about 0" * (not flat),
                    partial(Theory.dispersion, growth=growth, wavenumber=sp.Symbol(wavenumber), flat=state),
                )
        for index, (_, end, _) in enumerate(theory.edges):
            yield Tie(
                f"the threshold condition at {end}",
                partial(Theory.at_edge, index=index),
                is_a_threshold=True,
            )

    def _text_ties(self) -> Iterator[Tie]:
        def gap(premise: Premise, place: sp.Expr, theory: Theory) -> sp.Expr:
            frame, entry = frame_for(premise.clause), premise.entry
            edited = theory.binder.edits.get(entry) if entry else None
            left, right = (
                theory.binder(side, frame)
                for side in ((entry.left, edited) if entry and edited is not None else premise.clause.sides)
            )
            return forms.at(left - right, frame.here, place)

        own = names_in(self.plain.clause.sides) - {*PLACES, "t", INFINITY.name}
        for premise in [
            each for each in reversed(self.premises) if self.theory.binder.names_behind(each.clause.sides) & own
        ][:_MOST_PREMISES]:
            yield from (
                Tie(f"the equation at {premise.place}", partial(gap, premise, place), premise) for place in self._places
            )

    def _strangers(self, formula: sp.Basic) -> set[str]:
        """The functions that are neither the model's nor a profile."""
        return {
            name for name in forms.functions_in(formula) - self.theory.model_functions if not name.endswith(" at rest")
        }

    @cached_property
    def _ties(self) -> list[tuple[Tie, sp.Expr, set[str]]]:
        """Each distinct one, with its named formula and its letters."""
        found: dict[sp.Expr, tuple[Tie, sp.Expr, set[str]]] = {}
        for tie in (*(self._model_ties() if self.roles.fields.rates else ()), *self._text_ties()):
            with suppress(InputError), making_sense():
                gap = tie.gap(self.theory)
                # One about other functions than the relation's cannot bear on it.
                own, theirs = (self._strangers(each) for each in (self.named, gap))
                is_for_a_letter = not theirs and tie.premise and self.plain.lone_letters & letters_in(gap)
                if (own or theirs) and not (is_for_a_letter or (own & theirs and len(theirs - own) <= 1)):
                    continue
                closed = self.plain.closed(gap)
                letters = letters_in(closed) & self.letters if tie.is_uniform else letters_in(closed)
                if letters and -closed not in found:
                    found.setdefault(closed, (tie, gap, letters))
        return list(found.values())

    def _solved_equations(self) -> Iterator[tuple[Tie, ...]]:
        """If the relation gives a function: the equations of one display that hold it, or one of the model's."""
        header = self.named[0]
        name = forms.name_and_orders(header)[0]
        if not name or forms.name_and_orders(header)[1].strip("0") or not all(each.is_Symbol for each in header.args):
            return
        if header.args[0].name not in (*PLACES, "t") or (self.plain.world.is_solved and name.endswith(" at rest")):
            return
        groups: dict[object, list[Tie]] = {}
        for tie, gap, _ in self._ties:
            if name in forms.functions_in(gap):
                premise = tie.premise
                groups.setdefault((premise.clause.spot.passage, premise.is_a_slip) if premise else tie, []).append(tie)
        # An equation that only gives values at points is solved by too much.
        varying = {tie for tie, gap, _ in self._ties if header.args[0] in symbols_in(gap)}
        yield from [tuple(group) for group in groups.values() if varying & set(group)][:3]

    @property
    def all_letters(self) -> set[str]:
        """With those of the ties."""
        return self.letters.union(*(letters for _, _, letters in self._ties if len(letters - self.letters) <= 2))

    def _related(self) -> list[tuple[Tie, set[str]]]:
        """With few letters of their own, those with the fewest first. None is an identity, or another again."""
        found, seen = list[tuple[Tie, set[str]]](), set[tuple[str, ...]]([()])
        for tie, gap, letters in sorted(self._ties, key=lambda each: len(each[2] - self.letters)):
            with suppress(InputError), making_sense():
                if letters & self.letters - PLACES and len(letters - self.letters) <= 2 and len(found) < _MOST_SINGLES:
                    mark = self.plain.fingerprint(self.plain.closed(gap))
                    found += [(tie, letters)] * (mark not in seen or "nan" in mark)
                    seen.add(mark)
        return found

    def __iter__(self) -> Iterator[World]:
        """A tie with a letter of its own restricts nothing, so k ties may bring few new letters."""
        world = self.plain.world
        yield world
        growth = sp.Symbol(self.roles.growth)
        if self.plain.unknowns == [growth] and world.is_solved and self.theory.has_a_linear_spectrum:
            tie = Tie("the model's equation for its eigenvalues", partial(Theory.characteristic, growth=growth))
            yield from (replace(world, implies=tie), replace(world, ties=(tie,)))
        # The constants of resources are long once they are put in, so few ties can be afforded.
        related = self._related()[: 2 if self.theory.beside and self.theory.binder.glossary.model.is_theirs else None]
        lone = self.plain.lone_letters
        singles = [tie for tie, letters in related if len(letters - self.letters) <= 1 and len(lone - letters) <= 1]
        for tie in singles:
            yield replace(world, ties=(tie,))
            if any(not is_linear(self.plain.closed(tie.gap(self.theory)), each) for each in self.plain.unknowns):
                yield replace(world, implies=tie)
        yield from (replace(world, ties=system) for system in self._systems[:2] if lone <= self.all_letters)
        for equations in self._solved_equations():
            yield replace(world, solves=equations)
        for (first, a), (second, b) in combinations(related[:_MOST_PAIRED], 2):
            # Two equations for eigenvalues need not be about the same one.
            shared = a & b - self.letters
            if len((a | b) - self.letters) <= 1 + bool(shared) and lone <= a | b and growth.name not in shared:
                yield replace(world, ties=(first, second))
