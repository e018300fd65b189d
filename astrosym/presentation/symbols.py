"""The name under which each quantity is printed. No two share one, and none takes a name of the user's."""

from collections.abc import Collection, Iterator, Mapping

import sympy as sp

from astrosym.model.model import AnyModel
from astrosym.model.symbols import OwnSymbol, RestValue, quantity
from astrosym.notation import names
from astrosym.notation.setting import unstyled
from astrosym.presentation.catalogue import CATALOGUE, catalogued, decay_rate_name, of_an_auxiliary, side_in_words
from astrosym.presentation.entries import TITLES, display_symbols
from astrosym.presentation.lines import Printed
from astrosym.symbolic.derivation import Derivation


def decay_rate(square: sp.Symbol) -> sp.Symbol | None:
    """The s of the engine's z = s²."""
    return quantity(name) if (name := decay_rate_name(square.name)) else None


def _of_a_rest(symbol: RestValue, derivation: Derivation) -> Printed:
    field, _, side = symbol.name.rpartition("_")
    is_the_pool = derivation.equations.pool is not None and field == derivation.equations.pool.name
    return Printed(
        symbol.name,
        f"the level of ${field}$, which is flat" if is_the_pool else f"the rest of ${field}$ {side_in_words(side)}",
    )


def alternatives(name: str) -> list[str]:
    head, _, rest = name.partition("_")
    return [name, *("_".join(filter(None, [head, mark, rest])) for mark in ("tilde", "bar", "hat")), f"{name}_star"]


def _printable(derivation: Derivation, older: Collection[sp.Symbol]) -> Iterator[sp.Symbol]:
    rates = [rate for own in older if (rate := decay_rate(own))]
    return (each for each in (*older, *rates) if derivation.sections.get(each, "stationary") in TITLES)


def printed_symbols(
    derivation: Derivation, notation: Mapping[str, sp.Expr], reserved: Collection[str] = ()
) -> dict[sp.Symbol, Printed]:
    """No printed name is the user's, `reserved`, or another quantity's older name. `notation` has the last word."""
    equations, older = derivation.equations, display_symbols(derivation, notation)
    fields = (*equations.activity.fields, *equations.all_fields, *equations.firings)
    owners: dict[str, sp.Symbol | None] = {names.key(plain.name): own for own, plain in older.items()}
    owners |= {names.key(name): None for name in (*reserved, *(each.name for each in (*equations.parameters, *fields)))}
    owners |= {names.key(name): None for name, value in notation.items() if not isinstance(value, OwnSymbol)}
    table = dict[sp.Symbol, Printed]()
    for own in _printable(derivation, older):
        found = (
            _of_a_rest(own, derivation) if isinstance(own, RestValue) else catalogued(own.name, equations, CATALOGUE)
        )
        found = found or of_an_auxiliary(own.name, equations)
        free = (n for n in alternatives(found.name) if owners.get(names.key(unstyled(n)), own) == own)
        table[own] = Printed(next(free, older.get(own, own).name), found.meaning)
        owners[names.key(unstyled(table[own].name))] = own
    by_name = {names.key(name): own for name, own in numbered_names(derivation).items()}
    by_name |= {names.key(unstyled(each.name)): own for own, each in table.items()}
    for name, value in reversed(list(notation.items())):
        if isinstance(value, OwnSymbol) and (own := value if value in table else by_name.get(names.key(value.name))):
            table[own] = Printed(name, table[own].meaning)
    return table


def numbered_names(derivation: Derivation) -> dict[str, sp.Symbol]:
    """Y_1, Z_1 and so on: what earlier releases printed for the auxiliaries, and for integrals along a layer."""
    equations = derivation.equations
    auxiliaries = [
        own
        for own in _printable(derivation, display_symbols(derivation, {}))
        if not (isinstance(own, RestValue) or catalogued(own.name, equations, CATALOGUE))
        and (equations.is_classical or not own.name.endswith(("_inf", "_unit")))
    ]
    listed = {"Y": auxiliaries, "Z": derivation.lists.get("layer_integrals", [])}
    return {f"{letter}_{k}": own for letter, each in listed.items() for k, own in enumerate(each, 1)}


def printed_meanings(derivation: Derivation, model: AnyModel | None = None) -> dict[str, sp.Expr]:
    """What each printed name stands for, in the engine's own symbols. A model's own names may displace some."""
    squares = {rate: sp.sqrt(own) for own in derivation.sections if (rate := decay_rate(own))}
    tables = [printed_symbols(derivation, {})]
    tables += [printed_symbols(derivation, model.notation, model.functions)] if model else []
    named = {unstyled(each.name): own for table in tables for own, each in table.items()}
    return {name: squares.get(own, own) for name, own in (numbered_names(derivation) | named).items()}
