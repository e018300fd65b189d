"""What a kind of model supplies. The commands, the maps, the plots and the driver of `check` know nothing else of it.

Heavy modules are imported late throughout, since `analyze` on a shipped model needs neither SymPy nor SciPy.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from importlib import import_module
from os import PathLike
from typing import TYPE_CHECKING, ClassVar, Generic, NamedTuple, Protocol, TypeAlias, TypeVar, cast

from numpy.typing import NDArray

from astrosym.analysis.reports import BumpReport, StateReport, WaveReport
from astrosym.model.catalog import model_path, shipped_names
from astrosym.notation.numbers import Exact
from astrosym.runtime.arrays import Floats, Indices, Mask, Numbers, Real

if TYPE_CHECKING:
    from astrosym.analysis.boundary_search import ParameterLine
    from astrosym.analysis.branches.family import ParameterRange, SeedSearch, StateSeeds
    from astrosym.model.model import AnyModel, Model, SmoothModel, TypedModel
    from astrosym.runtime.evaluator import Evaluator
    from astrosym.runtime.flat.contract import FlatFormulas
    from astrosym.runtime.smooth.evaluator import SmoothEvaluator
    from astrosym.simulate.run import Start

Source: TypeAlias = "AnyModel | TypedModel | str | PathLike[str]"
# The results at the points of a map, by name.
Columns = dict[str, NDArray]
Kind = TypeVar("Kind")
Numerics = TypeVar("Numerics")


class Mode(NamedTuple):
    """A disturbance, or a linear functional of disturbances. Axes of `values`: field, position."""

    positions: Floats
    values: Numbers


class Linearisation(Protocol):
    """The equations, linearised about a bump or a wave.

    On a grid the fields are the model's. With steps the problem reduces to the edges: the positions are the edges, and
    there is one field, the argument of the step that switches at each.
    """

    def eigenfunction(self, eigenvalue: complex) -> Mode:
        """Of an eigenvalue or a growth rate that the report lists. Its largest entry has the size 1."""

    def adjoint_null_vector(self) -> Mode:
        """A weak steady change h of the fields' equations adds Σ values × h(positions) to the velocity.

        With steps, h is the change that it makes to each step's argument. The solution must be free to slide.
        """


# Positions, and each field's values there.
Disturbance = tuple[Floats, dict[str, Numbers]]


class BumpPicture(NamedTuple):
    positions: Floats
    # With steps: each population's activity, and its threshold.
    activities: list[tuple[Floats, float]]
    fields: dict[str, Floats]
    # With steps: the Evans function of some sign cases.
    evans: dict[str, Callable[[Floats], Numbers]]


class NoiseResponse(NamedTuple):
    """What the linear theory says of a bump's position under the model's noise."""

    wandering: float
    is_pinned: bool
    # The position's spectral density at a frequency, and the time in which the activity itself relaxes.
    spectrum: Callable[[float], float]
    own_time: float
    # Whether its edges act in one way as they advance, and in another as they recede.
    has_sign_cases: bool = False


class SolvedBump(Protocol):
    @property
    def report(self) -> BumpReport: ...

    def linearisation(self) -> Linearisation: ...

    def disturbance(self, eigenvalue: complex) -> Disturbance:
        """The eigenfunction in the model's own fields, in any scale."""

    def picture(self) -> BumpPicture: ...

    def noise_response(self) -> NoiseResponse:
        """For a model that has a noise."""

    def start(self) -> Start:
        """As the simulator is handed it."""

    def nudged(self, motion: str) -> str | None:
        """What a tiny "shift", "expansion" or "contraction" does in a simulation: "grows", "rests" or "unsettled".

        None if a simulation could not show what is in doubt.
        """


class SolvedWave(Protocol):
    @property
    def report(self) -> WaveReport: ...

    def linearisation(self) -> Linearisation: ...

    def disturbance(self, eigenvalue: complex) -> Disturbance:
        """The eigenfunction in the model's own fields, in any scale."""

    def start(self) -> Start:
        """As the simulator is handed it."""


class SolvedState(Protocol):
    @property
    def report(self) -> StateReport: ...

    @property
    def window(self) -> tuple[float, float]:
        """The ring; or on the line, the stretch beyond which it has nothing more to show."""

    def fields(self, x: Floats) -> dict[str, Floats]: ...


class FoundStates(NamedTuple):
    """Those that are not flat, and those that would be flat if nothing varied with x."""

    states: list[SolvedState]
    # What was sought: limits by name, and sentences.
    limits: dict[str, object]
    words: list[str]
    caveats: list[str]


class FoundBumps(NamedTuple):
    # Those at 0 first, and narrowest first.
    bumps: list[SolvedBump]
    # Why there is none, if there is none. How the fields were sorted. What the search may miss.
    note: str
    sorting: list[str]
    caveats: list[str]


class FoundWaves(NamedTuple):
    # By rising speed.
    waves: list[SolvedWave]
    searched: dict[str, tuple[float, float]]
    note: str
    caveats: list[str]


class MapBlock(Protocol):
    """Some points of a map. The methods are called in this order."""

    # The names of the numbers that `bumps` and `waves` give.
    bump_columns: ClassVar[tuple[str, ...]]
    wave_columns: ClassVar[tuple[str, ...]]

    def bumps(self) -> Columns:
        """The widest bump's numbers, and its "finding"."""

    def waves(self) -> Columns:
        """The fastest stable wave's numbers, and the best "wave_verdict" of any wave."""

    def wandering(self, points: Indices) -> Floats:
        """Of the widest bump of each of these points, which must have one."""

    def have_stable_bump(self, points: Indices) -> Mask:
        """Whether any bump is stable there."""

    def starts(self, points: Indices) -> Iterator[tuple[int, Start]]:
        """The widest bump of each point, as the simulator is handed it."""


@dataclass(frozen=True)
class Backend(ABC, Generic[Kind, Numerics]):
    """A model at one set of parameter values, with its generated code."""

    name: str
    source: Source
    evaluator: Numerics
    values: dict[str, Exact]

    # The key of this kind of model in the tables of `pipeline` and `checking`.
    kind: ClassVar[str]
    # By default, a boundary is sought over this many decades to either side of the parameter's value.
    decades: ClassVar[int]
    # The points in one chunk of a sweep: analysed, with waves, and simulated. Checkpoints depend on these.
    chunk_sizes: ClassVar[tuple[int, int, int]]
    # Whether its results carry error estimates, which its files then have a column for.
    has_errors: ClassVar[bool] = False
    # Whether its maps hold Python's lock nearly all the time, so that a sweep needs processes and not threads.
    holds_the_gil: ClassVar[bool] = False

    @property
    def model(self) -> Kind:
        from astrosym.model.model_file import load_any_shape

        return cast(Kind, load_any_shape(self.source))

    @property
    def text(self) -> str:
        """Of the model file. A shipped one needs no SymPy for this."""
        is_shipped = isinstance(self.source, str) and self.source in shipped_names()
        return model_path(self.name).read_text("utf-8") if is_shipped else cast("AnyModel", self.model).text

    @property
    def floats(self) -> dict[str, float]:
        return {name: float(value) for name, value in self.values.items()}

    @property
    def lacks_symmetry(self) -> bool:
        """Whether only the analyses of any shape cover it. A shipped model needs no SymPy for this."""
        return bool(getattr(self.source, "asymmetry", ""))

    @property
    def flat_formulas(self) -> FlatFormulas:
        if isinstance(self.source, str) and self.source in shipped_names():
            return cast("FlatFormulas", import_module(f"astrosym.generated.{self.source}.formulas_flat").FORMULAS)
        from astrosym.pipeline.stages import flat_formulas_of

        return flat_formulas_of(cast("AnyModel", self.model))

    @property
    @abstractmethod
    def is_pinned(self) -> bool:
        """Whether something that varies with x holds the bumps in place."""

    @property
    @abstractmethod
    def has_local_delays(self) -> bool:
        """Whether one is not 0 at these values. No waves are then sought."""

    @abstractmethod
    def bumps(self) -> FoundBumps: ...

    @abstractmethod
    def bumps_at(self, centre: float) -> FoundBumps:
        """Raises InputError if the bumps are pinned, and elsewhere."""

    @property
    def has_other_states(self) -> bool:
        """Whether to expect states that are neither flat nor symmetric bumps.

        On the ring, one kernel with only the first harmonic drives a single peak, unless something pins it.
        """
        formulas = self.flat_formulas
        is_simple = formulas.highest_harmonic in (0, 1) and sum(not each for each in formulas.model.integrals) == 1
        return not is_simple or formulas.populations > 1 or self.is_pinned

    @abstractmethod
    def waves(self) -> FoundWaves: ...

    @abstractmethod
    def states(self, intervals: int) -> FoundStates:
        """With up to so many intervals or peaks, and periodic patterns."""

    @abstractmethod
    def widest_start(self) -> Start:
        """The widest bump, as the simulator is handed it. Raises NoBump."""

    @abstractmethod
    def parameter_line(self, name: str, low: float, high: float, fixed: Mapping[str, float], of: str) -> ParameterLine:
        """For `boundary`. `fixed` changes other parameters, and `of` is "drift" or "stability"."""

    @abstractmethod
    def changes_model_at(self, name: str, value: float, other: float) -> bool:
        """Whether the equations are others at this value of a parameter than at the other, as at a diffusion of 0."""

    @abstractmethod
    def seeds(self, parameter_range: ParameterRange, is_thorough: bool = True) -> SeedSearch:
        """For `branch`. Unless it `is_thorough`, it may skip values at which no bump can be stable."""

    @abstractmethod
    def state_seeds(self, parameter_range: ParameterRange, intervals: int) -> StateSeeds:
        """For `branch --all`."""

    @abstractmethod
    def map_block(self, parameters: Mapping[str, Real], size: int) -> MapBlock:
        """Each parameter is a scalar or has `size` entries."""


StepInstance: TypeAlias = Backend["Model", "Evaluator"]
SmoothInstance: TypeAlias = Backend["SmoothModel", "SmoothEvaluator"]
