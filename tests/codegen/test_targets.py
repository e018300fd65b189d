"""Every target language, against the mpmath solver at the same hard values."""

import functools
import json
import math
import os
import subprocess
from contextlib import suppress

import numpy as np
import pytest

import astrosym
from astrosym.model.model_file import parse_model
from astrosym.reference.layer import Diverges
from astrosym.reference.solver import spectra
from tests.support import DATA, edited, needs, octave, python, small_model, written

CASES = ("right-shift", "left-shift", "expansion", "contraction")
RATES = (-0.011, 0, 1e-14, 1e-6, 0.01, 0.3, 1e3, 1e6, 0.03 + 0.2j, 4j, -0.71)
AWKWARD = edited(
    '"astrocyte"', r'"../end */ \"\"\" \n %} \\input{x}"', "beta", "lambda", "gamma", "double", "R_tot", "I",
    '"theta"', '"np*gamma"', "theta =", "gamma = 1\nknown = 1\nk1 = 1\nnp =", "D = ", "end = ", '"D"', '"end*known*k1"',
    "fields.q", "fields.lam", "- q", "- lam", "H*q", "H*lam", '"q"', '"lam"', '"q + a"', '"lam + a"', "q_in", "lam_in",
)  # fmt: skip
MODELS = {
    "astrocyte": ("astrocyte", [{}, {"D": 1e-6}, {"D": 1e12}, {"D": math.inf}, {"D": 0}, {"theta": 5}]),
    "facilitation": ("facilitation", [{}]),
    "depression_line": ("depression_line", [{}, {"beta": 0.03}]),
    "amari": ("amari", [{}]),
    "awkward names": (parse_model(AWKWARD), [{}]),
    "no parameters": (parse_model('[activity]\nkernel = "cos(x)"\nthreshold = 0.5'), [{}]),
    "narrow bumps": (parse_model(small_model(kernel="cos(x) - 0.998")), [{"theta": 1e-5}]),
    "kernel with false roots": (parse_model(small_model(kernel="cos(x) + 2*cos(3*x)")), [{"theta": 0.5}]),
    **{path.stem: (path, [{}]) for path in sorted((DATA / "models").glob("*.toml"))},
}


def defined_to_the_left(spectrum, lam):
    """The exceptions of docs/limits.md."""
    in_reach = lam > -0.1 or all(layer.affine for layer in spectrum.layers)
    return in_reach and not spectrum.is_on_continuous_spectrum(lam) and not 0 < spectrum.diffusion < 1e-3


@functools.cache
def expected(name, index):
    """The half-width, the drift index and the values of E, with the size of each one's terms and the λ used."""
    model = astrosym.load_model(MODELS[name][0])
    found = spectra(model, model.values(MODELS[name][1][index]), 13)
    if not found:
        return np.full(6, np.nan), np.ones(6), [0.3]
    rates = []
    for lam in RATES:
        with suppress(Diverges):
            found[-1].evans(lam, CASES[0])
            if lam.real >= 0 or defined_to_the_left(found[-1], lam):
                rates.append(lam)
    drift = found[-1].drift_index().real
    pairs = [(found[-1].bump.half_width,) * 2, (drift, 1 + abs(drift))]
    values, sizes = zip(*pairs, *(found[-1].evans(lam, case) for case in CASES for lam in rates), strict=True)
    return np.array(values, complex), np.array(sizes, float), rates


def run_numpy(folder, parameters, rates):
    code = f"""
import json, sys
sys.modules.update(astrosym=None, sympy=None, scipy=None, mpmath=None)
import {folder.name} as package
inf = float("inf")
bump = package.bump(**{parameters})
values = [package.evans(lam, case, bump=bump) for case in {CASES} for lam in {rates}]
values = [bump.half_width, package.drift_index(**{parameters}), *values]
print(json.dumps([[complex(value).real, complex(value).imag] for value in values]))
"""
    return np.array(json.loads(python(code, cwd=folder.parent, env=os.environ | {"PYTHONWARNINGS": "error"})))


def run_c(folder, parameters, rates):
    name = folder.name
    lines = [f"parameters.{key} = {value!r};".replace("inf", "INFINITY") for key, value in parameters.items()]
    lines += [f"{name}_solve_array(1, &parameters, &bump); {name}_drift_index_array(1, &parameters, &index);"]
    lines += ["show(bump.half_width); show(index);"]
    for case in CASES:
        for lam in rates:
            motion = f"&bump, {name}_{case.replace('-', '_')}"
            call = f"_complex({motion}, {lam.real} + {lam.imag}*I)" if lam.imag else f"({motion}, {lam})"
            lines.append(f"show({name}_evans{call});")
    (folder / "main.c").write_text(
        f'#include <complex.h>\n#include <math.h>\n#include <stdio.h>\n#include "{name}.h"\n'
        'static void show(double complex z) { printf("%.17g %.17g\\n", creal(z), cimag(z)); }\n'
        f"int main(void) {{ {name}_parameters parameters = {name}_defaults(); {name}_bump bump; double index;\n"
        + "\n".join(lines)
        + "\nreturn 0; }\n"
    )
    flags = ["-std=c99", "-O2", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    if not (folder / f"{name}.o").exists():
        subprocess.run(["cc", *flags, "-c", f"{name}.c"], cwd=folder, check=True)
    subprocess.run(["cc", *flags, "-O0", "main.c", f"{name}.o", "-lm", "-o", "main"], cwd=folder, check=True)
    return np.array(subprocess.check_output([folder / "main"]).split(), float).reshape(-1, 2)


def run_matlab(folder, parameters, rates):
    name, pairs = folder.name, ", ".join(f"'{key}', {value}" for key, value in parameters.items())
    calls = ", ".join(f"{name}_evans({rates}, '{case}', bump)" for case in CASES)
    script = f"bump = {name}_bump({pairs}); z = [bump.half_width, {name}_drift_index({pairs}), {calls}];"
    return octave(folder, script + "fprintf('%.17g ', [real(z); imag(z)])").reshape(-1, 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "run"),
    [
        ("numpy", run_numpy),
        pytest.param("c", run_c, marks=needs("cc")),
        pytest.param("matlab", run_matlab, marks=needs("octave")),
    ],
    ids=["numpy", "c", "matlab"],
)
@pytest.mark.parametrize("name", MODELS)
def test_against_mpmath(tmp_path, name, target, run):
    model, settings = MODELS[name]
    files = astrosym.write_code(model, out=tmp_path, targets=[target])
    (folder,) = tmp_path.iterdir()
    assert all(f"Written by astrosym {astrosym.__version__}" in path.read_text("utf-8") for path in files)
    for index, parameters in enumerate(settings):
        values, sizes, rates = expected(name, index)
        np.testing.assert_allclose(run(folder, parameters, rates) @ [1, 1j] / sizes, values / sizes, rtol=0, atol=1e-10)


@needs("octave")
def test_matlab_functions_are_element_wise(tmp_path):
    from astrosym.generated import astrocyte

    astrosym.write_code(out=tmp_path, targets=["matlab"])
    script = """E = astrocyte_evans([0.1, 0.2, 0.3], 'expansion', 'D', [0; 0.3; 1; 1], 'theta', [0.1; 0.2; 0.71; 9]);
    narrow = astrocyte_bump('narrow'); fprintf('%.17g ', E', narrow.half_width, numel(astrocyte_evans([])))"""
    values = astrocyte.evans([0.1, 0.2, 0.3], "expansion", D=np.c_[[0, 0.3, 1, 1]], theta=np.c_[[0.1, 0.2, 0.71, 9]])
    np.testing.assert_allclose(
        octave(tmp_path / "astrocyte", script), [*values.ravel(), 0.1194535825693, 0], rtol=1e-10
    )


@needs("octave")
def test_matlab_takes_strings(tmp_path):
    """Octave has no strings, so a class of that name stands in for MATLAB's."""
    astrosym.write_code(out=tmp_path, targets=["matlab"])
    written(
        tmp_path / "astrocyte/@string/string.m", "function s = string(t)\ns = class(struct('t', t), 'string');\nend\n"
    )
    written(tmp_path / "astrocyte/@string/char.m", "function t = char(s)\nt = s.t;\nend\n")
    calls = "astrocyte_bump(S('narrow'), S('beta'), 0.03).half_width, astrocyte_drift_index(S('D'), 0.7), "
    calls += "astrocyte_evans(0.3, S('expansion'), S('D'), 0.7)"
    strings, characters = (
        octave(tmp_path / "astrocyte", f"S = @{s}; fprintf('%.17g ', {calls})") for s in ("string", "char")
    )
    assert list(strings) == list(characters)
    assert strings[1] == pytest.approx(0.16951254989555276)


@needs("cc")
def test_the_c_header_turns_msvc_away_with_a_reason(tmp_path):
    source = astrosym.write_code("amari", out=tmp_path, targets=["c"])[0]
    done = subprocess.run(["cc", "-E", "-D_MSC_VER=1930", "-U__clang__", source], capture_output=True, text=True)
    assert (done.returncode, "use MinGW-w64" in done.stderr) == (1, True)


LONG = small_model(kernel=" + ".join(f"cos({n}*x)/{n**3}" for n in range(1, 13)))
DOCUMENTS = {name: model for name, (model, _) in MODELS.items()} | {"long kernel": parse_model(LONG)}
# Their documents are like the others, and take long to shorten.
for name in ("glutamine_shuttle", "kinase_cascade", "saturating_line", "two_scale_line", "gliotransmitter_line"):
    del DOCUMENTS[name]


@pytest.mark.slow
@needs("pdflatex")
@pytest.mark.parametrize("model", DOCUMENTS.values(), ids=DOCUMENTS)
def test_latex_compiles_and_fits_the_page(tmp_path, model):
    document, *pieces = astrosym.write_code(model, out=tmp_path, targets=["latex"])
    inputs = "\n".join(rf"\[\input{{pieces/{piece.name}}}\]" for piece in pieces)
    (document.parent / "all.tex").write_text(
        document.read_text().replace(r"\end{document}", inputs + "\n\\end{document}")
    )
    done = subprocess.run(
        ["pdflatex", "-draftmode", "-interaction=nonstopmode", "all.tex"],
        cwd=document.parent,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull \\hbox" not in done.stdout
    assert len({piece.name.lower() for piece in pieces}) == len(pieces)
