"""Claims about a wave's speed."""

import pytest

import astrosym
from astrosym.model.model_file import parse_model
from tests.support import ADAPTING_RING, PLAIN_FRONT

QUADRATIC = "2*theta*(c + 1)*(c*tau_q + 1 + beta) = c*tau_q + 1"
PINNED = {"theta": 0.1, "beta": 4, "tau_q": 20}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "statement", "verdict"),
    [
        (ADAPTING_RING, r"c = \sqrt{\alpha\beta - \alpha^2}", "confirmed"),
        (ADAPTING_RING, "speed^2 = alpha*beta + alpha^2", "misprint"),
        (ADAPTING_RING, "sin(2 Delta) = theta*(1 + alpha) for c > 0", "confirmed"),
        (ADAPTING_RING, "c < 0.15", "refuted"),
        (ADAPTING_RING, "c < 1000", "undecided"),
        (PLAIN_FRONT, "c_front = (1 - 2 theta)/(2 theta)", "confirmed"),
        (PLAIN_FRONT, "E_front(lambda) = lambda/(lambda + 1 + c) for lambda > 0", "confirmed"),
    ],
    ids=lambda text: text[:30],
)
def test_verdicts(model, statement, verdict):
    assert astrosym.verify(statement, parse_model(model, "model")).verdict == verdict


@pytest.mark.slow
def test_what_holds_on_one_kind_of_wave_is_not_refuted_by_another():
    judgement = astrosym.verify(QUADRATIC, "depression_waves", PINNED)
    assert judgement.verdict == "undecided" and "write c_front" in judgement.evidence
    assert astrosym.verify(QUADRATIC.replace("c", "c_front"), "depression_waves").verdict == "confirmed"
    assert astrosym.verify("c_front = 15/4", "depression_waves", PINNED, branch="wide").verdict == "confirmed"


@pytest.mark.parametrize(
    ("statement", "verdict"),
    [("0.0292 < c < 0.0293", "confirmed"), ("c > 0.03", "refuted"), ("c = 0.02920563866563506", "undecided")],
)
def test_a_speed_with_no_closed_form_is_trusted_only_to_its_mesh(statement, verdict):
    pinned = {"beta": 0.06, "gamma": 2, "D": 0.3, "theta": 0.1, "R_tot": 1}
    assert astrosym.verify(statement, parameters=pinned, branch="wide").verdict == verdict


@pytest.mark.parametrize(
    ("statement", "cause"), [("c = mu", "stationary bump"), ("c_front = c_pulse", "different waves")]
)
def test_mixed_quantities_are_refused(statement, cause):
    with pytest.raises(astrosym.InputError, match=cause):
        astrosym.verify(statement, "depression_waves")
