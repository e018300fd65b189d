"""The Evans function E = Π_k χ_k(λ)² det(I - T), by its even and odd blocks for each kind of edge:

    even_kj = δ_kj χ_k - μ_j Σ_m N_km W_mj (w_m(Δ_k - Δ_j) + w_m(Δ_k + Δ_j)) - (S_j/λ) P_even

The odd block is the same with the difference of the w. It is kept as still + λ odd, where `still` is free of λ,
so that the root of translation can be taken out exactly. With one population and nothing that pins it, `still` is 0.
A delay τ(x) makes each w(x) into w(x) exp(-λτ(x)).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product

import sympy as sp

from astrosym.model.equations import Equations
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.edges import Edges
from astrosym.symbolic.feedback import Feedback
from astrosym.symbolic.greens import PARITIES
from astrosym.symbolic.layers import EdgeLayer, Layers
from astrosym.symbolic.special_functions import GROWTH, determinant
from astrosym.symbolic.stationary import Stationary


@dataclass(frozen=True)
class BlockFormulas:
    """Of one kind of edge: the sum and the difference of the entries for the edge on the same and on the far side."""

    even: sp.Matrix
    odd: sp.Matrix


def _mixed(right: BlockFormulas, left: BlockFormulas) -> sp.Expr:
    """The determinant where the right edges are of one kind and the left ones of another."""
    if right == left:
        return determinant(right.even) * determinant(right.odd)
    if right.even.rows == 1:
        return sp.factor((right.even[0] * left.odd[0] + left.even[0] * right.odd[0]) / 2)
    top, bottom = (right.even + left.even).row_join(right.even - left.even), right.odd - left.odd
    return determinant(top.col_join(bottom.row_join(right.odd + left.odd)) / 2)


class EvansFormulas:
    def __init__(
        self, builder: DerivationBuilder, equations: Equations, edges: Edges, stationary: Stationary, layers: Layers,
        feedback: Feedback | None,
    ) -> None:  # fmt: skip
        self._builder, self._equations, self._edges, self._stationary = builder, equations, edges, stationary
        self.pinning = stationary.pinning
        self._layers, self._count = layers, len(edges.widths)
        self.pool = BlockFormulas(sp.zeros(self._count), sp.zeros(self._count))
        if feedback:
            self._derive_feedback(feedback)
        self.still = self._matrix("odd_still", self._still, "the odd block at lambda = 0")
        self.has_sign_cases = layers.advancing != layers.receding
        if self.has_sign_cases or equations.is_classical:
            self.advancing = self._blocks("_adv", ", for an advancing edge", layers.advancing)
            self.receding = self._blocks("_rec", ", for a receding edge", layers.receding)
        else:
            self.advancing = self.receding = self._blocks("", "", layers.advancing)
        builder.lists["factors"] = [e for each in (self.advancing, self.receding) for e in (*each.even, *each.odd)]
        builder.lists["still"] = list(self.still)
        advancing, receding = (
            BlockFormulas(b.even, self.still + GROWTH * b.odd) for b in (self.advancing, self.receding)
        )
        note = "left and right shifts" + "; E(0) = 0" * (not equations.varying)
        self.shift = builder.define("E_shift", _mixed(advancing, receding), note)
        builder.define("E_expansion", _mixed(advancing, advancing))
        builder.define("E_contraction", _mixed(receding, receding))

    def _derive_feedback(self, feedback: Feedback) -> None:
        builder, edges, layers = self._builder, self._edges, self._layers
        is_classical = self._equations.is_classical
        if is_classical:
            builder.section = "greens"
            feedback.overlaps(0, 0)
            builder.section = "evans"
        for k, j, parity in product(edges.populations, edges.populations, PARITIES):
            if is_classical or layers.advancing[j].source != 0 or layers.receding[j].source != 0:
                note = "the pool's feedback on an edge" * (parity == "even")
                entry = builder.define(edges.name(f"P_{parity}", k, j), feedback.entry(k, j, parity), note)
                getattr(self.pool, parity)[k, j] = entry

    def _matrix(self, stem: str, entry: Callable[[int, int], sp.Expr], note: str) -> sp.Matrix:
        define = self._builder.named if stem == "odd_still" or self._count > 1 else self._builder.define
        return sp.Matrix(
            self._count,
            self._count,
            lambda k, j: define(self._edges.name(stem, k, j), entry(k, j), note * (k + j == 0)),
        )

    def _still(self, k: int, j: int) -> sp.Expr:
        """χ(0) (δ - μ_j slope_kj), where 1/μ_k = Σ_j slope_kj - pin_k."""
        stationary = self._stationary
        scale = stationary.responses[k].denominator.at_zero * self._equations.edge_gains[j]
        if k != j:
            return -scale * stationary.slopes[k, j]
        return self._edges.if_active(
            k, scale * (sum(stationary.slopes.row(k)) - stationary.slopes[k, k] - stationary.pins[k]), 1
        )

    def own_part(self, k: int, j: int, layer: EdgeLayer, parity: str) -> sp.Expr:
        """An entry without the pool's feedback."""
        stationary, gain = self._stationary, self._equations.edge_gains[j]
        response, total = stationary.responses[k], sp.S.Zero
        for m, (numerator, hat) in enumerate(zip(response.numerators, layer.densities, strict=True)):
            jump = stationary.jumps[m][j]
            weight = (
                numerator.value * (jump + GROWTH * hat)
                if parity == "even"
                else numerator.rise * jump + numerator.value * hat
            )
            if parity == "odd" and numerator.at_zero * jump != 0:
                total += gain * numerator.at_zero * jump * stationary.late_sums(m, k, j)[2]
            if weight != 0:
                kernel = stationary.late_sums(m, k, j)[PARITIES.index(parity)]
                is_alone = self._count == 1 and stationary.pins[0] == 0
                if parity == "odd" and is_alone and stationary.slopes[0] == response.settled[m] * jump * kernel:
                    total += weight / (response.settled[m] * jump)
                else:
                    total += gain * kernel * weight
        if k != j:
            return -total
        if parity == "even":
            return self._edges.if_active(k, response.denominator.value - total, 1)
        return self._edges.if_active(k, response.denominator.rise - total)

    def _blocks(self, suffix: str, whose: str, layers: list[EdgeLayer]) -> BlockFormulas:
        def entry(parity: str, k: int, j: int) -> sp.Expr:
            return self.own_part(k, j, layers[j], parity) - layers[j].source * getattr(self.pool, parity)[k, j]

        matrix = "lambda + 1 - T" if self._equations.is_classical else "chi(lambda) (1 - T)"
        reduced = "over lambda" if self.still.is_zero_matrix else "less odd_still, over lambda"
        return BlockFormulas(
            self._matrix(f"even{suffix}", partial(entry, "even"), f"{matrix} on even modes{whose}"),
            self._matrix(f"odd{suffix}", partial(entry, "odd"), f"the same on odd modes, {reduced}"),
        )
