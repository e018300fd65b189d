"""Flat tissue: the equations with each kernel replaced by its integral. Each column of `values` is a state."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Mask, Members, Numbers, stack_rows, taken
from ..linear_algebra import eigenvalues_of
from .contract import PULL, Evaluation, SmoothFormulas, Values, exact_gate


def coupled_jacobian(table: Numbers, weights: Numbers, count: int) -> Numbers:
    """F_y + F_s (1 - W ρ_s)⁻¹ W ρ_y, where the last axis of `weights` has each kernel's transform W."""
    gains = weights[..., None] * table[..., count:, :]
    sums = gains[..., :count].copy()
    for m in range(1, sums.shape[-2]):
        if table[..., count + m, count:].any():
            sums[..., m, :] += np.einsum("...j,...ji->...i", gains[..., m, count : count + m], sums[..., :m, :])
    return table[..., :count, :count] + table[..., :count, count:] @ sums


def growth_of(matrices: Numbers) -> Floats:
    """The largest real part of each matrix's eigenvalues."""
    return eigenvalues_of(np.nan_to_num(matrices)).real.max(axis=-1)


@dataclass(frozen=True)
class FlatTissue:
    """The parameters, and each kernel's integral, are scalars or have an entry for each column."""

    formulas: SmoothFormulas
    parameters: Values
    masses: Values
    x: Floats
    pull: float = PULL

    def take(self, columns: Members) -> "FlatTissue":
        parameters, masses = (tuple(taken(each, columns) for each in part) for part in (self.parameters, self.masses))
        return replace(self, parameters=parameters, masses=masses)

    def rates(self, values: Floats) -> Evaluation:
        return self.formulas.evaluated(
            self.parameters, self.pull, self.x, values, lambda m, density: self.masses[m] * np.asarray(density)
        )

    def slopes(self, values: Floats, sums: Floats | None = None) -> Floats:
        """The slopes of F and ρ by y and s, as a matrix for each column."""
        sums = self.rates(values).sums if sums is None else sums
        table = np.zeros((values.shape[1], *[len(values) + len(sums)] * 2))
        slopes = self.formulas.slopes(self.parameters, self.pull, self.x, values, sums, exact_gate)
        table[:, *np.transpose(self.formulas.pattern)] = stack_rows(slopes, len(table)).T
        return np.nan_to_num(table, posinf=1e150, neginf=-1e150)

    def late_slopes(self, values: Floats, sums: Floats | None = None) -> tuple[Floats, Floats]:
        """For each column: the local delays, and the part of the slopes that is so late."""
        sums, delays = self.rates(values).sums if sums is None else sums, self.formulas.delays
        times = stack_rows(delays.local_delays(self.parameters) if delays else (), values.shape[1]).T
        tables = np.zeros((*times.shape, *[len(values) + len(sums)] * 2))
        if delays:
            slopes = delays.late_slopes(self.parameters, self.pull, self.x, values, sums, exact_gate)
            for place, slope in zip(delays.pattern, slopes, strict=True):
                tables[:, *place] = slope
        return times, np.nan_to_num(tables, posinf=1e150, neginf=-1e150)

    def jacobian(self, values: Floats) -> Floats:
        return coupled_jacobian(self.slopes(values), stack_rows(self.masses, values.shape[1]).T, len(values)).real

    def with_eliminated(self, values: Floats) -> Floats:
        return np.concatenate([values, stack_rows(self.formulas.eliminated(self.parameters, values), values.shape[1])])

    def is_sound(self, values: Floats, sums: Floats) -> Mask:
        """Within the ranges. A negative resource that would run away with the sums held still is a false root."""
        every = self.with_eliminated(values)
        ends = stack_rows(self.formulas.ranges(self.parameters), values.shape[1])
        slack = 1e-9 * np.abs(every).max(axis=1, keepdims=True, initial=0) + 1e-30
        sound = ((ends[::2] - slack <= every) & (every <= ends[1::2] + slack)).all(axis=0)
        if (every[1:] < -slack[1:]).any():
            local = self.slopes(values, sums)[:, 1 : len(values), 1 : len(values)]
            runs_away = growth_of(local) > 1e-9 * np.abs(local).max(axis=(1, 2)) if local.size else False
            sound &= ~((every[1:] < -slack[1:]).any(axis=0) & runs_away)
        return sound
