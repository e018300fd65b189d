"""A bump's half-widths, gains, rests and layers under the engine's symbols, from the mpmath solver."""

from collections.abc import Iterator, Mapping
from functools import cache, lru_cache

import sympy as sp

from astrosym.calculus.precise_formulas import working_digits
from astrosym.model.bump_state import BumpState
from astrosym.model.equations import Equations
from astrosym.model.kernels.kernel import DISTANCE
from astrosym.model.numeric_functions import Function, functions_of
from astrosym.model.precision import mp
from astrosym.model.quadrature import Quadrature
from astrosym.model.symbols import CENTRE
from astrosym.notation.numbers import Exact
from astrosym.reference.layer import PreciseLayer
from astrosym.reference.linear_algebra import Number, Vector
from astrosym.reference.stationary import PreciseDynamics, polish
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.edges import WHOLE_LINE
from astrosym.symbolic.steps import Trajectory


@lru_cache(maxsize=32)
def closed_primitives(equations: Equations) -> dict[int, sp.Expr]:
    """∫_0^r w, for the sums that need no quadrature."""
    found = {
        m: each.kernel.integral(DISTANCE).coded for m, each in enumerate(equations.sums) if each.heterogeneity == 1
    }
    return {m: formula for m, formula in found.items() if not formula.has(Quadrature)}


@lru_cache(maxsize=32)
def _primitives(equations: Equations, context: object) -> dict[int, Function]:
    return {
        m: functions_of(equations, context).of([formula], DISTANCE)
        for m, formula in closed_primitives(equations).items()
    }


class PreciseState:
    """Make it and use it at the working precision for so many digits."""

    def __init__(self, derivation: Derivation, parameters: Mapping[str, Exact], guess: BumpState, digits: int) -> None:
        equations, self._digits = derivation.equations, digits
        self._equations, self._steps = equations, [step for step in derivation.steps if isinstance(step, Trajectory)]
        self._dynamics = PreciseDynamics(equations.reversed(guess.everywhere), parameters)
        primitives = _primitives(equations, mp.context)
        is_closed = len(primitives) == len(equations.sums)
        self._bump = polish(self._dynamics, guess, working_digits(digits) if is_closed else digits + 12, primitives)
        self._layer, self._transforms = cache(self._follow), cache(self._transformed)

    @property
    def values(self) -> dict[sp.Symbol, Number]:
        equations, bump, everywhere = self._equations, self._bump, self._bump.guess.everywhere
        whole = min(bump.synapses.end, mp.mpf(WHOLE_LINE))
        widths = [whole if everywhere >> k & 1 else width for k, width in enumerate(bump.half_widths)]
        sides = (self._dynamics.named(bump.rests[pattern ^ everywhere]) for pattern in equations.sides.values())
        values = [*widths, bump.synapses.centre, *bump.mus, *(rest for side in sides for rest in side.values())]
        return dict(zip((*equations.half_widths, CENTRE, *equations.edge_gains, *equations.rests), values, strict=True))

    def _follow(self, crossing: tuple[int, int]) -> PreciseLayer:
        return PreciseLayer(self._dynamics, self._bump, crossing, self._digits)

    def _transformed(self, crossing: tuple[int, int], lam: Number) -> Vector:
        return self._layer(crossing).transforms(lam)

    def transform(self, table: sp.Symbol, index: int, lam: Number) -> Number:
        """The whole integral, which leaves no tail."""
        step = next(step for step in self._steps if step.table == table)
        sign = 1 if step.edge[1] else -1
        outputs = [sign * formula for formula in self._equations.outputs]
        return sign * self._transforms(self._bump.guess.crossing(*step.edge), lam)[outputs.index(step.formulas[index])]

    def _behind(self, variable: sp.Symbol) -> tuple[PreciseLayer, int]:
        """The layer that a variable follows, and the position of its field among the local ones."""
        step = next(step for step in self._steps if variable in step.variables)
        return self._layer(self._bump.guess.crossing(*step.edge)), step.fields[step.variables.index(variable)]

    def joints(self, variable: sp.Symbol) -> Iterator[Number]:
        """The times between which its `deviation` is smooth."""
        return self._behind(variable)[0].joints()

    def deviation(self, variable: sp.Symbol, time: Number) -> Number:
        """A field's distance from its rest, along a layer."""
        layer, field = self._behind(variable)
        if field not in layer.fields:
            raise ValueError("nothing feels this field behind this edge")
        return layer.at(time)[layer.fields.index(field)]
