"""What `branch` needs to know of one kind of solution along one parameter."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np

from astrosym.analysis.onsets import UNKNOWN, Oscillation
from astrosym.analysis.reports import BranchPoint
from astrosym.errors import InputError
from astrosym.runtime.arrays import Floats, Real
from astrosym.runtime.continuation import Arc, Node, SteadyProblem, StepControl

# The continuation's own parameter runs from 0 to this, whatever the range of the model's.
SPAN = 8.0
# Reasons for which a branch ends.
JOINS = "it joins a state with more symmetry"
STANDS, WIDENS = "it comes to a standstill", "its width grows without bound"
# A range whose ends have a greater ratio is followed in the parameter's logarithm.
_WIDE = 20


@dataclass(frozen=True)
class ParameterRange:
    name: str
    low: float
    high: float

    @property
    def _is_logarithmic(self) -> bool:
        return self.low * self.high > 0 and not 1 / _WIDE < self.high / self.low < _WIDE

    def coordinate(self, value: float) -> float:
        """The inverse of `values`."""
        if self._is_logarithmic:
            return float(SPAN * np.log(value / self.low) / np.log(self.high / self.low))
        return SPAN * (value - self.low) / (self.high - self.low)

    def values(self, coordinates: Real) -> Floats:
        """The model's parameter, at the continuation's."""
        shares = np.asarray(coordinates) / SPAN
        if self._is_logarithmic:
            return np.sign(self.low) * abs(self.low) ** (1 - shares) * abs(self.high) ** shares
        return (1 - shares) * self.low + shares * self.high

    def refusal(self) -> InputError:
        return InputError(f"the model makes no sense for some {self.name} from {self.low:g} to {self.high:g}")


class JudgedPoint(NamedTuple):
    point: BranchPoint
    # How many eigenvalues grow. None where that is unknown, or where sign cases leave no such number.
    growing: int | None


class Family(SteadyProblem):
    """Solutions of one kind: their equations, as for any continuation, and their stability."""

    bounds = (0.0, SPAN)
    parameter_range: ParameterRange

    @property
    @abstractmethod
    def kind(self) -> str:
        """ "bump", "pulse" or "front"; or "flat", "bumps" or "pattern"."""

    @property
    @abstractmethod
    def key(self) -> object:
        """Families with different keys share no solution."""

    @property
    @abstractmethod
    def control(self) -> StepControl: ...

    @abstractmethod
    def end_after(self, arc: Arc[Self]) -> str:
        """Why the branch is not to be followed beyond this arc, or empty."""

    def last_arcs(self, arc: Arc[Self]) -> list[Arc[Self]]:
        """What still belongs to the branch, of an arc on which it ends."""
        return []

    @abstractmethod
    def with_value(self, name: str, value: float) -> Self:
        """The same family where another parameter has this value."""

    def coarsest(self) -> Self:
        """On the mesh that a continuation works on."""
        return self

    @abstractmethod
    def lies_on(self, point: Floats, arcs: Sequence[Arc[Self]]) -> bool:
        """Whether these arcs pass through a solution of this family."""

    @abstractmethod
    def judge(self, nodes: Sequence[Node[Self]]) -> list[JudgedPoint]: ...

    def describe(self, node: Node[Self]) -> BranchPoint:
        """Its verdict may be left out: at an event it is not wanted, and would take the finest mesh."""
        return self.judge([node])[0].point

    @abstractmethod
    def eigenvalues(self, point: Floats) -> list[complex]:
        """Without translation's, with conjugates, and the rightmost first."""

    def parity(self, point: Floats, eigenvalue: complex) -> str:
        """Whether its mode is "even" or "odd". A wave has no mirror symmetry."""
        return "neither"

    def centre(self, point: Floats) -> float:
        return 0.0

    def drift_indices(self, nodes: Sequence[Node[Self]]) -> Floats:
        return np.full(len(nodes), np.nan)

    def pitchfork_indices(self, nodes: Sequence[Node[Self]]) -> Floats:
        """What changes its sign where a pinned, symmetric state gives off lopsided ones."""
        return np.full(len(nodes), np.nan)

    def growth_rates(self, nodes: Sequence[Node[Self]]) -> Floats:
        """The greatest real part of the spectrum, where that is cheap."""
        return np.full(len(nodes), np.nan)

    def wavenumber(self, point: Floats) -> float | None:
        """Of a flat state's mode that is nearest to neutral."""
        return None

    def wave_beside(self, point: Floats) -> "Seed":
        """At a bump's drift point: a guess at the slow wave that branches off."""
        raise NotImplementedError

    def creeps(self, point: Floats) -> bool:
        """Whether it is a wave that has only just left its bump."""
        return False

    def swing(self, point: Floats) -> Oscillation:
        """The small motions of a bump's edges, where no eigenvalues describe them."""
        return UNKNOWN


class Seed(NamedTuple):
    """A guess at a solution. It is corrected with its coordinate `axis` held, which by default is the parameter."""

    family: Family
    guess: Floats
    axis: int = -1


class SeedSearch(Protocol):
    """Solutions at many values of the parameter, from which the branches start."""

    def bumps(self) -> Iterator[Seed]: ...

    def waves(self) -> Iterator[Seed]: ...

    def caveats(self) -> list[str]:
        """Afterwards: what was sought, and what may be missing."""


class StateSeeds(Protocol):
    """States other than symmetric bumps, from which further branches start."""

    def states(self) -> Iterator[Seed]: ...

    def beside(self, node: Node[Family]) -> Iterator[Seed]:
        """Guesses on the branches that leave a branch point or a Turing point."""

    def caveats(self) -> list[str]:
        """Afterwards: what was sought, and what may be missing."""
