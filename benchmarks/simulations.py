"""The simulator, and the simulated phase diagram."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import binary_dilation

import astrosym
from astrosym.analysis.loading import load_step_backend
from astrosym.model.settings import Settings
from astrosym.simulate.run import RunSettings, follow
from astrosym.simulate.track import Run
from benchmarks.evaluators import scaling
from benchmarks.measuring import Row, at_least, at_most, require_agreement, seconds

_LONG_TIME = 50_000


def _run(
    scheme: str = "edge", refinement: float = 1, time: float = 500, looks: int = 0, parameters: Settings | None = None
) -> Run:
    start = load_step_backend("astrocyte", parameters).widest_start()
    return follow(start, RunSettings(time, 0.05, scheme, refinement, looks))


def schemes() -> Iterator[Row]:
    require_agreement("the two schemes", _run().velocity, _run("paper").velocity, 0.01)
    edge, paper = seconds(lambda: _run(looks=1), lambda: _run("paper"), repeats=2)
    yield at_least(
        "edge scheme to T = 500, no early stop: times as fast as the paper's",
        paper / edge,
        100,
        f"{1e3 * edge:.1f} ms; {paper:.1f} s",
    )
    drifts = [_run(refinement=refinement, time=100, looks=1).drift for refinement in (1, 2, 4, 32)]
    errors = np.abs(np.subtract(drifts[:3], drifts[3]))
    yield at_least(
        "its order of convergence, in the drift at T = 100",
        np.log2(errors[0] / errors[2]) / 2,
        1.5,
        "errors " + ", ".join(f"{error:.1e}" for error in errors),
    )


def diagrams() -> Iterator[Row]:
    for name, axis, held in (("D", "0.001:0.6:50", {}), ("gamma", "1:1.6:50", {"D": 1})):
        diagram = astrosym.sweep(parameters=held, over={"beta": "0.001:0.1:50", name: axis}, simulate=True)
        stable, outcomes = diagram["verdict"].values == "stable", diagram["outcome"].values.copy()
        away = ~(binary_dilation(stable, np.ones((3, 3))) & binary_dilation(~stable, np.ones((3, 3))))
        unsettled = np.argwhere(away & (outcomes == "unsettled"))
        for i, j in unsettled:
            point = held | {"beta": diagram["beta"].item(i), name: diagram[name].item(j)}
            outcomes[i, j] = _run(time=_LONG_TIME, parameters=point).outcome
        wrong = np.argwhere(away & (outcomes != np.where(stable, "rests", "drifts")))
        places = "".join(
            f"; {outcomes[i, j]} at beta = {diagram['beta'].item(i):.3g}, {name} = {diagram[name].item(j):.3g}"
            for i, j in wrong[:3]
        )
        detail = f"of {away.sum()}; {len(unsettled)} had not settled at T = 500 and ran on{places}"
        yield at_most(
            f"beta-{name} diagram: outcomes against the verdict, off the boundary", len(wrong), 0, detail=detail
        )
    yield from scaling(
        "simulated points",
        lambda rows: astrosym.sweep(over={"beta": f"0.001:0.1:{rows}", "D": "0.001:0.6:50"}, simulate=True),
        5,
        1,
        memory=False,
    )
