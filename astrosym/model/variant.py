"""--gain and --at-time. They are kept in the model's text, as [variant], so that workers and stored files have them."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from astrosym.errors import InputError, located
from astrosym.model.terms import Step
from astrosym.model.toml_file import Document
from astrosym.model.typed_system import TypedSystem
from astrosym.notation.numbers import number, shown

_KEYS = ("gain", "at_time")
_TABLE = re.compile(r"(?ims)^[ \t]*\[\s*variant\s*\].*?(?=^[ \t]*\[|\Z)")


def _value(key: str, typed: object) -> sp.Rational:
    value = sp.Rational(number(typed))
    if key == "gain" and not value > 0:
        raise InputError("it must be positive")
    return value


def read_variant(document: Document, entries: Mapping[str, Any]) -> tuple[sp.Rational | None, sp.Rational | None]:
    """The gain, and the time at which the inputs are frozen."""
    values = {}
    for key, typed in document.entries(entries.get("variant", {}), _KEYS, "variant").items():
        with document.at("variant", key):
            values[key] = _value(key, typed)
    return values.get("gain"), values.get("at_time")


def with_variant(text: str, gain: object, at_time: object) -> str:
    """The table goes last, so that every line keeps its number. None leaves an entry as it is."""
    lines = earlier[0].strip().split("\n")[1:] if (earlier := _TABLE.search(text)) else []
    for key, typed in zip(_KEYS, (gain, at_time), strict=True):
        if typed is not None:
            with located(f"--{key.replace('_', '-')}"):
                _value(key, typed)
            lines = [line for line in lines if not line.strip().lower().startswith(key)]
            lines.append(f'{key} = "{shown(number(typed))}"')
    return "\n".join([_TABLE.sub("", text).rstrip(), "", "[variant]", *lines, ""])


def with_gain(system: TypedSystem, gain: sp.Rational) -> TypedSystem:
    """With 1/(1 + exp(-gain z)) for each H(z) that holds a field, and the like for sign(z)."""

    def is_switch(part: sp.Expr) -> bool:
        return part.func in (Step, sp.sign) and part.has(*system.variables)

    def logistic(switch: sp.Expr) -> sp.Expr:
        share = 1 / (1 + sp.exp(-gain * switch.args[0]))
        return share if switch.func == Step else 2 * share - 1

    def smoothed(formula: sp.Expr) -> sp.Expr:
        return formula.replace(is_switch, logistic)

    return replace(system.rewritten(smoothed), steps=[])
