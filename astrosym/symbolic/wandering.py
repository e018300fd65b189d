"""A bump's motion under a weak push h on the activity's equations, and from that its wandering under noise.

The odd block is still + λ odd, and its adjugate at λ = 0 has rank one. So the residue of its inverse gives

    dX/dt = Σ_k p_k·(h(X + Δ_k) - h(X - Δ_k)),     p_k = μ_k m_k ℓ_k adj(-M) / (2 Λ)

where m_k is the k-th principal minor of `still`, and Λ the drift index. For h = g ξ with an even g,
and P_k = p_k·g(Δ_k),

    wandering = 2 Σ_kj P_k P_j (C(Δ_k - Δ_j) - C(Δ_k + Δ_j))

A noise on the local fields or the pool acts all over the bump. The runtime integrates that, from the lists made here.
"""

from functools import cache, partial
from itertools import product

import sympy as sp

from astrosym.model import shapes
from astrosym.model.equations import Equations
from astrosym.model.noise import Noise
from astrosym.model.symbols import CENTRE, POSITION
from astrosym.notation.overflow_guards import guarded
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.edges import Edges, blended
from astrosym.symbolic.equilibrium import flag
from astrosym.symbolic.rests import Rests
from astrosym.symbolic.special_functions import determinant
from astrosym.symbolic.stationary import Stationary

_NOTE = "the rate at which the variance of the position grows"


def acts_on_tissue(equations: Equations) -> bool:
    """Whether a noise enters a local field or the pool."""
    return any(noise.amplitude(field.symbol) != 0 for noise in equations.noises for field in equations.fields)


class _Wandering:
    def __init__(
        self, builder: DerivationBuilder, equations: Equations, edges: Edges, rests: Rests, stationary: Stationary
    ) -> None:
        self.builder, self.equations, self.edges, self.rests, self.stationary = (
            builder,
            equations,
            edges,
            rests,
            stationary,
        )
        self.fields, self.profile = equations.activity.fields, cache(stationary.field_profile)
        self.centre = CENTRE if equations.varying else sp.S.Zero

    def pushes(self, still: sp.Matrix, index: sp.Expr) -> list[list[sp.Expr]]:
        """p_k, for each population and each of the activity's fields."""
        found = []
        for k, (gain, response) in enumerate(zip(self.equations.edge_gains, self.stationary.responses, strict=True)):
            minor, row = determinant(still.minor_submatrix(k, k)) if still.rows > 1 else sp.S.One, []
            for field, answer in zip(self.fields, response.answers, strict=True):
                value = gain * minor * answer.at_zero / (2 * index)
                name = self.edges.name("push" + f"_{field.name}" * (len(self.fields) > 1), k)
                named = self.builder.define(name, value, "the weight of a push at the edge") if value != 0 else value
                # With one population the formula reads better in μ and Λ.
                row.append(named if still.rows > 1 else value)
            found.append(row)
        return found

    def _with_activity(self, amplitude: sp.Expr, x: sp.Expr, side: int, known: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
        """At the distance x to that side of the centre."""
        values = {
            f: known[f] if f in known else self.profile(i, x) for i, f in enumerate(self.fields) if amplitude.has(f)
        }
        return amplitude.xreplace({POSITION: self.centre + side * x, **values})

    def at_edge(self, amplitude: sp.Expr, k: int, side: int) -> sp.Expr:
        """NaN if it jumps there."""
        population, width = self.equations.populations[k], self.edges.widths[k]
        seen = [(field, weight) for field, weight in zip(self.fields, population.readout, strict=True) if weight != 0]
        known = {seen[0][0]: -self.stationary.spreads.at(population.bias, width) / seen[0][1]} if len(seen) == 1 else {}
        value = partial(self.rests.value, self._with_activity(amplitude, width, side, known))
        inside, outside = (self._with_one_pool(self.edges.beside(k, is_inside, value)) for is_inside in (True, False))
        return inside if inside == outside else self.edges.if_active(k, sp.nan)

    def _with_one_pool(self, formula: sp.Expr) -> sp.Expr:
        pool = self.equations.pool
        return formula.xreplace({pool.rest(side): pool.rest("in") for side in self.equations.sides} if pool else {})

    def correlation(self, noise: Noise, distance: sp.Expr) -> sp.Expr:
        formula, domain = noise.correlation, self.equations.domain
        around = formula.xreplace({POSITION: POSITION + 2 * domain.half_length})
        is_plain = domain.half_length == sp.oo or distance == 0 or shapes.agree(formula, around, POSITION)
        return guarded(formula, []).xreplace({POSITION: distance if is_plain else domain.wrapped(distance)})

    def of_noise(self, noise: Noise, pushes: list[list[sp.Expr]]) -> sp.Expr:
        def weight(k: int, side: int) -> sp.Expr:
            pairs = zip(pushes[k], map(noise.amplitude, self.fields), strict=True)
            return sp.Add(*(push * self.at_edge(g, k, side) for push, g in pairs if push * g != 0))

        widths, total = self.edges.widths, sp.S.Zero
        right, left = ([weight(k, side) for k in self.edges.populations] for side in (1, -1))
        for k, j in product(self.edges.populations, repeat=2):
            near, far = self.correlation(noise, widths[k] - widths[j]), self.correlation(noise, widths[k] + widths[j])
            if right == left:
                total += 2 * right[k] * right[j] * (near - far)
            else:
                total += (right[k] * right[j] + left[k] * left[j]) * near - 2 * right[k] * left[j] * far
        # An edge has no place in a field that is white in space.
        return (
            total
            if noise.white == 0 or total == 0 == sum(right)
            else sp.Piecewise((sp.nan, noise.white > 0), (total, True))
        )

    def list_for_the_runtime(self) -> None:
        equations, builder = self.equations, self.builder
        switches = {
            k: builder.named(self.edges.name("H_at_x", k), flag(abs(POSITION) < w))
            for k, w in enumerate(self.edges.widths)
        }
        symbols = [*self.fields, *(field.symbol for field in equations.fields)]
        amplitudes = (
            self._with_activity(noise.amplitude(s), POSITION, 1, {}) for noise in equations.noises for s in symbols
        )
        lists = {
            "amplitudes": [blended(partial(self.rests.value, each), switches) for each in amplitudes],
            "correlations": [
                part for noise in equations.noises for part in (guarded(noise.correlation, []), noise.white)
            ],
            "answers": [answer.value for response in self.stationary.responses for answer in response.answers],
        }
        for key, values in lists.items():
            builder.listed(key, ((f"{key}_{number}", value) for number, value in enumerate(values, 1)))


def derive_wandering(
    builder: DerivationBuilder, equations: Equations, edges: Edges, rests: Rests, stationary: Stationary,
    still: sp.Matrix, index: sp.Expr,
) -> None:  # fmt: skip
    """`index` is the drift index. The wandering is 0 without noise, and for a bump that is pinned."""
    own = _Wandering(builder, equations, edges, rests, stationary)
    pushes, has_formula = own.pushes(still, index), bool(equations.noises) and not acts_on_tissue(equations)
    total = sp.Add(*(own.of_noise(noise, pushes) for noise in equations.noises)) if has_formula else sp.nan
    total = total if equations.noises else sp.S.Zero
    is_shown = has_formula and total is not sp.nan
    if stationary.pinning != 0 and total != 0:
        total = sp.Piecewise((0, stationary.pinning > 0), (total, True))
    builder.define("wandering", total, _NOTE * is_shown)
    if equations.noises:
        builder.section = "checks"
        own.list_for_the_runtime()
