"""The backend of a model whose firing rate does not jump."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from astrosym.analysis.backend import FoundBumps, FoundStates, FoundWaves, MapBlock, SmoothInstance
from astrosym.errors import InputError
from astrosym.runtime.arrays import Real

if TYPE_CHECKING:
    from astrosym.analysis.boundary_search import ParameterLine
    from astrosym.analysis.branches.family import ParameterRange, SeedSearch, StateSeeds
    from astrosym.runtime.smooth.medium import SmoothMedium
    from astrosym.simulate.run import Start


class SmoothBackend(SmoothInstance):
    # Each point is dear, and a huge gain needs a huge grid. Points follow from their neighbours, so no chunk is small.
    kind, decades, chunk_sizes = "smooth", 2, (450, 450, 100)
    has_errors = holds_the_gil = True

    def _medium_at(self, changed: Mapping[str, float]) -> SmoothMedium | None:
        return self.evaluator.medium({**self.floats, **changed})

    @property
    def medium(self) -> SmoothMedium:
        if (medium := self._medium_at({})) is None:
            raise InputError("the period or a diffusion coefficient makes no sense at these parameters")
        return medium

    @property
    def is_pinned(self) -> bool:
        with np.errstate(all="ignore"):
            return self.medium.pins

    @property
    def has_local_delays(self) -> bool:
        return self.medium.has_local_delays

    def bumps(self) -> FoundBumps:
        from astrosym.analysis.smooth.bumps import find_bumps

        return find_bumps(self, self.medium)

    def bumps_at(self, centre: float) -> FoundBumps:
        from astrosym.analysis.smooth.centres import bumps_at

        if self.lacks_symmetry and (self.is_pinned or self.medium.formulas.has_odd_kernels):
            raise InputError(self.model.asymmetry)
        return bumps_at(self, self.medium, centre)

    def waves(self) -> FoundWaves:
        from astrosym.analysis.smooth.waves import find_waves

        return find_waves(self, self.medium)

    def states(self, intervals: int) -> FoundStates:
        from astrosym.analysis.smooth.states import find_states

        return find_states(self.medium, intervals)

    def widest_start(self) -> Start:
        from astrosym.analysis.smooth.bumps import widest_solution
        from astrosym.analysis.smooth.waves import start_of

        return start_of(self.model, widest_solution(self.medium))

    def parameter_line(self, name: str, low: float, high: float, fixed: Mapping[str, float], of: str) -> ParameterLine:
        from astrosym.analysis.smooth.boundaries import SmoothLine

        return SmoothLine(lambda value: self._medium_at({**fixed, name: value}), low, high, of)

    def changes_model_at(self, name: str, value: float, other: float) -> bool:
        first, second = self._medium_at({name: value}), self._medium_at({name: other})
        return bool(first and second and first.formulas is not second.formulas)

    def seeds(self, parameter_range: ParameterRange, is_thorough: bool = True) -> SeedSearch:
        from astrosym.analysis.smooth.branches import SmoothSeeds

        return SmoothSeeds(parameter_range, self._media_along(parameter_range), is_thorough)

    def state_seeds(self, parameter_range: ParameterRange, intervals: int) -> StateSeeds:
        from astrosym.analysis.smooth.state_branches import StandingSeeds

        return StandingSeeds(parameter_range, self._media_along(parameter_range), intervals)

    def _media_along(self, parameter_range: ParameterRange) -> Callable[[float], SmoothMedium]:
        name, low, high = parameter_range.name, parameter_range.low, parameter_range.high
        first, middle, last = (self._medium_at({name: value}) for value in (low, (low + high) / 2, high))
        if not (first and middle and last):
            raise parameter_range.refusal()

        def medium_at(coordinate: float) -> SmoothMedium:
            values = self.floats | {name: float(parameter_range.values(coordinate))}
            return replace(middle, parameters=tuple(np.float64(values[each]) for each in middle.formulas.parameters))

        return medium_at

    def map_block(self, parameters: Mapping[str, Real], size: int) -> MapBlock:
        from astrosym.analysis.smooth.maps import SmoothMapBlock

        return SmoothMapBlock(self, parameters, size)
