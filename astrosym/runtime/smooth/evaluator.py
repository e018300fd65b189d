"""What the public functions of a smooth model's package do."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from ..arrays import Floats, Numbers, stack_rows
from ..flat.contract import SmoothFormulas
from ..keywords import Keywords, with_keywords
from .bump_search import BumpSearch, drift_index, every_bump, main_bump, search_bumps
from .fitting import unfolded
from .grid import FRONT, RING, Grid
from .linearisation import Jacobian
from .many_points import Found, best_at_each
from .medium import GridState, SmoothMedium
from .refinement import ACCURACY, Solution, refine_solution
from .shape import reported_shape
from .wandering import wandering
from .wave_search import refined_waves, search_waves

# While solutions are only told apart.
_ROUGH = 1e-3


@dataclass(frozen=True)
class Profile:
    """A bump or a wave, or an array of them. Its numbers are NaN where there is none."""

    # At half height, and NaN for a front.
    half_width: Floats
    # The first field's maximum.
    peak: Floats
    speed: Floats
    centre: Floats
    # The relative change of these under the last refinement.
    error: Floats
    parameters: dict[str, Floats]
    # For one set of parameters: even cells, counted from the centre, and each field on them.
    x: Floats | None = None
    fields: dict[str, Floats] | None = None


def with_eliminated(medium: SmoothMedium, values: Floats) -> dict[str, Floats]:
    fixed = stack_rows(medium.formulas.eliminated(medium.parameters, values), values.shape[1])
    return dict(zip(medium.formulas.fields, [*values, *fixed], strict=True))


def main_found(medium: SmoothMedium) -> Found | None:
    return widest_of(search_bumps(medium))


def widest_of(search: BumpSearch) -> Found | None:
    """The widest bump, on a searching grid."""
    best = main_bump([Solution(own, state, [], _ROUGH) for own, state, _ in search.collection.found])
    return best and (best.medium, best.state)


def is_wider(first: Found, second: Found) -> bool:
    best = main_bump([Solution(*each, [], _ROUGH) for each in (first, second)])
    return best is not None and best.state is first[1]


class SmoothEvaluator:
    kind = "smooth"

    def __init__(self, defaults: Mapping[str, float], formulas: SmoothFormulas, **limits: SmoothFormulas) -> None:
        self.defaults, self.formulas, self.limits = dict(defaults), formulas, limits

    @np.errstate(all="ignore")
    def medium(self, values: Mapping[str, float]) -> SmoothMedium | None:
        """D = 0 and D = ∞ may be other models. None where the parameters make no sense."""
        medium = SmoothMedium(self.formulas, tuple(np.float64(values[name]) for name in self.formulas.parameters))
        if not medium.half_length > 0:
            return None
        x = np.linspace(0, min(medium.half_length, 30 * medium.extent.longest), 200)
        diffusions = stack_rows(self.formulas.diffusions(medium.parameters, x), len(x))
        if not (diffusions >= 0).all():
            return None
        if np.isinf(diffusions).any() or (self.formulas.totals and not diffusions.any()):
            formulas = self.limits.get("strong_diffusion" if diffusions.any() else "no_diffusion")
            return replace(medium, formulas=formulas) if formulas else None
        return medium

    def _media(self, keywords: Keywords) -> tuple[dict[str, Floats], list[SmoothMedium | None]]:
        given = with_keywords({name: np.asarray(value) for name, value in self.defaults.items()}, keywords)
        arrays = dict(zip(given, np.broadcast_arrays(*given.values()), strict=True))
        shape = np.broadcast_shapes(*(each.shape for each in arrays.values()))
        return arrays, [self.medium({name: float(each[k]) for name, each in arrays.items()}) for k in np.ndindex(shape)]

    def _one(self, keywords: Keywords, job: str) -> tuple[dict[str, Floats], SmoothMedium | None]:
        arrays, media = self._media(keywords)
        if any(each.ndim for each in arrays.values()):
            raise ValueError(f"{job}() takes scalars")
        return arrays, media[0]

    @np.errstate(all="ignore")
    def _bumps(self, media: Sequence[SmoothMedium | None], branch: str) -> list[Solution | None]:
        if _is_wide(branch):
            return [found and refine_solution(*found) for found in best_at_each(media, main_found, is_wider)]
        return [next(iter(every_bump(medium)), None) if medium else None for medium in media]

    def bump(self, keywords: Keywords, branch: str) -> Profile:
        arrays, media = self._media(keywords)
        return _profile(arrays, self._bumps(media, branch))

    @np.errstate(all="ignore")
    def bumps(self, keywords: Keywords) -> list[Profile]:
        arrays, medium = self._one(keywords, "bumps")
        return [_profile(arrays, [each]) for each in (every_bump(medium) if medium else [])]

    def waves(self, keywords: Keywords) -> list[Profile]:
        arrays, medium = self._one(keywords, "waves")
        return [_profile(arrays, [each]) for each in _waves(medium)]

    def wave(self, keywords: Keywords, branch: str, kind: str) -> Profile:
        if kind not in ("any", "pulse", "front"):
            raise ValueError(f"kind must be 'any', 'pulse' or 'front', not {kind!r}")
        pick, (arrays, media) = max if _is_wide(branch) else min, self._media(keywords)

        def outermost(waves: list[Solution]) -> Solution | None:
            own = [each for each in waves if kind == "any" or (each.state.grid.kind == FRONT) == (kind == "front")]
            return pick(own, key=lambda each: (reported_shape(each.state).half_width, each.state.speed), default=None)

        return _profile(arrays, [outermost(_waves(medium)) for medium in media])

    @np.errstate(all="ignore")
    def drift_index(self, keywords: Keywords) -> Floats:
        arrays, media = self._media(keywords)
        return _gathered(arrays, self._bumps(media, "wide"), lambda each: drift_index(each.medium, each.state))

    @np.errstate(all="ignore")
    def wandering(self, keywords: Keywords) -> Floats:
        arrays, media = self._media(keywords)
        return _gathered(arrays, self._bumps(media, "wide"), lambda each: wandering(each.medium, each.state))

    def profile(self, x: ArrayLike, keywords: Keywords) -> Floats:
        places, (bump,) = np.asarray(x, float), self._bumps([self._one(keywords, "profile")[1]], "wide")
        if bump is None:
            return places * np.nan
        grid, flat = bump.state.grid, np.abs(places.ravel())
        return grid.interpolated(
            bump.state.values[0], flat if bump.medium.is_ring else np.minimum(flat, grid.end)
        ).reshape(places.shape)

    def _on_cells(self, x: ArrayLike, fields: Mapping[str, ArrayLike], speed: float, keywords: Keywords) -> Found:
        cells, medium = np.asarray(x, float), self._one(keywords, "residual")[1]
        if medium is None:
            raise ValueError("the model makes no sense at these parameters")
        if (
            cells.ndim != 1
            or len(cells) < 16
            or len(cells) % 2
            or not np.allclose(np.diff(cells), spacing := np.ptp(cells) / (len(cells) - 1))
        ):
            raise ValueError("x must rise in equal steps, with an even number of points from 16 up")
        if medium.is_ring and not np.isclose(spacing * len(cells), 2 * medium.half_length):
            raise ValueError("x must cover the ring once, without its end twice")
        values = stack_rows(
            tuple(np.asarray(fields[name], float) for name in medium.formulas.fields[: medium.formulas.count]),
            len(cells),
        )
        kind = RING if medium.is_ring or any(medium.formulas.integrals) or not speed else FRONT
        return replace(medium, pull=0.0), GridState(
            Grid(kind, len(cells), float(spacing), float(cells[0] - spacing / 2)), values, speed
        )

    @np.errstate(all="ignore")
    def residual(
        self, x: ArrayLike, fields: Mapping[str, ArrayLike], speed: float, keywords: Keywords
    ) -> dict[str, Floats]:
        medium, state = self._on_cells(x, fields, speed, keywords)
        return dict(zip(medium.formulas.fields, medium.residual(state).rates, strict=False))

    @np.errstate(all="ignore")
    def jacobian(
        self, x: ArrayLike, fields: Mapping[str, ArrayLike], speed: float, keywords: Keywords
    ) -> LinearOperator:
        medium, state = self._on_cells(x, fields, speed, keywords)
        exact = Jacobian(medium, state, medium.residual(state).sums, np.ones(len(state.values)))

        def product(matrix: Jacobian, vector: Floats) -> Numbers:
            return matrix(vector.reshape(exact.shape) * 1.0).ravel()

        shape = (state.values.size,) * 2
        return LinearOperator(shape, partial(product, exact), partial(product, exact.transposed()), dtype=float)


def _is_wide(branch: str) -> bool:
    if branch not in ("wide", "narrow"):
        raise ValueError(f"branch must be 'wide' or 'narrow', not {branch!r}")
    return branch == "wide"


@np.errstate(all="ignore")
def _waves(medium: SmoothMedium | None) -> list[Solution]:
    return refined_waves(search_waves(search_bumps(medium)), ACCURACY) if medium and medium.is_uniform else []


def _gathered(
    arrays: Mapping[str, Floats], found: Sequence[Solution | None], measure: Callable[[Solution], float]
) -> Floats:
    shape = np.broadcast_shapes(*(each.shape for each in arrays.values()))
    return np.reshape([measure(each) if each else np.nan for each in found], shape)[()]


@np.errstate(all="ignore")
def _profile(arrays: dict[str, Floats], found: Sequence[Solution | None]) -> Profile:
    measures: list[Callable[[Solution], float]] = [
        lambda each: np.nan if each.state.grid.kind == FRONT else reported_shape(each.state).half_width,
        lambda each: reported_shape(each.state).peak,
        lambda each: each.state.speed,
        lambda each: each.medium.centre,
        lambda each: each.error,
    ]
    half_width, peak, speed, centre, error = (_gathered(arrays, found, measure) for measure in measures)
    profile = Profile(half_width, peak, speed, centre, error, arrays)
    if np.ndim(peak) or (only := found[0]) is None:
        return profile
    state = unfolded(only.medium, only.state) if only.state.grid.is_half else only.state
    return replace(profile, x=state.grid.positions, fields=with_eliminated(only.medium, state.values))
