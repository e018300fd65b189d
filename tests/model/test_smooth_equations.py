"""Which route a model takes, and what the smooth one refuses."""

import pytest

from astrosym.errors import InputError
from astrosym.model.model import SmoothModel
from astrosym.model.model_file import parse_model
from tests.support import LOGISTIC, typed

POOL = "u_t = -u + conv(w, a*tanh(u))"


@pytest.mark.parametrize(
    ("rate", "is_smooth"),
    [
        ("H(u - theta)", False),
        ("tanh(u - theta)", True),
        ("max(u - theta, 0)^2", True),
        ("(u - theta)*H(u - theta)", True),
        ("exp(-1/(u - theta)^2)*H(u - theta)", True),
        ("u^2/(theta + integral(u^2))", True),
    ],
)
def test_the_equations_decide_the_route(rate, is_smooth):
    assert isinstance(parse_model(typed(f"u_t = -u + conv(w, {rate})", theta=0.2)), SmoothModel) == is_smooth


@pytest.mark.parametrize(
    "flux",
    [
        "d/dx((2 + cos(x))*da/dx)",
        r"\partial_x \left( (2 + \cos(x)) \partial_x a \right)",
        r"\frac{\partial}{\partial x}\left[(2 + \cos(x)) \frac{\partial a}{\partial x}\right]",
        "(2 + cos(x))*a_xx - sin(x)*a_x",
    ],
)
def test_each_spelling_of_a_flux(flux):
    first, second = (parse_model(typed(POOL, f"a_t = 1 - a + {each}")) for each in (flux, "((2 + cos(x))*a_x)_x"))
    assert first.equations == second.equations
    assert str(first.equations.pools[0].diffusion) == "cos(x) + 2"


@pytest.mark.parametrize(
    ("kernel", "are_integrals"),
    [("H(1 - abs(x))", [False]), ("exp(-x^2) - 0.1", [True, False]), ("H(1 - abs(x)) - 0.1", [True, False])],
)
def test_only_what_a_kernel_keeps_far_away_is_an_integral(kernel, are_integrals):
    model = parse_model(typed("u_t = -u + conv(w, max(u, 0)^2)", domain="line", kernel=kernel))
    assert [each.is_integral for each in model.equations.sums] == are_integrals


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        (["u_t = -u + conv(w, f(u) - H(v - theta))", "v_t = -v + conv(w, f(u))"], "cannot be mixed"),
        (["u_t = -u + conv(w, u)"], "linear"),
        ([POOL, "a_t = 1 - a + (2 + cos(x))*a_xx"], "is a flux"),
        ([POOL, "a_t = 1 - a + (a*a_x)_x"], "no flux"),
        ([POOL, "a_t = 1 - a + (cos(x)*a_x)_x"], "must not be negative"),
        ([POOL, "a_t = q - a*f(u) + a_xx", "q_t = a*f(u) - q"], "mean(a + q) = 1"),
        ([POOL, "a_t = 1 - a + a_xx", "mean(a) = 1"], "not conserved"),
        (["u_t = -u + conv(w, f(u)) + sin(x)"], "sin(x)"),
    ],
)
def test_a_refusal_names_its_cause(statements, cause):
    with pytest.raises(InputError) as refusal:
        parse_model(typed(*statements, LOGISTIC, gain=5, theta=0.2)).values()
    assert cause in str(refusal.value)
