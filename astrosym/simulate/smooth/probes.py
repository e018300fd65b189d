"""Short runs from a bump or a wave, which measure its speed and how its disturbances grow."""

import math
from collections.abc import Callable

import numpy as np

from astrosym import limits
from astrosym.model.arrays import Floats
from astrosym.model.smooth.functions import SmoothDynamics
from astrosym.model.smooth.state import SmoothState
from astrosym.simulate.arnoldi import multipliers
from astrosym.simulate.smooth.tissue import SmoothTissue, sizes_of

# The tolerance only sets the first time step. Whoever measures refines until the result stands still.
_KICK, _TOLERANCE, _RUNS = 1e-6, 1e-3, 14
# At a corner, a tiny kick feels only whether a whole cell is on. This one moves the corner over several, both ways.
_KICK_WITH_CORNERS, _FINER_WITH_CORNERS = 0.01, 4
# Cells times steps, for one measurement.
_BUDGET = 6e7


def _prepared(
    dynamics: SmoothDynamics, start: SmoothState, duration: float, refinement: float, runs: int
) -> tuple[SmoothTissue, float, int, int]:
    """A duration near that one, in which a wave passes a whole number of cells; that number; and the steps."""
    tissue = SmoothTissue(dynamics, start, refinement * (_FINER_WITH_CORNERS if dynamics.equations.has_corners else 1))
    if start.speed and not tissue.is_ring:
        duration = min(duration, 0.2 * min(map(abs, start.window)) / abs(start.speed))
    if start.speed and abs(start.speed) * duration < tissue.spacing / 2 and not tissue.is_ring:
        tissue = SmoothTissue(dynamics, start, spacing=max(abs(start.speed) * duration, tissue.spacing / 8))
    cells = int(np.sign(start.speed)) * max(1, round(abs(start.speed) * duration / tissue.spacing))
    duration = cells * tissue.spacing / start.speed if abs(start.speed) * duration > tissue.spacing / 4 else duration
    steps = tissue.steps_for(duration, _TOLERANCE / refinement**4, math.ceil(4 * refinement))
    limits.at_most(runs * steps * (len(tissue.x) + 500), _BUDGET, "cells times steps")
    return tissue, duration, round(start.speed * duration / tissue.spacing), steps


@np.errstate(all="ignore")
def motion(dynamics: SmoothDynamics, start: SmoothState, duration: float, refinement: float) -> tuple[float, float]:
    """The speed of its leading edge, and how much its shape changed as a share of each field's size."""
    tissue, duration, _, steps = _prepared(dynamics, start, duration, refinement, 1)
    edge = start.half_width or 0.0
    level = start.at(edge)

    def place(expected: float) -> float:
        gaps = tissue.crossings(level)[1] - expected
        gaps = (gaps + dynamics.end) % (2 * dynamics.end) - dynamics.end if tissue.is_ring else gaps
        return float(expected + gaps[np.abs(gaps).argmin()]) if len(gaps) else np.nan

    first = place(edge)
    tissue.values = tissue.advanced(tissue.values, duration, steps)
    way = start.speed * duration
    change = np.abs(tissue.values - start.profile(tissue.x - way)) / sizes_of(tissue.values)
    # The ends of a window are no part of the line.
    inner = tissue.is_ring | (
        (tissue.x > 0.5 * (start.window[0] - edge) + way) & (tissue.x < 0.5 * (start.window[1] + edge))
    )
    return (place(first + way) - first) / duration, float(change[:, inner].max())


@np.errstate(all="ignore")
def growth_rates(
    dynamics: SmoothDynamics, start: SmoothState, duration: float, refinement: float, kick: Callable[[Floats], Floats]
) -> list[complex]:
    """By Arnoldi's method on the nonlinear runs: each starts from what is new in the last one's disturbance.

    Only those that have converged are given. The kick is mixed with noise, so that any faster mode shows too.
    """
    has_corners = dynamics.equations.has_corners
    tissue, duration, cells, steps = _prepared(dynamics, start, duration, refinement, _RUNS * (1 + has_corners) + 1)
    sizes, span = sizes_of(tissue.values), np.ptp(tissue.x)
    undisturbed = tissue.advanced(tissue.values, duration, steps)
    generator = np.random.default_rng(0)
    harmonics = np.exp(2j * np.pi * np.arange(6)[:, None] * tissue.x / (span + tissue.spacing))
    noise = (generator.standard_normal((len(sizes), 12)).view(complex) @ harmonics).real
    noise *= 1 if tissue.is_ring else np.exp(-((tissue.x / (dynamics.lengths.max() + (start.half_width or 0))) ** 2))
    given = kick(tissue.x) / sizes
    first = given / np.linalg.norm(given) + 0.01 * noise / np.linalg.norm(noise)

    def after(kick: Floats) -> Floats:
        size = (_KICK_WITH_CORNERS / refinement**0.5 if has_corners else _KICK) / np.abs(kick).max()
        change = size * sizes * kick.reshape(first.shape)
        run = tissue.advanced(tissue.values + change, duration, steps)
        other = tissue.advanced(tissue.values - change, duration, steps) if has_corners else undisturbed
        return (tissue.shifted(run - other, cells) / sizes / size / (1 + has_corners)).ravel()

    if len(found := list(multipliers(after, first, _RUNS))) < _RUNS:
        return []
    values, residuals = found[-1]
    return (np.log(values[residuals < 1e-2 * np.abs(values)]) / duration).tolist()
