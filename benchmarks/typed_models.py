"""Random models from the whole class, typed as equations. Each is given thresholds at which it should have a bump."""

import random
from dataclasses import dataclass, field

import numpy as np

from astrosym.model.model import Model
from astrosym.model.model_file import parse_model, with_steps
from astrosym.pipeline.stages import evaluator_of

_RING_KERNELS = (
    "cos({k}*x) + {a}*cos(2*{k}*x) - {b}", "exp({s}*(cos({k}*x) - 1)) - {b}", "exp(-x^2/{s}) - {b}",
    "exp(-abs(x)*{s}) - {b}", "1/(1 + {s}*x^2) - {b}",
)  # fmt: skip
_LINE_KERNELS = (
    "(1 - abs(x)/{s})*exp(-abs(x))", "exp(-x^2) - {b}*exp(-x^2/(2 + {s}))", "exp(-abs(x))*(cos(x) + {a}*sin(abs(x)))",
    "exp(-x^2/{s}) - {b}*exp(-abs(x)/3)", "1/cosh({s}*x) - {b}/(1 + x^4/9)",
)  # fmt: skip
_RESOURCES = {
    "depression": ["q_t = (1 - q)/{t} - {b}*q*{H}/4"],
    "facilitation": ["q_t = (1 - q)/{t} + {b}*(2 - q)*{H}/4"],
    "saturation": ["q_t = (1 - q)*(1 + q)/{t} - {b}*q*{H}/4"],
    "filter": ["q_t = (1 - {b}*{H} - q)/{t}"],
    "leaky pool": ["q_t = a*(1 - q) - {b}*q*{H}/4", "a_t = {b}*q*{H}/4 - a*(1 - q) + (1 - a)/{t} + {s}*a_xx"],
    "shared pool": [
        "q_t = a*(1 - q) - {b}*q*{H}/4", "a_t = {b}*q*{H}/4 - a*(1 - q) + {s}*a_xx", "mean(q + a) = 1.2",
    ],
}  # fmt: skip


@dataclass
class _Draft:
    generator: random.Random
    on_ring: bool
    wavenumber: int
    lines: list[str] = field(default_factory=list)

    def chance(self, share: float) -> bool:
        return self.generator.random() < share

    def filled(self, template: str, firing: str = "") -> str:
        ranges = {"a": (0.05, 0.35), "b": (0.1, 0.45), "s": (0.7, 2.5), "t": (0.5, 6.0)}
        numbers = {name: f"{self.generator.uniform(*ends):.2f}" for name, ends in ranges.items()}
        return template.format(H=firing, k=self.wavenumber, **numbers)

    def convolution(self, density: str) -> str:
        name = f"w{sum(line.startswith('w') for line in self.lines) + 1}"
        kernel = self.filled(self.generator.choice(_RING_KERNELS if self.on_ring else _LINE_KERNELS))
        self.lines.append(f"{name}(x) = {kernel}")
        return f"conv({name}, {density})"

    def even(self) -> str:
        return self.generator.choice(["cos({k}*x)", "cos(2*{k}*x)", "exp(-x^2)"] if self.on_ring else ["exp(-x^2/{s})"])


def _text(generator: random.Random) -> str:
    on_ring = generator.random() < 0.55
    draft, first = _Draft(generator, on_ring, generator.choice([1, 1, 2])), "H(u - theta1)"
    second = generator.choice(["", "", "H(v - theta2)", "H(v - theta2)", "H(u - theta2)", "H(u - 0.3*v - theta2)"])
    kind = generator.choice(["", "", "", *(name for name in _RESOURCES if on_ring or name != "shared pool")])
    uses = f"({first} + {second})/2" if second and draft.chance(0.3) else first
    draft.lines += draft.filled("\n".join(_RESOURCES.get(kind, [])), uses).splitlines()
    density = f"q*{first}" if kind else first
    uneven = draft.filled(f"(1 + {{a}}*{draft.even()})*") if draft.chance(0.15) else ""
    drive = draft.convolution(uneven + density)
    if draft.chance(0.25):
        draft.lines.append(draft.filled(f"{{t}}*s_t = -s + {drive}"))
        drive = "s"
    if draft.chance(0.35):
        draft.lines.append(draft.filled("{t}*r_t = u - r"))
        drive += draft.filled(" - {b}*r")
    if second:
        feedback = draft.convolution(f"q*{second}" if kind and draft.chance(0.3) else second)
        drive += draft.filled(f" {generator.choice('+--')} {{a}}*{feedback}")
    if "v" in second:
        draft.lines.append(draft.filled(f"{{s}}*v_t = -v + {draft.convolution(density)}"))
    if draft.chance(0.25):
        drive += draft.filled(f" + {{a}}*{draft.even()}")
    lines = [draft.filled("{s}*" * draft.chance(0.4)) + f"u_t = -u + {drive}", *draft.lines]
    head = f'domain = "ring"\nperiod = "2*pi/{draft.wavenumber}"' if on_ring else 'domain = "line"'
    return (
        f"{head}\nequations = '''\n"
        + "\n".join(lines)
        + "\n'''\n[parameters]\ntheta1 = 0\n"
        + "theta2 = 0\n" * bool(second)
    )


@np.errstate(all="ignore")
def random_model(seed: int) -> tuple[Model, dict[str, str]]:
    """The model, and thresholds that put its edges at drawn half-widths: of a bump, if a few tries find one."""
    generator = random.Random(seed)
    model = with_steps(parse_model(_text(generator), f"random model {seed}"), "this benchmark")
    evaluator, zeros = evaluator_of(model), tuple(np.zeros(()) for _ in model.defaults)
    scale = min(1.5, float(model.equations.domain.half_length) / 2)
    for _ in range(6):
        widths = tuple(np.array(scale * generator.uniform(0.25, 1.1)) for _ in zeros)
        gaps = evaluator.formulas.gaps(zeros, widths, np.zeros(()))
        values = {name: f"{float(gap):.3f}" for name, gap in zip(model.defaults, gaps, strict=True)}
        if evaluator.bumps({name: float(value) for name, value in values.items()}):
            break
    return model, values
