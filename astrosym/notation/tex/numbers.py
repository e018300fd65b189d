r"""The numbers and lengths that \ifnum, \ifdim and the counters read."""

import math
from fractions import Fraction

from astrosym.notation.tex.lexer import TexToken
from astrosym.notation.tex.stream import END_OF_FILE, Stream

_POINTS = {"pt": 1, "pc": 12, "in": 72.27, "cm": 72.27 / 2.54, "mm": 7.227 / 2.54, "bp": 72.27 / 72, "sp": 2**-16}
_MOST_DIGITS = 10


class Undecided(Exception):
    """It depends on something that only a run of TeX would show."""


def counter_name(name: str) -> str:
    return f"counter {name}"


def next_token(stream: Stream, at: TexToken) -> TexToken:
    """Expanded, and past any blanks."""
    while (token := stream.next_unexpandable(at)).text == " ":
        pass
    if token.doubt and not at.doubt:
        raise Undecided
    return token


def _following(stream: Stream, among: str) -> str:
    r"""The next token, if it is one of these. A \fi that ends a number is left for later."""
    while stream.pending and stream.pending[-1].text != END_OF_FILE:
        token = stream.pending.pop()
        if token.text in (r"\else", r"\fi", r"\or") or not stream.expand(token):
            if token.text in list(among):
                return token.text
            stream.push([token])
            break
    return ""


def _digits(stream: Stream, first: str, among: str = "0123456789") -> str:
    while len(first) <= _MOST_DIGITS and (digit := _following(stream, among)):
        first += digit
    _following(stream, " ")
    return first


def read_number(stream: Stream, at: TexToken) -> int:
    sign = 1
    while (token := next_token(stream, at)).text in "+-":
        sign *= -1 if token.text == "-" else 1
    if token.text in list("0123456789"):
        return sign * int(_digits(stream, token.text))
    if token.text == r"\numexpr":
        value = _sum(stream, at)
        stream.accept(r"\relax")
        return sign * value
    counter = stream.macros.get(counter_name(stream.word(at) if token.text == r"\value" else token.text))
    if token.text == r"\pdfoutput":
        return sign
    if counter is None or counter.doubt:
        stream.push([token] * (token.text in (r"\relax", "}")))
        raise Undecided
    return sign * int("".join(counter.body))


def _factor(stream: Stream, at: TexToken) -> int:
    if not stream.accept("("):
        return read_number(stream, at)
    value = _sum(stream, at)
    stream.accept(")")
    return value


def _product(stream: Stream, at: TexToken) -> int:
    """A quotient is rounded away from 0."""
    value = _factor(stream, at)
    while stream.peek() in ("*", "/"):
        operator, other = stream.take(at).text, _factor(stream, at)
        if (operator == "/" and not other) or abs(value) >= 2**31:
            raise Undecided
        exact = Fraction(value * other) if operator == "*" else Fraction(value, other)
        value = int(math.copysign(math.floor(abs(exact) + Fraction(1, 2)), exact))
    return value


def _sum(stream: Stream, at: TexToken) -> int:
    value = _product(stream, at)
    while stream.peek() in ("+", "-"):
        value += (-1 if stream.take(at).text == "-" else 1) * _product(stream, at)
    return value


def read_length(stream: Stream, at: TexToken) -> float:
    """In points. The size of a font or a page is not known."""
    try:
        size = float(_digits(stream, next_token(stream, at).text, "0123456789."))
        return size * _POINTS[next_token(stream, at).text + next_token(stream, at).text]
    except (KeyError, ValueError):
        raise Undecided from None
