"""Parameter values as a user sets them, under any spelling of each name."""

from collections.abc import Iterable, Mapping

from astrosym import limits
from astrosym.errors import InputError, located, unknown
from astrosym.notation import names
from astrosym.notation.numbers import Exact, number

Settings = Mapping[str, object]


def parameter_name(name: str, known: Iterable[str]) -> str:
    known = list(known)
    found = names.find(name, known)
    if found is None:
        raise InputError(unknown(names.spelled(name), known, "parameter"))
    return found


def read_settings(settings: Settings, known: Iterable[str]) -> dict[str, Exact]:
    """Exact values under the model's own spelling of each name."""
    known = list(known)
    values: dict[str, Exact] = {}
    for typed, value in settings.items():
        name = parameter_name(typed, known)
        with located(name):
            exact = number(value, allow_infinite=True)
        if values.setdefault(name, exact) != exact:
            raise InputError(f"{name} is set twice, to different values")
    return values


def whole_number(value: object, name: str, least: int, most: float) -> int:
    with located(name):
        if (exact := number(value)) != int(exact) or exact < least:
            raise InputError(f"it must be a whole number, and at least {least}")
    limits.at_most(int(exact), most, name)
    return int(exact)
