"""The solved motion of the edges, against a tiny kick on graded cells. The two routes share no code."""

import numpy as np

from astrosym.analysis.reports import BumpReport
from astrosym.analysis.steps.backend import StepBackend
from astrosym.analysis.steps.batch import every_bump
from astrosym.analysis.steps.starts import starting_point
from astrosym.checking.results import Check
from astrosym.errors import InputError
from astrosym.simulate.graded_kick import graded_kick

_CYCLES, _TOLERANCE = 12, 0.02
# The cells resolve a swing only until it has lost some e-folds. One that loses this many in a cycle is gone too soon.
_FADING = 1.0


@np.errstate(all="ignore")
def compare(instance: StepBackend, bumps: list[BumpReport]) -> tuple[list[Check], list[str]]:
    """The checks, and what could not be checked."""
    if not any(bump.oscillation for bump in bumps):
        return [], []
    checks, skipped = [], []
    equations, batch = instance.model.equations_at(instance.values), every_bump(instance.evaluator, instance.floats)
    assert batch is not None
    for index, bump in enumerate(bumps):
        if bump.oscillation is None:
            continue
        (rate, frequency), name = bump.oscillation, f"simulated oscillation of bump {index + 1}"
        period = 2 * np.pi / frequency
        dynamics, start = starting_point(equations, instance.values, batch, index)
        try:
            if rate * period < -_FADING:
                raise InputError("it dies too fast to measure")
            # The fastest swing may be a shift or a change of width.
            starts = (
                [sign * (1 - 0.3 * k) for sign in (1, left) for k in range(len(start.active))] for left in (-0.7, 1)
            )
            responses = (graded_kick(dynamics, start, _CYCLES * period, moves, 4 * frequency) for moves in starts)
            swings = [each.swing for each in responses if each.swing]
        except InputError as reason:
            skipped.append(f"a {name}: {reason}")
            continue
        # Only a swing that should have grown plainly is contradicted by a run that shows none.
        if not swings and rate * _CYCLES * period < 1:
            skipped.append(f"a {name}: it died, or stayed too small beside the cells to measure")
            continue
        measured = max(swings, key=lambda swing: swing.real, default=0j)
        detail = f"rate and frequency {measured.real:.4g}, {measured.imag:.4g}; solved {rate:.4g}, {frequency:.4g}"
        error = max(0, abs(measured - complex(rate, frequency)) - (bump.oscillation_error or 0))
        checks.append(Check(name, error / abs(complex(rate, frequency)), _TOLERANCE, detail))
    return checks, skipped
