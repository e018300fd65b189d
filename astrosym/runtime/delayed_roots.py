"""The rightmost roots of det(λ - A(λ)) = 0, where A holds the factors exp(-λτ) of delays up to T.

Those factors are at most 1 in the right half-plane, so each root there lies within a radius R. A *delay line* keeps a
signal's past as a Legendre series of N terms, which obey a linear system. With N above RT/2, lines give A(λ) to
rounding all over that half disc. They make the roots the eigenvalues of one matrix, so that none there is missed.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from .arrays import Complexes, Floats, Indices, Mask, Numbers
from .linear_algebra import eigenvalues_of

# Of members, and of λ with a row for each of them: A, on two new last axes.
Matrices = Callable[[Indices, Complexes], Numbers]

# The values of RT that have a line of their own. Beyond the last, or with a larger matrix, the roots are not counted.
REACHES = np.round(1.3 ** np.arange(22), 1)
_LARGEST, _AT_ONCE = 2000, 2_000_000
# A is matched down to Re λT = -_LEFT. Further left, a root counts only if A is matched there too.
_LEFT, _MATCHED = 3.0, 1e-5
_ROUNDING = 1e-7


class DelayLine(NamedTuple):
    """m' = (matrix m + source y)/T, by Galerkin's method on p_t + p_θ/T = 0 with p = y at θ = 0."""

    matrix: Floats
    source: Floats

    def readout(self, shares: Floats) -> Floats:
        """The weights of the m in y(t - share T), on a new last axis."""
        order = len(self.source)
        return np.polynomial.legendre.legvander(2 * shares - 1, order - 1) * np.abs(self.source)

    def answers(self, z: Numbers) -> Numbers:
        """The m where y = exp(z t/T), on a new last axis.

        The matrix has a tridiagonal inverse B, and (1 - zB) m = (1, 0, ...). So m_k/m_(k-1) is a continued fraction.
        """
        inverse, ratios = np.linalg.inv(self.matrix), [0 * z]
        above, below = np.append(np.diagonal(inverse, 1), 0), np.append(0, np.diagonal(inverse, -1))
        for k in reversed(range(len(inverse))):
            ratios.append((z * below[k] if k else 1) / (1 - z * (inverse[k, k] + above[k] * ratios[-1])))
        return np.moveaxis(np.cumprod(np.array(ratios[:0:-1], complex), axis=0), 0, -1)


@cache
def delay_line(order: int) -> DelayLine:
    k = np.arange(order)
    sizes, is_fed = np.sqrt(2 * k + 1), (k[:, None] > k) & ((k[:, None] - k) % 2 == 1)
    return DelayLine(np.outer(sizes, sizes) * (2 * is_fed - 1), sizes * (-1) ** k)


def line_order(reach: float, digits: float) -> int:
    """The terms that give exp(-λτ) to so many digits where |λ| T <= reach."""
    return int(reach / 2 + 0.42 * digits * (reach ** (1 / 3) + 0.9)) + 2


@cache
def _fit(reach: float, digits: float, is_real: bool) -> tuple[DelayLine, Numbers, Numbers, Numbers]:
    """The line, points z = λT on the rim of the region, and the two factors of the least-squares solve.

    A - A(0) and the lines' answers are analytic within the rim, so they agree no less there than on it.
    """
    line = delay_line(line_order(reach, digits))
    count = len(line.source) + 4
    shares, turn = (np.arange(count) + 0.5) / count, np.arccos(max(-1.0, -_LEFT / reach))
    z = reach * np.exp(1j * turn * np.sin(np.pi / 2 * shares[::2]))
    side = -_LEFT + 1j * reach * np.sin(turn) * np.sin(np.pi / 2 * shares)
    z = np.append(z, side) if reach > _LEFT else reach * np.exp(1j * np.pi * shares)
    z = z if is_real else np.append(z, z.conj())
    table = line.answers(z) - np.eye(1, len(line.source))
    left, sizes, right = np.linalg.svd(np.vstack([table.real, table.imag]) if is_real else table, full_matrices=False)
    kept = sizes > 10.0 ** -(digits + 3) * sizes[0]
    return line, z, left[:, kept].conj().T, right[kept].conj().T / sizes[kept]


def root_radius(sizes: Floats, leaks: Floats) -> Floats:
    """A bound on |λ| in the right half-plane, if A + diag(leaks) has entries of at most these sizes there.

    With any weights x > 0, some row has √(|λ|² + leak²) <= (sizes x)/x. Power iteration seeks good weights.
    """
    weights, best = np.ones(leaks.shape), np.full(leaks.shape[:-1], np.inf)
    floor = 1e-9 * (sizes.max(axis=(-2, -1)) + 1e-200)[..., None]
    for _ in range(1 if leaks.shape[-1] == 1 else 30):
        ratios = (sizes @ weights[..., None])[..., 0] / weights
        best = np.minimum(best, np.sqrt(np.maximum(ratios**2 - leaks**2, 0).max(axis=-1)))
        weights = weights * np.sqrt((ratios + floor) / (np.hypot(best[..., None], leaks) + floor))
        weights = np.maximum(weights / weights.max(axis=-1, keepdims=True), 1e-12)
    return best


def majorant(now: Numbers, late: Floats) -> tuple[Floats, Floats]:
    """The sizes and the leaks, from A's part with no delay and the summed sizes of the others."""
    leaks = np.maximum(-np.diagonal(now, axis1=-2, axis2=-1).real, 0)
    return np.abs(now + leaks[..., None] * np.eye(now.shape[-1])) + late, leaks


class RightmostRoots(NamedTuple):
    """For each member."""

    # The rightmost first. Where fewer were found than wanted, the others hold `floor`.
    values: Complexes
    # To the left of this, roots may be missing.
    floor: Floats
    # Whether all that grow are there.
    is_counted: Mask

    @property
    def certain(self) -> Complexes:
        """The values, or NaN where none grows and they were not counted. A neutral root may be rounded up."""
        grows = self.values[:, 0].real > _ROUNDING * np.abs(self.floor)
        return np.where((self.is_counted | grows)[:, None], self.values, np.nan)


def _felt_rows(late: Numbers, digits: float) -> Numbers:
    """Orthonormal columns that span all that the delays change. One large matrix is compressed."""
    size = late.shape[-1]
    if len(late) > 1 or size < 16:
        return np.eye(size)[:, (late != 0).any(axis=(0, 1, 3))]
    stack = late[0].swapaxes(0, 1).reshape(size, -1)
    vectors, sizes, _ = np.linalg.svd(stack, full_matrices=False)
    return vectors[:, sizes > 10.0**-digits * sizes[0]]


def _on_lines(
    at: Matrices, members: Indices, steady: Numbers, times: Floats, reach: float, digits: float, wanted: int
) -> RightmostRoots | None:
    """For members that share their RT. None if the matrix would be too large."""
    is_real, size = np.isrealobj(steady), steady.shape[-1]
    line, z, project, expand = _fit(reach, digits, is_real)
    changes = at(members, z / times[:, None] + 0j) - steady[:, None]
    changes = np.where(np.abs(changes) > 4e-16 * np.abs(steady[:, None]), changes, 0)
    changes = np.concatenate([changes.real, changes.imag], axis=1) if is_real else changes
    # Either the rows or the columns get the lines, whichever are fewer.
    rows, columns = _felt_rows(changes, digits), _felt_rows(changes.swapaxes(-1, -2), digits)
    is_turned = columns.shape[1] < rows.shape[1]
    if is_turned:
        steady, changes, rows = steady.swapaxes(-1, -2), changes.swapaxes(-1, -2), columns
    order, rank = len(line.source), rows.shape[1]
    if size + order * rank > _LARGEST:
        return None
    # A(λ) = A(0) + rows Σ_j (m_j(λT) - m_j(0)) weights_j.
    samples = (rows.conj().T @ changes).reshape(len(members), changes.shape[1], -1)
    weights = (expand @ (project @ samples)).reshape(len(members), order, rank, size)
    matrix = np.zeros((len(members), *[size + order * rank] * 2), weights.dtype)
    matrix[:, :size, :size] = steady - rows @ weights[:, 0]
    matrix[:, :size, size:] = np.kron(line.source, rows) / times[:, None, None]
    matrix[:, size:, :size] = weights.reshape(len(members), -1, size)
    matrix[:, size:, size:] = np.kron(line.matrix.T, np.eye(rank)) / times[:, None, None]
    values = eigenvalues_of(matrix) * times[:, None] + 0j
    values = np.where(np.abs(values) > reach, -np.inf, values)
    values = np.pad(-np.sort(-values, axis=1), [(0, 0), (0, wanted)], constant_values=-np.inf)[:, :wanted]
    floor = np.full(len(members), -reach)
    if rank and (doubted := np.isfinite(values) & (values.real < -_LEFT)).any():
        owners, own = np.nonzero(doubted)[0], values[doubted]
        true = at(members[owners], (own / times[owners])[:, None])[:, 0]
        shares = line.answers(own) - np.eye(1, order)
        fitted = steady[owners] + rows @ np.einsum("mj,mjri->mri", shares, weights[owners])
        misfit = np.abs((true.swapaxes(-1, -2) if is_turned else true) - fitted).max(axis=(1, 2))
        is_off = ~(misfit * times[owners] <= max(_MATCHED, 10.0 ** (2 - digits)) * np.abs(own))
        # In coarse steps, or a search for the greatest growth would chase the floor's own ripples.
        depths = 2 ** (np.floor(2 * np.log2(own[is_off].real / -_LEFT)) / 2)
        np.maximum.at(floor, owners[is_off], -_LEFT * depths)
    values = np.where(values.real <= floor[:, None], floor[:, None], values)
    return RightmostRoots(values / times[:, None], floor / times, np.ones(len(members), bool))


@np.errstate(all="ignore")
def delayed_roots(
    at: Matrices, steady: Numbers, radius: Floats, longest: Floats, wanted: int, digits: float = 12
) -> RightmostRoots:
    """`steady` is each A(0), which is real if A is so for every real λ. NaN where a delay is negative or undefined.

    Those that decay are sought as far out as the radius, and as far as the slowest root without the delays.
    """
    count, plain = len(steady), -np.sort(-eigenvalues_of(steady) - 0j, axis=1)
    found = RightmostRoots(np.full((count, wanted), np.nan + 0j), np.full(count, -np.inf), np.zeros(count, bool))
    is_plain = longest == 0
    found.values[is_plain] = plain[is_plain][:, np.minimum(np.arange(wanted), plain.shape[1] - 1)]
    found.is_counted[is_plain] = True
    wide = np.maximum(1.05 * radius, np.minimum(3 * np.abs(plain[:, 0]) + radius, REACHES[15] / longest))
    rungs = np.searchsorted(REACHES, wide * longest)
    rungs[~((longest > 0) & np.isfinite(wide * longest))] = -1
    for rung in np.unique(rungs[rungs >= 0]).tolist():
        chosen, reach = np.flatnonzero(rungs == rung), REACHES[min(rung, len(REACHES) - 1)]
        size = len(chosen) * (steady.shape[-1] * line_order(reach, digits)) ** 2
        for members in np.array_split(chosen, min(len(chosen), 1 + size // _AT_ONCE)):
            # A line may be longer than its delays, which keeps its matrix well scaled.
            times = np.maximum(longest[members], np.where(wide[members] > 0, 1 / wide[members], 0))
            for own in REACHES[: min(rung, len(REACHES) - 1) + 1][::-3].tolist():
                if some := _on_lines(at, members, steady[members], times, own, digits, wanted):
                    found.values[members], found.floor[members] = some.values, some.floor
                    found.is_counted[members] = radius[members] * times <= own
                    break
    return found


def roots_under_delays(steady: Numbers, late: Floats, times: Floats, wanted: int, digits: float = 12) -> Complexes:
    """Of A = steady + Σ late (exp(-λ time) - 1), by member. NaN where none grows and they were not counted."""

    def at(members: Indices, lam: Complexes) -> Numbers:
        changes = np.expm1(-lam[..., None] * times[members, None])
        return steady[members, None] + np.einsum("msd,mdij->msij", changes, late[members])

    radius = root_radius(*majorant(steady - late.sum(axis=1), np.abs(late).sum(axis=1)))
    longest = np.where((times >= 0).all(axis=1), (times * late.any(axis=(2, 3))).max(axis=1, initial=0), np.nan)
    return delayed_roots(at, steady, radius, longest, wanted, digits).certain
