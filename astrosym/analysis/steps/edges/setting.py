"""The edges of a steady state, and the tissue on either side of each. A symmetric bump supplies them here."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from astrosym.analysis.steps.batch import Batch
from astrosym.runtime.arrays import Floats, Indices, stacked
from astrosym.runtime.formulas import DelayFormulas, Parameters, Reals
from astrosym.runtime.waves.medium import medium_of


class MovingEdges(ABC):
    """All that the small motions of the edges depend on."""

    # M, B and the rows ℓ.
    linear: Floats
    coupling: Floats
    readouts: Floats
    # How many fields have equations of their own, and how many of those do not diffuse.
    fields: int
    local_fields: int
    diffusion: float
    half_length: float
    # Of the kernels: their shortest length, how far they reach, and the distances of their corners.
    shortest: float
    reach: float
    corners: Floats
    # For each edge: its place, its population, μ, and the patterns on its active and its silent side.
    positions: Floats
    populations: Indices
    gains: Floats
    inner: Indices
    outer: Indices
    # Axes: pattern, field.
    _rests: Floats
    # None if there are none. Its functions take these parameters.
    delays: DelayFormulas | None
    parameters: Parameters

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def boundaries(self) -> Floats:
        """Where the pattern changes. An edge that sticks at the jump of an input counts here alone."""
        return np.unique(self.positions)

    @abstractmethod
    def starts(self) -> Floats:
        """The motions that are tried, as rows of outward displacements."""

    @abstractmethod
    def pattern_at(self, x: Floats) -> Indices: ...

    @abstractmethod
    def plain_tissue(self, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
        """The fields' rates, then the densities."""

    def tissue(self, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
        """With a pool, those are followed by the terms of its rate that are late, for each local delay."""
        has_pool = self.fields > self.local_fields
        deposits = self.delays.late_deposits(self.parameters, fields, firings) if self.delays and has_pool else ()
        return (*self.plain_tissue(fields, firings), *deposits)

    def lags(self, y: Floats) -> Floats:
        """τ_m(x_r - y). Axes: edge, source, sum."""
        assert self.delays
        distances = np.abs(self.positions[:, None] - y)
        if np.isfinite(period := 2 * self.half_length):
            distances = np.minimum(distances % period, -distances % period)
        return stacked(
            self.delays.sum_delays(self.parameters, np.minimum(distances, self.reach + np.ptp(self.positions))),
            distances.shape,
        )

    def late_activity(self) -> tuple[Floats, Floats]:
        """The local delays, and the part of M that is so late."""
        times = np.array(self.delays.local_delays(self.parameters) if self.delays else (), float)
        parts = np.array(self.delays.late_activity(self.parameters) if self.delays else (), float)
        return times, parts.reshape(len(times), *self.linear.shape)

    def late_slopes(self, patterns: Indices) -> tuple[Floats, Floats]:
        """The same of `slopes` at rest. Axes: delay, pattern, output, field."""
        times, arguments = self.late_activity()[0], (tuple(self.rests(patterns)), tuple(self.firings(patterns)))
        parts = stacked(self.delays.late_slopes(self.parameters, *arguments) if self.delays else (), patterns.shape)
        shape = len(patterns), len(times), self.fields + self.coupling.shape[1], self.fields
        return times, parts.reshape(shape).swapaxes(0, 1)

    @property
    def longest_delay(self) -> float:
        return float(self.lags(self.positions).max() + self.late_activity()[0].sum()) if self.delays else 0.0

    @abstractmethod
    def slopes(self, fields: Floats, patterns: Indices) -> Floats:
        """The Jacobian of `plain_tissue`. Axes: pattern, output, field."""

    @abstractmethod
    def weights(self, y: Floats) -> Floats:
        """w_m(x_r - y) h_m(y). Axes: edge, source, sum."""

    def stirring(self, x: Floats) -> Floats | None:
        """D(x) over `diffusion`, if it varies."""
        return None

    def rests(self, patterns: Indices) -> Floats:
        """Axes: field, pattern."""
        return self._rests[patterns].T

    def firings(self, patterns: Indices) -> Floats:
        """Axes: population, pattern."""
        return (patterns >> np.arange(len(self.readouts))[:, None] & 1).astype(float)

    def outputs(self, fields: Floats, patterns: Indices) -> Floats:
        """Those of `tissue`. Axes: pattern, output."""
        return stacked(self.tissue(tuple(fields), tuple(self.firings(patterns))), patterns.shape)

    @cached_property
    def local_rates(self) -> NDArray[np.inexact]:
        """The eigenvalues of the local fields' Jacobian: at each rest, and just after an edge has passed it."""
        rests = self.rests(np.concatenate([self.inner, self.outer, self.inner, self.outer]))
        slopes = self.slopes(rests, np.concatenate([self.inner, self.outer, self.outer, self.inner]))
        return np.linalg.eigvals(slopes[:, : self.local_fields, : self.local_fields]).ravel()


class BumpEdges(MovingEdges):
    """The right edges come first, and then the left ones. Positions count from the bump's centre."""

    def __init__(self, bump: Batch) -> None:
        formulas, state = bump.formulas, bump.state
        self.delays = formulas.delays
        self.formulas, self.centre = formulas, float(bump.for_each(state.centre)[0])
        self.parameters = tuple(np.ravel(value)[0] for value in state.parameters)
        self.medium = medium = medium_of(formulas, self.parameters, 1)
        self.linear, self.coupling, self.readouts = medium.linear[0], medium.coupling[0], medium.readouts[0]
        self.diffusion, self.half_length = float(medium.diffusion[0]), medium.half_length[0]
        self.shortest, self.reach, self.corners = medium.shortest[0], medium.reach[0], medium.corners[0]
        self.fields = self.medium.lows.shape[1]
        self.local_fields = self.fields - (formulas.pool is not None)
        self.half_widths, gains = (stacked(each, (1,))[0] for each in (state.half_widths, state.gains))
        self.populations = np.tile(np.flatnonzero(gains > 0), 2)
        self.gains = gains[self.populations]
        self.positions = self.half_widths[self.populations] * np.repeat([1, -1], len(self.populations) // 2)
        rests = np.array([stacked(side, (1,))[0, : self.fields] for side in state.rests])
        self._rests = rests[self.medium.sides()]
        # Of two populations with one edge, the first counts as the wider.
        order = np.arange(formulas.populations)
        widths, own = self.half_widths, np.abs(self.positions)[:, None]
        self.outer = ((widths > own) | ((widths == own) & (order < self.populations[:, None]))) @ (1 << order)
        self.inner = self.outer | 1 << self.populations

    def starts(self) -> Floats:
        """A shift, a mixture, an expansion and a contraction. With several populations, some set those apart."""
        count = len(self) // 2
        sizes = [1 - 0.15 * np.arange(count), (-0.8) ** np.arange(count)]
        signs = [(1, -1), (1, -0.3), (1, 1), (-1, -1)]
        return np.array(
            [np.kron(pair, sizes[0]) for pair in signs] + [np.kron(p, sizes[1]) for p in signs[1:3] if count > 1]
        )

    def pattern_at(self, x: Floats) -> Indices:
        return (np.abs(x)[:, None] < self.half_widths) @ (1 << np.arange(len(self.half_widths)))

    def plain_tissue(self, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
        return self.formulas.plain_tissue(self.parameters, fields, firings)

    def slopes(self, fields: Floats, patterns: Indices) -> Floats:
        values = self.formulas.plain_slopes(self.parameters, tuple(fields), tuple(self.firings(patterns)))
        return stacked(values, patterns.shape).reshape(len(patterns), -1, self.fields)

    def weights(self, y: Floats) -> Floats:
        kernels = self.medium.kernels((self.positions[:, None] - y)[None])[0]
        if self.formulas.heterogeneous is None:
            return kernels
        place, end = self.centre + y, self.medium.half_length[0]
        if self.medium.is_ring:
            place = (place + end) % (2 * end) - end
        return kernels * stacked(self.formulas.heterogeneous.strengths(self.parameters, np.abs(place)), y.shape)
