"""A kernel on a mesh: the weight of each lag, and the table by which a sum is then taken.

The density is interpolated by cubics, and the kernel is integrated against those. So a kernel's corners and jumps
cost no accuracy.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import sympy as sp

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.arrays import Floats, Indices
from astrosym.model.at_values import AtValues
from astrosym.model.symbols import POSITION, SOURCE
from astrosym.model.terms import LAG, TIME, Coupling, delay_of
from astrosym.notation.printing import as_text
from astrosym.simulate.typed.fourier import packed_spectrum
from astrosym.simulate.typed.instructions import Op
from astrosym.simulate.typed.mesh import EvenMesh

Kernel = Callable[[Floats], Floats]
# Gauss-Lobatto on [0, 1], whose ends see a jump that lies just inside a panel. They are moved in a little, since a
# kernel may be singular at 0.
_NODES = (1 + np.array([-1 + 1e-12, -np.sqrt(3 / 7), 0, np.sqrt(3 / 7), 1 - 1e-12])) / 2
_WEIGHTS = np.array([9, 49, 64, 49, 9]) / 180
# The cubics through the lags -1, 0, 1 and 2, in rising powers.
_CUBICS = np.linalg.inv(np.vander([-1.0, 0, 1, 2], increasing=True))
_ACCURACY, _HALVINGS, _PANELS = 1e-11, 40, 200_000
# With more harmonics than this, the FFT is faster.
_HARMONICS = 8
# With a delay for each lag, a kernel ends where this share of its weight is left.
_FAINT = 1e-6


class SumTable(NamedTuple):
    op: Op
    rows: Floats
    # False if the kernel does not decay, so that the density must vanish far away.
    is_integrable: bool = True


def moments(kernel: Kernel, faces: Floats, count: int) -> Floats:
    """∫ w τ^k dx over each cell for k < count, where τ runs from 0 to 1 across it. Panels are halved as needed."""

    def rule(cells: Indices, low: Floats, width: Floats) -> Floats:
        share, size = low[:, None] + width[:, None] * _NODES, np.diff(faces)[cells]
        weighted = kernel(faces[cells, None] + size[:, None] * share) * _WEIGHTS * (size * width)[:, None]
        return np.einsum("pn,pnk->pk", weighted, share[..., None] ** np.arange(count))

    cells = np.arange(len(faces) - 1)
    low, width, total = np.zeros(len(cells)), np.ones(len(cells)), np.zeros((len(cells), count))
    whole = rule(cells, low, width)
    for depth in range(_HALVINGS):
        halves = rule(cells, low, width / 2), rule(cells, low + width / 2, width / 2)
        finer = halves[0] + halves[1]
        size = np.abs(total[:, 0]).sum() + np.abs(finer[:, 0]).sum()
        is_open = np.abs(finer - whole).max(axis=1) > _ACCURACY * size / len(total)
        is_open &= depth < _HALVINGS - 1 and np.count_nonzero(is_open) < _PANELS
        np.add.at(total, cells[~is_open], finer[~is_open])
        if not is_open.any():
            break
        cells, low, width = np.tile(cells[is_open], 2), low[is_open], np.tile(width[is_open] / 2, 2)
        low, whole = np.append(low, low + width[: len(low)]), np.vstack([half[is_open] for half in halves])
    return total


def lag_weights(kernel: Kernel, spacing: float, reach: int) -> Floats:
    """For the lags from -reach - 1 to reach + 1, of the kernel between -reach and reach cells."""
    parts = moments(kernel, spacing * np.arange(-reach, reach + 1), 4) @ _CUBICS
    return sum((np.pad(parts[:, k], (k, 3 - k)) for k in range(4)), np.zeros(1))


def _on_the_ring(kernel: Kernel, mesh: EvenMesh) -> SumTable:
    cells = mesh.cells
    weights = np.bincount(
        np.arange(-cells // 2 - 1, cells // 2 + 2) % cells, lag_weights(kernel, mesh.spacing, cells // 2)
    )
    spectrum = np.fft.rfft(weights)
    orders = np.flatnonzero(~(np.abs(spectrum) <= 1e-10 * np.abs(spectrum).max()))
    if len(orders) > _HARMONICS or cells // 2 in orders:
        return SumTable(Op.FOURIER, np.pad(packed_spectrum(np.asarray(weights, float)), ((0, 2), (0, cells // 2))))
    rows = []
    for order in orders:
        wave = np.exp(2j * np.pi * order * mesh.points / mesh.length)
        response = spectrum[order] * wave * (2 if order else 1) / cells
        rows += [wave.real, response.real, wave.imag, response.imag][: 4 if order else 2]
    return SumTable(Op.LOW_RANK, np.reshape(rows, (-1, cells)))


def far_integral(kernel: Kernel, start: float) -> float:
    """∫ w from `start` away from 0 to infinity. NaN if w decays no faster than 1/x."""
    faces = start * 2.0 ** np.arange(41)
    near, far = (np.abs(kernel(x) * x).max() for x in np.outer(faces[[0, -1]], np.linspace(1, 2, 33)))
    return float(np.sign(start) * moments(kernel, faces, 1).sum()) if far <= 1e-3 * near else np.nan


def _on_the_line(kernel: Kernel, mesh: EvenMesh) -> SumTable:
    cells, weights = mesh.cells, lag_weights(kernel, mesh.spacing, mesh.cells + 2)
    # The lag 0 stands at cells + 3. What lies beyond the left end has the lags above a cell's own number.
    from_left = np.cumsum(weights[::-1])[::-1][cells + 4 : 2 * cells + 4]
    from_right = np.cumsum(weights)[3 : cells + 3]
    tails = np.array([from_left, from_right])
    tails += [[far_integral(kernel, side * (cells + 2) * mesh.spacing)] for side in (1, -1)]
    spectrum = packed_spectrum(np.fft.ifftshift(weights[3 : 2 * cells + 3]))
    is_integrable = bool(np.isfinite(tails).all())
    return SumTable(Op.FOURIER, np.vstack([spectrum, tails if is_integrable else np.zeros_like(tails)]), is_integrable)


def _dense(kernel: Callable[..., Floats], mesh: EvenMesh) -> SumTable:
    """The mean over each cell, by two points, which keeps a corner at x = y of the second order."""
    limits.at_most(mesh.cells, limits.DENSE_CELLS, "cells for a kernel w(x, y)")
    x, margin = mesh.points[:, None], 0 if mesh.is_ring else mesh.cells // 2
    rows = np.zeros((mesh.cells, mesh.cells + 2 * margin))
    for side in (-1, 1):
        y = x[0] + mesh.spacing * (np.arange(-margin, mesh.cells + margin) + side / 4)
        lags = (x - y + mesh.length / 2) % mesh.length - mesh.length / 2 if mesh.is_ring else x - y
        rows += kernel(x, y, lags) * mesh.spacing / 2
    return SumTable(Op.DENSE, np.add.reduceat(rows, [0, *range(margin + 1, margin + mesh.cells)], axis=1))


def _with_lags(kernel: Kernel, delay: Kernel, mesh: EvenMesh) -> SumTable:
    """Each lag has the delay of its own distance. The kernel's faint tail, and what lies beyond, joins the last."""
    reach = mesh.cells // 2 if mesh.is_ring else mesh.cells - 2
    weights, rows, is_integrable = lag_weights(kernel, mesh.spacing, reach), np.zeros((4, mesh.cells)), True
    for row, side in ((0, 1), (2, -1)):
        own = weights[reach + 1 :: side] * np.append(0.5, np.ones(reach + 1))
        beyond = 0.0 if mesh.is_ring else far_integral(kernel, side * reach * mesh.spacing)
        own[-1], is_integrable = own[-1] + np.nan_to_num(beyond), is_integrable and bool(np.isfinite(beyond))
        last = np.count_nonzero(np.cumsum(np.abs(own[::-1])) > _FAINT * np.abs(weights).sum())
        rows[row, :last] = np.add.reduceat(own, np.arange(last)) if last else 0
        rows[row + 1, :last] = delay(side * mesh.spacing * np.minimum(np.arange(last), reach))
    return SumTable(Op.LAGGED, rows, is_integrable)


@np.errstate(all="ignore")
def sum_table(total: sp.Expr, known: AtValues, mesh: EvenMesh, time: float) -> SumTable:
    formula = total.args[0]
    if total.func == Coupling:
        of_places = known.function(formula, (POSITION, SOURCE, LAG, TIME))
        table = _dense(lambda *places: of_places(*places, time), mesh)
    elif delay_of(total) != 0:
        of_lag = known.function(formula, (POSITION, TIME))
        table = _with_lags(lambda x: of_lag(x, time), known.function(delay_of(total)), mesh)
    elif not formula.has(POSITION):
        level = known.function(formula, (TIME,))(time) * mesh.spacing
        table = SumTable(Op.LOW_RANK, np.outer([1, level], np.ones(mesh.cells)), mesh.is_ring)
    else:
        of_lag = known.function(formula, (POSITION, TIME))
        table = (_on_the_ring if mesh.is_ring else _on_the_line)(lambda x: of_lag(x, time), mesh)
    if not np.isfinite(table.rows).all():
        raise InputError(f"the kernel {as_text(formula)[:120]} has no value somewhere")
    return table
