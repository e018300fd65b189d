"""A smooth model's own formulas as NumPy functions. Nothing here is derived."""

from collections.abc import Mapping, Sequence

import numpy as np
import sympy as sp

from astrosym.model.arrays import Floats
from astrosym.model.numeric_functions import Function, compiled
from astrosym.model.smooth.equations import PULL, SmoothEquations
from astrosym.model.symbols import POSITION
from astrosym.model.terms import Step
from astrosym.notation.numbers import Exact
from astrosym.notation.overflow_guards import guarded


class Gate(sp.Function):
    """Its second argument where the first is positive, and else 0, even if the second has no value there."""

    is_real = True


def with_gates(formula: sp.Expr) -> sp.Expr:
    """Each step takes in the product that it switches."""

    def opens(factor: sp.Expr) -> sp.Expr | None:
        if isinstance(factor, Step):
            return factor.args[0]
        return -(1 - factor).args[0] if factor.is_Add and isinstance(1 - factor, Step) else None

    if not formula.has(Step):
        return formula
    factors = sp.Mul.make_args(formula)
    for k, factor in enumerate(factors):
        if (argument := opens(factor)) is not None:
            return Gate(with_gates(argument), with_gates(sp.Mul(*factors[:k], *factors[k + 1 :])))
    return formula.func(*map(with_gates, formula.args))


def with_cases(formula: sp.Expr) -> sp.Expr:
    def as_cases(argument: sp.Expr, value: sp.Expr) -> sp.Expr:
        return sp.Piecewise((value, sp.Gt(argument, 0, evaluate=False)), (0, True), evaluate=False)

    return with_gates(sp.sympify(formula)).replace(Gate, as_cases)


def as_function(formulas: Sequence[sp.Expr], arguments: Sequence[sp.Symbol]) -> Function:
    return compiled([with_cases(each) for each in formulas], arguments)


class SmoothDynamics:
    """The model at one set of parameters."""

    def __init__(self, equations: SmoothEquations, values: Mapping[str, Exact | float], pull: float = 0.0) -> None:
        self.equations = equations
        self.parameters = [np.float64(values[symbol.name]) for symbol in equations.parameters] + [np.float64(pull)]
        self._known = [*equations.parameters, PULL]
        with np.errstate(all="ignore"):
            self.end = float(self.constants([equations.domain.half_length])[0])
            lengths = self.constants(equations.lengths)
            self.corners = self.constants(equations.corners)
        usable = lengths[(lengths > 0) & np.isfinite(lengths)]
        self.lengths = usable if len(usable) else np.array([min(1.0, self.end)])

    def constants(self, formulas: Sequence[sp.Expr]) -> Floats:
        return np.array(as_function(formulas, self._known)(*self.parameters), float)

    def of(self, formulas: Sequence[sp.Expr], variables: Sequence[sp.Symbol] = ()) -> Function:
        """A function of x and the variables."""
        function = as_function(formulas, [POSITION, *variables, *self._known])
        return lambda x, *given: function(x, *given, *self.parameters)

    def along(self, formula: sp.Expr, x: Floats) -> Floats:
        """A kernel, an input or a diffusion coefficient."""
        return np.broadcast_to(np.asarray(self.of([guarded(formula, [])])(x)[0], float), x.shape)
