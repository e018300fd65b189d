"""A derivation with steps, as it is printed: cleaned of the solver, reduced, and in real symbols."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import count

import sympy as sp

from astrosym.model.symbols import POSITION, OwnSymbol, quantity
from astrosym.notation import names
from astrosym.notation.arithmetic import replaced
from astrosym.notation.numbers import Exact
from astrosym.notation.operations import Slope, symbol
from astrosym.presentation.cleaning import cleaned, tidied
from astrosym.presentation.entries import IMPLICIT, TITLES, own_entries
from astrosym.presentation.lines import Printed, Sheet, SheetLine
from astrosym.presentation.matrix_forms import MATRICES, with_matrices
from astrosym.presentation.motion import laws_of_motion
from astrosym.presentation.reduction import HEADLINES, oriented, reduced_results, size, stationary_conditions
from astrosym.presentation.stationary_points import Point, stationary_points
from astrosym.presentation.symbols import printed_symbols
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.special_functions import GROWTH, TIME
from astrosym.symbolic.waves.conditions import WAVE_KINDS

_NO_BUMP = "There is no stationary bump: at rest the synapses do not drive the activity."


@dataclass(frozen=True)
class _Request:
    """Hashed by what it is about, so that text, JSON and LaTeX share one reduction."""

    derivation: Derivation
    values: tuple[tuple[str, Exact], ...]
    named: frozenset[sp.Symbol]

    def __hash__(self) -> int:
        return hash((self.derivation.steps, self.values, self.named))


@lru_cache(maxsize=32)
def _worked(request: _Request) -> tuple[list[SheetLine], dict[str, SheetLine], list[Point]]:
    """The lines in the engine's symbols, the headline results where some parameters are 1, and points on bumps."""
    derivation, values = request.derivation, dict(request.values)
    points = stationary_points(derivation, values, [])
    signs = {
        symbol(name): sp.Dummy(positive=True) * (1 if value > 0 else -1) for name, value in values.items() if value
    }
    entries = cleaned(own_entries(derivation), derivation, points, signs, set(request.named))
    involved = sp.Tuple(*stationary_conditions(derivation.equations))
    units = {name: value for name, value in values.items() if value == 1 and involved.has(symbol(name))}
    general = reduced_results(derivation.equations, entries, points, {})
    pinned = {symbol(name): sp.S.One for name in units}
    shorter = (
        reduced_results(derivation.equations, entries, stationary_points(derivation, values, list(units)), pinned)
        if units
        else {}
    )
    lines = [replace(SheetLine(**vars(entry)), right=general.get(entry.name, entry.right)) for entry in entries]
    special = {
        line.name: replace(line, right=shorter[line.name], where=tuple(units.items()))
        for line in lines
        if size(shorter.get(line.name, line.right)) < size(line.right) - 1
    }
    return lines, special, points


def _in_use(lines: list[SheetLine]) -> list[SheetLine]:
    """An abbreviation that nothing uses any more is left out."""
    kept, wanted = list[SheetLine](), set[sp.Symbol]()
    for line in reversed(lines):
        is_a_part = line.section == "drift" and line.name not in HEADLINES or re.fullmatch(r"l_\w+|\w+_inf", line.name)
        if not is_a_part or line.left in wanted or line.name in (*HEADLINES, "E_inf"):
            kept.append(line)
            wanted |= line.right.free_symbols
    return kept[::-1]


def _with_named_integrals(
    lines: list[SheetLine], table: dict[sp.Symbol, Printed], taken: Collection[str]
) -> Iterator[SheetLine]:
    """An integral within a headline result gets a line of its own."""
    named = {line.right: line.left for line in lines if isinstance(line.right, sp.Integral)}
    fresh = (name for k in count(1) if not names.find(name := f"Z_{k}", taken))
    for line in lines:
        for integral in sorted(line.right.atoms(sp.Integral), key=str) if line.name in HEADLINES else ():
            if integral not in named:
                named[integral] = quantity(name := next(fresh))
                table[named[integral]] = Printed(name, "an integral along the layer behind an edge")
                yield replace(line, name=name, left=named[integral], right=integral, where=())
        yield replace(line, right=line.right.xreplace(named)) if line.name in HEADLINES else line


def _left_side(line: SheetLine, table: Mapping[sp.Symbol, Printed]) -> sp.Expr:
    """With its argument, if it is a function that people write so."""
    if isinstance(line.left, sp.Derivative):
        return Slope(line.left.expr, TIME)
    if line.left not in table:
        start = quantity(line.name.removesuffix("_start"))
        return sp.Function(table[start].name)(0) if line.name.endswith("_start") else line.left
    if re.fullmatch(r"U(_\w+)?|g_(plus|minus)|shape_\w+", line.name):
        return sp.Function(table[line.left].name)(POSITION)
    return sp.Function(table[line.left].name)(GROWTH) if re.fullmatch(r"E(_[a-z]+)?", line.name) else line.left


def _needs_a_free_bump(line: SheetLine) -> bool:
    return line.name == "drift_index" or bool(re.fullmatch(r"wandering|push(_\w+)?", line.name))


def _note(line: SheetLine, derivation: Derivation, table: Mapping[sp.Symbol, Printed]) -> str:
    """Only what the table of symbols does not say."""
    equations = derivation.equations
    if line.name.startswith("threshold_equation"):
        return "the threshold equation, which fixes the half-width"
    if line.section in WAVE_KINDS and line.kind == IMPLICIT:
        return line.note.replace("U is", "the activity is").replace("of U", "of the activity")
    if line.kind == IMPLICIT:
        solved = next(each.name for own, each in table.items() if own.name == line.name)
        return f"it fixes ${solved}$, which has no closed form"
    if _needs_a_free_bump(line) and equations.varying and not line.where:
        return "where nothing pins the bump"
    return line.note if line.note.startswith("the stable root") else ""


def _in_printed_symbols(lines: list[SheetLine], table: dict[sp.Symbol, Printed], derivation: Derivation) -> Sheet:
    plain = {own: symbol(each.name) for own, each in table.items()}
    moving = (y for step in derivation.steps for y in getattr(step, "variables", ()))
    plain |= {own: sp.Function(table[own].name)(plain[TIME]) for own in moving}
    used, printed = dict[sp.Expr, None](), []
    for line in lines:
        left, note = _left_side(line, table), _note(line, derivation, table)
        used |= dict.fromkeys([line.left, *sorted(sp.Tuple(left, line.right).atoms(OwnSymbol), key=str)])
        printed.append(replace(line, left=left.xreplace(plain), right=replaced(line.right, plain), note=note))
    meanings = {table[own].name: table[own] for own in used if own in table}
    return Sheet(printed, list(meanings.values()), TITLES)


def sheet_of(derivation: Derivation, notation: Mapping[str, sp.Expr], values: Mapping[str, Exact]) -> Sheet:
    """The values decide which of several roots is printed, and which signs look natural. No formula holds them."""
    equations, table = derivation.equations, printed_symbols(derivation, notation) | MATRICES
    named = frozenset(own for own, each in table.items() if each.name in notation)
    lines, special, points = _worked(_Request(derivation, tuple(values.items()), named))
    remarks = ("Every population is taken to be active. A silent one drops out.",) * (len(equations.populations) > 1)
    if any(line.left in equations.edge_gains and line.right is sp.nan for line in lines):
        lines, remarks = [line for line in lines if line.section in WAVE_KINDS], (_NO_BUMP,)
    lines = [each for line in lines for each in (line, special.get(line.name)) if each]
    lines = _in_use(list(_with_named_integrals(lines, table, [*values, *notation])))
    if not ({"E_expansion", "E_contraction"} & {line.name for line in lines} or derivation["E_shift"] in named):
        only = table.get(quantity("E"), Printed("E_cal", ""))
        table[derivation["E_shift"]] = replace(only, meaning="the Evans function")
    flattening = [
        each.name for each in equations.parameters if equations.varying and equations.unevenness.subs(each, 0) == 0
    ]
    unpinned = tuple((name, Fraction(0)) for name in flattening[:1])
    lines = [replace(line, where=line.where + unpinned) if _needs_a_free_bump(line) else line for line in lines]
    point = points[0] if points else {}
    lines = [replace(e, right=oriented(e.right if e.name in HEADLINES else tidied(e.right), point)) for e in lines]
    sheet = _in_printed_symbols(list(with_matrices(lines, derivation.steps, named)), table, derivation)
    laws, meanings = laws_of_motion(derivation, table, [*values, *notation], [line.left for line in lines])
    return replace(sheet, symbols=[*sheet.symbols, *meanings], remarks=remarks, laws=tuple(laws))


def headline_results(
    derivation: Derivation, notation: Mapping[str, sp.Expr], values: Mapping[str, Exact]
) -> list[SheetLine]:
    """In the engine's own symbols: each in general, and then where some parameters are 1, if that is shorter."""
    named = frozenset(own for own, each in printed_symbols(derivation, notation).items() if each.name in notation)
    lines, special, points = _worked(_Request(derivation, tuple(values.items()), named))
    chosen = (each for line in lines for each in (line, special.get(line.name)) if each and line.name in HEADLINES)
    return [replace(line, right=oriented(line.right, points[0])) for line in chosen if points]
