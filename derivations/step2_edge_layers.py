# %% [markdown]
# # The edge layers
# Tissue that an edge crosses relaxes to the other rest. With L[f] = lambda * (Laplace transform of f),
# an advancing edge has the efficacy W = L[q] and feeds the pool with S = L[G]. A receding one has
# W = c0 and S = -L[G].

# %%
import sympy as sp

from astrosym.paper.script_steps import confirm, rate, result, show
from astrosym.paper.symbols import A0, beta, c0, gamma, lam
from astrosym.runtime.evaluator import CASES

tau, decay = sp.symbols("tau decay", positive=True)
at_rest = {beta: gamma * A0 * (1 - c0) / c0}
advancing = c0 + (1 - c0) * sp.exp(-(gamma * A0 + beta) * tau)
receding = 1 + (c0 - 1) * sp.exp(-gamma * A0 * tau)
confirm("the advancing layer solves the model at H = 1", (advancing.diff(tau) - rate("q", 1, advancing)).subs(at_rest))
confirm("the receding layer solves it at H = 0", receding.diff(tau) - rate("q", 0, receding))


def transform(formula: sp.Expr, layer: sp.Expr) -> sp.Expr:
    """L[formula], for a formula that is affine in the layer's one exponential."""
    (exponential,) = layer.atoms(sp.exp)
    positive = sp.Dummy("lambda", positive=True)
    integral = sp.integrate(
        sp.expand(formula.subs(exponential, sp.exp(-decay * tau)) * sp.exp(-positive * tau)), (tau, 0, sp.oo)
    )
    return lam * integral.subs({positive: lam, decay: -exponential.args[0] / tau})


efficacy, gain, loss = c0 + lam * result("W_hat"), lam * result("S_adv"), lam * result("S_rec")
show("W advancing", efficacy)
show("S advancing", gain)
show("S receding", loss)
confirm("W is the layer's transform", efficacy - transform(advancing, advancing))
confirm("so is the advancing S", (gain - transform(rate("a", 1, advancing), advancing)).subs(at_rest))
confirm("and the receding S", loss + transform(rate("a", 0, receding), receding))

# %% [markdown]
# Each edge advances or recedes, which makes four cases. Q is the efficacy just before the edge passes.

# %%
for case in CASES:
    print(f"  {case}: Q+ = {result('Q_plus', case=case)}, Q- = {result('Q_minus', case=case)}".replace(c0.name, "c0"))
