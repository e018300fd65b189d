"""Affine local fields as sums of exponentials: v(τ) = rest + Σ_j exp(-k_j τ) P_j (v(0) - rest)."""

from dataclasses import dataclass

import sympy as sp

from astrosym.model.equations import Equations
from astrosym.notation.shortening import tidy
from astrosym.symbolic.linear_systems import adjugate, blocks, jacobian


class NoClosedForm(Exception):
    """Its text says why."""


def roots_of(polynomial: sp.Expr, variable: sp.Symbol) -> dict[sp.Expr, int]:
    """Each with its multiplicity."""
    roots = {}
    for factor, power in sp.factor_list(sp.together(polynomial).as_numer_denom()[0])[1]:
        *higher, constant = sp.Poly(factor, variable).all_coeffs()
        if len(higher) > 2:
            raise NoClosedForm("three or more fields drive each other")
        if len(higher) == 1:
            roots[tidy(-constant / higher[0])] = power
        elif higher:
            middle, spread = tidy(-higher[1] / higher[0] / 2), sp.sqrt(tidy(higher[1] ** 2 - 4 * higher[0] * constant))
            roots |= {middle + sign * spread / higher[0] / 2: power for sign in (1, -1)}
    return roots


@dataclass(frozen=True)
class Relaxation:
    """Of the tissue while one pattern holds."""

    # F = J v + f and ρ = G v + g.
    slopes: sp.Matrix
    sources: sp.Matrix
    gains: sp.Matrix
    offsets: sp.Matrix
    rest: sp.Matrix
    # Each rate k, with its projector P.
    modes: dict[sp.Expr, sp.Matrix]

    def rates(self, fields: sp.Matrix) -> sp.Matrix:
        return self.slopes * fields + self.sources

    def densities(self, fields: sp.Matrix) -> sp.Matrix:
        return self.gains * fields + self.offsets


def relaxation_of(equations: Equations, pattern: int) -> Relaxation:
    symbols, count = [field.symbol for field in equations.fields], len(equations.fields)
    formulas = [*(field.rate for field in equations.fields), *(each.density for each in equations.sums)]
    outputs = sp.Matrix([equations.switched(formula, pattern) for formula in formulas])
    matrix, constants = (
        jacobian(list(outputs), symbols).applyfunc(tidy),
        outputs.xreplace(dict.fromkeys(symbols, sp.S.Zero)),
    )
    if matrix.has(*symbols):
        raise NoClosedForm("a rate or a density is not linear in the fields")
    slopes, sources = matrix[:count, :], constants[:count, :]
    if count and tidy(slopes.det()) == 0:
        raise NoClosedForm("the fields have no single rest")
    rest = (-adjugate(slopes) * sources / slopes.det()).applyfunc(tidy) if count else sources
    return Relaxation(slopes, sources, matrix[count:, :], constants[count:, :], rest, _modes(slopes))


def _modes(slopes: sp.Matrix) -> dict[sp.Expr, sp.Matrix]:
    """Sylvester's formula: P_j = Π_(i≠j) (J + k_i)/(k_i - k_j)."""
    rate, identity = sp.Dummy(), sp.eye(slopes.rows)
    groups = [(slopes + rate * identity).extract(block, block) for block in blocks(slopes)]
    rates = list(dict.fromkeys(root for group in groups for root in roots_of(group.det(), rate)))
    modes = {}
    for own in rates:
        projector = identity
        for other in rates:
            projector = projector if other == own else projector * (slopes + other * identity) / (other - own)
        if len(rates) < slopes.rows and not ((slopes + own * identity) * projector).applyfunc(sp.cancel).is_zero_matrix:
            raise NoClosedForm("one field drives another that relaxes at the same rate")
        modes[own] = projector.applyfunc(tidy)
    return modes
