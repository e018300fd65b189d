"""States of any shape, against reference values, closed forms and plain runs."""

import json

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import laplace

import astrosym
from astrosym.analysis.loading import load_backend
from astrosym.analysis.steps.states.conditions import states_at
from astrosym.analysis.steps.states.edges import StateEdges
from astrosym.analysis.steps.states.layout import EdgeLayout
from astrosym.analysis.steps.states.report import edges_of_bump
from astrosym.analysis.steps.states.sign_cases import SignCases
from benchmarks.settled_states import compare
from tests.support import ROOT, typed, written

MODELS = ROOT / "tests" / "data" / "states"
ROWS = {row["model"]: row for row in json.loads((MODELS.parent / "states.json").read_text())}
UNEVEN_POOL = typed(
    "u_t = -u + conv(w, q*H(u - theta))",
    "q_t = 2*a*(1 - q) - 0.06*q*H(u - theta)",
    "a_t = 0.06*q*H(u - theta) - 2*a*(1 - q) + (0.5*(1 + eps*cos(x - 1))*a_x)_x",
    "mean(q + a) = 1",
    theta=0.1,
    eps=0.8,
)


def model(*statements, **options):
    return astrosym.load_model(text=typed(*statements, **options))


@pytest.mark.parametrize("name", ["two_bumps", "two_cues", pytest.param("many_bumps", marks=pytest.mark.slow)])
def test_reference_states(name):
    found = [each for each in astrosym.states(MODELS / f"{name}.toml").states if each.edges]
    for row in ROWS[name]["states"]:
        wanted = np.array(row["edges"])
        (state,) = (s for s in found if len(s.edges) == len(wanted) and np.abs(s.edges - wanted).max() < 1e-7)
        assert state.leading == pytest.approx(row["leading"], rel=1e-6, abs=1e-8)
        assert state.verdict == ("stable" if row["leading"] < 0 else "unstable")


@pytest.mark.parametrize("name", ["turing_line", "spiking_ring"])
def test_reference_thresholds(name, cli):
    row = ROWS[name]
    reply = cli(
        "boundary",
        MODELS / f"{name}.toml",
        "--vary",
        row["vary"],
        "--between",
        row["between"],
        "--of",
        "flat",
        "--json",
    )
    found = [reply.json[key] for key in ("values", "wavenumbers", "frequencies")]
    np.testing.assert_allclose(found, [[row["flat"]], [row["wavenumber"]], [row["frequency"]]], atol=1e-6)
    assert reply.json["values"] == pytest.approx([row["flat"]], rel=1e-9)


def test_reference_speed_of_an_uneven_kernel():
    waves = astrosym.waves(MODELS / "compass.toml").waves
    assert [wave.speed for wave in waves] == pytest.approx([ROWS["compass"]["speed"]] * 2, rel=1e-8)
    assert sorted(wave.verdict for wave in waves) == ["stable", "unstable"]


@pytest.mark.slow
def test_fronts_of_a_shifted_kernel_have_two_speeds():
    """A front that is active on its left has θ = ∫ e^{-s} W(cs) ds, where W(y) is the kernel's weight beyond y."""

    def drive(c):
        return quad(lambda s: np.exp(-s) * laplace.sf(c * s, loc=0.4), 0, 50, points=[abs(0.4 / c)])[0]

    shifted = model("u_t = -u + conv(w, H(u - 0.3))", kernel="exp(-abs(x - 0.4))/2", domain="line")
    slow, fast = (wave.speed for wave in astrosym.waves(shifted).waves if wave.kind == "front")
    assert slow < 0 < fast and (1 - drive(slow), drive(fast)) == pytest.approx((0.3, 0.3))


@pytest.mark.slow
def test_an_uneven_kernel_gives_its_speed_to_a_smooth_rate_too():
    waves = astrosym.waves(astrosym.load_model(MODELS / "compass.toml", gain=8), {"v": 0.3}).waves
    assert waves and [wave.speed for wave in waves] == pytest.approx([0.3] * len(waves), rel=1e-6)


def test_an_edge_sticks_where_an_input_jumps():
    cued = model("u_t = -u + conv(w, H(u - 0.5)) + H(1 - abs(x - 0.3))", kernel="0.1*exp(-abs(x))", domain="line")
    (state,) = astrosym.states(cued, intervals=1).states
    assert (state.edges, state.verdict) == (pytest.approx([-0.7, 1.3]), "stable")


def test_a_pattern_on_the_ring_has_its_closed_form():
    """With w = cos 2x, two opposite intervals of the half-width Δ have θ = sin 4Δ."""
    states = astrosym.states(model("u_t = -u + conv(w, H(u - 0.5))", kernel="cos(2*x)"), intervals=2).states
    widths = sorted(np.diff(each.edges)[0] / 2 for each in states if each.kind == "pattern")
    assert widths == pytest.approx([np.pi / 24, 5 * np.pi / 24])


@pytest.mark.slow
def test_a_continuum_is_one_entry_and_never_stable():
    attractor = model("u_t = -u + conv(w, max(0, min(u, 1)))", kernel="1/(2*pi) - cos(x)")
    (line,) = (each for each in astrosym.states(attractor, intervals=0).states if each.continuum)
    assert line.verdict == "undecided"
    # Any interval wider than the kernel has U = 1 at its edges.
    plateau = model("u_t = -u + conv(w, H(u - 1))", kernel="H(1 - abs(x))", domain="line")
    bumps = [each for each in astrosym.states(plateau, intervals=1).states if each.kind == "bump"]
    assert {(each.continuum, each.verdict) for each in bumps} == {(True, "undecided")} and len(bumps) <= 2


def test_the_sign_cases_of_any_edges_agree_with_the_engine():
    backend = load_backend("astrocyte")
    for bump in astrosym.analyze("astrocyte").bumps:
        layout, x = edges_of_bump(backend.edge_medium, 0.4, bump.half_widths)
        edges = StateEdges(states_at(backend.edge_medium, layout, x[None]))
        cases = SignCases(edges)
        assert cases.growth_rate() == pytest.approx(
            max(max(r, default=0) for r in bump.growth_rates.values()), rel=1e-4
        )
        assert cases.drift_index(edges.rises < 0) == pytest.approx(bump.drift_index, rel=1e-4)


@pytest.mark.slow
def test_a_bump_is_stable_only_where_the_pool_diffuses_fast(tmp_path):
    path = written(tmp_path / "pool.toml", UNEVEN_POOL)
    for source in (path, astrosym.load_model(path, gain=50)):
        near, far, mirrored = (astrosym.analyze(source, centre=centre).widest for centre in (1, 3, -1))
        assert (near.verdict, far.verdict, far.centre) == ("stable", "unstable", 3)
        assert near.drift_index > 0 > far.drift_index == pytest.approx(mirrored.drift_index, rel=1e-4)
    assert all(each.continuum for each in astrosym.states(path, intervals=1).states if each.edges)


def test_a_centre_only_shifts_a_free_bump_and_cannot_move_a_pinned_one(cli):
    (_, moved), (_, plain) = (
        cli("analyze", "amari", *more, "--json").json["bumps"] for more in (["--centre", "pi/2"], [])
    )
    assert moved == plain | {"centre": pytest.approx(np.pi / 2)}
    reply = cli("analyze", "ring_input", "--centre", "1")
    assert reply.status == 2 and "pins" in reply.err


def test_analyze_points_to_states_where_it_expects_more(cli):
    assert "astrosym states" in cli("analyze", "two_harmonics").out
    assert "astrosym states" not in cli("analyze").out


@pytest.mark.slow
def test_too_large_a_search_is_refused(cli, tmp_path):
    assert "limit" in cli("states", "amari", "--intervals", 100).err
    steps = " + ".join(f"H(u - {level})" for level in (0.1, 0.2, 0.3, 0.4))
    crowded = written(tmp_path / "four.toml", typed(f"u_t = -u + conv(w, {steps})", kernel="exp(-x^2) - 0.3"))
    assert "limit" in cli("states", crowded, "--intervals", 8).err


@pytest.mark.slow
def test_the_command_its_plot_and_a_run_from_a_state(cli, tmp_path):
    path = MODELS / "two_cues.toml"
    listed = cli("states", path, "--json", "--plot", "states.png").json
    assert listed["searched"]["intervals"] == 3 and (tmp_path / "states.png").exists()
    number, state = next((k, s) for k, s in enumerate(listed["states"], 1) if s["verdict"] == "stable" and s["edges"])
    run = cli("simulate", path, "--state", number, "--time", 20, "--json").json
    assert run["edges"] == pytest.approx(sorted((np.array(state["edges"]) + np.pi) % (2 * np.pi) - np.pi), abs=5e-3)
    assert "no state 99" in cli("simulate", path, "--state", 99).err


@pytest.mark.slow
@pytest.mark.parametrize("seed", [4, 14, 21])
def test_plain_runs_settle_on_listed_states(seed):
    counts, faults = compare(seed)
    assert counts["listed"] and counts["flat verdicts"] and not faults


@pytest.mark.parametrize("domain", ["ring", "line"])
def test_a_periodic_heterogeneity_in_closed_form_equals_its_quadrature(domain):
    uneven = model(
        "u_t = -u + conv(w, (1 + 0.3*cos(x - 1) + 0.1*sin(3*x))*H(u - 0.3))",
        kernel="(1 - x)*exp(-abs(x))",
        domain=domain,
    )
    medium, x = load_backend(uneven, any_shape=True).edge_medium, np.linspace(-5, 5, 23)[None]
    for layout, edges in ((EdgeLayout((4,)), [-2, -1.2, 0.4, 3.9]), (EdgeLayout((2,), domain == "line"), [0.1, 2])):
        states = states_at(medium, layout, np.array([edges]))
        np.testing.assert_allclose(states._by_harmonics(x, medium.harmonics), states._by_quadrature(x), atol=1e-11)
