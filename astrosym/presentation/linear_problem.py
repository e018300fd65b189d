"""The equations of a small disturbance of a bump with steps, as a paper states them.

    λ ž = M ž + B č,    č_m(x) = Σ_edges W h(x_s) Δ̌_s w_m(x - x_s) + ∫ w_m(x - y) h(y) ρ̌_m(y) dy
    λ v̌ = F_v v̌ + F_a ǎ,    λ ǎ = G_v v̌ + G_a ǎ + D ǎ'',    Δ̌_s = μ ℓ ž(x_s)

They hold the unknown disturbance, and so are no steps of a derivation.
"""

from dataclasses import dataclass

import sympy as sp

from astrosym.model.delays import at_present, late_slope, local_delays
from astrosym.model.equations import derivative
from astrosym.model.model import Model
from astrosym.model.symbols import CENTRE, OwnSymbol
from astrosym.notation.operations import symbol
from astrosym.notation.setting import DISTURBED
from astrosym.presentation.cleaning import tidied
from astrosym.presentation.lines import Sheet
from astrosym.presentation.model_equations import Integrals, X, fields_of, firing_steps, kernel_names, plain, spreading
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.special_functions import GROWTH

Equation = tuple[sp.Expr, sp.Expr]
_SIDES = {"plus": 1, "minus": -1}


@dataclass(frozen=True)
class ByDirection:
    """A quantity at the right and at the left edge, and what it is where that edge advances and where it recedes."""

    right: sp.Expr
    left: sp.Expr
    advancing: sp.Expr
    receding: sp.Expr


@dataclass(frozen=True)
class LinearProblem:
    # How far each edge moves outwards.
    edges: list[Equation]
    activity: list[Equation]
    # Of the local fields and the pool, away from the edges.
    tissue: list[Equation]
    weights: list[ByDirection]
    # By each population's half-width: D ǎ' drops across its edges by λ times this times the edge's motion.
    sources: dict[sp.Expr, ByDirection]


def disturbed(quantity: sp.Expr, *parts: str) -> sp.Symbol:
    return symbol(DISTURBED + "_".join([quantity.name, *parts]))


def _by_direction(pair: list[sp.Expr], sheet: Sheet) -> ByDirection:
    # A layer that only some populations feel comes as a case.
    values = [each.args[0].expr if isinstance(each, sp.Piecewise) else each for each in pair]
    advancing, receding = (each.xreplace(sheet.plain) for each in values)
    if advancing == receding:
        return ByDirection(advancing, advancing, advancing, receding)
    name = next(each.xreplace(sheet.plain).name for each in values if isinstance(each, OwnSymbol))
    parts = name.split("_")
    place = next((k for k, part in enumerate(parts) if part in ("adv", "rec")), len(parts))
    right, left = (symbol("_".join([*parts[:place], side, *parts[place + 1 :]])) for side in _SIDES)
    return ByDirection(right, left, advancing, receding)


def linear_problem(model: Model, derivation: Derivation, sheet: Sheet) -> LinearProblem:
    equations, growth, named = derivation.equations, sheet.plain[GROWTH], kernel_names(model)
    widths, count = [sheet.plain[each] for each in equations.half_widths], len(equations.populations)
    steps = firing_steps(equations)
    centre = sheet.plain.get(CENTRE, sp.S.Zero) if equations.varying else sp.S.Zero
    listed = derivation.lists["edge_weights"]
    weights = [_by_direction(listed[k : k + 2], sheet) for k in range(0, len(listed), 2)]

    def slope_of(typed: sp.Expr, field: sp.Symbol) -> sp.Expr:
        late = {delay: late_slope(typed, field, delay, derivative) for delay in local_delays([typed])}
        return derivative(at_present(typed), field) + sum(part * factor(d) - part for d, part in late.items())

    def factor(delay: sp.Expr) -> sp.Expr:
        return sp.exp(-growth * plain(delay))

    def change_of(formula: sp.Expr, without: object = None) -> sp.Expr:
        slopes = {field: slope_of(formula, field.symbol) for field in equations.fields if field != without}
        return sp.Add(
            *(tidied(plain(slope.xreplace(steps))) * disturbed(field.symbol) for field, slope in slopes.items())
        )

    drives = []
    for m, each in enumerate(equations.sums):
        kernel, strength = plain(each.kernel.formula), plain(each.heterogeneity).xreplace({X: X + centre})
        terms = [
            weight * strength.xreplace({X: width}) * disturbed(width, side)
            * (sp.Function(named[kernel])(X - sign * width) if kernel in named else kernel)
            * factor(each.delay).xreplace({X: X - sign * width})
            for width, both in zip(widths, weights[m * count :], strict=False)
            for weight, (side, sign) in zip((both.right, both.left), _SIDES.items(), strict=True)
        ]  # fmt: skip
        if (density := change_of(each.delayed or each.density)) != 0:
            varying = [*fields_of(equations), *map(disturbed, fields_of(equations))]
            summed = Integrals(equations, named).convolution(kernel, strength * density, varying)
            integrand, y, *ends = summed.args
            terms.append(summed.func(integrand * factor(each.delay).xreplace({X: X - y}), y, *ends))
        drives.append(terms)

    fields, activity = [disturbed(each) for each in equations.activity.fields], []
    parts = (part.applyfunc(plain) * factor(delay) for delay, part in equations.activity.parts)
    linear, coupling = sum(parts, sp.zeros(len(fields))), equations.activity.coupling.applyfunc(plain)
    for i, field in enumerate(fields):
        others = [linear[i, j] * other for j, other in enumerate(fields) if j != i]
        driven = [coupling[i, m] * term for m, terms in enumerate(drives) for term in terms]
        activity.append(((growth - linear[i, i]) * field, sp.Add(*others, *driven)))

    tissue = []
    for local in equations.fields:
        diffusion = spreading(equations.diffusion, disturbed(local.symbol)) if local == equations.pool else 0
        own = plain(slope_of(local.delayed or local.rate, local.symbol).xreplace(steps))
        tissue.append(
            ((growth - own) * disturbed(local.symbol), change_of(local.delayed or local.rate, local) + diffusion)
        )

    edges = []
    for width, gain, population in zip(widths, equations.edge_gains, equations.populations, strict=True):
        for side, sign in _SIDES.items():
            there = [sp.Function(each.name)(sign * width) for each in fields]
            edges.append((disturbed(width, side), sheet.plain[gain] * plain(population.readout.dot(there))))

    listed = derivation.lists["edge_sources"]
    sources = {width: _by_direction(listed[2 * k : 2 * k + 2], sheet) for k, width in enumerate(widths)}
    return LinearProblem(
        edges,
        activity,
        tissue,
        [each for each in weights if each.right != each.left],
        {width: each for width, each in sources.items() if each.right != 0},
    )
