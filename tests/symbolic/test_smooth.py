"""What is derived for a smooth rate, against algebra done by hand."""

import subprocess

import pytest
import sympy as sp

import astrosym
from astrosym.model.model_file import load_model
from astrosym.pipeline.stages import derivation_of
from tests.support import needs


def by_name(formula):
    return formula.xreplace({symbol: sp.Symbol(symbol.name) for symbol in formula.free_symbols})


@pytest.mark.parametrize(
    ("model", "field", "value"), [("astrocyte_sigmoid", "q", "a*g/(a*g + b*f_1)"), ("normalised", "v", "m*u")]
)
def test_a_local_field_is_eliminated(model, field, value):
    rests = {each.name: by_name(rest) for each, rest in derivation_of(load_model(model)).rests.items()}
    expected = sp.sympify(value).subs({"g": sp.Symbol("gamma"), "b": sp.Symbol("beta")})
    assert sp.simplify(rests[field] - expected) == 0


def test_derive_prints_the_problem_and_its_linearisation(cli):
    printed = cli("derive", "astrocyte_sigmoid").out
    assert all(part in printed for part in ("Stationary problem", "so a is flat", "Linearisation", "λ·q̂ = "))


@needs("pdflatex")
@pytest.mark.parametrize("model", ["astrocyte_sigmoid", "normalised"])
def test_the_document_compiles(tmp_path, model):
    astrosym.write_code(model, out=tmp_path, targets=["latex"])
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", f"{model}.tex"]
    done = subprocess.run(command, cwd=tmp_path / model, capture_output=True, text=True)
    assert done.returncode == 0 and "Overfull" not in done.stdout
