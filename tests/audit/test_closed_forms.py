"""The derivatives and quadratures behind a verdict on a manuscript's own terms, against mpmath and closed forms."""

import mpmath
import numpy as np
import pytest
import sympy as sp

from astrosym.audit.manuscript.own_terms.closed_forms import Area, Magnitude, Spike, Step, sifted, slope
from astrosym.audit.manuscript.own_terms.closed_values import ClosedValues
from astrosym.audit.manuscript.own_terms.comparison import compare
from astrosym.audit.manuscript.own_terms.points import Draws, Points, Sampling, Spread

x, y, z, a = sp.symbols("x y z a")
PLACES = np.array([-2.1, -0.4, 0.3, 1.7])
DRIVE = Area(sp.exp(-Magnitude(x - y)), y, -1, 1)


def values(formula):
    with np.errstate(all="ignore"):
        return ClosedValues(lambda _: PLACES, 16)(formula)


def drive(place):
    return mpmath.quad(lambda s: mpmath.exp(-abs(place - s)), sorted({-1, 1, min(max(place, -1), 1)}))


def test_an_integral_is_split_at_its_corners():
    assert values(DRIVE) == pytest.approx([float(drive(each)) for each in PLACES], rel=1e-11)


def test_an_integral_within_an_infinite_one():
    formula = Area(sp.exp(-z) * Area(sp.exp(-Magnitude(y)), y, x + z, sp.oo), z, 0, sp.oo)
    ahead = np.exp(-PLACES) / 2
    behind = 2 - np.exp(PLACES) * (1.5 - PLACES)
    assert values(formula) == pytest.approx(np.where(PLACES > 0, ahead, behind), rel=1e-8)


def test_a_derivative_goes_through_the_ends_and_the_steps_of_an_integral():
    formula = sifted(slope(Area(Step(x - y) * sp.cos(y), y, -3, 3), x), {}) + slope(Area(x * y, y, 0, x), x)
    assert values(formula) == pytest.approx(np.cos(PLACES) + 1.5 * PLACES**2)


def test_a_delta_has_the_weight_of_its_argument():
    assert values(sifted(Area(Spike(2 * y - x) * sp.exp(y), y, 0, 9), {})) == pytest.approx(
        np.exp(PLACES / 2) / 2 * (PLACES > 0)
    )


def test_points_lie_on_their_tie():
    points = Points(Draws(Sampling(Spread.ORDINARY, 20)), (a**3 + a - x**2,), (a,), 16)
    assert points.usable.sum() >= 15
    assert compare(a * (a**2 + 1), x**2, points, 16).holds[points.usable].all()
    assert compare(a * (a**2 + 2), x**2, points, 16).fails[points.usable].all()


def test_an_integral_that_diverges_decides_nothing():
    found = compare(Area(1 / (1 + y), y, 0, sp.oo), a, Points(Draws(Sampling(Spread.ORDINARY, 20))), 32)
    assert not (found.holds | found.fails).any()
