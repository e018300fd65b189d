"""Transforms against quadrature, and the dispersion relation against hand results."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

import astrosym
from astrosym.analysis.loading import load_backend
from astrosym.model.symbols import POSITION as X
from astrosym.runtime.flat.listing import FlatEvaluator
from astrosym.symbolic.dispersion import hopf_condition
from astrosym.symbolic.transforms import WAVENUMBER, transform_of
from tests.support import ROOT, typed

MODELS = ROOT / "tests" / "data" / "states"


def flat_code(*statements, **options):
    backend = load_backend(astrosym.load_model(text=typed(*statements, **options)))
    return FlatEvaluator(backend.floats, backend.flat_formulas)


@pytest.mark.parametrize(
    "kernel",
    [
        (1 - abs(X)) * sp.exp(-abs(X)),
        sp.exp(-abs(X) / 2) * sp.cos(2 * X),
        X**2 * sp.exp(-((X - 1) ** 2)),
        X * sp.exp(-abs(X)),
    ],
)
def test_transforms_on_the_line(kernel):
    closed, w = transform_of(kernel, sp.oo), sp.lambdify(X, kernel)
    for part, wave in ((closed.even, np.cos), (closed.odd, np.sin)):
        exact = quad(lambda x, wave=wave: w(x) * wave(1.3 * x), -70, 70, points=[0], limit=500)[0]
        assert float(part.subs(WAVENUMBER, 1.3)) == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize("others", [[], [-1], [-1, -3]])
def test_the_hopf_condition_vanishes_at_an_imaginary_pair(others):
    condition, square = hopf_condition(list(np.poly([2j, -2j, *others]).real[1:]))
    assert (condition, square) == pytest.approx((0, 4))
    assert abs(hopf_condition(list(np.poly([0.1 + 2j, 0.1 - 2j, *others]).real[1:]))[0]) > 0.1


def test_the_turing_threshold_has_its_closed_form():
    flat = astrosym.derive(MODELS / "turing_line.toml").flat
    assert (flat["k_turing"].rhs, sp.solve(flat["turing_threshold"].rhs)) == (1, [4])
    assert astrosym.derive(MODELS / "turing_line.toml")["dispersion"] == flat["dispersion"].rhs
    assert astrosym.derive("ring_input").flat == {}


def test_a_kernel_with_no_closed_transform():
    """The transform of sech x is π sech(πk/2)."""
    code, k = flat_code("u_t = -u - conv(w, tanh(u))", kernel="1/cosh(x)", domain="line"), np.array([0, 0.7, 5])
    np.testing.assert_allclose(code.dispersion(k, 0, {}), -1 - np.pi / np.cosh(np.pi * k / 2), atol=1e-10)


def test_a_narrow_band_of_short_waves_is_found():
    """ŵ has a summit of the height 1 + 1e-7 and the width 0.05, at k = 30."""
    code = flat_code("u_t = -u + g*conv(w, tanh(u))", kernel="exp(-abs(x)/20)*cos(30*x)/20", domain="line", g=1)
    found = code.flat(0, {"g": np.array([0.999, 1.001])})
    assert list(found.verdict) == ["stable", "unstable"]
    np.testing.assert_allclose(found.wavenumber, 30, rtol=1e-5)


def test_every_flat_state_of_a_map():
    """u = J tanh u has three roots beyond J = 1."""
    code = flat_code("u_t = -u + conv(w, tanh(u))", kernel="J/(2*pi) - cos(x)", J=2)
    strengths = np.linspace(0.2, 3, 100)
    found = code.flat(-1, {"J": strengths})
    assert list(found.states) == list(1 + 2 * (strengths > 1)) and set(found.verdict) == {"stable"}
    np.testing.assert_allclose(found.values["u"], strengths * np.tanh(found.values["u"]), atol=1e-9)
