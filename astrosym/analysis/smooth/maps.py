"""Some points of a map of a smooth model. Most are continued from their neighbours."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from astrosym.analysis.backend import Columns, SmoothInstance
from astrosym.analysis.smooth.bumps import signed_drift_index
from astrosym.analysis.smooth.krylov import Accuracy
from astrosym.analysis.smooth.spectrum import spectrum_of
from astrosym.analysis.smooth.waves import start_of
from astrosym.analysis.verdicts import FAILED_WAVE, NO_WAVE, STABLE_WAVE, WAVE_VERDICTS, Finding, Spectrum
from astrosym.runtime.arrays import Floats, Indices, Mask, Real
from astrosym.runtime.smooth.bump_search import drift_index, search_bumps
from astrosym.runtime.smooth.evaluator import is_wider, widest_of
from astrosym.runtime.smooth.grid import PULSE
from astrosym.runtime.smooth.many_points import Found, best_at_each
from astrosym.runtime.smooth.medium import SmoothMedium
from astrosym.runtime.smooth.refinement import Solution, against_coarser_cells, refine_solution
from astrosym.runtime.smooth.shape import reported_shape
from astrosym.runtime.smooth.wandering import wandering
from astrosym.runtime.smooth.wave_search import search_waves, wake_of, wave_from

if TYPE_CHECKING:
    from astrosym.simulate.run import Start

MAP_ACCURACY = 1e-5


def judge_quickly(found: Found) -> tuple[Solution, Spectrum] | None:
    """To the accuracy of a map. None if it does not survive refinement."""
    solution = refine_solution(*found, MAP_ACCURACY)
    return solution and (solution, spectrum_of(solution, 1, Accuracy(1e-7), is_quick=True))


def _judge_cheaply(found: Found) -> tuple[Solution, Spectrum] | None:
    """First on fewer cells, and with few digits of the modes that decay, which a map does not show."""
    if solution := against_coarser_cells(*found, MAP_ACCURACY):
        spectrum = spectrum_of(solution, 1, Accuracy(1e-7, is_frugal=True), is_quick=True)
        if spectrum.verdict != "undecided":
            return solution, spectrum
    return judge_quickly(found)


class SmoothMapBlock:
    bump_columns: ClassVar[tuple[str, ...]] = (
        "half_width", "drift_index", "growth_rate", "peak", "error", "growth_rate_error",
    )  # fmt: skip
    wave_columns: ClassVar[tuple[str, ...]] = ("wave_speed_error", "wave_speed")

    def __init__(self, instance: SmoothInstance, parameters: Mapping[str, Real], size: int) -> None:
        self.instance, self.search = instance, cache(search_bumps)
        columns = {name: np.broadcast_to(values, size) for name, values in parameters.items()}
        self.media = [instance.evaluator.medium({k: v[point] for k, v in columns.items()}) for point in range(size)]
        # By the identity of each state, which is kept too, so that no other gets its id.
        self._judged: dict[int, tuple[Found, tuple[Solution, Spectrum] | None]] = {}

    def _judge(self, found: Found) -> tuple[Solution, Spectrum] | None:
        if id(found[1]) not in self._judged:
            self._judged[id(found[1])] = found, judge_quickly(found)
        return self._judged[id(found[1])][1]

    def bumps(self) -> Columns:
        self.widest = best_at_each(self.media, lambda medium: widest_of(self.search(medium)), is_wider)
        self.findings = np.array([Finding.NO_BUMP if medium else Finding.FAILED for medium in self.media], np.int8)
        table = np.full((len(self.bump_columns), len(self.media)), np.nan)
        for point, found in enumerate(self.widest):
            if found and (judged := _judge_cheaply(found)):
                (bump, spectrum), shape = judged, reported_shape(judged[0].state)
                index, growth = signed_drift_index(bump, spectrum), max(spectrum.leading.value.real, 0)
                table[:, point] = shape.half_width, index, growth, shape.peak, bump.error, spectrum.leading.error
                self.findings[point] = spectrum.finding
            elif found:
                self.findings[point] = Finding.UNRESOLVED
        return dict(zip(self.bump_columns, table, strict=True)) | {"finding": self.findings}

    def _merit(self, wave: Found) -> tuple[int, float]:
        """The verdict's position in WAVE_VERDICTS, and then the size of the speed."""
        if (judged := self._judge(wave)) is None or (wave[1].grid.kind == PULSE and not wake_of(judged[0])):
            return NO_WAVE, abs(wave[1].speed)
        return WAVE_VERDICTS.index(judged[1].verdict), abs(wave[1].speed)

    def waves(self) -> Columns:
        def best_wave(medium: SmoothMedium) -> Found | None:
            waves = ((own, state) for own, state, _ in search_waves(self.search(medium)).found)
            return max(waves, key=self._merit, default=None)

        uniform = [medium if medium and medium.is_uniform else None for medium in self.media]
        waves = best_at_each(uniform, best_wave, lambda first, second: self._merit(first) > self._merit(second))
        verdicts = np.array(
            [NO_WAVE if each and not each.has_local_delays else FAILED_WAVE for each in self.media], np.int8
        )
        errors, speeds = np.full((2, len(verdicts)), np.nan)
        for point, (wave, bump) in enumerate(zip(waves, self.widest, strict=True)):
            # A wave that has only just left its bump may lie between the searches.
            if bump and not wave and self.findings[point] == Finding.GROWING_EIGENVALUE and drift_index(*bump) < 0:
                wave = (state := wave_from(*bump)) and (bump[0], state)
            if wave and (judged := self._judge(wave)):
                verdicts[point] = self._merit(wave)[0]
                if verdicts[point] == STABLE_WAVE:
                    speeds[point], errors[point] = judged[0].state.speed, judged[0].error_of(lambda state: state.speed)
        return {"wave_speed_error": errors, "wave_speed": speeds, "wave_verdict": verdicts}

    def wandering(self, points: Indices) -> Floats:
        bumps = (found and refine_solution(*found, MAP_ACCURACY) for found in map(self.widest.__getitem__, points))
        return np.array([wandering(bump.medium, bump.state) if bump else np.nan for bump in bumps])

    def _is_stable(self, bump: Found | None) -> bool:
        judged = bump and self._judge(bump)
        return bool(judged and judged[1].finding == Finding.DECAYS)

    def have_stable_bump(self, points: Indices) -> Mask:
        def stable_bump(medium: SmoothMedium) -> Found | None:
            bumps = ((own, state) for own, state, _ in self.search(medium).collection.found)
            return next(filter(self._is_stable, bumps), None)

        media = [self.media[point] for point in points]
        best = best_at_each(media, stable_bump, lambda first, second: self._is_stable(first) > self._is_stable(second))
        return np.array(list(map(self._is_stable, best)))

    def starts(self, points: Indices) -> Iterator[tuple[int, "Start"]]:
        for point in points.tolist():
            if bump := self.widest[point]:
                yield point, start_of(self.instance.model, Solution(bump[0], bump[1], [], 0.0))
