# %% [markdown]
# # How diffusion steadies a memory
# The paper leaves open how much astrocytic diffusion reduces the variance of a noisy bump. With the noise √ε ξ on the
# activity and C(x) = cos x, this step derives the rate at which that variance grows, and draws the manual's figure.

# %%
import numpy as np
import sympy as sp
from astrosym.generated import astrocyte_noise
from matplotlib.figure import Figure

import astrosym
from astrosym.paper.script_steps import confirm, confirm_close, show
from astrosym.paper.wandering_figure import variance_against_diffusion

PICTURE = "wandering.png"
derived = astrosym.derive("astrocyte_noise")
Delta, mu, c0, Lambda, eps = sp.symbols("Delta mu c0 Lambda eps", real=True)
wandering = derived["wandering"].xreplace({sp.Symbol("drift_index", real=True): Lambda})
show("wandering", wandering)

# %% [markdown]
# The bump is U(x) = 2 c0 sin Δ cos x, so μ = 1/(2 c0 sin² Δ), and only its height and the drift index remain.

# %%
height = 2 * c0 * sp.sin(Delta)
confirm(
    "wandering = eps/(U(0) Lambda)^2", wandering.subs(mu, 1 / (height * sp.sin(Delta))) - eps / (height * Lambda) ** 2
)

# %% [markdown]
# The bump does not depend on D, and Λ = Λ∞ (1 - D_c/D). So the wandering is its floor at D = ∞ over (1 - D_c/D)²:
# it diverges at the critical D, and is within a factor of four of the floor from 2 D_c on.

# %%
floor, critical = float(astrocyte_noise.wandering(D=np.inf)), float(astrocyte_noise.critical_diffusion())
print(f"  the floor is {floor:.6g}, and D_c = {critical:.6g}")
for value in (0.5, 0.7, 2, 10):
    expected = floor / (1 - critical / value) ** 2
    confirm_close(f"that law holds at D = {value}", astrocyte_noise.wandering(D=value), expected, 1e-10)

# %% [markdown]
# Advancing and receding edges differ in this model, so the theory is not exact. Trials show how near it comes.


# %%
def draw() -> Figure:
    measured = [
        astrosym.wander("astrocyte_noise", {"D": value}, trials=400, seed=k)
        for k, value in enumerate((0.7, 1, 2, 4, 10))
    ]
    for each in measured:
        trials = f"{each.measured:.4g} +- {each.measured_error:.2g}"
        print(f"  D = {each.parameters['D']:g}: theory {each.wandering:.4g}, trials {trials}")
    return variance_against_diffusion(measured, floor, critical)
