"""A bump's or a wave's motion and leading eigenvalue, against the finite-difference simulator."""

import numpy as np

from astrosym.analysis.smooth.krylov import own_rates
from astrosym.analysis.smooth.spectrum import GridLinearisation
from astrosym.analysis.smooth.waves import as_state, origin_of
from astrosym.analysis.verdicts import Spectrum
from astrosym.checking.measuring import measured
from astrosym.checking.results import Check
from astrosym.errors import InputError
from astrosym.model.smooth.functions import SmoothDynamics
from astrosym.runtime.arrays import Floats
from astrosym.runtime.smooth.linearisation import jacobian_at
from astrosym.runtime.smooth.refinement import Solution
from astrosym.runtime.smooth.shape import speed_scale
from astrosym.simulate.smooth.probes import growth_rates, motion

SPEED, SHAPE, GROWTH = 0.002, 0.002, 0.01
# A run lasts at most this many of the fastest field's own times.
_LONGEST = 25
# A simulated mode that grows by this share of the leading eigenvalue's size more than it does was missed.
_MISSED = 0.1


def _rates(solution: Solution) -> Floats:
    return own_rates(jacobian_at(solution.medium, solution.state))


def moves_as_solved(name: str, dynamics: SmoothDynamics, solution: Solution, spectrum: Spectrum) -> Check:
    """A wave keeps its speed, and a bump its shape."""
    start, rates = as_state(solution), _rates(solution)
    duration = 1 / max(spectrum.leading.value.real, rates.max() / _LONGEST)
    if solution.state.grid.is_half:
        found = measured(lambda finer: motion(dynamics, start, duration, finer)[1], lambda a, b: abs(a - b), 0, SHAPE)
        return Check(f"simulated rest of {name}", found.error, SHAPE, f"the change of its fields by t = {duration:.3g}")
    scale = speed_scale(solution.medium, solution.state, rates)
    found = measured(
        lambda finer: np.nan_to_num(motion(dynamics, start, duration, finer)[0]),
        lambda a, b: abs(a - b) / scale,
        start.speed,
        SPEED,
    )
    return Check(
        f"simulated speed of {name}", found.error, SPEED, f"simulated {found.value.real:.6g}, solved {start.speed:.6g}"
    )


def grows_as_solved(name: str, dynamics: SmoothDynamics, solution: Solution, spectrum: Spectrum) -> Check:
    """The leading eigenvalue must show, and nothing that grows faster."""
    if spectrum.verdict == "undecided":
        raise InputError("its verdict is undecided")
    start, origin, leading = as_state(solution), origin_of(solution.state), spectrum.leading.value
    is_eigenvalue = spectrum.leading != spectrum.continuous
    mode = GridLinearisation(solution, origin).eigenfunction(leading) if is_eigenvalue else None
    if mode is None and leading.real > 0:
        raise InputError("what grows is the tissue itself, not one mode")
    fastest = _rates(solution).max()
    leading = leading if np.isfinite(leading) else complex(-fastest)
    duration = 1 / max(abs(leading), fastest / _LONGEST)

    def kick(x: Floats) -> Floats:
        if mode is None:
            return np.gradient(np.gradient(start.profile(x), axis=1), axis=1)
        period = 2 * dynamics.end if dynamics.equations.is_ring else None
        return np.array([np.interp(x, mode.positions, row, 0, 0, period) for row in mode.values.real])

    def measure(refinement: int) -> complex:
        rates = [complex(z.real, abs(z.imag)) for z in growth_rates(dynamics, start, duration, refinement, kick)]
        missed = [z for z in rates if z.real > max(leading.real, 0) + _MISSED * abs(leading)]
        if missed or mode is None:
            return max(missed, key=lambda z: z.real, default=leading)
        if not rates:
            raise InputError("no mode stood out in the simulation")
        return min(rates, key=lambda z: abs(z - leading))

    def gap(first: complex, second: complex) -> float:
        return max(
            abs(first - second) / abs(leading), abs((first - second).real) / max(abs(leading.real), 0.1 * abs(leading))
        )

    found = measured(measure, gap, leading, GROWTH)
    simulated, solved = (f"{z:.5g}" if z.imag else f"{z.real:.5g}" for z in (found.value, leading))
    detail = (
        f"simulated {simulated}, eigenvalue {solved}" if mode or found.error else "nothing grows; no eigenvalue leads"
    )
    return Check(f"simulated growth rate of {name}", found.error, GROWTH, detail)
