"""The general shape of a model, and each kind of kernel."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

import astrosym
from astrosym.model.domain import DOMAINS
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.model_file import parse_model
from astrosym.model.symbols import ACTIVE, HALF_WIDTH, POSITION
from astrosym.notation.overflow_guards import as_typed
from astrosym.symbolic.special_functions import closed_forms
from tests.support import small_model

PAPER = astrosym.load_model()
SIMPLEST = PAPER.equations
(POPULATION,), (SUM,), ONE = SIMPLEST.populations, SIMPLEST.sums, sp.ImmutableMatrix([1])
WIDER = {
    "a time constant": replace(SIMPLEST, activity=replace(SIMPLEST.activity, linear=-2 * ONE, coupling=2 * ONE)),
    "an input": replace(SIMPLEST, activity=replace(SIMPLEST.activity, input=sp.cos(POSITION) * ONE)),
    "a gain": replace(SIMPLEST, populations=(replace(POPULATION, readout=2 * ONE),)),
    "two populations": replace(SIMPLEST, populations=(POPULATION, replace(POPULATION, firing=sp.Symbol("H2")))),
    "two sums": replace(SIMPLEST, sums=(SUM, SUM)),
    "a density outside the bump": replace(SIMPLEST, sums=(replace(SUM, density=SUM.density + 1),)),
    "an uneven density": replace(SIMPLEST, sums=(replace(SUM, density=SUM.density * (2 + sp.cos(POSITION))),)),
}


def test_a_model_file_gives_the_simplest_case():
    q, theta, diffusion = sp.symbols("q theta D", real=True)
    activity = SIMPLEST.activity
    assert (activity.linear, activity.coupling, activity.input, POPULATION.readout) == (-ONE, ONE, 0 * ONE, ONE)
    assert (POPULATION.bias, SUM.density, SUM.kernel.formula) == (-theta, q * ACTIVE, sp.cos(POSITION))
    assert SIMPLEST.pool.diffusion == diffusion


def test_every_part_is_in_the_fingerprint():
    models = [SIMPLEST, *WIDER.values(), replace(SIMPLEST, domain=DOMAINS["line"])]
    assert len({each.fingerprint for each in models}) == len(models)


def by_quadrature(integral):
    ((variable, low, high),) = integral.limits
    return quad(sp.lambdify(variable, integral.function), float(low), float(high), epsabs=1e-14, epsrel=1e-13)[0]


@pytest.mark.parametrize(
    ("domain", "formula"),
    [
        ("ring", "cos(x) - 0.3 + sin(2*x)^2"),
        ("line", "(1 - abs(x) + x^2/7)*exp(-abs(x)/2) - exp(-9*abs(x))"),
        ("line", "(1 - x^2)*exp(-x^2/2) - 0.1 + abs(x)^3*exp(-x^2)"),
        ("line", "exp(-abs(x)/4)*(sin(abs(x))/4 + x^2*cos(2*x))"),
        ("line", "1/cosh(2*x)^2 + 1/(1 + x^4)"),
        ("ring", "exp(2*cos(x)) - exp(-x^2)"),
    ],
)
def test_each_kind_of_kernel_against_quadrature(domain, formula):
    model, width, x = parse_model(small_model(kernel=formula, domain=domain)), 0.7, 1.1
    kernel, w = model.equations.kernel, LocalDynamics(model.equations, model.values()).kernel
    even, odd = kernel.edge_sums()
    for forms, expected in (
        (kernel.integral(sp.Float(x)), quad(w, 0, x, points=[0.5])[0]),
        (kernel.profile(), quad(w, x - width, x + width, points=[0.5])[0]),
        ([even], w(0) + w(2 * width)),
        (odd, w(0) - w(2 * width)),
    ):
        values = [closed_forms(as_typed(form)).subs({HALF_WIDTH: width, POSITION: x}) for form in forms]
        values = [each.replace(lambda part: isinstance(part, sp.Integral), by_quadrature) for each in values]
        assert list(map(float, values)) == pytest.approx([expected] * len(forms), rel=1e-12)
    if kernel.terms:
        y = np.linspace(x, 3, 2001)
        bound = kernel.curvature().subs({HALF_WIDTH: width, POSITION: x})
        assert np.abs(np.gradient(w(y + width) - w(y - width), y)).max() <= bound
