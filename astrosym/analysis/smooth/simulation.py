"""`simulate` for a smooth model."""

from collections.abc import Callable

import numpy as np

from astrosym.analysis.model_instance import SmoothInstance
from astrosym.analysis.simulation import Frames, Simulation, chosen_wave, simulation_of
from astrosym.analysis.smooth.bumps import widest_solution
from astrosym.analysis.smooth.waves import as_state, waves_at
from astrosym.errors import InputError
from astrosym.model.model import SmoothModel
from astrosym.model.smooth.functions import SmoothDynamics
from astrosym.runtime.arrays import Floats
from astrosym.runtime.smooth.many_points import Found
from astrosym.runtime.smooth.refinement import Solution
from astrosym.simulate.smooth.run import follow_smooth
from astrosym.simulate.smooth.tissue import SmoothTissue
from astrosym.simulate.track import Run

_POINTS, _NUDGE, _NUDGE_TIME = 1000, 1e-4, 3000.0


def smooth_simulation(
    instance: SmoothInstance,
    time: float,
    kick: float,
    wave: int | None,
    frames: int,
    progress: Callable[[float], None] | None,
) -> Simulation:
    start = as_state(widest_solution(instance) if wave is None else chosen_wave(waves_at(instance)[1], wave))
    dynamics = SmoothDynamics(instance.model.equations_at(instance.values), instance.values)
    shots: list[tuple[float, Floats, Floats]] = []

    def observe(tissue: SmoothTissue, now: float) -> None:
        if frames and (not shots or now >= shots[-1][0] + time / frames / 2):
            every = slice(None, None, 1 + len(tissue.x) // _POINTS)
            shots.append((now, tissue.x[every], tissue.values[:, every]))
        if progress:
            progress(now / time)

    rough = follow_smooth(dynamics, start, time, kick)
    run = follow_smooth(dynamics, start, time, kick, 2, observe, frames)
    return simulation_of(run, rough, time, _frames(dynamics, shots) if frames else None)


def run_from(model: SmoothModel, bump: Found, time: float, kick: float) -> Run:
    values = dict(zip(bump[0].formulas.parameters, map(float, bump[0].parameters), strict=True))
    return follow_smooth(
        SmoothDynamics(model.equations_at(values), values), as_state(Solution(*bump, [], 0.0)), time, kick
    )


def observed(instance: SmoothInstance, bump: Solution) -> str:
    """What a tiny kick comes to: "grows", "rests" or "unsettled"."""
    start, dynamics = as_state(bump), SmoothDynamics(instance.model.equations_at(instance.values), instance.values)
    try:
        run = follow_smooth(dynamics, start, _NUDGE_TIME, _NUDGE)
    except InputError:
        return "unsettled"
    change = max(abs(run.drift), float(np.ptp(run.track.half_widths))) / (start.half_width or 1)
    return "grows" if change > 1000 * _NUDGE else "rests" if run.outcome == "rests" else "unsettled"


def _frames(dynamics: SmoothDynamics, shots: list[tuple[float, Floats, Floats]]) -> Frames:
    """On the line the window moves, and the picture holds all that it passed."""
    equations, first = dynamics.equations, shots[0][2][0]
    x = np.linspace(min(own[0] for _, own, _ in shots), max(own[-1] for _, own, _ in shots), _POINTS)
    fields = np.array([[np.interp(x, own, row) for row in values] for _, own, values in shots]).swapaxes(0, 1)
    fixed = dynamics.of([rule for _, rule in equations.eliminated], equations.symbols)(x, *fields)
    names = ["u", *(field.name + "_" * (field.name == "u") for field in equations.all_fields[1:])]
    columns = dict(zip(names, [*fields, *(each + 0 * fields[0] for each in fixed)], strict=True))
    return Frames(np.array([now for now, _, _ in shots]), x, columns, float(first.max() + first.min()) / 2)
