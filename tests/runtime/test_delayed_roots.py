"""The roots of delay equations, against Lambert's function."""

import numpy as np
import pytest
from scipy.special import lambertw

from astrosym.runtime.delayed_roots import delay_line, line_order, majorant, root_radius, roots_under_delays
from astrosym.runtime.signals import signal_origins


def scalar_roots(a, b, d, wanted):
    """Of λ = a + b exp(-λd)."""
    return roots_under_delays((a + b)[:, None, None], b[:, None, None, None], d[:, None], wanted)


@pytest.mark.parametrize("longest", [1e-6, 0.3, 8])
def test_every_root_that_grows_is_found(longest):
    a, b, d = np.random.default_rng(0).uniform([[-2], [-3], [0]], [[0.5], [3], [longest]], (3, 200))
    exact = a + lambertw(b * d * np.exp(-a * d), np.arange(-9, 10)[:, None]) / d
    found = scalar_roots(a, b, d, 20)
    assert found[:, 0].real == pytest.approx(exact.real.max(axis=0), abs=1e-9)
    assert ((found.real > 0).sum(axis=1) == (exact.real > 0).sum(axis=0)).all()


def test_roots_that_cannot_be_counted_are_unknown_unless_one_grows():
    found = scalar_roots(np.array([-1.0, 0.0, -1]), np.array([-40.0, -2.0, 0.5]), np.array([1e-3, 1e4, -1]), 1)[:, 0]
    assert found[0].real < 0 < found[1].real and np.isnan(found[2])
    # Only roots far beyond the last line's reach grow here.
    steady, late = np.array([[[-0.1, -500], [500, -0.3]]]), np.array([[[[0, 0], [0, -0.3]]]])
    assert np.isnan(roots_under_delays(steady, late, np.array([[3.0]]), 1)).all()


def test_a_line_gives_the_factor_of_any_delay():
    line, shares, z = delay_line(line_order(20, 12)), np.linspace(0, 1, 7), 20 * 1j ** np.linspace(0, 1, 5)
    assert line.answers(z) @ line.readout(shares).T == pytest.approx(np.exp(-np.outer(z, shares)), abs=1e-10)


def test_the_radius_holds_the_roots_whatever_the_phases():
    generator = np.random.default_rng(1)
    now, late = generator.normal(size=(2, 300, 3, 3)) - [[3 * np.eye(3)], [np.zeros((3, 3))]]
    values = np.linalg.eigvals(now + 2 * late * np.exp(2j * np.pi * generator.random(late.shape)))
    radius = root_radius(*majorant(now, 2 * np.abs(late)))
    assert (values.real > 0).sum() > 50 and (np.abs(values) * (values.real > 0) <= radius[:, None]).all()


@pytest.mark.parametrize("end", [np.inf, 3.0])
def test_where_a_signal_came_from(end):
    x, speed = np.linspace(-2.9, 2.9, 20), 0.6
    found, stretch = signal_origins(x - speed * (1 + x**2 / 5), speed, lambda r: 1 + r**2 / 5, lambda r: 0.4 * r, end)
    assert found == pytest.approx(x) and stretch == pytest.approx(1 / (1 - speed * 0.4 * x))


@pytest.mark.parametrize("neutral", [-1e-12, 1e-12])
def test_a_neutral_root_does_not_stand_for_a_count(neutral):
    """λ = 970 - 340 exp(-λ) has a root near 970, which is beyond every delay line."""
    steady, late = np.diag([630.0, neutral]), np.diag([-340.0, 0])
    assert np.isnan(roots_under_delays(steady[None], late[None, None], np.ones((1, 1)), 3)).all()
