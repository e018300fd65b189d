"""The pool's Green's functions: (s²(x) - ∂xx) Γ± = δ(x ∓ Δ)/D, with Γ± = (Γ_even ± Γ_odd)/2."""

from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from astrosym.model.equations import Equations, Field
from astrosym.model.symbols import ACTIVE, HALF_WIDTH, POSITION, SIDES
from astrosym.notation.shortening import tidy
from astrosym.symbolic import linear_systems
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.overlaps import derive_overlaps
from astrosym.symbolic.rests import Point, Rests
from astrosym.symbolic.special_functions import GROWTH, CoshRatio, TanhOverRoot


@dataclass(frozen=True)
class Greens:
    # K: how the efficacy inside follows the pool.
    coupling: sp.Expr
    # λ ∫ w(Δ - y) Γ_even dy and ∫ w(Δ - y) Γ_odd dy over the bump. Both are regular at λ = 0.
    even: sp.Expr
    odd: sp.Expr
    # λ Γ_even(x) and λ Γ_odd(x).
    even_at_x: sp.Expr
    odd_at_x: sp.Expr
    inverse_diffusion: sp.Symbol


def edge_value(slope_inside: sp.Expr, slope_outside: sp.Expr) -> sp.Expr:
    """D Γ(Δ) from continuity and from the jump [Γ'] = -1/D, given Γ'/Γ on either side of the edge.

    The even and odd shapes already meet the four matching conditions at -Δ and ±π.
    """
    inner, outer, left, right = sp.symbols("inner outer left right", cls=sp.Dummy)
    solution = sp.solve([inner - outer, outer * right - inner * left + 1], [inner, outer])
    return solution[inner].xreplace({left: slope_inside, right: slope_outside})


def _response(
    builder: DerivationBuilder, equations: Equations, pool: Field, point: Point, side: str
) -> tuple[sp.Expr, sp.Expr]:
    """r = D s² = λ - G_a - G_v (λ - F_v)⁻¹ F_a, and K = g_a + g_v (λ - F_v)⁻¹ F_a.

    A conserved total makes G = -Σ c_i F_i, so r = λ (1 + c·(λ - F_v)⁻¹ F_a): then r/λ is returned.
    """
    rates = [field.rate for field in equations.fields]
    switched = [formula.xreplace({ACTIVE: point[ACTIVE]}) for formula in (*rates, equations.efficacy)]
    symbols = [field.symbol for field in equations.fields]
    slopes = linear_systems.jacobian(switched, symbols).xreplace(point).applyfunc(tidy)
    names = [f"{field.name}_per_{pool.name}_{side}" for field in equations.local]
    count = len(names)
    following = sp.Matrix(
        [*linear_systems.resolvent(builder, slopes[:count, :count], list(slopes[:count, count]), names), 1]
    )
    coupling = slopes.row(count + 1).dot(following)
    if equations.surplus is None:
        return GROWTH - slopes.row(count).dot(following), coupling
    weights = linear_systems.jacobian([equations.surplus], symbols)
    return (weights / weights[count]).dot(following), coupling


class _Matched(NamedTuple):
    """The two Green's functions, once the outside is joined to the inside."""

    # λ Γ_even(Δ) and Γ_odd(Δ).
    even: sp.Expr
    odd: sp.Expr
    # Functions that vanish where those blow up.
    modes: tuple[sp.Expr, sp.Expr]
    # Γ(x)/Γ(Δ) for |x| > Δ.
    even_outside: sp.Expr
    odd_outside: sp.Expr


def _meeting_at(
    builder: DerivationBuilder, end: sp.Expr, rate: dict[str, sp.Expr], z_out: sp.Expr, reach: sp.Expr,
    inverse: sp.Expr, factor: sp.Expr,
) -> _Matched:  # fmt: skip
    """Γ_even' = 0 and Γ_odd = 0 where the two outsides meet.

    With l = tanh(sL)/s in each region, Γ'/Γ is z l for the even shape and 1/l for the odd one.
    D z = rate keeps D out of the even problem, and `factor` is what is left of λ once the rates have given up theirs.
    """
    span, beyond = end - HALF_WIDTH, end - abs(POSITION)
    outer = builder.define("l_out", TanhOverRoot(z_out, span))
    shape = CoshRatio(z_out, beyond, span)
    return _Matched(
        even=edge_value(rate["in"] * reach, -rate["out"] * outer) * factor,
        odd=edge_value(1 / reach, -1 / outer) * inverse,
        modes=(rate["in"] * reach + rate["out"] * outer, reach + outer),
        even_outside=shape,
        odd_outside=shape * TanhOverRoot(z_out, beyond) / outer,
    )


def _decaying(builder: DerivationBuilder, rate: dict[str, sp.Expr], reach: sp.Expr, inverse: sp.Expr) -> _Matched:
    """With no end, both are exp(-s (|x| - Δ)) outside."""
    root_inverse, root_rate = sp.sqrt(inverse), builder.define("root_out", sp.sqrt(rate["out"]), "sqrt(D) s outside")
    shape = sp.exp(-root_inverse * root_rate * (abs(POSITION) - HALF_WIDTH))
    return _Matched(
        even=GROWTH * root_inverse * edge_value(root_inverse * rate["in"] * reach, -root_rate),
        odd=edge_value(1 / reach, -root_inverse * root_rate) * inverse,
        modes=(root_inverse * rate["in"] * reach + root_rate, 1 + root_inverse * root_rate * reach),
        even_outside=shape,
        odd_outside=shape,
    )


def derive_greens(builder: DerivationBuilder, equations: Equations, pool: Field, rests: Rests) -> Greens:
    """Γ(Δ) = 1/(D (Γ'/Γ inside - Γ'/Γ outside)) for each parity, with z = s² and l = tanh(sΔ)/s inside."""
    conserved = equations.surplus is not None
    inverse = builder.fresh("inv_D")
    builder.define(inverse, 1 / equations.diffusion, "0 in the limit of strong diffusion")
    rate, z = {}, {}
    for side in SIDES:
        formula, gain = _response(builder, equations, pool, rests[side], side)
        if side == "in":
            coupling = builder.define("K", gain, "how the efficacy inside follows the pool")
        rate[side] = builder.define(f"rho_{side}" if conserved else f"kappa_{side}", formula)
        z[side] = builder.define(f"z_{side}", inverse * rate[side] * (GROWTH if conserved else 1), f"s^2 {side}side")
    reach = builder.define("l_in", TanhOverRoot(z["in"], HALF_WIDTH))
    end = equations.domain.half_length
    if end.is_finite:
        matched = _meeting_at(builder, end, rate, z["out"], reach, inverse, 1 if conserved else GROWTH)
    else:
        matched = _decaying(builder, rate, reach, inverse)
    even = builder.define("G_even", matched.even, "lambda Gamma_even(Delta)")
    odd = builder.define("G_odd", matched.odd, "Gamma_odd(Delta)")
    overlap_even, overlap_odd = derive_overlaps(builder, equations.kernel, z["in"], reach)

    inside = abs(POSITION) <= HALF_WIDTH
    even_inside = CoshRatio(z["in"], POSITION, HALF_WIDTH)
    odd_inside = even_inside * TanhOverRoot(z["in"], POSITION) / reach
    even_shape = builder.define("shape_even", sp.Piecewise((even_inside, inside), (matched.even_outside, True)))
    odd_shape = builder.define(
        "shape_odd", sp.Piecewise((odd_inside, inside), (sp.sign(POSITION) * matched.odd_outside, True))
    )
    # Their zeros are the modes of the resources with the edges held still: the poles of E.
    builder.section = "checks"
    builder.define("modes_even", matched.modes[0])
    builder.define("modes_odd", matched.modes[1])
    builder.define("outer_span", equations.domain.outer_span)
    for side in SIDES:
        builder.define(f"uptake_{side}", rate[side] * (GROWTH if conserved else 1))
    return Greens(
        coupling, even * overlap_even, odd * overlap_odd, even * even_shape, GROWTH * odd * odd_shape, inverse
    )
