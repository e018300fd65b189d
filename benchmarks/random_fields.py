"""Seeded random models: steps with fast and slow resources of both signs, and smooth rates with several fields."""

import random
import re
from dataclasses import replace

from benchmarks.plain_simulation import Typed

Ranges = dict[str, tuple[float, float]]
_STEP = "H(u - theta)"
_ON_THE_RING, _ON_THE_LINE = "cos(x) + J2*cos(2*x) - J0", "exp(-x^2) - B*exp(-x^2/4)"
_RANGES: Ranges = {
    **{"J2": (0.02, 0.4), "J0": (0.01, 0.3), "B": (0.2, 0.65), "theta": (0.06, 0.5), "g": (8, 30), "I0": (0.05, 1)},
    **{"b": (0.03, 1.5), "alpha": (0.04, 0.6), "tau": (0.4, 3), "beta": (0.02, 0.6), "J": (0.1, 0.5)},
    **{"on_q": (0.2, 2), "off_q": (0.1, 1), "on_p": (0.02, 0.2), "off_p": (0.02, 0.1), "k_q": (0.05, 0.7)},
    **{"k_p": (0.05, 0.7)},
}
_RESOURCES = {v: f"on_{v}*(k_{v} - {v})*{_STEP} - off_{v}*{v}*(1 - {_STEP})" for v in "qp"}
_ADAPTING, _RATE = {"v": "alpha*(u - v)"}, "S(g*(u - theta))"
_WITH_STEPS = [
    # Depression against slow facilitation, where bumps slosh.
    {"u": f"-u + conv(w, (1 - q^2)*(1 + 4*p^2)*{_STEP})", **_RESOURCES},
    {"u": f"-u + conv(w, (1 + q)*(1 + p)*{_STEP})", **_RESOURCES},
    {"u": f"-u + conv(w, {_STEP} + q + p)", **_RESOURCES},
    {"u": f"-u - b*v + conv(w, (1 + q)*{_STEP})", **_ADAPTING, "q": _RESOURCES["q"]},
    {"u": f"-u - b*v + conv(w, (1 + p)*{_STEP}) + I0*exp(cos(x) - 1)", **_ADAPTING, "p": _RESOURCES["p"]},
]
_SMOOTH = [
    {"p": f"(-2*p - u - b*v + conv(w, {_RATE}))/tau", "u": "p/tau", **_ADAPTING},
    {"u": "-u + S(g*(conv(w, u) - b*v - theta))", **_ADAPTING},
    {"u": f"-u - b*v + conv(w, {_RATE})", **_ADAPTING},
    {"s": f"(-s + conv(w, {_RATE}))/tau", "u": "-u + s - b*v", **_ADAPTING},
    {"u": f"-u + conv(w, q*{_RATE})", "q": f"alpha*(1 - q) - beta*q*{_RATE}"},
    {"u": f"-u + conv(w, {_RATE}) - J*conv(w_i, S(g*(v - theta)))", "v": f"(-v + conv(w_i, {_RATE}))/tau"},
    {"u": f"-u - b*v + conv(w, (1 + p)*{_RATE})", **_ADAPTING, "p": f"-off_p*p + on_p*(k_p - p)*{_RATE}"},
]


def reversed_in(typed: Typed, name: str) -> Typed:
    """The same model, with that field's negative in its place."""
    rates = {own: re.sub(rf"\b{name}\b", f"(-{name})", rate) for own, rate in typed.rates.items()}
    sign = -typed.sign if name == typed.activity else typed.sign
    return replace(typed, rates=rates | {name: f"-({rates[name]})"}, sign=sign)


def random_field(seed: int) -> Typed:
    """Even seeds have steps. Odd ones are smooth, with their equations shuffled and some fields reversed."""
    generator = random.Random(seed)
    rates = generator.choice(_SMOOTH if seed % 2 else _WITH_STEPS)
    is_ring = "I0" in rates["u"] or generator.random() < 0.6
    kernels = {"w": _ON_THE_RING if is_ring else _ON_THE_LINE}
    kernels |= {"w_i": "(1 + cos(x))/4" if is_ring else "exp(-x^2/4)/2"} if "w_i" in rates["u"] else {}
    used = re.findall(r"\w+", " ".join([*rates.values(), *kernels.values()]))
    values = {name: low * (high / low) ** generator.random() for name, (low, high) in _RANGES.items() if name in used}
    for name in ("k_q", "k_p"):
        values |= {name: values[name] * generator.choice((-1, 1))} if name in values else {}
    values["theta"] *= 1 if is_ring else 0.5
    typed = Typed(rates, kernels, {name: float(f"{value:.4g}") for name, value in values.items()}, is_ring, "u", 1)
    if seed % 2:
        typed = replace(typed, rates=dict(generator.sample(list(rates.items()), len(rates))))
        for name in rates:
            typed = reversed_in(typed, name) if generator.random() < 0.25 else typed
    return typed


def model_text(typed: Typed, with_values: bool = True) -> str:
    """Without its values, it is the same for each draw of a family, and is derived once."""
    lines = [f"{name}_t = {rate}" for name, rate in typed.rates.items()]
    lines += [f"{name}(x) = {kernel}" for name, kernel in typed.kernels.items()]
    lines += ["S(z) = 1/(1 + exp(-z))"] * ("S(" in " ".join(lines))
    values = "".join(
        f"{name} = {value if with_values else _RANGES[name][0]}\n" for name, value in typed.parameters.items()
    )
    domain, equations = "ring" if typed.is_ring else "line", "\n".join(lines)
    return f"domain = \"{domain}\"\nequations = '''\n{equations}\n'''\n[parameters]\n{values}"
