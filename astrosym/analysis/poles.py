"""Poles of E in the right half-plane: modes of the resources that grow with the edges held still."""

import numpy as np

from astrosym.analysis.batch import Batch
from astrosym.analysis.winding import count_zeros, quarter_circuit
from astrosym.runtime.special import Array

_DENSE = 3000
# Beyond this many radians, the dense path could miss a whole turn.
_LARGEST_PHASE = 150


def growing_modes(batch: Batch, nodes: Array) -> Array:
    """How many there are for each bump: inf for a band of them on the line, and NaN if it cannot be told."""
    counts = np.zeros(len(batch))
    if not batch.formulas.module.HAS_POOL:
        return counts
    # If Im s² > 0 throughout the first quadrant and s²(0) >= 0, then ∫|η'|² + s²|η|² never vanishes.
    uptake = np.array(batch.at("pool_uptake", nodes[1:]))
    passive = (uptake[:, :-1].imag > 0).all(axis=(0, 1)) & (uptake[:, -1].real >= 0).all(axis=0)
    for member in np.flatnonzero(~passive):
        low, high = np.abs(nodes[[-2, 0], member, None])
        counts[member] = _count(batch.take([member]), quarter_circuit(low / 100, 1000 * high, _DENSE))
    return counts


def _count(batch: Batch, nodes: Array) -> float:
    half_width, (diffusion,) = batch.known["Delta"], batch.call("diffusion")
    lengths = (half_width, np.pi - half_width)
    # Where s² reaches the negative axis, a uniform medium is unstable at some wavenumber.
    phases = np.unwrap(np.angle(np.array(batch.at("pool_uptake", nodes))[:, :-1, 0]))
    turing = np.abs(phases).max(axis=1) > np.pi - 0.02
    if turing[1] and not batch.formulas.module.ON_RING:
        return np.inf if np.abs(phases[1]).max() > np.pi else np.nan

    def roots(lam: Array) -> list[tuple[Array, Array]]:
        """sL in each such region, and how far its phase is from that of the pool alone."""
        free = np.sqrt(lam / diffusion)
        slopes = [np.sqrt(uptake / diffusion) for uptake in batch.at("pool_uptake", lam)]
        return [
            (slopes[side] * lengths[side], (slopes[side] - free).imag * lengths[side])
            for side in np.flatnonzero(turing)
        ]

    def characteristic(bumps: Batch, lam: Array) -> Array:
        # tanh(sL) has poles of its own there, which a factor with the phase of cosh(sL) removes.
        values = np.array(bumps.at("pool_modes", lam))
        for reach, phase in roots(lam):
            values = values * (1 + np.exp(-2 * reach)) * np.exp(1j * phase)
        return values

    if any(np.abs(phase).max() > _LARGEST_PHASE for _, phase in roots(nodes)):
        return np.nan
    return float(count_zeros(characteristic, batch, nodes).sum())
