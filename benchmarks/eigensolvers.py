"""The rational Krylov search for the rightmost eigenvalues, against SciPy's `eigs` with shift and invert.

Both use the same banded solver and leave translation out. `eigs` finds what is nearest to its shift, so it gets one
shift at the slowest rate, or else the ladder of shifts that the search uses.
"""

import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigs

from astrosym.analysis.loading import load_backend
from astrosym.analysis.smooth.backend import SmoothBackend
from astrosym.analysis.smooth.band import band_edge
from astrosym.analysis.smooth.krylov import Accuracy, own_rates, rightmost
from astrosym.runtime.arrays import Floats
from astrosym.runtime.smooth.bump_search import every_bump, search_bumps
from astrosym.runtime.smooth.grid import EVEN, ODD
from astrosym.runtime.smooth.linearisation import BorderedSolver, Jacobian
from astrosym.runtime.smooth.shape import scales_of
from astrosym.runtime.smooth.wave_search import refined_waves, search_waves
from benchmarks.measuring import Row, at_least, at_most, seconds

_WANTED, _ACCURACY, _RESTARTS = 3, 1e-9, 30
# Its bump breathes far faster than its slow resource moves.
_BREATHING = """
equations = '''
u_t = -u - 3*v + conv(w, q*f(u)) + 2*cos(x)
v_t = 0.5*(u - v)
q_t = 0.01*(1 - q) - 0.002*q*f(u)
w(x) = 3*cos(x)
f(u) = 1/(1 + exp(-8*(u - 0.3)))
'''
"""
# A Jacobian, its translation if it has one, and the right end of its continuous spectrum.
Problem = tuple[Jacobian, Floats | None, float]


def _problems(model: str, of_waves: bool = False) -> Iterator[Problem]:
    backend = load_backend(model)
    assert isinstance(backend, SmoothBackend)
    found = refined_waves(search_waves(search_bumps(backend.medium)), 1e-5) if of_waves else every_bump(backend.medium)
    for medium, state in ((each.medium, each.rougher[0]) for each in found):
        sums, scales = medium.residual(state).sums, scales_of(medium, state)
        for kind in (EVEN, ODD) if state.grid.is_half else (state.grid.kind,):
            slides = kind != EVEN and medium.lets_slide(state)
            shift = state.grid.slope_of(state.values) / scales[:, None] if slides else None
            yield Jacobian(medium, state, sums, scales, kind), shift, band_edge(medium, state, sums)


def _by_search(problems: Sequence[Problem]) -> list[float]:
    found = (rightmost(j, shift, 0.99 * band, _WANTED, Accuracy(_ACCURACY)).values for j, shift, band in problems)
    return [values.real.max(initial=-np.inf) for values in found]


def _by_arpack(problems: Sequence[Problem], has_ladder: bool) -> list[float]:
    results = []
    for jacobian, translation, band in problems:
        slowest, top, values = min(own_rates(jacobian).min(), abs(band)) / 2, 3 * own_rates(jacobian).max(), []
        borders = [] if translation is None else [translation / np.linalg.norm(translation)]
        for shift in np.geomspace(slowest, top, 1 + has_ladder * int(np.ceil(np.log(top / slowest) / np.log(8)))):
            solver = BorderedSolver(jacobian, float(shift), borders, borders)

            def inverse(side: Floats, solver: BorderedSolver = solver) -> Floats:
                return solver(side.reshape(solver.jacobian.shape), accuracy=_ACCURACY)[0].real.ravel()

            operator = LinearOperator((jacobian.size,) * 2, inverse, dtype=float)
            start = np.random.default_rng(0).random(jacobian.size)
            try:
                inverses = eigs(operator, _WANTED, v0=start, tol=_ACCURACY, maxiter=_RESTARTS)[0]
            except ArpackNoConvergence as stop:
                inverses = stop.eigenvalues
            values += (shift - 1 / inverses).real.tolist()
        results.append(max((value for value in values if value > 0.99 * band), default=-np.inf))
    return results


@np.errstate(all="ignore")
def eigensolvers() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        (breathing := Path(folder, "breathing.toml")).write_text(_BREATHING)
        problems = [each for model in ("astrocyte_sigmoid", "normalised", str(breathing)) for each in _problems(model)]
        problems += _problems("depression_sigmoid", of_waves=True)
    ways = {"one shift": partial(_by_arpack, problems, False), "a ladder": partial(_by_arpack, problems, True)}
    own, *others = seconds(partial(_by_search, problems), *ways.values(), repeats=2)
    found = np.array([_by_search(problems), *(way() for way in ways.values())])
    missed = (found < found.max(axis=0) - 1e-6).sum(axis=1)
    detail = f"eigs misses {missed[1]} with one shift, and {missed[2]} with a ladder"
    rows = [at_most(f"rightmost eigenvalues of {len(problems)} Jacobians that it misses", missed[0], 0, "", detail)]
    for name, time in zip(ways, others, strict=True):
        rows.append(at_least(f"times as fast as eigs with {name}", time / own, 1, f"{own:.2g} s; {time:.2g} s"))
    return rows
