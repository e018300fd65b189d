"""The steady states' profiles, and the dispersion relation of each flat one."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from astrosym.analysis.reports import StateReport, SteadyStates
from astrosym.plots.labels import legend_below
from astrosym.plots.style import COLOURS, panels, symbol, titled, verdict_style

_MOST = 8


def _shown(found: SteadyStates) -> list[tuple[int, StateReport]]:
    """The stable ones come first."""
    ranked = sorted(enumerate(found.states, 1), key=lambda each: each[1].verdict != "stable")
    return sorted(ranked[:_MOST], key=lambda each: each[0])


def _draw_profiles(axes: Axes, states: list[tuple[str, StateReport]]) -> None:
    windows = np.array(
        [state._source().window for _, state in states if state.kind != "flat"] or [states[0][1]._source().window]
    )
    x = np.linspace(windows.min(), windows.max(), 1201)
    for k, (label, state) in enumerate(states):
        name, values = next(iter(state._source().fields(x).items()))
        axes.plot(x, values, label=f"{label}{state.verdict} {state.kind}", **verdict_style(k, state.verdict))
        axes.set(xlabel="position $x$", ylabel=symbol(name))
    legend_below(axes)


def _draw_dispersion(axes: Axes, states: list[tuple[str, StateReport]]) -> None:
    axes.axhline(0, color="0.5", linewidth=0.8)
    for k, (label, state) in enumerate(states):
        numbers, growth = state._source().dispersion()
        marks = ".-" if len(numbers) < 100 else "-"
        axes.plot(numbers, growth, marks, color=COLOURS[k % len(COLOURS)], label=f"{label}{state.verdict}")
    axes.set(xlabel="wavenumber $k$", ylabel=r"growth rate Re $\lambda$")
    titled(axes, "dispersion of the flat states")
    legend_below(axes)


def draw_state(axes: Axes, state: StateReport) -> None:
    """A flat state's dispersion relation, or any other's profile."""
    (_draw_profiles if state.wavenumber is None else _draw_dispersion)(axes, [("", state)])


def draw_states(axes: Axes, found: SteadyStates) -> None:
    if shown := _shown(found):
        _draw_profiles(axes, [(f"{number}: ", state) for number, state in shown])
    part = f", {len(shown)} of {len(found.states)}" * (len(shown) < len(found.states))
    titled(axes, f"{found.model}: steady states{part}" if shown else "no steady state was found")


def states_figure(found: SteadyStates) -> Figure:
    flat = [(f"{number}: ", state) for number, state in enumerate(found.states, 1) if state.wavenumber is not None]
    figure, (row,) = panels(1, 1 + bool(flat), 5.4, 4.6)
    draw_states(row[0], found)
    if flat:
        _draw_dispersion(row[1], flat[:_MOST])
    return figure
