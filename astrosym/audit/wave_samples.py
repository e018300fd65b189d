"""Real waves to judge a claim about the speed on. `Delta` is then a pulse's half-width."""

from dataclasses import replace

import numpy as np

from astrosym.analysis.batch import subset
from astrosym.analysis.travelling.closed_forms import section_of
from astrosym.audit.claim import ClaimDomain
from astrosym.audit.samples import Columns, Sample, Sampler, SampleTable, Solved
from astrosym.audit.vocabulary import Vocabulary
from astrosym.model.symbols import SPEED
from astrosym.runtime.arrays import Indices
from astrosym.runtime.formulas import parameters_of
from astrosym.runtime.waves.shapes import Shape
from astrosym.runtime.waves.survey import surveyed

# So few draws that each gets a full search, and the most that a wave may have moved on its last mesh.
_BLOCK, _ERROR = 6, 1e-8


class WaveSampler(Sampler):
    def __init__(self, vocabulary: Vocabulary, domain: ClaimDomain, solved: Solved, seed: str = "") -> None:
        super().__init__(vocabulary, domain, solved, seed)
        self.is_nested, self.block_size = True, _BLOCK

    def _with_thresholds_for_widths(self, columns: Columns, numbers: Indices) -> Columns:
        return columns

    @np.errstate(all="ignore")
    def _solutions(self, columns: Columns, cases: Indices) -> SampleTable:
        def is_wanted(shape: Shape) -> bool:
            return section_of(shape.direction, shape.is_front) == self.domain.wave

        parameters, usable = self._parameters(columns), self._usable(columns, len(cases))
        # With every parameter pinned, all draws are one.
        usable = usable[
            np.sort(np.unique(np.column_stack([0 * cases, *parameters])[usable], axis=0, return_index=True)[1])
        ]
        table = [np.empty((0, 2 + len(self.vocabulary.widths)))]
        survey = (
            surveyed(self.formulas, parameters_of(parameters, usable), len(usable), wanted=is_wanted)
            if len(usable)
            else None
        )
        for found in survey.waves if survey else ():
            widths = found.shape.placed(found.medium, found.points)[2]
            table.append(np.column_stack([usable[found.owners], found.speeds, widths])[found.errors <= _ERROR])
        waves = np.concatenate(table)
        waves = waves[np.lexsort((np.abs(waves[:, 1]), waves[:, 2], waves[:, 0]))]
        rows = waves[:, 0].astype(int)
        own = dict.fromkeys(self.vocabulary.state, 0.0 * rows)
        own |= dict(zip((SPEED, *self.vocabulary.widths), waves.T[1:], strict=True))
        return SampleTable(subset(columns, rows) | own, self._branches(rows), cases[rows])

    def sample(self, table: SampleTable, row: int) -> Sample:
        sample, speed = super().sample(table, row), float(table.columns[SPEED][row])
        return replace(sample, speed=speed, solved=sample.solved.setdefault(("wave", speed), {}))
