"""How fast a tiny disturbance of a wave grows, from the simulator alone.

An unstable wave is soon left, by the cells' own error if by nothing else. So a kicked run and an unkicked one go on for
one short stretch only. Their difference, moved back with the wave, is the next kick: Arnoldi's method on exp(A T).
"""

import math

import numpy as np

from astrosym import limits
from astrosym.model.arrays import Floats
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.wave_state import WaveState
from astrosym.simulate.arnoldi import multipliers
from astrosym.simulate.cell_field import CellField
from astrosym.simulate.cell_resolution import moving_resolution
from astrosym.simulate.resolution import even_faces

_KICK, _MOST_KICKS, _FEWEST_STEPS = 1e-8, 24, 16
# A stretch is this many radians or e-folds long, and a multiplier counts once this share of its mode is left over.
_STRETCH, _SETTLED = 1.5, 2e-4


@np.errstate(all="ignore")
def wave_kick(dynamics: LocalDynamics, wave: WaveState, pace: float, refinement: float, budget: float) -> complex:
    """The exponent of the fastest mode, with Im >= 0; NaN if none emerges. `pace` is about its modulus."""
    resolution = moving_resolution(dynamics, wave, wave.speed, refinement)
    faces, time = even_faces(resolution.length, resolution.spacing), _STRETCH / pace
    if math.isinf(dynamics.end):
        time = min(time, resolution.length / 12 / abs(wave.speed))
    if shift := round(wave.speed * time / resolution.spacing):
        time = shift * resolution.spacing / wave.speed
    steps = math.ceil(max(time / resolution.dt, _FEWEST_STEPS * refinement))
    cells = CellField(dynamics, wave, faces, time / steps, 0.0, "edge")
    start, sources = cells.state, np.arange(cells.count) + shift
    sources = sources.clip(0, cells.count - 1) if cells.on_line else sources % cells.count
    sizes = np.ptp(start, axis=1, keepdims=True) + 1e-3 * np.abs(start).max(axis=1, keepdims=True) + 1e-30

    def after(kick: Floats) -> Floats:
        cells.restart(start + _KICK * sizes * kick.reshape(start.shape))
        for _ in range(steps):
            cells.step()
        return (cells.state[:, sources] / sizes / _KICK).ravel()

    first = (start - start[:, -1:]) / sizes * (1 + np.sin(faces[:-1] * 2 * np.pi / resolution.length))
    first[len(cells.z) :] = 0
    unkicked, work = after(0 * first), resolution.work(faces) * steps
    limits.at_most(6 * work, budget, "cells times steps")
    for count, (values, residuals) in enumerate(
        multipliers(lambda kick: after(kick) - unkicked, first, _MOST_KICKS), 1
    ):
        best = np.abs(values).argmax()
        if count > 3 and residuals[best] < _SETTLED * abs(values[best]) * pace * time:
            exponent = np.log(values[best]) / time
            return complex(exponent.real, abs(exponent.imag))
        limits.at_most((count + 1) * work, budget, "cells times steps")
    return complex(np.nan)
