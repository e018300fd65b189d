"""The stationary bump: θ = g_in ∫_0^{2Δ} w, and μ = 1/(g_in (w(0) - w(2Δ)))."""

from dataclasses import dataclass

import sympy as sp

from astrosym.model.equations import Equations
from astrosym.model.kernels.kernel import Forms
from astrosym.model.symbols import EDGE_GAIN, HALF_WIDTH, quantity
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.equilibrium import flag
from astrosym.symbolic.rests import Rests

# From 0 to 1 along the scan of the threshold equation.
SCAN_STEP = quantity("scan_step")
# This many of the kernel's longest lengths beyond the edge, U is below rounding, or too small to see in a picture.
_FAR, _VISIBLE = 40, 5


@dataclass(frozen=True)
class Stationary:
    efficacy_in: sp.Expr
    efficacy_out: sp.Expr
    # w(0) + w(2Δ) and w(0) - w(2Δ).
    kernel_even: sp.Expr
    kernel_odd: sp.Expr


def _define(builder: DerivationBuilder, name: str, forms: Forms, note: str) -> sp.Expr:
    return builder.define(name, forms.printed, note, None if forms.coded == forms.printed else forms.coded)


def derive_stationary(builder: DerivationBuilder, equations: Equations, rests: Rests) -> Stationary:
    """gap = g_in ∫_0^{2Δ} w - θ,  μ = 1/(g_in (w(0) - w(2Δ))),  U(x) = g_in ∫_{-Δ}^{Δ} w(x - y) dy."""
    efficacy_in = builder.define("g_in", equations.efficacy.xreplace(rests.inside), "efficacy inside")
    efficacy_out = builder.define("g_out", equations.efficacy.xreplace(rests.outside), "efficacy outside")
    kernel = equations.kernel
    gap = Forms._make(efficacy_in * form - equations.threshold for form in kernel.integral(2 * HALF_WIDTH))
    _define(builder, "gap", gap, "U(Delta) - threshold: its zeros are the half-widths")
    even, odd = kernel.edge_sums()
    kernel_even = builder.define("w_even", even, "w(0) + w(2 Delta)")
    kernel_odd = _define(builder, "w_odd", odd, "w(0) - w(2 Delta)")
    builder.taken.add(EDGE_GAIN.name)
    builder.define(EDGE_GAIN, 1 / (efficacy_in * kernel_odd), "1/|U'(Delta)|")
    _define(builder, "U", Forms._make(efficacy_in * form for form in kernel.profile()), "the bump's profile")
    builder.section = "checks"
    builder.define("curvature", abs(efficacy_in) * kernel.curvature())
    builder.require(EDGE_GAIN > 0)
    _derive_search(builder, equations)
    return Stationary(efficacy_in, efficacy_out, kernel_even, kernel_odd)


def _derive_search(builder: DerivationBuilder, equations: Equations) -> None:
    """What the numeric search for bumps needs to know."""
    domain, lengths = equations.domain, (builder.fresh("shortest"), builder.fresh("longest"))
    builder.define("threshold", equations.threshold)
    builder.define("diffusion", equations.diffusion)
    for symbol, length in zip(lengths, equations.kernel.length_scales(), strict=True):
        builder.define(symbol, length)
    builder.define("scan_point", domain.scan_point(SCAN_STEP, *lengths))
    builder.define("far_end", domain.far_end(HALF_WIDTH, _FAR * lengths[1]))
    builder.define("visible_end", domain.far_end(HALF_WIDTH, _VISIBLE * lengths[1]))
    for decay in equations.kernel.decays:
        builder.require(decay > 0)
    builder.require(equations.threshold >= domain.far_activity)
    builder.define("admissible", flag(sp.And(*builder.conditions)))
