"""A kicked bump or wave, laid out on cells."""

import math
from typing import NamedTuple

import numpy as np

from astrosym.model.arrays import Floats
from astrosym.model.bump_state import BumpState
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.stationary_field import StationaryField
from astrosym.model.wave_state import WaveState
from astrosym.simulate.run import SolutionProfile

Solution = BumpState | WaveState


class Layout(NamedTuple):
    # The activity at each cell's left face, and the fields in each cell. Axes: field, cell.
    z: Floats
    fields: Floats
    # The fields and the pattern far to the right.
    outside: Floats
    far_pattern: int


class Followed(NamedTuple):
    """The population whose edges are recorded. A front counts as a bump of constant width around its edge."""

    population: int
    centre: float
    half_width: float
    crossings: int


def followed_in(start: Solution, length: float) -> Followed:
    if isinstance(start, BumpState):
        return Followed(int(start.half_widths.argmax()), 0.0, start.half_widths.max(), 2)
    population = start.edges[0][0]
    own = [place for k, place in start.edges if k == population]
    return Followed(population, float(np.mean(own)), float(np.ptp(own)) / 2 or length, len(own))


def resting_fields(field: StationaryField, start: BumpState, faces: Floats) -> Floats:
    sides = [field.dynamics.equations.side_of(pattern) for pattern in range(1 << len(start.half_widths))]
    return start.rests[np.take(sides, start.pattern_at((faces[1:] + faces[:-1]) / 2))].T.copy()


def laid_out(field: StationaryField, start: Solution, faces: Floats, kick: float) -> Layout:
    x, count = faces[:-1], len(field.linear)
    if isinstance(start, BumpState):
        kicked = field.activity(x, start.half_widths, start.rests).T + _kick(field, start, x, kick)
        return Layout(kicked, resting_fields(field, start, faces), start.outside, 0)
    # Simpson's rule, so that the cells hold a conserved total.
    at_faces, middles = start.profile(faces), start.profile((faces[1:] + x) / 2)
    z, fields = at_faces[:count, :-1], (at_faces[count:, 1:] + 4 * middles[count:] + at_faces[count:, :-1]) / 6
    far = np.array([1e6 * faces[-1] if math.isinf(field.dynamics.end) else faces[-1]])
    rest = start.profile(far)
    pattern = int(start.pattern_at(far, field.dynamics.end)[0])
    return Layout(z + kick * (z - rest[:count]), fields, rest[count:, 0], pattern)


def profile_of(dynamics: LocalDynamics, start: Solution) -> SolutionProfile:
    """A cell that holds an edge of a bump has the mean of the rests on its two sides."""
    equations, reach = dynamics.equations, 8 * float(dynamics.lengths.max())
    centre, followed = start.centre if isinstance(start, BumpState) else 0.0, followed_in(start, reach)
    field, population = StationaryField(dynamics, centre), equations.populations[followed.population]

    def fields(x: Floats, spacing: float) -> dict[str, Floats]:
        if isinstance(start, BumpState):
            z, edges = field.activity(x, start.half_widths, start.rests).T, np.outer([-1, 1], start.half_widths)
            cuts = np.concatenate(
                [[min(x.min(), edges.min()) - spacing], np.unique(edges), [max(x.max(), edges.max()) + spacing]]
            )
            shares = np.diff(cuts.clip(x[:, None] - spacing / 2, x[:, None] + spacing / 2)) / spacing
            local = resting_fields(field, start, cuts) @ shares.T
        else:
            z, local = np.split(np.asarray(start.profile(x), float), [len(field.linear)])
        names = [*(each.name for each in equations.activity.fields), *(each.name for each in equations.all_fields)]
        values = [*z, *local, *dynamics.functions.eliminated(*local, *dynamics.parameters)]
        return dict(zip(names, values, strict=True))

    ends = followed.centre - followed.half_width - reach, followed.centre + followed.half_width + reach
    argument = population.readout.dot(equations.activity.fields) + population.bias
    speed = 0.0 if isinstance(start, BumpState) else start.speed
    return SolutionProfile(centre, fields, ends, followed.half_width / 4, argument, True, speed)


def _kick(field: StationaryField, start: BumpState, x: Floats, kick: float) -> Floats:
    """kick × height × sin x on the ring. On the line, a move of the profile as far as that would move an edge."""
    k, end = int(start.half_widths.argmax()), field.dynamics.end

    def excess(points: Floats, slopes: bool = False) -> Floats:
        return field.excess(points, start.half_widths, start.rests, slopes)[:, k]

    peak = excess(np.zeros(1))[0]
    size = kick * max(peak, abs(peak + field.dynamics.thresholds[k]))
    if math.isinf(end):
        change = excess(x + size / excess(start.half_widths[[k]], True)) - excess(x)
    else:
        change = size * np.sin(np.pi * x / end)
    return field.readout[k][:, None] / (field.readout[k] ** 2).sum() * change
