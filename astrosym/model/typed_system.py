"""The statements of a model that is typed as its equations, as formulas. Nothing is sorted yet."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field

import sympy as sp

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model import shapes
from astrosym.model.domain import Domain
from astrosym.model.equations import smooth_slope
from astrosym.model.symbols import POSITION
from astrosym.model.terms import (
    TIME,
    At,
    Convolution,
    Step,
    at_position,
    convolution,
    hidden_integrals,
    outside,
    term_with,
)
from astrosym.notation import calculus, names
from astrosym.notation.arithmetic import checked, expanded_size
from astrosym.notation.meanings import Meanings, Role
from astrosym.notation.reader import read_formula
from astrosym.notation.spellings import FUNCTIONS
from astrosym.notation.system_rows import Row

_STEPS, _OPERATORS = ("H", "Heaviside", "heaviside", "Theta", "step"), ("conv", "integral", "mean", calculus.SLOPE)
_INFINITY = sp.Symbol("infinity", positive=True)
_DERIVATIVES = {
    "tt": "is of second order in time. Write two equations of first order, such as u_t = p and p_t = ...",
    "x": "is a drift, which is outside the model class. Only a pool has a derivative in x: D*a_xx or (D(x)*a_x)_x",
    **dict.fromkeys(("y", "yy", "xy", "zz"), "has a second dimension. The domain is the ring or the line"),
}
_NOISE = re.compile(r"(?<![A-Za-z_])(?:d\s*[WB](?:_\w+)?|(?:xi|eta|zeta|noise|randn|[ξηζ])(?:_\w+)?)(?![A-Za-z0-9])")
_HEAD = re.compile(
    rf"\s*(?P<name>\\mathcal\s*\{{\w\}}|{calculus.NAME})\s*(?:(?:\\left\s*)?[(\[](?P<formals>[^()]*?)(?:\\right\s*)?[)\]])?\s*"
)


@dataclass
class TypedSystem:
    """Each entry comes with the line that it was typed on."""

    rates: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    lines: dict[sp.Symbol, int] = field(default_factory=dict)
    # The symbol of each field's second derivative in x.
    curvatures: dict[sp.Symbol, sp.Symbol] = field(default_factory=dict)
    ranges: dict[sp.Symbol, tuple[sp.Expr, sp.Expr, int]] = field(default_factory=dict)
    # A total, and its mean.
    totals: list[tuple[sp.Expr, sp.Expr, int]] = field(default_factory=list)
    # Each H(...), in the order in which they first appear.
    steps: list[sp.Expr] = field(default_factory=list)


@dataclass(frozen=True)
class _Definition:
    row: Row
    formals: tuple[str, ...]


@dataclass(frozen=True)
class _Body:
    formals: tuple[sp.Symbol, ...]
    value: sp.Expr
    steps: tuple[sp.Expr, ...]


class _Mean(sp.Function):
    pass


class SystemReader:
    def __init__(
        self, rows: Sequence[Row], parameters: Mapping[str, sp.Symbol], domain: Domain,
        at_line: Callable[[int], AbstractContextManager[None]],
    ) -> None:  # fmt: skip
        self.rows, self.parameters, self.domain, self.at_line = rows, parameters, domain, at_line
        self.position = self._position_name()
        self.fields: dict[str, sp.Symbol] = {}
        self.evolutions: dict[Row, str] = {}
        self.definitions: dict[str, _Definition] = {}
        self._bodies: dict[str, _Body | None] = {}
        self.steps: list[sp.Expr] = []
        for row in rows:
            with at_line(row.line):
                self._declare(row)
        self.derivatives = {
            f"{name}_{by}": sp.Symbol(f"{name}_{by}", real=True)
            for name in self.fields
            for by in ("t", "xx", *_DERIVATIVES)
            if not names.find(f"{name}_{by}", [*parameters, *self.fields, *self.definitions])
        }

    def _position_name(self) -> str:
        """The first argument in the first u(…, t), where that is no parameter."""
        found = re.search(rf"\(\s*({calculus.NAME})\s*,\s*t\s*(?:\\right)?\)", " ".join(r.text for r in self.rows))
        name = calculus.plain_name(found[1]) if found else "x"
        return "x" if name == "y" or names.find(name, self.parameters) else name

    def _sides(self, row: Row) -> list[str]:
        cuts = [0, *(end for span in row.relations for end in span), len(row.text)]
        left, *others = (row.text[start:end] for start, end in zip(cuts[::2], cuts[1::2], strict=True))
        return [calculus.with_primes_as_rates(left, self.position), *others]

    def _is_equation(self, row: Row) -> bool:
        return all(re.fullmatch(r":?=+|\\equiv|\\coloneqq", row.text[slice(*span)]) for span in row.relations)

    def _declare(self, row: Row) -> None:
        if not self._is_equation(row):
            return
        if len(row.relations) > 1:
            raise InputError("this statement has more than one =; put each equation on a line of its own")
        left, right = (calculus.with_derivative_names(side, self.position) for side in self._sides(row))
        head = _HEAD.fullmatch(left)
        moving = calculus.evolving(left, self.parameters) or ([] if head else calculus.evolving(right, self.parameters))
        if re.search(r"_\{?tt\b|\\ddot", left):
            raise InputError(f"{left.strip()} {_DERIVATIVES['tt']}")
        self._refuse_noise(row.text if re.search(r"d\s*[WB]", row.text) else "")
        if len(moving) > 1:
            raise InputError(f"this equation has the time derivatives of {' and '.join(moving)}; give each its own")
        if moving:
            self.evolutions[row] = name = self._new(moving[0])
            self.fields[name] = sp.Symbol(name, real=True)
        elif head and head["name"] != "mean":
            formals = [calculus.with_plain_primes(each, self.position) for each in (head["formals"] or "").split(",")]
            declared = tuple(names.declared(calculus.plain_name(each.strip(" |"))) for each in formals if each.strip())
            self.definitions[self._new(calculus.plain_name(head["name"].replace("mathcal", "")))] = _Definition(
                row, declared
            )

    def _new(self, typed: str) -> str:
        name = names.declared(typed)
        owners = dict.fromkeys(self.parameters, "a parameter") | dict.fromkeys(self.definitions, "defined")
        owners |= dict.fromkeys(self.fields, "a field with an equation") | {"pi": "the number pi", "t": "the time"}
        owners |= dict.fromkeys([*FUNCTIONS, "H", *_OPERATORS], "a function") | {self.position: "the position"}
        if earlier := names.find(name, owners):
            raise InputError(f"{name} is already {owners[earlier]}")
        return name

    def _refuse_noise(self, text: str) -> None:
        known = [*self.parameters, *self.fields, *self.definitions, self.position]
        for found in _NOISE.finditer(text):
            if not names.find(found[0], known) and not re.search(rf"d\s*\\?{found[0]}", text):
                raise InputError(
                    f"{found[0]} is not declared, and looks like noise, which is outside the model class. "
                    "The equations must be deterministic: leave the term out"
                )

    def read(self, text: str, row: Row, formals: Mapping[str, sp.Symbol] | None = None) -> sp.Expr:
        is_latex = bool(re.search(r"\\|[_^]\{", row.text))
        if found := re.search(r"\\iint|∬|\\(?:mathbf|vec|bm|boldsymbol)\s*\{?\s*[xr]\b\}?", text):
            raise InputError(f"{found[0]} {_DERIVATIVES['yy']}")
        known = [*self.parameters, *self.fields, *self.definitions, *self.derivatives]
        text = calculus.with_derivative_names(calculus.with_flux_calls(text, self.position), self.position)
        text = calculus.with_plain_primes(text, self.position)
        text = (
            re.sub(rf"\\frac\s*\{{\s*(d\s*{calculus.NAME})\s*\}}\s*\{{([^{{}}]*)\}}", r"\\frac{1}{\2} \1", text)
            if r"\int" in text
            else text
        )
        text, variables = calculus.with_integral_calls(text, known)
        text = re.sub(r"\\(?:langle)(.*?)\\rangle", r" mean(\1)", text)
        text += r" \relax" * (is_latex and not re.search(r"\\|[_^]\{", text))
        own = {self.position: POSITION, "t": TIME, "infinity": _INFINITY}
        own |= {name: sp.Symbol(name) for name in (*_STEPS, *_OPERATORS)}
        scope = {name: symbol for name, symbol in own.items() if not names.find(name, known)}
        calls = {name for name in scope if name in (*_STEPS, *_OPERATORS)}
        scope |= {**self.parameters, **self.fields, **self.derivatives}
        scope |= {name: sp.Symbol(name) for name in self.definitions}
        local = {**(formals or {}), **{name: sp.Dummy(name, real=True) for name in variables}}
        scope = {name: symbol for name, symbol in scope.items() if not names.find(name, local)} | local
        try:
            value = read_formula(text, scope, meanings := _Meanings(self, calls, local))
        except InputError as error:
            if "unknown" in str(error):
                self._refuse_noise(text)
                if found := re.search(r"\w*\(\s*x\s*,\s*y\s*(?:,\s*t\s*)?\)|x\^2\s*\+\s*y\^2", text):
                    raise InputError(f"{found[0]} {_DERIVATIVES['yy']}") from None
            raise
        value = meanings.resolved(value)
        limits.at_most(expanded_size(value), limits.EXPANDED_TERMS, "terms, once this is multiplied out")
        return value

    def body(self, name: str) -> _Body:
        if name not in self._bodies:
            definition, outer, self.steps = self.definitions[name], self.steps, []
            self._bodies[name] = None
            limits.at_most(list(self._bodies.values()).count(None), limits.NESTING // 4, "nested definitions")
            formals = {each: sp.Dummy(each, real=True) for each in definition.formals}
            with self.at_line(definition.row.line):
                value = self.read(self._sides(definition.row)[1], definition.row, formals)
            self._bodies[name], self.steps = _Body(tuple(formals.values()), value, tuple(self.steps)), outer
        if (body := self._bodies[name]) is None:
            raise InputError(f"{name} is defined in terms of itself")
        return body

    def functions(self) -> dict[str, sp.Lambda]:
        """The definitions that hold no field and no integral."""
        bodies = {name: self.body(name) for name in self.definitions}
        return {
            name: sp.Lambda(body.formals, body.value)
            for name, body in bodies.items()
            if body.value.free_symbols <= {*body.formals, *self.parameters.values(), POSITION}
            and not body.value.has(Convolution)
        }

    def system(self) -> TypedSystem:
        system = TypedSystem(
            curvatures={s: d for n, s in self.fields.items() if (d := self.derivatives.get(f"{n}_xx"))}
        )
        defined = {definition.row: name for name, definition in self.definitions.items()}
        for row in self.rows:
            self.steps = []
            if row in defined:
                self.steps += self.body(defined[row]).steps
            else:
                with self.at_line(row.line):
                    self._enter(row, system)
            system.steps += [step.replace(At, lambda own, *_: own) for step in self.steps]
        return system

    def _enter(self, row: Row, system: TypedSystem) -> None:
        if not self._is_equation(row):
            return self._enter_range(row, system)
        left, right = (at_position(self.read(side, row), POSITION) for side in self._sides(row))
        if row not in self.evolutions:
            total = self._total(left - right)
            return system.totals.append((*total, row.line))
        name = self.evolutions[row]
        balance, change = self._in_flux_form(left - right, name), self.derivatives[f"{name}_t"]
        for stray in sorted(balance.free_symbols & set(self.derivatives.values()) - {change}, key=str):
            if stray not in system.curvatures.values():
                cause = _DERIVATIVES.get(stray.name.rpartition("_")[2], "is a second time derivative in one equation")
                raise outside(stray, cause)
        if balance.has(TIME):
            raise outside(
                term_with(right - left, TIME),
                "changes with time, so nothing is stationary. An input may depend on x alone",
            )
        weight = balance.diff(change)
        if weight == 0 or not weight.free_symbols <= set(self.parameters.values()):
            raise outside(term_with(left + right, change), "must be a constant times the derivative")
        system.rates[self.fields[name]] = -balance.xreplace({change: sp.S.Zero}) / weight
        system.lines[self.fields[name]] = row.line

    def _in_flux_form(self, balance: sp.Expr, name: str) -> sp.Expr:
        """From here on D(x) a_xx stands for (D a_x)_x, which is D a_xx + D' a_x."""
        slope, bend = (self.derivatives.get(f"{name}_{by}", sp.Dummy()) for by in ("x", "xx"))
        if not balance.has(bend) or not (coefficient := balance.diff(bend)).has(POSITION):
            return balance
        if not shapes.agree(balance.diff(slope), smooth_slope(coefficient, POSITION), POSITION):
            raise outside(
                -coefficient * bend, f"conserves no total. A diffusion that varies is a flux: (D(x)*{name}_x)_x"
            )
        return balance.xreplace({slope: sp.S.Zero})

    def _total(self, balance: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """From mean(total) = value, or from an integral over the ring."""
        balance = balance.replace(Convolution, lambda w, total: 2 * self.domain.half_length * w * _Mean(total))
        means = list(balance.atoms(_Mean))
        weight = balance.xreplace({means[0]: (mean := sp.Dummy())}).diff(mean) if len(means) == 1 else sp.S.Zero
        value = -balance.xreplace(dict.fromkeys(means, sp.S.Zero)) / weight
        if weight == 0 or not (value.free_symbols | weight.free_symbols) <= set(self.parameters.values()):
            raise InputError(
                "this is no field's equation (u_t = ...), no definition (w(x) = ...), and no total (mean(q + a) = R)"
            )
        return means[0].args[0], value

    def _enter_range(self, row: Row, system: TypedSystem) -> None:
        signs, sides = [row.text[slice(*span)] for span in row.relations], self._sides(row)
        if signs == [r"\in"] and (
            ends := re.fullmatch(r"\s*(?:\\left)?[\[(](.*),(.*?)(?:\\right)?[\])]\s*(?:\\relax)?", sides[1])
        ):
            signs, sides = ["<", "<"], [ends[1], sides[0], ends[2]]
        rising = {bool(re.match(r"<|≤|\\l", sign)) for sign in signs}
        texts = (re.sub(r"\\infty|∞|\binf\b", " infinity ", side) for side in sides[:: 1 if True in rising else -1])
        parts = [at_position(self.read(text, row), POSITION).xreplace({_INFINITY: sp.oo}) for text in texts]
        places = [index for index, part in enumerate(parts) if part in self.fields.values()]
        if len(rising) > 1 or len(places) != 1 or not all(re.match(r"[<>≤≥]|\\[lg]", sign) for sign in signs):
            raise InputError("a range holds one field between its ends, such as 0 <= q <= 1")
        (index,) = places
        low, high, _ = system.ranges.get(parts[index], (-sp.oo, sp.oo, 0))
        low, high = [low, *parts][index], [*parts, high][index + 1]
        if len(parts) > 2 + (index == 1) or not (low.free_symbols | high.free_symbols) <= set(self.parameters.values()):
            raise InputError("a range holds one field between its ends, which may depend only on the parameters")
        if (high - low).is_extended_nonpositive:
            raise InputError("the range is empty: its low end must be below its high end")
        system.ranges[parts[index]] = (low, high, row.line)


class _Meanings(Meanings):
    def __init__(self, reader: SystemReader, calls: set[str], local: Mapping[str, sp.Symbol]) -> None:
        self.reader, self.calls, self.local = reader, calls - set(local), local
        self.fields = list(reader.fields.values())

    def role(self, name: str) -> Role:
        reader = self.reader
        if name in self.local:
            return Role.CONSTANT
        if name in self.calls or (name in reader.definitions and not self._is_abbreviation(name)):
            return Role.CALL
        return Role.FIELD if name in (*reader.fields, *reader.derivatives, *reader.definitions) else Role.CONSTANT

    def _is_abbreviation(self, name: str) -> bool:
        return self.reader.definitions[name].formals in ((), (self.reader.position, "t"))

    def is_variable(self, symbol: sp.Expr) -> bool:
        return symbol in (POSITION, TIME) or (symbol in self.local.values() and symbol.name not in self.reader.fields)

    def resolved(self, formula: sp.Expr) -> sp.Expr:
        """A definition without a bracket stands for its value at x."""
        for symbol in sorted(formula.free_symbols, key=str):
            if symbol.is_real is None and symbol.name in self.calls:
                raise InputError(f"{symbol.name} needs a bracket, as in H(u - theta) or conv(w, H(u - theta))")
            if symbol.is_real is None and symbol.name in self.reader.definitions:
                body = self.reader.body(symbol.name)
                if (
                    len(body.formals) > 1
                    and not self._is_abbreviation(symbol.name)
                    or (body.formals and (body.formals[0].name in self.reader.fields))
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
        arguments, reader = [self.resolved(argument) for argument in arguments], self.reader
        if primes:
            raise InputError(f"write out the derivative of {name}")
        if name in self.calls:
            return self._call(name, arguments)
        if self.role(name) == Role.CALL:
            body = reader.body(name)
            if len(arguments) != len(body.formals):
                raise InputError(f"{name} takes {len(body.formals)} argument(s), and has {len(arguments)} here")
            return self._applied(body, arguments)
        arguments = [each.xreplace(self._formal_time) for each in arguments]
        times = [each for each in arguments if each.has(TIME)] or [TIME]
        places = [each for each in arguments if not each.has(TIME)] or [POSITION]
        if len(places) > 1 or len(times) > 1:
            raise outside(sp.Function(name)(*arguments), _DERIVATIVES["yy"])
        if name not in reader.definitions:
            return At((reader.fields | reader.derivatives)[name], places[0], times[0])
        body = reader.body(name)
        if body.formals:
            return self._applied(body, [places[0], times[0]])
        moved = {POSITION: places[0], **{each: At(each, places[0], times[0]) for each in self.fields}}
        value = self._applied(body, []).replace(At, _plain_here)
        inner = hidden_integrals(value)
        if places[0] != POSITION and value.xreplace(inner).has(Convolution):
            raise InputError(f"{name} holds a convolution, so it cannot stand inside an integral; use conv(w, {name})")
        return value if (places[0], times[0]) == (POSITION, TIME) else value.xreplace(moved | {k: k for k in inner})

    def _call(self, name: str, arguments: list[sp.Expr]) -> sp.Expr:
        if len(arguments) not in {"conv": (2,), "integral": (1, 2, 4)}.get(name, (1,)):
            raise InputError(f"{name} takes {'a kernel and a density' if name == 'conv' else 'one argument'}")
        if name in _STEPS:
            self.reader.steps.append(Step(arguments[0]))
            return self.reader.steps[-1]
        if name == calculus.SLOPE:
            return self._slope(self._at_x(arguments[0]))
        if name == "mean":
            return _Mean(arguments[0])
        if name == "conv" or len(arguments) == 1:
            kernel, density = (self._at_x(each) for each in [sp.S.One, *arguments][-2:])
            if kernel.has(*self.fields):
                raise outside(Convolution(kernel, density), "must be a kernel in x, and then a density")
            return Convolution(kernel, density)
        integrand, variable, *ends = arguments
        if ends:
            self._require_whole_domain(*(end.xreplace({_INFINITY: sp.oo}) for end in ends))
        if variable.name == self.reader.position:
            return Convolution(1, at_position(integrand, variable).xreplace({variable: POSITION}))
        return convolution(integrand.xreplace(self._formal_place), variable, self.fields)

    def _slope(self, flux: sp.Expr) -> sp.Expr:
        """d/dx of a flux D(x) a_x."""
        known = self.reader.derivatives
        slopes = {known[f"{n}_x"]: known[f"{n}_xx"] for n in self.reader.fields if {f"{n}_x", f"{n}_xx"} <= set(known)}
        if flux.has(*self.fields, Convolution):
            raise outside(flux, "is no flux that the method covers. That is a function of x times a slope: D(x)*a_x")
        flux = flux.replace(Step, lambda inner: (1 + sp.sign(inner)) / 2)
        return smooth_slope(flux, POSITION) + sp.Add(*(flux.diff(slope) * bend for slope, bend in slopes.items()))

    @property
    def _formal_place(self) -> dict[sp.Symbol, sp.Symbol]:
        """In the definition of r(x, t), x and t are the position and the time."""
        return {
            self.local[name]: own for name, own in ((self.reader.position, POSITION), ("t", TIME)) if name in self.local
        }

    @property
    def _formal_time(self) -> dict[sp.Symbol, sp.Symbol]:
        return {formal: own for formal, own in self._formal_place.items() if own == TIME}

    def _at_x(self, formula: sp.Expr) -> sp.Expr:
        return at_position(formula.xreplace(self._formal_place), POSITION)

    def _require_whole_domain(self, low: sp.Expr, high: sp.Expr) -> None:
        domain = self.reader.domain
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
