"""A bump from the generated code, as the mpmath solver and the simulator start from it."""

import numpy as np

from astrosym.analysis.steps.batch import Batch
from astrosym.model.bump_state import BumpState
from astrosym.model.equations import Equations


def bump_state(equations: Equations, bumps: Batch, index: int = 0) -> BumpState:
    state, count = bumps.state, len(equations.fields)
    rests = np.array([[rest[index] for rest in side[:count]] for side in state.rests], float)
    half_widths, gains = (np.array([each[index] for each in part]) for part in (state.half_widths, state.gains))
    everywhere = int(((half_widths > 0) & (gains == 0)) @ (1 << np.arange(len(gains))))
    return BumpState(
        half_widths * (gains > 0), rests[equations.reversed_sides(everywhere)], float(state.centre[index]), everywhere
    )
