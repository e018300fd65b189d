"""What the reader makes of whole displays."""

import random

import pytest
import sympy as sp

import astrosym
from astrosym import InputError
from astrosym.audit.claim import written
from astrosym.audit.claims_file import domain_of
from astrosym.notation.reader import read_formula, read_statement
from tests.notation import spellings

SCOPE = {name: sp.Symbol(name, real=True) for name in spellings.POINT}


@pytest.mark.slow
@pytest.mark.parametrize("latex", [False, True], ids=["plain", "latex"])
def test_any_spelling_reads_back_equal_or_is_refused(latex):
    generator, tried, refused = random.Random(latex), 0, []
    point = {SCOPE[name]: value for name, value in spellings.POINT.items()}
    while tried < 400:
        trees = [spellings.random_tree(generator, depth) for depth in (1, 3)]
        try:
            expected = [spellings.value_of(tree) for tree in trees]
        except (ArithmeticError, ValueError):
            continue
        text, tried = spellings.Typist(generator, latex).equation(*trees), tried + 1
        try:
            (relation,) = read_statement(text, SCOPE).relations
        except InputError as refusal:
            refused.append(str(refusal))
            continue
        sides = [float(side.subs(point)) for side in (relation.left, relation.right)]
        assert (relation.sign, sides) == ("=", pytest.approx(expected, rel=1e-7, abs=1e-9)), text
    assert len(refused) < tried / 20, refused


def read(text):
    return written(domain_of(astrosym.load_model(), {})[0].statement(text))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        # Values of functions.
        (r"U^2(\Delta) = U\left(0\right)^2", "U(Delta)^2 = U(0)^2"),
        (r"U{\left(\pi \right)} = U (x + \pi)", "U(pi) = U(x + pi)"),
        (r"U'(\Delta) = E^\prime(0)", "U'(Delta) = E'(0)"),
        (r"g_+(\Delta, 1) = g_-(x)", "g_plus(Delta, 1) = g_minus"),
        (r"c_0^2(\Delta) = \mu(1 - c_0)", "c0^2 = mu*(1 - c0)"),
        (r"q(x) = a(1 - q)", "q = a*(1 - q)"),
        ("K (lambda + beta) = K(0)", "K*(lambda + beta) = K(0)"),
        ("H (1 - q) = H*(q - 1)", "H*(1 - q) = H*(q - 1)"),
        # Matrices.
        (
            r"\begin{bmatrix} 1 & D \\ 0 & 2 \end{bmatrix}\begin{pmatrix} x \\ 1 \\ \end{pmatrix} = 0",
            "x + D = 0 and 2 = 0",
        ),
        (r"\begin{vmatrix} x & 1 \\ D & 2 \end{vmatrix} = 0", "2*x - D = 0"),
        (r"\det\left(\begin{array}{cc} x & 1 \\ D & 2 \end{array}\right) = 0", "2*x - D = 0"),
        (r"\begin{pmatrix} x & D \end{pmatrix}^T = \frac12\begin{pmatrix} 4 \\ 6 \end{pmatrix}", "x = 2 and D = 3"),
        # Rows and columns.
        (r"\begin{align} \mu &= 1 & c_0 &= 2 \\ &= D & &= x \end{align}", "mu = 1 and 1 = D and c0 = 2 and 2 = x"),
        (r"\begin{align} \mu &= 1 \\ -c_0 &= 2 \end{align}", "mu = 1 and -c0 = 2"),
        (r"\begin{align} \mu &= 1 \\ &\quad -c_0 = 2 \end{align}", "mu = 1 - c0 and 1 - c0 = 2"),
        (r"\begin{gather} \mu = 1 \\ -c_0 = 2 \end{gather}", "mu = 1 and -c0 = 2"),
        (r"\begin{multline} \mu = 1 \\ -c_0 = 2 \end{multline}", "mu = 1 - c0 and 1 - c0 = 2"),
        (r"\begin{alignat}{2} \mu &= 1 &&+ D \\ c_0 &= 2 &&- D \end{alignat}", "mu = D + 1 and c0 = 2 - D"),
        (r"\begin{eqnarray} \mu &=& D \times \\ && \times c_0 \end{eqnarray}", "mu = c0*D"),
        (r"\mu &= \left(1 \right. \\ &\left. + D\right) c_0", "mu = c0*(D + 1)"),
        (r"\begin{cases} \mu = 1 \\ c_0 = 2 \end{cases}", "mu = 1 and c0 = 2"),
        (r"\left\{\begin{array}{l} \mu = 1 \\ c_0 = 2 \end{array}\right.", "mu = 1 and c0 = 2"),
        (r"\mu = 1 \quad c_0 = 2", "mu = 1 and c0 = 2"),
        (r"$\mu = 1$ and $c_0 = 2$.", "mu = 1 and c0 = 2"),
        ("mu = 1\nc0 = 2", "mu = 1 and c0 = 2"),
        (r"{\displaystyle \mu = 1}", "mu = 1"),
        (r"\mu = 2\phantom{+D} \tag{3a}", "mu = 2"),
        ("(12)   mu = 2 D,  (4.1b)", "mu = 2*D"),
        # Conditions.
        (r"\mu = 1, \quad (x > 0)", "mu = 1 where x > 0"),
        (
            r"\mu = 1 \text{ for all } x \in (-\infty, \Delta], \; \lambda \ne 0",
            "mu = 1 where x <= Delta and lambda != 0",
        ),
        (r"\mu = U \qquad x = \Delta", "mu = U where x = Delta"),
        (r"\mu = 1, \quad c_0 > 2", "mu = 1 and c0 > 2"),
        (r"\Delta > 0, \quad \Delta < 1", "Delta > 0 and Delta < 1"),
        (r"\mu &= 1 && \text{if $x>0$} \\ \mu &= 2 && x < 0", "mu = 1 where x > 0; mu = 2 where x < 0"),
        ("if x > 0 then mu = 1", "mu = 1 where x > 0"),
        ("For x > 0, mu = 1", "mu = 1 where x > 0"),
        (r"\mu = 1 \Leftarrow x > 0", "mu = 1 where x > 0"),
        (
            r"\mu = 2\begin{cases} D, & |x| < 1, \\ 0 & \text{otherwise.} \end{cases}",
            "mu = 2*D where abs(x) < 1; mu = 0 unless abs(x) < 1",
        ),
        # Signs, macros and comments.
        (r"Q_\pm = \mp g_{\pm}", "Q_plus = -g_plus and Q_minus = g_minus"),
        (r"\def\s{1 + D} \mu = 2\cdot\s + \frac\s\beta", "mu = D + 2 + (D + 1)/beta"),
        (r"\newcommand{\f}[2][3]{#1 #2}\renewcommand{\beta}{D} \mu = \f{x} + \f[\beta]\gamma", "mu = 3*x + D*gamma"),
        ("\\mu = D % + 1\n + 2", "mu = D + 2"),
        (r"\max\{1,c_0\} = \log_{10} D", "Max(1, c0) = log(D)/log(10)"),
    ],
)
def test_what_is_read(text, meaning):
    assert read(text) == meaning


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\mu = 1 \\ -c_0 = 2", "does the formula above go on"),
        (r"\mu = 1 \\ c_0", "does a product go on"),
        (r"\mu = 1 - \\ - D", "minus repeated"),
        ("mu = 1\n-c0 = 2", "does the formula above go on"),
        (r"\mu = -{1 + D}", "braces do not show"),
        (r"\mu = {2 D}^2", "braces do not show"),
        (r"\mu = \frac{1}{D}^2", "power of the fraction"),
        (r"\mu = 1 \over D", "put the fraction in braces"),
        (r"\mu = \cos\beta D", "argument of cos"),
        (r"\mu = \ln 2\,D", "argument of ln"),
        ("mu = 2E+1", "one number, or a multiple of E"),
        ("mu = 6%", "no meaning"),
        ("mu = D ~ beta", "is ~ a space"),
        ("mu = eλ", "its exponent"),
        ("mu = H (q - 1)", r"H\(...\) may hold"),
        (r"\mu = A_{11}(\lambda)", "does not depend on lambda"),
        (r"U^{-1}(x) = 1", "inverse of U"),
        (r"\begin{pmatrix} 1 & 2 \end{pmatrix} = \begin{pmatrix} 1 \\ 2 \end{pmatrix}", "its own shape"),
        (r"\begin{pmatrix} 1 & 2 \\ 3 \end{pmatrix} = 0", "differ in length"),
        (r"\sin\begin{pmatrix} 1 & 2 \end{pmatrix} = 0", "not defined for a matrix"),
        (r"\begin{align} \mu = 1", r"has no \\end"),
        (r"\begin{tikzpicture} \mu = 1 \end{tikzpicture}", "not supported"),
        (r"x > 1 \implies x > 0 \implies \mu > 0", "one step at a time"),
        (r"x > 1, D > 1 \implies \mu > 0", "a premise"),
        (r"\def\a{\a\a} \mu = \a", "without end"),
        (r"\mu = 1 \text{ or } \mu = 2", "unknown"),
        (r"\mu = \begin{cases} 1 \\ 2 \end{cases}", "needs a condition"),
    ],
)
def test_what_is_refused(text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(text)
    assert "column" in str(refusal.value)


@pytest.mark.parametrize("opener", ["(", "sin(", r"\frac{1}{", r"\sqrt{1+"])
def test_forty_brackets_are_allowed(opener):
    def nested(count):
        return opener * count + "D" + {"(": ")"}.get(opener[-1], "}") * count

    assert read_formula(nested(40), SCOPE).has(SCOPE["D"])
    with pytest.raises(InputError, match="limit is 40"):
        read_formula(nested(41), SCOPE)
