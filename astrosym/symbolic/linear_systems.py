"""Small linear systems, solved block by block so that the formulas stay short."""

from collections.abc import Sequence

import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

from astrosym.model.equations import derivative
from astrosym.notation.shortening import tidy
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.special_functions import GROWTH


def jacobian(formulas: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> sp.Matrix:
    """∂f_i/∂v_j."""
    return sp.Matrix(len(formulas), len(variables), lambda i, j: derivative(formulas[i], variables[j]))


def blocks(matrix: sp.Matrix) -> list[list[int]]:
    """Groups of mutually coupled unknowns, each after the groups that it depends on."""
    rows = list(range(matrix.rows))
    edges = [(i, j) for i in rows for j in rows if matrix[i, j] != 0]
    return [sorted(group) for group in strongly_connected_components((rows, edges))]


def _masked(matrix: sp.Matrix) -> tuple[sp.Matrix, dict[sp.Symbol, sp.Expr]]:
    """The matrix with a plain symbol for each nonzero entry, so that no entry is ever multiplied out."""
    masks = sp.Matrix(*matrix.shape, lambda i, j: 0 if matrix[i, j] == 0 else sp.Symbol(f"_m{i}_{j}"))
    return masks, {mask: entry for mask, entry in zip(masks, matrix, strict=True) if mask != 0}


def characteristic(matrix: sp.Matrix) -> list[sp.Expr]:
    """[1, p_1, ..., p_n] in det(λ - M) = λ^n + p_1 λ^(n-1) + ... + p_n."""
    masks, entries = _masked(matrix)
    return [tidy(part.xreplace(entries)) for part in masks.charpoly().all_coeffs()]


def adjugate(matrix: sp.Matrix) -> sp.Matrix:
    """det(M) M⁻¹."""
    masks, entries = _masked(matrix)
    return masks.adjugate().xreplace(entries) if matrix.rows > 1 else sp.eye(1)


def hurwitz(coefficients: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Formulas that are all positive exactly when all roots lie in the left half-plane (Liénard-Chipart)."""
    degree = len(coefficients) - 1

    def entry(i: int, j: int) -> sp.Expr:
        index = 2 * j - i + 1
        return coefficients[index] if 0 <= index <= degree else sp.S.Zero

    minors = [_masked(sp.Matrix(size, size, entry)) for size in range(degree - 1, 1, -2)]
    return [*coefficients[1:], *(masks.det().xreplace(entries) for masks, entries in minors)]


def cancelling(
    formula: sp.Expr, others: Sequence[sp.Expr], variables: Sequence[sp.Symbol]
) -> tuple[list[sp.Expr], sp.Expr] | None:
    """Weights c_i for which f + Σ c_i F_i is free of the variables, and that sum. None if the terms show none."""
    weights, groups = [sp.Dummy() for _ in others], dict[sp.Expr, sp.Expr]()
    for weight, summed in zip([sp.S.One, *weights], [formula, *others], strict=True):
        for term in sp.Add.make_args(sp.expand_mul(summed, deep=False)):
            for part in sp.Add.make_args(sp.expand_mul(term, deep=False)):
                coefficient, shape = part.as_independent(*variables, as_Add=False)
                groups[shape] = groups.get(shape, 0) + weight * coefficient
    remainder, unused = groups.pop(sp.S.One, sp.S.Zero), dict.fromkeys(weights, sp.S.Zero)
    for solution in sp.linsolve(list(groups.values()), weights) if groups else ():
        values = [each.xreplace(unused) for each in solution]
        return values, tidy(remainder.xreplace(dict(zip(weights, values, strict=True))))
    return None


def resolvent(
    builder: DerivationBuilder, matrix: sp.Matrix, source: Sequence[sp.Expr], names: Sequence[str]
) -> list[sp.Expr]:
    """(λ - M)⁻¹ b, one named formula for each component."""
    solution = [sp.S.Zero] * matrix.rows
    for block in blocks(matrix):
        forcing = sp.Matrix([source[i] + matrix.row(i).dot(solution) for i in block])
        if forcing.is_zero_matrix:
            continue
        builder.inverted.append(coupled := sp.ImmutableMatrix(matrix.extract(block, block)))
        values = _shifted_solve(builder, coupled, forcing, [names[i] for i in block])
        for i, value in zip(block, values, strict=True):
            solution[i] = builder.define(names[i], value)
    return solution


def _shifted_solve(builder: DerivationBuilder, matrix: sp.Matrix, forcing: sp.Matrix, names: list[str]) -> sp.Matrix:
    """Faddeev-LeVerrier: adj(λ - M) b = Σ λ^(n-1-k) c_k, with c_0 = b and c_k = M c_(k-1) + p_k b."""
    if matrix.rows == 1:
        return forcing / (GROWTH - matrix[0, 0])
    coefficients = [builder.define(f"{names[0]}_p{k}", p) for k, p in enumerate(characteristic(matrix)[1:], 1)]
    numerator, term, denominator = forcing, forcing, GROWTH + coefficients[0]
    for k, coefficient in enumerate(coefficients[:-1], 1):
        following = matrix * term + coefficient * forcing
        term = sp.Matrix([builder.define(f"{name}_c{k}", c) for name, c in zip(names, following, strict=True)])
        numerator = numerator * GROWTH + term
        denominator = denominator * GROWTH + coefficients[k]
    return numerator / builder.define(f"{names[0]}_det", denominator)
