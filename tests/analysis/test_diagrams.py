"""Snakes and ladders, and curves in two parameters, against closed forms."""

import numpy as np
import pytest

import astrosym
from tests.support import ROOT

MODELS = ROOT / "tests" / "data" / "states"
pytestmark = pytest.mark.slow


def test_snakes_and_ladders(tmp_path):
    out = tmp_path / "snakes.csv"
    diagram = astrosym.branch(
        MODELS / "snakes.toml", vary="h", between="0.3:0.7", all_states=True, intervals=1, out=out
    )
    wide = [each for each in diagram.events if each.half_width > 12]
    assert [abs(each.value - 0.5) for each in wide] == pytest.approx([0.3 / np.sqrt(8)] * len(wide), abs=1e-7)
    assert sum(each.kind == "branch point" for each in diagram.events) == 18
    rungs = [each for each in diagram.branches if np.ptp([point.half_width for point in each.points]) < 0.01]
    assert len(rungs) == 9
    assert all(point.verdict != "stable" for each in rungs for point in each.points)
    assert astrosym.open_sweep(out)["event"].values.tolist().count("branch point") == 18


def test_a_cusp_and_bogdanov_takens_points(cli, tmp_path):
    """A flat state has (1 + g) u = J f(u) + I. It folds where J f' = 1 + g, and its trace is J f' - 1 - e."""
    reply = cli(
        "branch", MODELS / "cusp.toml", "--vary", "I=-7:0", "--and", "g=0.1:2", "--json", "--plot", "c.png"
    ).json
    special = {kind: [e["point"] for e in reply["events"] if e["kind"] == kind] for kind in ("cusp", "bogdanov-takens")}
    assert special["cusp"] == [pytest.approx([-5, 1.5], abs=1e-4)]
    assert [g for _, g in special["bogdanov-takens"]] == pytest.approx([0.3, 0.3], abs=1e-4)
    drive, g = np.transpose([p for each in reply["curves"] if each["kind"] == "fold" for p in each["points"]])
    f = 0.5 + np.sign(-5 - drive) * np.sqrt(np.abs(0.25 - (1 + g) / 10))
    assert drive == pytest.approx((1 + g) * np.log(f / (1 - f)) - 10 * f, abs=1e-4)
    assert (tmp_path / "c.png").exists()


def test_the_drift_curve_is_the_critical_diffusion():
    from astrosym.generated import astrocyte

    diagram = astrosym.branch(vary="D", between="0.3:0.8", second="beta", second_between="0.05:0.07")
    (curve,) = (each for each in diagram.curves if each.kind == "drift")
    diffusion, beta = np.transpose(curve.points)
    assert diffusion == pytest.approx(astrocyte.critical_diffusion(beta=beta), rel=1e-5)
    assert (beta.min(), beta.max()) == pytest.approx((0.05, 0.07))


def test_a_turing_curve():
    """The transform of (1 - b|x|) exp(-|x|) has the summit (1 + b)²/4b."""
    text = (MODELS / "turing_line.toml").read_text().replace("1 - abs", "1 - b*abs") + "b = 1\n"
    diagram = astrosym.branch(
        astrosym.load_model(text=text), vary="gain", between="3:9", second="b", second_between="0.9:1.2"
    )
    ((gain, b),) = (np.transpose(each.points) for each in diagram.curves if each.kind == "turing")
    assert gain == pytest.approx(16 * b / (1 + b) ** 2, rel=1e-6)
