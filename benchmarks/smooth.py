"""Smooth firing rates: against a dense solve, at ten times the points, and as whole commands."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from astrosym.analysis.loading import load_backend
from astrosym.analysis.smooth.backend import SmoothBackend
from astrosym.analysis.smooth.bumps import widest_solution
from astrosym.analysis.smooth.krylov import Accuracy
from astrosym.analysis.smooth.spectrum import on_grid, spectrum_of
from astrosym.runtime.smooth.fitting import cell_count
from astrosym.runtime.smooth.grid import EVEN, Grid
from astrosym.runtime.smooth.medium import GridState, SmoothMedium
from astrosym.runtime.smooth.newton import solve_steady_state
from astrosym.runtime.smooth.refinement import Solution, refine_solution
from astrosym.runtime.smooth.shape import shape_of
from benchmarks.commands import command_row, timed
from benchmarks.dense_route import astrocyte_bump, astrocyte_guess
from benchmarks.measuring import Row, at_least, at_most, seconds

# Of the peak and of the leading eigenvalue. Its differences leave the dense route an error of about 1.3e-7 on any grid.
_ACCURACY = 2e-7
Answer = tuple[float, float]


def _widest(name: str, **settings: float) -> Solution:
    instance = load_backend(name, settings)
    assert isinstance(instance, SmoothBackend)
    return widest_solution(instance.medium)


def _guess(gain: float, points: int) -> GridState:
    grid = Grid(EVEN, points // 2, 2 * np.pi / points)
    return GridState(grid, astrocyte_guess(grid.positions, gain))


def _on_one_grid(medium: SmoothMedium, guess: GridState) -> Answer:
    state = solve_steady_state(medium, guess)
    assert state
    return shape_of(state).peak, on_grid(medium, state, 2, Accuracy(_ACCURACY)).values[0].real


def _dense(gain: float, points: int) -> Answer:
    fields, eigenvalues = astrocyte_bump(points, gain)
    return fields[0].max(), eigenvalues[0].real


def _fewest(route: Callable[[int], Answer], exact: Answer) -> int:
    points = 64
    while not np.allclose(route(points), exact, rtol=0, atol=_ACCURACY):
        if (points := cell_count(points + 1)) > 4096:
            raise RuntimeError("the routes disagree")
    return points


def _against_dense(gain: float) -> Iterator[Row]:
    bump = _widest("astrocyte_sigmoid", gain=gain)
    exact = shape_of(bump.state).peak, spectrum_of(bump).leading.value.real

    def ours(points: int) -> Answer:
        return _on_one_grid(bump.medium, _guess(gain, points))

    def self_refining() -> None:
        solution = refine_solution(bump.medium, _guess(gain, own_points // 2))
        assert solution
        spectrum_of(solution)

    own_points, dense_points = _fewest(ours, exact), _fewest(partial(_dense, gain), exact)
    own, whole, dense = seconds(partial(ours, own_points), self_refining, partial(_dense, gain, dense_points))
    (finer,) = seconds(partial(_dense, gain, 2 * dense_points), repeats=1 + (dense < 1))
    detail = f"{own:.2g} s on {own_points} points; {dense:.2g} s on {dense_points}"
    yield at_least(f"a bump and its eigenvalues at gain {gain}: times as fast as dense", dense / own, 10, detail)
    detail = f"{whole:.2g} s; {dense + finer:.2g} s"
    yield at_least("the same, each with an error estimate from a finer grid", (dense + finer) / whole, 10, detail)


def _scaling(name: str) -> Row:
    bump = _widest(name)
    guesses = [bump.rougher[0].on(bump.rougher[0].grid.with_cells(cells)) for cells in (1024, 10240)]
    jobs = (partial(_on_one_grid, bump.medium, each._replace(values=1.001 * each.values)) for each in guesses)
    small, large = seconds(*jobs, repeats=3)
    return at_most(f"ten times the points of {name}: factor in time", large / small, 20, "", f"{small:.2g} s at 2,048")


def smooth() -> Iterator[Row]:
    with np.errstate(all="ignore"):
        for gain in (10, 40):
            yield from _against_dense(gain)
        yield from map(_scaling, ("astrocyte_sigmoid", "normalised"))
    with tempfile.TemporaryDirectory() as folder:
        timed(folder, "analyze", "astrocyte_sigmoid")
        yield command_row("analyze astrocyte_sigmoid", timed(folder, "analyze", "astrocyte_sigmoid"), 3)
