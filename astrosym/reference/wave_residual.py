"""U - θ at a wave's edges, from its speed and its edges alone, and the model's equations as they were typed.

The fields solve c v' + F = 0 and c a' + D a'' + G = 0. For the edge at ξ of a population with ℓ and b,

    U - θ = b - ℓ M⁻¹ I + Σ_m ∫ ℓ K_m(y) ρ_m(y) dy,      where      -c K_m' + M K_m + B_m w_m(ξ - y) = 0.

Floating point chooses the panels and gives Newton's matrix. The last residuals, and the integrals, are in mpmath.
"""

from collections.abc import Callable, Mapping
from itertools import pairwise, product

import numpy as np

from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.equations import Equations
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.numeric_functions import functions_of
from astrosym.model.precision import mp
from astrosym.model.stationary_field import StationaryField
from astrosym.model.wave_state import WaveState
from astrosym.notation.numbers import Exact
from astrosym.reference.collocation import Panels, Transport, Values, precisely
from astrosym.reference.linear_algebra import exact
from astrosym.reference.synapses import Synapses

_DIGITS, _MOST_PANELS, _REFINEMENTS = 25, 600, 12
# The line ends where all has decayed by this many factors of e.
_DECAYS = 32
_RATIO = 3
# It stands for infinite diffusion.
_FLAT = 1e40


class _Wave:
    def __init__(self, equations: Equations, values: Mapping[str, Exact], wave: WaveState) -> None:
        self.wave, self.dynamics = wave.rightward(), LocalDynamics(equations, values)
        self.field, self.is_ring = StationaryField(self.dynamics), bool(np.isfinite(self.dynamics.end))
        self.functions = functions_of(equations, mp.context)
        self.parameters = [exact(values[symbol.name]) for symbol in equations.parameters]
        self.synapses = Synapses(self.functions, self.parameters, False, _DIGITS, {})
        # On the ring, the mean of the surplus is 0, or else that of the pool's rate.
        self.balance = [-1 if equations.surplus is not None else len(equations.local)] * bool(
            self.is_ring and equations.pool
        )

    def first_panels(self) -> Panels:
        """Joints at the edges and at each kernel's corners as seen from them, and ever longer panels between."""
        dynamics, places, speed = self.dynamics, self.wave.places, self.wave.speed
        corners = np.concatenate([[0], *map(self.field.corners, range(self.field.sums)), [dynamics.end] * self.is_ring])
        marks, rates = (places[:, None] + np.append(corners, -corners)).ravel(), np.linalg.eigvals(self.field.linear)
        if self.is_ring:
            marks = np.append(places[0] + (marks - places[0]) % (2 * dynamics.end), places[0] + 2 * dynamics.end)
        else:
            far = dynamics.lengths.max() * np.geomspace(1, 1e14, 200)
            tails = np.nan_to_num([np.abs(dynamics.kernel(far, m)) * far for m in range(self.field.sums)])
            reach = far[(tails > np.exp(-_DECAYS) * tails[:, :20].max(axis=1, keepdims=True)).any(axis=0)].max(
                initial=1
            )
            reach = max(reach, _DECAYS * speed / -rates.real.max(), _DECAYS * min(dynamics.diffusion / speed, far[-1]))
            marks = np.append(marks, [marks.min() - reach, marks.max() + reach])
        marks = np.sort(marks)
        marks = marks[np.append(True, np.diff(marks) > 1e-13 * np.abs(places).max() + 1e-300)]
        first, joints = min(4 * speed / np.abs(rates).max(), dynamics.lengths.min()), [marks]
        for low, high in pairwise(marks):
            steps = first * _RATIO ** np.arange(60.0)
            steps = steps[steps < (high - low) / 3]
            joints += [low + steps] * bool(self.is_ring or low > marks[0]) + [[(low + high) / 2]]
            joints += [high - steps] * bool(self.is_ring or high < marks[-1])
        return Panels(np.sort(np.concatenate(joints)), self.is_ring)

    def _patterns(self, panels: Panels) -> list[int]:
        middles = (panels.joints[1:] + panels.joints[:-1]).astype(float) / 2
        return list(self.wave.pattern_at(middles, self.dynamics.end).tolist())

    def outputs(self, panels: Panels, fields: Values) -> Values:
        """The rates, the densities, the efficacy and the surplus."""
        pairs = zip(self._patterns(panels), fields, strict=True)
        if fields.dtype == object:
            return np.array(
                [[self.functions.values(p)(*node, *self.parameters) for node in panel] for p, panel in pairs], object
            )
        return np.array([self.dynamics.values(panel, pattern) for pattern, panel in pairs])

    def tissue(self, ahead: Floats) -> Transport:
        rows = [*range(self.dynamics.count), *self.balance]

        def jacobian(panels: Panels, fields: Floats) -> Floats:
            pairs = zip(self._patterns(panels), fields, strict=True)
            return np.array([self.dynamics.slopes(panel, pattern)[:, rows] for pattern, panel in pairs])

        return Transport(
            self.wave.speed,
            min(self.dynamics.diffusion, _FLAT),
            ahead,
            lambda *state: self.outputs(*state)[..., rows],
            jacobian,
        )

    def filter(self, place: float, index: int) -> Transport:
        """The equation of K."""
        field, synapses = self.field, self.synapses

        def rates(panels: Panels, values: Values) -> Values:
            # Just inside each panel, since the kernel may jump at a joint.
            offsets = place - panels.nodes
            offsets[:, [0, -1]] += 4e-15 * (abs(offsets[:, [0, -1]]) + np.abs(self.wave.places).max()) * [-1, 1]
            if values.dtype == object:
                kernel = np.frompyfunc(lambda offset: synapses.kernel(offset, index), 1, 1)(offsets)
                return values @ np.array(synapses.linear).T + kernel[..., None] * np.array(synapses.coupling)[:, index]
            kernel = np.nan_to_num(self.dynamics.kernel(offsets, index))
            return values @ field.linear.T + kernel[..., None] * field.coupling[:, index]

        def jacobian(panels: Panels, values: Floats) -> Floats:
            return np.broadcast_to(field.linear, (*values.shape, values.shape[-1]))

        return Transport(-self.wave.speed, 0.0, np.zeros(len(field.linear)), rates, jacobian)


def _polished(problem: Transport, panels: Panels, values: Floats, solver: Callable[[Floats], Floats]) -> Values:
    precise = precisely(values)
    return precise - solver(problem.residuals(panels, precise))


@np.errstate(all="ignore")
def edge_residuals(equations: Equations, values: Mapping[str, Exact], wave: WaveState) -> list[float]:
    """At each edge, as a share of the size of U's terms. On the line, the fields' rates ahead of the wave follow."""
    with mp.workdps(_DIGITS):
        own = _Wave(equations, values, wave)
        panels, wave, count, sums = own.first_panels(), own.wave, len(own.field.linear), own.field.sums
        ahead = wave.profile(panels.joints[-1:] * 1e6)[count:, 0]
        filters = [own.filter(place, m) for place, m in product(wave.places, range(sums))]
        problems = filters + [own.tissue(ahead)] * bool(equations.fields)
        for _ in range(_REFINEMENTS):
            guess = wave.profile(panels.nodes.ravel())[count:].T.reshape(*panels.nodes.shape, -1)
            starts = [np.zeros((*panels.nodes.shape, count))] * len(filters) + [guess]
            solved = [problem.solved(panels, start) for problem, start in zip(problems, starts, strict=False)]
            coarse = np.any([panels.unresolved(found) for found, _ in solved], axis=0)
            if not coarse.any() or len(coarse) > _MOST_PANELS:
                break
            panels = panels.halved(coarse)
        if coarse.any():
            raise InputError("its fields vary too sharply for the mpmath solver")
        panels = Panels(precisely(panels.joints), panels.is_ring)
        precise = [_polished(problem, panels, *found) for problem, found in zip(problems, solved, strict=True)]
        outputs = own.outputs(panels, precise[-1] if equations.fields else precisely(guess))
        densities, residuals = outputs[..., len(ahead) : -2] * panels.weights[..., None], []
        for edge, (k, _) in enumerate(wave.edges):
            readout = np.array(own.synapses.readout[k])
            terms = np.append(
                [precise[edge * sums + m] @ readout * densities[..., m] for m in range(sums)], own.synapses.drive(0, k)
            )
            residuals.append(float(mp.fsum(terms) / mp.fsum(terms, absolute=True)))
        rates = outputs[..., : len(ahead)].astype(float)
        return residuals + (rates[-1, -1] / (np.abs(rates).max(axis=(0, 1)) + 1e-300)).tolist() * (not own.is_ring)
