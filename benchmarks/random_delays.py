"""Seeded random fields with delays, and a plain simulation of them that uses none of astrosym.

    u_t = -u - b u(t - d_u) - g v(t - d_v) + I + conv(we, q f(u), τ_e) - conv(wi, f(u), τ_i),    v_t = α (u - v)

q is 1, or a depressing resource, or the paper's resource with its pool. A smooth rate may also be depleted late.
"""

from dataclasses import dataclass

import numpy as np

from astrosym.model.arrays import Floats

_RING_CELLS, _LINE_CELLS, _LINE_END, _DT = 512, 1024, 25.6, 0.025
RESOURCES = ("none", "depression", "late recycling", "late uptake", "late depletion")


@dataclass(frozen=True)
class DelayedField:
    is_ring: bool
    # 0 for a step.
    gain: float
    resource: str
    # A delay τ is its d + |x|/v.
    values: dict[str, float]

    @classmethod
    def drawn(cls, seed: int) -> "DelayedField":
        generator = np.random.default_rng([29, seed])

        def between(low: float, high: float, chance: float = 1.0) -> float:
            value = float(f"{np.exp(generator.uniform(np.log(low), np.log(high))):.3g}")
            return value if generator.random() < chance else 0.0

        is_ring, gain = generator.random() < 0.7, between(5, 15, 0.4)
        resource = RESOURCES[
            generator.choice(4 + bool(gain), p=[0.55, 0.15, 0.15, 0.15] if not gain else [0.6, *[0.1] * 4])
        ]
        resource = "depression" if not is_ring and resource in RESOURCES[2:4] else resource
        values = {
            "theta": between(0.1, 0.4),
            "Je": between(0.8, 1.5),
            "Ji": between(0.7, 1.8),
            "I": between(0.1, 0.6, 0.4 * bool(gain)),
        }
        values |= {
            "de": between(0.05, 2, 0.4),
            "di": between(0.1, 2, 0.8),
            "ve": between(2, 8, 0.2),
            "vi": between(1, 6, 0.3),
        }
        values |= {
            "b": between(0.2, 1.5, 0.15),
            "du": between(0.2, 2),
            "g": between(0.1, 1, 0.3),
            "dv": between(0.3, 3, 0.6),
        }
        values |= {
            "alpha": between(0.15, 1),
            "beta": between(0.03, 0.3),
            "gamma": between(0.3, 2),
            "D": between(0.1, 2),
            "d": between(0.3, 4),
        }
        values["di"] = values["di"] or 0.5 * (not values["vi"])
        return cls(is_ring, gain, resource, values)

    @property
    def text(self) -> str:
        own = self.values
        late = {k: " + ".join([f"d{k}", *[f"abs(x)/v{k}"] * bool(own[f"v{k}"])]) for k in "ei"}
        rate = "-u" + " - b*u(t - du)" * bool(own["b"]) + (" - g*v(t - dv)" if own["dv"] else " - g*v") * bool(own["g"])
        density = "f(u)" if self.resource == "none" else "q*f(u)"
        lines = [f"u_t = {rate} + I + conv(we, {density}, {late['e']}) - conv(wi, f(u), {late['i']})"]
        lines += ["v_t = alpha*(u - v)"] * bool(own["g"])
        lines += {
            "none": [],
            "depression": ["q_t = gamma*(1 - q) - beta*q*f(u)"],
            "late depletion": ["q_t = gamma*(1 - q) - beta*q*f(u(t - d))"],
            "late recycling": [
                "q_t = gamma*a(t - d)*(1 - q) - beta*q*f(u)",
                "a_t = beta*q*f(u) - gamma*a(t - d)*(1 - q) + D*a_xx",
            ],
            "late uptake": [
                "q_t = gamma*a*(1 - q) - beta*q*f(u)",
                "a_t = beta*q(t - d)*f(u(t - d)) - gamma*a*(1 - q) + D*a_xx",
            ],
        }[self.resource]
        lines += ["mean(q + a) = 1"] * (self.resource in RESOURCES[2:4]) + ["0 <= q <= 1"] * (self.resource != "none")
        kernels = ("Je*(1 + cos(x))", "Ji") if self.is_ring else ("Je*exp(-abs(x))", "Ji*exp(-x^2/8)/3")
        lines += [f"we(x) = {kernels[0]}", f"wi(x) = {kernels[1]}"]
        lines.append(f"f(z) = 1/(1 + exp(-{self.gain}*(z - theta)))" if self.gain else "f(z) = H(z - theta)")
        equations = "\n".join(lines)
        used = (f"{name} = {value}" for name, value in own.items() if name in _names_in(equations))
        domain = "ring" if self.is_ring else "line"
        return "\n".join([f'domain = "{domain}"', "equations = '''", equations, "'''", "[parameters]", *used])

    @property
    def x(self) -> Floats:
        """The line is a long ring."""
        cells, end = (_RING_CELLS, np.pi) if self.is_ring else (_LINE_CELLS, _LINE_END)
        # Within one cell, a kicked edge would not meet the resources that lie ahead of it.
        cells *= 4 if self.is_ring and not self.gain and self.resource != "none" else 1
        return end * (2 * np.arange(cells) / cells - 1)

    def firing(self, u: Floats) -> Floats:
        """A step counts with the share of its cell that is on."""
        excess = u - self.values["theta"]
        if self.gain:
            return (1 + np.tanh(self.gain * excess / 2)) / 2
        return np.clip(0.5 + 2 * excess / (np.abs(np.roll(u, -1, -1) - np.roll(u, 1, -1)) + 1e-300), 0, 1)

    def weights(self, which: str) -> tuple[int, np.ndarray]:
        """The first age in steps that the sum feels, and for each age from there the transform of its weights.

        Each entry stands twice, for the real and the imaginary part that it multiplies.
        """
        x, own = np.fft.ifftshift(self.x), self.values
        shapes = (1 + np.cos(x), 1 + 0 * x) if self.is_ring else (np.exp(-np.abs(x)), np.exp(-(x**2) / 8) / 3)
        kernel = own[f"J{which}"] * shapes["ei".index(which)] * (x[1] - x[0])
        cells = np.flatnonzero(kernel > 1e-5 * kernel.max())
        ages = (own[f"d{which}"] + np.abs(x[cells]) / (own[f"v{which}"] or np.inf)) / _DT
        whole = ages.astype(int)
        table = np.zeros((whole.max() + 2, len(x)))
        table[whole, cells], table[whole + 1, cells] = kernel[cells] * (1 - ages % 1), kernel[cells] * (ages % 1)
        return whole.min(), np.fft.rfft(table[whole.min() :]).real.repeat(2, axis=1)


def _names_in(text: str) -> set[str]:
    return set("".join(each if each.isalnum() else " " for each in text).split())


class _Past:
    """One row for each step, newest first. The oldest stands for all that came before."""

    def __init__(self, depth: int, first: np.ndarray) -> None:
        self.depth, self.place = depth, depth
        self.rows = np.repeat(first[None], 2 * depth, axis=0)

    def step(self) -> None:
        if self.place == 0:
            self.rows[self.depth :], self.place = self.rows[: self.depth], self.depth
        self.place -= 1

    def ago(self, delay: float) -> np.ndarray:
        whole, share = int(delay / _DT), delay / _DT % 1
        return (1 - share) * self.rows[self.place + whole] + share * self.rows[self.place + whole + 1]


def simulated(
    field: DelayedField, start: Floats, speeds: Floats, kicks: Floats, duration: float, frames: int
) -> Floats:
    """Heun's method, with the diffusion exact. `start` has u, v, q and a, each by run and cell.

    Each run has moved at its speed until t = 0, when its kick is added to u. Returns u. Axes: frame, run, cell.
    """
    own, k = field.values, 2 * np.pi * np.fft.rfftfreq(len(field.x), field.x[1] - field.x[0])
    tables = [field.weights(which) for which in "ei"]
    depth = int(max(*(first + len(table) for first, table in tables), *(own[d] / _DT for d in ("du", "dv", "d")))) + 3
    fields, densities = _Past(depth, start), _Past(depth, np.zeros((2, len(start[0]), len(k)), complex))

    def note(now: Floats) -> Floats:
        firing = field.firing(now[0])
        fields.rows[fields.place], densities.rows[densities.place] = now, np.fft.rfft([now[2] * firing, firing])
        return firing

    def step() -> None:
        fields.step()
        densities.step()

    def rates(now: Floats) -> Floats:
        (u, v, q, a), firing, late = now, note(now), fields.ago(own["d"])
        ages = (densities.rows[densities.place + first :][: len(table), m] for m, (first, table) in enumerate(tables))
        excitation, inhibition = (
            np.einsum("ark,ak->rk", each.view(float), table).view(complex)
            for each, (_, table) in zip(ages, tables, strict=True)
        )
        drive = np.fft.irfft(excitation - inhibition) + own["I"] - own["b"] * fields.ago(own["du"])[0]
        used = own["beta"] * q * (field.firing(late[0]) if field.resource == "late depletion" else firing)
        source = {"late recycling": late[3], "late uptake": a}.get(field.resource, 1)
        restored = own["gamma"] * source * (1 - q)
        taken = own["beta"] * late[2] * field.firing(late[0]) if field.resource == "late uptake" else used
        return np.array([
            drive - u - own["g"] * fields.ago(own["dv"])[1], own["alpha"] * (u - v),
            (restored - used) * (field.resource != "none"), (taken - restored) * (field.resource in RESOURCES[2:4]),
        ])  # fmt: skip

    def spread(values: Floats) -> Floats:
        if field.resource in RESOURCES[2:4]:
            values[3] = np.fft.irfft(np.fft.rfft(values[3]) * np.exp(-own["D"] * k**2 * _DT))
        return values

    for age in range(depth, 0, -1):
        note(np.fft.irfft(np.fft.rfft(start) * np.exp(1j * k * speeds[:, None] * age * _DT)) if speeds.any() else start)
        step()
    now, stride, kept = start + np.array([1, 0, 0, 0])[:, None, None] * kicks, round(duration / frames / _DT), []
    for count in range(frames * stride + 1):
        kept += [now[0]] * (count % stride == 0)
        first = rates(now)
        step()
        now = spread(now + _DT / 2 * first) + _DT / 2 * rates(spread(now + _DT * first))
    return np.array(kept)
