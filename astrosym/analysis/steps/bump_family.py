"""Bumps with the same active populations and the same centre. The unknowns are the logarithms of their widths."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from astrosym.analysis.branches.dense import CONVERGED, Residuals
from astrosym.analysis.branches.family import JudgedPoint, Seed
from astrosym.analysis.onsets import UNKNOWN, Oscillation
from astrosym.analysis.reports import BranchPoint
from astrosym.analysis.steps.batch import Batch
from astrosym.analysis.steps.bumps import peak_of
from astrosym.analysis.steps.edge_family import EdgeFamily, FormulaRange
from astrosym.analysis.steps.edge_linearisation import EdgeLinearisation
from astrosym.analysis.steps.eigenvalues import eigenvalues
from astrosym.analysis.steps.factors import BlockFactors, factors_of
from astrosym.analysis.steps.stability import judge, swing_of
from astrosym.analysis.steps.wave_family import wave_beside
from astrosym.analysis.verdicts import VERDICTS
from astrosym.runtime.arrays import Floats, Indices, stacked
from astrosym.runtime.bump_search import all_bumps, bumps_among
from astrosym.runtime.continuation import Node
from astrosym.runtime.edge_matrices import square
from astrosym.runtime.formulas import Parameters, reported

# As multiples of the kernels' shortest and longest length, and as a share of the ring.
_NARROWEST, _WIDEST, _FULL = 1e-4, 30, 1 - 1e-4


@dataclass(frozen=True)
class BumpFamily(EdgeFamily):
    parameter_range: FormulaRange
    active: tuple[int, ...]
    is_off_centre: bool
    everywhere: tuple[int, ...] = ()

    @property
    def kind(self) -> str:
        return "bump"

    @property
    def key(self) -> object:
        return self.active, self.is_off_centre, self.everywhere

    def centre(self, point: Floats) -> float:
        return self._centre(self.parameter_range.parameters(point[-1:])).item()

    def half_widths(self, points: Floats) -> tuple[Floats, ...]:
        own = dict(zip(self.active, np.exp(points[:, :-1].T), strict=True))
        if self.everywhere:
            whole = self.parameter_range.formulas.whole_width(self.parameter_range.parameters(points[:, -1]))
            own |= dict.fromkeys(self.everywhere, whole + np.zeros(len(points)))
        return tuple(own.get(k, np.zeros(len(points))) for k in range(self.parameter_range.formulas.populations))

    def widest(self, point: Floats) -> float:
        return float(np.exp(point[:-1].max()))

    def _centre(self, parameters: Parameters) -> Floats:
        return np.asarray(self.parameter_range.formulas.far_centre(parameters) if self.is_off_centre else 0.0)

    def _gaps(self, points: Floats) -> Floats:
        parameters = self.parameter_range.parameters(points[:, -1])
        gaps = self.parameter_range.formulas.gaps(parameters, self.half_widths(points), self._centre(parameters))
        return stacked([gaps[k] for k in self.active], (len(points),))

    def residuals_near(self, point: Floats) -> Residuals:
        return self._gaps

    def _bumps(self, points: Floats) -> tuple[Indices, Batch]:
        """Which of the points are bumps, and those bumps."""
        formulas, parameters = self.parameter_range.formulas, self.parameter_range.parameters(points[:, -1])
        members, state = bumps_among(
            formulas, parameters, self._centre(parameters), self.active, np.exp(points[:, :-1].T), self.everywhere
        )
        return members, Batch.solved(formulas, state)

    def obstacle(self, point: Floats) -> str:
        extent = self.parameter_range.extent(point)
        widths = np.exp(point[:-1])
        if widths.min() < _NARROWEST * extent[1]:
            return "it shrinks to nothing"
        if widths.max() > (_FULL * extent[0] if np.isfinite(extent[0]) else _WIDEST * extent[2:].max()):
            return "it fills the domain"
        is_bump = len(self._bumps(point[None])[0])
        return "" if is_bump else "its profile meets a threshold elsewhere, or a field loses its rest"

    def _samples(self, point: Floats) -> int:
        """In the scan for the peak. With a heterogeneity each is a quadrature, and so there are no more than needed."""
        if self.parameter_range.formulas.heterogeneous is None:
            return 1001
        return int(np.clip(4 * self.widest(point) / self.parameter_range.extent(point)[1], 33, 1001))

    def judge(self, nodes: Sequence[Node]) -> list[JudgedPoint]:
        points = np.array([node.point for node in nodes])
        members, bumps = self._bumps(points)
        verdicts, peaks = np.full(len(points), "undecided"), np.full(len(points), np.nan)
        growing: list[int | None] = [None] * len(points)
        peaks[members] = [peak_of(bumps.only(k), self._samples(points[member])) for k, member in enumerate(members)]
        for some, factors in factors_of(bumps) if len(members) else ():
            verdicts[members[some]] = VERDICTS[judge(factors).findings]
            if isinstance(factors, BlockFactors) and factors.is_linear:
                for position, member in enumerate(members[some]):
                    roots = _roots(factors.take(np.array([position]))) if verdicts[member] == "unstable" else []
                    growing[member] = None if verdicts[member] == "undecided" else sum(root.real > 0 for root in roots)
        gaps, widths = self._gaps(points), reported(np.column_stack(self.half_widths(points))).tolist()
        judged = []
        for k, node in enumerate(nodes):
            assert node.jacobian is not None
            converged = bool(np.abs(np.linalg.pinv(node.jacobian) @ gaps[k]).max() <= CONVERGED)
            value, peak = float(self.parameter_range.values(node.parameter)), float(peaks[k])
            point = BranchPoint(value, 0.0, widths[k][0], widths[k], peak, str(verdicts[k]), converged)
            judged.append(JudgedPoint(point, growing[k]))
        return judged

    def eigenvalues(self, point: Floats) -> list[complex]:
        members, bump = self._bumps(point[None])
        groups = [factors for _, factors in factors_of(bump)] if len(members) else []
        return [root for each in groups if isinstance(each, BlockFactors) and each.is_linear for root in _roots(each)]

    def parity(self, point: Floats, eigenvalue: complex) -> str:
        right, left = np.split(EdgeLinearisation(self._bumps(point[None])[1]).eigenfunction(eigenvalue).values[0], 2)
        return "even" if np.vdot(right, left).real > 0 else "odd"

    def swing(self, point: Floats) -> Oscillation:
        members, bump = self._bumps(point[None])
        return swing_of(bump) if len(members) else UNKNOWN

    def wave_beside(self, point: Floats) -> Seed:
        return wave_beside(self.parameter_range, np.concatenate(self.half_widths(point[None])), point[-1])

    def pitchfork_indices(self, nodes: Sequence[Node]) -> Floats:
        """The determinant of the odd block at λ = 0."""
        indices, (members, bumps) = np.full(len(nodes), np.nan), self._bumps(np.array([node.point for node in nodes]))
        if len(members):
            still = square(bumps.formulas.still(bumps.state), (len(bumps),))[:, self.active][:, :, self.active]
            is_pinned = bumps.for_each(bumps.formulas.pinning(bumps.state)) != 0
            indices[members] = np.where(is_pinned, np.linalg.det(still), np.nan)
        return indices

    def drift_indices(self, nodes: Sequence[Node]) -> Floats:
        points = np.array([node.point for node in nodes])
        indices, (members, bumps) = np.full(len(points), np.nan), self._bumps(points)
        indices[members] = bumps.drift_index()
        return indices


def _roots(factors: BlockFactors) -> list[complex]:
    upper = eigenvalues(factors)
    if not factors.is_pinned:
        upper.remove(0j)
    return sorted([*upper, *(root.conjugate() for root in upper if root.imag)], key=lambda root: -root.real)


def bump_seeds(line: FormulaRange, coordinates: Floats) -> Iterator[Seed]:
    """Every bump at these places."""
    members, bumps = all_bumps(line.formulas, line.parameters(coordinates), len(coordinates))
    rows = zip(members, bumps.centre, np.column_stack(bumps.half_widths), np.column_stack(bumps.gains), strict=True)
    for member, centre, widths, gains in rows:
        active, everywhere = (tuple(np.flatnonzero(each).tolist()) for each in (gains, widths * (gains == 0)))
        yield Seed(
            BumpFamily(line, active, bool(centre), everywhere),
            np.append(np.log(widths[gains > 0]), coordinates[member]),
        )
