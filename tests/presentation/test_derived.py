"""The derived formulas as people get them."""

import sympy as sp

import astrosym


def test_derive_gives_sympy_objects():
    derived = astrosym.derive()
    c0, half_width = sp.symbols("c0 Delta", real=True)
    assert sp.simplify(derived.expanded("mu") - 1 / (2 * c0 * sp.sin(half_width) ** 2)) == 0
    assert derived["q_in"] == derived["c_0"]
    assert r"c_{0} \sin{\left(2 \Delta \right)}" in derived._repr_latex_()
    assert derived.no_diffusion.kind("W_hat") == "quadrature"


def test_derive_has_the_formulas_that_its_json_has(cli):
    assert astrosym.derive("amari").formulas == cli("derive", "amari", "--json").json["formulas"]
