"""The header of every generated file, and the filling of templates."""

from pathlib import Path
from string import Template

from astrosym.files import MARK
from astrosym.model.equations import Equations
from astrosym.model.model import Model
from astrosym.notation.numbers import shown
from astrosym.notation.printing import as_text
from astrosym.version import VERSION

STAMP = f"{MARK} {VERSION}. Do not edit: change the model file and derive again."
TEMPLATES = Path(__file__).with_name("templates")


def equation_lines(equations: Equations) -> list[str]:
    """The model in ASCII. It is printed from the parsed formulas, so no raw text of a user's gets here."""
    lines = [
        f"u_t = -u + integral of w(x - y) g(y) H(y) dy, on the {'ring' if equations.on_ring else 'line'}",
        f"w(x) = {as_text(equations.kernel)}",
        f"g = {as_text(equations.efficacy)}",
        f"H = 1 where u > {as_text(equations.threshold)}, else 0",
        *(f"{field.name}_t = {as_text(field.rate)}" for field in equations.fields),
    ]
    if equations.pool:
        coefficient = as_text(equations.diffusion)
        lines[-1] += f" + {f'({coefficient})' if equations.diffusion.is_Add else coefficient}*{equations.pool.name}_xx"
    if equations.surplus is not None:
        lines.append(f"the mean of {as_text(equations.surplus)} is 0")
    return lines + [f"{field.name} = {as_text(rule)}" for field, rule in equations.eliminated]


def header_lines(model: Model) -> list[str]:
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
