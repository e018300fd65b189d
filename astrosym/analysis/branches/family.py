"""What `branch` needs to know of one kind of solution, along one parameter."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from astrosym.analysis.branches.arclength import SPAN, Node, Residuals, between, crossing
from astrosym.analysis.steps.edges.oscillation import UNKNOWN, Oscillation
from astrosym.runtime.arrays import Floats, Real, stacked
from astrosym.runtime.formulas import Formulas, Parameters

# A range with a greater ratio is followed in the parameter's logarithm.
_WIDE = 20
# Of the longest length.
_FREE = 5
# The longest Newton step that may be left at a point that has converged.
CONVERGED = 1e-6


@dataclass(frozen=True)
class Span:
    """One parameter runs from `low` to `high` as its coordinate runs from 0 to SPAN."""

    name: str
    low: float
    high: float

    def values(self, coordinates: Real) -> Floats:
        # Newton's method leaves rounding on the ends of the range.
        shares = coordinates / SPAN
        shares = np.where(np.abs(shares - np.round(shares)) < 1e-11, np.round(shares), shares)
        if self.low * self.high > 0 and not 1 / _WIDE < self.high / self.low < _WIDE:
            return np.sign(self.low) * abs(self.low) ** (1 - shares) * abs(self.high) ** shares
        return (1 - shares) * self.low + shares * self.high


@dataclass(frozen=True)
class Line(Span):
    """With the formulas of a model whose firing rates are steps."""

    formulas: Formulas
    fixed: Parameters

    def parameters(self, coordinates: Floats) -> Parameters:
        named = zip(self.formulas.parameters, self.fixed, strict=True)
        return tuple(self.values(coordinates) if name == self.name else value for name, value in named)

    def extent(self, point: Floats) -> Floats:
        """At a point: the domain's half-length, the shortest length, and then the longest and the corners."""
        return stacked(self.formulas.waves.extent(self.parameters(point[-1:])), (1,))[0]


@dataclass(frozen=True)
class BranchPoint:
    value: float
    speed: float
    # The first population's, and None for a front. Then every population's, with 0 for one that has no pulse.
    half_width: float | None
    half_widths: list[float]
    peak: float
    verdict: str
    # Whether the point solves its equations, and stays put on a finer mesh.
    converged: bool
    # The kind of event that it is, or empty.
    event: str = ""
    # With a smooth firing rate: the relative change of its numbers under the last refinement.
    error: float | None = None


class Judged(NamedTuple):
    point: BranchPoint
    # How many eigenvalues grow. None where that is unknown, or where sign cases leave no such number.
    growing: int | None


class Solutions(ABC):
    """What the events on a branch are found from. The last entry of a node's point and tangent is the parameter's."""

    line: Span

    @property
    @abstractmethod
    def kind(self) -> str: ...

    @abstractmethod
    def between(self, first: Node, second: Node, share: float) -> Node | None:
        """The node at that share of a step."""

    @abstractmethod
    def judged(self, nodes: Sequence[Node]) -> list[Judged]: ...

    def described(self, node: Node) -> BranchPoint:
        """With a verdict that means nothing: at an event it is not wanted, and would take the finest mesh."""
        return self.judged([node])[0].point

    @abstractmethod
    def eigenvalues(self, point: Floats) -> list[complex]:
        """Without translation's, with conjugates, and the rightmost first."""

    def creeps(self, point: Floats) -> bool:
        """Whether it is a wave that has only just left its bump."""
        return False

    def drift_indices(self, points: Floats) -> Floats:
        return np.full(len(points), np.nan)

    def crossing(self, first: Node, second: Node) -> tuple[Node, Node] | None:
        """The nodes just beside a point where another branch crosses. Without a Jacobian, only eigenvalues show it."""
        return None

    def swing(self, node: Node) -> Oscillation:
        """The small motions of a bump's edges, where no eigenvalues describe them."""
        return UNKNOWN

    def finer(self) -> "Solutions | None":
        """The same on a finer mesh, if it has a mesh."""
        return None


class Family(Solutions):
    """A curve for `arclength`. A point has the family's own unknowns first."""

    line: Line

    @property
    def blur(self) -> float:
        return 3e-3 if self.finer() else 10 * CONVERGED

    @property
    @abstractmethod
    def key(self) -> object:
        """Equal for families whose points mean the same."""

    @abstractmethod
    def near(self, point: Floats) -> Residuals: ...

    @abstractmethod
    def obstacle(self, point: Floats) -> str: ...

    @abstractmethod
    def widest(self, point: Floats) -> float:
        """The greatest half-width."""

    def widens_freely(self, node: Node) -> bool:
        extent = self.line.extent(node.point)
        here, ahead = self.widest(node.point), self.widest(node.point + 1e-3 * node.tangent)
        return bool(here > _FREE * extent[2:].max() and ahead > (1 + 5e-4) * here)

    def between(self, first: Node, second: Node, share: float) -> Node | None:
        return between(self, first, second, share)

    def crossing(self, first: Node, second: Node) -> tuple[Node, Node] | None:
        return crossing(self, first, second) if first.orientation * second.orientation < 0 else None
