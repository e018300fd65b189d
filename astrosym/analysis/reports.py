"""What `analyze`, `waves`, `boundary` and `branch` return. The fields' names are the keys of their JSON."""

import math
from dataclasses import dataclass, field
from numbers import Complex

from astrosym.errors import InputError
from astrosym.results import Result
from astrosym.runtime.arrays import Floats, Numbers
from astrosym.runtime.widest import main_of

TOTAL_KEPT = (
    "A total is conserved at each point, so other values of it give a continuum of bumps. "
    "The verdicts are for disturbances that keep that total."
)
PERIODIC = "one of a continuum of periodic patterns, with a state for each period in some range"
AT_ANY_CENTRE = "it stands at every centre, and its stability depends on the centre: see `analyze --centre`"
# An eigenvalue may be typed to this share of itself.
_TYPED = 1e-2
UNEVEN = "an input or a heterogeneity varies with x, so no wave travels at a steady speed; set its strength to 0"


def plural(kind: str) -> str:
    return {"flat": "flat states", "bumps": "groups of bumps"}.get(kind, f"{kind}s")


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


@dataclass(frozen=True, eq=False)
class Eigenfunction(Result):
    """A disturbance that grows as exp(eigenvalue t). Its largest entry has the size 1."""

    eigenvalue: complex
    # From the centre of a bump, or as in a wave's profile.
    positions: Floats
    fields: dict[str, Numbers]


def _eigenfunction(report: Result, listed: list[complex], wanted: complex | None) -> Eigenfunction:
    if not listed:
        raise InputError("no eigenvalue is known, so there is no eigenfunction. The verdict's reason says why")
    if wanted is None:
        wanted = max(listed, key=lambda each: each.real)
    if isinstance(wanted, bool) or not isinstance(wanted, Complex):
        raise InputError(f"an eigenvalue is a number, and not a {type(wanted).__name__}")
    found = min([*listed, *(each.conjugate() for each in listed)], key=lambda each: abs(each - wanted))
    if not abs(found - wanted) <= _TYPED * abs(found) + 1e-9:
        raise InputError(f"{wanted:.6g} is none of its known eigenvalues; the nearest is {found:.6g}")
    positions, fields = report._source().disturbance(complex(found.real, abs(found.imag)))
    scale = max((value for values in fields.values() for value in values), key=abs)
    # With sign cases, the negative of a mode is none.
    scale *= -1 if scale.real < 0 and not found.imag else 1
    scaled = {name: values / scale if found.imag >= 0 else (values / scale).conj() for name, values in fields.items()}
    return Eigenfunction(found, positions, scaled if found.imag else {name: v.real for name, v in scaled.items()})


@dataclass(frozen=True)
class BumpReport(Result):
    half_width: float
    mu: float
    inside: dict[str, float]
    outside: dict[str, float]
    drift_index: float
    # Positive real roots with consistent signs, rising. Left shifts equal right shifts.
    growth_rates: dict[str, list[float]]
    # A sign case's complex roots that grow, with positive imaginary part. They are sought if no real root grows.
    complex_roots: dict[str, list[complex]]
    verdict: str
    reason: str
    # One for each population: 0 if it is silent, and half the domain if it is active everywhere.
    half_widths: list[float] = field(default_factory=list)
    centre: float = 0.0
    # The first field's maximum.
    peak: float = math.nan
    # Where there are no sign cases: those with Im >= 0, rightmost first, the neutral one included.
    eigenvalues: list[complex] | None = None
    # With `nudge`, for an undecided bump: "grows", "rests" or "unsettled".
    observed: str | None = None
    # With a smooth firing rate: the first field's range, and the right end of the continuous spectrum.
    height: float | None = None
    continuous: float | None = None
    # And how far each number moved under the last refinement. Those of `inside` and `outside` are NAME_in and NAME_out.
    errors: dict[str, float] | None = None
    eigenvalue_errors: list[float] | None = None
    # Where the edges' small motions were solved, and swing: the fastest one's rate and frequency, and the rate's error.
    oscillation: tuple[float, float] | None = None
    oscillation_error: float | None = None
    # Whether it is a gap in tissue that fires.
    dip: bool = False

    def eigenfunction(self, eigenvalue: complex | None = None) -> Eigenfunction:
        """Of one of its `eigenvalues` or `growth_rates`, or of translation's 0. By default, of the rightmost."""
        rates = [rate for each in self.growth_rates.values() for rate in each] + [0.0] * (
            not math.isnan(self.drift_index)
        )
        return _eigenfunction(
            self, list(map(complex, rates)) if self.eigenvalues is None else self.eigenvalues, eigenvalue
        )


def index_of_widest(bumps: list[BumpReport]) -> int:
    """Of bumps in the order of `analyze`."""
    heights = [0.0 if bump.dip else 1.0 if bump.height is None else bump.height for bump in bumps]
    return main_of([bump.centre for bump in bumps], heights)


@dataclass(frozen=True)
class Analysis(Result):
    model: str
    parameters: dict[str, float]
    bumps: list[BumpReport]
    # Why there is no bump, if there is none.
    note: str
    # How the fields were sorted, and what the search for bumps may miss.
    sorting: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    # What to run next, if a bump drifts or there is none.
    hint: str = ""
    # That the noise is left out, or at what time the inputs are taken.
    assumptions: list[str] = field(default_factory=list)
    # That `states` may find more than single bumps, unless the model can have no more.
    others: str = ""

    @property
    def widest(self) -> BumpReport | None:
        return self.bumps[index_of_widest(self.bumps)] if self.bumps else None


@dataclass(frozen=True)
class WaveProfile:
    # ξ = x - ct, from the first population's centre, or from its edge in a front.
    positions: list[float]
    fields: dict[str, list[float]]


@dataclass(frozen=True)
class WaveReport(Result):
    kind: str
    # Pulses move right. A front is active on its left, and retreats if this is negative. With a kernel that is not
    # even it is the velocity, with its sign, and `active` tells on which side a front is active.
    speed: float
    half_width: float | None
    # The first field's maximum.
    peak: float
    verdict: str
    reason: str
    # The rightmost point of the spectrum apart from the neutral ones, with Im >= 0.
    leading: complex
    eigenvalues: list[complex]
    # For each population: the interval of ξ on which it is active, or None if it is silent.
    active: list[tuple[float, float] | None]
    # The relative change of the speed and the widths between the last two meshes.
    error: float
    profile: WaveProfile
    # With a smooth firing rate: how far each number moved under the last refinement.
    errors: dict[str, float] | None = None
    eigenvalue_errors: list[float] | None = None

    def eigenfunction(self, eigenvalue: complex | None = None) -> Eigenfunction:
        """Of one of its `eigenvalues`, or of translation's 0. By default, of the rightmost."""
        return _eigenfunction(self, [*self.eigenvalues, 0j], eigenvalue)


@dataclass(frozen=True)
class Waves(Result):
    model: str
    parameters: dict[str, float]
    waves: list[WaveReport]
    # The ranges of |speed| and of the half-width. Empty for a smooth firing rate, whose search is no scan.
    searched: dict[str, tuple[float, float]]
    # Why there is no wave, if there is none; and what the search may miss.
    note: str
    caveats: list[str]


@dataclass(frozen=True)
class StateReport(Result):
    # "flat", "bump", "bumps", "pattern", or on the line "front".
    kind: str
    verdict: str
    reason: str
    # The rightmost point of the spectrum apart from the neutral ones, with Im >= 0.
    leading: complex
    # The first field's maximum.
    peak: float
    # With steps: the first population's edges, rising. On the ring the first is where its activity starts.
    edges: list[float] | None = None
    # And for each population the intervals on which it is active. On the line they may be endless.
    active: list[list[tuple[float, float]]] | None = None
    # With a smooth firing rate: where its peaks stand, and its relative change under the last refinement.
    peaks: list[float] | None = None
    error: float | None = None
    # Of a flat state: each field, and the wavenumber of `leading`, which is infinite if the shortest waves do best.
    values: dict[str, float] | None = None
    wavenumber: float | None = None
    # Of a pattern.
    period: float | None = None
    # Whether it stands for a continuum of states, other than its shifted copies. Its numbers are those of one member.
    continuum: bool = False


@dataclass(frozen=True)
class SteadyStates(Result):
    model: str
    parameters: dict[str, float]
    # The flat ones first, and then by the number of edges or peaks.
    states: list[StateReport]
    # What was sought: `intervals`, any limits on widths and gaps, and all of it in `words`.
    searched: dict[str, object]
    caveats: list[str]


@dataclass(frozen=True)
class Crossing:
    """A change along the parameter, within `bracket`, with the verdict on either side."""

    value: float
    bracket: tuple[float, float]
    below: str
    above: str
    # How far the value may be off, unless it is known to rounding.
    error: float | None = None
    # Of a flat state's mode that is neutral there.
    wavenumber: float | None = None
    frequency: float | None = None


@dataclass(frozen=True)
class BoundaryLine:
    # Zeros of the drift index or changes of the verdict, rising.
    crossings: list[Crossing]
    # Where the verdict changes although the drift index does not, located only roughly. Also where the bump ends
    # or is not found, which is no change of stability.
    other_changes: list[Crossing]
    has_bump: bool


@dataclass(frozen=True)
class Boundary(Result):
    model: str
    vary: str
    between: tuple[float, float]
    # Empty, or one parameter with its values. There is one line for each value.
    over: dict[str, list[float]]
    lines: list[BoundaryLine]
    of: str = "drift"
    note: str = ""

    def _of_crossings(self, name: str) -> list[float] | list[list[float]]:
        values = [[getattr(crossing, name) for crossing in line.crossings] for line in self.lines]
        return values if self.over else values[0]

    @property
    def values(self) -> list[float] | list[list[float]]:
        return self._of_crossings("value")

    @property
    def wavenumbers(self) -> list[float] | list[list[float]]:
        """For a flat state."""
        return self._of_crossings("wavenumber")

    @property
    def frequencies(self) -> list[float] | list[list[float]]:
        return self._of_crossings("frequency")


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


@dataclass(frozen=True)
class Branch:
    # "bump", "pulse" or "front"; or "flat", "bumps" or "pattern".
    kind: str
    points: list[BranchPoint]
    # Why it stops, at its first point and at its last.
    ends: tuple[str, str]
    centre: float = 0.0


@dataclass(frozen=True)
class Event:
    # "fold", "drift", "hopf", "branch point" where another real eigenvalue crosses 0, or "verdict". On a flat state
    # also "turing" and "turing-hopf"; and on a curve in two parameters, "cusp" and "bogdanov-takens".
    kind: str
    value: float
    # How far the value moved under the last refinement, and at least what rounding may move it.
    error: float
    # The position of its branch in the list, by which the text, the plots and the files know it too.
    branch: int
    speed: float
    half_width: float | None
    # Im λ at a Hopf point.
    frequency: float | None
    # Of that mode: "even" if the bump breathes, and "odd" if it sloshes. A wave has no symmetry, and so "neither".
    parity: str | None = None
    # On a flat state.
    wavenumber: float | None = None
    # With two parameters: both their values. `branch` is the position of its curve if it has only that.
    point: tuple[float, float] | None = None


@dataclass(frozen=True)
class EventCurve:
    """An event, followed through two parameters."""

    kind: str
    # The kind of branch that it is an event of.
    of: str
    points: list[tuple[float, float]]
    # Why it stops, at its first point and at its last.
    ends: tuple[str, str]
    # How far the first parameter moved at its start, between the finest mesh and the one that it is followed on.
    error: float


@dataclass(frozen=True)
class Diagram(Result):
    model: str
    parameters: dict[str, float]
    vary: str
    between: tuple[float, float]
    branches: list[Branch]
    events: list[Event]
    caveats: list[str]
    # With two parameters: the second one, its range, and the curves.
    second: str | None = None
    second_between: tuple[float, float] | None = None
    curves: list[EventCurve] = field(default_factory=list)
