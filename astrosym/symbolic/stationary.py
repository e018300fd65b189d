"""The stationary bump: θ = g_in ∫_0^{2Δ} w, and μ = 1/(g_in (w(0) - w(2Δ)))."""

from dataclasses import dataclass

import sympy as sp
from sympy.codegen.cfunctions import expm1

from astrosym.model.equations import EDGE_GAIN, HALF_WIDTH, POSITION, Equations, KernelTerm
from astrosym.notation.shortening import tidy
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.equilibrium import flag
from astrosym.symbolic.rests import Rests


@dataclass(frozen=True)
class Stationary:
    efficacy_in: sp.Expr
    efficacy_out: sp.Expr
    # w(0) + w(2Δ) and w(0) - w(2Δ).
    kernel_even: sp.Expr
    kernel_odd: sp.Expr


def term_at(term: KernelTerm, distance: sp.Expr, on_ring: bool) -> sp.Expr:
    shape = sp.cos(term.order * distance) if on_ring else distance**term.order * sp.exp(-term.decay * distance)
    return term.weight * shape


def kernel_integral(equations: Equations, distance: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """∫_0^distance w for distance >= 0, and the same in a form that keeps its digits near 0."""
    t = sp.Dummy("t")
    if equations.on_ring:
        primitive = sp.Add(*(sp.integrate(term_at(term, t, True), t) for term in equations.kernel_terms))
        return (value := primitive.subs(t, distance) - primitive.subs(t, 0)), value
    plain, coded = sp.S.Zero, sp.S.Zero
    for decay in dict.fromkeys(term.decay for term in equations.kernel_terms):
        # ∫ p e^{-kt} = -e^{-kt} Σ p^(j)/k^(j+1), by parts.
        terms = [term for term in equations.kernel_terms if term.decay == decay]
        polynomial = sp.Add(*(term.weight * t**term.order for term in terms))
        parts = sp.Add(*(polynomial.diff(t, j) / decay ** (j + 1) for j in range(terms[-1].order + 1)))
        start = tidy(parts.subs(t, 0))
        rise = tidy(sp.expand(parts - parts.subs(t, 0)).subs(t, distance)) * sp.exp(-decay * distance)
        plain += start * (1 - sp.exp(-decay * distance)) - rise
        coded += -start * expm1(-decay * distance) - rise
    return plain, coded


def _edge_sums(equations: Equations) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """w(0) + w(2Δ), w(0) - w(2Δ), and the latter without cancellation for a narrow bump."""
    even, odd, coded = sp.S.Zero, sp.S.Zero, sp.S.Zero
    for term in equations.kernel_terms:
        centre, across = (term_at(term, x, equations.on_ring) for x in (sp.S.Zero, 2 * HALF_WIDTH))
        if equations.on_ring:
            cosine, sine = sp.cos(term.order * HALF_WIDTH), sp.sin(term.order * HALF_WIDTH)
            across = sp.cos(2 * term.order * HALF_WIDTH)
            even += term.weight * (1 + across).xreplace({across: 2 * cosine**2 - 1} if term.order else {})
            odd += term.weight * (1 - across).xreplace({across: 1 - 2 * sine**2} if term.order else {})
            coded = odd
        else:
            even, odd = even + centre + across, odd + centre - across
            coded += -across if term.order else -term.weight * expm1(-2 * term.decay * HALF_WIDTH)
    return even, odd, coded


def _unless_same(coded: sp.Expr, value: sp.Expr) -> sp.Expr | None:
    return None if coded == value else coded


def derive_stationary(builder: DerivationBuilder, equations: Equations, rests: Rests) -> Stationary:
    efficacy_in = builder.define("g_in", equations.efficacy.xreplace(rests.inside), "efficacy inside")
    efficacy_out = builder.define("g_out", equations.efficacy.xreplace(rests.outside), "efficacy outside")
    gap, coded_gap = (efficacy_in * part - equations.threshold for part in kernel_integral(equations, 2 * HALF_WIDTH))
    builder.define("gap", gap, "U(Delta) - threshold: its zeros are the half-widths", _unless_same(coded_gap, gap))
    even, odd, coded_odd = _edge_sums(equations)
    kernel_even = builder.define("w_even", even, "w(0) + w(2 Delta)")
    kernel_odd = builder.define("w_odd", odd, "w(0) - w(2 Delta)", _unless_same(coded_odd, odd))
    builder.taken.add(EDGE_GAIN.name)
    builder.define(EDGE_GAIN, 1 / (efficacy_in * kernel_odd), "1/|U'(Delta)|")
    profile, coded_profile = (efficacy_in * form for form in _profile(equations))
    builder.define("U", profile, "the bump's profile", _unless_same(coded_profile, profile))
    builder.section = "checks"
    builder.define("curvature", abs(efficacy_in) * _curvature(equations))
    builder.require(EDGE_GAIN > 0)
    _bookkeeping(builder, equations)
    return Stationary(efficacy_in, efficacy_out, kernel_even, kernel_odd)


def _profile(equations: Equations) -> list[sp.Expr]:
    """∫_{-Δ}^{Δ} w(x - y) dy, and the same in a form that keeps a narrow bump's digits."""
    if equations.on_ring:
        y = sp.Dummy("y")
        # The part of cos n(x - y) that is odd in y integrates to zero.
        modes = (
            term_at(term, POSITION, True) * sp.integrate(sp.cos(term.order * y), (y, -HALF_WIDTH, HALF_WIDTH))
            for term in equations.kernel_terms
        )
        return [sp.Add(*modes)] * 2
    distance = sp.Dummy("r", positive=True)
    ahead, behind = POSITION + HALF_WIDTH, POSITION - HALF_WIDTH
    return [
        sp.sign(ahead) * integral.subs(distance, abs(ahead)) - sp.sign(behind) * integral.subs(distance, abs(behind))
        for integral in kernel_integral(equations, distance)
    ]


def _curvature(equations: Equations) -> sp.Expr:
    """A bound on |w'(y + Δ) - w'(y - Δ)| = |U''(y)/g_in|, for every y from x >= 0 onwards, away from the edge."""
    terms = equations.kernel_terms
    if equations.on_ring:
        return sp.Add(*(2 * term.order * abs(term.weight * sp.sin(term.order * HALF_WIDTH)) for term in terms))

    def envelope(derivative: int) -> sp.Expr:
        """For t >= r, the j-th derivative of t^k exp(-ct) is at most 4 (2c)^j T^k exp(-cT), with T = max(r, k/c)."""
        total, distance = sp.S.Zero, abs(POSITION - HALF_WIDTH)
        for term in terms:
            peak = sp.Max(distance, term.order / term.decay, evaluate=False) if term.order else distance
            allowance = 4 * 2**derivative if term.order else 1
            total += (
                allowance * term.decay**derivative * abs(term.weight) * peak**term.order * sp.exp(-term.decay * peak)
            )
        return total

    # Outside a narrow bump the two slopes nearly cancel.
    outside = sp.Min(envelope(1), HALF_WIDTH * envelope(2), evaluate=False)
    return 2 * sp.Piecewise((outside, POSITION > HALF_WIDTH), (envelope(1), True))


def _bookkeeping(builder: DerivationBuilder, equations: Equations) -> None:
    """What the numeric search for bumps needs to know."""
    builder.define("threshold", equations.threshold)
    builder.define("diffusion", equations.diffusion)
    if not equations.on_ring:
        decays = list(dict.fromkeys(term.decay for term in equations.kernel_terms))
        for decay in decays:
            builder.require(decay > 0)
        # Far from the bump U tends to 0, which must lie below the threshold.
        builder.require(equations.threshold >= 0)
        builder.define("shortest", 1 / sp.Max(*decays))
        builder.define("longest", (1 + sp.Rational(max(t.order for t in equations.kernel_terms), 8)) / sp.Min(*decays))
    builder.define("admissible", flag(sp.And(*builder.conditions)))
