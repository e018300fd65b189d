import pytest

import astrosym
from tests.support import edited, written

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


@pytest.mark.slow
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
