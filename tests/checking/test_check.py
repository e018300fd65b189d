import pytest

import astrosym
from astrosym.pipeline import stages
from tests.support import DATA, FAULTS, SMOOTH_MODELS


@pytest.mark.parametrize(
    "model",
    [
        # These two have only waves, and the smooth ones have a file of their own.
        *sorted(set(astrosym.shipped_models()) - {"depression_waves", "recovery_pulses", *SMOOTH_MODELS}),
        *(pytest.param(path, marks=pytest.mark.slow) for path in sorted((DATA / "models").glob("*.toml"))),
        pytest.param(FAULTS / "resonant.toml", marks=pytest.mark.slow),
        FAULTS / "steep.toml",
    ],
    ids=str,
)
def test_every_model_passes(cli, model):
    reply = cli("check", model, "--json")
    assert [check for check in reply.json["checks"] if not check["error"] <= check["tolerance"]] == []
    assert (reply.status, reply.json["passed"]) == (0, True)
    assert any("simulated growth rate" in each["name"] and "wave" not in each["name"] for each in reply.json["checks"])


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


def test_stale_shipped_code_exits_1(cli, monkeypatch):
    engine = stages.ENGINES["steps"]
    stale = engine._replace(shipped_files=lambda *given: engine.shipped_files(*given) | {"formulas.py": "changed"})
    monkeypatch.setitem(stages.ENGINES, "steps", stale)
    reply = cli("check", "amari")
    assert reply.status == 1
    assert "FAIL" in reply.out
