"""The answer to the paper's open question: how fast its bump wanders, against the pool's diffusion."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from astrosym.plots.style import BLUE, VERMILION, panels
from astrosym.sweeps.wandering import Wandering


def variance_against_diffusion(measured: Sequence[Wandering], floor: float, critical: float) -> Figure:
    figure, ((axes,),) = panels(1, 1, 5.4, 3.8)
    diffusions = [each.parameters["D"] for each in measured]
    along = np.geomspace(1.12 * critical, 2 * max(diffusions), 300)
    axes.plot(along, floor / (1 - critical / along) ** 2, color=VERMILION, label="theory")
    values, errors = np.array([(each.measured, each.measured_error) for each in measured], float).T
    axes.errorbar(
        diffusions, values, errors, fmt="o", color=BLUE, markersize=4, label="trials, with one standard error"
    )
    axes.axhline(floor, color="0.5", linestyle="--", linewidth=0.9, label=r"the floor at $D = \infty$")
    axes.axvline(critical, color="0.5", linestyle=":", linewidth=0.9, label="the critical $D$")
    axes.set(xscale="log", yscale="log", xlabel="diffusion $D$", ylabel="variance of the position per unit time")
    axes.legend(frameon=False)
    return figure
