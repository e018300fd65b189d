"""A smooth model's bumps at a chosen centre. A flat pool does not feel how its diffusion varies, but its modes do."""

from dataclasses import replace

import numpy as np

from astrosym.analysis.backend import FoundBumps, SmoothInstance, SolvedBump
from astrosym.analysis.placed_bumps import PlacedBump, pinned_elsewhere
from astrosym.analysis.smooth.bumps import EVERY_CENTRE, SmoothBump, find_bumps, report_of
from astrosym.analysis.smooth.spectrum import spectrum_of
from astrosym.runtime.smooth.bump_search import drift_index
from astrosym.runtime.smooth.grid import RING, Grid
from astrosym.runtime.smooth.medium import GridState, SmoothMedium
from astrosym.runtime.smooth.refinement import Solution


def _both_halves(state: GridState) -> GridState:
    half = state.grid
    whole = Grid(RING, 2 * half.cells, half.spacing, -half.end)
    return GridState(whole, half.interpolated(state.values, whole.positions), marker=state.marker)


def _judged_at(bump: SmoothBump, centre: float) -> PlacedBump:
    """Away from a centre of symmetry the modes are neither even nor odd, so they need the whole grid."""
    own, medium = bump.solution, replace(bump.solution.medium, centre=centre)
    whole = Solution(medium, _both_halves(own.state), [_both_halves(each) for each in own.rougher], own.error)
    report, index = report_of(own, spectrum_of(whole)), drift_index(medium, whole.state)
    error = max(abs(index - drift_index(medium, each)) for each in whole.rougher)
    errors = (report.errors or {}) | {"drift_index": error}
    return PlacedBump(bump, replace(report, centre=centre, drift_index=index, growth_rates={}, errors=errors), False)


@np.errstate(all="ignore")
def bumps_at(instance: SmoothInstance, medium: SmoothMedium, centre: float) -> FoundBumps:
    found, placed = find_bumps(instance, medium), list[SolvedBump]()
    for bump in found.bumps:
        assert isinstance(bump, SmoothBump)
        own = bump.solution.medium
        if not own.lets_slide(bump.solution.state):
            placed += [bump] * (medium.formulas.is_symmetric and bool(np.isclose(own.centre, centre)))
        elif own.centre == 0:
            placed.append(PlacedBump.shifted(bump, centre) if medium.is_uniform else _judged_at(bump, centre))
    if found.bumps and not placed:
        raise pinned_elsewhere(centre)
    return found._replace(bumps=placed, caveats=[each for each in found.caveats if each != EVERY_CENTRE])
