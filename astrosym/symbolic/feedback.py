"""The pool's feedback: what a unit source at edge j adds to the drive of edge k,

P_kj = μ_j Σ_m N_km(λ) ∫ K_m(y) h_m(y) w_m(Δ_k - y) Γ_j(y) dy, for an even and for an odd Γ.
"""

from functools import cache

import sympy as sp

from astrosym.model.equations import Equations
from astrosym.model.symbols import SOURCE
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.edges import Edges
from astrosym.symbolic.greens import PARITIES, Greens
from astrosym.symbolic.overlaps import Inside, closed_overlaps
from astrosym.symbolic.stationary import Stationary


class Feedback:
    def __init__(
        self, builder: DerivationBuilder, equations: Equations, edges: Edges, stationary: Stationary, greens: Greens
    ) -> None:
        self._builder, self._equations, self._edges = builder, equations, edges
        self._stationary, self.greens = stationary, greens
        self.overlaps, self._quadrature = cache(self._derive_overlaps), cache(self._derive_quadrature)
        if len(greens.cutting) == 1:
            notes = ("lambda Gamma_even(Delta)", "Gamma_odd(Delta)")
            self.at_source = [
                builder.define(f"G_{parity}", greens.at_source(parity, 0), note)
                for parity, note in zip(PARITIES, notes, strict=True)
            ]
            inner = greens.regions[0]
            self._inside = Inside(builder, inner.high, inner.z, inner.reach)

    def _overlap(self, m: int, k: int, parity: str, region: int, is_outward: bool) -> sp.Expr:
        """Of w h with one of the pool's two solutions, over a region and its mirror image."""
        each, part, spreads = self._equations.sums[m], self.greens.regions[region], self._stationary.spreads
        factor = spreads.at(each.heterogeneity, SOURCE) * self.greens.shape(parity, region, is_outward)
        return spreads.against_late(each, self._edges.widths[k], parity == "odd", factor, part.low, part.high)

    def _derive_overlaps(self, m: int, k: int) -> list[sp.Expr]:
        """With one cut: of w h with the two shapes inside, which are 1 at the cut."""
        each, here, inner = self._equations.sums[m], self._edges.widths[k], self.greens.regions[0]
        is_plain = each.heterogeneity == 1 and each.delay_parts[1] == 0
        found = closed_overlaps(each.kernel, self._inside, here) if is_plain else None
        if found is None:
            found = self._overlap(m, k, "even", 0, True), self._overlap(m, k, "odd", 0, True) / inner.reach, None
        note = f"overlap of w({here} - y) with {{0}}(s y)/{{0}}(s {inner.high})"
        return [
            self._builder.define(self._edges.name("I_even", k, of_sum=m), found[0], note.format("cosh")),
            self._builder.define(self._edges.name("I_odd", k, of_sum=m), found[1], note.format("sinh"), found[2]),
        ]

    def _weights(self, k: int, region: int) -> dict[int, sp.Expr]:
        """N_km K_m, where it is not 0."""
        pairs = zip(self._stationary.responses[k].numerators, self.greens.regions[region].couplings, strict=True)
        return {m: n.value * coupling for m, (n, coupling) in enumerate(pairs) if n.value * coupling != 0}

    def _derive_quadrature(self, k: int, parity: str, region: int, is_outward: bool) -> sp.Expr:
        part, weights = self.greens.regions[region], self._weights(k, region)
        value = sp.Add(*(weight * self._overlap(m, k, parity, region, is_outward) for m, weight in weights.items()))
        return self._builder.named(
            self._edges.name(f"J_{parity}_{part.label}_{'outward' if is_outward else 'inward'}", k), value
        )

    def entry(self, k: int, j: int, parity: str) -> sp.Expr:
        greens, which = self.greens, PARITIES.index(parity)
        has_one_cut = len(greens.cutting) == 1
        regions = range(has_one_cut, len(greens.regions))
        by_cut = [
            sp.Add(*(greens.weight(parity, r, cut) * self._quadrature(k, parity, r, r <= cut) for r in regions))
            for cut in range(len(greens.cutting))
        ]
        total = greens.at_edge(j, by_cut)
        if has_one_cut:
            inside = sp.Add(*(weight * self.overlaps(m, k)[which] for m, weight in self._weights(k, 0).items()))
            total += self.at_source[which] * inside
        return self._edges.if_active(j, self._equations.edge_gains[j] * total)
