"""The roots of a model with delays, against mpmath and against runs of the equations as typed."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from astrosym import limits
from astrosym.analysis.backend import Backend, SolvedState
from astrosym.analysis.flat.report import FlatState
from astrosym.analysis.reports import WaveReport
from astrosym.analysis.run_starts import state_start
from astrosym.checking.measuring import measured
from astrosym.checking.results import Check, Findings, Jobs, findings_of
from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.flat_equations import flat_equations
from astrosym.model.symbols import POSITION
from astrosym.reference.flat_roots import polished_root
from astrosym.runtime.arrays import Complexes
from astrosym.simulate.run import Run, RunSettings, Start, follow
from astrosym.simulate.typed.driver import FRAMES, Driver
from astrosym.simulate.typed.kicked import steady_values
from astrosym.simulate.typed.record import record
from astrosym.simulate.typed.refinement import Fineness

_ROOT, _GROWTH, _SPEED = 1e-7, 0.02, 0.005
# An unstable wave must change by five times its kick.
_LEAVES = 0.2
# A run lasts until the mode has grown by so many factors of e, or turned by so many radians. And its step in radians.
_FOLDINGS, _RADIANS, _STEP = 5, 40, 0.02
# It must last for so many constant delays.
_DELAYS = 4
_NUDGE, _KICK, _MOST_WAVES, _LAGS = 1e-8, 1e-2, 3, 24
# The work of one run: in products of two numbers, and for a wave in cells times steps.
_BUDGET, _WAVE_BUDGET = 1e10, 5e8


@np.errstate(all="ignore")
def disperses(backend: Backend, name: str, state: FlatState) -> Check:
    """Its rightmost root at three wavenumbers."""
    batch, errors = state.batch, []
    equations = flat_equations(backend.model.equations).equations
    parameters = [float(np.ravel(each)[0]) for each in batch.parameters]
    values = np.append(batch.values, batch.tissue.rates(batch.values).sums[: len(equations.sums)]).tolist()
    wavenumbers = np.pi / state.window[1] * np.array([1, 2, 3] if equations.is_ring else [1, 4, 10])
    # Rounding leaves a root near 0 a share of the rates, and not of itself.
    least = 1e-4 * np.abs(batch.dispersion.slopes).max()
    for k, roots in zip(wavenumbers.tolist(), batch.dispersion.eigenvalues(np.zeros(3, int), wavenumbers), strict=True):
        # A list that is all one value holds only a bound. A multiple root would slow Newton's method.
        if np.abs(roots[0] - roots[1]) > 1e-6 * np.abs(roots[0]):
            root = polished_root(equations, parameters, values, k, roots[0])
            errors.append(abs(root - roots[0]) / max(*np.abs(roots[:2]), least))
    if not errors:
        raise InputError("it has no simple root at the wavenumbers that were tried")
    return Check(f"the dispersion relation of {name}", max(errors), _ROOT, f"in mpmath, at {len(errors)} wavenumbers")


def exponents(signals: Floats, interval: float) -> tuple[Complexes, Floats]:
    """The λ of Σ c exp(λt), and each one's share of the last samples, by the matrix pencil. Axes: time, signal."""
    rows = np.lib.stride_tricks.sliding_window_view(signals, _LAGS, axis=0).reshape(len(signals) - _LAGS + 1, -1)
    left, sizes, right = np.linalg.svd(rows[:-1], full_matrices=False)
    rank = np.count_nonzero(sizes > 1e-5 * sizes[0])
    factors, modes = np.linalg.eig(np.linalg.lstsq(left[:, :rank] * sizes[:rank], rows[1:] @ right[:rank].T)[0].T)
    shares = np.abs(np.linalg.solve(modes, right[:rank] @ rows[-1]))
    return np.log(factors + 0j) / interval, shares / shares.max()


def grows_as_solved(backend: Backend, name: str, state: SolvedState) -> Check:
    """Two runs start a hair apart. The exponents of their difference must hold the leading root, and none beyond it."""
    known, leading = steady_values(backend.model, backend.values), state.report.leading
    duration = min(_FOLDINGS / abs(leading.real), _RADIANS / abs(leading))
    driver = Driver(known, state_start(known, state), duration)
    if duration < _DELAYS * max(known.number(each.subs(POSITION, 0)) for each in backend.model.equations.delays):
        raise InputError("it grows too fast for its rate to show before the delays have acted")
    halvings = max(0, int(np.ceil(np.log2(np.diff(driver.times).max() * max(abs(leading), 1) / _STEP))))
    middle, half = np.mean(state.window), np.ptp(state.window) / 2
    numbers = np.append(np.arange(8) * np.pi / half, np.nan_to_num(state.report.wavenumber or 0, posinf=0))[:, None]
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, numbers.shape)

    def simulated(refinement: int) -> complex:
        """The exponent nearest to the leading root, or one that lies further beyond it."""
        own = driver.discretised(driver.problem, Fineness(refinement.bit_length(), halvings))
        limits.at_most(own.step_cost * len(own.fine_times()), _BUDGET, "products of two numbers")
        fields = np.repeat(driver.start.on(own.mesh)[:1], 2, axis=0)
        waves = np.cos(numbers * (own.mesh.points - middle) + phases)
        fields[1, 0] += _NUDGE * (np.abs(fields[0, 0]).max() or 1) * waves.sum(axis=0)
        frames = record(own, fields, (0,), FRAMES).frames
        rates, shares = exponents((frames[1] - frames[0])[FRAMES // 4 :, 0] @ waves.T, duration / FRAMES)
        rates = rates.real + 1j * np.abs(rates.imag)
        nearest = complex(rates[np.abs(rates - leading).argmin()])
        strong = rates[(shares > 0.05) & (np.abs(rates) >= 0.1 * abs(leading))].tolist()
        fastest = max(strong, key=lambda rate: rate.real, default=nearest)
        return fastest if fastest.real - leading.real > max(abs(nearest - leading), _GROWTH * abs(leading)) else nearest

    found = measured(simulated, lambda first, second: abs((first - second) / leading), leading, _GROWTH)
    detail = f"simulated {found.value:.5g}, solved {leading:.5g}"
    return Check(f"simulated leading root of {name}", found.error, _GROWTH, detail)


def _travels_as_solved(name: str, report: WaveReport, start: Start) -> Check:
    """A stable one must keep its speed after a kick. An unstable one must leave that speed or its width."""
    if report.verdict == "undecided":
        raise InputError("its verdict is undecided")
    time = max(10.0, (_FOLDINGS + 3 * (report.verdict == "unstable")) / abs(report.leading.real))

    def run(refinement: int) -> Run:
        return follow(start, RunSettings(time, _KICK, refinement=refinement, looks=1, budget=_WAVE_BUDGET))

    def gap(first: complex, second: complex) -> float:
        return float(np.nan_to_num(abs((first - second) / report.speed), nan=np.inf))

    if report.verdict == "stable":
        found = measured(lambda refinement: np.nan_to_num(run(refinement).velocity), gap, report.speed, _SPEED)
        detail = f"simulated {found.value.real:.6g}, solved {report.speed:.6g}"
        return Check(f"simulated speed of {name}", found.error, _SPEED, detail)
    widths = (kicked := run(1)).track.half_widths
    change = max(gap(kicked.velocity, report.speed), float(np.ptp(widths) / (widths[0] or 1)))
    detail = f"a kick of {_KICK:g} changes its speed or its width by {change:.2g}, and the verdict is unstable"
    return Check(f"simulated motion of {name}", _KICK / change, _LEAVES, detail)


@np.errstate(all="ignore")
def compare_waves(waves: Sequence[tuple[WaveReport, Start]]) -> Findings:
    chosen = list(enumerate(waves, 1))[-_MOST_WAVES:]
    jobs: Jobs = ((f"a simulation of wave {k}", partial(_travels_as_solved, f"wave {k}", *each)) for k, each in chosen)
    return findings_of(jobs, [f"the waves before the last {_MOST_WAVES}"] * (len(waves) > _MOST_WAVES))
