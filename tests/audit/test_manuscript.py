"""`audit FILE.tex`: what is found, and above all what is not raised."""

import re
from html.parser import HTMLParser
from pathlib import Path

import pytest

import astrosym
from tests.support import DATA, written

NOTE = DATA / "manuscript" / "note.tex"


@pytest.mark.slow
def test_a_manuscript_as_it_stands():
    audit = astrosym.audit_manuscript(NOTE)
    claims = {claim.id: claim for claim in audit.claims}
    assert {name: claim.verdict for name, claim in claims.items() if claim.verdict != "confirmed"} == {
        "eq:pool": "misprint",
        "eq:gain": "misprint",
        "eq:heir": "undecided",
        "eq:ansatz": "definition",
        "bump.tex:13": "skipped",
        "eq:onset": "skipped",
        "eq:one-case": "undecided",
        "eq:unsaid": "undecided",
    }
    assert {claim.display for claim in audit.claims} == set(range(1, audit.displays + 1))
    places = {name: (Path(claims[name].file).name, claims[name].line) for name in ("eq:pool", "eq:gain")}
    assert places == {"eq:pool": ("note.tex", 12), "eq:gain": ("bump.tex", 9)}
    assert claims["eq:heir"].inherits == claims["eq:gain"].place
    assert "D = 0" in claims["eq:unsaid"].evidence
    assert "D = 0" in claims["eq:local"].evidence
    assert "expansion" in claims["eq:one-case"].evidence


def audit_of(tmp_path, text, model="amari", **parameters):
    return astrosym.audit_manuscript(written(tmp_path / "m.tex", text), model, parameters)


# The model `amari` has w(x) = (1 - |x|) exp(-|x|), whose integral from 0 to x is x exp(-x).
@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        (r"\[ \theta = \int_0^{2\Delta} w(y)\,dy = 2\Delta e^{-2\Delta} \]", "confirmed"),
        (r"\[ \theta = \int_0^{2\Delta} w(y)\,dy = 2\Delta e^{-\Delta} \]", "misprint"),
        (r"A bump of half-width $a$ has \[ \theta = 2a e^{-2a}. \]", "confirmed"),
        (r"With $W(x) = \int_0^x w(y) dy$, \[ U(x) = W(x + \Delta) - W(x - \Delta). \]", "confirmed"),
        (r"With $W(x) = x e^{-x}$, \[ \theta = W(2\Delta) + W(\Delta). \]", "refuted"),
        (r"\[ U'(\pm\Delta) = \mp (w(0) - w(2\Delta)) \]", "confirmed"),
        (r"\[ U'(\pm\Delta) = \pm (w(0) - w(2\Delta)) \]", "misprint"),
        (r"\[ \det\begin{pmatrix} 1 & w(0) \\ \theta & \Delta \end{pmatrix} = \Delta - \theta \]", "confirmed"),
        (r"\[ U(\Delta) = \theta \implies \theta e^{2\Delta} = 2\Delta \]", "confirmed"),
        (r"\[ u_t = -u + \int_{-\infty}^\infty w(x - y) H(u(y, t) - \theta)\,dy \]", "confirmed"),
        (r"\[ u_t = u + \int_{-\infty}^\infty w(x - y) H(u(y, t) - \theta)\,dy \]", "misprint"),
        (r"\[ (\lambda + 1) (w(0) - w(2\Delta)) - w(0) - w(2\Delta) = 0 \]", "confirmed"),
        (r"\[ (\lambda + 2) (w(0) - w(2\Delta)) - w(0) - w(2\Delta) = 0 \]", "misprint"),
        (r"The fold lies where \[ w(2\Delta) = 0. \]", "skipped"),
        (r"\[ \theta = Z \Delta + Y \]", "skipped"),
        ("% astrosym: b = 2 Delta\n\\[ \\theta = b e^{-b} \\]", "confirmed"),
        ("% astrosym: skip\n\\[ \\theta = 2\\Delta e^{-\\Delta} \\]", "skipped"),
        ("% astrosym: set theta=0.25\n\\[ 8\\Delta = e^{2\\Delta} \\]", "confirmed"),
    ],
)
def test_the_verdict_on_a_display(tmp_path, text, verdict):
    assert [claim.verdict for claim in audit_of(tmp_path, text).claims] == [verdict]


def test_a_mend_is_confirmed_when_it_is_pasted_back(tmp_path):
    (slip,) = audit_of(tmp_path, r"\[ \frac{1}{\mu} = w(0) + w(2\Delta) \]").claims
    assert slip.verdict == "misprint"
    assert [claim.verdict for claim in audit_of(tmp_path, rf"\[ {slip.mended_latex} \]").claims] == ["confirmed"]


def test_a_comment_holds_to_the_end_of_its_section(tmp_path):
    display = r"\[ 8\Delta e^{-2\Delta} = 4\theta = 1 \]"
    audit = audit_of(tmp_path, f"\\section{{A}}\n% astrosym: set theta=0.25\n{display}\n\\section{{B}}\n{display}")
    assert [claim.verdict == "confirmed" for claim in audit.claims] == [True, False]


@pytest.mark.slow
def test_findings_print_for_an_editor_and_the_skipped_suggest_a_comment(cli, tmp_path):
    lines = [r"\[ U(\Delta) = \theta + Z \]", r"\[ \theta = 2\Delta e^{2\Delta} \label{eq:width} \]"]
    written(tmp_path / "m.tex", "\n".join(lines))
    reply = cli("audit", "m.tex", "--model", "amari")
    assert reply.status == 1
    assert re.findall(r"^(\S+:\d+): (\w+ in \S+):", reply.out, re.MULTILINE) == [("m.tex:2", "misprint in eq:width")]
    assert "% astrosym: Z = ..." in reply.out
    claims = cli("audit", "m.tex", "--model", "amari", "--json").json["claims"]
    assert [(claim["line"], claim["unknown"]) for claim in claims] == [(1, ["Z"]), (2, [])]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes = set(), set()
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, value in attributes if not (name == "href" and value.startswith("#"))}


@pytest.mark.slow
def test_the_reports_keep_the_manuscript_as_text(cli, tmp_path):
    lines = [
        r"\[ \theta = \frac{2\Delta}{e^{-2\Delta}} \label{<img src=x onerror=y>} \]",
        r"\[ a = \text{<script>alert(1)</script>} + \href{javascript:z}{b} + \style{color:red}{c} \]",
    ]
    written(tmp_path / "m.tex", "\n".join(lines))
    for name in ("r.html", "r.md"):
        assert cli("audit", "m.tex", "--model", "amari", "--report", name).status == 1
    page = Page((tmp_path / "r.html").read_text())
    assert {"math", "mfrac"} <= page.tags
    assert not {"script", "img", "link"} & page.tags
    assert not {"href", "src", "style", "onerror"} & page.attributes
    assert not Page(re.sub(r"(`+).*?\1|\\<", "", (tmp_path / "r.md").read_text())).tags
    written(tmp_path / "mine.html", "mine")
    assert cli("audit", "m.tex", "--model", "amari", "--report", "mine.html").status == 2
    assert (tmp_path / "mine.html").read_text() == "mine"
