import math
import tomllib
from contextlib import suppress

import pytest
import sympy as sp
from hypothesis import assume, given
from hypothesis import strategies as st

from astrosym import InputError
from astrosym.notation.printing import as_latex, as_text
from astrosym.notation.reader import read_formula, read_statement
from astrosym.presentation.text import with_greek
from tests.support import DATA

CASES = tomllib.loads((DATA / "formulas.toml").read_text(encoding="utf-8"))
SCOPE = {name: sp.Symbol(name, real=True) for name in [*CASES["at"], "tau_r", "Q_plus", "leak"]}
POINT = {symbol: CASES["at"].get(name, 0.37) for name, symbol in SCOPE.items()}


def value(text):
    return float(read_formula(text, SCOPE).subs(POINT))


@pytest.mark.parametrize("case", CASES["read"], ids=lambda case: case["text"])
def test_reference_formulas(case):
    assert value(case["text"]) == pytest.approx(case["value"], rel=1e-13)


@pytest.mark.parametrize("case", CASES["refuse"], ids=lambda case: case["text"])
def test_reference_refusals(case):
    with pytest.raises(InputError, match="column") as refusal:
        value(case["text"])
    assert case["cause"] in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\tfrac12\gamma", 1.0),
        (r"\sqrt[3]{\gamma}", 2 ** (1 / 3)),
        (r"e^{-\lambda \Delta}", math.exp(-0.3)),
        (r"\left|c_0 - 1\right|", 0.3),
        (r"\sin\Delta\cos\Delta", math.sin(1.2) * math.cos(1.2)),
        (r"$$2\mu c_{0}\cos^2\!\Delta,$$", 0.84 * math.cos(1.2) ** 2),
        ("2𝛽𝛾 − √(4·γ²)", -3.76),
        ("\x0crac{\x08eta}{2}", 0.03),
    ],
)
def test_other_spellings(text, expected):
    assert value(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text", ["sin 2Δ/2", "√2γ", r"\gamma^12", r"\sin^{-1}(c_0)", "gamma 2", "__import__('os')", "1/0", "", r"\int c_0"]
)
def test_what_is_unclear_is_refused(text):
    with pytest.raises(InputError):
        value(text)


def test_a_statement_keeps_its_relations():
    statement = read_statement(r"0 < c_0 \le 1 \iff \gamma > 1/2", SCOPE)
    assert [each.sign for each in statement.relations + statement.equivalent_to] == ["<", "<=", ">"]


def _grown(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda pair: pair[0] + pair[1]),
        pairs.map(lambda pair: pair[0] - pair[1]),
        pairs.map(lambda pair: pair[0] * pair[1]),
        pairs.map(lambda pair: pair[0] / pair[1]),
        st.tuples(parts, st.sampled_from([2, 3, -2, sp.S.Half, SCOPE["N"]])).map(lambda pair: pair[0] ** pair[1]),
        st.tuples(st.sampled_from([sp.sin, sp.cos, sp.tanh, sp.exp, sp.log, sp.Abs]), parts).map(lambda p: p[0](p[1])),
    )


LEAVES = st.sampled_from([*SCOPE.values(), sp.pi, sp.S(2), sp.S(12), sp.Rational(3, 4)])


@pytest.mark.slow
@given(st.recursive(LEAVES, _grown, max_leaves=8))
def test_what_we_print_reads_back(formula):
    assume(not formula.has(sp.zoo, sp.nan, sp.I, sp.re, sp.im, sp.arg))
    expected = formula.subs(POINT).evalf(30)
    assume(expected.is_real and abs(expected) < 1e100)
    for text in (as_text(formula), with_greek(as_text(formula)), as_latex(formula)):
        assert complex(read_formula(text, SCOPE).subs(POINT)) == pytest.approx(complex(expected), rel=1e-8, abs=1e-9)


WORDS = [*"()[]{}|^_+-*/=.,\\ 0129e²√", *SCOPE, "sin", "exp", "log", r"\frac", r"\sqrt", r"\left", r"\beta", "99"]


@pytest.mark.slow
@given(st.one_of(st.text(max_size=30), st.lists(st.sampled_from(WORDS), max_size=14).map("".join)))
def test_any_text_gives_a_value_or_a_refusal(text):
    with suppress(InputError):
        assert isinstance(read_formula(text, SCOPE), sp.Expr)
