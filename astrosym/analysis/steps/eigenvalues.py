"""The eigenvalues of bumps that have no sign cases: the roots of det(I - T)."""

import numpy as np

from astrosym.analysis.steps.factors import BlockFactors
from astrosym.analysis.steps.poles import LocalPoles, activity_rates
from astrosym.analysis.steps.roots import secant, secant_roots, starts_along_the_axis, starts_on_the_right
from astrosym.runtime.arrays import Complexes, Floats

# With delays: the starts for each point of a map, and the decaying roots that are listed.
_STRUNG, _LISTED = 24, 4
_ATTEMPTS, _SETTLED, _REAL = 300, 1e-14, 1e-7


def polynomial_roots(factors: BlockFactors, row: int) -> tuple[Complexes, Floats]:
    """All roots of one factor, and how far off each may be. NaN where it is no polynomial. Axes: root, bump.

    Weierstrass's method: z_i moves by p(z_i)/Π_j (z_i - z_j), and a root lies within n times that of it.
    """
    count, (slowest, fastest) = factors.degree(row), factors.batch.rates()
    turns = np.exp(1j * (0.7 + 2.4 * np.arange(count)))[:, None]
    roots = turns * slowest * (fastest / slowest) ** ((np.arange(count)[:, None] + 0.5) / max(count, 1))
    steps, open_ = np.zeros_like(roots), np.arange(len(factors))
    for _ in range(_ATTEMPTS if count else 0):
        chosen, now = factors.take(open_), roots[:, open_]
        apart = np.prod(now[:, None] - now + np.eye(count)[..., None], axis=1)
        # A root may fall exactly on a zero of the divisor.
        steps[:, open_] = np.nan_to_num(chosen.row_at(row, now) * chosen.divisor(row, now) / apart)
        roots[:, open_] -= steps[:, open_]
        open_ = open_[(np.abs(steps[:, open_]) > _SETTLED * (np.abs(now) + slowest[open_])).any(axis=0)]
        if len(open_) == 0:
            break
    probes = np.array([slowest, np.sqrt(slowest * fastest), fastest]) * np.exp(0.9j)
    ratios = factors.row_at(row, probes) * factors.divisor(row, probes) / np.prod(probes[:, None] - roots, axis=1)
    return np.where((np.abs(ratios - 1) < 1e-6).all(axis=0), roots, np.nan), count * np.abs(steps)


def fastest_growth(factors: BlockFactors) -> Floats:
    """The largest real part. NaN where E is no polynomial, unless only delays make it so."""
    growth, is_late = np.full(len(factors), np.nan), factors.ripples.longest != 0
    for members, roots_of in ((np.flatnonzero(~is_late), polynomial_roots), (np.flatnonzero(is_late), _strung_roots)):
        if len(members):
            roots = np.concatenate([roots_of(factors.take(members), row)[0] for row in range(len(factors.cases))])
            growth[members] = roots.real.max(axis=0)
    return np.where(is_late & ~(growth > 0), np.nan, growth)


def _strung_roots(factors: BlockFactors, row: int) -> tuple[Complexes, Floats]:
    """What starts along the imaginary axis lead to, or -inf."""
    starts, (longest, radius) = starts_along_the_axis(factors.ripples, _STRUNG), factors.ripples
    owners = np.tile(np.arange(len(factors)), len(starts))
    floor, rim = -3 / longest[owners], 2 * radius[owners]
    roots = secant(lambda lam, k: factors.take(owners[k]).row_at(row, lam), starts.ravel(), floor, rim)
    return np.where(np.isnan(roots), -np.inf, roots).reshape(starts.shape), np.zeros(starts.shape)


def eigenvalues(factors: BlockFactors) -> list[complex]:
    """Of one bump, with Im λ >= 0 and the rightmost first. Where E is no polynomial, some that decay may be missing."""
    found, rates = [0j] * (not factors.is_pinned), activity_rates(factors.batch)[:, 0]
    is_late = bool(factors.ripples.longest.any())
    for row in range(len(factors.cases)):
        unknown = np.full((2, 1, 1), np.nan)
        roots, errors = (each[:, 0] for each in (unknown if is_late else polynomial_roots(factors, row)))
        if np.isnan(roots).any() or (len(roots) == 0 and factors.batch.formulas.fields):
            roots = np.array(secant_roots(factors, row, _starts(factors)), complex)
            errors = 1e-8 * np.abs(roots)
        for root, error in zip(roots, errors, strict=True):
            # χ clears the poles of T at M's own rates, and may leave a root there.
            is_real = abs(root.imag) <= _REAL * abs(root) + 4 * error
            if (is_real or root.imag > 0) and np.abs(rates - root).min() > 1e-10 * abs(root) + 20 * error:
                found.append(complex(root.real, 0 if is_real else root.imag))
    found.sort(key=lambda root: -root.real)
    return found[: sum(root.real >= 0 for root in found) + _LISTED] if is_late else found


def _starts(factors: BlockFactors) -> Complexes:
    poles = LocalPoles.of(factors.batch).centres[:, 0] + 0j
    right = starts_on_the_right(factors, poles)
    around = poles[:, None, None] * (1 + np.geomspace(1e-4, 0.5, 6)[:, None] * np.exp(1j * np.array([0.1, 1.5, 3.0])))
    return np.concatenate([right, -right.conj(), -np.abs(right), around.ravel()])
