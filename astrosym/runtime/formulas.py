"""The contract: what each generated module of formulas offers, as its FORMULAS.

All arguments broadcast. Parameters and fields come in the model's order.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from .arrays import Floats, Members, Number, Numbers, Real, taken
from .edge_matrices import signed_evans
from .layer import Layer
from .solver_constants import REAL_FLOOR, REAL_SHARE, WHOLE_LINE

Parameters = tuple[Floats, ...]
# The signs of ψ at the right edges and then at the left ones: +1 where an edge advances.
Signs = tuple[int, ...]
Reals = tuple[Real, ...]
# Of the parameters, the fields and each H.
Tissue = Callable[[Parameters, tuple[Floats, ...], tuple[Floats, ...]], Reals]
# A module's own record of all that its formulas in λ need of a bump.
Constants = TypeVar("Constants", bound="NamedTuple")
# The cells along each axis of the grid of half-widths, by the number of active populations.
_JOINT_CELLS = {2: 56, 3: 26, 4: 14}


def parameters_of(parameters: Parameters, members: Members) -> Parameters:
    return tuple(taken(value, members) for value in parameters)


def reported(half_width: Real) -> Floats:
    """Infinite for a population that is active on the whole line."""
    return np.where(np.greater_equal(half_width, WHOLE_LINE), np.inf, half_width)[()]


class State(NamedTuple):
    """Stationary bumps, and the parameters at which they hold."""

    parameters: Parameters
    # For each population. A silent one has 0 in both. One that is active everywhere has `whole_width`, and the gain 0.
    half_widths: tuple[Floats, ...]
    centre: Floats
    gains: tuple[Floats, ...]
    # For each side, and each field.
    rests: tuple[tuple[Floats, ...], ...]

    @classmethod
    def from_columns(cls, parameters: Parameters, columns: Sequence[Floats], populations: int, sides: int) -> "State":
        first = 2 * populations + 1
        fields = (len(columns) - first) // sides
        rests = tuple(tuple(columns[first + side * fields :][:fields]) for side in range(sides))
        return cls(
            parameters,
            tuple(columns[:populations]),
            columns[populations],
            tuple(columns[populations + 1 : first]),
            rests,
        )

    @property
    def columns(self) -> tuple[Floats, ...]:
        return (*self.half_widths, self.centre, *self.gains, *(rest for side in self.rests for rest in side))

    @property
    def half_width(self) -> Floats:
        return self.half_widths[0]

    @property
    def mu(self) -> Floats:
        return self.gains[0]

    @property
    def inside(self) -> tuple[Floats, ...]:
        return self.rests[0]

    @property
    def outside(self) -> tuple[Floats, ...]:
        return self.rests[1]

    def take(self, members: Members) -> "State":
        columns = [taken(column, members) for column in self.columns]
        return self.from_columns(parameters_of(self.parameters, members), columns, len(self.gains), len(self.rests))


class Scan(NamedTuple):
    """How the threshold equation is searched."""

    cells: int
    # Further cells that split the first.
    fine_cells: int
    # About how many times more a value costs than a closed form does.
    cost: int
    # Whether the profile may cross the threshold away from the edges.
    checks_profile: bool

    @property
    def steps(self) -> Floats:
        """Even steps from 0 to 1. Each fine cell is 0.6 of the next."""
        steps = np.linspace(0, 1, self.cells + 1)
        return np.concatenate([steps[:1], steps[1] * 0.6 ** np.arange(self.fine_cells, 0, -1.0), steps[1:]])

    def joint_steps(self, count: int) -> Floats:
        """Along each axis of the grid for this many active populations. Three fine cells split the first."""
        steps = np.linspace(0, 1, _JOINT_CELLS[count] + 1)
        return np.concatenate([steps[:1], steps[1] * 0.3 ** np.arange(3 * (self.fine_cells > 0), 0, -1.0), steps[1:]])


# Further results of a bump, λ, x and the edges' signs, which a caller of the engine asked for.
Extra = Callable[[State, Numbers, Floats, Signs], tuple[Number, ...]]


@dataclass(frozen=True)
class PoolFormulas(Generic[Constants]):
    # The length of each region, from the centre outwards. On the line, the last is infinite.
    spans: Callable[[State], Reals]
    # D s² in each.
    pool_uptake: Callable[[Constants, Numbers], tuple[Number, ...]]
    # An even and an odd function, whose zeros are the poles of E.
    pool_modes: Callable[[Constants, Numbers], tuple[Number, ...]]
    # For a classical model: g₊ and g₋, of λ and x.
    greens: Callable[[State, Numbers, Floats, Signs], tuple[Number, ...]] | None
    evans_strong_diffusion: Callable[[State, Numbers], Number] | None
    # If it conserves a total.
    critical_diffusion: Callable[[State], Real] | None = None


@dataclass(frozen=True)
class WaveFormulas:
    """The equations themselves, without the terms that vary with x. Eliminated fields do not count as fields here."""

    activity_fields: tuple[str, ...]
    sums: int
    is_ring: bool
    # Whether the rates are affine in the fields.
    is_affine: bool
    # Those of all kernels, if each is a cosine series.
    harmonics: tuple[int, ...]

    # M, B, I, the rows ℓ and the b, each row by row.
    activity: Callable[[Parameters], Reals]
    # The domain's half-length, the kernels' shortest and longest length, then their corners and peaks.
    extent: Callable[[Parameters], Reals]
    # Of a distance: each w.
    kernels: Callable[[Parameters, Floats], Reals]
    # By harmonic, and then by kernel.
    weights: Callable[[Parameters], Reals]
    # The fields' lower ends, then their upper ones.
    ranges: Callable[[Parameters], Reals]
    # Of the fields and each H: the rates, then the densities. And the Jacobian of those, row by row.
    tissue: Tissue
    tissue_slopes: Tissue
    # Of the fields: the eliminated ones.
    eliminated: Callable[[Parameters, tuple[Floats, ...]], Reals]
    # Each field's weight in a total that holds the pool, then minus its mean.
    total: Callable[[Parameters], Reals] | None
    # Of a distance: the odd part of each w, if any has one. `kernels` then gives the even parts.
    odd_kernels: Callable[[Parameters, Floats], Reals] | None = None


@dataclass(frozen=True)
class HeterogeneousFormulas:
    """The parts of each h(y) ρ, which `WaveFormulas` has only with the even part of h."""

    # Of a distance from 0: each h.
    strengths: Callable[[Parameters, Floats], Reals]
    # As `tissue` and `tissue_slopes`, with no h.
    plain_tissue: Tissue
    plain_slopes: Tissue


@dataclass(frozen=True)
class NoiseFormulas:
    # Whether a noise enters a local field or the pool, so that the wandering has no closed form.
    acts_on_tissue: bool
    # Of x, from the centre. By noise: its amplitude on each of the activity's fields, and then on each other field.
    amplitudes: Callable[[State, Floats], Reals]
    # Of a distance. By noise: C without its delta, and the weight of that.
    correlations: Callable[[State, Floats], Reals]
    # By population: ℓ adj(λ - M).
    answers: Callable[[State, Numbers], tuple[Number, ...]]


@dataclass(frozen=True)
class DelayFormulas:
    # Of a distance: each sum's delay, and its derivative.
    sum_delays: Callable[[Parameters, Floats], Reals]
    slownesses: Callable[[Parameters, Floats], Reals]
    # The others come by local delay. They are the part of M that is so late, the same of `plain_slopes`, and the
    # terms of the pool's rate that a layer changes.
    local_delays: Callable[[Parameters], Reals]
    late_activity: Callable[[Parameters], Reals]
    late_slopes: Tissue
    late_deposits: Tissue


@dataclass(frozen=True)
class Formulas(Generic[Constants]):
    parameters: tuple[str, ...]
    fields: tuple[str, ...]
    # The patterns of activity that have rests of their own: "in", "out", and any others.
    sides: tuple[str, ...]
    # The same, with bit k set where population k is active.
    patterns: tuple[int, ...]
    # The degree of each population's χ, and the populations whose advancing and receding edges may differ.
    orders: tuple[int, ...]
    signed: tuple[int, ...]
    # For people: how the fields were sorted, and what the search for bumps may miss.
    sorting: tuple[str, ...]
    caveats: tuple[str, ...]
    # The parameters that the bump depends on, and those in the diffusion coefficient.
    stationary_parameters: tuple[str, ...]
    diffusion_parameters: tuple[str, ...]
    scan: Scan
    # Whether a real λ may need complex steps on the way to a real value.
    has_complex_steps: bool

    diffusion: Callable[[Parameters], Real]
    thresholds: Callable[[Parameters], Reals]
    # The size of what varies with x, and the centre beside 0 or NaN.
    unevenness: Callable[[Parameters], Real]
    far_centre: Callable[[Parameters], Real]
    # The half-width of a population that is active everywhere.
    whole_width: Callable[[Parameters], Real]
    # The half-width at each of the scan's steps.
    scan_point: Callable[[Parameters, Floats], Real]
    # Of the half-widths and the centre: each U(Δ) - θ.
    gaps: Callable[[Parameters, tuple[Floats, ...], Floats], Reals]
    # Of the same: 1 where the rests are stable and in range and each μ > 0, then the μ, then the rests.
    rests: Callable[[Parameters, tuple[Floats, ...], Floats], Reals]

    # Of x, from the centre: each U, the first field, and bounds on each |U''| from x to a second point.
    profiles: Callable[[State, Floats], Reals]
    first_field: Callable[[State, Floats], Real]
    curvatures: Callable[[State, Floats, Floats], Reals]
    # How far out U must be tested, and how far a picture should reach.
    far_end: Callable[[State], Real]
    visible_end: Callable[[State], Real]
    drift_index: Callable[[State], Real]
    # NaN if a noise acts on the tissue.
    wandering: Callable[[State], Real]
    # The slowest and the fastest.
    rates: Callable[[State], Reals]
    # Square matrices, row by row, whose eigenvalues are poles of T. M comes first.
    pole_blocks: Callable[[State], tuple[tuple[Real, ...], ...]]
    # Each population's |χ(0)|^(1/order).
    typical_rates: Callable[[State], Reals]
    # The odd block at λ = 0, row by row.
    still: Callable[[State], Reals]
    # 0 where translation is a neutral mode.
    pinning: Callable[[State], Real]
    # 1 where two edges coincide, and it matters which is ahead.
    tied: Callable[[State], Real]
    # For a classical model: the twelve entries of A, B and C.
    matrices: Callable[[State, Numbers, Signs], tuple[Number, ...]] | None

    constants: Callable[[State], Constants]
    # The layers in several fields, which may ring at any frequency. None if there are none.
    coupled_layers: Callable[[Constants], tuple[Layer, ...]] | None
    evans_shift: Callable[[Constants, Numbers], Number]
    evans_expansion: Callable[[Constants, Numbers], Number]
    evans_contraction: Callable[[Constants, Numbers], Number]
    # The even and the odd block of advancing edges, then those of receding ones, each row by row.
    factors: Callable[[Constants, Numbers], tuple[Number, ...]]
    # The factors and, with a pool, its uptake and its modes.
    on_contour: Callable[[Constants, Numbers], tuple[Number, ...]]

    pool: PoolFormulas[Constants] | None
    waves: WaveFormulas
    extras: tuple[Extra, ...]
    heterogeneous: HeterogeneousFormulas | None = None
    noise: NoiseFormulas | None = None
    delays: DelayFormulas | None = None
    # With delays, by sum and by the populations k and j: a bound on what j's moving edges add to the sum at k's.
    loop_gains: Callable[[State], Reals] | None = None

    @property
    def plain_tissue(self) -> Tissue:
        """The fields' rates, then the densities without their heterogeneities."""
        return self.heterogeneous.plain_tissue if self.heterogeneous else self.waves.tissue

    @property
    def plain_slopes(self) -> Tissue:
        return self.heterogeneous.plain_slopes if self.heterogeneous else self.waves.tissue_slopes

    @property
    def populations(self) -> int:
        return len(self.orders)

    @property
    def column_count(self) -> int:
        return 2 * self.populations + 1 + len(self.sides) * len(self.fields)

    def state(self, parameters: Parameters, columns: Sequence[Floats]) -> State:
        return State.from_columns(parameters, columns, self.populations, len(self.sides))

    def evans(self, signs: Signs, state: State) -> Callable[[Constants, Numbers], Number]:
        """Two signs stand for all right and all left edges. Both shifts share one formula."""
        if len(signs) == 2:
            return {2: self.evans_expansion, 0: self.evans_shift, -2: self.evans_contraction}[sum(signs)]
        return lambda known, lam: signed_evans(self.factors(known, lam), self.still(state), state.gains, signs, lam)

    def at_growth_rates(self, formula: Callable[[Numbers], Sequence[Number]], lam: Numbers) -> Sequence[Number]:
        """A formula in λ. Where a real λ gives NaN, complex steps may still lead to a real value."""
        results = formula(lam)
        if not self.has_complex_steps or np.iscomplexobj(lam) or not any(np.isnan(r).any() for r in results):
            return results
        again = [np.asarray(result) for result in formula(lam + 0j)]
        real = [np.where(np.abs(r.imag) <= REAL_SHARE * (REAL_FLOOR + np.abs(r)), r.real, np.nan) for r in again]
        return [np.where(np.isnan(old), new, old) for old, new in zip(results, real, strict=True)]
