"""A function of one variable as Legendre series on panels, which are halved until the series are exact to rounding.

The halving closes in on each corner and each jump, so none has to be known beforehand.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ..arrays import Complexes, Floats

DEGREE = 13
# Chebyshev's extreme points, just inside the panel, so that a jump at its end does not count.
NODES = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE) * (1 - 1e-13)
_TO_SERIES = np.linalg.inv(legendre.legvander(NODES, DEGREE))
_TOLERANCE, _HALVINGS, _MOST = 2e-14, 44, 20_000
# A panel that is this share of the shortest length holds a corner or a jump.
_ROUGH = 1e-6


class LegendrePanels(NamedTuple):
    joints: Floats
    # By panel, at the NODES.
    values: Floats

    @property
    def halves(self) -> Floats:
        return np.diff(self.joints) / 2

    @property
    def places(self) -> Floats:
        return self.joints[:-1, None] + self.halves[:, None] * (1 + NODES)

    @property
    def variation(self) -> float:
        """∫ |w'|, with the steps from 0 at both ends. It bounds k |ŵ(k)|."""
        return float(np.abs(np.diff(self.values.ravel(), prepend=0, append=0)).sum())

    def rough_places(self, shortest: float) -> Floats:
        """Its corners and its jumps, apart from those at the first joints."""
        halves = np.pad(self.halves, 1, constant_values=np.inf)
        is_least = (halves[1:-1] < _ROUGH * shortest) & (halves[1:-1] <= np.minimum(halves[:-2], halves[2:]))
        places = self.joints[:-1][is_least]
        return places[np.diff(places, prepend=-np.inf) > _ROUGH * shortest]

    def transform(self, k: Floats) -> Complexes:
        """∫ w e^{-ikx} dx by Filon's method, with ∫ P_n(t) e^{-izt} dt = 2 (-i)^n j_n(z) on each panel."""
        # Late, since most kernels have a closed form.
        from scipy.special import spherical_jn

        orders, middles = np.arange(DEGREE + 1), self.joints[:-1] + self.halves
        series = self.values @ _TO_SERIES.T * 2 * self.halves[:, None] * (-1j) ** orders
        # Most panels share their length with others.
        _, first, kinds = np.unique(np.round(np.log(self.halves), 12), return_index=True, return_inverse=True)
        bessels = spherical_jn(orders, np.abs(k)[:, None, None] * self.halves[first, None])
        found = np.einsum("kpn,pn,kp->k", bessels[:, kinds], series, np.exp(-1j * np.abs(k)[:, None] * middles))
        return np.where(k < 0, found.conj(), found)


def first_joints(shortest: float, longest: float, end: float) -> Floats:
    """From -end to end: even over a few of the longest lengths, and then ever further apart."""
    body, step = min(end, 8 * longest), 2.0 ** np.floor(np.log2(max(shortest, longest / 50)))
    graded = step * 0.5 ** np.arange(1, 1 + np.log2(step / shortest))
    tail = body * 2.0 ** np.arange(min(np.log2(end / body), 56))
    right = np.unique([*graded, *np.arange(0, body, step), *tail, *[end] * bool(end < np.inf)])
    return np.append(-right[:0:-1], right)


def tabulated(function: Callable[[Floats], Floats], joints: Floats, size: float = 0.0) -> LegendrePanels:
    """Where the function has no value, as far out in an overflowing tail, it counts as 0.

    `size` is that of its terms, if they may cancel.
    """
    lows, highs = joints[:-1], joints[1:]
    done: list[tuple[Floats, Floats]] = []
    for halving in range(_HALVINGS + 1):
        places = lows[:, None] + (highs - lows)[:, None] * (1 + NODES) / 2
        values = np.nan_to_num(function(places) + 0 * places, posinf=0, neginf=0)
        size = size or float(np.abs(values).max())
        # A long panel weighs more in an integral.
        errors = np.abs(values @ _TO_SERIES[-2:].T).max(axis=1) * np.maximum(1, (highs - lows) / np.diff(joints).min())
        is_fine = (errors <= _TOLERANCE * size) | (highs - lows < 1e-13 * np.abs(highs))
        is_fine |= halving == _HALVINGS or len(lows) > _MOST
        done.append((lows[is_fine], values[is_fine]))
        if is_fine.all():
            break
        middles = (lows + highs)[~is_fine] / 2
        lows, highs = np.append(lows[~is_fine], middles), np.append(middles, highs[~is_fine])
    lows, values = (np.concatenate(part) for part in zip(*done, strict=True))
    order = np.argsort(lows)
    return LegendrePanels(np.append(lows[order], joints[-1]), values[order])


def without_tails(table: LegendrePanels) -> LegendrePanels:
    """Without the outer panels that add nothing to any integral."""
    weights = np.abs(table.values).max(axis=1) * table.halves
    first, last = np.flatnonzero(weights >= 1e-18 * weights.sum())[[0, -1]]
    return LegendrePanels(table.joints[first : last + 2], table.values[first : last + 1])
