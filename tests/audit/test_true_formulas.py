"""True formulas that fail when they are taken too literally. None may raise an alarm."""

import pytest

import astrosym
from tests.support import written

pytestmark = pytest.mark.slow

LINE = r"\[ u_t = -u + \int_{-\infty}^\infty w(x-y) H(u(y,t) - h)\,dy \] with $w(x) = e^{-|x|}/2$. "
BUMP = LINE + r"A bump has $U(\pm a) = h$. "
INPUT = r"\[ u_t = -u + \int_{-\pi}^\pi \cos(x-y) H(u(y,t) - \theta)\,dy + I_0 \cos x \] "
LAYERS = (
    r"\[ \dot u_1 = -u_1 + w * H(u_1 - h) + M w * H(u_2 - h), \quad "
    r"\dot u_2 = -u_2 + w * H(u_2 - h) + M w * H(u_1 - h) \]"
    r"on the ring, with $w(x) = \cos x$. Let $U_1(\pm a) = h$ and $U_2(\pm a) = h$. "
)


def claims_of(tmp_path, text):
    audit = astrosym.audit_manuscript(written(tmp_path / "m.tex", text))
    assert audit.passed
    return audit.claims


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (r"For whole $n$, \[ \int_0^\pi x \sin(nx)\,dx = \frac{\pi (-1)^{n+1}}{n} \]", "for whole n"),
        (r"\[ \int_{-\pi}^\pi \cos(n(x-y)) \cos(ny)\,dy = \pi \cos(nx) \]", "for whole n"),
        (r"With $k = 2\pi m/L$, \[ \int_0^L x \sin(kx)\,dx = -\frac{L}{k} \]", "for whole m"),
        (r"As $c$ is negative, \[ \int_{-\infty}^0 e^{-s/c}\,ds = -c \]", "for c < 0"),
        (r"With $g(x) = e^{-x/\lambda_e}$, \[ \int_0^\infty 2 g(y)\,dy = 2\lambda_e \]", ""),
        (r"\[ s(T) = \ln(1 + e^T) \] has \[ s'(T) = \frac{e^T}{1 + e^T} \]", ""),
        (r"\[ u_t = -u + w * S(u) \] with $S(u) = \tanh(gu)$. \[ S(u) = gu - \frac{g^3 u^3}{3} + O(u^5) \]", ""),
        (r"\[ b U^2 - 4U + 1 = 0 \] has the roots \[ U_\pm = \frac{2 \pm \sqrt{4 - b}}{b} \]", ""),
        (LINE + r"A standing front with $U(\eta) = h$ has \[ h = \int_{-\infty}^\eta w(\eta - y)\,dy \]", ""),
        (INPUT + r"With $U(\pm a) = \theta$, \[ U(x) = (2\sin a + I_0)\cos x \]", ""),
        (INPUT + r"The bump is active on $(-a, a)$. \[ \theta = \sin 2a + I_0 \cos a \]", ""),
        (
            r"\section{A} \[ \tau u_t = -u + w * H(u - h), \quad w(x) = e^{-|x|/s}/(2s). \] After rescaling, "
            r"\[ u_t = -u + w * H(u - h), \quad w(x) = e^{-|x|}/2. \] "
            r"\section{B} With $U(\pm a) = h$, \[ 2h = 1 - e^{-2a} \]",
            "threshold condition",
        ),
    ],
)
def test_it_is_confirmed(tmp_path, text, words):
    claim = claims_of(tmp_path, text)[-1]
    assert claim.verdict == "confirmed"
    assert words in claim.evidence


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        (LAYERS + r"\section{More} For bumps on opposite sides, \[ (1 - M) \sin 2a = h \]", "other state"),
        (BUMP + r"\section{Holes} Now \[ 2h = 1 + e^{-2a} \]", "other state"),
        (r"Let $w(x) = e^{-|x|}$. If it is normalised, \[ \int_{-\infty}^\infty w(x)\,dx = 1 \]", "hedged"),
        (r"\[ \int_0^1 e^{-y}\,dy = 0.632 \]", "rounded"),
        (
            r"\section{A} \[ g(x) = e^{-x} \] \section{B} \[ g(x) = e^{-2x} \] "
            r"\section{C} \[ 2 \int_0^\infty g(y)\,dy = 1 \]",
            "other definition",
        ),
        (
            r"With $\kappa = 1/2$ and $g(x) = \kappa e^{-x}$, \[ \kappa \int_0^\infty g(y)\,dy = \frac{\kappa}{2} \]",
            "mixed values",
        ),
    ],
)
def test_a_rule_explains_it(tmp_path, text, rule):
    assert claims_of(tmp_path, text)[-1].rule == rule


def test_a_wrong_decimal_is_not_taken_as_rounded(tmp_path):
    audit = astrosym.audit_manuscript(written(tmp_path / "m.tex", r"\[ \int_0^1 e^{-y}\,dy = 0.642 \]"))
    assert audit.claims[0].verdict == "refuted"


@pytest.mark.parametrize(
    "text",
    [
        r"\[ (1/\partial_x) \cos x = \sin x \]",
        r"We adopt \[ H(0) = 1 \]",
        r"\[ b U^2 - \frac{U}{10} + 1 = 0 \] has the roots \[ U_\pm = \frac{1 \pm \sqrt{1 - 400 b}}{20 b} \]",
        INPUT + r"\[ U(x) = (2\sin a + I_0)\cos x \] \section{An example} Here \[ a = \frac{5\pi}{12} \]",
    ],
)
def test_what_cannot_be_tried_raises_no_alarm(tmp_path, text):
    assert claims_of(tmp_path, text)


def test_a_wave_with_a_delay_is_not_held_against_the_theory_without(tmp_path):
    text = r"""\[ \left(1 + \frac{\partial}{\partial t}\right) u(x,t) = \int w(y) H(u(x-y, t-1) - h)\,dy \]
    with $w(x) = e^{-|x|}/2$. With $\xi = x - ct$ and $U(0) = h$, a front would have \[ h = \frac{1}{2(1 + c)} \]"""
    audit = astrosym.audit_manuscript(written(tmp_path / "m.tex", text))
    assert "delay" in audit.models[0].refusal
    assert audit.claims[-1].verdict == "skipped"
    undelayed = astrosym.audit_manuscript(written(tmp_path / "m.tex", text.replace("t-1", "t")))
    assert undelayed.claims[-1].verdict == "confirmed"
