"""Eigenfunctions, adjoints and the eigensolver, against closed forms, differences and dense matrices."""

import numpy as np
import pytest
from astrosym.generated import astrocyte_sigmoid, depression_sigmoid, normalised
from scipy.linalg import expm

import astrosym
from astrosym.analysis.floquet import floquet_exponent
from astrosym.analysis.loading import load_backend
from astrosym.analysis.smooth.krylov import Accuracy, rightmost
from astrosym.runtime.smooth.grid import EVEN, FRONT, ODD, PULSE, RING, Grid
from astrosym.runtime.smooth.linearisation import BorderedSolver, Jacobian
from astrosym.runtime.smooth.medium import GridState
from tests.support import LOGISTIC, PLAIN_FRONT, typed, written

RINGING = typed(
    "u_t = -u - 3*v + conv(w, f(u))", "v_t = 2*p", "p_t = 9*(u - v) - 0.3*p + 0.01*p_xx", LOGISTIC,
    kernel="3*exp(-4*x^2) - 0.4", gain=10, theta=0.2,
)  # fmt: skip


def jacobian_of(model, kind, seed):
    """At a state that solves nothing. The algebra does not need that."""
    medium, generator = load_backend(model).medium, np.random.default_rng(seed)
    length = np.pi if medium.is_ring else 8.0
    grid = Grid(kind, 48, length / 48) if kind in (EVEN, ODD) else Grid(kind, 48, length / 24, -length)
    heights = generator.uniform(0.2, 0.8, (2, medium.formulas.count, 1))
    values = heights[0] * np.exp(-(grid.positions**2)) + heights[1] * np.arange(heights.shape[1])[:, None] / 2
    state = GridState(grid, values, 0.0 if grid.is_half else 0.3)
    jacobian = Jacobian(medium, state, medium.residual(state).sums, np.ones(len(values)))
    return jacobian, jacobian(np.eye(values.size).reshape(-1, *values.shape)).reshape(values.size, -1).T


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    return {"ringing": written(tmp_path_factory.mktemp("models") / "ringing.toml", RINGING)}


CASES = [
    ("astrocyte_sigmoid", EVEN), ("astrocyte_sigmoid", ODD), ("astrocyte_sigmoid", RING), ("normalised", EVEN),
    ("depression_sigmoid", PULSE), ("ringing", EVEN), ("ringing", RING),
]  # fmt: skip


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("model", "kind"), CASES)
def test_the_eigensolver_finds_what_dense_eig_does(models, model, kind, seed):
    jacobian, dense = jacobian_of(models.get(model, model), kind, seed)
    exact = np.linalg.eigvals(dense)
    exact = exact[np.argsort(-exact.real)]
    upper = exact[exact.imag >= 0]
    modes, count = rightmost(jacobian, None, -0.9, 1, Accuracy(1e-10)), min(10, np.sum(upper.real > 0) + 1)
    assert modes.values[:count] == pytest.approx(upper[:count], abs=1e-7)
    vector = modes.vectors[0].ravel()
    assert np.linalg.norm(dense @ vector - modes.values[0] * vector) < 1e-6


@pytest.mark.parametrize("shift", [0.0, 0.7, 0.2 + 3j])
@pytest.mark.parametrize(("model", "kind"), [*CASES, ("depression_sigmoid", FRONT)])
def test_a_bordered_solve_and_its_transpose_against_dense_ones(models, model, kind, shift):
    jacobian, dense = jacobian_of(models.get(model, model), kind, 0)
    side, column, row = np.random.default_rng(1).standard_normal((3, *jacobian.shape))
    for operator, matrix in ((jacobian, dense), (jacobian.transposed(), dense.T)):
        bordered = np.block([[shift * np.eye(len(dense)) - matrix, column.reshape(-1, 1)], [row.ravel(), 0]])
        exact = np.linalg.solve(bordered, np.append(side, 2))
        found = np.append(*BorderedSolver(operator, shift, [column], [row])(side, [2], 1e-11))
        assert np.linalg.norm(found - exact) < 1e-5 * np.linalg.norm(exact)


@pytest.mark.parametrize(
    ("package", "speed"), [(astrocyte_sigmoid, 0.1), (normalised, 0), (depression_sigmoid, 0), (depression_sigmoid, 2)]
)
def test_rmatvec_is_the_transpose(package, speed):
    x, generator = np.linspace(-np.pi, np.pi, 32, endpoint=False), np.random.default_rng(0)
    jacobian = package.jacobian(x, {name: generator.random(32) for name in "uvqa"}, speed=speed)
    identity = np.eye(jacobian.shape[0])
    np.testing.assert_allclose(jacobian.T @ identity, (jacobian @ identity).T, atol=1e-12)
    vector = generator.random(len(identity)) * (1 + 2j)
    np.testing.assert_allclose(jacobian.rmatvec(vector), vector @ (jacobian @ identity), atol=1e-11)


def test_the_modes_of_amaris_narrow_bump_are_even_and_odd():
    bump = load_backend("amari").bumps().bumps[0]
    (rate,) = bump.report.growth_rates["expansion"]
    even, odd = (bump.linearisation().eigenfunction(complex(each)) for each in (rate, 0))
    assert even.positions == pytest.approx([bump.report.half_width, -bump.report.half_width])
    assert (even.values[0, 0] / even.values[0, 1], odd.values[0, 0] / odd.values[0, 1]) == pytest.approx((1, -1))


@pytest.mark.parametrize(("model", "settings"), [("amari", {}), ("astrocyte", {"D": 0.7}), ("astrocyte", {})])
def test_a_bumps_adjoint_is_mu_over_twice_the_drift_index(model, settings):
    bump = load_backend(model, settings).bumps().bumps[-1]
    weight = bump.report.mu / (2 * bump.report.drift_index)
    assert bump.linearisation().adjoint_null_vector().values[0] == pytest.approx([weight, -weight])


@pytest.mark.parametrize("rate", ["H(u - theta)", "f(u)"])
def test_the_adjoint_foretells_how_a_weak_input_pins_a_bump(tmp_path, rate):
    """The centre z then obeys z' = Σ values × h(positions + z). The input enters u through the gain 1/(1 + b)."""
    rows = f"u_t = -u - b*v + conv(w, {rate}) + I0*cos(2*x)", "v_t = (u - v)/2", *[LOGISTIC] * (rate == "f(u)")
    model = written(
        tmp_path / "m.toml", typed(*rows, b=0.2, theta=0.4, I0=1e-5, **{"gain": 10} if len(rows) > 2 else {})
    )
    adjoint = load_backend(model, {"I0": 0}).bumps().bumps[-1].linearisation().adjoint_null_vector()
    foretold = adjoint.values[0] @ (-2e-5 * np.sin(2 * adjoint.positions)) / (1 if len(rows) > 2 else 1.2)
    assert min(astrosym.analyze(model).widest.eigenvalues, key=abs) == pytest.approx(foretold, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["front", "recovery_pulses", "astrocyte", "astrocyte_sigmoid"])
def test_the_adjoint_foretells_how_the_speed_changes_with_the_threshold(tmp_path, model):
    """To raise the threshold by h is to add -h to the step's argument, or to u' in these models."""
    model = written(tmp_path / "m.toml", PLAIN_FRONT) if model == "front" else model
    backend = load_backend(model)
    wave, theta = backend.waves().waves[-1], backend.floats["theta"]
    moved = astrosym.waves(model, {"theta": theta * (1 + 1e-4)}).waves[-1]
    slope = (moved.speed - wave.report.speed) / (1e-4 * theta)
    assert -wave.linearisation().adjoint_null_vector().values[0].sum() == pytest.approx(slope, rel=2e-3)


def test_a_waves_neutral_and_growing_modes():
    """The slow pulse of a recovery model is the boundary between dying and the fast pulse."""
    wave = load_backend("recovery_pulses").waves().waves[0]
    linearisation, profile = wave.linearisation(), wave.report.profile
    neutral, growing = (linearisation.eigenfunction(each) for each in (0j, wave.report.leading))
    slopes = np.diff(np.interp(neutral.positions[:, None] + [-1e-3, 1e-3], profile.positions, profile.fields["u"]))[
        :, 0
    ]
    assert neutral.values[0, 0] / neutral.values[0, 1] == pytest.approx(slopes[0] / slopes[1], rel=0.05)
    assert abs(np.linalg.det([neutral.values[0], growing.values[0]])) > 0.1


def test_a_smooth_eigenfunction_solves_the_generated_jacobian():
    bump = load_backend("astrocyte_sigmoid").bumps().bumps[-1]
    rate, solved = bump.report.eigenvalues[0], astrocyte_sigmoid.bump()
    mode = bump.linearisation().eigenfunction(rate)
    assert mode.positions == pytest.approx(solved.x)
    image = astrocyte_sigmoid.jacobian(solved.x, solved.fields) @ mode.values.ravel()
    assert np.abs(image - rate * mode.values.ravel()).max() < 1e-6 and np.abs(mode.values).max() == pytest.approx(1)


def test_floquet_exponents_against_the_plain_product():
    generator = np.random.default_rng(0)
    jacobians, times = generator.standard_normal((3, 7, 2, 2)), generator.random((3, 7))
    for found, own, lengths in zip(floquet_exponent(jacobians, times), jacobians, times, strict=True):
        lap = np.linalg.multi_dot(list(expm(own * lengths[:, None, None])))
        assert found == pytest.approx(np.log(np.abs(np.linalg.eigvals(lap)).max()) / lengths.sum())
