"""Where the branches of a model with steps start."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from astrosym.analysis.branches.family import SPAN, Seed
from astrosym.analysis.steps.bump_family import bump_seeds
from astrosym.analysis.steps.edge_family import FormulaRange
from astrosym.analysis.steps.travelling.both_ways import in_a_mirror
from astrosym.analysis.steps.travelling.report import caveats_of
from astrosym.analysis.steps.wave_family import wave_seeds
from astrosym.runtime.waves.conditions import FOR_MAPS
from astrosym.runtime.waves.survey import find_waves

_BUMP_SEEDS, _WAVE_SEEDS = 65, 17
_WAVE_COORDINATES = np.linspace(0, SPAN, _WAVE_SEEDS)


class StepSeeds:
    def __init__(self, parameter_range: FormulaRange) -> None:
        self.range = parameter_range

    def bumps(self) -> Iterator[Seed]:
        """The search for waves starts too, on another core. Much of its time is LAPACK's, outside Python's lock."""
        pool = ThreadPoolExecutor(1)
        formulas, parameters = self.range.formulas, self.range.parameters(_WAVE_COORDINATES)
        search = partial(find_waves, formulas, parameters, _WAVE_SEEDS, precision=FOR_MAPS)
        self._searching = pool.submit(np.errstate(all="ignore")(search))
        pool.shutdown(wait=False)
        return bump_seeds(self.range, np.linspace(0, SPAN, _BUMP_SEEDS))

    def waves(self) -> Iterator[Seed]:
        self.search = self._searching.result()
        return wave_seeds(self.range, _WAVE_COORDINATES, self.search)

    def caveats(self) -> list[str]:
        were_sought = self.search.medium.is_usable.any()
        return [
            *self.range.formulas.caveats,
            *(caveats_of(self.search) if were_sought else ["No waves were sought; `astrosym waves` says why."]),
            f"Bumps were sought at {_BUMP_SEEDS} values and waves at {_WAVE_SEEDS}. "
            "A branch between two may be missed.",
        ]


class SeedsBothWays:
    """Of a model with no mirror symmetry, which has no symmetric bumps."""

    def __init__(self, parameter_range: FormulaRange, has_waves: bool) -> None:
        mirrored = replace(parameter_range, formulas=in_a_mirror(parameter_range.formulas), side=-1)
        self.ranges = [replace(parameter_range, side=1), mirrored] * has_waves

    def bumps(self) -> Iterator[Seed]:
        return iter(())

    def waves(self) -> Iterator[Seed]:
        for own in self.ranges:
            search = find_waves(own.formulas, own.parameters(_WAVE_COORDINATES), _WAVE_SEEDS, precision=FOR_MAPS)
            yield from wave_seeds(own, _WAVE_COORDINATES, search)

    def caveats(self) -> list[str]:
        sought = f"Waves were sought at {_WAVE_SEEDS} values, in both directions. A branch between two may be missed."
        return [sought if self.ranges else "No waves were sought; `astrosym waves` says why."]
