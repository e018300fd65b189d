"""Inputs that a release got wrong, and others of their kinds."""

import tomllib

import pytest

import astrosym
from astrosym.model.model_file import parse_model
from benchmarks import verdicts
from tests.support import FAULTS, edited, small_model, written

STATEMENTS = tomllib.loads((FAULTS / "statements.toml").read_text("utf-8"))["statement"]
STEEP = (FAULTS / "steep.toml").read_text()


@pytest.mark.parametrize(
    ("parameters", "expansion", "shift", "digits"),
    [
        ({}, 0.00040050 + 0.29999942j, 0.00015076 + 0.30000147j, 1e-8),
        ({"eps": 0.003, "k": 0.01, "omega": 0.36}, 0.0112847 + 0.3595973j, 0.0041659 + 0.3599266j, 1e-7),
    ],
)
def test_a_root_beside_a_pole_is_found(parameters, expansion, shift, digits):
    wide = astrosym.analyze(FAULTS / "resonant.toml", parameters).bumps[-1]
    assert wide.verdict == "undecided"
    assert wide.complex_roots["expansion"] == pytest.approx([expansion], abs=digits)
    assert wide.complex_roots["right-shift"] == pytest.approx([shift], abs=digits)


def test_analyze_sweep_and_boundary_give_one_verdict():
    model, fixed = FAULTS / "resonant.toml", {"eps": 0.003, "omega": 0.36}
    swept = astrosym.sweep(model, fixed, over={"k": [1e-4, 1e-3, 0.01]})["verdict"].values.tolist()
    assert swept == [astrosym.analyze(model, fixed | {"k": k}).bumps[-1].verdict for k in (1e-4, 1e-3, 0.01)]
    assert swept == ["stable", "stable", "undecided"]
    (change,) = astrosym.boundary(model, fixed, vary="k", between=(1e-4, 0.01)).lines[0].other_changes
    assert (change.below, change.above) == ("stable", "undecided")


def test_a_root_on_the_axis_is_not_called_stable():
    """With v' = k H - v and g = 1 - v, the drift index is 1 - k/(2(1 - k)), which is 0 at k = 2/3."""
    model = parse_model(small_model('[fields.v]\nrate = "k*H - v"', efficacy="1 - v", parameters="k = 0.5"))
    verdicts = [astrosym.analyze(model, {"k": k}).bumps[-1].verdict for k in ("0.66666666", "2/3", "0.66666667")]
    assert verdicts[::2] == ["stable", "unstable"]
    assert verdicts[1] != "stable"


@pytest.mark.parametrize("family", [0, 3, 6, 8, 10, 16, 22])
def test_hard_random_models_against_a_dense_search(family):
    found = verdicts.compare_family(family, draws=4)
    assert found["stable"] + found["undecided"] + found["unstable"] >= 4
    assert [fault for fault in (*verdicts.FAULTS, "refused") if found[fault]] == []


def test_the_dense_search_catches_a_contour_that_ignores_the_poles(monkeypatch):
    monkeypatch.setattr("astrosym.analysis.poles.LocalPoles.too_near", lambda _, contour: ~contour.joined)
    assert verdicts.compare_family(8)["false stable"] > 0


def test_a_thin_gap_is_no_bump():
    widths = [bump.half_width for bump in astrosym.analyze(FAULTS / "thin_gap.toml").bumps]
    assert widths == pytest.approx([1.2597840364, 1.4035292254], abs=1e-10)


def test_rests_at_an_empty_pool_do_not_matter():
    narrow, wide = astrosym.analyze(FAULTS / "two_stage.toml").bumps
    assert [narrow.half_width, wide.half_width] == pytest.approx([0.26677031, 1.48489555], abs=1e-8)
    assert wide.growth_rates["right-shift"] == pytest.approx([0.28460085], abs=1e-8)


@pytest.mark.parametrize(
    "switch",
    [
        "/(1 + exp(-m/s))",
        "*exp(m/s)/(1 + exp(m/s))",
        "*(1 + exp(-m/s))",
        "/(1 + exp(-(q + m)/s))",
        "*exp((q + m)/s)/(exp((q + m)/s) + exp(m/s/4))",
        "*(1 + tanh((q + m)/s))/2",
        "*s*log(1 + exp(m/s))",
        "*(1 - 1/cosh((q + m)/s)^2)",
        "*coth((q + m)/s)",
        "*cosh((q + m)/s)/(1 + cosh((q + m)/s))",
        "*s*log(2 + exp((q + m)/s))/(q + m)",
        "*2^((q + m)/s)/(1 + 2^((q + m)/s))",
        "*exp(m/s)/(exp(m/s) + exp(q/s/9) + 1)",
        "*(1 - 1/sqrt(1 + exp((q + m)/s)))",
        "*(1 - exp(-exp((q + m)/s)))",
        "*(q + 2*m)^(1/s)/(1 + (q + 2*m)^(1/s))",
        "*(9*m)^(1/s)/((9*m)^(1/s) + (q + 2*m)^(1/s))",
    ],
)
def test_a_shut_switch_changes_nothing(switch):
    """Each factor is 1, and overflows on the way."""
    bumps, plain = (
        astrosym.analyze(parse_model(edited("/(1 + exp(-m/s))", s, text=STEEP))).bumps for s in (switch, "")
    )
    assert bumps[-1].half_width == pytest.approx(1.50057, abs=1e-5)
    for bump, expected in zip(bumps, plain, strict=True):
        assert (bump.half_width, bump.drift_index) == pytest.approx((expected.half_width, expected.drift_index))
        assert bump.verdict == expected.verdict


def test_an_overflow_is_not_taken_for_a_missing_rest():
    model = parse_model(edited("/(1 + exp(-m/s))", "*tanh(sinh((q + m)/s))", text=STEEP))
    with pytest.raises(astrosym.InputError, match="unless it lies where the rates overflow"):
        astrosym.analyze(model)


def test_a_step_in_a_field_is_refused(cli):
    reply = cli("analyze", FAULTS / "step_in_rate.toml")
    assert (reply.status, "H(...) may hold only u minus the threshold" in reply.err) == (2, True)
    assert parse_model(edited("beta*H*q", r"beta*H(u - theta)*q")).equations == astrosym.load_model().equations


def test_true_claims_are_confirmed(cli):
    reply = cli("audit", FAULTS / "claims.toml", "--json")
    assert [claim["verdict"] for claim in reply.json["claims"]] == ["confirmed"] * 3


@pytest.mark.parametrize("statement", STATEMENTS, ids=lambda statement: statement["text"])
def test_statements(cli, statement):
    reply = cli("verify", statement["text"], *statement.get("options", []), "--json")
    assert ("refused" if reply.status == 2 else reply.json["verdict"]) in statement["right"]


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
