"""The header of every generated file, and the filling of templates."""

from pathlib import Path
from string import Template

from astrosym.files import MARK
from astrosym.model.model import AnyModel
from astrosym.notation.numbers import shown
from astrosym.presentation.text import equation_lines
from astrosym.version import VERSION

STAMP = f"{MARK} {VERSION}. Do not edit: change the model file and derive again."
TEMPLATES = Path(__file__).with_name("templates")


def header_lines(model: AnyModel) -> list[str]:
    defaults = ", ".join(f"{name} = {shown(value)}" for name, value in model.defaults.items())
    equations = [f"    {line}" for line in equation_lines(model.equations)]
    return [STAMP, "", f"Model: {model.name}", *equations, f"Defaults: {defaults or 'none'}"]


def commented(lines: list[str], prefix: str) -> str:
    return "\n".join(f"{prefix} {line}".rstrip() for line in lines)


class _Template(Template):
    delimiter = "@"


def filled(template: str, **values: object) -> str:
    """A file from templates/, with each @name replaced. An @ before anything else stays."""
    return _Template((TEMPLATES / template).read_text(encoding="utf-8")).safe_substitute(values)
