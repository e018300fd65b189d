"""`states`: every steady state of a model, of any shape, and its stability."""

from functools import partial

from astrosym import limits
from astrosym.analysis.backend import Backend, FoundStates, SolvedState, Source
from astrosym.analysis.flat.report import find_flat_states
from astrosym.analysis.loading import load_backend
from astrosym.analysis.reports import TOTAL_KEPT, SteadyStates
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings, whole_number
from astrosym.results import Origin

DEFAULT_INTERVALS = 3


def read_intervals(intervals: object) -> int:
    count = whole_number(intervals, "intervals", 0, 10**9)
    limits.at_most(count, limits.INTERVALS, "intervals")
    return count


def every_state(backend: Backend, intervals: int) -> FoundStates:
    """The flat ones first."""
    flat = find_flat_states(backend.flat_formulas, backend.floats)
    others = backend.states(intervals) if intervals or flat is None else FoundStates([], {}, [], [])
    first = (
        "Flat states, from levels of -1000 to 1000."
        if flat is not None
        else "Something varies with x, so no state has a dispersion relation."
    )
    fixed = len(backend.flat_formulas.model.fields) > backend.flat_formulas.model.count
    caveats = [*others.caveats, *[TOTAL_KEPT.replace("bumps", "states")] * fixed]
    return FoundStates([*(flat or ()), *others.states], others.limits, [first, *others.words], caveats)


def states(
    model: Source = DEFAULT, parameters: Settings | None = None, *, intervals: int = DEFAULT_INTERVALS
) -> SteadyStates:
    """Find the steady states of a model: flat, with one interval or several, periodic, or with no symmetry.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name.
    parameters : mapping, optional
        Values that replace the model's defaults.
    intervals : int, optional
        The most intervals on which a population is active, or with a smooth rate the most bumps in a group.
        With 0, only the flat states are sought.

    Returns
    -------
    SteadyStates
        Its `states`, each with a `kind`, a `verdict` and its `leading` eigenvalue. `searched` says what was sought.

    Examples
    --------
    >>> [state.kind for state in astrosym.states("amari").states if state.verdict == "stable"]
    ['flat', 'bump']
    """
    count = read_intervals(intervals)
    backend = load_backend(model, parameters, any_shape=True)
    found, named, words, caveats = every_state(backend, count)
    again = partial(_solved_again, backend.source, backend.values, count)
    reports = [state.report.made_from(Origin(partial(again, k), state)) for k, state in enumerate(found)]
    return SteadyStates(backend.name, backend.floats, reports, {"intervals": count, **named, "words": words}, caveats)


def _solved_again(source: Source, values: Settings, intervals: int, index: int) -> SolvedState:
    return every_state(load_backend(source, values, any_shape=True), intervals).states[index]
