"""Edge layers: tissue that an edge crosses relaxes to the other rest, with the pool held still.

With L[f] = λ ∫_0^∞ f e^{-λτ} dτ = f(∞) + λ f̂, only the transforms f̂ of f - f(∞) are needed,
and they are regular at λ = 0:

    advancing:  W = jump + λ ρ̂,   S = λ Ĝ
    receding:   W = jump - λ ρ̂,   S = -λ Ĝ

Terms of G with the delay d have a W of their own, and add (exp(-λd) - 1) W to S.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import sympy as sp

from astrosym.model.equations import Equations, derivative
from astrosym.model.symbols import OwnSymbol, quantity
from astrosym.notation.shortening import tidy
from astrosym.symbolic import linear_systems
from astrosym.symbolic.appearances import shown_as
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.edges import Edges
from astrosym.symbolic.rests import Point, Rests
from astrosym.symbolic.special_functions import GROWTH, TIME, LayerTransform, lateness_rise
from astrosym.symbolic.steps import Trajectory

Monomial = tuple[int, ...]
# Past these sizes a quadrature is shorter than the closed form.
_MONOMIALS = 14
_COUPLED = 5


@dataclass(frozen=True)
class EdgeLayer:
    """(W - jump)/λ for each synaptic sum, and S/λ."""

    densities: tuple[sp.Expr, ...]
    source: sp.Expr

    @property
    def parts(self) -> tuple[sp.Expr, ...]:
        return (*self.densities, self.source)


@dataclass(frozen=True)
class Layers:
    # For each population.
    advancing: list[EdgeLayer]
    receding: list[EdgeLayer]
    # Closed forms at λ = 0 of transforms that are quadratures elsewhere.
    at_zero: dict[sp.Symbol, sp.Expr]


def derive_layers(builder: DerivationBuilder, equations: Equations, edges: Edges, rests: Rests) -> Layers:
    layers = Layers([], [], {})
    for j in edges.populations:
        outside, inside = (_beside(builder, equations, edges, rests, j, is_inside) for is_inside in (False, True))
        for found, start, end in ((layers.advancing, outside, inside), (layers.receding, inside, outside)):
            advances = found is layers.advancing
            layer = _Layer(builder, equations, start, end, edges.name("adv" if advances else "rec", j), (j, advances))
            wanted = _wanted(equations, edges, j, advances)
            # A classical model always has the same names, if only for a 0.
            always = ("W_hat", "S_adv", "S_rec") if equations.is_classical else ()
            asked = {name: each for name, each in wanted.items() if name in always or layer.changes(each[0])}
            values = dict(zip(asked, layer.transforms(asked), strict=True))
            parts = [values.get(name, sp.S.Zero) for name in wanted]
            if layer.is_followed:
                formulas = (formula for formula, _ in wanted.values())
                parts = [_where_felt(edges, j, advances, *pair) for pair in zip(formulas, parts, strict=True)]
            densities, (source, *deposits) = parts[: len(equations.sums)], parts[len(equations.sums) :] or [sp.S.Zero]
            for (delay, terms), hat in zip(equations.late_deposits, deposits, strict=True):
                source += lateness_rise(delay) * (edges.jump(j, partial(rests.value, terms)) + GROWTH * hat)
            if deposits:
                name = edges.name("S_late_adv" if advances else "S_late_rec", j)
                source = builder.define(name, source, "the same source, with the terms that arrive late")
            found.append(EdgeLayer(tuple(densities), source))
            layers.at_zero.update(layer.at_zero)
    return layers


def derive_weights(builder: DerivationBuilder, edges: Edges, jumps: list[list[sp.Expr]], layers: Layers) -> None:
    """W for each sum and edge, advancing and then receding, and S/λ likewise: the linear problem has them."""
    weights = builder.lists["edge_weights"] = []
    for m, row in enumerate(jumps):
        for j, jump in enumerate(row):
            ahead, behind = (jump + GROWTH * kind[j].densities[m] for kind in (layers.advancing, layers.receding))
            note = "the synaptic density that the edge's motion adds"
            if ahead != behind:
                for stem, value in (("W_adv", ahead), ("W_rec", behind)):
                    builder.define(edges.name(stem, j, of_sum=m), value, note)
                    weights.append(builder.last)
            elif jump.atoms(OwnSymbol):
                builder.define(edges.name("W_edge", j, of_sum=m), jump, note)
                weights += [builder.last] * 2
            else:
                weights += [jump] * 2
    pairs = zip(layers.advancing, layers.receding, strict=True)
    builder.lists["edge_sources"] = [each.source for pair in pairs for each in pair]


def _where_felt(edges: Edges, edge: int, advances: bool, formula: sp.Expr, transform: sp.Expr) -> sp.Expr:
    """0 where the other populations switch the formula off, even if the layer itself has no transform there."""
    equations = edges.equations
    symbols = [field.symbol for field in equations.local]
    is_felt = edges.beside(
        edge, advances, lambda pattern: sp.S(int(equations.switched(formula, pattern).has(*symbols)))
    )
    return transform if is_felt.is_number else sp.Piecewise((transform, is_felt > 0), (0, True))


def _beside(
    builder: DerivationBuilder, equations: Equations, edges: Edges, rests: Rests, edge: int, is_inside: bool
) -> Point:
    """The rests and each H, just inside or outside an edge."""
    point = {equations.firings[i]: switch for i, switch in edges.others[edge].items()}
    point[equations.firings[edge]] = sp.S(int(is_inside))
    is_inside &= edge in equations.felt
    for field in equations.fields:
        value = edges.beside(edge, is_inside, partial(rests.value, field.symbol))
        name = edges.name(f"{field.name}_{'within' if is_inside else 'beyond'}", edge)
        point[field.symbol] = quantity(name) if name in builder.taken else builder.named(name, value)
    return point


def _wanted(equations: Equations, edges: Edges, edge: int, advances: bool) -> dict[str, tuple[sp.Expr, str]]:
    """Each transform's name, with its formula and its note."""
    sign, kind, stem = (1, "advancing", "W_hat") if advances else (-1, "receding", "W_hat_rec")
    jump, wanted = "g_in" if equations.is_classical else "jump", {}
    for m, each in enumerate(equations.sums):
        name = edges.name(stem, edge, of_sum=m)
        wanted[name] = sign * each.density, f"{kind} edge: W = {jump} + lambda {name}"
    if equations.pool:
        name = edges.name(f"S_{kind[:3]}", edge)
        also = "W = g_in, and" if equations.is_classical and not advances else "the pool's source is"
        wanted[name] = sign * equations.pool.rate, f"{kind} edge: {also} S = lambda {name}"
    for number, (_, terms) in enumerate(equations.late_deposits, 1):
        wanted[edges.name(f"G{number}_hat_{kind[:3]}", edge)] = sign * terms, f"{kind} edge: the terms that arrive late"
    return wanted


class _Layer:
    """One trajectory, in the deviations y = v - v(∞)."""

    def __init__(
        self,
        builder: DerivationBuilder,
        equations: Equations,
        start: Point,
        end: Point,
        label: str,
        edge: tuple[int, bool],
    ) -> None:
        fields = equations.local
        self.builder, self.fields, self.end, self.label = builder, fields, end, label
        self.symbols, self.edge = [field.symbol for field in fields], edge
        self.firings = {firing: end[firing] for firing in equations.firings}
        self.rates = [self.switched(field.rate) for field in fields]
        self.jumps = [start[symbol] - end[symbol] for symbol in self.symbols]
        self.at_zero: dict[sp.Symbol, sp.Expr] = {}
        self.is_followed = False
        # The y of each field that a quadrature follows, by its position.
        self.deviations: dict[int, sp.Symbol] = {}

    def switched(self, formula: sp.Expr) -> sp.Expr:
        return formula.xreplace(self.firings)

    def changes(self, formula: sp.Expr) -> bool:
        """Whether the formula may vary along the layer."""
        return any(self.jumps[i] != 0 for i in self.involved([self.switched(formula)]))

    def transforms(self, wanted: dict[str, tuple[sp.Expr, str]]) -> list[sp.Expr]:
        """f̂ = ∫_0^∞ (f - f(∞)) e^{-λτ} dτ for each f: rational in λ where it can be, else a quadrature."""
        formulas = {name: self.switched(formula) for name, (formula, _) in wanted.items()}
        series = {name: self.taylor(formula) for name, formula in formulas.items()}
        rational = {
            name: terms for name, terms in series.items() if terms is not None and self.closure(terms) is not None
        }
        flows = self.closure({m: c for terms in rational.values() for m, c in terms.items()}, limited=False)
        assert flows is not None
        hats = self.rational_transforms(flows)
        values = {name: sp.Add(*(c * hats[m] for m, c in terms.items())) for name, terms in rational.items()}
        values |= self.quadratures({name: wanted[name][0] for name in wanted if name not in rational})
        results = []
        for name, (_, note) in wanted.items():
            results.append(self.builder.define(name, values[name], note))
            if name not in rational and (exact := self.scalar_integral(formulas[name])) is not None:
                self.at_zero[results[-1]] = exact
            if name not in rational and (found := self.by_parts(formulas[name])):
                self.at_zero[results[-1]] = found[0]
        return results

    def by_parts(self, formula: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """Where f + Σ c_i F_i is constant, f̂ = Σ c_i y_i(0) - λ ∫ Σ c_i y_i e^{-λτ} dτ. Returns the two sums."""
        involved = self.involved([formula])
        found = linear_systems.cancelling(formula, [self.rates[i] for i in involved], self.symbols)
        if found is None:
            return None
        weights = sp.Matrix(found[0]).xreplace(self.end)
        return tidy(weights.dot([self.jumps[i] for i in involved])), weights.dot([self.deviations[i] for i in involved])

    def in_print(self, formula: sp.Expr, transform: sp.Expr) -> sp.Expr:
        if (found := self.by_parts(formula)) is None:
            return transform
        start, along = found
        return shown_as(start - GROWTH * sp.Integral(along * sp.exp(-GROWTH * TIME), (TIME, 0, sp.oo)), transform)

    def taylor(self, formula: sp.Expr) -> dict[Monomial, sp.Expr] | None:
        """The terms of f - f(∞) in y, if f is a polynomial in the local fields."""
        if not formula.has(*self.symbols):
            return {}
        if not formula.is_polynomial(*self.symbols):
            return None
        terms: dict[Monomial, sp.Expr] = {}
        pending = {(0,) * len(self.symbols): formula}
        while pending:
            monomial, value = pending.popitem()
            if any(monomial):
                terms[monomial] = tidy(value.xreplace(self.end) / sp.prod(map(sp.factorial, monomial)))
            for i, symbol in enumerate(self.symbols):
                higher = _times(monomial, _unit(i, len(monomial)))
                if higher not in terms and value.has(symbol):
                    pending[higher] = value.diff(symbol)
            if len(terms) > 10 * _MONOMIALS:
                return None
        return {monomial: terms[monomial] for monomial in sorted(terms) if terms[monomial] != 0}

    def closure(
        self, seeds: dict[Monomial, sp.Expr], limited: bool = True
    ) -> dict[Monomial, dict[Monomial, sp.Expr]] | None:
        """The time derivative of each monomial, if finitely many monomials obey a linear system."""
        rates = [self.taylor(rate) for rate in self.rates]
        flows: dict[Monomial, dict[Monomial, sp.Expr]] = {}
        pending = list(seeds)
        while pending:
            monomial = pending.pop()
            if monomial in flows:
                continue
            flow = flows[monomial] = {}
            for i, (power, rate) in enumerate(zip(monomial, rates, strict=True)):
                if power == 0:
                    continue
                if rate is None or (limited and len(flows) > _MONOMIALS):
                    return None
                lowered = tuple(p - (j == i) for j, p in enumerate(monomial))
                for term, coefficient in rate.items():
                    product = _times(lowered, term)
                    flow[product] = flow.get(product, 0) + power * coefficient
            pending += flow
        flows = dict(sorted(flows.items()))
        return flows if all(len(block) <= _COUPLED for block in linear_systems.blocks(_matrix(flows))) else None

    def rational_transforms(self, flows: dict[Monomial, dict[Monomial, sp.Expr]]) -> dict[Monomial, sp.Expr]:
        """m' = M m gives m̂ = (λ - M)⁻¹ m(0)."""
        starts = [sp.Mul(*(jump**power for jump, power in zip(self.jumps, m, strict=True))) for m in flows]
        names = [
            "_".join(field.name for field, power in zip(self.fields, m, strict=True) for _ in range(power))
            + f"_hat_{self.label}"
            for m in flows
        ]
        return dict(zip(flows, linear_systems.resolvent(self.builder, _matrix(flows), starts, names), strict=True))

    def involved(self, formulas: Sequence[sp.Expr]) -> list[int]:
        """The fields that the formulas depend on, directly or through the rates."""
        found: list[int] = []
        while True:
            sources = sp.Tuple(*formulas, *(self.rates[i] for i in found))
            reached = [i for i, symbol in enumerate(self.symbols) if sources.has(symbol)]
            if reached == found:
                return found
            found = reached

    def quadratures(self, formulas: dict[str, sp.Expr]) -> dict[str, sp.Expr]:
        """f̂ = ∫_0^T (f - f(∞)) e^{-λτ} dτ + e^{-λT} f_v (λ - F_v)⁻¹ y(T), where y(T)² is below rounding."""
        if not formulas:
            return {}
        builder, label, unswitched = self.builder, self.label, tuple(formulas.values())
        formulas = {name: self.switched(formula) for name, formula in formulas.items()}
        involved = self.involved(list(formulas.values()))
        symbols, rates = [self.symbols[i] for i in involved], [self.rates[i] for i in involved]
        deviations = [builder.fresh(f"d{symbol.name}_{label}") for symbol in symbols]
        self.deviations = dict(zip(involved, deviations, strict=True))
        moved = self.end | {symbol: self.end[symbol] + y for symbol, y in zip(symbols, deviations, strict=True)}
        matrix = linear_systems.jacobian(rates, symbols)
        slopes = {
            name: [derivative(f, symbol).xreplace(self.end) for symbol in symbols] for name, f in formulas.items()
        }
        rest = [self.end[symbol] for symbol in symbols]
        sizes = [
            abs(f.xreplace(self.end)) + sp.Add(*(abs(s * v) for s, v in zip(slopes[name], rest, strict=True)))
            for name, f in formulas.items()
        ]
        trajectory = Trajectory(
            table=builder.fresh(f"layer_{label}"),
            duration=builder.fresh(f"T_{label}"),
            ends=tuple(builder.fresh(f"{y.name}_end") for y in deviations),
            variables=tuple(deviations),
            rates=tuple(rate.xreplace(moved) - rate.xreplace(self.end) for rate in rates),
            jacobian=tuple(matrix.xreplace(moved)),
            integrands=tuple(f.xreplace(moved) - f.xreplace(self.end) for f in formulas.values()),
            starts=tuple(self.jumps[i] for i in involved),
            sizes=(*map(abs, rest), *sizes),
            edge=self.edge,
            formulas=unswitched,
            fields=tuple(involved),
            note="nonlinear layer: no elementary closed form, so a quadrature",
        )
        builder.add(trajectory)
        self.is_followed = True
        tail = linear_systems.resolvent(
            builder, matrix.xreplace(self.end), trajectory.ends, [f"{y.name}_tail" for y in deviations]
        )
        return {
            name: self.in_print(
                formula,
                LayerTransform(trajectory.table, index, GROWTH)
                + sp.exp(-GROWTH * trajectory.duration) * sp.Matrix(slopes[name]).dot(tail),
            )
            for index, (name, formula) in enumerate(formulas.items())
        }

    def scalar_integral(self, formula: sp.Expr) -> sp.Expr | None:
        """f̂(0) = ∫_{y(0)}^0 (f - f(∞))/F dy, for one field with F = c1 y + c2 y² (Riccati)."""
        involved = self.involved([formula])
        integrand, rate = self.taylor(formula), self.taylor(self.rates[involved[0]])
        if len(involved) > 1 or integrand is None or rate is None or sorted(map(sum, rate)) != [1, 2]:
            return None
        y, c1, c2 = sp.Dummy("y"), sp.Dummy("c1"), sp.Dummy("c2")
        jump = self.jumps[involved[0]]
        value = sp.S.Zero
        for monomial, coefficient in integrand.items():
            quotient, remainder = sp.div(y ** (sum(monomial) - 1), c1 + c2 * y, y)
            primitive = sp.integrate(quotient, y) + remainder / c2 * sp.log(1 + c2 * y / c1)
            value -= coefficient * primitive.subs(y, jump)
        by_degree = {sum(monomial): coefficient for monomial, coefficient in rate.items()}
        return value.xreplace({c1: by_degree[1], c2: by_degree[2]})


def _unit(index: int, size: int) -> Monomial:
    return tuple(int(i == index) for i in range(size))


def _times(first: Monomial, second: Monomial) -> Monomial:
    return tuple(a + b for a, b in zip(first, second, strict=True))


def _matrix(flows: dict[Monomial, dict[Monomial, sp.Expr]]) -> sp.Matrix:
    """M in m' = M m, for the monomials m."""
    monomials = list(flows)
    return sp.Matrix(len(flows), len(flows), lambda i, j: flows[monomials[i]].get(monomials[j], 0))
