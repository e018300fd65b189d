import numpy as np
import pytest

import astrosym
from astrosym.analysis.loading import load_step_backend
from astrosym.analysis.steps.bumps import widest_bump
from astrosym.analysis.steps.starts import starting_point
from astrosym.model.model_file import parse_model
from astrosym.simulate.edge_stepper import EdgeStart
from astrosym.simulate.run import RunSettings, follow
from astrosym.simulate.small_kick import small_kick
from tests.support import PAPER_MODEL, REFERENCE, row_name, small_model


def start(model="astrocyte", **parameters):
    instance = load_step_backend(model, parameters)
    return starting_point(instance.model.equations_at(instance.values), instance.values, widest_bump(instance))


@pytest.mark.parametrize(
    ("diffusion", "velocity", "drift", "outcome"),
    [(0.05, 0.03412, 17.02, "drifts"), (0.3, 0.02923, 13.19, "drifts"), (0.7, 0, 0.280, "rests")],
)
def test_the_edge_scheme_meets_the_converged_values(diffusion, velocity, drift, outcome):
    run = astrosym.simulate_bump(parameters={"D": diffusion})
    assert (run.outcome, run.refined_outcome) == (outcome, outcome)
    assert run.velocity == pytest.approx(velocity, rel=0.01, abs=1e-6)
    assert run.drift == pytest.approx(drift, rel=0.02)
    assert run.conservation_error < 1e-12
    assert (
        abs(run.drift - follow(EdgeStart(*start(D=diffusion)), RunSettings(500, 0.05, refinement=8)).drift)
        < run.drift_error
        < 0.03 * drift
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("diffusion", "key", "value"), [(0.05, "velocity", 0.03406), (0.3, "velocity", 0.02909), (0.7, "drift", 0.252)]
)
def test_the_papers_scheme(diffusion, key, value):
    # The bump that rests is stuck to the grid well before T = 100.
    run = astrosym.simulate_bump(parameters={"D": diffusion}, scheme="paper", time=100 if key == "drift" else 500)
    assert getattr(run, key) == pytest.approx(value, rel=0.002)


def test_second_order_convergence():
    drifts = [
        follow(EdgeStart(*start()), RunSettings(100, 0.05, "edge", refinement, 1)).drift for refinement in (1, 2, 4)
    ]
    assert np.log2((drifts[0] - drifts[1]) / (drifts[1] - drifts[2])) == pytest.approx(2, abs=0.25)


def test_stopping_early_changes_little():
    early, whole = (follow(EdgeStart(*start()), RunSettings(1000, 0.05, looks=looks)) for looks in (0, 1))
    assert early.time_simulated < whole.time_simulated / 2
    assert early.drift == pytest.approx(whole.drift, rel=5e-4)


DRIFTING = [row for row in REFERENCE if row["bumps"][-1]["growth_rates"]["right-shift"]]


@pytest.mark.parametrize("row", DRIFTING, ids=row_name)
def test_small_kicks_grow_at_the_reference_rates(row):
    rate = max(row["bumps"][-1]["growth_rates"]["right-shift"])
    assert small_kick(*start(row["model"], **row["set"]), 25 / rate).growth_rate == pytest.approx(rate, rel=0.01)


@pytest.mark.parametrize(
    "parameters", [{"D": 1000}, {"D": "1e12"}, {"D": "inf"}, {"gamma": 2000, "beta": 60, "D": 500}]
)
def test_hard_parameters_are_safe(parameters):
    run = astrosym.simulate_bump(parameters=parameters, time=100)
    assert run.outcome == "rests"
    assert run.conservation_error < 1e-12


def test_a_narrow_bump_is_resolved():
    """With no resources, a kicked bump ends at the phase of its first mode: kick × U(0)/(2 sin Δ)."""
    model = parse_model(small_model(kernel="cos(x) - 0.98"))
    width = astrosym.analyze(model, {"theta": 0.001}).bumps[-1].half_width
    run = astrosym.simulate_bump(model, {"theta": 0.001}, time=100, kick=0.01)
    assert width < 0.2
    assert run.outcome == "rests"
    assert run.drift == pytest.approx(0.01 * (1 - 0.98 * width / np.sin(width)), rel=0.01)


def test_the_exact_layer_rests_below_the_papers_threshold():
    assert astrosym.simulate_bump("astrocyte_local", {"gamma": 0.42}).outcome == "rests"
    assert astrosym.simulate_bump("astrocyte_local").outcome == "drifts"


PRIMED = small_model('[fields.f]\nrate = "(H - f)/20"', efficacy="f")
CYCLING = """
[fields.v]
rate = "-(v - 1 - H/100)/5 - 2*(a - 1)"
[fields.a]
rate = "v - 1 - H/100 + 0.3*(a - 1) - 30*(a - 1)^3"
diffusion = 1
range = [0.5, 1.5]
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("outcome", "text", "parameters", "kick", "time"),
    [
        ("collapses", PRIMED, {"theta": 0.95}, 2, 500),
        ("splits", small_model(kernel="cos(x) + 2*cos(3*x)"), {"theta": 0.5}, 3, 500),
        ("fills", small_model(kernel="1 + cos(x)"), {"theta": 0.5}, 0.5, 500),
        ("oscillates", small_model(CYCLING, efficacy="v"), {}, 0.3, 1000),
        ("unsettled", PAPER_MODEL, {}, 0.05, 20),
        # It stalls in its own trail, and starts again long after.
        ("unsettled", PAPER_MODEL, {"D": 0.001}, 0.05, 500),
        ("drifts", PAPER_MODEL, {"D": 0.001, "beta": 0.0232}, 0.05, 30000),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_other_outcomes(outcome, text, parameters, kick, time):
    assert astrosym.simulate_bump(parse_model(text), parameters, kick=kick, time=time).outcome == outcome
