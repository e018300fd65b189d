# %% [markdown]
# # Strong diffusion
# As D grows, the pool's perturbation becomes flat, and only its even part is left.

# %%
import sympy as sp

from astrosym.paper.script_steps import confirm, derivation, on_bumps, result, show
from astrosym.paper.symbols import Delta, c0, gamma, lam, mu

named = [c0, mu, "K", "rho_in", "S_adv", "S_rec", "W_hat"]
limit = result("E_inf", keep=named)
show("E as D -> inf", limit)
confirm("it is E at 1/D = 0", result("E_shift", keep=[*named, "inv_D"]).subs(derivation()["inv_D"], 0) - limit)

# %% [markdown]
# Drift then stops at a threshold in gamma. Below it, no diffusion is enough.

# %%
index = sp.factor(on_bumps(result("index_inf")))
(threshold,) = sp.solve(index, gamma)
show("drift index", index)
show("drift stops at gamma", threshold)
confirm("E'(0) = 0 there", on_bumps((result("E_inf") / lam).subs(lam, 0)).subs(gamma, threshold))
confirm("the threshold is pi/(2 Delta)", threshold - sp.pi / (2 * Delta))
