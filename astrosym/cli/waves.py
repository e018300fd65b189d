"""waves and branch."""

import math
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from astrosym.cli.analysis_text import root_text, roots_with_errors, with_error
from astrosym.cli.options import Force, Intervals, Json, ModelArgument, Plot, Set, assignments
from astrosym.cli.output import print_json, print_parameters, print_table, progress_bar
from astrosym.model.catalog import DEFAULT
from astrosym.plots.saving import require_picture, save

if TYPE_CHECKING:
    from astrosym.analysis.reports import Diagram, WaveReport, Waves

_OF_CURVES = {"cusp": "A cusp", "bogdanov-takens": "A Bogdanov-Takens point"}
_PARITIES = {
    "even": "even: the bump breathes",
    "odd": "odd: the bump sloshes to and fro",
    "neither": "neither even nor odd, as a wave has no mirror symmetry",
}


def waves(
    model: ModelArgument = DEFAULT, settings: Set = None, plot: Plot = None, force: Force = False, as_json: Json = False
) -> None:
    """Every travelling pulse and front, slowest first, and its stability."""
    import astrosym

    require_picture(plot, force)
    found = astrosym.waves(model, assignments(settings))
    if plot:
        from astrosym.plots.waves import waves_figure

        save(waves_figure(found), plot, force)
    print_json(found) if as_json else _print_waves(found)


def _number(wave: "WaveReport", name: str) -> str:
    value = getattr(wave, name)
    return "-" if value is None else with_error(value, (wave.errors or {}).get(name), 9).replace(" +-", "\n+-")


def _leading(wave: "WaveReport") -> str:
    if wave.errors is None:
        return "\n".join(map(root_text, list(dict.fromkeys([wave.leading, *wave.eigenvalues]))[:3]))
    errors = {
        wave.leading: wave.errors["leading"],
        **dict(zip(wave.eigenvalues, wave.eigenvalue_errors or [], strict=True)),
    }
    return roots_with_errors(list(errors)[:3], list(errors.values())[:3])


def _print_waves(found: "Waves") -> None:
    print_parameters(found.model, found.parameters)
    several = any(len(wave.active) > 1 for wave in found.waves)
    rows = [
        [
            number,
            wave.kind
            + ", active on\nits right" * (not several and wave.kind == "front" and wave.active[0] == (0, math.inf)),
            _number(wave, "speed"),
            _number(wave, "half_width"),
            *["\n".join(f"{each[0]:.6g} to {each[1]:.6g}" if each else "silent" for each in wave.active)] * several,
            _number(wave, "peak") if wave.errors else wave.peak,
            _leading(wave),
        ]
        for number, wave in enumerate(found.waves, 1)
    ]
    if rows:
        print_table(["wave", "kind", "speed", "half-width", *["active"] * several, "peak", "leading eigenvalues"], rows)
        print()
    else:
        print(found.note[0].upper() + found.note[1:] + ".")
    for number, wave in enumerate(found.waves, 1):
        print(f"Wave {number} is {wave.verdict}: {wave.reason}.")
    if found.searched:
        speeds, widths = (f"{low:.2g} to {high:.3g}" for low, high in found.searched.values())
        print(f"Searched: speeds from {speeds}, and half-widths from {widths}.")
    print(*found.caveats, sep="\n")


def branch(
    vary: Annotated[str, typer.Option("--vary", metavar="NAME=LO:HI", help="The parameter, and its range.")],
    model: ModelArgument = DEFAULT,
    all_states: Annotated[
        bool, typer.Option("--all", help="Also follow what `states` finds, and switch branches.")
    ] = False,
    intervals: Intervals = "3",
    further: Annotated[
        str | None, typer.Option("--and", metavar="NAME=LO:HI", help="Follow each event through this too.")
    ] = None,
    out: Annotated[Path | None, typer.Option("--out", metavar="FILE", help="Save the points, as .nc or .csv.")] = None,
    settings: Set = None,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Follow the bumps and waves along a parameter, and locate their folds, drift points and Hopf points."""
    from astrosym.analysis.states import read_intervals
    from astrosym.sweeps import branches

    require_picture(plot, force)
    ((name, between),) = assignments([vary], "--vary").items()
    other, its_range = next(iter(assignments([further], "--and").items())) if further else (None, None)
    with progress_bar("following") as progress:
        diagram = branches.branch(
            model, assignments(settings), vary=name, between=between, all_states=all_states,
            intervals=read_intervals(intervals), second=other, second_between=its_range, out=out, force=force,
            progress=progress,
        )  # fmt: skip
    if plot:
        from astrosym.plots.branches import diagram_figure

        save(diagram_figure(diagram), plot, force)
    print_json(diagram) if as_json else _print_diagram(diagram)


def _print_curves(diagram: "Diagram") -> None:
    from astrosym.analysis.reports import plural

    def place(point: tuple[float, float], digits: int = 6) -> str:
        return f"({point[0]:.{digits}g}, {point[1]:.{digits}g})"

    print(f"\nCurves in ({diagram.vary}, {diagram.second}):" + " none was found." * (not diagram.curves))
    for number, curve in enumerate(diagram.curves):
        print(f"Curve {number}: {curve.kind} of {plural(curve.of)}, {len(curve.points)} points.")
        first, last = place(curve.points[0]), place(curve.points[-1])
        print(f"  from {first}, where {curve.ends[0]}, to {last}, where {curve.ends[1]}")
    for event in (each for each in diagram.events if each.kind in _OF_CURVES and each.point):
        print(f"{_OF_CURVES[event.kind]} at {place(event.point or (0, 0), 9)}, on curve {event.branch}.")


def _print_diagram(diagram: "Diagram") -> None:
    from astrosym.analysis.reports import plural

    print_parameters(diagram.model, diagram.parameters)
    name, (low, high) = diagram.vary, diagram.between
    if not diagram.branches:
        print(f"No bump or wave was found for {name} from {low:g} to {high:g}.")
    for number, each in enumerate(diagram.branches):
        first, last, loose = each.points[0], each.points[-1], sum(not point.converged for point in each.points)
        verdicts = (word for word, _ in groupby(point.verdict for point in each.points if not point.event))
        where = f" at x = {each.centre:.6g}" * bool(each.centre)
        print(f"Branch {number}: {plural(each.kind)}{where}, {', then '.join(verdicts)}.")
        print(f"  from {name} = {first.value:.6g}, where {each.ends[0]}, to {last.value:.6g}, where {each.ends[1]}")
        print(f"  {len(each.points)} points, " + (f"of which {loose} did not converge" if loose else "all converged"))
    rows = [
        (e.kind, f"{e.value:.11g}", f"{e.error:.0e}", e.branch, e.half_width or "-", e.speed, e.frequency or "-")
        for e in diagram.events
        if e.kind not in _OF_CURVES
    ]
    print()
    if rows:
        print_table(["event", name, "error", "branch", "half-width", "speed", "frequency"], rows)
    for event in (each for each in diagram.events if each.parity):
        print(f"The mode at the Hopf point {name} = {event.value:.6g} is {_PARITIES[str(event.parity)]}.")
    for event in (each for each in diagram.events if each.wavenumber):
        print(f"The mode at {name} = {event.value:.6g} has the wavenumber {event.wavenumber:.9g}.")
    if diagram.second:
        _print_curves(diagram)
    print("" if rows or diagram.curves else "No fold, drift point or Hopf point was found.", *diagram.caveats, sep="\n")
