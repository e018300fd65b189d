"""Flat states along a parameter. The unknowns are asinh of the fields, so that small and large values both count."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from astrosym.analysis.branches.dense import CONVERGED, STEPS, DenseCorrector, passes_through
from astrosym.analysis.branches.family import SPAN, Family, JudgedPoint, ParameterRange, Seed
from astrosym.analysis.flat.report import parameters_in_order
from astrosym.analysis.reports import BranchPoint
from astrosym.runtime.arrays import Complexes, Floats, stacked
from astrosym.runtime.continuation import Arc, Node, StepControl
from astrosym.runtime.flat.contract import PULL, FlatFormulas, Values
from astrosym.runtime.flat.listing import FlatBatch, states_on_map

FLAT_SEEDS = 13
# The ring's wavenumbers whose eigenvalues are counted.
_HARMONICS = 64


@dataclass(frozen=True)
class FlatRange(ParameterRange):
    formulas: FlatFormulas
    fixed: Mapping[str, float]

    def parameters(self, coordinates: Floats) -> Values:
        """The model's own."""
        named = zip(self.formulas.model.parameters, parameters_in_order(self.formulas, self.fixed), strict=False)
        return tuple(self.values(coordinates) if name == self.name else value for name, value in named)


@dataclass(frozen=True)
class FlatFamily(Family):
    parameter_range: FlatRange
    # Each population's H, and each field's unit.
    firing: tuple[float, ...]
    units: tuple[float, ...]

    @property
    def kind(self) -> str:
        return "flat"

    @property
    def key(self) -> object:
        return self.kind, self.firing

    @property
    def control(self) -> StepControl:
        return STEPS._replace(corner=1e-3)

    def with_value(self, name: str, value: float) -> Self:
        along = self.parameter_range
        return replace(self, parameter_range=replace(along, fixed={**along.fixed, name: value}))

    def states(self, points: Floats) -> FlatBatch:
        along = self.parameter_range
        parameters = (*along.parameters(points[:, -1]), *map(np.float64, self.firing))
        return FlatBatch(along.formulas, parameters, (np.sinh(points[:, :-1]) * np.array(self.units)).T)

    def _residuals(self, points: Floats) -> Floats:
        states = self.states(points)
        return states.tissue.rates(states.values).rates.T

    def corrector(self, guess: Floats, normal: Floats, is_accurate: bool) -> DenseCorrector:
        return DenseCorrector(self._residuals, guess, normal, is_accurate)

    def obstacle(self, point: Floats) -> str:
        state = self.states(point[None])
        if np.abs(state.values).max() > 1e9:
            return "it grows without bound"
        if not state.are_consistent[0]:
            return "it reaches a threshold"
        return (
            ""
            if state.tissue.is_sound(state.values, state.tissue.rates(state.values).sums)[0]
            else "a field leaves its range"
        )

    def end_after(self, arc: Arc[Self]) -> str:
        return ""

    def lies_on(self, point: Floats, arcs: Sequence[Arc[Self]]) -> bool:
        return passes_through(arcs, point, self.control.resolution)

    def _modes(self, state: FlatBatch) -> tuple[Complexes, Floats]:
        """Eigenvalues, and their wavenumbers: the flat modes, the ring's first harmonics, and the fastest mode."""
        spacing, fastest = state.kernels.spacing.item(), state.fastest
        k = (
            spacing * np.arange(min(_HARMONICS, state.kernels.highest.item() / spacing + 1e-9) + 1e-9)
            if spacing
            else np.zeros(1)
        )
        table = state.dispersion.eigenvalues(np.zeros(len(k), int), k)
        values, k = table.ravel(), np.repeat(k, table.shape[1])
        if fastest.rate.real[0] > values.real.max() + fastest.error[0]:
            pair = list({fastest.rate[0], fastest.rate[0].conjugate()})
            values, k = np.append(values, pair), np.append(k, [fastest.wavenumber[0]] * len(pair))
        kept = np.flatnonzero(np.abs(values + PULL) > 1e-2)
        kept = kept[np.argsort(-values.real[kept], kind="stable")]
        return values[kept], k[kept]

    def eigenvalues(self, point: Floats) -> list[complex]:
        """Where a kernel is not even, a mode's conjugate has the opposite wavenumber, and is left out."""
        return self._modes(self.states(point[None]))[0].tolist()

    def wavenumber(self, point: Floats) -> float:
        values, k = self._modes(self.states(point[None]))
        return float(k[np.abs(values.real).argmin()])

    def growth_rates(self, nodes: Sequence[Node[Self]]) -> Floats:
        return self.states(np.array([node.point for node in nodes])).fastest.rate.real

    def judge(self, nodes: Sequence[Node[Self]]) -> list[JudgedPoint]:
        points = np.array([node.point for node in nodes])
        states, judged = self.states(points), []
        for k, (node, verdict, residual) in enumerate(
            zip(nodes, states.verdicts.tolist(), self._residuals(points), strict=True)
        ):
            assert node.jacobian is not None
            converged = bool(np.abs(np.linalg.pinv(node.jacobian) @ residual).max() <= CONVERGED)
            growing = {"stable": 0, "undecided": None}.get(verdict, 1) and sum(
                v.real > 0 for v in self.eigenvalues(node.point)
            )
            value = float(self.parameter_range.values(node.parameter))
            judged.append(
                JudgedPoint(BranchPoint(value, 0.0, None, [], float(states.values[0, k]), verdict, converged), growing)
            )
        return judged


def flat_seeds(along: FlatRange) -> Iterator[Seed]:
    """Every flat state at some values. A multiple root, or a continuum, starts no branch."""
    coordinates, count = np.linspace(0, SPAN, FLAT_SEEDS), along.formulas.populations
    owners, states = states_on_map(along.formulas, along.parameters(coordinates), FLAT_SEEDS)
    if not len(states):
        return
    sizes = np.abs(states.values)
    units = tuple(
        np.where(sizes.any(axis=1), np.maximum(np.median(sizes, axis=1), sizes.max(axis=1) / 1e3) / 2, 1)
        .clip(1e-3)
        .tolist()
    )
    firings = stacked(states.parameters[len(states.parameters) - count :], (len(states),))
    for k in np.flatnonzero(~states.are_singular):
        guess = np.append(np.arcsinh(states.values[:, k] / units), coordinates[owners[k]])
        yield Seed(FlatFamily(along, tuple(firings[k].tolist()), units), guess)
