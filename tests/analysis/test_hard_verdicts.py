"""Verdicts that a release got wrong, and others of their kinds."""

import numpy as np
import pytest

import astrosym
from astrosym.analysis.loading import load_backend
from astrosym.model.model_file import parse_model
from benchmarks import verdicts
from tests.support import FAULTS, small_model


@pytest.mark.parametrize(
    ("parameters", "expansion", "shift", "digits"),
    [
        ({}, 0.00040050 + 0.29999942j, 0.00015076 + 0.30000147j, 1e-8),
        ({"eps": 0.003, "k": 0.01, "omega": 0.36}, 0.0112847 + 0.3595973j, 0.0041659 + 0.3599266j, 1e-7),
    ],
)
def test_a_root_beside_a_pole_is_found(parameters, expansion, shift, digits):
    wide = astrosym.analyze(FAULTS / "resonant.toml", parameters).bumps[-1]
    assert wide.verdict == "unstable"
    assert wide.complex_roots["expansion"] == pytest.approx([expansion], abs=digits)
    assert wide.complex_roots["right-shift"] == pytest.approx([shift], abs=digits)


@pytest.mark.slow
def test_analyze_sweep_and_boundary_give_one_verdict():
    model, fixed = FAULTS / "resonant.toml", {"eps": 0.003, "omega": 0.36}
    swept = astrosym.sweep(model, fixed, over={"k": [1e-4, 1e-3, 0.01]})["verdict"].values.tolist()
    assert swept == [astrosym.analyze(model, fixed | {"k": k}).bumps[-1].verdict for k in (1e-4, 1e-3, 0.01)]
    assert swept == ["stable", "stable", "unstable"]
    line = load_backend(model, fixed).parameter_line("k", 1e-4, 0.01, {}, "stability")
    assert line.verdicts(np.array([1e-3, 0.01])) == swept[1:]


def test_a_root_on_the_axis_is_not_called_stable():
    """With v' = k H - v and g = 1 - v, the drift index is 1 - k/(2(1 - k)), which is 0 at k = 2/3."""
    model = parse_model(small_model('[fields.v]\nrate = "k*H - v"', efficacy="1 - v", parameters="k = 0.5"))
    verdicts = [astrosym.analyze(model, {"k": k}).bumps[-1].verdict for k in ("0.66666666", "2/3", "0.66666667")]
    assert verdicts[::2] == ["stable", "unstable"]
    assert verdicts[1] != "stable"


@pytest.mark.slow
@pytest.mark.parametrize(("family", "draws"), [(0, 4), (8, 1), (10, 2), (22, 4)])
def test_hard_random_models_against_a_dense_search(family, draws):
    found = verdicts.compare_family(family, draws=draws)
    assert found["stable"] + found["undecided"] + found["unstable"] >= draws
    assert [fault for fault in (*verdicts.FAULTS, "refused") if found[fault]] == []


@pytest.mark.slow
def test_the_dense_search_catches_a_contour_that_ignores_the_poles(monkeypatch):
    monkeypatch.setattr("astrosym.analysis.steps.poles.LocalPoles.too_near", lambda _, contour: ~contour.joined)
    assert verdicts.compare_family(8)["false stable"] > 0


def test_a_thin_gap_is_no_bump():
    widths = [bump.half_width for bump in astrosym.analyze(FAULTS / "thin_gap.toml").bumps]
    assert widths == pytest.approx([1.2597840364, 1.4035292254], abs=1e-10)
