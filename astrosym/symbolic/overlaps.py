"""The kernel's overlap with the pool's even and odd shapes inside the bump, where s² = z:

I_even = ∫_{-Δ}^{Δ} w(Δ - y) cosh(sy)/cosh(sΔ) dy,   I_odd = ∫_{-Δ}^{Δ} w(Δ - y) sinh(sy)/sinh(sΔ) dy
"""

from functools import singledispatch

import sympy as sp

from astrosym.errors import InputError
from astrosym.model.kernels.cosine_series import CosineSeries
from astrosym.model.kernels.exponential_sum import ExponentialSum
from astrosym.model.kernels.kernel import Kernel
from astrosym.model.symbols import HALF_WIDTH
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.special_functions import Moment, SinOverArgument

# I_even, I_odd, and the coded form of I_odd if it has one.
Overlaps = tuple[sp.Expr, sp.Expr, sp.Expr | None]


def derive_overlaps(builder: DerivationBuilder, kernel: Kernel, z: sp.Expr, reach: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """`reach` is tanh(sΔ)/s."""
    even, odd, coded_odd = _overlaps(kernel, builder, z, reach)
    return (
        builder.define("I_even", even, "overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)"),
        builder.define("I_odd", odd, "overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)", coded_odd),
    )


@singledispatch
def _overlaps(kernel: Kernel, builder: DerivationBuilder, z: sp.Expr, reach: sp.Expr) -> Overlaps:
    raise InputError("this kind of kernel cannot be combined with a pool")


@_overlaps.register
def _of_cosines(kernel: CosineSeries, builder: DerivationBuilder, z: sp.Expr, reach: sp.Expr) -> Overlaps:
    """cos n(Δ - y) = cos nΔ cos ny + sin nΔ sin ny, and each shape keeps the part with its own parity."""
    even, odd = sp.S.Zero, sp.S.Zero
    for term in kernel.terms:
        angle = term.order * HALF_WIDTH
        with_cosine, with_sine = _harmonic(builder, term.order, z, reach)
        even += term.weight * sp.cos(angle) * with_cosine
        odd += term.weight * sp.sin(angle) * with_sine
    return even, odd, None


def _harmonic(builder: DerivationBuilder, n: int, z: sp.Expr, reach: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """∫ cos(ny) φ_even and ∫ sin(ny) φ_odd, by Green's identity.

    If φ'' = zφ and p'' = -n²p, then ∫ p φ = [p φ' - p' φ]/(z + n²).
    """
    y = sp.Dummy("y")

    def by_green(wave: sp.Expr, slope: sp.Expr) -> sp.Expr:
        return 2 * (wave * slope - wave.diff(y)).subs(y, HALF_WIDTH) / (z + n**2)

    with_cosine, with_sine = by_green(sp.cos(n * y), z * reach), by_green(sp.sin(n * y), 1 / reach)
    if n == 0:
        return with_cosine, with_sine
    # At z = -n² these are 0/0. There s = ik, and the product of two waves integrates directly.
    k = sp.sqrt(-z)
    beat, carrier = (HALF_WIDTH * SinOverArgument((k + sign * n) * HALF_WIDTH) for sign in (-1, 1))
    resonant = abs(z + n**2) < sp.Rational(n**2, 100)
    near_cosine = sp.Piecewise(((beat + carrier) / sp.cos(k * HALF_WIDTH), resonant), (with_cosine, True))
    near_sine = sp.Piecewise(((beat - carrier) / sp.sin(k * HALF_WIDTH), resonant), (with_sine, True))
    return (
        builder.define(f"I_cos{n}", with_cosine, coded=near_cosine),
        builder.define(f"I_sin{n}", with_sine, coded=near_sine),
    )


@_overlaps.register
def _of_exponentials(kernel: ExponentialSum, builder: DerivationBuilder, z: sp.Expr, reach: sp.Expr) -> Overlaps:
    """With Δ - y = 2Δt, both shapes are sums of exp(-2Δst) and exp(-2Δs(1 - t))."""
    width = 2 * HALF_WIDTH
    s = builder.define("s_in", sp.sqrt(z))

    def against(extra_power: int, at_near: sp.Expr, at_far: sp.Expr) -> sp.Expr:
        return sp.Add(
            *(
                term.weight
                * width ** (term.order + 1)
                * Moment(term.order + extra_power, width * (term.decay + at_near), width * at_far)
                for term in kernel.terms
            )
        )

    near = builder.define("I_near", against(0, s, sp.S.Zero))
    far = builder.define("I_far", against(0, sp.S.Zero, s))
    even, odd = (near + far) / (1 + sp.exp(-width * s)), (near - far) / (1 - sp.exp(-width * s))
    # The odd one is 0/0 at s = 0: use its Taylor series in z there.
    t, small = sp.Dummy("t"), sp.Dummy("small")
    shape = sp.series(sp.sinh(small * (1 - 2 * t)) / sp.sinh(small), small, 0, 3).removeO()
    series = sp.Add(
        *(
            coefficient.subs(small**2, z * HALF_WIDTH**2) * against(power, sp.S.Zero, sp.S.Zero)
            for (power,), coefficient in sp.Poly(sp.expand(shape), t).terms()
        )
    )
    return even, odd, sp.Piecewise((series, abs(z) * HALF_WIDTH**2 < sp.Rational(1, 10**6)), (odd, True))
