"""Laurent series whose coefficients are formulas, and are worked out only when they are asked for.

So a cancellation never costs accuracy: what needs one more term of a part asks for it.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

import sympy as sp

ENDLESS = 10**9


class Series:
    """Σ c_k s^k, for low <= k <= high. Either end may be 0."""

    def __init__(self, term: Callable[[int], sp.Expr], low: int = 0, high: int = ENDLESS) -> None:
        self._term, self.low, self.high = cache(term), low, min(high, ENDLESS)

    @classmethod
    def of(cls, terms: Mapping[int, sp.Expr]) -> "Series":
        kept = {k: value for k, value in terms.items() if value != 0}
        return cls(lambda k: kept.get(k, sp.S.Zero), min(kept, default=0), max(kept, default=-1))

    def __getitem__(self, k: int) -> sp.Expr:
        return self._term(k) if self.low <= k <= self.high else sp.S.Zero

    @property
    def is_zero(self) -> bool:
        return self.high < self.low

    def shifted(self, by: int) -> "Series":
        """Times s^by."""
        return Series(lambda k: self[k - by], self.low + by, self.high + by)

    def starting_at(self, low: int) -> "Series":
        """Without the lower terms."""
        return Series(self.__getitem__, max(low, self.low), self.high)

    def __mul__(self, other: "Series") -> "Series":
        """Cauchy's product."""

        def part(i: int, j: int) -> sp.Expr:
            # The earlier term is the cheaper, and if it is 0 the other is not needed.
            pairs = sorted(((self, i), (other, j)), key=lambda pair: pair[1] - pair[0].low)
            first = pairs[0][0][pairs[0][1]]
            return first if first == 0 else first * pairs[1][0][pairs[1][1]]

        def term(k: int) -> sp.Expr:
            places = range(max(self.low, k - other.high), min(self.high, k - other.low) + 1)
            return sp.Add(*(part(i, k - i) for i in places))

        return ZERO if self.is_zero or other.is_zero else Series(term, self.low + other.low, self.high + other.high)


ZERO, ONE = Series.of({}), Series.of({0: sp.S.One})


def total(parts: Sequence[Series]) -> Series:
    parts = [each for each in parts if not each.is_zero]
    if not parts:
        return ZERO
    low, high = min(each.low for each in parts), max(each.high for each in parts)
    return Series(lambda k: sp.Add(*(each[k] for each in parts)), low, high)


def in_powers_of(small: Series, weight: Callable[[int], Series], low: int = 0) -> Series:
    """Σ_j weight(j) small^j, where `small` starts at s^1 or later, and no weight before s^low."""

    @cache
    def power(j: int) -> Series:
        return ONE if j == 0 else small if j == 1 else power(j - 1) * small

    @cache
    def summand(j: int) -> Series:
        return weight(j) * power(j)

    if small.is_zero:
        return weight(0)
    return Series(lambda k: sp.Add(*(summand(j)[k] for j in range((k - low) // small.low + 1))), low)


def taylor(coefficient: Callable[[int], sp.Expr], small: Series) -> Series:
    """Σ_j coefficient(j) small^j."""
    return in_powers_of(small, lambda j: Series(lambda _: coefficient(j), 0, 0))
