"""Choosing the ring, its modes, the cells and the time step for one bump."""

import math
from dataclasses import dataclass

import numpy as np

from astrosym import limits
from astrosym.model.local_dynamics import Array, LocalDynamics

PAPER_CELLS, PAPER_STEP = 8000, 0.01
# The filter on the line's modes starts at this many radians per shortest length, and is over 4.2 times further.
_FILTER, _FILTER_END = 16.0, 4.2


@dataclass(frozen=True)
class Start:
    """A stationary bump: its half-width and its fields, in the model's order."""

    half_width: float
    inside: Array
    outside: Array


@dataclass(frozen=True)
class Resolution:
    length: float
    # The kernel's coefficient of cos(n k x), from n = 0.
    harmonics: Array
    # The distance over which the activity's slope changes.
    scale: float
    spacing: float
    dt: float
    # The time in which the slowest local field relaxes.
    memory: float
    # The distance over which the pool varies beside an edge.
    pool_length: float

    def work(self, faces: Array) -> float:
        """The cost of one step, in cells. Fifty modes cost about as much as a cell's own update."""
        return len(faces) * (1 + len(self.harmonics) / 50)


def choose_resolution(dynamics: LocalDynamics, start: Start, refinement: float) -> Resolution:
    """The edge scheme's resolution: `refinement` 2 halves the cells and the step."""
    local, rests = dynamics.local, (start.outside, start.inside)
    # Tissue that an edge has just crossed is at one rest, under the other's H.
    slopes = [dynamics.slopes(np.array(rests), active)[:, : dynamics.count] for active in (0, 1)]
    rates = np.abs(np.linalg.eigvals(np.nan_to_num(np.array(slopes), posinf=0, neginf=0)))
    fastest = float(rates.max(initial=0))
    own = np.abs([slopes[active][active].diagonal()[:local] for active in (0, 1)])
    length, harmonics, scale = (_ring if dynamics.equations.on_ring else _line)(dynamics, start, refinement)

    centre, across = dynamics.kernel(np.array([0, 2 * start.half_width]))
    efficacies = np.abs(dynamics.values(np.array(rests), 1)[:, -2])
    edge_gain = efficacies.max() * (abs(centre) + abs(across)) / (efficacies[1] * abs(centre - across))
    dt = min(0.25, 0.36 / edge_gain, 0.4 / (fastest + 1e-9))
    spacing = min(scale / 18, start.half_width / 20, (length / 2 - start.half_width) / 8)
    pool_length = math.sqrt(dynamics.diffusion / (fastest + 1e-9)) if dynamics.equations.pool else math.inf
    spacing = min(spacing, max(spacing / 4, 0.4 * pool_length))
    # Mixing within a cell straightens a nonlinear layer, at first order in the cell size.
    if not all(np.allclose(matrices[0, :local, :local], matrices[1, :local, :local]) for matrices in slopes):
        spacing /= 1 if not dynamics.equations.on_ring else 2 if dynamics.equations.pool else 16
    memory = 1 / float(own[own > 1e-7].min(initial=1.0))
    return Resolution(length, harmonics, scale, spacing / refinement, dt / refinement, memory, pool_length)


def _ring(dynamics: LocalDynamics, start: Start, refinement: float) -> tuple[float, Array, float]:
    highest = max(term.order for term in dynamics.equations.kernel_terms)
    count = 4 * highest
    harmonics = np.fft.rfft(dynamics.kernel(2 * np.pi * np.arange(count) / count)).real[: highest + 1] * 2 / count
    harmonics[0] /= 2
    return 2 * math.pi, harmonics, 1 / math.sqrt(highest)


def _line(dynamics: LocalDynamics, start: Start, refinement: float) -> tuple[float, Array, float]:
    """A ring so long that the bump does not feel itself.

    The kernel's corner at 0 needs endless modes. The filter exp(-t²)(1 + t² + 2t⁴) ends them.
    It keeps w(0), ∫w and ∫x²w.
    """
    terms = dynamics.functions.kernel_terms(*dynamics.parameters)
    weights, decays = np.array(terms[::2], float), np.array(terms[1::2], float)
    orders = np.array([term.order for term in dynamics.equations.kernel_terms])
    margin = float(((14 + 3 * orders) / decays).max())
    if dynamics.equations.pool and math.isfinite(dynamics.diffusion):
        matrix = dynamics.slopes(start.outside, 0)[: dynamics.count]
        leak = abs(np.linalg.det(matrix) / np.linalg.det(matrix[:-1, :-1]))
        margin = max(margin, 7 * math.sqrt(dynamics.diffusion / leak))
    length, scale = 4 * start.half_width + margin, min(1 / decays.max(), start.half_width)
    cutoff = _FILTER * refinement / scale
    limits.at_most(count := _FILTER_END * cutoff * length / (2 * math.pi), limits.MODES, "modes to stand for the line")
    k = 2 * np.pi / length * np.arange(int(count) + 1)
    factorials = np.array([math.factorial(order) for order in orders])
    transform = 2 * (weights * factorials / (decays + 1j * k[:, None]) ** (orders + 1)).real.sum(axis=1)
    harmonics = 2 / length * transform * np.exp(-((k / cutoff) ** 2)) * np.polyval([2, 1, 1], (k / cutoff) ** 2)
    harmonics[0] /= 2
    return length, harmonics, scale


def even_faces(length: float, spacing: float) -> Array:
    limits.at_most(length / spacing, limits.CELLS, "cells")
    return np.linspace(-length / 2, length / 2, 2 * math.ceil(length / spacing / 2 - 1e-9) + 1)


def graded_faces(
    resolution: Resolution,
    half_width: float,
    nearest: float,
    farthest: float,
    ratio: float,
    directions: tuple[int, int],
) -> Array:
    """Cells that grow by `ratio` from `nearest` to `farthest` ahead of each edge, and quickly elsewhere.

    `directions` says which way the left and the right edge move.
    An edge that moves exponentially then always crosses cells that are small beside its displacement.
    """
    reach = min(8 * resolution.spacing, 0.9 * half_width, 0.9 * (resolution.length / 2 - half_width))

    def growing(first: float, last: float, factor: float) -> Array:
        return np.geomspace(first, last, int(math.log(last / first) / math.log(factor)) + 2)[:-1]

    offsets = np.concatenate(
        [-growing(nearest, reach, 1.15), growing(nearest, farthest, ratio), growing(farthest, reach, 1.1)]
    )
    faces = even_faces(resolution.length, resolution.spacing)
    faces = faces[np.abs(np.abs(faces) - half_width) > 0.95 * reach]
    return np.sort(np.concatenate([faces, directions[0] * offsets - half_width, directions[1] * offsets + half_width]))
