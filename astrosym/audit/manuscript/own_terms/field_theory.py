"""What a model's equations give about one state, a bump or a wave, whose edges and speed are left free.

With the state U(x - ct), the equation u_t = F(u) becomes -c U' = F(U), and its disturbances obey λψ - cψ' = F'(U) ψ.
Where the firing is given, F is linear, F(U) = L U + S, and the profile can be written down.
"""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from astrosym.audit.manuscript.own_terms import closed_forms as forms
from astrosym.audit.manuscript.own_terms.any_function import any_function
from astrosym.audit.manuscript.own_terms.closed_forms import (
    PLACE,
    Area,
    Magnitude,
    Spike,
    Step,
    calls_in,
    named,
    slope,
    symbols_in,
)
from astrosym.audit.manuscript.own_terms.points import SIGNED
from astrosym.audit.manuscript.own_terms.responses import Interval, response
from astrosym.audit.manuscript.own_terms.roles import values_in
from astrosym.audit.manuscript.own_terms.text_binding import ACTIVE, TIME, Frame, Reading, TextBinder, profile
from astrosym.audit.manuscript.trial import Edits
from astrosym.errors import InputError
from astrosym.notation import operations

_SMALL = sp.Symbol("small ")
# The model's integrals lie this deep, so that their variables meet none of a formula's.
_DEPTH = 20
_KERNELS = ("w", "J", "K", "omega")
# Whether each edge moves outwards, which decides the side on which a field that jumps there is taken.
EDGE_SIGNS = {-1: sp.Symbol(f"{SIGNED}sigma_minus"), 1: sp.Symbol(f"{SIGNED}sigma_plus")}


@dataclass(frozen=True)
class Shape:
    """As typed."""

    speed: sp.Expr = sp.S.Zero
    # Where each field that fires is above its threshold.
    intervals: tuple[tuple[str, Interval], ...] = ()


@dataclass
class Theory:
    binder: TextBinder
    shape: Shape = Shape()
    # Whether the inputs that vary are kept.
    has_inputs: bool = False
    # The rests of the fields that jump at the edges, inside and outside, if the model's derivation gives them.
    rests: Callable[[str], Interval | None] = lambda _: None

    def __post_init__(self) -> None:
        self.fields = self.binder.roles.fields
        self._settled: dict[sp.Expr, sp.Expr] = {}
        self._written: dict[bool, dict[sp.Expr, sp.Expr]] = {False: {}, True: {}}
        self._slopes: dict[object, tuple[list[sp.Symbol], sp.Expr]] = {}
        self._linear: dict[object, dict[str, sp.Expr]] = {}

    def constant(self, typed: sp.Expr) -> sp.Expr:
        return self.binder(typed, Frame(PLACE))

    def _typed_rate(self, field: str) -> sp.Expr:
        source = self.fields.sources.get(field)
        self.binder.used += [source] if source and source not in self.binder.used else []
        return self.binder.edits.get(source, source.value) if source else self.fields.rates[field]

    def _rates(self, readings: Mapping[str, Reading]) -> dict[str, sp.Expr]:
        """At PLACE."""
        binder, frame = self.binder.reading(readings), Frame(PLACE, depth=_DEPTH, is_the_models=not self.fields.sources)
        return {field: binder(self._typed_rate(field), frame.with_name("x", PLACE)) for field in self.fields.rates}

    @cached_property
    def _whole_rates(self) -> dict[str, sp.Expr]:
        return self._rates({field: lambda place, field=field: profile(field, place) for field in self.fields.rates})

    def _own(self, formula: sp.Expr) -> list[str]:
        """The fields whose profiles it holds."""
        names = forms.functions_in(formula)
        return [field for field in self.fields.rates if f"{field} at rest" in names]

    @cached_property
    def inputs(self) -> dict[str, sp.Expr]:
        """The terms of each rate that hold no field, and vary in space or time."""
        terms = {field: _terms(rate) for field, rate in self._whole_rates.items()}
        return {
            field: sp.Add(*(term for term in each if not self._own(term) and symbols_in(term) & {PLACE, TIME}))
            for field, each in terms.items()
        }

    @property
    def lacks_inputs(self) -> bool:
        return not self.has_inputs and any(each != 0 for each in self.inputs.values())

    @cached_property
    def model_functions(self) -> set[str]:
        return forms.functions_in(sp.Tuple(*self._whole_rates.values()))

    @property
    def letters_beside_inputs(self) -> set[str]:
        return {each.name for each in symbols_in(sp.Tuple(*self._quiet(self._whole_rates, False).values()))}

    def _quiet(self, rates: Mapping[str, sp.Expr], keeps_inputs: bool) -> dict[str, sp.Expr]:
        return {
            field: rate
            if keeps_inputs
            else sp.Add(*(term for term in _terms(rate) if term not in _terms(self.inputs[field])))
            for field, rate in rates.items()
        }

    @cached_property
    def thresholds(self) -> dict[str, sp.Expr]:
        """The argument of each step at PLACE, by the first field in it, and rising with that."""
        found: dict[str, sp.Expr] = {}
        for step in sorted(
            (e for rate in self._whole_rates.values() for e in calls_in(rate) if e.func == Step), key=str
        ):
            places = {
                each.args[0] for each in calls_in(step) if self._own(each) and each.func != Step and len(each.args) == 1
            }
            if len(places) == 1 and not forms.holds(step, Area) and not (place := places.pop()).is_number:
                field, argument = self._own(step)[0], step.args[0].xreplace({place: PLACE})
                found.setdefault(field, -argument if argument.coeff(profile(field, PLACE)).is_negative else argument)
        return found

    @cached_property
    def speed(self) -> sp.Expr:
        return self.constant(self.shape.speed)

    @cached_property
    def crossings(self) -> list[tuple[sp.Expr, Interval]]:
        listed = (each for each in self.shape.intervals if each[0] in self.thresholds)
        return [(self.thresholds[field], (self.constant(low), self.constant(high))) for field, (low, high) in listed]

    @cached_property
    def edges(self) -> list[tuple[sp.Expr, sp.Expr, int]]:
        """The step's argument, the edge, and the direction in which the argument falls."""
        return [
            (g, end, side)
            for g, ends in self.crossings
            for end, side in zip(ends, (-1, 1), strict=True)
            if not end.is_infinite
        ]

    def at_edge(self, index: int) -> sp.Expr:
        """It is 0 by the threshold condition."""
        argument, end, _ = self.edges[index]
        return argument.xreplace({PLACE: end})

    @cached_property
    def beside(self) -> dict[sp.Expr, sp.Expr]:
        has_jumps = any(
            self._own(rate) and Step(g) in calls_in(rate)
            for rate in self._whole_rates.values()
            for g, _ in self.crossings
        )
        return {end: end + side * EDGE_SIGNS[side] / 10**11 for _, end, side in self.edges if has_jumps}

    def _settle(self, call: sp.Expr) -> sp.Expr:
        if call.func == Area:
            return forms.sifted(call, self.beside) if forms.holds(call, Spike) else call
        if call.func not in (Step, Spike):
            return call
        if call.func == Step and forms.functions_in(call) & set(self.fields.rates):
            # The edges of an arbitrary field are not known. Two equations for it agree if they do for a smooth rate.
            return (1 + forms.built(sp.tanh, call.args)) / 2
        for place in {each.args[0] for each in calls_in(call.args[0]) if forms.name_and_orders(each)[1] == "0"}:
            for argument, (low, high) in self.crossings:
                for sign in (
                    sign
                    for sign in (1, -1)
                    if sp.expand_mul(sign * argument.xreplace({PLACE: place}) - call.args[0]) == 0
                ):
                    if call.func == Step:
                        return (1 - sign) // 2 + sign * forms.indicator(low, place, high)
                    ends = (end for end in (low, high) if not end.is_infinite)
                    return sp.Add(
                        *(Spike(place - end) / Magnitude(forms.at(slope(argument, PLACE), PLACE, end)) for end in ends)
                    )
        return call

    def settled(self, formula: sp.Expr) -> sp.Expr:
        """With the firing as the active intervals, and the deltas within integrals taken out."""
        return forms.rewritten(formula, self._settle, self._settled)

    @cached_property
    def rates(self) -> dict[str, sp.Expr]:
        return {field: self.settled(rate) for field, rate in self._quiet(self._whole_rates, self.has_inputs).items()}

    def at_rest(self) -> dict[str, sp.Expr]:
        return {field: rate + self.speed * slope(profile(field, PLACE), PLACE) for field, rate in self.rates.items()}

    @cached_property
    def in_time(self) -> dict[str, sp.Expr]:
        readings = {field: lambda place, field=field: named(field, place, TIME) for field in self.fields.rates}
        rates = self._quiet(self._rates(readings), self.has_inputs)
        return {field: rate - slope(readings[field](PLACE), TIME) for field, rate in rates.items()}

    def flat(self, values: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
        return self._quiet(self._rates({field: lambda _, value=value: value for field, value in values.items()}), False)

    def linearised(
        self, disturbances: Mapping[str, sp.Expr], growth: sp.Expr | None, flat: Mapping[str, sp.Expr]
    ) -> dict[str, sp.Expr]:
        """For disturbances at PLACE that grow as e^(λt), or else depend on the time. About the flat values, if any."""

        def reading(field: str) -> Reading:
            base = flat[field] if flat else profile(field, PLACE)
            return lambda place: (base + _SMALL * disturbances[field]).xreplace({PLACE: place})

        if (key := (*disturbances.items(), growth, *flat.items())) not in self._linear:
            rates, speed = (
                self._rates({field: reading(field) for field in self.fields.rates}),
                0 if flat else self.speed,
            )
            self._linear[key] = {
                field: self.settled(forms.at(slope(rates[field], _SMALL), _SMALL, sp.S.Zero))
                + speed * slope(own, PLACE)
                - (slope(own, TIME) if growth is None else growth * own)
                for field, own in disturbances.items()
            }
        return self._linear[key]

    def dispersion(self, growth: sp.Expr, wavenumber: sp.Expr, flat: Mapping[str, sp.Expr]) -> sp.Expr:
        """It is 0 where cos(kx) e^(λt) solves the equations that are linearised about the flat values."""
        sizes = {field: sp.Symbol(f"size {field} ") for field in self.fields.rates}
        rows = self.linearised(
            {field: size * sp.cos(wavenumber * PLACE) for field, size in sizes.items()}, growth, flat
        )
        return forms.Determinant(
            *(slope(row, size).xreplace({PLACE: sp.S.Zero}) for row in rows.values() for size in sizes.values())
        )

    def _response(self, rates: Mapping[str, sp.Expr], unknowns: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
        found = response(rates, unknowns, self.speed, [ends for _, ends in self.crossings])
        return {field: self.settled(each) for field, each in (found or {}).items()}

    @cached_property
    def profiles(self) -> dict[str, sp.Expr]:
        """Of the fields that can be solved for, at PLACE."""
        solved: dict[str, sp.Expr] = {}
        if not self.crossings or len(self.crossings) < len(self.thresholds):
            return solved
        for field in self.fields.rates if self.speed == 0 and len(self.crossings) == 1 else ():
            if rests := self.rests(field):
                inside, outside = (self.binder(each, Frame(PLACE, is_the_models=True)) for each in rests)
                solved[field] = outside + (inside - outside) * forms.indicator(
                    self.crossings[0][1][0], PLACE, self.crossings[0][1][1]
                )
        while left := [field for field in self.rates if field not in solved]:
            block = next(([field] for field in left if set(self._own(self.rates[field])) <= {field, *solved}), left)
            if not (found := self._response({f: self.rates[f] for f in block}, {f: profile(f, PLACE) for f in block})):
                break
            solved |= {
                field: forms.RealPart(each) if len(block) > 1 and self.speed != 0 else each
                for field, each in found.items()
            }
        return solved

    def margins(self) -> list[sp.Expr]:
        """Each is positive if the intervals are not empty, and each field falls through its threshold outwards."""
        widths = [high - low for _, (low, high) in self.crossings if not (high - low).is_infinite]
        return widths + [
            -side * forms.at(slope(g, PLACE), PLACE, end) for g, end, side in self.edges if side > 0 and self.profiles
        ]

    @property
    def has_a_linear_spectrum(self) -> bool:
        """A field that jumps at the edges has sign cases instead."""
        return (
            not self.beside and len(self.profiles) == len(self.rates) > 0 and (self.speed == 0 or len(self.rates) < 3)
        )

    def characteristic(self, growth: sp.Expr) -> sp.Expr:
        """It is 0 at the eigenvalues: det(M - 1), where M takes the disturbances at the edges to themselves."""
        own = {field: named(f"{field} disturbed", PLACE) for field in self.rates}
        rows = {f: row - self.speed * slope(own[f], PLACE) for f, row in self.linearised(own, growth, {}).items()}
        if not (self.has_a_linear_spectrum and (solved := self._response(rows, own))):
            raise InputError("the model's eigenvalues are not known here")
        values = {own[f].xreplace({PLACE: end}): (f, end) for g, end, _ in self.edges for f in self._own(g)}
        marks = {value: sp.Symbol(f"edge {index} ") for index, value in enumerate(values)}
        mapped = [solved[f].xreplace(marks).xreplace({PLACE: end}) - marks[value] for value, (f, end) in values.items()]
        return forms.RealPart(forms.Determinant(*(slope(row, mark) for row in mapped for mark in marks.values())))

    @cached_property
    def _kernels(self) -> set[str]:
        rates = sp.Tuple(*self.fields.rates.values())
        within = (value for each in rates.atoms(operations.Integral) for value in values_in(each.args[0]))
        shifted = {value.name for value in within if value.has(operations.symbol("x"))}
        return shifted | {each.args[0].name for each in rates.atoms(operations.Convolution)}

    def _formula_of(self, name: str, orders: str, is_solved: bool) -> tuple[list[sp.Symbol], sp.Expr]:
        if (key := (name, orders, is_solved)) not in self._slopes:
            field = name.removesuffix(" at rest")
            if name in self.fields.rates and orders == "01":
                # At one instant, a field and its rate of change are free of each other.
                found = any_function(f"{name}_t", 2, self.constant(self.fields.half_length), False)
            elif orders.strip("0"):
                index = next(k for k, order in enumerate(orders) if order != "0")
                variables, formula = self._formula_of(
                    name, f"{orders[:index]}{int(orders[index]) - 1}{orders[index + 1 :]}", is_solved
                )
                found = variables, self.settled(slope(formula, variables[index]))
            elif name == ACTIVE and len(self.crossings) == 1:
                low, high = (
                    2 * self.beside.get(end, end) - end if end in self.beside else end for end in self.crossings[0][1]
                )
                found = [PLACE], forms.indicator(low, PLACE, high)
            elif is_solved and name != field and field in self.profiles:
                found = [PLACE], self.written_out(self.profiles[field], True)
            else:
                is_a_kernel = name in self._kernels or name.partition("_")[0] in _KERNELS and "hat" not in name
                found = any_function(name, len(orders), self.constant(self.fields.half_length), is_a_kernel)
            self._slopes[key] = found
        return self._slopes[key]

    def written_out(self, formula: sp.Expr, is_solved: bool) -> sp.Expr:
        """With a formula for each named function. A profile is the model's if `is_solved`, and else any function."""

        def rule(call: sp.Expr) -> sp.Expr:
            name, orders = forms.name_and_orders(call)
            if not name:
                return forms.sifted(call, self.beside) if call.func == Area and forms.holds(call, Spike) else call
            variables, body = self._formula_of(name, orders, is_solved)
            if any(
                variable in symbols_in(call)
                for area in calls_in(body)
                if area.func == Area
                for variable in area.args[1:2]
            ):
                body = body.xreplace(
                    {e.args[1]: sp.Symbol(f"{e.args[1].name}'") for e in calls_in(body) if e.func == Area}
                )
            return forms.substituted(body, dict(zip(variables, call.args, strict=True)))

        return forms.rewritten(self.settled(formula), rule, self._written[is_solved])

    def sharing(self, earlier: dict[object, "Theory"]) -> "Theory":
        """Itself, with all that has been worked out for the same rates and state."""
        key = (*self._whole_rates.items(), self.speed, *self.crossings, self.has_inputs, self.fields)
        template = earlier.setdefault(key, self)
        shared = copy.copy(template)
        shared.profiles = template.profiles
        shared.binder, shared.shape = self.binder, self.shape
        return shared

    def with_edits(self, edits: Edits) -> "Theory":
        other = replace(self, binder=replace(self.binder, edits=edits, used=[]))
        if self.shape.intervals and len(other.edges) != len(self.edges):
            raise InputError("the edited model has no such state")
        return other


def _terms(formula: sp.Expr) -> list[sp.Expr]:
    """With a constant before a bracket multiplied in."""
    if formula.is_Add:
        return [term for each in formula.args for term in _terms(each)]
    varying = [each for each in sp.Mul.make_args(formula) if symbols_in(each) & {PLACE, TIME}]
    if len(varying) != 1 or not varying[0].is_Add:
        return [formula]
    return [
        forms.built(sp.Mul, [*(each for each in formula.args if each != varying[0]), term])
        for term in _terms(varying[0])
    ]
