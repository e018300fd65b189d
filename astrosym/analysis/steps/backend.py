"""The backend of a model whose firing rates are steps."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from astrosym.analysis.backend import FoundBumps, FoundStates, FoundWaves, MapBlock, StepInstance
from astrosym.analysis.placed_bumps import PlacedBump, pinned_elsewhere
from astrosym.analysis.reports import UNEVEN, BumpReport
from astrosym.analysis.steps.batch import every_bump
from astrosym.analysis.steps.bumps import StepBump, find_bumps, widest_bump
from astrosym.errors import InputError
from astrosym.runtime.arrays import Real
from astrosym.runtime.formulas import Formulas

if TYPE_CHECKING:
    from astrosym.analysis.boundary_search import ParameterLine
    from astrosym.analysis.branches.family import ParameterRange, SeedSearch, StateSeeds
    from astrosym.analysis.steps.edge_family import FormulaRange
    from astrosym.analysis.steps.states.medium import EdgeMedium
    from astrosym.simulate.run import Start


class StepBackend(StepInstance):
    kind, decades, chunk_sizes = "steps", 4, (4096, 1250, 20)

    @property
    def is_pinned(self) -> bool:
        with np.errstate(all="ignore"):
            return bool(np.any(self.evaluator.formulas.unevenness(self.evaluator.in_order(self.floats))))

    @property
    def has_local_delays(self) -> bool:
        delays = self.evaluator.formulas.delays
        with np.errstate(all="ignore"):
            return bool(delays and any(delays.local_delays(self.evaluator.in_order(self.floats))))

    def bumps(self) -> FoundBumps:
        return find_bumps(self)

    @np.errstate(all="ignore")
    def waves(self) -> FoundWaves:
        from astrosym.analysis.steps.travelling.report import caveats_of, judged_waves, ranges_of, search_of

        search, note = search_of(self), ""
        if not search.waves:
            from astrosym.analysis.steps.last_resort import add_settled_waves, why_no_wave

            unnamed = add_settled_waves(self, search)
            note = "" if search.waves else why_no_wave(search, unnamed)
        return FoundWaves([*judged_waves(self, search)], ranges_of(search), note, caveats_of(search))

    def bumps_at(self, centre: float) -> FoundBumps:
        found = self.bumps()
        if not self.is_pinned:
            return found._replace(bumps=[PlacedBump.shifted(bump, centre) for bump in found.bumps])
        if found.bumps and not any(np.isclose(bump.report.centre, centre) for bump in found.bumps):
            raise pinned_elsewhere(centre)
        return found._replace(bumps=[bump for bump in found.bumps if np.isclose(bump.report.centre, centre)])

    @property
    def edge_medium(self) -> EdgeMedium:
        from astrosym.analysis.steps.states.medium import EdgeMedium

        with np.errstate(all="ignore"):
            return EdgeMedium(self.model.equations_at(self.values), self.floats)

    def _symmetric_bumps(self) -> list[BumpReport]:
        with np.errstate(all="ignore"):
            batch = every_bump(self.evaluator, self.floats)
        return [StepBump(self, batch.only(k)).report for k in range(len(batch))] if batch else []

    def states(self, intervals: int) -> FoundStates:
        from astrosym.analysis.steps.states.report import find_states

        return find_states(self.edge_medium, intervals, self._symmetric_bumps)

    def widest_start(self) -> Start:
        return StepBump(self, widest_bump(self)).start()

    def parameter_line(self, name: str, low: float, high: float, fixed: Mapping[str, float], of: str) -> ParameterLine:
        from astrosym.analysis.steps.verdict_line import StepLine

        return StepLine(self.evaluator, {**self.floats, **fixed}, name, low, high, of)

    def _formulas_at(self, name: str, value: float) -> Formulas | None:
        variants = self.evaluator.variants(self.evaluator.in_order(self.floats | {name: value}))
        return variants[0][0] if variants else None

    def changes_model_at(self, name: str, value: float, other: float) -> bool:
        return self._formulas_at(name, value) is not self._formulas_at(name, other)

    def _formula_range(self, parameter_range: ParameterRange) -> FormulaRange:
        from astrosym.analysis.steps.edge_family import FormulaRange

        name, low, high = parameter_range.name, parameter_range.low, parameter_range.high
        if (formulas := self._formulas_at(name, (low + high) / 2)) is None:
            raise parameter_range.refusal()
        return FormulaRange(name, low, high, formulas, self.evaluator.in_order(self.floats))

    def seeds(self, parameter_range: ParameterRange, is_thorough: bool = True) -> SeedSearch:
        from astrosym.analysis.steps.seeds import StepSeeds

        return StepSeeds(self._formula_range(parameter_range))

    def state_seeds(self, parameter_range: ParameterRange, intervals: int) -> StateSeeds:
        from astrosym.analysis.steps.states.family import MediumRange
        from astrosym.analysis.steps.states.seeds import EdgeSeeds

        name, low, high = parameter_range.name, parameter_range.low, parameter_range.high
        middle = replace(self, values=self.values | {name: Fraction(low + high) / 2}).edge_medium
        return EdgeSeeds(MediumRange(name, low, high, middle, not self.model.asymmetry), intervals)

    def map_block(self, parameters: Mapping[str, Real], size: int) -> MapBlock:
        from astrosym.analysis.steps.map_block import StepMapBlock

        return StepMapBlock(self, parameters, size)


class LopsidedStepBackend(StepBackend):
    """Of a model with no mirror symmetry. Its evaluator is that of the even part, which has the same rests."""

    @property
    def is_pinned(self) -> bool:
        with np.errstate(all="ignore"):
            return not self.edge_medium.slides

    def _symmetric_bumps(self) -> list[BumpReport]:
        return []

    def bumps(self) -> FoundBumps:
        raise InputError(self.model.asymmetry)

    def bumps_at(self, centre: float) -> FoundBumps:
        from astrosym.analysis.steps.centres import judged_at

        if self.is_pinned or any(each.kernel.whole != each.kernel.formula for each in self.model.equations.sums):
            raise InputError(self.model.asymmetry)
        found, medium = super().bumps(), self.edge_medium
        return found._replace(bumps=[judged_at(medium, bump, centre) for bump in found.bumps])

    def widest_start(self) -> Start:
        raise InputError(self.model.asymmetry)

    def waves(self) -> FoundWaves:
        from astrosym.analysis.steps.travelling.both_ways import waves_both_ways

        if self.is_pinned or self.edge_medium.has_uneven_pool:
            raise InputError(UNEVEN)
        return waves_both_ways(self)

    def seeds(self, parameter_range: ParameterRange, is_thorough: bool = True) -> SeedSearch:
        from astrosym.analysis.steps.seeds import SeedsBothWays

        middle = Fraction(parameter_range.low * 0.37 + parameter_range.high * 0.63)
        medium = replace(self, values=self.values | {parameter_range.name: middle}).edge_medium
        return SeedsBothWays(self._formula_range(parameter_range), medium.slides and not medium.has_uneven_pool)
