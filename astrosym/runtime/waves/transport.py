"""The linear problem c y' + J y + f = 0 on a mesh, where the last field may also have the term D y''.

Each panel is solved for what enters it: the values from the right, and the pool's slope from the left. It is written
with integrals alone, so a panel may be as short as it likes. Fields have the axes member, panel, node, field and
column; the columns are problems that share J.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Numbers
from ..linear_algebra import solve_columns
from .panels import Mesh, Panel


class Balance(NamedTuple):
    """∫ (weights · y + constant) = 0, which fixes the level of a pool on the ring."""

    weights: Floats
    constant: Floats


def transported(
    mesh: Mesh, speed: Floats, jacobian: Numbers, source: Numbers, ahead: Numbers | None = None,
    diffusion: Floats | None = None, balance: Balance | None = None,
) -> Floats:  # fmt: skip
    """On the line, y is `ahead` at the right end, or 0, and the pool is level at the left end."""
    (members, panels, nodes, count, columns), has_pool = source.shape, diffusion is not None
    matrices = _panel_matrices(mesh.panel, count, has_pool)
    unknowns = _panel_responses(mesh, matrices, speed, jacobian, source, diffusion)
    leaving = matrices.to_leaving @ unknowns
    start = np.zeros((members, count, columns)) if ahead is None else ahead
    if not has_pool:
        entering = _carried(leaving, start, mesh.is_ring)
    else:
        # The unknowns hold only the pool's rise from its level at the right end.
        leaving[:, :, -2, -2] += 1
        leaving[:, :, -1] /= mesh.halves[..., None]
        entering = _coupled(leaving, start, _balance_row(mesh, matrices, unknowns, balance) if balance else None)
    values = matrices.to_values @ (unknowns[..., :columns] + unknowns[..., columns:] @ entering)
    values = values.reshape(members, panels, nodes, count, columns)
    if has_pool:
        values[:, :, :, -1] += entering[:, :, None, -2]
    return values


class _PanelMatrices(NamedTuple):
    """With k half the panel's length, the unknowns are each local field v at the nodes, and t = k a' for the pool:

    v = v_right - (k/c) ∫ (J y + f),      t = k a'_left - (k/D) ∫ (c t + k (J y + f)),      a = a_right + ∫ t.
    """

    # For each field: the ∫ of its equation, and the linear map from its coefficients to its rows of the system.
    integrals: Sequence[Floats]
    assembly: Sequence[Floats]
    # From the unknowns: the fields by node, and the fields at the left end followed by t at the right end.
    to_values: Floats
    to_leaving: Floats


@cache
def _panel_matrices(panel: Panel, count: int, has_pool: bool) -> _PanelMatrices:
    nodes, size = len(panel.nodes), count * len(panel.nodes)
    unknowns = np.eye(size).reshape(count, nodes, size)
    integrals, values = [panel.from_right] * count, unknowns.copy()
    if has_pool:
        integrals[-1], values[-1] = panel.from_left, panel.from_right @ unknowns[-1]
    assembly = []
    for i, integral in enumerate(integrals):
        # The coefficients are the scaled row of J at each node, then k c/D, and last 1. The columns are the
        # unknowns, and then what enters.
        terms = np.zeros((size + 2, nodes, size + count + has_pool))
        terms[:size, :, :size] = np.einsum("am,jmu->mjau", integral, values).reshape(size, nodes, size)
        is_pool = has_pool and i == count - 1
        terms[-1, :, :size], terms[-1, :, size + i + is_pool] = unknowns[i], 1
        if has_pool:
            terms[count - 1 : size : count, :, -2] = -integral.T
            terms[-2, :, :size] = is_pool * integral @ unknowns[i]
        assembly.append(terms.reshape(size + 2, -1))
    to_leaving = np.vstack([panel.left @ values, *[panel.right @ unknowns[-1]] * has_pool])
    return _PanelMatrices(integrals, assembly, values.swapaxes(0, 1).reshape(size, size), to_leaving)


def _panel_responses(
    mesh: Mesh, matrices: _PanelMatrices, speed: Floats, jacobian: Numbers, source: Numbers, diffusion: Floats | None
) -> Floats:
    """The unknowns, for each column of the source and then for each thing that enters."""
    (members, panels, nodes, count, columns), halves = source.shape, mesh.halves
    size, scales = count * nodes, [halves / speed[:, None]] * count
    kind = np.result_type(jacobian, source)
    coefficients = np.ones((members, panels, size + 2), kind)
    if diffusion is not None:
        scales[-1], coefficients[..., -2] = halves**2 / diffusion[:, None], halves * (speed / diffusion)[:, None]
    jacobian = np.broadcast_to(jacobian, (members, panels, nodes, count, count))
    system = np.empty((members * panels, count, matrices.assembly[0].shape[1]), kind)
    given = np.empty((members, panels, size, columns + len(matrices.to_leaving)), kind)
    for i, scale in enumerate(scales):
        coefficients[..., :size] = scale[..., None] * jacobian[..., i, :].reshape(members, panels, size)
        np.matmul(coefficients.reshape(-1, size + 2), matrices.assembly[i], out=system[:, i])
        rows = slice(i * nodes, (i + 1) * nodes)
        given[:, :, rows, :columns] = -scale[..., None, None] * (matrices.integrals[i] @ source[:, :, :, i])
    system = system.reshape(members, panels, size, size + len(matrices.to_leaving))
    given[..., columns:] = system[..., size:]
    if diffusion is not None:
        given[..., -1] *= halves[..., None]
    return solve_columns(system[..., :size], given)


def _carried(leaving: Floats, start: Numbers, is_ring: bool) -> Floats:
    """With no pool, what enters each panel has left the one on its right."""
    members, panels, count, width = leaving.shape
    columns = width - count
    entering = np.empty((members, panels, count, width), leaving.dtype)
    now = np.concatenate([0 * start if is_ring else start, np.broadcast_to(np.eye(count), (members, count, count))], 2)
    for k in reversed(range(panels)):
        entering[:, k] = now
        now = leaving[:, k, :, columns:] @ now
        now[..., :columns] += leaving[:, k, :, :columns]
    if not is_ring:
        return entering[..., :columns]
    at_seam = solve_columns(np.eye(count) - now[..., columns:], now[..., :columns])
    return entering[..., :columns] + entering[..., columns:] @ at_seam[:, None]


def _balance_row(mesh: Mesh, matrices: _PanelMatrices, unknowns: Floats, balance: Balance) -> Floats:
    weights, (members, panels, size, _) = mesh.weights[..., None] * balance.weights, unknowns.shape
    row = ((weights.reshape(-1, size) @ matrices.to_values).reshape(members, panels, 1, size) @ unknowns)[:, :, 0]
    row[..., : -len(matrices.to_leaving)] += np.einsum("bpn,bpnc->bpc", mesh.weights, balance.constant)
    row[..., -2] += np.einsum("bpn->bp", weights[..., -1])
    return row


def _coupled(leaving: Floats, start: Numbers, balance: Floats | None) -> Floats:
    """With a pool. On the ring the balance takes the place of the match of slopes at the seam."""
    members, panels, width, _ = leaving.shape
    columns, here = leaving.shape[-1] - width, np.arange(panels)
    matrix = np.zeros((members, panels, width, panels, width), leaving.dtype)
    given = np.empty((members, panels, width, columns), leaving.dtype)
    for rows, step in ((slice(0, -1), 1), (slice(-1, None), -1)):
        there = (here + step) % panels
        matrix[:, here, rows, there] = -leaving[:, there, rows, columns:].swapaxes(0, 1)
        given[:, :, rows] = leaving[:, there, rows, :columns]
    if balance is None:
        matrix[:, -1, :-1], given[:, -1, :-1] = 0, start
        matrix[:, 0, -1], given[:, 0, -1] = 0, 0
    else:
        matrix[:, 0, -1], given[:, 0, -1] = balance[..., columns:], -balance[..., :columns].sum(axis=1)
        matrix[:, 0, -1, 0, -1] -= 1
    square = matrix.reshape(members, panels * width, -1)
    diagonal = np.arange(panels * width)
    square[:, diagonal, diagonal] += 1
    return solve_columns(square, given.reshape(members, -1, columns)).reshape(given.shape)
