"""The symbols that every model has."""

import sympy as sp


class OwnSymbol(sp.Symbol):
    """One of astrosym's own symbols. It never equals a user's symbol, even under the same name."""

    __slots__ = ()


def quantity(name: str) -> OwnSymbol:
    return OwnSymbol(name, real=True)


POSITION = quantity("x")
ACTIVITY = quantity("u")
ACTIVE = quantity("H")
HALF_WIDTH = quantity("Delta")
SPEED = quantity("c")
EDGE_GAIN = quantity("mu")
# Where the bump sits. Positions in derived formulas count from it.
CENTRE = quantity("centre")
# The variable of every integral over the domain.
SOURCE = quantity("y")
# The two regions of one population, and the value of H in each.
SIDES = {"in": 1, "out": 0}


class RestValue(OwnSymbol):
    """NAME_in or NAME_out. A class of its own keeps a field `g` apart from the efficacy's g_in."""

    __slots__ = ()


def numbered(symbol: sp.Symbol, count: int) -> tuple[sp.Symbol, ...]:
    """One for each of `count` populations: Delta alone, or Delta_1, Delta_2 and so on."""
    return (symbol,) if count == 1 else tuple(quantity(f"{symbol.name}_{k}") for k in range(1, count + 1))
