"""Format 2: a model file that holds its equations."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import sympy as sp

from astrosym.errors import InputError
from astrosym.model.declarations import Declarations
from astrosym.model.domain import DOMAINS, Domain, Ring, domain_named
from astrosym.model.equations import Equations
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.rest_states import NoRest, find_rest_states
from astrosym.model.smooth.equations import SmoothEquations
from astrosym.model.smooth.sorting import SmoothSorter, has_jump
from astrosym.model.sorting import Sorter
from astrosym.model.toml_file import Document
from astrosym.model.typed_system import SystemReader
from astrosym.notation.numbers import Exact
from astrosym.notation.piecewise import with_cases_as_steps
from astrosym.notation.reader import read_formula
from astrosym.notation.spellings import restore_backslashes
from astrosym.notation.system_rows import RowError, rows_of


class _Placed(InputError):
    """It already names its line."""


def with_literal_latex(text: str) -> str:
    """Equations in double quotes that hold what is no TOML escape, such as \\partial, were pasted as they are."""

    def requoted(block: re.Match[str]) -> str:
        is_pasted = re.search(r'\\[^btnfr"uU\s]', block[2].replace("\\\\", "")) and "'''" not in block[2]
        return f"{block[1]}'''{block[2]}'''" if is_pasted else block[0]

    return re.sub(r'(?ims)^([ \t]*equations[ \t]*=[ \t]*)"""(.*?)"""', requoted, text, count=1)


def read_equations(
    document: Document, entries: Mapping[str, Any], parameters: Mapping[str, sp.Symbol], defaults: Mapping[str, Exact]
) -> tuple[Equations | SmoothEquations, dict[str, sp.Lambda]]:
    """The equations, and the functions that they define."""
    domain, block = _domain(document, entries, parameters), entries.get("equations")
    if isinstance(block, list) and all(isinstance(line, str) for line in block):
        block = "\n".join(block)
    if not isinstance(block, str) or not block.strip():
        with document.at("equations"):
            raise InputError("the equations are missing: write them between ''' and ''', above [parameters]")
    opening = re.search(r"""(?im)^[^#\n]*?\bequations["']?\s*=\s*(?:'''|\"\"\"|\[)?\n?""", document.text)
    first = 1 + document.text.count("\n", 0, opening.end() if opening else 0)

    @contextmanager
    def at_line(line: int | None) -> Iterator[None]:
        try:
            yield
        except _Placed:
            raise
        except InputError as error:
            line = error.line if isinstance(error, RowError) else line
            if earlier := re.search(r"(?s)equations: (.*) \(column \d+\)\n[^\n]*\n *\^$", str(error)):
                raise _Placed(str(error)[: earlier.end(1)]) from None
            raise _Placed(f"{document.origin}, line {first + (line or 0)}, equations: {error}") from None

    with at_line(None):
        is_escaped = bool(opening and '"' in opening[0].partition("=")[2])
        rows = rows_of(with_cases_as_steps(restore_backslashes(block, parameters) if is_escaped else block))
        reader = SystemReader(Declarations(rows, parameters, domain, at_line))
        system = reader.system()
        arguments = system, tuple(parameters.values()), domain, at_line
        try:
            equations = Sorter(*arguments, defaults).equations()
        except InputError:
            if has_jump(system, defaults):
                raise
            return SmoothSorter(*arguments).equations(), reader.terms.functions()
    return _with_usable_ranges(equations.guarded(), set(system.ranges), defaults), reader.terms.functions()


def _domain(document: Document, entries: Mapping[str, Any], parameters: Mapping[str, sp.Symbol]) -> Domain:
    with document.at("domain"):
        domain = domain_named(str(entries.get("domain", "ring")))
    if "period" not in entries:
        return domain
    with document.at("period"):
        if domain != DOMAINS["ring"]:
            raise InputError("only the ring has a period")
        return Ring(read_formula(entries["period"], parameters) / 2)


def _with_usable_ranges(equations: Equations, ranged: set[sp.Symbol], defaults: Mapping[str, Exact]) -> Equations:
    """A field with no range is taken to be >= 0, unless its rest is the only one anyway, or none lies there."""

    def unbounded(chosen: set[sp.Symbol]) -> Equations:
        local = tuple(replace(each, low=-sp.oo) if each.symbol in chosen - ranged else each for each in equations.local)
        pool = equations.pool
        return replace(
            equations, local=local, pool=replace(pool, low=-sp.oo) if pool and pool.symbol in chosen - ranged else pool
        )

    symbols = [field.symbol for field in equations.fields]
    if not any(field.rate.diff(symbol).has(*symbols) for field in equations.fields for symbol in symbols):
        return unbounded(set(symbols))
    try:
        find_rest_states(LocalDynamics(equations, defaults))
    except NoRest:
        for chosen in [*({symbol} for symbol in symbols), set(symbols)]:
            with suppress(InputError):
                find_rest_states(LocalDynamics(unbounded(chosen), defaults))
                return unbounded(chosen)
    except InputError:
        # Each command surveys the rests again, at its own parameters.
        pass
    return equations
