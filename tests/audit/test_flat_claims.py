"""Claims about flat states."""

import pytest

import astrosym
from tests.support import ROOT, written

MODELS = ROOT / "tests" / "data" / "states"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "verdict"),
    [
        (r"\lambda(k) = -1 + f'(u_0) \hat{w}(k)", "confirmed"),
        ("lambda = -1 + gain k^2/(1 + k^2)", "misprint"),
        ("(lambda + 1 - gain w_hat(k)/4)^2 = k^2/10^12", "refuted"),
        ("lambda < 0 for gain < 4", "undecided"),
    ],
)
def test_verdicts(statement, verdict):
    assert astrosym.verify(statement, MODELS / "turing_line.toml").verdict == verdict


def test_a_typo_is_named():
    with pytest.raises(astrosym.InputError, match="gian"):
        astrosym.verify("lambda = gian", MODELS / "turing_line.toml")


@pytest.mark.slow
def test_a_file_of_claims_about_two_fields(tmp_path):
    text = f"""model = {str(MODELS / "spiking_ring.toml")!r}
define.radicand = "2 r_0 (w_hat(k)/pi - 2 pi^2 r_0)"
[[claim]]
formula = 'lambda = 2 v_0 \\pm sqrt(radicand)'
[[claim]]
formula = "(lambda - 2 v_0)^2 = -radicand"
"""
    claims = astrosym.audit_claims(written(tmp_path / "claims.toml", text)).claims
    assert [each.verdict for each in claims] == ["confirmed", "misprint"]
