# %% [markdown]
# # The Evans function
# E = det[(lambda + 1) I - A - B - C]: A is the edges' own shift, B the pool's feedback, and C the layers.

# %%
import sympy as sp

from astrosym.paper.script_steps import confirm, derivation, result, show
from astrosym.paper.symbols import A0, Delta, c0, lam, mu
from astrosym.symbolic.special_functions import closed_forms

named = [c0, mu, "Q_plus", "Q_minus", "W_plus", "W_minus", "S_plus", "S_minus", "P_even", "P_odd"]
for entry in (f"{matrix}{i}{j}" for matrix in "ABC" for i in "12" for j in "12"):
    show(entry, result(entry, keep=named))

# %% [markdown]
# No integral is left in B: P holds the overlaps of the kernel with the Green's function's two shapes.

# %%
for name in ("P_even", "P_odd"):
    show(name, result(name, keep=[mu, "K", "G_even", "G_odd", "z_in", "l_in"]))
y, s = sp.Symbol("y", real=True), sp.Symbol("s", positive=True)
for name, shape in (("I_even", sp.cosh), ("I_odd", sp.sinh)):
    closed = closed_forms(result(name, keep=["z_in"])).subs(derivation()["z_in"], s**2)
    integral = sp.integrate(sp.expand_trig(sp.cos(Delta - y)) * shape(s * y), (y, -Delta, Delta)) / shape(s * Delta)
    confirm(f"{name} is the overlap with {shape}", closed - integral)

# %% [markdown]
# The determinant factors into even and odd parts. Its factor lambda is the neutral translation mode.

# %%
parts = [c0, "P_even", "P_odd", "S_adv", "S_rec", "W_hat"]
for case, name in (
    ("right-shift", "E_shift"),
    ("left-shift", "E_shift"),
    ("expansion", "E_expansion"),
    ("contraction", "E_contraction"),
):
    show(f"E, {case}", result(name, keep=["even_adv", "odd_adv", "even_rec", "odd_rec"]))
    confirm("it is the determinant", result("E", keep=parts, case=case) - result(name, keep=parts))
at_zero = result("E", keep=[c0, A0], case="right-shift").subs(lam, 0)
confirm("E(0) = 0 for a shift", at_zero)
