"""`result.plot(ax)`: the one picture that says most about each kind of result."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from astrosym.analysis.comparison import Difference
from astrosym.analysis.reports import Analysis, BumpReport, Eigenfunction, Waves
from astrosym.analysis.simulation import Simulation
from astrosym.errors import InputError
from astrosym.plots.boundaries import draw_boundary
from astrosym.plots.bumps import draw_profile, title_of
from astrosym.plots.datasets import draw_branches, draw_dataset
from astrosym.plots.labels import legend_below, space_ticks
from astrosym.plots.runs import draw_space_time
from astrosym.plots.states import draw_state, draw_states
from astrosym.plots.style import BLUE, COLOURS, VERMILION, symbol, titled, verdict_style
from astrosym.plots.trials import draw_wandering
from astrosym.plots.waves import draw_wave


def _draw_bump(axes: Axes, bump: BumpReport) -> None:
    draw_profile(axes, bump._source().picture(), bump)
    titled(axes, title_of(bump))


def _draw_activities(axes: Axes, bumps: list[tuple[str, BumpReport]], nothing: str) -> None:
    """The first population's of each, or else the first field."""
    for k, (label, bump) in enumerate(bumps):
        picture = bump._source().picture()
        values = picture.activities[0][0] if picture.activities else next(iter(picture.fields.values()))
        axes.plot(picture.positions, values, label=f"{label}: {title_of(bump)}", **verdict_style(k, bump.verdict))
    axes.set(xlabel="position $x$, from the centre", ylabel="activity")
    titled(axes, "" if bumps else nothing)
    legend_below(axes)


def _draw_analysis(axes: Axes, analysis: Analysis) -> None:
    labelled = [(f"bump {k}", bump) for k, bump in enumerate(analysis.bumps, 1)]
    _draw_activities(axes, labelled, f"{analysis.model} has no bump at these parameters")


def _draw_difference(axes: Axes, difference: Difference) -> None:
    sides = (difference.before, difference.after)
    _draw_activities(axes, [(side.model, side.widest) for side in sides if side.widest], "neither has a bump")


def _draw_waves(axes: Axes, found: Waves) -> None:
    for k, wave in enumerate(found.waves):
        name, values = next(iter(wave.profile.fields.items()))
        label = f"wave {k + 1}: {wave.verdict} {wave.kind}, $c$ = {wave.speed:.4g}"
        axes.plot(wave.profile.positions, values, label=label, **verdict_style(k, wave.verdict))
        axes.set(xlabel=r"position $\xi = x - ct$", ylabel=symbol(name))
    titled(axes, "" if found.waves else "no travelling wave")
    legend_below(axes)


def _draw_eigenfunction(axes: Axes, mode: Eigenfunction) -> None:
    for k, (name, values) in enumerate(mode.fields.items()):
        axes.plot(mode.positions, values.real, color=COLOURS[k % len(COLOURS)], label=symbol(name))
        if mode.eigenvalue.imag:
            axes.plot(mode.positions, values.imag, "--", color=COLOURS[k % len(COLOURS)], label=f"Im {symbol(name)}")
    axes.set(xlabel="position", ylabel="disturbance")
    titled(
        axes, rf"$\lambda$ = {mode.eigenvalue.real:.5g}" + f" {mode.eigenvalue.imag:+.5g}i" * bool(mode.eigenvalue.imag)
    )
    legend_below(axes)


def _draw_simulation(axes: Axes, run: Simulation) -> None:
    draw_space_time(axes, run.frames or run._source().frames, "u")
    titled(axes, f"outcome: {run.outcome}")


def _draw_checks(axes: Axes, report: Any) -> None:
    shares = [
        np.clip(each.error / each.tolerance if each.tolerance else each.error, 1e-10, 1e3) for each in report.checks
    ]
    axes.barh(range(len(shares)), shares, color=[BLUE if each.passed else VERMILION for each in report.checks])
    axes.set_yticks(range(len(shares)), [each.name.replace("$", "") for each in report.checks], fontsize=6)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlabel="error over tolerance")
    axes.invert_yaxis()


def _draw_verdicts(axes: Axes, audit: Any) -> None:
    counts = Counter(each.verdict for each in getattr(audit, "claims", [audit]))
    axes.barh(list(counts), list(counts.values()), color=BLUE)
    axes.set(xlabel="claims")


# By the name of the result's class, since some lie in packages beside this one.
_DRAWINGS: dict[str, Callable[[Axes, Any], None]] = {
    "Analysis": _draw_analysis,
    "Audit": _draw_verdicts,
    "Boundary": draw_boundary,
    "BumpReport": _draw_bump,
    "CheckReport": _draw_checks,
    "Dataset": draw_dataset,
    "Diagram": draw_branches,
    "Difference": _draw_difference,
    "Eigenfunction": _draw_eigenfunction,
    "Judgement": _draw_verdicts,
    "ManuscriptAudit": _draw_verdicts,
    "Simulation": _draw_simulation,
    "StateReport": draw_state,
    "SteadyStates": draw_states,
    "Wandering": draw_wandering,
    "WaveReport": draw_wave,
    "Waves": _draw_waves,
}


@np.errstate(all="ignore")
def plot(result: object, axes: Axes | None) -> Axes:
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=(5.6, 4.4), layout="constrained").subplots()
    if not isinstance(axes, Axes):
        raise InputError(f"`ax` must be one of Matplotlib's axes, and not a {type(axes).__name__}")
    next(_DRAWINGS[each.__name__] for each in type(result).__mro__ if each.__name__ in _DRAWINGS)(axes, result)
    space_ticks(axes)
    return axes
