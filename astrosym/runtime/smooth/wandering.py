"""How a smooth bump's position answers a push, by the adjoint, and its spectrum under noise.

A push h moves it by ∫ φ·h dx. For h = g ξ the spectrum is ∬ p(x) C(x - y) conj(p(y)) dx dy, with p = φ·g.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Numbers, stack_rows
from .grid import ODD
from .late_jacobian import LateJacobian
from .linearisation import BorderedSolver, cell_gate
from .medium import GridState, SmoothMedium
from .shape import scales_of

# The double integral has at least this many points, since C may be narrower than the bump's cells, or have a corner.
_POINTS = 8192


def _for_shifts(medium: SmoothMedium, state: GridState) -> tuple[LateJacobian, Floats]:
    """For the disturbances that shift it, and the fields' scales."""
    scales, kind = scales_of(medium, state), ODD if state.grid.is_half else state.grid.kind
    return LateJacobian(medium, state, medium.residual(state).sums, scales, kind), scales[:, None]


def adjoint_null_vector(medium: SmoothMedium, state: GridState) -> Floats:
    """Jᵀ φ = 0 and φ·(1 - dJ/dλ) Y' = -1, summed over the cells. A half grid holds half of that sum."""
    jacobian, scales = _for_shifts(medium, state)
    shift = state.grid.slope_of(state.values) / scales
    product = -0.5 if state.grid.is_half else -1
    solver = BorderedSolver(jacobian.steady.transposed(), 0.0, [shift], [jacobian.inertia(shift)])
    return solver(0 * shift, [product])[0].real / scales


def _position_weights(medium: SmoothMedium, state: GridState) -> Floats:
    """How the centre of mass of the part above half the height follows each cell. On the ring the mean is circular."""
    grid, weights = state.grid, np.zeros_like(state.values)
    ends = grid.interpolated(state.profile, np.array([0, grid.end]))
    above = state.profile - (max(state.profile.max(), *ends) + min(state.profile.min(), *ends)) / 2
    k = np.pi / medium.half_length if medium.is_ring else 1e-9 / grid.end
    mass = 2 * np.cos(k * grid.positions) @ np.maximum(above, 0)
    weights[state.marker.field] = state.marker.sign * cell_gate(above, np.sin(k * grid.positions) / k) / mass
    return weights


def _noise_power(medium: SmoothMedium, state: GridState, adjoint: Numbers) -> float:
    """The double integral, by the FFT. `adjoint` is φ times the cell size."""
    formulas, grid = medium.formulas, state.grid
    if not (formulas.amplitudes and formulas.correlations):
        return 0.0
    count = max(_POINTS, 4 * grid.cells)
    spacing = 2 * grid.end / count
    x = spacing * (np.arange(count) - (count - 1) / 2)
    masses = replace(grid, kind=ODD).interpolated(adjoint, x) * spacing / grid.spacing
    places = (medium.centre + x + grid.end) % (2 * grid.end) - grid.end if medium.is_ring else medium.centre + x
    amplitudes = stack_rows(
        formulas.amplitudes(medium.parameters, places, grid.interpolated(state.values, x), cell_gate), count
    )
    size = count if medium.is_ring else 2 * count
    parts, total = (
        stack_rows(formulas.correlations(medium.parameters, np.abs(np.fft.fftfreq(size)) * size * spacing), size),
        0.0,
    )
    for own, correlation, white in zip(amplitudes.reshape(-1, *masses.shape), parts[::2], parts[1::2], strict=True):
        power = np.abs(np.fft.fft((own * masses).sum(axis=0), size)) ** 2
        total += power @ (np.fft.fft(correlation).real + white[0] / spacing) / size
    return float(total)


def position_spectrum(medium: SmoothMedium, state: GridState, lam: complex) -> float:
    """From (λ - Jᵀ) φ = the position's weights. At λ = iω it is the position's spectral density."""
    jacobian, scales = _for_shifts(medium, state)
    adjoint = BorderedSolver(jacobian.at(lam).transposed(), lam)(_position_weights(medium, state) * scales + 0 * lam)[0]
    return _noise_power(medium, state, adjoint / scales)


def wandering(medium: SmoothMedium, state: GridState) -> float:
    """0 for a bump that is pinned."""
    if not (medium.formulas.amplitudes and medium.lets_slide(state)):
        return 0.0
    try:
        return _noise_power(medium, state, adjoint_null_vector(medium, state))
    except np.linalg.LinAlgError:
        return np.nan
