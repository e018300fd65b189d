"""The growth of a disturbance exp(ikx + λt) of flat tissue: det[λ - F_y + k² D - F_s ŵ(k) ρ_y] = 0.

The wavenumbers up to some K are scanned, and each summit is refined. Beyond K the growth is bounded, since
|ŵ(k)| <= ∫ |w'| / k. K rises until that bound settles the matter.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Complexes, Floats, Indices, Mask, Numbers
from ..linear_algebra import eigenvalues_of
from .tissue import coupled_jacobian, growth_of

# The first K times the shortest length, the samples in 1/longest, and how much K grows from round to round.
_FIRST_END, _DENSITY, _FURTHER, _ROUNDS = 12.0, 4.0, 6.0, 5
_MOST_SAMPLES, _PER_DECADE, _ZOOMS, _AT_ONCE = 6000, 8, 14, 300_000
# Of the rates. Beyond this, k² D is as good as infinite, and would only swamp the other fields' digits.
_STIFFEST = 1e8


def dispersion_matrices(slopes: Floats, transforms: Numbers, k: Floats, diffusions: Floats) -> Numbers:
    """F_y + F_s ŵ ρ_y - k² D, whose eigenvalues are the λ. The continuous spectra of bumps and waves use it too."""
    count = diffusions.shape[-1]
    coupled = coupled_jacobian(slopes, transforms, count)
    if not diffusions.any():
        return coupled
    most = _STIFFEST * np.abs(slopes[..., :count, :count]).max(axis=(-2, -1))[..., None]
    damping = np.fmin(np.where(k[..., None] == 0, 0, k[..., None] ** 2 * diffusions), most)
    return coupled - damping[..., None] * np.eye(count)


class KernelSpectra(NamedTuple):
    """Each array has the members on its first axis."""

    # Of members and wavenumbers, which broadcast: each ŵ, on a new last axis.
    at: Callable[[Indices, Floats], Numbers]
    # Each ∫ |w'|.
    variations: Floats
    shortest: Floats
    longest: Floats
    # The ring's least wavenumber, or 0 on the line; and the wavenumber beyond which each ŵ vanishes.
    spacing: Floats
    highest: Floats


class Fastest(NamedTuple):
    """For each member."""

    # With Im >= 0.
    rate: Complexes
    # Infinite if ever shorter waves do best.
    wavenumber: Floats
    # What rounding may leave in the rate, and a bound on the growth of the waves that were not scanned.
    error: Floats
    beyond: Floats
    # With delays: whether the roots lie too far to the left to be located, so that the rate only bounds them.
    is_bound: Mask

    @property
    def grows(self) -> Mask:
        return self.rate.real > self.error

    @property
    def decays(self) -> Mask:
        return (self.rate.real < -self.error) & (self.beyond < 0)


@dataclass(frozen=True)
class Dispersion:
    # By member: the slopes of F and ρ by y and s, and each field's D.
    slopes: Floats
    diffusions: Floats
    kernels: KernelSpectra

    @property
    def count(self) -> int:
        return self.diffusions.shape[1]

    def _local_rates(self, members: Indices) -> Floats:
        return np.abs(self.slopes[members, : self.count, : self.count]).max(axis=(-2, -1)) + 1e-100

    def matrices(self, members: Indices, k: Floats) -> Numbers:
        return dispersion_matrices(self.slopes[members], self.kernels.at(members, k), k, self.diffusions[members])

    def _local_matrices(self, members: Indices, k: Floats) -> Floats:
        """With no kernel."""
        weights = np.zeros((*k.shape, self.slopes.shape[1] - self.count))
        return dispersion_matrices(self.slopes[members], weights, k, self.diffusions[members]).real

    def eigenvalues(self, members: Indices, k: Floats) -> Complexes:
        """The rightmost first, on a new last axis."""
        values = eigenvalues_of(self.matrices(members, k)) + 0j
        return values if self.count == 1 else -np.sort(-values - 0j, axis=-1)

    def _local_eigenvalues(self, members: Indices, k: Floats) -> Complexes:
        return eigenvalues_of(np.nan_to_num(self._local_matrices(members, k))) + 0j

    def _summits(self, members: Indices, k: Floats) -> Floats:
        """The sums of the j greatest growth rates. A narrow summit shows in one even while another mode hides it."""
        return np.cumsum(self.eigenvalues(members, k).real, axis=-1)

    def _fitting(self, members: Indices, k: Floats) -> Floats:
        spacing = self.kernels.spacing[members]
        return np.round(k / spacing) * spacing if spacing.any() else k

    def _diffusion_range(self, members: Indices) -> tuple[Floats, Floats]:
        """The wavenumbers between which a diffusion competes with the rates."""
        diffusions, rates = self.diffusions[members], self._local_rates(members)
        usable = np.where((diffusions > 0) & np.isfinite(diffusions), diffusions, np.nan)
        least, most = (np.sqrt(rates / extreme.reduce(usable, axis=1)) for extreme in (np.fmax, np.fmin))
        return least / 100, most * 30

    def _samples(self, members: Indices, ends: Floats) -> Floats:
        """By member: even steps up to its end, and geometric ones wherever a diffusion matters."""
        kernels = self.kernels
        steps = np.maximum(kernels.spacing[members], 1 / (_DENSITY * kernels.longest[members]))
        count = int(min(_MOST_SAMPLES, np.ceil((ends / steps).max()))) + 2
        k: Floats = np.maximum(steps, ends / _MOST_SAMPLES)[:, None] * np.arange(count)
        low, high = self._diffusion_range(members)
        if np.isfinite(low).any():
            count = int(_PER_DECADE * np.log10(np.nanmax(high / low)))
            low, high = np.nan_to_num([low, high], nan=1)
            k = np.sort(np.hstack([k, np.geomspace(low, high, count, axis=1)]), axis=1)
        k = self._fitting(members[:, None], k)
        return k[:, np.diff(k, axis=1, prepend=-1).any(axis=0)]

    def _refined(self, members: Indices, ranks: Indices, k: Floats, reach: Floats) -> Floats:
        """The summit of that rank within `reach` of k: by halving, and at last from a parabola."""
        rows, offsets = np.arange(len(k)), np.array([0, -1, 1])
        for _ in range(_ZOOMS):
            reach = reach / 2
            if (reach < self.kernels.spacing[members] / 2).all():
                return k
            trials = self._fitting(members[:, None], np.abs(k[:, None] + reach[:, None] * offsets))
            heights = self._summits(members[:, None], trials)[rows, :, ranks]
            k = trials[rows, heights.argmax(axis=1)]
        middle, low, high = heights.T
        shift = np.nan_to_num((high - low) / (2 * (2 * middle - low - high))).clip(-1, 1)
        return self._fitting(members, np.abs(trials[:, 0] + reach * shift))

    def _scanned(self, members: Indices, k: Floats) -> tuple[Floats, Floats]:
        """The greatest growth, and its wavenumber. Of equals, the longest wave wins."""
        heights, noise = self._summits(members[:, None], k), 1e-13 * self._local_rates(members)
        padded = np.pad(heights, [(0, 0), (1, 1), (0, 0)], "reflect")
        lower, higher = np.minimum(padded[:, :-2], padded[:, 2:]), np.maximum(padded[:, :-2], padded[:, 2:])
        growth = heights[..., 0]
        best = (growth >= (growth.max(axis=1) - noise)[:, None]).argmax(axis=1)
        top, where = growth[np.arange(len(k)), best], k[np.arange(len(k)), best]
        # Between its neighbours a summit rises by less than it has from the lower of them, with room to spare.
        is_summit = (heights >= higher) & (heights - lower > noise[:, None, None])
        is_summit[..., 0] &= growth + 4 * (growth - lower[..., 0]) >= top[:, None]
        gaps = np.diff(k, axis=1, prepend=0)
        gaps = np.maximum(gaps[:, :-1], gaps[:, 1:])
        # On the ring, nothing lies between two neighbouring wavenumbers.
        owners, columns, ranks = np.nonzero(
            is_summit[:, :-1] & (gaps > 1.5 * self.kernels.spacing[members, None])[..., None]
        )
        if len(owners):
            reach = 2 * gaps[owners, columns]
            found = self._refined(members[owners], ranks, k[owners, columns], reach)
            if self.count > 1:
                found = self._refined(members[owners], 0 * ranks, found, reach)
            rises = self._summits(members[owners], found)[:, 0]
            order = np.argsort(rises)
            order = order[rises[order] > (top + noise / 100)[owners[order]]]
            top[owners[order]], where[owners[order]] = rises[order], found[order]
        return top, where

    def _wavenumbers_beyond(self, members: Indices, ends: Floats) -> Floats:
        if not self.diffusions[members].any():
            return ends[:, None]
        return np.geomspace(ends, np.fmax(ends, self._diffusion_range(members)[1]), 2 * _PER_DECADE, axis=1)

    def _bound_beyond(self, members: Indices, ends: Floats) -> Floats:
        """On the growth for k >= end, whatever the phases of the ŵ.

        In any basis, Re λ is at most the growth of the matrix that has the real parts on its diagonal and the sizes
        elsewhere. In a Schur basis of the local matrix that is sharp. A diffusion is followed in geometric steps.
        """
        count, slopes, owners = self.count, self.slopes[members, None], members[:, None]
        k = self._wavenumbers_beyond(members, ends)
        local = np.nan_to_num(self._local_matrices(owners, k))
        sizes = self.kernels.variations[owners] / k[..., None] * (ends < self.kernels.highest[members])[:, None, None]
        if not sizes.any():
            return growth_of(local).max(axis=1)
        basis = np.linalg.qr(np.linalg.eig(local)[1])[0] if count > 1 else np.ones(local.shape)
        inverse = basis.conj().swapaxes(-1, -2)
        table, triangle = np.abs(slopes + 0 * k[..., None, None]), inverse @ local @ basis
        table[..., :count, :count] = np.where(np.eye(count), triangle.real, np.abs(triangle))
        table[..., :count, count:] = np.abs(inverse @ slopes[..., :count, count:])
        table[..., count:, :count] = np.abs(slopes[..., count:, :count] @ basis)
        return growth_of(coupled_jacobian(table, sizes, count)).max(axis=1)

    @np.errstate(all="ignore")
    def fastest(self) -> Fastest:
        every, count = np.arange(len(self.slopes)), self.count
        top, where, beyond = np.full((3, len(every)), np.nan)
        highest, open_ = self.kernels.highest, every
        ends = np.where(np.isfinite(highest), highest, _FIRST_END / self.kernels.shortest) + self.kernels.spacing
        # Ever shorter waves feel no kernel, and die where they diffuse.
        shortest = self._local_eigenvalues(every, np.full(len(every), 1e100))
        limit = shortest.real.max(axis=1)
        for _ in range(_ROUNDS):
            if len(open_) == 0:
                break
            some = open_[:: 1 + len(open_) // 50]
            size = len(open_) * self._samples(some, ends[some]).shape[1]
            for members in np.array_split(open_, min(len(open_), 1 + size * count // _AT_ONCE)):
                top[members], where[members] = self._scanned(members, self._samples(members, ends[members]))
                beyond[members] = self._bound_beyond(members, ends[members])
            best = np.fmax(top, limit)[open_]
            open_ = open_[(beyond[open_] >= 0) & (beyond[open_] > best + 0.02 * np.abs(best))]
            ends[open_] *= _FURTHER
        matrices = self.matrices(every, where)
        beyond[np.isnan(top)] = np.nan
        error = 1e-12 * self._local_rates(every) + 1e-14 * np.abs(matrices).max(axis=(1, 2))
        is_short = limit > top + error
        values = np.where(is_short[:, None], shortest, self.eigenvalues(every, where))
        rate = values[every, np.nan_to_num(values.real).argmax(axis=1)]
        frequency = np.where(np.abs(rate.imag) > error, np.abs(rate.imag), 0)
        return Fastest(
            rate.real + 1j * frequency, np.where(is_short, np.inf, where), error, beyond, np.zeros(len(every), bool)
        )
