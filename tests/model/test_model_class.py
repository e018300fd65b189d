"""What the method covers, and what it refuses."""

import pytest

import astrosym
from astrosym.model.model_file import parse_model
from tests.support import FAULTS, edited, small_model, written

BISTABLE = '[fields.q]\nrate = "-(q - 0.2)*(q - 0.5)*(q - 1) - 0.01*H*q"'
OUTSIDE = {
    "two pools": (edited('- beta*H*q"', '- beta*H*q"\ndiffusion = "D"'), "fields.a.diffusion: two pools"),
    "rate in u": (edited('- beta*H*q"', '- beta*u*q"'), "fields.q.rate: this depends on u"),
    "rate in x": (edited('- beta*H*q"', '- beta*H*q*cos(x)"'), "fields.q.rate: this depends on x"),
    "odd kernel": (edited("cos(x)", "cos(x) + sin(x)/9"), "activity.kernel: the kernel is not even"),
    "growing kernel": (small_model(kernel="exp(x^2)", domain="line"), "the kernel"),
    "not conserved": (edited('"q + a"', '"q + 2*a"'), "conserved.total: 2*a + q is not conserved"),
    "uneven pool": (small_model('[fields.a]\nrate = "1 + H - a"\ndiffusion = 1', efficacy="a"), "not flat"),
    "no stable rest": (small_model('[fields.q]\nrate = "q - 1 + H/9"', efficacy="q"), "no stable rest"),
    "two stable rests": (small_model(BISTABLE, efficacy="q"), "fields.q.range: there are several stable rests"),
    "undeclared total": (edited('[conserved]\ntotal = "q + a"\nmean = "R_tot"', ""), "Declare the conserved total"),
}


@pytest.mark.parametrize("command", ["analyze", "derive", "check", "simulate"])
@pytest.mark.parametrize("fault", OUTSIDE)
def test_models_outside_the_class_are_refused(cli, tmp_path, fault, command):
    text, cause = OUTSIDE[fault]
    reply = cli(command, written(tmp_path / "m.toml", text))
    assert (reply.status, reply.out) == (2, "")
    assert cause in reply.err


def test_a_range_picks_one_of_several_rests():
    for low, high, rest in ((0.6, 2, 1.0), (0, 0.4, 0.2)):
        model = parse_model(small_model(f"{BISTABLE}\nrange = [{low}, {high}]", efficacy="q"))
        assert astrosym.analyze(model).bumps[-1].outside["q"] == pytest.approx(rest)


@pytest.mark.slow
def test_rests_at_an_empty_pool_do_not_matter():
    narrow, wide = astrosym.analyze(FAULTS / "two_stage.toml").bumps
    assert [narrow.half_width, wide.half_width] == pytest.approx([0.26677031, 1.48489555], abs=1e-8)
    assert wide.growth_rates["right-shift"] == pytest.approx([0.28460085], abs=1e-8)


def test_a_step_in_a_field_is_refused(cli):
    reply = cli("analyze", FAULTS / "step_in_rate.toml")
    assert (reply.status, "H(...) may hold only u minus the threshold" in reply.err) == (2, True)
    assert parse_model(edited("beta*H*q", r"beta*H(u - theta)*q")).equations == astrosym.load_model().equations
