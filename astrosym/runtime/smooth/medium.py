"""A smooth model at one set of parameters, and its residual on a grid."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Numbers, Real, stack_rows
from ..flat.contract import PULL, Evaluation, SmoothFormulas, Summed, Values
from .convolution import Convolution, layout, transform
from .grid import RING, Grid
from .late_kernels import LateKernels, late_kernels

# Of the shortest length: a speed that is only rounding, and one that Newton's method may give a standing state.
_STILL, _CREEPS = 1e-13, 1e-4
_DISTANCES = np.geomspace(1e-3, 1e5, 1200)


class Marker(NamedTuple):
    """The field in which a state stands out, and 1 or -1 as it stands above or below its background."""

    field: int = 0
    sign: int = 1
    # The field through which the convolutions drive it, and that one's steady change for each unit of its own.
    driven: int = 0
    ratio: float = 1.0
    # Whether the tissue fires less there than in the background.
    is_dip: bool = False


class GridState(NamedTuple):
    grid: Grid
    # A row for each field.
    values: Floats
    speed: float = 0.0
    marker: Marker = Marker()

    @property
    def profile(self) -> Floats:
        """The marker's field, with the sign that makes the state stand above its background."""
        return self.marker.sign * self.values[self.marker.field]

    @property
    def stands(self) -> bool:
        return self.grid.is_half or (self.grid.kind == RING and not self.speed)

    def on(self, grid: Grid) -> "GridState":
        """Beyond its own ends, a state on the line stays at its last value."""
        if grid == self.grid:
            return self
        x = grid.positions
        if self.grid.is_half or not np.isclose(grid.end - grid.start, self.grid.end - self.grid.start):
            x = np.clip(x, -self.grid.end if self.grid.is_half else self.grid.start, self.grid.end)
        values = self.grid.interpolated(self.values, x)
        if self.grid.is_open:
            values[:, grid.infinite] = self.values[:, grid.infinite]
        return self._replace(grid=grid, values=values)


class Extent(NamedTuple):
    shortest: float
    longest: float
    # Beyond these lie 1e-4 of the kernels' weight, or too little to see.
    near: float
    far: float
    # For each sum: ∫ w and ∫ |w| over the domain. On the line an integral has 0, as its density must vanish at rest.
    masses: Floats
    sizes: Floats


@dataclass(frozen=True)
class SmoothMedium:
    formulas: SmoothFormulas
    parameters: Values
    # Where x = 0 of a grid lies.
    centre: float = 0.0
    # The size of activity at which the firing rate starts to matter.
    unit: float = 1.0
    # Searches leave the model and come back to it. `push` is an input to the marker's field, over `push_width`,
    # and `lead` is how much faster than the others the driven field is carried.
    push: float = 0.0
    push_width: float = np.inf
    lead: float = 0.0
    pull: float = PULL
    # A factor on every diffusion.
    stirring: float = 1.0
    # And one on the odd part of every kernel. With -1 the model is seen in a mirror.
    skew: float = 1.0

    @cached_property
    def _geometry(self) -> Floats:
        return np.array(self.formulas.geometry(self.parameters), float)

    @property
    def half_length(self) -> float:
        return float(self._geometry[0])

    @property
    def is_ring(self) -> bool:
        return self.half_length < np.inf

    @cached_property
    def _for_kernels(self) -> tuple[float, ...]:
        named = zip(self.formulas.parameters, self.parameters, strict=True)
        return tuple(np.float64(value if name in self.formulas.kernel_parameters else 1) for name, value in named)

    @cached_property
    def extent(self) -> Extent:
        lengths = [length for length in self._geometry[2:].tolist() if 0 < length < np.inf] or [1.0]
        ends = (min(length, self.half_length) for length in (min(lengths), max(lengths)))
        return _extent(self.formulas, self._for_kernels, self.half_length, *ends)

    @property
    def is_uniform(self) -> bool:
        """Whether nothing varies with x at these parameters."""
        return not self.formulas.holds_x or not any(_what_varies(SmoothMedium(self.formulas, self.parameters)))

    @property
    def pins(self) -> bool:
        """Whether more than the diffusion varies with x."""
        return self.formulas.holds_x and _what_varies(SmoothMedium(self.formulas, self.parameters))[-1]

    @property
    def has_local_delays(self) -> bool:
        return bool(self.formulas.delays and any(self.formulas.delays.local_delays(self.parameters)))

    def lets_slide(self, state: GridState) -> bool:
        """Whether a shifted copy is a solution too. A field that is flat does not feel how its diffusion varies."""
        if self.is_uniform:
            return True
        uneven = state.values[np.array(_what_varies(SmoothMedium(self.formulas, self.parameters))[:-1])]
        return not self.pins and bool((np.ptp(uneven, axis=1) <= 1e-9 * np.abs(uneven).max(axis=1)).all())

    @property
    def centres(self) -> list[float]:
        return [0.0] if self.is_uniform or np.isnan(self._geometry[1]) else [0.0, float(self._geometry[1])]

    def place(self, positions: Floats) -> Floats:
        """x, within the ring's one period."""
        x, end = self.centre + positions, self.half_length
        return (x + end) % (2 * end) - end if self.is_ring and self.formulas.holds_x else x

    def fitting(self, state: GridState) -> GridState:
        """Stretched to the ring, whose period may be a parameter."""
        grid = state.grid
        if not self.is_ring or (spacing := self.half_length * (2 - grid.is_half) / grid.cells) == grid.spacing:
            return state
        return state._replace(grid=replace(grid, spacing=spacing, start=grid.start * spacing / grid.spacing))

    def late_kernels(self, grid: Grid, speed: float) -> LateKernels:
        from_zero = Grid(grid.kind, grid.cells, grid.spacing)
        speed = speed if abs(speed) > _STILL * self.extent.shortest else 0.0
        parameters = tuple(map(np.float64, self.parameters))
        return late_kernels(self.formulas, parameters, from_zero, self.extent.far, self.skew, speed)

    def convolutions(self, grid: Grid, speed: float = 0.0) -> tuple[Convolution, ...]:
        """The frame's speed matters only to those with a delay."""
        from_zero, delays = Grid(grid.kind, grid.cells, grid.spacing), self.formulas.delays
        if delays is None or not (late := self.late_kernels(grid, speed)).speed:
            return _convolutions(self.formulas, self._for_kernels, from_zero, self.extent.far, self.skew)
        return late.moving(_convolutions(self.formulas, self._for_kernels, from_zero, late.reach, self.skew))

    def diffusions(self, grid: Grid) -> dict[int, Real]:
        """Of each field that diffuses: one number, or its value at each face."""
        return self._diffusions_at(self.place(grid.faces)) if self.formulas.holds_x else self._even_diffusions

    def _diffusions_at(self, x: Floats) -> dict[int, Real]:
        parts = self.formulas.diffusions(self.parameters, x)
        return {k: self.stirring * part for k, part in enumerate(parts) if np.count_nonzero(part)}

    @cached_property
    def _even_diffusions(self) -> dict[int, Real]:
        return self._diffusions_at(np.zeros(1))

    def speeds(self, state: GridState) -> list[float]:
        return [state.speed + self.lead * (k == state.marker.driven) for k in range(self.formulas.count)]

    def evaluated(self, x: Floats, values: Floats, summed: Summed) -> Evaluation:
        return self.formulas.evaluated(self.parameters, self.pull, x, values, summed)

    def residual(self, state: GridState) -> Evaluation:
        """F + (D y_x)_x + c y_x, which vanishes on a bump or a wave. NaN for a wave under a local delay."""
        grid, convolutions = state.grid, self.convolutions(state.grid, state.speed)
        found = self.evaluated(self.place(grid.positions), state.values, lambda m, rho: convolutions[m](rho).real)  # type: ignore[arg-type]
        for k, coefficient in self.diffusions(grid).items():
            flux = coefficient * (grid.stencils.to_faces @ state.values[k])
            found.rates[k] += grid.stencils.from_faces @ flux / grid.spacing**2
        for k, speed in enumerate(self.speeds(state)):
            if speed:
                found.rates[k] += speed * upwind_slope(grid, state.values[k], speed)
        if abs(state.speed) > _CREEPS * self.extent.shortest and self.has_local_delays:
            found.rates[:] = np.nan
        if self.push:
            found.rates[state.marker.field] += state.marker.sign * self.push / np.cosh(grid.positions / self.push_width)
        return found


@lru_cache(maxsize=64)
def _what_varies(medium: SmoothMedium) -> list[bool]:
    """Whether each field's diffusion varies with x, and then whether anything else does."""
    x = min(medium.half_length, 3 * medium.extent.longest) * np.linspace(0, 1, 24) ** 2
    x = x if medium.formulas.is_symmetric else np.append(-x, x) * (1 - 1e-9)
    generator, count = np.random.default_rng(0), medium.formulas.count

    def probed(size: float) -> list[Floats]:
        probe = size * generator.uniform(0.3, 1, (count + len(medium.formulas.integrals), 1)) + 0 * x
        found = medium.evaluated(x, probe[:count], lambda m, _: probe[count + m])
        return [*found.rates, *found.densities]

    rows = [
        *stack_rows(medium.formulas.diffusions(medium.parameters, x), len(x)),
        *probed(0.03),
        *probed(1),
        *probed(30),
    ]
    varies = [bool(np.ptp(row) > 1e-14 * np.abs(row).max()) for row in rows]
    return [*varies[:count], any(varies[count:])]


def upwind_slope(grid: Grid, field: Floats, speed: float) -> Floats:
    """The slope, taken from upwind."""
    return (grid.stencils.slope @ field + np.copysign(1, speed) * (grid.stencils.damping @ field)) / grid.spacing


def kernel_transforms(
    formulas: SmoothFormulas, parameters: Values, period: int, spacing: float, support: int, skew: float = 0.0
) -> Numbers:
    """Of their even parts, plus `skew` times their odd parts."""
    corners = np.array(formulas.corners(parameters), float)
    rows = np.zeros((len(formulas.integrals), period // 2 + 1), complex if formulas.has_odd_kernels and skew else float)
    for m in np.flatnonzero(np.logical_not(formulas.integrals)):

        def kernel(x: Floats, m: np.intp = m) -> Floats:
            return np.broadcast_to(formulas.kernels(parameters, x)[m], x.shape)

        right = left = transform(kernel, corners, period, spacing, support)
        if formulas.has_odd_kernels:
            left = transform(lambda x, own=kernel: own(-x), corners, period, spacing, support)  # type: ignore[misc]
        rows[m] = (right + left).real / 2 + (0.5j * skew * (right - left).imag if np.iscomplexobj(rows) else 0)
    return rows


@lru_cache(maxsize=32)
def _convolutions(
    formulas: SmoothFormulas, parameters: Values, grid: Grid, reach: float, skew: float
) -> tuple[Convolution, ...]:
    period, support = layout(grid, reach)
    rows = kernel_transforms(formulas, parameters, period, grid.spacing, support, skew)
    rows[np.array(formulas.integrals), 0] = period * grid.spacing
    return tuple(Convolution(grid, row) for row in rows)


@lru_cache(maxsize=64)
def _extent(formulas: SmoothFormulas, parameters: Values, end: float, shortest: float, longest: float) -> Extent:
    x = np.union1d(shortest * _DISTANCES, longest * _DISTANCES)
    x = np.append(x[x < end], end if end < np.inf else [])
    own = np.logical_not(formulas.integrals)
    sides = (np.abs(stack_rows(formulas.kernels(parameters, side * x), len(x))) for side in (1, -1))
    weights = np.nan_to_num(np.fmax(*sides)) * np.diff(x, prepend=0)
    tails = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
    near, far = (
        max(longest, x[(tails[own] > share * tails[own, :1]).any(axis=0)].max(initial=0)) for share in (1e-4, 1e-12)
    )
    support = min(end, 1.1 * far, 1000 * longest)
    cells = int(np.clip(support / shortest, 16, 4096))
    masses = kernel_transforms(formulas, parameters, 2 * cells, support / cells, cells)[:, 0].real
    whole = 2 * end if end < np.inf else 0.0
    sizes = np.where(own, 2 * tails[:, 0], whole or longest)
    return Extent(shortest, longest, min(near, 30 * longest), 1.1 * far, np.where(own, masses, whole), sizes)
