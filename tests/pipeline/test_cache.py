import os
import subprocess

import pytest

import astrosym
from astrosym.deadline import OutOfTime
from astrosym.model.model_file import parse_model
from astrosym.pipeline import cache, stages
from astrosym.symbolic import derivation
from tests.support import COMMAND, edited, small_model, typed, written


@pytest.fixture
def derivations(tmp_path, monkeypatch):
    """An empty cache, and the list of equations that get derived."""
    monkeypatch.setenv("ASTROSYM_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "_in_memory", {})
    derived, engine = [], stages.ENGINES["steps"]
    counted = engine._replace(derive=lambda equations: derived.append(equations) or engine.derive(equations))
    monkeypatch.setitem(stages.ENGINES, "steps", counted)
    return derived


def width(text=None, **parameters):
    cache._in_memory.clear()
    return astrosym.analyze(parse_model(text or small_model()), parameters).bumps[-1].half_width


def test_only_new_equations_or_a_new_engine_derive_again(derivations, monkeypatch):
    width()
    width(theta=0.3)
    width(edited("0.1", "0.2  # another default", text=small_model()))
    assert len(derivations) == 1
    assert width(small_model(kernel="2*cos(x)")) != width()
    assert len(derivations) == 2
    monkeypatch.setattr(cache, "engine_digest", lambda: "another engine")
    width()
    assert len(derivations) == 3


def test_a_factored_coefficient_comes_back_as_it_was(derivations):
    text = typed("u_t = -u - b*u(t - d) + conv(w, H(u - 0.2))", b=0.3, d=0.2)
    assert width(text) == width(text) and len(derivations) == 1


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"sin", b"cos")]
)
def test_a_damaged_entry_is_derived_again(derivations, damage):
    expected = width()
    for path in cache.cache_folder().iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert width() == expected
    assert len(derivations) == 2


def test_a_cache_that_cannot_be_written_does_no_harm(derivations, tmp_path, monkeypatch):
    expected = width()
    monkeypatch.setenv("ASTROSYM_CACHE", str(written(tmp_path / "a file", "text") / "cache"))
    assert width() == expected


@pytest.mark.slow
def test_two_runs_at_once(tmp_path):
    command = [*COMMAND, "analyze", written(tmp_path / "m.toml", edited()), "--json"]
    environment = os.environ | {"ASTROSYM_CACHE": str(tmp_path / "cache")}
    runs = [subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) for _ in range(2)]
    first, second = (run.communicate()[0] for run in runs)
    assert b"1.506451" in first
    assert first == second == subprocess.check_output(command, env=environment)


def test_a_step_that_ran_out_of_time_is_tried_again(derivations, monkeypatch):
    model, derive_rests = parse_model(edited()), derivation.derive_rests

    def slow_without_diffusion(builder, equations, edges):
        if equations.pool is None:
            raise OutOfTime("it took too long")
        return derive_rests(builder, equations, edges)

    with monkeypatch.context() as patch:
        patch.setattr(derivation, "derive_rests", slow_without_diffusion)
        assert astrosym.analyze(model).bumps
        with pytest.raises(astrosym.InputError, match="took too long") as refusal:
            astrosym.analyze(model, {"D": 0})
        assert "outside the class" not in str(refusal.value)
    # The flat states' formulas need no rests, and are all that was stored.
    assert len(list(cache.cache_folder().rglob("*.*"))) == 1
    assert astrosym.sweep(model, over={"D": [0]})["verdict"].item() == "stable"
