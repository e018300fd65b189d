"""The LaTeX document as a section of a paper."""

import re

import numpy as np
import pytest
import sympy as sp

import astrosym
from astrosym.pipeline.stages import derivation_of
from astrosym.presentation.linear_problem import linear_problem
from astrosym.presentation.sheet import sheet_of
from tests.support import ANSWERS


def document(tmp_path, model):
    return astrosym.write_code(model, out=tmp_path, targets=["latex"])[0].read_text()


def piece(tmp_path, name):
    return next(tmp_path.rglob(f"{name}.tex")).read_text()


def test_it_tells_the_argument_in_order(tmp_path):
    text = document(tmp_path, "astrocyte")
    titles = ["stationary bump", "linearised problem", "Edge layers", "Evans function", "Drift", "what does not"]
    places = [re.search(rf"section{{[^}}]*{title}", text).start() for title in titles]
    assert places == sorted(places) and places[-1] < text.index(r"\appendix") < text.index(r"I_{\mathrm{cos},1} &=")
    assert "exactly when $D < D_{c}$" in text and "cannot prove stability" in text
    assert "cannot prove stability" not in document(tmp_path, "amari")


@pytest.mark.slow
def test_a_kernel_with_no_short_integral_keeps_its_name(tmp_path):
    text = document(tmp_path, ANSWERS / "von_mises.toml")
    assert r"\theta &= q_{\mathrm{in}}\,\int_{0}^{2\,\Delta} w(y) \, dy" in piece(tmp_path, "threshold_equation")
    assert r"\min" not in text and text.count("e^{k") == 1


@pytest.mark.slow
def test_the_drift_index_holds_no_integral_that_the_layers_equation_evaluates(tmp_path):
    document(tmp_path, ANSWERS / "sloshing.toml")
    assert not re.search(r"\\int|Z_|S_", piece(tmp_path, "D_critical"))


@pytest.mark.slow
def test_several_populations_have_a_critical_diffusion_and_a_limit(tmp_path):
    model = "astrocyte_two_populations"
    document(tmp_path, model)
    assert "D_{c} &=" in piece(tmp_path, "D_critical") and r"\infty}(\lambda)" in piece(tmp_path, "E_inf")
    # With these values the widest bump has edges in both populations.
    settings = {"J_ei": 1.2, "theta_v": 1.2}
    d = astrosym.derive(model, settings)
    assert 0 < d.value("Delta_2") < np.pi
    assert astrosym.boundary(model, settings, vary="D").values == pytest.approx([d.value("D_c")])
    (limit,) = astrosym.evans(model, settings | {"D": "inf"}, at=["0.3"], digits=12)
    assert d.value("E_inf", lam=0.3) == pytest.approx(float(limit), rel=1e-10)


def test_the_printed_linear_problem_is_solved_by_an_eigenfunction():
    """An audit cannot judge those equations, as they hold the unknown disturbance."""
    model, d, bump = astrosym.load_model(), astrosym.derive(), astrosym.analyze().widest
    derivation, mode = derivation_of(model), bump.eigenfunction()
    problem, lam = linear_problem(model, derivation, sheet_of(model, derivation, model.defaults)), mode.eigenvalue.real
    x, fields, width = mode.positions, mode.fields, bump.half_width
    inside, step = np.abs(x) < width, x[1] - x[0]
    moves = bump.mu * np.interp([width, -width], x, fields["u"])
    case = {"sigma_plus": moves[0], "sigma_minus": moves[1]}
    at = int(np.argmin(np.abs(x - 0.7)))
    known = {f"~{name}": values[at] for name, values in fields.items()} | bump.inside | {"x": x[at], "lambda": lam}
    known |= {"~Delta_plus": moves[0], "~Delta_minus": moves[1], "u": 1.0}

    def value(side):
        side = side.replace(
            lambda p: getattr(p, "name", "") == "diff ", lambda _: sp.Symbol("curvature"), simultaneous=True
        )
        side = side.replace(lambda p: getattr(p, "name", "") == "integral ", lambda _: sp.Symbol("spread"))
        side = side.replace(sp.Function("w"), sp.cos).replace(sp.Function("H"), sp.Heaviside)
        more = {
            "curvature": np.diff(fields["a"], 2)[at - 1] / step**2,
            "spread": step * (np.cos(x[at] - x) * fields["q"])[inside].sum(),
        }
        names = known | more
        return float(
            side.xreplace(
                {s: names[s.name] if s.name in names else d.value(s.name, lam=lam, **case) for s in side.free_symbols}
            )
        )

    for left, right in (*problem.activity, *problem.tissue):
        assert value(left) == pytest.approx(value(right), rel=2e-4)
    for edge, source, move in zip((width, -width), ("S_plus", "S_minus"), moves, strict=True):
        k, slopes = np.searchsorted(x, edge), np.diff(fields["a"]) / step
        assert 0.3 * (slopes[k - 2] - slopes[k]) == pytest.approx(
            lam * d.value(source, lam=lam, **case) * move, rel=0.02
        )
