"""The wandering of a bump: the reference values, closed forms, the generated code, and noisy trials."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest
from astrosym.generated import astrocyte, astrocyte_noise

import astrosym
from astrosym.analysis.loading import load_backend
from astrosym.analysis.wandering import WanderingTheory, widest_stable_bump
from astrosym.checking import against_noise
from astrosym.model.model_file import parse_model
from astrosym.runtime.evaluator import Evaluator
from tests.support import DATA, TRIALS, needs, octave, row_name, trial_model, typed

ITO = 'calculus = "ito"'
TWO_POPULATIONS = (
    "u_t = -u + conv(w, H(u - 0.3)) - conv(k, H(v - 0.25)) + 0.03*u*xi",
    "v_t/4 = -v + conv(k, H(u - 0.3)) + 0.02*(1 + u)*xi",
    "k(x) = 0.05 + 0.2*cos(x)",
    "corr(xi) = exp(2*cos(x) - 2)",
)


def theory_of(*statements, **options):
    backend = load_backend(parse_model(typed(*statements, head=ITO, **options)))
    return WanderingTheory(backend, widest_stable_bump(backend))


@pytest.mark.parametrize("row", [row for row in TRIALS if "wandering" in row], ids=row_name)
def test_the_reference_rows(row):
    found = astrosym.wander(trial_model(row["model"]), row["set"])
    assert found.wandering == pytest.approx(row["wandering"], rel=1e-6) and found.variance_limit is None
    assert found.exact == (row["model"] != "astrocyte_noise")


def test_a_pinned_bump_has_a_limit(cli):
    path = DATA / "trials" / "wandering_pinned.toml"
    reply, bump = cli("wander", path, "--json").json, astrosym.analyze(path).widest
    free = 0.001 * bump.mu**2 * np.pi * (1 - np.cos(2 * bump.half_width)) / 2
    assert (reply["wandering"], reply["variance_limit"]) == (
        0,
        pytest.approx(free / -2 / bump.eigenvalues[0].real, rel=1e-5),
    )


@pytest.mark.slow
def test_a_bump_that_is_pinned_at_the_ends_of_the_ring():
    model = parse_model(typed("u_t = -u + conv(w, H(u - 0.5)) - cos(x)/2 + 0.03*xi", "corr(xi) = cos(x)"))
    found = astrosym.wander(model, trials=32)
    assert (
        found.measured == pytest.approx(found.variance_limit, abs=3 * found.measured_error, rel=0)
        and found.measured < 0.01
    )


def test_what_has_no_wandering_says_so(cli):
    assert "has no noise" in cli("wander", "amari").err
    assert cli("wander", "astrocyte_noise", "--set", "D=0.1", "--json").json["wandering"] is None
    for noise, correlation in (("xi", "delta(x)"), ("H(u - 0.3)*xi", "cos(x)")):
        theory = theory_of(f"u_t = -u + conv(w, H(u - 0.3)) + {noise}", f"corr(xi) = {correlation}")
        assert np.isnan(theory.response.wandering) and "does not cover" in theory.doubts[0]


def test_the_closed_form_is_the_spectrum_at_zero():
    response = theory_of(*TWO_POPULATIONS).response
    assert response.spectrum(1e-6) * 1e-12 == pytest.approx(response.wandering, rel=1e-6)


@pytest.mark.slow
def test_a_push_moves_several_populations_as_the_adjoint_says():
    """A noise with C = cos on u alone is the push sin x, which a run can follow."""
    statements = [
        TWO_POPULATIONS[0].replace("0.03*u*xi", "PUSH"),
        TWO_POPULATIONS[1].split(" + 0.02")[0],
        TWO_POPULATIONS[2],
    ]
    theory = theory_of(*(line.replace("PUSH", "xi") for line in statements), "corr(xi) = cos(x)")
    pushed = parse_model(typed(*(line.replace("PUSH", "1e-3*sin(x)*H(20 - t)") for line in statements)))
    moved = astrosym.run(pushed, time=60, start="bump", tolerance=5e-4).drift / 20e-3
    mode = theory.bump.linearisation().adjoint_null_vector()
    assert np.sqrt(theory.response.wandering) == pytest.approx(moved, rel=5e-3)
    translation, gains = theory.bump.linearisation().eigenfunction(0j).values[0], theory.bump.linearisation().gains
    assert translation[0] * gains[0] == pytest.approx(translation[1] * gains[1])
    assert (mode.values[0] * np.sin(mode.positions))[::2].sum() == pytest.approx(moved, rel=5e-3)


@pytest.mark.slow
def test_noise_on_the_tissue_is_the_limit_of_a_steep_rate():
    """With weak depression, the mean over the sign cases is near the sigmoid's limit."""
    text = (
        (DATA / "trials" / "astrocyte_release_noise.toml")
        .read_text()
        .replace("1/(1 + exp(-10*(u - theta)))", "H(u - theta)")
    )
    step, values = parse_model(text), {"beta": 0.01, "D": 5}
    steep = astrosym.wander(astrosym.load_model(step, gain=300), values).wandering
    assert astrosym.wander(step, values).wandering == pytest.approx(steep, rel=0.03)


@pytest.mark.slow
def test_it_is_printed_verified_generated_and_swept(cli):
    assert "X_t = p*(h(" in cli("derive", "amari", "--json").json["motion"]["motion"].replace("·", "*")
    assert "wandering = " in cli("derive", "amari").out and astrocyte.wandering() == 0
    assert astrosym.verify("wandering = eps/(U(0)*Lambda)^2", "astrocyte_noise").verdict == "confirmed"
    assert cli("sweep", "astrocyte_noise", "--over", "D=0.1:2:2", "--wander", "--out", "map.csv").status == 0
    assert astrosym.open_sweep("map.csv")["wandering"].values == pytest.approx([np.nan, 0.00030128647], nan_ok=True)
    assert astrocyte_noise.wandering(D=[0.7, 2]) == pytest.approx([0.0014388965, 0.00030128647])


@pytest.mark.slow
def test_a_smooth_sweep():
    found = astrosym.sweep(trial_model("astrocyte_release_noise"), over={"D": [0.7, 2]}, wander=True, workers=1)
    assert found["wandering"].values == pytest.approx([0.00084434464, 0.00023935362], rel=1e-4)


@needs("cc")
@needs("octave")
@pytest.mark.slow
def test_c_and_matlab(tmp_path):
    astrosym.write_code("astrocyte_noise", out=tmp_path, targets=["c", "matlab"])
    folder = tmp_path / "astrocyte_noise"
    main = (
        "astrocyte_noise_parameters p = astrocyte_noise_defaults(); astrocyte_noise_bump b = astrocyte_noise_solve(&p);"
    )
    (folder / "main.c").write_text(
        f'#include <stdio.h>\n#include "astrocyte_noise.h"\n'
        f'int main(void) {{ {main} printf("%.12g", astrocyte_noise_wandering(&b)); }}'
    )
    subprocess.run(["cc", "-std=c99", "main.c", "astrocyte_noise.c", "-lm", "-o", "main"], cwd=folder, check=True)
    found = [
        float(subprocess.check_output(folder / "main")),
        *octave(folder, "printf('%.12g', astrocyte_noise_wandering())"),
    ]
    assert found == pytest.approx([0.00030128647] * 2)


@pytest.mark.parametrize("factor", [1, 2, 0.5])
def test_the_check_fails_on_a_planted_factor(factor):
    backend = load_backend("wandering")
    formulas = backend.evaluator.formulas
    planted = replace(formulas, wandering=lambda bump: factor * formulas.wandering(bump))
    (check,), skipped = against_noise.compare(
        replace(backend, evaluator=Evaluator(backend.evaluator.defaults, planted))
    )
    assert (check.passed, skipped) == (factor == 1, [])


def random_model(seed):
    """Even seeds have a step and odd ones a sigmoid. Each of the five shapes comes with both."""
    a, b, c, d = np.random.default_rng(seed).uniform(0.5, 1, 4).round(2)
    rate = f"1/(1 + exp(-{12 * a:.3g}*(z - {0.4 * b:.3g})))" if seed % 2 else f"H(z - {0.4 * b:.3g})"
    shapes = [
        ["u_t = -u + conv(w, f(u)) + 0.04*u*xi"],
        [
            f"u_t = -u - {0.2 * c:.3g}*v + conv(w, f(u)) + 0.03*xi",
            "v_t = u - v + 0.05*eta",
            "corr(eta) = cos(2*x) + cos(x)",
        ],
        ["u_t = -u + conv(w, q*f(u))", f"q_t = 1 - q - {0.2 * c:.3g}*q*f(u) + 0.1*q*xi"],
        [f"u_t = -u + conv(w, f(u)) + {c:.3g}*cos(x) + 0.05*xi"],
        ["u_t = -u + v + 0.03*xi", f"{c / 2:.3g}*v_t = -v + conv(w, f(u)) + 0.03*cos(u)*xi"],
    ]
    statements = [*shapes[seed // 2], f"f(z) = {rate}", f"corr(xi) = exp({2 * d:.3g}*(cos(x) - 1))"]
    head = f'calculus = "{("ito", "stratonovich")[seed % 3 == 0]}"'
    return parse_model(typed(*statements, kernel=f"cos(x) + {0.1 * d:.3g}*cos(2*x)", head=head))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_trials_agree_with_the_theory(seed):
    found = astrosym.wander(random_model(seed), trials=160, seed=seed)
    expected = found.wandering or found.variance_limit
    assert found.lost == 0 and abs(found.measured - expected) < 3 * found.measured_error < 0.25 * expected
