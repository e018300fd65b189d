"""Rates that overflow on the way to their value."""

import pytest

import astrosym
from astrosym.model.model_file import parse_model
from tests.support import FAULTS, edited

STEEP = (FAULTS / "steep.toml").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    "switch",
    [
        "/(1 + exp(-m/s))",
        "*exp(m/s)/(1 + exp(m/s))",
        "*(1 + exp(-m/s))",
        "/(1 + exp(-(q + m)/s))",
        "*exp((q + m)/s)/(exp((q + m)/s) + exp(m/s/4))",
        "*(1 + tanh((q + m)/s))/2",
        "*s*log(1 + exp(m/s))",
        "*(1 - 1/cosh((q + m)/s)^2)",
        "*coth((q + m)/s)",
        "*cosh((q + m)/s)/(1 + cosh((q + m)/s))",
        "*s*log(2 + exp((q + m)/s))/(q + m)",
        "*2^((q + m)/s)/(1 + 2^((q + m)/s))",
        "*exp(m/s)/(exp(m/s) + exp(q/s/9) + 1)",
        "*(1 - 1/sqrt(1 + exp((q + m)/s)))",
        "*(1 - exp(-exp((q + m)/s)))",
        "*(q + 2*m)^(1/s)/(1 + (q + 2*m)^(1/s))",
        "*(9*m)^(1/s)/((9*m)^(1/s) + (q + 2*m)^(1/s))",
    ],
)
def test_a_shut_switch_changes_nothing(switch):
    """Each factor is 1, and overflows on the way."""
    bumps, plain = (
        astrosym.analyze(parse_model(edited("/(1 + exp(-m/s))", s, text=STEEP))).bumps for s in (switch, "")
    )
    assert bumps[-1].half_width == pytest.approx(1.50057, abs=1e-5)
    for bump, expected in zip(bumps, plain, strict=True):
        assert (bump.half_width, bump.drift_index) == pytest.approx((expected.half_width, expected.drift_index))
        assert bump.verdict == expected.verdict


def test_an_overflow_is_not_taken_for_a_missing_rest():
    model = parse_model(edited("/(1 + exp(-m/s))", "*tanh(sinh((q + m)/s))", text=STEEP))
    with pytest.raises(astrosym.InputError, match="unless it lies where the rates overflow"):
        astrosym.analyze(model)
