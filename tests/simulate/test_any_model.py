"""The schemes for any model, against the compiled ones and against known motion."""

import math
from dataclasses import replace

import pytest

import astrosym
from astrosym.analysis.loading import load_backend
from astrosym.model.model_file import parse_model
from astrosym.simulate.run import RunSettings, follow
from tests.support import typed


def test_the_cells_agree_with_the_fourier_modes_on_the_papers_model():
    compiled = astrosym.simulate_bump(parameters={"D": 0.1}, time=300)
    start = replace(load_backend("astrocyte", {"D": 0.1}).widest_start(), may_compile=False)
    cells = follow(start, RunSettings(300, 0.05))
    assert (cells.outcome, cells.velocity) == ("drifts", pytest.approx(compiled.velocity, rel=2e-3))
    assert cells.conservation_error < 1e-12


def test_adaptation_drives_a_bump_at_its_known_speed():
    """With w = cos x, a travelling bump has c² = α (β - α)."""
    model = parse_model(typed("u_t = -u - 0.5*v + conv(w, H(u - 0.3))", "v_t = 0.1*(u - v)"))
    assert abs(astrosym.simulate_bump(model, time=200).velocity) == pytest.approx(math.sqrt(0.04), rel=2e-3)


def test_on_the_line_the_cells_follow_the_bump():
    text = typed(
        "u_t = -u - 0.3*v + conv(w, H(u - 0.1))", "v_t = 0.1*(u - v)", domain="line", kernel="(1 - x^2)*exp(-x^2/2)"
    )
    result = astrosym.simulate_bump(parse_model(text), time=250, frames=10)
    assert result.outcome == "drifts"
    first, last = result.frames.positions[result.frames.fields["u"][[0, -1]].argmax(axis=1)]
    assert abs(result.drift) > 20 and last - first == pytest.approx(result.drift, abs=1.5)


@pytest.mark.parametrize(("strength", "outcome"), [(3, "oscillates"), (6, "rests")])
@pytest.mark.slow
def test_the_breather_breathes_below_its_hopf_point(strength, outcome):
    assert astrosym.simulate_bump("breather", {"I0": strength}, time=200).outcome == outcome
