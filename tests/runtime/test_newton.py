"""Newton's method and the small linear algebra, on problems whose answers are known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from astrosym.runtime.linear_algebra import eigenvalues_of, solve_vectors
from astrosym.runtime.newton import NewtonSettings, newton, newton_batch, pseudo_transient_batch


def stepping(function, slope):
    def step_at(x):
        step = -np.linalg.solve(np.diag(slope(x)), function(x))
        return step, np.abs(step).max()

    return step_at


def test_it_converges_quadratically():
    errors, step_at = [], stepping(lambda x: x**2 - 2, lambda x: 2 * x)
    root = newton(lambda x: errors.append(abs(x[0] - 2**0.5)) or step_at(x), np.array([2.0]), NewtonSettings(1e-14, 9))
    assert root == pytest.approx([2**0.5], rel=1e-15)
    assert errors[4] / errors[3] ** 2 == pytest.approx(8**-0.5, rel=1e-2)


def test_damping_brings_a_far_start_home():
    step_at = stepping(np.arctan, lambda x: 1 / (1 + x**2))
    assert newton(step_at, np.array([3.0]), NewtonSettings(1e-12, 30, max_stalls=2)) is None
    assert newton(step_at, np.array([3.0]), NewtonSettings(1e-12, 30, max_step=0.7)) == pytest.approx([0], abs=1e-14)


@pytest.mark.parametrize("start", [0.0, 0.7])
def test_no_root_is_claimed_where_there_is_none(start):
    assert newton(stepping(lambda x: x**2 + 1, lambda x: 2 * x), np.array([start]), NewtonSettings(1e-9, 50)) is None


def test_in_a_batch_each_member_has_its_own_fate():
    squares = np.array([2.0, -1.0, 1e6, np.nan])

    def steps_at(x, members):
        steps = -(x**2 - squares[members]) / (2 * x)
        return steps, np.abs(steps)

    roots, converged = newton_batch(steps_at, np.full(4, 0.7), NewtonSettings(1e-10, 40))
    assert converged.tolist() == [True, False, True, False]
    assert roots[converged] == pytest.approx([2**0.5, 1000], rel=1e-14)


def test_pseudo_transient_continuation_leaves_an_unstable_root():
    """Newton's method would go from 0.1 to the root 0 of x' = (x - x³)/4."""

    def euler_steps(x, members, dt):
        steps = (x - x**3) / 4 / (1 / dt - (1 - 3 * x**2) / 4)
        return steps, np.where(dt > 100, np.abs(steps), np.inf), (steps * (x - x**3) >= 0) & (np.abs(steps) < 0.5)

    roots, converged = pseudo_transient_batch(euler_steps, np.array([0.1, -0.1]), NewtonSettings(1e-8, 200))
    assert converged.all() and roots == pytest.approx([1, -1])


def test_a_singular_matrix_does_not_stop_the_others():
    found = solve_vectors(np.array([np.ones((2, 2)), 2 * np.eye(2)]), np.ones((2, 2)))
    np.testing.assert_array_equal(found, [[np.nan, np.nan], [0.5, 0.5]])


@given(st.integers(0, 10**6), st.integers(1, 4), st.floats(0.2, 1))
def test_the_shortcuts_for_tiny_matrices_give_lapacks_eigenvalues(seed, size, density):
    generator = np.random.default_rng(seed)
    matrices = generator.standard_normal((120, size, size)) * (generator.random((size, size)) < density)
    for ours, theirs in zip(eigenvalues_of(matrices)[:5], np.linalg.eigvals(matrices[:5]), strict=True):
        distances = np.abs(ours[:, None] - theirs)
        # A triple root keeps a third of its digits.
        assert distances[linear_sum_assignment(distances)].max() < 1e-4


def test_a_tiny_eigenvalue_beside_a_huge_one_keeps_its_digits():
    matrices = np.tile([[-1e12, 1.0], [1.0, -1e-9]], (200, 1, 1))
    assert eigenvalues_of(matrices).real.max() == pytest.approx(-1e-9 + 1e-12, rel=1e-12)
