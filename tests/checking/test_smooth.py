"""`check` on smooth rates, and with faults planted in each route."""

import pytest

import astrosym
from astrosym.analysis.smooth import spectrum
from astrosym.checking import smooth_plan
from astrosym.checking.smooth import against_step
from astrosym.model.model_file import parse_model
from astrosym.runtime.smooth import medium
from tests.support import LOGISTIC, SMOOTH_MODELS, SMOOTH_RING, edited, typed

FRONT = typed("u_t = -u + conv(w, f(u))", LOGISTIC, domain="line", kernel="exp(-abs(x))/2", gain=10, theta=0.4)


def failures(text):
    return " | ".join(check.name for check in astrosym.check(parse_model(text)).checks if not check.passed)


@pytest.mark.slow
@pytest.mark.parametrize("model", SMOOTH_MODELS)
def test_the_shipped_models_pass(cli, model):
    reply = cli("check", model, "--json")
    names = " | ".join(check["name"] for check in reply.json["checks"])
    assert (reply.status, reply.json["passed"]) == (0, True)
    assert "simulated growth rate" in names and ("the step's limit" in names) == ("sigmoid" in model)


def test_the_model_for_the_faults_passes_without_them():
    assert failures(SMOOTH_RING) == ""


@pytest.mark.parametrize(
    ("old", "new", "caught"),
    [("(s_1 - u,", "(1.01*s_1 - u,", "generated rates"), ("f_1_u = gain", "f_1_u = 1.01*gain", "generated Jacobian")],
)
def test_a_fault_in_generated_code(monkeypatch, old, new, caught):
    modules = smooth_plan.smooth_modules
    monkeypatch.setattr(
        smooth_plan,
        "smooth_modules",
        lambda each: {name: edited(old, new, text=t) for name, t in modules(each).items()},
    )
    assert caught in failures(SMOOTH_RING)


def test_a_fault_in_the_convolution(monkeypatch):
    transform = medium.transform
    monkeypatch.setattr(medium, "transform", lambda *given: 1.01 * transform(*given))
    monkeypatch.setattr(medium, "_convolutions", medium._convolutions.__wrapped__)
    monkeypatch.setattr(medium, "_extent", medium._extent.__wrapped__)
    failed = failures(SMOOTH_RING)
    assert "simulated rest" in failed and "the step's limit" in failed


@pytest.mark.slow
def test_a_fault_in_the_speed(monkeypatch):
    speeds = medium.SmoothMedium.speeds
    monkeypatch.setattr(medium.SmoothMedium, "speeds", lambda *given: [1.01 * each for each in speeds(*given)])
    assert "simulated speed" in failures(FRONT)


@pytest.mark.parametrize("fault", ["off by 3%", "missed"])
@pytest.mark.slow
def test_a_fault_in_the_eigenvalues(monkeypatch, fault):
    rightmost = spectrum.rightmost

    def damaged(*given):
        found = rightmost(*given)
        kept = found.values.real < (0 if fault == "missed" else 1e9)
        return found._replace(
            values=found.values[kept] * (1 if fault == "missed" else 1.03), vectors=found.vectors[kept]
        )

    monkeypatch.setattr(spectrum, "rightmost", damaged)
    assert "simulated growth rate of bump 1" in failures(SMOOTH_RING)


def test_a_fault_in_the_step(monkeypatch):
    as_step = against_step._as_step
    monkeypatch.setattr(against_step, "_as_step", lambda sigmoid: 101 * as_step(sigmoid) / 100)
    assert failures(SMOOTH_RING) == "the step's limit of the widest bump's peak"
