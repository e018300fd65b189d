"""The stationary bump at any precision: Newton's method on all its conditions at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from astrosym.errors import InputError
from astrosym.model.equations import Equations
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.numeric_functions import functions_of
from astrosym.model.precision import mp
from astrosym.notation.numbers import Exact
from astrosym.reference.bump_search import Guess
from astrosym.reference.linear_algebra import Matrix, Number, Vector, exact, solve


class PreciseDynamics:
    """The model's own formulas, with its parameters rounded to mpmath's current precision."""

    def __init__(self, equations: Equations, values: Mapping[str, Exact]) -> None:
        self.equations, self._given = equations, values
        self.functions = functions_of(equations, mp.context)
        self.parameters = [exact(values[symbol.name]) for symbol in equations.parameters]
        self.local, self.count = len(equations.local), len(equations.fields)
        self.threshold, self.diffusion = self.functions.constants(*self.parameters)[:2]

    @cached_property
    def rough(self) -> LocalDynamics:
        """The same in floating point."""
        return LocalDynamics(self.equations, self._given)

    def values(self, state: Sequence[Number], active: int) -> Vector:
        """The fields' rates, then the efficacy, then the surplus of the conserved total."""
        return self.functions.values[active](*state, *self.parameters)

    def slopes(self, state: Sequence[Number], active: int) -> Matrix:
        """The Jacobian of `values`."""
        flat = self.functions.slopes[active](*state, *self.parameters)
        return [flat[row * self.count : (row + 1) * self.count] for row in range(self.count + 2)]

    def kernel(self, x: Number) -> Number:
        return self.functions.kernel(x, *self.parameters)[0]

    def kernel_integral(self, end: Number) -> Number:
        """∫_0^end w."""
        return self.equations.kernel.precise_integral(self.functions.kernel_coefficients(*self.parameters), end)

    def named(self, state: Sequence[Number]) -> dict[str, Number]:
        everything = [*state, *self.functions.eliminated(*state, *self.parameters)]
        return {field.name: value for field, value in zip(self.equations.all_fields, everything, strict=True)}


@dataclass(frozen=True)
class PreciseBump:
    half_width: Number
    mu: Number
    # The state at H = 0 and at H = 1.
    rests: tuple[Vector, Vector]


def polish(dynamics: PreciseDynamics, guess: Guess) -> PreciseBump:
    """The bump near the guess. A simple zero gets all the working digits, and a double zero half of them."""
    local, count = dynamics.local, dynamics.count
    point = [mp.mpf(value) for value in (*guess.inside, *guess.outside[:local], guess.half_width)]
    places = ([*range(count, count + local), *range(local, count)], list(range(count)))
    tolerance = mp.mpf(10) ** (-mp.dps // 2 + 3)
    for _ in range(4 * mp.dps):
        try:
            step = solve(*_linearised(dynamics, point, places))
        except ZeroDivisionError:
            break
        point = [mp.re(value - change) for value, change in zip(point, step, strict=True)]
        if all(abs(change) <= tolerance * (abs(value) + 1e-4) for value, change in zip(point, step, strict=True)):
            if abs(point[-1] / guess.half_width - 1) > 1e-3:
                break
            outside, inside = ([point[index] for index in place] for place in places)
            slope = dynamics.values(inside, 1)[-2] * (dynamics.kernel(mp.mpf(0)) - dynamics.kernel(2 * point[-1]))
            return PreciseBump(point[-1], 1 / slope, (outside, inside))
    raise InputError(
        f"the mpmath solver cannot refine the bump near Delta = {guess.half_width:.6g}; it may be at a fold"
    )


def _linearised(dynamics: PreciseDynamics, point: Vector, places: tuple[list[int], list[int]]) -> tuple[Matrix, Vector]:
    """F = 0 at both rests, the pool's condition, and θ = g_in ∫_0^{2Δ} w."""
    size, local, half_width = len(point), dynamics.local, point[-1]
    matrix, residual = [[mp.mpf(0)] * size for _ in point], [mp.mpf(0)] * size
    integral = dynamics.kernel_integral(2 * half_width)
    conserved, end = dynamics.equations.surplus is not None, dynamics.equations.domain.precise_end
    for active, place in enumerate(places):
        state = [point[index] for index in place]
        values, slopes = dynamics.values(state, active), dynamics.slopes(state, active)
        share = half_width / end if active else 1 - half_width / end
        # Each condition: its row, the formula that enters it, and with what weight.
        conditions = [(place[index], index, 1) for index in range(local)]
        if conserved:
            conditions.append((local, -1, share))
            matrix[local][-1] += (2 * active - 1) * values[-1] / end
        elif dynamics.count > local:
            conditions.append((local, local, 1))
        if active:
            conditions.append((size - 1, -2, integral))
            residual[-1] -= dynamics.threshold
            matrix[-1][-1] += 2 * values[-2] * dynamics.kernel(2 * half_width)
        for row, formula, weight in conditions:
            residual[row] += weight * values[formula]
            for column, slope in zip(place, slopes[formula], strict=True):
                matrix[row][column] += weight * slope
    return matrix, residual
