"""The loop: what `derive` prints as LaTeX, `audit` confirms, and it finds a slip planted there."""

import re

import pytest

import astrosym
from tests.support import ANSWERS, written

SLIPS = [(" + ", " - "), (" - ", " + "), (r"\Delta", r"\pi\Delta"), ("&= ", r"&= \pi\,")]
DISPLAY = re.compile(r"\\begin\{equation\}.*?\\end\{equation\}", re.DOTALL)


def own_latex(tmp_path, model):
    return astrosym.write_code(model, out=tmp_path, targets=["latex"])[0]


def with_a_slip(display, turn):
    """The kinds of slip take turns, as far as the formula lets them."""
    left, sign, right = display.partition("&=")
    old, new = next(slip for slip in (SLIPS * 2)[turn % len(SLIPS) :] if slip[0] in sign + right)
    return left + (sign + right).replace(old, new, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    ["breather", "astrocyte_two_populations", ANSWERS / "von_mises.toml", ANSWERS / "sloshing.toml"],
    ids=lambda model: getattr(model, "stem", model),
)
def test_our_latex_is_confirmed(tmp_path, model):
    audit = astrosym.audit_manuscript(own_latex(tmp_path, model), model)
    assert {claim.verdict for claim in audit.claims} <= {"confirmed", "definition"}
    assert audit.displays == audit.judged


@pytest.mark.slow
def test_a_slip_in_any_of_our_formulas_is_found(tmp_path):
    text = own_latex(tmp_path, "amari").read_text()
    displays = list(DISPLAY.finditer(text, text.index(r"\begin{document}")))
    assert len(displays) >= 12
    for number, display in enumerate(displays, 1):
        planted = text[: display.start()] + with_a_slip(display[0], number) + text[display.end() :]
        audit = astrosym.audit_manuscript(written(tmp_path / "planted.tex", planted), "amari")
        assert {claim.display for claim in audit.claims if claim.verdict in ("misprint", "refuted")} == {number}


@pytest.mark.slow
def test_a_part_that_is_named_to_fit_the_page_takes_no_variable_that_it_integrates_over(tmp_path):
    latex = own_latex(tmp_path, "normalised")
    assert "X_{1} &=" in latex.read_text()
    assert astrosym.audit_manuscript(latex, "normalised").claims[0].verdict == "confirmed"
