# %% [markdown]
# # No diffusion
# The total is now conserved at each point, so a = 1 - q, and the advancing layer obeys a Riccati equation.
# The paper replaces that layer by a linear one. Its polynomials follow from that closure.

# %%
import sympy as sp

from astrosym.paper.closure import derive_closure
from astrosym.paper.script_steps import confirm, derivation, rate, result, show
from astrosym.paper.symbols import Delta, R_tot, beta, c0, gamma, lam, mu

closure = derive_closure(derivation(diffusing=False))
gain = {mu: result(mu, diffusing=False)}
show("the closure's decay rate", closure.decay)
for name in ("translation", "expansion", "contraction"):
    show(name, getattr(closure, name).as_expr())
edge = mu * sp.Matrix([[closure.efficacy, c0 * sp.cos(2 * Delta)], [closure.efficacy * sp.cos(2 * Delta), c0]])
cubic = ((lam + 1) * sp.eye(2) - edge).det(method="berkowitz") * (lam + closure.decay)
confirm("translation is the edges' determinant", (cubic - lam * closure.translation.as_expr()).subs(gain))
symmetric = (lam + 1 - mu * closure.efficacy * (1 + sp.cos(2 * Delta))) * (lam + closure.decay)
confirm("expansion is its symmetric factor", symmetric - closure.expansion.as_expr())
confirm(
    "the contraction's root is cos(2 Delta)/sin(Delta)^2",
    closure.contraction.as_expr().subs(lam, sp.cos(2 * Delta) / sp.sin(Delta) ** 2).subs(gain),
)
confirm("under the closure, drift stops at gamma = 1/2", closure.translation.TC().subs(gain).subs(gamma, sp.S.Half))

# %% [markdown]
# The exact layer is a quadrature for general lambda, but at lambda = 0 it integrates in closed form:
# the integral of (q - c0) dt is that of (q - c0)/F(q) dq, from 1 down to c0.

# %%
q = sp.Symbol("q", positive=True)
at_rest = {beta: closure.depletion, R_tot: 1}
integrand = sp.cancel((q - c0) / rate("q", 1, q, 1 - q).subs(at_rest))
primitive = sp.log(1 - c0 * q) / gamma
confirm("log(1 - c0 q)/gamma is its primitive", primitive.diff(q) - integrand)
layer = sp.log(1 + c0) / gamma
outside = derivation(diffusing=False).equations.local[0].rest("out")
index = result("drift_index", keep=[c0, outside], diffusing=False).subs(at_rest | {outside: 1})
index = index.replace(sp.log, lambda argument: sp.expand_log(sp.log(sp.factor(argument)), force=True))
confirm(
    "the integral is log(1 + c0)/gamma",
    sp.exp(gamma * primitive.subs(q, c0)) / sp.exp(gamma * primitive.subs(q, 1)) - sp.exp(gamma * layer),
)
show("exact drift index", 1 - layer / (2 * c0))
confirm("the engine's index is the same", index - (1 - layer / (2 * c0)))
show("drift stops at gamma", sp.solve(1 - layer / (2 * c0), gamma)[0])
