"""The widest bump of a smooth model along one parameter. Each new point is continued from its neighbours."""

from collections.abc import Callable

import numpy as np

from astrosym.analysis.boundary_search import ANOTHER, NOT_FOUND, ParameterLine, VerdictChange
from astrosym.analysis.smooth.cusps import drift_index_error
from astrosym.analysis.smooth.krylov import Accuracy
from astrosym.analysis.smooth.maps import judge_quickly
from astrosym.analysis.smooth.spectrum import on_grid, spectrum_of
from astrosym.runtime.arrays import Floats
from astrosym.runtime.roots import find_brackets
from astrosym.runtime.smooth.bump_search import drift_index
from astrosym.runtime.smooth.evaluator import is_wider, main_found
from astrosym.runtime.smooth.many_points import Found, best_at_each, carried_to
from astrosym.runtime.smooth.medium import SmoothMedium
from astrosym.runtime.smooth.refinement import refine_solution
from astrosym.runtime.smooth.shape import distance

_SCAN = 33


class SmoothLine(ParameterLine):
    """The indicator of stability is the real part of the leading eigenvalue."""

    parts, tolerance, beside = 2, 1e-10, 1e-4

    @np.errstate(all="ignore")
    def __init__(self, medium_at: Callable[[float], SmoothMedium | None], low: float, high: float, of: str) -> None:
        self.medium_at, self.is_drift, points = medium_at, of == "drift", _points(low, high)
        found = best_at_each([medium_at(value) for value in points], main_found, is_wider)
        self.grid, self.bumps = np.array(points), dict(zip(points, found, strict=True))
        # The verdict and the indicator at each point so far.
        self.samples: dict[float, tuple[str, float]] = {}

    def _continued_to(self, value: float) -> Found | None:
        """From the nearer of the bumps on either side, or else from the other."""
        known, medium = sorted(each for each, found in self.bumps.items() if found), self.medium_at(value)
        k = int(np.searchsorted(known, value))
        for near in sorted(known[max(k - 1, 0) : k + 1], key=lambda each: abs(each - value)):
            source = self.bumps[near]
            if medium and source and source[0].formulas is medium.formulas and (found := carried_to(medium, source)):
                return found
        return None

    def _sample(self, value: float) -> tuple[str, float]:
        if value not in self.bumps:
            self.bumps[value] = self._continued_to(value)
        if (found := self.bumps[value]) is None:
            return "no bump" if self.medium_at(value) else "failed", np.nan
        if (judged := judge_quickly(found)) is None:
            return "undecided", np.nan
        bump, spectrum = judged
        indicator = drift_index(bump.medium, bump.state) if self.is_drift else spectrum.leading.value.real
        return spectrum.verdict, indicator if np.isfinite(indicator) else np.nan

    def indicators(self, points: Floats) -> Floats:
        self.samples |= {value: self._sample(value) for value in points.tolist() if value not in self.samples}
        return np.array([self.samples[value][1] for value in points.tolist()])

    def precise_indicator(self, value: float) -> tuple[float, float]:
        if not (found := self._continued_to(value)) or not (bump := refine_solution(*found)):
            return np.nan, np.nan
        self.bumps[value] = found
        if self.is_drift:
            return drift_index(bump.medium, bump.state), drift_index_error(bump)
        leading = spectrum_of(bump, 1, is_quick=True).leading
        return leading.value.real, leading.error

    def verdicts(self, points: Floats) -> list[str]:
        return [self._sample(value)[0] for value in points.tolist()]

    def scanned_verdicts(self) -> dict[float, str]:
        # A pinned bump has no drift index, so the scan of that has not closed in on where the bump ends.
        def has_bump(points: Floats) -> Floats:
            self.indicators(points)
            return np.array([1.0 if self.bumps[value] else np.nan for value in points.tolist()])

        find_brackets(lambda _: has_bump, self.grid, has_bump(self.grid)[:, None], self.parts)
        return {value: verdict for value, (verdict, _) in self.samples.items()}

    @np.errstate(all="ignore")
    def curve(self) -> tuple[Floats, Floats]:
        values = self.indicators(self.grid)
        return self.grid, values if self.is_drift else np.maximum(values, 0)

    def named(self, change: VerdictChange) -> VerdictChange:
        lower, upper = self.bumps[change.low], self.bumps[change.high]
        if lower and upper:
            reached = carried_to(upper[0], lower) if lower[0].formulas is upper[0].formulas else upper
            if not reached or distance(*reached, upper[1]) > 0.02:
                return change._replace(above=ANOTHER) if is_wider(lower, upper) else change._replace(below=ANOTHER)
        elif lower and change.above == "no bump" and not _is_about_to_end(lower):
            return change._replace(above=NOT_FOUND)
        elif upper and change.below == "no bump" and not _is_about_to_end(upper):
            return change._replace(below=NOT_FOUND)
        return change


def _is_about_to_end(bump: Found) -> bool:
    """A bump that folds, fades or spreads without end has an even mode that becomes neutral."""
    spectrum = on_grid(*bump, 3, Accuracy(1e-6))
    even = next(iter(spectrum.modes.values())).values
    return bool(min(np.abs(even).min(initial=np.inf), abs(spectrum.band)) < 0.2 * spectrum.slowest)


def _points(low: float, high: float) -> list[float]:
    """Even, and also even in the logarithm where the range is wide."""
    near, far = sorted((abs(low), abs(high)))
    if low * high > 0 and far > 20 * near:
        return np.geomspace(low, high, max(_SCAN, int(6 * np.log10(far / near)))).tolist()
    towards_zero = [sign * far * 10.0**-k for sign in (-1, 1) for k in np.arange(1.75, 4, 0.5)]
    return sorted({*np.linspace(low, high, _SCAN).tolist(), *(each for each in towards_zero if low < each < high)})
