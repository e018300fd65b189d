"""A manuscript's relation, tried for arbitrary fields: the model's own equations, and identities in its parameters.

Two integrals over the domain agree for all fields if their integrands do. So ∫ F dy stands here as J F(y), where J, y
and the fields at y are arbitrary numbers.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from astrosym.audit.claim import Judgement
from astrosym.audit.manuscript.arbitrary_points import POINTS, WEIGHT, Identity
from astrosym.audit.manuscript.binding import CONSTANT_SLOPE, Binder, Scope
from astrosym.audit.manuscript.glossary import Glossary, Unknown
from astrosym.audit.manuscript.model_names import ModelName, NameKind
from astrosym.audit.manuscript.trial import Clause, Edits, Setting
from astrosym.audit.misprints import Mend
from astrosym.errors import InputError
from astrosym.model.equations import smooth_slope
from astrosym.model.model import to_sympy
from astrosym.notation import operations
from astrosym.notation.operations import symbol
from astrosym.notation.printing import as_text
from astrosym.notation.statement import Relation, Relations
from astrosym.presentation.model_equations import TIME, AnyEquations, X, plain, rates_of, surpluses_of

_EDGE = sp.Dummy("Delta", positive=True)
# The variables of integrals by their depth, and that of an integral which is a mere number within a formula.
_SOURCES, _ELSEWHERE = [sp.Dummy(name, real=True) for name in ("y", "y'", "y''")], sp.Dummy("z", real=True)
_rates_of = lru_cache(maxsize=8)(rates_of)


class NeedsBump(InputError):
    """The formula has a value only on a bump."""


def _step(argument: sp.Expr) -> sp.Expr:
    return (1 + sp.sign(argument)) / 2


def _fires(rate: sp.Expr, field: sp.Symbol) -> bool:
    return any(each.has(field) for each in rate.atoms(AppliedUndef))


class FieldBinder(Binder):
    def __init__(self, glossary: Glossary, edits: Edits, equations: AnyEquations) -> None:
        super().__init__(glossary, edits)
        self.equations, self.rates = equations, _rates_of(equations)
        # The fields whose time derivatives were met.
        self.evolving: list[str] = []
        self.has_edges = False

    @property
    def half_length(self) -> sp.Expr:
        return plain(self.equations.domain.half_length)

    def held(self, typed: sp.Expr, value: sp.Expr) -> sp.Expr:
        return value

    def free(self, typed: sp.Expr, arguments: list[sp.Expr]) -> sp.Expr:
        return (
            sp.Function(f"{as_text(typed)}?", real=True)(*arguments)
            if arguments
            else sp.Dummy(as_text(typed), real=True)
        )

    def of_the_model(self, formula: sp.Expr) -> sp.Expr:
        key, memory = (self.equations, formula), self.glossary.model.bound
        if key not in memory:
            memory[key] = FieldBinder(self.glossary, {}, self.equations)(formula, Scope(None, {}))
        return memory[key]

    def stationary_conditions(self, with_totals: bool) -> dict[str, sp.Expr]:
        """Each is 0 in a stationary state, by what it is in words."""
        key, memory = (self.equations, with_totals), self.glossary.model.conditions
        if key not in memory:
            rates = {field: self.of_the_model(rate) for field, rate in self.rates.items()}
            found = {f"the model's equation for {field} at rest": rate for field, rate in rates.items()}
            for surplus in surpluses_of(self.equations):
                summed = sp.expand_mul(sp.Add(*(surplus.diff(field) * rate for field, rate in rates.items())))
                found["the sum of the model's equations in which the exchange cancels"] = summed
                total = self.of_the_model(surplus).xreplace({X: _SOURCES[0]})
                found |= (
                    {f"the model's conserved total of {as_text(surplus.as_independent(*rates)[1])}": total}
                    if with_totals
                    else {}
                )
            memory[key] = found
        return memory[key]

    @cached_property
    def _rests(self) -> dict[str, sp.Expr]:
        """Of the fields whose rates are local, and linear in them."""
        rests = {}
        for field, typed in ((f, typed) for f, typed in self.rates.items() if not _fires(typed, f)):
            rate, value = self.of_the_model(typed), sp.Function(field.name, real=True)(X)
            slope = sp.S.Zero if rate.has(WEIGHT, sp.Derivative) else self.of_the_model(typed.diff(field))
            if slope != 0 and not slope.has(value):
                rests[field.name] = -rate.xreplace({value: sp.S.Zero}) / slope
        return rests

    def at_rest(self, formula: sp.Expr) -> sp.Expr:
        for name, rest in self._rests.items():
            values = (each for each in formula.atoms(AppliedUndef) if each.name == name)
            formula = formula.xreplace({each: rest.xreplace({X: each.args[0]}) for each in values})
        return formula

    def slope(self, typed: sp.Expr, along: Callable[[sp.Expr], sp.Expr], place: sp.Expr) -> sp.Expr:
        formula = along(variable := sp.Dummy(real=True))
        if self.unknown or not place.is_Symbol and formula.atoms(AppliedUndef):
            raise Unknown(self.unknown) if self.unknown else NeedsBump("a field's slope is taken at one point")
        if not formula.has(variable):
            raise InputError(CONSTANT_SLOPE)
        return smooth_slope(formula, variable).xreplace({variable: place})

    def in_time(self, formula: sp.Expr, frame: Scope) -> sp.Expr:
        value = self(formula, frame)
        if self.unknown:
            raise Unknown(self.unknown)
        fields = sorted(value.atoms(AppliedUndef), key=str)
        if not fields or value.has(sp.Derivative) or any(each.args != (X,) for each in fields):
            raise InputError("this time derivative is not that of a field")
        self.evolving += [each.name for each in fields]
        return sp.Add(*(value.diff(each) * self.of_the_model(self.rates[symbol(each.name)]) for each in fields))

    def integral(self, name: str, along: Callable[[sp.Expr], sp.Expr], bounds: list[sp.Expr], frame: Scope) -> sp.Expr:
        integrand = along(variable := sp.Dummy(real=True))
        places = {each.args[0] for each in integrand.atoms(AppliedUndef) if each.has(variable)}
        if not places or sp.Tuple(*bounds).has(_EDGE):
            raise NeedsBump("this integral needs a quadrature")
        if places == {X - variable}:
            integrand = integrand.xreplace({variable: X - variable})
        is_a_number = (frame.depth or frame.is_nonlinear) and not integrand.has(X, *_SOURCES)
        integrand = integrand.xreplace({variable: _ELSEWHERE if is_a_number else _SOURCES[min(frame.depth, 2)]})
        end, (low, high) = self.half_length, bounds
        is_whole = (low, high) == (-end, end) or (end != sp.oo and sp.expand(high - low - 2 * end) == 0)
        return integrand * (WEIGHT if is_whole else sp.Symbol(f"the weight from {low} to {high}", positive=True))

    def indicator(self, relations: Relations, frame: Scope) -> sp.Expr:
        if any(each.sign in ("=", "!=") for each in relations):
            raise NeedsBump("it holds at single points")
        gaps = (self(each.right - each.left, frame) * (1 if each.sign[0] == "<" else -1) for each in relations)
        return sp.Mul(*map(self.step, gaps))

    def cases(self, typed: sp.Expr, frame: Scope) -> sp.Expr:
        value = sp.S.Zero
        for choice, when in operations.rows_in_turn(typed)[::-1]:
            holds = self.indicator(when, frame)
            value = holds * self(choice, frame) + (1 - holds) * value
        return value

    def step(self, argument: sp.Expr) -> sp.Expr:
        """H(x + Δ) - H(x - Δ) and H(Δ - |x|) are the firing of the one population."""
        if not argument.has(_EDGE):
            return _step(argument)
        steps = sp.Tuple(*self.rates.values()).atoms(sp.Function("H"))
        firings = [self.of_the_model(each) for each in steps if not each.atoms(AppliedUndef) - {each}]
        if len(firings) != 1 or argument not in (X + _EDGE, X - _EDGE, _EDGE - X, _EDGE - abs(X), abs(X) - _EDGE):
            raise NeedsBump("it names the bump's edge")
        self.has_edges = True
        return sp.S.One if argument == X + _EDGE else firings[0] if argument.coeff(_EDGE) > 0 else 1 - firings[0]

    def model_value(self, known: ModelName, arguments: list[sp.Expr], frame: Scope) -> sp.Expr:
        name, kind = known.name, known.kind
        if kind in (NameKind.PARAMETER, NameKind.VARIABLE):
            return symbol(name)
        if kind == NameKind.STEP and len(arguments) == 1:
            return self.step(arguments[0])
        if kind == NameKind.DERIVED and name == "Delta":
            return _EDGE
        if kind == NameKind.DERIVED and name == "U" and getattr(self.equations, "is_classical", False):
            name, kind = next(iter(self.rates)).name, NameKind.PROFILE
        if kind not in (NameKind.FIELD, NameKind.PROFILE):
            raise NeedsBump(f"{name} has a value only on a bump")
        times, places = ([each for each in arguments if each.has(TIME) == wanted] for wanted in (True, False))
        if times not in ([], [TIME]) or len(places) > 1:
            raise InputError(f"it is about {name} at another time")
        place = places[0] if places else frame.names.get("x", X)
        if not place.free_symbols - {_EDGE}:
            raise NeedsBump(f"it takes {name} at one point")
        rules = [rule for field, rule in self.equations.eliminated if field.name == name]
        return self(plain(rules[0]), Scope(None, {"x": place})) if rules else sp.Function(name, real=True)(place)


@lru_cache(maxsize=256)
def _number_for(value: sp.Expr) -> sp.Symbol:
    if isinstance(value, sp.Derivative):
        if not isinstance(value.expr, AppliedUndef):
            raise NeedsBump("it holds the slope of a whole formula")
        return symbol(f"{value.expr.name}_{'x' * value.derivative_count}({as_text(value.expr.args[0])}) ")
    return symbol(f"{as_text(value)} ")


@lru_cache(maxsize=256)
def _in_numbers(formula: sp.Expr) -> sp.Expr:
    """A field at a place, and each of its slopes, is an arbitrary number."""
    return formula.xreplace({each: _number_for(each) for each in formula.atoms(sp.Derivative, AppliedUndef)})


class FieldTrial:
    def __init__(self, glossary: Glossary, clause: Clause, setting: Setting, edits: Edits) -> None:
        model = glossary.model.model
        self.clause, self.setting, self.defaults = clause, setting, model.defaults
        self.binder = binder = FieldBinder(glossary, edits, glossary.model.equations_at(setting.pinned))
        frame = Scope(clause.spot, {})
        left, right = (binder(side, frame) for side in clause.sides)
        where = binder.indicator(clause.given, frame)
        # What is assumed of the bump has no bearing on an equation that holds for all fields.
        with suppress(NeedsBump):
            assumed = FieldBinder(glossary, {}, binder.equations).indicator(setting.given, frame)
            where *= 1 if assumed.atoms(AppliedUndef) else assumed
        where *= sp.Mul(*(1 - binder.indicator(each, frame) for each in clause.unless))
        if sp.Tuple(left, right).has(_EDGE) or (binder.has_edges and where != 1) or clause.relation.sign != "=":
            raise NeedsBump("it is about the bump")
        if sp.Tuple(left, right).has(sp.Subs):
            raise NeedsBump("it takes a field's slope at another point")
        self.sides, self.fields = (where * left, where * right), sp.Tuple(left, right).atoms(AppliedUndef)
        self.fields = {each for each in self.fields if not each.name.endswith("?")}
        self.pinned = {symbol(name): to_sympy(value) for name, value in setting.pinned.items()}
        if self.fields and sp.oo in self.pinned.values():
            self.pinned = {name: value for name, value in self.pinned.items() if value != sp.oo}

    def again(self, relation: Relation, edits: Edits) -> "FieldTrial":
        return FieldTrial(self.binder.glossary, replace(self.clause, relation=relation), self.setting, edits)

    def _identity(self, left: sp.Expr, right: sp.Expr) -> Identity:
        left, right = (_in_numbers(side).xreplace(self.pinned) for side in (left, right))
        return Identity(left, right, self.defaults)

    def _in_proportion(self, gap: sp.Expr, other: sp.Expr) -> Identity:
        """gap/other is the same for all fields, if it is the same for two arbitrary sets of them."""
        return replace(self._identity(gap, other), is_a_proportion=True)

    def _readings(self) -> Iterator[tuple[str, Identity, sp.Expr | None]]:
        """What it would be if an identity held, and the model's formula that it would be a multiple of."""
        binder, (left, right) = self.binder, self.sides
        evolving = " and ".join(dict.fromkeys(binder.evolving))
        yield (
            f"It agrees with the model's equation for {evolving}" if evolving else "It holds",
            self._identity(left, right),
            None,
        )
        if evolving or not self.fields or left == right:
            return
        gap, wanted = left - right, {each.name for each in self.fields}
        for words, formula in binder.stationary_conditions(gap.has(WEIGHT)).items():
            is_a_total = "total" in words
            own = gap.xreplace({WEIGHT: 2 * binder.half_length}) if is_a_total else gap
            if (named := {each.name for each in formula.atoms(AppliedUndef)}) <= wanted or 0 in self.sides:
                yield f"It is {words}", self._in_proportion(own, formula), formula
            if named - wanted and (rested := binder.at_rest(formula)) not in (formula, 0):
                yield f"It is {words}, with the other fields at rest", self._in_proportion(own, rested), rested
        if binder.at_rest(gap) != gap:
            yield (
                "It holds where the local fields rest",
                self._identity(binder.at_rest(left), binder.at_rest(right)),
                None,
            )

    @cached_property
    def match(self) -> tuple[str, Identity, sp.Expr | None] | None:
        return next((reading for reading in self._readings() if reading[1].is_plausible()), None)

    def is_plausible(self) -> bool:
        return self.match is not None

    @property
    def has_the_models_signs(self) -> bool:
        """Whether 0 = F has the F of the model, and not -F."""
        if self.match is None or self.match[2] is None or 0 not in self.sides:
            return True
        return bool(np.nanmedian(self._identity(sum(self.sides) / self.match[2], sp.S.Zero).gaps()) > 0)

    def judged(self) -> Judgement:
        words, identity, _ = self.match or next(self._readings())
        if (failure := identity.failure()) is not None:
            return failure
        if identity.is_proved():
            return Judgement("confirmed", f"{words}, as was proved symbolically.", method="symbolic", points=POINTS)
        tested = f"{words}. Tested numerically, not proved, at {POINTS} arbitrary points, and beside each step."
        return Judgement("confirmed", tested, points=POINTS)

    def changes_sign(self) -> bool:
        gaps = self._identity(*self.sides).gaps()
        return bool((gaps > 0).any() and (gaps < 0).any())

    def varies_with(self) -> set[str]:
        return set() if self.fields else {name for name in ("x", "lambda") if sp.Tuple(*self.sides).has(symbol(name))}

    def quick_mend(self) -> Mend | None:
        return None
