"""Seeded random models, each with a plain simulation that knows nothing of astrosym.

    τ u_t = -u - β v + w * (h q f(u) - g f(u - θ_2)) + I,   v_t = α (u - v),   τ_q q_t = 1 - q - b q f(u)

A model has only some of these terms. The line is a long ring. A step counts with the share of its cell that is on.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from astrosym.runtime.arrays import Floats

Shape = tuple[str, Callable[[Floats], Floats]]
LINE, _DT = 40.0, 0.05


@dataclass(frozen=True)
class RandomModel:
    is_ring: bool
    kernel: Shape
    theta: float
    # 0 for a step.
    gain: float = 0.0
    input: Shape | None = None
    strength: Shape | None = None
    adaptation: float = 0.0
    depression: float = 0.0
    # Of a second population, which fires at a higher level and inhibits.
    brake: float = 0.0
    # How many times finer the cells are than usual.
    fineness: int = 1

    @property
    def text(self) -> str:
        def rate(level: float) -> str:
            return f"1/(1 + exp(-{self.gain}*(u - {level})))" if self.gain else f"H(u - {level})"

        own, tissue = rate(self.theta), f"({self.strength[0]})*" if self.strength else ""
        terms = [f"-u + conv(w, {tissue}{'q*' * bool(self.depression)}{own})", *(self.input or ())[:1]]
        terms += [f"(-{self.adaptation})*v"] * bool(self.adaptation)
        terms += [f"(-{self.brake})*conv(w, {rate(self.theta + 0.5)})"] * bool(self.brake)
        lines = [f"u_t = {' + '.join(map(str, terms))}", f"w(x) = {self.kernel[0]}"]
        lines += ["v_t = 0.5*(u - v)"] * bool(self.adaptation)
        lines += [f"4*q_t = 1 - q - {self.depression}*q*{own}"] * bool(self.depression)
        return f"domain = \"{'ring' if self.is_ring else 'line'}\"\nequations = '''\n" + "\n".join(lines) + "\n'''\n"

    @property
    def x(self) -> Floats:
        end, cells = (np.pi, 512 * self.fineness) if self.is_ring else (LINE, 2048 * self.fineness)
        return (np.arange(cells) + 0.5) * 2 * end / cells - end

    def _rate(self, gap: Floats) -> Floats:
        if self.gain:
            return 0.5 + 0.5 * np.tanh(self.gain * gap / 2)
        faces = ((np.roll(gap, side, -1) + gap) / 2 for side in (1, -1))
        return np.mean([(np.maximum(gap, 0) + np.maximum(f, 0)) / (np.abs(gap) + np.abs(f) + 1e-300) for f in faces], 0)

    def run(self, state: Floats, time: float) -> Floats:
        """By Heun's method. Axes: u, v and q; start; cell."""
        x = self.x
        spacing, offsets = x[1] - x[0], np.fft.ifftshift(x - (x[1] - x[0]) / 2)
        nodes, weights = np.polynomial.legendre.leggauss(6)
        kernel = np.fft.rfft(self.kernel[1](offsets[:, None] + spacing / 2 * nodes) @ weights * spacing / 2)
        drive, strength = self.input[1](x) if self.input else 0, self.strength[1](x) if self.strength else 1

        def rates(u: Floats, v: Floats, q: Floats) -> Floats:
            firing = self._rate(u - self.theta)
            density = strength * q * firing - (self.brake and self.brake * self._rate(u - self.theta - 0.5))
            summed = np.fft.irfft(kernel * np.fft.rfft(density))
            return np.array(
                [summed + drive - u - self.adaptation * v, (u - v) / 2, (1 - q - self.depression * q * firing) / 4]
            )

        for _ in range(round(time / _DT / 4)):
            first = rates(*state)
            state = state + 2 * _DT * (first + rates(*(state + 4 * _DT * first)))
        return state

    def starts(self, generator: np.random.Generator, count: int) -> Floats:
        """Random waves on the ring, and on the line up to three patches."""
        x = self.x
        if self.is_ring:
            phases = generator.uniform(0, 2 * np.pi, (count, 5, 1))
            u = (generator.normal(size=(count, 5, 1)) * np.cos(np.arange(5)[:, None] * x + phases)).sum(axis=1)
        else:
            centres, widths = generator.uniform(-7, 7, (count, 3, 1)), generator.uniform(0.4, 2.5, (count, 3, 1))
            u = 2 * ((generator.random((count, 3, 1)) < 0.7) * (np.abs(x - centres) < widths)).max(axis=1)
        return np.array([u, 0 * u, 1 + 0 * u], float)


def _bell(x: Floats, square: float) -> Floats:
    return np.exp(-(x**2) / square)


def _kernels(a: float, b: float, c: float, d: float) -> list[Shape]:
    """Three for the ring, and three for the line."""
    return [
        (
            f"{a} + {b}*cos(x) + ({c})*cos(2*x) + ({d})*cos(3*x)",
            lambda x: a + b * np.cos(x) + c * np.cos(2 * x) + d * np.cos(3 * x),
        ),
        (f"3*exp(-x^2/{b}^2) - (1.2 + ({a}))*exp(-x^2/2)", lambda x: 3 * _bell(x, b**2) - (1.2 + a) * _bell(x, 2)),
        (f"{a} + exp(-{b}*abs(x))*cos(3*x)*2", lambda x: a + np.exp(-b * np.abs(x)) * np.cos(3 * x) * 2),
        (
            f"exp(-{b}*abs(x))*({b}*sin(abs(x)) + cos(x))/2",
            lambda x: np.exp(-b * np.abs(x)) * (b * np.sin(np.abs(x)) + np.cos(x)) / 2,
        ),
        (f"2*(1 - (1.2 + ({a}))*abs(x))*exp(-abs(x))", lambda x: 2 * (1 - (1.2 + a) * np.abs(x)) * np.exp(-np.abs(x))),
        (
            f"2*exp(-x^2) - 1.3*exp(-x^2/4) + {b}*exp(-x^2/16)/3",
            lambda x: 2 * _bell(x, 1) - 1.3 * _bell(x, 4) + b * _bell(x, 16) / 3,
        ),
    ]


def _inputs(size: float, place: float) -> list[Shape]:
    """The first is for the ring alone."""
    return [
        (f"{size}*cos(x - ({place})) + 0.1*sin(2*x)", lambda x: size * np.cos(x - place) + 0.1 * np.sin(2 * x)),
        (f"{size}*H(1 - abs(x - ({place})))", lambda x: size * (np.abs(x - place) < 1)),
        (f"{size}*exp(-(x - ({place}))^2) + 0.1*exp(-x^2/4)", lambda x: size * _bell(x - place, 1) + 0.1 * _bell(x, 4)),
    ]


def random_model(seed: int) -> RandomModel:
    generator = np.random.default_rng(seed)

    def draw(low: float, high: float) -> float:
        return round(float(generator.uniform(low, high)), 2)

    is_ring, is_smooth, form = seed % 2 == 0, seed % 5 >= 3, generator.integers(3)
    a, b, c, d = draw(-0.4, 0.1), draw(0.3, 1), draw(-0.3, 1), draw(-0.3, 0.8)
    kernel = _kernels(a, b, c, d)[form + 3 * (not is_ring)]
    size, place = draw(0.05, 0.25), draw(-2, 2)
    inputs = _inputs(size, place)
    extra = generator.choice(
        ["", "input", "strength", "adaptation", "depression", "brake"], p=[0.25, 0.25] + [0.125] * 4
    )
    strength: Shape = (f"1 + {size}*cos(x - ({place}))", lambda x: 1 + size * np.cos(x - place))
    return RandomModel(
        is_ring,
        kernel,
        theta=draw(0.1, 0.6),
        gain=draw(6, 25) * is_smooth,
        input=inputs[generator.integers(not is_ring, 3)] if extra == "input" else None,
        strength=strength if extra == "strength" else None,
        adaptation=draw(0.05, 0.6) * (extra == "adaptation"),
        depression=draw(0.01, 0.15) * (extra == "depression"),
        brake=draw(0.1, 0.5) * (extra == "brake"),
    )
