"""derive, diff, new and models."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from astrosym.cli.options import Force, Json, ModelArgument, Set, assignments
from astrosym.cli.output import can_show, print_json, print_table
from astrosym.errors import InputError
from astrosym.model.catalog import DEFAULT

if TYPE_CHECKING:
    from astrosym.presentation.derived import Derived


def _print_formulas(text: str) -> None:
    from astrosym.presentation.text import with_greek

    print(pretty if can_show(pretty := with_greek(text)) else text)


def _print_sheet(derived: "Derived") -> None:
    _print_formulas("\n  ".join([f"The fields of {derived.name}", *derived.sorting]))
    print("\n" + (pretty if can_show(pretty := f"{derived:u}") else str(derived)))
    if derived.wave_note:
        print(f"\n{derived.wave_note}")
    if derived.no_diffusion is not None:
        print("\nZero diffusion is another model: set the coefficient to 0 to see its formulas.")


def derive(
    model: ModelArgument = DEFAULT,
    out: Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Write code to DIR/<name>/.")] = None,
    targets: Annotated[
        list[str] | None, typer.Option("--target", metavar="numpy|c|matlab|latex", help="Repeatable; numpy by default.")
    ] = None,
    derivatives: Annotated[
        list[str] | None, typer.Option("--derivative", metavar="NAME:VARIABLE", help="A total derivative: D_c:beta.")
    ] = None,
    series: Annotated[
        list[str] | None,
        typer.Option("--series", metavar="NAME:VARIABLE[=AT][:ORDER]", help="A series: E_shift:lambda:3."),
    ] = None,
    limits: Annotated[
        list[str] | None, typer.Option("--limit", metavar="NAME:VARIABLE=AT", help="A limit: Lambda:D=inf.")
    ] = None,
    settings: Set = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Print the derived formulas, or their derivatives, series and limits; with --out, write them as code."""
    from astrosym import write_code
    from astrosym.calculus import formulas
    from astrosym.calculus.questions import CalculusQuestion, answer
    from astrosym.codegen.targets import require_targets
    from astrosym.notation.setting import typeset

    require_targets(targets or [])
    if targets and out is None:
        raise InputError("--target needs --out DIR")
    parameters = assignments(settings)
    asked = {"derivative": derivatives, "series": series, "limit": limits}
    questions = [CalculusQuestion.read(kind, text) for kind, texts in asked.items() for text in texts or ()]
    derived = formulas.derive(model, parameters)
    answers = [answer(derived, each) for each in questions]
    files = write_code(model, parameters, out=out, targets=targets or ["numpy"], force=force) if out else []
    if as_json:
        parts = {key: getattr(derived, key) for key in ("formulas", "sorting", "reduced", "symbols", "motion")}
        flat = {name: {"left": typeset(e.lhs), "right": typeset(e.rhs)} for name, e in derived.flat.items()}
        return print_json({"model": derived.name, "files": files, **parts, "flat": flat, "calculus": answers})
    if answers:
        _print_formulas("\n\n".join(map(str, answers)))
    else:
        _print_sheet(derived)
    if out:
        print(f"\nWrote {len(files)} files to {out / derived.name}")


def diff(
    first: Annotated[str, typer.Argument(metavar="A", help="A model.")],
    second: Annotated[str, typer.Argument(metavar="B", help="The changed model.")],
    settings: Set = None,
    as_json: Json = False,
) -> None:
    """Which derived formulas differ between two models, and how the widest bump changes."""
    from astrosym.analysis import comparison

    found = comparison.diff(first, second, assignments(settings))
    if as_json:
        return print_json(found)
    formulas, unchanged = comparison.printed_changes(first, second, assignments(settings), can_show("Δ⎛∫q̂"))
    for title, changes in (("Equations", found.equations), ("Derived formulas", formulas)):
        lines = [
            f"{sign} {text}"
            for change in changes
            for sign, text in zip("-+", (change.before, change.after), strict=True)
            if text
        ]
        _print_formulas("\n".join([f"{title}:" if changes else f"{title}: no difference.", *lines, ""]))
    if formulas:
        print(f"{unchanged} other formulas read the same, in terms of these.\n")
    sides = (found.before, found.after)
    rows: list[list[object]] = [["bumps", *(len(side.bumps) for side in sides)]]
    for name in dict.fromkeys([*found.before.parameters, *found.after.parameters]):
        values = [side.parameters.get(name, "-") for side in sides]
        rows += [[name, *values]] * (values[0] != values[1])
    for label, key in (("half-width", "half_width"), ("drift index", "drift_index"), ("verdict", "verdict")):
        rows.append([label, *(getattr(side.widest, key) if side.widest else "-" for side in sides)])
    print_table(["widest bump", *(side.model for side in sides)], rows)


def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Writes NAME.toml.")],
    based_on: Annotated[
        str,
        typer.Option("--from", metavar="MODEL", help="The model to start from, or a manuscript (.tex) that gives one."),
    ] = DEFAULT,
    settings: Set = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Write a commented model file to start from."""
    from astrosym import new_model

    path = new_model(name, based_on, assignments(settings), force=force)
    print_json({"files": [path]}) if as_json else print(f"Wrote {path}. Edit it, then run: astrosym check {path}")


def models(settings: Set = None, as_json: Json = False) -> None:
    """List the shipped models."""
    from astrosym.model.catalog import shipped_models

    if settings:
        raise InputError("`models` has no parameter to set")
    if as_json:
        return print_json(
            {"models": [{"name": name, "summary": summary} for name, summary in shipped_models().items()]}
        )
    print_table(["model", "summary"], list(shipped_models().items()))
