"""check, analyze, evans and boundary."""

from typing import TYPE_CHECKING, Annotated

import typer

from astrosym.cli.analysis_text import print_analysis, with_error
from astrosym.cli.options import Case, Force, Json, ModelArgument, Over, Plot, Set, assignments
from astrosym.cli.output import print_json, print_table, progress_bar
from astrosym.errors import NoBump
from astrosym.model.catalog import DEFAULT
from astrosym.plots.saving import require_picture, save

if TYPE_CHECKING:
    from astrosym.analysis.reports import Boundary

_HEADINGS = {
    "drift": "Zeros of the widest bump's drift index",
    "stability": "Where the widest bump's verdict changes",
    "flat": "Where a flat state's verdict changes",
}


def check(model: ModelArgument = DEFAULT, settings: Set = None, as_json: Json = False) -> None:
    """Derive afresh, and compare the generated code with the mpmath solver and the simulator."""
    import astrosym

    with progress_bar("checking") as progress:
        report = astrosym.check(model, assignments(settings), progress=progress)
    if as_json:
        checks = [vars(each) | {"passed": each.passed, "error": min(each.error, 1e300)} for each in report.checks]
        print_json({"model": report.model, "passed": report.passed, "checks": checks, "skipped": report.skipped})
    else:
        rows = [
            (c.name, f"{c.error:.1e}", f"{c.tolerance:g}", "pass" if c.passed else "FAIL", c.detail)
            for c in report.checks
        ]
        print_table(["check", "error", "tolerance", "result", "detail"], rows)
        for reason in report.skipped:
            print(f"Not checked: {reason}")
        failed = sum(not each.passed for each in report.checks)
        result = f"{failed} of {len(rows)} checks FAILED" if failed else f"all {len(rows)} checks passed"
        print(f"\n{report.model}: {result}. What was not checked is listed above.")
    raise typer.Exit(0 if report.passed else 1)


def analyze(
    model: ModelArgument = DEFAULT,
    settings: Set = None,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
    nudge: Annotated[bool, typer.Option("--nudge", help="Simulate a tiny disturbance of each undecided bump.")] = False,
    centre: Annotated[
        str | None, typer.Option("--centre", metavar="X", help="The bumps at X, where one stands at every centre.")
    ] = None,
) -> None:
    """Every bump, narrowest first, and its stability."""
    from astrosym.analysis.bumps import analysis_of, solved_bumps

    require_picture(plot, force)
    backend, found = solved_bumps(model, assignments(settings), centre)
    analysis = analysis_of(backend, found, nudge, centre)
    if plot:
        from astrosym.plots.bumps import analysis_figure

        save(analysis_figure(backend.name, found.bumps), plot, force)
    if as_json:
        # A key that does not apply to a bump is left out.
        bumps = [{key: value for key, value in vars(bump).items() if value is not None} for bump in analysis.bumps]
        return print_json(vars(analysis) | {"bumps": bumps})
    # The equations are read only if they matter, since that takes SymPy.
    is_open = any(bump.verdict == "undecided" and not bump.observed for bump in analysis.bumps)
    print_analysis(analysis, suggest_nudge=is_open and not backend.model.equations.delays)


def evans(
    at: Annotated[str, typer.Option("--at", metavar="0.01,0.3", help="Values of lambda, real or like 0.1+2i.")],
    model: ModelArgument = DEFAULT,
    case: Case = "right-shift",
    digits: Annotated[int | None, typer.Option("--digits", help="Use the mpmath solver, to this many digits.")] = None,
    settings: Set = None,
    as_json: Json = False,
) -> None:
    """The Evans function on the widest bump."""
    from astrosym.analysis import evans_values

    points, note = [point.strip() for point in at.split(",")], ""
    try:
        values = evans_values.evans(model, assignments(settings), at=points, case=case, digits=digits)
    except NoBump as reason:
        values, note = [None] * len(points), str(reason)
    if digits and not note:
        import mpmath

        values = [mpmath.nstr(value, digits, strip_zeros=False).strip("()").replace(" ", "") for value in values]
    if any(value != value for value in values):
        note = (
            "E has no value at some of these points: a pole, the continuous spectrum, or too far left for a quadrature"
        )
    if as_json:
        return print_json({"case": case, "at": points, "values": values, "note": note})
    if values[0] is not None:
        texts = [value if digits else f"{value:.12g}" for value in values]
        width = max(map(len, points))
        print(
            "\n".join(
                f"E({point}){'':{width - len(point)}} = {text}" for point, text in zip(points, texts, strict=True)
            )
        )
    if note:
        print(note[0].upper() + note[1:] + ".")


def boundary(
    vary: Annotated[str, typer.Option("--vary", metavar="NAME", help="The parameter to solve for.")],
    model: ModelArgument = DEFAULT,
    between: Annotated[str | None, typer.Option("--between", metavar="LO:HI", help="Where to look.")] = None,
    over: Over = None,
    of: Annotated[str, typer.Option("--of", metavar="drift|stability|flat", help="What changes.")] = "drift",
    settings: Set = None,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Where the widest bump starts to drift or, with --of, where its verdict or a flat state's changes."""
    from astrosym.analysis import boundaries

    require_picture(plot, force)
    found = boundaries.boundary(
        model, assignments(settings), vary=vary, between=between, over=assignments(over, "--over"), of=of
    )
    if plot:
        from astrosym.plots.boundaries import boundary_figure

        save(boundary_figure(found), plot, force)
    if as_json:
        modes = {"wavenumbers": found.wavenumbers, "frequencies": found.frequencies} if of == "flat" else {}
        return print_json({"values": found.values} | modes | vars(found))
    _print_boundary(found)


def _print_boundary(found: "Boundary") -> None:
    name, (low, high), subject = found.vary, found.between, "flat state" if found.of == "flat" else "bump"
    descriptions = [
        [
            f"{name} = {with_error(each.value, each.error, 10)}: {each.below} below, {each.above} above"
            + ("" if each.wavenumber is None else f"; wavenumber {each.wavenumber:.9g}, frequency {each.frequency:.9g}")
            for each in line.crossings
        ]
        or [f"none for {name} from {low:g} to {high:g}" + ("" if line.has_bump else f", where there is no {subject}")]
        for line in found.lines
    ]
    for lines, line in zip(descriptions, found.lines, strict=True):
        lines += [
            f"also, between {name} = {each.bracket[0]:.4g} and {each.bracket[1]:.4g}: from {each.below} to {each.above}"
            for each in line.other_changes
        ]
    heading = _HEADINGS[found.of]
    if found.note:
        print(f"Note: {found.note}.")
    for other, values in found.over.items():
        return print_table(
            [other, heading], [(value, "\n".join(lines)) for value, lines in zip(values, descriptions, strict=True)]
        )
    print(f"{heading}:", *descriptions[0], sep="\n  ")
