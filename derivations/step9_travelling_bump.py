# %% [markdown]
# # The travelling bump
# Below the critical D the bump drifts. With a pool there is no closed form for what it becomes, so this step follows
# the wave numerically, and draws the manual's figure.

# %%
import numpy as np
from astrosym.generated import astrocyte

import astrosym
from astrosym.paper.script_steps import confirm_close
from astrosym.paper.wave_figure import speed_against_diffusion

diagram = astrosym.branch("astrocyte", vary="D", between=(0.001, 0.6))
events = {event.kind: event for event in diagram.events}
drift, hopf = events["drift"], events["hopf"]
print(f"  the wave leaves the bump at D = {drift.value:.10g}")
confirm_close("that is the critical D of step 5", drift.value, astrocyte.critical_diffusion(), 1e-8)

# %% [markdown]
# At a pitchfork the speed would rise as a square root. Here it rises linearly.

# %%
gaps = np.array([2e-4, 4e-4])
speeds = astrocyte.wave(D=drift.value - gaps).speed
slope = float(speeds[0] / gaps[0])
print(f"  c = {slope:.3g} (D_critical - D) at the onset")
confirm_close("the exponent of the onset is 1", np.log2(speeds[1] / speeds[0]), 1, 1e-2)

# %% [markdown]
# At small D a complex pair crosses, and the wave itself is unstable. Simulations there start and stall.

# %%
print(f"  the wave loses stability below D = {hopf.value:.8g}, with the frequency {hopf.frequency:.6g}")
leading = astrosym.waves("astrocyte", {"D": hopf.value}).waves[-1].leading
confirm_close("its leading eigenvalue is imaginary there", leading, 1j * (hopf.frequency or 0), 1e-5)

# %%
figure = speed_against_diffusion(diagram, slope)
