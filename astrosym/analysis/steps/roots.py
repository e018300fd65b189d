"""Roots of the Evans function, through its factors."""

from collections.abc import Callable

import numpy as np

from astrosym.analysis.steps.factors import Factors
from astrosym.runtime.arrays import Complexes, Floats, Indices, Numbers
from astrosym.runtime.roots import find_brackets, refine

# Of neighbours in the scan for real roots. A pole to the left of the imaginary axis needs no finer one.
_RATIO = 1.75


def search_range(factors: Factors, farthest_pole: Floats) -> tuple[Floats, Floats]:
    """A rate below all in the problem, and one beyond which the factors are near their limits, so that no root lies."""
    slowest, fastest = factors.batch.rates()
    high = 2 * np.maximum(fastest, farthest_pole)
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


def secant_roots(factors: Factors, row: int, starts: Complexes) -> list[complex]:
    """The distinct roots, with Im λ >= 0, that the secant method finds for one bump."""
    older: Numbers = starts.reshape(-1, 1)
    newer, f_older = older + 0.01 * older.real, factors.row_at(row, older)
    for _ in range(40):
        f_newer = factors.row_at(row, newer)
        step = np.where(f_newer == f_older, 0, f_newer * (newer - older) / (f_newer - f_older))
        older, f_older, newer = newer, f_newer, newer - step
    nearby = np.abs(factors.row_at(row, newer + 1e-6 * np.abs(newer)))
    roots: list[complex] = []
    for found in newer[(np.abs(f_older) < 1e-3 * nearby) & (np.abs(step) < 1e-8 * np.abs(newer))]:
        root = complex(found.real, abs(found.imag) * (abs(found.imag) > 1e-7 * abs(found)))
        if all(abs(root - other) > 1e-6 * abs(root) for other in roots):
            roots.append(root)
    return roots


def starts_on_the_right(factors: Factors, poles: Numbers) -> Complexes:
    """For one bump and its local poles."""
    low, high = search_range(factors, np.abs(poles).max())
    spread = np.geomspace(low, high, 40) * np.exp(1j * np.array([0.3, 0.8, 1.3, 1.55]))
    # A weakly damped pole has its root close by, and out of reach from anywhere else.
    beside = poles.imag * 1j - poles.real * np.array([[0.3], [1], [3], [10], [100]])
    return np.append(spread, beside[:, poles.imag > 0])


def complex_roots(factors: Factors, row: int, poles: Numbers) -> list[complex]:
    """Those in the first quadrant."""
    found = secant_roots(factors, row, starts_on_the_right(factors, poles))
    return [root for root in found if root.real > 0 and root.imag > 0]
