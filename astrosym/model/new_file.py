"""`new`: a commented model file to start from."""

import os
import re
from contextlib import suppress
from pathlib import Path

import sympy as sp

from astrosym.errors import InputError
from astrosym.files import write_files
from astrosym.model.equations import Equations
from astrosym.model.model import AnyModel, TypedModel
from astrosym.model.model_file import FORMAT, ModelLike, as_typed_in_format_1, parse_model, read_model
from astrosym.model.settings import Settings
from astrosym.model.symbols import ACTIVE
from astrosym.notation import names
from astrosym.notation.numbers import Exact, shown
from astrosym.notation.printing import as_text

_GUIDE = """\
# An astrosym model, typed as its equations: one statement on each line, in plain text or LaTeX.
#
#     tau*u_t = -u - v + conv(w, q*H(u - theta)) + I0*cos(x)    a field's evolution
#     w(x) = exp(-x^2)                                          a kernel, a function or an abbreviation
#     f(u) = 1/(1 + exp(-gain*(u - theta)))                     a smooth firing rate, in place of the step H
#     a_t = ... + D*a_xx                                        with a step, at most one field diffuses
#     mean(q + a) = R_tot                                       a conserved total
#     0 <= q <= 1                                               a range, which picks one of several rests
#     u(x, 0) = cos(x)                                          an initial value; an input may hold t
#     corr(xi) = cos(x)                                         a noise, for a term such as sqrt(eps)*xi
#
# The domain is "ring" or "line". Edit it, and then run `astrosym check` on it.
"""
_SECTIONS = {
    "parameters": "Names and their defaults. They stay symbolic, and `--set NAME=VALUE` overrides one.",
    "notation": "Your names for Delta, mu, and each field's NAME_in and NAME_out.",
}


def setting_line(name: str, value: Exact) -> str:
    return f'{name} = "{text}"' if "/" in (text := shown(value)) else f"{name} = {text}"


def _statements(equations: Equations, conserved: tuple[sp.Expr, sp.Expr] | None, with_ranges: bool) -> list[str]:
    taken = {names.key(each.name) for each in (*equations.parameters, *equations.fields)}
    u, w = (
        next(n for n in (stem, *(f"{stem}{i}" for i in range(len(taken)))) if names.key(n) not in taken)
        for stem in "uw"
    )
    threshold = as_text(equations.threshold)
    firing = {ACTIVE: sp.Symbol(f"H({u} - {threshold if equations.threshold.is_Symbol else f'({threshold})'})")}
    lines = [f"{u}_t = -{u} + conv({w}, {as_text((equations.efficacy * ACTIVE).xreplace(firing))})"]
    for field in equations.fields:
        spreading = f" + {as_text(equations.diffusion * sp.Symbol(f'{field.name}_xx'))}" * (field == equations.pool)
        lines.append(f"{field.name}_t = {as_text(field.rate.xreplace(firing))}{spreading}")
    lines.append(f"{w}(x) = {as_text(equations.kernel.formula)}")
    lines += [f"mean({as_text(conserved[0])}) = {as_text(conserved[1])}"] if conserved else []
    bounded = (field for field in equations.fields if with_ranges or (field.low, field.high) != (0, sp.oo))
    return lines + [f"{as_text(f.low)} <= {f.name} <= {as_text(f.high)}".replace("-oo", "-inf") for f in bounded]


def in_format_2(model: AnyModel) -> AnyModel:
    """The same model as equations. One with a name that only format 1 allows stays as it is."""
    if (typed := as_typed_in_format_1(model)) is None:
        return model
    summary = re.findall(r"\A#.*\n", model.text.replace(_GUIDE, ""))
    tables = ["[parameters]", *(setting_line(*item) for item in model.defaults.items())]
    tables += ["", "[notation]"] * bool(model.notation) + [
        f'{name} = "{as_text(value)}"' for name, value in model.notation.items()
    ]
    for with_ranges in (False, True):
        block = [
            f'domain = "{model.equations.domain.name}"',
            "equations = '''",
            *_statements(*typed, with_ranges),
            "'''",
            "",
        ]
        with suppress(InputError):
            converted = parse_model("".join(summary) + "\n".join([*block, *tables, ""]), model.origin)
            ranges = [[(f.name, f.low, f.high) for f in each.equations.all_fields] for each in (model, converted)]
            if ranges[0] == ranges[1] and getattr(converted.equations, "is_classical", False):
                return converted
    return model


def _with_defaults(model: AnyModel | TypedModel, parameters: Settings) -> str:
    values, lines = model.values(parameters), model.text.split("\n")
    for name in (name for name, value in values.items() if value != model.defaults[name]):
        places = [
            i for i, line in enumerate(lines) if names.key(line.partition("=")[0].strip(" \t\"'")) == names.key(name)
        ]
        if len(places) != 1:
            raise InputError(f"cannot find the one line that sets {name}; edit the new file instead")
        lines[places[0]] = setting_line(name, values[name])
    return "\n".join(lines)


def write_new_model(
    name: str | os.PathLike[str], based_on: ModelLike, parameters: Settings | None, force: bool
) -> Path:
    path = Path(name)
    if not path.stem.strip(". "):
        raise InputError("the new model needs a name")
    path = path if path.suffix.lower() == ".toml" else path.with_name(f"{path.name}.toml")
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} exists; choose another name, or pass --force")
    model = read_model(based_on)
    model = model if isinstance(model, TypedModel) else in_format_2(model)
    version = FORMAT if model.file else 1
    text = _with_defaults(model, parameters or {}).replace(_GUIDE, "")
    first_section = re.search(r"""^\s*\[[\w\s."']+\]\s*(#.*)?$""", text, re.MULTILINE)
    start = first_section.start() if first_section else len(text)
    preamble = re.sub(r"""(?im)^\s*["']?(name|format)["']?\s*=.*\n""", "", text[:start])
    body = text[start:]
    for section, comment in _SECTIONS.items():
        if comment not in body:
            body = re.sub(rf"(?im)^(?=[ \t]*\[\s*{section}\b)", f"# {comment}\n", body, count=1)
    head = f'{_GUIDE}format = {version}\nname = "{names.package_name(path.stem)}"\n\n'
    return write_files({path: head + preamble + body}, force)[0]
