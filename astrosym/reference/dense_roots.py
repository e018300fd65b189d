"""A bump's roots by brute force: the whole determinant on thousands of points, crowded round every slow mode."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from astrosym.model.arrays import Floats, Numbers
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.reference.bump_search import Guess
from astrosym.reference.dense_spectrum import DenseSpectrum

# Whether the edges at +Δ and -Δ advance. A left shift is the mirror image of a right one.
_CASES = {"expansion": (1, 1), "contraction": (0, 0), "right-shift": (1, 0)}
_LOWEST = 1e-8
_LARGEST_TURN = 0.4


@dataclass(frozen=True)
class Census:
    # By case: the positive real roots with consistent signs, and the number of complex roots that grow.
    growth_rates: dict[str, list[float]]
    complex_roots: dict[str, int]
    resources_grow: bool
    # The relative error of E, and whether a root or a mode is too near the imaginary axis for that.
    error: float
    marginal: bool

    @property
    def is_stable(self) -> bool:
        return not (self.resources_grow or any(self.growth_rates.values()) or any(self.complex_roots.values()))


def _determinants(spectrum: DenseSpectrum, lam: Numbers) -> Numbers:
    """E/λ for each case."""
    columns = spectrum.columns(lam)
    return np.array([columns[a, 0] * columns[b, 0] - columns[a, 1] * columns[b, 1] for a, b in _CASES.values()]) / lam


def _frequencies(spectrum: DenseSpectrum, modes: Numbers, low: float, high: float, points: int) -> Floats:
    """Evenly in the logarithm, and evenly in the angle as seen from each ringing mode and from their sums."""
    local = np.concatenate([np.linalg.eigvals(layer.matrix) for layer in spectrum.layers])
    pairs = (local[:, None] + local).ravel()
    ringing = np.concatenate([modes, local, pairs, (pairs[:, None] + local).ravel()])
    ringing = ringing[(ringing.imag > 3 * np.abs(ringing.real)) & (ringing.real != 0)]
    # Modes that lie within their own width of each other share one crowd.
    damping = np.round(np.log2(np.abs(ringing.real)))
    ringing = ringing[np.unique(damping + 1j * np.round(ringing.imag / 2**damping), return_index=True)[1]]
    offsets = np.sinh(np.linspace(-7, 7, 57))
    crowds = (ringing.imag[:, None] + ringing.real[:, None] * offsets).ravel()
    return np.unique(np.append(np.geomspace(low, high, points), crowds[(crowds > low) & (crowds < high)]))


def _counts(spectrum: DenseSpectrum, frequencies: Floats) -> tuple[Floats, float]:
    """The zeros in the right half-plane, and the nearest that E/λ comes to 0 on the way, beside its size around."""
    quarter = np.exp(1j * np.linspace(0, np.pi / 2, 24)[:-1])
    path = np.concatenate(
        [frequencies[-1] * quarter, 1j * frequencies[::-1], frequencies[0] * quarter[::-4], frequencies[:1]]
    )
    values = _determinants(spectrum, path)
    sizes = np.abs(values)
    around = np.maximum(np.roll(sizes, 6, axis=1), np.roll(sizes, -6, axis=1))
    for _ in range(40):
        turns = np.angle(values[:, 1:] / values[:, :-1])
        k = np.flatnonzero((np.abs(turns) > _LARGEST_TURN).any(axis=0))
        if len(k) == 0 or len(k) > len(frequencies):
            break
        path = np.insert(path, k + 1, middles := (path[k] + path[k + 1]) / 2)
        values = np.insert(values, k + 1, _determinants(spectrum, middles), axis=1)
        around = np.insert(around, k + 1, around[:, k], axis=1)
    clearance = 0.0 if len(k) else float((np.abs(values) / around)[:, 6:-6].min())
    return np.round(turns.sum(axis=1) / np.pi), clearance


def census(dynamics: LocalDynamics, guess: Guess) -> Census:
    """Each case's growing complex roots are its winding number of E/λ, less its real roots."""
    with np.errstate(all="ignore"):
        spectrum = DenseSpectrum(dynamics, guess)
        exact = all(layer.is_exact for layer in spectrum.layers)
        points, error = (4000, 1e-6) if exact else (500, 1e-3)
        modes = spectrum.resource_modes()
        gain = abs(spectrum.mu * spectrum.efficacy) * (abs(spectrum.centre) + abs(spectrum.across))
        high = 1e4 * (1 + gain + max(np.abs(slopes[: dynamics.count]).sum() for slopes in spectrum.slopes))
        low = _LOWEST * gain
        counts, clearance = _counts(spectrum, _frequencies(spectrum, modes, low, high, points))
        grid = np.geomspace(low, high, points)
        values, rates, pairs = _determinants(spectrum, grid).real, {}, {}
        for row, (case, (right, left)) in enumerate(_CASES.items()):

            def determinant(lam: float, row: int = row) -> float:
                return float(_determinants(spectrum, np.array([lam]))[row, 0].real)

            cells = np.flatnonzero(np.diff(values[row] > 0))
            roots = np.array([brentq(determinant, grid[k], grid[k + 1], xtol=1e-300) for k in cells])
            # Leave out the poles, through which the sign changes too.
            roots = roots[
                np.abs(list(map(determinant, roots))) < np.abs(values[row, cells]) + np.abs(values[row, cells + 1])
            ]
            columns = spectrum.columns(roots).real
            # The first row says ψ(Δ) own + ψ(-Δ) other = 0.
            same_sign = columns[right, 0] * columns[left, 1] < 0
            rates[case], pairs[case] = roots[same_sign == (right == left)].tolist(), int(counts[row]) - len(roots)
        # Finite volumes place a slow mode only to a small part of its size.
        blur = 1e-9 * np.abs(modes).max(initial=0) + 1e-3 * np.abs(modes) + 1e-6 * (modes.imag == 0)
        flat_at_zero = (
            np.abs(values[:, 0] / np.abs(_determinants(spectrum, np.array([1e-3 * gain])))[:, 0]) < 1e-3
        ).any()
    # With no pool, the rests are known to attract, if only from one side.
    modes = modes if dynamics.equations.pool else -np.abs(modes)
    growing = bool((modes.real > blur).any())
    marginal = not clearance > error or flat_at_zero or (not growing and (modes.real > blur * 1e-3).any())
    return Census(rates, pairs, growing, error, bool(marginal))
