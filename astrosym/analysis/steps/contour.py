"""Paths round the first quadrant of λ, one for each bump, cut until no pole or zero can hide between nodes.

A function that is analytic in an ellipse round a segment is nearly a parabola along it. So the poles are kept out
of that ellipse first. Then neighbouring nodes show the curvature, which bounds the function's path between them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from astrosym.runtime.arrays import Complexes, Floats, Indices, Mask, Numbers

# Along the imaginary axis. At this ratio of neighbours, a pole on the negative axis needs no more nodes.
_RATIO = 2.1
# A segment's length, over the sum of its ends' distances from a pole.
_ELLIPSE = 0.4
# The nodes on the arc come first: high, then e^(iπ/4) high, then i high.
ARC = 3


def quarter_circuit(low: Floats, high: Floats, density: int = 1) -> Complexes:
    """From `high` along the arc to i high, then down the imaginary axis past i low to 0. Axes: node, bump."""
    count = 2 + int(np.nan_to_num(np.log(high / low) / np.log(_RATIO), nan=1, posinf=1).max())
    return (
        np.concatenate([[1, np.exp(0.25j * np.pi)], 1j * _RATIO ** -(np.arange(count * density) / density), [0]])[
            :, None
        ]
        * high
    )


@dataclass(frozen=True)
class Contour:
    """The nodes of all paths, one path after another. Values have them on their last axis."""

    member: Indices
    nodes: Complexes

    @cached_property
    def joined(self) -> Mask:
        """Whether each node and the next lie on one path, and so make a segment."""
        return self.member[1:] == self.member[:-1]

    @cached_property
    def steps(self) -> Complexes:
        return np.diff(self.nodes)

    @cached_property
    def lengths(self) -> Floats:
        return np.abs(self.steps)

    @cached_property
    def _spans(self) -> Floats:
        """2/|λ₊ - λ₋| at each inner node, which turns a change of slope into f''."""
        return np.where(self.joined[1:] & self.joined[:-1], 2 / np.abs(self.nodes[2:] - self.nodes[:-2]), 0)

    def travel(self, values: Numbers, allowance: float = 1.0) -> Floats:
        """A bound on the length of each function's path along each segment: |f(b) - f(a)| + h² max|f''|/4.

        f'' comes from the nodes on both sides, and `allowance` multiplies it.
        """
        changes = values[..., 1:] - values[..., :-1]
        slopes = changes * (1 / self.steps)
        curvature = np.zeros(values.shape)
        np.multiply(np.abs(slopes[..., 1:] - slopes[..., :-1]), self._spans, out=curvature[..., 1:-1])
        bend = np.maximum(curvature[..., 1:], curvature[..., :-1])
        bend *= allowance / 4 * self.lengths**2
        return bend + np.abs(changes)

    def may_circle_zero(self, values: Numbers) -> Mask:
        """A path that passes 0 on the other side than its chord is at least |f(a)| + |f(b)| long."""
        sizes = np.abs(values)
        return ~(self.travel(values, 4) < 0.9 * (sizes[..., 1:] + sizes[..., :-1])).all(axis=0)

    def total(self, per_segment: ArrayLike, count: int) -> Floats:
        """The sum along each of `count` paths."""
        return np.bincount(self.member[1:], np.where(self.joined, per_segment, 0), count).astype(float)

    def half_turns(self, values: Numbers, count: int) -> Floats:
        """The change of arg f along each path, over π. For f real on the real axis, that is its zeros less its poles
        in the right half-plane. Only the ends and the crossings of the negative axis matter."""
        lower = np.signbit(values.imag)
        row, k = np.nonzero((lower[:, 1:] != lower[:, :-1]) & self.joined)
        a, b = values[row, k], values[row, k + 1]
        turns = np.zeros((len(values), count))
        np.add.at(turns, (row, self.member[k]), np.round((np.angle(b * a.conj()) - np.angle(b) + np.angle(a)) / np.pi))
        first, last = np.flatnonzero(np.append(True, ~self.joined)), np.flatnonzero(np.append(~self.joined, True))
        turns[:, self.member[first]] += (np.angle(values[:, last]) - np.angle(values[:, first])) / np.pi
        return turns


def too_near(travel: Floats, distances: Floats) -> Mask:
    """Whether a point at these distances from the nodes may lie inside each segment's ellipse."""
    return ~(travel <= _ELLIPSE * (distances[..., 1:] + distances[..., :-1]))
