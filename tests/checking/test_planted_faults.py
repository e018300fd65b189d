"""`check` must fail wherever a fault is planted."""

import re
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

import astrosym
from astrosym.checking import against_c, against_simulation
from astrosym.codegen.numpy_package import formula_modules
from astrosym.pipeline.stages import derivation_of, evaluator_from
from astrosym.presentation.entries import TITLES
from astrosym.symbolic.steps import Define, Root, Settle, needed
from astrosym.symbolic.waves.conditions import WAVE_KINDS
from tests.checking.plans import failures
from tests.support import DATA, FAULTS, needs

# All that anything is derived for, apart from the bounds on where to search.
RESULTS = """gap threshold U E E_shift E_expansion E_contraction E_inf drift_index D_critical g_plus g_minus
modes_even modes_odd uptake_in uptake_out"""


def damaged(step):
    """Off by a thousandth, or for a step with no closed form, with its equation off."""
    if isinstance(step, Define):
        forms = (
            None if form is None else form * sp.Rational(1001, 1000) + sp.Rational(1, 1000)
            for form in (step.value, step.coded)
        )
        return replace(step, **dict(zip(("value", "coded"), forms, strict=True)))
    if isinstance(step, Root):
        return replace(step, rate=step.rate + sp.Rational(1, 1000))
    return replace(
        step,
        rates=tuple(
            rate * sp.Rational(1001, 1000) + sp.Rational(isinstance(step, Settle), 1000) for rate in step.rates
        ),
    )


def escapes(model, chosen):
    derivation, missed = derivation_of(model, with_waves=False), []
    steps = [step for step in derivation.steps if chosen(step, derivation.sections[step.outputs[0]])]
    assert steps
    for step in steps:
        if not failures(
            model, replace(derivation, steps=tuple(damaged(s) if s is step else s for s in derivation.steps))
        ):
            missed.append(step.outputs[0].name)
    return missed


@pytest.mark.slow
@pytest.mark.parametrize("section", [*(each for each in TITLES if each not in (*WAVE_KINDS, "wandering")), "checks"])
def test_a_fault_in_any_derived_step_fails_the_check(section):
    """The paper's model has no noise. The tests of the wandering plant their own fault."""
    model = astrosym.load_model()
    derivation = derivation_of(model, with_waves=False)
    results = [symbol for symbol in derivation.sections if symbol.name in RESULTS.split()]
    used = needed(derivation.steps, [*results, *derivation.rests])
    assert escapes(model, lambda step, its_section: its_section == section and step in used) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [DATA / "models" / f"{name}.toml" for name in ("adenosine_loop", "logarithmic_supply")] + ["astrocyte_local"],
    ids=str,
)
def test_a_fault_in_an_implicit_step_fails_the_check(model):
    assert escapes(astrosym.load_model(model), lambda step, _: not isinstance(step, Define)) == []


def test_a_fault_in_a_printed_formula_alone_fails_the_check():
    model = astrosym.load_model()
    derivation = derivation_of(model, with_waves=False)
    steps = tuple(replace(s, value=s.value * 2) if s.outputs[0].name == "I_sin1" else s for s in derivation.steps)
    assert failures(model, replace(derivation, steps=steps)) == ["the printed formulas equal the coded ones"]


@pytest.mark.parametrize(
    ("model", "target", "fault", "name"),
    [
        (
            "resonant",
            "analysis.steps.poles.LocalPoles.too_near",
            lambda _, contour: ~contour.joined,
            "verdict on bump 2",
        ),
        ("resonant", "analysis.steps.stability._decision", lambda grows, *_: np.ones(len(grows)), "verdict on bump 2"),
        (
            "thin_gap",
            "analysis.steps.stability._decision",
            lambda grows, *_: np.full(len(grows), 4),
            "verdict on bump 1",
        ),
        (
            "thin_gap",
            "analysis.steps.stability._consistent",
            lambda _, found: [(m, 1.01 * r) for m, r in found],
            "verdict on bump 2",
        ),
        ("thin_gap", "runtime.bump_search.crosses_only_at_edges", lambda *given: given[2] > 0, "number of bumps"),
    ],
)
def test_a_fault_in_the_verdict_fails_the_check(monkeypatch, model, target, fault, name):
    monkeypatch.setattr(f"astrosym.{target}", fault)
    assert name in failures(astrosym.load_model(FAULTS / f"{model}.toml"))


@needs("cc")
def test_a_fault_in_the_c_code_fails_the_check(monkeypatch):
    def faulty(*given, right=against_c.c_files):
        return {
            name: text.replace("ctanh(root * length)", "ctan(root * length)") for name, text in right(*given).items()
        }

    monkeypatch.setattr(against_c, "c_files", faulty)
    assert failures(astrosym.load_model()) == ["the C code"]


def flipped(function, name):
    """The paper's evaluator, with the first + or - in one assignment turned round."""
    model = astrosym.load_model()
    sources = formula_modules(derivation_of(model, with_waves=False))
    pattern = rf"(def {function}\(.*?\n    {name} = [^\n]*? )([+-])( )"
    sources["formulas"], count = re.subn(
        pattern, lambda m: m[1] + "+-"[m[2] == "+"] + m[3], sources["formulas"], count=1, flags=re.S
    )
    assert count == 1
    return model, evaluator_from(model, sources)


@pytest.mark.parametrize(
    ("function", "name"),
    [
        ("gaps", "gap"),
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
    assert failures(model, evaluator=evaluator)


def test_the_simulator_alone_catches_a_flipped_sign():
    model, evaluator = flipped("factors", "I_sin1")
    checks, _ = against_simulation.compare(model, evaluator, model.values())
    assert not all(check.passed for check in checks)
