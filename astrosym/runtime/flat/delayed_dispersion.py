"""The dispersion relation with delays: det[λ - F_y(λ) + k² D - F_s(λ) ŵ(k, λ) ρ_y(λ)] = 0.

Each k has endlessly many roots, of which `delayed_roots` gives all that grow. Beyond the last k that is scanned, none
grows if the tissue by itself is stable, and the gain round the loop through the kernels is below 1 at every frequency.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Complexes, Floats, Indices, Numbers, stacked
from ..delayed_roots import RightmostRoots, delayed_roots, majorant, root_radius
from ..linear_algebra import eigenvalues_of, solve_columns
from .dispersion import Dispersion, Fastest, KernelSpectra
from .lags import KernelLags
from .tissue import FlatTissue, coupled_jacobian

_LISTED, _PER_RADIAN, _MOST_FREQUENCIES = 12, 3, 600


@dataclass(frozen=True)
class DelayedDispersion(Dispersion):
    lags: KernelLags
    # By member and local delay: the delay, and the part of `slopes` that is so late.
    local_delays: Floats
    late_slopes: Floats

    @cached_property
    def _is_own(self) -> Floats:
        """0 for the sums that only hold a total. Its root at 0 is dropped instead: a delay may hold some of it."""
        sums = self.slopes.shape[1] - self.count
        return (np.arange(sums) < sums - self.lags.model.totals).astype(float)

    def _longest(self, members: Indices, with_kernels: bool) -> Floats:
        """Along any path from a field, through the sums, to a rate."""
        local = np.where((self.local_delays >= 0).all(axis=1), self.local_delays.max(axis=1, initial=0), np.nan)
        if not with_kernels:
            return local[members]
        sums = slice(self.count, None)
        depth = 1 + np.count_nonzero(self.slopes[:, sums, sums].any(axis=(0, 2)))
        stages = self.late_slopes[..., sums].any() + depth * self.late_slopes[..., sums, :].any()
        return np.maximum(local, stages * local + depth * self.lags.longest)[members]

    def _slopes_at(self, members: Indices, lam: Complexes) -> Numbers:
        if not self.local_delays.size:
            return self.slopes[members, None]
        changes = np.expm1(-lam[..., None] * self.local_delays[members, None])
        return self.slopes[members, None] + np.einsum("msd,mdij->msij", changes, self.late_slopes[members])

    def _matrices_at(self, members: Indices, k: Floats, slopes: Numbers, transforms: Numbers) -> Numbers:
        """The damping is taken from the steady matrix, so that it is the same at every λ."""
        idle = np.zeros((len(k), len(self._is_own)))
        damping = self._local_matrices(members, k) - coupled_jacobian(self.slopes[members], idle, self.count)
        return coupled_jacobian(slopes, transforms * self._is_own, self.count) + damping[:, None]

    def _majorant(self, members: Indices, k: Floats, sizes: Floats) -> tuple[Floats, Floats]:
        late, count = self.late_slopes[members], self.count
        now = self.slopes[members] - late.sum(axis=1)
        is_prompt = (self.lags.constant[members] == 0) & np.logical_not(self.lags.delays.travels) & (sizes > 0)
        prompt = self._matrices_at(members, k, now[:, None], (self.kernels.at(members, k) * is_prompt)[:, None])[:, 0]
        whole = coupled_jacobian(np.abs(now) + np.abs(late).sum(axis=1), sizes * self._is_own, count)
        return majorant(prompt, (whole - coupled_jacobian(np.abs(now), sizes * is_prompt * self._is_own, count)).real)

    def _roots(self, members: Indices, k: Floats, with_kernels: bool) -> RightmostRoots:
        def at(rows: Indices, lam: Complexes) -> Numbers:
            own = members[rows]
            transforms = self.lags.at(own, k[rows], lam) if with_kernels else np.zeros((*lam.shape, sizes.shape[1]))
            return self._matrices_at(own, k[rows], self._slopes_at(own, lam), transforms)

        sizes, transforms = self.lags.sizes(members, k) * with_kernels, self.kernels.at(members, k) * with_kernels
        steady = self._matrices_at(members, k, self.slopes[members, None], transforms[:, None])[:, 0]
        totals = np.count_nonzero(transforms * (1 - self._is_own), axis=1)
        radius = root_radius(*self._majorant(members, k, sizes))
        found = delayed_roots(at, steady, radius, self._longest(members, with_kernels), _LISTED + self.count)
        is_neutral = np.argsort(np.argsort(np.abs(found.values), axis=1), axis=1) < totals[:, None]
        values = np.take_along_axis(found.values, np.argsort(is_neutral, axis=1, kind="stable"), axis=1)[:, :_LISTED]
        return found._replace(values=values)

    @np.errstate(all="ignore")
    def _shaped(self, members: Indices, k: Floats, with_kernels: bool) -> Complexes:
        members, k = np.broadcast_arrays(members, k)
        return self._roots(members.ravel(), k.ravel(), with_kernels).certain.reshape(*k.shape, -1)

    def eigenvalues(self, members: Indices, k: Floats) -> Complexes:
        """Where fewer are known, the list is filled with a rate to the right of which none is missing."""
        return self._shaped(members, k, True)

    def _local_eigenvalues(self, members: Indices, k: Floats) -> Complexes:
        return self._shaped(members, k, False)

    def _summits(self, members: Indices, k: Floats) -> Floats:
        return super()._summits(members, k)[..., : self.count + 2]

    def _bound_beyond(self, members: Indices, ends: Floats) -> Floats:
        """Negative if no wave with k >= end grows."""
        table = self._wavenumbers_beyond(members, ends)
        k, steps = table.ravel(), table.size // len(members)
        owners = np.repeat(members, steps)
        local = self._local_eigenvalues(owners, k)
        growth, is_felt = local[:, 0].real, (np.repeat(ends, steps) < self.kernels.highest[owners])
        if is_felt.any():
            gains = self._loop_gains(owners, k, local) * is_felt
            growth = np.where(growth < 0, growth * (1 - gains), growth)
        return growth.reshape(table.shape).max(axis=1)

    def _loop_gains(self, members: Indices, k: Floats, local: Complexes) -> Floats:
        """The greatest spectral radius of |ŵ| |ρ_s + ρ_y (iω - F_y + k² D)⁻¹ F_s|, with |ŵ| <= ∫ |(w e^{-iωτ})'|/k."""
        count, variations = self.count, self.kernels.variations[members]
        radius = root_radius(
            *self._majorant(members, k, np.maximum(self.lags.sizes(members, k), variations / k[:, None]))
        )
        radians = np.nan_to_num(radius * self._longest(members, False)).max()
        shares = np.linspace(0, 1, int(min(_MOST_FREQUENCIES, 12 + _PER_RADIAN * radians)))
        # The gain has its peaks at the tissue's own frequencies.
        omega = np.hstack([radius[:, None] * shares, np.abs(np.nan_to_num(local.imag[:, : count + 2]))])
        slopes = self._slopes_at(members, 1j * omega) + np.zeros((*omega.shape, 1, 1))
        tissue = self._matrices_at(members, k, slopes, np.zeros((*omega.shape, variations.shape[1])))
        answers = solve_columns(1j * omega[..., None, None] * np.eye(count) - tissue, slopes[..., :count, count:] + 0j)
        loops = np.abs(slopes[..., count:, count:] + slopes[..., count:, :count] @ answers)
        sizes = (variations[:, None] + omega[..., None] * self.lags.slowed[members, None]) / k[:, None, None]
        return np.abs(eigenvalues_of(sizes[..., None] * loops)).max(axis=(1, 2))

    @np.errstate(all="ignore")
    def fastest(self) -> Fastest:
        found, every = super().fastest(), np.arange(len(self.slopes))
        listed = self.eigenvalues(every, np.nan_to_num(found.wavenumber, posinf=0))
        is_bound = (listed == found.rate[:, None]).all(axis=1) & (self._longest(every, True) > 0)
        return found._replace(error=30 * found.error, is_bound=is_bound)


def dispersion_of(tissue: FlatTissue, values: Floats, kernels: KernelSpectra, sums: Floats | None = None) -> Dispersion:
    """Of each column of `values`."""
    model, slopes = tissue.formulas, tissue.slopes(values, sums)
    diffusions = stacked(model.diffusions(tissue.parameters, tissue.x), (len(slopes),))
    if model.delays is None:
        return Dispersion(slopes, diffusions, kernels)
    lags = KernelLags(model, model.delays, tissue.parameters, kernels)
    return DelayedDispersion(slopes, diffusions, kernels, lags, *tissue.late_slopes(values, sums))
