"""`wander`: a bump's wandering by theory, and as an ensemble of trials measures it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from astrosym import limits
from astrosym.analysis.backend import Source
from astrosym.analysis.loading import load_backend
from astrosym.analysis.simulation import read_protocol
from astrosym.analysis.wandering import SETTLED, WanderingTheory, require_noise, widest_stable_bump
from astrosym.errors import InputError
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings, whole_number
from astrosym.results import Result
from astrosym.runtime.arrays import Floats

# By default a trial lasts this many settling times, and it must last at least that many.
_USUAL_LENGTH, _LEAST_LENGTH = 10, 4


class VarianceCurve(NamedTuple):
    """The position's variance against time. Without trials, the last two are None."""

    times: Floats
    theory: Floats
    measured: Floats | None = None
    errors: Floats | None = None


class Measurement(NamedTuple):
    value: float
    error: float
    lost: int
    duration: float
    curve: VarianceCurve
    notes: list[str]


@dataclass(frozen=True)
class Wandering(Result):
    model: str
    parameters: dict[str, float]
    half_width: float
    # The final slope of the position's variance, which is 0 if the bump is pinned. The variance then has a limit.
    wandering: float
    variance_limit: float | None
    # Whether those are exact in the limit of weak noise. The notes say why not.
    exact: bool
    notes: list[str]
    # The time after which the variance has that slope, or that limit.
    settling_time: float
    curve: VarianceCurve = field(repr=False)
    # With trials: the wandering or, if the bump is pinned, the limit; and one standard error.
    measured: float | None = None
    measured_error: float | None = None
    trials: int = 0
    lost: int = 0
    time: float | None = None
    seed: int | None = None


def _curve(theory: WanderingTheory, times: Floats) -> Floats:
    limit = theory.variance_limit
    return theory.square_displacement(times) if limit is None else np.full(len(times), limit)


def measure(
    theory: WanderingTheory, trials: int, seed: int = 0, duration: float | None = None, tolerance: object = None,
    workers: tuple[int | None, str | None, Callable[[float], None] | None] = (None, None, None), strength: float = 1.0,
) -> Measurement:  # fmt: skip
    """Each trial gives (MSD(2τ) - MSD(τ))/τ over all its windows after the settling time τ, or else its mean square.

    Only τ comes from the theory. The noise's variance is `strength` times the model's, and the result is scaled back.
    """
    import sympy as sp
    from threadpoolctl import threadpool_limits

    from astrosym.model.at_values import AtValues
    from astrosym.simulate.typed.driver import NOISY_FRAMES, Driver
    from astrosym.simulate.typed.starts import bump_start
    from astrosym.sweeps.ensembles import Workers, run_ensemble
    from astrosym.sweeps.runs import read_tolerance

    settling, is_pinned, backend = theory.settling_time, theory.response.is_pinned, theory.backend
    if (duration := duration or _USUAL_LENGTH * settling) < _LEAST_LENGTH * settling:
        least = f"the time must be at least {_LEAST_LENGTH * settling:.3g}"
        raise InputError(f"the slowest mode takes {settling:.3g} to decay, so {least}")
    lag = int(np.ceil(NOISY_FRAMES * settling / duration - 1e-9))
    system = backend.model.file.steady_system(backend.values)
    known = AtValues(system.with_noises_scaled(sp.Float(strength**0.5)) if strength != 1 else system, backend.values)
    start = bump_start(known, theory.bump.start().profile())

    def statistic(positions: Floats) -> Floats:
        late = positions[:, lag:] - (start.centre or 0.0)
        if is_pinned:
            return (late**2).mean(axis=1, keepdims=True)
        first, second = late[:, lag:-lag] - late[:, : -2 * lag], late[:, 2 * lag :] - late[:, lag:-lag]
        slopes = ((first + second) ** 2 - (first**2 + second**2) / 2).mean(axis=1, keepdims=True)
        return slopes / (lag * duration / NOISY_FRAMES)

    with threadpool_limits(1, "blas"):
        driver = Driver(known, start, duration, read_tolerance(tolerance), seed, workers[2])
        pilot = driver.noisy(trials)
        ensemble = run_ensemble(driver, pilot.record.discretisation, trials, Workers(*workers), statistic=statistic)
    kept, moments = ensemble.statistic.count, ensemble.position
    value, spread = (
        float(each[0]) / strength for each in (ensemble.statistic.mean, ensemble.statistic.variance / strength)
    )
    bias = np.hypot(sum(each.variance for each in pilot.changes), SETTLED)
    error = float(np.hypot(np.sqrt(spread / (kept or np.nan)), bias * value))
    notes = (
        []
        if pilot.is_resolved
        else ["The trials did not reach their tolerance. A smaller --tolerance raises their budget."]
    )
    if kept < trials:
        notes.append("Trials that lost their bump are left out. The noise is not weak, so the theory need not hold.")
    times = ensemble.times
    variances = (np.broadcast_to(each / strength, times.shape) for each in (moments.variance, moments.variance_error))
    return Measurement(
        value, error, trials - kept, duration, VarianceCurve(times, _curve(theory, times), *variances), notes
    )


def wander(
    model: Source = DEFAULT,
    parameters: Settings | None = None,
    *,
    trials: object = None,
    seed: object = 0,
    time: object = None,
    tolerance: object = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Wandering:
    """Find how fast the widest stable bump wanders under the model's noise.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name. It must have a noise.
    parameters : mapping, optional
        Values that replace the model's defaults.
    trials : int, optional
        Also measure it, from this many trials.
    seed : int, optional
        It fixes their noise.
    time : float, optional
        How long each trial runs. By default, ten times as long as the slowest mode takes to decay.
    tolerance, workers, scheduler, progress : optional
        As in `run`.

    Returns
    -------
    Wandering
        The slope of the position's variance, as `wandering`, or for a pinned bump its `variance_limit`; whether that is
        `exact`; and with trials what was `measured`.

    Raises
    ------
    NoBump
        If no bump is stable at these parameters.

    Examples
    --------
    >>> round(astrosym.wander("wandering").wandering, 6)
    0.008418
    """
    count = 0 if trials is None else whole_number(trials, "trials", 2, limits.TRIALS)
    seed, duration = whole_number(seed, "seed", 0, limits.SEED), None if time is None else read_protocol(time, 0)[0]
    backend = load_backend(model, parameters)
    require_noise(backend.model, backend.floats, {})
    theory = WanderingTheory(backend, widest_stable_bump(backend))
    notes = theory.notes + [each for each in backend.model.assumptions if "noise" not in each]
    about = (
        backend.name,
        backend.floats,
        theory.bump.report.half_width,
        theory.response.wandering,
        theory.variance_limit,
    )
    if not count:
        times = np.linspace(0, duration or _USUAL_LENGTH * theory.settling_time, 101)
        return Wandering(
            *about, not theory.doubts, notes, theory.settling_time, VarianceCurve(times, _curve(theory, times))
        )
    found = measure(theory, count, seed, duration, tolerance, (workers, scheduler, progress))
    return Wandering(
        *about, not theory.doubts, notes + found.notes, theory.settling_time, found.curve, found.value, found.error,
        count, found.lost, found.duration, seed,
    )  # fmt: skip
