"""The committed NumPy code, against the reference values and the closed forms."""

import importlib
import inspect
import math
import os
import re

import numpy as np
import pytest
from astrosym.generated import astrocyte
from hypothesis import given
from hypothesis import strategies as st

from tests.support import REFERENCE, ROOT, python, row_name

STALE = """
from derivations.regenerate import FOLDER, generated_files
committed = {path.relative_to(FOLDER).as_posix(): path.read_bytes() for path in FOLDER.rglob("*.py")}
fresh = {name: text.encode() for name, text in generated_files().items()}
print(sorted(name for name in committed | fresh if committed.get(name) != fresh.get(name)))
"""


@pytest.mark.slow
def test_generated_code_is_current_under_another_hash_seed():
    assert python(STALE, cwd=ROOT, env=os.environ | {"PYTHONHASHSEED": "271828"}) == "[]\n", (
        "run: python -m derivations"
    )


@pytest.mark.parametrize("row", REFERENCE, ids=row_name)
def test_reference_values(row):
    package = importlib.import_module(f"astrosym.generated.{row['model']}")
    for bump, expected in zip(package.bumps(**row["set"]), row["bumps"], strict=True):
        assert bump.half_width == pytest.approx(expected["half_width"], rel=1e-9)
        assert bump.inside == pytest.approx(expected["inside"], rel=1e-9)
        assert bump.outside == pytest.approx(expected["outside"], rel=1e-9)
        assert package.drift_index(bump=bump) == pytest.approx(expected["drift_index"], rel=1e-4)
        for case, values in [*expected["evans"].items(), ("left-shift", expected["evans"]["right-shift"])]:
            assert package.evans(row["evans_at"], case, bump=bump) == pytest.approx(values, rel=1e-9)


def test_the_papers_matrices_and_greens_functions():
    bump = astrocyte.bump()
    state = [1.5064510969140096, 0.77920737095742592, 0.10587410109698583, 0.6443418023295091]
    assert [bump.half_width, *bump.inside.values(), bump.mu] == pytest.approx(state, rel=1e-14)
    expected = [
        [[0.0047399759316, 0.0091288869844], [0.0091288869844, 1.1416777081891]],
        [[0.0011073964110, 0.0011892231252], [0.0000837164865, 0.0187766514315]],
        [[-0.0002795735042, -0.0043389006149], [-0.0043389006149, -0.0673384933151]],
    ]
    np.testing.assert_allclose(astrocyte.matrices(0.3), expected, rtol=0, atol=1e-13)
    responses = [
        [0.00154645901472, 0.00404337764651, 0.02904010933140],
        [0.03244492160512, 0.00451744410683, 0.00172777384980],
    ]
    np.testing.assert_allclose(astrocyte.greens([-state[0], 0, state[0]], 0.3), responses, rtol=0, atol=1e-14)
    assert astrocyte.evans(0.3) == pytest.approx(0.267768343673208, rel=1e-14)


def test_the_value_with_the_papers_misprint():
    """As printed, B's second column is its first times tan Δ."""
    shift, pool, layer = astrocyte.matrices(0.3)
    pool[:, 1] = pool[:, 0] * np.tan(astrocyte.bump().half_width)
    assert np.linalg.det(1.3 * np.eye(2) - shift - pool - layer) == pytest.approx(0.2903136814, abs=1e-10)


def test_the_other_reference_values():
    diffusions = np.array([0.05, 0.7])
    assert astrocyte.evans(-0.05, D=diffusions) == pytest.approx([-0.3562234709855111, 0.009506978034950483], rel=1e-11)
    slopes = astrocyte.evans(1e-30, D=diffusions) / 1e-30
    assert slopes == pytest.approx([-3.812777136524117, 0.1679090253708804], rel=1e-12)
    assert astrocyte.evans(-0.027256248649961505, D=0.7) == pytest.approx(0, abs=1e-15)
    strong = pytest.approx([0.00497540642, 0.29199347244, 5.61677807343], abs=1e-11)
    assert astrocyte.evans([0.01, 0.3, 2], D=math.inf) == strong
    assert astrocyte.evans_strong_diffusion([0.01, 0.3, 2]) == strong
    assert astrocyte.critical_diffusion() == pytest.approx(0.4520935726038674, rel=1e-13)
    assert astrocyte.fourier_truncation()["critical_D"] == pytest.approx(0.48099138712608513, rel=1e-13)


@pytest.mark.slow
@given(st.floats(0.001, 0.5), st.floats(1.3, 9), st.floats(0.01, 50), st.floats(0.01, 0.25))
def test_closed_forms(beta, gamma, diffusion, theta):
    at = {"beta": beta, "gamma": gamma, "theta": theta}
    bump = astrocyte.bump(**at)
    width, c0 = bump.half_width, bump.inside["q"]
    spread, local = (1 - c0) * (np.pi - width) * (1 - width / np.tan(width)), 1 - np.pi / (2 * gamma * width)
    assert astrocyte.drift_index(D=diffusion, **at) == pytest.approx(local - spread / (width * diffusion), abs=1e-11)
    assert astrocyte.drift_index(D=np.inf, **at) == pytest.approx(local, abs=1e-12)
    assert 1 / astrocyte.critical_diffusion(**at) == pytest.approx(width * local / spread, abs=1e-9)
    truncated = (2 * width - np.pi / gamma) / (np.pi * (1 - c0))
    assert 1 / astrocyte.fourier_truncation(**at)["critical_D"] == pytest.approx(truncated, abs=1e-9)
    c0 = (2 * gamma + beta - np.sqrt(beta**2 + 4 * beta * gamma)) / (2 * gamma)
    assert astrocyte.drift_index(D=0, **at) == pytest.approx(1 - np.log1p(c0) / (2 * gamma * c0), abs=1e-10)


def test_the_papers_polynomials_without_diffusion():
    slow = astrocyte.no_diffusion_polynomials(beta=0.01, gamma=0.3)
    assert np.roots([1, slow["translation_1"], slow["translation_0"]]).max() == pytest.approx(0.0400, abs=5e-5)
    fold = astrocyte.no_diffusion_polynomials(beta=0.1, gamma=0.6, theta=0.66666)
    assert np.roots([1, fold["expansion_1"], fold["expansion_0"]]) == pytest.approx([0.171, 0.0156], rel=5e-3)


def test_extremes_are_finite_and_quiet():
    sizes = np.logspace(-14, 6, 41)
    diffusions = np.append(np.logspace(-6, 12, 19), np.inf)[:, None]
    for rates in (np.concatenate([[0], sizes, -sizes]), np.outer(sizes, [1j, 1 + 1j, -1 + 1j]).ravel()):
        for case in ("right-shift", "expansion", "contraction"):
            assert np.isfinite(astrocyte.evans(rates, case, D=diffusions)).all()


def test_a_constant_is_named_for_the_step_that_it_serves():
    source = inspect.getsource(astrocyte.formulas)
    hoisted = re.findall(r"^    ((\w+)_(?:offset|factor|argument)\d*) = ", source, re.MULTILINE)
    assert len(hoisted) > 10
    assert [name for name, step in hoisted if not re.search(rf"^ +{step} = .*\b{name}\b", source, re.MULTILINE)] == []
    assert not re.search(r"\bk\d+\b", source)
