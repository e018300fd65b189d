from fractions import Fraction

import pytest
from astrosym.generated import astrocyte

import astrosym
from tests.support import DATA

ONE = {"R_tot": 1}
# Formulas retyped from the paper: each as it holds, and with one slip.
RETYPED = [
    ("theta = c0 sin(2 Delta)", "theta = c0 cos(2 Delta)", ONE),
    (r"A_0=\frac{\Delta}{\pi}(1-c_0)", r"A_0=\frac{\Delta}{\pi}(1+c_0)", ONE),
    ("c₀ = γA₀/(β + γA₀)", "c₀ = γA₀/(θ + γA₀)", {}),
    ("mu = 1/(2*c0*sin(Delta)**2)", "mu = 1/(2*c0*sin(Delta)**3)", {}),
    (r"$2\Delta c_0+2(\pi-\Delta)= 2\pi(1-A_0)$", r"$2\Delta c_0+4(\pi-\Delta)= 2\pi(1-A_0)$", ONE),
    (r"U(x) = 2c_0\sin(\Delta)\cos(x).", r"U(x) = c_0\sin(\Delta)\cos(x).", {}),
    (r"A_{12} = \mu(Q_+-Q_-)\cos(\Delta) \sin(\Delta)", r"A_{12} = \mu(Q_++Q_-)\cos(\Delta) \sin(\Delta)", {}),
    ("C22 = −μβ sin²(Δ)/(λ + γ·A0 + β)", "C22 = −μγ sin²(Δ)/(λ + γ·A0 + β)", {}),
    (
        r"c_0(\Delta)=\frac{\pi\beta +2\gamma \Delta-\sqrt{\pi^2\beta^2+4\pi\beta\gamma \Delta}}{2\gamma \Delta}",
        r"c_0(\Delta)=\frac{\pi\beta +2\gamma \Delta-\sqrt{\pi\beta^2+4\pi\beta\gamma \Delta}}{2\gamma \Delta}",
        ONE,
    ),
    (
        r"c_0 := \frac{(2\gamma+\beta)-\sqrt{\beta^2+4\beta\gamma}}{2\gamma}",
        r"c_0 := \frac{(2\gamma+\beta)-\sqrt{\beta^2+4\beta}}{2\gamma}",
        {"R_tot": 1, "D": 0},
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize(("true", "damaged", "pinned"), RETYPED)
def test_retyped_formulas(true, damaged, pinned):
    assert astrosym.verify(true, parameters=pinned).verdict == "confirmed"
    judgement = astrosym.verify(damaged, parameters=pinned)
    assert judgement.verdict == "misprint"
    assert astrosym.verify(judgement.mended, parameters=pinned).verdict == "confirmed"


@pytest.mark.parametrize(
    ("formula", "remark"),
    [
        ("theta = c0 sin(2 Delta) + 1e-12 theta^2", ""),
        ("theta = c0 sin(2 Delta) + exp(-600/beta)", "default beta = 0.06"),
        ("Delta = pi/2 - asin(theta/c0)/2", ""),
        ("abs(cos(2 Delta)) + theta = theta - cos(2 Delta) + 0 beta", ""),
        ("c0 = beta + theta", ""),
        ("Delta = 1", ""),
        ("drift_index = 1 - pi/(2 gamma Delta) - (1 - c0)(pi - Delta)(1 - Delta cot(Delta))/(Delta D)", "R_tot = 1"),
    ],
)
@pytest.mark.slow
def test_subtle_errors_are_found(formula, remark):
    judgement = astrosym.verify(formula)
    assert judgement.verdict == "refuted"
    assert remark in judgement.evidence


def test_an_argument_whose_terms_are_all_negative():
    assert astrosym.verify("U(x) = c0 (sin(Delta - x) - sin(-Delta - x))").verdict == "confirmed"
    assert astrosym.verify("U(x) = c0 (sin(Delta - x) - cos(-Delta - x))").verdict == "refuted"


def test_a_failure_on_one_branch_says_so():
    judgement = astrosym.verify("Delta = pi/2 - asin(theta/c0)/2", parameters={"R_tot": 1, "D": 1, "theta": 0.1})
    assert (judgement.verdict, judgement.witness["branch"]) == ("refuted", "narrow")


def test_a_witness_can_be_repeated():
    witness = astrosym.verify("A0 = beta + 1").witness
    values = {name: float(Fraction(value)) for name, value in witness["values"].items()}
    assert astrocyte.bump(branch=witness["branch"], **values).inside["a"] == pytest.approx(float(witness["left"]))
    assert values["beta"] + 1 == pytest.approx(float(witness["right"]))


def test_proved_is_told_from_tested():
    assert astrosym.verify("theta = c0 sin(2 Delta)").method == "symbolic"
    tested = astrosym.verify("log(theta) = log(c0) + log(sin(2 Delta))")
    assert (tested.verdict, tested.method, tested.points) == ("confirmed", "numeric", 120)


@pytest.mark.parametrize(("formula", "pinned"), [("c0 = c0", {"theta": 9, "R_tot": 1}), ("1/(q_out - 1) = 0", {})])
def test_what_cannot_be_sampled_is_undecided(formula, pinned):
    assert astrosym.verify(formula, parameters=pinned).verdict == "undecided"


@pytest.mark.slow
def test_cases_and_variables():
    assert astrosym.verify("A12 = 0", case="expansion").verdict == "confirmed"
    assert astrosym.verify("A12 = 0").verdict != "confirmed"
    assert astrosym.verify("E = 0", parameters={"lambda": 0}).verdict == "confirmed"


@pytest.mark.slow
def test_inequalities_and_equivalences():
    assert astrosym.verify("0 < c0 < 1").verdict == "confirmed"
    assert astrosym.verify("c0 < 0.9999").verdict == "refuted"
    exact = "drift_index > 0 iff D index_inf > {} index_pool"
    assert astrosym.verify(exact.format("1"), branch="wide").verdict == "confirmed"
    assert astrosym.verify(exact.format("1.0001"), branch="wide").verdict == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "true", "damaged"),
    [
        ("amari", "theta = 2 Delta exp(-2 Delta)", "theta = 2 Delta exp(-Delta)"),
        ("depression_line", "q_in = 1/(1 + alpha beta)", "q_in = 1/(1 - alpha beta)"),
        ("astrocyte_local", "drift_index = 1 - ln(1 + c0)/(2 gamma c0)", "drift_index = 1 - ln(1 + c0)/(gamma c0)"),
        ("facilitation", "S_rec (lambda + gamma a_in) = beta q_in r_in", "S_rec (lambda + gamma a_in) = beta q_in"),
        (DATA / "models" / "logarithmic_supply.toml", "pi a_in = Delta (1 - q_in)", "pi a_in = Delta (1 + q_in)"),
    ],
)
def test_other_models(model, true, damaged):
    assert [astrosym.verify(text, model).verdict for text in (true, damaged)] == ["confirmed", "misprint"]


@pytest.mark.slow
def test_a_nonlinear_layer_against_its_conservation_law():
    """The pool gains what the synapses lose, so S = -L[dq/dt] = 1 - c0 at λ = 0."""
    assert astrosym.verify("S_adv = 1 - q_in", "facilitation", {"lambda": 0, "tau_r": 3}).verdict == "confirmed"


def test_the_command_prints_what_it_read(cli):
    reply = cli("verify", r"\theta = c_0\sin 3\Delta")
    assert reply.status == 1
    assert "Read as: theta = c0*sin(3*Delta)" in reply.out
    assert "Derived: theta = c0*sin(2*Delta)" in reply.out
