"""Giving each name in a formula its meaning: a local variable, the manuscript's own definition, or the model's."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from astrosym import limits
from astrosym.audit.manuscript.glossary import Glossary
from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.model_names import ModelName, NameKind
from astrosym.audit.manuscript.said import Spot
from astrosym.errors import InputError
from astrosym.notation import arithmetic, names, operations
from astrosym.notation.operations import INFINITY, PRIME, At, Cases, Convolution, Integral, Mean, Slope, symbol
from astrosym.notation.printing import as_text
from astrosym.presentation.model_equations import X

_CARRIED = ("x", "lambda")
_MOST_STEPS = 20_000
DIRAC = "delta"
# In dθ/dΔ, the author means θ as a function of Δ, which is not known.
CONSTANT_SLOPE = "it differentiates a quantity that is not known as a function of that variable"


@dataclass(frozen=True)
class Scope:
    """The variables and formal arguments that are in force. Without a spot, all other names are the model's."""

    spot: Spot | None
    names: Mapping[str, sp.Expr]
    # Whether a parameter or the half-width has another value here than on the bump.
    is_shifted: bool = False
    # How many integrals hold this part, and whether a power or a function does.
    depth: int = 0
    is_nonlinear: bool = False


class Binder(ABC):
    def __init__(self, glossary: Glossary, edits: Mapping[GlossaryEntry, sp.Expr]) -> None:
        self.glossary, self.edits = glossary, edits
        self.unknown: list[str] = []
        # The model's names that were met, and the manuscript's own definitions.
        self.named: dict[str, ModelName] = {}
        self.used: list[GlossaryEntry] = []
        self._memory: dict[object, sp.Expr] = {}
        self._steps = 0

    @abstractmethod
    def model_value(self, known: ModelName, arguments: list[sp.Expr], frame: Scope) -> sp.Expr: ...

    @abstractmethod
    def free(self, typed: sp.Expr, arguments: list[sp.Expr]) -> sp.Expr:
        """An arbitrary value, for a name with no meaning."""

    @abstractmethod
    def held(self, typed: sp.Expr, value: sp.Expr) -> sp.Expr:
        """The value, as a part of a larger formula."""

    @abstractmethod
    def slope(self, typed: sp.Expr, along: Callable[[sp.Expr], sp.Expr], place: sp.Expr) -> sp.Expr: ...

    @abstractmethod
    def integral(
        self, name: str, along: Callable[[sp.Expr], sp.Expr], bounds: list[sp.Expr], frame: Scope
    ) -> sp.Expr: ...

    @abstractmethod
    def cases(self, typed: sp.Expr, frame: Scope) -> sp.Expr: ...

    @abstractmethod
    def in_time(self, formula: sp.Expr, frame: Scope) -> sp.Expr:
        """The time derivative."""

    @property
    @abstractmethod
    def half_length(self) -> sp.Expr: ...

    def __call__(self, typed: sp.Expr, frame: Scope) -> sp.Expr:
        self._steps += 1
        limits.at_most(self._steps, _MOST_STEPS, "parts, once the definitions are put in")
        if typed == INFINITY:
            return sp.oo
        if typed.is_Symbol:
            return self.value(typed, typed.name, [], frame)
        if typed.is_Atom:
            return typed
        if operations.is_value(typed):
            return self._applied(typed, frame)
        if typed.func in (Integral, Convolution, Mean):
            return self._integrated(typed, frame)
        if typed.func in (Slope, At):
            return self._varied(typed, frame)
        if typed.func == Cases:
            return self.cases(typed, frame)
        inner = frame if typed.is_Add or typed.is_Mul else replace(frame, is_nonlinear=True)
        parts = [self(part, inner) for part in typed.args]
        if typed.is_Pow:
            return arithmetic.power(*parts)
        if isinstance(typed, sp.Max | sp.Min):
            return typed.func(*parts, evaluate=False)
        return arithmetic.applied(typed.func, *parts)

    def _applied(self, typed: sp.Expr, frame: Scope) -> sp.Expr:
        name, inner = typed.name.rstrip(PRIME), replace(frame, is_nonlinear=True)
        arguments = [self(each, inner) for each in typed.args]
        return self.differentiated(typed, name, len(typed.name) - len(name), arguments, frame)

    def differentiated(self, typed: sp.Expr, name: str, primes: int, arguments: list[sp.Expr], frame: Scope) -> sp.Expr:
        if not primes:
            return self.value(typed, name, arguments, frame)
        first, *others = arguments or [self(X, frame)]
        return self.slope(typed, lambda at: self.differentiated(typed, name, primes - 1, [at, *others], frame), first)

    def with_name(self, frame: Scope, name: str, value: sp.Expr) -> Scope:
        known = self.glossary.known(name)
        is_state = known is not None and known.is_firm and known.kind in (NameKind.PARAMETER, NameKind.DERIVED)
        is_state = is_state and names.key(name) not in self.glossary.model.of_layers
        if is_state and name not in frame.names and self._is_own_value(name, value, frame):
            return frame
        return replace(frame, names={**frame.names, name: value}, is_shifted=frame.is_shifted or is_state)

    def _is_own_value(self, name: str, value: sp.Expr, frame: Scope) -> bool:
        named = dict(self.named)
        try:
            return bool(self(symbol(name), frame) == value)
        except InputError:
            return False
        finally:
            self.named = named

    def _integrated(self, typed: sp.Expr, frame: Scope) -> sp.Expr:
        inner, end = replace(frame, depth=frame.depth + 1), self.half_length
        if typed.func == Integral:
            integrand, variable, *bounds = typed.args
            return self.integral(
                variable.name,
                lambda y: self(integrand, self.with_name(inner, variable.name, y)),
                [self(each, frame) for each in bounds] or [-end, end],
                frame,
            )
        *kernel, density = typed.args

        def along(y: sp.Expr) -> sp.Expr:
            weight = self.value(kernel[0], kernel[0].name, [self(X, frame) - y], frame) if kernel else 1 / (2 * end)
            return weight * self(density, self.with_name(inner, "x", y))

        return self.integral("y", along, [-end, end], frame)

    def _varied(self, typed: sp.Expr, frame: Scope) -> sp.Expr:
        formula, variable, *place = typed.args
        if place:
            return self(formula, self.with_name(frame, variable.name, self(place[0], frame)))
        if variable.name == "t":
            return self.in_time(formula, frame)
        return self.slope(
            typed, lambda at: self(formula, self.with_name(frame, variable.name, at)), self(variable, frame)
        )

    def value(self, typed: sp.Expr, name: str, arguments: list[sp.Expr], frame: Scope) -> sp.Expr:
        if name in frame.names:
            if arguments:
                raise InputError(f"{name} is a variable here, and takes no argument")
            return frame.names[name]
        if frame.spot and (entry := self.glossary.lookup(name, frame.spot)):
            return self._defined(typed, entry, arguments, frame)
        known = self.glossary.model.find(name, self.glossary.all_are_ours or frame.spot is None)
        if known is None:
            return self.arbitrary(typed, name, arguments)
        self.named.setdefault(known.name if known.kind != NameKind.PROFILE else name, known)
        if known.kind != NameKind.FUNCTION:
            return self.model_value(known, arguments, frame)
        model = self.glossary.model
        if known.name in model.constants:
            inner = self.with_name(frame, "x", arguments[0]) if arguments else frame
            return self.held(typed, self(model.constants[known.name], replace(inner, spot=None)))
        function = model.functions[known.name]
        # w(x, y) is w(x - y).
        arguments = [arguments[0] - arguments[1]] if len(arguments) == 2 > len(function.variables) else arguments
        arguments = self.on_the_domain(function, arguments or [self(X, frame)])
        if len(arguments) != len(function.variables):
            raise InputError(f"{name} takes {len(function.variables)} argument(s)")
        formals = [symbol(f"{k} ") for k in range(len(arguments))]
        given = {formal.name: argument for formal, argument in zip(formals, arguments, strict=True)}
        return self.held(typed, self(function(*formals), replace(frame, spot=None, names=self._carried(frame) | given)))

    def on_the_domain(self, function: sp.Lambda, arguments: list[sp.Expr]) -> list[sp.Expr]:
        return arguments

    def arbitrary(self, typed: sp.Expr, name: str, arguments: list[sp.Expr]) -> sp.Expr:
        self.unknown += [name] * (name not in self.unknown)
        key = (name, *arguments)
        if key not in self._memory:
            self._memory[key] = self.free(typed, arguments)
        return self._memory[key]

    def _carried(self, frame: Scope) -> dict[str, sp.Expr]:
        """A definition is taken at the x and the λ of the formula that uses it."""
        return {name: value for name, value in frame.names.items() if name in _CARRIED or frame.is_shifted}

    def _defined(self, typed: sp.Expr, entry: GlossaryEntry, arguments: list[sp.Expr], frame: Scope) -> sp.Expr:
        body = self.edits.get(entry, self.glossary.value(entry))
        if isinstance(body, InputError) or arithmetic.is_matrix(body) or len(self.glossary.open) > limits.NESTING:
            return self.arbitrary(typed, entry.name, arguments)
        self.used += [entry] * (entry not in self.used)
        inner = replace(frame, spot=entry.spot, names=self._carried(frame))
        if entry.is_given and body.is_Symbol and not entry.formals:
            return self._within(entry, lambda: self.value(typed, body.name, arguments, self._as_given(inner, body)))
        formals = entry.formals or (("lambda",) if body.has(symbol("lambda")) and not body.has(X) else ("x", "t"))
        if len(arguments) > len(formals):
            raise InputError(f"{entry.name} is defined with {len(entry.formals)} argument(s), and has more here")
        if not arguments and entry.formals and not self.glossary.known(formals[0]):
            arguments = [self(X, frame)]
        for formal, argument in zip(formals, arguments, strict=False):
            inner = self.with_name(inner, formal, argument)
        key = (entry, frame.depth, frame.is_nonlinear, *inner.names.items())
        if key not in self._memory:
            inner = self._as_given(inner, body) if entry.is_given else inner
            self._memory[key] = self.held(typed, self._within(entry, lambda: self(body, inner)))
        return self._memory[key]

    def _as_given(self, frame: Scope, body: sp.Expr) -> Scope:
        is_the_models = all(
            self.glossary.model.find(name, True) or name in frame.names for name in operations.names_in(body)
        )
        return replace(frame, spot=None) if is_the_models else frame

    def _within(self, entry: GlossaryEntry, work: Callable[[], sp.Expr]) -> sp.Expr:
        self.glossary.open.append(entry)
        try:
            return work()
        finally:
            self.glossary.open.pop()

    def require_unshifted(self, known: ModelName, frame: Scope) -> None:
        if frame.is_shifted:
            shifted = ", ".join(as_text(symbol(name)) for name in frame.names if name not in _CARRIED)
            raise InputError(f"{known.name} is known on the bump, and not as a function of {shifted}")
