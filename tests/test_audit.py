from dataclasses import replace

import pytest
import sympy as sp

import astrosym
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


OWN = r"""
Model = "mon modèle.toml"
[set]
R_tot = 1
[define]
kappa = "Delta/pi"

[[claim]]
id = "level"
formula = "A_0 = \\kappa (1 - c_0)"

[[claim]]
id = "escaped"
formula = "\theta = \frac{2 c_0}{2} sin(2Δ)"

[[claim]]
id = "bounded"
ranges = { beta = [0.001, 0.01], gamma = [1, 2], theta = [0.1, 0.2] }
branch = "wide"
formula = "c0 > 0.8"
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_users_own_claims(cli, tmp_path, encoding):
    written(tmp_path / "mes données" / "mon modèle.toml", edited())
    path = written(tmp_path / "mes données" / "claims.toml", OWN.replace("\n", "\r\n").encode(encoding))
    assert cli("audit", path).status == 0
    written(path, edited("[0.001, 0.01]", "[0.001, 0.1]", text=OWN))
    reply = cli("audit", path, "--json")
    assert (reply.status, [claim["verdict"] for claim in reply.json["claims"]]) == (1, ["confirmed"] * 2 + ["refuted"])


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        (r'formula = "\gamma = 2"', "line 3: TOML reads a backslash"),
        ('formla = "1 = 1"', "line 3, claim.1.formla: formla is unknown; formula is the nearest"),
        ('formula = "1 = 1"\nverdict = "confirmed"', "verdict is an unknown entry"),
        ('formula = "c0 = "', "line 3, claim.1.formula: the formula ends"),
        ('formula = "1 = 1"\nranges.bta = [1, 2]', "beta is the nearest"),
        ('formula = "1 = 1"\ndefine.beta = "1"', "already has a meaning"),
        ('function = "os.system"', "unknown function"),
        ('formula = "1 = 1"\n[[claim]]\nid = "x"\nformula = "1 = 1"', "used twice"),
    ],
)
def test_faults_in_a_claims_file(tmp_path, claim, cause):
    with pytest.raises(astrosym.InputError) as refusal:
        astrosym.audit_claims(written(tmp_path / "c.toml", f'[[claim]]\nid = "x"\n{claim}\n'))
    assert cause in str(refusal.value)


def test_text_stays_text_in_the_report(cli, tmp_path):
    claim = '[[claim]]\nid = "a|b [red]"\nplace = "<script>\\n# x"\nformula = "mu = beta + 7"\n'
    assert "a|b [red]" in cli("audit", written(tmp_path / "c.toml", claim), "--report", "r.md").out
    assert r"| a\|b \[red\] | \<script\> \# x | refuted |" in (tmp_path / "r.md").read_text()
