"""`plot` and the Jupyter view of each result, and the example notebook."""

import json
from itertools import pairwise

import matplotlib
import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import astrosym
from astrosym.analysis.reports import Analysis, Branch, BranchPoint, Diagram
from astrosym.plots.labels import space_ticks
from tests.support import DATA, ROOT

matplotlib.use("agg")
RESULTS = {
    "analysis": lambda: astrosym.analyze(),
    "bump": lambda: astrosym.analyze("two_populations").widest,
    "no bump": lambda: astrosym.analyze(parameters={"theta": 5}),
    "mode": lambda: astrosym.analyze("breather").widest.eigenfunction(),
    "boundary": lambda: astrosym.boundary(vary="D"),
    "waves": lambda: astrosym.waves("recovery_pulses"),
    "map": lambda: astrosym.sweep(over={"beta": "0.001:0.002:4", "D": "0.05:0.2:4:log"}),
    "line of a map": lambda: astrosym.sweep(over={"beta": "0.01:0.1:3", "D": "0.05:0.6:4"}).isel(beta=0),
    "wandering": lambda: astrosym.wander("wandering"),
    "difference": lambda: astrosym.diff("wandering", "ring_input"),
    "formulas": lambda: astrosym.derive("amari"),
    "verdict": lambda: astrosym.verify("theta = sin(2 Delta)", "wandering"),
}


def small_axes():
    return Figure(figsize=(3.6, 3.4), layout="constrained").subplots()


def require_legible(axes):
    axes.figure.draw_without_rendering()
    low, high = sorted(axes.get_xlim())
    ticks = zip(axes.get_xticks(), axes.get_xticklabels(), strict=True)
    boxes = [label.get_window_extent() for place, label in ticks if low <= place <= high]
    assert len(boxes) > 1 and not any(first.overlaps(second) for first, second in pairwise(boxes))
    assert not any(label.get_text() for label in axes.get_xticklabels(minor=True))
    if legend := axes.get_legend():
        assert not any(map(legend.get_window_extent().overlaps, (axes.bbox, axes.xaxis.label.get_window_extent())))


@pytest.mark.parametrize("name", RESULTS)
def test_each_result_plots_itself_legibly(name):
    result, axes = RESULTS[name](), small_axes()
    assert result.plot(ax=axes) is axes and (axes.has_data() or name == "no bump")
    require_legible(axes)
    assert (getattr(result, "_repr_html_", None) or result._repr_latex_)()


def test_stored_runs_and_branches_plot_themselves(tmp_path):
    astrosym.branch("amari", vary="theta", between="0.3:0.4", out=tmp_path / "b.csv")
    for dataset in (
        astrosym.open_sweep(tmp_path / "b.csv"),
        *map(astrosym.open_run, (DATA / "run_format1").glob("*.nc")),
    ):
        assert type(dataset) is xr.Dataset and dataset.plot(small_axes()).has_data()
    with pytest.raises(ValueError, match="cannot be called directly"):
        xr.Dataset({"a": ("x", [1.0])}).plot()


@pytest.mark.parametrize(
    ("scale", "ends"), [("linear", (-0.00123, 0.00045)), ("linear", (1e5, 1.2e5)), ("log", (0.2, 0.9))]
)
def test_long_tick_labels_get_room(scale, ends):
    axes = small_axes()
    axes.set(xscale=scale, xlim=ends)
    space_ticks(axes)
    require_legible(axes)


def test_branches_that_nearly_coincide_can_both_be_seen():
    def branch(height):
        return Branch("bump", [BranchPoint(p, 0, height, [height], 1, "stable", True) for p in (0, 1)], ("", ""))

    axes = Diagram("m", {}, "D", (0, 1), [branch(1), branch(0.1), branch(1.001)], [], []).plot(small_axes())
    under, apart, over = axes.get_lines()
    assert under.get_linewidth() > 2 * over.get_linewidth() == 2 * apart.get_linewidth()
    assert under.get_color() != over.get_color()
    assert [text.get_text() for text in axes.get_legend().texts][:3] == [f"branch {k}: bumps" for k in range(3)]


def test_a_users_text_stays_text_in_a_table():
    page = Analysis("<script>", {}, [], "a < b")._repr_html_()
    assert "<script>" not in page and "a &lt; b" in page


@pytest.mark.slow
def test_the_example_notebook_runs():
    from matplotlib import pyplot

    names = {}
    for cell in json.loads((ROOT / "examples" / "changed_model.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    whole, first_term = (line.get_ydata() for line in names["axes"].get_lines())
    assert np.all(np.diff(np.abs(first_term - whole)) > 0) and first_term[0] == pytest.approx(whole[0], rel=0.05)
    pyplot.close("all")
