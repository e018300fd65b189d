"""A finite cosine series: w(x) = Σ J_n cos(n x)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.kernels.kernel import DISTANCE, Forms, Kernel, KernelTerm, by_shape
from astrosym.model.precision import mp
from astrosym.model.symbols import HALF_WIDTH, POSITION

_FORM = "on the ring the kernel must be a finite cosine series, a sum of J*cos(n*x) with whole numbers n"


class CosineSeries(Kernel):
    @staticmethod
    def terms_of(formula: sp.Expr) -> list[KernelTerm]:
        waves = formula.replace(
            lambda part: isinstance(part, sp.sin | sp.cos) and part.has(DISTANCE), lambda part: part.rewrite(sp.exp)
        )
        terms = []
        for (power, rate), weight in by_shape(waves, _FORM).items():
            harmonic = rate / sp.I
            if power or not harmonic.is_Integer:
                raise InputError(_FORM)
            limits.at_most(int(harmonic), limits.HARMONIC, "harmonics in the kernel")
            if harmonic >= 0:
                terms.append(KernelTerm(sp.factor_terms(weight * (2 if harmonic else 1)), int(harmonic)))
        return terms

    @property
    def is_first_harmonic(self) -> bool:
        return [term.order for term in self.terms] == [1]

    @property
    def has_simple_profile(self) -> bool:
        return self.highest_order == 1

    def scan_cells(self, implicit_depth: int) -> tuple[int, int]:
        # A pool level with no closed form can turn the threshold equation more sharply.
        per_harmonic = 64 if implicit_depth == 1 else 32 if implicit_depth or self.highest_order > 1 else 16
        # Inhibition can squeeze all bumps into the first cell.
        return per_harmonic * self.highest_order, 20 if len(self.terms) > 1 or implicit_depth else 0

    def integral(self, distance: sp.Expr) -> Forms:
        """Σ J_n sin(n r)/n."""
        t = sp.Dummy("t")
        primitive = sp.Add(*(sp.integrate(term.weight * sp.cos(term.order * t), t) for term in self.terms))
        return Forms(value := primitive.subs(t, distance) - primitive.subs(t, 0), value)

    def edge_sums(self) -> tuple[sp.Expr, Forms]:
        """2 Σ J_n cos²(nΔ) and 2 Σ J_n sin²(nΔ)."""
        even, odd = (
            sp.Add(*(term.weight * (2 * wave(term.order * HALF_WIDTH) ** 2) for term in self.terms))
            for wave in (sp.cos, sp.sin)
        )
        return even, Forms(odd, odd)

    def profile(self) -> Forms:
        """2 Σ J_n cos(n x) sin(nΔ)/n: the part of cos n(x - y) that is odd in y integrates to zero."""
        y = sp.Dummy("y")
        across = (y, -HALF_WIDTH, HALF_WIDTH)
        modes = (t.weight * sp.cos(t.order * POSITION) * sp.integrate(sp.cos(t.order * y), across) for t in self.terms)
        return Forms(value := sp.Add(*modes), value)

    def curvature(self) -> sp.Expr:
        """2 Σ n |J_n sin(nΔ)|."""
        return sp.Add(*(2 * term.order * abs(term.weight * sp.sin(term.order * HALF_WIDTH)) for term in self.terms))

    def length_scales(self) -> tuple[sp.Expr, sp.Expr]:
        return sp.Rational(1, self.highest_order), sp.S.One

    def float_integral(self, coefficients: Sequence[float], ends: Floats) -> Floats:
        """Σ J_n r sinc(n r)."""
        return np.sum([weight * ends * np.sinc(n * ends / np.pi) for weight, n, _ in self.with_values(coefficients)], 0)

    def precise_integral(self, coefficients: Sequence[Any], end: Any) -> Any:
        """Σ J_n r sinc(n r)."""
        return sum(weight * end * mp.sinc(n * end) for weight, n, _ in self.with_values(coefficients))

    def float_lengths(self, coefficients: Sequence[float]) -> Floats:
        return 1 / np.array([term.order for term in self.terms if term.order], float)

    def panel_ends(self, coefficients: Sequence[float], half_width: float) -> Floats:
        return np.linspace(0, np.pi, 5)
