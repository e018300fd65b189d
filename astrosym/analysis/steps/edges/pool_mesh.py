"""Spectral elements for a small change of the pool. They shrink towards each edge, where its sources are."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from astrosym.analysis.steps.edges.setting import MovingEdges
from astrosym.runtime.arrays import Floats, Indices

# Of the lengths of neighbouring elements.
_RATIO = 3.5
# The shortest element, as a share of its region. A thinner layer of the pool holds too little to matter.
_THINNEST = 1e-5
_GAUSS_NODES, _GAUSS_WEIGHTS = legendre.leggauss(8)


class PoolMesh(NamedTuple):
    """Each element has its own points, so that the local fields may jump at an edge. The pool's nodes are shared."""

    # For each point: its place, its node, its quadrature weight, and which populations are active there.
    places: Floats
    nodes: Indices
    masses: Floats
    patterns: Indices
    # ∫ φ_i' φ_j' dx, for the nodes.
    stiffness: Floats
    # ∫ w_m(x_r - y) h_m(y) φ(y) dy. Axes: edge, point, sum.
    overlaps: Floats
    edge_nodes: Indices


def _joints(edges: MovingEdges, thinnest: float, reach: float) -> Floats:
    places = edges.boundaries
    margin = edges.half_length - np.ptp(places) / 2 if np.isfinite(edges.half_length) else reach
    limits = np.concatenate([[places[0] - margin], (places[1:] + places[:-1]) / 2, [places[-1] + margin]])
    joints = [limits, places]
    for place, low, high in zip(places, limits[:-1], limits[1:], strict=True):
        for span in (low - place, high - place):
            count = int(np.log(abs(span) / max(thinnest, _THINNEST * abs(span))) / np.log(_RATIO) + 0.5)
            joints.append(place + span * _RATIO ** -np.arange(1.0, count + 1))
    every = np.unique(np.concatenate(joints))
    if edges.stirring(every) is None:
        return every
    # A diffusion that varies is resolved wherever the kernels reach.
    parts = np.where(np.diff(every) < edges.reach, np.ceil(np.diff(every) / edges.shortest), 1).astype(int)
    cuts = (np.linspace(low, high, n, endpoint=False) for low, high, n in zip(every, every[1:], parts, strict=False))
    return np.concatenate([*cuts, every[-1:]])


def _overlaps(edges: MovingEdges, low: float, high: float, to_series: Floats) -> Floats:
    """By Gauss's rule on pieces that resolve the kernels, and end at their corners."""
    reach = edges.reach if np.isinf(edges.half_length) else np.inf
    first, last = np.clip([low, high], edges.positions.min() - reach, edges.positions.max() + reach)
    even = np.linspace(first, last, 2 + int(min(2000, (last - first) / edges.shortest)))
    corners = (edges.positions[:, None, None] + edges.corners * np.array([[1], [-1]])).ravel()
    cuts = np.union1d(even, corners[(first < corners) & (corners < last)])
    halves = np.diff(cuts)[:, None] / 2
    y = (cuts[:-1, None] + halves * (1 + _GAUSS_NODES)).ravel()
    shapes = legendre.legvander((2 * y - low - high) / (high - low), len(to_series) - 1) @ to_series
    return np.einsum("rym,y,yj->rjm", np.nan_to_num(edges.weights(y)), (halves * _GAUSS_WEIGHTS).ravel(), shapes)


def pool_mesh(edges: MovingEdges, thinnest: float, reach: float, degree: int) -> PoolMesh:
    """Lobatto elements, from the length `thinnest` up. On the line they end `reach` beyond the outermost edge."""
    highest = np.eye(degree + 1)[-1]
    points = np.concatenate([[-1], legendre.legroots(legendre.legder(highest)).real, [1]])
    weights = 2 / (degree * (degree + 1) * legendre.legval(points, highest) ** 2)
    to_series = np.linalg.inv(legendre.legvander(points, degree))
    slopes = legendre.legval(points, legendre.legder(to_series)).T

    joints = _joints(edges, thinnest, reach)
    halves = np.diff(joints) / 2
    count = degree * len(halves) + bool(np.isinf(edges.half_length))
    nodes = (degree * np.arange(len(halves))[:, None] + np.arange(degree + 1)) % count
    stiffness = np.zeros((count, count))
    stirring = edges.stirring(joints[:-1, None] + halves[:, None] * (1 + points))
    weighted = slopes.T * (weights if stirring is None else (weights * stirring)[:, None])
    np.add.at(stiffness, (nodes[:, :, None], nodes[:, None]), weighted @ slopes / halves[:, None, None])
    overlaps = [_overlaps(edges, low, high, to_series) for low, high in zip(joints[:-1], joints[1:], strict=True)]
    return PoolMesh(
        (joints[:-1, None] + halves[:, None] * (1 + points)).ravel(),
        nodes.ravel(),
        (halves[:, None] * weights).ravel(),
        np.repeat(edges.pattern_at(joints[:-1] + halves), degree + 1),
        stiffness,
        np.concatenate(overlaps, axis=1),
        degree * np.searchsorted(joints, edges.positions),
    )


def stirred(mesh: PoolMesh) -> PoolMesh:
    """For infinite diffusion, where the pool has one value."""
    return mesh._replace(nodes=0 * mesh.nodes, stiffness=np.zeros((1, 1)), edge_nodes=0 * mesh.edge_nodes)
