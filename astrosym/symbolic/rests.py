"""Where the local fields and the pool rest, inside and outside the bump."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import sympy as sp

from astrosym.errors import InputError
from astrosym.model.equations import Equations, Field
from astrosym.notation.printing import as_text
from astrosym.notation.shortening import is_small, tidy
from astrosym.symbolic import linear_systems
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.edges import Edges
from astrosym.symbolic.equilibrium import Interval, closed_form_zero, stable_zero
from astrosym.symbolic.steps import Define, Root, Settle, Step, inlined, needed

# Each field's symbol, and H, to its value in one region.
Point = dict[sp.Symbol, sp.Expr]
_FLATNESS = sp.Rational(1, 10**9)


@dataclass(frozen=True)
class Rests:
    equations: Equations
    # For each side.
    points: list[Point]

    def at(self, pattern: int) -> Point:
        return self.points[self.equations.side_of(pattern)] | self.equations.firing_in(pattern)

    def value(self, formula: sp.Expr, pattern: int) -> sp.Expr:
        return self.equations.switched(formula, pattern).xreplace(self.at(pattern))


def derive_rests(builder: DerivationBuilder, equations: Equations, edges: Edges) -> Rests:
    """F(v, A, H) = 0 in each pattern, at the one pool level A that the model allows."""
    pool = equations.pool
    level = None
    if pool:
        level = _pool_level(builder, equations, pool, edges)
        for side in list(equations.sides)[1:]:
            builder.define(pool.rest(side), level, "the pool is flat")
    rests = _local_rests(builder, equations, level)
    if pool and equations.surplus is None:
        for pattern in equations.sides.values():
            _require_flat(builder, equations, pool, rests, pattern)
    return rests


def _local_rests(builder: DerivationBuilder, equations: Equations, level: sp.Expr | None) -> Rests:
    """F(v, level, H) = 0 in each pattern."""
    points = []
    for side, pattern in equations.sides.items():
        point: Point = equations.firing_in(pattern)
        if equations.pool:
            point[equations.pool.symbol] = level
        rates = [equations.switched(field.rate, pattern) for field in equations.local]
        coupling = linear_systems.jacobian(rates, [field.symbol for field in equations.local])
        for block in linear_systems.blocks(coupling):
            point |= _solve_block(builder, equations, [equations.local[i] for i in block], point, side)
        for field, rule in equations.eliminated:
            value = builder.define(field.rest(side), rule.xreplace(point), "by conservation at each point")
            builder.require(Interval(field.low, field.high).holds(value))
        points.append(point)
    return Rests(equations, points)


def _solve_block(
    builder: DerivationBuilder, equations: Equations, fields: Sequence[Field], point: Point, side: str
) -> Point:
    """F = 0 for fields that are coupled to each other, with those at `point` already known."""
    unknowns = [field.rest(side) for field in fields]
    draft = point | {field.symbol: unknown for field, unknown in zip(fields, unknowns, strict=True)}
    rates = [field.rate.xreplace(draft) for field in fields]
    matrix = linear_systems.jacobian(rates, unknowns)
    coefficients = linear_systems.characteristic(matrix)
    where = equations.pattern_text(equations.sides[side])
    if coefficients[-1] == 0:
        raise InputError(
            f"fields.{fields[0].name}.rate: at {where} there is no single rest for "
            f"{', '.join(field.name for field in fields)}. If a total is conserved, declare it in [conserved]"
        )
    note = f"stable rest at {where}"
    # The ranges of eliminated fields bind here, once all else that they depend on is known.
    symbols = {field.symbol for field in equations.fields}
    bound = [(Interval(f.low, f.high), rule.xreplace(draft)) for f, rule in equations.eliminated]
    bound = [(interval, value) for interval, value in bound if value.has(*unknowns) and not value.has(*symbols)]
    if len(fields) == 1:
        interval = _narrowed(Interval(fields[0].low, fields[0].high), unknowns[0], bound)
        values = [stable_zero(builder, unknowns[0], rates[0], interval, note)]
    elif not matrix.has(*unknowns):
        values = _affine_rest(builder, fields, unknowns, rates, matrix, coefficients, note)
    else:
        margins = [margin for interval, value in bound for margin in interval.margins(value)]
        margin = sp.Min(*linear_systems.hurwitz(coefficients), *margins, evaluate=False)
        lows, highs = zip(*((field.low, field.high) for field in fields), strict=True)
        builder.rest_rates |= dict(zip(unknowns, rates, strict=True))
        builder.add(Settle(tuple(unknowns), tuple(rates), tuple(matrix), margin, lows, highs, note))
        values = unknowns
    return {field.symbol: value for field, value in zip(fields, values, strict=True)}


def _narrowed(interval: Interval, unknown: sp.Symbol, bound: list[tuple[Interval, sp.Expr]]) -> Interval:
    """The part of the interval in which each bound value, affine in the unknown, keeps to its own range."""
    low, high = interval.low, interval.high
    for other, value in bound:
        slope, offset = value.diff(unknown), value.xreplace({unknown: sp.S.Zero})

        def end(limit: sp.Expr, sign: int, slope: sp.Expr = slope, offset: sp.Expr = offset) -> sp.Expr:
            return limit * sign if limit.is_infinite else tidy((limit - offset) / slope)

        rising = (sp.Max(low, end(other.low, 1)), sp.Min(high, end(other.high, 1)))
        falling = (sp.Max(low, end(other.high, -1)), sp.Min(high, end(other.low, -1)))
        low, high = (sp.Piecewise((up, slope > 0), (down, True)) for up, down in zip(rising, falling, strict=True))
    return Interval(low, high)


def _affine_rest(
    builder: DerivationBuilder,
    fields: Sequence[Field],
    unknowns: Sequence[sp.Symbol],
    rates: Sequence[sp.Expr],
    matrix: sp.Matrix,
    coefficients: Sequence[sp.Expr],
    note: str,
) -> list[sp.Expr]:
    """v = (-M)⁻¹ b for v' = M v + b, with det(-M) > 0 by stability."""
    forcing = sp.Matrix(rates).xreplace(dict.fromkeys(unknowns, sp.S.Zero))
    for formula in linear_systems.hurwitz(coefficients):
        builder.require(formula > 0)
    builder.positive.append(coefficients[-1])
    values = []
    for field, unknown, numerator in zip(fields, unknowns, linear_systems.adjugate(-matrix) * forcing, strict=True):
        values.append(builder.define(unknown, tidy(numerator / coefficients[-1]), note))
        builder.require(Interval(field.low, field.high).holds(values[-1]))
    return values


def _pool_level(builder: DerivationBuilder, equations: Equations, pool: Field, edges: Edges) -> sp.Expr:
    """The A with G(v(A), A) = 0 or, for a conserved total with the surplus T, T_out + Σ (Δ/π) jump(T) = 0."""
    level = pool.rest("in")
    draft = builder.scratch()
    rests = _local_rests(draft, equations, level)
    if equations.surplus is None:
        rate, note = _leak(equations, pool, rests, draft.steps), "pool level at which G = 0"
    else:
        surplus = partial(rests.value, equations.surplus)
        shares = (width / equations.domain.half_length for width in edges.widths)
        balance = surplus(0) + sp.Add(*(share * edges.jump(j, surplus) for j, share in enumerate(shares)))
        rate, note = -balance / equations.surplus.diff(pool.symbol), "pool level that conserves the total"
    builder.rest_rates[level], inner = rate, needed(draft.steps, [rate])
    interval = Interval(pool.low, pool.high)
    if _all_rational(inner):
        builder.positive += [inlined(draft.steps, formula) for formula in draft.positive]
        value = closed_form_zero(builder, level, inlined(inner, rate), interval, note)
        if value is not None:
            return value
    builder.add(Root(level, rate, pool.low, pool.high, tuple(inner), note))
    return level


def _all_rational(steps: Sequence[Step]) -> bool:
    return all(isinstance(step, Define) and step.coded is None and not step.value.has(sp.Piecewise) for step in steps)


def _leak(equations: Equations, pool: Field, rests: Rests, steps: Sequence[Step]) -> sp.Expr:
    """G at rest as a function of the pool level, in a region where it does not vanish for every level."""
    leaks = {}
    for pattern in equations.sides.values():
        leak = _without_exchange(equations, pool, pattern).xreplace(rests.at(pattern))
        inner = needed(steps, [leak])
        if _all_rational(inner) and is_small(written_out := inlined(inner, leak)):
            leak = sp.factor(written_out)
        leaks[pattern] = leak
    level = pool.rest("in")
    place = f"fields.{pool.name}.rate"
    for pattern, leak in leaks.items():
        if leak != 0 and not needed(steps, [leak]) and not leak.has(level):
            raise InputError(
                f"{place}: the pool is not flat at rest: at {equations.pattern_text(pattern)} "
                f"it changes at the rate {as_text(leak)}. It must settle at one level, or conserve a total"
            )
    usable = [leak for leak in leaks.values() if leak != 0]
    if not usable:
        raise InputError(f"{place}: the pool rests at any level. Declare the conserved total in [conserved]")
    return min(usable, key=lambda leak: (len(needed(steps, [leak])), sp.count_ops(leak)))


def _without_exchange(equations: Equations, pool: Field, pattern: int) -> sp.Expr:
    """G + Σ c_i F_i, which equals G at rest, with the c_i that remove the local fields if any do."""
    local = [field.symbol for field in equations.local]
    rate, *rates = (equations.switched(field.rate, pattern) for field in (pool, *equations.local))
    if not local:
        return rate
    found = linear_systems.cancelling(rate, rates, local)
    return rate if found is None else found[1]


def _require_flat(builder: DerivationBuilder, equations: Equations, pool: Field, rests: Rests, pattern: int) -> None:
    """G = 0 at this rest, to rounding. It may hold for some parameter values only."""
    rate, point = equations.switched(pool.rate, pattern), rests.at(pattern)
    size = sp.Add(*(abs(rate.diff(field.symbol) * field.symbol) for field in equations.fields))
    leak = tidy(_without_exchange(equations, pool, pattern).xreplace(point))
    if leak != 0:
        builder.require(abs(leak) <= _FLATNESS * sp.powsimp(size).xreplace(point))
