"""The folds, drift points, Hopf points and other changes of stability between the nodes of a branch."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from astrosym.analysis.branches.family import Family, JudgedPoint
from astrosym.analysis.branches.stretches import SAME_PLACE, LocatedEvent, Mark, Stretch, TestFunction
from astrosym.runtime.arrays import Floats
from astrosym.runtime.continuation import Arc, Node

# On a branch that is unstable on both sides, no more crossings than this are located.
MOST_CROSSINGS = 6
# Where a width runs away, or a wave hardly moves, the parameter stands still, and a slope below this is only noise.
_CLEAR = 1e-5
_OPPOSITE = {"stable", "unstable"}


class Examined(NamedTuple):
    # The continuation's nodes, and those that were put between them.
    marks: list[Mark]
    judged: list[JudgedPoint]
    # In their order along the branch.
    events: list[LocatedEvent]
    # Whether some crossings were left out.
    is_cut: bool
    # Where the stability changes at no event that could be located.
    unexplained: list[Stretch]


def _slope(node: Node[Family]) -> float:
    """The test function of a fold."""
    return float(node.tangent[-1])


def _drift_index(node: Node[Family]) -> float:
    return float(node.problem.drift_indices([node])[0])


def _pitchfork_index(node: Node[Family]) -> float:
    return float(node.problem.pitchfork_indices([node])[0])


def _growth_rate(node: Node[Family]) -> float:
    return float(node.problem.growth_rates([node])[0])


def _stretches(arcs: Sequence[Arc[Family]], marks: Sequence[Mark]) -> list[Stretch]:
    return [Stretch(arcs[int(first.position)], first, last) for first, last in pairwise(marks)]


def _between_close_zeros(stretches: Sequence[Stretch], test: TestFunction, values: Floats) -> Iterator[Mark]:
    """Two zeros of a test function within one step show at the nodes only as a local minimum of its size."""
    sizes = np.pad(np.abs(values), 1, "reflect")
    for k in np.flatnonzero(sizes[1:-1] <= np.minimum(sizes[2:], sizes[:-2])).tolist():
        if max(1.5 * sizes[k + 1], _CLEAR) < max(sizes[k], sizes[k + 2]):
            beside = (stretches[j] for j in (k - 1, k) if 0 <= j < len(stretches) and values[j] * values[j + 1] > 0)
            usable = (each for each in beside if not each.family.creeps(each.last.node.point))
            yield from filter(None, (each.lowest(test, np.sign(values[k])) for each in usable))


def examine(arcs: Sequence[Arc[Family]]) -> Examined:
    """Judges the nodes of a branch, and adds points until each change of stability has its own event beside it.

    Events are sought from the signs of test functions, then from the number of growing eigenvalues, and last from the
    verdicts.
    """
    nodes = [*(arc.first for arc in arcs), arcs[-1].last]
    family, marks = nodes[0].problem, [Mark(float(k), node) for k, node in enumerate(nodes)]
    steps, indices = _stretches(arcs, marks), dict(zip(marks, family.drift_indices(nodes).tolist(), strict=True))
    slopes = np.array([_slope(node) for node in nodes])
    marks += _between_close_zeros(steps, _slope, slopes)
    marks += _between_close_zeros(steps, _drift_index, np.array(list(indices.values())))
    marks += _between_close_zeros(steps, _growth_rate, family.growth_rates(nodes))
    marks.sort(key=lambda mark: mark.position)
    judged, stretches = family.judge([mark.node for mark in marks]), _stretches(arcs, marks)
    at_marks = np.array([indices[mark] if mark in indices else _drift_index(mark.node) for mark in marks])
    by_sign = [*_by_sign(stretches, at_marks), *_pitchforks(stretches)]
    both = [*zip(marks, judged, strict=True), *_beside(stretches, judged, by_sign)]
    both.sort(key=lambda pair: pair[0].position)
    marks, judged = [mark for mark, _ in both], [each for _, each in both]
    stretches = _stretches(arcs, marks)
    events, is_cut = _by_count(stretches, judged, by_sign)
    events, unexplained = _by_verdict(stretches, judged, events)
    return Examined(marks, judged, sorted(map(_named, events), key=lambda event: event.position), is_cut, unexplained)


def _named(event: LocatedEvent) -> LocatedEvent:
    """A flat state's event is named for Turing if its mode is not flat."""
    wavenumber = event.node.problem.wavenumber(event.node.point)
    if wavenumber is None or event.kind == "fold":
        return event._replace(wavenumber=wavenumber and 0.0)
    kinds = {"branch point": "turing", "hopf": "turing-hopf"} if wavenumber else {}
    return event._replace(kind=kinds.get(event.kind, event.kind), wavenumber=wavenumber, parity=None)


def _pitchforks(stretches: Sequence[Stretch]) -> Iterator[LocatedEvent]:
    """They have a test of their own, since one may lie as near to a fold as rounding can tell."""
    indices = stretches[0].family.pitchfork_indices([stretches[0].first.node, *(each.last.node for each in stretches)])
    for k in np.flatnonzero(indices[1:] * indices[:-1] < 0).tolist():
        yield from filter(None, [stretches[k].root("branch point", _pitchfork_index, 1e-9)])


def _by_sign(stretches: Sequence[Stretch], drift_indices: Floats) -> Iterator[LocatedEvent]:
    """Branch points, folds and drift points."""
    family, nodes = stretches[0].family, [stretches[0].first.node, *(each.last.node for each in stretches)]
    slopes, indices = [node.tangent[-1] for node in nodes], drift_indices.copy()
    # An index that is 0 at an end of the range changes its sign there.
    for end, inner in ((0, 1), (-1, -2)):
        indices[end] = -indices[inner] if abs(indices[end]) < 1e-5 * abs(indices[inner]) else indices[end]
    for k, stretch in enumerate(stretches):
        turn = stretch.branch_point()
        is_clear = max(abs(slopes[k]), abs(slopes[k + 1])) > _CLEAR and not family.creeps(nodes[k + 1].point)
        if not turn and (slopes[k] > 0) != (slopes[k + 1] > 0) and is_clear:
            turn = stretch.root("fold", _slope, 1e-6)
        yield from filter(None, [turn])
        if np.isfinite(indices[k : k + 2]).all() and (indices[k] > 0) != (indices[k + 1] > 0):
            drift = stretch.root("drift", _drift_index, 1e-12)
            if drift and not (turn and abs(turn.position - drift.position) < SAME_PLACE):
                yield drift


def _beside(
    stretches: Sequence[Stretch], judged: Sequence[JudgedPoint], events: Sequence[LocatedEvent]
) -> Iterator[tuple[Mark, JudgedPoint]]:
    """Points near a fold or a drift point whose verdict neither node foretells: one step may hold a second event."""
    for stretch, sides in zip(stretches, pairwise(judged), strict=True):
        start, length = stretch.first.position, stretch.last.position - stretch.first.position
        shares = sorted((event.position - start) / length for event in events if stretch.holds(event, 0))
        if not shares:
            continue
        trials = [((low + high) / 2, sides[0].point.verdict) for low, high in pairwise(shares)]
        for end, share, side in zip((0, 1), (shares[0], shares[-1]), sides, strict=True):
            # Where eigenvalues are counted, the count tells.
            if side.growing is None and side.point.verdict == "stable" and abs(share - end) > 0.1:
                trials.append((share + 0.1 * (end - share), "stable"))
        for share, foretold in trials:
            if mark := stretch.mark(share):
                (each,) = stretch.family.judge([mark.node])
                if each.point.verdict in _OPPOSITE - {foretold}:
                    yield mark, each


def _by_count(
    stretches: Sequence[Stretch], judged: Sequence[JudgedPoint], known: Sequence[LocatedEvent]
) -> tuple[list[LocatedEvent], bool]:
    """With an event for each other change in the number of eigenvalues that grow, and whether some were left out."""
    events, spare = list(known), MOST_CROSSINGS
    for first, last in pairwise(k for k, each in enumerate(judged) if each.growing is not None):
        rank, end = sorted(judged[k].growing or 0 for k in (first, last))
        # One real eigenvalue crosses at each known event, which rounding may put just beside the step.
        slack = 0.5 if end - rank == 1 else SAME_PLACE
        if end - rank <= sum(any(each.holds(event, slack) for each in stretches[first:last]) for event in known):
            continue
        while rank < end:
            spare -= rank > 0
            trials = (each.crossing(rank) for each in stretches[first:last] if spare >= 0 or rank == 0)
            found = next(filter(None, trials), None)
            if found and (found.frequency or all(abs(found.position - e.position) > 10 * SAME_PLACE for e in events)):
                events.append(found)
            rank += 2 if found and found.frequency else 1
    return events, spare < 0


def _by_verdict(
    stretches: Sequence[Stretch], judged: Sequence[JudgedPoint], known: Sequence[LocatedEvent]
) -> tuple[list[LocatedEvent], list[Stretch]]:
    """With an event for each other change of the verdict, and the stretches where it could not be located."""
    events, unexplained = list(known), []
    for stretch, (first, last) in zip(stretches, pairwise(judged), strict=True):
        verdicts = {first.point.verdict, last.point.verdict}
        # A node that lies on an event is undecided. A wave that is undecided has only outrun the meshes.
        if verdicts == _OPPOSITE:
            if any(stretch.holds(event, 0.02) for event in events):
                continue
        elif len(verdicts) == 1 or stretch.family.finer() or any(stretch.holds(event, 1) for event in events):
            continue
        # Where eigenvalues are counted, and their number changes, one of them must have crossed the axis.
        is_amiss = None not in (first.growing, last.growing) and first.growing != last.growing
        found = None if is_amiss else stretch.onset() or stretch.change(first.point.verdict, last.point.verdict)
        if found is None and verdicts == _OPPOSITE:
            found = stretch.somewhere()
            unexplained.append(stretch)
        events += filter(None, [found])
    return events, unexplained
