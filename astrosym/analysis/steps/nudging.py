"""`analyze --nudge`: what a tiny disturbance of an undecided bump comes to, by simulation."""

from collections.abc import Sequence

from astrosym.analysis.model_instance import ModelInstance
from astrosym.analysis.simulation import starting_point
from astrosym.analysis.steps.batch import Batch
from astrosym.errors import InputError
from astrosym.simulate.graded_kick import graded_kick

# The run lasts this many times the slowest growing root's time, within these bounds.
_E_FOLDS, _SHORTEST, _LONGEST = 150, 3000.0, 30_000.0
# A disturbance rests if it keeps less than this share of its top speed.
_AT_REST = 1e-3


def observed(instance: ModelInstance, bump: Batch, roots: Sequence[complex]) -> str:
    """ "grows" if a shift, an expansion or a contraction does, "rests" if all come to rest, and else "unsettled"."""
    dynamics, start = starting_point(instance.model.equations_at(instance.values), instance.values, bump)
    horizon = min(_LONGEST, max([_SHORTEST, *(_E_FOLDS / root.real for root in roots)]))
    count, result = len(start.active), "rests"
    for right, left in ((1, -1), (1, 1), (-1, -1)):
        # Unequal sizes, so that like populations do not move as one.
        moves = [sign * (1 - 0.1 * k) for sign in (right, left) for k in range(count)]
        try:
            response = graded_kick(dynamics, start, horizon, moves)
        except InputError:
            result = "unsettled"
            continue
        if response.has_grown:
            return "grows"
        result = result if response.late_speed < _AT_REST else "unsettled"
    return result
