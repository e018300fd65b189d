"""Judging with no model file: calculus, ties, waves and linearisations, and what must raise no alarm."""

import pytest

import astrosym
from astrosym.audit.manuscript.alarms import RULES
from benchmarks.planted_slips import PAPERS
from tests.support import written

FIELD = r"\[ u_t = -u + \int_{-\infty}^\infty w(x-y) H(u(y,t) - h)\,dy \] with $w(x) = e^{-|x|}/2$. "
FRONT = FIELD + r"With $\xi = x - ct$ and $U(0) = h$ we get "
BUMP = r"\[ u_t = -u + \int w(x-y) f(u(y,t))\,dy \] where $f(u) = H(u-h)$. A bump has $U(\pm a) = h$, and "
SMOOTH = r"\[ u_t = -u + w * f(u) \] Put $u(x,t) = U(x) + e^{\lambda t}\psi(x)$. Then "


def last(tmp_path, text):
    return astrosym.audit_manuscript(written(tmp_path / "m.tex", text)).claims[-1]


# In each, the right text stands before the bar of <right|wrong>.
@pytest.mark.parametrize(
    "text",
    [
        r"\[ \int_0^\infty y^2 e^{-ay}\,dy = \frac{<2|3>}{a^3} \]",
        r"\[ \int_{-\infty}^\infty e^{-|x|} e^{-ikx}\,dx = \frac{2}{1 <+|-> k^2} \]",
        r"\[ \int x e^{-x}\,dx = C - (x <+|-> 1) e^{-x} \]",
        r"\[ \int_0^a \frac{y\,dy}{1+y^2} = \frac12\left[\ln(1+y^2)\right]_0^a = \frac1{<2|4>}\ln(1+a^2) \]",
        r"\[ \frac{d^2}{dx^2} e^{-|x|} = e^{-|x|} <-|+> 2\delta(x) \]",
        r"\[ \det\begin{pmatrix} a & b \\ b & a \end{pmatrix} = (a-b)(a + <|2>b) \]",
        r"\[ e^{-\epsilon}\cos\epsilon = 1 - \epsilon + \frac{\epsilon^3}{<3|2>} + O(\epsilon^4) \]",
        r"\[ y''(x) + k^2 y(x) = 1 \] is solved by \[ y(x) = A\cos kx <+|-> \frac{1}{k^2} \]",
        r"We have \[ r (1 + s) = s^2 \] and so \[ r = \frac{s^2}{1 <+|-> s} \]",
        FRONT + r"\[ <-|>cU'(\xi) = -U(\xi) + \int_\xi^\infty w(y)\,dy \]",
        FRONT + r"\[ c = \frac{1 - <2|>h}{2h} \]",
        BUMP + r"\[ (\lambda + 1)\psi(x) = \frac{w(x-a)\psi(a) <+|-> w(x+a)\psi(-a)}{w(0) - w(2a)} \]",
        BUMP + r"\[ \lambda = \frac{<2|4> w(2a)}{w(0) - w(2a)} \]",
        BUMP + r"\[ \lambda = \frac{w(0) - w(2a)}{|U'(a)|} - <1|2> \]",
        BUMP + r"\[ 1 + \lambda_e = \frac{w(0) + <|2>w(2a)}{w(0) - w(2a)} \]",
        r"\[ u_t = -u + \int w(x-y) f[u(y,t)]\,dy \] where $f[u] = H[u-h]$. If $U(0) = U(a) = h$, "
        r"\[ U'(0) = w(0) <-|+> w(a) \]",
        r"\[ u_t = -u + \int dy\, w(y) f \circ u(x-y,t) \] where $f(u) = H(u-h)$. If $U(\pm a) = h$, "
        r"\[ \lambda = \frac{<2|4> w(2a)}{w(0) - w(2a)} \]",
        r"\[ u_t = -u + \tanh(g\, w * u + h) \] with $w(x) = e^{-|x|/s}/(2s)$. A uniform state has "
        r"\[ \bar u = \tanh(g \bar u <+|-> h) \]",
        r"\[ \ln \int_0^\infty e^{-a y^2}\,dy = \frac12 \ln\frac{\pi}{<4|2>a} \]",
        r"With $g(z) = 1/(1 + z)$, \[ g\left(\int_0^\infty e^{-ay}\,dy\right) = \frac{a}{<1|2> + a} \]",
        r"\[ \int_0^t e^{-\kappa(t-s)}\,ds = \frac{1 <-|+> e^{-\kappa t}}{\kappa} \]",
        r"With $g(x) = x$, \[ \int_0^a \cos x\, g(x)\,dx = a \sin(a) + \cos a <-|+> 1 \]",
        r"Let \[ M(k) = \begin{pmatrix} k & b \\ b & k \end{pmatrix}. \] Then \[ \det M(s) = (s-b)(s + <|2>b) \]",
        r"Let $m_\pm = b \pm \sqrt{b^2 - 9 s}$. Then \[ m_+ m_- = <9|3> s \]",
        BUMP + r"\[ f'(U(x)) U'(x) = \delta(x+a) <-|+> \delta(x-a) \]",
        r"With $g(x) = \sin kx$, \[ (1 - \partial_{xx})^2 g(x) = (1 <+|-> k^2)^2 \sin kx \]",
        r"\[ \int_{-a}^a [y]_+\,dy = \frac{a^2}{<2|4>} \]",
        r"\section{The Heaviside limit} \[ \int_0^\infty e^{-ay}\,dy = \frac{<1|2>}{a} \]",
        r"With $J(x) = A + B\cos x + C\cos 2x$, \[ \int_{-\pi}^\pi J(x) <\cos|\sin> 2x\,dx = \pi C \]",
        r"\[ 1 - \cos 4b = <2|3> \sin^22b \]",
        r"\[ u_t = -u + w * \tanh(gu) \] with $w(x) = e^{-|x|}/2$. \[ (\lambda + 1)(1 <+|-> k^2) = g \]",
        FRONT + r"a root of \[ 2h(1 <+|-> c) = 1 \]",
        SMOOTH + r"\[ (\lambda <+|-> 1)\psi(x) = \int w(x-y) f'(U(y)) \psi(y)\,dy \]",
    ],
)
@pytest.mark.slow
def test_a_formula_is_confirmed_and_its_slip_is_found(tmp_path, text):
    start, _, rest = text.partition("<")
    choices, _, end = rest.partition(">")
    found = [last(tmp_path, start + each + end).verdict for each in choices.split("|")]
    assert found == ["confirmed", "misprint"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "rule"),
    [
        (r"With $v(x) = N e^{-|x|}$ we need \[ \int_{-\infty}^\infty v(x)\,dx = 1. \]", "condition"),
        (r"\[ \int_0^\infty e^{-ay}\,dy = \frac{1}{b} \]", "condition"),
        (r"\[ \int_0^x e^{-|y|}\,dy = 1 - e^{-x} \]", "partly true"),
        (r"To leading order, \[ \int_0^a e^{-y}\,dy = 1 + e^{-a} \]", "hedged"),
        (r"Of $r$ and $s$ we have $r > s$. One mode has \[ r - s = 1 \] and the other \[ r + s = 1 \]", "twin"),
        (r"We take $s = 2$. Then \[ \int_0^\infty e^{-y/s}\,g(0)\,dy = 2 g(0), \] with $g(y) = e^{-y/s}$.", ""),
    ],
)
def test_what_the_text_may_tie_raises_no_alarm(tmp_path, text, rule):
    claim = last(tmp_path, text)
    assert claim.verdict not in ("misprint", "refuted")
    assert not rule or claim.rule == rule in {each.name for each in RULES}


@pytest.mark.slow
@pytest.mark.parametrize("claim", ["f'(U(x)) U'(x) = 0", "2 (W(2a) - h) = 3 W(2a) - 3h"])
def test_sides_that_only_vanish_together_are_not_confirmed(tmp_path, claim):
    assert last(tmp_path, BUMP + rf"$W(x) = \int_0^x w(y)\,dy$. \[ {claim} \]").verdict != "confirmed"


def test_a_verdict_says_if_the_models_input_was_left_out(tmp_path):
    field = r"\[ u_t = -u + w * H(u - h) + I(x) \] with $I(x) = I_0 e^{-x^2}$. A bump has $U(\pm a) = h$, and "
    without, within = (last(tmp_path, field + rf"\[ U'(a) = w(2a) - w(0) {each} \]") for each in ("", "+ I'(a)"))
    assert [(claim.verdict, "without the model's input" in claim.evidence) for claim in (without, within)] == [
        ("confirmed", True),
        ("confirmed", False),
    ]


@pytest.mark.slow
def test_a_slip_in_a_definition_is_laid_there(tmp_path):
    text = r"""\[ g(x) = e^{-2|x|} \]
    \[ \int_0^\infty g(y)\,dy = 1 \]
    \[ \int_0^\infty g(y)\cos ky\,dy = \frac{1}{1+k^2} \]"""
    claims = astrosym.audit_manuscript(written(tmp_path / "m.tex", text)).claims
    assert [(claim.verdict, bool(claim.inherits)) for claim in claims] == [
        ("misprint", False),
        *[("undecided", True)] * 2,
    ]


@pytest.mark.parametrize(
    "text",
    [
        r"\ifclassdraft \[ 1 + 1 = 3 \] \else \[ 1 + 1 = 2 \] \fi",
        r"\ifdim\textwidth>5in \def\two{2} \else \def\two{3} \fi \[ 1 + 1 = \two \]",
        r"\todo{We had \[ 1 + 1 = 3 \]}",
    ],
)
def test_where_it_is_not_known_what_tex_sets_nothing_is_judged(cli, tmp_path, text):
    reply = cli("audit", written(tmp_path / "m.tex", text))
    assert (reply.status, "0 of " in reply.out) == (0, True)
    assert "m.tex:1: note: It is not known what TeX sets here" in reply.out


def test_a_missing_optional_file_or_an_unknown_package_costs_only_what_needs_it(tmp_path):
    text = r"""\documentclass{article}\usepackage{unheardof}\begin{document} \include{absent}
    \[ \unheard{x} = 1 \] \[ (a + b)^2 = a^2 + 2ab + b^2 \] \end{document}"""
    audit = astrosym.audit_manuscript(written(tmp_path / "m.tex", text))
    assert [claim.verdict for claim in audit.claims] == ["skipped", "confirmed"]
    assert "absent was not found" in audit.warnings[-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "judged"), [("fronts", 14), ("integrals", 13), ("sigmoid", 14), ("two_populations", 10)]
)
def test_a_clean_manuscript_raises_no_alarm(name, judged):
    audit = astrosym.audit_manuscript(PAPERS / f"{name}.tex")
    assert audit.passed and not list(audit.notable())
    assert audit.judged >= judged
