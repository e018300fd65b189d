"""The model that a manuscript gives, and `new --from`."""

import math

import pytest

import astrosym
from astrosym.audit.manuscript.web_page import web_page
from astrosym.errors import InputError
from benchmarks.planted_slips import PAPERS
from tests.support import written

SUM = r"\int_{-\infty}^\infty w(x-y) H(u(y,t)-\theta)\,dy"


def model_of(tmp_path, text):
    return astrosym.load_model(astrosym.new_model(tmp_path / "new", written(tmp_path / "m.tex", text)))


@pytest.mark.slow
def test_the_new_file_has_the_texts_equations_and_values(cli, tmp_path):
    assert cli("new", "front", "--from", PAPERS / "fronts.tex").status == 0
    speeds = [wave.speed for wave in astrosym.waves(tmp_path / "front.toml").waves if wave.kind == "front"]
    assert speeds == pytest.approx([2 * (1 - 2 * 0.3) / (2 * 0.3)])


@pytest.mark.slow
@pytest.mark.parametrize(
    "equation",
    [
        r"u_t = -u + \int_{-\pi}^\pi w(x-y) f(u(y,t))\,dy, \qquad x \in [-\pi, \pi],\ t > 0",
        r"\frac{\partial u}{\partial t} + u = \int_{-\pi}^\pi w(x,y) f(u(y,t))\,dy + \epsilon I(x,t)",
        r"du(x,t) = \left[-u(x,t) + \int_{-\pi}^\pi w(y) f(u(x-y,t))\,dy\right]dt + \sqrt{\epsilon}\,dW(x,t)",
        r"\partial_t u(\phi,t) = -u(\phi,t) + \int_{-\pi}^\pi \cos(\phi-\phi') f(u(\phi',t))\,d\phi'",
    ],
)
def test_nothing_that_dresses_an_equation_hides_the_model(tmp_path, equation):
    words = r"with $w(x) = \cos x$ and $f(u) = H(u - h)$. \begin{figure}\caption{At $(h, T) = (0.5, 9)$.}\end{figure}"
    bumps = astrosym.analyze(model_of(tmp_path, rf"\[ {equation} \] {words}")).bumps
    # sin 2Δ = h.
    assert sorted(bump.half_width for bump in bumps) == pytest.approx([math.pi / 12, 5 * math.pi / 12])


def test_what_the_text_leaves_open_is_marked(tmp_path):
    text = model_of(tmp_path, r"\[ \tau u_t = -u + \int w(x-y) f(u(y,t))\,dy \]").text
    assert text.count("stand-in") == 2
    assert "tau = 1  # a guess" in text


def test_a_text_with_no_model_gives_no_file(tmp_path):
    with pytest.raises(InputError, match="no neural field"):
        model_of(tmp_path, r"\[ u_t = -u \]")
    assert not (tmp_path / "new.toml").exists()


@pytest.mark.slow
def test_a_shipped_model_is_known_by_its_equations(tmp_path):
    text = rf"\[ u_t = -u + {SUM} \] with $w(x) = (1 - |x|) e^{{-|x|}}$."
    (model,) = astrosym.audit_manuscript(written(tmp_path / "m.tex", text)).models
    assert (model.name, model.source) == ("amari", "shipped")


@pytest.mark.slow
def test_each_model_holds_for_its_own_sections(tmp_path):
    speed = r"With $\xi = x - ct$ and $U(0) = \theta$, \[ \theta = \frac{1}{2(1 + c)} \]"
    text = rf"""\section{{One}} \[ u_t = -u + {SUM} \] with $w(x) = e^{{-|x|}}/2$. {speed}
    \section{{Two}} \[ u_t = -u + g{SUM} \] {speed}"""
    audit = astrosym.audit_manuscript(written(tmp_path / "m.tex", text))
    assert [claim.verdict for claim in audit.claims] == ["definition", "confirmed", "definition", "misprint"]
    assert ["g = " in model.text for model in audit.models] == [False, True]
    page = web_page(audit)
    assert page.index("Findings") < page.index("Mended:</p><math") < page.index("u_t = ") < page.index("Every equation")
