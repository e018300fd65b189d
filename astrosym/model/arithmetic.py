"""Building SymPy expressions from users' formulas without ever starting a huge computation."""

import sympy as sp

from astrosym import limits
from astrosym.errors import InputError

_SYMPY_NAMES = {"ln": "log", "abs": "Abs", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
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


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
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


def call(name: str, argument: sp.Expr) -> sp.Expr:
    if name == "sqrt":
        return power(argument, sp.S.Half)
    if name == "exp" or name.endswith("h"):
        for term in sp.Add.make_args(argument):
            # SymPy turns exp(n log x) into x^n.
            size = term.as_coeff_Mul()[0] if term.has(sp.log) else term
            if size.is_number and abs(size.evalf(15)) > _LARGEST_ARGUMENT:
                raise InputError("too large a number")
    return checked(getattr(sp, _SYMPY_NAMES.get(name, name))(argument))


def expanded_size(value: sp.Expr) -> int:
    """An upper bound on the number of terms that expanding `value` gives, capped just past the limit."""
    sizes = [expanded_size(part) for part in value.args]
    if value.is_Add:
        size = sum(sizes)
    elif value.is_Mul:
        size = sp.prod(sizes)
    elif value.is_Pow and value.exp.is_Rational:
        degree = int(abs(value.exp)) or 1
        size = sp.binomial(sizes[0] + degree - 1, degree)
    else:
        size = max(sizes, default=1)
    return int(min(size, limits.EXPANDED_TERMS + 1))
