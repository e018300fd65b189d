"""Series arithmetic, the integrals along a layer, and the check, each against a route of its own."""

import math

import pytest
import sympy as sp

import astrosym
from astrosym.calculus import checks, expansion, unknowns
from astrosym.calculus.layer_integrals import Along, Path, integrate
from astrosym.calculus.power_series import Series, taylor, total
from astrosym.calculus.quadrature import Unconverged, integral, outwards
from astrosym.model.precision import mp
from astrosym.reference.chebyshev import ChebyshevSum
from astrosym.symbolic.special_functions import TIME

s, a, y, z = sp.symbols("s a y z", real=True)


def test_products_sums_and_compositions_against_sympys_series():
    small, pole = Series.of({1: a, 2: sp.S(3)}), Series.of({-2: sp.S.One, 0: a})
    found = total([pole * taylor(lambda j: 1 / sp.factorial(j), small), small.shifted(-1)])
    wanted = sp.series((s**-2 + a) * sp.exp(a * s + 3 * s**2) + a + 3 * s, s, 0, 3).removeO()
    assert sp.expand(sum(found[k] * s**k for k in range(-3, 3)) - wanted) == 0


def test_a_term_is_worked_out_once_and_only_if_it_is_needed():
    asked = []
    product = Series.of({2: a}) * Series(lambda k: asked.append(k) or sp.S.One)
    assert [product[k] for k in (0, 3, 3)] == [0, a, a] and asked == [1]


@pytest.mark.parametrize(
    ("integrand", "growth", "exact"),
    [
        (y, 0, math.log(2)),
        (z, 0.5 + 2j, 1 / (2.5 + 2j) ** 2),
        (TIME * z, 0, 0.25),
        (y * sp.exp(TIME / 2), 0.5, math.log(2)),
    ],
)
def test_integrals_along_a_layer(integrand, growth, exact):
    """y = 1/(2 exp(τ) - 1), and z = τ exp(-2τ)."""
    paths = {y: Path(-y - y**2, sp.S.One), z: Path(sp.exp(-2 * TIME) - 2 * z, sp.S.Zero)}
    assert integrate(Along(integrand, sp.sympify(growth)), paths, complex) == pytest.approx(exact, rel=1e-9)


def test_a_fast_oscillation_is_given_up_early_and_a_slower_one_is_not():
    points = []

    def wave(number):
        return lambda x: points.append(x) or mp.cos(number * x)

    with mp.workdps(60):
        with pytest.raises(Unconverged):
            integral(wave(10**5), [mp.mpf(0), mp.mpf(1)], 20)
        # All 150 halvings would take 10,000 points.
        assert len(points) < 4000
        value, allowance = integral(wave(500), [mp.mpf(0), mp.mpf(1)], 20)
        assert abs(value - mp.sin(500) / 500) <= allowance


def test_an_integral_that_diverges_has_no_value():
    with pytest.raises(Unconverged):
        integrate(Along(y, sp.S.Zero), {y: Path(-(y**2), sp.S.One)}, complex)


def test_clenshaws_sum_and_the_integral_outwards():
    with mp.workdps(50):
        series, t = [mp.mpf(k + 1) / 7 * 10**-9 for k in range(6)], mp.mpf(3) / 11
        assert (
            abs(ChebyshevSum(series, 170)(t) / mp.fsum(c * mp.chebyt(k, t) for k, c in enumerate(series)) - 1) < 1e-45
        )
        value, error = outwards(lambda x: mp.exp(-abs(x - 1)), map(mp.mpf, (0, 1, 3)), 20)
        assert abs(value - (2 - mp.exp(-1))) < 3 * error < 1e-18


def test_the_check_refuses_a_planted_fault_in_a_later_term(monkeypatch):
    right = expansion._tanh_over_root
    monkeypatch.setattr(expansion, "_tanh_over_root", lambda j: right(j) * (sp.Rational(1001, 1000) if j == 1 else 1))
    formulas = astrosym.derive()
    formulas.series("G_odd", "lambda", 1)
    with pytest.raises(astrosym.InputError, match="does not pass the numerical check"):
        formulas.series("G_odd", "lambda", 2)


def test_the_check_refuses_a_derivative_that_holds_the_half_width_still(monkeypatch):
    monkeypatch.setattr(
        unknowns, "_fixed_value", lambda case, each: sp.Rational(3, 2) if each.name == "Delta" else None
    )
    with pytest.raises(astrosym.InputError, match="does not pass the numerical check"):
        astrosym.derive().derivative("D_c", "beta")


def test_a_small_term_is_held_to_its_own_size():
    assert not checks._matches([mp.mpf(1), mp.mpf(1.001e-3)], [mp.mpf(1), mp.mpf(1e-3)], mp.mpf(1))
