"""The paper's simulated phase diagrams: figures 5 and 6."""

import json
import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from astrosym.generated import astrocyte
from astrosym.model.settings import Settings
from astrosym.plots.maps import draw_result, draw_zero_line, drift_index_on
from astrosym.plots.style import GREEN, ORANGE, PURPLE, VERMILION, panels, symbol, titled
from astrosym.sweeps.driver import sweep

BETA, DIFFUSION, GAMMA = "0.001:0.1", "0.001:0.6", "1:1.6"


def phase_diagrams(changed: Settings, points: int) -> Figure:
    figure, grid = panels(2, 2, 4.7, 3.7)
    planes = (("D", DIFFUSION, "gamma", 2), ("gamma", GAMMA, "D", 1))
    for column, (name, span, held, value) in enumerate(planes):
        over = {"beta": f"{BETA}:{points}", name: f"{span}:{points}"}
        dataset = sweep(parameters={held: value, **changed}, over=over, simulate=True)
        x, y, index = drift_index_on(dataset)
        at = {**json.loads(dataset.attrs["parameters"]), "beta": x[:, None], name: y}
        truncated = 1 / astrocyte.fourier_truncation(**at)["critical_D"] - 1 / np.asarray(at["D"])
        draw_result(grid[0, column], dataset["velocity"], "velocity")
        # As in the paper, the drift is shown only where it comes to an end.
        bounded = dataset["drift"].where(dataset["verdict"] == "stable")
        grid[1, column].set_facecolor("0.85")
        draw_result(grid[1, column], bounded, "drift", logarithmic=True)
        for axes, letter in zip(grid[:, column], "ABCD"[column::2], strict=True):
            handles = [
                draw_zero_line(axes, x, y, index, label="Evans function boundary"),
                draw_zero_line(axes, x, y, truncated, VERMILION, "--", "Fourier truncation boundary"),
            ]
            titled(axes, rf"{symbol(held)} = {at[held]:g}, $\theta$ = {at['theta']:g}, $t$ = 500", letter)
    unstable = Patch(color="0.85", label="predicted unstable")
    figure.legend(handles=[*handles, unstable], loc="outside lower center", ncols=3, frameon=False)
    return figure


def strong_diffusion(changed: Settings, points: int) -> Figure:
    figure, ((axes,),) = panels(1, 1, 6.2, 4.9)
    over = {"beta": f"{BETA}:{points}", "gamma": f"{GAMMA}:{points}"}
    dataset = sweep(parameters={"D": 1000, **changed}, over=over, simulate=True)
    draw_result(axes, dataset["velocity"], "velocity")
    styles = {1: (VERMILION, "--"), 2.5: (ORANGE, "-."), 10: (GREEN, ":"), 50: (PURPLE, "--"), math.inf: ("black", "-")}
    handles = [
        draw_zero_line(
            axes, *drift_index_on(dataset, {"D": value}), *style, f"$D$ = {value:g}".replace("= inf", r"$\to \infty$")
        )
        for value, style in styles.items()
    ]
    held = json.loads(dataset.attrs["parameters"])
    titled(axes, rf"Simulated at $D$ = {held['D']:g}, $\theta$ = {held['theta']:g}; stable above each line")
    figure.legend(handles=handles, loc="outside lower center", ncols=5, frameon=False, columnspacing=1)
    return figure
