"""Claims that a release got wrong, and others of their kinds."""

import tomllib

import pytest

import astrosym
from tests.support import FAULTS, written

STATEMENTS = tomllib.loads((FAULTS / "statements.toml").read_text("utf-8"))["statement"]


@pytest.mark.slow
def test_true_claims_are_confirmed(cli):
    reply = cli("audit", FAULTS / "claims.toml", "--json")
    assert [claim["verdict"] for claim in reply.json["claims"]] == ["confirmed"] * 3


@pytest.mark.slow
@pytest.mark.parametrize("statement", STATEMENTS, ids=lambda statement: statement["text"])
def test_statements(cli, statement):
    reply = cli("verify", statement["text"], *statement.get("options", []), "--json")
    assert ("refused" if reply.status == 2 else reply.json["verdict"]) in statement["right"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        # Ties.
        ("cos(x) < 1", "refuted"),
        ("c0 < c0", "refuted"),
        ("abs(x) >= x", "confirmed"),
        ("tanh(lambda) >= 1 for lambda > 900", "undecided"),
        ("1 - tanh(lambda) = 2/(exp(2 lambda) + 1)", "confirmed"),
        ("x != 0.3", "undecided"),
        ("(lambda - 7)^2 > 0", "undecided"),
        ("lambda^4 - 4 lambda^2 + 4 > 0", "undecided"),
        ("cos(x - Delta) < 1", "undecided"),
        ("(lambda - 7)^2 + 1e-9 > 0", "confirmed"),
        ("(lambda - 7)^2 >= 0", "confirmed"),
        ("1 + 1e-50 c0 = 1", "refuted"),
        # What lies between the samples, or beyond them.
        ("(x - 0.7)^2 > 1e-8", "refuted"),
        ("lambda > -5000", "refuted"),
        ("abs(lambda) = lambda", "refuted"),
        ("min(D, 3000) = D", "refuted"),
        ("U > theta iff abs(x) < 1.001 Delta", "refuted"),
        # Values and conditions.
        ("U(x) > theta for abs(x) < Delta", "confirmed"),
        ("U'(Delta) = -1/mu", "confirmed"),
        (r"U = \theta, \quad x = \Delta", "confirmed"),
        (r"|x| = \begin{cases} x & x > 0 \\ -x & x \le 0 \\ \beta + 5 & x > 3 \end{cases}", "refuted"),
    ],
)
def test_confirmed_claims_no_more_than_was_tested(text, verdict):
    assert astrosym.verify(text).verdict == verdict


def test_dropped_samples_are_counted():
    judgement = astrosym.verify("abs(x)/x = sign(x)")
    assert (judgement.verdict, list(judgement.dropped)) == ("confirmed", ["a side has no value"])
    assert f"Dropped {judgement.dropped['a side has no value']} of" in judgement.evidence


@pytest.mark.parametrize(
    "text", [r"\cos 2\Delta = \pm\sqrt{1 - \theta^2/c_0^2}", "K(lambda + gamma A0 + beta) = gamma (1 - c0)"]
)
def test_what_holds_only_as_it_may_have_been_meant_is_not_refuted(text):
    with pytest.raises(astrosym.InputError, match="ambiguous: it fails when read as .* but holds if"):
        astrosym.verify(text)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("integrand", "value", "verdict"),
    [
        ("1 + exp(-x/D)/D", "2 - exp(-1/D)", "confirmed"),
        ("1 + exp(-((x - 0.3)/D)^2)/D", "1 + sqrt(pi)", "confirmed"),
        ("1 + exp(-((x - 0.3)/D)^2)/D", "1", "refuted"),
        ("abs(x - 0.3)", "0.29", "confirmed"),
        ("cos(x/D)", "D sin(1/D)", "undecided"),
    ],
)
def test_a_quadrature_counts_only_if_its_error_does(tmp_path, integrand, value, verdict):
    claim = f"""[[claim]]
    set = {{ D = 1e-7, beta = 0.06, gamma = 2, theta = 0.1, R_tot = 1 }}
    branch = "wide"
    define.mass = {{ of = "{integrand}", integral = "x", from = "0", to = "1" }}
    formula = "mass = {value}"
    """
    (judged,) = astrosym.audit_claims(written(tmp_path / "c.toml", claim)).claims
    assert judged.verdict == verdict
