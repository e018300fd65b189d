"""What bumps and waves with steps share as problems for the continuation: a few unknowns, and a dense Jacobian."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from astrosym.analysis.branches.family import SPAN, WIDENS, Family, ParameterRange
from astrosym.runtime.arrays import Floats, stacked
from astrosym.runtime.continuation import Arc, StepControl, between
from astrosym.runtime.formulas import Formulas, Parameters
from astrosym.runtime.linear_algebra import solve_columns
from astrosym.runtime.newton import NewtonSettings

# Of points in rows. NaN where the equations cannot be evaluated.
Residuals = Callable[[Floats], Floats]
# The longest Newton step that may be left at a point that has converged.
CONVERGED = 1e-6
STEPS = StepControl(0.03, 0.2, 2e-5, turn=0.25, max_steps=1500, accurate_below=1e-3, resolution=10 * CONVERGED)
_PROBE = 1e-5
# A tangent with less of the parameter than this is upright.
_UPRIGHT = 1e-4
# Edges that are this many of the kernels' longest length apart no longer feel each other.
_FREE = 5


@dataclass(frozen=True)
class FormulaRange(ParameterRange):
    """With the formulas that hold over it, and the other parameters."""

    formulas: Formulas
    fixed: Parameters

    def parameters(self, coordinates: Floats) -> Parameters:
        named = zip(self.formulas.parameters, self.fixed, strict=True)
        return tuple(self.values(coordinates) if name == self.name else value for name, value in named)

    def extent(self, point: Floats) -> Floats:
        """At a point: the domain's half-length, the shortest length, and then the longest and the corners."""
        return stacked(self.formulas.waves.extent(self.parameters(point[-1:])), (1,))[0]


class DenseCorrector:
    """Its Jacobian is from one-sided differences: of the first order, or if it `is_accurate` of the second."""

    def __init__(self, residuals: Residuals, guess: Floats, normal: Floats, is_accurate: bool) -> None:
        self.residuals, self.normal, self.is_accurate = residuals, normal, is_accurate
        self.settings = NewtonSettings(1e-8, 9, max_stalls=1, noise=1e-6, last_step=0.0 if is_accurate else 1e-5)
        self.probes = _PROBE * np.eye(len(guess))
        # The model need not make sense beyond the range.
        if guess[-1] > SPAN / 2:
            self.probes[-1] *= -1

    def step_at(self, point: Floats) -> tuple[Floats, float]:
        offsets = [0 * point, self.probes, 2 * self.probes] if self.is_accurate else [0 * point, self.probes]
        values = self.residuals(point + np.vstack(offsets))
        changes = values[1 : len(point) + 1] - values[0]
        if self.is_accurate:
            changes = 2 * changes - (values[len(point) + 1 :] - values[0]) / 2
        self.jacobian = changes.T / np.diag(self.probes)
        sides = np.column_stack([np.append(-values[0], 0), np.eye(len(point))[-1]])
        step, self.tangent = solve_columns(np.vstack([self.jacobian, self.normal]), sides).T
        return step, float(np.abs(step).max())

    def linearised(self) -> tuple[Floats, Floats, Floats]:
        return self.tangent, np.ones(len(self.tangent)), self.jacobian


def passes_through(arcs: Sequence[Arc], point: Floats, resolution: float) -> bool:
    """Whether a curve holds this point. Its chords tell where to look, and a solve decides."""
    starts, ends = (np.array([arc[side].point for arc in arcs]) for side in (0, 1))
    if (np.abs(np.vstack([starts, ends]) - point).max(axis=1) <= STEPS.shortest / 10).any():
        return True
    chords = ends - starts
    lengths = np.linalg.norm(chords, axis=1) + 1e-100
    shares = ((point - starts) * chords).sum(axis=1) / lengths**2
    distances = np.linalg.norm(starts + np.clip(shares, 0, 1)[:, None] * chords - point, axis=1)
    # An arc strays from its chord by at most an eighth of its turn times its length.
    for k in np.flatnonzero(distances <= STEPS.turn / 4 * lengths + STEPS.shortest).tolist():
        bulge = np.linalg.norm(arcs[k].last.tangent - arcs[k].first.tangent) * lengths[k] / 4
        if distances[k] + bulge <= resolution / 2 or (node := between(arcs[k], shares[k])) is None:
            return True
        along = (point - node.point) @ node.tangent
        if np.abs(point - node.point - along * node.tangent).max() <= resolution + along**2 / lengths[k]:
            return True
    return False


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
