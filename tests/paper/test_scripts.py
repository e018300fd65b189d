"""The scripts in derivations/."""

import runpy

import jupytext
import pytest

from tests.support import ROOT


@pytest.mark.parametrize("script", sorted((ROOT / "derivations").glob("step*.py")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_each_derivation_checks_itself_and_opens_as_a_notebook(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert "checked: " in capsys.readouterr().out
    assert {cell.cell_type for cell in jupytext.read(script, fmt="py:percent").cells} == {"markdown", "code"}


def test_a_derivations_check_can_fail():
    from astrosym.paper.script_steps import confirm, result
    from astrosym.paper.symbols import c0, mu

    with pytest.raises(ArithmeticError):
        confirm("a wrong formula", result(mu) - 1 / (2 * c0))
