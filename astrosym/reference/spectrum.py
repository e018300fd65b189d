"""E(λ) = det[I/R(λ) - T], with T_rs = μ [W_s w(rΔ - sΔ) + S_s K ∫ w(rΔ - y) Γ_s(y) dy]."""

import copy
from collections.abc import Mapping
from functools import cached_property

from astrosym.errors import InputError
from astrosym.model.equations import Equations
from astrosym.model.precision import mp
from astrosym.notation.numbers import Exact
from astrosym.reference.bump_search import Guess
from astrosym.reference.chebyshev import against_exponential, series_of
from astrosym.reference.greens import Piece, greens_function
from astrosym.reference.layer import Layer
from astrosym.reference.linear_algebra import Matrix, Number, Vector, resolvent
from astrosym.reference.stationary import PreciseDynamics, polish

# Whether the edges at +Δ and -Δ advance (1) or recede (0).
ADVANCING = {"right-shift": (1, 0), "left-shift": (0, 1), "expansion": (1, 1), "contraction": (0, 0)}
_EDGES = (1, -1)


class Spectrum:
    """One bump's linearisation. Quadratures carry `digits`, and the algebra, which cancels, far more."""

    def __init__(
        self, equations: Equations, values: Mapping[str, Exact], guess: Guess, digits: int, spare: int = 0
    ) -> None:
        self.digits, self.working = digits, 6 * digits + 20 + 3 * spare
        with mp.workdps(self.working):
            self.dynamics = PreciseDynamics(equations, values)
            self.bump = polish(self.dynamics, guess)
            self.layers = [Layer(self.dynamics, self.bump, active, digits) for active in (0, 1)]
            # Limits are taken numerically, at a distance that no digit shows.
            self.tiny = mp.mpf(10) ** (-2 * digits)
            self.diffusion = 1 / self.tiny if mp.isinf(self.dynamics.diffusion) else self.dynamics.diffusion
        self._transforms: dict[tuple[Number, int], Vector] = {}
        self._parts: dict[Number, list[list[Vector]]] = {}
        self._pieces: dict[tuple[Number, int], list[Piece]] = {}

    def with_diffusion(self, diffusion: Number) -> "Spectrum":
        """The same bump and layers, which do not depend on it."""
        other = copy.copy(self)
        other.diffusion, other._parts, other._pieces = diffusion, {}, {}
        return other

    @cached_property
    def _kernel_series(self) -> Vector:
        """w(Δ - y) across the bump."""
        return series_of(lambda t: self.dynamics.kernel(self.bump.half_width * (1 - t)), self.digits + 5)

    def _response(self, lam: Number, active: int) -> tuple[Number, Number]:
        """s = √((λ - G_a - G_v (λ - F_v)⁻¹ F_a)/D), and K = g_a + g_v (λ - F_v)⁻¹ F_a."""
        local, slopes = self.dynamics.local, self.dynamics.slopes(self.bump.rests[active], active)
        rows = slopes[:local]
        following = [*resolvent([row[:local] for row in rows], lam, [row[local] for row in rows]), 1]
        s = mp.sqrt((lam - mp.fdot(slopes[local], following)) / self.diffusion)
        return s or self.tiny, mp.fdot(slopes[local + 1], following)

    def is_on_continuous_spectrum(self, lam: Number) -> bool:
        """On the line, where the pool's response outside does not decay. E is then not real for a real λ."""
        equations = self.dynamics.equations
        has_tail = equations.pool is not None and mp.isinf(equations.domain.precise_end)
        return has_tail and mp.re(self._response(mp.mpmathify(lam), 0)[0]) == 0

    def _greens(self, lam: Number, edge: int) -> list[Piece]:
        """D Γ, for a source at edge × Δ."""
        if (lam, edge) not in self._pieces:
            s_out, s_in = (self._response(lam, active)[0] for active in (0, 1))
            end = self.dynamics.equations.domain.precise_end
            self._pieces[lam, edge] = greens_function(self.bump.half_width, s_in, s_out, end, edge)
        return self._pieces[lam, edge]

    def _layer(self, lam: Number, advancing: int) -> tuple[Number, Number]:
        """W and S of one kind of edge."""
        efficacy = self.dynamics.values(self.bump.rests[1], 1)[-2]
        if not advancing and self.dynamics.equations.pool is None:
            return efficacy, 0
        if (lam, advancing) not in self._transforms:
            self._transforms[lam, advancing] = self.layers[advancing].transforms(lam)
        change, source = [*self._transforms[lam, advancing], 0][:2]
        return (efficacy + lam * change, lam * source) if advancing else (efficacy, -lam * source)

    def _columns(self, lam: Number) -> list[list[Vector]]:
        """T's column for each edge and each way in which it can move."""
        half_width, columns = self.bump.half_width, []
        layers = [self._layer(lam, advancing) for advancing in (0, 1)]
        overlaps = {}
        if self.dynamics.equations.pool:
            s, coupling = self._response(lam, 1)
            mirrored = [-term if k % 2 else term for k, term in enumerate(self._kernel_series)]
            far, near = (against_exponential(series, s * half_width) for series in (self._kernel_series, mirrored))
            for edge in _EDGES:
                middle = self._greens(lam, edge)[1]
                for row, integrals in ((1, (far, near)), (-1, (near, far))):
                    overlap = half_width * mp.fdot([middle.near, middle.far], integrals)
                    overlaps[row, edge] = coupling * overlap / self.diffusion
        for edge in _EDGES:
            pairs = [(self.dynamics.kernel((row - edge) * half_width), overlaps.get((row, edge), 0)) for row in _EDGES]
            columns.append([[self.bump.mu * mp.fdot(layer, pair) for pair in pairs] for layer in layers])
        return columns

    def edge_matrix(self, lam: Number, case: str) -> Matrix:
        """T, which acts on (ψ(Δ), ψ(-Δ))."""
        if lam not in self._parts:
            try:
                with mp.workdps(self.working):
                    self._parts[lam] = self._columns(mp.mpmathify(lam) or self.tiny)
            except ZeroDivisionError:
                raise InputError(f"E is singular at lambda = {mp.nstr(mp.mpmathify(lam), 10)}") from None
        columns = [choices[advancing] for choices, advancing in zip(self._parts[lam], ADVANCING[case], strict=True)]
        return [list(row) for row in zip(*columns, strict=True)]

    def evans(self, lam: Number, case: str) -> tuple[Number, Number]:
        """E, and the size of the terms that it is the sum of."""
        (a, b), (c, d) = self.edge_matrix(lam, case)
        with mp.workdps(self.working):
            (shifted,) = self.dynamics.functions.inverse_response(mp.mpmathify(lam), *self.dynamics.parameters)
            return (shifted - a) * (shifted - d) - b * c, (abs(shifted) + abs(a)) * (abs(shifted) + abs(d)) + abs(b * c)

    def drift_index(self) -> Number:
        """E'(0)/m, where m is the even eigenvalue of I - T at λ = 0."""
        with mp.workdps(self.working):
            step = self.tiny
            (a, b), (c, d) = self.edge_matrix(step, "right-shift")
            return self.evans(step, "right-shift")[0] / step / (1 - (a + b + c + d) / 2)

    def pool_response(self, x: Number, lam: Number, case: str) -> Vector:
        """The paper's g± = μ S± Γ±/Q±."""
        responses = []
        with mp.workdps(self.working):
            for edge, advancing in zip(_EDGES, ADVANCING[case], strict=True):
                piece = next(piece for piece in self._greens(lam, edge) if x <= piece.right)
                before = self.dynamics.values(self.bump.rests[1 - advancing], 1 - advancing)[-2]
                responses.append(self.bump.mu * self._layer(lam, advancing)[1] * piece(x) / self.diffusion / before)
        return responses

    def profile(self, x: float) -> Number:
        """U(x) = g_in ∫_{x-Δ}^{x+Δ} w."""
        with mp.workdps(self.working):
            ends = (mp.mpf(x) + edge * self.bump.half_width for edge in _EDGES)
            upper, lower = (mp.sign(end) * self.dynamics.kernel_integral(abs(end)) for end in ends)
            return self.dynamics.values(self.bump.rests[1], 1)[-2] * (upper - lower)

    def pool_modes(self, lam: complex) -> Vector:
        """D s² inside and outside. Then 1/Γ_even(Δ) and 1/Γ_odd(Δ), times factors that have no zeros."""
        equations, half_width = self.dynamics.equations, self.bump.half_width
        with mp.workdps(self.working):
            s_out, s_in = (self._response(mp.mpc(lam), active)[0] for active in (0, 1))
            own, other = (self._greens(mp.mpc(lam), edge)[1](half_width) for edge in _EDGES)
            even = self.diffusion / (lam if equations.surplus is not None else 1)
            odd = mp.tanh(s_in * half_width) / s_in
            if mp.isfinite(outer_span := equations.domain.precise_end - half_width):
                odd *= mp.tanh(s_out * outer_span) / s_out
            else:
                even /= mp.sqrt(self.diffusion)
            return [self.diffusion * s_in**2, self.diffusion * s_out**2, even / (own + other), odd / (own - other)]
