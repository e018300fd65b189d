"""Newton's method for one problem, its twin for a batch of problems, and pseudo-transient continuation.

A problem supplies the Newton step -J⁻¹ F at a point, and the size of that step in its own norm. Damping and the rules
for stopping are here. The size NaN means that the problem has failed, and the size inf that it must go on.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from . import solver_constants as table
from .arrays import Floats, Indices, Mask, Real


class NewtonSettings(NamedTuple):
    # The iteration has converged after a step of this size.
    tolerance: float
    max_iterations: int
    # A longer step is damped to this size.
    max_step: float = np.inf
    # How many undamped steps may be followed by a longer one.
    max_stalls: float = np.inf
    # Steps below this size that no longer shrink are rounding noise, and count as converged.
    noise: float = 0.0
    # A step up to this size is the last one if the observed rate of convergence puts the next within the tolerance.
    last_step: float = 0.0


def _has_converged(size: Real, previous: Real, settings: NewtonSettings) -> Mask | bool:
    is_noise = (size <= settings.noise) & (size > previous / 2)
    next_is_small = (previous < np.inf) & (size * size <= previous * settings.tolerance / 10)
    return (size <= settings.tolerance) | is_noise | (next_is_small & (size <= settings.last_step))


def newton(step_at: Callable[[Floats], tuple[Floats, float]], guess: Floats, settings: NewtonSettings) -> Floats | None:
    """The root near `guess` by the damped Newton method, or None if it diverges or meets a singular Jacobian."""
    point, previous, stalls = guess, np.inf, 0
    for _ in range(settings.max_iterations):
        try:
            step, size = step_at(point)
        except np.linalg.LinAlgError:
            return None
        is_damped = size > settings.max_step
        point = point + (step * (settings.max_step / size) if is_damped else step)
        if _has_converged(size, previous, settings):
            return point
        stalls += size > previous
        if not np.isfinite(size) or stalls > settings.max_stalls:
            return None
        previous = np.inf if is_damped else size
    return None


def newton_batch(
    steps_at: Callable[[Floats, Indices], tuple[Floats, Floats]], guesses: Floats, settings: NewtonSettings
) -> tuple[Floats, Mask]:
    """`newton` for each entry along the first axis. Returns the last iterates, and which of them have converged.

    steps_at(points, members) gets the points that are still being iterated, and their positions in the batch.
    """
    points, members = guesses.copy(), np.arange(len(guesses))
    converged, previous, stalls = np.zeros(len(points), bool), np.full(len(points), np.inf), np.zeros(len(points))
    for _ in range(settings.max_iterations):
        if len(members) == 0:
            break
        steps, sizes = steps_at(points[members], members)
        is_damped, has_failed = sizes > settings.max_step, np.isnan(sizes)
        steps[is_damped] = (steps[is_damped].T * (settings.max_step / sizes[is_damped])).T
        points[members[~has_failed]] += steps[~has_failed]
        converged[members] = _has_converged(sizes, previous[members], settings)
        stalls[members] += sizes > previous[members]
        previous[members] = np.where(is_damped, np.inf, sizes)
        members = members[~converged[members] & ~has_failed & (stalls[members] <= settings.max_stalls)]
    return points, converged


def pseudo_transient_batch(
    euler_steps: Callable[[Floats, Indices, Floats], tuple[Floats, Floats, Mask]],
    guesses: Floats,
    settings: NewtonSettings,
) -> tuple[Floats, Mask]:
    """Pseudo-transient continuation: implicit Euler steps (1/dt - J)⁻¹ F, which become Newton steps as dt grows.

    euler_steps(points, members, dt) also says which steps to accept. dt is in units of the fastest time scale.
    """
    time_steps = np.ones(len(guesses))

    def steps_at(points: Floats, members: Indices) -> tuple[Floats, Floats]:
        steps, sizes, is_accepted = euler_steps(points, members, time_steps[members])
        longer = np.minimum(table.STRIDE_GROWTH * time_steps[members], table.LONGEST_STRIDE)
        time_steps[members] = np.where(is_accepted, longer, time_steps[members] / table.STRIDE_CUT)
        steps[~is_accepted] = 0
        return steps, sizes

    return newton_batch(steps_at, guesses, settings)
