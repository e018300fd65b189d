"""The names that a claim or a formula may use, and what each stands for."""

import copy
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy as sp
from sympy.core.parameters import distribute

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.model import Model
from astrosym.model.model_file import RESERVED
from astrosym.model.quadrature import Quadrature
from astrosym.model.symbols import CENTRE, POSITION, SPEED, quantity
from astrosym.notation import names
from astrosym.notation.arithmetic import is_matrix
from astrosym.notation.meanings import Meanings, Role
from astrosym.notation.printing import as_text
from astrosym.notation.reader import read_formula, read_statement
from astrosym.notation.setting import unstyled
from astrosym.notation.statement import Statement
from astrosym.presentation.entries import TITLES, display_symbols
from astrosym.presentation.matrix_forms import matrix_symbols
from astrosym.presentation.model_equations import kernel_names, plain
from astrosym.presentation.symbols import printed_meanings
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.matrices import EDGE_SIGNS
from astrosym.symbolic.special_functions import GROWTH, TIME, LayerTransform
from astrosym.symbolic.steps import Define, Trajectory, dependents
from astrosym.symbolic.waves.conditions import WAVE_KINDS


@dataclass(frozen=True)
class Definition:
    """A formula, taken `at` other values of some variables, and perhaps differentiated or integrated in one."""

    formula: sp.Expr
    at: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    variable: sp.Symbol | None = None
    bounds: tuple[sp.Expr, sp.Expr] | None = None

    @property
    def is_plain(self) -> bool:
        return not self.at and self.variable is None

    @property
    def parts(self) -> list[sp.Expr]:
        return [self.formula, *self.at.values(), *(self.bounds or ())]


# The functions that papers always write with an argument.
_NAMED = re.compile(r"U(_[1-9]|_first)?|E(_[a-z]+)?|g_plus|g_minus")


class Vocabulary(Meanings):
    real_roots = True

    def __init__(self, model: Model, derivation: Derivation) -> None:
        self.model, self.derivation = model, derivation
        equations, self.plain = derivation.equations, display_symbols(derivation, model.notation)
        self.formulas = {step.symbol: step for step in derivation.steps if isinstance(step, Define)}
        self.state = (*equations.half_widths, CENTRE, *equations.edge_gains, *derivation.rests)
        self.widths, self.firings = equations.half_widths, equations.firings
        self.scope: dict[str, sp.Symbol] = {}
        self.definitions: dict[sp.Symbol, Definition] = {}
        self._varying: dict[frozenset[sp.Symbol], set[sp.Symbol]] = {}
        self._variables_of: dict[sp.Symbol, set[sp.Symbol]] = {}
        # The symbols that stand for values such as U(0).
        self._values: dict[object, sp.Symbol] = {}
        self._eliminated = [each.name for each, _ in equations.eliminated]
        # Sampled freely, beside the parameters.
        self.variables = [GROWTH, POSITION, *self.firings, *(each.symbol for each in equations.fields)]
        self.layers = {y: step for step in derivation.steps if isinstance(step, Trajectory) for y in step.variables}
        # Local definitions may take over any name but these.
        self.core = {
            symbol.name: symbol for symbol in (*equations.parameters, *self.variables[2 + len(self.firings) :])
        }
        self.scope |= self.core
        self.variables += [TIME] * bool(self.layers)
        for symbol in (*(each for each in self.state if each != CENTRE or equations.varying), GROWTH, POSITION):
            self._name(self.plain[symbol].name, symbol)
            self._name(symbol.name, symbol)
        for firing in self.firings:
            self._name(firing.name, firing)
        printed = printed_meanings(derivation, model)
        by_printed_name = {quantity(name): own for name, own in printed.items() if quantity(name) not in self.plain}
        known = {*equations.parameters, *self.plain, *by_printed_name}
        for name, formula in model.notation.items():
            # Without diffusion, some of the named quantities do not exist.
            if formula.free_symbols <= known:
                self._name(name, formula.xreplace(by_printed_name))
        self.core = dict(self.scope)
        for symbol in (*EDGE_SIGNS.values(), *(s for s in self.formulas if derivation.sections[s] in TITLES)):
            if symbol in self.plain and not symbol.name.endswith("_tail"):
                self._name(self.plain[symbol].name, symbol)
                self._name(symbol.name, symbol)
        right, left = (sign > 0 for sign in EDGE_SIGNS.values())
        by_case = (
            (derivation["E_expansion"], right & left),
            (derivation["E_shift"], right | left),
            (derivation["E_contraction"], True),
        )
        self._name("E", sp.Piecewise(*by_case))
        for each in equations.fields:
            spreading = equations.diffusion * self.declare(f"{each.name}_xx") if each == equations.pool else 0
            self._name(f"{each.name}_t", each.rate + spreading)
        for each, rule in equations.eliminated:
            self._name(each.name, rule)
        for name in (self.plain[SPEED].name, "speed", *(f"c_{kind}" for kind in WAVE_KINDS)):
            self._name(name, SPEED)
        for name, meaning in printed.items():
            if meaning.free_symbols <= {*self.formulas, *self.state}:
                self._name(name, meaning)
        self._name_layers(printed)
        # The names of the speed that also say which kind of wave is meant.
        self.speeds = {self.scope[f"c_{kind}"]: kind for kind in WAVE_KINDS if self.target(f"c_{kind}") == SPEED}

    def _name_layers(self, printed: Mapping[str, sp.Expr]) -> None:
        """The distances from rest along a nonlinear layer, which are functions of the time since the edge passed."""
        for name, own in printed.items() if self.layers else ():
            if own in (TIME, *self.layers):
                self._name(name, own)
                self._name(self.plain[own].name, own)

    def with_printed_objects(self) -> Mapping[str, sp.Expr]:
        """The scope, and the kernels and matrices as `derive` prints them. A manuscript has its own way with those."""
        equations, named = self.derivation.equations, kernel_names(self.model)
        end = equations.domain.half_length
        distance = abs(POSITION) if end == sp.oo else sp.acos(sp.cos(sp.pi * POSITION / end)) * end / sp.pi
        for each in equations.sums:
            if name := named.get(plain(each.kernel.formula)):
                self._name(name, each.kernel.formula if each.kernel.terms else each.kernel.at(distance))
        matrices = {}
        for own, matrix in matrix_symbols(self.core).items() if equations.is_classical else ():
            entries = [self.derivation[f"{own.name[0]}{ij}"] for ij in (11, 12, 21, 22) if own.name[0] != "I"]
            matrices[unstyled(matrix.name)] = sp.ImmutableMatrix(2, 2, entries or [1, 0, 0, 1])
        return matrices | self.scope

    def _name(self, name: str, meaning: sp.Expr) -> None:
        if names.find(name, self.scope) is None:
            self.define(name, Definition(meaning))

    def branch(self) -> "Vocabulary":
        """A copy that one claim can add to."""
        other = copy.copy(self)
        other.scope, other.definitions, other.variables = (
            dict(self.scope),
            dict(self.definitions),
            list(self.variables),
        )
        other._values, other._variables_of = dict(self._values), dict(self._variables_of)
        return other

    def _introduce(self, name: str) -> sp.Symbol:
        if name in RESERVED and name != "H" or names.find(name, self.core):
            raise InputError(f"{name} already has a meaning in this model")
        self.scope.pop(names.find(name, self.scope) or name, None)
        # A Dummy, so that earlier definitions keep the earlier meaning of a name.
        self.scope[name] = sp.Dummy(name, real=True)
        return self.scope[name]

    def define(self, name: str, definition: Definition) -> None:
        self.definitions[self._introduce(name)] = definition

    def declare(self, name: str) -> sp.Symbol:
        self.variables.append(self._introduce(name))
        return self.variables[-1]

    def unnamed(self, label: str, definition: Definition | None = None) -> sp.Symbol:
        """A definition, or else a variable, that no text can name."""
        symbol = sp.Dummy(label, real=True)
        if definition is None:
            self.variables.append(symbol)
        else:
            self.definitions[symbol] = definition
        return symbol

    def target(self, name: str) -> sp.Symbol | None:
        """The engine's own symbol, the parameter or the variable that a name stands for."""
        return self.resolved(self.scope.get(name if name in self.scope else names.find(name, self.scope) or ""))

    def resolved(self, symbol: sp.Expr) -> sp.Expr:
        """Past every name that only renames."""
        while (
            symbol in self.definitions
            and self.definitions[symbol].is_plain
            and self.definitions[symbol].formula.is_Symbol
        ):
            symbol = self.definitions[symbol].formula
        return symbol

    def name_of(self, symbol: sp.Symbol) -> str:
        return str(self.plain.get(symbol, symbol).name)

    def varying_with(self, symbols: frozenset[sp.Symbol]) -> set[sp.Symbol]:
        if symbols not in self._varying:
            self._varying[symbols] = dependents(self.derivation.steps, symbols)
            self._varying[symbols] |= set(self.layers) if TIME in symbols else set()
        return self._varying[symbols]

    def reach(self, formulas: list[sp.Expr]) -> set[sp.Symbol]:
        """Every symbol that the formulas rest on, down to the parameters, the variables and the bump's state."""
        found: set[sp.Symbol] = set()
        pending = [symbol for formula in formulas for symbol in formula.free_symbols]
        while pending:
            if (symbol := pending.pop()) not in found:
                found.add(symbol)
                if symbol in self.definitions:
                    pending += [inner for part in self.definitions[symbol].parts for inner in part.free_symbols]
                elif symbol in self.formulas and symbol not in self.state:
                    pending += self.formulas[symbol].inputs
                elif symbol in self.layers:
                    pending += [TIME, *self.layers[symbol].inputs]
        return found

    def named_in(self, formulas: list[sp.Expr]) -> set[sp.Symbol]:
        """The symbols in the formulas and in the claim's own definitions, but not those in the engine's formulas."""
        named, pending = set[sp.Symbol](), [symbol for formula in formulas for symbol in formula.free_symbols]
        while pending:
            named.add(symbol := pending.pop())
            parts = self.definitions[symbol].parts if symbol in self.definitions else []
            pending += {inner for part in parts for inner in part.free_symbols} - named
        return named

    def belongs_to_bumps(self, symbol: sp.Symbol) -> bool:
        is_derived = symbol in self.formulas and self.derivation.sections[symbol] not in WAVE_KINDS
        return is_derived or (symbol in self.state and symbol not in self.widths)

    def needs_layers(self, reached: set[sp.Symbol]) -> bool:
        transforms = (self.formulas[each].value.has(LayerTransform) for each in reached if each in self.formulas)
        return any(transforms) or not reached.isdisjoint(self.layers)

    def needs_quadratures(self, reached: set[sp.Symbol]) -> bool:
        return any(self.formulas[symbol].value.has(Quadrature) for symbol in reached if symbol in self.formulas)

    def variables_of(self, formula: sp.Expr) -> set[sp.Symbol]:
        """The variables that a formula's value changes with: not those that it is integrated over or taken at."""
        found: set[sp.Symbol] = set()
        for symbol in formula.free_symbols:
            if symbol not in self._variables_of:
                self._variables_of[symbol] = self._variables_behind(symbol)
            found |= self._variables_of[symbol]
        return found

    def _variables_behind(self, symbol: sp.Symbol) -> set[sp.Symbol]:
        definition = self.definitions.get(symbol)
        if definition is None:
            own = {each for each in (GROWTH, POSITION, TIME) if symbol in self.varying_with(frozenset([each]))}
            return own | ({symbol} & set(self.variables))
        inner = self.variables_of(definition.formula) - ({definition.variable} if definition.bounds else set())
        return (inner - set(definition.at)) | self.variables_of(sp.Tuple(*definition.parts[1:]))

    def arguments(self, name: str) -> list[sp.Symbol]:
        """What a function takes: x, λ, x and then λ, or τ. A variable is no function of itself."""
        varying = set() if self.target(name) in self.variables else self.variables_of(self.scope[name])
        return [variable for variable in (POSITION, GROWTH, TIME) if variable in varying]

    def role(self, name: str) -> Role:
        own = self.target(name)
        if own is None or own in (GROWTH, POSITION, TIME, SPEED, *self.widths) or self.is_parameter(own):
            return Role.CONSTANT
        if own in self.firings:
            return Role.STEP
        if self.arguments(name):
            return Role.NAMED_FUNCTION if own in self.formulas and _NAMED.fullmatch(own.name) else Role.FUNCTION
        return Role.QUANTITY

    def is_itself(self, name: str, arguments: Sequence[str]) -> bool:
        """c0(Delta), E(lambda), U(x) and q(x) name a quantity. They are no products."""
        meant, own, takes = [self.target(argument) for argument in arguments], self.target(name), self.arguments(name)
        if takes or own in self.firings:
            return set(meant) <= set(takes) and meant == sorted(meant, key=takes.index)
        is_field = own in {each.symbol for each in self.derivation.equations.fields} or name in self._eliminated
        reached = self.reach([self.scope[name]])
        depends = self.variables_of(self.scope[name]) - {own} | ({POSITION} if is_field else set())
        depends |= set(self.widths) if reached & set(self.state) else set()
        if len(meant) == 1 and meant[0] in (GROWTH, POSITION) and meant[0] not in depends and own not in self.variables:
            raise InputError(f"ambiguous: {name} does not depend on {arguments[0]}. Drop the bracket, or add *")
        return set(meant) <= depends

    def value(self, name: str, arguments: Sequence[sp.Expr], primes: int) -> sp.Expr:
        takes = self.arguments(name)
        if not takes:
            raise InputError(
                f"{name} is 1 inside the bump and 0 outside, and {name}(...) may hold nothing. For a product, add *"
            )
        if len(arguments) > len(takes) or any(map(is_matrix, arguments)):
            raise InputError(f"{name} is a function of {' and '.join(map(self.name_of, takes))}")
        limits.at_most(primes, 2, "primes")
        at = dict(zip(takes, arguments, strict=False))
        if not primes and all(self.resolved(argument) == variable for variable, argument in at.items()):
            return self.scope[name]
        key = (self.scope[name], primes, *arguments)
        if key not in self._values:
            inner = self.scope[name]
            for _ in range(primes):
                self.definitions[slope := sp.Dummy(name, real=True)] = Definition(inner, variable=takes[0])
                inner = slope
            label = name + "'" * primes + f"({', '.join(map(as_text, arguments))})"
            self._values[key] = sp.Dummy(label, real=True)
            self.definitions[self._values[key]] = Definition(inner, at)
        return self._values[key]

    def is_variable(self, symbol: sp.Expr) -> bool:
        return self.resolved(symbol) in self.variables

    def is_parameter(self, symbol: sp.Expr) -> bool:
        return self.resolved(symbol) in self.derivation.equations.parameters

    def labels_bumps(self, symbol: sp.Expr) -> bool:
        return super().labels_bumps(symbol) or self.resolved(symbol) in self.widths

    def formula(self, text: object) -> sp.Expr:
        return read_formula(text, self.with_printed_objects(), self)

    def statement(self, text: object) -> Statement:
        # 2(a + b) must stay a product, or a wrong factor would look like two edits.
        with distribute(False):
            return read_statement(text, self.with_printed_objects(), self)
