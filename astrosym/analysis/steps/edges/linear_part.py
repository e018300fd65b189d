"""The linear part of the edges' motion: the activity at each edge, and the pool with the fields that follow it.

    z_r' = M z_r + B c_r,    X_r = μ_r ℓ z_r
    c_rm = Σ_s w_m(x_r - x_s) h_m(x_s) (jump_ms X_s + d_ms) + ∫ w_m(x_r - y) h_m(y) δρ_m(y) dy
    δa_t = G_a δa + G_v δv + D δa_xx + Σ_s δ(x - x_s) d_Gs,    δv_t = F_v δv + F_a δa

X_r is how far edge r stands outwards. The d are what the layers add, because their tissue is not at rest.
"""

from typing import NamedTuple

import numpy as np

from astrosym.analysis.steps.edges.pool_mesh import PoolMesh, pool_mesh, stirred
from astrosym.analysis.steps.edges.setting import MovingEdges
from astrosym.runtime.arrays import Floats

# A pool that crosses the ring this many times in one step is flat.
_STIRRED = 1e8


class LinearPart(NamedTuple):
    """Y' = matrix Y + inputs d, and X = readout Y. d holds each edge's outputs: the pool's rate, then the densities."""

    matrix: Floats
    inputs: Floats
    readout: Floats


def activity_part(edges: MovingEdges) -> LinearPart:
    """With the pool held still."""
    count = len(edges)
    drives = np.einsum("im,rsm->rism", edges.coupling, edges.weights(edges.positions))
    inputs = np.pad(drives, [(0, 0)] * 3 + [(edges.fields - edges.local_fields, 0)])
    readouts = edges.gains[:, None] * edges.readouts[edges.populations]
    readout = np.einsum("rs,ri->rsi", np.eye(count), readouts).reshape(count, -1)
    inner, outer = (edges.outputs(edges.rests(side), side)[:, edges.fields :] for side in (edges.inner, edges.outer))
    feedback = np.einsum("rism,sm->ris", drives, inner - outer).reshape(-1, count) @ readout
    return LinearPart(np.kron(np.eye(count), edges.linear) + feedback, inputs.reshape(len(feedback), -1), readout)


def linear_part(edges: MovingEdges, dt: float, horizon: float, degree: int) -> LinearPart:
    """The pool's mesh resolves what diffuses in the time `dt`, and holds what diffuses in the time `horizon`."""
    activity, diffusion = activity_part(edges), edges.diffusion
    if edges.fields == edges.local_fields or (np.isinf(diffusion) and np.isinf(edges.half_length)):
        return activity
    if diffusion * dt > _STIRRED * edges.half_length**2:
        return _with_pool(activity, edges, stirred(pool_mesh(edges, edges.half_length, 0.0, 2)), 0.0)
    reach = 3 * np.sqrt(diffusion * horizon)
    return _with_pool(activity, edges, pool_mesh(edges, 2 * np.sqrt(diffusion * dt), reach, degree), diffusion)


def _with_pool(activity: LinearPart, edges: MovingEdges, mesh: PoolMesh, diffusion: float) -> LinearPart:
    """Galerkin's method. The unknowns are the activity, the pool at each node, and the local fields at each point."""
    first, nodes, points, local = len(activity.matrix), len(mesh.stiffness), len(mesh.nodes), edges.local_fields
    size = first + nodes + points * local
    # The unknown that holds each field at each point.
    places = first + np.column_stack([nodes + np.arange(points * local).reshape(points, local), mesh.nodes])
    node_masses = np.bincount(mesh.nodes, mesh.masses)
    shares = np.column_stack([np.ones((points, local)), mesh.masses / node_masses[mesh.nodes]])
    slopes = edges.slopes(edges.rests(mesh.patterns), mesh.patterns)

    matrix = np.pad(activity.matrix, (0, size - first))
    matrix[first : first + nodes, first : first + nodes] = -diffusion * mesh.stiffness / node_masses[:, None]
    np.add.at(matrix, (places[:, :, None], places[:, None]), shares[..., None] * slopes[:, : edges.fields])
    drives = np.einsum("im,rpm,pmf->ripf", edges.coupling, mesh.overlaps, slopes[:, edges.fields :])
    np.add.at(matrix, (np.arange(first)[:, None, None], places), drives.reshape(first, points, -1))

    inputs = np.pad(activity.inputs, [(0, size - first), (0, 0)])
    sources = np.arange(len(edges)) * (inputs.shape[1] // len(edges))
    inputs[first + mesh.edge_nodes, sources] = 1 / node_masses[mesh.edge_nodes]
    return LinearPart(matrix, inputs, np.pad(activity.readout, [(0, 0), (0, size - first)]))
