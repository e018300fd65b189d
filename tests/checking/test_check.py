from pathlib import Path

import pytest

import astrosym
from astrosym.pipeline import stages
from tests.checking.plans import checked
from tests.support import DATA, FAULTS, SMOOTH_MODELS

WHOLE = ["astrocyte", "depression_line", "ring_heterogeneous"]
QUICK = ["amari", "breather", "ring_input", FAULTS / "steep.toml"]
# Waves, smooth rates and shared pools have files of their own, and one model is `astrocyte` again.
ELSEWHERE = {"depression_waves", "recovery_pulses", *SMOOTH_MODELS, "astrocyte_two_populations", "astrocyte_equations"}
# Without their noise and their inputs, these two are `astrocyte` again.
ELSEWHERE |= {"astrocyte_noise", "distractor"}
OTHERS = sorted(set(astrosym.shipped_models()) - {*WHOLE, *QUICK, *ELSEWHERE})
OTHERS += [FAULTS / "resonant.toml", DATA / "models" / "adenosine_loop.toml"]


@pytest.mark.slow
@pytest.mark.parametrize("model", OTHERS, ids=lambda model: Path(model).stem)
def test_every_other_model_passes_at_its_own_values(model):
    report = checked(astrosym.load_model(model), without=["other parameters", "the waves"])
    assert [check for check in report.checks if not check.passed] == []
    assert any("simulated growth rate" in check.name for check in report.checks)


@pytest.mark.parametrize(
    "model",
    [*QUICK, *(pytest.param(each, marks=pytest.mark.slow) for each in WHOLE)],
    ids=lambda model: Path(model).stem,
)
def test_the_whole_check_passes(cli, model):
    reply = cli("check", model, "--json")
    assert [check for check in reply.json["checks"] if not check["error"] <= check["tolerance"]] == []
    assert (reply.status, reply.json["passed"]) == (0, True)
    assert any("simulated growth rate" in each["name"] and "wave" not in each["name"] for each in reply.json["checks"])


@pytest.mark.slow
def test_it_says_all_that_it_did_and_did_not(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    reply = cli("check", "depression_line", "--json").json
    names, skipped = " | ".join(check["name"] for check in reply["checks"]), " | ".join(reply["skipped"])
    assert reply["passed"]
    assert all(word in names for word in ("verdict on bump 2", "profile", "translation", "expansion", "contraction"))
    assert all(word in skipped for word in ("no C compiler", "MATLAB"))


def test_with_no_bump_it_does_not_pass(cli):
    reply = cli("check", "--set", "theta=0.75")
    assert (reply.status, "there is no bump" in reply.out, "checks passed" in reply.out) == (1, True, False)


@pytest.mark.slow
def test_stale_shipped_code_exits_1(cli, monkeypatch):
    engine = stages.ENGINES["steps"]
    stale = engine._replace(shipped_files=lambda *given: engine.shipped_files(*given) | {"formulas.py": "changed"})
    monkeypatch.setitem(stages.ENGINES, "steps", stale)
    reply = cli("check", "amari")
    assert reply.status == 1
    assert "FAIL" in reply.out
