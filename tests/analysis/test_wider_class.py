"""Bumps, eigenvalues and boundaries of models with populations, adaptation, inputs and any kernel."""

import math

import numpy as np
import pytest
from astrosym.generated import astrocyte_two_populations, two_populations
from scipy.optimize import brentq

import astrosym
from astrosym.model.model_file import parse_model
from tests.support import typed

# From separate double-precision solvers: each bump at 0, with its eigenvalues or its growth rates.
KNOWN = [
    (
        "ring_input",
        {},
        [([0.20692278493], [17.249928037, -0.19573355181]), ([1.3230430433], [-0.049045293037, -0.93915435455])],
    ),
    ("gaussians", {}, [([0.18191529733], [34.503370067, 0]), ([1.9949630716], [0, -0.66085960798])]),
    ("breather", {}, [([1.4601331893], [0.16345425465 + 0.45342238113j, 0.16317198376 + 0.4535862729j])]),
    ("breather", {"I0": 6}, [([2.3331898082], [-0.029545244042 + 0.51965000468j, -0.029545244406 + 0.51965000473j])]),
    (
        "two_populations",
        {},
        [
            ([0.80471895622, 0], [0.5, 0]),
            ([1.9968683171, 0.79981725651], [0, -0.61004413583 + 0.48604105311j, -1.036123786]),
        ],
    ),
    (
        "astrocyte_equations",
        {},
        [
            (
                [0.11945358257],
                {"expansion": [163.20538659], "contraction": [68.415999777], "right-shift": [0.34450044759]},
            ),
            ([1.5064510969], {"right-shift": [0.024591999069]}),
        ],
    ),
    (
        "astrocyte_adaptation",
        {},
        [
            (
                [0.12204391976],
                {
                    "expansion": [159.58410849],
                    "contraction": [67.476701901],
                    "right-shift": [0.0033078040893, 0.3748911422],
                },
            ),
            ([1.5032842047], {"right-shift": [0.001743716174, 0.077383039825]}),
        ],
    ),
    ("astrocyte_adaptation", {"D": 3, "I0": 0.2, "k": 0.02}, [([1.512696374], {})]),
    (
        "astrocyte_two_populations",
        {},
        [
            (
                [0.23691453084, 0],
                {"expansion": [64.619000561], "contraction": [34.307554583], "right-shift": [0.21815151431]},
            ),
            ([0.86228934312, 1.3257499736], {"++--": [0.069027179574]}),
            ([2.62782765, math.pi], {"expansion": [7.73192], "contraction": [6.28202]}),
        ],
    ),
]
USUAL = "u_t = -u + conv(w, H(u - theta))"


def bumps_of(*statements, **rest):
    return astrosym.analyze(parse_model(typed(*statements, **rest))).bumps


@pytest.mark.parametrize(("model", "parameters", "expected"), KNOWN)
def test_known_bumps(model, parameters, expected):
    bumps = [bump for bump in astrosym.analyze(model, parameters).bumps if bump.centre == 0]
    for bump, (half_widths, roots) in zip(bumps, expected, strict=True):
        assert bump.half_widths == pytest.approx(half_widths, rel=1e-8)
        if isinstance(roots, dict):
            found = {case: rates for case, rates in bump.growth_rates.items() if rates}
            assert found == {case: pytest.approx(rates, rel=1e-6) for case, rates in roots.items()}
            assert (bump.eigenvalues, bump.verdict) == (None, "unstable" if roots else "stable")
        else:
            assert bump.eigenvalues == pytest.approx(roots, rel=1e-6)
            assert bump.verdict == ("unstable" if complex(roots[0]).real > 0 else "stable")


@pytest.mark.parametrize(
    ("n", "half_width", "odd"), [(1, 1.3480409, -0.1000830), (2, 1.3287487, -0.2339569), (4, 1.3033203, 0.1175237)]
)
@pytest.mark.parametrize("wave", ["cos({}*x)", "cos(n*x)"], ids=["closed", "quadrature"])
def test_heterogeneous_synapses(n, half_width, odd, wave):
    text = typed(f"u_t = -u + conv(w, (1 + 0.2*{wave.format(n)})*H(u - 0.5))", n=n)
    analysis = astrosym.analyze(parse_model(text))
    assert (analysis.widest.half_width, analysis.widest.eigenvalues[0]) == pytest.approx((half_width, odd), abs=1e-7)
    assert sorted({bump.centre for bump in analysis.bumps}) == pytest.approx([0, math.pi / n])


@pytest.mark.parametrize(
    ("model", "name", "between", "value"),
    [("breather", "I0", "3:6", 4.5772791901), ("two_populations", "tau", "1:10", 9.5144482261)],
)
def test_hopf_points(cli, model, name, between, value):
    reply = cli(
        "boundary", model, "--vary", name, "--between", between, "--of", "stability", "--json", "--plot", "b.png"
    )
    assert reply.json["values"] == pytest.approx([value], rel=1e-9)


def test_a_boundary_of_stability_finds_the_onset_of_drift_too():
    found = [astrosym.boundary(vary="D", between="0.1:1", of=kind).values for kind in ("drift", "stability")]
    assert found[1] == pytest.approx(found[0], rel=1e-8)


def test_a_map_gives_a_complex_eigenvalues_growth():
    rates = astrosym.sweep("breather", over={"I0": [1.9, 6]})["growth_rate"].values
    assert rates == pytest.approx([0.16345425465, 0])


@pytest.mark.slow
def test_the_keys_of_a_bump(cli):
    reply = cli("analyze", "ring_input", "--json", "--plot", "bumps.png").json
    wide, far = reply["bumps"][1], reply["bumps"][3]
    assert wide["peak"] == pytest.approx(2 * math.sin(wide["half_width"]) + 0.1)
    assert (wide["drift_index"], far["centre"], far["eigenvalues"][0][1]) == (None, math.pi, 0)
    assert "not exhaustive" in cli("analyze", "two_populations", "--plot", "two.png").out


def test_a_nudge_settles_an_undecided_bump(cli, monkeypatch):
    monkeypatch.setattr("astrosym.limits.EDGE_STEPS", 30)
    settings = [word for each in ("beta=0.83", "gamma=1.75", "D=10", "theta=0.285") for word in ("--set", each)]
    narrow, wide = cli("analyze", *settings, "--nudge", "--json").json["bumps"]
    assert ("observed" in narrow, wide["verdict"], wide["observed"]) == (False, "undecided", "rests")


def test_a_nudge_sees_an_oscillation_grow(monkeypatch):
    monkeypatch.setattr("astrosym.limits.EDGE_STEPS", 30)
    activity = "u_t = -u - 2.75*v + conv(w, q*H(u - 0.375)) + 2.5*exp(-x^2/2.88)", "v_t = (u - v)/10"
    text = typed(*activity, "q_t = 1 - q - q*H(u - 0.375)/100", domain="line", kernel="exp(-x^2)/sqrt(pi)")
    bump = astrosym.analyze(parse_model(text), nudge=True).widest
    assert (bump.verdict, bump.observed) == ("undecided", "grows")


def test_nothing_is_stable_if_the_activity_grows_by_itself():
    bumps = bumps_of("u_t = 0.3*u - v + conv(w, H(u - 0.5))", "v_t = (u - v)/10")
    assert {(bump.verdict, "growing mode" in bump.reason) for bump in bumps} == {("unstable", True)}


def test_edges_that_coincide_and_interact_are_undecided():
    both = "conv(w, H(u - 0.5)*H(v - 0.5))/5"
    bumps = bumps_of(f"u_t = -u + conv(w, H(u - 0.5)) + {both}", f"v_t = -v + conv(w, H(v - 0.5)) + {both}")
    tied = [bump for bump in bumps if bump.half_widths[0] == pytest.approx(bump.half_widths[1])]
    assert tied and {bump.verdict for bump in tied} == {"undecided"}


@pytest.mark.parametrize(("height", "count"), [(1.2, 1), (1.3, 0)])
def test_a_thin_spike_in_the_input_that_reaches_the_threshold_spoils_the_bump(height, count):
    """The wide bump has U(2) = -0.804, and the narrow one -0.215."""
    spike = f"{height}*exp(-((abs(x) - 2)/0.0001)^2)"
    bumps = bumps_of(f"u_t = -u + conv(w, H(u - 0.45)) + {spike}")
    assert len([bump for bump in bumps if bump.centre == 0]) == count


def test_a_kernel_with_jumps():
    """∫_0^r w is r, and then 2 - r. The narrow root lies on a plateau, and is no bump."""
    (bump,) = bumps_of(USUAL, "w(x) = 2*H(1 - abs(x)) - H(3 - abs(x))", domain="line", theta=0.5)
    assert (bump.half_width, bump.eigenvalues) == (pytest.approx(0.75), [0])


def test_a_ring_of_another_period_is_the_same_ring_stretched():
    stretched = bumps_of(USUAL, "w(x) = cos(2*pi*x/L)*2*pi/L", head='period = "L"', theta=0.5, L=10)
    assert [bump.half_width * math.pi / 5 for bump in stretched] == pytest.approx([math.pi / 12, 5 * math.pi / 12])


def test_a_long_tail():
    """∫_0^r w = r/(1 + r²)."""
    bumps = bumps_of(USUAL, "w(x) = (1 - x^2)/(1 + x^2)^2", domain="line", theta=0.002)
    assert bumps[-1].half_width == pytest.approx(brentq(lambda r: r / (1 + r * r) - 0.002, 1, 1e4) / 2, rel=1e-9)


def test_generated_code_broadcasts_over_several_populations():
    thresholds = np.array([0.35, 0.45, 0.9])
    many = two_populations.bump(theta_v=thresholds, tau=[[1], [2]])
    for index, threshold in enumerate(thresholds):
        assert [width[1, index] for width in many.half_widths] == pytest.approx(
            two_populations.bumps(theta_v=threshold)[-1].half_widths
        )
    assert astrocyte_two_populations.evans(
        0.069027179574, "++--", bump=astrocyte_two_populations.bumps()[1]
    ) == pytest.approx(0, abs=1e-9)


def test_a_case_needs_a_sign_for_each_edge(cli):
    assert cli("evans", "two_populations", "--at", "1", "--case", "+-+-").status == 0
    assert cli("evans", "astrocyte", "--at", "1", "--case", "++--").status == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "model", "verdict"),
    [
        ("theta = sin(2*Delta) - I0*cos(Delta)", "ring_input", "misprint"),
        ("theta*(1 + beta) = erf(2*Delta)/2 + I0*exp(-Delta^2/(2*s^2))", "breather", "confirmed"),
        ("theta_v = U_2(Delta_2)", "two_populations", "confirmed"),
        ("Delta_2 > Delta_1/100", "two_populations", "refuted"),
        ("E(0) = 0", "ring_heterogeneous", "refuted"),
    ],
)
def test_claims(statement, model, verdict):
    assert astrosym.verify(statement, model).verdict == verdict


def test_a_quadrature_does_not_step_over_a_thin_ring_in_the_kernel():
    """The ring adds its whole area to U(0)."""
    kernel = "cos(x) + 500*exp(-((abs(x) - 0.7)/0.0001)^2)"
    bump = bumps_of(USUAL, kernel=kernel, theta=0.5)[-1]
    assert bump.peak == pytest.approx(2 * math.sin(bump.half_width) + 0.1 * math.sqrt(math.pi), rel=1e-9)


def test_an_endless_family_of_bumps_is_cut_off_with_a_warning():
    """Far from 0 the threshold equation tends to 0.5 + 0.3 cos Δ = 0.5."""
    analysis = astrosym.analyze(
        parse_model(typed(f"{USUAL} + 0.3*cos(x)", domain="line", kernel="exp(-abs(x))/2", theta=0.5))
    )
    assert analysis.widest.half_width == pytest.approx(4.5 * math.pi)
    assert "without end" in analysis.caveats[0]


def test_a_cue_to_a_silent_population_pins_nothing():
    layers = (
        "u_t = -u + conv(w, H(u - 0.5)) + conv(w, H(v - 0.5))/5",
        "v_t = -v + conv(w, H(v - 0.5)) + conv(w, H(u - 0.5))/7",
    )
    cued = ("m_t = -m + cos(x)/10 + conv(w, H(u - 0.5))/9", "n_t = -n + conv(w, H(m - 5))")
    widest = astrosym.analyze(parse_model(typed(*layers, *cued))).widest
    assert (widest.half_widths[2], widest.verdict, widest.eigenvalues[0]) == (0, "stable", 0)


@pytest.mark.slow
def test_a_pin_below_rounding_is_not_called_unstable():
    for theta in (0.3, 0.4, 0.5, 0.6):
        layers = (
            f"u_t = -u + conv(w, H(u - {theta})) + conv(w, H(v - 0.5))/5 + exp(-40*x^2)",
            f"v_t = -v + conv(w, H(u - {theta}))",
        )
        assert astrosym.analyze(parse_model(typed(*layers))).widest.verdict == "undecided"


def test_a_very_narrow_bump_keeps_its_digits():
    (bump, _) = bumps_of(USUAL, kernel="exp(-x^2) - 0.3", theta=1e-7)
    assert bump.mu == pytest.approx(-1 / math.expm1(-4 * bump.half_width**2), rel=1e-12)
