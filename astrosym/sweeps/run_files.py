"""A run as an xarray Dataset and a netCDF file, and the end of a stored run as the start of the next."""

import json
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from astrosym.errors import InputError, located
from astrosym.files import note_input
from astrosym.model.at_values import AtValues
from astrosym.model.loading import as_typed
from astrosym.model.model import TypedModel
from astrosym.model.model_file import parse_unsorted
from astrosym.simulate.typed.fates import FATES
from astrosym.simulate.typed.mesh import EvenMesh
from astrosym.simulate.typed.problem import EarlierFields, InitialState
from astrosym.simulate.typed.starts import stored_start
from astrosym.sweeps import storage
from astrosym.sweeps.columns import free_name
from astrosym.sweeps.run_results import RunResult

FORMAT = 1
_KIND = "run"
# With delays: each field over the last stretch that those reach back over, and the times there.
_PAST, _PAST_TIME = "{}_past", "t_past"


def _attribute(value: object) -> object:
    """netCDF has only text and numbers of 32 bits. Anything else is JSON."""
    if isinstance(value, int) and abs(value) < 2**31:
        return int(value)
    return value if isinstance(value, str | float) else json.dumps(value)


def _recent_of(result: RunResult) -> EarlierFields | None:
    if result.ensemble is None:
        return None if result.record.ending else result.record.recent
    kept = result.ensemble.kept
    is_whole = "recent" in kept and len(kept["recent"]) == len(kept["fates"])
    return EarlierFields(kept["recent_times"][0], kept["recent"]) if is_whole else None


def as_dataset(result: RunResult) -> xr.Dataset:
    run, ensemble, names = result.record, result.ensemble, result.driver.problem.names
    trial, edge = (free_name(name, names) for name in ("trial", "edge"))
    axes: dict[str, Any] = {"t": run.times}
    others: dict[str, Any] = {}
    if ensemble is None:
        each, frames, edges = list[str](), run.frames[0], run.edges[0]
        positions = result.driver.expectation.positions(run) if result.noise else run.positions
        others["position"] = ["t"], positions[0, run.looks_at(run.times)]
    else:
        each, frames, edges, moments = (
            [trial],
            ensemble.kept.get("fields"),
            ensemble.kept.get("edges"),
            ensemble.position,
        )
        axes["t"] = ensemble.times[:: ensemble.stride]
        for name, values in {
            "mean_position": moments.mean,
            "variance": moments.variance,
            "variance_error": moments.variance_error,
        }.items():
            others[name] = ["t"], np.broadcast_to(values, ensemble.times.shape)[:: ensemble.stride].copy()
        if ensemble.kept:
            axes[trial] = np.arange(len(ensemble.kept["fates"]), dtype=np.int32)
            others["position"] = [trial, "t"], ensemble.kept["positions"]
            others["fate"] = [trial], np.array(FATES, object)[ensemble.kept["fates"]]
    variables: dict[str, Any] = {}
    if frames is not None:
        axes["x"] = run.mesh._replace(cells=frames.shape[-1]).points
        variables = {name: ([*each, "t", "x"], frames[..., k, :]) for k, name in enumerate(names)}
    if frames is not None and (recent := _recent_of(result)) and recent.fields.shape[-1] == frames.shape[-1]:
        axes[past := free_name(_PAST_TIME, names)] = recent.times
        fields = recent.fields if each else recent.fields[0]
        others |= {_PAST.format(name): ([*each, past, "x"], fields[..., k, :]) for k, name in enumerate(names)}
    if edges is not None and edges.shape[-1]:
        others["edges"] = [*each, "t", edge], edges
    about = {
        "kind": _KIND,
        "model": result.model.name,
        "parameters": result.driver.known.values,
        "settings": result.settings,
        "seed": result.driver.seed,
        **{key: value for key, value in asdict(result.summary).items() if value is not None and key != "edges"},
        **(asdict(result.noise) if result.noise else {}),
        "model_file": result.model.text,
    }
    variables |= {free_name(name, names): value for name, value in others.items()}
    return storage.signed_dataset(variables, axes, {key: _attribute(value) for key, value in about.items()}, FORMAT)


def require_run_file(path: Path, force: bool) -> None:
    if path.suffix.lower() != ".nc":
        raise InputError(f"{path}: a run is saved as .nc")
    storage.require_sweep_file(path, force)


def save_run(result: RunResult, path: Path, force: bool) -> None:
    storage.save(as_dataset(result), path, force)


def open_run(path: str | PathLike[str]) -> xr.Dataset:
    """Read a saved run.

    Parameters
    ----------
    path : path
        A netCDF file.

    Returns
    -------
    xarray.Dataset
        As `run` returned it.
    """
    note_input(Path(path))
    dataset = storage.open_result(Path(path), _KIND, FORMAT)
    if dataset.attrs.get("kind") != _KIND or not {"model_file", "parameters"} <= set(dataset.attrs):
        raise InputError(f"{path}: astrosym wrote this, but it is no run")
    return dataset


def stored_model(dataset: xr.Dataset, origin: str) -> tuple[TypedModel, dict[str, str]]:
    """With the values of its parameters."""
    with located(origin):
        try:
            values = {name: repr(value) for name, value in json.loads(dataset.attrs["parameters"]).items()}
            text, name = str(dataset.attrs["model_file"]), str(dataset.attrs.get("model", "model"))
        except (ValueError, KeyError, AttributeError, TypeError):
            raise InputError("it does not hold its model and its parameters") from None
    return as_typed(parse_unsorted(text, origin, name)), values


def _course(dataset: xr.Dataset, names: list[str], time: str) -> EarlierFields:
    whole = dataset if time in dataset.dims else dataset.expand_dims(time)
    order = np.argsort(times := np.asarray(whole[time], float))
    rows = (np.asarray(whole[name].transpose(..., time, "x"), float) for name in names)
    return EarlierFields(times[order], np.stack([row.reshape(-1, *row.shape[-2:])[:, order] for row in rows], axis=2))


def _with_its_past(dataset: xr.Dataset, names: list[str]) -> tuple[EarlierFields, float]:
    """The frames, with the finer ones at the end if those are there; and the time from which those are."""
    frames, past = _course(dataset, names, "t"), free_name(_PAST_TIME, names)
    stored = [free_name(_PAST.format(name), names) for name in names]
    if past not in dataset.dims or not all(name in dataset for name in stored):
        return frames, frames.times[-1]
    recent, margin = _course(dataset, stored, past), 1e-9 * (abs(frames.times[-1]) + 1)
    is_before = recent.times < frames.times[-1] - margin
    if not is_before.any() or recent.times[-1] < frames.times[-1] - margin:
        return frames, frames.times[-1]
    is_older = frames.times < recent.times[0] - margin
    times = np.concatenate([frames.times[is_older], recent.times[is_before], frames.times[-1:]])
    fields = np.hstack([frames.fields[:, is_older], recent.fields[:, is_before], frames.fields[:, -1:]])
    return EarlierFields(times, fields), recent.times[0]


def stored_state(dataset: xr.Dataset, known: AtValues) -> tuple[InitialState, float]:
    """The last frame, and how far back from there its past is kept step by step.

    The user may have picked some of the times or the trials.
    """
    names = [each.name for each in known.system.fields]
    if missing := [name for name in names if name not in dataset or "x" not in dataset[name].dims]:
        raise InputError(f"it does not hold the field {missing[0]}")
    if "t" not in dataset.coords or "x" not in dataset.coords or not dataset["t"].size:
        raise InputError("it has no times or no positions")
    last = dataset.isel(t=int(np.argmax(dataset["t"].values))) if "t" in dataset.dims else dataset
    x, is_ring = np.asarray(last["x"], float), bool(np.isfinite(known.end))
    spacing = np.ptp(x) / max(len(x) - 1, 1)
    if len(x) < 4 or not np.allclose(np.diff(x), spacing, rtol=1e-3, atol=0):
        raise InputError("its positions are not evenly spaced and rising")
    if is_ring and abs(len(x) * spacing / (2 * known.end) - 1) > 1e-5:
        raise InputError(f"it covers a length of {len(x) * spacing:.6g}, and this model's ring has {2 * known.end:.6g}")
    earlier, since = _with_its_past(dataset if known.system.has_delays else last, names)
    if not np.isfinite(earlier.fields).all():
        raise InputError("its last frame has gaps, as where a trial blew up")
    middle, half = (x[0] + x[-1]) / 2, known.end if is_ring else len(x) * spacing / 2
    positions = np.ravel(np.asarray(last.get(free_name("position", names), 0.0), float))
    start = stored_start(EvenMesh(middle - half, middle + half, len(x), is_ring), earlier, positions)
    is_first = since <= earlier.times[0] == 0
    return start, np.inf if is_first else start.time - since
