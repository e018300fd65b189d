"""The look that all pictures share."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from astrosym.notation.printing import latex_name

# Okabe and Ito's palette.
BLUE, VERMILION, GREEN, ORANGE, SKY, PURPLE = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#56B4E9", "#CC79A7"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
DASHES = ("-", "--", "-.", ":")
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
