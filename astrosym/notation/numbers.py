"""Numbers as people type them, kept exact: "0.1" is one tenth, not the nearest float."""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction

from astrosym import limits
from astrosym.errors import InputError
from astrosym.notation import names

# A float stands only for an infinity.
Exact = Fraction | float

DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
MINUS_SIGNS = "−–‐‑‒"
_QUOTES = "\"'“”‘’„"


def decimal(text: str) -> Fraction:
    """The exact value of an unsigned decimal literal."""
    limits.at_most(len(text), limits.DIGITS + 20, "digits in a number")
    exponent = text.lower().partition("e")[2]
    if len(exponent) > 6 or (Decimal(text) and abs(Decimal(text).adjusted()) > limits.DECIMAL_EXPONENT):
        size = "small" if exponent.startswith("-") else "large"
        raise InputError(f"{text[:30]} is too {size} a number")
    return Fraction(Decimal(text)) if Decimal(text) else Fraction(0)


def _tidied(value: object) -> str:
    text = str(value)
    if re.search("[⁰¹²³⁴-⁹]|[0-9][¼-¾⅐-⅞]", text):
        raise InputError(f"{text[:40]!r} is not a plain number: write it as 1e-3 or 3/2")
    text = names.plain(text).replace("⁄", "/").strip().strip(_QUOTES).strip()
    return re.sub(f"[{MINUS_SIGNS}]", "-", text)


def number(value: object, allow_infinite: bool = False) -> Exact:
    """Read a number, a decimal in a string, or a fraction such as 1/3."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal | str):
        raise InputError(f"a number is needed, not {str(value)[:40]!r}")
    text = _tidied(value)
    if re.fullmatch(r"[+-]?(inf|infinity|oo|∞)", text, re.IGNORECASE):
        if not allow_infinite:
            raise InputError("the value must be finite")
        return -math.inf if text.startswith("-") else math.inf
    match = re.fullmatch(rf"([+-]?)\s*({DECIMAL})(?:\s*/\s*({DECIMAL}))?", text)
    if match is None:
        if re.fullmatch(r"[+-]?[\d.]*,[\d.,]+([eE][+-]?\d+)?", text):
            raise InputError(f"{text} has a decimal comma or a thousands separator; write a decimal point")
        raise InputError(f"{'NaN' if text.lower() == 'nan' else repr(text[:40])} is not a number")
    denominator = decimal(match[3] or "1")
    if denominator == 0:
        raise InputError(f"{text} divides by zero")
    result = decimal(match[2]) / denominator
    if result > 10 ** (limits.DECIMAL_EXPONENT + 1):
        raise InputError(f"{text[:30]} is too large a number")
    return -result if match[1] == "-" else result


def complex_number(value: object) -> tuple[Exact, Exact]:
    """The real and imaginary parts of `0.3`, `0.1+2i` or `2j`."""
    if isinstance(value, complex):
        return number(value.real), number(value.imag)
    if isinstance(value, str):
        text = _tidied(value).replace(" ", "").strip("()")
        if match := re.fullmatch(rf"(?:([+-]?{DECIMAL})(?=[+-]))?([+-]?)({DECIMAL})?\*?[ij]", text):
            return number(match[1] or 0), number(match[2] + (match[3] or "1"))
    return number(value), Fraction(0)


def shown(value: Exact) -> str:
    """The value as text that reads back exactly."""
    short = repr(float(value)).removesuffix(".0")
    return short if math.isinf(value) or Fraction(short) == value else str(value)
