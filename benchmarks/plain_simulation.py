"""A plain simulation of typed equations: equal cells, the FFT and Heun's method. It uses none of astrosym."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

Floats = NDArray[np.floating]
# Half the window on the line. Beyond the second length the tissue is put back to rest.
_LINE, _KEPT = 32.0, 28.0
_LOOKS = 300


@dataclass(frozen=True)
class Typed:
    """Formulas in x, the fields, conv(kernel, density), the step H and the logistic function S."""

    rates: dict[str, str]
    kernels: dict[str, str]
    parameters: dict[str, float]
    is_ring: bool
    # The field that fires, and -1 if it fires where it is low.
    activity: str
    sign: int

    @property
    def has_steps(self) -> bool:
        return any("H(" in rate for rate in self.rates.values())


class Track(NamedTuple):
    """With a row for each look, and a column for each run."""

    peaks: Floats
    centres: Floats
    last: Floats


class PlainTissue:
    """Arrays have the axes field, run and cell."""

    def __init__(self, typed: Typed, cells: int, time_step: float) -> None:
        self.typed, self.time_step, self.end = typed, time_step, np.pi if typed.is_ring else _LINE
        self.spacing = 2 * self.end / cells
        self.x, self.row = self.spacing * (np.arange(cells) - cells // 2), list(typed.rates).index(typed.activity)
        # While this is set, every step has these values, whatever its argument.
        self.held: Floats | None = None
        names = [*typed.rates, *typed.kernels, *typed.parameters, "x"]
        scope = {name: sp.Symbol(name) for name in names} | {name: sp.Function(name) for name in ("conv", "H", "S")}
        own = {"conv": self._convolved, "H": self._step, "S": lambda z: (1 + np.tanh(z / 2)) / 2}
        formulas = [
            [sp.parse_expr(text.replace("^", "**"), scope).subs(typed.parameters) for text in texts.values()]
            for texts in (typed.rates, typed.kernels)
        ]
        self._rates = sp.lambdify([*typed.rates, *typed.kernels, "x"], formulas[0], [own, "numpy"], cse=True)
        kernels = sp.lambdify("x", formulas[1])(self.x)
        self._transforms = [self.spacing * np.fft.rfft(np.fft.ifftshift(each + 0 * self.x)) for each in kernels]

    def _convolved(self, transform: Floats, density: Floats) -> Floats:
        return np.fft.irfft(transform * np.fft.rfft(density), len(self.x))

    def _step(self, gap: Floats) -> Floats:
        """The share of each cell that lies above the threshold."""
        if self.held is not None:
            return self.held + 0 * gap
        rise = np.abs(np.roll(gap, -1, -1) - np.roll(gap, 1, -1)) / 2
        return np.clip(0.5 + gap / (rise + 1e-300), 0, 1)

    def advanced(self, values: Floats, duration: float) -> Floats:
        steps = max(1, round(duration / self.time_step))
        for _ in range(steps):
            first = np.array(self._rates(*values, *self._transforms, self.x))
            second = np.array(self._rates(*(values + duration / steps * first), *self._transforms, self.x))
            values = values + duration / steps / 2 * (first + second)
        return values

    def activity(self, values: Floats) -> Floats:
        return self.typed.sign * values[self.row]

    def laid(self, x: Floats, fields: Mapping[str, Floats]) -> Floats:
        period = 2 * self.end if self.typed.is_ring else None
        return np.array([np.interp(self.x, x, fields[name], period=period) for name in self.typed.rates])

    def followed(self, values: Floats, duration: float, rest: Floats) -> Track:
        """On the line, the window moves with what stands out most."""
        peaks, centres, way = [], [], np.zeros(values.shape[1])
        for _ in range(_LOOKS):
            values = self.advanced(values, duration / _LOOKS)
            activity = self.activity(values)
            top = np.maximum(activity - (activity.max(axis=1) + activity.min(axis=1))[:, None] / 2, 0)
            if not self.typed.is_ring:
                top = np.abs(activity - self.activity(rest))
                top = np.maximum(top - top.max(axis=1, keepdims=True) / 2, 0)
            centre = np.angle(top**2 @ np.exp(1j * np.pi * self.x / self.end)) * self.end / np.pi
            peaks.append(activity.max(axis=1))
            centres.append(way + centre)
            if not self.typed.is_ring:
                for run, move in enumerate(np.nan_to_num(centre / self.spacing).astype(int)):
                    values[:, run], way[run] = np.roll(values[:, run], -move, -1), way[run] + move * self.spacing
                values = np.where(np.abs(self.x) > _KEPT, rest, values)
        return Track(np.array(peaks), np.unwrap(centres, period=2 * self.end, axis=0), values)
