"""The speeds of stable waves against long simulations, at seeded random parameters."""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

import astrosym
from astrosym.analysis.loading import load_step_backend
from astrosym.simulate.run import RunSettings, follow
from benchmarks.measuring import Row, at_most

_SETS, _TIME = 10, 20_000
# The model, the kind of wave with the sign of its speed, and the range of each parameter that is drawn.
_KINDS = {
    "travelling bumps with a pool": (
        "astrocyte", "pulse", 1, {"beta": (0.02, 0.2), "gamma": (0.5, 4), "D": (0.02, 0.4), "theta": (0.05, 0.2)},
    ),
    "travelling bumps with adaptation": (
        "astrocyte_adaptation", "pulse", 1, {"I0": (0, 0), "k": (0.05, 0.4), "alpha": (0.03, 0.2), "D": (0.05, 1)},
    ),
    "travelling bumps of two populations": (
        "astrocyte_two_populations", "pulse", 1, {"beta": (0.04, 0.12), "D": (0.03, 0.2)},
    ),
    "pulses with depression": (
        "depression_waves", "pulse", 1, {"theta": (0.1, 0.25), "tau_q": (8, 40), "beta": (3, 12)},
    ),
    "pulses with recovery": ("recovery_pulses", "pulse", 1, {"theta": (0.05, 0.35), "epsilon": (0.02, 0.4)}),
    "advancing fronts": ("depression_waves", "front", 1, {"theta": (0.05, 0.4), "tau_q": (2, 40), "beta": (0.2, 6)}),
    "retreating fronts": ("depression_waves", "front", -1, {"theta": (0.1, 0.4), "tau_q": (2, 40), "beta": (0.5, 6)}),
}  # fmt: skip


def _simulated(model: str, values: dict[str, float], number: int) -> float:
    """The paper's model starts from its kicked bump, and so is told nothing of the wave."""
    if model != "astrocyte":
        return astrosym.simulate_bump(model, values, wave=number, time=_TIME, kick=0.01).velocity
    return abs(follow(load_step_backend(model, values).widest_start(), RunSettings(_TIME, 0.05, refinement=4)).velocity)


def _errors(model: str, kind: str, sign: int, ranges: dict[str, tuple[float, float]]) -> Iterator[float]:
    for seed in count():
        shares = np.random.default_rng(seed).random(len(ranges))
        values = {
            name: round(float(low and low * (high / low) ** share), 4)
            for (name, (low, high)), share in zip(ranges.items(), shares, strict=True)
        }
        for number, wave in enumerate(astrosym.waves(model, values).waves, 1):
            if (wave.kind, np.sign(wave.speed), wave.verdict) == (kind, sign, "stable"):
                yield abs(_simulated(model, values, number) / wave.speed - 1)
                break


def speeds() -> Iterator[Row]:
    for name, kind in _KINDS.items():
        worst = float(np.max(list(islice(_errors(*kind), _SETS))))
        yield at_most(f"{_SETS} {name}: greatest error of the simulated speed", 100 * worst, 0.2, "%")
