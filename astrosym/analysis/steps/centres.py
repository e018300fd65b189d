"""The bumps of a model with steps at a chosen centre. A pool that is flat at rest feels D(x) only when it moves."""

from dataclasses import replace

import numpy as np

from astrosym.analysis.backend import SolvedBump
from astrosym.analysis.placed_bumps import PlacedBump
from astrosym.analysis.steps.states.conditions import states_at
from astrosym.analysis.steps.states.edges import StateEdges
from astrosym.analysis.steps.states.medium import EdgeMedium
from astrosym.analysis.steps.states.report import edges_of_bump
from astrosym.analysis.steps.states.sign_cases import SignCases
from astrosym.analysis.steps.states.stability import judge_state


@np.errstate(all="ignore")
def judged_at(medium: EdgeMedium, bump: SolvedBump, centre: float) -> PlacedBump:
    """`bump` is that of the same model with an even diffusion."""
    layout, x = edges_of_bump(medium, centre, bump.report.half_widths)
    edges = StateEdges(states_at(medium, layout, x[None]))
    judged = judge_state(edges)
    has_index = len(edges) and len(edges.linear) == 1 and judged.eigenvalues is None
    swings = judged.eigenvalues is None and judged.leading == judged.leading and judged.leading.imag
    grows = judged.verdict == "unstable" and not judged.leading.imag
    report = replace(
        bump.report,
        centre=centre,
        verdict=judged.verdict,
        reason=judged.reason,
        drift_index=SignCases(edges).drift_index(edges.rises < 0) if has_index else np.nan,
        growth_rates={"fastest": [judged.leading.real]} if grows else {},
        complex_roots={},
        eigenvalues=judged.eigenvalues and [each for each in judged.eigenvalues if each.imag >= 0],
        oscillation=(judged.leading.real, judged.leading.imag) if swings else None,
        oscillation_error=None,
    )
    return PlacedBump(bump, report, False)
