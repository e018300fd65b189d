"""Building SymPy expressions from users' formulas without ever starting a huge computation."""

import math
import operator
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from functools import reduce
from itertools import pairwise

import sympy as sp
from sympy.core.function import FunctionClass, UndefinedFunction
from sympy.core.parameters import distribute

from astrosym import limits
from astrosym.errors import InputError

_SYMPY_NAMES = {"ln": "log", "abs": "Abs", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "sgn": "sign"}
_LARGEST_ARGUMENT = 700
_LARGEST_BITS = 4000


def checked(value: sp.Expr) -> sp.Expr:
    """Refuse a value that is undefined, not real, or past the limits on numbers and powers."""
    if value.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise InputError("a division by zero, or an undefined value")
    if value.has(sp.I):
        raise InputError("the value is not a real number")
    for part in value.atoms(sp.Rational):
        if max(abs(part.p), part.q).bit_length() > _LARGEST_BITS or abs(part) > 10 ** (limits.DECIMAL_EXPONENT + 1):
            raise InputError("too large a number")
    for part in value.atoms(sp.Pow):
        if part.exp.is_Rational and abs(part.exp) > limits.POWER:
            raise InputError(f"too large a power: the limit is {limits.POWER}")
        if part.exp.is_Rational and part.exp.q > 10**limits.POWER_DECIMALS:
            raise InputError(f"too many decimals in a power: the limit is {limits.POWER_DECIMALS}; make it a parameter")
    if value.is_number and not value.is_Rational:
        approximate = value.evalf(15)
        if not approximate.is_real:
            raise InputError("the value is not a real number")
        if abs(approximate) > 10**limits.DECIMAL_EXPONENT:
            raise InputError("too large a number")
    return value


def is_matrix(value: object) -> bool:
    return isinstance(value, sp.MatrixBase)


def _scalars(*values: sp.Expr) -> None:
    if any(map(is_matrix, values)):
        raise InputError("a matrix cannot stand here")


def matrix(rows: list[list[sp.Expr]]) -> sp.Expr:
    if len({len(row) for row in rows}) > 1:
        raise InputError("the rows of this matrix differ in length")
    limits.at_most(max(len(rows), len(rows[0])), limits.MATRIX_SIZE, "rows or columns in a matrix")
    _scalars(*(entry for row in rows for entry in row))
    return sp.ImmutableMatrix(rows)


def total(terms: list[sp.Expr]) -> sp.Expr:
    if not any(map(is_matrix, terms)):
        return checked(sp.Add(*terms))
    if len({getattr(term, "shape", None) for term in terms}) > 1:
        raise InputError("a matrix can be added only to a matrix of its own shape")
    return reduce(operator.add, terms).applyfunc(checked)


def product(factors: list[sp.Expr]) -> sp.Expr:
    matrices = [factor for factor in factors if is_matrix(factor)]
    scale = checked(sp.Mul(*(factor for factor in factors if not is_matrix(factor))))
    if any(first.cols != second.rows for first, second in pairwise(matrices)):
        raise InputError("these matrices cannot be multiplied: their shapes do not fit")
    limits.at_most(len(matrices), limits.MATRIX_SIZE, "matrices in a product")
    return (scale * reduce(operator.mul, matrices)).applyfunc(checked) if matrices else scale


def quotient(numerator: sp.Expr, denominator: sp.Expr) -> sp.Expr:
    _scalars(denominator)
    return numerator * power(denominator, sp.S.NegativeOne)


def extreme(name: str, arguments: list[sp.Expr]) -> sp.Expr:
    _scalars(*arguments)
    if len(arguments) < 2:
        raise InputError(f"{name} needs at least two arguments")
    return getattr(sp, name.capitalize())(*arguments, evaluate=all(each.is_number for each in arguments))


def root(radicand: sp.Expr, order: sp.Expr, real: bool) -> sp.Expr:
    """With `real`, and always for a number, an odd root of a negative value is negative."""
    _scalars(radicand, order)
    exponent = quotient(sp.S.One, order)
    if order.is_odd and (real or radicand.is_number):
        return sp.sign(radicand) * power(abs(radicand), exponent)
    return power(radicand, exponent)


def _of_matrix(name: str, value: sp.Expr) -> sp.Expr:
    if not is_matrix(value) or name not in ("transpose", "det", "tr", "abs"):
        raise InputError(f"{name} {'is not defined for' if is_matrix(value) else 'needs'} a matrix")
    if name == "transpose":
        return value.T
    if not value.is_square:
        raise InputError("this needs a square matrix")
    if name != "tr" and value.rows == 2:
        # Not multiplied out, so that a slip in an entry stays one edit.
        return total([product([value[0, 0], value[1, 1]]), product([sp.S.NegativeOne, value[0, 1], value[1, 0]])])
    # Bars round a matrix mean its determinant.
    return checked(value.trace() if name == "tr" else value.det(method="laplace"))


def _matrix_power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if not (exponent.is_Integer and base.is_square and 0 < abs(exponent) <= limits.MATRIX_SIZE):
        raise InputError(f"only a square matrix has powers, and only whole ones up to {limits.MATRIX_SIZE}")
    factor = base if exponent > 0 else quotient(base.adjugate(method="laplace"), _of_matrix("det", base))
    return product([factor] * int(abs(exponent)))


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    _scalars(exponent)
    if is_matrix(base):
        return base if exponent == 1 else _matrix_power(base, exponent)
    if base == sp.E:
        return call("exp", exponent)
    constant = exponent.as_coeff_Add()[0] if not exponent.is_number else exponent
    largest = limits.DECIMAL_EXPONENT if base.is_Rational else limits.POWER
    if abs(constant.evalf(15)) > largest:
        raise InputError("too large a number" if base.is_number else f"too large a power: the limit is {largest}")
    # SymPy factorises integers to simplify their roots.
    coefficient = base.as_coeff_Mul()[0]
    if exponent.is_Rational and exponent.q > 1 and coefficient.is_Rational:
        bits = max(abs(coefficient.p), coefficient.q).bit_length()
        if bits > 1 and bits * exponent.q > _LARGEST_BITS:
            raise InputError("too large a number under a root")
    return checked(base**exponent)


def applied(function: Callable[..., sp.Expr], *arguments: sp.Expr) -> sp.Expr:
    """While numbers stay out of brackets, SymPy's cos(b - a) may take its minus out for ever."""
    is_built_in = isinstance(function, FunctionClass) and not isinstance(function, UndefinedFunction)
    with distribute(True) if is_built_in and sp.Tuple(*arguments).has(sp.Add) else nullcontext():
        return function(*arguments)


def replaced(formula: sp.Basic, rules: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """As `xreplace`, but 2 (a + b) stays a product."""

    def walk(part: sp.Basic) -> sp.Basic:
        if part in rules or not part.args:
            return rules.get(part, part)
        parts = [walk(each) for each in part.args]
        return (
            part if all(new is old for new, old in zip(parts, part.args, strict=True)) else applied(part.func, *parts)
        )

    with distribute(False):
        return walk(formula)


def call(name: str, argument: sp.Expr) -> sp.Expr:
    if is_matrix(argument) or name in ("transpose", "det", "tr"):
        return _of_matrix(name, argument)
    if name.startswith("log") and name[3:]:
        return quotient(call("log", argument), call("log", sp.Integer(name[3:])))
    if name == "sqrt":
        return power(argument, sp.S.Half)
    if name == "exp" or name.endswith("h"):
        for term in sp.Add.make_args(argument):
            # SymPy turns exp(n log x) into x^n.
            size = term.as_coeff_Mul()[0] if term.has(sp.log) else term
            if size.is_number and abs(size.evalf(15)) > _LARGEST_ARGUMENT:
                raise InputError("too large a number")
    return checked(applied(getattr(sp, _SYMPY_NAMES.get(name, name)), argument))


def expanded_size(value: sp.Expr) -> int:
    """An upper bound on the number of terms that expanding `value` gives, capped just past the limit."""
    sizes = [expanded_size(part) for part in value.args]
    if value.is_Add:
        size = sum(sizes)
    elif value.is_Mul:
        size = math.prod(sizes)
    elif value.is_Pow and value.exp.is_Rational:
        degree = int(abs(value.exp)) or 1
        size = math.comb(sizes[0] + degree - 1, degree)
    else:
        size = max(sizes, default=1)
    return int(min(size, limits.EXPANDED_TERMS + 1))
