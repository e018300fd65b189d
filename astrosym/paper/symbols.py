"""The paper's symbols, and the relations that reduce a formula to its notation."""

import sympy as sp

from astrosym.model.equations import EDGE_GAIN, HALF_WIDTH, RestValue
from astrosym.symbolic.special import GROWTH

beta, gamma, D, theta, R_tot = sp.symbols("beta gamma D theta R_tot", real=True)
c0, A0 = RestValue("q_in", real=True), RestValue("a_in", real=True)
Delta, mu, lam = HALF_WIDTH, EDGE_GAIN, GROWTH

_SINE, _COSINE = sp.symbols("sine cosine", cls=sp.Dummy)


def vanishes(formula: sp.Expr) -> bool:
    """Whether a rational function of Δ's sine and cosine, and of anything else, is identically zero."""
    plain = sp.expand_trig(formula.replace(sp.cot, lambda angle: sp.cos(angle) / sp.sin(angle)))
    numerator = sp.fraction(sp.together(plain.xreplace({sp.sin(Delta): _SINE, sp.cos(Delta): _COSINE})))[0]
    return bool(sp.rem(sp.expand(numerator), _SINE**2 + _COSINE**2 - 1, _SINE) == 0)
