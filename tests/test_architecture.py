import re
import tomllib
from collections import Counter

import pytest

import astrosym
from tests.support import ROOT, python

ARCHITECTURE = (ROOT / "docs" / "architecture.md").read_text("utf-8")


@pytest.mark.parametrize("route", ["reference", "simulate"])
def test_the_three_routes_are_independent(route):
    paths = sorted((ROOT / "astrosym" / route).glob("*.py"))
    imports = "; ".join(f"import astrosym.{route}.{path.stem}" for path in paths)
    loaded = python(f"import sys; {imports}; print(*sys.modules)").split()
    # The source too, for imports inside functions.
    named = [name for path in paths for name in re.findall(r"astrosym\.\w+", path.read_text("utf-8"))]
    packages = {name.split(".")[1] for name in loaded + named if name.startswith("astrosym.")}
    assert packages <= {route, "model", "notation", "errors", "limits", "results", "version"}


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


def test_the_diagram_is_the_contract():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]["contracts"]
    (diagram,) = re.findall(r"```text\n(.*?)```", ARCHITECTURE, re.DOTALL)
    assert [row.split("  ")[0] for row in diagram.splitlines()] == contracts[0]["layers"]
    assert not any("ignore_imports" in contract or "exhaustive_ignores" in contract for contract in contracts)


def test_the_files_that_the_architecture_names_exist():
    paths = re.findall(r"`([\w/]+\.(?:py|md|toml))`", ARCHITECTURE)
    assert len(paths) > 10
    assert [path for path in paths if not any((root / path).exists() for root in (ROOT, ROOT / "astrosym"))] == []


def test_each_package_has_its_folder_of_tests():
    packages = {path.parent.name for path in (ROOT / "astrosym").glob("*/__init__.py")}
    assert {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")} == packages | {"generated"}


def test_each_class_name_has_one_meaning():
    sources = (path.read_text("utf-8") for path in (ROOT / "astrosym").rglob("*.py"))
    names = Counter(name for source in sources for name in re.findall(r"^class ([A-Z]\w*)", source, re.MULTILINE))
    assert len(names) > 100 and [name for name, count in names.items() if count > 1] == []
