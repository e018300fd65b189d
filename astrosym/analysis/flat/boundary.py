"""`boundary --of flat`: each flat state is followed along the parameter, and its changes of verdict are read off."""

import numpy as np

from astrosym.analysis.branches.diagram import DiagramBuilder
from astrosym.analysis.branches.family import SPAN
from astrosym.analysis.flat.family import FlatRange, flat_seeds
from astrosym.analysis.reports import BoundaryLine, Branch, Crossing, Event
from astrosym.runtime.arrays import Floats
from astrosym.runtime.continuation import RANGE_END
from astrosym.runtime.flat.listing import states_on_map

_NONE = "no such state"


def _crossing(branch: Branch, event: Event) -> Crossing | None:
    """None if the verdict is the same on both sides of the event."""
    points = branch.points
    at = next(k for k, point in enumerate(points) if point.event == event.kind and point.value == event.value)
    decided = (
        [p for p in side if not p.event and p.verdict != "undecided"][:1] for side in (points[at::-1], points[at:])
    )
    sides = sorted((point for side in decided for point in side), key=lambda point: point.value)
    if len(sides) < 2 or sides[0].verdict == sides[1].verdict:
        return None
    below, above = (point.verdict for point in sides)
    if event.kind == "fold":
        below, above = ("stable", _NONE) if sides[0].value < event.value else (_NONE, "stable")
    bracket = event.value - event.error, event.value + event.error
    return Crossing(event.value, bracket, below, above, event.error, event.wavenumber, event.frequency or 0.0)


@np.errstate(all="ignore")
def flat_boundary(along: FlatRange) -> BoundaryLine:
    """Where a branch ends within the range, as at a threshold, that is one of the other changes."""
    builder = DiagramBuilder(along)
    builder.add_seeds(seeds := list(flat_seeds(along)))
    branches, events = builder.result()
    crossings: list[Crossing] = []
    for found in filter(None, (_crossing(branches[event.branch], event) for event in events)):
        # Symmetric twins change together.
        if not any(
            abs(found.value - each.value) <= 10 * (found.error or 0) + 1e-6 * abs(found.value)
            and each.wavenumber == found.wavenumber
            for each in crossings
        ):
            crossings.append(found)
    ends = (
        (branch.points[end], branch.points[inner])
        for branch in branches
        for end, inner in ((0, -1), (-1, 0))
        if branch.ends[end] != RANGE_END and "loop" not in branch.ends[end]
    )
    others = [
        Crossing(
            last.value,
            (last.value, last.value),
            *((last.verdict, _NONE) if other.value < last.value else (_NONE, last.verdict)),
        )
        for last, other in ends
    ]
    return BoundaryLine(crossings, sorted(others, key=lambda each: each.value), bool(seeds))


@np.errstate(all="ignore")
def least_growth(along: FlatRange) -> tuple[Floats, Floats]:
    """For a plot: values of the parameter, and the growth rate of the steadiest flat state at each."""
    coordinates = np.linspace(0, SPAN, 300)
    owners, states = states_on_map(along.formulas, along.parameters(coordinates), len(coordinates))
    growth = np.full(len(coordinates), np.nan)
    if len(states):
        np.fmin.at(growth, owners, states.fastest.rate.real)
    return along.values(coordinates), growth
