"""Branches that come close, and events that do. In `crossing`, sin 2Δ = h - p²."""

import math

import pytest

import astrosym
from astrosym.model.model_file import parse_model
from tests.support import ANSWERS, typed


def verdicts_of(diagram):
    return sorted(sorted({point.verdict for point in each.points if not point.event}) for each in diagram.branches)


def crossing(h, between=(-0.5, 0.6)):
    return astrosym.branch(ANSWERS / "crossing.toml", {"h": h}, vary="p", between=between)


@pytest.mark.parametrize("between", [(-0.5, 0.6), (-0.5, 0.5)])
def test_an_exact_crossing(between):
    diagram = crossing(1, between)
    assert [event.kind for event in diagram.events] == ["branch point"] * 2
    assert all(abs(event.value) <= event.error < 1e-6 for event in diagram.events)


@pytest.mark.parametrize("h", ["0.99999", "0.99999999"])
def test_two_branches_that_come_near_stay_apart(h):
    diagram = crossing(h)
    assert (diagram.events, verdicts_of(diagram)) == ([], [["stable"], ["unstable"]])


@pytest.mark.parametrize(("h", "fold"), [("1.00001", math.sqrt(1e-5)), ("1.0001", 0.01)])
def test_a_gap_is_not_jumped(h, fold):
    events = crossing(h).events
    assert [event.kind for event in events] == ["fold"] * 2
    assert all(
        abs(event.value - sign * fold) <= event.error < 1e-9 for event, sign in zip(events, (-1, 1), strict=True)
    )


@pytest.mark.slow
def test_two_close_folds():
    diagram = astrosym.branch(ANSWERS / "near_cusp.toml", vary="theta", between=(0.05, 0.5))
    assert [event.value for event in diagram.events] == pytest.approx([0.2636656612, 0.2636789061], abs=1e-10)
    (bumps,) = (each.points for each in diagram.branches if each.kind == "bump")
    first, last = (k for k, point in enumerate(bumps) if point.event == "fold")
    assert {point.verdict for point in bumps[first + 1 : last]} == {"stable"}


@pytest.mark.parametrize("between", [(0.1, 0.3), (0.02, 0.1)])
@pytest.mark.slow
def test_drift_at_the_end_of_the_range(between):
    events = astrosym.branch(ANSWERS / "drift_edge.toml", vary="beta", between=between).events
    assert [(event.kind, event.value) for event in events] == [("drift", pytest.approx(0.1, abs=1e-9))] * 2


@pytest.mark.slow
def test_smooth_branches_that_come_near_stay_apart():
    """The bumps fold at the threshold 0.9914274."""
    rate = "f(u) = 1/(1 + exp(-20*(u - 0.9914 + p^2)))"
    diagram = astrosym.branch(
        parse_model(typed("u_t = -u + conv(w, f(u))", rate, p=0.3)), vary="p", between=(-0.3, 0.35)
    )
    assert (diagram.events, verdicts_of(diagram)) == ([], [["stable"], ["unstable"]])
