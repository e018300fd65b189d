"""The widest bump, and the fastest stable wave, of a smooth model at many points."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from astrosym.analysis.smooth.bumps import signed_drift_index
from astrosym.analysis.smooth.spectrum import Spectrum, spectrum_of
from astrosym.analysis.steps.stability import Finding
from astrosym.analysis.steps.travelling.speed_map import WAVE_VERDICTS
from astrosym.runtime.arrays import Real
from astrosym.runtime.smooth.bump_search import drift_index, search_bumps
from astrosym.runtime.smooth.evaluator import SmoothEvaluator, is_wider, main_found
from astrosym.runtime.smooth.grid import PULSE
from astrosym.runtime.smooth.many_points import Found, spread
from astrosym.runtime.smooth.medium import SmoothMedium
from astrosym.runtime.smooth.refinement import Solution, refine_solution
from astrosym.runtime.smooth.shape import reported_shape
from astrosym.runtime.smooth.wave_search import search_waves, wake_of, wave_from

MAP_ACCURACY = 1e-5
COLUMNS = ("half_width", "drift_index", "growth_rate", "peak", "error", "growth_rate_error")


class Judged(NamedTuple):
    solution: Solution
    spectrum: Spectrum


def judged(found: Found | None) -> Judged | None:
    solution = found and refine_solution(*found, MAP_ACCURACY)
    return solution and Judged(solution, spectrum_of(solution, 1, 1e-7, is_quick=True))


def media_of(evaluator: SmoothEvaluator, parameters: Mapping[str, Real], size: int) -> list[SmoothMedium | None]:
    columns = {name: np.broadcast_to(values, size) for name, values in parameters.items()}
    return [evaluator.medium({name: column[k] for name, column in columns.items()}) for k in range(size)]


@np.errstate(all="ignore")
def smooth_map(media: Sequence[SmoothMedium | None]) -> tuple[dict[str, NDArray], list[Found | None]]:
    """The columns, and each point's bump."""
    results = {name: np.full(len(media), np.nan) for name in COLUMNS}
    results["finding"] = np.array([Finding.NO_BUMP if medium else Finding.FAILED for medium in media], np.int8)
    bumps = spread(media, main_found, is_wider)
    for k, found in enumerate(bumps):
        if found and (each := judged(found)):
            (value, error), shape = each.spectrum.leading, reported_shape(each.solution.state)
            row = (
                shape.half_width,
                signed_drift_index(*each),
                max(value.real, 0),
                shape.peak,
                each.solution.error,
                error,
            )
            for name, entry in zip((*COLUMNS, "finding"), (*row, each.spectrum.finding), strict=True):
                results[name][k] = entry
        elif found:
            results["finding"][k] = Finding.UNRESOLVED
    return results, bumps


def _rank(found: Found | None) -> tuple[int, float, float]:
    """The verdict's position in WAVE_VERDICTS, then the size of the speed, then its error."""
    if found is None or (each := judged(found)) is None or (found[1].grid.kind == PULSE and not wake_of(each.solution)):
        return 0, np.nan, np.nan
    return (
        WAVE_VERDICTS.index(each.spectrum.verdict),
        each.solution.state.speed,
        each.solution.error_of(lambda state: state.speed),
    )


@np.errstate(all="ignore")
def smooth_speed_map(
    media: Sequence[SmoothMedium | None], bumps: Sequence[Found | None], findings: NDArray
) -> dict[str, NDArray]:
    """The speed is 0 where only the widest bump is stable."""
    ranks: dict[int, tuple[Found, tuple[int, float, float]]] = {}

    def rank(found: Found) -> tuple[int, float, float]:
        if id(found[1]) not in ranks:
            ranks[id(found[1])] = found, _rank(found)
        return ranks[id(found[1])][1]

    def merit(found: Found) -> tuple[int, float]:
        return rank(found)[0], abs(found[1].speed)

    def search(medium: SmoothMedium) -> Found | None:
        return max(
            ((own, state) for own, state, _ in search_waves(search_bumps(medium)).found), key=merit, default=None
        )

    even = [medium if medium and medium.is_uniform else None for medium in media]
    waves = spread(even, search, lambda first, second: merit(first) > merit(second))
    for k, bump in enumerate(bumps):
        # A wave that has only just left its bump may lie between the searches.
        if bump and waves[k] is None and findings[k] == Finding.GROWING_EIGENVALUE and drift_index(*bump) < 0:
            waves[k] = (state := wave_from(*bump)) and (bump[0], state)
    verdicts, speeds, errors = np.array([rank(wave) if wave else (0, np.nan, np.nan) for wave in waves]).T
    is_stable = verdicts == WAVE_VERDICTS.index("stable")
    rests = (findings == Finding.DECAYS) & (verdicts < WAVE_VERDICTS.index("undecided"))
    verdicts[[medium is None for medium in media]] = WAVE_VERDICTS.index("failed")
    return {
        "wave_speed_error": np.where(is_stable, errors, np.nan),
        "wave_speed": np.where(is_stable, speeds, np.where(rests, 0, np.nan)),
        "wave_verdict": verdicts.astype(np.int8),
    }
