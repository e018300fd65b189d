"""The search for bumps, which needs no guess.

It is a homotopy: an artificial input, the push, is applied to each flat state and continued, and the solutions at which
the push passes 0 are kept. Raised starts are also relaxed by pseudo-transient continuation, and run in time.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..continuation import Continuation, Node
from ..widest import main_of
from .collection import Collection
from .fitting import first_grid
from .flat import rests_of
from .grid import EVEN, ODD
from .late_jacobian import LateJacobian
from .linearisation import BorderedSolver
from .markers import Lead, leads_of
from .medium import GridState, SmoothMedium
from .newton import NewtonSystem, relax_to_equilibrium, solve_on_fitted_grid
from .problem import SEARCH_STEPS, GridProblem, state_of, states_at
from .raised_starts import polish, raised_starts
from .refinement import ACCURACY, Solution
from .shape import is_flat, is_single, reported_shape, rough_half_width, scales_of, sidelobe

_STEPS, _MOST_BUMPS = 120, 12
# In the longest length: the greatest half-width on the line, and that beyond which the edges no longer feel each other.
WIDEST, _FREE = 12, 4
# The least diffusion of a conserved total in a search, in the driven field's rate times the half-length squared.
_STIRRED = 0.005


class BumpSearch(NamedTuple):
    """What a search found."""

    medium: SmoothMedium
    rests: Floats
    collection: Collection
    leads: list[Lead]


def search_bumps(medium: SmoothMedium) -> BumpSearch:
    rests, collection = rests_of(medium), Collection()
    leads = leads_of(medium, rests)
    for centre in medium.centres:
        for lead in leads:
            if not _search_stirred(centred := lead._replace(medium=replace(lead.medium, centre=centre)), collection):
                _search(centred, collection)
    collection.drop_compounds()
    return BumpSearch(leads[0].medium, rests, collection, leads)


def _search_stirred(lead: Lead, collection: Collection) -> bool:
    """A total that diffuses slowly takes too long to settle. So search with more diffusion, and then take that away.

    False unless that was needed, and every bump could be carried back.
    """
    medium, marker, (rest, *_) = lead
    grid, stirred = first_grid(medium, EVEN), Collection()
    if not medium.formulas.totals or not (diffusions := medium.diffusions(grid).values()):
        return False
    system = NewtonSystem(medium, GridState(grid, rest[:, None] + 0 * grid.positions), np.ones(len(rest)))
    wanted = _STIRRED * system.jacobian.rates[marker.driven] * medium.half_length**2
    if (factor := wanted / min(np.max(each) for each in diffusions)) <= 1:
        return False
    _search(lead._replace(medium=replace(medium, stirring=factor)), stirred)
    states: list[GridState | None] = [state for _, state, _ in stirred.found]
    for stirring in np.geomspace(factor, 1, 2 + int(np.log(factor)))[1:]:
        states = [state and solve_on_fitted_grid(replace(medium, stirring=stirring), state) for state in states]
    places = [collection.add(medium, state) for state in states]
    return bool(places) and None not in places


def raised(background: GridState, profile: Floats) -> GridState:
    """The marker's field, and the one that drives it."""
    values, marker = background.values.copy(), background.marker
    for field, share in {marker.driven: marker.ratio, marker.field: 1.0}.items():
        values[field] += marker.sign * share * profile
    return background._replace(values=values)


def _search(lead: Lead, collection: Collection) -> None:
    medium, marker, rests = lead
    grid, first = first_grid(medium, EVEN), len(collection.found)
    flats = [GridState(grid, rest[:, None] + 0 * grid.positions, marker=marker) for rest in rests]
    width = medium.half_length / 2 if medium.is_ring else 2 * medium.extent.longest

    def relaxed_from(start: GridState) -> GridState | None:
        return relax_to_equilibrium(medium, start, lambda state: _has_spread(medium, state), _STEPS)

    for flat in flats:
        background = solve_on_fitted_grid(medium, flat) or relax_to_equilibrium(medium, flat)
        collection.add(medium, background)
        if background and (start := _pushed(replace(medium, push_width=width), background, 0.3)):
            rises = marker.sign * start.tangent[marker.field * background.grid.cells] > 0
            _follow(start if rises else start.reversed(), collection)
    for height, share in ((4, 1), (4, 0.25), (40, 0.6), (-4, 0.6))[: 3 + medium.is_ring]:
        bell = height * medium.unit * np.exp(-((grid.positions / (share * width)) ** 4))
        collection.add(medium, relaxed_from(raised(flats[0], bell) if height > 0 else raised(flats[-1], bell[::-1])))
    for state in raised_starts(lead, EVEN):
        # What spreads along the line is a pair of waves.
        if medium.is_ring or not _reaches_the_end(state):
            polish(medium, state, lambda rough: solve_on_fitted_grid(medium, rough) or relaxed_from(rough), collection)
    # An even push acts as the threshold does, and leads round a fold to a bump's partner.
    seen = set[int | None]()
    while waiting := [k for k in range(first, min(len(collection.found), first + _MOST_BUMPS)) if k not in seen]:
        seen.add(waiting[0])
        if start := _pushed(medium, collection.found[waiting[0]][1], 1e-3):
            seen |= (met := _follow(start, collection, waiting[0]))
            if waiting[0] not in met:
                seen |= _follow(start.reversed(), collection, waiting[0])


def _reaches_the_end(state: GridState) -> bool:
    """Whether the activity has left the centre flat behind it, and runs along the far end."""
    return bool(
        state.profile[-1] >= state.profile[0]
        and np.ptp(state.profile[: state.grid.cells // 4]) < 0.05 * np.ptp(state.profile)
    )


def _has_spread(medium: SmoothMedium, state: GridState) -> bool:
    return not medium.is_ring and rough_half_width(state) > _FREE * medium.extent.longest + medium.extent.near


def _input_scale(system: NewtonSystem) -> float:
    field = system.state.marker.field
    return float(system.scales[field, 0] * system.jacobian.rates[field])


def _pushed(medium: SmoothMedium, state: GridState, least_scale: float) -> Node[GridProblem] | None:
    """The start of a continuation in the push."""
    problem = GridProblem(state.grid, state.marker, lambda push: replace(medium, push=push), _input_scale, least_scale)
    return problem.start_at(state, 0.0)


def _follow(start: Node[GridProblem], collection: Collection, origin: int | None = None) -> set[int | None]:
    """Enters the bumps on the curve, and returns their positions. It stops once no further one is to be expected."""
    (medium, first), met = start.problem.at(start.point), set[int | None]()
    first_height = float(np.ptp(first.profile))
    usual = tallest = max(first_height, medium.unit)
    for count, arc in enumerate(Continuation(start, SEARCH_STEPS._replace(max_steps=2 * _STEPS))):
        for state in states_at(arc, 0.0):
            met.add(collection.add(medium, state))
            tallest = max(tallest, float(np.ptp(state.profile)))
        before, now = map(state_of, arc)
        height, width = np.ptp(now.profile), rough_half_width(now) / medium.extent.longest
        # In the norm of the steps: how far the push is from 0, and how fast it comes back.
        gap = abs(arc.last.parameter) * np.sqrt(arc.last.weights[-1])
        approach = -np.sign(arc.last.parameter) * arc.last.tangent[-1] * np.sqrt(arc.last.weights[-1])
        fades = height < np.ptp(before.profile) and height < 0.02 * (first_height or usual)
        is_far = count >= _STEPS or gap > 4 or (gap > 0.5 and height > 30 * tallest)
        runs_off = (approach <= 0 and is_far) or height > 1e5 * tallest
        spreads = not medium.is_ring and (width > WIDEST or (width > _FREE and abs(approach) < 0.01 * min(gap, 1)))
        breaks_up = height > 0.5 * usual and not is_single(medium, now) and is_single(medium, before)
        # On the line, a push that takes the rest near its own instability only grows ripples.
        ripples = not medium.is_ring and origin is not None and sidelobe(now) > 1.3 * sidelobe(first) + 0.04
        if ripples or fades or runs_off or spreads or breaks_up or (origin is not None and origin in met):
            break
    return met


def in_order(bumps: Sequence[Solution]) -> list[Solution]:
    """Those at 0 first; then narrowest first, and lowest first among those that are equally wide."""
    shapes = [reported_shape(each.state) for each in bumps]
    widths = [shape.half_width for shape in shapes]
    for k in np.argsort(widths):
        ties = (
            j
            for j in range(len(bumps))
            if abs(widths[j] / widths[k] - 1) <= 1e-6 + 3 * (bumps[j].error + bumps[k].error)
        )
        widths[k] = min(widths[j] for j in ties)
    keys = [(each.medium.centre, width, shape.peak) for each, width, shape in zip(bumps, widths, shapes, strict=True)]
    return [bumps[k] for k in sorted(range(len(bumps)), key=keys.__getitem__)]


def main_bump(bumps: Sequence[Solution]) -> Solution | None:
    ordered = in_order(bumps)
    heights = [0.0 if each.state.marker.is_dip else reported_shape(each.state).height for each in ordered]
    return ordered[main_of([each.medium.centre for each in ordered], heights)] if bumps else None


def every_bump(medium: SmoothMedium, accuracy: float = ACCURACY) -> list[Solution]:
    return in_order(search_bumps(medium).collection.solutions(accuracy))


def drift_index(medium: SmoothMedium, state: GridState) -> float:
    """ψ·Y' / ψ·U', with ψ the left null vector of the Jacobian, Y the bump and U its driven field alone.

    It is 1 without feedback, and passes 0 where a second odd eigenvalue does. NaN for a bump that is pinned.
    Delays make Y' into (1 - dJ/dλ) Y'.
    """
    if not medium.lets_slide(state) or is_flat(medium, state):
        return np.nan
    scales = scales_of(medium, state)
    shift = state.grid.slope_of(state.values) / scales[:, None]
    own = shift * (np.arange(len(shift)) == state.marker.driven)[:, None]
    late = LateJacobian(medium, state, medium.residual(state).sums, scales, ODD if state.grid.is_half else None)
    jacobian, moved = late.steady, late.inertia(shift)
    try:
        solver = BorderedSolver(jacobian, 0.0, [own], [shift])
    except np.linalg.LinAlgError:
        return np.nan
    lag, (index,) = solver(moved)
    # The solver's matrix is regularised, so its answer is corrected once with the exact one.
    return float((index + solver(moved + jacobian(lag) - index * own)[1][0]).real)
