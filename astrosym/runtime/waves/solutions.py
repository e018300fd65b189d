"""Roots that survive finer meshes and the test of their profiles: the waves."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Indices, Members
from .conditions import LADDER, Precision, TrialWave, roots_near
from .medium import WaveMedium
from .panels import Level
from .profile import NodalProfile, profiles
from .search import distinct
from .shapes import AHEAD, BEHIND, EVERYWHERE, SILENT, WaveShape

# On the finest mesh, a root that moves by this much still passes, with its error.
_LOOSEST = 1e-4
# Of the size of U: a profile with more noise than this is not resolved.
_QUIET = 3e-4


@dataclass(frozen=True)
class ConfirmedWaves:
    """Roots of one shape. The medium has one member for each."""

    medium: WaveMedium
    shape: WaveShape
    # Which set of parameters each belongs to.
    owners: Indices
    points: Floats
    # The relative change between the last two meshes, and the index of the finer one in `ladder`.
    errors: Floats
    rungs: Indices
    peaks: Floats
    ladder: tuple[Level, ...]

    def __len__(self) -> int:
        return len(self.owners)

    def take(self, members: Members) -> "ConfirmedWaves":
        arrays = {name: getattr(self, name)[members] for name in ("owners", "points", "errors", "rungs", "peaks")}
        return replace(self, medium=self.medium.take(members), **arrays)

    @property
    def speeds(self) -> Floats:
        """Negative for a front that retreats."""
        return self.shape.direction * self.shape.placed(self.medium, self.points)[0]

    @property
    def half_widths(self) -> Floats:
        """Of the first population that has a pulse. NaN for a front."""
        widths = self.shape.placed(self.medium, self.points)[2][:, self.shape.edges[0][0]]
        return widths * (np.nan if self.shape.is_front else 1)

    def intervals(self, index: int) -> list[tuple[float, float] | None]:
        """Where each population is active, as the wave is shown."""
        _, centres, widths = (part[index].tolist() for part in self.shape.placed(self.medium, self.points))
        intervals: list[tuple[float, float] | None] = []
        for part, centre, width in zip(self.shape.parts, centres, widths, strict=True):
            low = -np.inf if part in (BEHIND, EVERYWHERE) else centre - width
            high = np.inf if part in (AHEAD, EVERYWHERE) else centre + width
            intervals.append(
                None if part == SILENT else (low, high) if self.shape.direction > 0 else (0 - high, 0 - low)
            )
        return intervals

    def profile(self, index: int, level: Level | None = None) -> NodalProfile:
        here = slice(index, index + 1)
        level = level or self.ladder[self.rungs[index]]
        return NodalProfile.of(TrialWave.at(self.medium.take(here), self.shape, self.points[here], level))


def confirm_roots(
    medium: WaveMedium, shape: WaveShape, owners: Indices, roots: Floats, precision: Precision
) -> tuple[ConfirmedWaves, Indices]:
    """The waves among the roots. Also the owners of roots that look like waves, but never stood still."""
    points, errors, rungs = roots.copy(), np.full(len(roots), np.inf), np.zeros(len(roots), int)
    open_ = np.arange(len(roots))
    for rung, level in enumerate(precision.ladder):
        here = medium.take(open_)
        finer = roots_near(here, shape, points[open_], level, min(precision.agreement / 100, 1e-8))
        change = np.abs(finer - points[open_])
        change[:, 0] /= np.tanh(finer[:, 0])
        points[open_], errors[open_], rungs[open_] = finer, change.max(axis=1), rung
        open_ = open_[errors[open_] > precision.agreement]
    # Another shift by a whole period is the same wave.
    points = shape.points(medium, *shape.placed(medium, points))
    found = ConfirmedWaves(medium, shape, owners, points, errors, rungs, np.full(len(roots), np.nan), precision.ladder)
    found = found.take(distinct(owners, points))
    for rung, level in enumerate(precision.ladder):
        chosen = np.flatnonzero(found.rungs == rung)
        for members, profile in profiles(found.medium.take(chosen), shape, found.points[chosen], level):
            peaks = [profile.peak(k) if profile.is_wave(k) else np.nan for k in range(len(members))]
            found.peaks[chosen[members]] = peaks
            # The test allows for the mesh's noise, in which a second crossing could hide. So a finer mesh repeats it.
            if level not in LADDER:
                sizes = [np.abs(profile.excess(k)).max() for k in range(len(members))]
                found.rungs[chosen[members]] += [profile.noise(k).max() > _QUIET * size for k, size in enumerate(sizes)]
    # Close to c = 0, rounding limits the speed's absolute error, not its relative one.
    is_wave, settled = np.isfinite(found.peaks), found.errors * np.tanh(found.points[:, 0]) <= _LOOSEST
    return found.take(is_wave & settled & (found.errors < 0.1)), found.owners[is_wave & ~settled]
