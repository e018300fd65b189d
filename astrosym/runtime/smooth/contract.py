"""What the generated module of a smooth model offers."""

from collections.abc import Callable
from dataclasses import dataclass

from ..arrays import Floats, Real

Values = tuple[float, ...]
Reals = tuple[Real, ...]
# The value of the sum of that number, given its density.
Summed = Callable[[int, Real], Floats]
# Its second argument where the first is positive, and else 0.
Gate = Callable[[Real, Real], Floats]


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
