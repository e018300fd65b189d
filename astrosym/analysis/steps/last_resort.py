"""Where the search for bumps or waves with steps finds none: what do raised starts settle on?"""

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import root

from astrosym.analysis.backend import StepInstance
from astrosym.analysis.steps.batch import Batch
from astrosym.analysis.steps.rough_tissue import RunEnd, run_ends
from astrosym.runtime.arrays import Floats
from astrosym.runtime.bump_search import bumps_among
from astrosym.runtime.smooth.trial_runs import RESTLESS, SEVERAL_PEAKS, settles_on
from astrosym.runtime.waves.conditions import FULL, roots_near
from astrosym.runtime.waves.medium import WaveMedium
from astrosym.runtime.waves.shapes import AHEAD, BEHIND, EVERYWHERE, PULSE, SILENT, WaveShape
from astrosym.runtime.waves.survey import Roots, WaveSearch

# In the longest length and the slowest rate: below this speed, an edge may only be on its way to a bump's.
_CREEPING = 0.1
_SPREADING = "activity that moves or spreads, and that no steady wave fits"


@dataclass
class _Intervals:
    """For each population: one of a shape's words, and its centre and half-width. A front's centre is its edge."""

    parts: list[str] = field(default_factory=list)
    centres: list[float] = field(default_factory=list)
    widths: list[float] = field(default_factory=list)

    def having(self, part: str) -> list[int]:
        return [k for k, each in enumerate(self.parts) if each == part]


def _intervals(end: RunEnd, is_ring: bool) -> _Intervals | None:
    """None if a population is active on several."""
    found, x, gaps = _Intervals(), end.grid.positions, end.gaps
    if end.grid.is_half:
        # On a ring, the activity may have settled opposite the start.
        gaps = gaps[:, ::-1] if is_ring and (gaps[:, 0] <= gaps[:, -1]).all() else gaps
        x, gaps = np.concatenate([-x[::-1], x]), np.hstack([gaps[:, ::-1], gaps])
    for above in gaps > 0:
        ahead = np.roll(above, -1) if is_ring else np.append(above[1:], above[-1])
        rises, falls = (x[each] + end.grid.spacing / 2 for each in (ahead & ~above, above & ~ahead))
        if len(rises) > 1 or len(falls) > 1 or (len(rises) == len(falls) == 1 and above[0] and not is_ring):
            return None
        part, centre, width = EVERYWHERE if above[0] else SILENT, 0.0, 0.0
        if len(rises) and len(falls):
            width = (falls[0] - rises[0]) % (len(x) * end.grid.spacing) / 2
            part, centre = PULSE, rises[0] + width
        elif len(rises) or len(falls):
            part, centre = (AHEAD, rises[0]) if len(rises) else (BEHIND, falls[0])
        found.parts.append(part)
        found.centres.append(float(centre))
        found.widths.append(float(width))
    return found


def _bump_near(medium: WaveMedium, rough: _Intervals) -> Batch | None:
    formulas, parameters, active = medium.formulas, medium.parameters, rough.having(PULSE)
    centre, whole = np.zeros(()), float(np.squeeze(formulas.whole_width(parameters)))
    widths = np.where(np.equal(rough.parts, EVERYWHERE), whole, rough.widths)

    def gaps(logarithms: Floats) -> list[float]:
        widths[active] = np.exp(logarithms)
        values = formulas.gaps(parameters, tuple(widths[:, None]), centre)
        return [float(np.squeeze(values[k])) for k in active]

    solved = root(gaps, np.log(widths[active]), tol=1e-13)
    if not np.abs(solved.fun).max() < 1e-11 * np.abs(medium.biases).max() or np.exp(solved.x).max() >= whole:
        return None
    members, state = bumps_among(
        formulas, parameters, centre, active, np.exp(solved.x)[:, None], rough.having(EVERYWHERE)
    )
    return Batch.solved(formulas, state) if len(members) else None


def settled_bump(instance: StepInstance, medium: WaveMedium) -> tuple[Batch | None, set[str]]:
    """The first bump that a run leads to. Or else, in words, what the runs settle on."""
    unnamed = set()
    for end in run_ends(instance, medium, is_moving=False):
        if (rough := _intervals(end, medium.is_ring)) is None:
            # Edges that move on are a pair of waves.
            unnamed |= set() if end.speed else {SEVERAL_PEAKS}
        elif rough.having(PULSE):
            if bump := _bump_near(medium, rough):
                return bump, set()
            unnamed |= set() if end.speed else {RESTLESS}
    # The rough runs have no delays, so only what they lead to counts.
    return None, set() if medium.formulas.delays else unnamed


def add_settled_waves(instance: StepInstance, survey: WaveSearch) -> set[str]:
    """Enters the first wave that a run leads to. Or else says, in words, what the runs settle on."""
    medium, unnamed = survey.medium, set()
    for end in run_ends(instance, medium, is_moving=True):
        # A wave to the left is seen in a mirror.
        end = end if end.speed >= 0 else end._replace(gaps=end.gaps[:, ::-1], speed=-end.speed)
        if not end.speed:
            continue
        travels = end.speed > _CREEPING * medium.longest[0] * medium.slowest[0]
        if (rough := _intervals(end, medium.is_ring)) is None:
            unnamed |= {SEVERAL_PEAKS} if travels else set()
        elif (shape := WaveShape(tuple(rough.parts))).edges:
            centres = np.array([rough.centres]) - rough.centres[shape.edges[0][0]]
            start = shape.points(medium, np.array([end.speed]), centres, np.array([rough.widths]))
            points = roots_near(medium, shape, start, FULL.level, FULL.tolerance)
            if np.isfinite(points).all() and len(survey.confirm(Roots(shape, np.zeros(1, int), points))):
                return set()
            unnamed |= {_SPREADING} if travels else set()
    return set() if medium.formulas.delays else unnamed


def why_no_wave(search: WaveSearch, unnamed: set[str]) -> str:
    if unnamed:
        return f"no travelling wave was found in the range that was searched, but {settles_on(unnamed)}"
    start = "no travelling wave was found" if search.doubtful else "there is no travelling wave"
    return f"{start} in the range that was searched"
