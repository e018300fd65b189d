"""Every standing state of a smooth model that the search finds, and its stability."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from astrosym.analysis.backend import FoundStates, SolvedState
from astrosym.analysis.reports import AT_ANY_CENTRE, PERIODIC, StateReport, counted
from astrosym.analysis.smooth.spectrum import spectrum_of
from astrosym.analysis.verdicts import Spectrum
from astrosym.runtime.arrays import Floats
from astrosym.runtime.smooth.evaluator import with_eliminated
from astrosym.runtime.smooth.medium import GridState, SmoothMedium
from astrosym.runtime.smooth.refinement import refine_solution
from astrosym.runtime.smooth.shape import scales_of, vertex
from astrosym.runtime.smooth.standing.guesses import MOST_STRIPES, RUNS
from astrosym.runtime.smooth.standing.search import StandingSearch, search_standing, whole_of
from astrosym.runtime.smooth.standing.solving import peaks_of, refine_standing, turned

ACCURACY = 1e-6


def repeats_of(medium: SmoothMedium, state: GridState) -> int:
    """How often it repeats round its grid."""
    count, scales = len(peaks_of(medium, state)), scales_of(medium, state)[:, None]
    for times in (n for n in range(count, 1, -1) if count % n == 0):
        moved = turned(state, (state.grid.end - state.grid.start) / times)
        if np.abs((moved.values - state.values) / scales).max() < 3e-3:
            return times
    return 1


def kind_of(medium: SmoothMedium, state: GridState) -> str:
    count = len(peaks_of(medium, state))
    return "pattern" if repeats_of(medium, state) > 1 else ("flat", "bump", "bumps")[min(count, 2)]


def peak_of(state: GridState) -> float:
    field = state.values[0]
    return vertex(*field.take(field.argmax() + np.arange(-1, 2), mode="wrap"))


@dataclass(frozen=True)
class StandingState:
    medium: SmoothMedium
    state: GridState
    report: StateReport

    @classmethod
    def of(
        cls, medium: SmoothMedium, state: GridState, spectrum: Spectrum | None, error: float | None
    ) -> "StandingState":
        """Without a spectrum, it stands for the periodic patterns on the line."""
        kind, grid = kind_of(medium, state), state.grid
        judged = ("undecided", PERIODIC, 0j)
        if spectrum:
            judged = (
                spectrum.verdict,
                spectrum.reason(not medium.lets_slide(state) or kind == "flat"),
                spectrum.leading.value,
            )
        report = StateReport(kind, *judged, peak_of(state), peaks=peaks_of(medium, state).tolist(), error=error)
        if kind == "flat":
            report = replace(report, values={k: float(v[0]) for k, v in with_eliminated(medium, state.values).items()})
        elif kind == "pattern":
            report = replace(report, period=(grid.end - grid.start) / repeats_of(medium, state), continuum=not spectrum)
        if kind != "flat" and not medium.is_uniform and medium.lets_slide(state):
            report = replace(report, verdict="undecided", reason=AT_ANY_CENTRE, continuum=True)
        return cls(medium, state, report)

    @property
    def window(self) -> tuple[float, float]:
        return self.state.grid.start, self.state.grid.end

    def fields(self, x: Floats) -> dict[str, Floats]:
        places = x if self.medium.is_ring or self.report.period else np.clip(x, *self.window)
        return with_eliminated(self.medium, self.state.grid.interpolated(self.state.values, places))


def _judged(search: StandingSearch) -> Iterator[StandingState | None]:
    """None for one that does not survive refinement. A single bump is judged on its half grid, as in `analyze`."""
    medium, singles = search.medium, search.bumps.collection.found if search.bumps else []
    for number, state in enumerate(search.found):
        is_single = number < len(singles)
        solution = refine_solution(*singles[number][:2]) if is_single else refine_standing(medium, state, ACCURACY)
        if solution is None:
            yield None
            continue
        best = (
            whole_of(solution.state, solution.medium.centre, search.grid, medium.is_ring)
            if is_single
            else solution.state
        )
        yield StandingState.of(medium, best, spectrum_of(solution, 2, is_quick=not is_single), solution.error)


@np.errstate(all="ignore")
def find_states(medium: SmoothMedium, intervals: int) -> FoundStates:
    search = search_standing(medium, intervals)
    judged, (low, high) = list(_judged(search)), (search.grid.start, search.grid.end)
    kept = sorted(filter(None, judged), key=lambda each: (len(each.report.peaks or ()), round(each.report.peak, 6)))
    states: list[SolvedState] = [*kept]
    if search.pattern:
        states.append(StandingState.of(search.medium, search.pattern, None, None))
    peaks = " or ".join(map(str, sorted(search.unnamed)))
    cut = min((max(count, 1) for count in search.incomplete | search.unnamed), default=None)
    sentences = {
        "Single bumps, as in `analyze`.": search.bumps,
        f"Groups of up to {counted(intervals, 'bump')}, at the five least spacings where two balance.": search.singles
        and not medium.pins
        and intervals > 1,
        f"Patterns of up to {MOST_STRIPES} stripes, from the softest modes of each flat state.": medium.is_ring,
        "One periodic pattern, from the softest mode of a flat state.": not medium.is_ring and medium.is_uniform,
        f"The ends of {RUNS} rough runs from random starts. A state that none of these leads to is missed.": True,
        f"On the line, states lie within x = {low:.4g} to {high:.4g}.": not medium.is_ring,
        "Shifted copies are listed once.": not medium.pins or (medium.centres[-1] and not medium.is_ring),
        f"From {counted(cut or 0, 'peak')} up, not every guess was solved or met twice: the list is incomplete.": cut,
    }
    notes = {
        "A candidate did not survive a finer grid or a longer line, and is left out.": None in judged,
        f"A rough run ends with {peaks} peaks, and no steady state was solved from it. It may still move.": peaks,
    }
    named: dict[str, object] = {"window": None if medium.is_ring else (low, high), "runs": RUNS, "incomplete_from": cut}
    return FoundStates(states, named, *([text for text, holds in each.items() if holds] for each in (sentences, notes)))
