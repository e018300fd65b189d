"""Roots of the Evans function, through its factors.

With e and o the even and odd factors of an advancing (+) and a receding (-) edge:

    expansion: λ e+ o+      contraction: λ e- o-      shift: λ (e+ o- + e- o+)/2

A root of e has an even eigenvector, as an expansion or a contraction assumes. A root of o does not.
"""

from collections.abc import Callable

import numpy as np

from astrosym.analysis.batch import Batch
from astrosym.runtime.roots import find_brackets, refine
from astrosym.runtime.special import Array

# The rows of `factors`.
EXPANSION, CONTRACTION, SHIFT, EXPANSION_ODD, CONTRACTION_ODD = range(5)
CASE_OF = ("expansion", "contraction", "right-shift", "expansion", "contraction")


def factors(batch: Batch, lam: Array) -> Array:
    even_adv, odd_adv, even_rec, odd_rec = batch.at("factors", lam)
    return np.array([even_adv, even_rec, even_adv * odd_rec + even_rec * odd_adv, odd_adv, odd_rec])


def search_range(batch: Batch) -> tuple[Array, Array]:
    """A rate below all in the problem, and one beyond which e ≈ λ and o ≈ 1, so that no root lies."""
    slowest, fastest = batch.call("rates")
    high = 2 * fastest
    for _ in range(12):
        values = factors(batch, high)
        ratios = np.array([*values[[EXPANSION, CONTRACTION]] / high, *values[[EXPANSION_ODD, CONTRACTION_ODD]]])
        short = (np.abs(ratios - 1) > 0.25).any(axis=0)
        if not short.any():
            break
        high = np.where(short, 4 * high, high)
    return np.minimum(slowest, high) / 10, 2 * high


def real_roots(batch: Batch, low: Array, high: Array, count: int, rows: range) -> list[tuple[Array, Array]]:
    """For each of these factors, its positive roots and the bumps that they belong to."""
    grid = np.concatenate([[0 * low], low * (high / low) ** np.linspace(0, 1, count)[:, None]])
    values, found = factors(batch, grid), []
    for row in rows:

        def restrict(members: Array, row: int = row) -> Callable[[Array], Array]:
            chosen = batch.take(members)
            return lambda lam: factors(chosen, lam)[row]

        brackets = find_brackets(restrict, grid, values[row])
        roots = refine(restrict, brackets)
        found.append((brackets.member[roots > 0], roots[roots > 0]))
    return found


def moves_as_shift(batch: Batch, lam: Array) -> Array:
    """Whether the eigenvector at a root of the shift's E has ψ(Δ) ψ(-Δ) < 0."""
    even_adv, odd_adv, even_rec, odd_rec = batch.at("factors", lam)
    return even_adv * even_rec > lam**2 * odd_adv * odd_rec


def complex_roots(batch: Batch, row: int) -> list[complex]:
    """The roots in the first quadrant that the secant method finds, for a batch of one bump."""
    low, high = search_range(batch)
    older = (np.geomspace(low, high, 40) * np.exp(1j * np.array([0.3, 0.8, 1.3, 1.55]))).reshape(-1, 1)
    newer, f_older = older * 1.01, factors(batch, older)[row]
    for _ in range(40):
        f_newer = factors(batch, newer)[row]
        step = np.where(f_newer == f_older, 0, f_newer * (newer - older) / (f_newer - f_older))
        older, f_older, newer = newer, f_newer, newer - step
    nearby = np.abs(factors(batch, newer * 1.001)[row])
    good = (np.abs(f_older) < 1e-6 * nearby) & (newer.real > 0) & (newer.imag > 1e-7 * newer.real)
    roots: list[complex] = []
    for root in newer[good]:
        if all(abs(root - other) > 1e-6 * abs(root) for other in roots):
            roots.append(complex(root))
    return roots
