"""The neural field on its grid, from a kicked bump on, ready to be advanced by either scheme."""

import math

import numpy as np

from astrosym import limits
from astrosym.model.arrays import Floats
from astrosym.model.bump_state import BumpState
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.simulate import edge_scheme, paper_scheme
from astrosym.simulate.diffusion import FLAT, Diffusion, factorised
from astrosym.simulate.grid import RUNNING, RingMesh, RingState
from astrosym.simulate.numba_loops import compiling, efficacy_of, reaction_of
from astrosym.simulate.resolution import Resolution
from astrosym.simulate.rings import embedding_of

_SCHEMES = {"edge": edge_scheme.advance, "paper": paper_scheme.advance}


class DiscreteField:
    def __init__(
        self,
        dynamics: LocalDynamics,
        start: BumpState,
        resolution: Resolution,
        faces: Floats,
        dt: float,
        kick: float,
        scheme: str,
    ) -> None:
        self.dynamics, self.scheme, self.fate, self.fresh = dynamics, scheme, RUNNING, True
        equations, half_width, count = dynamics.equations, start.half_width, len(faces) - 1
        with compiling:
            self.model = reaction_of(equations, scheme), efficacy_of(equations)
        limits.at_most(count * len(resolution.harmonics), limits.CELL_MODES, "cells times modes")
        twice = np.concatenate([faces, faces[1:] + resolution.length])
        k = 2 * np.pi / resolution.length * np.arange(len(resolution.harmonics))
        waves = np.empty((2 * len(k) - 1, len(twice)))
        once, phases = slice(len(faces)), k[1:, None] * faces
        np.cos(phases, out=waves[1::2, once])
        np.sin(phases, out=waves[2::2, once])
        waves[0], waves[1:, len(faces) :] = twice, waves[1:, 1 : len(faces)]

        efficacy = dynamics.values(start.inside, 1)[-2]
        profile = efficacy * resolution.harmonics * 2 * half_width * np.sinc(k * half_width / np.pi)
        u, edges = np.zeros(len(waves)), np.array([-half_width, half_width])
        u[0], u[1::2] = profile[0], profile[1:]
        # The line's filtered kernel moves U(Δ) a little.
        stands_in = embedding_of(dynamics).stands_in
        threshold = profile @ np.cos(k * half_width) if stands_in else dynamics.threshold
        self.wavenumbers, self.edge_slope = k[1:], k * profile @ np.sin(k * half_width)

        rest = np.append(start.outside[: dynamics.local], float(start.outside[dynamics.local :].sum()))
        self.ring = RingMesh(
            resolution.length, twice, waves, np.repeat(resolution.harmonics, 2)[1:].copy(), float(threshold),
            resolution.scale / 4, np.array(dynamics.parameters, float), float(dt), rest, stands_in,
        )  # fmt: skip
        self.dt, self.threshold = dt, dynamics.threshold
        self.diffusion = self._diffusion(np.diff(faces), dt * 2 / 3 if scheme == "edge" else dt)
        cells = np.searchsorted(faces, [-half_width, half_width], side="right") - 1
        cells[0] += scheme == "paper"
        active = np.zeros(count + 2)
        active[cells[0] : cells[1] + 1] = 1
        local = np.where(active, start.inside[: dynamics.local, None], start.outside[: dynamics.local, None])
        history = (np.zeros(len(u)), np.zeros(count), np.zeros(count))
        self.state = RingState(
            u,
            np.ascontiguousarray(local, float),
            np.full(count, rest[-1]),
            active,
            edges,
            cells.astype(np.int64),
            *history,
        )
        if stands_in:
            # The line has no sin x: move the activity as far as that would move an edge.
            self.nudge(kick * profile.sum() / self.edge_slope)
        else:
            u[2] = kick * profile.sum()

    def nudge(self, distance: float, outwards: bool = False) -> None:
        """Move the stationary activity to the right, or raise it so that both edges move outwards."""
        u, angles = self.state.u, self.wavenumbers * distance
        if outwards:
            u[0] += distance * self.edge_slope
        else:
            u[1::2], u[2::2] = u[1::2] * np.cos(angles), u[1::2] * np.sin(angles)

    def _diffusion(self, widths: Floats, step: float) -> Diffusion:
        equations, coefficient = self.dynamics.equations, self.dynamics.diffusion
        # On the line, infinite diffusion holds the pool at its level.
        if equations.pool is None or (math.isinf(coefficient) and self.ring.absorbs):
            return Diffusion(*[np.empty(0)] * 4)
        return factorised(widths, min(step * coefficient, FLAT * self.ring.length**2))

    def advance(self, rows: int, stride: int) -> Floats:
        """The edges after every `stride` steps. It ends early if the bump does."""
        track = np.full((rows, 2), np.nan)
        self.fate = _SCHEMES[self.scheme](self.ring, self.diffusion, self.state, *self.model, stride, self.fresh, track)
        self.fresh = False
        return track[~np.isnan(track[:, 0])]

    @property
    def positions(self) -> Floats:
        faces = self.ring.faces[: len(self.state.pool) + 1]
        return faces[:-1] if self.scheme == "paper" else (faces[1:] + faces[:-1]) / 2

    @property
    def pool(self) -> Floats:
        return self.state.pool

    def checksum(self) -> float:
        """Not finite if any field is not."""
        return float(self.state.local.sum() + self.state.pool.sum())

    def fields(self) -> Floats:
        """Each cell's mean of each field. Axes: cell, field."""
        state, faces, count = self.state, self.ring.faces, len(self.state.pool)
        local = state.local[:, :count].copy()
        for side in (0, 1) if self.scheme == "edge" else ():
            laps, j = divmod(state.cells[side], count)
            inactive = abs(faces[j + side] + laps * self.ring.length - state.edges[side]) / (faces[j + 1] - faces[j])
            local[:, j] += inactive * (state.local[:, count + side] - local[:, j])
        return np.vstack([local, state.pool]).T[:, : self.dynamics.count]

    def activity(self) -> Floats:
        """u(x) = u_0 + Σ_n a_n cos(nkx) + b_n sin(nkx), at the positions."""
        u, x = self.state.u, self.positions
        angles = 2 * np.pi / self.ring.length * np.arange(1, len(u) // 2 + 1)[:, None] * x
        return u[0] + u[1::2] @ np.cos(angles) + u[2::2] @ np.sin(angles)

    def surplus(self) -> float:
        """The mean of the conserved total, less what it should be."""
        widths = np.diff(self.ring.faces[: len(self.state.pool) + 1])
        return float(self.dynamics.values(self.fields(), 0)[:, -1] @ widths / self.ring.length)
