# %% [markdown]
# # The drift index and the critical diffusion
# The index is E'(0)/m, where m is the even eigenvalue at lambda = 0. The bump drifts where it is negative.

# %%
import sympy as sp

from astrosym.paper.script_steps import confirm, on_bumps, result, show
from astrosym.paper.symbols import D, Delta, c0, gamma, lam

index = result("drift_index")
show("drift index", index)
slope, even = (result("E_shift") / lam).subs(lam, 0), result("even_rec").subs(lam, 0)
confirm("it is E'(0)/m", on_bumps(slope - index * even))

# %% [markdown]
# With R_tot = 1 the stationary conditions shorten it. D enters only through 1/D, so the boundary is explicit.

# %%
spread = (1 - c0) * (sp.pi - Delta) * (1 - Delta * sp.cot(Delta))
short = 1 - sp.pi / (2 * gamma * Delta) - spread / (Delta * D)
critical = spread / (Delta - sp.pi / (2 * gamma))
show("drift index at R_tot = 1", short)
show("critical D", critical)
confirm("this is the general index", on_bumps(index) - short)
confirm("and the general critical D", on_bumps(result("D_critical")) - critical)
confirm("the index vanishes there", short.subs(D, critical))
