"""The building blocks of a run of any model, each against NumPy, SciPy or a closed form."""

import numba
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from astrosym.model.at_values import AtValues
from astrosym.model.loading import as_typed
from astrosym.model.model_file import parse_unsorted
from astrosym.model.terms import Step
from astrosym.simulate.diffusion import diffuse, factorised
from astrosym.simulate.oscillation import cycle_of
from astrosym.simulate.typed.enclosures import Partition, enclosure, refined
from astrosym.simulate.typed.forcing import GROUP, Paths, modes_of
from astrosym.simulate.typed.layout import on_mesh
from astrosym.simulate.typed.mesh import EvenMesh
from astrosym.simulate.typed.weights import moments
from astrosym.sweeps.ensembles import Moments
from tests.support import typed

RING, LINE, T = EvenMesh(-np.pi, np.pi, 256, True), EvenMesh(-16.0, 16.0, 512, False), sp.Symbol("t")


def known_of(*statements, **options):
    model = as_typed(parse_unsorted(typed(*statements, **options)))
    return AtValues(model.file.system, model.defaults)


def rate_of(formula, u, mesh=RING, time=0.7, **options):
    known = known_of(f"u_t = {formula}", domain="ring" if mesh.is_ring else "line", **options)
    return on_mesh(list(known.system.rates.values()), known, mesh, u[None], time)[0]


FORMULAS = {
    "3 - 2*u + u^2*cos(x) - t*u/(2 + sin(t))": lambda u, x, t: 3 - 2 * u + u**2 * np.cos(x) - t * u / (2 + np.sin(t)),
    "max(u, 0, x/9)^1.5 - min(u, t) + abs(u)^t": lambda u, x, t: (
        np.maximum(np.maximum(u, 0), x / 9) ** 1.5 - np.minimum(u, t) + np.abs(u) ** t
    ),
    "tanh(u)*atan(u) + sech(x*t) + log(2 + u) + tan(u/2)": lambda u, x, t: (
        np.tanh(u) * np.arctan(u) + 1 / np.cosh(x * t) + np.log(2 + u) + np.tan(u / 2)
    ),
    "exp(2000*u)/(1 + exp(2000*u)) + H(t - 1) - H(t)*u": lambda u, x, t: (1 + np.tanh(1000 * u)) / 2 - u,
    "asin(u/2) + acos(u/3)*sinh(u)/cosh(x) + (2 + u)^-2": lambda u, x, t: (
        np.arcsin(u / 2) + np.arccos(u / 3) * np.sinh(u) / np.cosh(x) + (2 + u) ** -2
    ),
}


@pytest.mark.parametrize("formula", FORMULAS)
def test_the_interpreter_gives_what_numpy_does(formula):
    u = np.sin(3 * RING.points + 1)
    assert rate_of(formula, u) == pytest.approx(FORMULAS[formula](u, RING.points, 0.7), abs=1e-12)


def test_a_step_is_averaged_over_its_cell():
    for shift in np.linspace(2.9, 3.3, 7):
        assert rate_of("H(u - 0.3)", np.cos(RING.points - shift)).sum() * RING.spacing == pytest.approx(
            2 * np.arccos(0.3), abs=1e-4
        )
    assert np.isfinite(rate_of("sqrt(u)*H(u)", np.cos(RING.points))).all()


KERNELS = {
    "cos(x) + sin(2*x)/3 - 0.2": lambda x: np.cos(x) + np.sin(2 * x) / 3 - 0.2,
    "exp(-abs(x - 0.3))": lambda x: np.exp(-abs(x - 0.3)),
    "H(0.77 - abs(x))": lambda x: float(abs(x) < 0.77),
}


@pytest.mark.parametrize("kernel", KERNELS)
def test_a_sum_on_the_ring(kernel):
    sums = rate_of("conv(w, u)", np.exp(np.sin(RING.points)), kernel=kernel)
    for j in (0, 77, 255):
        x = RING.points[j]
        exact = quad(
            lambda s, x=x: KERNELS[kernel](s) * np.exp(np.sin(x - s)), -np.pi, np.pi, points=[-0.77, 0.3, 0.77]
        )
        assert sums[j] == pytest.approx(exact[0], abs=1e-6)


def test_a_sum_on_the_line_takes_in_what_lies_beyond_the_window():
    sums = rate_of("conv(w, u)", 2 + np.tanh(LINE.points), LINE, kernel="1/(1 + (x - 1)^2)")
    for j in (0, 250, 511):
        exact = quad(lambda y, j=j: (2 + np.tanh(y)) / (1 + (LINE.points[j] - y - 1) ** 2), -np.inf, np.inf)[0]
        assert sums[j] == pytest.approx(exact, abs=1e-5)


def test_moments_follow_a_singularity():
    assert moments(lambda x: -np.log(x), np.array([0.0, 1.0]), 2)[0] == pytest.approx([1, 1 / 4], abs=1e-8)


@pytest.mark.parametrize("count", [7, 8])
def test_the_implicit_diffusion(count):
    widths, values = np.random.default_rng(0).uniform(0.5, 1.5, (2, count))
    links, shift = 0.3 / ((widths + np.roll(widths, -1)) / 2), np.roll(np.eye(count), 1, axis=1) - np.eye(count)
    exact = np.linalg.solve(np.diag(widths) + shift.T @ np.diag(links) @ shift, widths * values)
    numba.njit(lambda diffusion, own: diffuse(diffusion, own))(factorised(widths, 0.3), values)
    assert values == pytest.approx(exact, abs=1e-13)


@given(st.floats(-4, 4), st.floats(0, 3))
def test_an_enclosure_holds_every_value(low, width):
    formula = sp.exp(-((T - 1) ** 2)) * sp.sin(3 * T) + 1 / (1 + T**2) - sp.Max(T, sp.cosh(T) - 2) * sp.Abs(T) ** 1.5
    least, most = enclosure(formula, {T: (np.array([low]), np.array([low + width]))})
    values = sp.lambdify(T, formula, "math")
    assert all(least - 1e-9 <= values(t) <= most + 1e-9 for t in np.linspace(low, low + width, 9))


def test_the_jumps_of_a_step_are_found():
    found = refined(Partition(np.array([0.0, 10.0]), np.zeros(0)), Step(sp.sin(T) - 0.999999), T, {}, 1e-13)
    exact = np.add.outer([np.pi / 2, 2.5 * np.pi], np.arccos(0.999999) * np.array([-1, 1])).ravel()
    assert found.cuts[1:-1] == pytest.approx(exact, abs=1e-9)


@pytest.mark.parametrize(
    ("correlation", "exact", "mesh"),
    [
        ("1 + cos(2*x)", lambda x: 1 + np.cos(2 * x), RING),
        ("exp(-abs(x))", lambda x: np.exp(-abs(x)), RING),
        ("exp(-x^2)", lambda x: np.exp(-(x**2)), LINE),
        ("cos(x) + 1/(1 + x^2)", lambda x: np.cos(x) + 1 / (1 + x**2), LINE),
        ("delta(x)/50", lambda x: (x == 0) / 50 / RING.spacing, RING),
    ],
)
def test_the_modes_of_a_noise_have_its_correlation(correlation, exact, mesh):
    known = known_of("u_t = xi", f"corr(xi) = {correlation}", domain="ring" if mesh.is_ring else "line")
    (modes,) = modes_of(known, mesh)
    rows = modes.field(np.eye(len(modes.places)), mesh)
    assert rows[:, 20] @ rows[:, 20:120] == pytest.approx(exact(mesh.spacing * np.arange(100)), abs=6e-3)


def test_finer_steps_and_cells_see_the_same_path():
    known, steps = known_of("u_t = xi", "corr(xi) = exp(-abs(x))"), np.tile([0.1, 0.3], 40)
    coarse, fine = (Paths(modes_of(known, RING), RING, (5,), level).forces(steps, GROUP, 1)[0] for level in (0, 2))
    assert fine.reshape(80, 4, GROUP, -1).mean(axis=1) == pytest.approx(coarse, abs=1e-10)
    assert (fine**2 * np.repeat(steps / 4, 4)[:, None, None]).mean() == pytest.approx(1, abs=0.04)
    finer = RING._replace(cells=1024)
    other = Paths(modes_of(known, finer), finer, (5,), 0).forces(steps, GROUP, 1)[0]
    assert np.std(finer.resampled(other, RING.points) - coarse) < 0.1 * np.std(coarse)


def test_moments_over_groups():
    rows, found = 1e6 + np.random.default_rng(1).exponential(size=(5000, 2)), Moments()
    for part in np.array_split(rows, 7):
        found.add(part)
    assert found.variance == pytest.approx(rows.var(axis=0, ddof=1), rel=1e-9)
    assert found.variance_error == pytest.approx(np.sqrt([8 / 5000] * 2), rel=0.25)


def test_a_cycle_is_told_from_what_only_looks_like_one():
    t = np.linspace(0, 200, 4001)
    cycle = cycle_of(t, {"peak": (np.sin(t) + 0.9 * np.sin(3 * t), 0.0), "half_width": (np.sin(2 * t), 0.0)})
    assert (cycle.period, cycle.amplitudes["half_width"]) == pytest.approx((2 * np.pi, 1), rel=1e-3)
    for series in (np.sin(t) * np.exp(-t / 100), np.floor(t / 5), np.random.default_rng(0).normal(size=len(t))):
        assert cycle_of(t, {"peak": (series, 0.0)}) is None
