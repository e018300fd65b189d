"""The look that all pictures share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from astrosym.notation.printing import latex_name

# Okabe and Ito's palette.
BLUE, VERMILION, GREEN, ORANGE, SKY, PURPLE = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#56B4E9", "#CC79A7"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
DASHES = ("-", "--", "-.", ":")
# By verdict. Any other is dotted.
STROKES = {"stable": "-", "unstable": "--"}
# Keeps a line visible on any colour of a map.
HALO = [withStroke(linewidth=3.6, foreground="white")]


def panels(rows: int, columns: int, width: float = 3.9, height: float = 3.1) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False)


def symbol(name: str) -> str:
    return f"${latex_name(name)}$"


def titled(axes: Axes, title: str, letter: str = "") -> None:
    axes.set_title(title, fontsize=10)
    axes.set_title(letter, loc="left", fontweight="bold")


def draw_roots(axes: Axes, upper: Sequence[complex]) -> None:
    """In the complex plane, with their conjugates."""
    roots = np.array(upper, complex)
    roots = np.append(roots, roots[roots.imag > 0].conj())
    axes.axhline(0, color="0.5", linewidth=0.8)
    axes.axvline(0, color="0.5", linewidth=0.8)
    axes.scatter(roots.real, roots.imag, color=[VERMILION if root.real > 0 else BLUE for root in roots], zorder=3)
    axes.set(xlabel=r"Re $\lambda$", ylabel=r"Im $\lambda$")


def verdict_style(number: int, verdict: str) -> dict[str, Any]:
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": STROKES.get(verdict, ":")}
