"""Where the branches of a model with steps start."""

from collections.abc import Iterator

import numpy as np

from astrosym.analysis.branches.family import SPAN, Seed
from astrosym.analysis.steps.bump_family import bump_seeds
from astrosym.analysis.steps.edge_family import FormulaRange
from astrosym.analysis.steps.travelling.report import caveats_of
from astrosym.analysis.steps.wave_family import wave_seeds
from astrosym.runtime.waves.survey import find_waves

_BUMP_SEEDS, _WAVE_SEEDS = 65, 17


class StepSeeds:
    def __init__(self, parameter_range: FormulaRange) -> None:
        self.range = parameter_range

    def bumps(self) -> Iterator[Seed]:
        return bump_seeds(self.range, np.linspace(0, SPAN, _BUMP_SEEDS))

    def waves(self) -> Iterator[Seed]:
        coordinates = np.linspace(0, SPAN, _WAVE_SEEDS)
        self.search = find_waves(self.range.formulas, self.range.parameters(coordinates), len(coordinates))
        return wave_seeds(self.range, coordinates, self.search)

    def caveats(self) -> list[str]:
        were_sought = self.search.medium.is_usable.any()
        return [
            *self.range.formulas.caveats,
            *(caveats_of(self.search) if were_sought else ["No waves were sought; `astrosym waves` says why."]),
            f"Bumps were sought at {_BUMP_SEEDS} values and waves at {_WAVE_SEEDS}. "
            "A branch between two may be missed.",
        ]
