"""Small motions of a bump's edges in time. Twice the start gives twice the motion, so no size is involved.

The linear part is advanced by its matrix exponential, with the layers' outputs extrapolated over the step (the
exponential Adams-Bashforth method). The layers' steps are staggered by half a step. The order is 2.
"""

import numpy as np

from astrosym.analysis.steps.edges.layers import SweptTissue
from astrosym.analysis.steps.edges.linear_part import activity_loop, linear_part
from astrosym.analysis.steps.edges.setting import MovingEdges
from astrosym.runtime.arrays import Floats
from astrosym.runtime.delayed_roots import roots_under_delays

# At the coarsest level: the step times a local rate or a frequency, and the layers' feedback within one step.
_LOCAL_STEP, _RINGING_STEP, _FEEDBACK = 0.4, 0.25, 0.25
_CELLS, _DEGREE = 64, 4


def longest_step(edges: MovingEdges) -> float:
    """It resolves the local fields, the activity's oscillations, and the layers' feedback, which is explicit."""
    loop, local = activity_loop(edges), edges.local_rates
    activity = loop.closed()
    own = np.linalg.eigvals(activity.matrix)
    frequency = max(np.abs(own.imag).max(), own.real.max(), np.abs(local.imag).max(initial=0))
    if len(loop.late.values):
        times, parts = loop.by_delay()
        late = np.array([loop.closed(part).matrix for part in parts])
        roots = roots_under_delays(activity.matrix[None], late[None], times[None], 12, 6)[0]
        frequency = np.abs(roots[roots.real > -np.abs(roots.imag) / 2]).max(initial=frequency)
    rate = max(np.abs(local).max(initial=0) / _LOCAL_STEP, frequency / _RINGING_STEP, 1e-3 * np.abs(own).min(), 1e-12)
    # What a unit of tissue adds to each output, just after an edge has passed it.
    sides = (edges.inner, edges.outer)
    fresh = np.maximum(
        *(
            np.abs(edges.outputs(edges.rests(before), after) - edges.outputs(edges.rests(after), after))
            for before, after in (sides, sides[::-1])
        )
    )[:, edges.local_fields :].ravel()
    for _ in range(200):
        response = activity.readout @ np.linalg.solve(rate * np.eye(len(own)) - activity.matrix, activity.inputs)
        if (np.abs(response) @ fresh).max() <= _FEEDBACK:
            break
        rate *= 1.25
    return 1 / rate


class Motions:
    """Each row of `starts` moves the edges outwards by those amounts. Each `level` halves the step."""

    def __init__(self, edges: MovingEdges, starts: Floats, dt: float, horizon: float, level: int = 0) -> None:
        # Late, since most bumps need no SciPy.
        from scipy.linalg import expm

        self.dt = dt / 2**level
        matrix, inputs, self.readout = linear_part(edges, self.dt, horizon, _DEGREE + level)
        size, count = inputs.shape
        # With d and its change over a step as further unknowns, one exponential gives all the weights.
        whole = np.zeros((size + 2 * count,) * 2)
        whole[:size, : size + count] = self.dt * np.hstack([matrix, inputs])
        whole[size : size + count, size + count :] = np.eye(count)
        self.propagator = expm(whole)[:size].T.copy()
        self.states = starts @ np.linalg.pinv(self.readout).T
        self.layers = SweptTissue(edges, len(starts), _CELLS << level)
        self.outputs: Floats | None = None
        # Axes: time, motion, edge.
        self.track: list[Floats] = []

    def advance(self, steps: int) -> None:
        for _ in range(steps):
            places = self.states @ self.readout.T
            outputs = self.layers.advance(places.ravel(), self.dt).reshape(len(places), -1)
            change = 0 * outputs if self.outputs is None else outputs - self.outputs
            self.states = np.concatenate([self.states, outputs, change], axis=1) @ self.propagator
            self.outputs = outputs
            self.track.append(places)
