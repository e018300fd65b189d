"""Random models from the whole class pass `check`, and faults in its new parts do not."""

import re

import pytest

import astrosym
from astrosym.codegen.numpy_package import formula_modules
from astrosym.model.model_file import parse_model
from astrosym.pipeline.stages import derivation_of, evaluator_from
from benchmarks.typed_models import random_model
from tests.checking.plans import failures
from tests.support import DATA, typed

SHARED_POOL = typed(
    "u_t = -u + conv(w, q*H(u - 0.1)) - conv(w, p*H(v - 0.3))/10",
    "0.3*v_t = -v + conv(w, q*H(u - 0.1))",
    "q_t = 2*a*(1 - q) - 0.06*q*H(u - 0.1)",
    "p_t = 2*a*(1 - p) - 0.03*p*H(v - 0.3)",
    "a_t = 0.06*q*H(u - 0.1) + 0.03*p*H(v - 0.3) - 2*a*(2 - q - p) + a_xx/2",
    "mean(q + p + a) = 2",
)


def failures_as_given(model, values=None):
    return failures(model, without=["other parameters", "the waves"], values=values)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 2, 3, 4])
def test_a_random_model_passes(seed):
    model, thresholds = random_model(seed)
    assert failures_as_given(model, thresholds) == []


@pytest.mark.slow
def test_two_populations_that_share_a_pool_pass():
    assert failures_as_given(parse_model(SHARED_POOL)) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "function", "name"),
    [
        ("ring_input", "rests", "mu"),
        ("ring_heterogeneous", "still", "pin"),
        ("breather", "factors", "odd"),
        ("two_populations", "gaps", "gap_2"),
        ("two_populations", "still", "w_odd_2_1_2"),
        ("astrocyte_two_populations", "factors", "even_rec_2_1"),
    ],
)
def test_one_flipped_sign_fails(model, function, name):
    model = astrosym.load_model(model)
    sources, pattern = formula_modules(derivation_of(model)), rf"(def {function}\(.*?\n    {name} = [^\n]*? )([+-])( )"
    flipped = re.sub(pattern, lambda m: m[1] + "+-"[m[2] == "+"] + m[3], sources["formulas"], count=1, flags=re.S)
    assert flipped != sources["formulas"]
    assert failures(model, evaluator=evaluator_from(model, sources | {"formulas": flipped}))


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((DATA / "published").glob("*.toml")), ids=lambda path: path.stem)
def test_a_published_model_passes(path):
    assert failures_as_given(astrosym.load_model(path)) == []
