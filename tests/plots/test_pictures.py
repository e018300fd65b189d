import pytest
from astrosym.generated import astrocyte

import astrosym
from astrosym.plots.maps import sweep_figure
from tests.plots.pictures import is_a_picture


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        ["analyze"],
        ["analyze", "amari"],
        ["analyze", "--set", "theta=3"],
        ["boundary", "--vary", "D", "--over", "beta=0.01:0.1:4"],
        ["boundary", "amari", "--vary", "theta"],
        ["simulate", "--time", "50", "--set", "D=0"],
        ["simulate", "depression_line", "--time", "20"],
        ["simulate", "recovery_pulses", "--wave", "2", "--time", "10"],
        ["waves", "depression_waves", "--set", "theta=0.1"],
        ["branch", "amari", "--vary", "theta=0.1:0.5"],
        ["sweep", "recovery_pulses", "--over", "theta=0.1:0.3:3", "--waves", "--out", "m.nc"],
        ["sweep", "--over", "D=0.1:10:9:log", "--out", "m.nc"],
        ["sweep", "--over", "D=0.1:1:4", "--over", "theta=0.1:1:3", "--simulate", "--out", "m.nc"],
        ["sweep", "--over", "D=0.1:1:4", "--over", "theta=0.1:0.1:1", "--out", "m.nc"],
    ],
    ids=" ".join,
)
def test_plots(cli, tmp_path, arguments):
    assert cli(*arguments, "--plot", "p.png").status == 0
    assert is_a_picture(tmp_path / "p.png")


def test_a_map_draws_the_analytic_boundary():
    figure = sweep_figure(astrosym.sweep(over={"beta": "0.01:0.1:5", "D": "0.05:0.6:5"}))
    beta, diffusion = figure.axes[0].collections[-1].get_paths()[0].vertices.T
    assert diffusion == pytest.approx(astrocyte.critical_diffusion(beta=beta), rel=1e-3)
