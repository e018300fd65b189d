"""Sample paths of the noises.

A noise is a sum of modes in x, each with a Brownian motion as its coefficient. Each halving of the time step, and each
band of modes, draws from a stream of its own, and a halving fills in the path by a Brownian bridge. So a finer run
sees the same path as a coarser one, and their difference is the error of the scheme.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from astrosym.model.arrays import Floats, Indices
from astrosym.model.at_values import AtValues
from astrosym.model.correlations import ring_spectrum
from astrosym.simulate.typed.mesh import EvenMesh

# Trials are drawn in groups of this size, so that each has its path whatever their number and the workers'.
GROUP = 16
_FIRST_BAND, _DIRECT_MODES, _NYSTROM_POINTS = 16, 48, 400
# A mode with less than this share of the largest variance is left out.
_NEGLIGIBLE = 1e-10


class NoiseModes(NamedTuple):
    """One independent part of a noise."""

    noise: int
    # The first band of streams has this many modes.
    first_band: int
    # Either a row for each mode, or for the inverse FFT each mode's place among its real and imaginary parts and its
    # factor, with the length of that transform.
    rows: Floats | None
    places: Indices
    factors: Floats
    size: int

    def field(self, coefficients: Floats, mesh: EvenMesh) -> Floats:
        if self.rows is not None:
            return (coefficients.reshape(-1, len(self.rows)) @ self.rows).reshape(*coefficients.shape[:-1], -1)
        spectrum = np.zeros((*coefficients.shape[:-1], self.size + 2))
        spectrum[..., self.places] = coefficients * self.factors
        turn = np.exp(2j * np.pi * np.arange(self.size // 2 + 1) * (mesh.points[0] / mesh.spacing) / self.size)
        return np.fft.irfft(spectrum.view(complex) * turn, self.size)[..., : mesh.cells]


def _fourier_modes(noise: int, spectrum: Floats, mesh: EvenMesh, size: int) -> NoiseModes:
    """√c_n cos(k_n x) and -√c_n sin(k_n x), for the period of `size` cells and as far as those show them."""
    places = np.flatnonzero(np.repeat(spectrum > _NEGLIGIBLE * spectrum.max(), 2))
    places = places[places != 1]
    first_band, places = min(len(places), _FIRST_BAND), places[places < size]
    orders, sizes = places // 2, np.sqrt(spectrum[places // 2])
    angles = (
        np.outer(orders, 2 * np.pi * mesh.points / (size * mesh.spacing)) + np.pi / 2 * (places[:, None] % 2)
        if len(places) <= _DIRECT_MODES
        else None
    )
    rows = None if angles is None else sizes[:, None] * np.cos(angles)
    return NoiseModes(noise, first_band, rows, places, sizes * size / np.where(orders, 2, 1), size)


def modes_of(known: AtValues, mesh: EvenMesh) -> list[NoiseModes]:
    """Fourier modes on the ring. On the line too, with twice the window as the period, if C is flat beyond the window.

    Any other C gets its Karhunen-Loève modes on the window, by Nyström's method.
    """
    found, size = [], mesh.cells if mesh.is_ring else 2 * mesh.cells
    end = size * mesh.spacing / 2
    for index, noise in enumerate(known.system.noises):
        correlation = known.function(noise.correlation)
        if (white := known.number(noise.white)) > 0:
            found.append(_fourier_modes(index, white / end * np.append(0.5, np.ones(size // 2)), mesh, size))
        if not (variance := float(correlation(np.zeros(1))[0])) > 0:
            continue
        if mesh.is_ring or np.ptp(correlation(end * np.linspace(0.9, 1.3, 200))) < 1e-4 * variance:
            found.append(_fourier_modes(index, ring_spectrum(correlation, end, max(8192, 2 * size)), mesh, size))
            continue
        nodes = np.linspace(mesh.low, mesh.high, _NYSTROM_POINTS)
        values, vectors = np.linalg.eigh(correlation(nodes[:, None] - nodes))
        kept = np.flatnonzero(values > _NEGLIGIBLE * values.max())
        rows = (vectors[:, kept] / np.sqrt(values[kept])).T @ correlation(nodes[:, None] - mesh.points)
        found.append(NoiseModes(index, len(kept), rows, kept, values[kept], size))
    return [each for each in found if len(each.places)]


class Paths:
    """Of one group of trials. Successive calls go on in time."""

    def __init__(self, modes: Sequence[NoiseModes], mesh: EvenMesh, key: Sequence[int], halvings: int) -> None:
        self.modes, self.mesh, self.key, self.halvings = modes, mesh, key, halvings
        self.streams: dict[tuple[int, int, int], np.random.Generator] = {}

    def _normals(self, part: int, halving: int, steps: int, trials: int) -> Floats:
        modes, bands, count = self.modes[part], list[Floats](), 0
        while count < len(modes.places):
            if (name := (part, halving, len(bands))) not in self.streams:
                self.streams[name] = np.random.default_rng([*name, *self.key])
            bands.append(self.streams[name].standard_normal((steps, GROUP, count or modes.first_band))[:, :trials])
            count += bands[-1].shape[-1]
        return np.concatenate(bands, axis=-1)[..., : len(modes.places)]

    def forces(self, steps: Floats, trials: int, noises: int) -> Floats:
        """ΔW/h for these undivided steps. Axes: noise, halved step, trial, cell."""
        parts: dict[int, Floats] = {}
        for part, modes in enumerate(self.modes):
            lengths = steps[:, None, None]
            rates = self._normals(part, 0, len(steps), trials) / np.sqrt(lengths)
            for halving in range(1, self.halvings + 1):
                bridge = self._normals(part, halving, len(rates), trials) / np.sqrt(lengths)
                rates = np.stack([rates + bridge, rates - bridge], axis=1).reshape(-1, *rates.shape[1:])
                lengths = np.repeat(lengths / 2, 2, axis=0)
            field = modes.field(rates, self.mesh)
            parts[modes.noise] = parts[modes.noise] + field if modes.noise in parts else field
        shape = (len(steps) << self.halvings, trials, self.mesh.cells)
        rows = [parts[noise] if noise in parts else np.zeros(shape) for noise in range(noises)]
        return np.ascontiguousarray(rows[0][None] if noises == 1 else np.reshape(rows, (noises, *shape)))


def stream_key(seed: int, start: float, group: int) -> tuple[int, ...]:
    """A run that goes on from an earlier one must not meet the same noise again."""
    mantissa, exponent = math.frexp(start)
    return group, int(abs(mantissa) * 2**31), exponent % 4096, seed
