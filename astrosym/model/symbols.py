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
EDGE_GAIN = quantity("mu")
# The two regions, and the value of H in each.
SIDES = {"in": 1, "out": 0}


class RestValue(OwnSymbol):
    """NAME_in or NAME_out. A class of its own keeps a field `g` apart from the efficacy's g_in."""

    __slots__ = ()
