# %% [markdown]
# # The paper's Fourier truncation
# Projecting all three perturbations on cos and sin gives a 6x6 system, here for a right shift.

# %%
import sympy as sp

from astrosym.paper.script_steps import confirm, derivation, on_bumps, result, show
from astrosym.paper.symbols import D, Delta, c0, gamma
from astrosym.paper.truncation import derive_truncation

truncation = derive_truncation(derivation())
for name, row in zip(("Psi_c", "Psi_s", "Phi_c", "Phi_s", "H_c", "H_s"), truncation.matrix.tolist(), strict=True):
    show(f"row of {name}", sp.Tuple(*row))

# %% [markdown]
# Its boundary is where the root at 0 is double, so where the left and right null vectors are orthogonal.

# %%
critical = sp.pi * (1 - c0) / (2 * Delta - sp.pi / gamma)
show("critical D", critical)
confirm("the characteristic polynomial gives this boundary", on_bumps(truncation.critical_diffusion) - critical)
t = sp.Symbol("t")
rational = (
    on_bumps(truncation.matrix)
    .subs(D, critical)
    .subs({sp.sin(Delta): 2 * t / (1 + t**2), sp.cos(Delta): (1 - t**2) / (1 + t**2)})
)
matrix = rational.subs(sp.pi, sp.Symbol("p")).to_DM().to_field()
right, left = (each.nullspace().to_Matrix() for each in (matrix, matrix.transpose()))
confirm("the null vectors are orthogonal there", sp.cancel(left.dot(right)))

# %% [markdown]
# The exact boundary lies lower by a factor that is below 1 for every bump, so the truncation is conservative.

# %%
ratio = 2 * (sp.pi - Delta) * (1 - Delta * sp.cot(Delta)) / sp.pi
show("exact/truncated", ratio)
confirm("that is the ratio", on_bumps(result("D_critical")) - ratio * critical)
