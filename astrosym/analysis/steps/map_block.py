"""Some points of a map of a model with steps, all solved at once."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from astrosym.analysis.backend import Columns, StepInstance
from astrosym.analysis.steps.batch import Batch, widest_bumps
from astrosym.analysis.steps.factors import factors_of
from astrosym.analysis.steps.stability import judge
from astrosym.analysis.steps.stability_map import stability_map
from astrosym.analysis.steps.travelling.spectrum import MAP_LEVELS, spectra
from astrosym.analysis.verdicts import FAILED_WAVE, NO_WAVE, STABLE_WAVE, UNDECIDED_WAVE, WAVE_VERDICTS, Finding
from astrosym.runtime.arrays import Floats, Indices, Mask, Real, subset
from astrosym.runtime.bump_search import all_bumps
from astrosym.runtime.formulas import Formulas, Parameters, parameters_of
from astrosym.runtime.wandering import wandering
from astrosym.runtime.waves.conditions import FOR_MAPS
from astrosym.runtime.waves.survey import Roots, WaveSearch, find_wave_roots

if TYPE_CHECKING:
    from astrosym.simulate.run import Start


class StepMapBlock:
    bump_columns: ClassVar[tuple[str, ...]] = ("half_width", "drift_index", "growth_rate")
    wave_columns: ClassVar[tuple[str, ...]] = ("wave_speed",)

    def __init__(self, instance: StepInstance, parameters: Mapping[str, Real], size: int) -> None:
        self.instance, self.evaluator, self.parameters, self.size = instance, instance.evaluator, parameters, size

    def bumps(self) -> Columns:
        self.widest = stability_map(self.evaluator, self.parameters, self.size)
        return dict(self.widest)

    def _variants(self, points: Indices) -> Iterator[tuple[Indices, Formulas, Parameters]]:
        """The points, in groups that share their formulas."""
        everywhere = self.evaluator.in_order(self.parameters)
        for formulas, where in self.evaluator.variants(everywhere):
            if len(own := points[np.broadcast_to(where, self.size)[points]]):
                yield own, formulas, parameters_of(everywhere, own)

    def waves(self) -> Columns:
        speeds, verdicts = np.full(self.size, np.nan), np.full(self.size, FAILED_WAVE, np.int8)
        drifting = np.where(self.widest["drift_index"] < 0, self.widest["half_width"], np.nan)
        for points, formulas, parameters in self._variants(np.arange(self.size)):
            search = find_wave_roots(formulas, parameters, len(points), drifting[points], precision=FOR_MAPS)
            speeds[points], verdicts[points] = _fastest_stable(search)
        return {"wave_speed": speeds, "wave_verdict": verdicts}

    def wandering(self, points: Indices) -> Floats:
        values = np.full(len(points), np.nan)
        for members, bumps in widest_bumps(self.evaluator, subset(self.parameters, points), len(points)):
            values[members] = wandering(bumps.formulas, bumps.state)
        return values

    def have_stable_bump(self, points: Indices) -> Mask:
        found = np.zeros(self.size, bool)
        for own, formulas, parameters in self._variants(points):
            owners, bumps = all_bumps(formulas, parameters, len(own))
            for members, factors in factors_of(Batch.solved(formulas, bumps)) if len(owners) else ():
                found[own[owners[members[judge(factors).findings == Finding.DECAYS]]]] = True
        return found[points]

    def starts(self, points: Indices) -> Iterator[tuple[int, "Start"]]:
        from astrosym.analysis.steps.starts import bump_start
        from astrosym.simulate.with_delays import with_its_delays

        whole = (model := self.instance.model).equations
        for members, bumps in widest_bumps(self.evaluator, subset(self.parameters, points), len(points)):
            equations = whole if bumps.formulas is self.evaluator.formulas else whole.without_diffusion()
            for index, point in enumerate(points[members].tolist()):
                values = {name: float(value) for name, value in subset(self.parameters, point).items()}
                yield point, with_its_delays(bump_start(equations, values, bumps, index), model, values)


def _fastest_stable(survey: WaveSearch) -> tuple[Floats, Indices]:
    """Each point's roots are confirmed and judged from the fastest down, until one is a wave that is not unstable."""
    medium = survey.medium
    speeds = np.full(len(medium), np.nan)
    verdicts = np.where(medium.is_usable | ~medium.is_even, NO_WAVE, FAILED_WAVE)
    # A root that is no longer waiting has the speed 0 here.
    waiting = [each.shape.placed(medium.take(each.owners), each.points)[0] for each in survey.roots]
    while any(each.any() for each in waiting):
        fastest = np.full(len(medium), 1e-300)
        for roots, open_ in zip(survey.roots, waiting, strict=True):
            np.maximum.at(fastest, roots.owners, open_)
        for roots, open_ in zip(survey.roots, waiting, strict=True):
            chosen = open_ == fastest[roots.owners]
            some = survey.confirm(Roots(roots.shape, roots.owners[chosen], roots.points[chosen]))
            judged = np.array(
                [WAVE_VERDICTS.index(s.verdict) for s in spectra(some.medium, some.shape, some.points, MAP_LEVELS)], int
            )
            np.maximum.at(verdicts, some.owners, judged)
            speeds[some.owners[judged == STABLE_WAVE]] = some.speeds[judged == STABLE_WAVE]
            open_[chosen] = 0
        for roots, open_ in zip(survey.roots, waiting, strict=True):
            open_ *= verdicts[roots.owners] < UNDECIDED_WAVE
    doubtful = np.array(sorted(survey.doubtful), int)
    verdicts[doubtful] = np.maximum(verdicts[doubtful], UNDECIDED_WAVE)
    return speeds, verdicts
