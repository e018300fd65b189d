"""Roots of the Evans function, through its factors.

With e and o the even and odd factors of an advancing (+) and a receding (-) edge:

    expansion: λ e+ o+      contraction: λ e- o-      shift: λ (e+ o- + e- o+)/2

A root of e has an even eigenvector, as an expansion or a contraction assumes. A root of o does not.
"""

from collections.abc import Callable

import numpy as np

from astrosym.analysis.batch import Batch
from astrosym.runtime.arrays import Floats, Indices, Mask, Numbers
from astrosym.runtime.roots import find_brackets, refine

# The rows of `factors`.
EXPANSION, CONTRACTION, SHIFT, EXPANSION_ODD, CONTRACTION_ODD = range(5)
CASE_OF = ("expansion", "contraction", "right-shift", "expansion", "contraction")
FACTORS = len(CASE_OF)
# Of neighbours in the scan for real roots. A pole to the left of the imaginary axis needs no finer one.
_RATIO = 1.75


def as_factors(even_adv: Numbers, odd_adv: Numbers, even_rec: Numbers, odd_rec: Numbers) -> list[Numbers]:
    """e₊, e₋, e₊ o₋ + e₋ o₊, o₊ and o₋."""
    return [even_adv, even_rec, even_adv * odd_rec + even_rec * odd_adv, odd_adv, odd_rec]


def factors(batch: Batch, lam: Numbers) -> Numbers:
    """Those rows, at λ."""
    return np.array(as_factors(*batch.factors(lam)))


def at_infinity(lam: Numbers) -> Numbers:
    """The factors for large λ, where e ≈ λ and o ≈ 1."""
    return np.array(as_factors(lam, np.ones_like(lam), lam, np.ones_like(lam)))


def search_range(batch: Batch, farthest_pole: Floats) -> tuple[Floats, Floats]:
    """A rate below all in the problem, and one beyond which the factors are near their limits, so that no root lies."""
    slowest, fastest = batch.rates()
    high = 2 * np.maximum(fastest, farthest_pole)
    for _ in range(12):
        short = (np.abs(factors(batch, high) / at_infinity(high) - 1) > 0.25).any(axis=0)
        if not short.any():
            break
        high = np.where(short, 4 * high, high)
    return np.minimum(slowest, high) / 10, 2 * high


def real_roots(batch: Batch, low: Floats, high: Floats, rows: range, density: int = 1) -> list[tuple[Indices, Floats]]:
    """For each of these factors, its positive roots and the bumps that they belong to."""
    count = 2 + int(np.nan_to_num(np.log(high / low) / np.log(_RATIO), nan=1, posinf=1).max())
    grid = np.append(0, _RATIO ** (np.arange(-count * density, 1) / density))[:, None] * high
    values, found = factors(batch, grid).real, []
    for row in rows:

        def restrict(members: Indices, row: int = row) -> Callable[[Floats], Floats]:
            chosen = batch.take(members)
            return lambda lam: factors(chosen, lam)[row].real

        brackets = find_brackets(restrict, grid, values[row])
        roots = refine(restrict, brackets)
        found.append((brackets.member[roots > 0], roots[roots > 0]))
    return found


def moves_as_shift(batch: Batch, lam: Numbers) -> Mask:
    """Whether the eigenvector at a root of the shift's E has ψ(Δ) ψ(-Δ) < 0."""
    even_adv, odd_adv, even_rec, odd_rec = batch.factors(lam)
    return even_adv * even_rec > lam**2 * odd_adv * odd_rec


def complex_roots(batch: Batch, row: int, poles: Numbers) -> list[complex]:
    """The roots in the first quadrant that the secant method finds, for one bump and its local poles."""
    low, high = search_range(batch, np.abs(poles).max())
    spread = np.geomspace(low, high, 40) * np.exp(1j * np.array([0.3, 0.8, 1.3, 1.55]))
    # A weakly damped pole has its root close by, and out of reach from anywhere else.
    beside = poles.imag * 1j - poles.real * np.array([[0.3], [1], [3], [10], [100]])
    older = np.append(spread, beside[:, poles.imag > 0]).reshape(-1, 1)
    newer, f_older = older + 0.01 * older.real, factors(batch, older)[row]
    for _ in range(40):
        f_newer = factors(batch, newer)[row]
        step = np.where(f_newer == f_older, 0, f_newer * (newer - older) / (f_newer - f_older))
        older, f_older, newer = newer, f_newer, newer - step
    nearby = np.abs(factors(batch, newer + 1e-3 * newer.real)[row])
    good = (np.abs(f_older) < 1e-4 * nearby) & (newer.real > 0) & (newer.imag > 1e-7 * newer.real)
    roots: list[complex] = []
    for root in newer[good]:
        if all(abs(root - other) > 1e-6 * abs(root) for other in roots):
            roots.append(complex(root))
    return roots
