"""A wave's eigenvalues and its verdict, from finer and finer meshes."""

from collections.abc import Sequence

import numpy as np

from astrosym.analysis.steps.travelling.background import background, rightmost
from astrosym.analysis.steps.travelling.late_roots import late_roots
from astrosym.analysis.steps.travelling.linearisation import WaveLinearisation
from astrosym.analysis.verdicts import MARGIN, Eigenvalue, Finding, Spectrum, judge_spectrum
from astrosym.runtime.arrays import Complexes, Floats
from astrosym.runtime.waves.conditions import TrialWave
from astrosym.runtime.waves.frame import batches
from astrosym.runtime.waves.medium import WaveMedium
from astrosym.runtime.waves.panels import Level
from astrosym.runtime.waves.shapes import WaveShape

LEVELS = (Level(5, 1.3), Level(7, 1.2, 0.5), Level(9, 1.0, 0.2), Level(11, 0.7, 0.05), Level(12, 0.45, 0.01))
# Where only a verdict is wanted, coarser meshes come first. A branch also counts the modes that grow.
BRANCH_LEVELS = (Level(4, 1.8, last_step=2e-2), Level(5, 1.6, last_step=3e-3), *LEVELS[1:])
MAP_LEVELS = (Level(3, 2.6, last_step=5e-2), Level(4, 2.1, last_step=2e-2), *BRANCH_LEVELS[1:])
_MOST_STATES = 2500
# Of the slowest rate: a real part below this may be rounding.
_NEUTRAL = 1e-9
_SAME = 1e-4
# Of length × rate. For a faster wave, U' is so small that rounding makes false eigenvalues.
_FASTEST = 1e5


_NOTHING = Eigenvalue(complex(np.nan, np.nan), np.inf)
UNKNOWN = Spectrum(Finding.UNRESOLVED, [], _NOTHING, _NOTHING, None)


def eigenvalues_at(medium: WaveMedium, shape: WaveShape, points: Floats, level: Level) -> list[Complexes]:
    """For each wave its background, then one mesh's eigenvalues. NaN where they cannot be had."""
    found = [np.full(2, np.nan + 0j)] * len(points)
    copies = 40 if medium.formulas.waves.harmonics else 10**9
    is_late = medium.formulas.delays is not None
    for members in batches(medium, shape, points, level, 10**9 if is_late else copies):
        trial = TrialWave.at(medium.take(members), shape, points[members], level)
        linearisation = WaveLinearisation(trial)
        if is_late and linearisation.felt_fields.sum() * (medium.formulas.pool is not None) <= _MOST_STATES:
            (own,) = background(trial)
            found[members[0]] = np.append(own, late_roots(linearisation, own.real))
        elif not is_late and linearisation.felt.sum() <= _MOST_STATES:
            rows = np.column_stack([background(trial), linearisation.eigenvalues()])
            for member, row in zip(members, rows, strict=True):
                found[member] = row
    return found


def spectra(
    medium: WaveMedium, shape: WaveShape, points: Floats, meshes: Sequence[Level], accuracy: float = np.inf
) -> list[Spectrum]:
    """Meshes are refined until the verdict is clear, and the leading eigenvalue is steady to this relative accuracy."""
    results = [UNKNOWN] * len(points)
    open_ = np.flatnonzero(shape.placed(medium, points)[0] < _FASTEST * medium.fastest * medium.longest)
    first, *levels = meshes
    earlier = eigenvalues_at(medium, shape, points, first)
    for level in levels:
        unsettled = []
        for index, values in zip(open_, eigenvalues_at(medium.take(open_), shape, points[open_], level), strict=True):
            if not np.isnan(values).any() and not np.isnan(earlier[index]).any():
                results[index] = _compared(earlier[index], values, medium.slowest[index], medium.is_ring)
            result, earlier[index] = results[index], values
            if result.verdict == "undecided" or result.leading.error > accuracy * abs(result.leading.value):
                unsettled.append(index)
        open_ = np.array(unsettled, int)
    return results


def _compared(coarse: Complexes, fine: Complexes, slowest: float, is_ring: bool) -> Spectrum:
    """Each array has the background first. The error of the leading point is how far its real part has moved."""
    before, after = (complex(rightmost(values[None])[0]) for values in (coarse, fine))
    least = _NEUTRAL * slowest
    leading = Eigenvalue(after, abs(after.real - before.real) + least / MARGIN)
    continuous = leading._replace(value=complex(fine[0]))
    finding = judge_spectrum([] if leading == continuous else [leading], continuous)
    # On the line, what lies left of the essential spectrum belongs to the mesh.
    floor = -np.inf if is_ring else fine[0].real + _SAME * abs(fine[0].real)
    upper = fine[1:][(fine[1:].imag >= 0) & (fine[1:].real > floor)]
    upper = upper[np.argsort(-upper.real, kind="stable")]
    moved = np.abs(upper[:, None] - coarse[1:]).min(axis=1)
    is_kept = moved <= _SAME * np.abs(upper) + least
    listed = list(map(Eigenvalue, upper[is_kept].tolist(), moved[is_kept].tolist()))
    growing = None if finding == Finding.UNRESOLVED else int((fine[1:].real > 0).sum())
    return Spectrum(finding, listed, continuous, leading, growing)
