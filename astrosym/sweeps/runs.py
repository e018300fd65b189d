"""`run`: any model as it was typed, as one trial or as an ensemble."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from threadpoolctl import threadpool_limits

from astrosym import limits
from astrosym.analysis.run_starts import STATES, initial_state, notes_on_totals, numbered_state, state_start
from astrosym.analysis.simulation import DEFAULT_KICK, read_protocol
from astrosym.errors import InputError, located, require_choice
from astrosym.files import guarding_inputs
from astrosym.model.at_values import AtValues
from astrosym.model.catalog import DEFAULT
from astrosym.model.loading import as_typed
from astrosym.model.model import TypedModel
from astrosym.model.model_file import ModelLike
from astrosym.model.settings import Settings, read_settings, whole_number
from astrosym.model.steady_system import require_conserved
from astrosym.notation.numbers import number
from astrosym.simulate.typed.changes import DEFAULT_TOLERANCE
from astrosym.simulate.typed.driver import Driver, longest_delay
from astrosym.simulate.typed.forcing import GROUP
from astrosym.simulate.typed.problem import InitialState
from astrosym.simulate.typed.starts import with_kick
from astrosym.sweeps.ensembles import KEEPS, Workers, run_ensemble
from astrosym.sweeps.executors import require_workers_count
from astrosym.sweeps.run_results import RunResult, summarised

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class RunRequest:
    """As the arguments of `run`."""

    time: object = 500
    initial: Sequence[str] = ()
    start: str | os.PathLike[str] | xr.Dataset | None = None
    wave: int | None = None
    kick: object = None
    trials: object = None
    seed: object = 0
    tolerance: object = None
    keep: str | None = None
    out: Path | None = None
    force: bool = False
    state: object = None
    intervals: object = 3


def read_tolerance(tolerance: object) -> float:
    with located("tolerance"):
        if not 1e-9 <= (value := float(number(DEFAULT_TOLERANCE if tolerance is None else tolerance))) <= 0.2:
            raise InputError("it is a share of each field's range, from 1e-9 to 0.2")
    return value


def _model_and_start(
    source: ModelLike | None, parameters: Settings | None, request: RunRequest, notes: list[str]
) -> tuple[TypedModel, AtValues, InitialState]:
    """An earlier run of the same model passes on its parameters. It is the model, unless another is given."""
    start, dataset, settings = request.start, None, dict(parameters or {})
    model = None if source is None else as_typed(source)
    origin = str(start) if isinstance(start, str | os.PathLike) else "the earlier run"
    if start is not None and not (isinstance(start, str) and start in STATES):
        from astrosym.sweeps import run_files

        if isinstance(start, str) and not Path(start).suffix and not os.path.exists(start):
            require_choice(start, [*STATES, "RUN.nc"], "start")
        dataset = run_files.open_run(start) if isinstance(start, str | os.PathLike) else start
        stored, values = run_files.stored_model(dataset, origin)
        if (model := model or stored).text == stored.text:
            settings = {**values, **read_settings(settings, model.defaults)}
        if dataset.sizes.get("x", 0) < dataset.attrs.get("cells", 0):
            notes.append(
                "The earlier run kept its fields on fewer cells than it ran on, and this one starts from those."
            )
        notes.append(f"Its error comes on top of the earlier run's, {float(dataset.attrs.get('error', 0)):.1g}.")
    named = {"--wave": request.wave, "--state": request.state, "--from": start}
    if len(given := [flag for flag, value in named.items() if value is not None]) > 1:
        raise InputError(f"{given[0]} and {given[1]} both name a start; give one")
    model = model or as_typed(DEFAULT)
    require_conserved(model.file.system, model.file.at_line)
    exact = model.values(settings)
    known = AtValues(model.file.system, exact)
    if request.state is not None:
        steady = numbered_state(model, exact, request.state, request.intervals)
        if steady.report.period and known.end == float("inf"):
            notes.append("The pattern is cut off at the ends of the run's window.")
        return model, known, initial_state(model, exact, known, request.initial, state_start(known, steady))
    if dataset is None:
        return (
            model,
            known,
            initial_state(model, exact, known, request.initial, request.wave if start is None else origin),
        )
    with located(origin):
        earlier, kept = run_files.stored_state(dataset, known)
    if known.system.has_delays and kept < 0.999 * (depth := longest_delay(known, earlier)):
        notes.append(
            f"The delays reach back by {depth:.4g}, and the earlier run kept only its last {kept:.4g} step by step. "
            "The rest comes from its frames, and is constant before the first. The error does not include that."
        )
    return model, known, initial_state(model, exact, known, request.initial, earlier)


@guarding_inputs()
def run_model(
    source: ModelLike | None, parameters: Settings | None, request: RunRequest, workers: Workers
) -> RunResult:
    """It saves the run if it is asked to. Only then does it need xarray."""
    seed, notes = whole_number(request.seed, "seed", 0, limits.SEED), list[str]()
    trials = None if request.trials is None else whole_number(request.trials, "trials", 1, limits.TRIALS)
    (duration, kick), tolerance = read_protocol(request.time, request.kick or 0), read_tolerance(request.tolerance)
    require_workers_count(workers.cores)
    model, known, start = _model_and_start(source, parameters, request, notes)
    if request.out is not None:
        from astrosym.sweeps import run_files

        run_files.require_run_file(request.out, request.force)
    if request.kick is None and model.is_plain and start.centre is not None:
        kick = DEFAULT_KICK
    start = with_kick(known, start, kick) if kick else start
    with located(model.origin), threadpool_limits(1, "blas"):
        driver = Driver(known, start, duration, tolerance, seed, workers.progress)
        earlier = len(start.on(driver.mesh))
        if (trials := trials or earlier) > 1 and not known.system.noises:
            raise InputError(
                "the model has no noise, so its trials would all be alike. Declare one, as in corr(xi) = cos(x)"
            )
        keep = require_choice(
            request.keep or ("fields" if request.out or trials <= GROUP else "moments"), KEEPS, "keep"
        )
        refined = driver.noisy(trials) if known.system.noises else driver.noiseless
        record, ensemble, own = refined.record, None, refined.record.discretisation
        is_named = request.start is None or (isinstance(request.start, str) and request.start in STATES)
        settings: dict[str, object] = {"time": duration, "start": request.start if is_named else "an earlier run"}
        settings |= {"initial": list(request.initial), "wave": request.wave, "kick": kick, "tolerance": tolerance}
        settings |= {} if request.state is None else {"state": request.state, "intervals": request.intervals}
        if trials > 1:
            out = (request.out, repr((model.text, known.values, seed))) if request.out else None
            record = driver.first_trial(own)
            ensemble = run_ensemble(driver, own, trials, workers, keep, out)
            if keep == "fields" and "fields" not in ensemble.kept:
                notes.append(f"The fields of so many trials are not kept: the limit is {limits.KEPT_VALUES:,} values.")
        notes += notes_on_totals(known, start, own.mesh)
        result = RunResult(
            model, driver, record, ensemble, *summarised(driver, refined, record, ensemble, notes), settings
        )
    if request.out is not None:
        run_files.save_run(result, request.out, request.force)
        if ensemble and ensemble.checkpoints:
            ensemble.checkpoints.clear()
    return result


def run(
    model: ModelLike | None = None,
    parameters: Settings | None = None,
    *,
    time: object = 500,
    initial: str | Sequence[str] = (),
    start: str | os.PathLike[str] | xr.Dataset | None = None,
    state: int | None = None,
    intervals: int = 3,
    kick: object = None,
    trials: int | None = None,
    seed: int = 0,
    tolerance: float | None = None,
    keep: str | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """Run a model's equations as they were typed.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name. By default, that of the earlier run, or else the paper's.
    parameters : mapping, optional
        Values that replace the model's defaults.
    time : float, optional
        How long to run.
    initial : str or sequence of str, optional
        Initial values, such as "u = cos(x)". They replace those of the file and of `start`.
    start : {"bump", "flat"}, path or xarray.Dataset, optional
        The widest bump, the quietest flat state, or the end of an earlier run. By default the file's initial values;
        without any, the flat state if the model holds t, and else the bump.
    state, intervals : int, optional
        Start from this entry, counted from 1, of what `states` lists with so many intervals.
    kick : float, optional
        Shift the start by a disturbance of this share of its height. By default none, unless the model has no initial
        value, noise or t, and starts from its bump.
    trials : int, optional
        How many noisy trials to run. By default one, or as many as the earlier run has.
    seed : int, optional
        It fixes the noise, whatever the number of workers.
    tolerance : float, optional
        The share of each field's range by which doubling the cells and the steps may change the run. It is 0.003.
    keep : {"fields", "positions", "moments"}, optional
        What an ensemble keeps of each trial. By default its fields, if there is an `out` or at most 16 trials, and else
        nothing but the position's mean and variance.
    out : path, optional
        Save the result, as .nc. An interrupted ensemble then resumes.
    workers : int, optional
        How many cores to use. By default, all.
    scheduler : str, optional
        The address of a Dask cluster to run on.
    force : bool, optional
        Overwrite a file that astrosym did not write, or that was edited.
    progress : callable, optional
        Is called with the share that the pass under way has done.

    Returns
    -------
    xarray.Dataset
        Each field over t and x, and the `position` and the `edges` over t. Its attributes give the `outcome` and the
        `error`. A run that blew up ends early, with the outcome "blows up".

    Examples
    --------
    >>> astrosym.run("distractor", time=80)["edges"][-1].values.round(2).tolist()
    [-0.5, 2.51]
    """
    from astrosym.sweeps.run_files import as_dataset

    statements, path = [initial] if isinstance(initial, str) else list(initial), None if out is None else Path(out)
    request = RunRequest(
        time, statements, start, None, kick, trials, seed, tolerance, keep, path, force, state, intervals
    )
    return as_dataset(run_model(model, parameters, request, Workers(workers, scheduler, progress)))
