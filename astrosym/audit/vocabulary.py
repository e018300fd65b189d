"""The names that a claim may use, and what each stands for."""

import copy
from dataclasses import dataclass, field

import sympy as sp
from sympy.core.parameters import distribute

from astrosym.errors import InputError
from astrosym.model import names
from astrosym.model.equations import ACTIVE, EDGE_GAIN, HALF_WIDTH, POSITION
from astrosym.model.load import RESERVED
from astrosym.model.model import Model
from astrosym.model.reader import Statement, read_formula, read_statement
from astrosym.presentation.entries import TITLES, display_symbols
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.special import GROWTH, LayerTransform
from astrosym.symbolic.spectrum import EDGE_SIGNS
from astrosym.symbolic.steps import Define, dependents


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


class Vocabulary:
    def __init__(self, model: Model, derivation: Derivation) -> None:
        self.model, self.derivation = model, derivation
        equations, self.plain = derivation.equations, display_symbols(derivation, model.notation)
        self.formulas = {step.symbol: step for step in derivation.steps if isinstance(step, Define)}
        self.state = (HALF_WIDTH, EDGE_GAIN, *derivation.rests)
        self.scope: dict[str, sp.Symbol] = {}
        self.definitions: dict[sp.Symbol, Definition] = {}
        self._varying: dict[frozenset[sp.Symbol], set[sp.Symbol]] = {}
        # Sampled freely, beside the parameters.
        self.variables = [GROWTH, POSITION, ACTIVE, *(each.symbol for each in equations.fields)]
        # Local definitions may take over any name but these.
        self.core = {symbol.name: symbol for symbol in (*equations.parameters, *self.variables[3:])}
        self.scope |= self.core
        for symbol in (*self.state, GROWTH, POSITION):
            self._name(self.plain[symbol].name, symbol)
            self._name(symbol.name, symbol)
        self._name("H", ACTIVE)
        for name, formula in model.notation.items():
            self._name(name, formula)
        self.core = dict(self.scope)
        for symbol in (*EDGE_SIGNS.values(), *(s for s in self.formulas if derivation.sections[s] in TITLES)):
            if symbol in self.plain and not symbol.name.endswith("_tail"):
                self._name(self.plain[symbol].name, symbol)
        for each in equations.fields:
            spreading = equations.diffusion * self.declare(f"{each.name}_xx") if each == equations.pool else 0
            self._name(f"{each.name}_t", each.rate + spreading)
        for each, rule in equations.eliminated:
            self._name(each.name, rule)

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

    def target(self, name: str) -> sp.Symbol | None:
        """The engine's own symbol, the parameter or the variable that a name stands for."""
        symbol = self.scope.get(name if name in self.scope else names.find(name, self.scope) or "")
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
        return found

    def needs_layers(self, reached: set[sp.Symbol]) -> bool:
        return any(self.formulas[symbol].value.has(LayerTransform) for symbol in reached if symbol in self.formulas)

    def _dependence(self) -> dict[str, list[str]]:
        """c0(Delta), E(lambda) and U(x) name a quantity; they are not products."""
        table: dict[str, list[str]] = {}
        targets = {name: self.target(name) for name in self.scope}
        for variable in (HALF_WIDTH, GROWTH, POSITION):
            varying = self.varying_with(frozenset([variable])) - {variable, EDGE_GAIN}
            for name, own in targets.items():
                if own in varying and (variable != HALF_WIDTH or own in self.state):
                    table.setdefault(name, []).append(self.name_of(variable))
        return table

    def formula(self, text: object) -> sp.Expr:
        return read_formula(text, self.scope, self._dependence())

    def statement(self, text: object) -> Statement:
        # 2(a + b) must stay a product, or a wrong factor would look like two edits.
        with distribute(False):
            return read_statement(text, self.scope, self._dependence())
