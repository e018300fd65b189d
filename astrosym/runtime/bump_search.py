"""The bumps of one set of formulas: the roots of the threshold equation whose rests and profile make a bump."""

import math

import numpy as np

from .arrays import Floats, Indices, Mask
from .formulas import Formulas, Parameters, State, parameters_of
from .profile import crosses_only_at_edges
from .roots import Brackets, Family, family, find_brackets, flattened, refine

# How many values one scan holds at a time.
_SCAN_VALUES = 100_000


def outermost_bumps(formulas: Formulas, parameters: Parameters, widest: bool = True) -> State:
    """The widest or the narrowest bump; NaN where there is none. It is solved only along the axes that matter to it."""
    relevant = [
        value if name in formulas.stationary_parameters else np.array(np.nan)
        for name, value in zip(formulas.parameters, parameters, strict=True)
    ]
    shape = np.broadcast_shapes(*map(np.shape, relevant))
    flat, size = tuple(flattened(relevant, shape)), math.prod(shape)
    columns = [np.full(size, np.nan) for _ in range(2 + 2 * len(formulas.fields))]
    brackets = _brackets(formulas, flat, size)
    while len(brackets.member):
        # Try each member's outermost root, and move inwards only where that is no bump.
        edges = np.diff(brackets.member) != 0
        outermost = np.append(edges, True) if widest else np.insert(edges, 0, True)
        members, found = _bumps_in(formulas, flat, brackets.take(outermost))
        for column, values in zip(columns, found, strict=True):
            column[members] = values
        brackets = brackets.take(~outermost & np.isnan(columns[0][brackets.member]))
    return State.from_columns(parameters, [column.reshape(shape)[()] for column in columns])


def all_bumps(formulas: Formulas, parameters: Parameters, size: int = 1) -> tuple[Indices, State]:
    """Which of `size` sets of parameters each bump belongs to, and those bumps, narrowest first."""
    members, columns = _bumps_in(formulas, parameters, _brackets(formulas, parameters, size))
    return members, State.from_columns(parameters_of(parameters, members), columns)


def scan_grid(formulas: Formulas, parameters: Parameters) -> Floats:
    """The half-widths at which the threshold equation is scanned, down the first axis."""
    return np.asarray(formulas.scan_point(parameters, formulas.scan.steps[:, None]))


def _gaps(formulas: Formulas, parameters: Parameters) -> Family:
    return family(lambda half_width, *chosen: formulas.gap(chosen, half_width), list(parameters))


def _brackets(formulas: Formulas, parameters: Parameters, size: int) -> Brackets:
    pieces, scan = [], formulas.scan
    stride = max(1, _SCAN_VALUES // ((scan.cells + scan.fine_cells) * scan.cost))
    for first in range(0, max(size, 1), stride):
        part = parameters_of(parameters, slice(first, first + stride))
        grid = scan_grid(formulas, part)
        gaps = np.broadcast_to(formulas.gap(part, grid), (len(grid), min(stride, size - first)))
        found = find_brackets(_gaps(formulas, part), grid, gaps)
        pieces.append(found._replace(member=found.member + first))
    return Brackets.joined(pieces)


def _bumps_in(formulas: Formulas, parameters: Parameters, brackets: Brackets) -> tuple[Indices, list[Floats]]:
    """The members whose bracket holds a bump, and the columns of those bumps."""
    half_width = refine(_gaps(formulas, parameters), brackets)
    parameters = parameters_of(parameters, brackets.member)
    rests = formulas.rests(parameters, half_width)
    columns = [np.broadcast_to(column, half_width.shape) for column in (half_width, *rests.columns)]
    valid = np.greater(rests.admissible, 0) & (half_width > 0)
    if formulas.scan.checks_profile and valid.any():
        valid[valid] = _has_its_profile(formulas, State.from_columns(parameters, columns).take(valid))
    return brackets.member[valid], [column[valid] for column in columns]


def _has_its_profile(formulas: Formulas, bumps: State) -> Mask:
    """U > θ for |x| < Δ, and U < θ beyond."""
    threshold = np.broadcast_to(formulas.threshold(bumps.parameters), bumps.half_width.shape)
    return crosses_only_at_edges(
        lambda members, x: formulas.profile(bumps.take(members), x) - threshold[members],
        lambda members, x: np.asarray(formulas.curvature(bumps.take(members), x)),
        bumps.half_width,
        np.broadcast_to(formulas.far_end(bumps), bumps.half_width.shape),
        np.abs(threshold),
    )
