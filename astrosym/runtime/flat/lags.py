"""The kernels' transforms under delays: ŵ(k, λ) = ∫ w(x) exp(-λτ(x) - ikx) dx, at many sets of parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Complexes, Floats, Indices, stacked
from .contract import Reals, SmoothDelays, SmoothFormulas, Values
from .dispersion import KernelSpectra

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(14)
# The radians in one panel, and the most panels. A shorter wave than those resolve feels no kernel.
_RADIANS, _MOST_PANELS = 10.0, 1500
# On the line: the share of its weight that is left where a kernel ends, and where the delay line that fits it ends.
_TAIL, _HORIZON = 1e-13, 1e-7
_SHARES = np.geomspace(1e-3, 1e4, 400)


class _Survey(NamedTuple):
    """By member: how far the kernels reach, the longest delay, and each ∫ |w| and ∫ |w τ'|."""

    reach: Floats
    longest: Floats
    strengths: Floats
    slowed: Floats


@dataclass(frozen=True)
class KernelLags:
    model: SmoothFormulas
    delays: SmoothDelays
    parameters: Values
    spectra: KernelSpectra

    def _sampled(self, function: Callable[[Values, Floats], Reals], x: Floats) -> Floats:
        """Axes: member, place, sum."""
        return stacked(function(tuple(np.reshape(each, (-1, 1)) for each in self.parameters), x), x.shape)

    @cached_property
    def constant(self) -> Floats:
        """By member: each sum's delay at the distance 0."""
        return self._sampled(self.delays.sum_delays, np.zeros((len(self.spectra.spacing), 1)))[:, 0]

    @cached_property
    def _survey(self) -> _Survey:
        spectra, travels = self.spectra, np.array(self.delays.travels)
        longest = np.where((self.constant >= 0).all(axis=1), self.constant.max(axis=1), np.nan)
        if not travels.any():
            return _Survey(0 * longest, longest, 0 * self.constant, 0 * self.constant)
        if spectra.spacing.any():
            x = np.pi / spectra.spacing[:, None] * np.linspace(0, 1, 200)
        else:
            x = np.sort(np.hstack([each[:, None] * _SHARES for each in (spectra.shortest, spectra.longest)]), axis=1)
        right, left = (np.abs(self._sampled(self.model.kernels, side * x)) for side in (1, -1))
        sizes = np.nan_to_num(np.fmax(right, left)) * travels
        nearer = np.concatenate([sizes[:, :1], sizes[:, :-1]], axis=1)
        masses = 2 * np.maximum(sizes, nearer) * np.diff(x, prepend=0)[..., None]
        tails = np.cumsum(masses[:, ::-1], axis=1)[:, ::-1]
        is_felt, is_near = (
            (tails > share * tails[:, :1]).any(axis=2) | (spectra.spacing[:, None] > 0) for share in (_TAIL, _HORIZON)
        )
        times = np.where(is_felt[..., None], self._sampled(self.delays.sum_delays, x), 0)
        horizon = (times * is_near[..., None]).max(axis=(1, 2))
        longest = np.where((times >= 0).all(axis=(1, 2)), np.maximum(longest, horizon), np.nan)
        slowed = (masses * np.abs(np.nan_to_num(self._sampled(self.delays.slownesses, x)))).sum(axis=1)
        return _Survey((x * is_felt).max(axis=1), longest, tails[:, 0], slowed)

    @property
    def longest(self) -> Floats:
        """NaN where a delay is negative."""
        return self._survey.longest

    @property
    def slowed(self) -> Floats:
        """Each ∫ |w τ'|. Times |λ|, it adds to the variation of w."""
        return self._survey.slowed

    def sizes(self, members: Indices, k: Floats) -> Floats:
        """A bound on each |ŵ(k, λ)| in the right half-plane."""
        return np.where(self.delays.travels, self._survey.strengths[members], np.abs(self.spectra.at(members, k)))

    def at(self, members: Indices, k: Floats, lam: Complexes) -> Complexes:
        """`lam` has a row for each member and its k. The sums are on a new last axis."""
        values = self.spectra.at(members, k)[:, None] * np.exp(-lam[..., None] * self.constant[members, None])
        if any(self.delays.travels):
            groups = np.unique(np.column_stack([members, lam[:, 0].real, lam[:, 0].imag]), axis=0, return_inverse=True)
            order = np.argsort(groups[1].ravel(), kind="stable")
            for rows in np.split(order, np.flatnonzero(np.diff(groups[1].ravel()[order])) + 1):
                own = self._by_quadrature(members[rows[0]], k[rows], lam[rows[0]])
                values[rows] = np.where(self.delays.travels, own, values[rows])
        return values

    def _by_quadrature(self, member: int, k: Floats, lam: Complexes) -> Complexes:
        """Gauss's rule, on panels that resolve the kernels and both factors. Axes: k, λ, sum."""
        parameters = tuple(np.ravel(each)[member if np.size(each) > 1 else 0] for each in self.parameters)
        reach = self._survey.reach[member]
        is_resolved = k * reach < _RADIANS * _MOST_PANELS
        radians = k[is_resolved].max(initial=0) * reach + 2 * np.abs(lam).max() * self.longest[member]
        count = int(min(_MOST_PANELS, (radians + 4 * reach / self.spectra.shortest[member]) / _RADIANS)) + 1
        corners = np.array(self.model.corners(parameters), float)
        joints = np.union1d(np.linspace(0, reach, count + 1), corners[corners < reach])
        halves = np.diff(joints)[:, None] / 2
        x, weights = (joints[:-1, None] + halves * (1 + _NODES)).ravel(), (halves * _WEIGHTS).ravel()
        right, left = (stacked(self.model.kernels(parameters, side * x), x.shape) for side in (1, -1))
        times, phases = stacked(self.delays.sum_delays(parameters, x), x.shape), k[:, None] * x
        values = np.zeros((len(k), len(lam), times.shape[1]), complex)
        for m in np.flatnonzero(self.delays.travels):
            waves = np.cos(phases) * (right + left)[:, m]
            if self.model.has_odd_kernels:
                waves = waves - 1j * np.sin(phases) * (right - left)[:, m]
            values[..., m] = (waves * weights) @ np.exp(-times[:, m, None] * lam)
        return values * is_resolved[:, None, None]
