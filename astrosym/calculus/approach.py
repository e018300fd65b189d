"""How a variable nears the point of an expansion: variable = at ± t, or ±1/t, with t = s^m falling to 0."""

import math
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from astrosym.calculus.points import FREE, Point
from astrosym.calculus.power_series import Series
from astrosym.model.precision import mp
from astrosym.reference.linear_algebra import Number, exact

# t, in its unit, where the bump is looked at to see what it tends to.
NEAR = Fraction(1, 2**32)


class NoExpansion(Exception):
    """Its message says why the formula has no power series there, or why none was found."""


class NeedsRoots(Exception):
    """The series is in a further root of t, of this order."""

    def __init__(self, order: int) -> None:
        self.order = order


def rational(number: Number) -> Fraction:
    mantissa, exponent = mp.re(number).man_exp
    return int(mp.sign(mp.re(number))) * abs(int(mantissa)) * Fraction(2) ** int(exponent)


@dataclass(frozen=True)
class Approach:
    variable: sp.Symbol
    # The variable itself for a derivative, which is taken wherever the bump is.
    at: sp.Expr
    direction: int = 1
    # The variable's own scale, in which t is measured.
    unit: Fraction = Fraction(1)
    roots: int = 1

    @property
    def is_a_slope(self) -> bool:
        return bool(self.at == self.variable)

    @property
    def series(self) -> Series:
        if self.at.is_infinite:
            return Series.of({-self.roots: sp.Integer(self.direction)})
        return Series.of({0: self.at, self.roots: sp.Integer(self.direction)})

    def index(self, exponent: Fraction) -> int:
        """The k with s^k = t^exponent."""
        if (k := exponent * self.roots).denominator > 1:
            raise NeedsRoots(k.denominator)
        return int(k)

    def power(self, k: int, variable: sp.Symbol, at: sp.Expr) -> sp.Expr:
        """s^k, with these for the variable and the point."""
        exponent = sp.Rational(k, self.roots)
        if at.is_infinite:
            return (self.direction * variable) ** -exponent
        if exponent.is_Integer:
            return sp.Integer(self.direction) ** exponent * (variable - at) ** exponent
        return (self.direction * (variable - at)) ** exponent

    def meaning(self, owner: sp.Expr, k: int) -> tuple[tuple[object, ...], tuple[str, sp.Expr, str]]:
        """What the k-th coefficient of a quantity stands for, and the parts of its name."""
        exponent, name = Fraction(k, self.roots), self.variable.name
        suffix = str(exponent).replace("-", "minus").replace("/", "over")
        label = ("d", owner, f"_d{name}") if self.is_a_slope else ("", owner, f"_{name}{suffix}")
        return (owner, self.variable, self.at, self.direction, exponent), label

    def towards(self, point: Point, share: Fraction) -> Point:
        """The point at which t is that share of its unit."""
        t = share * self.unit
        if self.at.is_infinite:
            value = self.direction / t
        elif self.at.is_Rational:
            value = Fraction(self.at.p, self.at.q) + self.direction * t
        elif self.is_a_slope and self.variable not in FREE:
            value = Fraction(point.values[self.variable.name]) + t
        else:
            value = rational(point.value(self.at)) + self.direction * t
        if self.variable not in FREE:
            return point.at({self.variable.name: value})
        with mp.workdps(point.working):
            return point.moved({self.variable: exact(value)})


def approach_to(variable: sp.Symbol, at: sp.Expr, home: Point) -> Approach:
    """From the side on which the parameter's value lies. λ and x come from above."""
    present = 1.0 if variable in FREE else float(home.values[variable.name])
    present = present if math.isfinite(present) else 1.0
    if at.is_infinite:
        return Approach(variable, at, int(sp.sign(at)), 1 / Fraction(abs(present) or 1))
    place = float(mp.re(home.value(at)))
    is_below = variable not in FREE and present < place and not math.isclose(present, place) and at != variable
    return Approach(variable, at, -1 if is_below else 1, Fraction(abs(place) or abs(present) or 1))
