"""The choice of a scheme for a kicked bump or wave: its own, or the one that keeps the past."""

from collections.abc import Mapping

from astrosym.model.model import AnyModel
from astrosym.notation.numbers import Exact
from astrosym.simulate.run import Start


def with_its_delays(start: Start, model: AnyModel, values: Mapping[str, Exact | float]) -> Start:
    if not model.equations.delays:
        return start
    from astrosym.simulate.typed.kicked import DelayedStart, steady_values

    return DelayedStart(steady_values(model, values), start)
