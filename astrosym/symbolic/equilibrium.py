"""The stable zero of one scalar rate: a closed form where one is short, else an implicit equation.

The choice among several zeros is part of the formula, so no parameter value enters here.
"""

from dataclasses import dataclass

import sympy as sp

from astrosym.model.symbols import HALF_WIDTH, OwnSymbol
from astrosym.notation.shortening import factored, is_small, tidy
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.steps import Root, ordered

# A rest on the very end of its range may round to just outside.
_SLACK = sp.Rational(1, 10**12)
_FACTOR_TERMS = 150


@dataclass(frozen=True)
class Interval:
    low: sp.Expr
    high: sp.Expr

    def margins(self, value: sp.Expr) -> list[sp.Expr]:
        """Formulas that are all >= 0 when the value lies inside."""
        ends = ((self.low, 1), (self.high, -1))
        return [sign * (value - end) + _SLACK * (1 + abs(end)) for end, sign in ends if not end.is_infinite]

    def holds(self, value: sp.Expr) -> sp.Basic:
        return sp.And(*(margin >= 0 for margin in self.margins(value)))


def flag(condition: sp.Basic) -> sp.Expr:
    """1 where the condition holds, and 0 where it fails or meets a NaN."""
    return sp.Piecewise((1, condition), (0, True))


def stable_zero(builder: DerivationBuilder, symbol: sp.Symbol, rate: sp.Expr, interval: Interval, note: str) -> sp.Expr:
    """The v in the interval with rate(v) = 0 and rate' < 0: a closed form, or else a Root step."""
    builder.rest_rates[symbol] = rate
    value = closed_form_zero(builder, symbol, rate, interval, note)
    if value is None:
        builder.add(Root(symbol, rate, interval.low, interval.high, note=note))
    return symbol if value is None else value


def closed_form_zero(
    builder: DerivationBuilder, symbol: sp.Symbol, rate: sp.Expr, interval: Interval, note: str
) -> sp.Expr | None:
    """Define `symbol` as the zero that attracts under symbol' = rate, if factors of degree <= 2 give it."""
    if not rate.is_rational_function(symbol) or not is_small(rate, _FACTOR_TERMS):
        return None
    numerator, denominator = sp.fraction(sp.cancel(rate))
    constant, factors = _factors_in(numerator, symbol)
    if not factors or any(sp.degree(f, symbol) > (2 if power == 1 else 1) for f, power in factors):
        return None
    sign = _known_sign(denominator, symbol, builder.positive)
    if sign is not None and len(factors) == 1 and factors[0][1] == 1:
        scale = constant * sign
        scale = sp.sign(scale) if scale.is_number else scale
        value = _only_zero(builder, symbol, _coefficients(scale * factors[0][0], symbol), note)
        builder.require(interval.holds(value))
        return value
    candidates = []
    for factor, power in factors:
        others = constant * sp.Mul(*(f**p for f, p in factors if f != factor)) / denominator
        candidates += _candidates(builder, symbol, factor, power, others, interval)
    return _select(builder, symbol, candidates, note)


def _factors_in(polynomial: sp.Expr, symbol: sp.Symbol) -> tuple[sp.Expr, list[tuple[sp.Expr, int]]]:
    """c and the pairs (f, n) in c Π f^n, where c is free of the symbol."""
    constant, rest = factored(polynomial).as_independent(symbol, as_Add=False)
    parts = [part.as_base_exp() for part in sp.Mul.make_args(rest) if part != 1]
    return constant, [(base, int(power)) for base, power in parts]


def _known_sign(denominator: sp.Expr, symbol: sp.Symbol, positive: list[sp.Expr]) -> sp.Expr | None:
    """A formula free of `symbol` that has the denominator's sign, where stability already fixes it."""
    sign, factors = _factors_in(denominator, symbol)
    for factor, power in factors:
        if power % 2:
            ratios = (sp.cancel(factor / known) for known in positive if is_small(known))
            ratio = next((ratio for ratio in ratios if not ratio.has(symbol)), None)
            if ratio is None:
                return None
            sign *= ratio
    return 1 / sign


def _coefficients(polynomial: sp.Expr, symbol: sp.Symbol) -> list[sp.Expr]:
    """Highest first. Grouping by Δ keeps a narrow bump's small term from being rounded away."""
    coefficients = sp.Poly(polynomial, symbol).all_coeffs()
    widths = ordered(each for each in polynomial.atoms(OwnSymbol) if each.name.startswith(HALF_WIDTH.name))
    return [sp.collect(sp.expand(c), widths, sp.factor) if c.has(*widths) else tidy(c) for c in coefficients]


def _radical(builder: DerivationBuilder, symbol: sp.Symbol, a: sp.Expr, b: sp.Expr, c: sp.Expr) -> sp.Expr:
    """√(b² - 4ac)."""
    return builder.define(f"{symbol.name}_radical", sp.sqrt(b**2 - 4 * a * c))


def _falling_root(root: sp.Expr, a: sp.Expr, b: sp.Expr, c: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Where a v² + b v + c falls through zero: the formula, and the form that never cancels."""
    rationalised = 2 * c / (root - b)
    return rationalised, sp.Piecewise((-(b + root) / (2 * a), b > 0), (rationalised, True))


def _only_zero(builder: DerivationBuilder, symbol: sp.Symbol, coefficients: list[sp.Expr], note: str) -> sp.Expr:
    """-b/a for a v + b with a < 0, or the falling root of a quadratic."""
    if len(coefficients) == 3:
        value, coded = _falling_root(_radical(builder, symbol, *coefficients), *coefficients)
        return builder.define(symbol, value, note, coded)
    slope, offset = coefficients
    builder.require(slope < 0)
    builder.positive.append(-slope)
    return builder.define(symbol, tidy(offset / -slope), note)


def _candidates(
    builder: DerivationBuilder, symbol: sp.Symbol, factor: sp.Expr, power: int, others: sp.Expr, interval: Interval
) -> list[tuple[sp.Expr, sp.Basic]]:
    """The zeros of rate = others × factor^power that come from `factor`, each with when it attracts."""
    coefficients = _coefficients(factor, symbol)
    name = f"{symbol.name}_zero"
    found = []
    if len(coefficients) == 3 and (coefficients[1] ** 2 - 4 * coefficients[0] * coefficients[2]).is_negative:
        return []
    if len(coefficients) == 3:
        root = _radical(builder, symbol, *coefficients)
        for sign in (1, -1):
            value, coded = _falling_root(root, *(sign * c for c in coefficients))
            zero = builder.define(f"{name}{_count(builder, name)}", value, coded=coded)
            found.append((zero, sign * others.xreplace({symbol: zero}) >= 0))
    else:
        value = tidy(-coefficients[1] / coefficients[0])
        zero = value if value.is_Atom else builder.define(f"{name}{_count(builder, name)}", value)
        leading = tidy(others.xreplace({symbol: zero}) * coefficients[0] ** power)
        # A double zero attracts from one side only, and that side must lie in the range.
        one_sided = sp.Or((leading >= 0) & (zero > interval.low), (leading <= 0) & (zero < interval.high))
        found.append((zero, leading <= 0 if power % 2 else one_sided))
    return [(zero, attracts & interval.holds(zero)) for zero, attracts in found]


def _count(builder: DerivationBuilder, prefix: str) -> int:
    return 1 + sum(name.startswith(prefix) for name in builder.taken)


def _select(
    builder: DerivationBuilder, symbol: sp.Symbol, candidates: list[tuple[sp.Expr, sp.Basic]], note: str
) -> sp.Expr:
    """The one candidate that fits; NaN if none does, or if two different ones do."""
    candidates = [(zero, fits) for zero, fits in candidates if fits != sp.false]
    if len(candidates) == 1:
        builder.require(candidates[0][1])
        return builder.define(symbol, candidates[0][0], note)
    flags = [builder.define(f"{symbol.name}_fits{i}", flag(fits)) for i, (_, fits) in enumerate(candidates, 1)]
    options = [(zero, fits) for (zero, _), fits in zip(candidates, flags, strict=True)]
    choices = [
        (zero, sp.And(fits > 0, *((rival <= 0) | sp.Eq(zero, other) for other, rival in options if other != zero)))
        for zero, fits in options
    ]
    return builder.define(symbol, sp.Piecewise(*choices, (sp.nan, True)), note)
