"""The order in time of each stepper, from runs on the same cells with halved steps. And the time loop itself."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from astrosym.analysis.loading import load_backend
from astrosym.simulate.cell_field import CellField
from astrosym.simulate.discrete_field import DiscreteField
from astrosym.simulate.resolution import choose_resolution
from astrosym.simulate.smooth.tissue import SmoothTissue
from astrosym.simulate.time_loop import integrate
from astrosym.simulate.tissue import Bdf2


def order_of(result_after, steps):
    coarse, middle, fine = (result_after(steps * each) for each in (1, 2, 4))
    return np.log2(np.linalg.norm(coarse - middle) / np.linalg.norm(middle - fine))


def test_bdf2_against_an_exact_solution():
    """y' = -y + sin y, implicit in the first term."""
    exact = solve_ivp(lambda t, y: np.sin(y) - y, (0, 2), [2.0], rtol=1e-12, atol=1e-12).y[0, -1]

    def error_after(steps):
        y, stepper = 2.0, Bdf2(dt := 2 / steps)
        stepper.last = y - dt * (np.sin(y) - y), np.sin(y)
        for _ in range(steps):
            y = stepper.right_side(y, np.sin(y)) / (1 + 2 * dt / 3)
        return abs(y - exact)

    assert np.log2(error_after(200) / error_after(400)) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(("scheme", "faces", "kick", "order"), [("edge", 8001, 0.2, 2), ("paper", 41, 0.005, 1)])
def test_the_compiled_schemes(scheme, faces, kick, order):
    """In the paper's scheme an edge jumps from point to point, so its kick is too small to reach one."""
    start = load_backend("astrocyte").widest_start()
    resolution, faces = choose_resolution(start.dynamics, start.solution, 1), np.linspace(-np.pi, np.pi, faces)

    def activity_after(steps):
        field = DiscreteField(start.dynamics, start.solution, resolution, faces, 4 / steps, kick, scheme)
        field.advance(1, steps)
        return field.activity()

    assert order_of(activity_after, 40) == pytest.approx(order, abs=0.25)


@pytest.mark.parametrize("model", ["astrocyte_adaptation", "two_populations"])
def test_the_scheme_for_any_model_with_steps(model):
    start = load_backend(model).widest_start()
    end = min(start.dynamics.end, 10)

    def activity_after(steps):
        field = CellField(start.dynamics, start.solution, np.linspace(-end, end, 2049), 2 / steps, 0.2, "edge")
        field.advance(1, steps)
        return field.activity()

    assert order_of(activity_after, 40) == pytest.approx(2, abs=0.25)


def test_the_scheme_for_smooth_rates():
    start = load_backend("astrocyte_sigmoid").widest_start()
    tissue = SmoothTissue(start.dynamics, start.solution, spacing=0.1)
    kicked = tissue.values * (1 + 0.2 * np.sin(tissue.x))
    assert order_of(lambda steps: tissue.advanced(kicked, 0.5, steps), 80) == pytest.approx(3, abs=0.25)


@dataclass
class Clock:
    time: float = 0.0

    def advance(self, until):
        self.time = until


def test_observers_see_the_start_each_interval_and_the_end():
    seen = []
    assert integrate(Clock(), 1.0, 0.4, [lambda clock: seen.append(clock.time)]) is None
    assert seen == [0, 0.4, 0.8, 1.0]


def test_an_outcome_ends_the_run_once_every_observer_has_looked():
    seen = []
    observers = [lambda clock: "late" if clock.time > 0.5 else None, lambda clock: seen.append(clock.time)]
    assert (integrate(Clock(), 9.0, 0.4, observers), seen) == ("late", [0, 0.4, 0.8])
