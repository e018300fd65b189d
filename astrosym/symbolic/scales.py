"""What the search for roots of E needs to know: the rates in the problem, and where E has poles."""

from itertools import permutations, product

import sympy as sp

from astrosym.model.delay_tables import late_tissue_slopes
from astrosym.model.equations import Equations
from astrosym.notation.shortening import tidy
from astrosym.symbolic import linear_systems
from astrosym.symbolic.bounds import most
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.edges import Edges
from astrosym.symbolic.equilibrium import flag
from astrosym.symbolic.layers import Layers
from astrosym.symbolic.rests import Rests
from astrosym.symbolic.stationary import Stationary
from astrosym.symbolic.steps import inputs_of, needed

# A rest that attracts from one side has a zero rate.
_SLOWEST = sp.Rational(1, 10**7)
_TIED = sp.Rational(1, 10**8)


def derive_scales(
    builder: DerivationBuilder, equations: Equations, edges: Edges, rests: Rests, stationary: Stationary
) -> None:
    """The fastest and the slowest rate, between which the roots are sought, and each population's typical one."""
    typical = [abs(each.denominator.at_zero) ** sp.Rational(1, each.order) for each in stationary.responses]
    typical = builder.listed("typical_rates", [(edges.name("typical_rate", k), v) for k, v in enumerate(typical)])
    fastest, loops = sp.Add(*(abs(entry) for _, part in equations.activity.parts for entry in part)), {}
    for (m, k, j), (even, odd) in stationary.known_edge_sums.items():
        switched_on = rests.at(0) | dict.fromkeys(equations.firings, sp.S.One)
        density = abs(stationary.jumps[m][j]) + abs(equations.sums[m].density.xreplace(switched_on))
        gain = abs(stationary.responses[k].settled[m]) * typical[k] * equations.edge_gains[j]
        fastest += gain * density * (abs(even) + abs(odd))
        loops[m, k, j] = equations.edge_gains[j] * density * most(abs(even), abs(odd))
    slowness = sp.Add(*(1 / rate for rate in typical)) + (1 / sp.sympify(equations.diffusion) if equations.pool else 0)
    if equations.activity.linear.rows > 1:
        slowness += _slowness(equations.activity.linear)
    for pattern in equations.sides.values():
        rates = [equations.switched(field.rate, pattern) for field in equations.fields]
        matrix = linear_systems.jacobian(rates, [field.symbol for field in equations.fields])
        matrix = matrix.xreplace(rests.at(pattern)).applyfunc(tidy)
        fastest, slowness = fastest + sp.Add(*map(abs, matrix)), slowness + _slowness(matrix)
        late = sp.Matrix(late_tissue_slopes(equations)).xreplace(equations.firing_in(pattern) | rests.at(pattern))
        fastest += 2 * sp.Add(*map(abs, late))
    if equations.delays:
        places = product(range(len(equations.sums)), edges.populations, edges.populations)
        builder.listed("loop_gains", [(f"loop_{m}_{k}_{j}", loops.get((m, k, j), sp.S.Zero)) for m, k, j in places])
    builder.define("fastest", fastest)
    builder.define("slowest", 1 / slowness)


def _slowness(matrix: sp.Matrix) -> sp.Expr:
    return sp.Add(*(1 / (abs(matrix[i, i]) + _SLOWEST) for i in range(matrix.rows) if matrix[i, i] != 0))


def derive_ties(builder: DerivationBuilder, edges: Edges, stationary: Stationary, layers: Layers) -> None:
    """Whether two edges coincide, and it matters to one of them which is ahead. The method then does not apply."""
    ties = []
    for j, i in permutations(edges.populations, 2):
        switch = edges.others[j][i]
        parts = [*(row[j] for row in stationary.jumps), *layers.advancing[j].parts, *layers.receding[j].parts]
        given = [switch, *edges.equations.rests]
        if switch in inputs_of(needed(builder.steps, parts, given), parts):
            is_near = abs(edges.widths[i] - edges.widths[j]) < _TIED * edges.widths[j]
            ties.append(is_near & (edges.widths[j] < edges.whole) & (edges.widths[i] < edges.whole))
    builder.define("tied", flag(sp.Or(*ties)))


def derive_pole_blocks(builder: DerivationBuilder, equations: Equations) -> tuple[tuple[sp.Symbol, ...], ...]:
    """Names for the entries of M and of each inverted matrix. Apart from the pool's modes, E has no other poles."""
    blocks = []
    for number, matrix in enumerate([equations.activity.linear, *dict.fromkeys(builder.inverted)], 1):
        blocks.append(tuple(builder.fresh(f"block{number}_{index}") for index in range(len(matrix))))
        for symbol, entry in zip(blocks[-1], matrix, strict=True):
            builder.define(symbol, entry)
    return tuple(blocks)
