"""The files that an earlier `derive --out` left in a model's folder."""

import re
from pathlib import Path

import astrosym.runtime
from astrosym.codegen.header import TEMPLATES
from astrosym.codegen.matlab_folder import JOBS
from astrosym.files import MARK

_HEAD = 2000


def _places(name: str, folder: Path) -> dict[str, list[Path]]:
    """Where each target may have written. A copy under any other name is the user's."""
    source = Path(astrosym.runtime.__file__).parent
    runtime = [f"_runtime/{path.relative_to(source).as_posix()}" for path in source.rglob("*.py")]
    helpers = [f"private/{path.stem}" for path in (TEMPLATES / "matlab" / "private").glob("*.m.in")]
    pieces = [f"pieces/{path.name}" for path in folder.glob("pieces/*.tex") if re.fullmatch(r"\w+-*", path.stem)]
    names = {
        "numpy": ["__init__.py", "formulas.py", "formulas_no_diffusion.py", "formulas_strong_diffusion.py", *runtime],
        "c": [f"{name}.c", f"{name}.h"],
        "matlab": [*(f"{name}_{job}.m" for job in JOBS), "private/formulas.m", *helpers],
        "latex": [f"{name}.tex", *pieces],
    }
    return {target: [folder / each for each in sorted(files)] for target, files in names.items()}


def _is_ours(path: Path) -> bool:
    """A piece of LaTeX can have any name, so it states its own: a copy of it does not pass."""
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as stream:
        head = stream.read(_HEAD).decode(errors="replace")
    stated = re.search(r"^% The piece (\S+)\.$", head, re.MULTILINE)
    return MARK in head and (stated is None or stated[1] == path.stem)


def earlier_output(name: str, folder: Path) -> dict[str, list[Path]]:
    """By target, for each target that left any."""
    found = {target: list(filter(_is_ours, paths)) for target, paths in _places(name, folder).items()}
    return {target: paths for target, paths in found.items() if paths}
