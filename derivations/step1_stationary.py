# %% [markdown]
# # The stationary bump
# The synapses rest at c0 inside the bump and at 1 outside, and the pool is flat at A0.

# %%
import sympy as sp

from astrosym.paper.script_steps import confirm, rate, result, show
from astrosym.paper.symbols import A0, Delta, R_tot, beta, c0, gamma, mu, theta, x

level, depleted = result(A0, keep=()), result(c0, keep=[A0])
show("A0", level)
show("c0", depleted)
confirm("both rates vanish at both rests", *(rate(f, 1, depleted) for f in "qa"), *(rate(f, 0, 1) for f in "qa"))
mean = (Delta / sp.pi * (depleted - 1) + 1 + A0).xreplace({A0: level})
confirm("the mean of q + a is R_tot", mean - R_tot)

# %% [markdown]
# With R_tot = 1 the root is short. This form of c0 has no cancellation.

# %%
kappa = Delta / sp.pi
short = (
    2
    * gamma
    * kappa
    / (beta + 2 * gamma * kappa + sp.sqrt(sp.pi**2 * beta**2 + 4 * sp.pi * beta * gamma * Delta) / sp.pi)
)
show("c0 at R_tot = 1", short)
confirm("this is the general c0", result(c0, keep=()).subs(R_tot, 1) - short)
confirm("A0 = (Delta/pi)(1 - c0) there", level.subs(R_tot, 1) - kappa * (1 - short))

# %% [markdown]
# The activity is the kernel's integral over the bump. It must equal the threshold at the edges.
# The right side of that equation rises from 0 and falls back to 0, which gives a narrow and a wide branch.

# %%
y = sp.Symbol("y", real=True)
profile = result("U")
show("U", profile)
show("theta", result("gap") + theta)
show("mu", result(mu))
confirm("U is the integral of cos(x - y) c0", profile - sp.integrate(sp.cos(x - y) * c0, (y, -Delta, Delta)))
confirm("the threshold equation is U(Delta) = theta", profile.subs(x, Delta) - theta - result("gap"))
confirm("mu = 1/|U'(Delta)|", result(mu) * profile.diff(x).subs(x, Delta) + 1)
