"""The spectrum of a bump's position under noise, for a model with steps.

At the growth rate λ a push h moves the edges of the widest population by X = ∫ φ·h dx. On the activity, φ is a delta at
each edge, with weights from the inverse of the odd block. Those spread back through the kernels, as ψ_m(y), and on the
local fields and the pool

    (λ - Jᵀ) φ - D φ_a'' = Σ_m ψ_m ∇ρ_m

with the Jacobian J at rest. That is solved by finite volumes on two meshes, and extrapolated. For h = g ξ the spectrum
is ∬ p(x) C(x - y) conj(p(y)) dx dy, with p = φ·g.
"""

import numpy as np

from .arrays import Floats, Numbers, stacked
from .edge_matrices import blocks_of, square
from .formulas import Formulas, NoiseFormulas, State

# The cells in each stretch between two edges, on the coarser mesh.
_CELLS = 64
# A free bump's wandering is λ² times the spectrum, at this share of its slowest rate.
_NEARLY_ZERO = 1e-7


def _rows(entries: tuple, shape: tuple[int, ...]) -> Numbers:
    return np.array([np.broadcast_to(entry, shape) for entry in entries])


class PositionSpectrum:
    """Of one bump, whose state has one entry or none in each array."""

    def __init__(self, formulas: Formulas, noise: NoiseFormulas, state: State) -> None:
        columns = [np.ravel(each)[:1] for each in state.columns]
        self.parameters = tuple(np.ravel(each)[0] for each in state.parameters)
        self.formulas, self.noise, self.state = formulas, noise, formulas.state(self.parameters, columns)
        self.widths, self.gains = (stacked(each, (1,))[0] for each in (self.state.half_widths, self.state.gains))
        self.active, self.constants = np.flatnonzero(self.gains), formulas.constants(self.state)
        self.count, self.edges = len(formulas.waves.activity_fields), self.widths[self.active]
        self.end, _, self.longest = (float(each) for each in formulas.waves.extent(self.parameters)[:3])
        self.slowest = float(np.ravel(formulas.rates(self.state)[0])[0])

    def _distance(self, x: Floats) -> Floats:
        return np.abs((x + self.end) % (2 * self.end) - self.end) if np.isfinite(self.end) else np.abs(x)

    def _edge_weights(self, lam: complex) -> Numbers:
        """φ's weight at each right edge, for each of the activity's fields. In a shift, half the edges advance."""
        rate, chosen = np.array([lam], complex), np.ix_(self.active, self.active)
        odd = np.mean([each.odd[0] for each in blocks_of(self.formulas.factors(self.constants, rate), (1,))], axis=0)
        block = (square(self.formulas.still(self.state), (1,))[0] + lam * odd)[chosen]
        row = np.linalg.inv(block)[self.edges.argmax()] * self.gains[self.active][self.edges.argmax()]
        answers = _rows(self.noise.answers(self.state, rate), (1,)).reshape(len(self.gains), self.count)
        return row[:, None] * answers[self.active] / 2

    def _faces(self, cells: int) -> Floats:
        """From the centre outwards, and crowded towards each edge."""
        cuts, share = np.union1d([0], self.edges), np.linspace(0, 1, cells + 1)[1:]
        crowded = (1 - np.cos(np.pi * share)) / 2
        parts = [low + (high - low) * crowded for low, high in zip(cuts, cuts[1:], strict=False)]
        if np.isfinite(self.end):
            return np.concatenate([[0], *parts, cuts[-1] + (self.end - cuts[-1]) * crowded])
        reach = 10 * max(self.longest, float(np.ravel(self.formulas.visible_end(self.state))[0]))
        return np.concatenate([[0], *parts, cuts[-1] + reach * np.sinh(8 * share) / np.sinh(8) * share])

    def _on_tissue(self, lam: complex, weights: Numbers, faces: Floats) -> Numbers:
        """φ on the local fields and the pool, for x > 0. Axes: cell, field."""
        formulas, parameters, y = self.formulas, self.parameters, (faces[1:] + faces[:-1]) / 2
        firing, sums = y < self.widths[:, None], formulas.waves.sums
        sides = [formulas.patterns.index(p & formulas.patterns[0]) for p in (1 << np.arange(len(firing))) @ firing]
        size = (
            len(self.noise.amplitudes(self.state, y)) // (len(self.noise.correlations(self.state, y)) // 2) - self.count
        )
        rests = np.array(self.state.rests, float).reshape(len(self.state.rests), -1)[sides, :size]
        slopes = _rows(formulas.plain_slopes(parameters, tuple(rests.T), tuple(firing * 1.0)), y.shape).T
        jacobian, densities = np.split(slopes.reshape(len(y), size + sums, size), [size], axis=1)
        coupling = np.array(formulas.waves.activity(parameters)[self.count**2 :][: self.count * sums], float)
        near, far = (self._distance(self.edges[:, None] + side * y) for side in (-1, 1))
        kernels = _rows(formulas.waves.kernels(parameters, near), near.shape) - _rows(
            formulas.waves.kernels(parameters, far), far.shape
        )
        spread = np.einsum("km,mky->ym", weights @ coupling.reshape(self.count, sums), kernels)
        if formulas.heterogeneous:
            spread *= _rows(
                formulas.heterogeneous.strengths(parameters, self._distance(self.state.centre + y)), y.shape
            ).T
        source, matrix = np.einsum("ym,ymv->yv", spread, densities), lam * np.eye(size) - jacobian.transpose(0, 2, 1)
        if not formulas.pool:
            return np.linalg.solve(matrix, source[..., None])[..., 0]
        # The local fields are the first column less the second times the pool.
        local = np.linalg.solve(matrix[:, :-1, :-1], np.stack([source[:, :-1], matrix[:, :-1, -1]], axis=-1))
        gain, uptake = np.array([source[:, -1], matrix[:, -1, -1]]) - np.einsum("yv,yvc->cy", matrix[:, -1, :-1], local)
        links, volumes = 1 / np.diff(np.concatenate([faces[:1], y, faces[-1:]])), np.diff(faces)
        links = links * min(float(formulas.diffusion(parameters)), 1e100)
        system = np.diag(links[1:] + links[:-1] + volumes * uptake) - np.diag(links[1:-1], 1) - np.diag(links[1:-1], -1)
        pool = np.linalg.solve(system, volumes * gain)
        return np.column_stack([local[..., 0] - local[..., 1] * pool[:, None], pool])

    def _on_mesh(self, lam: complex, cells: int) -> float:
        weights, x, total = self._edge_weights(lam), self.edges, 0.0
        noises = len(self.noise.correlations(self.state, x)) // 2
        size = len(self.noise.amplitudes(self.state, x)) // noises
        masses, volumes = np.pad(weights, ((0, 0), (0, size - self.count))), np.zeros(len(x))
        if cells:
            faces = self._faces(cells)
            tissue = np.pad(self._on_tissue(lam, weights, faces), ((0, 0), (self.count, 0))) * np.diff(faces)[:, None]
            x, masses = np.append(x, (faces[1:] + faces[:-1]) / 2), np.vstack([masses, tissue])
            volumes = np.append(volumes, np.diff(faces))
        x, masses, volumes = np.append(x, -x), np.vstack([masses, -masses]), np.tile(volumes, 2)
        inner, outer = (
            _rows(self.noise.amplitudes(self.state, x * shift), x.shape) for shift in (1 - 1e-10, 1 + 1e-10)
        )
        # A delta has no weight where the amplitude jumps.
        amplitudes = np.where(np.isclose(inner, outer, rtol=1e-6, atol=1e-9 * np.abs(inner).max()), inner, np.nan)
        pushes = np.where(masses.T != 0, amplitudes.reshape(noises, size, -1) * masses.T, 0).sum(axis=1)
        distances = self._distance(x[:, None] - x)
        parts = self.noise.correlations(self.state, distances)
        for push, correlation, white in zip(pushes, parts[::2], parts[1::2], strict=True):
            total += (push @ np.broadcast_to(correlation, distances.shape) @ push.conj()).real
            is_pushed = (push != 0) & np.any(white)
            total += np.sum(white) * np.sum(
                np.abs(push[is_pushed]) ** 2 / np.where(volumes, volumes, np.nan)[is_pushed]
            )
        return float(total)

    @np.errstate(all="ignore")
    def at(self, lam: complex) -> float:
        """At λ = iω it is the position's spectral density."""
        try:
            if not self.noise.acts_on_tissue:
                return self._on_mesh(lam, 0)
            return (4 * self._on_mesh(lam, 2 * _CELLS) - self._on_mesh(lam, _CELLS)) / 3
        except np.linalg.LinAlgError:
            return np.nan

    def wandering(self) -> float:
        return self.at(rate := _NEARLY_ZERO * self.slowest) * rate**2


def wandering(formulas: Formulas, state: State) -> Floats:
    """The closed form where there is one, and else each bump's spectrum."""
    closed = np.asarray(formulas.wandering(state), float)
    if not (formulas.noise and formulas.noise.acts_on_tissue):
        return closed
    count = len(state.parameters)
    closed, *arrays = np.broadcast_arrays(closed, *state.parameters, *state.columns)
    values = closed.copy()
    for index in np.ndindex(values.shape):
        own = [each[index] for each in arrays]
        if np.isnan(closed[index]) and not np.isnan(own[count]):
            bump = formulas.state(tuple(own[:count]), own[count:])
            values[index] = PositionSpectrum(formulas, formulas.noise, bump).wandering()
    return values
