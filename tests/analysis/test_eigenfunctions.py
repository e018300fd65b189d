"""The eigenfunctions that bumps and waves give, and the parity of a Hopf point's mode."""

import pickle

import numpy as np
import pytest

import astrosym
from astrosym.analysis.loading import load_backend
from tests.support import PLAIN_FRONT, typed


def parallel(first, second):
    """The part of the second that is no multiple of the first."""
    first, second = np.ravel(first), np.ravel(second)
    return np.abs(second - first * np.vdot(first, second) / np.vdot(first, first)).max() / np.abs(second).max()


def test_amaris_modes_are_the_kernel_at_the_edges():
    narrow = astrosym.analyze("amari").bumps[0]
    for mode, sign in ((narrow.eigenfunction(), 1), (narrow.eigenfunction(0), -1)):
        right, left = (np.abs(mode.positions - side * narrow.half_width) for side in (1, -1))
        assert parallel((1 - right) * np.exp(-right) + sign * (1 - left) * np.exp(-left), mode.fields["u"]) < 1e-9
    assert narrow.eigenfunction().fields["u"].max() == pytest.approx(1)


@pytest.mark.parametrize(
    ("model", "number"),
    [("astrocyte", 0), ("breather", 0), pytest.param("astrocyte_two_populations", 1, marks=pytest.mark.slow)],
)
def test_a_mode_gives_back_the_motions_of_the_edges_that_drive_it(model, number):
    """The motions are the generated code's, and the fields come from the mpmath solver."""
    mode = astrosym.analyze(model).bumps[number].eigenfunction()
    solved = load_backend(model).bumps().bumps[number]
    edges, (x, fields) = solved.linearisation().eigenfunction(mode.eigenvalue), solved.disturbance(mode.eigenvalue)
    own = [*fields.values()][: len(edges.positions) // 2] * 2
    assert [np.interp(place, x, field) for place, field in zip(edges.positions, own, strict=True)] == pytest.approx(
        edges.values[0], abs=3e-4
    )


def test_a_waves_modes_solve_its_linear_equations():
    """In `recovery_pulses`, v_t = eps u is linear, so that λ v = c v' + eps u everywhere."""
    found = astrosym.waves("recovery_pulses")
    wave = found.waves[0]
    mode, x = wave.eigenfunction(), np.array(wave.profile.positions)
    assert mode.eigenvalue == wave.leading
    u, v = mode.fields.values()
    is_apart = np.gradient(x) > 0.02
    assert parallel(u[is_apart], (mode.eigenvalue.real * v - wave.speed * np.gradient(v, x))[is_apart]) < 0.02
    assert (
        parallel(np.gradient(wave.profile.fields["v"], x)[is_apart], wave.eigenfunction(0).fields["v"][is_apart]) < 0.02
    )


def test_a_front_has_only_its_translation():
    (front,) = astrosym.waves(astrosym.load_model(text=PLAIN_FRONT)).waves
    mode = front.eigenfunction()
    ahead = mode.positions > 0
    assert mode.eigenvalue == 0 and parallel(np.exp(-mode.positions[ahead]), mode.fields["u"][ahead]) < 1e-6


def test_a_copy_still_knows_its_model_and_a_wrong_eigenvalue_is_refused():
    analysis = astrosym.analyze("breather")
    copy = pickle.loads(pickle.dumps(analysis))
    assert "_origin" not in vars(copy.widest) and copy.widest.half_width == analysis.widest.half_width
    upper, lower = analysis.widest.eigenfunction(), copy.widest.eigenfunction(0.1635 - 0.4534j)
    assert lower.fields["v"] == pytest.approx(upper.fields["v"].conj())
    with pytest.raises(astrosym.InputError, match="nearest is"):
        copy.widest.eigenfunction(7)


@pytest.mark.slow
def test_each_hopf_point_has_its_parity(cli):
    """The edges have a mode of each parity, and (λ + 1 - T)(λ + α) + αβ = 0 puts it on the axis where T = 1 + α."""
    rates = "u_t = -u - 0.5*v + conv(w, H(u - 0.4)) + I0*cos(x)", "v_t = 0.1*(u - v)"
    model = astrosym.load_model(text=typed(*rates, I0=0.3))
    events = [each for each in astrosym.branch(model, vary="I0", between="0.4:1").events if each.kind == "hopf"]
    assert [each.parity for each in events] == ["even", "odd"]
    for event in events:
        # The input at the bump's centre, which is 0 or π, by the threshold equation.
        width = event.half_width
        size = (0.6 - np.sin(2 * width)) / np.cos(width)
        gain = 1.5 / (2 * np.sin(width) ** 2 + size * np.sin(width))
        modes = {"even": 2 * gain * np.cos(width) ** 2, "odd": 2 * gain * np.sin(width) ** 2}
        assert modes[event.parity] == pytest.approx(1.1)
    text = cli("branch", "breather", "--vary", "I0=4:5", "--out", "points.csv").out
    assert "is even: the bump breathes" in text and "Branch 0:" in text
    assert astrosym.open_sweep("points.csv")["branch"].values.min() == 0
