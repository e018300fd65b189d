"""Real waves to judge a claim about the speed on. `Delta` is then a pulse's half-width."""

from dataclasses import replace

import numpy as np

from astrosym.analysis.steps.travelling.closed_forms import section_of
from astrosym.audit.claim import ClaimDomain
from astrosym.audit.samples import Columns, Sample, Sampler, SampleTable, Solved
from astrosym.model.symbols import SPEED
from astrosym.presentation.vocabulary import Vocabulary
from astrosym.runtime.arrays import Floats, Indices, subset
from astrosym.runtime.waves.shapes import WaveShape
from astrosym.runtime.waves.survey import find_waves

# So few draws that each gets a full search.
_BLOCK = 6
# The relative error of a wave that was solved on a mesh. One that moved more on its last mesh is left out.
WAVE_ERROR = 1e-8


class WaveSampler(Sampler):
    def __init__(self, vocabulary: Vocabulary, domain: ClaimDomain, solved: Solved, seed: str = "") -> None:
        super().__init__(vocabulary, domain, solved, seed)
        self.is_nested, self.block_size = True, _BLOCK

    def _with_thresholds_for_widths(self, columns: Columns, numbers: Indices) -> Columns:
        return columns

    @np.errstate(all="ignore")
    def _waves(self, draws: Floats) -> Floats:
        """For rows of parameters. Each wave's row has its draw, its speed and its half-widths, in order of width."""

        def is_wanted(shape: WaveShape) -> bool:
            return section_of(shape.direction, shape.is_front) == self.domain.wave

        table = [np.empty((0, 2 + len(self.vocabulary.widths)))]
        for found in find_waves(self.formulas, tuple(draws.T), len(draws), is_wanted).waves if len(draws) else ():
            widths = found.shape.placed(found.medium, found.points)[2]
            table.append(np.column_stack([found.owners, found.speeds, widths])[found.errors <= WAVE_ERROR])
        waves = np.concatenate(table)
        return waves[np.lexsort((np.abs(waves[:, 1]), waves[:, 2], waves[:, 0]))]

    @np.errstate(all="ignore")
    def _solutions(self, columns: Columns, cases: Indices) -> SampleTable:
        usable = self._usable(columns, len(cases))
        draws = np.column_stack([np.empty((len(cases), 0)), *self._parameters(columns)])[usable]
        # With every parameter pinned all draws are one, in this block and in every other.
        distinct = np.sort(np.unique(draws, axis=0, return_index=True)[1])
        key = (
            self.vocabulary.model.text,
            self.formulas.pool,
            self.domain.wave,
            draws[distinct].shape,
            draws[distinct].tobytes(),
        )
        if key not in self.solved:
            self.solved[key] = self._waves(draws[distinct])
        waves = self.solved[key]
        rows = usable[distinct[waves[:, 0].astype(int)]]
        own = dict.fromkeys(self.vocabulary.state, 0.0 * rows)
        own |= dict(zip((SPEED, *self.vocabulary.widths), waves.T[1:], strict=True))
        return SampleTable(subset(columns, rows) | own, self._branches(rows), cases[rows])

    def sample(self, table: SampleTable, row: int) -> Sample:
        sample, speed = super().sample(table, row), float(table.columns[SPEED][row])
        return replace(sample, speed=speed, solved=sample.solved.setdefault(("wave", speed), {}))
