"""The search for a boundary along one parameter.

An indicator, such as the drift index, is scanned. Cells in which it may hide a zero are cut, and each change of its
sign is located by Brent's method. Any change of the verdict that those zeros do not explain is reported beside them.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from astrosym.analysis.reports import BoundaryLine, Crossing
from astrosym.runtime.arrays import Floats
from astrosym.runtime.roots import find_brackets

# These stand for the verdict on a side where the widest bump is another one, or where it was lost.
ANOTHER, NOT_FOUND = "another bump", "not found"
_WITHOUT_BUMP = {"no bump", "failed"}


class VerdictChange(NamedTuple):
    low: float
    high: float
    below: str
    above: str
    # Whether it is known only to the width of its bracket, and not to rounding.
    is_rough: bool = False


class ParameterLine(ABC):
    """The widest bump along one parameter."""

    # The points of the first scan, rising.
    grid: Floats
    # A doubtful cell is cut into this many parts: many where a batch of points is cheap.
    parts: int
    # A zero is located to this share of its cell, and the verdicts beside it are taken this share of its value away.
    tolerance: float
    beside: float
    # Where it has none, the changes of the verdict are the boundary.
    has_indicator = True

    @abstractmethod
    def indicators(self, points: Floats) -> Floats:
        """What changes its sign at the boundary. NaN where there is no bump."""

    def precise_indicator(self, value: float) -> tuple[float, float]:
        """With its error."""
        return float(self.indicators(np.array([value]))[0]), 0.0

    @abstractmethod
    def verdicts(self, points: Floats) -> list[str]: ...

    @abstractmethod
    def scanned_verdicts(self) -> dict[float, str]:
        """At as many points as the line can afford."""

    def changes(self, verdicts: Mapping[float, str]) -> list[VerdictChange]:
        """Between those samples."""
        cells = pairwise(sorted(verdicts))
        return [VerdictChange(a, b, verdicts[a], verdicts[b], True) for a, b in cells if verdicts[a] != verdicts[b]]

    @abstractmethod
    def named(self, change: VerdictChange) -> VerdictChange:
        """With ANOTHER or NOT_FOUND in place of a verdict, where no bump has changed its stability."""

    @abstractmethod
    def curve(self) -> tuple[Floats, Floats]:
        """For a plot: points, and the drift index or the growth rate there."""


@np.errstate(all="ignore")
def search_line(line: ParameterLine) -> BoundaryLine:
    crossings, others, beside = list[Crossing](), list[Crossing](), dict[float, str]()
    if line.has_indicator:
        _, *cells = find_brackets(lambda _: line.indicators, line.grid, line.indicators(line.grid)[:, None], line.parts)
        zeros = [zero for cell in zip(*cells, strict=True) if (zero := _zero_in(line, *cell))]
        for root, error in zeros:
            reach = max(line.beside * abs(root), 30 * error)
            sides = np.clip([root - reach, root + reach], line.grid[0], line.grid[-1]).tolist()
            below, above = line.verdicts(np.array(sides))
            bracket = (root - error, root + error) if error else (sides[0], sides[1])
            crossings.append(Crossing(root, bracket, below, above, error or None))
            beside |= {side: word for side, word in zip(sides, (below, above), strict=True) if word != "undecided"}
    verdicts = line.scanned_verdicts()
    for crossing in crossings:
        # A sample that lies on the boundary is undecided, and belongs to the change around it.
        reach = max(line.beside * abs(crossing.value), 30 * (crossing.error or 0))
        verdicts = {point: word for point, word in verdicts.items() if abs(point - crossing.value) > reach}
    zeros_at = [crossing.value for crossing in crossings]
    for change in line.changes(verdicts | beside):
        if not any(change.low <= zero <= change.high for zero in zeros_at):
            low, high, below, above, is_rough = line.named(change)
            crossing = Crossing((low + high) / 2, (low, high), below, above, (high - low) / 2 if is_rough else None)
            is_other = line.has_indicator or {below, above} & {*_WITHOUT_BUMP, ANOTHER}
            (others if is_other else crossings).append(crossing)
    return BoundaryLine(crossings, others, not set(verdicts.values()) <= _WITHOUT_BUMP)


def _zero_in(line: ParameterLine, low: float, high: float, before: float, after: float) -> tuple[float, float] | None:
    """The zero and its error. None at a pole or a jump, or where the bump is lost."""
    from scipy.optimize import brentq

    width = high - low
    # SciPy raises this for a NaN, or if the precise indicator has one sign at both ends.
    with suppress(ValueError):
        root = brentq(lambda x: line.precise_indicator(x)[0], low, high, xtol=line.tolerance * width, disp=False)
        left, noise = line.precise_indicator(root)
        if not abs(left) <= 3 * noise + 1e-6 * abs(after - before) + 1e-13 < np.inf:
            return None
        if not noise:
            return root, 0.0
        step = 1e-3 * width if root < (low + high) / 2 else -1e-3 * width
        slope = (line.precise_indicator(root + step)[0] - left) / step
        return root, float((abs(left) + noise) / abs(slope) + line.tolerance * width)
    return None
