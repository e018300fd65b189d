"""A derivation with steps, as it is printed: cleaned of the solver, reduced, and in real symbols."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import sympy as sp

from astrosym.model.model import Model
from astrosym.model.symbols import POSITION, OwnSymbol, quantity
from astrosym.notation.arithmetic import replaced
from astrosym.notation.numbers import Exact
from astrosym.notation.operations import Slope, symbol
from astrosym.notation.setting import unstyled
from astrosym.presentation.cleaning import cleaned, tidied
from astrosym.presentation.entries import CLOSED, IMPLICIT, TITLES, Entry, own_entries
from astrosym.presentation.lines import Printed, Sheet, SheetLine
from astrosym.presentation.matrix_forms import matrix_symbols, with_matrices
from astrosym.presentation.model_equations import X, fields_of, kernel_names
from astrosym.presentation.model_equations import plain as plain_formula
from astrosym.presentation.motion import laws_of_motion
from astrosym.presentation.reduction import HEADLINES, oriented, reduced_results, size, stationary_conditions
from astrosym.presentation.stationary_points import Point, stationary_points
from astrosym.presentation.symbols import printed_symbols
from astrosym.symbolic.appearances import KernelValue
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
def _in_general(request: _Request) -> tuple[list[SheetLine], list[Entry], list[Point]]:
    """The lines in the engine's symbols, the same before they were reduced, and points on bumps."""
    derivation, values = request.derivation, dict(request.values)
    points = stationary_points(derivation, values, [])
    signs = {
        symbol(name): sp.Dummy(positive=True) * (1 if value > 0 else -1) for name, value in values.items() if value
    }
    entries = cleaned(own_entries(derivation, in_print=True), derivation, points, signs, set(request.named))
    general = reduced_results(derivation.equations, entries, points, {})
    lines = [replace(SheetLine(**vars(entry)), right=general.get(entry.name, entry.right)) for entry in entries]
    return lines, entries, points


@lru_cache(maxsize=32)
def _at_units(request: _Request) -> dict[str, SheetLine]:
    """The headline results where some parameters are 1, if they are shorter there."""
    derivation, values, (lines, entries, _) = request.derivation, dict(request.values), _in_general(request)
    involved = sp.Tuple(*stationary_conditions(derivation.equations))
    if not (units := {name: value for name, value in values.items() if value == 1 and involved.has(symbol(name))}):
        return {}
    points, pinned = stationary_points(derivation, values, list(units)), {symbol(name): sp.S.One for name in units}
    shorter = reduced_results(derivation.equations, entries, points, pinned)
    return {
        line.name: replace(line, right=shorter[line.name], where=tuple(units.items()))
        for line in lines
        if size(shorter.get(line.name, line.right)) < size(line.right) - 1
    }


def _in_use(lines: list[SheetLine]) -> list[SheetLine]:
    """An abbreviation that nothing uses any more is left out."""
    kept, wanted = list[SheetLine](), set[sp.Symbol]()
    for line in reversed(lines):
        is_a_part = line.section == "drift" and line.name not in HEADLINES or re.fullmatch(r"l_\w+|\w+_inf", line.name)
        if not is_a_part or line.left in wanted or line.name in (*HEADLINES, "E_inf"):
            kept.append(line)
            wanted |= line.right.free_symbols
    return kept[::-1]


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
    return line.name in (*HEADLINES, "index_pool") or bool(re.fullmatch(r"wandering|push(_\w+)?", line.name))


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


def _explained(own: sp.Symbol, lines: list[SheetLine], table: Mapping[sp.Symbol, Printed]) -> Printed:
    """What the catalogue does not know is explained by the formula that uses it."""
    if table[own].meaning:
        return table[own]
    users = [f"${table[line.left].name}$" for line in lines if line.right.has(own) and line.left in table]
    return replace(table[own], meaning=f"a part of the formula for {' and '.join(users[:3]) or 'a condition'}")


def _kernel_lines(model: Model, lines: list[SheetLine]) -> dict[sp.Expr, SheetLine]:
    """For each kernel that is printed by name, by the number of its sum."""
    numbers = sorted({each.args[0] for line in lines for each in line.right.atoms(KernelValue)})
    named, note = (
        kernel_names(model),
        "it repeats with the ring's period" * (model.equations.domain.half_length != sp.oo),
    )
    formulas = {number: plain_formula(model.equations.sums[number].kernel.formula) for number in numbers}
    return {
        number: SheetLine(named[each], sp.Function(named[each])(X), each, note, CLOSED, "stationary")
        for number, each in formulas.items()
    }


def _in_printed_symbols(
    model: Model, lines: list[SheetLine], table: dict[sp.Symbol, Printed], derivation: Derivation
) -> Sheet:
    plain, kernels = {own: symbol(each.name) for own, each in table.items()}, _kernel_lines(model, lines)
    moving = (y for step in derivation.steps for y in getattr(step, "variables", ()))
    plain |= {own: sp.Function(table[own].name)(plain[TIME]) for own in moving}
    used, printed = dict[sp.Expr, None](), []
    for line in lines:
        left, note = _left_side(line, table), _note(line, derivation, table)
        used |= dict.fromkeys([line.left, *sorted(sp.Tuple(left, line.right).atoms(OwnSymbol), key=str)])
        by_name = {each: kernels[each.args[0]].left.func(each.args[1]) for each in line.right.atoms(KernelValue)}
        right = replaced(replaced(line.right, by_name), plain)
        printed.append(replace(line, left=left.xreplace(plain), right=right, note=note))
    meanings = {each.name: Printed(each.name, f"the kernel of {_sum_text(m, model)}") for m, each in kernels.items()}
    meanings |= {table[own].name: _explained(own, lines, table) for own in used if own in table}
    return Sheet(printed, list(meanings.values()), TITLES, kernels=tuple(kernels.values()), plain=plain)


def _sum_text(number: int, model: Model) -> str:
    return f"synaptic sum {number + 1}" if len(model.equations.sums) > 1 else "the synapses"


def _table_of(model: Model, derivation: Derivation) -> tuple[dict[sp.Symbol, Printed], frozenset[sp.Symbol]]:
    """The printed symbols, and those of them that the user has named."""
    table = printed_symbols(derivation, model.notation, model.functions)
    return table, frozenset(own for own, each in table.items() if each.name in model.notation)


def sheet_of(model: Model, derivation: Derivation, values: Mapping[str, Exact]) -> Sheet:
    """The values decide which of several roots is printed, and which signs look natural. No formula holds them."""
    equations, (table, named) = derivation.equations, _table_of(model, derivation)
    taken = [*values, *model.notation, *model.functions]
    table |= matrix_symbols([*taken, *(each.name for each in fields_of(equations))])
    request = _Request(derivation, tuple(values.items()), named)
    (lines, _, points), special = _in_general(request), _at_units(request)
    remarks = ("Every population is taken to be active. A silent one drops out.",) * (len(equations.populations) > 1)
    if any(line.left in equations.edge_gains and line.right is sp.nan for line in lines):
        lines, remarks = [line for line in lines if line.section in WAVE_KINDS], (_NO_BUMP,)
    lines = [each for line in lines for each in (line, special.get(line.name)) if each]
    lines = _in_use(lines)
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
    sheet = _in_printed_symbols(model, list(with_matrices(lines, derivation.steps, named)), table, derivation)
    laws, meanings = laws_of_motion(derivation, table, taken, [line.left for line in lines])
    return replace(sheet, symbols=[*sheet.symbols, *meanings], remarks=remarks, laws=tuple(laws))


def headline_results(
    model: Model, derivation: Derivation, values: Mapping[str, Exact], at_units: bool = True
) -> list[SheetLine]:
    """In the engine's own symbols: each in general, and then where some parameters are 1, if that is shorter."""
    request = _Request(derivation, tuple(values.items()), _table_of(model, derivation)[1])
    (lines, _, points), special = _in_general(request), _at_units(request) if at_units else {}
    chosen = (each for line in lines for each in (line, special.get(line.name)) if each and line.name in HEADLINES)
    return [replace(line, right=oriented(line.right, points[0])) for line in chosen if points]


def printed_quantities(
    model: Model, derivation: Derivation, values: Mapping[str, Exact]
) -> tuple[dict[sp.Symbol, str], set[sp.Symbol]]:
    """Each quantity's plain name, and which of them the sheet holds. That is quicker than the sheet itself."""
    table, named = _table_of(model, derivation)
    lines = _in_use(_in_general(_Request(derivation, tuple(values.items()), named))[0])
    held = sp.Tuple(*(side for line in lines for side in (line.left, line.right))).atoms(OwnSymbol)
    return {own: unstyled(each.name) for own, each in table.items()}, held
