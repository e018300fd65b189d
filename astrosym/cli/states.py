"""states."""

from collections import Counter
from typing import TYPE_CHECKING, cast

from astrosym.cli.analysis_text import root_text
from astrosym.cli.options import Force, Intervals, Json, ModelArgument, Plot, Set, assignments
from astrosym.cli.output import print_json, print_parameters, print_table
from astrosym.model.catalog import DEFAULT
from astrosym.plots.saving import require_picture, save

if TYPE_CHECKING:
    from astrosym.analysis.reports import StateReport, SteadyStates

_MOST_ROWS = 40


def states(
    model: ModelArgument = DEFAULT,
    intervals: Intervals = "3",
    settings: Set = None,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Every steady state: flat, with one interval or several, periodic, or with no symmetry."""
    from astrosym.analysis import states as analysis

    require_picture(plot, force)
    found = analysis.states(model, assignments(settings), intervals=analysis.read_intervals(intervals))
    if plot:
        from astrosym.plots.states import states_figure

        save(states_figure(found), plot, force)
    print_json(found) if as_json else _print_states(found)


def _shape(state: "StateReport") -> str:
    if state.values is not None:
        return ", ".join(f"{name} = {round(value, 10) + 0:.6g}" for name, value in state.values.items())
    period = f"period {state.period:.6g}; " if state.period else ""
    if state.active is None:
        places = ", ".join(f"{round(x, 6) + 0:.4g}" for x in (state.peaks or ())[: 1 if period else None])
        return f"{period}peak {state.peak:.6g}, at {places}"
    rows = (", ".join(f"{low:.6g} to {high:.6g}" for low, high in own[: 1 if period else None]) for own in state.active)
    return period + "\n".join(row or "silent" for row in rows)


def _print_states(found: "SteadyStates") -> None:
    print_parameters(found.model, found.parameters)
    numbered = list(enumerate(found.states, 1))
    # Of a long list: the simplest states, and then those that are not unstable.
    ranked = sorted(numbered, key=lambda each: each[0] > _MOST_ROWS // 4 and each[1].verdict == "unstable")
    shown = sorted(ranked[:_MOST_ROWS], key=lambda each: each[0])
    rows = [
        (
            number,
            state.kind + " (continuum)" * state.continuum,
            _shape(state),
            state.verdict,
            root_text(state.leading) if state.leading == state.leading else "-",
            "-" if state.wavenumber is None else state.wavenumber,
        )
        for number, state in shown
    ]
    if rows:
        print_table(["state", "kind", "where", "verdict", "leading", "wavenumber"], rows, 120)
    else:
        print("No steady state was found.")
    print()
    if len(shown) < len(numbered):
        counts = ", ".join(
            f"{count} {word}" for word, count in sorted(Counter(s.verdict for s in found.states).items())
        )
        print(f"These are {len(shown)} of {len(numbered)} states ({counts}). --json lists them all.")
    for number, state in shown:
        if state.verdict == "undecided" or state.kind == "flat":
            print(f"State {number} is {state.verdict}: {state.reason}.")
    print("Searched:", *cast(list[str], found.searched["words"]), sep="\n  ")
    for caveat in found.caveats:
        print(caveat)
