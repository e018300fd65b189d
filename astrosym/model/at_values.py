"""The formulas of a typed system that hold no field, as numbers and NumPy functions at one set of parameters."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import sympy as sp

from astrosym.errors import InputError
from astrosym.model import shapes
from astrosym.model.arrays import Floats
from astrosym.model.kernels.kernel import DISTANCE
from astrosym.model.smooth.functions import as_function
from astrosym.model.symbols import POSITION
from astrosym.model.terms import Step
from astrosym.model.typed_system import TypedSystem
from astrosym.notation.numbers import Exact
from astrosym.notation.overflow_guards import guarded
from astrosym.notation.printing import as_text


class AtValues:
    def __init__(self, system: TypedSystem, values: Mapping[str, Exact | float]) -> None:
        self.system, self.values = system, {name: float(value) for name, value in values.items()}
        self.floats = [np.float64(self.values[symbol.name]) for symbol in system.parameters]
        self._functions: dict[object, Callable[..., list[Floats]]] = {}
        # The domain's half-length.
        self.end = self.number(system.domain.half_length)
        if not self.end > 0:
            raise InputError(f"the period {as_text(2 * system.domain.half_length)} must be positive")

    def __getstate__(self) -> dict[str, object]:
        """A worker compiles its own functions."""
        return vars(self) | {"_functions": {}}

    def function(self, formula: sp.Expr, variables: Sequence[sp.Symbol] = (POSITION,)) -> Callable[..., Floats]:
        if (key := (formula, *variables)) not in self._functions:
            self._functions[key] = as_function([guarded(formula, [])], [*variables, *self.system.parameters])

        def evaluated(*arguments: Floats) -> Floats:
            with np.errstate(all="ignore"):
                value = np.asarray(self._functions[key](*map(np.asarray, arguments), *self.floats)[0])
            real = np.where(value.imag == 0, value.real, np.nan).astype(float)
            return np.broadcast_arrays(real, *arguments)[0]

        return evaluated

    def number(self, formula: sp.Expr) -> float:
        if formula.is_Number or formula.is_Symbol:
            return float(formula) if formula.is_Number else self.values[formula.name]
        return float(self.function(formula, ())())

    def lengths(self, formula: sp.Expr) -> list[float]:
        """The distances over which it changes, as far as its form shows them."""
        plain = formula.replace(Step, sp.sign).xreplace({POSITION: DISTANCE})
        known = {*self.system.parameters}
        found = (self.number(each) for each in shapes.lengths_of(plain, DISTANCE) if each.free_symbols <= known)
        return sorted(length for length in found if 0 < length < np.inf)
