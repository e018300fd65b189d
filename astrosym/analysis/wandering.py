"""How the widest stable bump's position spreads under weak noise, by theory.

With the position's spectral density S(ω), a pinned bump's variance tends to (1/π) ∫ S dω. Any bump's mean square
displacement over the time τ is MSD(τ) = (2/π) ∫ S(ω) (1 - cos ωτ) dω, and a free one's slope tends to ω² S at ω = 0.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from astrosym import limits
from astrosym.analysis.backend import Backend, NoiseResponse, SolvedBump
from astrosym.analysis.reports import index_of_widest
from astrosym.errors import InputError, NoBump
from astrosym.runtime.arrays import Floats

if TYPE_CHECKING:
    from astrosym.model.model import AnyModel

# A measurement waits until the modes that decay are within this share of it.
SETTLED = 0.01
_SIGN_CASES = (
    "It is not exact: an edge acts in one way as it advances and in another as it recedes, "
    "and the theory takes the mean."
)
_UNEVEN = "It is not exact: the noise or the diffusion varies with x, and the theory takes it where the bump starts."
_UNCOVERED = (
    "The theory does not cover this noise: it is white in space at an edge, or its amplitude jumps at an edge or holds "
    "an integral or a derivative, or it breaks a total that is conserved at each point."
)
_LEAK = "It is not exact: the noise does not conserve the total, which therefore wanders too."
_ROUGH = (
    "The noise is white in space. In a field that does not diffuse, it is weak only on cells that are not too fine."
)


def require_noise(model: AnyModel, fixed: Mapping[str, float], axes: Mapping[str, Floats]) -> None:
    """Each correlation must be positive definite at every point of these axes."""
    if not (model.file and model.equations.noises):
        raise InputError(f"{model.origin} has no noise. Add a term such as sqrt(eps)*xi, and a line corr(xi) = cos(x)")
    held = {s.name for noise in model.equations.noises for s in (noise.correlation + noise.white).free_symbols}
    varied = {name: np.unique(values).tolist() for name, values in axes.items() if name in held}
    limits.at_most(math.prod(map(len, varied.values())), limits.CORRELATIONS, "different correlations")
    for point in product(*varied.values()):
        model.file.require_correlations({**model.defaults, **fixed, **dict(zip(varied, point, strict=True))})


def widest_stable_bump(backend: Backend) -> SolvedBump:
    found = backend.bumps()
    if not found.bumps:
        raise NoBump(found.note)
    stable = [bump for bump in found.bumps if bump.report.verdict == "stable"]
    if not stable:
        verdicts = ", ".join(
            f"{bump.report.verdict} at the half-width {bump.report.half_width:.4g}" for bump in found.bumps
        )
        raise NoBump(f"no bump is known to be stable ({verdicts})")
    return stable[index_of_widest([bump.report for bump in stable])]


@dataclass(frozen=True)
class WanderingTheory:
    backend: Backend
    bump: SolvedBump

    @cached_property
    def response(self) -> NoiseResponse:
        return self.bump.noise_response()

    @cached_property
    def doubts(self) -> list[str]:
        """Why it is not exact, even for weak noise."""
        import sympy as sp

        from astrosym.model.symbols import POSITION

        system, response = self.backend.model.file.system, self.response
        amplitudes = sp.Tuple(*(g for noise in self.backend.model.equations.noises for _, g in noise.amplitudes))
        is_uneven = not response.is_pinned and (
            amplitudes.has(POSITION) or sp.Tuple(*system.fluxes.values()).has(POSITION)
        )
        leaks = any(not noise.conserves(total) for noise in system.noises for total, _, _ in system.totals)
        if np.isnan(response.wandering) or np.isnan(self.variance_limit or 0.0):
            return [_UNCOVERED]
        return [_SIGN_CASES] * response.has_sign_cases + [_UNEVEN] * bool(is_uneven) + [_LEAK] * leaks

    @property
    def notes(self) -> list[str]:
        is_rough = any(noise.white != 0 for noise in self.backend.model.equations.noises)
        return self.doubts + [_ROUGH] * (is_rough and self.doubts != [_UNCOVERED])

    @cached_property
    def variance_limit(self) -> float | None:
        """Adaptively in log ω. Beyond the last frequency S falls as 1/ω²."""
        from scipy.integrate import quad

        if not self.response.is_pinned:
            return None
        spectrum, (low, high) = self.response.spectrum, np.array([1e-9, 1e3]) / self.response.own_time
        if np.isnan(spectrum(low)):
            return np.nan
        decades = np.log(np.geomspace(low, high, 7))
        parts = quad(
            lambda s: spectrum(np.exp(s)) * np.exp(s),
            *decades[[0, -1]],
            points=decades[1:-1],
            epsabs=0,
            epsrel=1e-6,
            limit=200,
            full_output=1,
        )
        return float(parts[0] + spectrum(low) * low + spectrum(high) * high) / np.pi

    @cached_property
    def _velocity_spectrum(self) -> tuple[Floats, Floats]:
        """ω, and ω² S."""
        frequencies = np.geomspace(1e-5, 1e2, 71) / self.response.own_time
        values = np.array([self.response.spectrum(each) * each**2 for each in frequencies])
        return frequencies[np.isfinite(values)], values[np.isfinite(values)]

    def square_displacement(self, times: Floats) -> Floats:
        """MSD, in the variable ωτ. It is NaN where the theory does not cover the noise."""
        frequencies, values = self._velocity_spectrum
        if not len(values):
            return times * np.nan
        logs = np.log(np.maximum(values, 1e-300))

        def spectrum(phases: Floats) -> Floats:
            return np.exp(np.interp(np.log(phases / np.maximum(times, 1e-300)[:, None]), np.log(frequencies), logs))

        phases = np.union1d(np.geomspace(1e-6, 1, 200), np.linspace(1, 200, 4000))
        # Beyond the last phase, the cosine averages out.
        tails = np.geomspace(200, 1e8, 200)
        near = np.trapezoid(spectrum(phases) * 2 * np.sin(phases / 2) ** 2 / phases**2, phases)
        return 2 * times / np.pi * (near + np.trapezoid(spectrum(tails) / tails, np.log(tails)))

    @cached_property
    def settling_time(self) -> float:
        """The least τ from which on (MSD(2τ) - MSD(τ))/τ has its final value, or a pinned bump's MSD has."""
        own = self.response.own_time
        times = own * np.geomspace(2, 2**13, 49)
        squares = self.square_displacement(times)
        if not squares[-1] > 0:
            return 20 * own
        measure = squares if self.response.is_pinned else (self.square_displacement(2 * times) - squares) / times
        unsettled = np.flatnonzero(np.abs(measure / measure[-1] - 1) > SETTLED)
        return float(times[unsettled[-1] + 1] if len(unsettled) else times[0])
