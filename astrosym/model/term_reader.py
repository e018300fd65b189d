"""One side of a typed statement as a formula, with definitions, steps and integrals put in."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.declarations import INFINITY, OPERATORS, REFUSED_DERIVATIVES, STEPS, Declarations
from astrosym.model.equations import smooth_slope
from astrosym.model.symbols import POSITION
from astrosym.model.terms import (
    TIME,
    At,
    Convolution,
    Coupling,
    Past,
    Slope,
    Step,
    at_position,
    convolution,
    delayed_sum,
    earlier,
    hidden_integrals,
    outside,
    with_signs,
)
from astrosym.notation import calculus, names
from astrosym.notation.arithmetic import checked, expanded_size
from astrosym.notation.meanings import Meanings, Role
from astrosym.notation.reader import read_formula
from astrosym.notation.system_rows import Row


@dataclass(frozen=True)
class _Body:
    formals: tuple[sp.Symbol, ...]
    value: sp.Expr
    steps: tuple[sp.Expr, ...]


class Mean(sp.Function):
    pass


class Delta(sp.Function):
    """δ(x), in a correlation."""


class TermReader:
    def __init__(self, declared: Declarations) -> None:
        self.declared = declared
        # Each H(...) that is read, and each definition. None marks one that is still being read.
        self.steps: list[sp.Expr] = []
        self._bodies: dict[str, _Body | None] = {}

    def read(
        self, text: str, row: Row, formals: Mapping[str, sp.Symbol] | None = None, further_calls: Sequence[str] = ()
    ) -> sp.Expr:
        operators = (*STEPS, *OPERATORS, *further_calls)
        is_latex = bool(re.search(r"\\|[_^]\{", row.text))
        if found := re.search(r"\\iint|∬|\\(?:mathbf|vec|bm|boldsymbol)\s*\{?\s*[xr]\b\}?", text):
            raise InputError(f"{found[0]} {REFUSED_DERIVATIVES['yy']}")
        known = [
            *self.declared.parameters,
            *self.declared.fields,
            *self.declared.definitions,
            *self.declared.derivatives,
            *self.declared.noises,
        ]
        text = calculus.with_derivative_names(
            calculus.with_flux_calls(text, self.declared.position), self.declared.position
        )
        text = calculus.with_plain_primes(text, self.declared.position)
        text = (
            re.sub(rf"\\frac\s*\{{\s*(d\s*{calculus.NAME})\s*\}}\s*\{{([^{{}}]*)\}}", r"\\frac{1}{\2} \1", text)
            if r"\int" in text
            else text
        )
        text, variables = calculus.with_integral_calls(text, known)
        # In conv(w(x, y), ...) the kernel's name says as much.
        text = re.sub(r"(conv\s*\(\s*\w+)\s*\(\s*x\s*,\s*y\s*\)\s*,", r"\1,", text)
        text = re.sub(r"\\(?:langle)(.*?)\\rangle", r" mean(\1)", text)
        text += r" \relax" * (is_latex and not re.search(r"\\|[_^]\{", text))
        own = {self.declared.position: POSITION, "t": TIME, "infinity": INFINITY}
        own |= {name: sp.Symbol(name) for name in operators}
        scope = {name: symbol for name, symbol in own.items() if not names.find(name, known)}
        calls = {name for name in scope if name in operators}
        scope |= {**self.declared.parameters, **self.declared.fields, **self.declared.derivatives}
        scope |= self.declared.noises
        scope |= {name: sp.Symbol(name) for name in self.declared.definitions}
        local = {**(formals or {}), **{name: sp.Dummy(name, real=True) for name in variables}}
        scope = {name: symbol for name, symbol in scope.items() if not names.find(name, local)} | local
        try:
            value = read_formula(text, scope, meanings := _Meanings(self, calls, local))
        except InputError as error:
            if "unknown" in str(error):
                self.declared.refuse_noise(text)
                if found := re.search(r"\w*\(\s*x\s*,\s*y\s*(?:,\s*t\s*)?\)|x\^2\s*\+\s*y\^2", text):
                    raise InputError(f"{found[0]} {REFUSED_DERIVATIVES['yy']}") from None
            raise
        value = meanings.resolved(value)
        limits.at_most(expanded_size(value), limits.EXPANDED_TERMS, "terms, once this is multiplied out")
        return value

    def body(self, name: str) -> _Body:
        if name not in self._bodies:
            definition, outer, self.steps = self.declared.definitions[name], self.steps, []
            self._bodies[name] = None
            limits.at_most(list(self._bodies.values()).count(None), limits.NESTING // 4, "nested definitions")
            formals = {each: sp.Dummy(each, real=True) for each in definition.formals}
            with self.declared.at_line(definition.row.line):
                value = self.read(self.declared.sides(definition.row)[1], definition.row, formals)
            self._bodies[name], self.steps = _Body(tuple(formals.values()), value, tuple(self.steps)), outer
        if (body := self._bodies[name]) is None:
            raise InputError(f"{name} is defined in terms of itself")
        return body

    def functions(self) -> dict[str, sp.Lambda]:
        """The definitions that hold no field and no integral."""
        bodies = {name: self.body(name) for name in self.declared.definitions}
        return {
            name: sp.Lambda(body.formals, body.value)
            for name, body in bodies.items()
            if body.value.free_symbols <= {*body.formals, *self.declared.parameters.values(), POSITION}
            and not body.value.has(Convolution, Coupling, Slope)
        }


class _Meanings(Meanings):
    def __init__(self, reader: TermReader, calls: set[str], local: Mapping[str, sp.Symbol]) -> None:
        self.reader, self.calls, self.local = reader, calls - set(local), local
        self.declared = reader.declared
        # All that has a value at each place and time.
        self.placed = self.declared.fields | self.declared.derivatives | self.declared.noises
        self.fields = list(self.placed.values())

    def role(self, name: str) -> Role:
        if name in self.local:
            return Role.CONSTANT
        if name in self.calls or (name in self.declared.definitions and not self._is_abbreviation(name)):
            return Role.CALL
        return Role.FIELD if name in (*self.placed, *self.declared.definitions) else Role.CONSTANT

    def _is_abbreviation(self, name: str) -> bool:
        return self.declared.definitions[name].formals in ((), (self.declared.position, "t"))

    def is_variable(self, symbol: sp.Expr) -> bool:
        return symbol in (POSITION, TIME) or (symbol in self.local.values() and symbol.name not in self.declared.fields)

    def resolved(self, formula: sp.Expr) -> sp.Expr:
        """A definition without a bracket stands for its value at x."""
        for symbol in sorted(formula.free_symbols, key=str):
            if symbol.is_real is None and symbol.name in self.calls:
                raise InputError(f"{symbol.name} needs a bracket, as in H(u - theta) or conv(w, H(u - theta))")
            if symbol.is_real is None and symbol.name in self.declared.definitions:
                body = self.reader.body(symbol.name)
                if (
                    len(body.formals) > 1
                    and not self._is_abbreviation(symbol.name)
                    or (body.formals and (body.formals[0].name in self.declared.fields))
                ):
                    raise InputError(f"{symbol.name} is a function, and needs its argument in a bracket")
                value = self._applied(body, [POSITION, TIME][: len(body.formals)])
                formula = formula.xreplace({symbol: value.replace(At, _plain_here)})
        return formula

    def _applied(self, body: _Body, arguments: Sequence[sp.Expr]) -> sp.Expr:
        given = dict(zip(body.formals, arguments, strict=True))
        self.reader.steps += [step.xreplace(given) for step in body.steps]
        size = expanded_size(body.value) * max((expanded_size(each) for each in arguments), default=1)
        limits.at_most(size, limits.EXPANDED_TERMS, "terms, once the definitions are put in")
        return checked(body.value.xreplace(given))

    def value(self, name: str, arguments: Sequence[sp.Expr], primes: int) -> sp.Expr:
        if name == "conv" and name in self.calls and (coupled := self._against_two_places(arguments)) is not None:
            return coupled
        arguments = [self.resolved(argument) for argument in arguments]
        if primes:
            raise InputError(f"write out the derivative of {name}")
        if name in self.calls:
            return self._call(name, arguments)
        if self.role(name) == Role.CALL:
            body = self.reader.body(name)
            if len(arguments) != len(body.formals):
                raise InputError(f"{name} takes {len(body.formals)} argument(s), and has {len(arguments)} here")
            return self._applied(body, arguments)
        arguments = [each.xreplace(self._formal_time) for each in arguments]
        if name in self.declared.fields and arguments == [POSITION, 0]:
            return At(self.placed[name], POSITION, sp.S.Zero)
        times = [each for each in arguments if each.has(TIME)] or [TIME]
        places = [each for each in arguments if not each.has(TIME)] or [POSITION]
        if len(places) > 1 or len(times) > 1:
            raise outside(sp.Function(name)(*arguments), REFUSED_DERIVATIVES["yy"])
        if name not in self.declared.definitions:
            return At(self.placed[name], places[0], times[0])
        return earlier(self._abbreviation(name, places[0]), times[0], self.fields)

    def _abbreviation(self, name: str, place: sp.Expr) -> sp.Expr:
        """At that place, and at the time t."""
        body = self.reader.body(name)
        if body.formals:
            return self._applied(body, [place, TIME])
        moved = {POSITION: place, **{each: At(each, place, TIME) for each in self.fields}}
        value = self._applied(body, []).replace(At, _plain_here)
        inner = hidden_integrals(value)
        if place != POSITION and value.xreplace(inner).has(Convolution, Coupling):
            raise InputError(f"{name} holds a convolution, so it cannot stand inside an integral; use conv(w, {name})")
        moved |= {each: At(each.args[0], place, each.args[2]) for each in value.atoms(At) if each.args[1] == POSITION}
        return value if place == POSITION else value.xreplace(moved | {k: k for k in inner})

    def _against_two_places(self, arguments: Sequence[sp.Expr]) -> sp.Expr | None:
        """conv(w, density) for a w(x, y). None for any other call."""
        name = arguments[0].name if len(arguments) in (2, 3) and arguments[0].is_Symbol else ""
        formals = self.declared.definitions[name].formals if name in self.declared.definitions else ()
        if len(formals) != 2 or self._is_abbreviation(name) or set(formals) & set(self.placed):
            return None
        source, density = sp.Dummy("y", real=True), sp.Dummy(real=True)
        kernel = self._applied(self.reader.body(name), [POSITION, source])
        typed = self._at_x(self.resolved(arguments[1]))
        delay = sp.Add(*map(self.resolved, arguments[2:])).xreplace({POSITION: POSITION - source})
        total = convolution(kernel * Past(density, delay), source, [*self.fields, density])
        return total.xreplace({density: typed})

    def _call(self, name: str, arguments: list[sp.Expr]) -> sp.Expr:
        if len(arguments) not in {"conv": (2, 3), "integral": (1, 2, 4)}.get(name, (1,)):
            raise InputError(
                f"{name} takes {'a kernel, a density and perhaps a delay' if name == 'conv' else 'one argument'}"
            )
        if name in STEPS:
            self.reader.steps.append(Step(arguments[0]))
            return self.reader.steps[-1]
        if name == calculus.SLOPE:
            return self._slope(self._at_x(arguments[0]))
        if name == "delta":
            return Delta(arguments[0])
        if name == "mean":
            return Mean(arguments[0])
        if name == "conv" or len(arguments) == 1:
            kernel, density, delay, *_ = map(self._at_x, [*[sp.S.One] * (name != "conv"), *arguments, sp.S.Zero])
            if kernel.has(*self.fields):
                raise outside(Convolution(kernel, density), "must be a kernel in x, and then a density")
            # A gain that changes with time leaves the kernel's shape as it is.
            gain = sp.Mul(*(each for each in sp.Mul.make_args(kernel) if each.has(TIME) and not each.has(POSITION)))
            return gain * delayed_sum(kernel / gain, density, delay, self.fields)
        integrand, variable, *ends = arguments
        if ends:
            self._require_whole_domain(*(end.xreplace({INFINITY: sp.oo}) for end in ends))
        if variable.name == self.declared.position:
            density = at_position(integrand, variable).xreplace({variable: POSITION})
            return delayed_sum(sp.S.One, density, sp.S.Zero, self.fields)
        return convolution(integrand.xreplace(self._formal_place), variable, self.fields)

    def _slope(self, flux: sp.Expr) -> sp.Expr:
        """d/dx of a flux D(x) a_x."""
        known = self.declared.derivatives
        slopes = {
            known[f"{n}_x"]: known[f"{n}_xx"] for n in self.declared.fields if {f"{n}_x", f"{n}_xx"} <= set(known)
        }
        if flux.has(*self.declared.fields.values(), *self.declared.noises.values(), Convolution, Coupling, Past):
            return Slope(flux)
        flux = with_signs(flux)
        return smooth_slope(flux, POSITION) + sp.Add(*(flux.diff(slope) * bend for slope, bend in slopes.items()))

    @property
    def _formal_place(self) -> dict[sp.Symbol, sp.Symbol]:
        """In the definition of r(x, t), x and t are the position and the time."""
        return {
            self.local[name]: own
            for name, own in ((self.declared.position, POSITION), ("t", TIME))
            if name in self.local
        }

    @property
    def _formal_time(self) -> dict[sp.Symbol, sp.Symbol]:
        return {formal: own for formal, own in self._formal_place.items() if own == TIME}

    def _at_x(self, formula: sp.Expr) -> sp.Expr:
        return at_position(formula.xreplace(self._formal_place), POSITION)

    def _require_whole_domain(self, low: sp.Expr, high: sp.Expr) -> None:
        domain = self.declared.domain
        is_whole = (
            (low, high) == (-sp.oo, sp.oo)
            if domain.half_length == sp.oo
            else sp.expand(high - low - 2 * domain.half_length) == 0
        )
        if not is_whole:
            fitting = 'domain = "line"' if high - low == sp.oo else f'domain = "ring" and period = "{high - low}"'
            raise InputError(
                f"an integral from {low} to {high} does not cover the {domain.description}. "
                f"Each integral is over the whole domain: did you mean {fitting}?"
            )


def _plain_here(own: sp.Symbol, position: sp.Expr, time: sp.Expr) -> sp.Expr:
    return own if (position, time) == (POSITION, TIME) else At(own, position, time)
