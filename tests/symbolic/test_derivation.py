"""The engine on models that it was not built on, and its own guards."""

import random

import pytest

import astrosym
from astrosym import InputError, limits
from astrosym.checking import against_mpmath
from astrosym.checking.results import Tally
from astrosym.model.model_file import parse_model
from astrosym.pipeline.stages import evaluator_of
from astrosym.reference.solver import spectra
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.derivation import derive_equations
from tests.support import DATA, PAPER_MODEL
from tests.symbolic.random_models import random_model


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 5))
def test_random_models_agree_with_mpmath(seed):
    model, tally = parse_model(random_model(random.Random(seed))), Tally()
    references = spectra(model, model.values(), against_mpmath.DIGITS)
    against_mpmath.compare_at(tally, evaluator_of(model), model.values(), references, "the defaults")
    assert len(tally.errors) > 5
    assert [check for check in tally.checks(1e-10) if not check.passed] == []


def test_the_derivation_says_what_has_no_closed_form():
    facilitation, logarithmic = (
        astrosym.derive("facilitation"),
        astrosym.derive(DATA / "models" / "logarithmic_supply.toml"),
    )
    assert (facilitation.kind("W_hat"), facilitation.kind("q_in")) == ("quadrature", "closed form")
    assert logarithmic.kind("a_in") == "implicit"
    assert "it fixes a_in, which has no closed form" in str(logarithmic)


def test_the_derivations_own_check_of_translation_can_fail(monkeypatch):
    def faulty(self, name, value, *more, define=DerivationBuilder.define, **options):
        return define(self, name, 2 * value if str(name) == "mu" else value, *more, **options)

    monkeypatch.setattr(DerivationBuilder, "define", faulty)
    with pytest.raises(ArithmeticError, match="translation is not a neutral mode"):
        derive_equations(astrosym.load_model("amari").equations)


def test_a_slow_symbolic_step_is_stopped(monkeypatch):
    model = parse_model(PAPER_MODEL)
    monkeypatch.setattr(limits, "SYMBOLIC_SECONDS", 0.05)
    monkeypatch.setattr("astrosym.symbolic.derivation.derive_rests", lambda *_: any(False for _ in iter(int, 1)))
    with pytest.raises(InputError, match="deriving the stationary bump took more than the limit"):
        derive_equations(model.equations)
