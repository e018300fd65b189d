"""The transforms of delayed kernels on a grid: ∫ w(x) exp(-λτ(x)) exp(-ik(x - cτ(x))) dx."""

from functools import lru_cache

import numpy as np

from ..arrays import Floats, Numbers
from ..flat.contract import SmoothFormulas, Values
from ..signals import signal_origins
from .convolution import Convolution, layout, transform
from .grid import Grid

_FAINT = 1e-3


class LateKernels:
    """At one set of parameters, on one grid, in a frame with one speed."""

    def __init__(
        self, formulas: SmoothFormulas, parameters: Values, grid: Grid, reach: float, skew: float, speed: float
    ) -> None:
        assert formulas.delays
        self.formulas, self.delays, self.parameters = formulas, formulas.delays, parameters
        self.grid, self.skew, self.speed = grid, skew, speed
        self.end = float(formulas.geometry(parameters)[0])
        self.constant = np.array(self.delays.sum_delays(parameters, np.zeros(())), float)
        distances = np.linspace(0, min(self.end, reach), 200)
        times = np.array([each + 0 * distances for each in self.delays.sum_delays(parameters, distances)])
        self.longest = float(times.max()) if (times >= 0).all() else np.nan
        # A rough transform has no longer delay than this, which leaves the kernels' faint tails too early.
        sizes = np.abs([each + 0 * distances for each in formulas.kernels(parameters, distances)])
        tails = np.cumsum(np.nan_to_num(sizes[:, ::-1]), axis=1)[:, ::-1]
        self.horizon = float(times[(tails >= _FAINT * tails[:, :1]) | (self.end < np.inf)].max())
        # In powers of two, so that the undelayed transforms can be kept from one speed to the next.
        self.reach = reach * 2 ** np.ceil(np.log2(1 + abs(speed) * np.nan_to_num(self.longest) / reach))
        self._moving: tuple[Convolution, ...] | None = None
        self._samples: dict[tuple[int, int, bytes], tuple[Floats, Floats]] = {}

    def moving(self, plain: tuple[Convolution, ...]) -> tuple[Convolution, ...]:
        """At λ = 0, from those of the undelayed kernels, which must have the room of `reach`."""
        if self._moving is None:
            self._moving = tuple(self._shifted(each, m) for m, each in enumerate(plain))
        return self._moving

    def _shifted(self, plain: Convolution, m: int) -> Convolution:
        if self.delays.travels[m]:
            return self.travelling(m)
        if not self.speed * self.constant[m] or self.formulas.integrals[m]:
            return plain
        k = 2 * np.pi * np.arange(len(plain.weights)) / (plain.period * self.grid.spacing)
        return Convolution(self.grid, plain.weights * np.exp(1j * k * self.speed * self.constant[m]))

    def _delay(self, m: int, distance: Floats) -> Floats:
        return self.delays.sum_delays(self.parameters, distance)[m] + 0 * distance

    def _sampled(self, m: int, offsets: Floats) -> tuple[Floats, Floats]:
        """The kernel in the frame, and the part of the delay that varies with the distance."""
        if (key := (m, offsets.size, offsets.flat[:1].tobytes())) not in self._samples:
            x, stretch = signal_origins(
                offsets,
                self.speed,
                lambda r: self._delay(m, r),
                lambda r: self.delays.slownesses(self.parameters, r)[m],
                self.end,
            )
            own, mirrored = (self.formulas.kernels(self.parameters, side * x)[m] for side in (1, -1))
            kernel = (own + mirrored + self.skew * (own - mirrored)) / 2 * stretch
            self._samples[key] = kernel, self._delay(m, np.abs(x)) - self.constant[m]
        return self._samples[key]

    def _weights(self, m: int, lam: complex, horizon: float, part: str) -> Numbers:
        def kernel(offsets: Floats) -> Floats:
            values, times = self._sampled(m, offsets)
            return np.where(
                values == 0, 0, values * getattr(np.exp(-lam * np.minimum(times, horizon - self.constant[m])), part)
            )

        own = np.array([0, *self.formulas.corners(self.parameters), *[self.end] * (self.end < np.inf)], float)
        corners = np.append(own, -own) - self.speed * np.tile(self._delay(m, own), 2)
        corners = (corners + self.end) % (2 * self.end) - self.end if self.end < np.inf else corners
        period, support = layout(self.grid, self.reach)
        right = transform(kernel, corners, period, self.grid.spacing, support)
        if not (self.speed or self.formulas.has_odd_kernels):
            return right.real
        return (right + transform(lambda s: kernel(-s), -corners, period, self.grid.spacing, support).conj()) / 2

    def travelling(self, m: int, lam: complex = 0.0, is_rough: bool = False) -> Convolution:
        """For a delay that varies with the distance, without the factor of its constant part."""
        horizon = self.horizon if is_rough else self.longest
        parts = [
            Convolution(self.grid, self._weights(m, lam, horizon, p)) for p in ("real", "imag")[: 1 + bool(lam.imag)]
        ]
        return ComplexConvolution(*parts) if lam.imag else parts[0]


class ComplexConvolution(Convolution):
    """With a kernel that has a real and an imaginary part."""

    def __init__(self, real: Convolution, imaginary: Convolution) -> None:
        self.parts, self.modes = (real, imaginary), None

    def __call__(self, density: Numbers) -> Numbers:
        return self.parts[0](density) + 1j * self.parts[1](density)

    def transposed(self, values: Numbers) -> Numbers:
        return self.parts[0].transposed(values) + 1j * self.parts[1].transposed(values)


late_kernels = lru_cache(maxsize=8)(LateKernels)
