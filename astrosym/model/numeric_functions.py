"""A model's own formulas as NumPy or mpmath functions. Nothing here is derived by the method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, cast

import sympy as sp

from astrosym.model.equations import Equations, derivative
from astrosym.model.symbols import ACTIVE, POSITION
from astrosym.notation.overflow_guards import as_typed, without_overflow

Function = Callable[..., list[Any]]


def compiled(formulas: Sequence[sp.Expr], arguments: Sequence[sp.Symbol], context: Any = None) -> Function:
    """lambdify for NumPy, or for an mpmath context. A user's name must never reach Python's namespace."""
    neutral = {symbol: sp.Symbol(f"_{index}", real=True) for index, symbol in enumerate(arguments)}
    # mpmath cannot overflow, but it raises where NumPy passes through an infinity.
    elementary = without_overflow if context is None else as_typed
    renamed = [elementary(sp.sympify(formula)).xreplace(neutral) for formula in formulas]
    if context is None:
        # An integer of more than 63 bits would become an array of objects.
        large = {n: sp.Float(n, 17) for f in renamed for n in f.atoms(sp.Rational) if max(abs(n.p), n.q) > 2**53}
        renamed = [formula.xreplace(large) for formula in renamed]
    module = "numpy" if context is None else "mpmath"
    function = sp.lambdify(list(neutral.values()), renamed, module, docstring_limit=0)
    if context is not None:
        used = function.__code__.co_names
        function.__globals__.update({name: getattr(context, name) for name in used if hasattr(context, name)})
    return cast(Function, function)


@dataclass(frozen=True)
class Functions:
    """Each takes the parameters last, in the model's order."""

    # For H = 0 and H = 1, of the fields: their rates, the efficacy and the surplus, and then the Jacobian of those.
    values: tuple[Function, Function]
    slopes: tuple[Function, Function]
    # Of the fields: the eliminated fields.
    eliminated: Function
    # Of x.
    kernel: Function
    # The threshold, the diffusion coefficient, then each field's low and high end.
    constants: Function
    kernel_coefficients: Function
    # Of λ: 1/R.
    inverse_response: Function


@lru_cache(maxsize=32)
def functions_of(equations: Equations, context: Any = None) -> Functions:
    symbols = [field.symbol for field in equations.fields]
    formulas = [*(field.rate for field in equations.fields), equations.efficacy, equations.surplus or sp.S.Zero]
    off, on = ([formula.xreplace({ACTIVE: sp.S(state)}) for formula in formulas] for state in (0, 1))

    def of(parts: Sequence[sp.Expr], *variables: sp.Symbol) -> Function:
        return compiled(parts, [*variables, *equations.parameters], context)

    def slopes(parts: Sequence[sp.Expr]) -> Function:
        return of([derivative(part, symbol) for part in parts for symbol in symbols], *symbols)

    growth = sp.Dummy()
    ends = [end for field in equations.all_fields for end in (field.low, field.high)]
    return Functions(
        values=(of(off, *symbols), of(on, *symbols)),
        slopes=(slopes(off), slopes(on)),
        eliminated=of([rule for _, rule in equations.eliminated], *symbols),
        kernel=of([equations.kernel.formula], POSITION),
        constants=of([equations.threshold, equations.diffusion, *ends]),
        kernel_coefficients=of(equations.kernel.coefficients),
        inverse_response=of([equations.inverse_response(growth)], growth),
    )
