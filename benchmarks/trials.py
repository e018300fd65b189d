"""Runs and ensembles: against a plain NumPy script and BrainPy at equal error, and by the clock."""

import importlib
import importlib.util
import math
import resource
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np

import astrosym
from astrosym.model.arrays import Floats
from astrosym.simulate.typed.forcing import GROUP, Paths, stream_key
from astrosym.sweeps.ensembles import Workers
from astrosym.sweeps.runs import RunRequest, run_model
from benchmarks.measuring import Row, at_least, at_most, seconds

# The shipped model `wandering`, whose noise is √(ε π) (W1' cos x + W2' sin x).
_THETA, _SIZE, _TIME, _TRIALS = 0.5, np.sqrt(0.01 * np.pi), 50.0, 1000
_HEIGHT = np.sqrt(1 + _THETA) + np.sqrt(1 - _THETA)
# The trials on which errors are measured, and how often the reference halves the run's undivided step.
_COMPARED, _HALVINGS = 4 * GROUP, 9


def _exact_positions(increments: Floats) -> Floats:
    """u = Re(z exp(-ix)) exactly, with z' = -z + 2 sin(Δ) z/|z|. Heun's method, on the finest steps."""

    def rate(z: np.ndarray) -> np.ndarray:
        return z * (2 * np.sqrt(1 - (_THETA / np.abs(z)) ** 2) / np.abs(z) - 1)

    z, dt = np.full(increments.shape[1], _HEIGHT + 0j), _TIME / len(increments)
    for push in _SIZE * (increments @ [1, 1j]):
        first = rate(z)
        z = z + dt / 2 * (first + rate(z + dt * first + push)) + push
    return np.angle(z)


def plain_script(cells: int, steps: int, trials: int, increment: Callable[[int], Floats]) -> Floats:
    """Euler-Maruyama with the FFT, for all trials at once."""
    x, dt = 2 * np.pi * np.arange(cells) / cells, _TIME / steps
    kernel, modes = np.fft.rfft(np.cos(x)) * 2 * np.pi / cells, _SIZE * np.array([np.cos(x), np.sin(x)])
    u = np.tile(_HEIGHT * np.cos(x), (trials, 1))
    for step in range(steps):
        u += dt * (np.fft.irfft(np.fft.rfft(u > _THETA) * kernel, cells) - u) + increment(step) @ modes
    return np.angle(u @ np.exp(1j * x))


def _in_brainpy(cells: int, steps: int) -> Callable[[], Floats]:
    """The same scheme, compiled by BrainPy. It is faster in single precision, which is its default."""
    bp, bm = importlib.import_module("brainpy"), importlib.import_module("brainpy.math")
    x, dt = 2 * np.pi * np.arange(cells) / cells, _TIME / steps
    kernel, modes = (
        bm.asarray(np.fft.rfft(np.cos(x)) * 2 * np.pi / cells),
        bm.asarray(_SIZE * np.array([np.cos(x), np.sin(x)])),
    )
    first = bm.asarray(np.tile(_HEIGHT * np.cos(x), (_TRIALS, 1)))
    u = bm.Variable(first)
    drift = bp.odeint(
        lambda v, t: bm.fft.irfft(bm.fft.rfft(bm.where(v > _THETA, 1.0, 0.0)) * kernel, cells) - v, method="euler"
    )

    def step(index: int) -> None:
        u.value = drift(u.value, index * dt, dt=dt) + np.sqrt(dt) * bm.random.randn(_TRIALS, 2) @ modes

    loop = bm.jit(lambda: bm.for_loop(step, np.arange(steps)))

    def run() -> Floats:
        u.value = first
        loop()
        return np.angle(np.asarray(u.value) @ np.exp(1j * x))

    return run


def _at_equal_error() -> Iterator[Row]:
    """The error is the root mean square of the last position's, against the exact solution on the same paths."""
    result = run_model("wandering", None, RunRequest(_TIME, trials=_COMPARED, keep="positions"), Workers())
    assert result.ensemble
    own = result.record.discretisation
    mesh, steps = own.mesh._replace(cells=4), np.diff(own.times)
    modes = [each._replace(rows=np.array([[1.0, 0, 0, 0], [0, -1.0, 0, 0]])) for each in own.modes]
    groups = (Paths(modes, mesh, stream_key(0, 0.0, group), _HALVINGS) for group in range(_COMPARED // GROUP))
    rates = np.concatenate([paths.forces(steps, GROUP, 1)[0, ..., :2] for paths in groups], axis=1)
    increments = rates * _TIME / len(rates)
    exact = _exact_positions(increments)

    def error(positions: Floats) -> float:
        return float(np.sqrt(np.mean(np.angle(np.exp(1j * (positions - exact))) ** 2)))

    ours = error(result.ensemble.kept["positions"][:, -1])
    for cells, count in sorted(
        product([32 << k for k in range(7)], [len(steps) << k for k in range(_HALVINGS)]), key=math.prod
    ):
        summed = increments.reshape(count, -1, *increments.shape[1:]).sum(axis=1)
        if (theirs := error(plain_script(cells, count, _COMPARED, summed.__getitem__))) <= ours:
            break
    generator, dt = np.random.default_rng(0), _TIME / count
    jobs: list[Callable[[], object]] = [
        lambda: astrosym.run("wandering", time=_TIME, trials=_TRIALS),
        lambda: astrosym.run("wandering", time=_TIME, trials=_TRIALS, workers=1),
        lambda: plain_script(cells, count, _TRIALS, lambda _: np.sqrt(dt) * generator.standard_normal((_TRIALS, 2))),
    ]
    if importlib.util.find_spec("brainpy"):
        jobs.append(compiled := _in_brainpy(cells, count))
        np.testing.assert_allclose(np.var(compiled()), 0.0084 * _TIME, rtol=0.25, err_msg="BrainPy's variance")
    jobs[0]()
    fast, alone, plain, *brainpy = seconds(*jobs, repeats=1)
    detail = f"{fast:.2f} s, or {alone:.2f} s on one core, at the error {ours:.2g}; {plain:.1f} s at {theirs:.2g}, "
    detail += f"with {cells} cells and dt = {dt:.2g}"
    yield at_least("1,000 trials of `wandering`: times as fast as plain NumPy", plain / fast, 20, detail)
    for each in brainpy:
        yield at_least("the same: times as fast as BrainPy", each / fast, 1, f"{each:.1f} s, once compiled")


def _command(*arguments: str) -> float:
    command = [sys.executable, "-m", "astrosym", "simulate", *arguments]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True), repeats=1)[0]


def trials() -> Iterator[Row]:
    # The commands come first, while this process is still small: a child starts with its parent's peak memory.
    _command("wandering", "--time", "1")
    for model, time, limit in (("wandering", "50", 10), ("astrocyte_noise", "200", 60)):
        taken = _command(model, "--time", time, "--trials", "1000")
        yield at_most(f"the command: 1,000 trials of `{model}` to T = {time}", taken, limit, " s")
    whole = _command("distractor", "--time", "80")
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
    yield at_most("the most memory of those, and of `distractor`", peak, 1, " GB")
    (taken,) = seconds(lambda: astrosym.run("distractor", time=80), repeats=3)
    yield at_most("`distractor` to T = 80, once compiled", taken, 3, " s", f"{whole:.1f} s as a command")
    few, many = seconds(*(partial(astrosym.run, "wandering", time=_TIME, trials=n) for n in (1000, 10_000)), repeats=2)
    yield at_most("ten times the trials: factor in time", many / few, 12)
    yield from _at_equal_error()
