"""A smooth model and its derivation, as equations that people read."""

from collections.abc import Iterable, Iterator

import sympy as sp

from astrosym.model.kernels.cosine_series import CosineSeries
from astrosym.model.smooth.equations import PULL, SmoothEquations, Sum
from astrosym.model.symbols import POSITION, SPEED, OwnSymbol, quantity
from astrosym.notation import names
from astrosym.notation.printing import as_text
from astrosym.presentation.entries import CLOSED, IMPLICIT, QUADRATURE, Entry
from astrosym.symbolic.smooth import SmoothDerivation
from astrosym.symbolic.special_functions import GROWTH, lateness

SMOOTH_TITLES = {
    "firing": "Firing rates and kernels",
    "stationary": "Stationary problem",
    "linearisation": "Linearisation, for a disturbance that grows as exp(lambda t)",
    "waves": "Travelling waves, as functions of x - c t",
}
_CONV, _INTEGRAL, _MEAN, _FLUX = map(sp.Function, ("conv", "integral", "mean", "ddx"))
Sides = tuple[sp.Expr, sp.Expr]


def _kernels(equations: SmoothEquations) -> dict[sp.Expr, sp.Symbol]:
    distinct = list(dict.fromkeys(each.kernel for each in equations.sums if not each.is_integral))
    return {kernel: quantity("w" if len(distinct) == 1 else f"w_{k}") for k, kernel in enumerate(distinct, 1)}


def _summed(equations: SmoothEquations, each: Sum, density: sp.Expr, is_late: bool = False) -> sp.Expr:
    if is_late and each.delay != 0:
        return _CONV(_kernels(equations).get(each.kernel, sp.S.One), density, each.delay)
    return _INTEGRAL(density) if each.is_integral else _CONV(_kernels(equations)[each.kernel], density)


def _disturbed_sum(equations: SmoothEquations, each: Sum, density: sp.Expr) -> sp.Expr:
    if each.delay.has(POSITION):
        return _CONV(_kernels(equations)[each.kernel] * lateness(each.delay), density)
    return lateness(each.delay) * _summed(equations, each, density)


def _spreading(diffusion: sp.Expr, name: str) -> sp.Expr:
    if diffusion.has(POSITION):
        return _FLUX(diffusion * sp.Symbol(f"{name}_x"))
    return diffusion * sp.Symbol(f"{name}_xx")


def _plain_names(equations: SmoothEquations, formulas: Iterable[sp.Basic]) -> dict[sp.Symbol, sp.Symbol]:
    """A plain symbol for each of the engine's own. One whose name the user has taken gets `_own` added."""
    taken = {names.key(each.name) for each in (*equations.parameters, *equations.all_fields)}
    table = {}
    for symbol in sorted(sp.Tuple(*formulas).atoms(OwnSymbol), key=str):
        name = symbol.name
        while names.key(name) in taken:
            name += "_own"
        table[symbol] = sp.Symbol(name, real=True)
    return table


def _model_equations(equations: SmoothEquations) -> list[Sides]:
    sides = [
        *(
            (sp.Symbol(f"{f.name}_t"), (f.delayed or f.rate) + _spreading(f.diffusion, f.name))
            for f in equations.fields
        ),
        *((each.symbol, _summed(equations, each, each.delayed or each.density, True)) for each in equations.sums),
        *((name, kernel) for kernel, name in _kernels(equations).items()),
        *((_MEAN(surplus), sp.S.Zero) for surplus in equations.surpluses),
        *((field.symbol, rule) for field, rule in equations.eliminated),
    ]
    table = _plain_names(equations, (side for pair in sides for side in pair)) | {PULL: sp.S.Zero}
    return [(left.xreplace(table), right.xreplace(table)) for left, right in sides]


def smooth_lines(equations: SmoothEquations) -> list[str]:
    """The model in ASCII. It is printed from the parsed formulas, so no raw text of a user's gets here."""
    lines = (f"{as_text(left)} = {as_text(right)}" for left, right in _model_equations(equations))
    return [f"domain = {equations.domain.description}", *lines]


def smooth_sorting(equations: SmoothEquations) -> list[str]:
    roles = {
        "firing rate": ["continuous, with corners" if equations.has_corners else "smooth"],
        "fields": [field.name for field in equations.fields],
        "diffusing": [pool.name for pool in equations.pools],
        "conserved": [as_text(each.as_independent(*equations.symbols)[1]) for each in equations.surpluses],
        "fixed by a total": [f"{field.name} = {as_text(rule)}" for field, rule in equations.eliminated],
    }
    return [f"{role}: {', '.join(parts)}" for role, parts in roles.items() if parts]


def _harmonics(equations: SmoothEquations, each: Sum) -> str:
    kernel = equations.domain.kernel(each.kernel) if equations.is_ring and not each.is_integral else None
    if not isinstance(kernel, CosineSeries):
        return ""
    return f"it holds only the harmonics {', '.join(str(term.order) for term in kernel.terms)} of the ring"


def _equations(derivation: SmoothDerivation) -> Iterator[Entry]:
    equations, model, count = derivation.equations, derivation.linearised, len(derivation.equations.fields)
    for name, value in (*model.firing.items(), *((name, kernel) for kernel, name in _kernels(equations).items())):
        yield Entry(name.name, name, value, "", CLOSED, "firing")
    for name, value in model.firing_slopes.items():
        yield Entry(name.name, name, value, "its slope", CLOSED, "firing")
    for symbol, value in (*derivation.rests.items(), *((field.symbol, rule) for field, rule in equations.eliminated)):
        yield Entry(symbol.name, symbol, value.xreplace(derivation.rests), "eliminated", CLOSED, "stationary")
    for each, density in zip(equations.sums, derivation.stationary[count:], strict=True):
        summed, note = _summed(equations, each, density), _harmonics(equations, each)
        yield Entry(each.symbol.name, each.symbol, summed, note, QUADRATURE, "stationary")
    for field, rate in zip(equations.fields, derivation.stationary, strict=False):
        if field.symbol not in derivation.rests and (balance := rate + _spreading(field.diffusion, field.name)) != 0:
            note = f"so {field.name} is flat" if rate == 0 and equations.is_ring else ""
            yield Entry(field.name, sp.S.Zero, balance, note, IMPLICIT, "stationary")
    for k, surplus in enumerate(equations.surpluses, 1):
        total = _MEAN(surplus.xreplace(derivation.rests))
        yield Entry(f"total_{k}", total, sp.S.Zero, "the conserved total", IMPLICIT, "stationary")
    changes = [quantity(f"delta_{symbol.name}") for symbol in equations.variables]
    slopes = dict(model.slopes)
    for (d, i, j), slope in model.late_slopes.items():
        slopes[i, j] = slopes.get((i, j), 0) + slope * lateness(equations.local_delays[d]) - slope
    for i, change in enumerate(changes):
        linear = sp.Add(*(slope * changes[j] for (row, j), slope in slopes.items() if row == i))
        if i < count:
            linear += _spreading(equations.fields[i].diffusion, change.name)
            yield Entry(change.name, GROWTH * change, linear, "", IMPLICIT, "linearisation")
        else:
            summed = _disturbed_sum(equations, equations.sums[i - count], linear)
            yield Entry(change.name, change, summed, "", QUADRATURE, "linearisation")
    if equations.local_delays:
        return
    for each, density in zip(equations.sums, model.outputs[count:], strict=True):
        if each.delay != 0:
            summed, note = _summed(equations, each, density, True), "its sources lie further ahead, by the delay"
            yield Entry(f"{each.symbol.name}_wave", each.symbol, summed, note, IMPLICIT, "waves")
    for field, rate in zip(equations.fields, model.outputs, strict=False):
        carried, balance = -SPEED * sp.Symbol(f"{field.name}_x"), rate + _spreading(field.diffusion, field.name)
        yield Entry(f"{field.name}_wave", carried, balance, "", IMPLICIT, "waves")


def own_smooth_entries(derivation: SmoothDerivation) -> list[Entry]:
    return list(_equations(derivation))


def smooth_entries(derivation: SmoothDerivation) -> list[Entry]:
    entries = own_smooth_entries(derivation)
    plain = _plain_names(derivation.equations, (side for each in entries for side in (each.left, each.right)))
    table, listed = plain | {PULL: sp.S.One}, []
    for each in entries:
        name = plain[each.left].name if each.left in plain and each.section != "waves" else each.name
        listed.append(
            Entry(name, each.left.xreplace(table), each.right.xreplace(table), each.note, each.kind, each.section)
        )
    return listed
