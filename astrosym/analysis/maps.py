"""The results of a sweep at some of its points, for any kind of model."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from astrosym.analysis.backend import Backend, Columns, MapBlock
from astrosym.analysis.verdicts import FAILED_WAVE, UNDECIDED_WAVE, VERDICTS, Finding
from astrosym.runtime.arrays import Real, subset

if TYPE_CHECKING:
    from astrosym.simulate.run import RunSettings

# Checkpoints store positions in this list, so it may only grow at its end.
OUTCOMES = ("no bump", "failed", "rests", "drifts", "oscillates", "collapses", "splits", "fills", "unsettled")


@np.errstate(all="ignore")
def fill_map(
    backend: Backend, parameters: Mapping[str, Real], size: int, waves: bool = False,
    run: "RunSettings | None" = None, earlier: Columns | None = None, wander: bool = False,
) -> Columns:  # fmt: skip
    """The widest bump at each point; with `waves` the fastest stable wave, with `run` a simulation, and with
    `wander` the wandering of each of those bumps that is stable.

    The simulations in `earlier` are kept wherever they began from the same bump. A point that raises an error is found
    by bisection, and marked as failed.
    """
    block = backend.map_block(parameters, size)
    try:
        columns = block.bumps()
        columns |= _wave_columns(block, columns) if waves else {}
        if wander:
            stable, columns["wandering"] = (
                np.flatnonzero(VERDICTS[columns["finding"]] == "stable"),
                np.full(size, np.nan),
            )
            columns["wandering"][stable] = block.wandering(stable) if len(stable) else []
    except (ArithmeticError, ValueError):
        if size > 1:
            parts = [(slice(size // 2), size // 2), (slice(size // 2, size), size - size // 2)]
            first, second = (
                fill_map(
                    backend, subset(parameters, part), count, waves, run, earlier and subset(earlier, part), wander
                )
                for part, count in parts
            )
            return {name: np.concatenate([first[name], second[name]]) for name in first}
        columns = {name: np.full(1, np.nan) for name in block.bump_columns + (block.wave_columns if waves else ())}
        columns |= {"wandering": np.full(1, np.nan)} if wander else {}
        columns["finding"] = np.full(1, Finding.FAILED, np.int8)
        columns |= {"wave_verdict": np.full(1, FAILED_WAVE, np.int8)} if waves else {}
    return columns | _run_columns(block, columns, run, earlier) if run else columns


def _wave_columns(block: MapBlock, bumps: Columns) -> Columns:
    """The speed is 0 where no wave is stable, or may be, and some bump is stable."""
    columns, verdicts = block.waves(), VERDICTS[bumps["finding"]]
    has_no_wave = columns["wave_verdict"] < UNDECIDED_WAVE
    rests = has_no_wave & (verdicts == "stable")
    if len(others := np.flatnonzero(has_no_wave & np.isin(verdicts, ("unstable", "undecided")))):
        rests[others] = block.have_stable_bump(others)
    columns["wave_speed"][rests] = 0
    return columns


def _run_columns(block: MapBlock, bumps: Columns, settings: "RunSettings", earlier: Columns | None) -> Columns:
    from astrosym.simulate.run import follow

    findings = bumps["finding"]
    outcomes = np.where(findings == Finding.NO_BUMP, OUTCOMES.index("no bump"), OUTCOMES.index("failed"))
    columns: Columns = {name: np.full(len(findings), np.nan) for name in ("velocity", "drift")}
    columns["outcome"] = outcomes.astype(np.int8)
    is_wanted = ~np.isin(findings, (Finding.NO_BUMP, Finding.FAILED))
    if earlier:
        shape = bumps.keys() & earlier.keys() & {"half_width", "peak"}
        is_same = np.all([np.isclose(bumps[name], earlier[name], rtol=1e-7, atol=0) for name in shape], axis=0)
        columns = {name: np.where(is_same, earlier[name], values) for name, values in columns.items()}
        is_wanted &= ~is_same
    for point, start in block.starts(np.flatnonzero(is_wanted)):
        with suppress(ArithmeticError, ValueError):
            run = follow(start, settings)
            columns["velocity"][point], columns["drift"][point] = run.velocity, run.drift
            columns["outcome"][point] = OUTCOMES.index(run.outcome)
    return columns
