"""A bump must be one, in every language: no crossing is too thin, and no two half-widths are too close."""

import subprocess

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

import astrosym
from astrosym.model.model_file import parse_model
from astrosym.pipeline.stages import evaluator_of
from astrosym.reference.solver import guesses
from tests.support import needs, octave, small_model


def rippled(x):
    return np.sin(x) + np.sin(9 * x) / 3


def rebounding(x):
    r = np.abs(x)
    return np.sign(x) * (1.6 * (1 - np.exp(-r)) - (0.6 * r + 1.3 * r**2) * np.exp(-r))


def touching(primitive, widths, places, side):
    """The half-width at which the profile just touches its threshold, somewhere in `places`."""

    def clearance(width):
        def excess(x):
            return side * (primitive(x + width) - primitive(x - width) - primitive(2 * width))

        return minimize_scalar(excess, bounds=places, options={"xatol": 1e-10}).fun

    return brentq(clearance, *widths, xtol=1e-15)


def roots(primitive, theta, *ends):
    return [brentq(lambda width: primitive(2 * width) - theta, a, b, xtol=1e-15) for a, b in ends]


def hard_cases():
    """Each kernel with its domain, a threshold, and the half-widths from the kernel's primitive."""
    gap, island = touching(rippled, (1.51, 1.53), (1.0, 1.15), 1), touching(rebounding, (0.4, 0.6), (2, 8), -1)
    for step in (-1e-10, 1e-10):
        theta = float(rippled(2 * (gap + step)))
        widths = roots(rippled, theta, (1.2, 1.3), (1.35, 1.45)) + [gap + step] * (step > 0)
        yield pytest.param("cos(x) + 3*cos(9*x)", "ring", theta, widths, id=f"gap {step}")
        theta, kernel = float(rebounding(2 * (island + step))), "(1 - 2*abs(x) + 1.3*x^2)*exp(-abs(x))"
        yield pytest.param(kernel, "line", theta, [island + step] * (step < 0), id=f"island {step}")
    for theta, widths in ((1 - 1e-12, np.pi / 4 + np.array([-1, 1]) * 0.5e-12**0.5), (1 + 1e-12, [])):
        yield pytest.param("cos(x)", "ring", theta, list(widths), id=f"fold {theta}")
    # The primitive tends to θ, and is rounded to it far out.
    yield pytest.param("(2 - 2*abs(x))*exp(-abs(x)) + exp(-abs(x))", "line", 1.0, [0.25], id="rounding")
    # Just past a cusp, four roots lie in one cell of the scan.
    theta, ends = 1 - 0.3334 / 3 + 2e-9, np.pi / 4 + np.array([-0.02, -0.006, 0, 0.006, 0.02])
    widths = roots(lambda x: np.sin(x) + 0.3334 / 3 * np.sin(3 * x), theta, *zip(ends, ends[1:], strict=False))
    yield pytest.param("cos(x) + 0.3334*cos(3*x)", "ring", theta, widths, id="cusp")


def in_numpy(model, theta, folder):
    return [bump.half_width for bump in evaluator_of(model).bumps({"theta": theta})]


def in_mpmath(model, theta, folder):
    return [guess.half_width for guess in guesses(model, model.values({"theta": theta}))]


def in_c(model, theta, folder):
    source = astrosym.write_code(model, {"theta": theta}, out=folder, targets=["c"])[0]
    source.with_name("main.c").write_text(
        '#include <stdio.h>\n#include "model.h"\nint main(void) { model_parameters p = model_defaults();'
        "model_bump b[9]; for (size_t k = 0, n = model_solve_all(&p, b, 9); k < n; k++)"
        'printf("%.17g ", b[k].half_width); }'
    )
    subprocess.run(["cc", "main.c", "model.c", "-lm", "-o", "main"], cwd=source.parent, check=True)
    return list(map(float, subprocess.check_output([source.with_name("main")]).split()))


def in_matlab(model, theta, folder):
    astrosym.write_code(model, {"theta": theta}, out=folder, targets=["matlab"])
    ends = octave(folder / "model", "fprintf('%.17g ', model_bump('narrow').half_width, model_bump().half_width)")
    return list(ends[~np.isnan(ends)])


@pytest.mark.parametrize(("kernel", "domain", "theta", "widths"), list(hard_cases()))
@pytest.mark.parametrize(
    "solver",
    [in_numpy, in_mpmath, pytest.param(in_c, marks=needs("cc")), pytest.param(in_matlab, marks=needs("octave"))],
)
def test_hard_cases(solver, kernel, domain, theta, widths, tmp_path):
    found = solver(parse_model(small_model(kernel=kernel, domain=domain)), theta, tmp_path)
    # The MATLAB functions give the narrowest and the widest.
    assert found == pytest.approx(widths[:1] + widths[-1:] if solver is in_matlab else widths, abs=1e-8)
