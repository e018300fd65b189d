"""What stands in for a function of no given form: a seeded smooth one, with free weights for its even and odd parts."""

from collections import Counter
from functools import lru_cache

import sympy as sp

from astrosym.audit.manuscript.own_terms.closed_forms import symbols_in
from astrosym.audit.manuscript.own_terms.points import SIGNED
from astrosym.audit.random_values import generator_for

SIZE = " of "
TEST_FUNCTION = "a test function"


def letters_in(formula: sp.Basic) -> set[str]:
    """Its free symbols, with one name for the weights of a function."""
    own = (
        each.name for each in symbols_in(formula) if each.name[-1] != " " and not each.name.startswith(f"{SIGNED}sigma")
    )
    return {name.rpartition(SIZE)[2] for name in own} - {TEST_FUNCTION}


@lru_cache(maxsize=20_000)
def occurrences(formula: sp.Basic) -> Counter[str]:
    return sum(map(occurrences, formula.args), Counter(letters_in(formula) if formula.is_Symbol else ()))


@lru_cache(maxsize=256)
def any_function(name: str, count: int, half_length: sp.Expr, is_a_kernel: bool) -> tuple[list[sp.Symbol], sp.Expr]:
    """Its variables and its formula. On the line it decays, on the ring it is periodic, and a kernel is even."""
    first, *others = variables = [sp.Symbol(f"argument {index}") for index in range(count)]
    a, b, c, *rates = (sp.Rational(int(n), 97) for n in generator_for("function", name).integers(50, 140, 3 + count))
    if half_length == sp.oo:
        even, odd = (
            (1 + a * sp.cos(2 * b * first) / 2) * sp.exp(-(first**2) / 5),
            sp.sin(c * first) * sp.exp(-(first**2) / 6),
        )
    else:
        angle = sp.pi * first / half_length
        even, odd = sp.exp(a * sp.cos(angle)) - b, sp.sin(angle) * sp.exp(c * sp.cos(angle))
    if is_a_kernel and not others:
        return variables, sp.Symbol(f"the size{SIZE}{name}") * even
    even, odd = (
        part * (2 + sp.sin(k + sum(r * v for r, v in zip(rates, others, strict=False))))
        for k, part in enumerate((even, odd))
    )
    return variables, sp.Symbol(f"{SIGNED}the even part{SIZE}{name}") * even + sp.Symbol(
        f"{SIGNED}the odd part{SIZE}{name}"
    ) * odd
