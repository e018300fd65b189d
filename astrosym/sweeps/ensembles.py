"""An ensemble of noisy trials: its groups on the workers, their checkpoints, and the moments of the position."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from astrosym import limits
from astrosym.model.arrays import Floats
from astrosym.simulate.typed.driver import Driver
from astrosym.simulate.typed.fates import BLOWS_UP, FATES, KEPT
from astrosym.simulate.typed.forcing import GROUP
from astrosym.simulate.typed.record import frame_count, recent_count
from astrosym.simulate.typed.stepper import Discretisation
from astrosym.simulate.typed.trials import run_group
from astrosym.sweeps.checkpoints import Checkpoints
from astrosym.sweeps.executors import computing

KEEPS = ("fields", "positions", "moments")


class Workers(NamedTuple):
    cores: int | None = None
    # The address of a Dask cluster.
    scheduler: str | None = None
    progress: Callable[[float], None] | None = None


@dataclass
class Moments:
    """Sums of the first four powers over the trials, about the first trial's values."""

    count: int = 0
    origin: Floats = field(default_factory=lambda: np.zeros(()))
    sums: Floats = field(default_factory=lambda: np.zeros((4, 1)))

    def add(self, rows: Floats) -> None:
        if len(rows):
            self.origin = self.origin if self.count else rows[0].copy()
            self.sums = self.sums + ((rows - self.origin) ** np.arange(1, 5)[:, None, None]).sum(axis=1)
            self.count += len(rows)

    @property
    def mean(self) -> Floats:
        return self.origin + self.sums[0] / (self.count or np.nan)

    @property
    def variance(self) -> Floats:
        n = self.count if self.count > 1 else np.nan
        return np.maximum(self.sums[1] - self.sums[0] ** 2 / n, 0) / (n - 1)

    @property
    def variance_error(self) -> Floats:
        """The standard error √((m4 - s⁴ (n - 3)/(n - 1))/n), with the fourth moment at least that of a Gaussian."""
        n = self.count if self.count > 1 else np.nan
        first, second, third, fourth = self.sums / n
        central = fourth - 4 * third * first + 6 * second * first**2 - 3 * first**4
        return np.sqrt((np.maximum(central, 3 * self.variance**2) - self.variance**2 * (n - 3) / (n - 1)) / n)


@dataclass
class Ensemble:
    # At the frames, and over the trials that kept their bump.
    times: Floats
    position: Moments
    # Of the caller's own statistic of each such trial.
    statistic: Moments
    fates: dict[str, int]
    # The earliest time at which a trial blew up, and the number of its field.
    blow_up: tuple[float, int] | None
    # Every so many frames are kept, of "fates", "positions", and perhaps "fields" and "edges".
    stride: int
    kept: dict[str, NDArray]
    checkpoints: Checkpoints | None


def _thinned(trials: int, fields: int, cells: int, frames: int, keep: str) -> tuple[int, int]:
    """The intervals between the kept frames, and their cells. Those are 0 if no fields are kept, or none fit."""
    for fewest_cells, fewest_frames in ((128, frames), (128, 10), (32, 1)) if keep == "fields" else ():
        size = cells
        while size > fewest_cells and trials * fields * size * (fewest_frames + 1) > limits.KEPT_VALUES:
            size //= 2
        if trials * fields * size * (fewest_frames + 1) <= limits.KEPT_VALUES:
            return frame_count(frames, trials * fields * size), size
    return frames if keep == "moments" else frame_count(frames, trials), 0


def _joined(parts: list[NDArray]) -> NDArray:
    """Along the trials. Groups may have unlike numbers of edges."""
    width = max(part.shape[-1] for part in parts)
    if parts[0].ndim == 3:
        parts = [np.pad(p, ((0, 0), (0, 0), (0, width - p.shape[-1])), constant_values=np.nan) for p in parts]
    return np.concatenate(parts)


def run_ensemble(
    driver: Driver, own: Discretisation, trials: int, workers: Workers, keep: str = "moments",
    out: tuple[Path, str] | None = None, statistic: Callable[[Floats], Floats] | None = None,
) -> Ensemble:  # fmt: skip
    """`out` is the file beside which checkpoints go, and a text that tells this ensemble from any other.

    `statistic` makes a row of each row of positions. The groups are summed in their own order, so that the result does
    not depend on the workers.
    """
    fields, starts = driver.start.on(own.mesh), range(0, trials, GROUP)
    intervals, cells = _thinned(trials, fields.shape[1], own.mesh.cells, driver.frames, keep)
    checkpoints = None
    if out:
        about = repr((out[1], trials, own.mesh, own.halvings, intervals, cells)).encode()
        checkpoints = Checkpoints(out[0], hashlib.sha256(about + own.times.tobytes() + fields.tobytes()).hexdigest())
    missing = dict.fromkeys(start for start in starts if not (checkpoints and checkpoints.load(start)))
    groups = (driver.group(own, fields, start, min(GROUP, trials - start)) for start in missing)
    kept = recent_count(trials * fields.shape[1] * cells) if cells else 0
    groups = (replace(group, intervals=intervals if cells else 1, cells=cells, kept=kept) for group in groups)
    tasks = ((start, (group,)) for start, group in zip(missing, groups, strict=True))

    def in_order(finished: Iterator[tuple[int, dict[str, NDArray]]]) -> Iterator[dict[str, NDArray]]:
        waiting: dict[int, dict[str, NDArray]] = {}
        for start in starts:
            while start in missing and start not in waiting:
                number, results = next(finished)
                waiting[number] = results
                if checkpoints:
                    checkpoints.save(number, results)
            saved = checkpoints.load(start) if checkpoints and start not in missing else None
            yield saved.results if saved else waiting.pop(start)
            if workers.progress:
                workers.progress(min(1.0, (start + GROUP) / trials))

    position, extra, counts = Moments(), Moments(), np.zeros(len(FATES), int)
    stride, blow_up, parts = driver.frames // intervals, (np.inf, 0), dict[str, list[NDArray]]()
    with computing(run_group, tasks, workers.cores, workers.scheduler) as finished:
        for results in in_order(finished):
            fates, positions = results["fates"], results["positions"]
            counts += np.bincount(fates, minlength=len(FATES))
            position.add(positions[fates == KEPT])
            if statistic:
                extra.add(statistic(positions[fates == KEPT]))
            blow_up = min([blow_up, *((time, int(k)) for time, k in results["blow_ups"][fates == BLOWS_UP].tolist())])
            results["positions"] = np.where(fates[:, None] == KEPT, positions, np.nan)[:, ::stride]
            for name in results.keys() - {"blow_ups"} if keep != "moments" else ():
                parts.setdefault(name, []).append(results[name])
    tally = {name: count for name, count in zip(FATES, counts.tolist(), strict=True) if count}
    joined = {name: _joined(parts.pop(name)) for name in sorted(parts)}
    first = blow_up if np.isfinite(blow_up[0]) else None
    return Ensemble(driver.frame_times, position, extra, tally, first, stride, joined, checkpoints)
