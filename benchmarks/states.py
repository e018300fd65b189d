"""The speed of flat states, of states of any shape, and of their diagrams."""

import importlib
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import astrosym
from benchmarks.commands import command_row, timed
from benchmarks.measuring import Row, at_most, seconds

_MODELS = Path(__file__).parents[1] / "tests" / "data" / "states"
_LISTED = ("two_bumps", "many_bumps", "two_cues", "spiking_ring", "turing_line", "astrocyte", "two_populations")
_MAPS = {
    "astrocyte": {"beta": (0.01, 0.3), "D": (0.01, 2)},
    "depression_sigmoid": {"beta": (0.5, 6), "theta": (0.02, 0.4)},
    "astrocyte_sigmoid": {"beta": (0.01, 0.3), "theta": (0.02, 0.4)},
}


def _flat() -> Iterator[Row]:
    models = [*map(str, _MODELS.glob("*.toml")), *astrosym.shipped_models()]
    times = seconds(*(partial(astrosym.states, model, intervals=0) for model in models), repeats=2)
    slowest = Path(models[int(np.argmax(times))]).stem
    yield at_most(f"flat states of the slowest of {len(models)} models, {slowest}", max(times), 1, " s")
    for name, axes in _MAPS.items():
        grids = np.meshgrid(*(np.linspace(*ends, 200) for ends in axes.values()))
        job = partial(importlib.import_module(f"astrosym.generated.{name}").flat, **dict(zip(axes, grids, strict=True)))
        yield at_most(f"200x200 flat verdicts of {name}", seconds(job, repeats=2)[0], 5, " s")


def speeds() -> Iterator[Row]:
    yield from _flat()
    own = {path.stem: str(path) for path in _MODELS.glob("*.toml")}
    commands: dict[str, tuple[float, *tuple[str, ...]]] = {
        **{f"states {name}": (10, "states", own.get(name, name)) for name in _LISTED},
        "the drift curve of the paper's model": (20, "branch", "--vary", "D=0.1:1", "--and", "beta=0.02:0.1"),
        "folds, Hopf points and a cusp": (20, "branch", own["cusp"], "--vary", "I=-7:0", "--and", "J=4:12"),
        "the snakes": (60, "branch", own["snakes"], "--vary", "h=0.3:0.7", "--all"),
    }
    with tempfile.TemporaryDirectory() as folder:
        for work, (limit, *arguments) in commands.items():
            yield command_row(work, timed(folder, *arguments), limit)
