import cxroots
import numpy as np
import pytest
from astrosym.generated import amari, astrocyte

import astrosym
from astrosym.analysis.loading import load_step_backend
from astrosym.analysis.steps.bumps import widest_bump
from astrosym.analysis.steps.factors import factors_of
from astrosym.analysis.steps.poles import LocalPoles
from astrosym.analysis.steps.root_counts import count_roots
from astrosym.analysis.steps.roots import search_range
from astrosym.model.model_file import parse_model
from tests.support import REFERENCE, edited, row_name, small_model, written

STRONG = {"beta": 0.83, "gamma": 1.75, "D": 10}


@pytest.mark.parametrize("row", REFERENCE, ids=row_name)
def test_reference_growth_rates(row):
    for bump, expected in zip(astrosym.analyze(row["model"], row["set"]).bumps, row["bumps"], strict=True):
        assert bump.growth_rates == {
            case: pytest.approx(rates, rel=1e-7) for case, rates in expected["growth_rates"].items()
        }
        assert bump.verdict == ("unstable" if any(expected["growth_rates"].values()) else "stable")


def test_a_positive_index_is_not_a_verdict():
    bumps = [astrosym.analyze(parameters=STRONG | {"theta": theta}).bumps[-1] for theta in (0.288, 0.285, 0.280)]
    assert all(bump.drift_index > 0 for bump in bumps)
    assert [bump.verdict for bump in bumps] == ["unstable", "stable", "stable"]
    assert bumps[0].growth_rates["right-shift"] == pytest.approx([0.0194526065, 0.188666404], rel=1e-8)
    assert bumps[1].complex_roots["right-shift"] == pytest.approx([0.04684851 + 0.07986194j], abs=1e-8)
    assert abs(astrocyte.evans(-0.01199930 + 0.12607355j, theta=0.28, **STRONG)) < 1e-8


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("theta", [0.288, 0.285, 0.280])
def test_root_counts_against_cxroots(theta):
    bump, solved = (
        widest_bump(load_step_backend("astrocyte", STRONG | {"theta": theta})),
        astrocyte.bump(theta=theta, **STRONG),
    )
    poles = LocalPoles.of(bump)
    ((_, factors),) = factors_of(bump)
    shift = [case.kind for case in factors.cases].index("mixed")
    ours = count_roots(factors, poles, *search_range(factors, poles.farthest)).zeros[shift, 0]
    assert ours == cxroots.Rectangle([1e-4, 9], [-9, 9]).count_roots(
        lambda lam: astrocyte.evans(lam, bump=solved) / lam
    )


def test_classical_values():
    narrow, wide = astrosym.analyze(parse_model(small_model()), {"theta": 0.5}).bumps
    assert [narrow.half_width, wide.half_width] == pytest.approx([0.2617993878, 1.308996939])
    assert narrow.growth_rates["expansion"] == pytest.approx([12.92820323])
    assert (wide.verdict, wide.drift_index) == ("stable", 1)
    assert astrosym.evans(parse_model(small_model()), {"theta": 0.5}, at=[-0.9282032303]) == pytest.approx(
        [0], abs=1e-10
    )
    assert amari.evans(-0.2164222489) == pytest.approx(0, abs=1e-10)


OSCILLATING = """
[fields.v]
rate = "-(v - 1)/5 - 2*(a - 1) + H*(v - 1)/100"
[fields.a]
rate = "(v - 1) + k*(a - 1)"
diffusion = "D"
"""


@pytest.mark.parametrize(("domain", "kernel"), [("ring", "cos(x)"), ("line", "(1 - abs(x))*exp(-abs(x))")])
def test_growing_resources_are_not_called_stable(domain, kernel):
    """The efficacy ignores the fields, so E is Amari's. The uniform mode of (v, a) has the trace k - 1/5."""
    model = parse_model(small_model(OSCILLATING, kernel, domain=domain, parameters="D = 0.2\nk = 0.1"))
    assert astrosym.analyze(model, {"k": 0.15}).bumps[-1].verdict == "stable"
    assert astrosym.analyze(model, {"k": 0.25}).bumps[-1].verdict != "stable"


def test_boundaries():
    assert astrosym.boundary(vary="D").values == pytest.approx([0.4520935726038674], rel=1e-12)
    lines = astrosym.boundary(vary="beta", between="0.001:0.1", over={"theta": [0.03, 0.3]}).values
    assert lines == [pytest.approx([0.025828502704], rel=1e-10), pytest.approx([0.019909750244], rel=1e-10)]
    assert astrosym.boundary(vary="D", between=(1, 2)).values == []
    (gamma,) = astrosym.boundary(parameters={"D": "inf"}, vary="gamma", between="0.5:2").values
    assert gamma == pytest.approx(np.pi / (2 * astrocyte.bump(gamma=gamma).half_width))


@pytest.mark.slow
def test_a_boundary_reports_changes_that_the_index_misses():
    (line,) = astrosym.boundary(parameters=STRONG, vary="theta", between="0.27:0.2885").lines
    assert [(each.below, each.above) for each in line.other_changes] == [
        ("stable", "undecided"),
        ("undecided", "unstable"),
    ]


@pytest.mark.slow
def test_a_map_gives_the_verdicts_of_single_analyses():
    over = {"theta": [0.26, 0.28, 0.29, 0.3], "D": [0, 0.05, 10, "inf"]}
    found = astrosym.sweep(parameters=STRONG, over=over).to_dataframe()
    for (theta, diffusion), verdict in found["verdict"].items():
        bumps = astrosym.analyze(parameters=STRONG | {"theta": theta, "D": diffusion}).bumps
        assert verdict == (bumps[-1].verdict if bumps else "no bump")
    assert set(found["verdict"]) == {"stable", "unstable", "no bump"}


def test_roots_that_are_not_bumps_are_dropped():
    x = np.linspace(0, np.pi, 20001)

    def excess(x, width):
        return 2 * np.sin(width) * np.cos(x) + 4 / 3 * np.sin(3 * width) * np.cos(3 * x) - 0.5

    roots = x[np.flatnonzero(np.diff(excess(x, x) > 0))]
    genuine = [root for root in roots if np.mean((excess(x, root) > 0) != (x < root)) < 1e-3]
    bumps = astrosym.analyze(parse_model(small_model(kernel="cos(x) + 2*cos(3*x)")), {"theta": 0.5}).bumps
    assert 0 < len(genuine) < len(roots)
    assert [bump.half_width for bump in bumps] == pytest.approx(genuine, abs=2e-4)


@pytest.mark.slow
def test_diff_shows_only_what_changed(cli, tmp_path):
    reply = cli("diff", "astrocyte", written(tmp_path / "m.toml", edited("cos(x)", "cos(x) - 1/10")), "--json").json
    changed = {change["name"] for change in reply["formulas"]}
    assert {"threshold_equation", "U"} <= changed
    assert {"q_in", "S_adv"} <= set(reply["unchanged"])
    assert reply["after"]["bumps"][-1]["half_width"] < reply["before"]["bumps"][-1]["half_width"]
    assert "no difference" in cli("diff", "amari", "amari").out
    printed = cli("diff", "amari", "depression_line").out
    assert ("M_adv = " in printed, "even_adv" in printed) == (True, False)
