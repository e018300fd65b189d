"""A mode of a bump with steps in all its fields, from its values at the edges.

pool:      ǎ = Σ_s X_s S_s Γ_s,                      with X_s = μ ψ(x_s)
local:     v̌ = (λ - F_v)⁻¹ F_a ǎ,                    apart from a delta at each edge
activity:  ž = (λ - M)⁻¹ B [Σ_s X_s W_s h(x_s) w(x - x_s) + ∫ w(x - y) h K ǎ dy]
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from astrosym.model.arrays import Floats
from astrosym.model.bump_state import BumpState
from astrosym.model.equations import Equations
from astrosym.model.numeric_functions import functions_of
from astrosym.model.precision import mp
from astrosym.model.symbols import POSITION
from astrosym.notation.numbers import Exact
from astrosym.reference.greens import Piece
from astrosym.reference.spectrum import PreciseSpectrum

_DIGITS, _PANELS = 8, 120
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


def _values(piece: Piece, x: Floats) -> NDArray:
    ends = ((float(piece.left), complex(piece.near)), (float(piece.right), complex(piece.far)))
    return sum(
        (weight * np.exp(-complex(piece.s) * np.abs(x - end)) for end, weight in ends if np.isfinite(end)), 0j * x
    )


def _rule(piece: Piece, reach: float) -> tuple[Floats, Floats]:
    """Gauss's rule on panels that crowd at the ends, where the pool's response may have a thin layer."""
    low, high = max(float(piece.left), -reach), min(float(piece.right), reach)
    joints = low + (high - low) * np.sin(np.linspace(0, np.pi / 2, _PANELS + 1)) ** 2
    halves = np.diff(joints)[:, None] / 2
    return (joints[:-1, None] + halves * (1 + _NODES)).ravel(), (halves * _WEIGHTS).ravel()


def disturbance_of(
    equations: Equations,
    values: Mapping[str, Exact],
    guess: BumpState,
    eigenvalue: complex,
    at_edges: NDArray,
    x: Floats,
) -> dict[str, NDArray]:
    """At the distances x from the centre. `at_edges` is ψ at the right edges and then at the left ones."""
    spectrum, functions = PreciseSpectrum(equations, values, guess, _DIGITS), functions_of(equations)
    synapses, parameters = spectrum.synapses, [np.float64(values[each.name]) for each in equations.parameters]
    end, centre = float(synapses.end), float(synapses.centre)

    def wrapped(distance: Floats) -> Floats:
        return distance if np.isinf(end) else (distance + end) % (2 * end) - end

    def spread(m: int, places: Floats, density: NDArray) -> NDArray:
        strength = functions.heterogeneity(m)(np.abs(wrapped(places + centre)), *parameters)[0]
        distances = wrapped(x[:, None] - places)
        late = np.exp(-eigenvalue * functions.of([equations.sums[m].delay], POSITION)(distances, *parameters)[0])
        weights = functions.kernel(m)(distances, *parameters)[0] * late
        return np.broadcast_to(weights, distances.shape) @ (strength * density)

    drives, tissue = (
        np.zeros((len(equations.sums), len(x)), complex),
        np.zeros((len(equations.fields), len(x)), complex),
    )
    with mp.workdps(spectrum.working):
        lam = mp.mpc(eigenvalue) if eigenvalue else spectrum.tiny
        for edge, ((k, _), place, value) in enumerate(zip(guess.edges, spectrum.positions, at_edges, strict=True)):
            motion = float(spectrum.bump.mus[k]) * value
            weights, regions = spectrum.edge_effects(lam, edge, value.real > 0)
            for m, weight in enumerate(weights[: len(drives)]):
                drives[m] += spread(m, np.array([float(place)]), np.array([motion * complex(weight)]))
            for piece, pattern, couplings in regions:
                inside = (float(piece.left) <= x) & ((x < float(piece.right)) | (piece.right == synapses.end))
                following = np.array(spectrum.following(lam, pattern), complex)
                tissue[:, inside] += motion * np.outer(following, _values(piece, x[inside]))
                nodes, sizes = _rule(piece, min(end, 8 * np.abs(x).max()))
                for m, coupling in enumerate(couplings[: len(drives)]):
                    drives[m] += (
                        spread(m, nodes, motion * complex(coupling) * sizes * _values(piece, nodes)) if coupling else 0
                    )
    linear = np.array(synapses.linear_at(eigenvalue), complex)
    coupling = np.array(synapses.coupling, float)[:, : len(drives)]
    activity = np.linalg.solve(eigenvalue * np.eye(len(linear)) - linear, coupling @ drives)
    names = (each.name for each in (*equations.activity.fields, *equations.fields))
    return dict(zip(names, (*activity, *tissue), strict=True))
