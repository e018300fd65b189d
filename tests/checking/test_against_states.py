"""The checks of states pass, and fail on planted faults."""

from dataclasses import replace

import pytest

from astrosym.analysis.loading import load_backend
from astrosym.analysis.states import every_state
from astrosym.checking import against_states
from tests.support import ROOT

MODELS = ROOT / "tests" / "data" / "states"
pytestmark = pytest.mark.slow


def failures(monkeypatch, name, states):
    backend = load_backend(MODELS / f"{name}.toml", any_shape=True)
    monkeypatch.setattr(against_states, "every_state", lambda *_: states)
    return [each.name for each in against_states.compare(backend, True)[0] if not each.passed]


def test_a_model_with_no_symmetry_is_checked(cli):
    reply = cli("check", MODELS / "two_cues.toml", "--json").json
    assert reply["passed"] and sum(each["name"].startswith("simulated") for each in reply["checks"]) == 2


def test_a_wrong_verdict_fails(monkeypatch):
    found = every_state(load_backend(MODELS / "two_cues.toml", any_shape=True), 1)
    for verdict, other in (("stable", "unstable"), ("unstable", "stable")):
        state = next(
            s for s in found.states if s.report.edges and s.report.verdict == verdict and abs(s.report.leading) < 1
        )
        wrong = replace(state, report=replace(state.report, verdict=other))
        assert failures(monkeypatch, "two_cues", found._replace(states=[wrong])) == ["simulated motion of state 1"]


def test_the_states_of_other_parameters_fail(monkeypatch):
    found = every_state(load_backend(MODELS / "spiking_ring.toml", {"eta": 3.2}), 0)
    assert "state 1 solves the typed equations" in failures(monkeypatch, "spiking_ring", found)
    found = every_state(load_backend(MODELS / "turing_line.toml", {"gain": 3.03}), 0)
    assert failures(monkeypatch, "turing_line", found) == ["the dispersion relation of state 1"]
