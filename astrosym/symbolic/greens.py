"""The pool's Green's functions: (s²(x) - ∂xx) Γ± = δ(x ∓ Δ)/D, with Γ± = (Γ_even ± Γ_odd)/2.

The edges that the pool feels cut x >= 0 into regions. One solution is carried outwards from 0 and one inwards from
the far end, each as a value and a slope over Π cosh(sL), so that nothing overflows. Γ is their product over D times
their Wronskian.
"""

from dataclasses import dataclass
from functools import cache, partial
from itertools import combinations
from typing import NamedTuple

import sympy as sp

from astrosym.model.delays import at_present, late_slope, local_delays
from astrosym.model.equations import Equations, Field, derivative
from astrosym.model.symbols import SOURCE
from astrosym.notation.shortening import tidy
from astrosym.symbolic import linear_systems
from astrosym.symbolic.bounds import least, most
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.edges import Edges, blended
from astrosym.symbolic.equilibrium import flag
from astrosym.symbolic.rests import Rests
from astrosym.symbolic.special_functions import GROWTH, CoshRatio, TanhOverRoot, lateness, lateness_rise

PARITIES = ("even", "odd")


@dataclass(frozen=True)
class Region:
    label: str
    low: sp.Expr
    high: sp.Expr
    # D s², over λ if a total is conserved; then z = s², and l = tanh(sL)/s.
    rate: sp.Expr
    z: sp.Expr
    reach: sp.Expr
    # K: how each density follows the pool.
    couplings: tuple[sp.Expr, ...]

    @property
    def length(self) -> sp.Expr:
        return self.high - self.low


class _Pair(NamedTuple):
    """The slope points along the sweep. An even one is times D, and over λ if a total is conserved."""

    value: sp.Expr
    slope: sp.Expr


class Greens:
    """Cut c lies between the regions c and c + 1. An even Γ always comes times λ, which is regular at λ = 0."""

    def __init__(
        self, builder: DerivationBuilder, equations: Equations, pool: Field, edges: Edges, rests: Rests
    ) -> None:
        self._builder, self._equations, self._pool, self._edges, self._rests = builder, equations, pool, edges, rests
        self.inverse_diffusion = builder.fresh("inv_D")
        builder.define(self.inverse_diffusion, 1 / equations.diffusion, "0 in the limit of strong diffusion")
        self._growth = GROWTH if equations.surplus is not None else sp.S.One
        self._following = cache(self._derive_following)
        followed = [each.density for each in equations.sums if each.density.has(*(f.symbol for f in equations.fields))]
        firings = [k for k, firing in enumerate(equations.firings) if sp.Tuple(*followed).has(firing)]
        # The populations whose edges are cuts.
        self.cutting = sorted({*equations.felt, *firings})
        self.regions = self._derive_regions()
        self._outward = {parity: self._sweep(parity, True) for parity in PARITIES}
        self._inward = {parity: self._sweep(parity, False) for parity in PARITIES}
        # Their zeros are the modes of the resources with the edges held still: the poles of E.
        self.modes = {}
        for parity in PARITIES:
            left, right = self._outward[parity][-1], self._inward[parity][-1]
            self.modes[parity] = left.value * right.slope + left.slope * right.value
            if len(self.cutting) > 1:
                self.modes[parity] = builder.define(f"wronskian_{parity}", self.modes[parity])

    def _derive_following(self, side: str) -> sp.Matrix:
        """How each field follows the pool: (λ - F_v)⁻¹ F_a, and 1."""
        local = self._equations.local
        slopes = self._slopes([field.delayed or field.rate for field in local], self._equations.sides[side])
        names = [f"{field.name}_per_{self._pool.name}_{side}" for field in local]
        return sp.Matrix([*linear_systems.resolvent(self._builder, slopes[:, :-1], list(slopes[:, -1]), names), 1])

    def _late_slopes(self, formulas: list[sp.Expr], pattern: int) -> dict[sp.Expr, sp.Matrix]:
        """By delay: the slopes by the fields as they were then."""
        switched, fields = [self._equations.switched(each, pattern) for each in formulas], self._equations.fields
        return {
            delay: sp.Matrix([[late_slope(f, each.symbol, delay, derivative) for each in fields] for f in switched])
            .xreplace(self._rests.at(pattern))
            for delay in local_delays(switched)
        }  # fmt: skip

    def _slopes(self, formulas: list[sp.Expr], pattern: int) -> sp.Matrix:
        """With the factor exp(-λd) on those that are late."""
        equations, late = self._equations, self._late_slopes(formulas, pattern)
        switched = [equations.switched(at_present(formula), pattern) for formula in formulas]
        slopes = linear_systems.jacobian(switched, [field.symbol for field in equations.fields])
        now = sum((-part for part in late.values()), slopes.xreplace(self._rests.at(pattern))).applyfunc(tidy)
        return sum((part.applyfunc(tidy) * lateness(delay) for delay, part in late.items()), now)

    def _change(self, formula: sp.Expr, pattern: int) -> sp.Expr:
        """f_a + f_v (λ - F_v)⁻¹ F_a."""
        return self._slopes([formula], pattern).dot(self._following_in(pattern))

    def _following_in(self, pattern: int) -> sp.Matrix:
        return self._following(list(self._equations.sides)[self._equations.side_of(pattern)])

    def _rate(self, pattern: int) -> sp.Expr:
        """D s² = λ - G_a - G_v (λ - F_v)⁻¹ F_a.

        A conserved total makes it λ (1 + c·(λ - F_v)⁻¹ F_a), and then that is returned over λ. What a delay holds
        back adds its share.
        """
        surplus = self._equations.surplus
        if surplus is None:
            return GROWTH - self._change(self._pool.delayed or self._pool.rate, pattern)
        total = sp.expand_mul(surplus / surplus.diff(self._pool.symbol))
        late = self._late_slopes([self._equations.in_transit(total)], pattern)
        held = (lateness_rise(d) * part.applyfunc(tidy).dot(self._following_in(pattern)) for d, part in late.items())
        return self._change(total, pattern) - sp.Add(*held)

    def _derive_regions(self) -> list[Region]:
        builder, edges, count = self._builder, self._edges, len(self.cutting)
        widths = [edges.widths[k] for k in self.cutting]
        in_order = (least(*(most(*some) for some in combinations(widths, size))) for size in range(1, count + 1))
        cuts = [builder.named(f"cut_{c}", cut, "the edges in rising order") for c, cut in enumerate(in_order, 1)]
        ends, regions = [sp.S.Zero, *cuts, self._equations.domain.half_length], []
        for r, label in enumerate(["in", *(f"mid{r}" for r in range(1, count)), "out"]):
            switches = dict.fromkeys(self.cutting, sp.S(int(r == 0)))
            if 0 < r < count:
                switches = {k: builder.define(f"H_{k + 1}_{label}", flag(edges.widths[k] >= cuts[r])) for k in switches}
            couplings = []
            for m, each in enumerate(self._equations.sums):
                name = edges.name("K" if r == 0 else f"K_{label}", of_sum=m)
                define = builder.define if r == 0 and self._equations.is_classical else builder.named
                note = f"how the {'efficacy inside' if self._equations.is_classical else 'density'} follows the pool"
                couplings.append(
                    define(name, blended(partial(self._change, each.delayed or each.density), switches), note)
                )
            rate = builder.define(f"{'kappa' if self._growth == 1 else 'rho'}_{label}", blended(self._rate, switches))
            note = f"s^2 {label}side" if r in (0, count) else "s^2 between two edges"
            z = builder.define(f"z_{label}", self.inverse_diffusion * rate * self._growth, note)
            reach = sp.nan
            if ends[r + 1] != sp.oo:
                reach = builder.define(f"l_{label}", TanhOverRoot(z, ends[r + 1] - ends[r]))
            regions.append(Region(label, ends[r], ends[r + 1], rate, z, reach, tuple(couplings)))
        if ends[-1] == sp.oo:
            self._root = builder.define("root_out", sp.sqrt(regions[-1].rate), "sqrt(D) s outside")
        return regions

    def _carried(self, pair: _Pair, region: Region, reach: sp.Expr, parity: str) -> _Pair:
        """(φ, φ') becomes (φ + l φ', φ' + z l φ), times cosh(sL)."""
        scale, bend = (self.inverse_diffusion * self._growth, region.rate) if parity == "even" else (1, region.z)
        return _Pair(pair.value + scale * reach * pair.slope, pair.slope + bend * reach * pair.value)

    @staticmethod
    def _start(parity: str) -> _Pair:
        return _Pair(sp.S.One, sp.S.Zero) if parity == "even" else _Pair(sp.S.Zero, sp.S.One)

    def _sweep(self, parity: str, is_outward: bool) -> list[_Pair]:
        """The solution at each cut. With no far end, the inward one is exp(-s x)."""
        pairs, pair = list[_Pair](), self._start(parity)
        for region in self.regions[:-1] if is_outward else self.regions[:0:-1]:
            if region.high == sp.oo:
                root = sp.sqrt(self.inverse_diffusion)
                pair = _Pair(root, self._root) if parity == "even" else _Pair(sp.S.One, root * self._root)
            else:
                pair = self._carried(pair, region, region.reach, parity)
            if pairs:
                stem = f"{parity}_{'outward' if is_outward else 'inward'}_{region.label}"
                pair = _Pair(self._builder.named(stem, pair.value), self._builder.named(f"{stem}_slope", pair.slope))
            pairs.append(pair)
        return pairs if is_outward else pairs[::-1]

    def _scale(self, parity: str) -> sp.Expr:
        return (GROWTH / self._growth if parity == "even" else self.inverse_diffusion) / self.modes[parity]

    def at_source(self, parity: str, cut: int) -> sp.Expr:
        """Γ at the cut that feeds it."""
        return self._scale(parity) * self._outward[parity][cut].value * self._inward[parity][cut].value

    def value_at_cut(self, parity: str, is_outward: bool) -> sp.Expr:
        """Of one of the two solutions, at the first cut."""
        return (self._outward if is_outward else self._inward)[parity][0].value

    def shape(self, parity: str, region: int, is_outward: bool, y: sp.Expr = SOURCE) -> sp.Expr:
        """One of the two solutions at y >= 0, within a region."""
        part = self.regions[region]
        if part.high == sp.oo:
            decay = sp.sqrt(self.inverse_diffusion) * self._root
            return self._inward[parity][-1].value * sp.exp(-decay * (y - part.low))
        pair = [self._start(parity), *self._outward[parity]][region]
        if not is_outward:
            pair = [*self._inward[parity], self._start(parity)][region]
        distance = y - part.low if is_outward else part.high - y
        value = self._carried(pair, part, TanhOverRoot(part.z, distance), parity).value
        return value * CoshRatio(part.z, distance, part.length)

    def weight(self, parity: str, region: int, cut: int) -> sp.Expr:
        """Γ over the shape: the outward one within the cut that feeds Γ, and the inward one beyond it."""
        between = self.regions[region + 1 : cut + 1] if region <= cut else self.regions[cut + 1 : region]
        other = (self._inward if region <= cut else self._outward)[parity][cut]
        return self._scale(parity) * other.value * sp.Mul(*(CoshRatio(part.z, 0, part.length) for part in between))

    def at_edge(self, population: int, by_cut: list[sp.Expr]) -> sp.Expr:
        """The entry of the cut at which this population's edge lies."""
        others = {k: switch for k, switch in self._edges.others[population].items() if k in self.cutting}
        return blended(lambda wider: by_cut[len(others) - wider.bit_count()], others)

    def derive_poles(self) -> None:
        """What a count of the pool's modes follows."""
        builder = self._builder
        builder.listed("modes", [(f"modes_{parity}", self.modes[parity]) for parity in PARITIES])
        builder.listed("spans", [(f"span_{part.label}", part.length) for part in self.regions])
        builder.listed("uptakes", [(f"uptake_{part.label}", part.rate * self._growth) for part in self.regions])
