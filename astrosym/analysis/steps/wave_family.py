"""Waves of one shape. The unknowns are those of `WaveShape`, with a unit of speed that is the same all along."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from astrosym.analysis.branches.dense import CONVERGED, STEPS, Residuals
from astrosym.analysis.branches.family import SPAN, STANDS, JudgedPoint, Seed
from astrosym.analysis.reports import BranchPoint
from astrosym.analysis.steps.edge_family import EdgeFamily, FormulaRange
from astrosym.analysis.steps.travelling.spectrum import BRANCH_LEVELS, LEVELS, UNKNOWN, eigenvalues_at, spectra
from astrosym.runtime.arrays import Floats, Indices
from astrosym.runtime.continuation import Node, StepControl
from astrosym.runtime.waves.conditions import LADDER, WORK, TrialWave, combined, sampled
from astrosym.runtime.waves.frame import panel_counts
from astrosym.runtime.waves.medium import WaveMedium, medium_of
from astrosym.runtime.waves.profile import NodalProfile, profiles
from astrosym.runtime.waves.shapes import (
    EVERYWHERE,
    PULSE,
    SILENT,
    WaveShape,
    half_width_range,
    speed_range,
    speed_unit,
)
from astrosym.runtime.waves.survey import WaveSearch

# The speed's coordinate at which a wave counts as standing still.
STILL = 2e-3
# A speed has run away at this many times both length × rate and the fastest seed.
_RUNAWAY = 4
_NEARBY = 0.3
# On each rung: the mesh for the wave, and the one for its eigenvalues.
_RUNGS = tuple(zip((WORK, *LADDER), LEVELS[1:], strict=True))


@dataclass(frozen=True)
class WaveFamily(EdgeFamily):
    parameter_range: FormulaRange
    shape: WaveShape
    unit: float
    rung: int = 0
    # The speed at which it is given up.
    top: float = np.inf
    # For each mesh: the last point that was solved on it, and its fields. They are the first guess for a point nearby.
    last_solved: dict[tuple[int, ...], tuple[Floats, Floats]] = field(default_factory=dict, compare=False)

    @classmethod
    def along(cls, line: FormulaRange, shape: WaveShape) -> Self:
        units = speed_unit(medium_of(line.formulas, line.parameters(np.linspace(0, SPAN, 9)), 9))
        return cls(line, shape, 3 * float(np.nanmedian(units)))

    @property
    def kind(self) -> str:
        return self.shape.kind

    @property
    def key(self) -> object:
        return self.shape, self.parameter_range.side

    @property
    def control(self) -> StepControl:
        return STEPS._replace(resolution=3e-3)

    def _placed(self, points: Floats) -> tuple[WaveMedium, Floats]:
        """The media, and the points in the solver's own coordinates."""
        medium = medium_of(self.parameter_range.formulas, self.parameter_range.parameters(points[:, -1]), len(points))
        speeds = np.arcsinh(self.unit * np.sinh(np.where(points[:, 0] > 0, points[:, 0], np.nan)) / speed_unit(medium))
        return medium, np.column_stack([speeds, points[:, 1:-1]])

    def point_of(self, speed: float, centres: Floats, half_widths: Floats, coordinate: float) -> Floats:
        medium = medium_of(self.parameter_range.formulas, self.parameter_range.parameters(np.array([coordinate])), 1)
        own = self.shape.points(medium, np.array([speed]), centres[None], half_widths[None])[0]
        return np.array([np.arcsinh(speed / (1 - speed / medium.signal_speed[0]) / self.unit), *own[1:], coordinate])

    def _trial(self, points: Floats, medium: WaveMedium, own: Floats, counts: Indices | None = None) -> TrialWave:
        """At points that lie close together."""
        level = _RUNGS[self.rung][0]
        counts = panel_counts(medium, self.shape, own, level)[0] if counts is None else counts
        known, fields = self.last_solved.get(mesh := (self.rung, *counts.tolist()), (np.inf, own))
        if not (np.abs(known - points[0]).max() < _NEARBY and np.isfinite(fields).all()):
            fields = TrialWave.at(medium.take(slice(1)), self.shape, own[:1], level, counts).fields
        guess = fields if len(fields) == len(own) else fields[:1].repeat(len(own), 0)
        trial = TrialWave.at(medium, self.shape, own, level, counts, guess)
        self.last_solved[mesh] = points[0], trial.fields
        return trial

    def residuals_near(self, point: Floats) -> Residuals:
        counts = None

        def residuals(points: Floats) -> Floats:
            nonlocal counts
            trial = self._trial(points, *self._placed(points), counts)
            counts = trial.frame.counts
            return trial.conditions()

        return residuals

    def widest(self, point: Floats) -> float:
        medium, own = self._placed(point[None])
        return float(self.shape.placed(medium, own)[2].max())

    def obstacle(self, point: Floats) -> str:
        if point[0] < STILL:
            return STANDS
        medium, own = self._placed(point[None])
        speed, _, widths = self.shape.placed(medium, own)
        widths, (narrowest, widest) = widths[0, np.equal(self.shape.parts, PULSE)], half_width_range(medium, speed)
        if not self.shape.may_exist(medium)[0]:
            return "the tissue far from it can no longer rest"
        if (widths < narrowest / 10).any():
            return "it shrinks to nothing"
        if (widths > widest).any():
            return "it fills the domain"
        if speed[0] > min(speed_range(medium)[1][0], max(self.top, _RUNAWAY * medium.fastest[0] * medium.longest[0])):
            return "its speed runs away"
        if not NodalProfile.of(self._trial(point[None], medium, own)).is_wave(0):
            return "its profile meets a threshold elsewhere, or a field leaves its range"
        return ""

    def describe(self, node: Node) -> BranchPoint:
        return self.judge([node], with_spectra=False)[0].point

    def judge(self, nodes: Sequence[Node], with_spectra: bool = True) -> list[JudgedPoint]:
        """Each point takes a Newton step on each finer mesh, until that no longer moves it."""
        points, errors = np.array([node.point for node in nodes]), np.full(len(nodes), np.inf)
        inverses, open_ = np.linalg.pinv(np.array([node.jacobian for node in nodes], float)), np.arange(len(nodes))
        for level in LADDER:
            medium, own = self._placed(points[open_])
            values = combined(self.shape, self.shape.placed(medium, own)[0], sampled(medium, self.shape, own, level))
            steps = (inverses[open_] @ values[..., None])[..., 0]
            errors[open_] = np.abs(steps).max(axis=1)
            points[open_] -= np.where(errors[open_, None] < 1e-2, steps, 0)
            open_ = open_[~(errors[open_] <= CONVERGED)]
            if len(open_) == 0:
                break
        medium, own = self._placed(points)
        speeds, _, widths = self.shape.placed(medium, own)
        values = np.clip(
            self.parameter_range.values(points[:, -1]), self.parameter_range.low, self.parameter_range.high
        )
        peaks, found = np.empty(len(own)), []
        for members, profile in profiles(medium, self.shape, own, _RUNGS[self.rung][0]):
            peaks[members] = [profile.peak(k) for k in range(len(members))]
        for k, spectrum in enumerate(
            spectra(medium, self.shape, own, BRANCH_LEVELS) if with_spectra else [UNKNOWN] * len(own)
        ):
            half_width = None if self.shape.is_front else float(widths[k, self.shape.edges[0][0]])
            converged, speed = (
                bool(errors[k] <= CONVERGED),
                (self.parameter_range.side or self.shape.direction) * float(speeds[k]),
            )
            verdict, peak = spectrum.verdict if converged else "undecided", float(peaks[k])
            point = BranchPoint(float(values[k]), speed, half_width, widths[k].tolist(), peak, verdict, converged)
            found.append(JudgedPoint(point, spectrum.growing if converged else None))
        return found

    def eigenvalues(self, point: Floats) -> list[complex]:
        medium, own = self._placed(point[None])
        values = eigenvalues_at(medium, self.shape, own, _RUNGS[self.rung][1])[0][1:]
        return sorted(map(complex, values[np.isfinite(values)]), key=lambda root: -root.real)

    def coarsest(self) -> Self:
        return replace(self, rung=0)

    def creeps(self, point: Floats) -> bool:
        return bool(point[0] < 50 * STILL)

    def finer(self) -> Self | None:
        return replace(self, rung=self.rung + 1) if self.rung + 1 < len(_RUNGS) else None


def wave_seeds(line: FormulaRange, coordinates: Floats, survey: WaveSearch) -> Iterator[Seed]:
    for found in survey.waves:
        family = replace(WaveFamily.along(line, found.shape), top=_RUNAWAY * np.abs(found.speeds).max())
        speeds = np.abs(found.speeds) / (1 - np.abs(found.speeds) / found.medium.signal_speed)
        for owner, speed, own in zip(found.owners, speeds, found.points, strict=True):
            yield Seed(family, np.array([np.arcsinh(speed / family.unit), *own[1:], coordinates[owner]]))


def wave_beside(line: FormulaRange, half_widths: Floats, coordinate: float) -> Seed:
    """A guess at the slowest wave that leaves a bump at its drift point."""
    end = line.extent(np.array([coordinate]))[0]
    parts = (EVERYWHERE if width >= end * (1 - 1e-9) else PULSE if width else SILENT for width in half_widths)
    family = WaveFamily.along(line, WaveShape(tuple(parts)))
    return Seed(family, family.point_of(2 * STILL * family.unit, 0 * half_widths, half_widths, coordinate), axis=0)
