import re

import pytest

import astrosym
from tests.support import ROOT, python


@pytest.mark.parametrize("route", ["reference", "simulate"])
def test_the_three_routes_are_independent(route):
    paths = sorted((ROOT / "astrosym" / route).glob("*.py"))
    imports = "; ".join(f"import astrosym.{route}.{path.stem}" for path in paths)
    loaded = python(f"import sys; {imports}; print(*sys.modules)").split()
    # The source too, for imports inside functions.
    named = [name for path in paths for name in re.findall(r"astrosym\.\w+", path.read_text("utf-8"))]
    packages = {name.split(".")[1] for name in loaded + named if name.startswith("astrosym.")}
    assert packages <= {route, "model", "notation", "errors", "limits", "version"}


def test_the_engine_knows_no_model():
    paths = [path for part in ("symbolic", "codegen", "runtime") for path in (ROOT / "astrosym" / part).rglob("*.*")]
    sources = [path for path in paths if path.suffix in (".py", ".in")]
    assert len(sources) > 30
    assert [
        path.name for path in sources if re.search(r"(?i)astrocyt|\bbeta\b|β|\bc0\b", path.read_text("utf-8"))
    ] == []


def test_every_public_name_is_there_and_in_the_manual():
    manual = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert all(getattr(astrosym, name) for name in astrosym.__all__)
    assert [name for name in astrosym.__all__ if f"`{name}" not in manual] == []
