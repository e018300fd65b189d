"""A smooth model on even cells: second differences for diffusion, cell averages for kernels, and IMEX steps."""

import math

import numpy as np
import sympy as sp
from scipy import fft, sparse
from scipy.sparse.linalg import SuperLU, splu

from astrosym import limits
from astrosym.model.arrays import Floats
from astrosym.model.smooth.functions import SmoothDynamics
from astrosym.model.smooth.state import SmoothState

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
# Ascher, Ruuth and Spiteri's (4,4,3) scheme. Each stage's own implicit weight is 1/2.
_EXPLICIT = ((1 / 2,), (11 / 18, 1 / 18), (5 / 6, -5 / 6, 1 / 2), (1 / 4, 7 / 4, 3 / 4, -7 / 4))
_IMPLICIT = ((), (1 / 6,), (-1 / 2, 1 / 2), (3 / 2, -3 / 2, 1 / 2))
# The most that a field or a density changes from one cell to the next, as a share of its range.
_PER_CELL = 0.2
_DISTURBANCE = 1e-3


def sizes_of(values: Floats) -> Floats:
    return np.maximum(np.ptp(values, axis=1), 0.1 * np.abs(values).max(axis=1))[:, None] + 1e-12


class SmoothTissue:
    """On the line the cells are a window, beyond which the tissue is like its last cell."""

    def __init__(
        self, dynamics: SmoothDynamics, start: SmoothState, refinement: float = 1, spacing: float | None = None
    ) -> None:
        self.dynamics, self.centre, equations = dynamics, start.centre, dynamics.equations
        self.start = start
        self.is_ring, self.is_integral = equations.is_ring, [each.is_integral for each in equations.sums]
        self._rates = dynamics.of([field.rate for field in equations.fields], equations.variables)
        known = len(equations.fields)
        self._densities = [
            dynamics.of([each.density], equations.variables[: known + m]) for m, each in enumerate(equations.sums)
        ]
        low, high = (-dynamics.end, dynamics.end) if self.is_ring else start.window
        if spacing is None:
            self.lay(low, (high - low) / 4096, start.profile(low + (np.arange(4096) + 0.5) * (high - low) / 4096))
            spacing = min(self._needed_spacing(), dynamics.lengths.min() / 12, (high - low) / 64) / refinement
        cells = 2 * math.ceil((high - low) / spacing / 2)
        spacing = (high - low) / cells if self.is_ring else spacing
        low = -cells // 2 * spacing if low == -high else math.floor(low / spacing) * spacing
        limits.at_most(cells, limits.CELLS, "cells")
        self.lay(low, spacing, start.profile(low + (np.arange(cells) + 0.5) * spacing))

    def _needed_spacing(self) -> float:
        rows = np.concatenate([self.values, self._summed(self.values)[1]])
        sizes = np.ptp(rows, axis=1) + 1e-3 * np.abs(rows).max(axis=1) + 1e-300
        return float(_PER_CELL * self.spacing / (np.abs(np.diff(rows)).max(axis=1) / sizes).max())

    def lay(self, low: float, spacing: float, values: Floats) -> None:
        """`low` is the first cell's left face."""
        cells = values.shape[1]
        limits.at_most(cells, limits.CELLS, "cells")
        is_new = (spacing, cells) != (getattr(self, "spacing", 0), len(getattr(self, "x", ())))
        self.spacing, self.values, self.x = spacing, values, low + (np.arange(cells) + 0.5) * spacing
        self.places = self._placed(self.x)
        if is_new:
            self.period = cells if self.is_ring else 2 * fft.next_fast_len(3 * cells // 2 + 1, real=True)
            kernels = (each.kernel for each in self.dynamics.equations.sums)
            self.transforms = [None if kernel == 1 else fft.rfft(self._weights(kernel, cells)) for kernel in kernels]
            offsets = np.arange(self.period)
            self.sources = np.clip(np.where(offsets < (self.period + cells) // 2, offsets, 0), 0, cells - 1)
        if is_new or self.dynamics.equations.varying:
            fields = enumerate(self.dynamics.equations.fields)
            self.spreading = {
                k: self._second_differences(field.diffusion) for k, field in fields if field.diffusion != 0
            }
            self._factors: dict[float, dict[int, SuperLU]] = {}

    def _placed(self, x: Floats) -> Floats:
        end = self.dynamics.end
        return (x + self.centre + end) % (2 * end) - end if self.is_ring else x + self.centre

    def _weights(self, kernel: sp.Expr, cells: int) -> Floats:
        """Its integral over each cell, less a 24th of their second differences, which gives the order 4."""
        reach = cells // 2 if self.is_ring else cells
        halves, corners = np.arange(2 * reach + 1) * self.spacing / 2, self.dynamics.corners
        cuts = np.union1d(halves, corners[(corners > 0) & (corners < halves[-1])])
        nodes = cuts[:-1] + np.diff(cuts) * (_NODES[:, None] + 1) / 2
        pieces = _WEIGHTS @ self.dynamics.along(kernel, nodes) * np.diff(cuts) / 2
        owners = np.round(nodes.mean(axis=0) / self.spacing).astype(int)
        weights = np.bincount(np.concatenate([owners, -owners]) % self.period, np.tile(pieces, 2), self.period)
        return weights - (np.roll(weights, 1) - 2 * weights + np.roll(weights, -1)) / 24

    def _second_differences(self, diffusion: sp.Expr) -> sparse.csc_array:
        cells = len(self.x)
        faces = cells - (not self.is_ring)
        differences = sparse.eye_array(faces, cells, k=1) - sparse.eye_array(faces, cells)
        differences += sparse.eye_array(faces, cells, k=1 - cells) if self.is_ring else 0
        coefficients = self.dynamics.along(diffusion, self._placed(self.x[:faces] + self.spacing / 2))
        return sparse.csc_array(-differences.T @ sparse.diags_array(coefficients / self.spacing**2) @ differences)

    def _summed(self, values: Floats) -> tuple[list[Floats], list[Floats]]:
        sums, densities = list[Floats](), list[Floats]()
        for density, transform in zip(self._densities, self.transforms, strict=True):
            densities.append(rho := density(self.places, *values, *sums)[0] + 0 * self.x)
            if transform is None:
                sums.append(rho.sum() * self.spacing)
            else:
                sums.append(fft.irfft(fft.rfft(rho[self.sources]) * transform, self.period)[: len(rho)])
        return sums, densities

    def reaction(self, values: Floats) -> Floats:
        rates = np.empty_like(values)
        for row, rate in zip(rates, self._rates(self.places, *values, *self._summed(values)[0]), strict=True):
            row[:] = rate
        return rates

    def stepped(self, values: Floats, dt: float) -> Floats:
        if dt not in self._factors:
            identity = sparse.eye_array(len(self.x), format="csc")
            self._factors[dt] = {k: splu(identity - dt / 2 * matrix) for k, matrix in self.spreading.items()}
        reactions, spreads, stage = list[Floats](), list[dict[int, Floats]](), values
        for explicit, implicit in zip(_EXPLICIT, _IMPLICIT, strict=True):
            reactions.append(self.reaction(stage))
            stage = values + sum(dt * weight * each for weight, each in zip(explicit, reactions, strict=True))
            spreads.append({})
            for k, factor in self._factors[dt].items():
                known = stage[k] + sum(weight * each[k] for weight, each in zip(implicit, spreads, strict=False))
                # Solving for the uneven part alone keeps the total, however large D is.
                solved = factor.solve(known - known.mean())
                stage[k] = solved - solved.mean() + known.mean()
                spreads[-1][k] = 2 * (stage[k] - known)
        return stage

    def steps_for(self, duration: float, tolerance: float, least: int = 1) -> int:
        """`least`, doubled until one step and two half steps agree to this share of each field's size."""
        sizes = sizes_of(self.values)
        # A disturbance shows a step that is too long, also where the state does not move.
        noisy = self.values + _DISTURBANCE * (self.values - self.values.min(axis=1, keepdims=True) + sizes / 2)
        steps = least
        while steps < limits.CELL_STEPS / len(self.x):
            dt = duration / steps
            gap = self.stepped(noisy, dt) - self.stepped(self.stepped(noisy, dt / 2), dt / 2)
            if np.abs(gap / sizes).max() <= tolerance:
                break
            steps *= 2
        return steps

    def advanced(self, values: Floats, duration: float, steps: int) -> Floats:
        for _ in range(steps):
            values = self.stepped(values, duration / steps)
        return values

    def shifted(self, values: Floats, cells: int) -> Floats:
        """As seen from that many cells further right."""
        indices = np.arange(len(self.x)) + cells
        return values[:, indices % len(self.x) if self.is_ring else np.clip(indices, 0, len(self.x) - 1)]

    def surpluses(self) -> Floats:
        equations = self.dynamics.equations
        return np.array(
            [np.mean(each) for each in self.dynamics.of(equations.surpluses, equations.symbols)(self.x, *self.values)]
        )

    @property
    def activity(self) -> Floats:
        """The field in which the start stands out, with the sign that puts it above its background."""
        return self.start.sign * self.values[self.start.field]

    def crossings(self, level: float) -> tuple[Floats, Floats]:
        """Where the activity rises through the level, and where it falls, by the cubic through four cells."""
        field, cells = self.activity - level, len(self.x)
        ahead = np.roll(field, -1) if self.is_ring else np.append(field[1:], field[-1])
        found = np.flatnonzero((field > 0) != (ahead > 0))
        near = found + np.arange(-1, 3)[:, None]
        before, first, second, after = field[near % cells if self.is_ring else np.clip(near, 0, cells - 1)]
        share = first / (first - second)
        for _ in range(3):
            bend = (
                share
                * (share - 1)
                / 6
                * ((2 - share) * (before - 2 * first + second) + (1 + share) * (first - 2 * second + after))
            )
            share = np.clip((first + bend) / (first - second), 0, 1)
        places = self.x[found] + share * self.spacing
        return places[first <= 0], places[first > 0]
