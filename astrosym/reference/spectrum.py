"""E(λ) = Π χ det(I - T), over all edges r and s of populations k and j, with

T_rs = μ_k Σ_m R_km(λ) [W_ms h_m(x_s) w_m(x_r - x_s) + S_s ∫ K_m(y) h_m(y) w_m(x_r - y) Γ_s(y) dy].

A delay τ makes each w into w exp(-λτ).
"""

import copy
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import sympy as sp

from astrosym.errors import InputError
from astrosym.model.bump_state import BumpState
from astrosym.model.delay_tables import late_tissue_slopes
from astrosym.model.equations import Equations, SynapticSum
from astrosym.model.precision import mp
from astrosym.notation.numbers import Exact
from astrosym.reference.greens import Piece, greens_function
from astrosym.reference.layer import PreciseLayer
from astrosym.reference.linear_algebra import Matrix, Number, Vector, determinant, resolvent
from astrosym.reference.stationary import PreciseDynamics, polish
from astrosym.reference.synapses import ChebyshevPanel

# Whether the right and the left edges advance (1) or recede (0).
ADVANCING = {"right-shift": (1, 0), "left-shift": (0, 1), "expansion": (1, 1), "contraction": (0, 0)}


class PreciseSpectrum:
    """One bump's linearisation. Quadratures carry `digits`, and the algebra, which cancels, far more."""

    def __init__(
        self, equations: Equations, values: Mapping[str, Exact], guess: BumpState, digits: int, spare: int = 0
    ) -> None:
        self.digits, self.working, self.guess = digits, 6 * digits + 20 + 3 * spare, guess
        with mp.workdps(self.working):
            own = equations.reversed(guess.everywhere)
            self.dynamics, self._deposits = PreciseDynamics(_with_deposits(own), values), own.late_deposits
            self.bump = polish(self.dynamics, guess, digits + 10 + spare)
            self.synapses = copy.copy(self.bump.synapses)
            self.synapses.digits = digits + 5
            self._layer_of = {
                (k, advancing): PreciseLayer(self.dynamics, self.bump, guess.crossing(k, advancing), digits)
                for k in guess.active
                for advancing in (0, 1)
            }
            # Limits are taken numerically, at a distance that no digit shows.
            self.tiny = mp.mpf(10) ** (-2 * digits)
            self.diffusion = 1 / self.tiny if mp.isinf(self.dynamics.diffusion) else self.dynamics.diffusion
            self.positions = [side * self.bump.half_widths[k] for k, side in guess.edges]
            ends = [-self.synapses.end, *sorted(set(self.positions)), self.synapses.end]
            # Each region's ends and its pattern.
            self._regions = [
                (a, b, sum(1 << k for k, width in enumerate(self.bump.half_widths) if -width <= a and b <= width))
                for a, b in pairwise(ends)
            ]
        self.layers = list(self._layer_of.values())
        self._panels: dict[tuple[int, int, int], list[ChebyshevPanel]] = {}
        self._transforms: dict[tuple[Number, int, int], Vector] = {}
        self._parts: dict[Number, list[list[Vector]]] = {}
        self._pieces: dict[tuple[Number, int], list[Piece]] = {}
        self._responses: dict[tuple[Number, int], tuple[Number, Vector]] = {}
        self._overlapping: dict[tuple[Number, int, int, int], Vector] = {}

    def with_diffusion(self, diffusion: Number) -> "PreciseSpectrum":
        """The same bump and layers, which do not depend on it."""
        other = copy.copy(self)
        other.diffusion, other._parts, other._pieces = diffusion, {}, {}
        other._responses, other._overlapping = {}, {}
        return other

    def _slopes(self, lam: Number, pattern: int) -> Matrix:
        """At rest, with exp(-λd) on each part that is late."""
        dynamics, equations = self.dynamics, self.dynamics.equations
        rows = [list(row) for row in dynamics.slopes(self.bump.rests[pattern], pattern)]
        if equations.local_delays:
            late = [equations.switched(each, pattern) for each in late_tissue_slopes(equations)]
            function = dynamics.functions.of([*equations.local_delays, *late], *(f.symbol for f in equations.fields))
            values = iter(function(*self.bump.rests[pattern], *dynamics.parameters))
            for change in [mp.expm1(-lam * next(values)) for _ in equations.local_delays]:
                for row in rows[: len(equations.fields) + len(equations.sums)]:
                    row[:] = [entry + change * next(values) for entry in row]
        return rows

    def following(self, lam: Number, pattern: int) -> Vector:
        """How each field follows the pool: (λ - F_v)⁻¹ F_a, and 1."""
        local = self.dynamics.local
        rows = self._slopes(lam, pattern)[:local]
        return [*resolvent([row[:local] for row in rows], lam, [row[local] for row in rows]), 1]

    def edge_effects(self, lam: Number, edge: int, advances: bool) -> tuple[Vector, list[tuple[Piece, int, Vector]]]:
        """Of an edge that moves outwards by 1: each W, and by region the pool's change, the pattern and each K."""
        weights, source = self._layer(lam, self.guess.edges[edge][0], int(advances))
        if self.dynamics.equations.pool is None:
            return weights, []
        scale = source / self.diffusion
        pieces = (replace(p, near=scale * p.near, far=scale * p.far) for p in self._greens(lam, edge))
        patterns = [pattern for _, _, pattern in self._regions]
        return weights, [(piece, p, self._response(lam, p)[1]) for piece, p in zip(pieces, patterns, strict=True)]

    def _response(self, lam: Number, pattern: int) -> tuple[Number, Vector]:
        """s = √((λ - G_a - G_v (λ - F_v)⁻¹ F_a)/D), and each K = ρ_a + ρ_v (λ - F_v)⁻¹ F_a."""
        if (lam, pattern) in self._responses:
            return self._responses[lam, pattern]
        local, slopes = self.dynamics.local, self._slopes(lam, pattern)
        following = self.following(lam, pattern)
        s = mp.sqrt((lam - mp.fdot(slopes[local], following)) / self.diffusion)
        self._responses[lam, pattern] = s or self.tiny, [mp.fdot(row, following) for row in slopes[local + 1 : -2]]
        return self._responses[lam, pattern]

    def is_on_continuous_spectrum(self, lam: Number) -> bool:
        """On the line, where the pool's response outside does not decay. E is then not real for a real λ."""
        has_tail = self.dynamics.equations.pool is not None and mp.isinf(self.synapses.end)
        with mp.workdps(self.working):
            return has_tail and mp.re(self._response(mp.mpmathify(lam), 0)[0]) == 0

    def _greens(self, lam: Number, edge: int) -> list[Piece]:
        """D Γ, for a source at the edge with that number."""
        half = len(self.positions) // 2
        if (lam, edge) not in self._pieces and edge >= half:
            mirrored = reversed(self._greens(lam, edge - half))
            self._pieces[lam, edge] = [Piece(-p.right, -p.left, p.s, p.far, p.near) for p in mirrored]
        if (lam, edge) not in self._pieces:
            rates = {pattern: self._response(lam, pattern)[0] for pattern in {region[2] for region in self._regions}}
            pieces = [Piece(a, b, rates[pattern]) for a, b, pattern in self._regions]
            self._pieces[lam, edge] = greens_function(pieces, self.positions[edge])
        return self._pieces[lam, edge]

    def _layer(self, lam: Number, k: int, advancing: int) -> tuple[Vector, Number]:
        """Each W, and S, of one kind of edge."""
        if (lam, k, advancing) not in self._transforms:
            self._transforms[lam, k, advancing] = self._layer_of[k, advancing].transforms(lam)
        changes = [(2 * advancing - 1) * lam * each for each in self._transforms[lam, k, advancing]]
        jumps = self.bump.jumps[k]
        weights = [jump + change for jump, change in zip(jumps, changes, strict=False)]
        times = self.dynamics.functions.of([delay for delay, _ in self._deposits])(*self.dynamics.parameters)
        late = (mp.expm1(-lam * time) * weight for time, weight in zip(times[::-1], weights[::-1], strict=False))
        return weights, sum(changes[len(jumps) :]) + sum(late)

    def _overlaps(self, lam: Number, row: int, number: int, m: int) -> Vector:
        """Of w_m(x_r - y) h_m(y) with a region's two exponentials. The left edges mirror the right ones."""
        half = len(self.positions) // 2
        if row >= half:
            return self._overlaps(lam, row - half, len(self._regions) - 1 - number, m)[::-1]
        if (lam, row, number, m) not in self._overlapping:
            a, b, pattern = self._regions[number]
            if self.synapses.sums[m].delay_parts[1] != 0:
                panels, late = self.synapses.late_panels(self.positions[row], a, b, m, lam), 1
            else:
                if (row, number, m) not in self._panels:
                    self._panels[row, number, m] = self.synapses.panels(self.positions[row], a, b, m)
                panels, late = self._panels[row, number, m], mp.exp(-lam * self.synapses.delay(0, m))
            s = self._response(lam, pattern)[0]
            found = [late * mp.fsum(p.against(s, end) for p in panels) if mp.isfinite(end) else 0 for end in (a, b)]
            self._overlapping[lam, row, number, m] = found
        return self._overlapping[lam, row, number, m]

    def _through_the_pool(self, lam: Number, row: int, gains: Vector) -> Vector:
        """Σ_m R_m ∫ K_m h_m w_m(x_r - y) Γ_s(y) dy, for a source at each edge."""
        totals = [mp.mpf(0)] * len(self.positions)
        for number, (_, _, pattern) in enumerate(self._regions if self.dynamics.equations.pool else ()):
            couplings = self._response(lam, pattern)[1]
            for m, weight in enumerate(gain * coupling for gain, coupling in zip(gains, couplings, strict=True)):
                for edge in range(len(totals) if weight else 0):
                    piece, overlaps = self._greens(lam, edge)[number], self._overlaps(lam, row, number, m)
                    totals[edge] += weight * mp.fdot([piece.near, piece.far], overlaps) / self.diffusion
        return totals

    @cached_property
    def _direct(self) -> list[Matrix]:
        """w_m(x_r - x_s) h_m(x_s). Axes: r, s, m."""
        synapses, sums = self.synapses, range(len(self.synapses.sums))
        return [
            [[synapses.kernel(x - y, m) * synapses.heterogeneity(y, m) for m in sums] for y in self.positions]
            for x in self.positions
        ]

    def _gains(self, lam: Number, k: int) -> Vector:
        """χ R. R has poles where χ has zeros."""
        scale = self.synapses.characteristic(lam, k)
        return (
            [scale * gain for gain in self.synapses.response(lam, k)] if scale else self._gains(lam + self.tiny**2, k)
        )

    def _rows(self, lam: Number) -> list[list[Vector]]:
        """χ T. Axes: row, column, and whether the column's edge advances."""
        gains, rows = {k: self._gains(lam, k) for k in self.guess.active}, []
        layers = {j: [self._layer(lam, j, advancing) for advancing in (0, 1)] for j in self.guess.active}
        for row, (k, _) in enumerate(self.guess.edges):
            entries, pools = [], self._through_the_pool(lam, row, gains[k])
            for (j, _), y, weights, pool in zip(
                self.guess.edges, self.positions, self._direct[row], pools, strict=True
            ):
                times = (self.synapses.delay(self.positions[row] - y, m) for m in range(len(weights)))
                direct = [
                    g * w * (mp.exp(-lam * t) if t else 1) for g, w, t in zip(gains[k], weights, times, strict=True)
                ]
                entries.append(
                    [self.bump.mus[k] * (mp.fdot(direct, rises) + source * pool) for rises, source in layers[j]]
                )
            rows.append(entries)
        return rows

    def advancing(self, case: str) -> list[int]:
        """For each edge. Signs are given for the two sides, for the active edges, or for those of all populations."""
        signs, edges = ADVANCING.get(case) or [int(sign == "+") for sign in case], self.guess.edges
        if len(signs) == len(edges):
            return list(signs)
        if len(signs) not in (2, 2 * len(self.bump.half_widths)):
            raise InputError(
                f"the widest bump has {len(edges) // 2} active populations, so a case has {len(edges)} signs"
            )
        return [signs[(side < 0) * len(signs) // 2 + k * (len(signs) > 2)] for k, side in edges]

    def edge_matrix(self, lam: Number, case: str) -> Matrix:
        """χ T, which acts on ψ at the edges."""
        if lam not in self._parts:
            try:
                with mp.workdps(self.working):
                    self._parts[lam] = self._rows(mp.mpmathify(lam) or self.tiny)
            except ZeroDivisionError:
                raise InputError(f"E is singular at lambda = {mp.nstr(mp.mpmathify(lam), 10)}") from None
        return [[entry[way] for entry, way in zip(row, self.advancing(case), strict=True)] for row in self._parts[lam]]

    def _difference(self, lam: Number, case: str) -> Matrix:
        """χ (I - T)."""
        scales = [self.synapses.characteristic(mp.mpmathify(lam), k) for k, _ in self.guess.edges]
        rows = enumerate(self.edge_matrix(lam, case))
        return [[scales[r] * (r == s) - entry for s, entry in enumerate(row)] for r, row in rows]

    def _size_of_characteristic(self, lam: Number, k: int) -> Number:
        """Of the terms that χ is the sum of. They cancel near M's eigenvalues, if it has several."""
        linear, seen = self.synapses.linear, self.synapses.seen[k]
        if len(seen) == 1:
            return abs(self.synapses.characteristic(mp.mpmathify(lam), k))
        return _permanent([[abs(lam) * (i == j) + abs(linear[i][j]) for j in seen] for i in seen])

    def evans(self, lam: Number, case: str) -> tuple[Number, Number]:
        """E, and the size of the terms that it is the sum of."""
        with mp.workdps(self.working):
            matrix, scales = (
                self._difference(lam, case),
                [self._size_of_characteristic(lam, k) for k, _ in self.guess.edges],
            )
            sizes = [
                [abs(scales[r]) * (r == s) + abs(e) for s, e in enumerate(row)]
                for r, row in enumerate(self.edge_matrix(lam, case))
            ]
            return determinant(matrix), _permanent(sizes)

    def drift_index(self) -> Number:
        """E'(0)/m, where m is the determinant of χ (I - T) on even modes at λ = 0. A pinned bump has none."""
        if self.bump.is_pinned:
            return mp.nan
        with mp.workdps(self.working):
            matrix, half = self._difference(self.tiny, "right-shift"), len(self.positions) // 2
            even = [
                [mp.fsum(e for row in matrix[k::half] for e in row[j::half]) / 2 for j in range(half)]
                for k in range(half)
            ]
            return determinant(matrix) / self.tiny / determinant(even)

    def profile(self, x: float, population: int = 0) -> Number:
        """U(x)."""
        with mp.workdps(self.working):
            threshold = self.dynamics.functions.of(self.dynamics.equations.thresholds)(*self.dynamics.parameters)[
                population
            ]
            return self.bump.excess(mp.mpf(x), population) + threshold

    def pool_response(self, x: Number, lam: Number, case: str) -> Vector:
        """A classical model's g± = μ S± Γ±/Q±."""
        responses = []
        with mp.workdps(self.working):
            for edge, advancing in enumerate(ADVANCING[case]):
                piece = next(piece for piece in self._greens(lam, edge) if x <= piece.right)
                before = self.dynamics.values(self.bump.rests[1 - advancing], 1 - advancing)[-2]
                responses.append(self.bump.mu * self._layer(lam, 0, advancing)[1] * piece(x) / self.diffusion / before)
        return responses

    def pool_modes(self, lam: complex) -> Vector:
        """For one population: D s² inside and outside, then 1/Γ_even(Δ) and 1/Γ_odd(Δ) times factors with no zeros."""
        equations, half_width = self.dynamics.equations, self.bump.half_width
        with mp.workdps(self.working):
            s_out, s_in = (self._response(mp.mpc(lam), active)[0] for active in (0, 1))
            own, other = (self._greens(mp.mpc(lam), edge)[1](half_width) for edge in (0, 1))
            even = self.diffusion / (lam if equations.surplus is not None else 1)
            odd = mp.tanh(s_in * half_width) / s_in
            if mp.isfinite(outer_span := self.synapses.end - half_width):
                odd *= mp.tanh(s_out * outer_span) / s_out
            else:
                even /= mp.sqrt(self.diffusion)
            return [self.diffusion * s_in**2, self.diffusion * s_out**2, even / (own + other), odd / (own - other)]


def _with_deposits(equations: Equations) -> Equations:
    """The late terms of the pool's rate join the densities, so that the layers follow them too. They drive nothing."""
    added = [SynapticSum(equations.sums[0].kernel, terms) for _, terms in equations.late_deposits]
    if not added:
        return equations
    coupling = equations.activity.coupling.row_join(sp.zeros(len(equations.activity.fields), len(added)))
    return replace(equations, sums=(*equations.sums, *added), activity=replace(equations.activity, coupling=coupling))


def _permanent(matrix: Matrix) -> Number:
    """The determinant's terms, all added. Each row takes a column that the earlier ones have left."""
    sums = {0: mp.mpf(1)}
    for row in matrix:
        following: dict[int, Number] = {}
        for taken, value in sums.items():
            for column in (column for column in range(len(row)) if not taken >> column & 1):
                following[taken | 1 << column] = following.get(taken | 1 << column, 0) + value * row[column]
        sums = following
    return sums.popitem()[1]
