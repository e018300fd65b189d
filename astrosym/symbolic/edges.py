"""The edges of several populations, in formulas that hold whichever of them is the wider."""

from collections.abc import Callable, Mapping
from itertools import permutations

import sympy as sp

from astrosym.model.equations import Equations
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.equilibrium import flag

# As in runtime/solver_constants.py, which this layer cannot import.
WHOLE_LINE = 10**10
OfPattern = Callable[[int], sp.Expr]


def blended(value: OfPattern, switches: Mapping[int, sp.Expr], pattern: int = 0) -> sp.Expr:
    """The value where each of these populations is on as its switch of 0 or 1 says: (1 - H) off + H on."""
    if not switches:
        return sp.sympify(value(pattern))
    (k, switch), *others = switches.items()
    if switch.is_Integer:
        return blended(value, dict(others), pattern | int(switch) << k)
    off, on = (blended(value, dict(others), pattern | state << k) for state in (0, 1))
    return off if off == on else (1 - switch) * off + switch * on


def has_edges(width: sp.Symbol, whole: sp.Expr) -> sp.Basic:
    return (width > 0) & (width < whole)


class Edges:
    def __init__(self, builder: DerivationBuilder, equations: Equations) -> None:
        self.equations, self.widths = equations, equations.half_widths
        self.populations = range(len(self.widths))
        end = equations.domain.half_length
        # The half-width of a population that is active everywhere.
        self.whole = sp.Integer(WHOLE_LINE) if end == sp.oo else end
        # For each edge, the other populations' H there.
        self.others: list[dict[int, sp.Expr]] = [{} for _ in self.widths]
        for j, i in permutations(self.populations, 2):
            wider = self.widths[i] >= self.widths[j] if i < j else self.widths[i] > self.widths[j]
            self.others[j][i] = builder.define(f"H_{i + 1}_at_{j + 1}", flag(wider))

    def name(self, stem: str, *populations: int, of_sum: int | None = None) -> str:
        """With the number of the synaptic sum and those of the populations, where there are several."""
        numbers = [of_sum] if of_sum is not None and len(self.equations.sums) > 1 else []
        numbers += populations if len(self.widths) > 1 else ()
        return "_".join([stem, *(str(number + 1) for number in numbers)])

    def beside(self, edge: int, is_inside: bool, value: OfPattern) -> sp.Expr:
        return blended(value, self.others[edge], int(is_inside) << edge)

    def jump(self, edge: int, value: OfPattern) -> sp.Expr:
        """Inside less outside."""
        return blended(lambda pattern: value(pattern | 1 << edge) - value(pattern), self.others[edge])

    def if_active(self, population: int, value: sp.Expr, silent: int = 0) -> sp.Expr:
        """`silent` is for a population with no edges. A lone one always has them."""
        if len(self.widths) == 1 or value == silent:
            return value
        return sp.Piecewise((value, has_edges(self.widths[population], self.whole)), (silent, True))
