"""How the activity answers a drive: ℓ (λ - M)⁻¹ B = N(λ)/χ(λ), where χ(λ) = det(λ - M) over the fields that ℓ sees.

A constant delay d puts the factor exp(-λd) on its part of M, or on its sum's column of B.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from astrosym.model.equations import Activity
from astrosym.model.symbols import POSITION
from astrosym.notation.shortening import tidy
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.special_functions import GROWTH, lateness, lateness_rise

# A longer coefficient gets a name, and is not multiplied out any further.
_TERMS = 12
_SYMBOLS = 6


@dataclass(frozen=True)
class Polynomial:
    """In λ, with the highest coefficient first. The coefficients may be polynomials in the factors exp(-λd)."""

    coefficients: tuple[sp.Expr, ...]
    # The symbol of each of those factors, and its d.
    delays: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()

    @property
    def value(self) -> sp.Expr:
        value = sp.Add(*(c * GROWTH**power for power, c in enumerate(reversed(self.coefficients))))
        return value.xreplace({factor: lateness(delay) for factor, delay in self.delays})

    @property
    def at_zero(self) -> sp.Expr:
        return self.coefficients[-1].xreplace({factor: sp.S.One for factor, _ in self.delays})

    @property
    def rise(self) -> sp.Expr:
        """(p(λ) - p(0))/λ."""
        rise, last = Polynomial(self.coefficients[:-1], self.delays).value, self.coefficients[-1]
        if held := {factor: delay for factor, delay in self.delays if last.has(factor)}:
            for powers, weight in sp.Poly(last, *held).terms():
                rise += _shortened(weight) * lateness_rise(sp.Matrix(powers).dot(list(held.values())))
        return rise


@dataclass(frozen=True)
class TransferFunction:
    denominator: Polynomial
    # N and R(0), for each synaptic sum.
    numerators: tuple[Polynomial, ...]
    settled: tuple[sp.Expr, ...]
    # -ℓ M⁻¹ I.
    input: sp.Expr
    # ℓ adj(λ - M), for each field: χ times the answer to a push on that field.
    answers: tuple[Polynomial, ...]

    @property
    def order(self) -> int:
        return len(self.denominator.coefficients) - 1


def _shortened(value: sp.Expr) -> sp.Expr:
    """Factoring a long sum in many symbols takes minutes, and gains nothing."""
    is_crowded = len(value.free_symbols) > _SYMBOLS and any(len(part.args) > 3 for part in value.atoms(sp.Add))
    return value if is_crowded else tidy(value)


def _seen_by(readout: sp.Matrix, parts: Sequence[sp.Matrix]) -> list[int]:
    seen = {i for i, weight in enumerate(readout) if weight != 0}
    for _ in range(len(readout)):
        seen |= {j for part in parts for i in seen for j in range(part.cols) if part[i, j] != 0}
    return sorted(seen)


class _Algebra:
    """Sums of products of M's entries, multiplied out so that what cancels does so exactly."""

    def __init__(self, builder: DerivationBuilder, stem: str) -> None:
        self.builder, self.stem = builder, stem
        self.masks: dict[sp.Expr, sp.Symbol] = {}
        self.factors: dict[sp.Expr, sp.Symbol] = {}

    def factor(self, delay: sp.Expr) -> sp.Expr:
        """A symbol for exp(-λ delay)."""
        return sp.S.One if delay == 0 else self.factors.setdefault(delay, sp.Symbol(f"_z{len(self.factors)}"))

    def polynomial(self, coefficients: Iterable[sp.Expr]) -> Polynomial:
        return Polynomial(tuple(coefficients), tuple((factor, delay) for delay, factor in self.factors.items()))

    def masked(self, entry: sp.Expr) -> sp.Expr:
        return entry if entry.is_number else self.masks.setdefault(entry, sp.Symbol(f"_m{len(self.masks)}"))

    def shown(self, value: sp.Expr) -> sp.Expr:
        return _shortened(value.xreplace({mask: entry for entry, mask in self.masks.items()}))

    def short(self, value: sp.Expr) -> sp.Expr:
        value = sp.expand(value)
        if len(sp.Add.make_args(value)) <= _TERMS or value.has(*self.factors.values()):
            return value
        return self.masked(self.builder.define(self.builder.numbered(self.stem), self.shown(value)))

    def characteristic(self, matrix: sp.Matrix) -> Sequence[sp.Expr]:
        """Berkowitz: for M = [[a, R], [C, A]], convolve A's coefficients with 1, -a, -RC, -RAC, ..."""
        if matrix.rows == 0:
            return [sp.S.One]
        inner, column, series = self.characteristic(matrix[1:, 1:]), matrix[1:, :1], [sp.S.One, -matrix[0, 0]]
        for _ in range(matrix.rows - 1):
            series.append(self.short(-matrix[:1, 1:].dot(column)))
            column = (matrix[1:, 1:] * column).applyfunc(self.short)
        return [
            self.short(sp.Add(*(series[k - i] * p for i, p in enumerate(inner[: k + 1])))) for k in range(len(series))
        ]


def derive_response(
    builder: DerivationBuilder, activity: Activity, readout: sp.Matrix, stem: str, delays: Sequence[sp.Expr] = ()
) -> TransferFunction:
    """ℓ adj(λ - M) = Σ λ^(n-1-k) c_k, with c_0 = ℓ and c_k = c_(k-1) M + p_k ℓ. The sums have these `delays`."""
    parts, algebra = activity.parts, _Algebra(builder, stem)
    seen = _seen_by(readout, [part for _, part in parts])
    matrix = sp.zeros(len(seen))
    for delay, part in parts:
        matrix += algebra.factor(delay) * part.extract(seen, seen).applyfunc(algebra.masked)
    coefficients = algebra.characteristic(matrix)
    rows = [sp.Matrix([[algebra.masked(readout[i]) for i in seen]])]
    for coefficient in coefficients[1:-1]:
        rows.append((rows[-1] * matrix + coefficient * rows[0]).applyfunc(algebra.short))
    denominator = algebra.polynomial(map(algebra.shown, coefficients))
    rows = [row.applyfunc(algebra.shown) for row in rows]
    columns = [activity.coupling.extract(seen, [m]) for m in range(activity.coupling.cols)]
    factors = [algebra.factor(delay) for delay in delays or [sp.S.Zero] * len(columns)]
    numerators = tuple(
        algebra.polynomial(factor * _shortened(row.dot(column)) for row in rows)
        for column, factor in zip(columns, factors, strict=True)
    )
    answers = tuple(
        algebra.polynomial(row[seen.index(i)] if i in seen else sp.S.Zero for row in rows)
        for i in range(len(activity.fields))
    )
    return TransferFunction(
        denominator,
        numerators,
        tuple(_shortened(each.at_zero / denominator.at_zero) for each in numerators),
        sp.Add(*(_weighted(answers[i].at_zero / denominator.at_zero, activity.input[i]) for i in seen)),
        answers,
    )


def _weighted(weight: sp.Expr, formula: sp.Expr) -> sp.Expr:
    """Term by term, so that a time constant in both cancels."""
    parts = (
        term.as_independent(POSITION, as_Add=False) for term in sp.Add.make_args(sp.expand_mul(formula, deep=False))
    )
    return sp.Add(*(_shortened(weight * factor) * shape for factor, shape in parts))
