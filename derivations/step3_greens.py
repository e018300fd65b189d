# %% [markdown]
# # The pool's Green's functions
# Gamma solves (s^2 - d^2/dx^2) Gamma = delta(x - Delta)/D, with one s inside the bump and another outside.
# The paper's g+ is mu S Gamma/Q, and g- is its mirror image.

# %%
import sympy as sp

from astrosym.paper.script_steps import confirm, derivation, result, show
from astrosym.paper.symbols import D, Delta, lam, mu, x
from astrosym.symbolic.special_functions import closed_forms

show("s^2 inside", sp.factor(result("z_in")))
show("s^2 outside", result("z_out"))
names = ["z_in", "z_out", "rho_in", "S_plus", "Q_plus"]
z_in, z_out, rho, source, before = (derivation()[name] for name in names)
show("g+", result("g_plus", keep=[*names, mu, "G_even", "G_odd", "shape_even", "shape_odd"]))
for name in ("G_even", "G_odd", "shape_even", "shape_odd"):
    show(name, closed_forms(result(name, keep=names)))

# %% [markdown]
# Write Gamma out on the three subdomains, and put it back into the equation and the six matching conditions.

# %%
s_in, s_out = sp.symbols("s_in s_out", positive=True)
gamma_of_x = closed_forms(result("g_plus", keep=[*names, mu]) * before / (mu * lam * source))
gamma_of_x = gamma_of_x.subs({rho: s_in**2 / s_out**2, lam: D * s_out**2, z_in: s_in**2, z_out: s_out**2})
middle = gamma_of_x.replace(sp.Piecewise, lambda inside, outside: inside[0])
beyond = gamma_of_x.replace(sp.Piecewise, lambda inside, outside: outside[0])
left, right = (beyond.xreplace({sp.Abs(x): sign * x, sp.sign(x): sign}) for sign in (-1, 1))


def mismatch(first: sp.Expr, at: sp.Expr, second: sp.Expr, and_at: sp.Expr, order: int) -> sp.Expr:
    return second.diff(x, order).subs(x, and_at) - first.diff(x, order).subs(x, at)


pieces = ((left, s_out), (middle, s_in), (right, s_out))
confirm("each piece solves the equation", *(mismatch(s**2 * piece, x, piece.diff(x, 2), x, 0) for piece, s in pieces))
confirm("Gamma and its slope are periodic", *(mismatch(right, sp.pi, left, -sp.pi, order) for order in (0, 1)))
confirm("both are continuous at -Delta", *(mismatch(left, -Delta, middle, -Delta, order) for order in (0, 1)))
confirm("Gamma is continuous at Delta", mismatch(middle, Delta, right, Delta, 0))
confirm("its slope jumps by -1/D there", mismatch(middle, Delta, right, Delta, 1) + 1 / D)
