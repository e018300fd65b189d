"""Where the poles of E lie: at the local fields' rates, and at the pool's modes with the edges held still."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from astrosym.analysis.steps.batch import Batch
from astrosym.analysis.steps.contour import Contour, too_near
from astrosym.analysis.steps.delays import late_activity_rates
from astrosym.runtime.arrays import Floats, Indices, Mask, Numbers, Real, stacked

# A rest that attracts from one side has a rate of 0, and E is still continuous there.
_SLOWEST = 1e-12
# A layer's panel of width h holds frequencies up to this over h. If it ends at t, they are at least this over t wide.
_RADIANS = 4.0


def _rates(entries: Sequence[Real], count: int) -> Numbers:
    block, size = np.nan_to_num(stacked(entries, (count,))), math.isqrt(len(entries))
    return block.T if size == 1 else np.linalg.eigvals(block.reshape(-1, size, size)).T


def activity_rates(batch: Batch) -> Numbers:
    """The eigenvalues of M, or with delays in it the rightmost ones. Axes: eigenvalue, bump."""
    late = late_activity_rates(batch)
    return _rates(batch.formulas.pole_blocks(batch.state)[0], len(batch)) if late is None else late


@dataclass(frozen=True)
class LocalPoles:
    """Vertical segments, each from centre - i reach to centre + i reach. Axes: pole, bump."""

    centres: Numbers
    reaches: Floats

    @classmethod
    def of(cls, batch: Batch) -> "LocalPoles":
        """The eigenvalues of the matrices that E inverts, and a stand-in for the ringing of each nonlinear layer."""
        formulas = batch.formulas
        rates = [rate for entries in formulas.pole_blocks(batch.state) for rate in _rates(entries, len(batch))]
        centres = [np.where(np.abs(rate) < _SLOWEST, -_SLOWEST, rate) for rate in rates]
        reaches = [np.zeros(len(batch))] * len(centres)
        for layer in formulas.coupled_layers(batch.constants) if formulas.coupled_layers else ():
            starts, widths = (np.broadcast_to(p, (len(batch), p.shape[-1])).T for p in (layer.starts, layer.widths))
            centres += list(np.where(widths > 0, -_RADIANS / (starts + widths), -1))
            reaches += list(np.where(widths > 0, _RADIANS / widths, 0))
        return cls(np.array(centres), np.array(reaches))

    def take(self, members: Indices) -> "LocalPoles":
        return LocalPoles(self.centres[:, members], self.reaches[:, members])

    @property
    def farthest(self) -> Floats:
        return (np.abs(self.centres) + self.reaches).max(axis=0)

    def too_near(self, contour: Contour) -> Mask:
        """The segments that pass a pole too closely for their length."""
        nearest = np.full(len(contour.nodes), np.inf)
        for centres, reaches in zip(self.centres, self.reaches, strict=True):
            offset = contour.nodes - centres[contour.member]
            if reaches.any():
                offset.imag = np.maximum(0, np.abs(offset.imag) - reaches[contour.member])
            np.minimum(nearest, np.abs(offset), out=nearest)
        return too_near(contour.lengths, nearest)


class PoolModes:
    """With z = s² in each region, the pool's modes are the zeros of `pool_modes`.

    Those functions have poles of their own where tanh(√z L) does, at z = -((n + 1/2) π/L)². An endless
    outside has a branch cut along all z <= 0 instead.
    """

    def __init__(self, batch: Batch) -> None:
        self.diffusion = batch.for_each(batch.formulas.diffusion(batch.state.parameters))
        spans = [batch.for_each(span) for span in batch.pool.spans(batch.state)]
        self.has_cut = bool(np.isinf(spans[-1]).any())
        self.lengths = np.array(spans[:-1] if self.has_cut else spans)

    def _scaled(self, contour: Contour, uptake: Numbers) -> Numbers:
        """z L² in each region that has a length."""
        return uptake[: len(self.lengths)] * (self.lengths**2 / self.diffusion).take(contour.member, axis=1)

    def too_near(self, contour: Contour, uptake: Numbers, modes: Numbers) -> Mask:
        """The segments that pass a mode, or a singularity of the functions that find them, too closely."""
        scaled = self._scaled(contour, uptake)
        order = np.floor(np.sqrt(np.maximum(-scaled.real, 0)) / np.pi) if scaled.real.min() < -9 else 0
        coarse = too_near(contour.travel(scaled), np.abs(scaled + ((order + 0.5) * np.pi) ** 2)).any(axis=0)
        if self.has_cut:
            outside = uptake[-1]
            coarse |= too_near(
                contour.travel(outside), np.where(outside.real > 0, np.abs(outside), np.abs(outside.imag))
            )
        return np.asarray(coarse | too_near(contour.travel(modes), np.abs(modes)).any(axis=0))

    def has_band(self, contour: Contour, uptake: Numbers, count: int) -> Mask:
        """Whether z = -k² on the cut for some λ on the path, so that the resting tissue has growing waves."""
        if not self.has_cut:
            return np.zeros(count, bool)
        a, b = uptake[-1, :-1], uptake[-1, 1:]
        crosses = (a.imag * b.imag < 0) | ((contour.nodes[1:] == 0) & (b.real < 0))
        return contour.total(crosses & (contour.travel(uptake[-1], 4) < -np.maximum(a.real, b.real)), count) > 0

    def growing(self, contour: Contour, uptake: Numbers, modes: Numbers, count: int) -> Floats:
        """How many modes grow. Times cosh(√z L) of each region, the functions have no poles, so count their zeros."""
        turns = contour.half_turns(modes, count).sum(axis=0)
        for scaled in self._scaled(contour, uptake):
            # cosh √z has its zeros on the negative axis, so a path that keeps to Re z >= 0 or Im z >= 0 holds none.
            strays = (scaled.real < 0) & (scaled.imag <= 0)
            if strays.any():
                root = np.sqrt(scaled)
                a, b = root[:-1], np.where((root[1:] * root[:-1].conj()).real < 0, -root[1:], root[1:])
                phase = (b - a).imag + np.angle((1 + np.exp(-2 * b)) / (1 + np.exp(-2 * a)))
                turns = turns + len(modes) * contour.total(phase, count) / np.pi
        return turns
