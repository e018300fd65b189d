"""One chunk of a sweep. It carries all that a worker needs, so workers share no disk."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from astrosym.analysis.steps.batch import subset, widest_bumps
from astrosym.analysis.steps.stability import Finding
from astrosym.analysis.steps.stability_map import stability_map
from astrosym.analysis.steps.travelling.speed_map import FAILED, speed_map
from astrosym.errors import InputError
from astrosym.model.model import AnyModel, Model, SmoothModel
from astrosym.model.model_file import parse_model
from astrosym.pipeline.stages import evaluator_of, smooth_evaluator_of
from astrosym.runtime.arrays import Indices, Real
from astrosym.runtime.evaluator import Evaluator
from astrosym.simulate.track import Run
from astrosym.version import VERSION

# Checkpoints store positions in this list, so it may only grow at its end.
OUTCOMES = ("no bump", "failed", "rests", "drifts", "oscillates", "collapses", "splits", "fills", "unsettled")
_deriving = threading.Lock()


@dataclass(frozen=True)
class Chunk:
    model_text: str
    # Each is a float, or has one entry for each point.
    parameters: dict[str, Real]
    size: int
    # The time and the kick, if the points are simulated.
    protocol: tuple[float, float] | None
    waves: bool = False
    version: str = VERSION


def _model(chunk: Chunk) -> AnyModel:
    if chunk.version != VERSION:
        raise InputError(f"a worker has astrosym {VERSION}, and this sweep needs {chunk.version}")
    with _deriving:
        return parse_model(chunk.model_text)


def _evaluator(model: Model) -> Evaluator:
    with _deriving:
        return evaluator_of(model)


def compute(chunk: Chunk) -> dict[str, NDArray]:
    if isinstance(model := _model(chunk), SmoothModel):
        return _smooth(model, chunk)
    results = _analyse(evaluator := _evaluator(model), chunk)
    return results | _simulate(model, evaluator, chunk, results["finding"]) if chunk.protocol else results


def _smooth(model: SmoothModel, chunk: Chunk) -> dict[str, NDArray]:
    from astrosym.analysis.smooth.maps import media_of, smooth_map, smooth_speed_map
    from astrosym.analysis.smooth.simulation import run_from

    # Threads of one process would only take turns at this work, and more slowly than in a queue.
    with _deriving:
        media = media_of(smooth_evaluator_of(model), chunk.parameters, chunk.size)
        results, bumps = smooth_map(media)
        results |= smooth_speed_map(media, bumps, results["finding"]) if chunk.waves else {}
        if chunk.protocol:
            results |= _unsimulated(results["finding"])
            for point, bump in enumerate(bumps):
                with suppress(ArithmeticError, ValueError):
                    _enter(results, point, bump and run_from(model, bump, *chunk.protocol))
    return results


def renew(chunk: Chunk, earlier: dict[str, NDArray]) -> dict[str, NDArray]:
    """An earlier engine's chunk, with new verdicts. Its simulations stay wherever they began from the same bump."""
    if isinstance(model := _model(chunk), SmoothModel):
        return compute(chunk)
    evaluator = _evaluator(model)
    results = _analyse(evaluator, chunk)
    if not chunk.protocol:
        return results
    same = np.isclose(results["half_width"], earlier["half_width"], rtol=1e-7, atol=0)
    fresh = _simulate(model, evaluator, chunk, np.where(same, Finding.NO_BUMP, results["finding"]))
    return results | {name: np.where(same, earlier[name], values) for name, values in fresh.items()}


def _part(chunk: Chunk, first: int, last: int) -> Chunk:
    return replace(chunk, parameters=subset(chunk.parameters, slice(first, last)), size=last - first)


def _analyse(evaluator: Evaluator, chunk: Chunk) -> dict[str, NDArray]:
    """If a point fails, halving the chunk finds it."""
    try:
        bumps = stability_map(evaluator, chunk.parameters, chunk.size)
        return bumps | speed_map(evaluator, chunk.parameters, bumps) if chunk.waves else bumps
    except (ArithmeticError, ValueError):
        if chunk.size == 1:
            unknown = {name: np.full(1, np.nan) for name in ("half_width", "drift_index", "growth_rate")}
            waves = {"wave_speed": np.full(1, np.nan), "wave_verdict": np.full(1, FAILED, np.int8)}
            return unknown | {"finding": np.full(1, Finding.FAILED, np.int8)} | (waves if chunk.waves else {})
    middle = chunk.size // 2
    halves = [_analyse(evaluator, _part(chunk, *ends)) for ends in ((0, middle), (middle, chunk.size))]
    return {name: np.concatenate([half[name] for half in halves]) for name in halves[0]}


def _simulate(model: Model, evaluator: Evaluator, chunk: Chunk, findings: Indices) -> dict[str, NDArray]:
    from astrosym.analysis.simulation import starting_point
    from astrosym.simulate.run import follow

    assert chunk.protocol
    results = _unsimulated(findings)
    usable = np.flatnonzero(~np.isin(findings, (Finding.NO_BUMP, Finding.FAILED)))
    with np.errstate(all="ignore"):
        batches = list(widest_bumps(evaluator, subset(chunk.parameters, usable), len(usable)))
    for members, bumps in batches:
        equations = model.equations if bumps.formulas is evaluator.formulas else model.equations.without_diffusion()
        for index, point in enumerate(usable[members]):
            values = {name: float(value) for name, value in subset(chunk.parameters, point).items()}
            with suppress(ArithmeticError, ValueError):
                _enter(results, point, follow(*starting_point(equations, values, bumps, index), *chunk.protocol))
    return results


def _unsimulated(findings: Indices) -> dict[str, NDArray]:
    outcomes = np.where(findings == Finding.NO_BUMP, OUTCOMES.index("no bump"), OUTCOMES.index("failed"))
    return {name: np.full(len(findings), np.nan) for name in ("velocity", "drift")} | {
        "outcome": outcomes.astype(np.int8)
    }


def _enter(results: dict[str, NDArray], point: int, run: Run | None) -> None:
    if run:
        results["velocity"][point], results["drift"][point] = run.velocity, run.drift
        results["outcome"][point] = OUTCOMES.index(run.outcome)
