"""What the generated modules offer of a smooth model, and of any model's flat states."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Real, stack_rows

# Far from every rate of interest, so that its eigenvalue can be told and dropped.
PULL = 1234.5

# A flat state's may be arrays.
Values = tuple[Real, ...]
Reals = tuple[Real, ...]
# The value of the sum of that number, given its density.
Summed = Callable[[int, Real], Floats]
# Its second argument where the first is positive, and else 0.
Gate = Callable[[Real, Real], Floats]


def exact_gate(argument: Real, value: Real) -> Floats:
    return np.where(np.greater(argument, 0), value, 0.0)


class Evaluation(NamedTuple):
    """A row for each field, or for each sum."""

    rates: Floats
    sums: Floats
    densities: Floats


@dataclass(frozen=True, eq=False)
class SmoothDelays:
    # For each sum, whether its delay varies with the distance.
    travels: tuple[bool, ...]
    # The local delay, the row and the column of each of `late_slopes`.
    pattern: tuple[tuple[int, int, int], ...]
    # Of a distance: each sum's delay, and its derivative.
    sum_delays: Callable[[Values, Floats], Reals]
    slownesses: Callable[[Values, Floats], Reals]
    local_delays: Callable[[Values], Reals]
    # The parts of the slopes that are by a variable's earlier value.
    late_slopes: Callable[[Values, float, Floats, Floats, Floats, Gate], Reals]


@dataclass(frozen=True, eq=False)
class SmoothFormulas:
    """y_t = F(y, s, x) + (D y_x)_x, where s_m = ∫ w_m(x - y) ρ_m dy."""

    parameters: tuple[str, ...]
    # The fields with equations of their own, and then those that a total fixes.
    fields: tuple[str, ...]
    count: int
    # For each sum, whether its kernel is 1.
    integrals: tuple[bool, ...]
    # The first field whose equation holds a convolution.
    driven: int
    totals: int
    has_corners: bool
    holds_x: bool
    kernel_parameters: tuple[str, ...]
    diffusion_parameters: tuple[str, ...]
    sorting: tuple[str, ...]
    # The row and the column of each of `slopes`. Rows are F and then ρ, and columns y and then s.
    pattern: tuple[tuple[int, int], ...]
    # The domain's half-length, the centre of symmetry beside 0, and then the lengths.
    geometry: Callable[[Values], Reals]
    corners: Callable[[Values], Reals]
    # Each field's low and high end.
    ranges: Callable[[Values], Reals]
    kernels: Callable[[Values, Floats], Reals]
    diffusions: Callable[[Values, Floats], Reals]
    eliminated: Callable[[Values, Floats], Reals]
    # Of the parameters, the pull on conserved totals, x and the fields.
    rates: Callable[[Values, float, Floats, Floats, Summed, Gate], Reals]
    slopes: Callable[[Values, float, Floats, Floats, Floats, Gate], Reals]
    # By noise: its amplitude on each field; and C without its delta at a distance, then the weight of that.
    amplitudes: Callable[[Values, Floats, Floats, Gate], Reals] | None = None
    correlations: Callable[[Values, Floats], Reals] | None = None
    # Whether the equations stay the same when x becomes -x, and whether a kernel is to blame if they do not.
    is_symmetric: bool = True
    has_odd_kernels: bool = False
    delays: SmoothDelays | None = None

    def evaluated(self, parameters: Values, pull: float, x: Floats, values: Floats, summed: Summed) -> Evaluation:
        sums, densities = np.empty((2, len(self.integrals), values.shape[1]))

        def recorded(index: int, density: Real) -> Floats:
            densities[index] = density
            sums[index] = summed(index, densities[index])
            return sums[index]

        rates = self.rates(parameters, pull, x, values, recorded, exact_gate)
        return Evaluation(stack_rows(rates, values.shape[1]), sums, densities)


@dataclass(frozen=True, eq=False)
class FlatFormulas:
    """With steps, the parameters of `model` end with each population's H."""

    model: SmoothFormulas
    populations: int
    # For each sum, whether its transform has a closed form.
    closed: tuple[bool, ...]
    # On the ring, if each kernel is a few harmonics: the highest.
    highest_harmonic: int | None
    # Of the wavenumber: each closed ∫ w cos kx dx, and then each ∫ w sin kx dx.
    transforms: Callable[[Values, Floats], Reals]
    # Of x, the fields and the sums: the argument of each population's step, and then of each corner.
    switches: Callable[[Values, Floats, Floats, Floats, Gate], Reals]
