"""The parts of a formula that are not plain algebra, before anything is known of their names.

A value such as U(0) is an undefined function of that name. The names here have a blank, so they meet none of those.
"""

import sympy as sp
from sympy.core.function import AppliedUndef

from astrosym.notation.statement import Relation, Relations

# (integrand, variable) over the whole domain, or (integrand, variable, low, high).
Integral = sp.Function("integral ")
# (formula, variable), and (formula, variable, value).
Slope, At = sp.Function("diff "), sp.Function("at ")
# (kernel, density), both in x, and (formula).
Convolution, Mean = sp.Function("conv "), sp.Function("mean ")
# (value, condition, value, condition, ...). A condition is a product of comparisons, and 1 for "otherwise".
Cases = sp.Function("cases ")
COMPARISONS = {sign: sp.Function(f"{sign} ") for sign in ("=", "<", "<=", ">", ">=", "!=")}
INFINITY = sp.Symbol("infinity", positive=True)
PRIME = "'"


def symbol(name: str) -> sp.Symbol:
    return sp.Symbol(name, real=True)


def is_value(formula: sp.Basic) -> bool:
    """Whether it is a named function at its arguments."""
    return isinstance(formula, AppliedUndef) and not formula.name.endswith(" ")


def holds_a_value(formula: sp.Basic, index: int) -> bool:
    """Whether that argument is a formula, and no condition, variable or kernel's name."""
    if formula.func in (Integral, Slope, At):
        return index != 1
    return index % 2 == 0 if formula.func == Cases else index == 1 or formula.func != Convolution


def condition_of(relations: Relations) -> sp.Expr:
    return sp.Mul(*(COMPARISONS[each.sign](each.left, each.right) for each in relations))


def relations_of(condition: sp.Expr) -> Relations:
    parts = (each.as_base_exp()[0] for each in sp.Mul.make_args(condition) if each != 1)
    return tuple(Relation(each.args[0], each.name.strip(), each.args[1]) for each in parts)


def cases_of(rows: list[tuple[sp.Expr, Relations]]) -> sp.Expr:
    return Cases(*(part for value, when in rows for part in (value, condition_of(when))))


def rows_of(cases: sp.Expr) -> list[tuple[sp.Expr, Relations]]:
    return [(value, relations_of(when)) for value, when in zip(cases.args[::2], cases.args[1::2], strict=True)]


def rows_in_turn(cases: sp.Expr) -> list[tuple[sp.Expr, Relations]]:
    """With "otherwise" last. Of two rows with opposite conditions, the second is that."""
    rows = sorted(rows_of(cases), key=lambda row: not row[1])
    if len(rows) == 2 and all(len(when) == 1 and when[0].sign[0] in "<>" for _, when in rows):
        gaps = ((when[0].right - when[0].left) * (1 if when[0].sign[0] == "<" else -1) for _, when in rows)
        return [rows[0], (rows[1][0], ())] if sp.expand(sum(gaps)) == 0 else rows
    return rows


def names_in(formula: sp.Basic) -> set[str]:
    values = {each.name.rstrip(PRIME) for each in formula.atoms(AppliedUndef) if is_value(each)}
    return values | {each.name for each in formula.atoms(sp.Symbol)}
