"""simulate and wander."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from astrosym.cli.analysis_text import with_error
from astrosym.cli.options import Force, Intervals, Json, ModelArgument, Plot, Scheduler, Set, Time, Workers, assignments
from astrosym.cli.output import print_json, print_parameters, progress_bar
from astrosym.errors import InputError, NoBump
from astrosym.model.catalog import DEFAULT
from astrosym.plots.saving import require_picture, save

if TYPE_CHECKING:
    from astrosym.analysis.simulation import Simulation
    from astrosym.sweeps.run_results import NoiseSummary, RunSummary
    from astrosym.sweeps.wandering import Wandering

Trials = Annotated[str | None, typer.Option("--trials", metavar="N", help="How many noisy trials to run.")]
Seed = Annotated[str, typer.Option("--seed", metavar="S", help="It fixes the noise.")]
Tolerance = Annotated[str | None, typer.Option("--tolerance", help="As a share of each field's range; 0.003.")]
_OUTCOMES = {
    "rests": "The bump comes to rest.",
    "drifts": "The bump keeps drifting.",
    "oscillates": "The bump oscillates.",
    "collapses": "The bump collapses.",
    "splits": "The bump splits, or activity starts elsewhere.",
    "fills": "The activity fills the domain.",
    "unsettled": "The run has not settled; try a longer --time.",
}
_TYPED_OUTCOMES = _OUTCOMES | {
    "rests": "The fields come to rest.",
    "oscillates": "The activity oscillates.",
    "flat": "No bump forms.",
    "wanders": "The bump lasts, and wanders with the noise.",
    "merges": "The bumps merge.",
    "leaves the window": "The bump leaves the window of the run.",
    "blows up": "The run blows up.",
}


def simulate(
    model: Annotated[
        str | None, typer.Argument(metavar="[MODEL]", help="A model file, or a shipped model's name.")
    ] = None,
    time: Time = "500",
    initial: Annotated[
        list[str] | None, typer.Option("--initial", metavar='"u = ..."', help="An initial value. Repeatable.")
    ] = None,
    start: Annotated[str | None, typer.Option("--from", metavar="bump|flat|RUN.nc", help="Where to start.")] = None,
    wave: Annotated[int | None, typer.Option("--wave", metavar="N", help="Start from this wave of `waves`.")] = None,
    state: Annotated[str | None, typer.Option("--state", metavar="N", help="Start from this one of `states`.")] = None,
    intervals: Intervals = "3",
    kick: Annotated[str | None, typer.Option("--kick", help="The kick, as a share of the bump's height.")] = None,
    scheme: Annotated[str, typer.Option("--scheme", metavar="edge|paper", help="For a kicked bump.")] = "edge",
    trials: Trials = None,
    seed: Seed = "0",
    tolerance: Tolerance = None,
    out: Annotated[Path | None, typer.Option("--out", metavar="RUN.nc", help="Save the run.")] = None,
    keep: Annotated[
        str | None, typer.Option("--keep", metavar="fields|positions|moments", help="What to save of each trial.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    settings: Set = None,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Run the equations as typed. A model with no initial value, noise or t has its widest bump kicked."""
    from astrosym.analysis.simulation import has_kicked_run

    require_picture(plot, force)
    asks_for_more = (
        bool(initial or out or state) or start not in (None, "bump") or trials is not None or tolerance is not None
    )
    try:
        if not asks_for_more and has_kicked_run(model or DEFAULT):
            return _kick(model or DEFAULT, assignments(settings), time, kick, scheme, wave, plot, force, as_json)
        if scheme != "edge":
            raise InputError(
                "--scheme is for the kicked bump of a model with no initial value, noise or t, and no --out"
            )
        from astrosym.sweeps import ensembles, runs

        keep = keep or (None if out else "moments")
        request = runs.RunRequest(
            time, initial or (), start, wave, kick, trials, seed, tolerance, keep, out, force, state, intervals
        )
        with progress_bar("running") as progress:
            result = runs.run_model(
                model, assignments(settings), request, ensembles.Workers(workers, scheduler, progress)
            )
    except NoBump as reason:
        if as_json:
            return print_json({"velocity": None, "drift": None, "outcome": "no bump", "note": str(reason)})
        return print(f"Nothing to simulate: {reason}. If `astrosym waves` finds a wave, --wave starts from that.")
    if plot:
        from astrosym.plots.trials import trial_figure

        save(trial_figure(result), plot, force)
    summary, files = result.summary, [path for path in (out, plot) if path]
    if as_json:
        older = dict.fromkeys(("velocity_error", "refined_outcome")) | {"drift_error": summary.errors.get("position")}
        print_json(older | vars(summary) | (vars(result.noise) if result.noise else {}) | {"files": files})
    else:
        _print_typed_run(summary, result.noise, files)
    if summary.blow_up and summary.outcome == "blows up":
        kept = f"{out} has it up to then" if out else "--out or --plot keeps it up to then"
        raise InputError(
            f"the run blew up at t = {summary.blow_up['time']:.6g}, in the field {summary.blow_up['field']}; {kept}"
        )


def _kick(
    model: str, parameters: dict[str, str], time: str, kick: str | None, scheme: str, wave: int | None,
    plot: Path | None, force: bool, as_json: bool,
) -> None:  # fmt: skip
    from astrosym.analysis.simulation import DEFAULT_KICK, PLOTTED_FRAMES, simulate_bump

    with progress_bar("simulating") as progress:
        run = simulate_bump(
            model, parameters, time=time, kick=DEFAULT_KICK if kick is None else kick, scheme=scheme, wave=wave,
            frames=PLOTTED_FRAMES if plot else 0, progress=progress,
        )  # fmt: skip
    if plot and run.frames:
        from astrosym.plots.runs import run_figure

        save(run_figure(run.frames), plot, force)
    if as_json:
        return print_json({key: value for key, value in vars(run).items() if key != "frames"})
    moves = [
        ("final velocity", with_error(run.velocity, run.velocity_error)),
        ("total drift", with_error(run.drift, run.drift_error)),
    ]
    _print_rows([("outcome", run.outcome), *moves, *_common_rows(run)], [_OUTCOMES[run.outcome]])
    if run.refined_outcome not in (None, run.outcome):
        print(f"At another resolution the outcome is '{run.refined_outcome}', so do not rely on it.")


def _print_rows(rows: list[tuple[str, str]], sentences: list[str]) -> None:
    print(*(f"{label:21}{text}" for label, text in rows), *[""] * bool(sentences), *sentences, sep="\n")


def _common_rows(run: "Simulation | RunSummary") -> list[tuple[str, str]]:
    rows = [("period", f"{run.period:.5g}")] if run.period else []
    rows += [("amplitude", f"{size:.4g} in the {name.replace('_', '-')}") for name, size in run.amplitudes.items()]
    rows.append(("resolution", f"{run.cells} cells, dt = {run.dt:.3g}, run for {run.time_simulated:g}"))
    return rows + ([] if run.conservation_error is None else [("change of the total", f"{run.conservation_error:.1e}")])


def _print_typed_run(run: "RunSummary", noise: "NoiseSummary | None", files: list[Path]) -> None:
    rows, is_ensemble = [("outcome", run.outcome)], bool(noise and noise.trials > 1)
    if noise and is_ensemble:
        losses = ", ".join(f"{fate}: {count}" for fate, count in noise.fates.items() if fate != "kept")
        rows.append(("trials", f"{noise.trials}, of which {noise.lost} are lost" + f" ({losses})" * bool(losses)))
        rows.append(("position's variance", with_error(noise.variance, noise.variance_error)))
    elif run.edges:
        rows.append(("edges", ", ".join(f"{edge:.5g}" for edge in run.edges[:12]) + ", ..." * (len(run.edges) > 12)))
    rows += [("mean drift" if is_ensemble else "total drift", f"{run.drift:.5g}")] * (run.drift == run.drift)
    rows += [("final velocity", f"{run.velocity:.5g}")] * (run.velocity == run.velocity and not noise)
    rows += [("error", f"{run.error:.1e}"), *_common_rows(run), *([("seed", str(noise.seed))] if noise else [])]
    sentence = _TYPED_OUTCOMES[run.outcome]
    sentence = (
        f"In most trials: {sentence[0].lower()}{sentence[1:]}" if noise and is_ensemble and noise.lost else sentence
    )
    _print_rows(rows, [sentence, *run.notes, *(f"Wrote {path}" for path in files)])


def wander(
    model: ModelArgument = DEFAULT,
    trials: Trials = None,
    seed: Seed = "0",
    time: Annotated[str | None, typer.Option("--time", help="How long each trial runs. By default, as needed.")] = None,
    tolerance: Tolerance = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    settings: Set = None,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """How the position of the widest stable bump spreads under noise: by theory and, with --trials, as measured."""
    from astrosym.sweeps import wandering

    require_picture(plot, force)
    try:
        with progress_bar("running trials") as progress:
            found = wandering.wander(
                model, assignments(settings), trials=trials, seed=seed, time=time, tolerance=tolerance, workers=workers,
                scheduler=scheduler, progress=progress,
            )  # fmt: skip
    except NoBump as reason:
        if as_json:
            keys = ("wandering", "variance_limit", "exact", "measured", "measured_error")
            return print_json(dict.fromkeys(keys) | {"note": str(reason)})
        return print(f"Nothing wanders: {reason}.")
    if plot:
        from astrosym.plots.trials import wandering_figure

        save(wandering_figure(found), plot, force)
    if as_json:
        return print_json({key: value for key, value in vars(found).items() if key != "curve"})
    _print_wandering(found)


def _print_wandering(found: "Wandering") -> None:
    print_parameters(found.model, found.parameters)
    is_known = found.wandering == found.wandering
    rows = [
        ("half-width", f"{found.half_width:.6g}"),
        ("wandering", f"{found.wandering:.8g}" if is_known else "not known"),
    ]
    rows += [] if found.variance_limit is None else [("variance's limit", f"{found.variance_limit:.6g}")]
    if found.measured is not None:
        what = "wandering" if found.variance_limit is None else "limit"
        measured = (
            f"{with_error(found.measured, found.measured_error)}, from {found.trials} trials of length {found.time:.4g}"
        )
        rows.append((f"measured {what}", measured + f", of which {found.lost} are lost" * bool(found.lost)))
    meaning = (
        "The position's variance grows at this rate."
        if found.variance_limit is None
        else "The bump is pinned, so the variance levels off."
    )
    _print_rows(rows, [meaning + " The theory is exact in the limit of weak noise." * found.exact, *found.notes])
