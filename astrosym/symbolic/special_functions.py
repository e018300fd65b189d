"""The few special functions that formulas use. Each is regular where its closed form is 0/0."""

import math

import sympy as sp

from astrosym.model.symbols import quantity

GROWTH = quantity("lambda")
TIME = quantity("tau")


class TanhOverRoot(sp.Function):
    """tanh(√z L)/√z: even in √z, so real for real z, and L at z = 0."""

    @classmethod
    def eval(cls, z: sp.Expr, length: sp.Expr) -> sp.Expr | None:
        return length if z == 0 else None

    def closed_form(self) -> sp.Expr:
        z, length = self.args
        return sp.tanh(sp.sqrt(z) * length) / sp.sqrt(z)


class CoshRatio(sp.Function):
    """cosh(√z y)/cosh(√z L) for |y| <= L, which never overflows."""

    @classmethod
    def eval(cls, z: sp.Expr, y: sp.Expr, length: sp.Expr) -> sp.Expr | None:
        return sp.S.One if z == 0 else None

    def closed_form(self) -> sp.Expr:
        z, y, length = self.args
        return sp.cosh(sp.sqrt(z) * y) / sp.cosh(sp.sqrt(z) * length)


class Moment(sp.Function):
    """∫_0^1 t^k exp(-a t - b (1 - t)) dt, which is entire in a and b."""

    @classmethod
    def eval(cls, k: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr | None:
        return 1 / (k + 1) if a == 0 == b else None

    def closed_form(self) -> sp.Expr:
        k, a, b = self.args
        gap = a - b
        partial_sum = sp.Add(*(gap**j / sp.factorial(j) for j in range(int(k) + 1)))
        return sp.factorial(k) * (sp.exp(-b) - sp.exp(-a) * partial_sum) / gap ** (k + 1)


class SinOverArgument(sp.Function):
    """sin(x)/x."""

    def closed_form(self) -> sp.Expr:
        return sp.sin(self.args[0]) / self.args[0]


class LayerTransform(sp.Function):
    """∫_0^T f(τ) exp(-λτ) dτ for integrand number `index` of a Trajectory: (table, index, λ)."""


class Determinant(sp.Function):
    """Of a square matrix, given row by row."""

    def closed_form(self) -> sp.Expr:
        size = math.isqrt(len(self.args))
        return sp.Determinant(sp.ImmutableMatrix(size, size, self.args))


def lateness(delay: sp.Expr) -> sp.Expr:
    """exp(-λτ): what a delay makes of a disturbance exp(λt)."""
    return sp.exp(-GROWTH * delay)


def lateness_rise(delay: sp.Expr) -> sp.Expr:
    """(exp(-λτ) - 1)/λ, which is -τ at λ = 0."""
    return -delay * Moment(0, GROWTH * delay, 0)


def determinant(matrix: sp.Matrix) -> sp.Expr:
    """Written out up to the size 2."""
    if matrix.rows > 2:
        return Determinant(*matrix)
    return matrix[0] if matrix.rows == 1 else matrix[0] * matrix[3] - matrix[1] * matrix[2]


def closed_forms(formula: sp.Expr) -> sp.Expr:
    """The formula in elementary functions."""
    return formula.replace(lambda part: hasattr(part, "closed_form"), lambda part: part.closed_form())
