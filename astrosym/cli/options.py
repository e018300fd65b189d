"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from astrosym.errors import InputError
from astrosym.notation import names
from astrosym.notation.numbers import number

ModelArgument = Annotated[str, typer.Argument(metavar="[MODEL]", help="A model file, or a shipped model's name.")]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Override a parameter. Repeatable.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Force = Annotated[
    bool, typer.Option("--force", help="Overwrite files that are not astrosym's, or are edited or read-only.")
]
Plot = Annotated[Path | None, typer.Option("--plot", metavar="FILE", help="Draw it, as .png, .pdf or .svg.")]
Case = Annotated[
    str, typer.Option("--case", help="right-shift, left-shift, expansion, contraction, or signs such as ++--.")
]
Over = Annotated[list[str] | None, typer.Option("--over", metavar="NAME=LO:HI:N[:log]", help="An axis.")]
Time = Annotated[str, typer.Option("--time", help="How long to simulate.")]
Kick = Annotated[str, typer.Option("--kick", help="The kick, as a share of the bump's height.")]
Intervals = Annotated[str, typer.Option("--intervals", metavar="N", help="The most intervals, or peaks, of a state.")]
Workers = Annotated[int | None, typer.Option("--workers", help="How many cores to use. All by default.")]
Scheduler = Annotated[str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")]
_FORMS = {"--set": "VALUE", "--over": "LO:HI:N", "--vary": "LO:HI", "--and": "LO:HI"}


def assignments(items: list[str] | None, flag: str = "--set") -> dict[str, str]:
    result: dict[str, str] = {}
    for item in items or []:
        name, equals, value = (part.strip() for part in item.strip().strip("\"'“”‘’").partition("="))
        if not (name and equals and value):
            raise InputError(f"{flag} takes NAME={_FORMS[flag]}, not {item[:60]!r}")
        earlier = names.find(name, result)
        if earlier and (flag != "--set" or number(result[earlier], True) != number(value, True)):
            raise InputError(f"{flag} gives {names.spelled(name)} twice")
        result[earlier or name] = value
    return result
