"""The manuscripts that a release got wrong, each with what is right."""

import re
from pathlib import Path

import pytest

import astrosym
from astrosym.audit.manuscript.web_page import web_page
from tests.support import ANSWERS, FAULTS, written

MANUSCRIPTS = FAULTS / "manuscripts"
OK, SLIP = "confirmed", "misprint"


def audit_of(name, model="amari"):
    return astrosym.audit_manuscript(MANUSCRIPTS / f"{name}.tex", model)


def verdicts(audit):
    return [claim.verdict for claim in audit.claims]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("delimited", [SLIP]),
        ("env_align", [SLIP]),
        ("guard", [SLIP]),
        ("iffileexists", [SLIP]),
        ("scope", [OK, OK, SLIP]),
        ("switches", [OK, OK, SLIP]),
        ("revision", [OK] * 3),
        ("provide", [OK]),
        ("physics_ops", [OK] * 4),
        ("mixed", [OK]),
    ],
)
def test_what_tex_sets_is_judged(name, right):
    assert verdicts(audit_of(name)) == right


@pytest.mark.slow
def test_an_input_within_an_import_is_found_in_the_imports_folder():
    width, peak = audit_of("nested/main").claims
    assert (width.verdict, Path(width.file).parts[-3:], peak.verdict) == (SLIP, ("ch", "sec", "width.tex"), OK)


def test_a_kernel_that_the_text_defines_is_the_one_that_is_judged():
    audit = audit_of("balanced", None)
    assert (audit.model, verdicts(audit)) == ("", ["definition", "refuted"])


def test_a_text_with_no_neural_field_is_held_against_no_model():
    audit = audit_of("saddle", None)
    assert (verdicts(audit), audit.passed) == (["skipped"], True)
    assert "--model" in audit.warnings[0]


@pytest.mark.slow
def test_rows_are_typeset_or_shown_as_source():
    articles = re.findall(r"<article.*?</article>", web_page(audit_of("typesetting")))
    for name in ("3", "7"):
        (article,) = (each for each in articles if f"It defines P_{name}." in each)
        assert article.count("<mtr>") == 2


@pytest.mark.slow
def test_a_front_with_domain_tags_and_general_names():
    audit = audit_of("ordinary", MANUSCRIPTS / "front.toml")
    assert verdicts(audit) == [OK] * 6 + [SLIP, OK]
    assert audit.claims[6].mended.endswith("c*exp(xi)/(2*(1 + c))")


@pytest.mark.slow
def test_a_stimulus_hides_no_slip_in_the_models_equation():
    slip, stimulus = audit_of("later_input", MANUSCRIPTS / "front.toml").claims
    assert (slip.verdict, stimulus.verdict) == (SLIP, "definition")
    assert "u(x, t) should be -u(x, t)" in slip.evidence


@pytest.mark.slow
@pytest.mark.parametrize("comment", ["", "% astrosym: A_0 = a_in\n"])
def test_names_that_the_text_explains(tmp_path, comment):
    """With a comment in place of the words, the slip is in a definition, and must not be laid on what follows."""
    text = (MANUSCRIPTS / "facilitation_note.tex").read_text()
    words = r"The pool is flat, $A(x)=A_0$, and inside the bump $P(x)=P_1$ and $Q(x)=Q_1$, with"
    text = text.replace(words, f"\n{comment}We have") if comment else text
    audit = astrosym.audit_manuscript(written(tmp_path / "m.tex", text), ANSWERS / "sloshing.toml")
    alarms = [claim for claim in audit.claims if claim.verdict in (SLIP, "refuted")]
    assert [claim.id for claim in alarms] == ["eq:Q1"] or (comment and not alarms)
    assert comment or "beta*P_1" in alarms[0].mended
