"""The general shape of a model, of which the method covers the simplest case."""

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
from astrosym.reference.solver import guesses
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
    q, theta, diffusion, lam = sp.symbols("q theta D lambda", real=True)
    activity = SIMPLEST.activity
    assert (activity.linear, activity.coupling, activity.input, POPULATION.readout) == (-ONE, ONE, 0 * ONE, ONE)
    assert (POPULATION.bias, SUM.density, SUM.kernel.formula) == (-theta, q * ACTIVE, sp.cos(POSITION))
    assert (SIMPLEST.pool.diffusion, SIMPLEST.inverse_response(lam)) == (diffusion, lam + 1)


@pytest.mark.parametrize("name", WIDER)
@pytest.mark.parametrize("route", [astrosym.derive, astrosym.simulate_bump, lambda m: guesses(m, m.defaults)])
def test_no_route_answers_for_a_wider_model(route, name):
    with pytest.raises(astrosym.InputError, match="the method covers"):
        route(replace(PAPER, equations=WIDER[name]))


def test_every_part_is_in_the_fingerprint():
    models = [SIMPLEST, *WIDER.values(), replace(SIMPLEST, domain=DOMAINS["line"])]
    assert len({each.fingerprint for each in models}) == len(models)


@pytest.mark.parametrize(
    ("domain", "formula"),
    [("ring", "cos(x) - 0.3 + sin(2*x)^2"), ("line", "(1 - abs(x) + x^2/7)*exp(-abs(x)/2) - exp(-9*abs(x))")],
)
def test_each_kind_of_kernel_against_quadrature(domain, formula):
    model, width, x = parse_model(small_model(kernel=formula, domain=domain)), 0.7, 1.1
    kernel, dynamics = model.equations.kernel, LocalDynamics(model.equations, model.values())
    w, numbers, at = dynamics.kernel, dynamics.kernel_coefficients, {HALF_WIDTH: width, POSITION: x}
    even, odd = kernel.edge_sums()
    integrals = [*kernel.integral(POSITION), kernel.float_integral(numbers, x), kernel.precise_integral(numbers, x)]
    for forms, expected in (
        (integrals, quad(w, 0, x)[0]),
        (kernel.profile(), quad(w, x - width, x + width)[0]),
        ([even], w(0) + w(2 * width)),
        (odd, w(0) - w(2 * width)),
    ):
        assert [float(sp.S(form).subs(at)) for form in forms] == pytest.approx([expected] * len(forms), rel=1e-12)
    y = np.linspace(x, 3, 2001)
    assert np.abs(np.gradient(w(y + width) - w(y - width), y)).max() <= kernel.curvature().subs(at)
