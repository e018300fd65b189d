"""What bumps and waves with steps share as problems for the continuation: a few unknowns, and a dense Jacobian."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from astrosym.analysis.branches.dense import STEPS, DenseCorrector, Residuals, passes_through
from astrosym.analysis.branches.family import WIDENS, Family, ParameterRange
from astrosym.runtime.arrays import Floats, stacked
from astrosym.runtime.continuation import Arc, StepControl
from astrosym.runtime.formulas import Formulas, Parameters

# A tangent with less of the parameter than this is upright.
_UPRIGHT = 1e-4
# Edges that are this many of the kernels' longest length apart no longer feel each other.
_FREE = 5


@dataclass(frozen=True)
class FormulaRange(ParameterRange):
    """With the formulas that hold over it, and the other parameters."""

    formulas: Formulas
    fixed: Parameters
    # For kernels that are not even: 1, or -1 if these formulas are the model's mirror image.
    side: int = 0

    def parameters(self, coordinates: Floats) -> Parameters:
        named = zip(self.formulas.parameters, self.fixed, strict=True)
        return tuple(self.values(coordinates) if name == self.name else value for name, value in named)

    def with_value(self, name: str, value: float) -> Self:
        named = zip(self.formulas.parameters, self.fixed, strict=True)
        return replace(self, fixed=tuple(np.array(value) if own == name else old for own, old in named))

    def extent(self, point: Floats) -> Floats:
        """At a point: the domain's half-length, the shortest length, and then the longest and the corners."""
        return stacked(self.formulas.waves.extent(self.parameters(point[-1:])), (1,))[0]


@dataclass(frozen=True)
class EdgeFamily(Family):
    parameter_range: FormulaRange

    @abstractmethod
    def residuals_near(self, point: Floats) -> Residuals:
        """The equations, on a discretisation that stays fixed."""

    @abstractmethod
    def widest(self, point: Floats) -> float:
        """The greatest half-width."""

    @property
    def control(self) -> StepControl:
        return STEPS

    def with_value(self, name: str, value: float) -> Self:
        return replace(self, parameter_range=self.parameter_range.with_value(name, value))

    def corrector(self, guess: Floats, normal: Floats, is_accurate: bool) -> DenseCorrector:
        return DenseCorrector(self.residuals_near(guess), guess, normal, is_accurate)

    def lies_on(self, point: Floats, arcs: Sequence[Arc[Self]]) -> bool:
        return passes_through(arcs, point, self.control.resolution)

    def end_after(self, arc: Arc[Self]) -> str:
        if max(abs(node.tangent[-1]) for node in arc) >= _UPRIGHT:
            return ""
        point = arc.last.point
        width, ahead = self.widest(point), self.widest(point + 1e-3 * arc.last.tangent)
        is_free = width > _FREE * self.parameter_range.extent(point)[2:].max()
        return WIDENS if is_free and ahead > (1 + 5e-4) * width else ""
