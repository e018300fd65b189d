"""Random models that are hard to judge: fields that ring and hardly decay, and kernels with high harmonics."""

import random
from collections.abc import Callable
from dataclasses import dataclass

Draw = Callable[[random.Random], float]


def _between(low: float, high: float, signed: bool = False) -> Draw:
    """Evenly in the logarithm."""
    return lambda generator: low * (high / low) ** generator.random() * (generator.choice([1, -1]) if signed else 1)


@dataclass(frozen=True)
class Family:
    """A model file, and how to draw its coefficients."""

    text: str
    draws: dict[str, Draw]

    def values(self, generator: random.Random) -> dict[str, str]:
        return {name: f"{draw(generator):.4g}" for name, draw in self.draws.items()}


def _kernel(generator: random.Random, on_ring: bool) -> tuple[str, dict[str, Draw]]:
    if not on_ring:
        shape = generator.choice(
            [
                "(1 - J*abs(x))*exp(-abs(x))",
                "2*exp(-2*abs(x)) - J*exp(-abs(x))",
                "(1 - 2*abs(x) + J*x^2/2)*exp(-abs(x))",
            ]
        )
        return shape, {"J": _between(0.6, 1.3), "theta": _between(0.01, 0.3)}
    harmonics = generator.sample(range(2, 17), generator.choice([0, 1, 1, 2]))
    draws = {f"J{n}": _between(0.02 * n, 0.5 * n, signed=True) for n in harmonics}
    return "cos(x)" + "".join(f" + J{n}*cos({n}*x)" for n in harmonics), draws | {"theta": _between(0.05, 0.9)}


def _ringing(name: str, drive: str) -> tuple[dict[str, str], dict[str, Draw]]:
    rates = {
        f"v{name}": f"-eps{name}*v{name} - omega{name}*p{name}",
        f"p{name}": f"omega{name}*v{name} - eps{name}*p{name} + k{name}*omega{name}*{drive}",
    }
    draws = {"eps": _between(1e-6, 3e-2), "omega": _between(0.02, 8), "k": _between(1e-5, 0.3, signed=True)}
    return rates, {key + name: draw for key, draw in draws.items()}


def random_family(generator: random.Random) -> Family:
    on_ring = generator.random() < 0.75
    kernel, draws = _kernel(generator, on_ring)
    kind = generator.choice(
        ["ringing", "two ringing", "squared", "ringing pool", "resource", "ringing resource", "none"] * 3
        + ["nonlinear"]
    )
    rates: dict[str, str] = {}
    efficacy, total = "1", ""
    for name in {"two ringing": "AB", "resource": "", "none": ""}.get(kind, "A"):
        more, coefficients = _ringing(name, "(H + (a - 1))" if kind == "ringing pool" else "H")
        rates, draws, efficacy = rates | more, draws | coefficients, f"{efficacy} + v{name}"
    if kind == "squared":
        # Its poles lie at twice the frequency, where no rest's Jacobian has one.
        efficacy, draws = "1 + g*vA^2", draws | {"g": _between(0.1, 5, signed=True), "kA": _between(3e-3, 0.5)}
    if kind == "nonlinear":
        # Its frequency changes as it dies away.
        rates["pA"] += " + g*omegaA*vA^3"
        draws |= {
            "g": _between(0.1, 5),
            "epsA": _between(0.01, 0.05),
            "omegaA": _between(0.05, 0.5),
            "kA": _between(0.03, 0.5),
        }
    if kind == "ringing pool":
        # The exchange vanishes at both rests, so that the pool is flat.
        rates["a"] = f"leak*(1 - a) + c*({rates['vA']})"
        draws |= {"leak": _between(1e-3, 1), "c": _between(1e-3, 3, signed=True), "D": _between(1e-3, 10)}
    if kind.endswith("resource"):
        flux, efficacy = "gamma*a*(1 - q) - beta*H*q", f"q*({efficacy})"
        rates |= {"q": flux, "a": f"-({flux})" + ("" if on_ring else " + leak*(0.2 - a)")}
        draws |= {"beta": _between(3e-3, 1), "gamma": _between(0.5, 8), "D": _between(0.01, 30)}
        draws |= {"theta": _between(0.01, 0.4)} if on_ring else {"leak": _between(0.01, 1)}
        total = '[conserved]\ntotal = "q + a"\nmean = 1' if on_ring else ""
    lines = ["[parameters]", *(f"{name} = 0.1" for name in draws), "[activity]"]
    lines += [f'domain = "{"ring" if on_ring else "line"}"', f'kernel = "{kernel}"']
    lines += [f'efficacy = "{efficacy}"', 'threshold = "theta"']
    for name, rate in rates.items():
        lines += [f"[fields.{name}]", f'rate = "{rate}"']
        lines += ['diffusion = "D"'] if name == "a" else ["range = [0, 1]" if name == "q" else "range = [-inf, inf]"]
    return Family("\n".join([*lines, total]), draws)
