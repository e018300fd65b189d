"""Solving, comparing and refining one state. On the line, the grid is a ring that is long enough not to matter."""

import numpy as np
from scipy import fft

from ...arrays import Floats
from ..fitting import SEARCH_CELLS, lengthened, roughness
from ..flat import tissue_of
from ..linearisation import jacobian_at
from ..medium import GridState, SmoothMedium
from ..newton import solve_steady_state
from ..refinement import Solution
from ..shape import is_flat, scales_of, vertex

_ROUGH, _MOST_CELLS = 2e-4, 16384
# Of a length times a rate: what is left of the speed of a state that stands.
_STILL = 1e-6


def solve_standing(medium: SmoothMedium, guess: GridState, accuracy: float = 1e-8) -> GridState | None:
    """None if Newton's method fails, or finds a wave."""
    state = solve_steady_state(medium, guess, accuracy)
    if state is None or not state.speed:
        return state
    unit = medium.extent.shortest * jacobian_at(medium, state).rates.min()
    return state._replace(speed=0.0) if abs(state.speed) < max(_STILL, roughness(medium, state)) * unit else None


def solve_resolved(medium: SmoothMedium, guess: GridState) -> GridState | None:
    """On as many cells as it needs. It must keep within the fields' ranges, and differ from flat tissue."""
    state = solve_standing(medium, guess)
    while state and roughness(medium, state) > _ROUGH and 2 * state.grid.cells <= SEARCH_CELLS:
        state = solve_standing(medium, state.on(state.grid.with_cells(2 * state.grid.cells)))
    if state is None or (medium.is_uniform and is_flat(medium, state)):
        return None
    tissue = tissue_of(medium, medium.place(state.grid.positions))
    return state if tissue.is_sound(state.values, medium.residual(state).sums).all() else None


def unlikeness(medium: SmoothMedium, first: GridState, second: GridState) -> float:
    """Their relative distance in L², at the best shift if states slide. Both cover the same ring."""
    count, scales = min(first.grid.cells, second.grid.cells, 1024) // 2, scales_of(medium, first)[:, None]
    if medium.pins:
        return float(np.sqrt(np.mean(((first.values - second.on(first.grid).values) / scales) ** 2, axis=1)).max())
    a, b = (fft.rfft(each.values / scales, norm="forward")[:, :count] for each in (first, second))
    overlap = fft.irfft((a * b.conj()).sum(axis=0), 64 * count, norm="forward")
    best = vertex(*overlap.take(overlap.argmax() + np.arange(-1, 2), mode="wrap"))
    squares = sum(2 * (np.abs(each) ** 2).sum() - (np.abs(each[:, 0]) ** 2).sum() for each in (a, b))
    return float(np.sqrt(max(squares - 2 * best, 0) / (2 * (np.abs(a[:, 1:]) ** 2).sum() + 1e-12))) / 3


def turned(state: GridState, shift: float) -> GridState:
    """Moved to the right."""
    return state._replace(values=state.grid.interpolated(state.values, state.grid.positions - shift))


def _change(medium: SmoothMedium, fine: GridState, rough: GridState) -> float:
    """On the middle of the line, which the join of its ends does not reach."""
    x = rough.grid.positions
    within = np.full(len(x), True) if medium.is_ring else np.abs(x) < rough.grid.end - medium.extent.near
    changes = (fine.grid.interpolated(fine.values, x) - rough.values) / scales_of(medium, fine)[:, None]
    return float(np.abs(changes[:, within]).max(initial=0))


def refine_standing(medium: SmoothMedium, state: GridState, accuracy: float) -> Solution | None:
    """Finer cells until it stands still, and on the line a longer ring. None if it does not survive."""
    chain, count, error = [state], 1 + medium.formulas.has_corners, np.inf
    most = _MOST_CELLS // (4 if medium.formulas.has_corners else 1)
    while len(chain) <= count or (error > accuracy and 2 * state.grid.cells <= most):
        finer = solve_standing(medium, state.on(state.grid.with_cells(2 * state.grid.cells)), accuracy / 10)
        if finer is None or (medium.is_uniform and is_flat(medium, finer)):
            return None
        chain.append(state := finer)
        error = max(_change(medium, state, each) for each in chain[-1 - count : -1])
    rougher = chain[-1 - count : -1]
    if not medium.is_ring:
        if (longer := solve_standing(medium, rougher[-1].on(lengthened(rougher[-1].grid)), accuracy / 10)) is None:
            return None
        error = max(error, _change(medium, longer, rougher[-1]))
    return Solution(medium, state, rougher, error)


def peaks_of(medium: SmoothMedium, state: GridState) -> Floats:
    """The middle of each stretch on which it stands above half its height, rising."""
    field, grid = state.profile, state.grid
    if is_flat(medium, state):
        return np.zeros(0)
    trough = field.min() if medium.is_ring or field[0] > (field.max() + field.min()) / 2 else field[0]
    gaps = field - (field.max() + trough) / 2
    cells = np.flatnonzero((gaps > 0) != (np.roll(gaps, -1) > 0))
    places = grid.positions[cells] + grid.spacing * gaps[cells] / (gaps[cells] - np.roll(gaps, -1)[cells])
    length = grid.end - grid.start
    places = np.append(places[1:], places[0] + length) if gaps[0] > 0 else places
    return np.sort(((places[::2] + places[1::2]) / 2 - grid.start + 1e-9) % length + grid.start - 1e-9)
