"""MATLAB and LaTeX for models beyond the classical ones. `check` runs their C."""

import subprocess

import numpy as np
import pytest

import astrosym
from astrosym.model.model_file import load_model, parse_model
from astrosym.pipeline.stages import evaluator_of
from tests.checking.test_whole_class import SHARED_POOL
from tests.support import needs, typed

MODELS = {
    "breather": lambda: load_model("breather"),
    "two_populations": lambda: load_model("two_populations"),
    "shared_pool": lambda: parse_model(SHARED_POOL),
    "delayed": lambda: parse_model(
        typed("u_t = -u(t - d) + conv(w, H(u - theta), d + abs(x)/v)", theta=0.3, d=0.4, v=3)
    ),
    # Its only bumps lie opposite the cue.
    "far_centre": lambda: parse_model(
        typed("u_t = -u + conv(w, H(u - theta)) - cos(x)/2", kernel="exp(cos(x)) - 1.3", theta=1.4)
    ),
}


@pytest.mark.slow
@needs("octave")
@pytest.mark.parametrize("name", MODELS)
def test_matlab_agrees_with_numpy(name, tmp_path):
    model = MODELS[name]()
    astrosym.write_code(model, out=tmp_path, targets=["matlab"])
    script = (
        f"b = {model.name}_bump(); E = [{model.name}_evans([0.3, 1 + 2i], 'right-shift', b), "
        f"{model.name}_evans(0.3, 'expansion')];"
        f"fprintf('%.17g ', [b.half_widths, b.centre, real(E), imag(E), {model.name}_drift_index(b)]);"
    )
    command = ["octave", "--no-gui", "--no-history", "-q", "--eval", script]
    done = subprocess.run(command, cwd=tmp_path / model.name, capture_output=True, text=True, check=False)
    evaluator = evaluator_of(model)
    bump = evaluator.bump({}, "wide")
    values = np.append(
        evaluator.evans([0.3, 1 + 2j], "right-shift", bump, {}), evaluator.evans(0.3, "expansion", bump, {})
    )
    expected = [*bump.half_widths, bump.centre, *values.real, *values.imag, evaluator.drift_index(bump, {})]
    assert bump.half_width > 0 and (bump.centre > 0) == (name == "far_centre")
    assert list(map(float, done.stdout.split())) == pytest.approx(expected, rel=1e-9, nan_ok=True), done.stderr


# Other tests compile the classical ones.
SHIPPED = ["astrocyte_adaptation", "breather", "depression_sigmoid", "depression_waves", "gaussians"]
SHIPPED += ["recovery_pulses", "ring_heterogeneous", "two_populations"]


@pytest.mark.slow
@needs("pdflatex")
@pytest.mark.parametrize("name", ["shared_pool", "far_centre", "delayed", *SHIPPED])
def test_the_latex_compiles_and_fits_the_page(name, tmp_path):
    model = MODELS[name]() if name in MODELS else load_model(name)
    astrosym.write_code(model, out=tmp_path, targets=["latex"])
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "-halt-on-error", f"{model.name}.tex"]
    done = subprocess.run(command, cwd=tmp_path / model.name, capture_output=True, text=True, check=False)
    assert (done.returncode, "Overfull" in done.stdout) == (0, False), done.stdout[-2000:]
