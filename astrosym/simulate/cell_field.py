"""Any model on even cells: the activity at their faces, sums by FFT, and edges where the activity's chord crosses 0.

It is of second order in time. In space it is too, except where an edge of a model with local fields stands still.
On the line the cells are a window that moves with the bump, and beyond it each field has its value at the end.
"""

import math

import numpy as np
from scipy import fft

from astrosym.model.arrays import Floats, Indices, Mask
from astrosym.model.bump_state import BumpState
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.stationary_field import StationaryField
from astrosym.simulate.grid import BLOWS_UP, COLLAPSES, FILLS, RUNNING, SPLITS
from astrosym.simulate.starts import Solution, followed_in, laid_out
from astrosym.simulate.tissue import Bdf2, LocalFields

# A window grows with a pulse that widens as it travels, up to this many times its first size.
_GROWTH = 8


class CellField:
    def __init__(
        self, dynamics: LocalDynamics, start: Solution, faces: Floats, dt: float, kick: float, scheme: str
    ) -> None:
        self.dynamics, self.faces, self.dt, self.scheme = dynamics, faces, dt, scheme
        self.is_wave = not isinstance(start, BumpState)
        self.field = field = StationaryField(dynamics, start.centre if isinstance(start, BumpState) else 0.0)
        self.followed, layout = followed_in(start, dynamics.lengths.max()), laid_out(field, start, faces, kick)
        self.z, self.tissue = layout.z, LocalFields(dynamics, layout.fields, layout.outside, faces, dt)
        self.stepper, self.fate, self.on_line = Bdf2(dt), RUNNING, math.isinf(dynamics.end)
        self.spacing, self.centre, self.half_width = faces[1] - faces[0], self.followed.centre, self.followed.half_width
        self.far, self.first_length = dynamics.densities(layout.outside, layout.far_pattern), faces[-1] - faces[0]
        self.room = self.first_length - 2 * self.half_width
        self.implicit = np.linalg.inv(np.eye(len(field.linear)) - 2 / 3 * dt * field.linear)
        self.threshold = dynamics.thresholds[self.followed.population]
        self._transform_kernels()
        self._place()

    def _transform_kernels(self) -> None:
        field, self.count = self.field, len(self.faces) - 1
        # On the line, padding keeps the ends apart.
        self.size = fft.next_fast_len(2 * self.count, real=True) if self.on_line else self.count
        lags = self.spacing * np.round(fft.fftfreq(self.size, 1 / self.size))
        cells = [field.primitive(lags, m) - field.primitive(lags - self.spacing, m) for m in range(field.sums)]
        self.kernels = fft.rfft(cells)
        # Each ∫ w over all that lies left of the window.
        x = np.append(self.faces[:-1] - self.faces[0], self.dynamics.end)
        primitives = np.array([field.primitive(x, m) for m in range(field.sums)])
        self.tails = primitives[:, -1:] - primitives[:, :-1]

    def _place(self) -> None:
        """All that depends on where the cells lie."""
        field, x = self.field, self.faces[:-1]
        inputs, self.bias = (part.T for part in field.inputs(x))
        self.strengths = np.array([field.heterogeneity(x + self.spacing / 2, m) for m in range(field.sums)])
        whole = np.array([self.dynamics.end])
        background = [far * field.spread(x, whole, m) if far else 0 * x for m, far in enumerate(self.far)]
        self.inputs = inputs + field.coupling @ background

    def _excess(self) -> Floats:
        return self.field.readout @ self.z + self.bias

    def _following(self, excess: Floats) -> Floats:
        """At each cell's right face."""
        return np.concatenate([excess[..., 1:], excess[..., -1:] if self.on_line else excess[..., :1]], axis=-1)

    def _shares(self) -> Floats:
        """The part of each cell in which each population is active. In the paper's scheme it is all or none."""
        left = self._excess()
        right = self._following(left)
        if self.scheme == "paper":
            return (left + right > 0).astype(float)
        return (np.maximum(left, 0) + np.maximum(right, 0)) / (np.abs(left) + np.abs(right) + 1e-300)

    def step(self) -> None:
        outputs, count = self.tissue.outputs(self._shares()), self.dynamics.count
        densities = (outputs[count:] - self.far[:, None]) * self.strengths
        sums = fft.irfft(fft.rfft(densities, self.size) * self.kernels, self.size)[:, : self.count]
        if self.on_line:
            sums += densities[:, :1] * self.tails
        forcing = self.field.coupling @ sums + self.inputs
        if self.stepper.last is None:
            self.stepper.last = self.z - self.dt * (forcing + self.field.linear @ self.z), forcing
        self.z = self.implicit @ self.stepper.right_side(self.z, forcing)
        if count:
            self.tissue.advance(outputs[:count])

    def _edges(self) -> tuple[float, float] | None:
        excess = self._excess()[self.followed.population]
        above, following, length = excess > 0, self._following(excess), self.count * self.spacing
        cells, is_front = np.flatnonzero(above != (following > 0)), self.followed.crossings == 1
        if not np.isfinite(excess).all():
            self.fate = BLOWS_UP
        elif above.all() or (self.on_line and not is_front and (above[0] or above[-1] or self._fills(above))):
            self.fate = FILLS
        elif len(cells) != self.followed.crossings:
            self.fate = SPLITS if len(cells) else COLLAPSES
        if self.fate:
            return None
        places = self.faces[cells] + self.spacing * excess[cells] / (excess[cells] - following[cells])
        if is_front:
            self.centre = places[0]
        else:
            left, right = places[np.argsort(above[cells])]
            self.half_width = (right - left) % length / 2
            self.centre += (left + self.half_width - self.centre + length / 2) % length - length / 2
        return self.centre - self.half_width, self.centre + self.half_width

    def first_edges(self) -> Floats:
        """Where the first population's argument changes its sign."""
        excess = self._excess()[0]
        following = self._following(excess)
        cells = np.flatnonzero((excess > 0) != (following > 0))
        return self.positions[cells] + self.spacing * excess[cells] / (excess[cells] - following[cells])

    def _fills(self, above: Mask) -> bool:
        """Whether it has taken most of the room that it had around it."""
        return bool(np.count_nonzero(~above) * self.spacing < self.room / 4)

    def _follow(self) -> None:
        """Move the window by whole cells. It grows unless a bump spreads to both sides."""
        own, travelled = self.followed, self.centre - self.followed.centre
        shift = round((self.faces[0] + self.faces[-1]) / -2 / self.spacing + travelled / self.spacing)
        wanted = min(self.first_length + 2 * (self.half_width - own.half_width), _GROWTH * self.first_length)
        lack = wanted - self.count * self.spacing
        is_one_sided = self.is_wave or 2 * abs(travelled) > self.half_width - own.half_width
        grows = is_one_sided and lack > self.room / 10
        if grows or abs(shift) * self.spacing >= self.room / 40:
            extra = math.ceil(lack / self.spacing) * grows
            self._take(np.arange(shift - extra, self.count + shift + extra))

    def _take(self, cells: Indices) -> None:
        sources, resized = cells.clip(0, self.count - 1), len(cells) != self.count
        self.faces = self.faces[0] + self.spacing * np.append(cells, cells[-1] + 1)
        self.z, self.tissue.fields = self.z[:, sources], self.tissue.fields[:, sources]
        for stepper in (self.stepper, self.tissue.stepper):
            stepper.last = stepper.last and (stepper.last[0][:, sources], stepper.last[1][:, sources])
        if resized:
            self.tissue.lay_on(self.faces)
            self._transform_kernels()
        if resized or self.dynamics.equations.varying:
            self._place()

    def advance(self, rows: int, stride: int) -> Floats:
        """The edges after every `stride` steps. It ends early if the bump does."""
        track = []
        for _ in range(rows):
            for _ in range(stride):
                self.step()
                if self.on_line and self._edges():
                    self._follow()
            if self.fate or (edges := self._edges()) is None:
                break
            track.append(edges)
        return np.reshape(track, (-1, 2))

    def restart(self, state: Floats) -> None:
        """From the activity's fields and then the others, as `state` gives them."""
        self.z, self.tissue.fields = np.split(state.copy(), [len(self.z)])
        self.stepper.last = self.tissue.stepper.last = None

    @property
    def state(self) -> Floats:
        return np.concatenate([self.z, self.tissue.fields])

    @property
    def positions(self) -> Floats:
        return self.faces[:-1] + self.field.centre

    @property
    def pool(self) -> Floats:
        return self.tissue.fields[-1] if self.dynamics.equations.pool else np.zeros(1)

    def checksum(self) -> float:
        """Not finite if any field is not."""
        return float(self.tissue.fields.sum())

    def fields(self) -> Floats:
        """Axes: cell, field."""
        return self.tissue.fields.T

    def activity(self) -> Floats:
        """The followed population's U."""
        return self._excess()[self.followed.population] + self.threshold

    def surplus(self) -> float:
        """The mean of the conserved total, less what it should be."""
        return float(self.dynamics.values(self.fields(), 0)[:, -1].mean())
