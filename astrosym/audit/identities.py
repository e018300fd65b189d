"""Proving that a formula is identically zero, by arithmetic on rational functions."""

import operator
from functools import reduce
from typing import Any

import sympy as sp
from sympy.polys.fields import field

from astrosym.notation.overflow_guards import as_typed
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.steps import ordered

_QUOTIENTS = {
    sp.tan: (sp.sin, sp.cos),
    sp.cot: (sp.cos, sp.sin),
    sp.tanh: (sp.sinh, sp.cosh),
    sp.coth: (sp.cosh, sp.sinh),
}


class _TooLong(Exception):
    pass


class _Masks:
    """A plain symbol for each part that is not rational, and what is known of its square."""

    def __init__(self) -> None:
        self.symbols: dict[sp.Expr, sp.Symbol] = {}
        self.squares: dict[sp.Symbol, sp.Expr] = {}

    def _symbol(self, part: sp.Expr, square: sp.Expr | None = None) -> sp.Symbol:
        symbol = self.symbols.setdefault(part, sp.Dummy(f"_{len(self.symbols)}"))
        if square is not None:
            self.squares[symbol] = square
        return symbol

    def __call__(self, part: sp.Expr) -> sp.Expr:
        if part.func in _QUOTIENTS:
            top, bottom = (self(function(*part.args)) for function in _QUOTIENTS[part.func])
            return top / bottom
        if isinstance(part, sp.sin | sp.cos) and (expanded := _angles_apart(part)) != part:
            return self(expanded)
        if isinstance(part, sp.sin):
            return self._symbol(part, 1 - self(sp.cos(*part.args)) ** 2)
        if isinstance(part, sp.sinh):
            return self._symbol(part, self(sp.cosh(*part.args)) ** 2 - 1)
        if part.is_Pow and part.exp.is_Rational and part.exp.q == 2:
            square = self(part.base)
            return (
                self._symbol(sp.Tuple(sp.expand(square) if sp.count_ops(square) < 60 else square), square) ** part.exp.p
            )
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
            return part.func(*map(self, part.args))
        return part if part.is_Rational or part.is_Symbol else self._symbol(part)


def _angles_apart(wave: sp.Expr) -> sp.Expr:
    terms = sp.Add.make_args(wave.args[0])
    return sp.expand_trig(wave, deep=False) if sum(abs(term.as_coeff_Mul()[0]) for term in terms) <= 8 else wave


def masked(formula: sp.Expr, masks: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """With a symbol for each part that is free of λ, so that those need not be multiplied out."""
    if not formula.has(GROWTH):
        return formula if formula.is_Rational else masks.setdefault(formula, sp.Symbol(f"weight {len(masks)}"))
    if formula.is_Add or formula.is_Mul:
        free = formula.func(*(each for each in formula.args if not each.has(GROWTH)))
        return formula.func(*(masked(each, masks) for each in (free, *(e for e in formula.args if e.has(GROWTH)))))
    return formula.func(*(masked(each, masks) for each in formula.args)) if formula.args else formula


def vanishes(formula: sp.Expr, terms: int = 2000) -> bool:
    """True proves it, given sin² + cos² = 1, cosh² - sinh² = 1 and (√p)² = p. False proves nothing.

    The attempt ends once a polynomial has more than `terms` terms.
    """
    if formula.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return False
    masks = _Masks()
    masked = masks(as_typed(formula))
    symbols = ordered({sp.Dummy("_"), *masks.symbols.values(), *formula.free_symbols})
    fractions, *generators = field(symbols, sp.QQ)
    known: dict[sp.Expr, Any] = dict(zip(symbols, generators, strict=True))

    def bounded(value: Any) -> Any:
        if max(len(value.numer), len(value.denom)) > terms:
            raise _TooLong
        return value

    def rational(part: sp.Expr) -> Any:
        if part.is_Rational:
            return fractions(part)
        if part not in known:
            operands = [part.base] * abs(int(part.exp)) if part.is_Pow else part.args
            combine = operator.add if part.is_Add else operator.mul
            value = reduce(lambda first, second: bounded(combine(first, second)), map(rational, operands))
            known[part] = 1 / value if part.is_Pow and part.exp < 0 else value
        return known[part]

    try:
        numerator = rational(masked).numer
        for symbol, square in reversed(masks.squares.items()):
            root, total = known[symbol], fractions(0)
            for power in range(max(0, numerator.degree(root.numer)) + 1):
                coefficient = fractions(numerator.coeff_wrt(root.numer, power))
                total = bounded(total + coefficient * root ** (power % 2) * rational(square ** (power // 2)))
            numerator = total.numer
    except (_TooLong, ZeroDivisionError):
        return False
    return not numerator
