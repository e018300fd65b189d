"""The names that a claim about flat states may hold: those that `derive` prints with the dispersion relation."""

from collections.abc import Mapping, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from astrosym.errors import InputError
from astrosym.model.model import AnyModel
from astrosym.notation import names
from astrosym.notation.meanings import Meanings, Role
from astrosym.notation.numbers import Exact
from astrosym.notation.operations import symbol
from astrosym.notation.reader import read_formula, read_statement
from astrosym.notation.statement import Statement
from astrosym.pipeline.stages import dispersion_of
from astrosym.presentation.flat_sheet import CRITICAL, FlatSheet
from astrosym.symbolic.dispersion import TRANSFORM
from astrosym.symbolic.smooth import slope_of
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.transforms import WAVENUMBER


class FlatVocabulary(Meanings):
    """A text is read into plain symbols, and `meant` puts the engine's formulas in their place."""

    def __init__(self, model: AnyModel, values: Mapping[str, Exact]) -> None:
        if (relation := dispersion_of(model, values)) is None:
            raise InputError(f"{model.name} varies with x, so it has no flat states")
        self.model, self.values, self.relation, equations = model, values, relation, relation.flat.equations
        self.sheet = sheet = FlatSheet(model, relation, values)
        own = {each: each for each in (*equations.parameters, *equations.symbols, WAVENUMBER, GROWTH)}
        own |= {field.symbol: rule for field, rule in equations.eliminated} | relation.firing
        own |= dict(zip(sheet.coefficients, relation.coefficients, strict=True))
        own |= {CRITICAL: sheet.turning_points[0]} if len(sheet.turning_points) == 1 else {}
        self._values = {sheet.name_of(each): value.xreplace(relation.firing) for each, value in own.items()}
        self._values |= {name: f.expr for name, f in model.functions.items() if not f.variables}
        self._functions = {name: f for name, f in model.functions.items() if len(f.variables) == 1}
        self._functions |= {
            name: sp.Lambda(WAVENUMBER, TRANSFORM(j, WAVENUMBER)) for j, name in enumerate(sheet.transform_names)
        }
        self.scope = {name: symbol(name) for name in (*self._values, *self._functions)}
        self._of_bumps_too = {*model.defaults, *model.functions}

    def role(self, name: str) -> Role:
        is_a_rate = name == self.sheet.name_of(GROWTH)
        return Role.NAMED_FUNCTION if name in self._functions else Role.QUANTITY if is_a_rate else Role.CONSTANT

    def is_itself(self, name: str, arguments: Sequence[str]) -> bool:
        return name == self.sheet.name_of(GROWTH) and list(arguments) == [self.sheet.name_of(WAVENUMBER)]

    def value(self, name: str, arguments: Sequence[sp.Expr], primes: int) -> sp.Expr:
        if name not in self._functions or len(arguments) != 1:
            return super().value(name, arguments, primes)
        return sp.Function(name + "'" * primes)(arguments[0])

    def is_variable(self, symbol: sp.Expr) -> bool:
        return symbol.is_Symbol and self._values.get(symbol.name) in (WAVENUMBER, GROWTH)

    def is_parameter(self, symbol: sp.Expr) -> bool:
        return symbol.is_Symbol and symbol.name in self.model.defaults

    def define(self, name: str, text: object) -> None:
        if names.find(name, self.scope):
            raise InputError(f"the name {name} is taken")
        self._values[name] = self.meant(read_formula(text, self.scope, self))
        self.scope[name] = symbol(name)

    def statement(self, text: object) -> Statement:
        statement = read_statement(text, self.scope, self)
        for side in (side for clause in statement.clauses for side in clause.sides):
            if self._is_about_roots(self.meant(side)) and self.relation.has_delays:
                raise InputError("with delays there are endlessly many growth rates, and no claim about them is judged")
        return statement

    def _is_about_roots(self, formula: sp.Expr) -> bool:
        kernels = list(self.relation.transforms)
        return bool(formula.has(GROWTH) or any(kernels[each.args[0]].has(GROWTH) for each in formula.atoms(TRANSFORM)))

    def is_about_flat_states(self, statement: Statement) -> bool:
        sides = sp.Tuple(*(side for clause in statement.clauses for side in clause.sides))
        held = {each.name.rstrip("'") for each in (*sides.free_symbols, *sides.atoms(AppliedUndef))}
        return bool(held - self._of_bumps_too)

    def _called(self, call: sp.Expr) -> sp.Expr:
        function, primes = self._functions[call.name.rstrip("'")], call.name.count("'")
        (variable,), formula = function.variables, function.expr
        if primes and (formula := self.relation.with_transforms(formula)).has(TRANSFORM):
            raise InputError(f"{call.name} cannot be judged, since the transform has no closed form")
        for _ in range(primes):
            formula = slope_of(formula, variable)
        return formula.xreplace({variable: self.meant(call.args[0])})

    def meant(self, formula: sp.Expr) -> sp.Expr:
        if bare := sorted(each.name for each in formula.free_symbols if each.name in self._functions):
            raise InputError(f"{bare[0]} needs an argument")
        calls = {each: self._called(each) for each in formula.atoms(AppliedUndef)}
        return formula.xreplace({each: self._values[each.name] for each in formula.free_symbols} | calls)
