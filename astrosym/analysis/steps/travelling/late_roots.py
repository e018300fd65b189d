"""The roots of a delayed wave's Evans function, E(λ) = det(I - A(λ)/|U'|), where A is ψ at each edge as each advances.

Those that grow are counted by the argument principle, within a radius beyond which A/|U'| is small. The secant method
then has to find as many.
"""

import numpy as np

from astrosym.analysis.steps.contour import Contour, quarter_circuit
from astrosym.analysis.steps.roots import distinct_roots, secant
from astrosym.analysis.steps.travelling.linearisation import WaveLinearisation
from astrosym.runtime.arrays import Complexes, Floats, Numbers
from astrosym.runtime.linear_algebra import eigenvalues_of
from astrosym.runtime.special import stacked_determinants

_UNKNOWN = np.full(1, np.nan + 0j)
# Over the last octave within the radius, the spectral radius of |A/U'| stays below this.
_SMALL = 0.5
_MOST_NODES, _HALVINGS, _AT_ONCE, _STARTS = 3000, 40, 100, 8
_MOST_STRUNG = 100
# The factors of e by which a delay may raise a kernel's tail where it is cut off.
_DEEPEST = 15
# Of the slowest rate: this λ stands for 0, where E has the root of translation.
_NEARLY_ZERO = 1e-6


class _Evans:
    """Of one wave, with the root of translation taken out, and tending to 1."""

    def __init__(self, linearisation: WaveLinearisation) -> None:
        self.linearisation, frame = linearisation, linearisation.frame
        medium, span = frame.medium, float(np.ptp(frame.edges))
        self.slowest, self.fastest, speed = medium.slowest.item(), medium.fastest.item(), frame.speed.item()
        # The frequency at which the kernels' own ripples pass a point. A fast wave resonates there.
        orders = medium.formulas.waves.harmonics
        self.passing = speed * (
            1.5 * max(orders) * np.pi / medium.half_length.item() if orders else 4 / medium.shortest.item()
        )
        # What one edge leaves behind reaches the others later, too. On the ring it comes round again.
        memory = 3 / self.slowest if medium.is_ring else min(span / speed, 3 / self.slowest)
        distance = min(
            medium.half_length.item(), (span + 3 * medium.longest.item()) / (1 - speed / medium.signal_speed.item())
        )
        distances = np.linspace(0, min(distance, medium.reach.item()), 17)[None]
        self.delay, self.memory = float(medium.delays_at(distances).max()), memory

    def frequencies(self, low: float, high: float) -> Floats:
        """Close enough that E cannot ripple between them. Far beyond the resonances, only the delays make it do so."""
        near = float(np.clip(2 * (2 * self.fastest + self.passing), low, high))
        parts = ((low, near, self.delay + self.memory), (near, high, self.delay))
        return np.unique(
            np.concatenate([np.linspace(a, b, 2 + int(min((b - a) * time, _MOST_NODES))) for a, b, time in parts])
        )

    def floor(self, background: float) -> float:
        """On the line, E is not defined beyond the continuous spectrum, nor where exp(-λτ) outgrows a kernel's tail."""
        medium = self.linearisation.frame.medium
        if medium.is_ring:
            return -np.inf
        spread = np.ptp(medium.delays_at(np.array([[0, medium.reach.item()]])), axis=1).max()
        return float(max(background, -_DEEPEST / spread if spread else -np.inf))

    def gains(self, lam: Numbers) -> Numbers:
        own = self.linearisation
        parts = [own.edge_readings(each) for each in np.array_split(lam.ravel(), 1 + lam.size // _AT_ONCE)]
        return np.concatenate(parts) / own.steepness[0, :, None]

    def __call__(self, lam: Numbers) -> Numbers:
        lam = np.where(lam == 0, _NEARLY_ZERO * self.slowest, lam)
        gains = self.gains(lam)
        return stacked_determinants(np.eye(gains.shape[-1]) - gains).reshape(lam.shape) * (1 + self.slowest / lam)

    def radius(self) -> float:
        radius = 2 * self.fastest + self.passing
        while len(self.frequencies(0, radius)) < _MOST_NODES and radius < 1e9 * self.fastest:
            rim = np.append(1j * self.frequencies(radius / 2, radius)[::4] / radius, [1j, 0.75j, 1, 1j**0.5])
            if np.abs(eigenvalues_of(np.abs(self.gains(radius * rim)))).max() < _SMALL:
                return radius
            radius *= 2
        return np.nan


def _counted(evans: _Evans, radius: float) -> tuple[Complexes, Numbers, float]:
    """The nodes of the path, E there, and the roots in the right half-plane. NaN if those are in doubt."""
    nodes = quarter_circuit(np.array([evans.slowest / 10]), np.array([radius]))[:, 0]
    nodes = np.append(nodes[:2], 1j * np.union1d(nodes[2:].imag, evans.frequencies(0, radius)[:-1])[::-1])
    values = evans(nodes)
    for _ in range(_HALVINGS):
        contour = Contour(np.zeros(len(nodes), int), nodes)
        if not len(k := np.flatnonzero(contour.may_circle_zero(values[None]))):
            return nodes, values, float(np.round(contour.half_turns(values[None], 1).item()))
        if len(nodes) > _MOST_NODES or not np.isfinite(values).all():
            break
        middles = (nodes[k] + nodes[k + 1]) / 2
        nodes, values = np.insert(nodes, k + 1, middles), np.insert(values, k + 1, evans(middles))
    return nodes, values, np.nan


def late_roots(linearisation: WaveLinearisation, background: float) -> Complexes:
    """With their conjugates. Some that decay may be missing. NaN unless all that grow were found, or one of them."""
    evans = _Evans(linearisation)
    if np.isfinite(radius := evans.radius()):
        nodes, values, count = _counted(evans, radius)
    else:
        # One root that grows is still enough.
        radius, count = _MOST_NODES / 10 / (evans.delay + 1 / evans.fastest), np.nan
        nodes = np.linspace(1j * radius, 0, 300, dtype=complex)
        values = evans(nodes)
    sizes = np.pad(np.abs(values[2:]), 1, constant_values=np.inf)
    places = 2 + np.flatnonzero((sizes[1:-1] < sizes[:-2]) & (sizes[1:-1] < sizes[2:]))
    dips = nodes[places[np.argsort(np.abs(values[places]))[:_STARTS]]]
    starts = np.concatenate(
        [dips + 1e-2 * (np.abs(dips) + evans.slowest), -abs(background) * np.array([0.3, 0.8 - 0.3j])]
    )
    if count != 0:
        spread = np.geomspace(evans.slowest / 10, radius, 10)[:, None] * np.exp(1j * np.array([0, 0.8, 1.4]))
        starts = np.concatenate([starts, spread.ravel(), dips + 1 / (evans.delay + 1 / radius)])
    floor = evans.floor(background)
    strung = np.linspace(0, radius / 2, int(np.clip(radius * evans.delay / 4, 4, _MOST_STRUNG)))
    roots: list[complex] = []
    for own in (starts, 1j * strung + strung[1] / 4):
        roots = distinct_roots(
            np.append(np.array(roots, complex), secant(lambda lam, _: evans(lam), own, floor, 2 * radius))
        )
        if not (growing := sum(1 + (root.imag > 0) for root in roots if root.real > 0)) < count:
            break
    every = np.array([*roots, *(root.conjugate() for root in roots if root.imag), -np.inf], complex)
    return every if growing or (count == 0 and not linearisation.has_growing_pool()) else _UNKNOWN
