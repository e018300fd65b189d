"""The paper's figures."""

import pytest

from tests.plots.pictures import is_a_picture


@pytest.mark.slow
def test_the_papers_figures(cli, tmp_path):
    files = cli("figures", "--out", "figures", "--points", "3", "--json").json["files"]
    assert [name[-11:] for name in files] == [f"figure{number}.png" for number in range(2, 8)]
    assert all(is_a_picture(tmp_path / name) for name in files)
