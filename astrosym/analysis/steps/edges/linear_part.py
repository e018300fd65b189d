"""The linear part of the edges' motion: the activity at each edge, and the pool with the fields that follow it.

    z_r' = M z_r + B c_r,    X_r = μ_r ℓ z_r
    c_rm = Σ_s w_m(x_r - x_s) h_m(x_s) (jump_ms X_s + d_ms) + ∫ w_m(x_r - y) h_m(y) δρ_m(y) dy
    δa_t = G_a δa + G_v δv + D δa_xx + Σ_s δ(x - x_s) d_Gs,    δv_t = F_v δv + F_a δa

X_r is how far edge r stands outwards. The d are what the layers add, because their tissue is not at rest. Each delay
makes some of these terms late.
"""

from typing import NamedTuple

import numpy as np

from astrosym.analysis.steps.edges.late_terms import LateTerms, joined, with_lines
from astrosym.analysis.steps.edges.pool_mesh import PoolMesh, pool_mesh, stirred
from astrosym.analysis.steps.edges.setting import MovingEdges
from astrosym.runtime.arrays import Floats

# A pool that crosses the ring this many times in one step is flat.
_STIRRED = 1e8
# Delay lines resolve frequencies up to this over the step.
_RESOLVED = 0.5


class LinearPart(NamedTuple):
    """Y' = matrix Y + inputs d, and X = readout Y. d holds each edge's outputs, apart from the local fields' rates."""

    matrix: Floats
    inputs: Floats
    readout: Floats


class OpenLoop(NamedTuple):
    """The same without the terms jump × X. `system` is [matrix, inputs], as it is without the delays."""

    system: Floats
    late: LateTerms
    readout: Floats
    # Axes: edge, output.
    jumps: Floats

    def closed(self, system: Floats | None = None) -> LinearPart:
        """With this `system` in place of its own. It may have further states."""
        system = self.system if system is None else system
        matrix, inputs = np.split(system, [len(system)], axis=1)
        readout = np.pad(self.readout, [(0, 0), (0, len(system) - self.readout.shape[1])])
        feedback = np.einsum("iso,so->is", inputs.reshape(len(system), *self.jumps.shape), self.jumps)
        return LinearPart(matrix + feedback @ readout, inputs, readout)

    def by_delay(self) -> tuple[Floats, Floats]:
        """The distinct delays, and the part of `system` that is so late."""
        times, which = np.unique(self.late.delays, return_inverse=True)
        parts = np.zeros((len(times), *self.system.shape))
        np.add.at(parts, (which, self.late.rows, self.late.columns), self.late.values)
        return times, parts


def activity_loop(edges: MovingEdges) -> OpenLoop:
    """With the pool held still."""
    count, size, pools = len(edges), len(edges.linear), edges.fields - edges.local_fields
    inner, outer = (
        edges.outputs(edges.rests(side), side)[:, edges.local_fields :] for side in (edges.inner, edges.outer)
    )
    jumps = (inner - outer) * (np.arange(inner.shape[1]) >= pools)
    drives = np.einsum("im,rsm->rism", edges.coupling, edges.weights(edges.positions))
    inputs = np.pad(drives, [(0, 0)] * 3 + [(pools, jumps.shape[1] - pools - drives.shape[3])])
    readouts = edges.gains[:, None] * edges.readouts[edges.populations]
    readout = np.einsum("rs,ri->rsi", np.eye(count), readouts).reshape(count, -1)
    states, late = np.arange(count * size).reshape(count, size), []
    if edges.delays:
        columns = states.size + np.arange(jumps.size).reshape(jumps.shape)[:, pools:][:, : drives.shape[3]]
        late.append(LateTerms.of(states[..., None, None], columns, drives, edges.lags(edges.positions)[:, None]))
        times, parts = edges.late_activity()
        late.append(LateTerms.of(states[:, None, :, None], states[:, None, None], parts, times[:, None, None]))
    system = np.hstack([np.kron(np.eye(count), edges.linear), inputs.reshape(states.size, -1)])
    return OpenLoop(system, joined(late), readout, jumps)


def linear_part(edges: MovingEdges, dt: float, horizon: float, degree: int) -> LinearPart:
    """The pool's mesh resolves what diffuses in the time `dt`, and holds what diffuses in the time `horizon`."""
    loop, diffusion = activity_loop(edges), edges.diffusion
    if edges.fields == edges.local_fields or (np.isinf(diffusion) and np.isinf(edges.half_length)):
        pass
    elif diffusion * dt > _STIRRED * edges.half_length**2:
        loop = _with_pool(loop, edges, stirred(pool_mesh(edges, edges.half_length, 0.0, 2)), 0.0)
    else:
        reach = 3 * np.sqrt(diffusion * horizon)
        loop = _with_pool(loop, edges, pool_mesh(edges, 2 * np.sqrt(diffusion * dt), reach, degree), diffusion)
    return loop.closed(with_lines(loop.system, loop.late, _RESOLVED / dt, degree - 1))


def _with_pool(activity: OpenLoop, edges: MovingEdges, mesh: PoolMesh, diffusion: float) -> OpenLoop:
    """Galerkin's method. The unknowns are the activity, the pool at each node, and the local fields at each point."""
    first, nodes, points, local = len(activity.system), len(mesh.stiffness), len(mesh.nodes), edges.local_fields
    size = first + nodes + points * local
    # The unknown that holds each field at each point.
    places = first + np.column_stack([nodes + np.arange(points * local).reshape(points, local), mesh.nodes])
    node_masses = np.bincount(mesh.nodes, mesh.masses)
    shares = np.column_stack([np.ones((points, local)), mesh.masses / node_masses[mesh.nodes]])
    slopes = edges.slopes(edges.rests(mesh.patterns), mesh.patterns)

    system = np.insert(np.pad(activity.system, [(0, size - first), (0, 0)]), [first] * (size - first), 0, axis=1)
    system[first : first + nodes, first : first + nodes] = -diffusion * mesh.stiffness / node_masses[:, None]
    np.add.at(system, (places[:, :, None], places[:, None]), shares[..., None] * slopes[:, : edges.fields])
    drives = np.einsum("im,rpm,pmf->ripf", edges.coupling, mesh.overlaps, slopes[:, edges.fields :])
    np.add.at(system, (np.arange(first)[:, None, None], places), drives.reshape(first, points, -1))
    inputs = size + np.arange(activity.jumps.size).reshape(activity.jumps.shape)
    fed, dose = first + mesh.edge_nodes, 1 / node_masses[mesh.edge_nodes]
    system[fed, inputs[:, 0]] = dose

    own = activity.late
    late = [own._replace(columns=own.columns + (size - first) * (own.columns >= first))]
    if edges.delays:
        times, parts = edges.late_slopes(mesh.patterns)
        late.append(LateTerms.of(fed[:, None], inputs[:, len(inputs.T) - len(times) :], dose[:, None], times))
        on_tissue = shares[..., None] * parts[:, :, : edges.fields]
        late.append(LateTerms.of(places[:, :, None], places[:, None], on_tissue, times[:, None, None, None]))
        # Axes: local delay, with none first; edge, activity, point, sum and field.
        stages = np.concatenate([[slopes - parts.sum(axis=0)], parts])[:, :, edges.fields :]
        drives = np.einsum("im,rpm,dpmf->dripmf", edges.coupling, mesh.overlaps, stages)
        lags = np.add.outer(np.append(0, times), edges.lags(mesh.places))[:, :, None, :, :, None]
        late.append(LateTerms.of(np.arange(first).reshape(len(edges), -1, 1, 1, 1), places[:, None], drives, lags))
    return OpenLoop(system, joined(late), activity.readout, activity.jumps)
