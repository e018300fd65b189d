"""The folds, drift points, Hopf points and other changes of stability between the nodes of a branch."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from astrosym.analysis.branches.arclength import Node
from astrosym.analysis.branches.family import Judged, Solutions
from astrosym.analysis.branches.stretches import ONE, Found, Mark, Stretch, Test
from astrosym.runtime.arrays import Floats

# On a branch that is unstable on both sides, no more crossings than this are located.
MOST_CROSSINGS = 6
# Where a width runs away, or a wave hardly moves, the parameter stands still, and a slope below this is only noise.
_CLEAR = 1e-5
_OPPOSITE = {"stable", "unstable"}


class Examined(NamedTuple):
    # The continuation's nodes, and those that were put between them.
    marks: list[Mark]
    judged: list[Judged]
    # In their order along the branch.
    events: list[Found]
    # Whether some crossings were left out.
    is_cut: bool
    # Where the stability changes at no event that could be located.
    unexplained: list[Stretch]


def _slope(_: Solutions, node: Node) -> float:
    return float(node.tangent[-1])


def _drift_index(family: Solutions, node: Node) -> float:
    return float(family.drift_indices(node.point[None])[0])


def _stretches(family: Solutions, nodes: Sequence[Node], marks: Sequence[Mark]) -> list[Stretch]:
    return [Stretch(family, nodes, *pair) for pair in pairwise(marks)]


def _dips(stretches: Sequence[Stretch], test: Test, values: Floats) -> Iterator[Mark]:
    """Between two close zeros of a test, which show at the nodes only as a dip of its size."""
    sizes = np.pad(np.abs(values), 1, "reflect") if stretches else np.zeros(0)
    for k in np.flatnonzero(sizes[1:-1] <= np.minimum(sizes[2:], sizes[:-2])).tolist():
        if max(1.5 * sizes[k + 1], _CLEAR) < max(sizes[k], sizes[k + 2]):
            beside = (j for j in (k - 1, k) if 0 <= j < len(stretches) and values[j] * values[j + 1] > 0)
            usable = (stretches[j] for j in beside if not stretches[j].family.creeps(stretches[j].last.node.point))
            yield from filter(None, (each.lowest(test, np.sign(values[k])) for each in usable))


def examined(family: Solutions, nodes: Sequence[Node]) -> Examined:
    """Marks are added until each change of stability has its own event beside it."""
    marks = [Mark(float(k), node) for k, node in enumerate(nodes)]
    steps, indices = _stretches(family, nodes, marks), family.drift_indices(np.array([node.point for node in nodes]))
    slopes = np.array([node.tangent[-1] for node in nodes])
    marks += [*_dips(steps, _slope, slopes), *_dips(steps, _drift_index, indices)]
    marks.sort(key=lambda mark: mark.position)
    # A smooth bump's index takes a solve, so the nodes' are kept.
    at_nodes = dict(enumerate(indices.tolist()))
    indices = np.array([at_nodes[int(p)] if p in at_nodes else _drift_index(family, node) for p, node in marks])
    judged, stretches = family.judged([mark.node for mark in marks]), _stretches(family, nodes, marks)
    by_sign = list(_by_sign(stretches, indices))
    added = list(_beside(stretches, judged, by_sign))
    both = sorted([*zip(marks, judged, strict=True), *added], key=lambda pair: pair[0].position)
    marks, judged = [mark for mark, _ in both], [each for _, each in both]
    stretches = _stretches(family, nodes, marks)
    events, is_cut = _by_count(stretches, judged, by_sign)
    events, unexplained = _by_verdict(stretches, judged, events)
    return Examined(marks, judged, sorted(events, key=lambda event: event.position), is_cut, unexplained)


def _by_sign(stretches: Sequence[Stretch], drift_indices: Floats) -> Iterator[Found]:
    if not stretches:
        return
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
            if drift and not (turn and abs(turn.position - drift.position) < ONE):
                yield drift


def _beside(
    stretches: Sequence[Stretch], judged: Sequence[Judged], events: Sequence[Found]
) -> Iterator[tuple[Mark, Judged]]:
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
                (each,) = stretch.family.judged([mark.node])
                if each.point.verdict in _OPPOSITE - {foretold}:
                    yield mark, each


def _by_count(
    stretches: Sequence[Stretch], judged: Sequence[Judged], known: Sequence[Found]
) -> tuple[list[Found], bool]:
    """With an event for each other change in the number of eigenvalues that grow, and whether some were left out."""
    events, spare = list(known), MOST_CROSSINGS
    for first, last in pairwise(k for k, each in enumerate(judged) if each.growing is not None):
        rank, end = sorted(judged[k].growing or 0 for k in (first, last))
        # One real eigenvalue crosses at a fold or a drift point, which rounding may put just beside the step.
        if end - rank == 1 and any(each.holds(event, 0.5) for each in stretches[first:last] for event in known):
            continue
        while rank < end:
            spare -= rank > 0
            trials = (each.crossing(rank) for each in stretches[first:last] if spare >= 0 or rank == 0)
            found = next(filter(None, trials), None)
            if found and (found.frequency or all(abs(found.position - e.position) > 10 * ONE for e in events)):
                events.append(found)
            rank += 2 if found and found.frequency else 1
    return events, spare < 0


def _by_verdict(
    stretches: Sequence[Stretch], judged: Sequence[Judged], known: Sequence[Found]
) -> tuple[list[Found], list[Stretch]]:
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
