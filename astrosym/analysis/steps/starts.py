"""A bump with steps, as the simulator is handed it."""

from collections.abc import Mapping, Sequence

from astrosym.analysis.steps.batch import Batch
from astrosym.analysis.steps.bump_states import bump_state
from astrosym.model.bump_state import BumpState
from astrosym.model.equations import Equations
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.notation.numbers import Exact
from astrosym.simulate.edge_stepper import EdgeStart
from astrosym.simulate.graded_kick import graded_kick

# A nudge is followed for this many times the slowest growing root's time, within these bounds.
_E_FOLDS, _SHORTEST, _LONGEST = 150, 3000.0, 30_000.0
# It rests if it keeps less than this share of its top speed.
_AT_REST = 1e-3
# Whether the right and the left edges move outwards.
_MOTIONS = {"shift": (1, -1), "expansion": (1, 1), "contraction": (-1, -1)}


def starting_point(
    equations: Equations, values: Mapping[str, Exact], bumps: Batch, index: int = 0
) -> tuple[LocalDynamics, BumpState]:
    """A population that is active everywhere is reversed, and so silent."""
    start = bump_state(equations, bumps, index)
    return LocalDynamics(equations.reversed(start.everywhere), values), start


def bump_start(equations: Equations, values: Mapping[str, Exact], bumps: Batch, index: int = 0) -> EdgeStart:
    return EdgeStart(*starting_point(equations, values, bumps, index))


def nudged(dynamics: LocalDynamics, start: BumpState, motion: str, roots: Sequence[complex]) -> str:
    """On graded cells. `roots` are the complex roots of its sign cases that grow."""
    horizon = min(_LONGEST, max([_SHORTEST, *(_E_FOLDS / root.real for root in roots)]))
    # Unequal sizes, so that like populations do not move as one.
    moves = [sign * (1 - 0.1 * k) for sign in _MOTIONS[motion] for k in range(len(start.active))]
    response = graded_kick(dynamics, start, horizon, moves)
    if response.has_grown:
        return "grows"
    return "rests" if response.late_speed < _AT_REST else "unsettled"
