import matplotlib.image
import numpy as np
import pytest
from astrosym.generated import astrocyte

import astrosym
from astrosym.plots.maps import sweep_figure


def is_a_picture(path):
    """Neither blank nor in one colour."""
    pixels = matplotlib.image.imread(path)
    return pixels.shape[1] > 600 and len(np.unique(pixels.reshape(-1, 4)[::7], axis=0)) > 20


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


def test_the_papers_figures(cli, tmp_path):
    files = cli("figures", "--out", "figures", "--points", "5", "--json").json["files"]
    assert [name[-11:] for name in files] == [f"figure{number}.png" for number in range(2, 8)]
    assert all(is_a_picture(tmp_path / name) for name in files)
