# %% [markdown]
# # Where a memory is safe
# The paper expects an uneven diffusion D(x) to give bumps preferred places. But the pool is flat at rest, so the same
# bump stands at every centre. Only its stability depends on the place. This step draws the manual's figure of that.

# %%
import numpy as np
from matplotlib.figure import Figure

import astrosym
from astrosym.analysis.reports import BumpReport
from astrosym.paper.centres_figure import verdict_against_centre
from astrosym.paper.script_steps import confirm_close

PICTURE = "centres.png"
TEXT = """
equations = '''
u_t = -u + conv(w, q*RATE)
q_t = gamma*a*(1 - q) - beta*q*RATE
a_t = beta*q*RATE - gamma*a*(1 - q) + (D*(1 + eps*cos(x))*a_x)_x
w(x) = cos(x)
mean(q + a) = 1
'''
parameters = { beta = 0.06, gamma = 2, D = 0.5, eps = 0.8, theta = 0.1 }
"""


def widest(rate: str, centre: float, eps: float = 0.8) -> BumpReport:
    bump = astrosym.analyze(astrosym.load_model(text=TEXT.replace("RATE", rate)), {"eps": eps}, centre=centre).widest
    assert bump is not None
    return bump


# %% [markdown]
# With a step, the drift index comes from the edges' motion on a mesh. Where D is all but even, that must give the
# engine's formula.

# %%
even = astrosym.analyze("astrocyte", {"D": 0.5}).widest
assert even is not None
confirm_close("the index of an even pool", widest("H(u - theta)", 1.0, 1e-9).drift_index, even.drift_index, 1e-4)
for place in (0.0, np.pi):
    found = widest("H(u - theta)", place)
    print(f"  at X = {place:.3g} the drift index is {found.drift_index:.4f}, and the bump is {found.verdict}")


# %%
def draw() -> Figure:
    x, rates = np.linspace(-np.pi, np.pi, 201), {"step": "H(u - theta)", "gain 50": "(1/(1 + exp(50*(theta - u))))"}
    bumps = {label: [widest(rate, centre) for centre in x[::5].tolist()] for label, rate in rates.items()}
    return verdict_against_centre(bumps, x, 0.5 * (1 + 0.8 * np.cos(x)))
