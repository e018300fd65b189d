"""The routines that the wave solver calls: the model's own equations and their Jacobian."""

from collections.abc import Iterable

import sympy as sp

from astrosym.codegen.routines import Routine
from astrosym.model.delay_tables import delay_tables
from astrosym.model.equations import Equations, derivative
from astrosym.model.kernels.kernel import DISTANCE
from astrosym.model.shapes import corners_of, extreme_lengths
from astrosym.model.symbols import POSITION
from astrosym.notation.overflow_guards import guarded
from astrosym.symbolic.steps import ordered, symbols_in


def wave_facts(equations: Equations) -> dict[str, object]:
    symbols = [field.symbol for field in equations.fields]
    return {
        "activity_fields": tuple(symbol.name for symbol in equations.activity.fields),
        "sums": len(equations.sums),
        "is_ring": equations.domain.half_length != sp.oo,
        "is_affine": not any(derivative(f.rate, symbol).has(*symbols) for f in equations.fields for symbol in symbols),
        "harmonics": tuple(equations.moving_harmonics),
    }


def routine(name: str, summary: str, outputs: Iterable[sp.Expr]) -> Routine:
    results = tuple(map(sp.sympify, outputs))
    return Routine(name, summary, tuple(ordered(symbols_in(results))), (), results)


def _tissue(equations: Equations) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The fields' rates and the densities; and their Jacobian, row by row."""
    outputs = [*(field.rate for field in equations.fields), *(each.density for each in equations.sums)]
    return outputs, [derivative(output, field.symbol) for output in outputs for field in equations.fields]


def heterogeneous_routines(equations: Equations) -> list[Routine]:
    """Empty where every heterogeneity is 1."""
    strengths, (outputs, slopes) = [each.heterogeneity for each in equations.sums], _tissue(equations)
    if set(strengths) == {sp.S.One}:
        return []
    return [
        routine("strengths", "Each heterogeneity at x.", [guarded(each, []) for each in strengths]),
        routine("plain_tissue", "The fields' rates, then the densities without their heterogeneities.", outputs),
        routine("plain_slopes", "The Jacobian of those.", slopes),
    ]


def delay_routines(equations: Equations) -> list[Routine]:
    """Empty without delays."""
    return [routine(name, *entry) for name, entry in delay_tables(equations).items()] if equations.delays else []


def wave_routines(equations: Equations) -> list[Routine]:
    equations = equations.homogeneous()
    activity, fields, kernels = equations.activity, equations.fields, [each.kernel for each in equations.sums]
    symbols = [field.symbol for field in fields]
    outputs, slopes = _tissue(equations)
    readouts = [weight for each in equations.populations for weight in each.readout]
    corners = dict.fromkeys(place for kernel in kernels for place in (*kernel.corners, *kernel.peaks))
    if equations.moving_harmonics:
        corners = {}
    for delay in (each.delay.xreplace({POSITION: DISTANCE}) for each in equations.sums):
        corners |= dict.fromkeys(corners_of(delay, DISTANCE))
    routines = [
        routine(
            "activity",
            "M, B, I, the readouts and the biases.",
            [
                *activity.linear,
                *activity.coupling,
                *activity.input,
                *readouts,
                *(p.bias for p in equations.populations),
            ],
        ),
        routine(
            "extent",
            "The half-length, the kernels' shortest and longest length, and their corners.",
            [equations.domain.half_length, *extreme_lengths(equations.lengths), *corners],
        ),
        routine("kernels", "Each kernel at the distance x.", [kernel.at(POSITION) for kernel in kernels]),
        routine("weights", "Each harmonic's weights.", [w for row in equations.moving_harmonics.values() for w in row]),
        routine("ranges", "The fields' lower and upper ends.", [*(f.low for f in fields), *(f.high for f in fields)]),
        routine("tissue", "The fields' rates, then the densities.", outputs),
        routine("tissue_slopes", "The Jacobian of those.", slopes),
        routine("eliminated", "The fields that a total fixes.", [rule for _, rule in equations.eliminated]),
    ]
    if any(kernel.whole != kernel.formula for kernel in kernels):
        odd = [guarded(kernel.whole, []) - guarded(kernel.formula, []) for kernel in kernels]
        routines.append(routine("odd_kernels", "The odd part of each kernel at the distance x.", odd))
    if (surplus := equations.surplus) is not None:
        parts = [*(surplus.diff(symbol) for symbol in symbols), surplus.xreplace(dict.fromkeys(symbols, sp.S.Zero))]
        routines.append(routine("total", "The conserved total's weights, and minus its mean.", parts))
    return routines
