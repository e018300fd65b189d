"""The linear problem c y' + J y + f = 0 on a mesh, where the last field may also have the term D y''.

Each panel is solved for what enters it: the values from the right, and the pool's slope from the left. It is written
with integrals alone, so a panel may be as short as it likes. Fields have the axes member, panel, node, field and
column; the columns are problems that share J.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..linear_algebra import solve_columns
from .panels import Mesh


class Balance(NamedTuple):
    """∫ (weights · y + constant) = 0, which fixes the level of a pool on the ring."""

    weights: Floats
    constant: Floats


def transported(
    mesh: Mesh, speed: Floats, jacobian: Floats, source: Floats, ahead: Floats | None = None,
    diffusion: Floats | None = None, balance: Balance | None = None,
) -> Floats:  # fmt: skip
    """On the line, y is `ahead` at the right end, or 0, and the pool is level at the left end."""
    columns = source.shape[-1]
    values, slopes = _panel_responses(mesh, speed, jacobian, source, diffusion)
    members, panels, nodes, count, _ = values.shape
    leaving = (mesh.panel.left @ values.reshape(members, panels, nodes, -1)).reshape(members, panels, count, -1)
    start = np.zeros((members, count, columns)) if ahead is None else ahead
    if slopes is None:
        entering = _carried(leaving, start, mesh.is_ring)
    else:
        leaving = np.concatenate([leaving, (mesh.panel.right @ slopes)[:, :, None]], axis=2)
        entering = _coupled(leaving, start, _balance_row(mesh, values, balance, columns) if balance else None)
    flat = values.reshape(members, panels, nodes * count, -1)
    return (flat[..., :columns] + flat[..., columns:] @ entering).reshape(members, panels, nodes, count, columns)


def _panel_responses(
    mesh: Mesh, speed: Floats, jacobian: Floats, source: Floats, diffusion: Floats | None
) -> tuple[Floats, Floats | None]:
    """The fields and the pool's slope, for each column of the source and then for each thing that enters.

    With k half the panel's length, v = v_right - (k/c) ∫ (J y + f), and for the pool's slope s,
    s = s_left - (k/D) ∫ (c s + J y + f) and a = a_right + k ∫ s.
    """
    panel, halves = mesh.panel, mesh.halves[..., None, None]
    members, panels, nodes, count, columns = source.shape
    has_pool, speed = diffusion is not None, speed[:, None, None, None]
    integrals = [halves / speed * panel.from_right] * (count - has_pool)
    if diffusion is not None:
        integrals.append(halves / diffusion[:, None, None, None] * panel.from_left)
    matrix = np.empty((members, panels, count, nodes, count, nodes))
    given = np.zeros((members, panels, count, nodes, columns + count + has_pool))
    rise = halves * panel.from_right
    for i, integral in enumerate(integrals):
        given[:, :, i, :, :columns] = -(integral @ source[:, :, :, i])
        given[:, :, i, :, columns + i + (has_pool and i == count - 1)] = 1
        for j in range(count):
            block = integral * jacobian[:, :, None, :, i, j]
            if has_pool and j == count - 1:
                given[:, :, i, :, columns + j] = -block.sum(axis=-1)
                block = block @ rise + (speed * integral if i == j else 0)
            matrix[:, :, i, :, j] = block + np.eye(nodes) if i == j else block
    size = count * nodes
    found = solve_columns(matrix.reshape(members, panels, size, size), given.reshape(members, panels, size, -1))
    found, slopes = found.reshape(given.shape), None
    if has_pool:
        slopes = found[:, :, -1].copy()
        found[:, :, -1] = rise @ slopes
        found[:, :, -1, :, columns + count - 1] += 1
    return np.ascontiguousarray(found.swapaxes(2, 3)), slopes


def _carried(leaving: Floats, start: Floats, is_ring: bool) -> Floats:
    """With no pool, what enters each panel has left the one on its right."""
    members, panels, count, width = leaving.shape
    columns = width - count
    entering = np.empty((members, panels, count, width))
    now = np.concatenate([0 * start if is_ring else start, np.broadcast_to(np.eye(count), (members, count, count))], 2)
    for k in reversed(range(panels)):
        entering[:, k] = now
        now = leaving[:, k, :, columns:] @ now
        now[..., :columns] += leaving[:, k, :, :columns]
    if not is_ring:
        return entering[..., :columns]
    at_seam = solve_columns(np.eye(count) - now[..., columns:], now[..., :columns])
    return entering[..., :columns] + entering[..., columns:] @ at_seam[:, None]


def _balance_row(mesh: Mesh, values: Floats, balance: Balance, columns: int) -> Floats:
    members, panels, nodes, count, width = values.shape
    weights = (mesh.weights[..., None] * balance.weights).reshape(members, panels, 1, nodes * count)
    row = (weights @ values.reshape(members, panels, nodes * count, width))[:, :, 0]
    row[..., :columns] += (mesh.weights[..., None] * balance.constant).sum(axis=2)
    return row


def _coupled(leaving: Floats, start: Floats, balance: Floats | None) -> Floats:
    """With a pool. On the ring the balance takes the place of the match of slopes at the seam."""
    members, panels, width, _ = leaving.shape
    columns, here = leaving.shape[-1] - width, np.arange(panels)
    matrix = np.zeros((members, panels, width, panels, width))
    given = np.empty((members, panels, width, columns))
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
