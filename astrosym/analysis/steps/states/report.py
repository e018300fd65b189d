"""Every state of a model with steps that the search finds, and its stability."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from astrosym.analysis.backend import FoundStates, SolvedState
from astrosym.analysis.reports import AT_ANY_CENTRE, PERIODIC, BumpReport, StateReport, counted
from astrosym.analysis.steps.states.conditions import EdgeStates, states_at
from astrosym.analysis.steps.states.edges import StateEdges
from astrosym.analysis.steps.states.layout import EdgeLayout, canonical
from astrosym.analysis.steps.states.medium import FAINT, EdgeMedium
from astrosym.analysis.steps.states.search import (
    EdgeSearch,
    enter_patterns,
    periodic_states,
    possible_layouts,
    search_states,
)
from astrosym.analysis.steps.states.stability import NOT_SOLVED, EdgeVerdict, judge_state
from astrosym.analysis.steps.states.starts import WIDEST
from astrosym.runtime.arrays import Floats, stacked

# The periods that are tried on the line.
_PERIODS = 10
# The states whose small motions are solved.
_MOST_SOLVED = 12
_CONTINUUM = "one of a continuum: its edges can move together without breaking any condition"


def fields_of(state: EdgeStates, x: Floats) -> dict[str, Floats]:
    medium, equations = state.medium, state.medium.equations
    activity = (state.sums(x[None])[0][0] @ medium.coupling.T + medium.inputs(x)) @ medium.settled.T
    rests = medium.rests(state.levels)[0][state.patterns[0, state.regions_of(x[None])[0]]]
    fixed = stacked(medium.dynamics.functions.eliminated(*rests.T, *medium.dynamics.parameters), x.shape)
    names = (each.name for each in (*equations.activity.fields, *equations.all_fields))
    return dict(zip(names, np.hstack([activity, rests, fixed]).T, strict=True))


def window_of(state: EdgeStates) -> tuple[float, float]:
    medium = state.medium
    if medium.is_ring:
        return -medium.end, medium.end
    places, margin = state.x if state.layout.size else np.array(medium.window), min(medium.reach, 6 * medium.longest)
    return float(places.min() - margin), float(places.max() + margin)


def peak_of(state: EdgeStates) -> float:
    """The first field's maximum: a scan, and finer ones round its highest point."""
    low, high = window_of(state)
    x = np.linspace(low, high, int(np.clip(2 * (high - low) / state.medium.shortest, 33, 2000)))
    x = np.union1d(x, (state.places[0, 1:] + state.places[0, :-1]) / 2)
    for _ in range(3):
        values = next(iter(fields_of(state, x).values()))
        best = int(values.argmax())
        x = np.linspace(x[max(best - 1, 0)], x[min(best + 1, len(x) - 1)], 33)
    return float(values[best])


def active_intervals(state: EdgeStates) -> list[list[tuple[float, float]]]:
    layout, end, intervals = state.layout, state.medium.end, []
    for k, own in enumerate(np.split(state.x[0], np.cumsum(layout.counts)[:-1])):
        ends = [*[-end] * (layout.left >> k & 1), *own.tolist(), *[end] * (layout.right >> k & 1)]
        intervals.append(list(zip(ends[::2], ends[1::2], strict=True)))
    return intervals


def repeats_of(state: EdgeStates) -> int:
    """How often a state repeats round the ring."""
    medium, layout = state.medium, state.layout
    for times in range(max(layout.counts) // 2 if medium.is_ring else 0, 1, -1):
        if all(count % (2 * times) == 0 for count in layout.counts):
            gaps = np.split(layout.gaps(state.x, medium.end)[0], [part.stop for part in layout.parts[:-1]])
            if all(np.ptp(own.reshape(times, -1), axis=0).max() < 1e-6 * medium.end for own in gaps):
                return times
    return 1


def kind_of(state: EdgeStates) -> str:
    layout = state.layout
    if not layout.size or repeats_of(state) > 1:
        return "pattern" if layout.size else "flat"
    return "front" if layout.left != layout.right else "bump" if max(layout.counts) <= 2 else "bumps"


@dataclass(frozen=True)
class EdgeState:
    state: EdgeStates
    report: StateReport

    @classmethod
    def of(cls, state: EdgeStates, judged: EdgeVerdict) -> "EdgeState":
        kind, edges, values = kind_of(state), state.x[0, : state.layout.counts[0]].tolist(), None
        if kind == "flat":
            values = {
                k: float(v.mean()) for k, v in fields_of(state, np.linspace(*state.medium.window, 513)[1:]).items()
            }
            judged = judged._replace(reason=f"{judged.reason}. It has no edges, but follows what varies with x")
        period = 2 * state.medium.end / repeats_of(state) if kind == "pattern" else None
        report = StateReport(
            kind, *judged[:3], peak_of(state), edges, active_intervals(state), values=values, period=period
        )
        return cls(state, report)

    def as_continuum(self, reason: str, **changes: object) -> "EdgeState":
        """Only a member that is unstable says anything, and only of itself."""
        own = f"; this one is unstable, as {self.report.reason}" * (self.report.verdict == "unstable")
        leading = self.report.leading if own else 0j
        report = replace(self.report, verdict="undecided", reason=reason + own, leading=leading, continuum=True)
        return replace(self, report=replace(report, **changes))  # type: ignore[arg-type]

    @property
    def window(self) -> tuple[float, float]:
        return window_of(self.state)

    def fields(self, x: Floats) -> dict[str, Floats]:
        with np.errstate(all="ignore"):
            return fields_of(self.state, x)


def edges_of_bump(medium: EdgeMedium, centre: float, half_widths: Sequence[float]) -> tuple[EdgeLayout, Floats]:
    has_edges = [0 < width < medium.end * (1 - 1e-12) for width in half_widths]
    everywhere = sum(bool(width and not has_edges[k]) << k for k, width in enumerate(half_widths))
    x = centre + np.outer(np.compress(has_edges, half_widths), [-1, 1]).ravel()
    return EdgeLayout(tuple(2 * each for each in has_edges), everywhere), x


def _with_the_engine(own: EdgeVerdict, bump: BumpReport) -> EdgeVerdict:
    """A symmetric bump has the verdict that `analyze` gives it, unless the two routes contradict each other."""
    if {own.verdict, bump.verdict} == {"stable", "unstable"}:
        return own._replace(verdict="undecided", reason="its Evans function and the motion of its edges disagree")
    rates = [complex(rate) for each in bump.growth_rates.values() for rate in each]
    rates += [complex(*bump.oscillation)] if bump.oscillation else []
    leading = max(rates, key=lambda rate: rate.real) if rates and own.eigenvalues is None else own.leading
    return own._replace(verdict=bump.verdict, reason=bump.reason, leading=leading)


def _judged(search: EdgeSearch, bumps: Sequence[BumpReport]) -> Iterator[EdgeState]:
    medium, spare, known = search.medium, _MOST_SOLVED, []
    for bump in bumps:
        layout, x = edges_of_bump(medium, bump.centre, bump.half_widths)
        known.append((layout, canonical(medium, layout, x[None]), bump))
    for layout, rows in sorted(search.found.items(), key=lambda item: item[0].size):
        for x in (
            rows[np.lexsort([*rows.T[::-1], np.round(np.ptp(rows, axis=1), 7)])]
            if layout.size
            else rows[: not medium.slides]
        ):
            edges = StateEdges(state := states_at(medium, layout, x[None]))
            judged = judge_state(edges, spare > 0)
            spare -= judged.eigenvalues is None and (judged.verdict != "unstable" or bool(judged.leading.imag))
            for own, place, bump in known:
                if own == layout and np.abs(place - x).max() < 1e-5 * medium.shortest:
                    judged = _with_the_engine(judged, bump)
            yield EdgeState.of(state, judged)


def _continua(search: EdgeSearch) -> Iterator[EdgeState]:
    """One entry for each layout: a member that is not unstable, if a few samples hold one."""
    for layout, rows in search.continua.items():
        states = (states_at(search.medium, layout, x[None]) for x in rows[:: 1 + len(rows) // 20])
        state, judged = min(
            ((each, judge_state(StateEdges(each), False)) for each in states),
            key=lambda pair: np.nan_to_num(pair[1].leading.real),
        )
        yield EdgeState.of(state, judged).as_continuum(_CONTINUUM)


def _pattern_on_the_line(medium: EdgeMedium) -> Iterator[EdgeState]:
    """The first that is found, from the shortest period up."""
    if any(each.level for each in medium.kernels):
        return
    for period in np.geomspace(medium.shortest, max(medium.reach, 4 * medium.longest), _PERIODS).tolist():
        for ring, layout, x in periodic_states(medium, period):
            state = states_at(ring, layout, x[None])
            found = EdgeState.of(state, judge_state(StateEdges(state), False))
            yield found.as_continuum(PERIODIC, kind="pattern", period=period)
            return


def _sought(search: EdgeSearch, intervals: int, repeats: int) -> tuple[dict[str, object], list[str]]:
    medium, (low, high) = search.medium, search.medium.window
    each = f" of each population, and {max(2 * intervals, medium.populations)} in all" * (medium.populations > 1)
    gap, is_line = medium.widest_gap if medium.slides else 2 * WIDEST * medium.longest, not medium.is_ring
    why = f", where the kernels have fallen to {FAINT:g} of their size" * (medium.slides and gap == medium.reach)
    cut = min((max(layout.intervals) for layout in search.unfinished), default=None)
    where = (
        f"once for each period {high - low:.6g}" if np.isfinite(medium.period) else f"near x = {low:.4g} to {high:.4g}"
    )
    sentences = {
        f"States with up to {counted(intervals, 'interval')}{each}, from {search.starts:,} starts.": True,
        "Shifted copies are listed once.": medium.slides,
        f"They are sought {where}. Periodic patterns are not sought.": is_line and not medium.slides,
        f"Neighbouring edges are at most {gap:.4g} apart{why}. Wider gaps are left out.": gap < medium.end,
        f"Edges more than {medium.reach:.4g} from all others must lie there too.": is_line
        and not (medium.slides or np.isfinite(medium.period)),
        "Tissue that inhibition holds on a threshold, where H would lie between 0 and 1, is not sought.": True,
        f"Patterns of up to {repeats} equal intervals.": repeats > 1,
        f"Periodic patterns, at {_PERIODS} periods.": is_line and medium.slides,
        f"From {counted(cut or 0, 'interval')} up, the last starts still found more: the list is incomplete.": cut,
    }
    named: dict[str, object] = {
        "gap": gap if gap < medium.end else None,
        "reach": medium.reach,
        "repeats": repeats,
        "incomplete_from": cut,
    }
    return named | {"window": None if medium.slides else (low, high)}, [
        text for text, holds in sentences.items() if holds
    ]


@np.errstate(all="ignore")
def find_states(medium: EdgeMedium, intervals: int, symmetric: Callable[[], list[BumpReport]]) -> FoundStates:
    """`symmetric` gives the bumps that the fast path finds and judges."""
    possible_layouts(medium, intervals)
    bumps = symmetric()
    seeds = [edges_of_bump(medium, bump.centre, bump.half_widths) for bump in bumps]
    search = search_states(medium, intervals, seeds)
    repeats = enter_patterns(search) if medium.is_ring and medium.slides else 0
    states: list[SolvedState] = [*_judged(search, bumps), *_continua(search)]
    states += _pattern_on_the_line(medium) if medium.slides and not medium.is_ring else ()
    if medium.has_uneven_pool and medium.slides:
        states = [each.as_continuum(AT_ANY_CENTRE) for each in states]  # type: ignore[attr-defined]
    notes = {
        f"Small motions are solved for {_MOST_SOLVED} states at most.": any(
            s.report.reason == NOT_SOLVED for s in states
        ),
        "A root was left out, as rounding hides whether the conditions change sign there.": search.has_blurred,
    }
    return FoundStates(states, *_sought(search, intervals, repeats), [note for note, holds in notes.items() if holds])
