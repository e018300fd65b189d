"""The formulas for waves never stand in the way of those for bumps."""

import pytest

import astrosym
from astrosym.deadline import OutOfTime
from astrosym.model.model_file import parse_model
from astrosym.pipeline.stages import derivation_of
from astrosym.symbolic import derivation
from tests.support import PAPER_MODEL, typed


@pytest.mark.slow
def test_two_fields_that_drive_each_other_on_the_ring():
    text = typed(
        "u_t = -u + conv(w, q*H(u - 0.2))",
        "q_t = (1 - q)/a - b*q*H(u - 0.2) + r/g",
        "r_t = -r/7 - q/g + 0.2 + 0.3*H(u - 0.2)",
        a=5, b=0.1, g=19,
    )  # fmt: skip
    assert "E_pulse" in astrosym.derive(parse_model(text))


def test_a_derivation_outlives_waves_that_run_out_of_time(monkeypatch):
    def too_slow(builder, equations):
        if equations.pool is None:
            builder.define("half_done", 1)
            raise OutOfTime("it took too long")

    monkeypatch.setattr(derivation, "derive_waves", too_slow)
    equations = parse_model(PAPER_MODEL).equations
    whole = derivation.add_waves(derivation_of(parse_model(PAPER_MODEL), with_waves=False))
    still = whole.variant(equations.without_diffusion())
    assert whole.unfinished and still.numeric_waves == "it took too long"
    assert "E_shift" in still and "half_done" not in still


def test_only_those_who_ask_derive_waves(monkeypatch, tmp_path):
    monkeypatch.setattr(derivation, "derive_waves", pytest.fail)
    model = parse_model(typed("u_t = -u - v/7 + conv(w, H(u - 0.2))", "v_t = (u - v)/9"))
    assert astrosym.analyze(model).bumps and astrosym.waves(model).waves
    assert astrosym.write_code(model, out=tmp_path, targets=["numpy", "c"])
