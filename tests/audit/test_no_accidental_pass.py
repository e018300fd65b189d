"""An audit passes only for a reason."""

import pytest

import astrosym
from astrosym import limits
from astrosym.audit.manuscript.judge import Judge
from tests.support import DATA, FAULTS, written

MANUSCRIPTS = FAULTS / "manuscripts"
WRONG = r"\[ \theta = 2\Delta e^{-\Delta} . \]"


def test_stray_words_excuse_nothing():
    audit = astrosym.audit_manuscript(MANUSCRIPTS / "excused.tex", "amari")
    assert [claim.verdict for claim in audit.claims] == ["misprint"] * 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "lead",
    [
        "Without any approximation,", "Without further effort we get", "As Taylor showed,", "The classical result is",
        "The covariant form is", "For asymptotic stability we need the root of", "This is exact, not approximate:",
        "We pass over the silent case and find",
    ],
)  # fmt: skip
def test_more_stray_words(tmp_path, lead):
    audit = astrosym.audit_manuscript(written(tmp_path / "m.tex", f"{lead} {WRONG}"), "amari")
    assert [claim.verdict for claim in audit.claims] == ["misprint"]


@pytest.mark.parametrize("lead", ["To leading order,", "With a different kernel,", "If we instead use a wider kernel,"])
def test_what_the_text_excuses_is_counted_apart(cli, tmp_path, lead):
    command = "audit", written(tmp_path / "m.tex", f"{lead} {WRONG}"), "--model", "amari"
    plain = cli(*command)
    assert (plain.status, cli(*command, "--strict").status, cli(*command, "--json").json["excused"]) == (0, 1, 1)
    assert "1 excused" in plain.out


def test_an_identity_needs_no_model(tmp_path):
    audit = astrosym.audit_manuscript(written(tmp_path / "m.tex", r"\[ \sin 2x = 2\sin x\cos x \]"))
    assert (audit.model, audit.claims[0].verdict) == ("", "confirmed")


def test_a_slope_that_cannot_be_taken_is_skipped(cli):
    reply = cli("audit", MANUSCRIPTS / "crash_wave.tex", "--model", MANUSCRIPTS / "smooth_pulse.toml", "--json")
    assert [claim["verdict"] for claim in reply.json["claims"]] == ["skipped"]


def test_no_display_is_no_pass(cli, tmp_path):
    reply = cli("audit", written(tmp_path / "m.tex", "Only words."), "--model", "amari")
    assert reply.status == 1
    assert "No displayed equation" in reply.out


def test_running_out_of_time_is_no_pass(monkeypatch):
    monkeypatch.setattr(limits, "CLAIM_SECONDS", 1e-4)
    audit = astrosym.audit_manuscript(DATA / "manuscript" / "note.tex", "astrocyte")
    assert not audit.passed
    assert "ran out of time" in audit.warnings[0]


@pytest.mark.parametrize("fault", [lambda *_: {}["key"], lambda *_: len(1)])
def test_a_fault_of_ours_is_no_skip(cli, monkeypatch, fault):
    monkeypatch.delenv("ASTROSYM_DEBUG")
    monkeypatch.setattr(Judge, "_tried", fault)
    assert cli("audit", MANUSCRIPTS / "excused.tex", "--model", "amari").status == 70
