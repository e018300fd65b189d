"""The answer to the paper's open question about D(x): its bump's verdict, against the place where it stands."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from astrosym.analysis.reports import BumpReport
from astrosym.plots.style import BLUE, VERMILION, panels
from astrosym.runtime.arrays import Floats


def verdict_against_centre(bumps: Mapping[str, Sequence[BumpReport]], x: Floats, diffusion: Floats) -> Figure:
    """`bumps` has a row of centres for each of two firing rates, by its label."""
    figure, ((left, right),) = panels(1, 2, 4.2, 3.4)
    left.plot(x, diffusion, color="0.3")
    left.set(xlabel="position $x$", ylabel="diffusion $D(x)$", ylim=(0, None))
    for (label, row), marker in zip(bumps.items(), "ox", strict=True):
        for verdict, colour in (("stable", BLUE), ("unstable", VERMILION), ("undecided", "0.5")):
            points = [(each.centre, each.drift_index) for each in row if each.verdict == verdict]
            if points:
                right.plot(*np.transpose(points), marker, color=colour, markersize=4, label=f"{label}: {verdict}")
    right.axhline(0, color="0.5", linewidth=0.8)
    right.set(xlabel="the bump's centre $X$", ylabel="drift index")
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize="small")
    return figure
