"""check, analyze, evans, boundary and simulate."""

from typing import TYPE_CHECKING, Annotated

import typer

from astrosym.cli.analysis_text import print_analysis, with_error
from astrosym.cli.options import Case, Force, Json, Kick, ModelArgument, Over, Plot, Set, Time, assignments
from astrosym.cli.output import print_json, print_table, progress_bar
from astrosym.errors import NoBump
from astrosym.model.catalog import DEFAULT
from astrosym.plots.saving import require_picture, save

if TYPE_CHECKING:
    from astrosym.analysis.reports import Boundary
    from astrosym.analysis.simulation import Simulation

_OUTCOMES = {
    "rests": "The bump comes to rest.",
    "drifts": "The bump keeps drifting.",
    "oscillates": "The bump oscillates.",
    "collapses": "The bump collapses.",
    "splits": "The bump splits, or activity starts elsewhere.",
    "fills": "The activity fills the domain.",
    "unsettled": "The run has not settled; try a longer --time.",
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
) -> None:
    """Every bump, narrowest first, and its stability."""
    from astrosym.analysis.bumps import analysis_of
    from astrosym.analysis.loading import load_backend

    require_picture(plot, force)
    backend = load_backend(model, assignments(settings))
    found = backend.bumps()
    analysis = analysis_of(backend, found, nudge)
    if plot:
        from astrosym.plots.bumps import analysis_figure

        save(analysis_figure(backend.name, found.bumps), plot, force)
    if as_json:
        # A key that does not apply to a bump is left out.
        bumps = [{key: value for key, value in vars(bump).items() if value is not None} for bump in analysis.bumps]
        return print_json(vars(analysis) | {"bumps": bumps})
    print_analysis(analysis)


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
    of: Annotated[str, typer.Option("--of", metavar="drift|stability", help="What changes.")] = "drift",
    settings: Set = None,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Where the widest bump starts to drift or, with --of stability, where its verdict changes."""
    from astrosym.analysis import boundaries

    require_picture(plot, force)
    found = boundaries.boundary(
        model, assignments(settings), vary=vary, between=between, over=assignments(over, "--over"), of=of
    )
    if plot:
        from astrosym.plots.boundaries import boundary_figure

        save(boundary_figure(model, assignments(settings), found), plot, force)
    if as_json:
        return print_json({"values": found.values} | vars(found))
    _print_boundary(found)


def _print_boundary(found: "Boundary") -> None:
    name, (low, high) = found.vary, found.between
    descriptions = [
        [
            f"{name} = {with_error(each.value, each.error, 10)}: {each.below} below, {each.above} above"
            for each in line.crossings
        ]
        or [f"none for {name} from {low:g} to {high:g}" + ("" if line.has_bump else ", where there is no bump")]
        for line in found.lines
    ]
    for lines, line in zip(descriptions, found.lines, strict=True):
        lines += [
            f"also, between {name} = {each.bracket[0]:.4g} and {each.bracket[1]:.4g}: from {each.below} to {each.above}"
            for each in line.other_changes
        ]
    heading = (
        "Zeros of the widest bump's drift index" if found.of == "drift" else "Where the widest bump's verdict changes"
    )
    if found.note:
        print(f"Note: {found.note}.")
    for other, values in found.over.items():
        return print_table(
            [other, heading], [(value, "\n".join(lines)) for value, lines in zip(values, descriptions, strict=True)]
        )
    print(f"{heading}:", *descriptions[0], sep="\n  ")


def simulate(
    model: ModelArgument = DEFAULT,
    time: Time = "500",
    kick: Kick = "0.05",
    scheme: Annotated[str, typer.Option("--scheme", metavar="edge|paper", help="The numerical scheme.")] = "edge",
    wave: Annotated[int | None, typer.Option("--wave", metavar="N", help="Start from this wave of `waves`.")] = None,
    settings: Set = None,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Kick the widest bump, or a wave, and follow it."""
    from astrosym.analysis.simulation import simulate_bump

    require_picture(plot, force)
    try:
        with progress_bar("simulating") as progress:
            frames = 400 if plot else 0
            run = simulate_bump(
                model, assignments(settings), time=time, kick=kick, scheme=scheme, wave=wave, frames=frames,
                progress=progress,
            )  # fmt: skip
    except NoBump as reason:
        if as_json:
            return print_json({"velocity": None, "drift": None, "outcome": "no bump", "note": str(reason)})
        return print(f"Nothing to simulate: {reason}. If `astrosym waves` finds a wave, --wave starts from that.")
    if plot and run.frames:
        from astrosym.plots.runs import run_figure

        save(run_figure(run.frames), plot, force)
    if as_json:
        return print_json({key: value for key, value in vars(run).items() if key != "frames"})
    _print_run(run)


def _print_run(run: "Simulation") -> None:
    rows = [
        ("outcome", run.outcome),
        ("final velocity", with_error(run.velocity, run.velocity_error)),
        ("total drift", with_error(run.drift, run.drift_error)),
        ("resolution", f"{run.cells} cells, dt = {run.dt:.3g}, run to t = {run.time_simulated:g}"),
    ]
    if run.conservation_error is not None:
        rows.append(("change of the total", f"{run.conservation_error:.1e}"))
    print("\n".join(f"{label:21}{text}" for label, text in rows), f"\n\n{_OUTCOMES[run.outcome]}")
    if run.refined_outcome not in (None, run.outcome):
        print(f"At another resolution the outcome is '{run.refined_outcome}', so do not rely on it.")
