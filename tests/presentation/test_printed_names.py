"""Each printed name means one thing, is explained, and can be typed back in each of its spellings."""

import pytest
import sympy as sp

import astrosym
from astrosym.errors import InputError
from astrosym.notation.setting import Text, latex_symbol
from astrosym.presentation.layout import Unicode
from tests.support import ANSWERS, typed

# A dummy variable, and what stands for any push or noise.
WITHOUT_A_VALUE = {"y", "X", "h", "C_xi", "h_u", "h_v"}
CLASHING = typed(
    "u_t = -u + conv(K, A*q*H(u - theta))", "q_t = Lambda*a*(1 - q) - tau*q*H(u - theta)",
    "a_t = tau*q*H(u - theta) - Lambda*a*(1 - q) + E*a_xx", "K(x) = exp(cos(x)) - 1.2", "mean(q + a) = 1",
    A=1, Lambda=2, tau=0.06, E=0.3, theta=0.1,
).replace("w(x) = cos(x)\n", "")  # fmt: skip


def spellings(printed):
    return {Text().name(printed.name), Unicode().name(printed.name), latex_symbol(printed.name)}


@pytest.mark.parametrize(
    "model",
    [
        "astrocyte",
        "depression_waves",
        pytest.param("astrocyte_two_populations", marks=pytest.mark.slow),
        pytest.param(ANSWERS / "sloshing.toml", marks=pytest.mark.slow),
        pytest.param(CLASHING, marks=pytest.mark.slow, id="clashing"),
    ],
)
def test_every_printed_name_works_in_python_and_in_claims(model):
    d = astrosym.derive(astrosym.load_model(text=model) if model == CLASHING else model)
    symbols, vocabulary = d._sheet.symbols, d._vocabulary.branch()
    assert len(symbols) < len(d.symbols) == len(set(d.symbols.values()))
    for printed in d._flat_sheet.symbols:
        assert len({(d[each], d.symbol(each)) for each in spellings(printed)}) == 1
    assert not set(d.symbols) & set(d._values) and not any("abbreviation" in each for each in d.symbols.values())
    for printed in symbols:
        assert (
            len({d[each] for each in spellings(printed)}) == len({d.symbol(each) for each in spellings(printed)}) == 1
        )
        if printed.name not in WITHOUT_A_VALUE:
            assert len({vocabulary.statement(f"{each} = {each}").relations for each in spellings(printed)}) == 1


@pytest.mark.slow
@pytest.mark.parametrize("model", [ANSWERS / "von_mises.toml", ANSWERS / "sloshing.toml"], ids=lambda path: path.stem)
def test_each_printed_formula_has_the_value_of_its_name(model):
    """The printed forms, with w and the layers' integrals, are evaluated by another route than the names are."""
    d, compared = astrosym.derive(model), 0
    for name in d.symbols:
        if name in d._printed._lines and isinstance(d[name], sp.Expr) and name not in ("A", "B", "C", "E", "X"):
            formula = d._printed._lines[name].right
            try:
                wanted = d.value(name, lam=0.3, x=0.7)
                assert d.value(formula, lam=0.3, x=0.7) == pytest.approx(wanted, rel=1e-8), name
            except InputError:
                assert "_tilde" in name or name == "wandering"
            compared += 1
    assert compared > 50


def test_the_names_of_the_headline_results_in_claims():
    assert astrosym.verify(r"\Lambda = \Lambda_{\infty}\,(1 - D_{c}/D)").verdict == "confirmed"


def test_an_earlier_name_for_an_integral_keeps_its_meaning():
    d = astrosym.derive("facilitation")
    assert d["Z_1"] == 1 - d.symbol("q_in") and "Z_1" not in d.symbols
