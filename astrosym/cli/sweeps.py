"""sweep and figures."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from astrosym.cli.options import (
    Force,
    Json,
    Kick,
    ModelArgument,
    Over,
    Plot,
    Scheduler,
    Set,
    Time,
    Workers,
    assignments,
)
from astrosym.cli.output import print_json, progress_bar
from astrosym.errors import InputError
from astrosym.model.catalog import DEFAULT
from astrosym.plots.saving import require_picture, save


def sweep(
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The result, as .nc or .csv.")],
    model: ModelArgument = DEFAULT,
    over: Over = None,
    simulate: Annotated[bool, typer.Option("--simulate", help="Also kick the bump at each point.")] = False,
    waves: Annotated[bool, typer.Option("--waves", help="Also solve for the fastest stable wave.")] = False,
    wander: Annotated[bool, typer.Option("--wander", help="Also give how fast a stable bump wanders.")] = False,
    time: Time = "500",
    kick: Kick = "0.05",
    workers: Workers = None,
    scheduler: Scheduler = None,
    settings: Set = None,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """A stability map of the widest bump. If it is interrupted, the same command resumes."""
    from astrosym.sweeps import driver
    from astrosym.sweeps.columns import result_of

    require_picture(plot, force)
    axes = assignments(over, "--over")
    if plot and len(axes) > 2:
        raise InputError("--plot draws one or two axes")
    with progress_bar("sweeping") as progress:
        dataset = driver.sweep(
            model, assignments(settings), over=axes, simulate=simulate, waves=waves, wander=wander, time=time,
            kick=kick, out=out, workers=workers, scheduler=scheduler, force=force, progress=progress,
        )  # fmt: skip
    if plot:
        from astrosym.plots.maps import sweep_figure

        save(sweep_figure(dataset), plot, force)
    columns = {f"{name}s": result_of(dataset, name) for name in ("verdict", "outcome", "wave_verdict")}
    counts = {
        name: dict(sorted(Counter(column.values.ravel()).items()))
        for name, column in columns.items()
        if column is not None
    }
    points = sum(counts["verdicts"].values())
    if as_json:
        return print_json({"points": points, "files": [path for path in (out, plot) if path], **counts})
    print(f"Wrote {points} points to {out}")
    for name, tally in counts.items():
        print(f"  {name.replace('_', ' ')}: {', '.join(f'{count} {word}' for word, count in tally.items())}")


def figures(
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write to.")],
    kind: Annotated[str, typer.Option("--format", metavar="png|pdf|svg", help="The kind of file.")] = "png",
    points: Annotated[int, typer.Option("--points", help="Points along each axis of the simulated diagrams.")] = 50,
    settings: Set = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Redraw the paper's figures 2 to 7 from astrosym's own computation."""
    from astrosym.paper import figure_files

    with progress_bar("drawing") as progress:
        files = figure_files.figures(
            out, assignments(settings), format=kind, points=points, force=force, progress=progress
        )
    print_json({"files": files}) if as_json else print(*(f"Wrote {path}" for path in files), sep="\n")
