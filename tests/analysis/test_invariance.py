"""The answers do not depend on the order of the equations, the fields' names and signs, or the units."""

import random
import re
from dataclasses import replace

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import astrosym
from astrosym.model.model_file import parse_model
from benchmarks import against_simulation
from benchmarks.plain_simulation import Typed
from benchmarks.random_fields import model_text, random_field, reversed_in

_RATE, _STEP = "S(12*(u - 0.3))", "H(u - 0.2)"
_HAT = {"w": "exp(-x^2) - exp(-x^2/4)/2"}
MODELS = {
    "a slow synapse": Typed(
        {"s": f"-s + conv(w, {_RATE})", "u": "-u + s - v/2", "v": "(u - v)/10"}, {"w": "cos(x)"}, {}, True, "u", 1
    ),
    "depression": Typed(
        {"u": "-u + conv(w, q*S(20*(u - 0.2)))", "q": "1 - q - q*S(20*(u - 0.2))/20"}, _HAT, {}, False, "u", 1
    ),
    "steps": Typed(
        {"u": f"-u - v/20 + conv(w, (1 + q)*{_STEP})", "v": "(u - v)/5", "q": f"-q + (1/5 - q)*{_STEP}"},
        _HAT, {}, False, "u", 1,
    ),
}  # fmt: skip


def disguised(typed, generator, length, time):
    """Space is stretched by `length`, unless it is a ring, and time by `time`."""
    for name in typed.rates:
        typed = reversed_in(typed, name) if generator.random() < 0.5 else typed
    names = dict(zip(typed.rates, generator.sample(["a", "b", "m", "n", "z"], len(typed.rates)), strict=True))
    rates = {
        names[name]: "(" + re.sub(r"\b[a-z]\b", lambda found: names.get(found[0], found[0]), rate) + f")/{time}"
        for name, rate in generator.sample(list(typed.rates.items()), len(names))
    }
    kernels = {name: "(" + re.sub(r"\bx\b", f"(x/{length})", w) + f")/{length}" for name, w in typed.kernels.items()}
    return replace(typed, rates=rates, kernels=typed.kernels if typed.is_ring else kernels)


def answers(typed, length=1, time=1):
    """Each solution's verdict, and then its speed and its greatest rate of growth, in the first units."""
    model, length = parse_model(model_text(typed)), 1 if typed.is_ring else length
    found = [
        (bump.verdict, 0, time * max([0, *(r for rates in bump.growth_rates.values() for r in rates)]))
        for bump in astrosym.analyze(model).bumps
    ]
    for wave in astrosym.waves(model).waves if typed.is_ring else ():
        found.append((wave.verdict, wave.speed * time / length, time * wave.leading.real))
    return sorted(found, key=lambda row: (row[0], round(row[1], 3), row[2]))


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_a_disguise_changes_no_answer(name):
    expected = answers(MODELS[name])
    assert "stable" in [verdict for verdict, *_ in expected]

    @settings(max_examples=2, phases=[Phase.generate])
    @given(st.integers(0, 1000), st.sampled_from([20, 0.05, 3]), st.sampled_from([0.01, 50, 2]))
    def holds(seed, length, time):
        found = answers(disguised(MODELS[name], random.Random(seed), length, time), length, time)
        assert [row[0] for row in found] == [row[0] for row in expected]
        assert [row[1:] for row in found] == [pytest.approx(row[1:], rel=1e-5) for row in expected]

    holds()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3, 8, 13])
def test_random_models_against_plain_simulation(seed):
    found = against_simulation.compare(seed)
    assert found["stable"] and found["settled on a bump"] + found["settled on a pulse"]
    assert [fault for fault in against_simulation.FAULTS if found[fault]] == []


def test_the_simulation_catches_a_false_verdict_and_a_missing_bump(monkeypatch):
    honest = against_simulation._bumps

    def all_stable(*arguments):
        return [each._replace(verdict="stable") for each in honest(*arguments) if each.verdict == "unstable"]

    monkeypatch.setattr(against_simulation, "_bumps", all_stable)
    found = against_simulation.findings(random_field(13))
    assert found["stable grows"] and found["not listed"]
