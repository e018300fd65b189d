"""The paper's polynomials at D = 0, under its own closure and with R_tot = 1.

The exact advancing layer obeys a Riccati equation. The paper replaces it by the linear layer
with the same two ends and the same initial slope, so its results are approximate.
"""

from dataclasses import dataclass

import sympy as sp

from astrosym.model.symbols import ACTIVE
from astrosym.paper.symbols import R_tot, beta, c0, lam, mu
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.steps import inlined


@dataclass(frozen=True)
class Closure:
    decay: sp.Expr
    efficacy: sp.Expr
    # Each is monic in λ. The translation polynomial has its neutral root divided out.
    translation: sp.Poly
    expansion: sp.Poly
    contraction: sp.Poly
    # β in terms of c0, from the rest inside.
    depletion: sp.Expr


def derive_closure(no_diffusion: Derivation) -> Closure:
    """E's numerators with W_hat = (1 - c0)/(λ + r), where r is the layer's rate of decay at its start."""
    (field,) = no_diffusion.equations.local
    rate = field.rate.xreplace({ACTIVE: sp.S.One, R_tot: sp.S.One})
    (depletion,) = sp.solve(rate.subs(field.symbol, c0), beta)
    decay = sp.factor((rate.subs(field.symbol, 1) / (c0 - 1)).subs(beta, depletion))
    layer = no_diffusion["W_hat"]
    hat = (1 - c0) / (lam + decay)

    def monic(name: str) -> sp.Poly:
        formula = inlined(no_diffusion.steps, no_diffusion[name], keep=[c0, mu, layer]).xreplace({layer: hat})
        numerator = sp.fraction(sp.together(formula / (lam if name == "E_shift" else 1)))[0]
        coefficients = sp.Poly(numerator, lam).all_coeffs()
        return sp.Poly([sp.factor(each / coefficients[0]) for each in coefficients], lam, domain=sp.EX)

    return Closure(decay, c0 + lam * hat, monic("E_shift"), monic("even_adv"), monic("even_rec"), depletion)
