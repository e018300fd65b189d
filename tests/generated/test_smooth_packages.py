"""Generated code for smooth rates, against published values, closed forms and a dense solve."""

import numpy as np
import pytest
from astrosym.generated import astrocyte_sigmoid, depression_sigmoid, normalised

import astrosym
from benchmarks import dense_route
from tests.support import SMOOTH_RING, python, written


def test_the_residual_and_its_jacobian_are_those_of_the_equations():
    x, rates = np.arange(128) * 2 * np.pi / 128, dense_route.astrocyte(128, gain=3, D=0.7)
    values = np.array([np.cos(x) + np.sin(2 * x) / 3, 0.8 + np.sin(x) / 9, 0.3 + np.cos(3 * x) / 8])
    given = {"fields": dict(zip("uqa", values, strict=True)), "speed": 0.2, "gain": 3, "D": 0.7}

    def moving(fields):
        return rates(fields) + 0.2 * dense_route.slope(fields)

    assert np.array([*astrocyte_sigmoid.residual(x, **given).values()]) == pytest.approx(moving(values), abs=1e-8)
    change = np.array([np.sin(x), np.cos(2 * x), 1 + np.sin(3 * x)])
    expected = (moving(values + 1e-5 * change) - moving(values - 1e-5 * change)) / 2e-5
    assert astrocyte_sigmoid.jacobian(x, **given) @ change.ravel() == pytest.approx(expected.ravel(), abs=1e-7)


def test_the_normalised_bump_is_its_gaussian():
    k, m = np.array([0.3, 0.4]), 0.01
    bumps = normalised.bump(k=k)
    assert bumps.peak == pytest.approx(np.sqrt(8) * (1 + np.sqrt(1 - (1 + m) ** 2 * k)) / ((1 + m) * k), rel=1e-8)
    assert bumps.half_width == pytest.approx(np.sqrt(np.log(2)), rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(("epsilon", "speed"), [(0.02, 0.31231557101), (0.01, 0.33151630734)])
def test_the_published_speeds(epsilon, speed):
    assert depression_sigmoid.wave(epsilon=epsilon).speed == pytest.approx(speed, abs=1e-8)


@pytest.mark.parametrize(("gain", "critical"), [(20, 0.42584398), (40, 0.4385901)])
def test_the_drift_index_changes_sign_at_the_critical_diffusion(gain, critical):
    below, above = astrocyte_sigmoid.drift_index(gain=gain, D=critical + np.array([-1e-7, 1e-7]))
    assert below < 0 < above


def test_a_standalone_package_needs_no_astrosym(tmp_path):
    astrosym.write_code(written(tmp_path / "mine.toml", SMOOTH_RING), out=tmp_path)
    code = "import sys; sys.modules['astrosym'] = None; import mine; print(mine.bump().peak, mine.bump(theta=9).peak)"
    peak, missing = map(float, python(code, cwd=tmp_path).split())
    x = dense_route.ring(256)
    assert peak == pytest.approx(2 * np.pi * np.mean(np.cos(x) / (1 + np.exp(5 - 10 * peak * np.cos(x)))), rel=1e-8)
    assert peak > 1 and np.isnan(missing)
