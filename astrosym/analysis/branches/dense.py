"""What problems with a few unknowns share in a continuation: a dense Jacobian, and the steps."""

from collections.abc import Callable, Sequence

import numpy as np

from astrosym.analysis.branches.family import SPAN
from astrosym.runtime.arrays import Floats
from astrosym.runtime.continuation import Arc, StepControl, between
from astrosym.runtime.linear_algebra import solve_columns
from astrosym.runtime.newton import NewtonSettings

# Of points in rows. NaN where the equations cannot be evaluated.
Residuals = Callable[[Floats], Floats]
# The longest Newton step that may be left at a point that has converged.
CONVERGED = 1e-6
STEPS = StepControl(0.03, 0.2, 2e-5, turn=0.25, max_steps=1500, accurate_below=1e-3, resolution=10 * CONVERGED)
_PROBE = 1e-5


class DenseCorrector:
    """Its Jacobian is from one-sided differences: of the first order, or if it `is_accurate` of the second."""

    def __init__(self, residuals: Residuals, guess: Floats, normal: Floats, is_accurate: bool) -> None:
        self.residuals, self.normal, self.is_accurate = residuals, normal, is_accurate
        self.settings = NewtonSettings(1e-8, 9, max_stalls=1, noise=1e-6, last_step=0.0 if is_accurate else 1e-5)
        self.probes = _PROBE * np.eye(len(guess))
        # The model need not make sense beyond the range.
        if guess[-1] > SPAN / 2:
            self.probes[-1] *= -1

    def evaluated(self, point: Floats) -> tuple[Floats, Floats]:
        """The residual and the Jacobian."""
        offsets = [0 * point, self.probes, 2 * self.probes] if self.is_accurate else [0 * point, self.probes]
        values = self.residuals(point + np.vstack(offsets))
        changes = values[1 : len(point) + 1] - values[0]
        if self.is_accurate:
            changes = 2 * changes - (values[len(point) + 1 :] - values[0]) / 2
        return values[0], changes.T / np.diag(self.probes)

    def step_at(self, point: Floats) -> tuple[Floats, float]:
        residual, self.jacobian = self.evaluated(point)
        sides = np.column_stack([np.append(-residual, 0), np.eye(len(point))[-1]])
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
