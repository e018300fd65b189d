"""The waves at many sets of parameters: a full search at some, and continuation from neighbour to neighbour."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Mask
from ..formulas import Formulas, Parameters
from .conditions import WORK, roots_near
from .medium import WaveMedium, medium_of
from .search import SAME_ROOT, WORK_TOLERANCE, every_root
from .shapes import PULSE, WaveShape, shapes_of
from .solutions import ConfirmedWaves, confirm_roots

# Up to `_FEW` points, each gets a full search. Beyond, one in so many does; a search with a pool costs far more.
_FEW, _SPACING, _SPACING_WITH_POOL = 6, 20, 160
_NEIGHBOURS = 6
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
    roots: list[Roots] = field(default_factory=list)
    waves: list[ConfirmedWaves] = field(default_factory=list)
    # The points at which some root could be neither confirmed nor rejected, or part of the range not searched.
    doubtful: set[int] = field(default_factory=set)

    @property
    def is_scattered(self) -> bool:
        """Whether some shape was searched from scattered starts."""
        return any(each.shape.unknowns > 2 for each in self.roots)

    def confirm(self, roots: Roots) -> ConfirmedWaves:
        waves, unsettled = confirm_roots(self.medium.take(roots.owners), *roots)
        self.waves += [waves] * (len(waves) > 0)
        self.doubtful |= set(unsettled.tolist())
        return waves


def find_wave_roots(
    formulas: Formulas, parameters: Parameters, size: int, drifting: Floats | None = None,
    wanted: Callable[[WaveShape], bool] | None = None,
) -> WaveSearch:  # fmt: skip
    """With no root confirmed yet. `drifting` has the half-widths of bumps that drift, or NaN."""
    medium = medium_of(formulas, parameters, size)
    survey, places = WaveSearch(medium), _places(parameters, size)
    for shape in filter(wanted, shapes_of(medium)):
        allowed = np.flatnonzero(shape.may_exist(medium))
        if len(allowed) == 0:
            continue
        flood = _Flood(medium.take(allowed), shape, places[allowed])
        flood.explore(None if drifting is None else drifting[allowed])
        owners, points = flood.everything()
        survey.roots.append(Roots(shape, allowed[owners], points))
        survey.doubtful |= set(allowed[flood.unsolved].tolist())
    return survey


def find_waves(
    formulas: Formulas, parameters: Parameters, size: int, wanted: Callable[[WaveShape], bool] | None = None
) -> WaveSearch:
    """Each parameter is a scalar, or has `size` entries."""
    survey = find_wave_roots(formulas, parameters, size, wanted=wanted)
    for roots in survey.roots:
        survey.confirm(roots)
    return survey


def _places(parameters: Parameters, size: int) -> Floats:
    """Each point by the rank of each of its parameters, so that a grid's neighbours are 1 apart on any scale."""
    ranks = [np.unique(value, return_inverse=True)[1] for value in parameters if np.size(value) > 1]
    return np.stack([np.zeros(size), *ranks], axis=1).astype(float)


class _Flood:
    def __init__(self, medium: WaveMedium, shape: WaveShape, places: Floats) -> None:
        self.medium, self.shape, self.places = medium, shape, places
        # As speed, centres and half-widths, which mean the same at a neighbour. And as points.
        self.roots: list[list[tuple[Floats, ...]]] = [[] for _ in places]
        self.points: list[list[Floats]] = [[] for _ in places]
        # Where a neighbour's root was lost, and where that root came from.
        self.searched, self.unsolved, self.lost, self.last = np.zeros((4, len(places)), bool)
        self.to_searched = np.full(len(places), np.inf)

    def explore(self, drifting: Floats | None) -> None:
        """A lost root may only have moved far. One that ends at a fold has a partner, and a drifting bump a wave."""
        size = len(self.places)
        count = size // (_SPACING_WITH_POOL if self.medium.formulas.pool else _SPACING)
        count = max(count, _FEW if size <= _SPACING_WITH_POOL else 2)
        self.search(np.ones(size, bool), count)
        while (
            self.search(self.last, count // 2)
            or self.search(self.lost, count // 2)
            or (drifting is not None and self.search(self._lack(drifting), 2))
        ):
            pass

    def _lack(self, half_widths: Floats) -> Mask:
        """The points that have no root of about that half-width."""
        near = [
            any(abs(root[2][0] / half - 1) < 0.25 for root in own)
            for own, half in zip(self.roots, half_widths, strict=True)
        ]
        return ~np.array(near) & np.isfinite(half_widths) & (self.shape.parts[0] == PULSE)

    def everything(self) -> tuple[Indices, Floats]:
        owners = np.repeat(np.arange(len(self.points)), [len(each) for each in self.points])
        return owners, np.array([point for each in self.points for point in each]).reshape(-1, self.shape.unknowns)

    def _distances(self, index: int) -> Floats:
        return np.sqrt(((self.places - self.places[index]) ** 2).sum(axis=1))

    def search(self, among: Mask, count: int) -> bool:
        """At the points that are farthest from any searched so far. Says whether that found a new root."""
        fresh = []
        for _ in range(min(count, int(np.count_nonzero(among & ~self.searched)))):
            index = int(np.where(among & ~self.searched, self.to_searched, -1).argmax())
            scanned = every_root(self.medium.take(np.array([index])), self.shape)
            self.searched[index], self.unsolved[index] = True, scanned.unsolved > 0
            self.to_searched = np.minimum(self.to_searched, self._distances(index))
            fresh += self._add(np.full(len(scanned.roots), index), scanned.roots)
        found = bool(fresh)
        while fresh:
            fresh = self._spread(fresh)
        return found

    def _add(self, owners: Indices, points: Floats) -> list[tuple[int, int]]:
        """Returns each new root's owner, and its position there."""
        fresh, placed = [], self.shape.placed(self.medium.take(owners), points)
        for index in np.flatnonzero(np.isfinite(points).all(axis=1)):
            owner, point = int(owners[index]), points[index]
            if all(np.abs(point - known).max() > 10 * SAME_ROOT for known in self.points[owner]):
                fresh.append((owner, len(self.points[owner])))
                self.points[owner].append(point)
                self.roots[owner].append(tuple(part[index] for part in placed))
        return fresh

    def _spread(self, fresh: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """From each new root to those neighbours that have none like it. Near twins are tried only once."""
        tasks: dict[int, list[tuple[Floats, ...]]] = {}
        steps = []
        for owner, position in fresh:
            distances = self._distances(owner)
            nearest = np.argsort(distances, kind="stable")[: _NEIGHBOURS + 1]
            for other in nearest[distances[nearest] <= 1.2 * max(1, distances[nearest[min(2, len(nearest) - 1)]])]:
                root, known = self.roots[owner][position], [*self.roots[other], *tasks.get(other, [])]
                if not any(self._nearest(owner, each) == position for each in known):
                    tasks.setdefault(other, []).append(root)
                    steps.append((owner, other))
        if not tasks:
            return []
        owners = np.array([other for other, roots in tasks.items() for _ in roots])
        speed, centres, widths = map(np.array, zip(*(root for roots in tasks.values() for root in roots), strict=True))
        medium = self.medium.take(owners)
        starts = self.shape.points(medium, speed, centres, widths)
        fresh = self._add(owners, roots_near(medium, self.shape, starts, WORK, WORK_TOLERANCE))
        gained = np.bincount([owner for owner, _ in fresh], minlength=len(self.places))
        self.lost[owners] = (gained < np.bincount(owners, minlength=len(self.places)))[owners]
        self.last[[owner for owner, other in steps if self.lost[other]]] = True
        return fresh

    def _nearest(self, owner: int, root: tuple[Floats, ...]) -> int:
        """Which of the owner's roots is most like this one."""

        def distance(own: tuple[Floats, ...]) -> float:
            widths = np.abs(own[2] - root[2]) / (own[2] + root[2] + 1e-300)
            return float(abs(own[0] - root[0]) / (own[0] + root[0]) + widths.sum())

        return int(np.argmin([distance(own) for own in self.roots[owner]])) if len(self.roots[owner]) > 1 else 0
