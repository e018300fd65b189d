"""The audit of the paper."""

from dataclasses import replace

import pytest
import sympy as sp

from astrosym.audit.claims_file import read_claims
from astrosym.audit.sampled_claim import SampledClaim
from astrosym.audit.verdicts import judge
from astrosym.paper.evidence import CLAIMS, FUNCTIONS
from tests.support import ROOT, edited, written

FINDINGS = {
    "misprint": {"c0", "B12", "stationary-pool", "strong-diffusion-source"},
    "approximate": {"no-diffusion-translation"},
    "refuted": {"invertible", "essential-spectrum", "R_tot", "double-root-boundary"}
    | {"no-diffusion-threshold", "no-diffusion-routh-hurwitz"},
}


@pytest.mark.slow
def test_the_papers_audit_and_its_committed_report(cli, tmp_path):
    reply = cli("audit", "--json", "--report", "report.md")
    claims = reply.json["claims"]
    assert reply.status == 0
    assert len(claims) >= 40
    assert all(claim["place"] and claim["evidence"] for claim in claims)
    found = {claim["id"]: claim["verdict"] for claim in claims if claim["verdict"] != "confirmed"}
    assert found == {name: verdict for verdict, names in FINDINGS.items() for name in names}
    fresh, committed = (path.read_text("utf-8") for path in (tmp_path / "report.md", ROOT / "docs" / "paper-audit.md"))
    assert fresh == committed, "run: astrosym audit --report docs/paper-audit.md"


@pytest.mark.slow
def test_mending_a_misprint_confirms_it(tmp_path):
    text = edited(
        r"2\pi\gamma \Delta-\sqrt", r"2\gamma \Delta-\sqrt",
        r"\sin(\Delta)\left[Q_+J_++", r"\sin(\Delta)\left[Q_+J_+-",
        r"a_t = \gamma a\bigl(1-q\bigr) - \beta", r"a_t = -\gamma a\bigl(1-q\bigr) + \beta",
        r"Q_+ + \delta", r"Q_+ \delta",
        text=CLAIMS.read_text("utf-8"),
    )  # fmt: skip
    listed = read_claims(written(tmp_path / "claims.toml", text), {}, FUNCTIONS).claims
    verdicts = [judge(each.claim, {}).verdict for each in listed if each.id in FINDINGS["misprint"]]
    assert verdicts == ["confirmed"] * 4


@pytest.mark.slow
def test_damaging_any_equation_turns_it_away():
    solved, damaged = {}, 0
    for listed in read_claims(CLAIMS, {}, FUNCTIONS).claims:
        for relation in listed.claim.statement.relations if listed.claim else ():
            if relation.sign == "=":
                side = "right" if relation.right != 0 else "left"
                first, *others = sp.Add.make_args(getattr(relation, side))
                wrong = replace(relation, **{side: sp.Add(first * (1 + sp.Rational(1, 10**12)), *others)})
                outcomes = SampledClaim(
                    replace(listed.claim, statement=replace(listed.claim.statement, relations=(wrong,))), solved
                ).outcomes()
                assert outcomes[-1].holds is False, listed.id
                damaged += 1
    assert damaged >= 40
