"""The bumps of one set of formulas: the roots of the threshold equations whose rests and profiles make a bump."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from .arrays import Floats, Indices, Mask, Real, taken
from .formulas import Formulas, Parameters, State, parameters_of
from .joint_roots import joint_roots
from .profile import crosses_only_at_edges
from .roots import Brackets, Family, family, find_brackets, flattened, refine
from .solver_constants import FLAT_GAP, FLAT_MOVE, SAME_ROOT

# How many values one scan holds at a time.
_SCAN_VALUES = 100_000
_ZERO = np.zeros(())
# Which member each bump belongs to, and the bumps' columns.
Found = tuple[Indices, list[Floats]]


def outermost_bumps(formulas: Formulas, parameters: Parameters, widest: bool = True) -> State:
    """The widest or the narrowest bump at 0, or else at the other centre; NaN where there is none.

    It is solved only along the axes that matter to it.
    """
    relevant = [
        value if name in formulas.stationary_parameters else np.array(np.nan)
        for name, value in zip(formulas.parameters, parameters, strict=True)
    ]
    shape = np.broadcast_shapes(*map(np.shape, relevant))
    flat, size = tuple(flattened(relevant, shape)), math.prod(shape)
    columns = [np.full(size, np.nan) for _ in range(formulas.column_count)]
    for points, search in _searches(formulas, flat, size, columns[0]):
        for members, found in search.outermost(widest):
            for column, values in zip(columns, found, strict=True):
                column[points[members]] = values
    return formulas.state(parameters, [column.reshape(shape)[()] for column in columns])


def all_bumps(formulas: Formulas, parameters: Parameters, size: int = 1) -> tuple[Indices, State]:
    """Which of `size` sets of parameters each bump belongs to, and those bumps: at 0 first, and narrowest first."""
    parts = [(points, *search.everything()) for points, search in _searches(formulas, parameters, size)]
    members, columns = _joined([(points[members], columns) for points, members, columns in parts])
    return members, formulas.state(parameters_of(parameters, members), columns)


def bumps_among(
    formulas: Formulas, parameters: Parameters, centre: Floats, active: Sequence[int], widths: Floats,
    everywhere: Sequence[int] = (),
) -> tuple[Indices, State]:  # fmt: skip
    """Which of these roots are bumps, and those bumps. `widths` has a row for each population with edges."""
    size = widths.shape[1]
    members, columns = _Search(formulas, parameters, size, centre, everywhere).bumps(
        np.arange(size), active, list(widths)
    )
    return members, formulas.state(parameters_of(parameters, members), columns)


def scan_grid(formulas: Formulas, parameters: Parameters) -> Floats:
    """The half-widths at which the threshold equation is scanned, down the first axis."""
    return np.asarray(formulas.scan_point(parameters, formulas.scan.steps[:, None]))


def _joined(parts: Sequence[Found]) -> Found:
    members, columns = zip(*parts, strict=True)
    return np.concatenate(members), [np.concatenate(column) for column in zip(*columns, strict=True)]


def _searches(
    formulas: Formulas, parameters: Parameters, size: int, found: Floats | None = None
) -> Iterator[tuple[Indices, "_Search"]]:
    """One for each centre, with its points. The second leaves out those that have a value in `found` by then."""
    yield np.arange(size), _Search(formulas, parameters, size, _ZERO)
    centre = np.broadcast_to(formulas.far_centre(parameters), size)
    points = np.flatnonzero(np.isfinite(centre) & (found is None or np.isnan(found)))
    if len(points):
        yield points, _Search(formulas, parameters_of(parameters, points), len(points), centre[points])


class _Search:
    """The populations in `everywhere` are active on the whole domain. Any other that has no edges is silent."""

    def __init__(
        self, formulas: Formulas, parameters: Parameters, size: int, centre: Floats, everywhere: Sequence[int] = ()
    ) -> None:
        self.formulas, self.parameters, self.size, self.centre = formulas, parameters, size, centre
        self.everywhere = everywhere

    def outermost(self, widest: bool) -> Iterator[Found]:
        if self.formulas.populations > 1:
            members, columns = self.everything()
            ends = _ends(members, widest)
            yield members[ends], [column[ends] for column in columns]
            return
        brackets = self._brackets(0)
        while len(brackets.member):
            # Try each member's outermost root, and move inwards only where that is no bump.
            ends = _ends(brackets.member, widest)
            yield (found := self._lone_bumps(0, brackets.take(ends)))
            is_open = np.ones(self.size, bool)
            is_open[found[0]] = False
            brackets = brackets.take(~ends & is_open[brackets.member])

    def everything(self) -> Found:
        count = self.formulas.populations
        if count == 1:
            return self._lone_bumps(0, self._brackets(0))
        parts = list[Found]()
        for everywhere in [(), *_subsets(range(count))[:-1]]:
            search = _Search(self.formulas, self.parameters, self.size, self.centre, everywhere)
            parts += map(search._with_edges, _subsets([k for k in range(count) if k not in everywhere]))
        members, columns = _joined(parts)
        bumps = self.formulas.state(parameters_of(self.parameters, members), columns)
        # Of two that are equally wide, the taller comes last.
        widths = np.round(np.log(bumps.half_width) / SAME_ROOT)
        order = np.lexsort((self.formulas.first_field(bumps, 0 * bumps.half_width) + 0 * members, widths, members))
        return members[order], [column[order] for column in columns]

    def _with_edges(self, active: Sequence[int]) -> Found:
        return self._joint_bumps(active) if active[1:] else self._lone_bumps(active[0], self._brackets(active[0]))

    def _all_widths(
        self, parameters: Parameters, active: Sequence[int], widths: Sequence[Floats]
    ) -> tuple[Floats, ...]:
        own = {k: np.asarray(self.formulas.whole_width(parameters), float) for k in self.everywhere}
        own |= zip(active, widths, strict=True)
        return tuple(own.get(k, _ZERO) for k in range(self.formulas.populations))

    def _lone_gaps(self, k: int, members: slice = slice(None)) -> Family:
        def gap(half_width: Floats, centre: Floats, *chosen: Floats) -> Real:
            return self.formulas.gaps(chosen, self._all_widths(chosen, [k], [half_width]), centre)[k]

        return family(gap, [taken(self.centre, members), *parameters_of(self.parameters, members)])

    def _brackets(self, k: int) -> Brackets:
        """Where this population alone has edges."""
        pieces, scan = [], self.formulas.scan
        stride = max(1, _SCAN_VALUES // ((scan.cells + scan.fine_cells) * scan.cost))
        for first in range(0, max(self.size, 1), stride):
            part, count = slice(first, first + stride), min(stride, self.size - first)
            grid, gaps = scan_grid(self.formulas, parameters_of(self.parameters, part)), self._lone_gaps(k, part)
            found = find_brackets(gaps, grid, np.broadcast_to(gaps(np.arange(count))(grid), (len(grid), count)))
            pieces.append(found._replace(member=found.member + first))
        return Brackets.joined(pieces)

    def _lone_bumps(self, k: int, brackets: Brackets) -> Found:
        return self.bumps(brackets.member, [k], [refine(self._lone_gaps(k), brackets)])

    def _joint_bumps(self, active: Sequence[int]) -> Found:
        def gaps(members: Indices, widths: Sequence[Floats]) -> list[Real]:
            chosen = parameters_of(self.parameters, members)
            values = self.formulas.gaps(chosen, self._all_widths(chosen, active, widths), taken(self.centre, members))
            return [values[k] for k in active]

        steps, roots = self.formulas.scan.joint_steps(len(active)), []
        stride = max(1, 2 * _SCAN_VALUES // (len(steps) ** len(active) * self.formulas.scan.cost))
        for members in np.array_split(np.arange(self.size), 1 + (self.size - 1) // stride or 1):
            axis = np.asarray(self.formulas.scan_point(parameters_of(self.parameters, members), steps[:, None]))
            roots.append(joint_roots(gaps, members, axis, len(active)))
        members, widths = map(np.concatenate, zip(*roots, strict=True))
        return self.bumps(members, active, list(widths.T))

    def bumps(self, members: Indices, active: Sequence[int], widths: Sequence[Floats]) -> Found:
        """Those of the roots that are bumps."""
        formulas, parameters = self.formulas, parameters_of(self.parameters, members)
        place = self._all_widths(parameters, active, widths), taken(self.centre, members)
        admissible, *implied = formulas.rests(parameters, *place)
        columns = [np.broadcast_to(column, members.shape) for column in (*place[0], place[1], *implied)]
        valid = np.greater(admissible, 0) & np.logical_and.reduce([width > 0 for width in widths])
        if valid.any() and formulas.scan.checks_profile:
            valid[valid] = ~_is_rounding(formulas, formulas.state(parameters, columns).take(valid), active)
        for k in range(formulas.populations if formulas.scan.checks_profile else 0):
            if valid.any():
                bumps = formulas.state(parameters, columns).take(valid)
                valid[valid] = _has_its_profile(formulas, bumps, k, k in self.everywhere)
        return members[valid], [column[valid] for column in columns]


def _ends(members: Indices, last: bool) -> Mask:
    """Each member's last entry, or its first."""
    return np.diff(members, append=-1) != 0 if last else np.diff(members, prepend=-1) != 0


def _subsets(items: Sequence[int]) -> list[tuple[int, ...]]:
    """All but the empty one, the smallest first."""
    return [subset for size in range(len(items)) for subset in combinations(items, size + 1)]


def _is_rounding(formulas: Formulas, bumps: State, active: Sequence[int]) -> Mask:
    """Whether the threshold equations hold just as well when some half-widths are a good deal longer, or shorter."""
    thresholds, peaks = formulas.thresholds(bumps.parameters), formulas.profiles(bumps, 0 * bumps.half_width)
    is_flat = np.zeros(bumps.half_width.shape, bool)
    for moved, factor in product(_subsets(active), (1 - FLAT_MOVE, 1 + FLAT_MOVE)):
        widths = tuple(width * factor if k in moved else width for k, width in enumerate(bumps.half_widths))
        gaps = formulas.gaps(bumps.parameters, widths, bumps.centre)
        is_flat |= np.logical_and.reduce(
            [np.abs(gaps[k]) <= FLAT_GAP * (np.abs(thresholds[k]) + np.abs(peaks[k])) + 0 * is_flat for k in active]
        )
    return is_flat


def _has_its_profile(formulas: Formulas, bumps: State, k: int, is_everywhere: bool) -> Mask:
    """U > θ for |x| < Δ, and U < θ beyond. A population that is active everywhere is a silent one upside down."""
    threshold = np.broadcast_to(formulas.thresholds(bumps.parameters)[k], bumps.half_width.shape)
    sign = -1 if is_everywhere else 1
    return crosses_only_at_edges(
        lambda members, x: sign * (formulas.profiles(bumps.take(members), x)[k] - threshold[members]),
        lambda members, near, far: np.asarray(formulas.curvatures(bumps.take(members), near, far)[k]),
        0 * threshold if is_everywhere else bumps.half_widths[k],
        np.broadcast_to(formulas.far_end(bumps), bumps.half_width.shape),
        np.abs(threshold),
    )
