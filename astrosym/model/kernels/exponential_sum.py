"""Polynomials in |x| times exponentials: w(x) = Σ J |x|^n exp(-c |x|)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp
from sympy.codegen.cfunctions import expm1

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.kernels.kernel import Forms, Kernel, KernelTerm, by_shape
from astrosym.model.precision import mp
from astrosym.model.symbols import HALF_WIDTH, POSITION
from astrosym.notation.printing import as_text
from astrosym.notation.shortening import tidy

_FORM = "on the line the kernel must be a sum of (polynomial in abs(x))*exp(-abs(x)/s)"


def _term_at(term: KernelTerm, distance: sp.Expr) -> sp.Expr:
    """J r^n exp(-c r)."""
    return term.weight * (distance**term.order * sp.exp(-term.decay * distance))


class ExponentialSum(Kernel):
    evenness_hint = " (write abs(x) for the distance)"
    # The terms may have very different lengths.
    node_crowding = 4

    @staticmethod
    def terms_of(formula: sp.Expr) -> list[KernelTerm]:
        terms = []
        for (power, rate), weight in by_shape(formula, _FORM).items():
            if rate.is_nonnegative:
                raise InputError(f"{_FORM}; the term with weight {as_text(weight)} does not decay")
            limits.at_most(power, limits.KERNEL_DEGREE, "powers of abs(x) in the kernel")
            terms.append(KernelTerm(sp.factor_terms(weight), power, -rate))
        return terms

    def scan_cells(self, implicit_depth: int) -> tuple[int, int]:
        return 128, 0

    def integral(self, distance: sp.Expr) -> Forms:
        """By parts, ∫ p e^{-ct} = -e^{-ct} Σ p^(j)/c^(j+1)."""
        t, printed, coded = sp.Dummy("t"), sp.S.Zero, sp.S.Zero
        for decay in self.decays:
            terms = [term for term in self.terms if term.decay == decay]
            polynomial = sp.Add(*(term.weight * t**term.order for term in terms))
            parts = sp.Add(*(polynomial.diff(t, j) / decay ** (j + 1) for j in range(terms[-1].order + 1)))
            start = tidy(parts.subs(t, 0))
            rise = tidy(sp.expand(parts - parts.subs(t, 0)).subs(t, distance)) * sp.exp(-decay * distance)
            printed += start * (1 - sp.exp(-decay * distance)) - rise
            coded += -start * expm1(-decay * distance) - rise
        return Forms(printed, coded)

    def edge_sums(self) -> tuple[sp.Expr, Forms]:
        even, odd, coded = sp.S.Zero, sp.S.Zero, sp.S.Zero
        for term in self.terms:
            centre, across = _term_at(term, sp.S.Zero), _term_at(term, 2 * HALF_WIDTH)
            even, odd = even + centre + across, odd + centre - across
            coded += -across if term.order else -term.weight * expm1(-2 * term.decay * HALF_WIDTH)
        return even, Forms(odd, coded)

    def profile(self) -> Forms:
        """W(x + Δ) - W(x - Δ), where W(r) = ∫_0^r w is odd."""
        r, ahead, behind = sp.Dummy("r", positive=True), POSITION + HALF_WIDTH, POSITION - HALF_WIDTH
        return Forms._make(
            sp.sign(ahead) * integral.subs(r, abs(ahead)) - sp.sign(behind) * integral.subs(r, abs(behind))
            for integral in self.integral(r)
        )

    def curvature(self) -> sp.Expr:
        # Outside a narrow bump the two slopes nearly cancel.
        outside = sp.Min(self._envelope(1), HALF_WIDTH * self._envelope(2), evaluate=False)
        return 2 * sp.Piecewise((outside, POSITION > HALF_WIDTH), (self._envelope(1), True))

    def _envelope(self, derivative: int) -> sp.Expr:
        """For t >= r, the j-th derivative of t^n exp(-ct) is at most 4 (2c)^j T^n exp(-cT), with T = max(r, n/c)."""
        total, distance = sp.S.Zero, abs(POSITION - HALF_WIDTH)
        for term in self.terms:
            peak = sp.Max(distance, term.order / term.decay, evaluate=False) if term.order else distance
            allowance = 4 * 2**derivative if term.order else 1
            total += (
                allowance * term.decay**derivative * abs(term.weight) * peak**term.order * sp.exp(-term.decay * peak)
            )
        return total

    def length_scales(self) -> tuple[sp.Expr, sp.Expr]:
        """1/max c, and (1 + max n/8)/min c."""
        return 1 / sp.Max(*self.decays), (1 + sp.Rational(self.highest_order, 8)) / sp.Min(*self.decays)

    def float_integral(self, coefficients: Sequence[float], ends: Floats) -> Floats:
        """Σ J γ(n + 1, c r)/c^(n+1), with γ the lower incomplete gamma function."""
        from scipy.special import gamma, gammainc

        terms = self.with_values(coefficients)
        parts = [weight * gamma(n + 1) * gammainc(n + 1, c * np.abs(ends)) / c ** (n + 1) for weight, n, c in terms]
        return np.sign(ends) * np.sum(parts, 0)

    def precise_integral(self, coefficients: Sequence[Any], end: Any) -> Any:
        """Σ J γ(n + 1, c r)/c^(n+1)."""
        terms = self.with_values(coefficients)
        return sum(weight * mp.gammainc(n + 1, 0, c * end) / mp.mpf(c) ** (n + 1) for weight, n, c in terms)

    def float_lengths(self, coefficients: Sequence[float]) -> Floats:
        return 1 / np.array([decay for *_, decay in self.with_values(coefficients)], float)

    def panel_ends(self, coefficients: Sequence[float], half_width: float) -> Floats:
        lengths = self.float_lengths(coefficients)
        reach = half_width + 80 * lengths.max()
        return np.append(0, lengths.min() * 2.0 ** np.arange(np.log2(reach / lengths.min()) + 1))
