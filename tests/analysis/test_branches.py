"""`branch`, against points that are known in closed form."""

import math

import numpy as np
import pytest

import astrosym
from astrosym.model.model_file import parse_model
from tests.checking.test_waves import MODELS
from tests.support import ADAPTING_RING, PLAIN_FRONT, written


def values_of(diagram, kind):
    return [event.value for event in diagram.events if event.kind == kind]


def test_the_fold_of_amari_joins_a_stable_and_an_unstable_bump():
    diagram = astrosym.branch("amari", vary="theta", between="0.05:0.5")
    assert values_of(diagram, "fold") == [pytest.approx(1 / math.e, rel=1e-9)]
    (branch,) = diagram.branches
    for point in branch.points:
        assert point.converged
        assert point.value == pytest.approx(2 * point.half_width * math.exp(-2 * point.half_width), rel=1e-7)
        assert point.event or point.verdict == ("stable" if point.half_width > 0.5 else "unstable")


def test_the_hopf_point_of_the_breather():
    diagram = astrosym.branch("breather", vary="I0", between=(3, 6))
    assert max(values_of(diagram, "hopf")) == pytest.approx(4.577279190141, rel=1e-9)


@pytest.mark.slow
def test_a_wave_leaves_each_bump_at_its_drift_point():
    diagram = astrosym.branch(parse_model(ADAPTING_RING, "ring"), vary="beta", between=(0.02, 0.3))
    assert values_of(diagram, "drift") == pytest.approx([0.1, 0.1], rel=1e-9)
    pulses = [branch for branch in diagram.branches if branch.kind == "pulse"]
    assert len(pulses) == 2
    for branch in pulses:
        beta, speed = np.array([(point.value, point.speed) for point in branch.points]).T
        np.testing.assert_allclose(speed**2, 0.1 * (beta - 0.1), atol=1e-9)
        assert (speed.min(), beta.max()) == (0, 0.3)


@pytest.mark.slow
def test_the_lag_between_two_populations_is_found_at_a_drift_point():
    diagram = astrosym.branch(
        parse_model(MODELS["two populations"].replace("4*v_t", "tau*v_t") + "tau = 1", "pair"),
        vary="tau",
        between=(1.4, 1.47),
    )
    (pulses,) = [branch for branch in diagram.branches if branch.kind == "pulse" and branch.points[0].speed == 0]
    assert pulses.points[-1].verdict == "stable"
    assert not any("could" in caveat for caveat in diagram.caveats)


@pytest.mark.slow
def test_a_front_whose_speed_runs_away_has_no_false_events():
    diagram = astrosym.branch(parse_model(PLAIN_FRONT, "front"), vary="theta", between=(0.6, 1.2))
    (branch,) = diagram.branches
    assert "its speed runs away" in branch.ends
    assert {point.verdict for point in branch.points} == {"stable"}
    assert diagram.events == []


@pytest.mark.parametrize("name", ["points.nc", "points.csv"])
def test_the_points_are_saved(cli, tmp_path, name):
    reply = cli("branch", "amari", "--vary", "theta=0.2:0.5", "--out", name, "--json").json
    points, saved = reply["branches"][0]["points"], astrosym.open_sweep(tmp_path / name)
    assert saved["theta"].values.tolist() == [point["value"] for point in points]
    assert saved["verdict"].values.tolist() == [point["verdict"] for point in points]
    assert saved["event"].values.tolist().count("fold") == 1 and saved["converged"].all()
    assert cli("branch", "amari", "--vary", "theta=0.5:0.6", "--out", name).status == 0
    assert astrosym.open_sweep(tmp_path / name)["kind"].values.tolist() == ["none"]
    written(tmp_path / name, "mine")
    assert cli("branch", "amari", "--vary", "theta=0.2:0.5", "--out", name).status == 2
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.parametrize(("vary", "cause"), [("theta", "NAME=LO:HI"), ("thet=0:1", "theta"), ("theta=1", "LO:HI")])
def test_bad_ranges_are_named(cli, vary, cause):
    reply = cli("branch", "amari", "--vary", vary)
    assert reply.status == 2 and cause in reply.err
