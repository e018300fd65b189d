"""A typed formula -> a closed one: each name becomes its definition, a free symbol, or a function of no given form."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

import sympy as sp

from astrosym import limits
from astrosym.audit.manuscript.glossary import Glossary, Unknown, is_a_where
from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.model_names import ModelName, NameKind
from astrosym.audit.manuscript.own_terms import closed_forms as forms
from astrosym.audit.manuscript.own_terms.closed_forms import Area, Choice, Magnitude, Spike, Step, named, slope
from astrosym.audit.manuscript.own_terms.points import PLACES
from astrosym.audit.manuscript.own_terms.roles import Roles
from astrosym.audit.manuscript.said import Spot
from astrosym.audit.manuscript.trial import Edits
from astrosym.errors import InputError
from astrosym.notation import operations
from astrosym.notation.arithmetic import is_matrix
from astrosym.notation.manuscript.symbols import Use
from astrosym.notation.operations import INFINITY, PRIME, At, Cases, Convolution, Integral, Mean, Slope
from astrosym.notation.statement import Relation

TIME = sp.Symbol("t")
# The indicator of the active region, as it is once its edges have moved.
ACTIVE = "active at rest"
_MOST_PARTS, _TINY = 200_000, sp.Rational(1, 10**13)
_SPECIAL: dict[str, Callable[[sp.Expr], sp.Expr]] = {
    "delta": Spike,
    "erfc": lambda z: 1 - sp.erf(z),
    "Re": forms.RealPart,
    "Im": lambda z: forms.RealPart(-sp.I * z),
}
# Δ⁺ and Δ^σ are Δ, approached from one side.
ONE_SIDED = re.compile(r"(.+)_up_(?:plus|minus|sigma\w*)")
Reading = Callable[[sp.Expr], sp.Expr]


def profile(field: str, place: sp.Expr) -> sp.Expr:
    return named(f"{field} at rest", place)


class Frame(NamedTuple):
    # Where a function with no argument is taken.
    here: sp.Expr
    names: tuple[tuple[str, sp.Expr], ...] = ()
    depth: int = 0
    has_time: bool = False
    # Whether the names are those of the model file.
    is_the_models: bool = False
    # The variable of an integral that has no ends, if the formula is about its primitive.
    indefinite: str = ""

    def with_name(self, name: str, value: sp.Expr) -> "Frame":
        names = (*(pair for pair in self.names if pair[0] != name), (name, value))
        return self._replace(names=names, here=value if name in PLACES else self.here)


@dataclass
class TextBinder:
    glossary: Glossary
    roles: Roles
    # Definitions are those in force here, even within an earlier formula.
    spot: Spot
    # A quantity that the model's derivation gives, as a typed formula.
    derived: Callable[[ModelName], sp.Expr | None]
    # Whether what the text has given as a profile or a disturbance is put in.
    takes_solutions: bool = False
    edits: Edits = field(default_factory=dict)
    # What the fields are taken to be, as functions of the place, and the functions that are taken to be 0.
    readings: Mapping[str, Reading] = field(default_factory=dict)
    silent: frozenset[str] = frozenset()
    # The bare names that are differentiated, with their variables.
    varying: Mapping[str, str] = field(default_factory=dict)
    used: list[GlossaryEntry] = field(default_factory=list)
    # The quantities that had to be left free, although they have a meaning.
    unsure: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._memory: dict[object, sp.Expr] = {}

    def reading(self, readings: Mapping[str, Reading]) -> "TextBinder":
        return replace(self, readings=readings)

    def __call__(self, typed: sp.Expr, frame: Frame) -> sp.Expr:
        # Within a definition, its own name means something else.
        key = typed, frame, *self.glossary.open
        if key not in self._memory:
            limits.at_most(len(self._memory), _MOST_PARTS, "parts, once the definitions are put in")
            self._memory[key] = self._closed(typed, frame)
        return self._memory[key]

    def _closed(self, typed: sp.Expr, frame: Frame) -> sp.Expr:
        if typed == INFINITY:
            return sp.oo
        if typed.is_Symbol:
            return self._value(typed.name, [], frame)
        if typed.is_Atom:
            return typed
        if operations.is_value(typed):
            name = typed.name.rstrip(PRIME)
            arguments = [forms.finite(self(each, frame)) for each in typed.args]
            return self._differentiated(name, len(typed.name) - len(name), arguments, frame)
        if typed.func in (Integral, Convolution, Mean):
            return self._integral(typed, frame)
        if typed.func in (Slope, At):
            variable, running = typed.args[1], sp.Symbol(f"running {frame.depth}")
            inner = self(typed.args[0], frame.with_name(variable.name, running)._replace(depth=frame.depth + 1))
            if typed.func == Slope and running not in forms.symbols_in(inner):
                raise InputError("it differentiates a quantity that is not known as a function of that variable")
            return forms.at(
                slope(inner, running) if typed.func == Slope else inner, running, self(typed.args[-1], frame)
            )
        if typed.func == Cases:
            return self._cases(typed, frame, forms.UNDEFINED)
        return _applied(typed.func, [self(each, frame) for each in typed.args])

    def _differentiated(self, name: str, primes: int, arguments: list[sp.Expr], frame: Frame) -> sp.Expr:
        if not primes:
            return self._value(name, arguments, frame)
        first, *others = arguments or self._usual(name, frame) or [frame.here]
        running, inner = sp.Symbol(f"running {frame.depth}"), frame._replace(depth=frame.depth + 1)
        return forms.at(
            slope(self._differentiated(name, primes - 1, [running, *others], inner), running), running, first
        )

    def _integral(self, typed: sp.Expr, frame: Frame) -> sp.Expr:
        running, end = sp.Symbol(f"running {frame.depth}"), self(self.roles.fields.half_length, frame)
        inner = frame._replace(depth=frame.depth + 1)
        if typed.func == Integral:
            integrand, variable, *ends = typed.args
            inner = inner.with_name(variable.name, running)
            low, high = [self(each, frame) for each in ends] or [-end, end]
            if variable.name == frame.indefinite and not ends:
                low, high = sp.S.Half, self(variable, frame)
            if any(each.has(sp.oo, -sp.oo) and each not in (sp.oo, -sp.oo) for each in (low, high)):
                raise InputError("an end of an integral is not understood")
            return Area(self(integrand, inner), running, low, high)
        *kernel, density = typed.args
        weight = self._value(kernel[0].name, [frame.here - running], inner) if kernel else 1 / (2 * end)
        for name in ("x", "xi", "z"):
            inner = inner.with_name(name, running)
        return Area(forms.built(sp.Mul, [weight, self(density, inner)]), running, -end, end)

    def margin(self, relation: Relation, frame: Frame) -> sp.Expr:
        """It is positive where the relation holds."""
        if relation.sign == "=":
            return _TINY - Magnitude(self(relation.right - relation.left, frame))
        return (self(relation.right, frame) - self(relation.left, frame)) * (1 if relation.sign[0] == "<" else -1)

    def _cases(self, typed: sp.Expr, frame: Frame, value: sp.Expr) -> sp.Expr:
        for choice, when in operations.rows_in_turn(typed)[::-1]:
            holds = sp.Mul(*(Step(self.margin(each, frame)) for each in when if each.sign != "!="))
            chosen = self(choice, frame)
            is_a_step = holds == 1 or (chosen.is_number and value.is_number)
            value = (
                (chosen if holds == 1 else value + (chosen - value) * holds)
                if is_a_step
                else Choice(holds, chosen, value)
            )
        return value

    def _usual(self, name: str, frame: Frame) -> list[sp.Expr]:
        """The arguments of a function that is typed without them."""
        manuscript = self.roles.manuscript
        listed = manuscript.usual_arguments.get(name, []) if manuscript.survey.use(name) != Use.DEPENDENT else []
        fitting = [each for each in listed if ("t" in each) == frame.has_time and each[0] in (*PLACES, "t")]
        formals = next(iter(fitting or listed), (self.varying[name],) if name in self.varying else ())
        if formals[1:] == ("t",) and not frame.has_time:
            formals = formals[:1]
        elif frame.has_time and (name in self.roles.disturbances or name in self.roles.fields.rates):
            formals = ("x", "t")
        return self._formals(formals, frame)

    def _formals(self, formals: tuple[str, ...], frame: Frame) -> list[sp.Expr]:
        return [frame.here if each in PLACES else self._value(each, [], frame) for each in formals]

    def is_free(self, name: str) -> bool:
        """Whether the text has used the name before it gave it a value. That is then a result, and no definition."""
        first, listed = self.roles.manuscript.first_uses.get(name), self.glossary.listed(name)
        if name in PLACES or name in ("t", self.roles.growth):
            return True
        if first is None or not listed or listed[0].is_given:
            return False
        is_beside = first.passage is listed[0].spot.passage or is_a_where(listed[0].spot.passage, first.passage)
        return first.order < listed[0].spot.order and not is_beside

    def names_behind(self, typed: sp.Basic) -> set[str]:
        """With those in the definitions that it uses, two deep."""
        names = operations.names_in(typed)
        for _ in range(2):
            values = (self.glossary.value(entry) for name in names for entry in islice(self._entries(name), 1))
            names = names.union(*(operations.names_in(each) for each in list(values) if isinstance(each, sp.Expr)))
        return names

    def _entries(self, name: str) -> Iterator[GlossaryEntry]:
        """Those that may define the name here, the likeliest first."""
        roles = self.roles
        is_a_solution = name in roles.profiles or name in roles.disturbances
        if name in roles.fields.rates or (is_a_solution and not self.takes_solutions) or self.is_free(name):
            return
        for entry in self.glossary.in_force(name, self.spot):
            value = self.glossary.value(entry)
            is_a_number = not (entry.formals or entry.is_given) and (
                entry.is_tentative or getattr(value, "is_Rational", False)
            )
            # One that holds its own name is an equation for it.
            if isinstance(value, InputError) or not (is_a_number or name in operations.names_in(value)):
                yield entry

    def _value(self, name: str, arguments: list[sp.Expr], frame: Frame) -> sp.Expr:
        if (own := dict(frame.names).get(name)) is not None and not arguments:
            return own
        if name in self.readings:
            return self.readings[name](arguments[0] if arguments and arguments[0] != TIME else frame.here)
        if name in self.silent:
            return sp.S.Zero
        if (found := ONE_SIDED.fullmatch(name)) and any(
            c.ends[-1].has(operations.symbol(found[1])) for c in self.roles.clues
        ):
            return self._value(found[1], arguments, frame)
        entries = [] if frame.is_the_models else list(self._entries(name))
        if fitting := [each for each in entries if len(each.formals) == len(arguments)] or entries:
            return self._defined(fitting, arguments, frame)
        known = self.glossary.model.find(name, True) if frame.is_the_models else self.glossary.known(name)
        if (
            known
            and known.kind not in (NameKind.VARIABLE, NameKind.FIELD, NameKind.PROFILE)
            and name not in self.roles.profiles
        ):
            return self._of_the_model(known, arguments, frame)
        return self._free(name, arguments, frame)

    def _defined(self, entries: list[GlossaryEntry], arguments: list[sp.Expr], frame: Frame) -> sp.Expr:
        entry, glossary = entries[0], self.glossary
        body = self.edits.get(entry, glossary.value(entry))
        if is_matrix(body) or len(glossary.open) > limits.NESTING:
            raise Unknown([entry.name])
        if isinstance(body, InputError):
            self.unsure.add(entry.name)
            return self._free(entry.name, arguments, frame)
        if len(arguments) == 2 and len(entry.formals) == 1 and TIME not in arguments:
            arguments = [arguments[0] - arguments[1]]
        formals = entry.formals
        if arguments and not formals:
            # The bracket says where it is taken, or only what it depends on.
            formals = tuple(name for name in ("lambda", "x", "xi") if body.has(operations.symbol(name)))[:1]
        inner, given = (
            frame._replace(is_the_models=False),
            [*arguments, *self._formals(formals[len(arguments) :], frame)],
        )
        for formal, argument in reversed(list(zip(formals, given, strict=False))):
            inner = inner.with_name(formal, argument)
        self.used += [entry] * (entry not in self.used)
        glossary.open.append(entry)
        try:
            if body.func == Cases and entry.formula and entry.formula.conditions:
                others = [each for each in entries[1:] if each.formula and each.formula.conditions]
                return self._cases(body, inner, self._defined(others, arguments, frame) if others else forms.UNDEFINED)
            return self(body, inner)
        finally:
            glossary.open.pop()

    def _of_the_model(self, known: ModelName, arguments: list[sp.Expr], frame: Frame) -> sp.Expr:
        model, name, inner = self.glossary.model, known.name, frame._replace(is_the_models=True)
        if known.kind == NameKind.STEP and len(arguments) == 1:
            if arguments[0] == 0:
                raise InputError("the step's value at 0 is a convention")
            return Step(*arguments)
        if known.kind == NameKind.FUNCTION and name in model.constants:
            return self(model.constants[name], inner.with_name("x", arguments[0] if arguments else frame.here))
        if known.kind == NameKind.FUNCTION:
            function, arguments = model.functions[name], arguments or [frame.here]
            arguments = [arguments[0] - arguments[1]] if len(arguments) == 2 > len(function.variables) else arguments
            formals = [operations.symbol(f"{index} ") for index in range(len(function.variables))]
            return self(
                function(*formals),
                inner._replace(names=(*frame.names, *zip(map(str, formals), arguments, strict=False))),
            )
        if known.kind == NameKind.DERIVED and (typed := self.derived(known)) is not None:
            return sp.Symbol(typed.name) if typed.is_Symbol else self(typed, inner._replace(has_time=False))
        if known.kind != NameKind.PARAMETER:
            self.unsure.add(name)
        return named(name, *arguments) if arguments and known.use != Use.CONSTANT else sp.Symbol(name)

    def _free(self, name: str, arguments: list[sp.Expr], frame: Frame) -> sp.Expr:
        roles = self.roles
        if name in _SPECIAL and len(arguments) == 1:
            return _SPECIAL[name](*arguments)
        if name in roles.indicators:
            return named(ACTIVE, *(arguments[:1] or [frame.here]))
        if name == "i" and not arguments:
            return sp.I
        if (
            roles.manuscript.survey.use(name) == Use.DEPENDENT
            and all(each.is_Symbol for each in arguments)
            and name not in roles.profiles
        ):
            arguments = arguments * (not self.is_free(name))
        else:
            arguments = arguments or ([] if name in (*PLACES, "t") else self._usual(name, frame))
        field = name if name in roles.fields.rates else roles.profiles.get(name)
        if field and len(arguments) < 2 and arguments != [TIME]:
            return profile(field, arguments[0] if arguments else frame.here)
        if (
            len(arguments) == 2
            and not arguments[1].has(TIME)
            and ("x",) in roles.manuscript.usual_arguments.get(name, ())
        ):
            arguments = [arguments[0] - arguments[1]] if name not in roles.disturbances and not field else arguments
        return named(name, *arguments) if arguments else sp.Symbol(name)


def _applied(function: Callable[..., sp.Expr], arguments: list[sp.Expr]) -> sp.Expr:
    if function == sp.Abs:
        return abs(arguments[0]) if arguments[0].is_number else Magnitude(*arguments)
    if function == sp.sign:
        return 2 * Step(*arguments) - 1
    if function in (sp.Max, sp.Min):
        first, *others = arguments
        second = _applied(function, others) if len(others) > 1 else others[0]
        return Choice(Step(first - second if function == sp.Max else second - first), first, second)
    if function == sp.Pow and arguments[1].is_number and abs(arguments[1]) > limits.POWER:
        raise InputError(f"too large a power: the limit is {limits.POWER}")
    return forms.built(function, arguments)
