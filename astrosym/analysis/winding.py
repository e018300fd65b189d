"""The argument principle, for many functions at once that are real on the real axis."""

from collections.abc import Callable

import numpy as np

from astrosym.analysis.batch import Batch
from astrosym.runtime.special import Array

# Of a batch and of λ: several functions, along the first axis.
Functions = Callable[[Batch, Array], Array]
_LARGEST_TURN = 1.2
_HALVINGS = 44


def quarter_circuit(low: Array, high: Array, count: int) -> Array:
    """From `high` along the arc to i high, then down the imaginary axis through i low to 0."""
    axis = 1j * high * (low / high) ** np.linspace(0, 1, count)[:, None]
    return np.concatenate([[high + 0j], axis, [0j * high]])


def count_zeros(functions: Functions, batch: Batch, nodes: Array) -> Array:
    """Zeros less poles in the right half-plane, for each function and bump. NaN if one lies on the path."""
    values = functions(batch, nodes)
    turns = np.angle(values[:, 1:] * values[:, :-1].conj())
    coarse = ~(np.abs(turns) < _LARGEST_TURN).all(axis=0)
    total = np.where(coarse, 0, turns).sum(axis=1)
    step, member = np.nonzero(coarse)
    a, b, fa, fb = (nodes[step, member], nodes[step + 1, member], values[:, step, member], values[:, step + 1, member])
    lost = (values == 0).any(axis=(0, 1))
    for _ in range(_HALVINGS):
        defined = np.isfinite(fa * fb).all(axis=0)
        lost[member[~defined]] = True
        member, a, b, fa, fb = (part[..., defined] for part in (member, a, b, fa, fb))
        if len(member) == 0 or len(member) > 20 * nodes.size:
            break
        # The geometric mean stays on the arc, and on the axis.
        middle = np.where(b == 0, a / 4, np.sqrt(np.abs(a * b)) * np.exp(0.5j * (np.angle(a) + np.angle(b))))
        between = functions(batch.take(member), middle)
        member, a, b = np.tile(member, 2), np.append(a, middle), np.append(middle, b)
        fa, fb = np.append(fa, between, axis=1), np.append(between, fb, axis=1)
        turns = np.angle(fb * fa.conj())
        fine = (np.abs(turns) < _LARGEST_TURN).all(axis=0)
        for row, part in zip(total, turns[:, fine], strict=True):
            row += np.bincount(member[fine], part, len(row))
        member, a, b, fa, fb = (part[..., ~fine] for part in (member, a, b, fa, fb))
    lost[member] = True
    return np.where(lost, np.nan, np.round(total / np.pi))
