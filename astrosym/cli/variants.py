"""--gain and --at-time for every command that takes a model, and the notice of what its steady states leave out."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from astrosym.cli.output import adding_to_json
from astrosym.errors import InputError
from astrosym.model.catalog import DEFAULT

_OPTIONS = {
    "gain": typer.Option("--gain", metavar="G", help="Replace each step in a field by a logistic with this gain."),
    "at_time": typer.Option(
        "--at-time", metavar="T", help="For steady states, take the inputs as they are at this time."
    ),
}
# The arguments that name a model.
_MODELS = ("model", "first", "second", "based_on")


def with_variants(command: Callable[..., None], is_steady: bool) -> Callable[..., None]:
    """`is_steady` says that the command is about steady states."""
    signature = inspect.signature(command)
    names = [name for name in _MODELS if name in signature.parameters]

    @wraps(command)
    def wrapped(*, gain: str | None, at_time: str | None, **arguments: Any) -> None:
        if gain is not None or at_time is not None:
            from astrosym.model.loading import load_model

            if at_time is not None and command.__name__ == "simulate":
                raise InputError("--at-time freezes the inputs for steady states, and a run follows them in time")
            if not names or (
                None in (arguments[name] for name in names)
                and (arguments.get("start") or "bump") not in ("bump", "flat")
            ):
                raise InputError("--gain and --at-time change a model, and none is named here")
            for name in names:
                arguments[name] = load_model(arguments[name] or DEFAULT, gain=gain, at_time=at_time)
        notices = _notices([arguments[name] for name in names if is_steady and arguments[name] is not None])
        with adding_to_json({"assumptions": notices} if notices else {}):
            try:
                command(**arguments)
            except typer.Exit:
                _announce(notices, arguments)
                raise
        _announce(notices, arguments)

    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[str | None, option])
        for name, option in _OPTIONS.items()
    ]
    wrapped.__signature__ = signature.replace(parameters=[*signature.parameters.values(), *added])  # type: ignore[attr-defined]
    wrapped.__annotations__ = command.__annotations__ | {each.name: each.annotation for each in added}
    return wrapped


def _notices(models: list[Any]) -> list[str]:
    if not models:
        return []
    from astrosym.analysis.loading import assumptions_of

    return list(dict.fromkeys(notice for model in models for notice in assumptions_of(model)))


def _announce(notices: list[str], arguments: dict[str, Any]) -> None:
    if notices and not arguments.get("as_json"):
        print("", *notices, sep="\n")
