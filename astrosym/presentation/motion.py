"""The laws of a bump's motion. They hold an arbitrary push h and correlation C, and so are no steps of a derivation."""

from collections.abc import Collection, Mapping

import sympy as sp

from astrosym.model.symbols import quantity
from astrosym.notation import names
from astrosym.notation.operations import Slope, symbol
from astrosym.presentation.entries import CLOSED
from astrosym.presentation.lines import Printed, SheetLine
from astrosym.presentation.symbols import alternatives
from astrosym.symbolic.derivation import Derivation

_ELSEWHERE = "the model's own noise has no closed form, and the command wander gives its number"


def laws_of_motion(
    derivation: Derivation, table: Mapping[sp.Symbol, Printed], taken: Collection[str], shown: Collection[sp.Expr]
) -> tuple[list[SheetLine], list[Printed]]:
    """In printed symbols, with the meanings of the new ones. `shown` are the quantities that have a printed line."""
    equations, meanings = derivation.equations, list[Printed]()
    used = [*taken, *(each.name for each in (*table.values(), *equations.activity.fields, *equations.all_fields))]

    def fresh(name: str, meaning: str) -> str:
        free = next((each for each in alternatives(name) if not names.find(each, used)), f"{name}_own")
        meanings.extend([Printed(free, meaning)] * (Printed(free, meaning) not in meanings))
        return free

    fields, widths, terms = equations.activity.fields, equations.half_widths, []
    for k, width in enumerate(widths):
        for field in fields:
            own = quantity("push" + f"_{field.name}" * (len(fields) > 1) + f"_{k + 1}" * (len(widths) > 1))
            if own in shown:
                terms.append((symbol(table[own].name), field, symbol(table[width].name)))
    if not terms:
        return [], []
    position, velocity = symbol(fresh("X", "the position of the bump")), sp.S.Zero
    for weight, field, width in terms:
        suffix = f"_{field.name}" * (len(fields) > 1)
        push = sp.Function(fresh("h" + suffix, f"a weak push, added to the rate of ${field.name}$"))
        velocity += weight * (push(position + width) - push(position - width))
    note = "where nothing else pins the bump" * bool(equations.varying)
    laws = [SheetLine("motion", Slope(position, symbol("t")), velocity, note, CLOSED, "wandering")]
    if quantity("wandering") not in shown:
        field = terms[0][1]
        first = [each for each in terms if each[1] == field]
        correlation = sp.Function(fresh("C_xi", f"the correlation in space of a weak noise on ${field.name}$"))
        total = sp.Add(
            *(2 * p * q * (correlation(a - b) - correlation(a + b)) for p, _, a in first for q, _, b in first)
        )
        note = f"for a noise on ${field.name}$" + f"; {_ELSEWHERE}" * bool(equations.noises)
        laws.append(SheetLine("wandering", symbol(table[quantity("wandering")].name), total, note, CLOSED, "wandering"))
        meanings.append(table[quantity("wandering")])
    return laws, meanings
