"""The waves at many sets of parameters: a full search at some, and continuation from neighbour to neighbour."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Mask
from ..formulas import Formulas, Parameters
from ..neighbours import MapFiller, Move, grid_places
from .conditions import FULL, Precision, roots_near
from .medium import WaveMedium, medium_of
from .search import every_root
from .shapes import PULSE, WaveShape, shapes_of
from .solutions import ConfirmedWaves, confirm_roots

# Up to `_FEW` points, each gets a full search. Beyond, one in so many does; a search with a pool costs far more.
_FEW, _SPACING, _SPACING_WITH_POOL = 6, 20, 160
# The most points that one survey should get: finding neighbours takes the square of it.
BLOCK = 2500


class Roots(NamedTuple):
    """Of one shape's edge conditions, on the working mesh."""

    shape: WaveShape
    owners: Indices
    points: Floats


@dataclass
class WaveSearch:
    medium: WaveMedium
    precision: Precision = FULL
    roots: list[Roots] = field(default_factory=list)
    waves: list[ConfirmedWaves] = field(default_factory=list)
    # The points at which some root could be neither confirmed nor rejected, or part of the range not searched.
    doubtful: set[int] = field(default_factory=set)

    @property
    def is_scattered(self) -> bool:
        """Whether some shape was searched from scattered starts."""
        return any(each.shape.unknowns > 2 for each in self.roots)

    def confirm(self, roots: Roots) -> ConfirmedWaves:
        waves, unsettled = confirm_roots(self.medium.take(roots.owners), *roots, self.precision)
        self.waves += [waves] * (len(waves) > 0)
        self.doubtful |= set(unsettled.tolist())
        return waves


def find_wave_roots(
    formulas: Formulas, parameters: Parameters, size: int, drifting: Floats | None = None,
    wanted: Callable[[WaveShape], bool] | None = None, precision: Precision = FULL,
) -> WaveSearch:  # fmt: skip
    """With no root confirmed yet. `drifting` has the half-widths of bumps that drift, or NaN."""
    medium = medium_of(formulas, parameters, size)
    search, places = WaveSearch(medium, precision), grid_places(parameters, size)
    drifting = np.full(size, np.nan) if drifting is None else drifting
    for shape in filter(wanted, shapes_of(medium)):
        if len(allowed := np.flatnonzero(shape.may_exist(medium))):
            roots = _RootsOfShape(medium.take(allowed), shape, precision)
            roots.fill(places[allowed], drifting[allowed])
            owners = np.repeat(allowed, [len(own) for own in roots.solutions])
            points = np.reshape([root.point for own in roots.solutions for root in own], (-1, shape.unknowns))
            search.roots.append(Roots(shape, owners, points))
            search.doubtful |= set(allowed[roots.unsolved].tolist())
    return search


def find_waves(
    formulas: Formulas, parameters: Parameters, size: int, wanted: Callable[[WaveShape], bool] | None = None,
    precision: Precision = FULL,
) -> WaveSearch:  # fmt: skip
    """Each parameter is a scalar, or has `size` entries."""
    survey = find_wave_roots(formulas, parameters, size, wanted=wanted, precision=precision)
    for roots in survey.roots:
        survey.confirm(roots)
    return survey


class _Root(NamedTuple):
    point: Floats
    # These mean the same at a neighbour, which the point's coordinates do not.
    speed: float
    centres: Floats
    half_widths: Floats

    def distance(self, other: "_Root") -> float:
        widths = np.abs(self.half_widths - other.half_widths) / (self.half_widths + other.half_widths + 1e-300)
        return float(abs(self.speed - other.speed) / (self.speed + other.speed) + widths.sum())


class _RootsOfShape:
    """Every root of one shape's edge conditions, at each point."""

    def __init__(self, medium: WaveMedium, shape: WaveShape, precision: Precision) -> None:
        self.medium, self.shape, self.precision = medium, shape, precision
        self.solutions: list[list[_Root]] = [[] for _ in range(len(medium))]
        # The points at which part of the range could not be searched.
        self.unsolved = np.zeros(len(medium), bool)

    def _as_roots(self, owners: Indices, points: Floats) -> list[_Root]:
        return list(map(_Root, points, *self.shape.placed(self.medium.take(owners), points)))

    def search(self, point: int) -> list[_Root]:
        scanned = every_root(self.medium.take(np.array([point])), self.shape, self.precision)
        self.unsolved[point] = scanned.unsolved > 0
        return self._as_roots(np.full(len(scanned.roots), point), scanned.roots)

    def carry(self, moves: Sequence[Move[_Root]]) -> list[_Root | None]:
        medium = self.medium.take(targets := np.array([move.target for move in moves]))

        def coordinates(roots: Iterable[_Root]) -> Floats:
            return self.shape.points(medium, *map(np.array, zip(*(root[1:] for root in roots), strict=True)))

        guesses = coordinates(move.solution for move in moves)
        changes = guesses - coordinates(move.previous or move.solution for move in moves)
        guesses += changes * (np.abs(changes).max(axis=1) < 0.3 * np.minimum(1, guesses[:, 0]))[:, None]
        points = roots_near(medium, self.shape, guesses, self.precision.level, self.precision.tolerance, max_stalls=1)
        return [root if np.isfinite(root.point).all() else None for root in self._as_roots(targets, points)]

    def has_twin(self, solution: _Root, point: int, others: Sequence[_Root]) -> bool:
        """Whether one of the others is more like this root than like any other of its point."""
        own = self.solutions[point]
        return any(len(own) == 1 or min(own, key=other.distance) is solution for other in others)

    def enter(self, solution: _Root, point: int) -> bool:
        if any(
            np.abs(solution.point - known.point).max() <= self.precision.same_root for known in self.solutions[point]
        ):
            return False
        self.solutions[point].append(solution)
        return True

    def lack(self, half_widths: Floats) -> Mask:
        """The points that have such a half-width, and no root near it."""
        pairs = zip(self.solutions, half_widths, strict=True)
        have = [any(abs(root.half_widths[0] / half - 1) < 0.25 for root in own) for own, half in pairs]
        return ~np.array(have) & np.isfinite(half_widths) & (self.shape.parts[0] == PULSE)

    def fill(self, places: Indices, drifting: Floats) -> None:
        """Searches at points that are spread evenly, and then wherever a root may be missing, while that finds any.

        There are three such places. Where a root stops at a fold, its partner is near. Where a root was lost, it may
        only have moved too far for Newton's method. Where a bump drifts, a wave as wide has branched off.
        """
        filler, size = MapFiller(self, places), len(places)
        count = size // (_SPACING_WITH_POOL if self.medium.formulas.pool else _SPACING)
        count = max(count, _FEW if size <= _SPACING_WITH_POOL else 2)
        further = count // 2 if count <= _FEW else count // 3
        filler.search(np.ones(size, bool), count)
        while (
            filler.search(filler.last_reached, further)
            or filler.search(filler.unreached, further)
            or filler.search(self.lack(drifting), 2)
        ):
            pass
