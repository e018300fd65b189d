"""The derived formulas as people get them."""

import re

import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import astrosym
from astrosym.model.model_file import parse_model
from tests.support import PAPER_MODEL, small_model, typed, written


def test_derive_gives_sympy_objects():
    derived = astrosym.derive()
    c0, half_width = sp.symbols("c0 Delta", real=True)
    assert sp.simplify(derived.expanded("mu") - 1 / (2 * c0 * sp.sin(half_width) ** 2)) == 0
    assert derived["q_in"] == derived["c_0"]
    assert r"\theta &= c_{0}\,\sin(2\,\Delta)" in derived._repr_latex_()
    assert derived.no_diffusion.kind("W_hat") == "quadrature"


def test_derive_has_the_formulas_that_its_json_has(cli):
    assert astrosym.derive("amari").formulas == cli("derive", "amari", "--json").json["formulas"]


@pytest.mark.parametrize("model", ["astrocyte", "depression_line", "two_populations", "depression_waves", "normalised"])
def test_nothing_of_the_solver_is_printed(model):
    derived = astrosym.derive(model)
    text = str(derived)
    assert re.findall(r"radical|inv_|_per_|_fits|\bnan\b|\d{7}|Piecewise|= -[^\s(]+ \+ ", text) == []
    # The linearised problem refers to both kinds of edge by name.
    renames = re.findall(r"^  (\w+) = (\w+)$", text.partition("Flat states")[0], re.MULTILINE)
    assert [each for each in renames if each[0] != "W_rec"] in ([], [("q_out", "1")])
    defined = set(re.findall(r"^  ([^\W\d]\w*)(?:\(\w+\))? = ", text, re.MULTILINE))
    assert defined - set(derived.symbols) <= {"theta", "theta_u", "theta_v", "v", "X_t"}


def test_the_papers_results_come_out_as_short_as_by_hand():
    by_hand = {
        "drift_index": "1 - pi/(2*g*w) - (1 - c0)*(pi - w)*(1 - w*cot(w))/(w*D)",
        "D_critical": "(1 - c0)*(pi - w)*(1 - w*cot(w))/(w - pi/(2*g))",
        "index_inf": "1 - pi/(2*g*w)",
    }
    derived = astrosym.derive(parameters={"R_tot": 1})
    for name, text in by_hand.items():
        short, printed = sp.sympify(text), derived[name]
        plain = {
            each: sp.Symbol({"gamma": "g", "Delta": "w"}.get(each.name, each.name)) for each in printed.free_symbols
        }
        assert sp.cancel(printed.xreplace(plain) - short) == 0
        assert sp.count_ops(printed) <= sp.count_ops(short)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["astrocyte", "two_harmonics", "leaky_pool", "depression_line"])
def test_reduced_results_are_shorter_and_true(model):
    derived = astrosym.derive(model)
    assert derived.reduced
    for each in derived.reduced:
        assert len(each["right"]) < len(str(derived.expanded(each["name"])))
        assert astrosym.verify(f"{each['name']} = {each['right']}", model, each["where"]).verdict == "confirmed"


def test_notation_renames_any_derived_quantity(tmp_path):
    model = written(tmp_path / "m.toml", PAPER_MODEL + 'zeta = "drift_index"\nkappa = "s_in"\nchi = "M_adv"\n')
    symbols = astrosym.derive(model).symbols
    assert {"zeta", "kappa", "chi"} <= set(symbols)
    assert not {"Lambda", "s_in", "M_adv"} & set(symbols)
    assert astrosym.verify("kappa^2 D = lambda rho_in", model).verdict == "confirmed"
    with pytest.raises(astrosym.InputError, match="notation.zeta.*drift_index"):
        astrosym.derive(written(model, PAPER_MODEL + 'zeta = "drift_indx"\n'))


def test_a_drift_index_with_a_nonlinear_layer_is_printed_as_it_is_computed():
    from astrosym.generated import facilitation

    derived, bump = astrosym.derive("facilitation"), astrosym.analyze("facilitation").widest
    rests = {f"{name}_in": value for name, value in bump.inside.items()}
    values = astrosym.load_model("facilitation").defaults | rests | {"Delta": bump.half_width, "mu": bump.mu}

    def with_values(formula):
        return formula.xreplace({s: float(values[s.name]) for s in formula.free_symbols if s.name in values})

    index = with_values(derived.expanded("drift_index"))
    fields = sorted(index.atoms(sp.core.function.AppliedUndef), key=str)
    integrals = list(index.atoms(sp.Integral))
    rates = [with_values(derived.equation(field.name).rhs) for field in fields]
    slopes = sp.lambdify([fields], [*rates, *(each.function for each in integrals)])
    starts = [bump.outside[name] - bump.inside[name] for name in "qr"] + [0] * len(integrals)
    ends = solve_ivp(lambda _, y: slopes(y[:2]), (0, 2000), starts, rtol=1e-10, atol=1e-13).y[2:, -1]
    assert float(index.xreplace(dict(zip(integrals, ends, strict=True)))) == pytest.approx(facilitation.drift_index())


@pytest.mark.parametrize(
    "text",
    [
        small_model(),
        typed("u_t = -u + conv(w, H(u - theta))", head='period = "pi"', kernel="cos(2*x)", theta=0.1),
        typed(
            "u_t = -u + conv(w, q*H(u - theta))",
            "q_t = (0.15/K)^n/(1 + (0.15/K)^n)*(1 - q) - q*H(u - theta)/9",
            **{"theta": 0.1, "K": 0.1, "n": 2},
        ),
    ],
    ids=["entries that are numbers", "a short ring", "a symbol in an exponent"],
)
def test_other_models_print(text):
    assert "Symbols" in str(astrosym.derive(parse_model(text)))
