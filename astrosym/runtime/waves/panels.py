"""Polynomials on the Gauss nodes of a panel, and meshes of panels that shrink towards each mark."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from ..arrays import Floats, Indices, Members


class Level(NamedTuple):
    """How fine a mesh is."""

    order: int
    # The logarithm of the ratio between neighbouring panels.
    stride: float
    # The first panel's share of the thinnest layer.
    depth: float = 1.0
    # Newton's method for the fields ends with a step of this relative size, which leaves about its square.
    last_step: float = 3e-5


class Panel:
    """On [-1, 1]. The integrals are those of the discontinuous Galerkin method, which damps what it cannot resolve."""

    def __init__(self, order: int) -> None:
        self.nodes, self.weights = legendre.leggauss(order)
        self.to_series = np.linalg.inv(legendre.legvander(self.nodes, order - 1))
        self.left, self.right = self.basis(np.array([-1.0, 1.0]))
        self._to_slope = legendre.legder(np.eye(order)).T
        slope = legendre.legval(self.nodes, legendre.legder(self.to_series)).T
        # y = y(1) + from_right y', and y = y(-1) + from_left y'.
        self.from_right = np.linalg.inv(slope - np.outer(self.right / self.weights, self.right))
        self.from_left = np.linalg.inv(slope + np.outer(self.left / self.weights, self.left))

    def basis(self, places: Floats) -> Floats:
        """Each node's Lagrange polynomial, along a new last axis."""
        return legendre.legvander(places, len(self.nodes) - 1) @ self.to_series

    def highest(self, values: Floats, above: float) -> float:
        """The greatest of `above` and of these polynomials, one in each row, anywhere on the panel."""
        series = values @ self.to_series.T
        best = max(above, values.max(), (values @ self.left).max(), (values @ self.right).max())
        slopes = series @ self._to_slope
        may_turn = 2 * np.abs(slopes[:, 0]) <= np.abs(slopes).sum(axis=1)
        for row in np.flatnonzero(may_turn & (series[:, 0] + np.abs(series[:, 1:]).sum(axis=1) > best)):
            slope = legendre.legtrim(slopes[row], 1e-15 * np.abs(series[row]).max())
            places = np.clip(legendre.legroots(slope).real, -1, 1)
            best = legendre.legval(places, series[row]).max(initial=best)
        return float(best)


panel_of = cache(Panel)


@dataclass(frozen=True)
class Mesh:
    panel: Panel
    # For each member, where the panels meet, both ends included.
    joints: Floats
    is_ring: bool

    def take(self, members: Members) -> "Mesh":
        return Mesh(self.panel, self.joints[members], self.is_ring)

    @cached_property
    def halves(self) -> Floats:
        """Half of each panel's length. Where two marks coincide it is tiny, but not 0."""
        return np.maximum(np.diff(self.joints) / 2, 1e-60)

    @cached_property
    def middles(self) -> Floats:
        return (self.joints[:, 1:] + self.joints[:, :-1]) / 2

    @cached_property
    def nodes(self) -> Floats:
        return self.middles[..., None] + self.halves[..., None] * self.panel.nodes

    @cached_property
    def weights(self) -> Floats:
        return self.halves[..., None] * self.panel.weights

    def located(self, member: int, places: Floats) -> tuple[Indices, Floats]:
        """Each place's panel, and the basis there. Beyond the ends of the line, values stay as they are at the end."""
        joints = self.joints[member]
        if self.is_ring:
            places = joints[0] + (places - joints[0]) % (joints[-1] - joints[0])
        panels = np.clip(np.searchsorted(joints, places, "right") - 1, 0, len(joints) - 2)
        local = (places - self.middles[member, panels]) / self.halves[member, panels]
        return panels, self.panel.basis(np.clip(local, -1, 1))

    def interpolated(self, values: NDArray, member: int, places: Floats) -> NDArray:
        """`values` has the axes member, panel, node and field."""
        panels, basis = self.located(member, places)
        return np.einsum("...p,...pf->...f", basis, values[member, panels])


def grading(lengths: Floats, first: Floats, last: Floats) -> Floats:
    """∫ 1/(first + x) + 1/(last + length - x) dx over each region. Each panel takes an equal part of it."""
    return np.log1p(lengths / first) + np.log1p(lengths / last)


def graded_joints(marks: Floats, first: Floats, last: Floats, counts: Indices) -> Floats:
    """Region r, between two marks, gets counts[r] panels. Its end panels scale with `first` and `last`."""
    region = np.repeat(np.arange(len(counts)), counts)
    share = (np.arange(len(region)) - (np.cumsum(counts) - counts)[region]) / counts[region]
    length, first, last = np.diff(marks)[:, region], first[:, region], last[:, region]
    total = grading(length, first, last)
    # Counting from the nearer end keeps the digits of a thin layer at the end of a long region.
    forward = first * np.expm1(share * total) / (1 + np.exp(share * total) * first / (last + length))
    back = last * np.expm1((1 - share) * total) / (1 + np.exp((1 - share) * total) * last / (first + length))
    inner = np.where(forward <= back, marks[:, region] + forward, marks[:, region + 1] - back)
    return np.concatenate([inner, marks[:, -1:]], axis=1)
