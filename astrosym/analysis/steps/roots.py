"""Roots of the Evans function, through its factors."""

from collections.abc import Callable

import numpy as np

from astrosym.analysis.steps.delays import Ripples
from astrosym.analysis.steps.factors import Factors
from astrosym.runtime.arrays import Complexes, Floats, Indices, Numbers, Real
from astrosym.runtime.roots import find_brackets, refine

# Of neighbours in the scan for real roots. A pole to the left of the imaginary axis needs no finer one.
_RATIO = 1.75
_SECANT_STEPS, _MOST_STRUNG = 40, 2000


def search_range(factors: Factors, farthest_pole: Floats) -> tuple[Floats, Floats]:
    """A rate below all in the problem, and one beyond which the factors are near their limits, so that no root lies."""
    slowest, fastest = factors.batch.rates()
    high = 2 * np.maximum(np.maximum(fastest, farthest_pole), factors.ripples.radius)
    for _ in range(12):
        short = (np.abs(factors.at(high) / factors.at_infinity(high) - 1) > 0.25).any(axis=0)
        if not short.any():
            break
        high = np.where(short, 4 * high, high)
    return np.minimum(slowest, high) / 10, 2 * high


def real_roots(
    factors: Factors, low: Floats, high: Floats, rows: int, density: int = 1
) -> list[tuple[Indices, Floats]]:
    """For each of the first so many factors, its positive roots and the bumps that they belong to."""
    count = 2 + int(np.nan_to_num(np.log(high / low) / np.log(_RATIO), nan=1, posinf=1).max())
    density *= factors.density
    grid = np.append(0, _RATIO ** (np.arange(-count * density, 1) / density))[:, None] * high
    values, found = factors.at(grid).real, []
    for row in range(rows):

        def restrict(members: Indices, row: int = row) -> Callable[[Floats], Floats]:
            chosen = factors.take(members)
            return lambda lam: chosen.row_at(row, lam).real

        brackets = find_brackets(restrict, grid, values[row])
        roots = refine(restrict, brackets)
        found.append((brackets.member[roots > 0], roots[roots > 0]))
    return found


def secant(
    function: Callable[[Numbers, Indices], Numbers], starts: Numbers, floor: Real = -np.inf, radius: Real = np.inf
) -> Complexes:
    """Where each start leads, with Im λ >= 0, or NaN. The function takes λ and the places of their starts.

    One that passes to the left of `floor`, or beyond `radius`, is given up.
    """
    older, newer, roots = starts + 0j, starts + 0.01 * starts.real + 0j, np.full(len(starts), np.nan + 0j)
    open_ = np.arange(len(starts))
    floor, radius = np.broadcast_to(floor, len(starts)), np.broadcast_to(radius, len(starts))
    f_older, sizes = function(older, open_), np.full(len(starts), np.inf)
    for attempt in range(_SECANT_STEPS):
        f_newer = function(newer, open_)
        step = np.where(f_newer == f_older, 0, f_newer * (newer - older) / (f_newer - f_older))
        older, f_older, newer = newer, f_newer, newer - step
        is_done = np.abs(step) < (1e-8 if attempt == _SECANT_STEPS - 1 else 1e-12) * np.abs(newer)
        roots[open_[is_done]], sizes[open_[is_done]] = newer[is_done], np.abs(f_newer[is_done])
        goes_on = ~is_done & (newer.real > floor[open_]) & (np.abs(newer) < radius[open_])
        older, f_older, newer, open_ = older[goes_on], f_older[goes_on], newer[goes_on], open_[goes_on]
        if not len(open_):
            break
    if len(done := np.flatnonzero(np.isfinite(roots))):
        nearby = np.abs(function(roots[done] + 1e-6 * np.abs(roots[done]), done))
        roots[done[~(sizes[done] < 1e-3 * nearby)]] = np.nan
    return roots.real + 1j * np.abs(roots.imag) * (np.abs(roots.imag) > 1e-7 * np.abs(roots))


def distinct_roots(found: Complexes) -> list[complex]:
    roots: list[complex] = []
    for root in found[np.isfinite(found)].tolist():
        if all(abs(root - other) > 1e-6 * abs(root) for other in roots):
            roots.append(root)
    return roots


def secant_roots(factors: Factors, row: int, starts: Complexes) -> list[complex]:
    """The distinct roots, with Im λ >= 0, that the secant method finds for one bump."""
    return distinct_roots(secant(lambda lam, _: factors.row_at(row, lam[:, None])[:, 0], starts.ravel()))


def starts_along_the_axis(ripples: Ripples, most: int) -> Complexes:
    """Delays string roots along the imaginary axis, about 2π over the delay apart. Axes: start, bump."""
    count = int(np.clip(np.nan_to_num(ripples.radius * ripples.longest).max(), 3, most))
    spacing = ripples.radius / count
    return np.multiply.outer(0.3 + 1j * (np.arange(count) + 0.5), spacing).astype(complex)


def starts_on_the_right(factors: Factors, poles: Numbers) -> Complexes:
    """For one bump and its local poles."""
    low, high = search_range(factors, np.abs(poles).max())
    spread = np.geomspace(low, high, 40) * np.exp(1j * np.array([0.3, 0.8, 1.3, 1.55]))
    # A weakly damped pole has its root close by, and out of reach from anywhere else.
    beside = poles.imag * 1j - poles.real * np.array([[0.3], [1], [3], [10], [100]])
    strung = starts_along_the_axis(factors.ripples, _MOST_STRUNG)[:, factors.ripples.longest != 0].ravel()
    return np.concatenate([spread.ravel(), beside[:, poles.imag > 0].ravel(), strung])


def complex_roots(factors: Factors, row: int, poles: Numbers) -> list[complex]:
    """Those in the first quadrant."""
    found = secant_roots(factors, row, starts_on_the_right(factors, poles))
    return [root for root in found if root.real > 0 and root.imag > 0]
