"""`boundary` for a smooth model: a scan by continuation, and Brent's method on refined grids."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from astrosym.analysis.boundaries import BoundaryLine, Crossing
from astrosym.analysis.model_instance import SmoothInstance
from astrosym.analysis.smooth.cusps import drift_index_error
from astrosym.analysis.smooth.maps import judged
from astrosym.analysis.smooth.spectrum import on_grid, spectrum_of
from astrosym.analysis.steps.verdict_line import ANOTHER
from astrosym.runtime.smooth.bump_search import drift_index
from astrosym.runtime.smooth.evaluator import is_wider, main_found
from astrosym.runtime.smooth.many_points import Found, carried_to, spread
from astrosym.runtime.smooth.medium import SmoothMedium
from astrosym.runtime.smooth.paths import Lost
from astrosym.runtime.smooth.refinement import refine_solution
from astrosym.runtime.smooth.shape import distance

_SCAN, _HALVINGS, _BESIDE = 33, 10, 1e-4
NOT_FOUND = "not found"


class _Scan:
    def __init__(self, instance: SmoothInstance, name: str, fixed: Mapping[str, float], is_drift: bool) -> None:
        self.instance, self.name, self.fixed, self.is_drift = instance, name, fixed, is_drift
        self.bumps: dict[float, Found | None] = {}
        # The verdict, and what changes its sign at the boundary.
        self.seen: dict[float, tuple[str, float]] = {}

    def medium(self, value: float) -> SmoothMedium | None:
        return self.instance.evaluator.medium({**self.instance.floats, **self.fixed, self.name: value})

    def enter(self, value: float, found: Found | None) -> None:
        self.bumps[value], each = found, judged(found)
        if each is None:
            self.seen[value] = "undecided" if found else "no bump" if self.medium(value) else "failed", np.nan
        else:
            index = (
                drift_index(each.solution.medium, each.solution.state)
                if self.is_drift
                else each.spectrum.leading[0].real
            )
            self.seen[value] = each.spectrum.verdict, index

    def carried(self, value: float) -> Found | None:
        """From the nearer of the bumps on either side, or else from the other."""
        known, medium = sorted(each for each, found in self.bumps.items() if found), self.medium(value)
        k = int(np.searchsorted(known, value))
        for near in sorted(known[max(k - 1, 0) : k + 1], key=lambda each: abs(each - value)):
            source = self.bumps[near]
            if medium and source and source[0].formulas is medium.formulas and (found := carried_to(medium, source)):
                return found
        return None

    def sharpen(self) -> None:
        """Halve the cells at which the bump ends, and those beside a sample that may hide two zeros."""
        for _ in range(_HALVINGS):
            values = sorted(self.seen)
            tests = np.array([self.seen[value][1] for value in values])
            has_bump = np.array([self.bumps[value] is not None for value in values])
            cells, sizes = has_bump[1:] != has_bump[:-1], np.abs(tests)
            dips = (sizes[1:-1] < np.minimum(sizes[2:], sizes[:-2])) & (
                2 * sizes[1:-1] < np.maximum(sizes[2:], sizes[:-2])
            )
            dips &= (tests[1:-1] * tests[2:] > 0) & (tests[1:-1] * tests[:-2] > 0)
            for k in np.flatnonzero(cells | np.append(dips, False) | np.append(False, dips)):
                self.enter(middle := (values[k] + values[k + 1]) / 2, self.carried(middle))

    def named(self, first: float, last: float) -> tuple[str, str]:
        """The words for both sides of a change. A bump that gives way to another, or is lost, keeps its stability."""
        words, (one, other) = [self.seen[first][0], self.seen[last][0]], (self.bumps[first], self.bumps[last])
        if one and other:
            reached = carried_to(other[0], one) if one[0].formulas is other[0].formulas else other
            if not reached or distance(*reached, other[1]) > 0.02:
                words[is_wider(one, other)] = ANOTHER
        elif "no bump" in words and (one or other) and not self._ends_at(first if one else last):
            words[words.index("no bump")] = NOT_FOUND
        return words[0], words[1]

    def _ends_at(self, value: float) -> bool:
        """A bump that folds, fades or spreads without end has an even mode that becomes neutral."""
        found = self.bumps[value]
        if not found:
            return False
        spectrum = on_grid(*found, 3, 1e-6)
        even = next(iter(spectrum.modes.values())).values
        return bool(min(np.abs(even).min(initial=np.inf), abs(spectrum.band)) < 0.2 * spectrum.slowest)

    def _precise(self, value: float) -> tuple[float, float]:
        """The test and its error. Raises Lost."""
        if not (found := self.carried(value)) or not (bump := refine_solution(*found)):
            raise Lost
        self.bumps[value] = found
        if self.is_drift:
            return drift_index(bump.medium, bump.state), drift_index_error(bump)
        leading, error = spectrum_of(bump, 1, is_quick=True).leading
        return leading.real, error

    def zero(self, low: float, high: float) -> Crossing | None:
        """None at a pole or a jump."""
        with suppress(Lost, ValueError):
            root = brentq(
                lambda value: self._precise(value)[0], low, high, xtol=1e-10 * (high - low), maxiter=40, disp=False
            )
            (left, noise), step = self._precise(root), 1e-3 * (high - low) * (1 if root < (low + high) / 2 else -1)
            if not abs(left) <= 3 * noise + 1e-6 * abs(self.seen[high][1] - self.seen[low][1]) < np.inf:
                return None
            error = (abs(left) + noise) / abs((self._precise(root + step)[0] - left) / step) + 1e-10 * (high - low)
            beside = max(_BESIDE * abs(root), 30 * error)
            sides = (judged(self.carried(float(np.clip(root + sign * beside, low, high)))) for sign in (-1, 1))
            below, above = (each.spectrum.verdict if each else "undecided" for each in sides)
            return Crossing(root, (root - error, root + error), below, above, error)
        return None


def _points(low: float, high: float) -> list[float]:
    """Even, and also even in the logarithm where the range is wide."""
    near, far = sorted((abs(low), abs(high)))
    if low * high > 0 and far > 20 * near:
        return np.geomspace(low, high, max(_SCAN, int(6 * np.log10(far / near)))).tolist()
    towards_zero = [sign * far * 10.0**-k for sign in (-1, 1) for k in np.arange(1.75, 4, 0.5)]
    return sorted({*np.linspace(low, high, _SCAN).tolist(), *(each for each in towards_zero if low < each < high)})


@np.errstate(all="ignore")
def smooth_line(
    instance: SmoothInstance, name: str, low: float, high: float, fixed: Mapping[str, float], of: str
) -> BoundaryLine:
    scan, points = _Scan(instance, name, fixed, of == "drift"), _points(low, high)
    for value, found in zip(points, spread(list(map(scan.medium, points)), main_found, is_wider), strict=True):
        scan.enter(value, found)
    scan.sharpen()
    line = BoundaryLine([], [], any(scan.bumps.values()))
    # A sample that lies on the boundary is undecided, and belongs to the change around it.
    clear = [value for value in sorted(scan.seen) if scan.seen[value][0] != "undecided" or scan.seen[value][1] != 0]
    for first, last in pairwise(clear):
        (below, before), (above, after) = scan.seen[first], scan.seen[last]
        if before * after < 0 and (crossing := scan.zero(first, last)):
            line.crossings.append(crossing)
        elif below != above:
            sides = scan.named(first, last)
            line.other_changes.append(Crossing((first + last) / 2, (first, last), *sides, (last - first) / 2))
    return line
