"""One set of hard cases, printed by each language's own writer and run through its solvers."""

import functools
import math
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from astrosym.codegen import c_formulas, matlab_formulas, numpy_formulas
from astrosym.codegen.c_library import c_runtime
from astrosym.codegen.header import TEMPLATES
from astrosym.codegen.matlab_folder import matlab_helpers
from astrosym.codegen.naming import Naming
from astrosym.codegen.routines import Routine
from astrosym.runtime import solver_constants
from astrosym.symbolic.special_functions import LayerTransform, Moment, SinOverArgument, TanhOverRoot
from astrosym.symbolic.steps import Define, Root, Settle, Trajectory
from tests.support import ROOT, needs, octave, written

u, v, answer, table, duration, u_end, v_end = sp.symbols("u v answer layer duration u_end v_end", real=True)
NONE, AT = math.nan, sp.Rational(13, 10)


def small(exponent):
    return sp.Rational(1, 10**exponent)


def root(rate, low=0, high=sp.oo):
    return Root(u, rate, sp.S(low), sp.S(high)), Define(answer, u)


def rest(first, second, high=sp.oo):
    """The answer is u + v."""
    matrix = sp.Matrix([first, second]).jacobian([u, v])
    margin = sp.Min(-matrix.trace(), matrix.det(), evaluate=False)
    return Settle((u, v), (first, second), tuple(matrix), margin, (sp.S.Zero,) * 2, (sp.S(high),) * 2), Define(
        answer, u + v
    )


def transform(rates, starts, integrand, lam):
    """Without the tail, which is at most 1e-8."""
    variables, starts = (u, v)[: len(rates)], tuple(map(sp.S, starts))
    slopes, sizes = tuple(sp.Matrix(rates).jacobian(variables)), (sp.S.One,) * (len(rates) + 1)
    ends = (u_end, v_end)[: len(rates)]
    layer = Trajectory(
        table, duration, ends, variables, tuple(rates), slopes, (integrand,), starts, sizes, (0, True), (), ()
    )
    return layer, Define(answer, LayerTransform(table, 0, lam))


def value(function, *arguments):
    return (
        Define(u, sp.S(arguments[-2])),
        Define(v, sp.S(arguments[-1])),
        Define(answer, function(*arguments[:-2], u, v)),
    )


RINGING = [-u * 35 / 1000 - v, u - v * 35 / 1000]
# The steps, the answer in closed form, and its relative error.
CASES = {
    "a plain root": (root(2 - u**2), math.sqrt(2), 1e-14),
    "a root on the low end": (root(-u), 0, 0),
    "a tiny root": (root(small(20) - u), 1e-20, 1e-14),
    "a huge root": (root(3 * 10**8 - u), 3e8, 1e-14),
    "a negative root": (root(-AT - u, -sp.oo), -1.3, 1e-14),
    "a triple root": (root((AT - u) ** 3), 1.3, 1e-11),
    "a root beside a huge value": (root(2 - sp.exp(1000 * (u - AT))), 1.3 + math.log(2) / 1000, 1e-14),
    "a root beside an overflow": (root(2 - sp.exp(10**5 * (u - AT))), 1.3 + math.log(2) / 1e5, 1e-14),
    "a root beside a rising one": (root((u - AT) * (u - AT - small(6))), 1.3, 1e-12),
    "a root where the rate begins": (root(small(3) - sp.sqrt(u - AT)), 1.300001, 1e-14),
    "a root of a root": (
        (Root(u, 1 - v, sp.S.Zero, sp.oo, (Root(v, u - v**3 - v, sp.S.Zero, sp.oo),)), Define(answer, u)), 2, 1e-13,
    ),
    "two roots in one cell": (root(-(u - AT) * (u - AT - small(4)) * (u - AT - 2 * small(4))), NONE, 0),
    "a thousand roots": (root(sp.sin(6000 * u), 0, 1), NONE, 0),
    "no root": (root(1 + u), NONE, 0),
    "a pole": (root(1 / (AT - u)), NONE, 0),
    "a jump": (root(sp.Piecewise((1.0, u < AT), (-1.0, True))), NONE, 0),
    "a coupled rest": (rest(2 - u * v - u, u**2 - v), 2, 1e-13),
    "a stiff rest": (rest(10**10 * (v**2 - u), 2 - u * v - v), 2, 1e-12),
    "a rest in unlike units": (rest(2 * small(9) - u * v - u, 10**9 * u - v), 1 + 1e-9, 1e-12),
    "a rest on the range's end": (rest(-u * (1 + v), 1 - v - u * v), 1, 1e-13),
    "a rest out of range": (rest(3 - u - u * v / 9, u / 4 - v, 1), NONE, 0),
    "an unstable rest": (rest(1 - 4 * u + u**2 * v, 3 * u - u**2 * v), NONE, 0),
    "two stable rests": (rest(4 / (1 + v**2) - u, 4 / (1 + u**2) - v), NONE, 0),
    "a Riccati layer": (transform([-u - u**2], [3], u, 0), math.log(4), 1e-7),
    "an algebraic layer": (transform([-(u**2)], [3], u**2, 0), 3, 1e-10),
    "a stiff layer": (transform([10**9 * (v**2 - u), -v], [0, 1], u, 1), 1e9 / (1e9 + 1) / 3, 1e-10),
    "a layer that rings for long": (transform(RINGING, [1, 0], u, small(1)), 0.135 / (0.135**2 + 1), 1e-10),
    "a layer at a huge rate": (transform([-u], [1], u**2, 10**7), 1 / (1e7 + 2), 1e-10),
    "a layer too far to the left": (transform([-u], [1], u, -sp.Rational(9, 10)), NONE, 0),
    "a layer that never arrives": (transform([u * (1 - u)], [small(1)], u, 1), NONE, 0),
    "tanh over its root at 0": (value(TanhOverRoot, 0, 2), 2, 0),
    "tanh over an imaginary root": (value(TanhOverRoot, -4, AT), math.tan(2.6) / 2, 1e-14),
    "a sine over 0": (value(lambda a, b: SinOverArgument(a * b), 0, 1), 1, 0),
    "a moment at equal rates": (value(Moment, 8, 3, 3), math.exp(-3) / 9, 1e-14),
    "a moment at the series' end": (value(Moment, 0, 1 - small(9), 0), -math.expm1(1e-9 - 1) / (1 - 1e-9), 1e-14),
}  # fmt: skip
ROUTINES = [Routine(f"case{n}", "A case.", (), steps, (answer,)) for n, (steps, *_) in enumerate(CASES.values())]


def in_numpy(folder):
    writer = numpy_formulas.NumpyWriter(Naming(None, numpy_formulas.is_reserved))
    for routine in ROUTINES:
        writer.function(routine, "()", [], "answer")
    code, namespace = "\n\n".join(writer.functions.values()), {}
    exec(f"{numpy_formulas.imports_for(code, 'astrosym.runtime')}\n{code}", namespace)
    with np.errstate(all="ignore"):
        return [float(namespace[routine.name]()) for routine in ROUTINES]


def in_c(folder):
    writer = c_formulas.CWriter(Naming(None, c_formulas.is_reserved))
    writer.layers.add(table)
    calls = [f'{writer.routine(routine, "")}(&known); printf("%.17g ", known.answer);' for routine in ROUTINES]
    source = [
        *(f"#include <{name}.h>" for name in ("complex", "math", "stdio", "string")),
        c_runtime(with_solvers=True),
        "typedef struct { double answer; Layer layer; } Known;",
        *writer.functions.values(),
        f"int main(void) {{ Known known; {' '.join(calls)} }}",
    ]
    written(folder / "main.c", "\n".join(source))
    subprocess.run(["cc", "-std=c99", "main.c", "-lm", "-o", "main"], cwd=folder, check=True)
    return list(map(float, subprocess.check_output([folder / "main"]).split()))


def in_matlab(folder):
    writer = matlab_formulas.MatlabWriter(Naming(None, matlab_formulas.is_reserved))
    calls = [f"fprintf('%.17g ', {writer.routine(routine, '')}(struct()).answer);" for routine in ROUTINES]
    main = "\n".join(["function cases()", *calls, "end", *writer.functions.values(), ""])
    written(folder / "cases.m", main)
    for name, text in matlab_helpers(with_solvers=True).items():
        written(folder / "private" / name, text)
    return octave(folder, "cases")


@functools.cache
def answers(language):
    with tempfile.TemporaryDirectory() as folder:
        return dict(zip(CASES, language(Path(folder)), strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    "language", [in_numpy, pytest.param(in_c, marks=needs("cc")), pytest.param(in_matlab, marks=needs("octave"))]
)
def test_hard_cases(language, case):
    _, expected, error = CASES[case]
    assert answers(language)[case] == pytest.approx(expected, rel=error, abs=0, nan_ok=True)


@pytest.mark.parametrize(
    ("folder", "pattern", "spelling"),
    [
        (ROOT / "astrosym" / "runtime", "*.py", str.upper),
        (TEMPLATES, "*.c.in", "@{}".format),
        (TEMPLATES, "*.m.in", "@{}".format),
    ],
    ids=["numpy", "c", "matlab"],
)
def test_every_language_reads_every_constant(folder, pattern, spelling):
    paths = [path for path in folder.rglob(pattern) if path.name != "solver_constants.py"]
    words = set(re.findall(r"@?\w+", " ".join(path.read_text("utf-8") for path in paths)))
    names = [name for name in vars(solver_constants) if name.isupper()]
    assert [name for name in names if spelling(name.lower()) not in words] == []


def test_no_template_has_a_tolerance_of_its_own():
    paths = [*TEMPLATES.glob("*.c.in"), *TEMPLATES.rglob("*.m.in")]
    assert [path.name for path in paths if re.search(r"\de-?\d", path.read_text("utf-8"))] == []
