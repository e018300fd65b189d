"""The speed of models with delays."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import astrosym
from astrosym.analysis.loading import load_backend
from astrosym.runtime.flat.listing import FlatEvaluator
from benchmarks.commands import command_row, timed
from benchmarks.measuring import Row, at_most, seconds

_MODELS = Path(__file__).parents[1] / "tests" / "data" / "states"
_MAPS = {"late_inhibition": ("d=0.01:1:100", "g=1.1:2:100"), "axonal_front": ("v=0.5:4:100", "theta=0.05:0.45:100")}


def _path(name: str) -> str:
    return str(_MODELS / f"{name}.toml")


def _runs() -> Iterator[Row]:
    """Each run chooses its own resolution, as a user's does."""
    for name, initial in (("late_inhibition", "u = cos(x) - 0.4"), ("delayed_ring", "m = 0.2 + 0.1*cos(x)")):
        text = Path(_path(name)).read_text("utf-8")
        late, prompt = (astrosym.load_model(text=each) for each in (text, text.replace(", d)", ")")))
        delay = {"d": 0.3} if name == "late_inhibition" else {}
        jobs = [lambda m=model, d=delay, i=initial: astrosym.run(m, d, time=200, initial=i) for model in (late, prompt)]
        own, other = seconds(*jobs, repeats=3)
        yield at_most(f"a run of {name}: times that without its delay", own / other, 2, detail=f"{own:.2g} s")


def speeds() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for name in (*_MAPS, "delayed_ring"):
            yield command_row(f"analyze {name}, from an empty cache", timed(folder, "analyze", _path(name)), 3)
        for name, (first, second) in _MAPS.items():
            arguments = "sweep", _path(name), "--over", first, "--over", second, "--out", f"{name}.nc"
            yield command_row(f"100x100 verdicts of {name}", timed(folder, *arguments), 30)
    backend = load_backend(_path("delayed_ring"))
    flat = FlatEvaluator(backend.floats, backend.flat_formulas).flat
    grid = {"J1": np.linspace(-60, -1, 100)[:, None], "d": np.linspace(0.02, 0.5, 100)}
    yield at_most("100x100 flat verdicts of delayed_ring", seconds(lambda: flat(0, grid), repeats=1)[0], 30, " s")
    yield from _runs()
