"""The delays of a model with steps, as the lists of formulas that `DelayFormulas` offers."""

import sympy as sp

from astrosym.model.delays import late_slope
from astrosym.model.equations import Equations, derivative, smooth_slope
from astrosym.model.kernels.kernel import DISTANCE
from astrosym.model.symbols import POSITION


def along_the_distance(delays: list[sp.Expr]) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The delays and their derivatives, for x >= 0."""
    times, back = [each.xreplace({POSITION: DISTANCE}) for each in delays], {DISTANCE: POSITION}
    return [each.xreplace(back) for each in times], [smooth_slope(each, DISTANCE).xreplace(back) for each in times]


def late_tissue_slopes(equations: Equations) -> list[sp.Expr]:
    """By local delay, by rate or density, and by field."""
    return [
        late_slope(output, field.symbol, delay, derivative)
        for delay in equations.local_delays
        for output in equations.delayed_tissue
        for field in equations.fields
    ]


def delay_tables(equations: Equations) -> dict[str, tuple[str, list[sp.Expr]]]:
    """Each list's summary, and its formulas."""
    local, late, deposits = equations.local_delays, dict(equations.activity.late), dict(equations.late_deposits)
    times, slownesses = along_the_distance([each.delay for each in equations.sums])
    nothing = sp.zeros(len(equations.activity.fields))
    return {
        "sum_delays": ("Each sum's delay at the distance x.", times),
        "slownesses": ("Its derivative.", slownesses),
        "local_delays": ("Each local delay.", local),
        "late_activity": ("The part of M that is so late.", [e for delay in local for e in late.get(delay, nothing)]),
        "late_slopes": ("The same of the Jacobian of the rates and the densities.", late_tissue_slopes(equations)),
        "late_deposits": (
            "The terms of the pool's rate that are so late.",
            [deposits.get(d, sp.S.Zero) for d in local],
        ),
    }
