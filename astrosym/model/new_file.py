"""`new`: a commented model file to start from."""

import os
import re
from pathlib import Path

from astrosym.errors import InputError
from astrosym.files import write_files
from astrosym.model.catalog import DEFAULT
from astrosym.model.model import Model
from astrosym.model.model_file import FORMAT, ModelLike, load_model
from astrosym.model.settings import Settings
from astrosym.notation import names
from astrosym.notation.numbers import shown

_GUIDE = """\
# An astrosym model:
#
#     u_t = -u + integral of kernel(x - y) efficacy(y) H(y) dy,   H = 1 where u > threshold, else 0
#     field_t = rate                                              for up to four local fields
#     pool_t = rate + diffusion * pool_xx                         for at most one pool
#
# Edit it, and then run `astrosym check` on it.
"""
_SECTIONS = {
    "parameters": "Names and their defaults. They stay symbolic, and `--set NAME=VALUE` overrides one.",
    "activity": 'On the "ring" the kernel is a cosine series; on the "line", a sum of p(abs(x))*exp(-abs(x)/s).',
    "fields": "A rate may use the fields, the parameters and H. `range = [0, 1]` picks one of several rests.",
    "conserved": "A total that is linear in the fields, and its spatial mean. Leave it out for a leaky pool.",
    "notation": "Your names for Delta, mu, and each field's NAME_in and NAME_out.",
}


def _with_defaults(model: Model, parameters: Settings) -> str:
    values, lines = model.values(parameters), model.text.split("\n")
    for name in (name for name, value in values.items() if value != model.defaults[name]):
        places = [
            i for i, line in enumerate(lines) if names.key(line.partition("=")[0].strip(" \t\"'")) == names.key(name)
        ]
        if len(places) != 1:
            raise InputError(f"cannot find the one line that sets {name}; edit the new file instead")
        text = shown(values[name])
        lines[places[0]] = f'{name} = "{text}"' if "/" in text else f"{name} = {text}"
    return "\n".join(lines)


def new_model(
    name: str | os.PathLike[str],
    based_on: ModelLike = DEFAULT,
    parameters: Settings | None = None,
    *,
    force: bool = False,
) -> Path:
    """Write NAME.toml. It is then the user's own file, which astrosym does not overwrite."""
    path = Path(name)
    if not path.stem.strip(". "):
        raise InputError("the new model needs a name")
    path = path if path.suffix.lower() == ".toml" else path.with_name(f"{path.name}.toml")
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} exists; choose another name, or pass --force")
    model = load_model(based_on)
    text = _with_defaults(model, parameters or {}).replace(_GUIDE, "")
    first_section = re.search(r"^\s*\[", text, re.MULTILINE)
    start = first_section.start() if first_section else len(text)
    preamble = re.sub(r"""(?im)^\s*["']?(name|format)["']?\s*=.*\n""", "", text[:start])
    body = text[start:]
    for section, comment in _SECTIONS.items():
        if comment not in body:
            body = re.sub(rf"(?im)^(?=[ \t]*\[\s*{section}\b)", f"# {comment}\n", body, count=1)
    head = f'{_GUIDE}format = {FORMAT}\nname = "{names.package_name(path.stem)}"\n\n'
    return write_files({path: head + preamble + body}, force)[0]
