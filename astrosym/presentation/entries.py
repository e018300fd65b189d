"""A derivation's steps as equations in the user's notation."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from astrosym.model.quadrature import Quadrature
from astrosym.model.symbols import POSITION, SOURCE, SPEED, OwnSymbol, RestValue
from astrosym.notation import names
from astrosym.notation.shortening import tidy
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.special_functions import GROWTH, TIME, LayerTransform, closed_forms
from astrosym.symbolic.steps import Define, Root, Settle, Step, Trajectory, for_print, needed, ordered
from astrosym.symbolic.waves.conditions import WAVE_KINDS

TITLES = {
    "stationary": "Stationary bump",
    "layers": "Edge layers",
    "greens": "Green's functions of the pool",
    "evans": "Evans function",
    "drift": "Drift index",
    "strong diffusion": "Strong diffusion",
    "matrices": "The matrices A, B and C",
    "wandering": "Motion under a weak push, and wandering",
    "pulse": "Travelling pulse, which moves right",
    "front": "Advancing front, which is active on its left",
    "retreat": "Retreating front, whose speed is negative",
}
CLOSED, IMPLICIT, QUADRATURE = "closed form", "implicit", "quadrature"


@dataclass(frozen=True)
class Entry:
    """left = right. `name` is what the equation determines."""

    name: str
    left: sp.Expr
    right: sp.Expr
    note: str
    kind: str
    section: str


def display_symbols(derivation: Derivation, notation: Mapping[str, sp.Expr]) -> dict[sp.Symbol, sp.Symbol]:
    """A plain symbol for each of the engine's own. One whose name the user has taken gets `_bump` added."""
    equations = derivation.equations
    chosen = {value: name for name, value in reversed(list(notation.items())) if isinstance(value, OwnSymbol)}
    taken = {
        names.key(name) for name in (*notation, *(each.name for each in (*equations.parameters, *equations.all_fields)))
    }
    own = {GROWTH, TIME, SPEED, POSITION, SOURCE, *equations.place, *equations.edge_gains}
    for step in _flattened(derivation.steps):
        own |= {*step.outputs, *step.inputs, *getattr(step, "variables", ())}
    table = {}
    for symbol in sorted(
        ordered(s for s in own if isinstance(s, OwnSymbol)), key=lambda s: not isinstance(s, RestValue)
    ):
        name = chosen.get(symbol, symbol.name)
        while symbol not in chosen and names.key(name) in taken:
            name += "_wave" if symbol == SPEED else "_bump"
        taken.add(names.key(name))
        table[symbol] = sp.Symbol(name, real=True)
    return table


def _flattened(steps: Sequence[Step]) -> Iterator[Step]:
    for step in steps:
        yield from _flattened(step.inner) if isinstance(step, Root) else ()
        yield step


def with_whole_integrals(steps: Sequence[Step]) -> list[Step]:
    """A quadrature and its linear tail are one integral to a reader, which leaves nothing at the quadrature's end."""
    layers = {step.table: step for step in steps if isinstance(step, Trajectory)}
    nothing = {end: sp.S.Zero for layer in layers.values() for end in layer.ends}

    def whole(table: sp.Symbol, index: sp.Integer, growth: sp.Expr) -> sp.Expr:
        return sp.Integral(tidy(layers[table].integrands[int(index)]) * sp.exp(-growth * TIME), (TIME, 0, sp.oo))

    result: list[Step] = []
    for step in steps:
        if isinstance(step, Define) and step.value.has(LayerTransform, *nothing):
            step = replace(step, value=step.value.xreplace(nothing).replace(LayerTransform, whole), coded=None)
            nothing |= {step.symbol: sp.S.Zero} if step.value == 0 else {}
        result.append(step)
    return result


def own_entries(derivation: Derivation, in_print: bool = False) -> list[Entry]:
    """In the engine's own symbols and names. `in_print`, a long kernel keeps its name."""
    steps = with_whole_integrals(for_print(derivation.steps) if in_print else derivation.steps)
    headline = [s.outputs[0] for s in steps if s.note or s.outputs[0].name.startswith(("E_", "g_minus"))]
    shown = needed(steps, headline)
    return [
        Entry(
            getattr(owner, "name", owner),
            closed_forms(sp.sympify(left)),
            closed_forms(sp.sympify(right)),
            note,
            kind,
            section,
        )
        for step in steps
        if (section := derivation.sections[step.outputs[0]]) in TITLES and step in shown
        for owner, left, right, note, kind in _equations(step, derivation)
    ]


def entries_of(derivation: Derivation, notation: Mapping[str, sp.Expr]) -> list[Entry]:
    """Under the names that `derive --json` has."""
    table = display_symbols(derivation, notation)
    variables = [y for step in derivation.steps for y in getattr(step, "variables", ())]
    moving = {y: sp.Function(table[y].name)(table[TIME]) for y in variables}
    unknowns = {own.name: plain.name for own, plain in reversed(table.items())}
    entries: dict[str, Entry] = {}
    for entry in own_entries(derivation):
        name = table[entry.left].name if entry.left in table and entry.kind != IMPLICIT else unknowns.get(entry.name)
        name = entry.name if name is None or entry.section in WAVE_KINDS and entry.kind == IMPLICIT else name
        left, right = (side.xreplace(moving).xreplace(table) for side in (entry.left, entry.right))
        entries.setdefault(name, replace(entry, name=name, left=left, right=right))
    return list(entries.values())


def _equations(step: Step, derivation: Derivation) -> Iterator[tuple[sp.Symbol | str, sp.Expr, sp.Expr, str, str]]:
    if isinstance(step, Define) and step.symbol in derivation.lists["gaps"]:
        threshold = derivation.equations.thresholds[derivation.lists["gaps"].index(step.symbol)]
        name, note = step.symbol.name.replace("gap", "threshold_equation"), "the threshold equation for the half-width"
        note += ", if the population is active" * (len(derivation.lists["gaps"]) > 1)
        yield name, threshold, step.value + threshold, note, IMPLICIT
    elif isinstance(step, Define) and step.symbol in derivation.wave_conditions:
        left = derivation.equations.thresholds[0]
        left = left if -left in sp.Add.make_args(step.value) else sp.S.Zero
        yield step.symbol.name, left, step.value + left, step.note, IMPLICIT
    elif isinstance(step, Define):
        kind = QUADRATURE if step.value.has(sp.Integral, Quadrature) else CLOSED
        yield step.symbol, step.symbol, step.value, step.note, kind
    elif isinstance(step, Root):
        yield step.symbol, sp.S.Zero, step.rate, step.note, IMPLICIT
    elif isinstance(step, Settle):
        for symbol, rate in zip(step.outputs, step.rates, strict=True):
            yield symbol, sp.S.Zero, rate, step.note, IMPLICIT
    else:
        for y, rate, start in zip(step.variables, step.rates, step.starts, strict=True):
            yield y, sp.Derivative(y, TIME, evaluate=False), tidy(rate), step.note, QUADRATURE
            yield (f"{y.name}_start", sp.Symbol(f"{y.name}_start", real=True), start, "its value at tau = 0", CLOSED)
