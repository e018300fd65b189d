"""The value of a formula in mpmath, once its symbols have values."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp
from mpmath.libmp import NoConvergence

from astrosym.calculus.quadrature import integral
from astrosym.model.precision import mp
from astrosym.model.quadrature import Quadrature
from astrosym.model.symbols import SOURCE
from astrosym.reference.linear_algebra import Number, determinant
from astrosym.symbolic.special_functions import LayerTransform
from astrosym.symbolic.steps import Define

_LARGEST_ARGUMENT = 10**15


def _modest(name: str) -> Callable[..., Number]:
    """exp(exp(exp(x))) would never finish."""

    def guarded(*arguments: Number) -> Number:
        if not abs(arguments[-1]) < _LARGEST_ARGUMENT:
            raise OverflowError
        return getattr(mp, name)(*arguments)

    return guarded


def _plain(name: str) -> Callable[..., Number]:
    """Looked up at each call, since each thread has its own."""
    return lambda argument: getattr(mp, name)(argument)


def _real(value: Number) -> Number:
    if abs(mp.im(value)) > mp.sqrt(mp.eps) * abs(value):
        raise ValueError("complex numbers have no order")
    return mp.re(value)


_exp = _modest("exp")
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: _modest(name) for base in ["sin", "cos", "tan", "cot", "sec", "csc"] for name in (base, f"{base}h")},
    **{name: _plain(name) for name in ("log", "asin", "acos", "atan", "sign", "expm1", "erf")},
    "Add": lambda *terms: mp.fsum(terms),
    "Mul": lambda *factors: mp.fprod(factors),
    "Pow": _modest("power"),
    "exp": _exp,
    "Exponential": _exp,
    "Logistic": lambda z: 1 / (1 + _exp(-z)),
    "Softplus": lambda z: mp.log1p(_exp(z)),
    "Bell": _modest("sech"),
    "Hill": lambda r, n: 1 / (1 + r**-n) if r else mp.mpf(n == 0) / 2,
    "FallingHill": lambda r, n: 1 / (1 + r**n),
    "HillSlope": lambda r, n: n * r ** (n - 1) / (1 + r**n) ** 2,
    "Abs": abs,
    "Min": lambda *values: min(map(_real, values)),
    "Max": lambda *values: max(map(_real, values)),
    "TanhOverRoot": lambda z, length: mp.tanh(mp.sqrt(z) * length) / mp.sqrt(z) if z else length,
    "CoshRatio": lambda z, y, length: mp.cosh(mp.sqrt(z) * y) / mp.cosh(mp.sqrt(z) * length),
    "SinOverArgument": _plain("sinc"),
    "Moment": lambda k, a, b: mp.exp(-b) * mp.hyp1f1(k + 1, k + 2, b - a) / (k + 1),
    "Determinant": lambda *flat: determinant(
        [list(flat[i :: math.isqrt(len(flat))]) for i in range(math.isqrt(len(flat)))]
    ),
    "And": lambda *parts: all(parts),
    "Or": lambda *parts: any(parts),
    "Not": lambda part: not part,
    "ITE": lambda condition, chosen, otherwise: chosen if condition else otherwise,
    "Unequality": lambda a, b: a != b,
    "Equality": lambda a, b: a == b,
    "StrictLessThan": lambda a, b: mp.re(a) < mp.re(b),
    "LessThan": lambda a, b: mp.re(a) <= mp.re(b),
    "StrictGreaterThan": lambda a, b: mp.re(a) > mp.re(b),
    "GreaterThan": lambda a, b: mp.re(a) >= mp.re(b),
}
# What a formula raises where it has no value.
UNDEFINED = (ArithmeticError, ValueError, NoConvergence)


def operate(node: sp.Basic, operands: Sequence[Number]) -> Number:
    return _OPERATIONS[type(node).__name__](*operands)


class PreciseFormulas(ABC):
    """Use it at a working precision of `working` digits. Quadratures carry `digits`.

    A quadrature is off by its whole allowance. With `jitter`, so is each sum, by a rounding error of its terms.
    What is only error then shrinks at the next precision, even where rounding happens to leave an exact 0.
    """

    def __init__(self, digits: int, jitter: bool = False) -> None:
        self.digits, self.working, self.jitter = digits, working_digits(digits), jitter
        self.known: dict[sp.Expr, Number] = {}

    @abstractmethod
    def _symbol(self, symbol: sp.Symbol) -> Number: ...

    @abstractmethod
    def _transform(self, table: sp.Symbol, index: sp.Integer, lam: sp.Expr) -> Number: ...

    def __call__(self, formula: sp.Basic) -> Number:
        if formula.is_Symbol:
            if formula not in self.known:
                self.known[formula] = self._symbol(formula)
            return self.known[formula]
        if formula.is_Rational:
            return mp.mpf(formula.p) / formula.q
        if formula.is_Atom:
            return (
                bool(formula)
                if formula.is_Boolean
                else mp.nan
                if formula in (sp.nan, sp.zoo)
                else mp.make_mpf(formula._as_mpf_val(mp.prec))
            )
        if isinstance(formula, sp.Piecewise):
            return next(self(value) for value, condition in formula.args if self(condition))
        if isinstance(formula, LayerTransform):
            return self._transform(*formula.args)
        if isinstance(formula, Quadrature):
            return self._quadrature(*formula.args)
        operands = [self(argument) for argument in formula.args]
        value = operate(formula, operands)
        if self.jitter and (formula.is_Add or isinstance(formula, sp.log | sp.acos)):
            return value + 8 * mp.eps * max(map(abs, operands))
        return value

    def _of_step(self, step: Define) -> Number:
        try:
            return self(step.value)
        except ZeroDivisionError:
            if step.coded is None:
                raise
            return self(step.coded)

    def _quadrature(self, integrand: sp.Expr, *places: sp.Expr) -> Number:
        low, high, *corners = (mp.re(self(place)) for place in places)
        for symbol in integrand.free_symbols - {SOURCE}:
            self(symbol)

        def along(y: Number) -> Number:
            self.known[SOURCE] = y
            return self(integrand)

        apart = (high - low) * mp.mpf(10) ** -self.digits
        inside = sorted({corner for corner in corners if low + apart < corner < high - apart})
        value, allowance = integral(along, [low, *inside, high], self.digits) if low != high else (mp.mpf(0), 0)
        return value + allowance


def working_digits(digits: int) -> int:
    return 2 * digits + 20
