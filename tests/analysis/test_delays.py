"""Steady states, waves and their stability under delays, against reference values, closed forms and plain runs."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import lambertw

import astrosym
from astrosym.analysis.loading import load_backend
from astrosym.analysis.states import every_state
from astrosym.checking.against_delays import disperses, exponents, grows_as_solved
from astrosym.errors import InputError
from benchmarks.delayed_verdicts import compared
from tests.analysis.test_states import MODELS, ROWS
from tests.support import typed

LATE, AXONAL, RING = (MODELS / f"{name}.toml" for name in ("late_inhibition", "axonal_front", "delayed_ring"))
SIGMOID = "f(u) = 1/(1 + exp(-10*(u - theta)))"


def model(*statements, gain=None, **options):
    return astrosym.load_model(text=typed(*statements, **options), gain=gain)


def astrocyte(recycled="gamma*a*(1 - q)", taken="beta*q*H(u - theta)", gain=None):
    rates = f"q_t = {recycled} - beta*q*H(u - theta)", f"a_t = {taken} - {recycled} + D*a_xx", "mean(q + a) = 1"
    return model("u_t = -u + conv(w, q*H(u - theta))", *rates, gain=gain, beta=0.06, gamma=2, D=0.7, theta=0.1, d=1)


LATE_RECYCLING, LATE_UPTAKE = {"recycled": "gamma*a(t - d)*(1 - q)"}, {"taken": "beta*q(t - d)*H(u(t - d) - theta)"}


def test_late_inhibition_makes_the_bump_breathe():
    row = ROWS["late_inhibition"]
    assert astrosym.analyze(LATE).bumps[-1].half_width == pytest.approx(row["half_width"], rel=1e-12)
    assert astrosym.boundary(LATE, vary="d", between=row["between"], of="stability").values == pytest.approx(
        [row["boundary"]], 1e-9
    )
    (hopf,) = astrosym.branch(LATE, vary="d", between=row["between"]).events
    assert (hopf.kind, hopf.value, hopf.frequency) == ("hopf", *map(pytest.approx, (row["boundary"], row["frequency"])))


def test_a_delay_makes_the_flat_state_oscillate():
    row = ROWS["delayed_ring"]
    found = astrosym.boundary(RING, vary="J1", between=row["between"], of="flat")
    expected = row["flat"], row["wavenumber"], row["frequency"]
    assert (*found.values, *found.wavenumbers, *found.frequencies) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("theta", "v"), [(0.2, 2), (0.01, 0.3), (0.8, 2)])
def test_signals_slow_a_front(theta, v):
    """Coombes and others (2003), and its mirror image in θ."""
    plain = abs(1 - 2 * theta) / (2 * min(theta, 1 - theta))
    front = next(each for each in astrosym.waves(AXONAL, {"theta": theta, "v": v}).waves if each.kind == "front")
    assert (abs(front.speed), front.verdict) == (pytest.approx(1 / (1 / plain + 1 / v), rel=1e-9), "stable")
    assert (theta, v) != (0.2, 2) or front.speed == pytest.approx(ROWS["axonal_front"]["speed"], rel=1e-9)


def test_a_front_with_a_constant_delay_and_its_printed_condition():
    late = model("u_t = -u + conv(w, H(u - theta), d)", domain="line", kernel="exp(-abs(x))/2", theta=0.2, d=0.7)
    speed = brentq(lambda c: np.exp(-0.7 * c) / (2 + 2 * c) - 0.2, 0, 2, xtol=1e-14)
    assert astrosym.waves(late).waves[-1].speed == pytest.approx(speed, rel=1e-9)
    assert "theta = exp(-c*d)/(2*(1 + c))" in str(astrosym.derive(late))


def test_a_travelling_bump_and_its_roots_against_the_closed_form():
    """With w = cos and linear adaptation, each harmonic has the response R(λ) exp(-λd)."""
    late = model("u_t = -u - 0.5*v + conv(w, H(u - theta), d)", "v_t = 0.2*(u - v)", theta=0.25, d=0.3)

    def response(z):
        return np.exp(-0.3 * z) / (z + 1 + 0.1 / (z + 0.2))

    wave = max(astrosym.waves(late).waves, key=lambda each: each.half_width)
    speed = brentq(lambda c: response(1j * c).imag, 0.01, 1, xtol=1e-14)
    gain = response(1j * speed).real
    assert (wave.speed, gain * np.sin(2 * wave.half_width)) == pytest.approx((speed, 0.25), rel=1e-8)
    turns, root = np.exp(2j * wave.half_width * np.array([[0, 1], [-1, 0]])), wave.eigenvalues[0]
    answers = (response(root - 1j * speed) * turns + response(root + 1j * speed) / turns) / 2
    assert abs(np.linalg.det(np.eye(2) - answers / (2 * gain * np.sin(wave.half_width) ** 2))) < 1e-8
    assert wave.verdict == "stable" and root.real < 0


def test_a_delay_in_the_activity_itself():
    """The odd modes obey λ + exp(-λd) = 1, and the activity alone is unstable beyond d = π/2."""
    late = model("u_t = -u(t - d) + conv(w, H(u - theta))", theta=0.3, d=0.5)
    bump = astrosym.analyze(late).bumps[-1]
    even = 1 / np.tan(bump.half_width) ** 2
    roots = [shift + lambertw(-0.5 * np.exp(-0.5 * shift), k) / 0.5 for shift in (1, even) for k in (0, -1)]
    assert all(min(abs(each - root) for root in [*roots, *np.conj(roots)]) < 1e-7 for each in bump.eigenvalues[:2])
    assert (bump.verdict, bump.drift_index) == ("stable", pytest.approx(0.5))
    assert "linear part" in astrosym.analyze(late, {"d": 1.6}).bumps[-1].reason


@pytest.mark.parametrize("gain", [None, 10])
@pytest.mark.parametrize("terms", [LATE_RECYCLING, pytest.param(LATE_UPTAKE, marks=pytest.mark.slow)])
def test_a_delay_of_zero_gives_the_undelayed_answers(terms, gain):
    late, plain = (
        astrosym.analyze(each, {"d": 0, "D": 0.3}).bumps
        for each in (astrocyte(**terms, gain=gain), astrocyte(gain=gain))
    )
    for ours, theirs in zip(late, plain, strict=True):
        assert (ours.verdict, ours.drift_index) == (theirs.verdict, pytest.approx(theirs.drift_index, rel=1e-8))
        assert ours.growth_rates == {
            case: pytest.approx(rates, rel=1e-7) for case, rates in theirs.growth_rates.items()
        }


def test_a_delay_of_zero_in_the_three_models():
    assert astrosym.waves(AXONAL, {"v": "inf"}).waves[0].speed == pytest.approx(1.5, rel=1e-9)
    assert astrosym.states(RING, {"d": 0, "J1": 1}, intervals=0).states[0].leading == pytest.approx(-0.5)
    bump = astrosym.analyze(LATE, {"d": 0}).bumps[-1]
    even = (2 + 2 * np.cos(bump.half_width) ** 2 - 3) / (2 * np.sin(bump.half_width) ** 2) - 1
    assert bump.eigenvalues == pytest.approx([0, even])


def test_a_smooth_bump_against_its_few_modes():
    """The kernels hold two harmonics, so the even modes obey a 2x2 problem."""
    late = model("u_t = -u + conv(w, f(u)) - conv(1.5, f(u), d)", SIGMOID, kernel="1 + cos(x)", theta=0.2, d=0.5)
    backend = load_backend(late)
    bump, x = backend.bumps().bumps[-1], np.linspace(-np.pi, np.pi, 4000, endpoint=False)
    rate = 1 / (1 + np.exp(-10 * (bump.start().profile().fields(x, 0)["u"] - 0.2)))
    modes = np.array([1 + 0 * x, np.cos(x)])
    overlaps, root = modes * 10 * rate * (1 - rate) @ modes.T * (x[1] - x[0]), bump.report.eigenvalues[0]
    assert abs(np.linalg.det((root + 1) * np.eye(2) - np.diag([1 - 1.5 * np.exp(-root / 2), 1]) @ overlaps)) < 1e-6
    assert bump.report.verdict == "unstable" and root.imag > 0


@pytest.mark.parametrize("gain", [None, 10])
def test_a_delay_slows_the_wandering(gain):
    """The drift index is 1 + d, and the wandering falls with its square."""
    late = model("u_t = -u + conv(w, H(u - theta), d) + xi/10", "corr(xi) = cos(x)", gain=gain, theta=0.3, d=0.5)
    assert astrosym.wander(late, {"d": 0}).wandering / astrosym.wander(late).wandering == pytest.approx(
        1.5**2, rel=1e-6
    )


@pytest.mark.parametrize(("J", "v", "is_bound"), [(0.3, 2, False), pytest.param(-4, 0.8, True, marks=pytest.mark.slow)])
def test_a_flat_state_on_the_line_against_its_polynomial(J, v, is_bound):
    late = model("u_t = -u + conv(w, tanh(u), abs(x)/v)", domain="line", kernel="J*exp(-abs(x))", v=v, J=J)
    (state,) = astrosym.states(late, intervals=0).states
    z = np.polynomial.Polynomial([0, 1])
    growths = [
        ((z + 1) * ((1 + z / v) ** 2 + k**2) - 2 * J * (1 + z / v)).roots().real.max() for k in np.arange(0, 20, 0.02)
    ]
    assert (state.verdict, "not located" in state.reason) == ("stable", is_bound)
    assert max(growths) < state.leading.real if is_bound else state.leading.real == pytest.approx(max(growths), 1e-5)


def test_waves_are_refused_under_a_local_delay():
    for gain in (None, 10):
        with pytest.raises(InputError, match="local delay"):
            astrosym.waves(astrocyte(**LATE_RECYCLING, gain=gain))


def test_waves_are_suggested_only_where_they_would_be_sought():
    late = astrocyte(**LATE_RECYCLING)
    assert [bool(astrosym.analyze(late, {"D": 0.2, "d": d}).hint) for d in (0, 1)] == [True, False]
    assert "solves" not in astrosym.derive(late).wave_note


def test_a_map_fails_where_a_delay_is_negative():
    found = astrosym.sweep(LATE, over={"d": "-0.2:0.6:3"})
    assert found["verdict"].values.tolist() == ["failed", "stable", "unstable"]
    assert found["growth_rate"][2] == pytest.approx(astrosym.analyze(LATE, {"d": 0.6}).bumps[-1].eigenvalues[0].real)


def test_the_matrix_pencil():
    t = np.arange(100) * 0.1
    rates, _ = exponents(np.column_stack([np.exp(-0.2 * t) * np.cos(3 * t), np.exp(0.1 * t)]), 0.1)
    assert sorted(rates, key=lambda rate: rate.imag) == pytest.approx([-0.2 - 3j, 0.1, -0.2 + 3j])


def test_the_checks_fail_on_a_planted_delay():
    true, planted = (load_backend(RING, {"J1": -40, "d": d}) for d in (0.1, 0.11))
    (state,) = every_state(true, 0).states
    for check in (disperses, grows_as_solved):
        assert check(true, "it", state).passed
    assert not grows_as_solved(planted, "it", state).passed
    wrong = replace(state, batch=replace(state.batch))
    vars(wrong.batch)["dispersion"] = every_state(planted, 0).states[0].batch.dispersion
    assert not disperses(true, "it", wrong).passed


@pytest.mark.slow
def test_check_passes():
    report = astrosym.check(LATE)
    assert report.passed and {"the roots of bump 2", "simulated leading root of state 3"} <= {
        c.name for c in report.checks
    }


@pytest.mark.slow
@pytest.mark.parametrize("seed", [13, 17, 25])
def test_random_models_against_a_plain_simulation(seed):
    tally = compared(seed)
    assert tally["agrees"] > 1 and not tally["contradicts"]


@pytest.mark.slow
@pytest.mark.parametrize(("D", "verdict", "outcome"), [(0.33, "stable", "rests"), (0.19, "unstable", "drifts")])
def test_late_uptake_steadies_the_papers_bump(D, verdict, outcome):
    late, values = astrocyte(**LATE_UPTAKE), {"d": 2, "D": D}
    assert astrosym.analyze(late, values).widest.verdict == verdict
    assert astrosym.simulate_bump(late, values, time=600).outcome == outcome


def test_a_slow_front_lists_no_root_of_its_cut_kernel():
    (front,) = (each for each in astrosym.waves(AXONAL, {"v": 0.729}).waves if each.kind == "front")
    assert (front.verdict, front.eigenvalues) == ("stable", [])


def test_a_nudge_is_refused():
    with pytest.raises(InputError, match="keeps no past"):
        astrosym.analyze(LATE, nudge=True)


def test_a_delay_adds_no_steady_state():
    """Without a second harmonic, a pattern of two intervals would have a flat activity."""
    late, plain = (
        astrosym.states(model(f"u_t = -u + conv(w, H(u - 0.2){delay})", kernel="0.4 + cos(x)"), intervals=2).states
        for delay in (", abs(x)/4", "")
    )
    assert [each.edges for each in late] == [pytest.approx(each.edges) for each in plain]


def test_each_lap_of_the_ring_gives_two_waves():
    """With w = cos, a wave needs cd + arctan(c) = 2πn, and sin(2Δ) = θ √(1 + c²)."""
    found = astrosym.waves(model("u_t = -u + conv(w, H(u - 0.2), 3)"))
    speeds = [brentq(lambda c, n=n: 3 * c + np.arctan(c) - 2 * np.pi * n, 0, 9) for n in (1, 1, 2, 2)]
    assert [each.speed for each in found.waves] == pytest.approx(speeds) and "lap" in found.caveats[-1]
