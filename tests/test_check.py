import re

import pytest

import astrosym
from astrosym.checking import against_simulation, driver
from astrosym.codegen.numpy_package import formula_modules
from astrosym.pipeline import derivation_of, evaluator_from
from tests.support import DATA


@pytest.mark.parametrize("model", [*astrosym.shipped_models(), *sorted((DATA / "models").glob("*.toml"))], ids=str)
def test_every_model_passes(cli, model):
    reply = cli("check", model, "--json")
    assert [check for check in reply.json["checks"] if not check["error"] <= check["tolerance"]] == []
    assert (reply.status, reply.json["passed"]) == (0, True)
    assert any("simulated growth rate" in check["name"] for check in reply.json["checks"])


def flipped(function, name):
    """The paper's evaluator, with the first + or - in one assignment turned round."""
    model = astrosym.load_model()
    sources = formula_modules(derivation_of(model))
    pattern = rf"(def {function}\(.*?\n    {name} = [^\n]*? )([+-])( )"
    sources["formulas"], count = re.subn(
        pattern, lambda m: m[1] + "+-"[m[2] == "+"] + m[3], sources["formulas"], count=1, flags=re.S
    )
    assert count == 1
    return model, evaluator_from(model, sources)


@pytest.mark.parametrize(
    ("function", "name"),
    [
        ("gap", "gap"),
        ("evans_shift", "I_sin1"),
        ("evans_contraction", "odd_rec"),
        ("factors", "even_adv"),
        ("drift_index", "index_inf"),
        ("critical_diffusion", "index_inf"),
        ("matrices", "B12"),
        ("greens", "g_minus"),
        ("evans_strong_diffusion", "E_inf"),
    ],
)
def test_one_flipped_sign_fails_the_check(function, name):
    model, evaluator = flipped(function, name)
    assert not driver.check_evaluator(model, evaluator, model.values()).passed


def test_the_simulator_alone_catches_a_flipped_sign():
    model, evaluator = flipped("factors", "I_sin1")
    checks, _ = against_simulation.compare(model, evaluator, model.values())
    assert not all(check.passed for check in checks)


def test_stale_shipped_code_exits_1(cli, monkeypatch):
    fresh = driver.shipped_files
    monkeypatch.setattr(driver, "shipped_files", lambda *given: fresh(*given) | {"formulas.py": "changed"})
    reply = cli("check", "amari")
    assert reply.status == 1
    assert "FAIL" in reply.out
