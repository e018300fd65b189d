"""The generated C, compiled and run, against the mpmath solver."""

import math
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from astrosym.checking.against_mpmath import true_widths
from astrosym.checking.results import Tally
from astrosym.codegen.c_library import c_files
from astrosym.model.model import Model
from astrosym.notation.numbers import Exact
from astrosym.reference.spectrum import PreciseSpectrum
from astrosym.runtime.evaluator import CASES
from astrosym.symbolic.derivation import Derivation

_NAME = "the C code"
_REAL, _COMPLEX = 0.3, 0.03 + 0.2j
_TRIVIAL = "#include <complex.h>\nint main(void) { double _Complex z = 0; return (int)creal(z); }\n"
_MAIN = f"""#include <complex.h>
#include <stdio.h>
#include "model.h"
static void show(double _Complex z) {{ printf("%.17g %.17g\\n", creal(z), cimag(z)); }}
int main(void) {{
    model_parameters parameters = model_defaults();
    model_bump bumps[64];
    size_t count = model_solve_all(&parameters, bumps, 64);
    for (model_bump *bump = bumps; bump < bumps + count; bump++) {{
        for (size_t k = 0; k < sizeof bump->half_widths / sizeof(double); k++) show(bump->half_widths[k]);
        show(model_drift_index(bump));
        for (int motion = 0; motion < 4; motion++) {{
            show(model_evans(bump, (model_case)motion, {_REAL}));
            show(model_evans_complex(bump, (model_case)motion, {_COMPLEX.real} + {_COMPLEX.imag} * _Complex_I));
        }}
    }}
    return 0;
}}
"""


def _output(compiler: str, files: Mapping[str, str]) -> str | None:
    """What the program prints; None if it cannot be built or run."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, "utf-8")
        program = str(Path(folder, "program.exe"))
        sources = [name for name in files if name.endswith(".c")]
        try:
            for command in ([compiler, "-std=c99", *sources, "-lm", "-o", program], [program]):
                done = subprocess.run(command, cwd=folder, capture_output=True, check=True)
        except (OSError, subprocess.SubprocessError):
            return None
    return done.stdout.decode(errors="replace")


def compare(
    tally: Tally,
    model: Model,
    derivation: Derivation,
    values: Mapping[str, Exact],
    references: Sequence[PreciseSpectrum],
) -> list[str]:
    """Returns what could not be checked."""
    compiler = next(filter(None, map(shutil.which, ("cc", "gcc", "clang"))), None)
    if compiler is None:
        return [f"{_NAME}: there is no C compiler (cc, gcc or clang)"]
    output = _output(compiler, c_files(replace(model, name="model", defaults=values), derivation) | {"main.c": _MAIN})
    if output is None and _output(compiler, {"main.c": _TRIVIAL}) is None:
        return [f"{_NAME}: {Path(compiler).name} cannot build and run a program with _Complex"]
    exact = []
    for reference in references:
        index = reference.drift_index().real
        exact += [*((width, width or 1) for width in true_widths(reference)), (index, 1 + abs(1 - index))]
        exact += [reference.evans(lam, case) for case in CASES for lam in (_REAL, _COMPLEX)]
    # Some C libraries print a NaN with a payload in brackets.
    printed = np.array([float(word.partition("(")[0]) for word in (output or "").split()]).view(complex).tolist()
    if len(printed) != len(exact):
        tally.add(_NAME, math.inf, "its build or its run" if output is None else "the number of bumps")
        return []
    for value, (expected, size) in zip(printed, exact, strict=True):
        # A pinned bump has no drift index.
        error = (
            0
            if value == expected or (value != value and expected != expected)
            else abs(complex(value) - expected) / size
        )
        tally.add(_NAME, float(error), "the given values")
    return []
