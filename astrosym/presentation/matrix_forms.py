"""The entries of A, B and C as matrices, each with its common factor in front, and E as their determinant."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import sympy as sp
from sympy.core.parameters import distribute

from astrosym.model.symbols import quantity
from astrosym.notation.setting import Det, Scaled, is_negative, negated, unstyled
from astrosym.presentation.cleaning import tidied
from astrosym.presentation.lines import Printed, SheetLine
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.steps import Define, Step

MATRICES = {
    quantity("A_bf"): Printed("A_bf", "the direct effect of the edges' motion on the activity"),
    quantity("B_bf"): Printed("B_bf", "the effect of the edges' motion through the pool"),
    quantity("C_bf"): Printed("C_bf", "the effect of the edges' motion through the tissue that they cross"),
    quantity("I_bf"): Printed("I_bf", "the identity matrix"),
}


def matrix_symbols(taken: Collection[str]) -> dict[sp.Symbol, Printed]:
    """Plain text has no bold letters, so a matrix gives way to a name of the user's."""
    return {
        own: replace(each, name=f"{each.name}_edges") if unstyled(each.name) in taken else each
        for own, each in MATRICES.items()
    }


def _with_a_plus(formula: sp.Expr) -> sp.Expr:
    """-(a - b) c is (b - a) c."""
    weight, factors = formula.as_coeff_mul()
    sums = [each for each in factors if each.is_Add and any(map(is_negative, each.args))]
    if not (formula.is_Mul and weight < 0 and sums):
        return formula
    with distribute(False):
        return sp.Mul(-weight, *(negated(each) if each is sums[0] else each for each in factors))


def _scaled(entries: Sequence[sp.Expr]) -> sp.Expr:
    powers = [each.as_powers_dict() for each in entries if each != 0]
    shared = (base**power for base, power in powers[0].items() if all(each.get(base) == power for each in powers))
    common = sp.gcd([each.as_coeff_Mul()[0] for each in entries])
    common *= sp.Mul(*(each for each in shared if not (each.is_Add or each.is_number)))
    return Scaled(common, sp.ImmutableMatrix(2, 2, [_with_a_plus(tidied(each / common)) for each in entries]))


def with_matrices(
    lines: Sequence[SheetLine], steps: Sequence[Step], named: Collection[sp.Symbol]
) -> Iterator[SheetLine]:
    """An entry that the user has named keeps a line of its own too. One that is a number has a step but no line."""
    values = {step.symbol.name: step.value for step in steps if isinstance(step, Define)}
    values |= {line.name: line.right for line in lines}
    for line in lines:
        if line.name == "E":
            present = []
            for letter in "ABC":
                entries = [values.get(letter + place, sp.S.Zero) for place in ("11", "12", "21", "22")]
                if any(each != 0 for each in entries):
                    present.append(quantity(f"{letter}_bf"))
                    yield replace(line, name=letter, left=present[-1], right=_scaled(entries), note="")
            yield replace(line, right=Det(sp.Add((GROWTH + 1) * quantity("I_bf"), *(-each for each in present))))
        elif not re.fullmatch(r"[ABC]\d\d", line.name):
            yield line
        elif line.left in named:
            yield replace(line, right=_with_a_plus(line.right))
