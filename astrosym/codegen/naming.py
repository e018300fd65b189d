"""Identifiers for a target language: no keyword, no built-in that we call, and no two alike."""

from collections.abc import Callable, Iterable, Sequence

import sympy as sp

from astrosym.model.symbols import CENTRE, EDGE_GAIN, HALF_WIDTH, POSITION, quantity
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.matrices import EDGE_SIGNS
from astrosym.symbolic.search import CELL_END, SCAN_STEP
from astrosym.symbolic.special_functions import GROWTH

# The hand-written drivers know these by name.
_FIXED: dict[object, str] = {GROWTH: "lam"} | {
    symbol: symbol.name
    for symbol in (
        HALF_WIDTH,
        EDGE_GAIN,
        POSITION,
        CELL_END,
        CENTRE,
        SCAN_STEP,
        *EDGE_SIGNS.values(),
        *map(quantity, ("admissible", "threshold")),
    )
}
# The drivers in C and MATLAB read these results by name too.
DRIVER_NAMES = ("diffusion", "scan_point", "far_end", "far_centre", "whole_width", "drift_index", "wandering")
# MATLAB keeps only 63 characters of a name.
_LONGEST = 56
# The members of a bump that hold the rests.
SIDE_NAMES = {"in": "inside", "out": "outside"}


def by_population(derivation: Derivation) -> dict[str, Sequence[sp.Symbol]]:
    """What the drivers read and write for each population."""
    lists = {key: derivation.lists[key] for key in ("gaps", "thresholds", "profiles", "curvatures")}
    return {"widths": derivation.equations.half_widths, "gains": derivation.equations.edge_gains, **lists}


class Naming:
    def __init__(
        self, derivation: Derivation | None, is_reserved: Callable[[str], bool], fixed: Iterable[str] = ()
    ) -> None:
        """With no derivation, the names start from an empty scope."""
        self.is_reserved = is_reserved
        self.identifiers: dict[object, str] = {}
        if derivation:
            self.identifiers = _FIXED | {quantity(name): name for name in fixed}
            # The user's own names get the first choice.
            self.all([*derivation.equations.parameters, *derivation.rests])

    def __call__(self, symbol: sp.Symbol) -> str:
        return self.claim(symbol, symbol.name)

    def claim(self, owner: object, wish: str) -> str:
        if owner not in self.identifiers:
            taken = set(self.identifiers.values())
            stem = wish[:_LONGEST]
            options = (stem + suffix for suffix in ("", "_", *(f"_{n}_" for n in range(2, len(taken) + 3))))
            self.identifiers[owner] = next(name for name in options if name not in taken and not self.is_reserved(name))
        return self.identifiers[owner]

    def all(self, symbols: Iterable[sp.Symbol]) -> list[str]:
        return [self(symbol) for symbol in symbols]
